//! Which part of the new side is which of the old one, and how the two differ.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::OnceLock;

use rayon::prelude::*;

use super::comparison::Content;
use super::{Comparison, Difference, DifferenceKind};
use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::{MediaType, Result, Role};

pub(super) struct Side<'a> {
    pub id: PartId,
    pub node: &'a Node,
    content_type: Option<MediaType>,
    /// Those under which other documents include it.
    aliases: BTreeSet<&'a str>,
    fingerprint: OnceLock<Vec<u8>>,
}

/// A part as it was and as it is.
pub(super) struct Pair<'a> {
    pub before: Option<Side<'a>>,
    pub after: Option<Side<'a>>,
    pub has_other_bytes: bool,
    /// Of one with other bytes, once those have been compared.
    pub content: Option<Content>,
}

/// Two parts may have one decoded name, so the number keeps them apart.
type Key = (String, PartId);
type Sides<'a> = BTreeMap<Key, Side<'a>>;

fn sides(graph: &Graph) -> Sides<'_> {
    let mut aliases: HashMap<PartId, BTreeSet<&str>> = HashMap::new();
    for node in graph.nodes() {
        for include in node.caex().into_iter().flat_map(|caex| &caex.header.includes) {
            if let Some(target) = include.path.and_then(|path| node.target_of(path)) {
                aliases.entry(target).or_default().insert(&include.alias);
            }
        }
    }
    let mut sides = Sides::new();
    for (id, node) in graph.nodes().iter().enumerate() {
        let content_type = node
            .content_type
            .clone()
            .or_else(|| (!graph.has_package_xml()).then(|| node.fitting_type()));
        let aliases = aliases.remove(&id).unwrap_or_default();
        sides.insert(
            (node.name.to_path().into_owned(), id),
            Side { id, node, content_type, aliases, fingerprint: OnceLock::new() },
        );
    }
    sides
}

impl Side<'_> {
    fn fingerprint(&self) -> Result<&[u8]> {
        if let Some(known) = self.fingerprint.get() {
            return Ok(known);
        }
        let fingerprint = self.node.content.fingerprint()?;
        Ok(self.fingerprint.get_or_init(|| fingerprint))
    }
}

pub(super) fn pairs<'a>(old: &'a Graph, new: &'a Graph) -> Result<Vec<Pair<'a>>> {
    let (mut old, mut new) = (sides(old), sides(new));
    let by_name = |side: &Side| Some(side.node.name.as_str().as_bytes().to_vec());
    // A folder and a container agree however the container escapes its names.
    let by_path = |side: &Side| Some(side.node.name.to_path().as_bytes().to_vec());
    let mut pairs = pair_off(&mut old, &mut new, by_name);
    pairs.extend(pair_off(&mut old, &mut new, by_path));

    // What is left on both sides was renamed if it has the same bytes, or else the same file name:
    // a document that moves has its references rewritten.
    if !old.is_empty() && !new.is_empty() {
        old.par_iter().chain(&new).try_for_each(|(_, side)| side.fingerprint().map(drop))?;
    }
    let by_content =
        |side: &Side| side.fingerprint.get().filter(|_| side.node.content.size() > 0).cloned();
    let by_file_name =
        |side: &Side| Some(side.node.name.file_name().to_ascii_lowercase().into_bytes());
    pairs.extend(pair_off(&mut old, &mut new, by_content));
    pairs.extend(pair_off(&mut old, &mut new, by_file_name));
    if let Some((before, after)) = only_root(&old).zip(only_root(&new)) {
        pairs.push(Pair::new(old.remove(&before), new.remove(&after)));
    }
    // A library that has its version in its file name is known by what it defines, or by its alias.
    let by_libraries = |side: &Side| joined(&side.node.caex()?.classes.library_names().collect());
    let by_aliases = |side: &Side| side.node.caex().and_then(|_| joined(&side.aliases));
    pairs.extend(pair_off(&mut old, &mut new, by_libraries));
    pairs.extend(pair_off(&mut old, &mut new, by_aliases));
    pairs.extend(new.into_values().map(|after| Pair::new(None, Some(after))));
    pairs.extend(old.into_values().map(|before| Pair::new(Some(before), None)));

    pairs.par_iter_mut().try_for_each(Pair::compare_bytes)?;
    pairs.sort_by_cached_key(|pair| {
        pair.after.as_ref().or(pair.before.as_ref()).map(|side| side.node.name.to_string())
    });
    Ok(pairs)
}

fn joined(names: &BTreeSet<&str>) -> Option<Vec<u8>> {
    (!names.is_empty()).then(|| names.iter().flat_map(|name| name.bytes().chain([0])).collect())
}

