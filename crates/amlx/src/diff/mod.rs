//! Comparing two hand-offs. Compression, order, timestamps and relationship Ids are no difference.

mod comparison;
mod content;
mod difference;
mod edges;
mod objects;
mod parts;
mod text;
mod xml;

use std::collections::{BTreeMap, HashMap};

use amlx_text::advice;
pub use comparison::Comparison;
use comparison::Content;
pub use difference::{Difference, DifferenceKind, Subject};
use objects::ClassPaths;
pub use objects::ObjectChange;
use parts::Pair;
use rayon::prelude::*;

use crate::check::not_seen::{passed_over, with_unknown_needs};
use crate::check::{self, Checker, Which, look_inside};
use crate::graph::Graph;
use crate::load::{Loader, Reading};
use crate::{Error, Input, Limits, NotSeen, Notice, ReadOptions, Refusal, Result, Verdict};

/// How two containers or folders differ.
#[derive(Debug, Clone)]
pub struct Diff {
    verdicts: (Option<Verdict>, Option<Verdict>),
    differences: Vec<Difference>,
    objects: Vec<ObjectChange>,
    lists_all_objects: bool,
    not_compared: Vec<NotSeen>,
    notices: Vec<Notice>,
}

impl Diff {
    /// Whether they are the same, in all but what was [not compared](Self::not_compared).
    pub fn is_empty(&self) -> bool {
        self.differences.is_empty() && self.verdicts.0 == self.verdicts.1
    }

    /// The old verdict and the new one; `None` for an OPC package of another format, and for a folder of containers.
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

    /// How the plant differs in the CAEX documents that both sides have, document by document.
    /// The [comparison](Difference::comparison) of each tells whether that is all.
    pub fn objects(&self) -> &[ObjectChange] {
        &self.objects
    }

    /// Whether [`objects`](Self::objects) has all that differs in the plant, so that none means
    /// "the same". It has not if a CAEX document or a container was added or removed or differs in
    /// more than is listed, or if any file was passed over.
    pub fn lists_all_objects(&self) -> bool {
        self.lists_all_objects
    }

    /// The files of either side that were passed over, and the changed parts whose content was not compared.
    pub fn not_compared(&self) -> &[NotSeen] {
        &self.not_compared
    }

    /// The documents that could not be compared by their objects.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }
}

/// Compares two containers, folders or documents. Loose files count as what packing would make of them.
pub fn diff(old: impl Into<Input>, new: impl Into<Input>, options: &ReadOptions) -> Result<Diff> {
    let (old, new) = (old.into(), new.into());
    let (old, new) = rayon::join(|| load(&old, options), || load(&new, options));
    let (old, new) = (old?, new?);
    let mut pairs = parts::pairs(&old, &new)?;
    let renames = pairs.iter().filter_map(|pair| pair.difference()?.rename()).collect();
    let (edges, objects) = rayon::join(
        || edges::compare(&old, &new, &renames),
        || compare_contents([&old, &new], &mut pairs, &options.limits),
    );
    let objects = objects?;
    let differences = pairs.iter().filter_map(Pair::difference).chain(edges).collect();

    let mut not_compared = passed_over_in(&old, &new);
    let lists_all_objects = not_compared.is_empty() && !pairs.iter().any(Pair::may_hide_objects);
    let mut notices = Vec::new();
    for pair in &pairs {
        if let (Some(Content::NotCompared(reason)), Some(after)) = (&pair.content, &pair.after) {
            not_compared.push(NotSeen::new(after.node.name.to_path(), reason.clone()));
            if is_caex(pair) {
                notices.push(Notice::not_by_object(&after.node.name, reason.clone()));
            }
        }
    }
    let verdict = |graph: &Graph| has_verdict(graph).then(|| check::verdict(graph));
    let verdicts = (verdict(&old), verdict(&new));
    Ok(Diff { verdicts, differences, objects, lists_all_objects, not_compared, notices })
}

/// Neither a package of another format nor a folder that holds only containers is a project.
fn has_verdict(graph: &Graph) -> bool {
    let holds_only_containers = graph.package().is_none()
        && graph.live().any(|(_, node)| node.is_container())
        && graph.live().all(|(_, node)| node.caex().is_none());
    !graph.is_foreign() && !holds_only_containers
}

fn is_caex(pair: &Pair) -> bool {
    pair.changed().is_some_and(|sides| sides.iter().all(|side| side.node.caex().is_some()))
}

/// Gives each pair with other bytes its `content`.
fn compare_contents(
    graphs: [&Graph; 2],
    pairs: &mut [Pair],
    limits: &Limits,
) -> Result<Vec<ObjectChange>> {
    pairs.par_iter_mut().filter(|pair| !is_caex(pair)).try_for_each(|pair| -> Result<()> {
        let nodes = pair.changed().map(|sides| sides.map(|side| side.node));
        pair.content = nodes.map(|nodes| content::compare_other(nodes, limits)).transpose()?;
        Ok(())
    })?;
    let partners: HashMap<_, _> = pairs
        .iter()
        .filter_map(|pair| Some((pair.before.as_ref()?.id, pair.after.as_ref()?.id)))
        .collect();
    let mut objects = Vec::new();
    // One after the other, since each pair may take all the memory that the limit allows.
    for pair in pairs.iter_mut().filter(|pair| is_caex(pair)) {
        let Some(sides) = pair.changed() else { continue };
        let class_paths = ClassPaths::new(graphs, sides.map(|side| side.id), &partners);
        let nodes = sides.map(|side| side.node);
        pair.content = Some(content::compare_caex(nodes, &class_paths, limits, &mut objects)?);
    }
    Ok(objects)
}

/// What both sides have passed over is named once.
fn passed_over_in(old: &Graph, new: &Graph) -> Vec<NotSeen> {
    let mut all = BTreeMap::<(String, String), [Vec<NotSeen>; 2]>::new();
    for (side, graph) in [old, new].into_iter().enumerate() {
        for file in passed_over(graph).into_iter().chain(with_unknown_needs(graph)) {
            let key = (file.path().to_owned(), file.reason().as_str().to_owned());
            all.entry(key).or_default()[side].push(file);
        }
    }
    let mut files = Vec::new();
    for [before, after] in all.into_values() {
        let (found, side) = match (before.len(), after.len()) {
            (0, _) => (after, " (on the new side)"),
            (_, 0) => (before, " (on the old side)"),
            (in_old, in_new) => (if in_old > in_new { before } else { after }, ""),
        };
        let with_side =
            |file: NotSeen| NotSeen::new(file.path(), advice![file.reason().clone(), side]);
        files.extend(found.into_iter().map(with_side));
    }
    files
}

fn load(input: &Input, options: &ReadOptions) -> Result<Graph> {
    let unreadable = |findings| {
        Refusal::Damaged.because(
            format!("{} is damaged and cannot be compared", input.name().display()),
            findings,
        )
    };
    let mut graph = match Loader::open(input, options, Reading::REFERENCES) {
        Err(Error::Package(error)) => {
            return Err(unreadable(vec![crate::Finding::from_damage(error)?]));
        }
        loaded => loaded?.into_graph(),
    };
    if check::is_unreadable(&graph) {
        let mut errors = Checker::new(&graph).package_findings()?.finish();
        errors.retain(|finding| finding.severity() == crate::Severity::Error);
        return Err(unreadable(errors));
    }
    look_inside(&mut graph, Which::Counting)?;
    Ok(graph)
}
