//! Compares two hand-offs: their parts, relationships, references and objects.
//!
//! Compression, the order of items, timestamps and relationship Ids do not count as differences.

mod comparison;
mod content;
mod difference;
mod edges;
mod objects;
mod parts;
mod sides;
mod text;
mod xml;

use std::collections::{BTreeMap, HashMap};

use amlx_text::advice;
pub use comparison::Comparison;
use comparison::ContentDifference;
pub use difference::{Difference, DifferenceKind, Subject};
use objects::ClassPaths;
pub use objects::ObjectChange;
use parts::PartPair;
use rayon::prelude::*;
use sides::{Side, Sides};

use crate::check::not_seen::{passed_over, with_unknown_needs};
use crate::check::{self, Checker, EmbeddedScope, look_inside};
use crate::graph::Graph;
use crate::load::{Loader, Reading};
use crate::{Error, Input, Limits, NotSeen, Notice, ReadOptions, Refusal, Result, Verdict};

/// How two containers or folders differ. [`diff`] returns this.
#[derive(Debug, Clone)]
#[must_use = "the differences are the only result of a comparison"]
pub struct Diff {
    verdicts: Sides<Option<Verdict>>,
    differences: Vec<Difference>,
    objects: Vec<ObjectChange>,
    lists_all_objects: bool,
    not_compared: Vec<NotSeen>,
    notices: Vec<Notice>,
}

impl Diff {
    /// Returns whether the two sides are the same, apart from what was [not
    /// compared](Self::not_compared).
    pub fn is_empty(&self) -> bool {
        self.differences.is_empty() && self.verdicts.old == self.verdicts.new
    }

    /// Returns the old verdict and the new verdict. An OPC package of another format and a folder
    /// of containers have no verdict.
    pub fn container_verdicts(&self) -> (Option<Verdict>, Option<Verdict>) {
        (self.verdicts.old, self.verdicts.new)
    }

    /// Returns the old verdict and the new verdict. A package of another format has no entry point,
    /// so it counts as damaged here. Use [`container_verdicts`](Self::container_verdicts) to tell
    /// the two cases apart.
    pub fn verdicts(&self) -> (Verdict, Verdict) {
        (
            self.verdicts.old.unwrap_or(Verdict::Damaged),
            self.verdicts.new.unwrap_or(Verdict::Damaged),
        )
    }

    /// Returns the differences in parts, then in relationships, then in references.
    pub fn differences(&self) -> &[Difference] {
        &self.differences
    }

    /// Returns the changes to the plant in the CAEX documents that both sides have, document by
    /// document. The [comparison](Difference::comparison) of a document says whether anything else
    /// differs in it.
    pub fn objects(&self) -> &[ObjectChange] {
        &self.objects
    }

    /// Returns whether [`objects`](Self::objects) lists every change to the plant. Only then does
    /// an empty list mean that the plant is the same.
    ///
    /// The list is not complete if a CAEX document or an embedded container was added or removed,
    /// if one of these has differences that are not listed, or if any file was skipped.
    pub fn lists_all_objects(&self) -> bool {
        self.lists_all_objects
    }

    /// Returns the files of either side that were skipped, and the changed parts whose content was
    /// not compared.
    pub fn not_compared(&self) -> &[NotSeen] {
        &self.not_compared
    }

    /// Returns a notice for each document that could not be compared object by object.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }
}

