//! Compares XML documents other than CAEX by digests of their content. The order of elements
//! counts.
//!
//! A POU is a program organisation unit of PLCopen XML: a program, a function block or a function.
//! Each POU has a digest of its own, so that a diff can name the POUs that have changed.

use std::collections::{BTreeMap, BTreeSet};

use amlx_text::quoted;
use amlx_xml::{Event, Piece, Reader, XmlError, XmlResult};
use sha2::{Digest, Sha256};

use super::comparison::{ContentDifference, Form};
use crate::Limits;
use crate::graph::Node;
use crate::plant::exact::{is_blank, keeps_space};
use crate::scan::Kind;

/// The most POUs that get a digest of their own. Further POUs go into the digest of the rest of the
/// file, so that memory use does not grow with the size of the file.
const MOST_POUS: usize = 100_000;
/// The most POUs that a message names for each kind of change.
const POUS_NAMED: usize = 10;

/// The digests of one document. Each kind of difference that a diff reports has a separate digest.
#[derive(Default)]
pub(super) struct Digests {
    /// Everything outside the POUs, except `markup` and `times`.
    rest: Sha256,
    /// The comments and processing instructions outside the POUs.
    markup: Sha256,
    /// The times at which the document was created and modified.
    times: Sha256,
    /// The digests of the POUs in document order, each with its place in the document.
    placed_pous: Sha256,
    /// The digests of the POUs, by the quoted name of the POU.
    pous: BTreeMap<String, Vec<[u8; 32]>>,
}

/// An element whose end tag has not been read yet.
struct OpenElement {
    /// The digest of the text, with a mark for each child. Only the end tag shows whether the text
    /// is mere layout.
    text: Option<Sha256>,
    /// Whether the element has text other than white space.
    has_text: bool,
    /// Whether the element has any text, even if that is only white space.
    has_space: bool,
    has_children: bool,
    /// Whether `xml:space` makes white space count in this element.
    keeps_space: bool,
    /// Whether this is the `asset` element of COLLADA.
    is_asset: bool,
    /// Whether this is the `created` or `modified` element of an `asset`.
    is_time: bool,
}

/// The POU that is being read.
struct OpenPou {
    name: String,
    depth: usize,
    digest: Sha256,
}

/// Reads a document once, and computes its [`Digests`].
struct DigestBuilder {
    kind: Option<Kind>,
    digests: Digests,
    open: Vec<OpenElement>,
    pou: Option<OpenPou>,
    pou_count: usize,
    /// The number of tags outside the POUs that have been read.
    place: u64,
}

impl Digests {
    /// Computes the digests of a part. Returns `None` if the part is not well-formed XML.
    pub fn read(node: &Node, limits: &Limits) -> opc::Result<Option<Self>> {
        let mut source = node.content.reader()?;
        let mut reader = Reader::new(&mut source, node.name.as_str(), limits.into())?;
        let digests = Self::default();
        let mut builder = DigestBuilder {
            kind: node.kind(),
            digests,
            open: Vec::new(),
            pou: None,
            pou_count: 0,
            place: 0,
        };
        match builder.run(&mut reader).map_err(|error| *error) {
            Ok(()) => Ok(Some(builder.digests)),
            Err(XmlError::Malformed { .. }) => Ok(None),
            Err(XmlError::Fatal(error)) => Err(error.into()),
        }
    }

    /// Compares these digests of the old side with the digests of the new side.
    pub fn compare(&self, new: &Self) -> ContentDifference {
        let differs = |digest: fn(&Self) -> &Sha256| {
            digest(self).clone().finalize() != digest(new).clone().finalize()
        };
        let mut details = self.compare_pous(new);
        if differs(|digests| &digests.rest) {
            if details.is_empty() {
                if self.pous.is_empty() {
                    return ContentDifference::Other(None);
                }
                return ContentDifference::Other(Some("differs outside its POUs".to_owned()));
            }
            details.push("differs outside its POUs too".to_owned());
        } else if details.is_empty() && differs(|digests| &digests.placed_pous) {
            details.push("the POUs are in another order".to_owned());
        }
        if differs(|digests| &digests.markup) {
            details.push("comments or processing instructions differ".to_owned());
        }
        if !details.is_empty() {
            return ContentDifference::Other(Some(details.join("; ")));
        }
        let mut forms = BTreeSet::new();
        if differs(|digests| &digests.times) {
            forms.insert(Form::TimeOfExport);
        }
        ContentDifference::FormOnly(forms)
    }

    /// Returns one line each for the added, the changed and the removed POUs, if there are any.
    fn compare_pous(&self, new: &Self) -> Vec<String> {
        let mut by_change = BTreeMap::<&str, Vec<&str>>::new();
        for name in BTreeSet::from_iter(self.pous.keys().chain(new.pous.keys())) {
            let change = match (self.pous.get(name), new.pous.get(name)) {
                (None, _) => "added",
                (_, None) => "removed",
                (before, after) if before != after => "changed",
                _ => continue,
            };
            by_change.entry(change).or_default().push(name);
        }
        let describe = |(change, names): (&str, Vec<&str>)| match names.len() {
            1 => format!("POU {} {change}", names[0]),
            ..=POUS_NAMED => format!("POUs {} {change}", names.join(", ")),
            count => {
                let named = names[..POUS_NAMED].join(", ");
                format!("POUs {named} and {} more {change}", count - POUS_NAMED)
            }
        };
        by_change.into_iter().map(describe).collect()
    }
}

