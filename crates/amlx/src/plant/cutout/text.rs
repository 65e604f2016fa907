//! Finds the edits that cut the text of a document, and reads what its header says.
//!
//! A comment or a text belongs to the element around it, and one before an element that is gone belongs to that element.

use std::ops::Range;

use amlx_xml::{Attribute, Edit, Event, Piece, Reader, XmlError, XmlResult, is_space};

use super::{Cutout, Fate};
use crate::plant::{CLASS_PATH_KEYS, Document, Element, ElementId, ElementKind};
use crate::scan::caex::CaexElement;
use crate::{Error, Result, SubsetItem};

/// So many bytes of one header element are shown. The rest is counted.
const LONGEST_STATEMENT: usize = 1000;
/// Longer white space before a tag is no indentation, and is not kept where a comment goes.
const LONGEST_INDENTATION: usize = 1000;

/// What becomes of the text of one document.
pub(crate) struct CutText {
    /// The edits, in the order of the text.
    pub edits: Vec<Edit>,
    /// What the header says.
    pub header: Vec<SubsetItem>,
    /// Whether there were hierarchies, and none stays.
    pub has_lost_hierarchies: bool,
    pub has_chosen_object: bool,
    /// Whether a chosen object is a hierarchy or stands in one.
    pub has_chosen_instance: bool,
}

impl<'a> Cutout<'a> {
    /// Reads a document that stays once more, and returns how to cut it.
    pub fn cut(&self, document: &'a Document<'a>) -> Result<CutText> {
        let node = document.node;
        let fates = &self.fates[&document.part];
        let includes = document.scope.caex.header.includes.iter().enumerate();
        let kept = includes.filter(|&(index, _)| self.includes.contains(&(document.part, index)));
        let mut cutter = Cutter {
            document,
            fates,
            kept_includes: kept.map(|(_, include)| include.position.offset()).collect(),
            next_element: 0,
            open: Vec::new(),
            edits: Vec::new(),
            header: Vec::new(),
        };
        let mut source = node.content.reader()?;
        let mut reader =
            Reader::new(&mut source, node.name.as_str(), self.plant.graph.limits().into())?;
        match cutter.run(&mut reader).map_err(|error| *error) {
            Ok(()) => {}
            Err(XmlError::Fatal(error)) => return Err(opc::Error::from(error).into()),
            Err(XmlError::Malformed { .. }) => {
                return Err(Error::Usage(format!(
                    "{} has changed while it was being read",
                    node.name.quoted()
                )));
            }
        }
        let has_hierarchy = document.model.elements().any(|element| {
            element.kind() == ElementKind::Hierarchy && fates[element.id as usize] != Fate::Gone
        });
        let chosen = || self.chosen.iter().filter(|object| object.document.part == document.part);
        Ok(CutText {
            edits: cutter.edits,
            header: cutter.header,
            has_lost_hierarchies: !has_hierarchy
                && document.scope.caex.header.has_instance_hierarchy,
            has_chosen_object: chosen().next().is_some(),
            has_chosen_instance: chosen().any(|object| {
                object.element.is_instance() || object.element.kind() == ElementKind::Hierarchy
            }),
        })
    }
}

/// The content between two tags.
struct Gap {
    range: Range<u64>,
    /// The comments, processing instructions and text in it.
    content: Statement,
    /// The white space at its end.
    indentation: String,
}

impl Gap {
    /// Reads from the last tag to the next one.
    fn read(reader: &mut Reader) -> XmlResult<Self> {
        let start = reader.position_reached().offset();
        let mut content = Statement::default();
        let mut indentation = String::new();
        let mut length = 0;
        reader.read_pieces(&mut |piece| {
            let (Piece::Text(text) | Piece::Markup(text)) = piece;
            length += text.len() as u64;
            content.push(text);
            let before_space = text.trim_end_matches(is_space);
            if !before_space.is_empty() || indentation.len() > LONGEST_INDENTATION {
                indentation.clear();
            }
            indentation.push_str(&text[before_space.len()..]);
            Ok(())
        })?;
        let range = start..reader.position_reached().offset();
        let last_line = indentation.rfind('\n').unwrap_or(0);
        // The reader gives each line end as one byte.
        let has_windows_line_ends = range.end - range.start > length;
        let line_end = if has_windows_line_ends { "\r\n" } else { "\n" };
        Ok(Self { range, content, indentation: indentation[last_line..].replace('\n', line_end) })
    }
}

