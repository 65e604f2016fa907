//! Which references have to be spelt anew, and how.

use std::sync::Arc;

use opc::internal::{path_of, quoted, resolve_path};
use opc::xml::Edit;

use crate::graph::Graph;
use crate::graph::Node;
use crate::names::PartId;
use crate::resolve::{Link, Outside, is_rooted, keeps_root, spell, suffix, unquoted};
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
    if let Some(document) = node.document.as_ref().filter(|_| mends) {
        rewrites.edits.extend_from_slice(&document.mends);
    }
    if style == ReferenceStyle::Keep
        && !graph.is_rearranged()
        && node.links.iter().all(|link| link.quirk().is_none())
    {
        return rewrites;
    }
    // A value may stand in a needed and in an optional reference, and the answers may differ.
    let mut spellings: Vec<[Option<Option<Arc<str>>>; 2]> = vec![[None, None]; node.links.len()];
    for (mention, value, link) in node.mentions() {
        let is_needed = mention.kind.is_needed();
        let spelling = spellings[mention.value as usize][usize::from(is_needed)]
            .get_or_insert_with(|| {
                let new = match link {
                    Link::Inside { .. } => {
                        respell_found(graph, node, (value, link), style, mends && is_needed)
                    }
                    _ => respell_lost(graph, node, value, link).filter(|_| is_needed && !mends),
                }?;
                // A bare name that is also the ID of an object would mean that object.
                let new = if node.caex().is_some_and(|caex| caex.ids.contains(&new)) {
                    format!("./{new}")
                } else {
                    new
                };
                changes.push(Change::new(
                    ChangeKind::Reference,
                    &node.name,
                    format!("{} -> {}", quoted(value), quoted(&new)),
                ));
                Some(opc::xml::escape(&new).into())
            });
        match spelling {
            Some(new) => rewrites.edits.push(Edit { range: mention.range(), text: new.clone() }),
            None => rewrites.non_portable += u64::from(is_needed && link.quirk().is_some()),
        }
    }
    rewrites.edits.sort_by_key(|edit| edit.range.start);
    rewrites
}

fn respell_found(
    graph: &Graph,
    node: &Node,
    (value, link): (&str, &Link<PartId>),
    style: ReferenceStyle,
    mends: bool,
) -> Option<String> {
    let Link::Inside { file, quirk, .. } = link else { return None };
    let target = Some(&graph[*file]).filter(|target| !target.is_removed)?;
    let now = if graph.is_rearranged() { &graph.resolve_known(&node.name, value) } else { link };
    let rooted = match style {
        ReferenceStyle::Keep => keeps_root(value, *quirk),
        ReferenceStyle::Relative => false,
        ReferenceStyle::Rooted => true,
    };
    let is_lost = now.file() != Some(*file);
    let is_lenient =
        now.quirk().is_some() && (mends || style != ReferenceStyle::Keep || now.quirk() != *quirk);
    let has_other_style = style != ReferenceStyle::Keep && is_rooted(value) != rooted;
    (is_lost || is_lenient || has_other_style)
        .then(|| spell(&node.name, &target.name, &suffix(value, link), rooted))
}

/// A reference to something that is not there still means the same place after a move.
fn respell_lost(graph: &Graph, node: &Node, value: &str, link: &Link<PartId>) -> Option<String> {
    match link {
        Link::Missing { expected: Some(expected) } if graph.is_rearranged() => {
            let now = graph.resolve_known(&node.name, value);
            let is_same = now == *link
                || now.file().is_some_and(|file| {
                    graph.names().get(expected) == Some(file) || node.former_name.is_none()
                });
            (!is_same).then(|| spell(&node.name, expected, &suffix(value, link), is_rooted(value)))
        }
        Link::Outside(Outside::Climbs(levels)) if !is_rooted(value) => {
            let former =
                node.former_name.as_ref().filter(|former| former.folder() != node.name.folder())?;
            let above = resolve_path(former.folder(), path_of(unquoted(value))).name?;
            let climb = "../".repeat(node.name.ancestors().count() + levels);
            Some(format!("{climb}{}{}", above.item_name(), suffix(value, link)))
        }
        _ => None,
    }
}
