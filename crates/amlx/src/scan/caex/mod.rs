//! Scanning CAEX 2.15 and 3.0. One pass feeds a listener for each concern.

mod attributes;
mod classes;
mod element;
mod header;
mod ids;
mod interfaces;
mod links;
mod schema;
mod shapes;

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use amlx_xml::{Event, Reader, XmlResult};
pub(crate) use attributes::inherited_uri_key;
use attributes::{Attributes, Known, Meaning};
pub(crate) use classes::{ClassId, ClassKind, ClassUse, Classes};
use element::{Element, Tag};
pub(crate) use header::{Header, Include};
pub(crate) use ids::{Ids, guid, id_hash, is_guid, is_same_id};
pub(crate) use interfaces::{Interface, Interfaces};
pub(crate) use links::Links;
use schema::Schema;

use super::{Depth, Document, Reporter, Symbol};
use crate::naming::resolve::{names_a_file, unquoted};
use crate::{Position, ReferenceKind};

/// So many different values of the type `xs:anyURI` are kept of one document.
const MOST_OTHER_URIS: usize = 100_000;

/// What is kept of a CAEX document besides its references. At [`Depth::References`] that is only
/// `header`, `ids` and `classes`.
#[derive(Debug, Default)]
pub(crate) struct Caex {
    pub header: Header,
    pub ids: Ids,
    pub classes: Classes,
    pub interfaces: Interfaces,
    pub links: Links,
    /// Those of the [`ScanSettings`](super::ScanSettings) that it was scanned with.
    pub uri_types: Vec<Box<str>>,
    /// The values in interfaces, each with the index of the use that names the interface's class.
    pub interface_files: foldhash::HashSet<(Symbol, u32)>,
    /// The values of the type `xs:anyURI` that are no `refURI` and could name a file, each at its first place.
    pub other_uris: BTreeMap<String, Position>,
    /// The path of the object of each reference. That takes another pass, so it waits until it is asked for.
    pub objects: OnceLock<Vec<Option<Arc<str>>>>,
}

struct Pass<'a, 'r> {
    document: &'a mut Document,
    reporter: &'a mut Reporter<'r>,
    caex: Caex,
    attributes: Attributes,
    /// `None` at [`Depth::References`].
    schema: Option<Schema>,
    /// The depth of the open `AdditionalInformation`, whose content is the writer's own.
    free_content: Option<usize>,
    /// The depth of the open interface, and the use that names its class.
    interface: Option<(usize, u32)>,
}

/// Gives what it has found even if the document breaks off.
pub(super) fn scan(
    reader: &mut Reader,
    uri_types: &[Box<str>],
    document: &mut Document,
    reporter: &mut Reporter,
) -> (Box<Caex>, XmlResult<()>) {
    let caex = Caex {
        header: Header::new(reader, document),
        uri_types: uri_types.to_vec(),
        ..Caex::default()
    };
    let schema = (reporter.depth == Depth::Everything).then(|| Schema::new(reader, reporter));
    let mut pass = Pass {
        document,
        reporter,
        caex,
        attributes: Attributes::default(),
        schema,
        free_content: None,
        interface: None,
    };
    let outcome = pass.run(reader);
    let Pass { mut caex, .. } = pass;
    rayon::join(|| caex.ids.finish(reporter), || caex.links.finish());
    // A refURI may name an object of the same document, which may come after it.
    let is_id: Vec<bool> =
        document.values.iter().map(|value| caex.ids.contains(unquoted(value))).collect();
    let is_ref_uri = |kind| matches!(kind, ReferenceKind::RefUri | ReferenceKind::DefaultRefUri);
    document
        .references
        .retain(|reference| !(is_ref_uri(reference.kind) && is_id[reference.value as usize]));
    document.references.sort_unstable_by_key(|reference| reference.position);
    (Box::new(caex), outcome)
}

impl Caex {
    fn note(&mut self, attribute: &Known, interface_class: Option<u32>) {
        self.interface_files.extend(attribute.file.zip(interface_class));
        if let (Meaning::OtherUri, Some(text)) = (attribute.meaning, &attribute.value)
            && names_a_file(&text.value)
            && !text.value.starts_with("http:")
            && !text.value.starts_with("https:")
            && self.other_uris.len() < MOST_OTHER_URIS
        {
            self.other_uris.entry(text.value.clone()).or_insert(text.start);
        }
    }
}

impl Pass<'_, '_> {
    fn run(&mut self, reader: &mut Reader) -> XmlResult<()> {
        let mut event = Event::Start;
        while reader.depth() > 0 {
            if event == Event::Start {
                self.start(reader)?;
            }
            event = reader.advance()?;
            if event == Event::End {
                self.end(reader);
            }
        }
        self.caex.header.finish(self.reporter);
        Ok(())
    }

    /// A listener that reads the element's text moves the reader, so those come last.
    #[inline]
    fn start(&mut self, reader: &mut Reader) -> XmlResult<()> {
        let tag = Tag::read(reader, self.document);
        let (element, caex) = (tag.element, &mut self.caex);
        if let Some(schema) = &mut self.schema {
            schema.start(reader, element, self.reporter);
        }
        if self.free_content.is_none() {
            caex.ids.start(&tag, self.reporter);
            let class = caex.classes.start(reader, &tag, self.reporter);
            if element == Element::ExternalInterface {
                self.interface = class.uses.map(|class_use| (reader.depth(), class_use));
            }
            if self.schema.is_some() {
                caex.interfaces.start(reader, element, class);
                caex.links.start(reader, &tag);
            }
            self.free_content =
                (element == Element::AdditionalInformation).then_some(reader.depth());
        }
        self.attributes.start(reader, &tag, &caex.uri_types);
        match element {
            Element::Attribute | Element::InternalElement => Ok(()),
            Element::Value | Element::DefaultValue => self.attributes.read_value(reader, element),
            Element::Version => caex.classes.read_version(reader),
            Element::RevisionDate => self
                .schema
                .as_ref()
                .map_or(Ok(()), |schema| schema.read_date(reader, self.reporter)),
            _ => caex.header.start(reader, element, self.free_content.is_some()),
        }
    }

    /// Each listener closes what it has open below the reader's depth.
    #[inline]
    fn end(&mut self, reader: &Reader) {
        let (depth, caex) = (reader.depth(), &mut self.caex);
        self.free_content = self.free_content.filter(|&opened_at| opened_at <= depth);
        caex.header.end(depth, self.document);
        let attribute = self.attributes.end(depth, self.document);
        self.interface = self.interface.filter(|&(opened_at, _)| opened_at <= depth);
        if let Some(attribute) = &attribute {
            if let Some(name) = &attribute.typed_name {
                caex.classes.note_uri_attribute(name, depth);
            }
            caex.note(attribute, self.interface.map(|(_, class_use)| class_use));
        }
        if let Some(schema) = &mut self.schema {
            schema.end(reader, self.reporter);
            if let Some(attribute) = attribute {
                caex.interfaces.attribute(*attribute, self.reporter);
            }
            caex.interfaces.end(depth, &mut caex.classes);
            caex.links.end(depth);
        }
        caex.classes.end(depth, self.reporter);
    }
}
