//! Comparing two hand-offs. Compression, order, timestamps and relationship Ids are no difference.

mod difference;
mod edges;
mod objects;
mod parts;

pub use difference::{Difference, DifferenceKind, Subject};
pub use objects::ObjectChange;
use parts::Pair;

use crate::check::{self, Judge, Which, look_inside};
use crate::graph::{Graph, Node};
use crate::load::{Loader, Reading};
use crate::plant::{Keep, Model};
use crate::{Advice, Error, Input, Limits, Notice, ReadOptions, Refusal, Result, Verdict};

/// How two containers or folders differ.
#[derive(Debug, Clone)]
pub struct Diff {
    verdicts: (Option<Verdict>, Option<Verdict>),
    differences: Vec<Difference>,
    objects: Vec<ObjectChange>,
    notices: Vec<Notice>,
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

    /// How the plant differs in the CAEX documents that both sides have, document by document.
    /// Layout, encoding, prefixes, order and the time of export are no change.
    pub fn objects(&self) -> &[ObjectChange] {
        &self.objects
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
    let pairs = parts::pairs(&old, &new)?;
    let mut differences: Vec<Difference> = pairs.iter().filter_map(Pair::difference).collect();
    let renames = differences.iter().filter_map(Difference::rename).collect();
    let (edges, by_object) = rayon::join(
        || edges::compare(&old, &new, &renames),
        || compare_documents(&pairs, &options.limits),
    );
    differences.extend(edges);
    let (objects, notices) = by_object?;
    let verdict = |graph: &Graph| (!graph.is_foreign()).then(|| check::verdict(graph));
    Ok(Diff { verdicts: (verdict(&old), verdict(&new)), differences, objects, notices })
}

fn compare_documents(pairs: &[Pair], limits: &Limits) -> Result<(Vec<ObjectChange>, Vec<Notice>)> {
    let (mut objects, mut notices) = (Vec::new(), Vec::new());
    for pair in pairs.iter().filter(|pair| pair.has_other_bytes) {
        if let (Some(before), Some(after)) = (&pair.before, &pair.after)
            && before.node.caex().is_some()
            && after.node.caex().is_some()
        {
            match compare_objects(before.node, after.node, limits)? {
                Ok(changes) => objects.extend(changes),
                Err(notice) => notices.push(notice),
            }
        }
    }
    Ok((objects, notices))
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
        let mut errors = Judge::new(&graph).package_findings()?.finish();
        errors.retain(|finding| finding.severity() == crate::Severity::Error);
        return Err(unreadable(errors));
    }
    look_inside(&mut graph, Which::Counting)?;
    Ok(graph)
}

/// A document that is too large or not well-formed is still a part that differs, so that is only told.
fn compare_objects(
    before: &Node,
    after: &Node,
    limits: &Limits,
) -> Result<Result<Vec<ObjectChange>, Notice>> {
    let declined = |reason: Advice| Ok(Err(Notice::not_by_object(&after.name, reason)));
    if before.whole_document().is_none() || after.whole_document().is_none() {
        return declined("it is not well-formed".into());
    }
    let read = |node| Model::read(node, Keep::Values, &[], limits);
    match rayon::join(|| read(before), || read(after)) {
        (Ok(old), Ok(new)) => Ok(Ok(objects::compare(&old, &new, &after.name))),
        (Err(error @ opc::Error::Limit { .. }), _) | (_, Err(error @ opc::Error::Limit { .. })) => {
            declined(error.advice())
        }
        (Err(error), _) | (_, Err(error)) => Err(error.into()),
    }
}
