//! Which references have to be spelt anew, and how.

use std::io::{self, BufRead, Read};
use std::sync::Arc;

use amlx_text::quoted;
use amlx_xml::{Edit, splice, splice_bytes};
use opc::uri::{path_of, resolve_path};

use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, Outside, is_rooted, keeps_root, spell, suffix, unquoted};
use crate::scan::{Document, RawReference, Symbol, Syntax};
use crate::{Change, ChangeKind};

/// How references are to be spelt. A rewrite changes the bytes of that value and no others.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReferenceStyle {
    /// As they are, unless they would no longer find their file.
    #[default]
    Keep,
    /// Relative to their document, which works in a container and in a folder.
    Relative,
    /// From the package root, which Aml.Engine's validator asks for.
    Rooted,
}

impl ReferenceStyle {
    /// Every style.
    pub const ALL: &[Self] = &[Self::Keep, Self::Relative, Self::Rooted];

    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Keep => "keep",
            Self::Relative => "relative",
            Self::Rooted => "rooted",
        }
    }
}

#[derive(Default)]
pub(crate) struct Rewrites {
    pub edits: Vec<Edit>,
    /// How many needed references stay as they are although only a lenient reader follows them.
    pub non_portable: u64,
}

pub(crate) fn rewrites(
    graph: &Graph,
    node: &Node,
    style: ReferenceStyle,
    mends: bool,
    changes: &mut Vec<Change>,
) -> Rewrites {
    let mut rewrites = Rewrites::default();
    let Some(document) = node.document() else { return rewrites };
    if mends {
        rewrites.edits.extend_from_slice(&document.rare_details().mends);
    }
    if style == ReferenceStyle::Keep
        && !graph.is_rearranged()
        && node.links.iter().all(|link| link.quirk().is_none() && link.expected().is_none())
    {
        return rewrites;
    }
    let mut speller = Speller { graph, node, document, style, mends, drops_bases: false };
    // New spellings start from the document, so one under an `xml:base` takes all bases away.
    let is_based = |reference: &&RawReference| document.base_of(reference.value).is_some();
    speller.drops_bases = document
        .references
        .iter()
        .filter(is_based)
        .any(|reference| speller.respell(reference).is_some());
    if speller.drops_bases {
        changes.push(Change::new(
            ChangeKind::Reference,
            &node.name,
            "`xml:base` is now part of each reference",
        ));
        rewrites.edits.extend(
            document
                .rare_details()
                .bases
                .iter()
                .map(|range| Edit { range: range.clone(), text: "".into() }),
        );
    }

    // A value may stand in a needed and in an optional reference, and the answers may differ.
    let mut spellings: Vec<[Option<Option<Arc<str>>>; 2]> = vec![[None, None]; node.links.len()];
    for (reference, value, link) in node.references() {
        let is_needed = reference.kind.is_needed();
        let spelling = spellings[reference.value as usize][usize::from(is_needed)]
            .get_or_insert_with(|| {
                let new = speller.respell(reference)?;
                let new = document.spelling(&new);
                changes.push(Change::new(
                    ChangeKind::Reference,
                    &node.name,
                    format!("{} -> {}", quoted(value), quoted(&new)),
                ));
                Some(document.escaped(&new))
            });
        match spelling {
            Some(new) => rewrites.edits.push(Edit { range: reference.range(), text: new.clone() }),
            None => rewrites.non_portable += u64::from(is_needed && link.quirk().is_some()),
        }
    }
    rewrites.edits.sort_by_key(|edit| edit.range.start);
    rewrites
}

/// A document's bytes with edits applied.
pub(crate) fn rewritten<'a>(
    syntax: Syntax,
    source: &'a mut dyn BufRead,
    edits: &'a [Edit],
) -> io::Result<Box<dyn Read + 'a>> {
    Ok(if syntax == Syntax::Xml {
        Box::new(splice(source, edits)?)
    } else {
        Box::new(splice_bytes(source, edits)?)
    })
}

struct Speller<'a> {
    graph: &'a Graph,
    node: &'a Node,
    document: &'a Document,
    style: ReferenceStyle,
    mends: bool,
    drops_bases: bool,
}

impl Speller<'_> {
    /// The new spelling as a URI reference, if it needs one.
    fn respell(&self, reference: &RawReference) -> Option<String> {
        let (link, is_needed) =
            (&self.node.links[reference.value as usize], reference.kind.is_needed());
        let loses_base = self.drops_bases && self.document.base_of(reference.value).is_some();
        let uri = self.document.uri(reference.value);
        let new = match link {
            Link::Inside { file, .. } if self.graph[*file].is_removed() => {
                let lost = Link::Missing { expected: Some(self.graph[*file].name.clone()) };
                self.respell_lost(reference.value, &lost, false)
            }
            Link::Inside { .. } => {
                self.respell_found(reference.value, link, self.mends && is_needed, loses_base)
            }
            _ if is_needed => self.respell_lost(reference.value, link, self.graph.is_rearranged()),
            _ => None,
        };
        let new = new.or_else(|| loses_base.then(|| uri.into_owned()))?;
        // A bare name that is also the ID of an object would mean that object.
        Some(if self.node.caex().is_some_and(|caex| caex.ids.contains(&new)) {
            format!("./{new}")
        } else {
            new
        })
    }

    fn respell_found(
        &self,
        symbol: Symbol,
        link: &Link<PartId>,
        mends: bool,
        loses_base: bool,
    ) -> Option<String> {
        let Self { graph, node, document, style, .. } = *self;
        let Link::Inside { file, quirk, .. } = link else { return None };
        let target = &graph[*file];
        let now = if graph.is_rearranged() {
            &graph.resolve_value(&node.name, document, symbol)
        } else {
            link
        };
        let uri = document.uri(symbol);
        let rooted = match style {
            ReferenceStyle::Keep => keeps_root(&uri, *quirk),
            ReferenceStyle::Relative => false,
            ReferenceStyle::Rooted => true,
        };
        let is_lost = now.file() != Some(*file);
        let is_lenient = now.quirk().is_some()
            && (mends || style != ReferenceStyle::Keep || now.quirk() != *quirk);
        let has_other_style = style != ReferenceStyle::Keep && is_rooted(&uri) != rooted;
        (is_lost || is_lenient || has_other_style || loses_base)
            .then(|| spell(&node.name, &target.name, &suffix(&uri, link), rooted))
    }

    /// A reference to something that is not there must not find a namesake. If it `keeps_place`, it also
    /// means the same place after a move.
    fn respell_lost(
        &self,
        symbol: Symbol,
        link: &Link<PartId>,
        keeps_place: bool,
    ) -> Option<String> {
        let Self { graph, node, document, .. } = *self;
        let value = &*document.uri(symbol);
        match link {
            Link::Missing { expected: Some(expected) } => {
                let now = graph.resolve_value(&node.name, document, symbol);
                // A reference from the root is also tried from its document, where it may meet a namesake.
                let rooted = is_rooted(value) && now.file().is_none();
                let is_astray = now.file().is_some() || (keeps_place && now != *link);
                is_astray.then(|| spell(&node.name, expected, &suffix(value, link), rooted))
            }
            Link::Outside(Outside::Climbs(levels)) if !is_rooted(value) => {
                let former = node
                    .former_name
                    .as_ref()
                    .filter(|former| former.folder() != node.name.folder())?;
                let above = resolve_path(former.folder(), path_of(unquoted(value))).name?;
                let climb = "../".repeat(node.name.ancestors().count() + levels);
                Some(format!("{climb}{}{}", above.item_name(), suffix(value, link)))
            }
            _ => None,
        }
    }
}
