//! Changing a graph. Links keep their targets, and the plan rewrites the text to match.

use std::collections::{HashMap, HashSet};

use amlx_text::{Remedy, advice};
use opc::rules::{BROKEN_PIECES, HEADER_MISMATCH};

use crate::check::{Judge, UNREADABLE};
use crate::graph::{Graph, Node};
use crate::load::Loader;
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, Quirk, split_fragment, unquoted};
use crate::{Change, ChangeKind, Finding, Notice, PartName, Refusal, Result, Role};

/// A graph that is being changed, and the record of what has been done to it.
pub(crate) struct Editor {
    loader: Loader,
    changes: Vec<Change>,
    notices: Vec<Notice>,
}

impl Editor {
    pub fn new(loader: Loader) -> Self {
        Self { loader, changes: Vec::new(), notices: Vec::new() }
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

    pub fn finish(mut self) -> (Loader, Vec<Change>, Vec<Notice>) {
        self.notices.extend(self.loader.idle_options());
        (self.loader, self.changes, self.notices)
    }

    /// Refuses what cannot be written anew without losing something, and what `also` names. Gives the
    /// other findings about the package.
    pub fn refuse_loss(&self, also: impl Fn(&Finding) -> bool) -> Result<Vec<Finding>> {
        let loses_data = |finding: &Finding| {
            let rule = finding.rule();
            !finding.is_fixable()
                && (UNREADABLE.contains(&rule) || rule == HEADER_MISMATCH || rule == BROKEN_PIECES)
        };
        let judge = Judge::new(self.graph());
        let all = judge.package_findings()?.finish();
        let (fatal, rest): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|finding| loses_data(finding) || also(finding));
        if fatal.is_empty() {
            return Ok(rest);
        }
        let anew = "nothing was written: the container cannot be written anew without loss; ";
        let reason = if !self.graph().is_archive() {
            advice!["nothing was written: the files cannot be packed without loss"]
        } else if fatal.iter().all(Finding::is_fixable) {
            advice![anew, "run ", Remedy::run("repair"), " first"]
        } else {
            advice![anew, Remedy::run_with("unpack", "keep_going"), " saves what is sound"]
        };
        Err(Refusal::WouldLoseData.because(reason, judge.excerpted(fatal)))
    }

    /// Removes a part, and records that with a reason, which may be empty.
    pub fn remove(&mut self, id: PartId, reason: &str) {
        self.loader.graph_mut().remove(id);
        self.record(ChangeKind::Removed, self.graph()[id].name.clone(), reason);
    }

    pub fn rename(&mut self, renames: &[(PartId, PartName)]) {
        self.loader.graph_mut().rename(renames);
    }

    pub fn cast(&mut self, id: PartId, role: Role) -> Result<()> {
        self.loader.graph_mut().cast(id, role)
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
                graph.cast(successor, Role::Root)?;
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
            for (mention, value, link) in node.mentions() {
                if let Some(&file) = link.expected().and_then(|name| stand_ins.get(name))
                    && !targets.contains(&file)
                {
                    let fragment = split_fragment(unquoted(value))
                        .1
                        .filter(|text| !text.is_empty())
                        .map(Box::from);
                    redirected.push((
                        id,
                        mention.value,
                        Link::Inside { file, fragment, quirk: Some(Quirk::Redirected) },
                    ));
                }
            }
        }
        for (id, value, link) in redirected {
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

    /// Lets the files that a folder lacks move along with it.
    pub fn move_missing(&mut self, from: &str, to: &str) {
        for link in self.loader.graph_mut().links_mut() {
            if let Link::Missing { expected: Some(name) } = link
                && let Some(new) = moved(name, from, to)
            {
                *name = new;
            }
        }
    }

    /// Takes over scanned parts under the names that they have now. One whose name is taken replaces
    /// that part, unless `keeps` says that the part stays. Gives the ids that they get.
    pub fn merge(&mut self, incoming: Vec<Node>, keeps: &[bool]) -> Vec<PartId> {
        let graph = self.loader.graph_mut();
        let mut fresh = graph.nodes().len()..;
        let ids: Vec<PartId> = incoming
            .iter()
            .filter_map(|node| graph.names().get(&node.name).or_else(|| fresh.next()))
            .collect();
        for (index, mut node) in
            incoming.into_iter().enumerate().filter(|&(index, _)| !keeps[index])
        {
            for link in &mut node.links {
                if let Link::Inside { file, .. } = link {
                    *file = ids[*file];
                }
            }
            node.are_findings_elsewhere = true;
            if ids[index] >= graph.nodes().len() {
                graph.push(node);
                continue;
            }
            let old = &mut graph[ids[index]];
            if node.role.is_caex() && old.role.is_caex() {
                node.role = old.role;
            }
            *old = Node {
                name: old.name.clone(),
                content_type: old.content_type.take(),
                declared: old.declared,
                ..node
            };
        }
        graph.set_rearranged();
        ids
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

fn moved(name: &PartName, from: &str, to: &str) -> Option<PartName> {
    let (start, rest) = name.as_str().split_at_checked(from.len())?;
    start.eq_ignore_ascii_case(from).then(|| PartName::new(&format!("{to}{rest}")).ok())?
}
