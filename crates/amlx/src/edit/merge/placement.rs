//! Gives the files of each input their places in the merged container.
//!
//! A file that equals a part is not stored again. The other files of an input keep their names if all
//! these names are free. If not, they all go to a new folder, so that they keep their places among each other.

use amlx_text::{Operation, advice};
use foldhash::{HashMap, HashSet};

use super::Named;
use super::equality::{Class, with_unknown_needs};
use crate::edit::assembly::Assembly;
use crate::edit::delivery::Delivery;
use crate::edit::possible_references::{PossibleReferences, possible_targets};
use crate::graph::{GivenRelationship, Graph, Node};
use crate::naming::file_name::windows_fault;
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::{Advice, Change, ChangeKind, Notice, PartName, ReferenceKind, Result, Role};

/// Where the parts of the merged container come from.
#[derive(Default)]
pub(super) struct Origins {
    labels: Vec<String>,
    /// For each part, the index of the first input that has it.
    inputs: Vec<usize>,
}

impl Origins {
    pub fn input_of(&self, part: PartId) -> usize {
        self.inputs[part]
    }

    pub fn label_of(&self, part: PartId) -> &str {
        &self.labels[self.inputs[part]]
    }
}

/// Adds one input after another to an assembly. All names in its tables are folded, since Windows
/// ignores letter case.
pub(super) struct Placer<'a> {
    assembly: &'a mut Assembly,
    origins: Origins,
    /// The parts by their class and by the name that they had in their input.
    by_name: HashMap<(Class, PartName), PartId>,
    /// The parts by their class and their extension.
    by_extension: HashMap<(Class, String), PartId>,
    files: HashMap<String, PartId>,
    /// The names of missing files, each with the input that misses it. No other input's file may take such a name.
    missing: HashMap<String, usize>,
    /// The folders that hold parts or missing files, without the last slash.
    folders: HashSet<String>,
    /// The folders that belong to one input alone.
    own_folders: HashSet<String>,
    possible_references: PossibleReferences,
}

/// For each part of an input, the part of the result that stands for it, if there is one already.
type Shares = Vec<Option<PartId>>;

impl<'a> Placer<'a> {
    pub fn new(assembly: &'a mut Assembly) -> Self {
        Self {
            assembly,
            origins: Origins::default(),
            by_name: HashMap::default(),
            by_extension: HashMap::default(),
            files: HashMap::default(),
            missing: HashMap::default(),
            folders: HashSet::default(),
            own_folders: HashSet::default(),
            possible_references: PossibleReferences::default(),
        }
    }

    pub fn finish(self) -> Origins {
        self.assembly.notices.extend(self.possible_references.broken_in(&self.assembly.graph));
        self.origins
    }

    /// Adds an input. `classes` has the class of each of its parts.
    pub fn place(&mut self, input: Named, classes: &[Class]) -> Result<()> {
        let Named { label, stem, delivery } = input;
        let mut shares = self.shares(&delivery.graph, classes, true);
        let mut folder = String::new();
        if let Some(cause) = self.first_clash(&delivery, &shares) {
            shares = self.shares(&delivery.graph, classes, false);
            folder = self.new_folder(&stem);
            let shown = PartName::new(&folder)?.to_path().into_owned();
            let fact = format!("its files are in the folder `{shown}/`, because ");
            self.assembly.notices.push(Notice::note(advice![fact, cause]).about(&label));
        }
        let shared = shares.iter().flatten().count();
        if shared > 0 {
            let all = delivery.graph.live().count();
            let fact = format!(
                "an earlier input has {shared} of its {all} files too, so they are stored only once"
            );
            self.assembly.notices.push(Notice::note(fact).about(&label));
        }
        self.origins.labels.push(label);
        self.take(delivery, classes, &shares, &folder)
    }

