//! Reads a CAEX document again, to compare its libraries and IDs with those of other inputs.

use std::hash::{DefaultHasher, Hash, Hasher};

use amlx_xml::{Event, Piece, Reader, XmlError, XmlResult};

use crate::graph::Node;
use crate::naming::names::PartId;
use crate::scan::caex::{CaexElement, ClassKind, ElementKind};
use crate::{Limits, Result};

/// A library is known by its kind and its name.
pub(super) type LibraryName = (ClassKind, String);

/// A library or a hierarchy.
pub(super) struct Section {
    pub library: Option<LibraryName>,
    /// A hash of all that a library says, and of the files that it refers to. Layout and comments do not count.
    pub digest: u64,
    /// The first of the IDs that were sought.
    pub sought_id: Option<String>,
}

/// Returns the libraries and hierarchies of a document. If the document breaks off, these are the ones before its fault.
pub(super) fn sections_of(
    node: &Node,
    is_sought: impl Fn(&str) -> bool,
    limits: &Limits,
) -> Result<Vec<Section>> {
    let mut source = node.content.reader()?;
    let mut reader = Reader::new(&mut source, node.name.as_str(), limits.into())?;
    let mut sections = Vec::new();
    match read_sections(&mut reader, node, &is_sought, &mut sections).map_err(|error| *error) {
        Err(XmlError::Fatal(error)) => Err(opc::Error::from(error).into()),
        Ok(()) | Err(XmlError::Malformed { .. }) => Ok(sections),
    }
}

fn read_sections(
    reader: &mut Reader,
    node: &Node,
    is_sought: &impl Fn(&str) -> bool,
    sections: &mut Vec<Section>,
) -> XmlResult<()> {
    reader.advance()?;
    while reader.advance()? == Event::Start {
        match CaexElement::named(reader.local_name()).kind() {
            ElementKind::Library(kind) => {
                sections.push(read_library(reader, kind, node, is_sought)?)
            }
            ElementKind::Hierarchy => {
                let sought_id = find_id(reader, is_sought)?;
                sections.push(Section { library: None, digest: 0, sought_id });
            }
            _ => reader.skip_element()?,
        }
    }
    Ok(())
}

/// Returns the ID of the current element, if it is sought.
fn sought_id_at(reader: &Reader, is_sought: &impl Fn(&str) -> bool) -> Option<String> {
    let id = reader.attribute("ID")?.value();
    if is_sought(&id) { Some(id.into_owned()) } else { None }
}

/// Reads the current element to its end, and returns the first sought ID in it.
fn find_id(reader: &mut Reader, is_sought: &impl Fn(&str) -> bool) -> XmlResult<Option<String>> {
    let mut found = sought_id_at(reader, is_sought);
    while reader.depth() > 1 {
        if reader.advance()? == Event::Start && found.is_none() {
            found = sought_id_at(reader, is_sought);
        }
    }
    Ok(found)
}

fn read_library(
    reader: &mut Reader,
    kind: ClassKind,
    node: &Node,
    is_sought: &impl Fn(&str) -> bool,
) -> XmlResult<Section> {
    let name = reader.attribute("Name").map(|name| name.value().into_owned()).unwrap_or_default();
    let start = reader.position().offset();
    let mut hasher = DefaultHasher::new();
    let mut sought_id = None;
    let mut event = Event::Start;
    while reader.depth() > 1 {
        if event == Event::Start {
            hash_start_tag(reader, &mut hasher);
            sought_id = sought_id.or_else(|| sought_id_at(reader, is_sought));
        }
        reader.read_pieces(&mut |piece| {
            if let Piece::Text(text) = piece {
                text.split_ascii_whitespace().for_each(|word| hasher.write(word.as_bytes()));
            }
            Ok(())
        })?;
        event = reader.advance()?;
        reader.depth().hash(&mut hasher);
    }
    files_within(node, start..reader.position_reached().offset()).hash(&mut hasher);
    Ok(Section { library: Some((kind, name)), digest: hasher.finish(), sought_id })
}

fn hash_start_tag(reader: &Reader, hasher: &mut DefaultHasher) {
    let mut attributes: Vec<_> =
        reader.attributes().map(|attribute| (attribute.local_name(), attribute.value())).collect();
    attributes.sort_unstable();
    (reader.local_name(), attributes).hash(hasher);
}

/// Returns the parts that the references in a range of the text lead to.
fn files_within(node: &Node, range: std::ops::Range<u64>) -> Vec<Option<PartId>> {
    let references = node.document().map_or(&[][..], |document| &document.references);
    let first = references.partition_point(|reference| reference.position.offset() < range.start);
    let within =
        references[first..].iter().take_while(|reference| reference.position.offset() < range.end);
    within.map(|reference| node.target_of(reference.value)).collect()
}
