//! Making references lead to another part.

use amlx_text::{fold, quoted};
use percent_encoding::percent_decode_str;

use super::missing_targets::remove_relationships_to;
use super::{EditOptions, Revision, no_such_part};
use crate::graph::Graph;
use crate::naming::names::PartId;
use crate::naming::pattern::names_meant;
use crate::naming::resolve::{Link, Quirk, split_fragment, unquoted};

use crate::{Error, Input, Outcome, PartName, Result};

/// The file that references are to lead away from.
struct OldTarget {
    /// The part that the user has named, if there is one.
    part: Option<PartId>,
    /// The missing parts that the user may mean.
    names: Vec<PartName>,
    /// The place outside that the user may mean, in the form of [`comparable`].
    location: String,
}

/// Makes each reference to `old` lead to the part `new`. Fragments stay, and no part is added or removed.
///
/// `old` is a part, the path of a missing one, or a place outside. Only if it is none of these, it is
/// compared with references as they are written.
///
/// ```
/// use amlx::{Input, PackOptions, Verdict};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("plant.amlx");
/// let plant = r#"<CAEXFile><ExternalReference Path="old.aml" Alias="Lib"/></CAEXFile>"#;
/// let files = Input::files([("plant.aml", plant), ("new.aml", "<CAEXFile/>")]);
/// amlx::pack([files], &path, &PackOptions::default().allow_missing(true))?;
///
/// let outcome = amlx::relink(&path, "old.aml", "new.aml", &Default::default())?;
/// assert_eq!(outcome.verdict(), Some(Verdict::SelfContained));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Fails if `new` is no part or nothing refers to `old`, and as [every edit](EditOptions#errors) can.
pub fn relink(
    container: impl Into<Input>,
    old: &str,
    new: &str,
    options: &EditOptions,
) -> Result<Outcome> {
    let mut edit = Revision::open_whole(&container.into(), options)?;
    let graph = edit.editor.loader().graph_mut();
    let target = graph.names().find_typed(new).ok_or_else(|| no_such_part(new))?;
    let wanted = OldTarget {
        part: graph.names().find_typed(old),
        names: names_meant(old).collect(),
        location: comparable(old),
    };

    let mut forgotten = Vec::new();
    let by_target = |value: &str, link: &Link<PartId>| wanted.is_target_of(value, link);
    let as_written = |value: &str, _: &Link<PartId>| {
        wanted.part.is_none() && comparable(value) == wanted.location
    };
    if !redirect(graph, target, by_target, &mut forgotten)
        && !redirect(graph, target, as_written, &mut forgotten)
    {
        return Err(Error::Usage(format!("nothing refers to {}", quoted(old))));
    }
    edit.editor.loader().explore()?;
    edit.finish_with(|graph| remove_relationships_to(graph, |name| forgotten.contains(name)))
}

impl OldTarget {
    fn is_target_of(&self, value: &str, link: &Link<PartId>) -> bool {
        match link {
            Link::Inside { file, .. } => self.part == Some(*file),
            Link::Missing { expected: Some(name) } => {
                self.names.iter().any(|meant| meant.folded() == name.folded())
            }
            Link::Outside(_) => comparable(value) == self.location,
            Link::Missing { expected: None } | Link::NotAFile => false,
        }
    }
}

/// Returns the path of a value without its fragment, escapes, letter case and backslashes.
fn comparable(value: &str) -> String {
    fold(&percent_decode_str(split_fragment(unquoted(value)).0).decode_utf8_lossy())
        .replace('\\', "/")
}

/// Makes the references and external Targets that are meant lead to `target`. Returns false if there are none.
///
/// `forgotten` gets the missing parts that are no longer referred to.
fn redirect(
    graph: &mut Graph,
    target: PartId,
    is_meant: impl Fn(&str, &Link<PartId>) -> bool,
    forgotten: &mut Vec<PartName>,
) -> bool {
    let mut meant = Vec::new();
    for (id, node) in graph.live() {
        for (reference, value, link) in
            node.references().filter(|&(_, value, link)| is_meant(value, link))
        {
            forgotten.extend(link.expected().cloned());
            meant.push((id, reference.value as usize, leading_to(target, value, link)));
        }
    }
    let mut has_any = !meant.is_empty();
    for (id, value, link) in meant {
        graph[id].links[value] = link;
    }
    for external in graph
        .external_targets_mut()
        .iter_mut()
        .filter(|external| is_meant(&external.value, &external.link))
    {
        external.link =
            Link::Inside { file: target, fragment: None, quirk: Some(Quirk::Redirected) };
        has_any = true;
    }
    forgotten.dedup();
    graph.set_rearranged();
    has_any
}

/// Returns a link to `file` that keeps the fragment of the old link.
fn leading_to(file: PartId, value: &str, old: &Link<PartId>) -> Link<PartId> {
    match old {
        Link::Inside { fragment, quirk, .. } => {
            Link::Inside { file, fragment: fragment.clone(), quirk: *quirk }
        }
        _ => {
            let fragment = split_fragment(unquoted(value)).1.filter(|text| !text.is_empty());
            Link::Inside { file, fragment: fragment.map(Box::from), quirk: None }
        }
    }
}
