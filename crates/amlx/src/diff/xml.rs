//! Comparing XML other than CAEX, by digests of what it says. The order of elements counts.

use std::collections::{BTreeMap, BTreeSet};

use amlx_text::quoted;
use amlx_xml::{Event, Piece, Reader, XmlError, XmlResult};
use sha2::{Digest, Sha256};

use super::comparison::{Content, Form};
use crate::Limits;
use crate::graph::Node;
use crate::plant::exact::{is_blank, keeps_space};
use crate::scan::Kind;

/// Any more count with the rest of the file, so that memory does not grow with its size.
const MOST_POUS: usize = 100_000;
const POUS_NAMED: usize = 10;

/// What is to be told apart goes into different digests.
#[derive(Default)]
pub(super) struct Digests {
    /// All outside the POUs, but for the markup and the times.
    rest: Sha256,
    markup: Sha256,
    times: Sha256,
    /// The POUs, in their order and with their places.
    placed_pous: Sha256,
    /// By quoted name.
    pous: BTreeMap<String, Vec<[u8; 32]>>,
}

struct Open {
    /// With a mark for each child. Whether that is layout is only known at the end tag.
    text: Option<Sha256>,
    has_text: bool,
    has_space: bool,
    has_children: bool,
    keeps_space: bool,
    is_asset: bool,
    is_time: bool,
}

struct Pou {
    name: String,
    depth: usize,
    digest: Sha256,
}

struct Pass {
    kind: Option<Kind>,
    digests: Digests,
    open: Vec<Open>,
    pou: Option<Pou>,
    pou_count: usize,
    /// How many tags outside the POUs have come.
    place: u64,
}

impl Digests {
    /// `None` if it is not well-formed XML.
    pub fn read(node: &Node, limits: &Limits) -> opc::Result<Option<Self>> {
        let mut source = node.content.reader()?;
        let mut reader = Reader::new(&mut source, node.name.as_str(), limits.into())?;
        let digests = Self::default();
        let mut pass = Pass {
            kind: node.kind(),
            digests,
            open: Vec::new(),
            pou: None,
            pou_count: 0,
            place: 0,
        };
        match pass.run(&mut reader).map_err(|error| *error) {
            Ok(()) => Ok(Some(pass.digests)),
            Err(XmlError::Malformed { .. }) => Ok(None),
            Err(XmlError::Fatal(error)) => Err(error.into()),
        }
    }

    pub fn compare(&self, new: &Self) -> Content {
        let differs = |digest: fn(&Self) -> &Sha256| {
            digest(self).clone().finalize() != digest(new).clone().finalize()
        };
        let mut details = self.compare_pous(new);
        if differs(|all| &all.rest) {
            if details.is_empty() {
                let has_pous = !self.pous.is_empty();
                return Content::Other(has_pous.then(|| "differs outside its POUs".to_owned()));
            }
            details.push("differs outside its POUs too".to_owned());
        } else if details.is_empty() && differs(|all| &all.placed_pous) {
            details.push("the POUs are in another order".to_owned());
        }
        if differs(|all| &all.markup) {
            details.push("comments or processing instructions differ".to_owned());
        }
        if !details.is_empty() {
            return Content::Other(Some(details.join("; ")));
        }
        Content::FormOnly(BTreeSet::from_iter(
            differs(|all| &all.times).then_some(Form::TimeOfExport),
        ))
    }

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
            all => {
                let named = names[..POUS_NAMED].join(", ");
                format!("POUs {named} and {} more {change}", all - POUS_NAMED)
            }
        };
        by_change.into_iter().map(describe).collect()
    }
}

/// No XML text holds a byte below the tab, so those are free to keep words apart.
fn add(digest: &mut Sha256, mark: u8, words: &[&str]) {
    digest.update([mark]);
    for word in words {
        digest.update(word);
        digest.update([0]);
    }
}

const START: u8 = 1;
const ATTRIBUTE: u8 = 2;
const TEXT: u8 = 3;
const END: u8 = 4;

impl Pass {
    fn run(&mut self, reader: &mut Reader) -> XmlResult<()> {
        loop {
            reader.read_pieces(&mut |piece| {
                self.take(piece);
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

    fn take(&mut self, piece: Piece) {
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
        let open = Open {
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
            self.pou = Some(Pou { name, depth: self.open.len(), digest: Sha256::new() });
            self.pou_count += 1;
        }
        self.place += u64::from(self.pou.is_none());

        let digest = self.pou.as_mut().map_or(&mut self.digests.rest, |pou| &mut pou.digest);
        add(digest, START, &[reader.namespace(), reader.local_name()]);
        let is_header = is_plcopen
            && self.open.len() == 2
            && matches!(name, "fileHeader" | "contentHeader" | "FileHeader" | "ContentHeader");
        let mut attributes: Vec<_> = reader.attributes().collect();
        attributes
            .sort_unstable_by_key(|attribute| (attribute.namespace(), attribute.local_name()));
        for attribute in attributes {
            let value = attribute.value();
            let meant = reader.namespace_in(&value).unwrap_or_default();
            let words = [attribute.namespace(), attribute.local_name(), &value, meant];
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
