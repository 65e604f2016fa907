//! Pairs each part of the old side with a part of the new side, and describes how the two differ.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::OnceLock;

use rayon::prelude::*;

use super::comparison::ContentDifference;
use super::difference::NamedContent;
use super::sides::{Side, Sides};
use super::{Comparison, Difference, DifferenceKind};
use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::{MediaType, Result, Role};

/// A part on one side of the comparison.
pub(super) struct ComparedPart<'a> {
    pub id: PartId,
    pub node: &'a Node,
    content_type: Option<MediaType>,
    /// The aliases under which other documents include this part.
    aliases: BTreeSet<&'a str>,
    /// The digest of the bytes. It is computed on first use.
    fingerprint: OnceLock<Vec<u8>>,
}

/// The old and the new state of a part. An added or removed part has only one of the two.
pub(super) struct PartPair<'a> {
    pub old: Option<ComparedPart<'a>>,
    pub new: Option<ComparedPart<'a>>,
    has_other_bytes: bool,
    /// How the content differs. This is `None` if the bytes are the same, and until the content
    /// has been compared.
    pub content: Option<ContentDifference>,
}

/// The decoded name and the number of a part. Two parts may have the same decoded name, so the
/// number keeps them apart.
type Key = (String, PartId);

/// The parts of one side that have no partner yet.
type Unpaired<'a> = BTreeMap<Key, ComparedPart<'a>>;

fn parts_of(graph: &Graph) -> Unpaired<'_> {
    let mut aliases: HashMap<PartId, BTreeSet<&str>> = HashMap::new();
    for node in graph.nodes() {
        let Some(caex) = node.caex() else { continue };
        for include in &caex.header.includes {
            if let Some(target) = include.path.and_then(|path| node.target_of(path)) {
                aliases.entry(target).or_default().insert(&include.alias);
            }
        }
    }
    let mut parts = Unpaired::new();
    for (id, node) in graph.nodes().iter().enumerate() {
        let mut content_type = node.content_type.clone();
        if content_type.is_none() && !graph.has_package_xml() {
            // A loose file has the content type that packing would give it.
            content_type = Some(node.fitting_type());
        }
        let aliases = aliases.remove(&id).unwrap_or_default();
        parts.insert(
            (node.name.to_path().into_owned(), id),
            ComparedPart { id, node, content_type, aliases, fingerprint: OnceLock::new() },
        );
    }
    parts
}

impl ComparedPart<'_> {
    fn size(&self) -> u64 {
        self.node.content.size()
    }

    fn shown_type(&self) -> String {
        self.content_type.as_ref().map_or("none".to_owned(), MediaType::to_string)
    }

    fn named_content(&self) -> NamedContent {
        NamedContent { name: self.node.name.clone(), content: self.node.content.clone() }
    }

    fn fingerprint(&self) -> Result<&[u8]> {
        if let Some(fingerprint) = self.fingerprint.get() {
            return Ok(fingerprint);
        }
        let fingerprint = self.node.content.fingerprint()?;
        Ok(self.fingerprint.get_or_init(|| fingerprint))
    }
}

/// Pairs the parts of the two graphs, and compares their bytes. The pairs are sorted by the
/// newest name of their part.
pub(super) fn pairs(graphs: Sides<&Graph>) -> Result<Vec<PartPair<'_>>> {
    let mut unpaired = graphs.map(parts_of);
    let by_name = |part: &ComparedPart| Some(part.node.name.as_str().as_bytes().to_vec());
    // Decoded paths let a folder match a container, however the container escapes its names.
    let by_path = |part: &ComparedPart| Some(part.node.name.to_path().as_bytes().to_vec());
    let mut pairs = pair_by(&mut unpaired, by_name);
    pairs.extend(pair_by(&mut unpaired, by_path));
    pairs.extend(pair_renamed(&mut unpaired)?);
    pairs.extend(unpaired.new.into_values().map(|added| PartPair::new(None, Some(added))));
    pairs.extend(unpaired.old.into_values().map(|removed| PartPair::new(Some(removed), None)));

    pairs.par_iter_mut().try_for_each(PartPair::compare_bytes)?;
    pairs.sort_by_cached_key(|pair| {
        pair.new.as_ref().or(pair.old.as_ref()).map(|part| part.node.name.to_string())
    });
    Ok(pairs)
}