    /// Finds the files that need not be stored again. `stays` says whether the other files keep their names.
    fn shares(&self, graph: &Graph, classes: &[Class], stays: bool) -> Shares {
        let is_referred_to = graph.referred_to();
        let mut shares = vec![None; classes.len()];
        for (id, node) in graph.live() {
            shares[id] = self.by_name.get(&(classes[id], node.name.clone())).copied();
            // Nothing but its name tells what a root, an unused file or an empty file is for.
            let is_name_free = is_referred_to[id]
                && node.role != Role::Root
                && node.content.size() > 0
                && node.placeholder().is_none();
            if shares[id].is_none() && is_name_free {
                shares[id] = self.by_extension.get(&(classes[id], extension_of(node))).copied();
            }
        }

        // A name that cannot be rewritten has to find its file in the same place as before.
        let is_in_place =
            |id: PartId, part: PartId| stays && self.assembly.graph[part].name == graph[id].name;
        let mut with_unknown_needs: HashSet<PartId> =
            with_unknown_needs(graph).into_iter().collect();
        let mut users: Vec<PartId> =
            graph.live().map(|(id, _)| id).filter(|&id| shares[id].is_none()).collect();
        while let Some(user) = users.pop() {
            let mut fixed = possible_targets(graph, &graph[user]);
            if with_unknown_needs.contains(&user) {
                with_unknown_needs.clear();
                fixed.extend(
                    graph.live().filter(|(_, node)| node.caex().is_none()).map(|(id, _)| id),
                );
            }
            for id in fixed {
                if shares[id].take_if(|part| !is_in_place(id, *part)).is_some() {
                    users.push(id);
                }
            }
        }
        shares
    }

    /// Tells why the files of an input cannot keep their names, unless they can.
    fn first_clash(&self, delivery: &Delivery, shares: &Shares) -> Option<Advice> {
        let relink = advice!["; if that is the right file, use ", Operation::Relink];
        for name in missing_names(delivery, shares) {
            if let Some(&part) = self.files.get(&name.folded()) {
                let other = self.origins.label_of(part);
                let fact =
                    format!("it lacks {}, and {other} has a file of this name", name.quoted());
                return Some(advice![fact, relink]);
            }
        }
        for (_, node) in delivery.graph.live().filter(|&(id, _)| shares[id].is_none()) {
            let name = node.name.folded();
            if let Some(&input) = self.missing.get(&name) {
                let other = &self.origins.labels[input];
                let fact =
                    format!("it has {}, and {other} lacks a file of this name", node.name.quoted());
                return Some(advice![fact, relink]);
            }
            let is_taken = self.files.contains_key(&name)
                || self.folders.contains(&name)
                || folders_of(&name).any(|folder| {
                    self.files.contains_key(folder) || self.own_folders.contains(folder)
                });
            if is_taken {
                return Some(format!("the path {} is not free", node.name.quoted()).into());
            }
        }
        None
    }

    /// Returns a free folder that is named after an input, as in `/supplier`.
    fn new_folder(&mut self, stem: &str) -> String {
        let stem = stem.trim_matches(['.', ' ']);
        let is_usable = windows_fault(stem).is_none() && !stem.eq_ignore_ascii_case("_rels");
        let wished = match PartName::from_path(stem) {
            Ok(name) if is_usable && !name.is_package_xml() => name.to_string(),
            _ => format!("/input-{}", self.origins.labels.len() + 1),
        };
        let mut folder = wished.clone();
        for number in 2.. {
            let folded = PartName::new(&folder).map_or(folder.clone(), |name| name.folded());
            let is_taken = self.files.contains_key(&folded)
                || self.missing.contains_key(&folded)
                || self.folders.contains(&folded);
            if !is_taken && self.own_folders.insert(folded) {
                break;
            }
            folder = format!("{wished}-{number}");
        }
        folder
    }

