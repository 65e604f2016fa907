//! Changing a graph. Links keep their targets, and the plan rewrites the text to match.

use std::collections::{HashMap, HashSet};

use amlx_text::{Operation, Setting, advice};
use opc::rules::{BROKEN_PIECES, HEADER_MISMATCH};

use super::possible_references::PossibleReferences;
use crate::check::{Checker, UNREADABLE};
use crate::graph::{Graph, Node};
use crate::load::Loader;
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, Match, Quirk, resolve, split_fragment, unquoted};
use crate::scan::Symbol;
use crate::{Change, ChangeKind, Finding, Notice, PartName, Refusal, Result, Role};

/// A graph that is being changed, and the record of what has been done to it.
pub(crate) struct Editor {
    loader: Loader,
    changes: Vec<Change>,
    notices: Vec<Notice>,
    /// Where the attributes of the type `xs:anyURI` led before the edit.
    possible_references: PossibleReferences,
}

/// A graph whose parts and links are final. Only its [amendments](crate::graph::Amendments) may still change.
pub(crate) struct Edited {
    pub loader: Loader,
    pub changes: Vec<Change>,
    pub notices: Vec<Notice>,
}

impl Edited {
    pub fn graph_mut(&mut self) -> &mut Graph {
        self.loader.graph_mut()
    }
}

impl Editor {
    pub fn new(loader: Loader) -> Self {
        let possible_references = PossibleReferences::of(loader.graph());
        Self { loader, changes: Vec::new(), notices: Vec::new(), possible_references }
    }

    pub fn graph(&self) -> &Graph {
        self.loader.graph()
    }

    /// For bringing in files.
    pub fn loader(&mut self) -> &mut Loader {
        &mut self.loader
    }

    pub fn record(&mut self, kind: ChangeKind, part: impl ToString, detail: impl Into<String>) {
        self.changes.push(Change::new(kind, part, detail));
    }

    pub fn notify(&mut self, notices: impl IntoIterator<Item = Notice>) {
        self.notices.extend(notices);
    }

    /// Links the references that the edits have given a file, and ends the search for files.
    pub fn finish(mut self) -> Edited {
        if self.graph().is_rearranged() {
            self.close_gaps(&HashSet::new());
            self.notices.extend(self.possible_references.broken_in(self.loader.graph()));
        }
        self.notices.extend(self.loader.notices());
        self.notices.dedup();
        self.loader.close();
        Edited { loader: self.loader, changes: self.changes, notices: self.notices }
    }