/// Adds a mark and some words to a digest. XML text never has a byte below the tab, so such bytes
/// can serve as marks and separators.
fn add(digest: &mut Sha256, mark: u8, words: &[&str]) {
    digest.update([mark]);
    for word in words {
        digest.update(word);
        digest.update([0]);
    }
}

// The marks that say in a digest what the next bytes stand for.
const START: u8 = 1;
const ATTRIBUTE: u8 = 2;
const TEXT: u8 = 3;
const END: u8 = 4;

impl DigestBuilder {
    fn run(&mut self, reader: &mut Reader) -> XmlResult<()> {
        loop {
            reader.read_pieces(&mut |piece| {
                self.add_piece(piece);
                Ok(())
            })?;
            match reader.advance()? {
                Event::Start => self.start(reader),
                Event::End => self.end(),
                Event::Finished => break,
            }
        }
        add(&mut self.digests.rest, END, &[reader.declared_version().unwrap_or("1.0")]);
        Ok(())
    }

    fn add_piece(&mut self, piece: Piece) {
        match (piece, self.open.last_mut()) {
            (Piece::Markup(markup), _) => match &mut self.pou {
                Some(pou) => pou.digest.update(markup),
                None => self.digests.markup.update(markup),
            },
            (Piece::Text(text), Some(open)) if open.is_time => self.digests.times.update(text),
            (Piece::Text(text), Some(open)) => {
                open.has_text = open.has_text || !is_blank(text);
                open.has_space = true;
                open.text.get_or_insert_default().update(text);
            }
            (Piece::Text(_), None) => {}
        }
    }

    fn start(&mut self, reader: &Reader) {
        let name = if reader.has_root_namespace() { reader.local_name() } else { "" };
        let is_collada = self.kind == Some(Kind::Collada);
        let is_plcopen = self.kind == Some(Kind::Plcopen);
        let parent = self.open.last();
        let open = OpenElement {
            text: None,
            has_text: false,
            has_space: false,
            has_children: false,
            keeps_space: keeps_space(reader, parent.is_some_and(|open| open.keeps_space)),
            is_asset: is_collada && name == "asset",
            is_time: parent.is_some_and(|open| open.is_asset)
                && matches!(name, "created" | "modified"),
        };
        if let Some(parent) = self.open.last_mut() {
            parent.has_children = true;
            parent.text.get_or_insert_default().update([START]);
        }
        self.open.push(open);
        let is_pou = is_plcopen && matches!(name, "pou" | "Program" | "FunctionBlock" | "Function");
        if is_pou
            && self.pou.is_none()
            && self.pou_count < MOST_POUS
            && let Some(name) = reader.attribute("name")
        {
            let name = quoted(&name.value());
            self.pou = Some(OpenPou { name, depth: self.open.len(), digest: Sha256::new() });
            self.pou_count += 1;
        }
        self.place += u64::from(self.pou.is_none());

        let is_header = is_plcopen
            && self.open.len() == 2
            && matches!(name, "fileHeader" | "contentHeader" | "FileHeader" | "ContentHeader");
        self.add_start_tag(reader, is_header);
    }

    /// Adds the name and the sorted attributes of the current element. The times in the header of
    /// PLCopen XML go into their own digest.
    fn add_start_tag(&mut self, reader: &Reader, is_header: bool) {
        let digest = self.pou.as_mut().map_or(&mut self.digests.rest, |pou| &mut pou.digest);
        add(digest, START, &[reader.namespace(), reader.local_name()]);
        let mut attributes: Vec<_> = reader.attributes().collect();
        attributes
            .sort_unstable_by_key(|attribute| (attribute.namespace(), attribute.local_name()));
        for attribute in attributes {
            let value = attribute.value();
            let value_namespace = reader.namespace_in(&value).unwrap_or_default();
            let words = [attribute.namespace(), attribute.local_name(), &value, value_namespace];
            if is_header && matches!(attribute.name(), "creationDateTime" | "modificationDateTime")
            {
                add(&mut self.digests.times, ATTRIBUTE, &words);
            } else {
                add(digest, ATTRIBUTE, &words);
            }
        }
    }

    fn end(&mut self) {
        let depth = self.open.len();
        let Some(open) = self.open.pop() else { return };
        self.place += u64::from(self.pou.is_none());
        let digest = self.pou.as_mut().map_or(&mut self.digests.rest, |pou| &mut pou.digest);
        let space_counts = open.keeps_space || !open.has_children;
        if let Some(text) = open.text
            && (open.has_text || (open.has_space && space_counts))
        {
            digest.update([TEXT]);
            digest.update(text.finalize());
        }
        digest.update([END]);
        if let Some(pou) = self.pou.take_if(|pou| pou.depth == depth) {
            let digest: [u8; 32] = pou.digest.finalize().into();
            self.digests.placed_pous.update(self.place.to_le_bytes());
            self.digests.placed_pous.update(digest);
            self.digests.pous.entry(pou.name).or_default().push(digest);
        }
    }
}