/// Compares two containers, folders or documents.
///
/// Loose files are compared as the container that packing would make of them.
///
/// # Examples
///
/// ```
/// let plant = |payload: u32| {
///     let text = format!(
///         r#"<CAEXFile><InstanceHierarchy Name="Hall"><InternalElement Name="Robot">
///              <Attribute Name="Payload"><Value>{payload}</Value></Attribute>
///            </InternalElement></InstanceHierarchy></CAEXFile>"#
///     );
///     amlx::Input::bytes("plant.aml", text)
/// };
///
/// let diff = amlx::diff(plant(35), plant(50), &Default::default())?;
/// assert_eq!(diff.objects()[0].to_string(), "Hall/Robot: Payload 35 -> 50");
/// # Ok::<(), amlx::Error>(())
/// ```
///
/// # Errors
///
/// Returns [`Error::Refused`] with [`Refusal::Damaged`] if a side is so damaged that its parts
/// cannot be read. Returns [`Error::Package`] if a file cannot be read, or if loading a side
/// exceeds a limit.
pub fn diff(old: impl Into<Input>, new: impl Into<Input>, options: &ReadOptions) -> Result<Diff> {
    let inputs = Sides { old: old.into(), new: new.into() };
    let (old, new) = rayon::join(|| load(&inputs.old, options), || load(&inputs.new, options));
    let graphs = Sides { old: &old?, new: &new? };

    let mut pairs = parts::pairs(graphs)?;
    let renames = pairs.iter().filter_map(|pair| pair.difference()?.rename()).collect();
    let (edges, objects) = rayon::join(
        || edges::compare(graphs.old, graphs.new, &renames),
        || compare_contents(graphs, &mut pairs, &options.limits),
    );
    let objects = objects?;
    let differences = pairs.iter().filter_map(PartPair::difference).chain(edges).collect();

    let mut not_compared = skipped_files(graphs);
    let lists_all_objects =
        not_compared.is_empty() && !pairs.iter().any(PartPair::may_hide_objects);
    let mut notices = Vec::new();
    for pair in &pairs {
        if let Some(ContentDifference::NotCompared(reason)) = &pair.content
            && let Some(new) = &pair.new
        {
            not_compared.push(NotSeen::new(new.node.name.to_path(), reason.clone()));
            if pair.is_changed_caex() {
                notices.push(Notice::not_by_object(&new.node.name, reason.clone()));
            }
        }
    }
    let verdicts = graphs.map(verdict_of);
    Ok(Diff { verdicts, differences, objects, lists_all_objects, not_compared, notices })
}

/// Returns the verdict on one side. A package of another format and a folder that holds only
/// containers are not projects, so they have no verdict.
fn verdict_of(graph: &Graph) -> Option<Verdict> {
    let holds_only_containers = graph.package().is_none()
        && graph.live().any(|(_, node)| node.is_container())
        && graph.live().all(|(_, node)| node.caex().is_none());
    if graph.is_foreign() || holds_only_containers {
        return None;
    }
    Some(check::verdict(graph))
}

/// Fills in the `content` of each pair whose bytes differ, and returns the changes to objects.
fn compare_contents(
    graphs: Sides<&Graph>,
    pairs: &mut [PartPair],
    limits: &Limits,
) -> Result<Vec<ObjectChange>> {
    pairs.par_iter_mut().try_for_each(|pair| -> Result<()> {
        if !pair.is_changed_caex()
            && let Some(parts) = pair.changed()
        {
            pair.content = Some(content::compare_other(parts.map(|part| part.node), limits)?);
        }
        Ok(())
    })?;
    let partners: HashMap<_, _> = pairs
        .iter()
        .filter_map(|pair| Some((pair.old.as_ref()?.id, pair.new.as_ref()?.id)))
        .collect();
    let mut objects = Vec::new();
    // CAEX documents are compared one pair at a time, since each pair may take all the memory that
    // the limit allows.
    for pair in pairs.iter_mut().filter(|pair| pair.is_changed_caex()) {
        let Some(parts) = pair.changed() else { continue };
        let class_paths = ClassPaths::new(graphs, parts.map(|part| part.id), &partners);
        let nodes = parts.map(|part| part.node);
        pair.content = Some(content::compare_caex(nodes, &class_paths, limits, &mut objects)?);
    }
    Ok(objects)
}

/// Returns the files that were skipped on either side. A file that both sides skipped for the
/// same reason is named once.
fn skipped_files(graphs: Sides<&Graph>) -> Vec<NotSeen> {
    let mut by_path_and_reason = BTreeMap::<(String, String), Sides<Vec<NotSeen>>>::new();
    for side in Side::BOTH {
        let graph = graphs[side];
        for file in passed_over(graph).into_iter().chain(with_unknown_needs(graph)) {
            let key = (file.path().to_owned(), file.reason().as_str().to_owned());
            by_path_and_reason.entry(key).or_default()[side].push(file);
        }
    }
    let mut files = Vec::new();
    for Sides { old, new } in by_path_and_reason.into_values() {
        let suffix = if old.is_empty() {
            " (on the new side)"
        } else if new.is_empty() {
            " (on the old side)"
        } else {
            ""
        };
        let longer_list = if old.len() > new.len() { old } else { new };
        for file in longer_list {
            files.push(NotSeen::new(file.path(), advice![file.reason().clone(), suffix]));
        }
    }
    files
}

/// Loads the graph of one side, and refuses an input whose parts cannot all be read.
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
    look_inside(&mut graph, EmbeddedScope::Counting, &options.progress)?;
    Ok(graph)
}