/// Text from a header, with single spaces and of a bounded length.
#[derive(Default)]
struct Statement {
    text: String,
    bytes_left_out: usize,
}

impl Statement {
    fn push(&mut self, piece: &str) {
        for character in piece.chars() {
            let character = if is_space(character) { ' ' } else { character };
            if character == ' ' && (self.text.is_empty() || self.text.ends_with(' ')) {
                continue;
            }
            if self.text.len() < LONGEST_STATEMENT {
                self.text.push(character);
            } else if character != ' ' {
                self.bytes_left_out += character.len_utf8();
            }
        }
    }

    /// Adds the XML attributes that have a value.
    fn push_attributes<'r, 'a: 'r>(&mut self, attributes: impl Iterator<Item = Attribute<'r, 'a>>) {
        for attribute in attributes.filter(|attribute| !attribute.raw().is_empty()) {
            self.push(&format!(" {}=\"{}\" ", attribute.local_name(), attribute.value()));
        }
    }

    fn finish(self) -> String {
        match self.bytes_left_out {
            0 => self.text.trim_end().to_owned(),
            more => format!("{}… and {more} more bytes", self.text),
        }
    }
}

/// Walks through the text of a document in step with its model.
struct Cutter<'c, 'a> {
    document: &'a Document<'a>,
    fates: &'c [Fate],
    /// The offsets of the `ExternalReference` elements that stay, in order.
    kept_includes: Vec<u64>,
    /// No element of the model before this one is still to come.
    next_element: ElementId,
    /// The open elements. The reader skips an element that stays or goes as a whole.
    open: Vec<Element<'a>>,
    edits: Vec<Edit>,
    header: Vec<SubsetItem>,
}

