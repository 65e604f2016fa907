//! Scans COLLADA 1.4.1 and 1.5 for images, for links into other files, and for ids.

use std::collections::HashSet;

use amlx_text::quoted;
use amlx_xml::{Attribute, Event, Reader, Text, XmlResult};
use percent_encoding::percent_decode_str;

use super::{Depth, Document, Reporter};
use crate::naming::resolve::under_base;
use crate::{Finding, Limit, ReferenceKind, rules};

/// The kinds of element that decide whether the text within them names a file.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Image,
    /// An `init_from` in an image. Elsewhere, as in a `surface`, that element holds an id.
    ImageSource,
    /// A compiled shader.
    Binary,
    Other,
}

/// Whether the schema of either version declares this attribute as a URI that may name another
/// file.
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

/// Whether an attribute holds the scoped id of a rigid body, such as `link1` or `model/link1`.
/// Exporters write such an id where the schema asks for a URI, and it names no other file.
fn is_scoped_id(attribute: Attribute) -> bool {
    let value = attribute.raw();
    attribute.name() == "rigid_body"
        && !value.contains('#')
        && !value.to_ascii_lowercase().contains(".dae")
}

/// Scans a COLLADA file. The reader must stand at the root's start tag.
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
    if !version.is_empty() {
        document.version = Some(version.into());
    }

    let mut scanner = ColladaScanner {
        document,
        reporter,
        contexts: Vec::new(),
        bases: Vec::new(),
        forward_links: Vec::new(),
    };
    scanner.start(reader)?;
    while reader.depth() > 0 {
        if reader.advance()? == Event::Start {
            scanner.start(reader)?;
        }
    }
    scanner.finish();
    Ok(())
}

/// The state of the scan of one COLLADA file.
struct ColladaScanner<'a, 'r> {
    document: &'a mut Document,
    reporter: &'a mut Reporter<'r>,
    /// The context of each open element.
    contexts: Vec<Context>,
    /// The depth of each open element with an `xml:base`, and the base that holds within it.
    bases: Vec<(usize, String)>,
    /// The links within this file whose id had not been read when the link was read.
    forward_links: Vec<Text>,
}

impl ColladaScanner<'_, '_> {
    /// Handles a start tag.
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
                name if is_uri(element, name) && !is_scoped_id(attribute) => {
                    self.add_link(attribute)
                }
                _ => self.document.add_schema_references(attribute),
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

    /// Handles an `xml:base`, which holds until its element ends.
    fn enter_base(&mut self, text: Text, depth: usize) -> XmlResult<()> {
        let base = under_base(self.bases.last().map_or("", |(_, outer)| outer), &text.value);
        let part = self.reporter.part;
        self.reporter
            .limits
            .enforce(Limit::NameLength, base.len() as u64, || format!("an `xml:base` in {part}"))?;
        self.document.rare_details_mut().bases.push(text.start.offset()..text.end);
        // A base without a folder names a file beside this one, and so changes nothing.
        self.bases.push((depth, if base.contains(['/', '\\']) { base } else { String::new() }));
        Ok(())
    }

    /// Records a link into another file, or keeps a link within this file to be checked at the end.
    fn add_link(&mut self, attribute: Attribute) {
        match attribute.raw().strip_prefix('#') {
            None => self.add_reference(ReferenceKind::ColladaLink, &attribute.text()),
            Some(id)
                if self.reporter.depth == Depth::Everything
                    && self.document.fragments.find(id).is_none() =>
            {
                self.forward_links.push(attribute.text());
            }
            Some(_) => {}
        }
    }

    fn add_reference(&mut self, kind: ReferenceKind, text: &Text) {
        self.document.add_reference_under(
            self.bases.last().map_or("", |(_, base)| base),
            kind,
            text,
        );
    }

    /// Reports the links to ids that this file does not have.
    fn finish(mut self) {
        let document = self.document;
        // Some exporters leave the `#` off a link to an id of the same file.
        let mut references = std::mem::take(&mut document.references);
        references.retain(|reference| {
            reference.kind != ReferenceKind::ColladaLink
                || document.fragments.find(document.value(reference.value)).is_none()
        });
        document.references = references;

        self.forward_links
            .retain(|link| link.value.len() > 1 && !has_id(document, &link.value[1..]));
        let Some(first) = self.forward_links.first() else { return };
        let different_links: HashSet<&str> =
            self.forward_links.iter().map(|link| link.value.as_str()).collect();
        let message = match different_links.len() - 1 {
            0 => format!(
                "the link {} names an id that is missing from this file",
                quoted(&first.value)
            ),
            more => format!(
                "the link {} and {more} more name ids that are missing from this file",
                quoted(&first.value)
            ),
        };
        let finding = Finding::new(rules::MISSING_FRAGMENT, message);
        let places = self.forward_links.iter().map(|link| link.start);
        self.reporter.findings.push(finding.at_each(
            self.reporter.part,
            places,
            self.reporter.limits,
        ));
    }
}

/// Whether a fragment names an element of a COLLADA file. `id/sid` addresses something within an
/// element, and `./sid` something within the scene.
pub(crate) fn has_id(document: &Document, fragment: &str) -> bool {
    let has = |name: &str| document.fragments.find(name).is_some();
    let decoded = percent_decode_str(fragment).decode_utf8_lossy();
    has(fragment)
        || has(&decoded)
        || decoded.split_once('/').is_some_and(|(id, _)| id == "." || has(id))
}