    /// Moves the parts and relationships of the newest input into the assembly. `folder` is empty for the root folder.
    fn take(
        &mut self,
        delivery: Delivery,
        classes: &[Class],
        shares: &Shares,
        folder: &str,
    ) -> Result<()> {
        let input = self.origins.labels.len() - 1;
        let in_folder = |name: &PartName| PartName::new(&format!("{folder}{name}"));
        for name in missing_names(&delivery, shares) {
            let name = in_folder(&name)?.folded();
            self.folders.extend(folders_of(&name).map(str::to_owned));
            self.missing.entry(name).or_insert(input);
        }
        let Delivery { graph, relationships, .. } = delivery;
        let first_new = self.assembly.graph.nodes().len();
        let mut new_ids = shares.clone();
        let unshared = graph.live().filter(|&(id, _)| shares[id].is_none());
        for (new_id, (id, _)) in (first_new..).zip(unshared) {
            new_ids[id] = Some(new_id);
        }
        let mut possible_references = PossibleReferences::of(&graph);
        possible_references.retain_in(|document| shares[document].is_none());
        self.possible_references.take_over(possible_references, |id| new_ids[id]);

        let names: Vec<PartName> = graph.nodes().iter().map(|node| node.name.clone()).collect();
        let renumber = |link: &mut Link<PartId>| match link {
            Link::Inside { file, .. } => match new_ids[*file] {
                Some(new_id) => *file = new_id,
                None => *link = Link::Missing { expected: in_folder(&names[*file]).ok() },
            },
            Link::Missing { expected: Some(name) } => {
                *link = Link::Missing { expected: in_folder(name).ok() }
            }
            _ => {}
        };
        for (id, mut node) in graph.into_nodes().into_iter().enumerate() {
            if let Some(part) = shares[id] {
                self.share(&node, part);
            } else if !node.is_removed() {
                let name = in_folder(&node.name)?;
                node.former_name = Some(std::mem::replace(&mut node.name, name));
                let part = self.assembly.push(node, renumber);
                self.register(part, classes[id], names[id].clone());
            }
        }
        for GivenRelationship { source, mut relationship, target } in relationships {
            let is_dropped = |end: Option<PartId>| end.is_some_and(|id| new_ids[id].is_none());
            if is_dropped(source) || is_dropped(target) {
                continue;
            }
            if let Some(name) = missing_target(&relationship, target) {
                relationship = relationship.clone().with_target(in_folder(name)?);
            }
            let [source, target] = [source, target].map(|end| new_ids[end?]);
            self.assembly.relationships.push(GivenRelationship { source, relationship, target });
        }
        Ok(())
    }

    /// Lets a part stand for a file of the newest input too.
    fn share(&mut self, file: &Node, part: PartId) {
        let node = &mut self.assembly.graph[part];
        node.role = node.role.min(file.role);
        let label = &self.origins.labels[self.origins.labels.len() - 1];
        let detail = format!("stands for {} of {label} too", file.name.quoted());
        self.assembly.changes.push(Change::new(ChangeKind::Shared, &node.name, detail));
    }

    /// Enters a new part in the tables.
    fn register(&mut self, part: PartId, class: Class, name_in_input: PartName) {
        let node = &self.assembly.graph[part];
        let name = node.name.folded();
        for folder in folders_of(&name) {
            if !self.folders.contains(folder) {
                self.folders.insert(folder.to_owned());
            }
        }
        self.files.insert(name, part);
        self.by_extension.entry((class, extension_of(node))).or_insert(part);
        self.by_name.entry((class, name_in_input)).or_insert(part);
        self.origins.inputs.push(self.origins.labels.len() - 1);
    }
}

/// The extension decides how some formats are read, so files with different ones are never the same part.
fn extension_of(node: &Node) -> String {
    node.name.extension().unwrap_or_default().to_ascii_lowercase()
}

/// Returns `a` and `a/b` for `a/b/c`.
fn folders_of(name: &str) -> impl Iterator<Item = &str> {
    name.match_indices('/').map(|(slash, _)| &name[..slash])
}

/// Returns the name of the missing part that a relationship leads to.
fn missing_target(relationship: &opc::Relationship, target: Option<PartId>) -> Option<&PartName> {
    if target.is_some() || relationship.is_external() { None } else { relationship.target_part() }
}

/// Returns the names of the files that an input asks for and does not have. A schema is the same
/// wherever it comes from, so it does not count.
fn missing_names(delivery: &Delivery, shares: &Shares) -> Vec<PartName> {
    let graph = &delivery.graph;
    let mut names = Vec::new();
    for (_, node) in graph.live().filter(|&(id, _)| shares[id].is_none()) {
        for (reference, _, link) in node.references() {
            if reference.kind != ReferenceKind::SchemaLocation {
                names.extend(link.expected().cloned());
            }
        }
        for value in node.caex().into_iter().flat_map(|caex| caex.other_uris.keys()) {
            names.extend(graph.resolve_known(&node.name, value).expected().cloned());
        }
    }
    for given in &delivery.relationships {
        names.extend(missing_target(&given.relationship, given.target).cloned());
    }
    names.sort_unstable();
    names.dedup();
    names
}