/// Takes the parts that were renamed out of `unpaired`, and returns them in pairs.
fn pair_renamed<'a>(unpaired: &mut Sides<Unpaired<'a>>) -> Result<Vec<PartPair<'a>>> {
    if unpaired.old.is_empty() || unpaired.new.is_empty() {
        return Ok(Vec::new());
    }
    let parts = unpaired.old.par_iter().chain(&unpaired.new);
    parts.try_for_each(|(_, part)| part.fingerprint().map(drop))?;
    let by_content = |part: &ComparedPart| {
        if part.node.content.size() == 0 {
            return None;
        }
        part.fingerprint.get().cloned()
    };
    let mut pairs = pair_by(unpaired, by_content);

    // A document that moves gets its references rewritten, so only its file name stays the same.
    let by_file_name =
        |part: &ComparedPart| Some(part.node.name.file_name().to_ascii_lowercase().into_bytes());
    pairs.extend(pair_by(unpaired, by_file_name));

    if let Some(old_root) = only_root(&unpaired.old)
        && let Some(new_root) = only_root(&unpaired.new)
    {
        pairs.push(PartPair::new(unpaired.old.remove(&old_root), unpaired.new.remove(&new_root)));
    }

    // A library may have its version in its file name. The libraries that the file defines, or
    // its alias, identify it.
    let by_libraries =
        |part: &ComparedPart| joined(&part.node.caex()?.classes.library_names().collect());
    let by_aliases = |part: &ComparedPart| {
        if part.node.caex().is_some() { joined(&part.aliases) } else { None }
    };
    pairs.extend(pair_by(unpaired, by_libraries));
    pairs.extend(pair_by(unpaired, by_aliases));
    Ok(pairs)
}

/// Joins names into one key. Returns `None` if there are no names.
fn joined(names: &BTreeSet<&str>) -> Option<Vec<u8>> {
    if names.is_empty() {
        return None;
    }
    Some(names.iter().flat_map(|name| name.bytes().chain([0])).collect())
}

/// Returns the key of the root, if there is exactly one. A document that the user has named
/// counts as a root.
fn only_root(parts: &Unpaired) -> Option<Key> {
    let is_root = |node: &Node| node.role == Role::Root || (node.is_input() && node.role.is_caex());
    let mut roots = parts.iter().filter(|(_, part)| is_root(part.node));
    let (key, _) = roots.next()?;
    if roots.next().is_some() {
        return None;
    }
    Some(key.clone())
}

/// Takes the parts with the same `feature` out of `unpaired`, and returns them in pairs. Parts
/// are paired only if both sides have the same number of parts with that feature.
fn pair_by<'a>(
    unpaired: &mut Sides<Unpaired<'a>>,
    feature: impl Fn(&ComparedPart) -> Option<Vec<u8>>,
) -> Vec<PartPair<'a>> {
    let mut groups: HashMap<Vec<u8>, Sides<Vec<Key>>> = HashMap::new();
    for side in Side::BOTH {
        for (key, part) in &unpaired[side] {
            if let Some(feature) = feature(part) {
                groups.entry(feature).or_default()[side].push(key.clone());
            }
        }
    }
    let mut pairs = Vec::new();
    for group in groups.into_values() {
        if group.old.len() != group.new.len() {
            continue;
        }
        for (old, new) in group.old.iter().zip(&group.new) {
            pairs.push(PartPair::new(unpaired.old.remove(old), unpaired.new.remove(new)));
        }
    }
    pairs
}

