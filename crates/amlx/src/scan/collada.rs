//! Scanning COLLADA 1.4.1 and 1.5.

use opc::internal::quoted;
use opc::xml::{Attribute, Event, Reader, XmlResult};

use super::{Document, Reporter};
use crate::{ReferenceKind, rules};

/// The ancestors that decide what a text is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Image,
    /// `init_from` in an image. Elsewhere, as in a `surface`, it holds an id.
    ImageSource,
    Other,
}

/// Whether either schema types this attribute as a URI that may name another file.
fn is_uri(element: &str, attribute: &str) -> bool {
    match attribute {
        "url" => {
            element.starts_with("instance_") || matches!(element, "include" | "profile_BRIDGE")
        }
        "source" => matches!(element, "input" | "accessor" | "skin" | "morph" | "channel"),
        "target" => matches!(element, "instance_material" | "instance_rigid_body"),
        "proxy" => element == "instance_node",
        "parent" => element == "instance_physics_model",
        "rigid_body" => matches!(element, "attachment" | "ref_attachment"),
        "camera_node" => element == "render",
        "convex_hull_of" => element == "convex_mesh",
        _ => false,
    }
}

/// Exporters write the scoped id of a rigid body, such as `link1` or `model/link1`, where the schema
/// asks for a URI. That names no other file.
fn is_scoped_id(attribute: Attribute) -> bool {
    let value = attribute.raw();
    attribute.name() == "rigid_body"
        && !value.contains('#')
        && !value.to_ascii_lowercase().contains(".dae")
}

pub(super) fn scan(
    reader: &mut Reader,
    document: &mut Document,
    reporter: &mut Reporter,
) -> XmlResult<()> {
    let version = reader.attribute("version").map(Attribute::value).unwrap_or_default();
    if !matches!(&*version, "1.4.1" | "1.5.0") {
        let stated = if version.is_empty() { "not stated".to_owned() } else { quoted(&version) };
        reporter.report(
            rules::COLLADA_VERSION,
            reader.position(),
            format!("the COLLADA version is {stated}"),
        );
    }
    document.version = (!version.is_empty()).then(|| version.into());
    let namespace = reader.namespace().to_owned();
    let mut contexts = Vec::new();
    loop {
        contexts.truncate(reader.depth() - 1);
        let parent = contexts.last().copied().unwrap_or(Context::Other);
        let element = if reader.namespace() == namespace { reader.local_name() } else { "" };
        for attribute in reader.attributes() {
            match attribute.name() {
                "id" => _ = document.fragments.intern(&attribute.value()),
                name if is_uri(element, name)
                    && !attribute.raw().starts_with('#')
                    && !is_scoped_id(attribute) =>
                {
                    document.mention(ReferenceKind::ColladaLink, &attribute.text());
                }
                _ => document.mention_schemas(attribute),
            }
        }
        let (context, text_kind) = match (parent, element) {
            (_, "image") | (Context::Image, "create_2d" | "create_3d" | "create_cube") => {
                (Context::Image, None)
            }
            (Context::Image, "init_from") => (Context::ImageSource, Some(ReferenceKind::Image)),
            (Context::ImageSource, "ref") => (Context::Other, Some(ReferenceKind::Image)),
            (_, "skeleton") => (Context::Other, Some(ReferenceKind::ColladaLink)),
            _ => (Context::Other, None),
        };
        contexts.push(context);
        if let Some(kind) = text_kind
            && let Some(text) = reader.read_text()?
        {
            document.mention(kind, &text);
        }
        while reader.advance()? != Event::Start {
            if reader.depth() == 0 {
                // Some exporters leave the `#` off a link to an id of the same file.
                let Document { mentions, fragments, values, .. } = document;
                mentions.retain(|one| {
                    one.kind != ReferenceKind::ColladaLink
                        || fragments.find(values.get(one.value)).is_none()
                });
                return Ok(());
            }
        }
    }
}
