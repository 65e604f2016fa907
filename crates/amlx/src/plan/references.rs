//! Deciding which references of a document have to be rewritten, and how they are spelt then.

use std::io::{self, BufRead, Read};
use std::sync::Arc;

use amlx_text::quoted;
use amlx_xml::{Edit, splice, splice_bytes};
use opc::toolkit::Compressor;
use opc::uri::{path_of, resolve_path};

use crate::graph::{Graph, Node};
use crate::load::Rewritten;
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, Outside, is_rooted, keeps_root, spell, suffix, unquoted};
use crate::scan::{Document, RawReference, ScanSettings, Symbol, Syntax, scan};
use crate::{Change, ChangeKind, ReadOptions, Result};

/// How references are to be spelt. A rewrite changes the bytes of that value and no others.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReferenceStyle {
    /// References stay as they are, unless they would no longer find their file.
    #[default]
    Keep,
    /// References are relative to their document. That works in a container and in a folder.
    Relative,
    /// References start at the package root, as Aml.Engine's validator asks.
    Rooted,
}

impl ReferenceStyle {
    /// Every style.
    pub const ALL: &[Self] = &[Self::Keep, Self::Relative, Self::Rooted];

    /// Returns the name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Keep => "keep",
            Self::Relative => "relative",
            Self::Rooted => "rooted",
        }
    }
}

/// The changes to the text of one document.
#[derive(Default)]
pub(crate) struct Rewrites {
    /// The edits, in the order of the text.
    pub edits: Vec<Edit>,
    /// How many needed references stay as they are although only a lenient reader follows them.
    pub non_portable: u64,
}

/// Finds the edits that make each reference of a document lead where its link does, in the given style.
///
/// If `corrects` is set, defects of XML and needed references that only a lenient reader follows are corrected too.
pub(crate) fn rewrites(
    graph: &Graph,
    node: &Node,
    style: ReferenceStyle,
    corrects: bool,
    changes: &mut Vec<Change>,
) -> Rewrites {
    let mut rewrites = Rewrites::default();
    let Some(document) = node.document() else { return rewrites };
    if corrects {
        rewrites.edits.extend_from_slice(&document.rare_details().repairs);
    }
    if style == ReferenceStyle::Keep
        && !graph.is_rearranged()
        && node.links.iter().all(|link| link.quirk().is_none() && link.expected().is_none())
    {
        return rewrites;
    }
    let mut record =
        |detail: String| changes.push(Change::new(ChangeKind::Reference, &node.name, detail));
    let mut rewriter =
        ReferenceRewriter { graph, node, document, style, corrects, drops_bases: false };
    // A new spelling starts from the document. So if a reference under an `xml:base` changes, all bases have to go.
    if rewriter.changes_reference_under_base() {
        rewriter.drops_bases = true;
        record("`xml:base` is now part of each reference".to_owned());
        for range in &document.rare_details().bases {
            rewrites.edits.push(Edit { range: range.clone(), text: "".into() });
        }
    }

    let mut spellings = vec![Spellings::default(); node.links.len()];
    for (reference, value, link) in node.references() {
        let is_needed = reference.kind.is_needed();
        let of_value = &mut spellings[reference.value as usize];
        let slot = if is_needed { &mut of_value.needed } else { &mut of_value.optional };
        let spelling = slot.get_or_insert_with(|| {
            let uri = rewriter.respell(reference)?;
            let new = document.spelling(&uri);
            record(format!("{} -> {}", quoted(value), quoted(&new)));
            Some(document.escaped(&new))
        });
        if let Some(new) = spelling {
            rewrites.edits.push(Edit { range: reference.range(), text: new.clone() });
        } else if is_needed && link.quirk().is_some() {
            rewrites.non_portable += 1;
        }
    }
    rewrites.edits.sort_by_key(|edit| edit.range.start);
    rewrites
}

/// The new text for a value, or `None` if the value stays as it is.
type NewText = Option<Arc<str>>;

/// What has been decided for one value so far. The value may be in a needed and in an optional
/// reference, and the two decisions may differ.
#[derive(Clone, Default)]
struct Spellings {
    needed: Option<NewText>,
    optional: Option<NewText>,
}

/// Returns a reader for the bytes of a document with the edits applied.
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

/// Compresses a document with its edits, and scans the same bytes for the checker.
pub(crate) fn rewrite_and_scan(
    graph: &Graph,
    id: PartId,
    edits: &[Edit],
    compressor: &Compressor,
    read: &ReadOptions,
) -> Result<Rewritten> {
    let node = &graph[id];
    let size = node.content.size();
    read.progress.expect(size);
    let mut old = read.progress.watch(node.content.reader()?);
    let mut new = rewritten(node.syntax(), &mut old, edits)?;
    let settings = ScanSettings {
        part: &node.name,
        expected: node.scanned_as(),
        uri_types: node.caex().map_or(&[], |caex| &caex.uri_types),
        depth: graph.depth(),
        limits: &read.limits,
    };
    let (content, scanned) =
        compressor.compress_stream(&mut new, size, |bytes| scan(bytes, settings))?;
    Ok(Rewritten { id, content, scan: scanned? })
}

