//! Scans CAEX 2.15 and 3.0.
//!
//! The document is read once. Each start tag and end tag goes to several listeners, one for each
//! subject: the header, IDs, classes, attributes, interfaces, links and the schema.

mod attributes;
mod classes;
mod element;
mod header;
mod ids;
mod inherited_types;
mod interfaces;
mod links;
mod objects;
mod schema;
mod shapes;

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use amlx_xml::{Event, Reader, XmlResult};
use attributes::{Attributes, KnownAttribute, Meaning};
pub(crate) use classes::{ClassId, ClassKind, ClassUse, Classes};
pub(crate) use element::{ContentModel, Element as CaexElement, ElementKind};
use element::{Element, Tag};
pub(crate) use header::{Header, Include};
pub(crate) use ids::{Ids, guid, id_hash, is_guid, is_same_id};
pub(crate) use inherited_types::inherited_uri_key;
pub(crate) use interfaces::{Interface, Interfaces};
pub(crate) use links::Links;
pub(crate) use objects::{OpenObjects, label_of, path_of, step_of};
use schema::SchemaValidator;

use super::{Depth, Document, RawReference, Reporter, Symbol};
use crate::Position;
use crate::naming::resolve::{names_a_file, unquoted};

/// At most this many different values of the type `xs:anyURI` are kept of one document.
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
    /// The `uri_types` of the [`ScanSettings`](super::ScanSettings) that the document was scanned
    /// with.
    pub uri_types: Vec<Box<str>>,
    /// The values of references in interfaces, each with the index in [`Classes::uses`] of the path
    /// of the interface's class.
    pub interface_files: foldhash::HashSet<(Symbol, u32)>,
    /// The values of the type `xs:anyURI` that are not a `refURI` and could name a file, each with
    /// its first position.
    pub other_uris: BTreeMap<String, Position>,
    /// The `refURI` values that name an object of the document by its ID, in the order of the text.
    pub object_references: Vec<RawReference>,
    /// For each reference, the path of the object that holds it. Finding the paths means reading
    /// the document again, so that is done only on demand.
    pub objects: OnceLock<Vec<Option<Arc<str>>>>,
}

/// The state of the scan of one CAEX document.
struct CaexScanner<'a, 'r> {
    document: &'a mut Document,
    reporter: &'a mut Reporter<'r>,
    caex: Caex,
    attributes: Attributes,
    /// The validator. It is `None` at [`Depth::References`].
    schema: Option<SchemaValidator>,
    /// The depth of the open `AdditionalInformation`, whose content is up to the tool that wrote
    /// it.
    free_content: Option<usize>,
    /// The depth of the open interface, and the index in [`Classes::uses`] of the path of its
    /// class.
    interface: Option<(usize, u32)>,
}

/// Scans a CAEX document. The reader must stand at the root's start tag.
///
/// If the document breaks off, this returns what was found so far together with the error.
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
    let schema = match reporter.depth {
        Depth::Everything => Some(SchemaValidator::new(reader, reporter)),
        Depth::References => None,
    };
    let mut scanner = CaexScanner {
        document,
        reporter,
        caex,
        attributes: Attributes::default(),
        schema,
        free_content: None,
        interface: None,
    };
    let outcome = scanner.run(reader);
    let mut caex = scanner.caex;
    // A document that breaks off leaves objects open.
    reporter.objects = OpenObjects::default();
    rayon::join(|| caex.ids.finish(reporter), || caex.links.finish());
    document.references.sort_unstable_by_key(|reference| reference.position);
    caex.object_references = take_references_to_objects(document, &caex.ids);
    (Box::new(caex), outcome)
}

/// Takes out each `refURI` that names an object of the same document, and not a file. This has to wait
/// for the end of the document, since the object may come after the reference.
fn take_references_to_objects(document: &mut Document, ids: &Ids) -> Vec<RawReference> {
    let is_id: Vec<bool> =
        document.values.iter().map(|value| ids.contains(unquoted(value))).collect();
    let mut taken = Vec::new();
    document.references.retain(|reference| {
        let names_object = reference.kind.is_ref_uri() && is_id[reference.value as usize];
        if names_object {
            taken.push(*reference);
        }
        !names_object
    });
    taken
}

impl Caex {
    /// Notes the file that an attribute names, or could name.
    fn note_attribute(&mut self, attribute: &KnownAttribute, interface_class: Option<u32>) {
        if let Some(file) = attribute.file
            && let Some(class_use) = interface_class
        {
            self.interface_files.insert((file, class_use));
        }
        if attribute.meaning == Meaning::OtherUri
            && let Some(text) = &attribute.value
            && names_a_file(&text.value)
            && !text.value.starts_with("http:")
            && !text.value.starts_with("https:")
            && self.other_uris.len() < MOST_OTHER_URIS
        {
            self.other_uris.entry(text.value.clone()).or_insert(text.start);
        }
    }
}

impl CaexScanner<'_, '_> {
    /// Reads from the root's start tag to its end tag.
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

    /// Hands a start tag to the listeners. A listener that reads the element's text moves the
    /// reader, so such listeners come last.
    #[inline]
    fn start(&mut self, reader: &mut Reader) -> XmlResult<()> {
        let tag = Tag::read(reader, self.document);
        let element = tag.element;
        let caex = &mut self.caex;
        if let Some(schema) = &mut self.schema {
            // The text before the tag belongs to the object around it.
            schema.check_gap(reader, self.reporter);
            self.reporter.objects.start(reader, &tag);
            schema.start(reader, &tag, self.reporter);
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
            if element == Element::AdditionalInformation {
                self.free_content = Some(reader.depth());
            }
        }
        self.attributes.start(reader, &tag, &caex.uri_types, caex.classes.innermost_depth());
        match element {
            Element::Attribute | Element::InternalElement => Ok(()),
            Element::Value | Element::DefaultValue => self.attributes.read_value(reader, element),
            Element::Version => caex.classes.read_version(reader),
            Element::RevisionDate => match &self.schema {
                Some(schema) => schema.read_date(reader, self.reporter),
                None => Ok(()),
            },
            _ => caex.header.start(reader, element, self.free_content.is_some()),
        }
    }

    /// Hands an end tag to the listeners. Each closes what it has open below the reader's depth.
    #[inline]
    fn end(&mut self, reader: &Reader) {
        let depth = reader.depth();
        let caex = &mut self.caex;
        if self.free_content.is_some_and(|opened_at| opened_at > depth) {
            self.free_content = None;
        }
        caex.header.end(depth, self.document);
        let attribute = self.attributes.end(depth, self.document);
        if self.interface.is_some_and(|(opened_at, _)| opened_at > depth) {
            self.interface = None;
        }
        if let Some(attribute) = &attribute {
            if let Some(route) = &attribute.route_in_class {
                caex.classes.note_uri_attribute(route);
            }
            caex.note_attribute(attribute, self.interface.map(|(_, class_use)| class_use));
        }
        if let Some(schema) = &mut self.schema {
            schema.end(reader, self.reporter);
            if let Some(attribute) = attribute {
                caex.interfaces.add_attribute(*attribute, self.reporter);
            }
            caex.interfaces.end(depth, &mut caex.classes);
            caex.links.end(depth);
        }
        caex.classes.end(depth, self.reporter);
        self.reporter.objects.end(depth);
    }
}