impl<'a> Cutter<'_, 'a> {
    fn run(&mut self, reader: &mut Reader) -> XmlResult<()> {
        let prolog = Gap::read(reader)?;
        self.tell("comment", prolog.content);
        reader.advance()?;
        let mut root = Statement::default();
        let file_name = self.document.node.name.to_path();
        let is_known = |attribute: &Attribute| match attribute.name() {
            "FileName" => file_name.rsplit('/').next() == Some(&attribute.value()),
            name => name == "SchemaVersion",
        };
        root.push_attributes(reader.attributes().filter(|attribute| !is_known(attribute)));
        self.tell(reader.local_name(), root);
        self.open.push(self.document.model.element(0));

        while let Some(&parent) = self.open.last() {
            let gap = Gap::read(reader)?;
            if reader.advance()? == Event::Start {
                self.start(reader, parent, gap)?;
            } else {
                self.clean(parent, gap);
                self.open.pop();
            }
        }
        let epilog = Gap::read(reader)?;
        self.clean(self.document.model.element(0), epilog);
        Ok(())
    }

    fn fate(&self, element: Element) -> Fate {
        self.fates[element.id as usize]
    }

    /// Returns the element of the model that starts at an offset. The model has only some elements.
    fn element_at(&mut self, offset: u64) -> Option<Element<'a>> {
        let model = &self.document.model;
        while (self.next_element as usize) < model.len() {
            let element = model.element(self.next_element);
            if element.position().offset() >= offset {
                return Some(element).filter(|element| element.position().offset() == offset);
            }
            self.next_element += 1;
        }
        None
    }

    /// Handles a start tag within `parent`, and the gap before it.
    fn start(&mut self, reader: &mut Reader, parent: Element<'a>, gap: Gap) -> XmlResult<()> {
        let offset = reader.position().offset();
        let name = if reader.has_root_namespace() {
            CaexElement::named(reader.local_name())
        } else {
            CaexElement::Unknown
        };
        if parent.kind() == ElementKind::File && is_of_header(name) {
            self.tell("comment", gap.content);
            return self.read_header_element(reader, name);
        }
        let element = self.element_at(offset);
        let fate = match element {
            Some(element) => self.fate(element),
            None if self.fate(parent) == Fate::Whole
                || self.stays_in_shell(parent, name, offset) =>
            {
                Fate::Whole
            }
            None => Fate::Gone,
        };
        if fate == Fate::Gone {
            reader.skip_element()?;
            self.replace(gap.range.start..reader.position_reached().offset(), "");
            return Ok(());
        }
        self.clean(parent, gap);
        let Some(element) = element.filter(|&element| self.loses_anything(element)) else {
            return reader.skip_element();
        };
        if fate != Fate::Whole {
            self.strip_start_tag(reader, fate);
        }
        self.open.push(element);
        Ok(())
    }

    fn loses_anything(&self, element: Element) -> bool {
        element.subtree().any(|below| self.fate(below) != Fate::Whole)
    }

    /// Returns whether a child that is not in the model stays in a shell.
    fn stays_in_shell(&self, shell: Element, child: CaexElement, offset: u64) -> bool {
        match shell.kind() {
            ElementKind::File => self.kept_includes.binary_search(&offset).is_ok(),
            // The standard demands a version of each library, and a copyright has to travel with its work.
            ElementKind::Hierarchy | ElementKind::Library(_) => {
                matches!(child, CaexElement::Version | CaexElement::Copyright)
            }
            _ => false,
        }
    }

    /// Removes the XML attributes that a shell does not keep.
    fn strip_start_tag(&mut self, reader: &Reader, fate: Fate) {
        for attribute in reader.attributes() {
            let is_kept = matches!(attribute.name(), "Name" | "ID")
                || (fate == Fate::ShellWithClass && CLASS_PATH_KEYS.contains(&attribute.name()));
            if !is_kept {
                self.replace(attribute.range(), "");
            }
        }
    }

    /// Removes the comments and the text of a gap, if it is in a shell.
    fn clean(&mut self, parent: Element, gap: Gap) {
        if self.fate(parent) != Fate::Whole && !gap.content.text.is_empty() {
            self.replace(gap.range, &gap.indentation);
        }
    }

    fn replace(&mut self, range: Range<u64>, text: &str) {
        match self.edits.last_mut() {
            Some(last) if last.range.end == range.start && text.is_empty() => {
                last.range.end = range.end
            }
            _ => self.edits.push(Edit { range, text: text.into() }),
        }
    }

    /// Reads an element of the header to its end, and lists all its values.
    fn read_header_element(&mut self, reader: &mut Reader, name: CaexElement) -> XmlResult<()> {
        let mut statement = Statement::default();
        statement.push_attributes(reader.attributes());
        while reader.depth() > 1 {
            statement.push(" ");
            reader.read_pieces(&mut |piece| {
                let (Piece::Text(text) | Piece::Markup(text)) = piece;
                statement.push(text);
                Ok(())
            })?;
            if reader.advance()? == Event::Start {
                statement.push_attributes(reader.attributes());
            }
        }
        if name != CaexElement::SuperiorStandardVersion {
            self.tell(name.name(), statement);
        }
        Ok(())
    }

    fn tell(&mut self, subject: &str, statement: Statement) {
        if !statement.text.is_empty() {
            let part = &self.document.node.name;
            self.header.push(SubsetItem::new(
                "header",
                part,
                subject.to_owned(),
                statement.finish(),
            ));
        }
    }
}

/// Returns whether a child of the root element is part of the header.
fn is_of_header(name: CaexElement) -> bool {
    use CaexElement::*;
    matches!(
        name,
        Description
            | Version
            | Revision
            | Copyright
            | AdditionalInformation
            | SourceObjectInformation
            | SuperiorStandardVersion
            | SourceDocumentInformation
    )
}
