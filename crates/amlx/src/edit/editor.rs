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

    /// Returns the loader, which brings in files and lends the graph for changes.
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

    /// Refuses a package that cannot be written anew without loss, or that has a finding for which
    /// `also` holds. Returns the other findings about the package.
    pub fn refuse_loss(&self, also: impl Fn(&Finding) -> bool) -> Result<Vec<Finding>> {
        let loses_data = |finding: &Finding| {
            let rule = finding.rule();
            !finding.is_fixable()
                && (UNREADABLE.contains(&rule) || rule == HEADER_MISMATCH || rule == BROKEN_PIECES)
        };
        let checker = Checker::new(self.graph());
        let findings = checker.package_findings()?.finish();
        let (fatal, rest): (Vec<_>, Vec<_>) =
            findings.into_iter().partition(|finding| loses_data(finding) || also(finding));
        if fatal.is_empty() {
            return Ok(rest);
        }
        let loss = "nothing was written: writing the container again would lose data; ";
        let reason = if !self.graph().is_archive() {
            advice!["nothing was written: packing these files would lose data"]
        } else if fatal.iter().all(Finding::is_fixable) {
            advice![loss, "run ", Operation::Repair, " first"]
        } else {
            advice![loss, Operation::Unpack.with(Setting::KeepGoing), " saves the undamaged parts"]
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

    /// Removes parts. The successor of each takes over the references to it, and its role as a root.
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

    /// Makes the references to missing parts lead to their substitutes. A document that refers to both
    /// a missing part and its substitute clearly means two files, and stays as it is.
    pub fn redirect(&mut self, substitutes: &HashMap<PartName, PartId>) {
        if substitutes.is_empty() {
            return;
        }
        let graph = self.loader.graph_mut();
        let mut redirected = Vec::new();
        for (id, node) in graph.live() {
            let targets: HashSet<PartId> = node.targets().collect();
            for (reference, value, link) in node.references() {
                if let Some(&file) = link.expected().and_then(|name| substitutes.get(name))
                    && !targets.contains(&file)
                {
                    self.notices.push(Notice::substitute(&node.name, &graph[file].name));
                    redirected.push((id, reference.value, redirected_to(file, value)));
                }
            }
        }
        for (id, value, link) in redirected {
            graph[id].links[value as usize] = link;
            graph.set_rearranged();
        }
    }

    /// Returns the parts within the folder `from`, such as `/a/`, with the names that they would have in the folder `to`.
    pub fn moved_folder(&self, from: &str, to: &str) -> Vec<(PartId, PartName)> {
        self.graph()
            .live()
            .filter_map(|(id, node)| Some((id, moved(&node.name, from, to)?)))
            .collect()
    }

    /// Moves the missing parts of a folder along with that folder, unless other parts have their new names.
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

    /// Links each reference that had no file to the part that has come to its place. The user gets a
    /// notice, unless that part is among those that the user has `asked_for`.
    pub fn close_gaps(&mut self, asked_for: &HashSet<PartId>) {
        let graph = self.loader.graph_mut();
        let mut closed = Vec::new();
        for (id, node) in graph.live() {
            for value in node.gaps() {
                if let Some(link) = link_for_gap(graph, node, value) {
                    closed.push((id, value, link));
                }
            }
        }
        for (id, value, link) in closed {
            if let Some(target) = link.file()
                && !asked_for.contains(&target)
            {
                self.notices.push(Notice::substitute(&graph[id].name, &graph[target].name));
            }
            graph[id].links[value as usize] = link;
        }
    }

    /// Removes all parts that belong to signatures.
    pub fn drop_signatures(&mut self) {
        let graph = self.graph();
        let Some(package) = graph.package() else { return };
        let ids: Vec<PartId> = package
            .signature_parts()
            .into_iter()
            .filter_map(|name| graph.names().get(name))
            .collect();
        for id in ids {
            self.remove(id, "it belongs to the signature");
        }
    }

    /// Keeps each file that has the name of package XML and cannot be used as that. Its name gets the ending `.kept`.
    pub fn set_aside_reserved_names(&mut self) -> Result<()> {
        let mut unreadable = Vec::new();
        if let Some(package) = self.graph().package() {
            for part in package.relationships_parts().iter().filter(|part| !part.is_complete) {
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

/// Returns the link for a value that had no file, if a part has come to the place that the value means.
fn link_for_gap(graph: &Graph, node: &Node, value: Symbol) -> Option<Link<PartId>> {
    let document = node.document()?;
    let link = &node.links[value as usize];
    // The text no longer gives the place if the document has moved, or has come from under another root.
    if resolve(&node.name, &document.uri(value), |_, _| None::<(PartId, PartName)>) == *link {
        let now = graph.resolve_value(&node.name, document, value);
        let now = graph.unless_lost(&node.name, &document.uri(value), now);
        return if now.file().is_some() { Some(now) } else { None };
    }
    let expected = link.expected()?;
    let (file, _) = graph
        .names()
        .find(expected, Match::AsOpc)
        .or_else(|| graph.names().find(expected, Match::Folded))?;
    Some(redirected_to(file, &document.uri(value)))
}

/// Returns a link to `file` with the fragment of `value`. The plan rewrites the value to match.
fn redirected_to(file: PartId, value: &str) -> Link<PartId> {
    let fragment = split_fragment(unquoted(value)).1.filter(|text| !text.is_empty());
    Link::Inside { file, fragment: fragment.map(Box::from), quirk: Some(Quirk::Redirected) }
}

/// Returns the name in the folder `to`, if `name` is in the folder `from`.
fn moved(name: &PartName, from: &str, to: &str) -> Option<PartName> {
    let (start, rest) = name.as_str().split_at_checked(from.len())?;
    if !start.eq_ignore_ascii_case(from) {
        return None;
    }
    PartName::new(&format!("{to}{rest}")).ok()
}
