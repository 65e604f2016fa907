//! One input of an operation that makes a new container: a container, a folder or a document.

use amlx_text::{Operation, Setting, advice};
use opc::CoreProperties;
use opc::identifiers::CORE_PROPERTIES_RELATIONSHIP;
use opc::rules::{BROKEN_SIGNATURE, MALFORMED_PACKAGE_XML, SKIPPED_FILE};

use super::editor::Edited;
use super::missing_targets::follow_folder_changes;
use super::{ContainerWriter, Editor};
use crate::check::{Checker, verdict};
use crate::graph::{GivenRelationship, Graph};
use crate::load::{Loader, Reading};
use crate::naming::names::PartId;
use crate::plan::{Intent, relate};
use crate::source::RunContext;
use crate::{
    Advice, Change, ChangeKind, Error, Input, Notice, ReadOptions, Refusal, Result, Severity, rules,
};

/// An input whose parts can go into another container.
pub(super) struct Delivery {
    pub graph: Graph,
    /// The relationships that the input has, or that packing would give to it.
    pub relationships: Vec<GivenRelationship>,
    pub properties: CoreProperties,
    /// What cannot be taken along, such as signatures.
    pub changes: Vec<Change>,
    pub notices: Vec<Notice>,
}

impl Delivery {
    /// Reads an input. Refuses it if it has no entry point, if it is signed, or if files would be lost.
    pub fn read(
        input: &Input,
        read: &ReadOptions,
        reading: Reading,
        writer: &ContainerWriter,
    ) -> Result<Self> {
        let mut read = writer.guarding(read);
        let mut notices = Vec::new();
        if !read.maps.is_empty() && input.is_archive()? {
            read = read.without_maps();
            let remedy = Operation::Repair.with(Setting::Map);
            notices.push(Notice::note(advice![
                Setting::Map,
                " does not apply to a container; run ",
                remedy,
                " first"
            ]));
        }
        let loader = Loader::open(input, &read, reading)?;
        notices.extend(loader.left_out());
        let mut editor = Editor::new(loader);
        editor.refuse_loss(|finding| {
            [MALFORMED_PACKAGE_XML, SKIPPED_FILE].contains(&finding.rule())
        })?;
        refuse_without_entry_point(editor.graph())?;
        let mut properties = CoreProperties::default();
        if let Some(package) = editor.graph().package() {
            if package.is_signed() && !writer.drops_signatures() {
                let reason = advice![
                    "nothing was written: the input is signed, and its signature cannot hold for another container; pass ",
                    Setting::DropSignatures,
                    " to leave it out"
                ];
                return Err(Refusal::BreaksSignature.because(reason, Vec::new()));
            }
            properties = package.core_properties()?;
            if package.is_signed() {
                let is_broken = package
                    .check_signatures(&read.progress.silent().digester())?
                    .has(BROKEN_SIGNATURE);
                notices.push(if is_broken {
                    Notice::warning("the signature of the input is broken: the input has changed since it was signed")
                } else {
                    Notice::note("the input is signed, and the new container is not")
                });
            }
        }
        editor.drop_signatures();
        editor.notify(notices);

        let Edited { loader, mut changes, notices } = writer.finish_editing(editor)?;
        let mut graph = loader.into_graph();
        if !graph.is_archive() {
            follow_folder_changes(&mut graph);
        }
        let relationships = relationships_of(&graph, &mut changes);
        Ok(Self { graph, relationships, properties, changes, notices })
    }

    pub fn core_properties_part(&self) -> Option<PartId> {
        self.relationships.iter().find(|given| is_to_core_properties(given))?.target
    }

    /// Takes the relationship to the core properties away, and their part unless a document uses it.
    pub fn drop_core_properties(&mut self) {
        if let Some(id) = self.core_properties_part()
            && !self.graph.referred_to()[id]
        {
            self.graph.remove(id);
        }
        self.relationships.retain(|given| !is_to_core_properties(given));
    }
}

fn is_to_core_properties(given: &GivenRelationship) -> bool {
    given.source.is_none() && given.relationship.relationship_type() == CORE_PROPERTIES_RELATIONSHIP
}

/// Returns the refusal of an input for `reason`, with the errors that a check finds in it.
pub(super) fn refusal(graph: &Graph, kind: Refusal, reason: impl Into<Advice>) -> Error {
    let checked = Checker::new(graph).findings(&RunContext::new(&Default::default()));
    match checked {
        Ok(mut findings) => {
            findings.retain(|finding| {
                finding.severity() == Severity::Error || finding.rule() == rules::OUTSIDE_REFERENCE
            });
            let reason = advice!["nothing was written: ", reason.into()];
            kind.of_verdict(Some(verdict(graph)), reason, findings)
        }
        Err(error) => error,
    }
}

fn refuse_without_entry_point(graph: &Graph) -> Result<()> {
    if graph.has_entry_point() {
        return Ok(());
    }
    let reason = if graph.is_foreign() {
        advice!["the input is an OPC package of another format"]
    } else if graph.live().any(|(_, node)| node.caex().is_some()) {
        advice!["the input has no entry point; run ", Operation::Repair, " first"]
    } else {
        advice!["the input has no CAEX document"]
    };
    Err(refusal(graph, Refusal::NoEntryPoint, reason))
}

/// Returns the relationships that the graph would be written with, and records those that are lost.
fn relationships_of(graph: &Graph, changes: &mut Vec<Change>) -> Vec<GivenRelationship> {
    let mut relationships = Vec::new();
    let mut planned_changes = Vec::new();
    let intent = Intent { keeps_package_xml: graph.is_archive(), ..Intent::default() };
    for planned in relate::plan(graph, intent, &mut planned_changes) {
        for relationship in planned.list {
            let target: Option<PartId> = match relationship.target_part() {
                Some(name) if !relationship.is_external() => graph.names().get(name),
                _ => None,
            };
            relationships.push(GivenRelationship { source: planned.source, relationship, target });
        }
    }
    changes
        .extend(planned_changes.into_iter().filter(|change| change.kind() == ChangeKind::Removed));
    for orphan in relate::orphans(graph) {
        let detail = "the part that these relationships belong to is missing";
        changes.push(Change::new(ChangeKind::Removed, orphan, detail));
    }
    relationships
}
