//! Comparing two hand-offs. Compression, order, timestamps and relationship Ids are no difference.

mod difference;
mod edges;

use std::collections::{BTreeMap, HashMap};

pub use difference::{Difference, DifferenceKind, Subject};
use rayon::prelude::*;

use crate::check::{self, Judge};
use crate::graph::{Graph, Node};
use crate::load::{Loader, Reading};
use crate::{Error, Input, MediaType, ReadOptions, Refusal, Result, Verdict};

/// How two containers or folders differ.
#[derive(Debug, Clone)]
pub struct Diff {
    verdicts: (Option<Verdict>, Option<Verdict>),
    differences: Vec<Difference>,
}

impl Diff {
    /// Whether they are the same.
    pub fn is_empty(&self) -> bool {
        self.differences.is_empty() && self.verdicts.0 == self.verdicts.1
    }

    /// The old verdict and the new one; `None` for an OPC package of another format.
    pub fn container_verdicts(&self) -> (Option<Verdict>, Option<Verdict>) {
        self.verdicts
    }

    /// The old verdict and the new one. A package of another format has no entry point, and counts as
    /// damaged here; [`container_verdicts`](Self::container_verdicts) tells the two apart.
    pub fn verdicts(&self) -> (Verdict, Verdict) {
        (self.verdicts.0.unwrap_or(Verdict::Damaged), self.verdicts.1.unwrap_or(Verdict::Damaged))
    }

    /// Parts first, then relationships, then references.
    pub fn differences(&self) -> &[Difference] {
        &self.differences
    }
}

/// Compares two containers, folders or documents. Loose files count as what packing would make of them.
pub fn diff(old: impl Into<Input>, new: impl Into<Input>, options: &ReadOptions) -> Result<Diff> {
    let (old, new) = (load(&old.into(), options)?, load(&new.into(), options)?);
    let mut differences = compare_parts(&old, &new)?;
    let renames = differences.iter().filter_map(Difference::rename).collect();
    differences.extend(edges::compare(&old, &new, &renames));
    let verdict = |graph: &Graph| (!graph.is_foreign()).then(|| check::verdict(graph));
    Ok(Diff { verdicts: (verdict(&old), verdict(&new)), differences })
}

fn load(input: &Input, options: &ReadOptions) -> Result<Graph> {
    let unreadable = |findings| {
        Refusal::Damaged.because(
            format!("{} is damaged and cannot be compared", input.name().display()),
            findings,
        )
    };
    let graph = match Loader::open(input, options, Reading::REFERENCES) {
        Err(Error::Package(error)) => {
            return Err(unreadable(vec![crate::Finding::from_damage(error)?]));
        }
        loaded => loaded?.into_graph(),
    };
    if check::is_unreadable(&graph) {
        let mut errors = Judge::new(&graph).package_findings()?.finish();
        errors.retain(|finding| finding.severity() == crate::Severity::Error);
        return Err(unreadable(errors));
    }
    Ok(graph)
}

struct Side<'a> {
    node: &'a Node,
    fingerprint: Vec<u8>,
    content_type: Option<MediaType>,
}

/// By decoded name, so that a folder and a container agree however the container escapes its names.
type Sides<'a> = BTreeMap<String, Side<'a>>;

fn sides(graph: &Graph) -> Result<Sides<'_>> {
    let side = |node: &'_ Node| {
        let content_type = node
            .content_type
            .clone()
            .or_else(|| (!graph.has_package_xml()).then(|| node.fitting_type()));
        Ok((node.name.to_path().into_owned(), content_type, node.content.fingerprint()?))
    };
    let read = graph.nodes().par_iter().map(side).collect::<Result<Vec<_>>>()?;
    Ok(read
        .into_iter()
        .zip(graph.nodes())
        .map(|((path, content_type, fingerprint), node)| {
            (path, Side { node, fingerprint, content_type })
        })
        .collect())
}

fn compare_parts(old: &Graph, new: &Graph) -> Result<Vec<Difference>> {
    let (mut old, mut new) = (sides(old)?, sides(new)?);
    let mut pairs = Vec::new();
    for (path, after) in std::mem::take(&mut new) {
        match old.remove(&path) {
            Some(before) => pairs.push((Some(before), Some(after))),
            None => _ = new.insert(path, after),
        }
    }
    // What is left on both sides was renamed if it has the same bytes, or else the same file name:
    // a document that moves has its references rewritten.
    let by_content = |side: &Side| (side.node.content.size() > 0).then(|| side.fingerprint.clone());
    let by_file_name =
        |side: &Side| Some(side.node.name.file_name().to_ascii_lowercase().into_bytes());
    pairs.extend(pair_off(&mut old, &mut new, by_content));
    pairs.extend(pair_off(&mut old, &mut new, by_file_name));
    pairs.extend(new.into_values().map(|after| (None, Some(after))));
    pairs.extend(old.into_values().map(|before| (Some(before), None)));
    let mut differences: Vec<Difference> = pairs
        .iter()
        .filter_map(|(before, after)| difference(before.as_ref(), after.as_ref()))
        .collect();
    differences.sort_by(|a, b| a.part().cmp(b.part()));
    Ok(differences)
}

/// Takes out the parts that share a key, where both sides have equally many with it.
fn pair_off<'a>(
    old: &mut Sides<'a>,
    new: &mut Sides<'a>,
    key: impl Fn(&Side) -> Option<Vec<u8>>,
) -> Vec<(Option<Side<'a>>, Option<Side<'a>>)> {
    let mut groups: HashMap<Vec<u8>, [Vec<String>; 2]> = HashMap::new();
    for (index, sides) in [&*old, &*new].into_iter().enumerate() {
        sides
            .iter()
            .filter_map(|(path, side)| Some((key(side)?, path)))
            .for_each(|(key, path)| groups.entry(key).or_default()[index].push(path.clone()));
    }
    let matched = groups.into_values().filter(|[before, after]| before.len() == after.len());
    matched
        .flat_map(|[before, after]| before.into_iter().zip(after))
        .map(|(before, after)| (old.remove(&before), new.remove(&after)))
        .collect()
}

fn difference(before: Option<&Side>, after: Option<&Side>) -> Option<Difference> {
    let (kind, detail) = match (before, after) {
        (Some(before), Some(after)) => {
            let type_of = |side: &Side| {
                side.content_type.as_ref().map_or("none".to_owned(), MediaType::to_string)
            };
            let is_renamed = before.node.name.to_path() != after.node.name.to_path();
            let details = [
                is_renamed.then(|| format!("was {}", before.node.name)),
                (before.fingerprint != after.fingerprint).then(|| {
                    format!("{} -> {} bytes", before.node.content.size(), after.node.content.size())
                }),
                (before.content_type != after.content_type)
                    .then(|| format!("{} -> {}", type_of(before), type_of(after))),
            ];
            let detail =
                details.into_iter().flatten().reduce(|all, next| format!("{all}, {next}"))?;
            (if is_renamed { DifferenceKind::Renamed } else { DifferenceKind::Changed }, detail)
        }
        (None, Some(after)) => {
            (DifferenceKind::Added, format!("{} bytes", after.node.content.size()))
        }
        (before, None) => {
            (DifferenceKind::Removed, format!("{} bytes", before?.node.content.size()))
        }
    };
    Some(Difference::of_part(
        kind,
        [before, after]
            .map(|side| side.map(|side| (side.node.name.clone(), side.node.content.clone()))),
        detail,
    ))
}
