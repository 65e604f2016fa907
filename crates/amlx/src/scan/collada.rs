//! Scanning COLLADA 1.4.1 and 1.5.

use std::collections::HashSet;

use amlx_text::quoted;
use amlx_xml::{Attribute, Event, Reader, Text, XmlResult};
use percent_encoding::percent_decode_str;

use super::{Depth, Document, Reporter};
use crate::naming::resolve::under_base;
use crate::{Finding, Limit, ReferenceKind, rules};

/// The ancestors that decide what a text is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Image,
    /// `init_from` in an image. Elsewhere, as in a `surface`, it holds an id.
    ImageSource,
    /// A compiled shader.
    Binary,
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

    let mut pass =
        Pass { document, reporter, contexts: Vec::new(), bases: Vec::new(), ahead: Vec::new() };
    pass.start(reader)?;
    while reader.depth() > 0 {
        if reader.advance()? == Event::Start {
            pass.start(reader)?;
        }
    }
    pass.finish();
    Ok(())
}

struct Pass<'a, 'r> {
    document: &'a mut Document,
    reporter: &'a mut Reporter<'r>,

    /// For each open element.
    contexts: Vec<Context>,
    /// The depth of each open element with an `xml:base`, and the base that holds within it.
    bases: Vec<(usize, String)>,
    /// Links to ids of this file that had not come yet.
    ahead: Vec<Text>,
}

impl Pass<'_, '_> {
    fn start(&mut self, reader: &mut Reader) -> XmlResult<()> {
        let depth = reader.depth();
        self.contexts.truncate(depth - 1);
        while self.bases.pop_if(|(opened_at, _)| *opened_at >= depth).is_some() {}
        if let Some(base) = reader.attribute("xml:base") {
            self.enter_base(base.text(), depth)?;
        }

        let element = if reader.has_root_namespace() { reader.local_name() } else { "" };
        for attribute in reader.attributes() {
            match attribute.name() {
                "id" => self.document.add_fragment(&attribute.value()),
                name if is_uri(element, name) && !is_scoped_id(attribute) => self.link(attribute),
                _ => self.document.mention_schemas(attribute),
            }
        }

        let parent = self.contexts.last().copied().unwrap_or(Context::Other);
        let (context, text_kind) = match (parent, element) {
            (_, "image") | (Context::Image, "create_2d" | "create_3d" | "create_cube") => {
                (Context::Image, None)
            }
            (Context::Image, "init_from") => (Context::ImageSource, Some(ReferenceKind::Image)),
            (Context::ImageSource, "ref") => (Context::Other, Some(ReferenceKind::Image)),
            (_, "binary") => (Context::Binary, None),
            (Context::Binary, "ref") => (Context::Other, Some(ReferenceKind::SideFile)),
            (_, "skeleton") => (Context::Other, Some(ReferenceKind::ColladaLink)),
            _ => (Context::Other, None),
        };
        self.contexts.push(context);
        if let Some(kind) = text_kind
            && let Some(text) = reader.read_uri()?
        {
            self.add_reference(kind, &text);
        }
        Ok(())
    }

    fn enter_base(&mut self, text: Text, depth: usize) -> XmlResult<()> {
        let base = under_base(self.bases.last().map_or("", |(_, outer)| outer), &text.value);
        let part = self.reporter.part;
        self.reporter
            .limits
            .enforce(Limit::NameLength, base.len() as u64, || format!("an `xml:base` in {part}"))?;
        self.document.rare_details_mut().bases.push(text.start.offset()..text.end);
        // Without a folder, it names a file beside this one and changes nothing.
        self.bases.push((depth, if base.contains(['/', '\\']) { base } else { String::new() }));
        Ok(())
    }

    fn link(&mut self, attribute: Attribute) {
        match attribute.raw().strip_prefix('#') {
            None => self.add_reference(ReferenceKind::ColladaLink, &attribute.text()),
            Some(id)
                if self.reporter.depth == Depth::Everything
                    && self.document.fragments.find(id).is_none() =>
            {
                self.ahead.push(attribute.text());
            }
            Some(_) => {}
        }
    }

    fn add_reference(&mut self, kind: ReferenceKind, text: &Text) {
        self.document.mention_under(self.bases.last().map_or("", |(_, base)| base), kind, text);
    }

    fn finish(mut self) {
        let document = self.document;
        // Some exporters leave the `#` off a link to an id of the same file.
        let mut references = std::mem::take(&mut document.references);
        references.retain(|one| {
            one.kind != ReferenceKind::ColladaLink
                || document.fragments.find(document.value(one.value)).is_none()
        });
        document.references = references;

        self.ahead.retain(|link| link.value.len() > 1 && !has_id(document, &link.value[1..]));
        let Some(first) = self.ahead.first() else { return };
        let others: HashSet<&str> = self.ahead.iter().map(|link| link.value.as_str()).collect();
        let message = match others.len() - 1 {
            0 => format!("this file has no id for its link {}", quoted(&first.value)),
            more => format!(
                "this file has no id for its link {}, nor for {more} more",
                quoted(&first.value)
            ),
        };
        let finding = Finding::new(rules::MISSING_FRAGMENT, message);
        let places = self.ahead.iter().map(|link| link.start);
        self.reporter.findings.push(finding.at_each(
            self.reporter.part,
            places,
            self.reporter.limits,
        ));
    }
}

/// Whether a fragment names something in a COLLADA file. `id/sid` addresses something within an
/// element, and `./sid` something within the scene.
pub(crate) fn has_id(document: &Document, fragment: &str) -> bool {
    let has = |name: &str| document.fragments.find(name).is_some();
    let decoded = percent_decode_str(fragment).decode_utf8_lossy();
    has(fragment)
        || has(&decoded)
        || decoded.split_once('/').is_some_and(|(id, _)| id == "." || has(id))
}