    /// Refuses what cannot be written anew without losing something, and what `also` names. Gives the
    /// other findings about the package.
    pub fn refuse_loss(&self, also: impl Fn(&Finding) -> bool) -> Result<Vec<Finding>> {
        let loses_data = |finding: &Finding| {
            let rule = finding.rule();
            !finding.is_fixable()
                && (UNREADABLE.contains(&rule) || rule == HEADER_MISMATCH || rule == BROKEN_PIECES)
        };
        let checker = Checker::new(self.graph());
        let all = checker.package_findings()?.finish();
        let (fatal, rest): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|finding| loses_data(finding) || also(finding));
        if fatal.is_empty() {
            return Ok(rest);
        }
        let anew = "nothing was written: the container cannot be written anew without loss; ";
        let reason = if !self.graph().is_archive() {
            advice!["nothing was written: the files cannot be packed without loss"]
        } else if fatal.iter().all(Finding::is_fixable) {
            advice![anew, "run ", Operation::Repair, " first"]
        } else {
            advice![anew, Operation::Unpack.with(Setting::KeepGoing), " saves what is sound"]
        };
        Err(Refusal::WouldLoseData.because(reason, checker.excerpted(fatal)))
    }

    /// Removes a part, and records that with a reason, which may be empty.
    pub fn remove(&mut self, id: PartId, reason: &str) {
        self.loader.graph_mut().remove(id);
        self.loader.graph_mut().set_rearranged();
        self.record(ChangeKind::Removed, self.graph()[id].name.clone(), reason);
    }

    pub fn rename(&mut self, renames: &[(PartId, PartName)]) {
        self.loader.graph_mut().rename(renames);
    }

    pub fn set_role(&mut self, id: PartId, role: Role) -> Result<()> {
        self.loader.graph_mut().set_role(id, role)
    }

    /// Removes parts, and lets their successors take over what referred to them, and their being a root.
    pub fn supersede(&mut self, successors: &HashMap<PartId, PartId>) -> Result<()> {
        let graph = self.loader.graph_mut();
        for link in graph.links_mut() {
            if let Link::Inside { file, .. } = link {
                *file = successors.get(file).copied().unwrap_or(*file);
            }
        }
        for (&id, &successor) in successors {
            graph.remove(id);
            if graph[id].role == Role::Root && graph[successor].role.is_caex() {
                graph.set_role(successor, Role::Root)?;
            }
        }
        Ok(())
    }

    /// Makes the references to missing parts lead to their stand-ins. A document that refers to both
    /// a missing part and its stand-in plainly means two files, and stays as it is.
    pub fn redirect(&mut self, stand_ins: &HashMap<PartName, PartId>) {
        let graph = self.loader.graph_mut();
        let mut redirected = Vec::new();
        for (id, node) in graph.live().filter(|_| !stand_ins.is_empty()) {
            let targets: HashSet<PartId> = node.targets().collect();
            for (reference, value, link) in node.references() {
                if let Some(&file) = link.expected().and_then(|name| stand_ins.get(name))
                    && !targets.contains(&file)
                {
                    redirected.push((id, reference.value, redirected_to(file, value)));
                }
            }
        }
        for (id, value, link) in redirected {
            self.notices.extend(
                link.file().map(|file| Notice::stand_in(&graph[id].name, &graph[file].name)),
            );
            graph[id].links[value as usize] = link;
            graph.set_rearranged();
        }
    }

    /// The parts within a folder, such as `/a/`, with the names they would have in the folder `to`.
    pub fn moved_folder(&self, from: &str, to: &str) -> Vec<(PartId, PartName)> {
        self.graph()
            .live()
            .filter_map(|(id, node)| Some((id, moved(&node.name, from, to)?)))
            .collect()
    }

    /// Lets the files that a folder lacks move along with it, unless other files have their names there.
    pub fn move_missing(&mut self, from: &str, to: &str) {
        let graph = self.loader.graph_mut();
        let taken: HashSet<String> = graph.live().map(|(_, node)| node.name.folded()).collect();
        for link in graph.links_mut() {
            if let Link::Missing { expected: Some(name) } = link
                && let Some(new) = moved(name, from, to)
                && !taken.contains(&new.folded())
            {
                *name = new;
            }
        }
    }

    /// Links each reference that had no file to the part that has come to its place. The user is told,
    /// unless that part is one that they have `asked_for`.
    pub fn close_gaps(&mut self, asked_for: &HashSet<PartId>) {
        let graph = self.loader.graph_mut();
        let mut closed = Vec::new();
        for (id, node) in graph.live() {
            for value in node.gaps() {
                closed.extend(link_for_gap(graph, node, value).map(|link| (id, value, link)));
            }
        }
        for (id, value, link) in closed {
            if let Some(target) = link.file()
                && !asked_for.contains(&target)
            {
                self.notices.push(Notice::stand_in(&graph[id].name, &graph[target].name));
            }
            graph[id].links[value as usize] = link;
        }
    }

    pub fn drop_signatures(&mut self) {
        let graph = self.graph();
        let names = graph.package().into_iter().flat_map(|package| package.signature_parts());
        let ids: Vec<PartId> = names.filter_map(|name| graph.names().get(name)).collect();
        for id in ids {
            self.remove(id, "it belongs to the signature");
        }
    }

    /// Keeps, under a name of its own, what looks like package XML but cannot be used as that.
    pub fn set_aside_reserved_names(&mut self) -> Result<()> {
        let mut unreadable = Vec::new();
        for part in
            self.graph().package().into_iter().flat_map(|package| package.relationships_parts())
        {
            if !part.is_complete {
                unreadable.push(Node::new(part.item.name().clone(), part.item.content().clone()));
            }
        }
        for node in unreadable {
            self.loader.insert(Node { role: Role::Content, ..node })?;
        }
        let mut renames = Vec::new();
        for (id, node) in self.graph().live().filter(|(_, node)| node.name.is_package_xml()) {
            renames.push((id, PartName::new(&format!("{}.kept", node.name))?));
        }
        self.rename(&renames);
        Ok(())
    }
}

fn link_for_gap(graph: &Graph, node: &Node, value: Symbol) -> Option<Link<PartId>> {
    let document = node.document()?;
    let link = &node.links[value as usize];
    // The text no longer tells the place if the document has moved, or has come from under another root.
    if resolve(&node.name, &document.uri(value), |_, _| None::<(PartId, PartName)>) == *link {
        let now = graph.resolve_value(&node.name, document, value);
        let now = graph.unless_lost(&node.name, &document.uri(value), now);
        return now.file().is_some().then_some(now);
    }
    let expected = link.expected()?;
    let (file, _) = graph
        .names()
        .find(expected, Match::AsOpc)
        .or_else(|| graph.names().find(expected, Match::Folded))?;
    Some(redirected_to(file, &document.uri(value)))
}

fn redirected_to(file: PartId, value: &str) -> Link<PartId> {
    let fragment = split_fragment(unquoted(value)).1.filter(|text| !text.is_empty());
    Link::Inside { file, fragment: fragment.map(Box::from), quirk: Some(Quirk::Redirected) }
}

fn moved(name: &PartName, from: &str, to: &str) -> Option<PartName> {
    let (start, rest) = name.as_str().split_at_checked(from.len())?;
    start.eq_ignore_ascii_case(from).then(|| PartName::new(&format!("{to}{rest}")).ok())?
}
