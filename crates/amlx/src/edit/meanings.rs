//! The rule that a reference keeps its meaning, verified on what is about to be written.
//!
//! The editor's graph says which part each reference is meant to lead to. The graph of the result is
//! resolved anew from the text, as a receiver would do it. Where the two differ, nothing is written.

use amlx_text::quoted;

use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::scan::Expected;
use crate::{PartName, Refusal, Result};

/// Where a reference has to lead in the result.
#[derive(Clone, Copy)]
enum Meaning {
    Part(PartId),
    /// The file is missing or outside, and the reference must not find a part of a similar name.
    NoPart,
    /// The reference is optional and has no file, so no meaning can be lost.
    Unconstrained,
}

/// The meanings of the references in one document.
struct DocumentMeanings {
    id: PartId,
    scanned_as: Expected,
    /// One meaning for each reference, in the order of the text.
    meanings: Vec<Meaning>,
}

/// What all references of a graph mean.
pub(super) struct Meanings {
    /// The name of each part, by its id in the edited graph.
    names: Vec<PartName>,
    documents: Vec<DocumentMeanings>,
}

impl Meanings {
    pub fn of(graph: &Graph) -> Self {
        let mut documents = Vec::new();
        for (id, node) in graph.live().filter(|(_, node)| !node.links.is_empty()) {
            let meanings = node.references().map(|(reference, _, link)| {
                if let Some(target) = link.file()
                    && !graph[target].is_removed()
                {
                    Meaning::Part(target)
                } else if reference.kind.is_needed() {
                    Meaning::NoPart
                } else {
                    Meaning::Unconstrained
                }
            });
            documents.push(DocumentMeanings {
                id,
                scanned_as: node.scanned_as(),
                meanings: meanings.collect(),
            });
        }
        Self { names: graph.nodes().iter().map(|node| node.name.clone()).collect(), documents }
    }

    /// Refuses unless each reference in `written` leads where it was meant to.
    pub fn require_kept_in(&self, written: &Graph) -> Result<()> {
        let written_ids: Vec<Option<PartId>> =
            self.names.iter().map(|name| written.names().get(name)).collect();
        for document in &self.documents {
            let Some(id) = written_ids[document.id] else { continue };
            if let Some(fault) = self.fault(document, &written[id], &written_ids) {
                let reason =
                    format!("nothing was written: in {}, {fault}", written[id].name.quoted());
                return Err(Refusal::WouldLoseData.because(reason, Vec::new()));
            }
        }
        Ok(())
    }

    /// Describes the first reference of a document that has lost its meaning in the `written` node.
    fn fault(
        &self,
        document: &DocumentMeanings,
        written: &Node,
        written_ids: &[Option<PartId>],
    ) -> Option<String> {
        let is_kept = |meaning: Meaning, target: Option<PartId>| match meaning {
            Meaning::Part(meant) => target.is_some() && target == written_ids[meant],
            Meaning::NoPart => target.is_none(),
            Meaning::Unconstrained => true,
        };
        let count = written.references().count();
        if count == document.meanings.len() {
            let mut pairs = document.meanings.iter().zip(written.references());
            let (meaning, (_, value, _)) =
                pairs.find(|&(&meaning, (_, _, link))| !is_kept(meaning, link.file()))?;
            let value = quoted(value);
            return Some(match *meaning {
                Meaning::Part(meant) => {
                    format!(
                        "the reference {value} would not lead to {}",
                        self.names[meant].quoted()
                    )
                }
                _ => format!(
                    "the reference {value} has no file, and would lead to another file with a similar name"
                ),
            });
        }
        // A new name can make another format of a file, and a library that comes or goes can change
        // which attributes are references. The remaining references still have to agree.
        if written.caex().is_none() && written.scanned_as() == document.scanned_as {
            return Some("the format of this file cannot express one of the new names".to_owned());
        }
        let mut meanings = document.meanings.iter().copied();
        let mut targets = written.references().map(|(_, _, link)| link.file());
        let do_agree = if count < document.meanings.len() {
            targets.all(|target| meanings.any(|meaning| is_kept(meaning, target)))
        } else {
            meanings.all(|meaning| targets.any(|target| is_kept(meaning, target)))
        };
        if do_agree { None } else { Some("a reference would lead to another file".to_owned()) }
    }
}