/// Spells the references of one document.
struct ReferenceRewriter<'a> {
    graph: &'a Graph,
    node: &'a Node,
    document: &'a Document,
    style: ReferenceStyle,
    /// Whether needed references that only a lenient reader follows are rewritten.
    corrects: bool,
    /// Whether the `xml:base` attributes are removed from the document.
    drops_bases: bool,
}

impl ReferenceRewriter<'_> {
    fn changes_reference_under_base(&self) -> bool {
        self.document.references.iter().any(|reference| {
            self.document.base_of(reference.value).is_some() && self.respell(reference).is_some()
        })
    }

    /// Returns the new spelling as a URI reference, or `None` if the reference stays as it is.
    fn respell(&self, reference: &RawReference) -> Option<String> {
        let value = reference.value;
        let link = &self.node.links[value as usize];
        let is_needed = reference.kind.is_needed();
        let loses_base = self.drops_bases && self.document.base_of(value).is_some();
        let respelt = match link.file() {
            Some(target) if self.graph[target].is_removed() => {
                let missing = Link::Missing { expected: Some(self.graph[target].name.clone()) };
                self.respell_without_part(value, &missing, false)
            }
            Some(target) => {
                self.respell_to_part(value, target, self.corrects && is_needed, loses_base)
            }
            None if is_needed => self.respell_without_part(value, link, self.graph.is_rearranged()),
            // A default value often names no real file, so it is changed only if it would find another one.
            None if reference.kind.means_own_file() => {
                self.respell_without_part(value, link, false)
            }
            None => None,
        };
        let new = match respelt {
            Some(new) => new,
            None if loses_base => self.document.uri(value).into_owned(),
            None => return None,
        };
        // A bare name that is also the ID of an object would mean that object.
        if self.node.caex().is_some_and(|caex| caex.ids.contains(&new)) {
            return Some(format!("./{new}"));
        }
        Some(new)
    }

    /// Returns the new spelling of a value whose link leads to `target`, if the value needs one.
    fn respell_to_part(
        &self,
        value: Symbol,
        target: PartId,
        corrects: bool,
        loses_base: bool,
    ) -> Option<String> {
        let Self { graph, node, document, style, .. } = *self;
        let link = &node.links[value as usize];
        // This is where the unchanged text would lead in the result.
        let as_written = if graph.is_rearranged() {
            &graph.resolve_value(&node.name, document, value)
        } else {
            link
        };
        let uri = document.uri(value);
        let rooted = match style {
            ReferenceStyle::Keep => keeps_root(&uri, link.quirk()),
            ReferenceStyle::Relative => false,
            ReferenceStyle::Rooted => true,
        };
        let misses_target = as_written.file() != Some(target);
        let has_unwanted_quirk = as_written.quirk().is_some()
            && (corrects || style != ReferenceStyle::Keep || as_written.quirk() != link.quirk());
        let has_other_style = style != ReferenceStyle::Keep && is_rooted(&uri) != rooted;
        if misses_target || has_unwanted_quirk || has_other_style || loses_base {
            return Some(spell(&node.name, &graph[target].name, &suffix(&uri, link), rooted));
        }
        None
    }

    /// Returns the new spelling of a value that leads to no part, if the value needs one.
    ///
    /// Such a value must not find another part of a similar name. If `keeps_place` is set, the value
    /// also has to name the same place after a move.
    fn respell_without_part(
        &self,
        value: Symbol,
        link: &Link<PartId>,
        keeps_place: bool,
    ) -> Option<String> {
        let Self { graph, node, document, .. } = *self;
        let uri = &*document.uri(value);
        match link {
            Link::Missing { expected: Some(expected) } => {
                let as_written = graph.resolve_value(&node.name, document, value);
                let finds_other_part = as_written.file().is_some();
                let names_other_place = keeps_place && as_written != *link;
                if !finds_other_part && !names_other_place {
                    return None;
                }
                // A reference from the root is also tried from its document, where it may find another part.
                let rooted = is_rooted(uri) && !finds_other_part;
                Some(spell(&node.name, expected, &suffix(uri, link), rooted))
            }
            Link::Outside(Outside::Climbs(levels)) if !is_rooted(uri) => {
                let former = node.former_name.as_ref()?;
                if former.folder() == node.name.folder() {
                    return None;
                }
                let above = resolve_path(former.folder(), path_of(unquoted(uri))).name?;
                let climb = "../".repeat(node.name.ancestors().count() + levels);
                Some(format!("{climb}{}{}", above.item_name(), suffix(uri, link)))
            }
            _ => None,
        }
    }
}