/// Or the one document that the user has named.
fn only_root(sides: &Sides) -> Option<Key> {
    let is_root = |node: &Node| node.role == Role::Root || (node.is_input() && node.role.is_caex());
    let mut roots = sides.iter().filter(|(_, side)| is_root(side.node));
    roots.next().filter(|_| roots.next().is_none()).map(|(path, _)| path.clone())
}

/// Takes out the parts that share a key, where both sides have equally many with it.
fn pair_off<'a>(
    old: &mut Sides<'a>,
    new: &mut Sides<'a>,
    key: impl Fn(&Side) -> Option<Vec<u8>>,
) -> Vec<Pair<'a>> {
    let mut groups: HashMap<Vec<u8>, [Vec<Key>; 2]> = HashMap::new();
    for (index, sides) in [&*old, &*new].into_iter().enumerate() {
        for (path, side) in sides {
            if let Some(key) = key(side) {
                groups.entry(key).or_default()[index].push(path.clone());
            }
        }
    }
    let mut pairs = Vec::new();
    for [before, after] in
        groups.into_values().filter(|[before, after]| before.len() == after.len())
    {
        pairs.extend(
            before
                .iter()
                .zip(&after)
                .map(|(before, after)| Pair::new(old.remove(before), new.remove(after))),
        );
    }
    pairs
}

impl<'a> Pair<'a> {
    fn new(before: Option<Side<'a>>, after: Option<Side<'a>>) -> Self {
        Self { before, after, has_other_bytes: false, content: None }
    }

    fn compare_bytes(&mut self) -> Result<()> {
        if let (Some(before), Some(after)) = (&self.before, &self.after) {
            self.has_other_bytes = before.node.content.is_known_to_differ(&after.node.content) || {
                let (old, new) = rayon::join(|| before.fingerprint(), || after.fingerprint());
                old? != new?
            };
        }
        Ok(())
    }

    pub fn difference(&self) -> Option<Difference> {
        let size = |side: &Side| side.node.content.size();
        let (kind, detail) = match (&self.before, &self.after) {
            (Some(before), Some(after)) => {
                let type_of = |side: &Side| {
                    side.content_type.as_ref().map_or("none".to_owned(), MediaType::to_string)
                };
                let is_renamed = before.node.name.to_path() != after.node.name.to_path();
                let details = [
                    is_renamed.then(|| format!("was {}", before.node.name)),
                    self.has_other_bytes
                        .then(|| format!("{} -> {} bytes", size(before), size(after))),
                    (before.content_type != after.content_type)
                        .then(|| format!("{} -> {}", type_of(before), type_of(after))),
                ];
                let mut detail =
                    details.into_iter().flatten().reduce(|all, next| format!("{all}, {next}"))?;
                if let Some(more) = self.content.as_ref().and_then(Content::detail) {
                    detail = format!("{detail}; {more}");
                }
                (if is_renamed { DifferenceKind::Renamed } else { DifferenceKind::Changed }, detail)
            }
            (None, Some(after)) => (DifferenceKind::Added, format!("{} bytes", size(after))),
            (before, None) => {
                (DifferenceKind::Removed, format!("{} bytes", size(before.as_ref()?)))
            }
        };
        let named = |side: &Option<Side>| {
            side.as_ref().map(|side| (side.node.name.clone(), side.node.content.clone()))
        };
        let sides = [named(&self.before), named(&self.after)];
        Some(Difference::of_part(kind, sides, detail, self.comparison()))
    }

    fn comparison(&self) -> Option<Comparison> {
        let has_other_type =
            self.before.as_ref()?.content_type != self.after.as_ref()?.content_type;
        match self.content.as_ref().map(Content::comparison) {
            None | Some(Comparison::FormOnly) if has_other_type => Some(Comparison::Other),
            comparison => comparison,
        }
    }

    /// Both sides, if their bytes differ.
    pub fn changed(&self) -> Option<[&Side<'a>; 2]> {
        self.has_other_bytes.then_some([self.before.as_ref()?, self.after.as_ref()?])
    }

    /// Whether objects may have come, gone or changed in it without being listed.
    pub fn may_hide_objects(&self) -> bool {
        let mut sides = [&self.before, &self.after].into_iter().flatten();
        let is_accounted_for = match (&self.before, &self.after, &self.content) {
            (None, ..) | (_, None, _) => false,
            (.., content) => matches!(content, None | Some(Content::Listed | Content::FormOnly(_))),
        };
        !is_accounted_for
            && sides.any(|side| side.node.caex().is_some() || side.node.is_container())
    }
}