impl<'a> PartPair<'a> {
    fn new(old: Option<ComparedPart<'a>>, new: Option<ComparedPart<'a>>) -> Self {
        Self { old, new, has_other_bytes: false, content: None }
    }

    fn compare_bytes(&mut self) -> Result<()> {
        let Some(old) = &self.old else { return Ok(()) };
        let Some(new) = &self.new else { return Ok(()) };
        if old.node.content.is_known_to_differ(&new.node.content) {
            self.has_other_bytes = true;
            return Ok(());
        }
        let (old_digest, new_digest) = rayon::join(|| old.fingerprint(), || new.fingerprint());
        self.has_other_bytes = old_digest? != new_digest?;
        Ok(())
    }

    /// Returns how the part differs, or `None` if its name, bytes and content type are the same.
    pub fn difference(&self) -> Option<Difference> {
        let (kind, detail) = match (&self.old, &self.new) {
            (Some(old), Some(new)) => self.describe_change(old, new)?,
            (None, Some(new)) => (DifferenceKind::Added, format!("{} bytes", new.size())),
            (Some(old), None) => (DifferenceKind::Removed, format!("{} bytes", old.size())),
            (None, None) => return None,
        };
        let sides = Sides { old: &self.old, new: &self.new };
        let sides = sides.map(|part| part.as_ref().map(ComparedPart::named_content));
        Some(Difference::of_part(kind, sides, detail, self.comparison()))
    }

    /// Returns the kind and the detail of the difference for a part that both sides have.
    fn describe_change(
        &self,
        old: &ComparedPart,
        new: &ComparedPart,
    ) -> Option<(DifferenceKind, String)> {
        let mut kind = DifferenceKind::Changed;
        let mut details = Vec::new();
        if old.node.name.to_path() != new.node.name.to_path() {
            kind = DifferenceKind::Renamed;
            details.push(format!("was {}", old.node.name));
        }
        if self.has_other_bytes {
            details.push(format!("{} -> {} bytes", old.size(), new.size()));
        }
        if old.content_type != new.content_type {
            details.push(format!("{} -> {}", old.shown_type(), new.shown_type()));
        }
        if details.is_empty() {
            return None;
        }
        let mut detail = details.join(", ");
        if let Some(about_content) = self.content.as_ref().and_then(ContentDifference::detail) {
            detail = format!("{detail}; {about_content}");
        }
        Some((kind, detail))
    }

    fn comparison(&self) -> Option<Comparison> {
        let has_other_type = self.old.as_ref()?.content_type != self.new.as_ref()?.content_type;
        let comparison = self.content.as_ref().map(ContentDifference::comparison);
        if has_other_type && matches!(comparison, None | Some(Comparison::FormOnly)) {
            return Some(Comparison::Other);
        }
        comparison
    }

    /// Returns the old and the new part, if their bytes differ.
    pub fn changed(&self) -> Option<Sides<&ComparedPart<'a>>> {
        if !self.has_other_bytes {
            return None;
        }
        Some(Sides { old: self.old.as_ref()?, new: self.new.as_ref()? })
    }

    /// Returns whether the bytes differ and the part is a CAEX document on both sides.
    pub fn is_changed_caex(&self) -> bool {
        self.changed().is_some_and(|parts| parts.both(|part| part.node.caex().is_some()))
    }

    /// Returns whether objects in this part may have been added, removed or changed without
    /// being listed.
    pub fn may_hide_objects(&self) -> bool {
        let is_all_listed = matches!(
            self.content,
            None | Some(ContentDifference::Listed | ContentDifference::FormOnly(_))
        );
        if self.old.is_some() && self.new.is_some() && is_all_listed {
            return false;
        }
        let holds_objects =
            |part: &ComparedPart| part.node.caex().is_some() || part.node.is_container();
        self.old.as_ref().is_some_and(holds_objects) || self.new.as_ref().is_some_and(holds_objects)
    }
}
