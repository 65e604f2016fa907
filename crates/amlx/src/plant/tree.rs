//! The instance hierarchies, with the files of each object.

use std::collections::HashSet;

use amlx_text::mask_passwords;

use super::{Inherited, Item, Keep, Need, Object, Plant, Sort};
use crate::graph::Graph;
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, split_fragment};
use crate::{PartName, Result, Status, Target};

/// The instance hierarchies of all documents.
#[derive(Debug, Clone)]
pub struct Tree {
    objects: Vec<TreeObject>,
}

/// An instance hierarchy, or an element in one.
#[derive(Debug, Clone)]
pub struct TreeObject {
    part: PartName,
    name: String,
    path: String,
    id: Option<String>,
    class: Option<String>,
    depth: usize,
    files: Vec<ObjectFile>,
    below: usize,
    lacking_below: usize,
}

/// A file that an object needs, through one of its interfaces or attributes.
#[derive(Debug, Clone)]
pub struct ObjectFile {
    value: String,
    target: Target,
    inherited_from: Option<String>,
    lacks: Option<PartName>,
}

impl Tree {
    pub(crate) fn of(graph: &Graph) -> Result<Self> {
        let plant = Plant::read(graph, Keep::Objects)?;
        let (mut inherited, lacks) = (Inherited::new(&plant), lacks(graph));
        let mut objects = Vec::new();
        for document in plant.documents() {
            let is_in_tree = |item: &Item| matches!(item.sort(), Sort::Hierarchy | Sort::Element);
            let Some(file) = document.objects().next() else { continue };
            for item in file.item.walk(|item| is_in_tree(&item)).filter(is_in_tree) {
                let files = files_of(file.beside(item), &mut inherited, graph, &lacks)?;
                objects.push(TreeObject::new(&document.node.name, item, files));
            }
        }
        count_below(&mut objects);
        Ok(Self { objects })
    }

    /// Each object before those below it, in the order of the text. The roots' hierarchies come first.
    pub fn objects(&self) -> &[TreeObject] {
        &self.objects
    }
}

/// Each file once: the object's own, those of its interfaces, and then the inherited ones.
fn files_of<'a>(
    object: Object<'a>,
    inherited: &mut Inherited<'a>,
    graph: &Graph,
    lacks: &[Option<PartName>],
) -> Result<Vec<ObjectFile>> {
    let is_own = |item: Item| item.sort() == Sort::Interface || item.id == object.item.id;
    let members: Vec<Object> = object
        .item
        .walk(is_own)
        .filter(|&item| is_own(item))
        .map(|item| object.beside(item))
        .collect();
    let mut needs: Vec<Need> = members.iter().flat_map(|member| member.needs()).collect();
    let own = needs.len();
    for &member in &members {
        needs.extend(inherited.by(member)?.iter());
    }

    let (mut files, mut seen) = (Vec::new(), HashSet::new());
    for (index, need) in needs.into_iter().enumerate() {
        let file = ObjectFile {
            value: mask_passwords(need.value.to_owned()),
            target: Target::new(need.value, need.link, |id| graph[id].name.clone()),
            inherited_from: (index >= own).then(|| need.owner.item.path()),
            lacks: need.link.file().and_then(|id| lacks[id].clone()),
        };
        if seen.insert(file.path()) {
            files.push(file);
        }
    }
    Ok(files)
}

/// For each part, a file that it needs, however indirectly, and that is missing or a mere placeholder.
fn lacks(graph: &Graph) -> Vec<Option<PartName>> {
    let mut lacks = vec![None; graph.nodes().len()];
    let mut users: Vec<Vec<PartId>> = vec![Vec::new(); lacks.len()];
    for (id, node) in graph.live() {
        let missing = || node.needed_links().find_map(Link::expected);
        lacks[id] = if node.is_void() { Some(&node.name) } else { missing() }.cloned();
        for needed in node.needs() {
            users[needed].push(id);
        }
    }
    let mut pending: Vec<PartId> = (0..lacks.len()).filter(|&id| lacks[id].is_some()).collect();
    while let Some(id) = pending.pop() {
        for &user in &users[id] {
            if lacks[user].is_none() {
                lacks[user] = lacks[id].clone();
                pending.push(user);
            }
        }
    }
    lacks
}

/// Goes backwards, so that the sums of an object's children are complete when it is reached.
fn count_below(objects: &mut [TreeObject]) {
    let mut sums_by_depth: Vec<(usize, usize)> = Vec::new();
    for object in objects.iter_mut().rev() {
        sums_by_depth.resize(object.depth + 2, (0, 0));
        (object.below, object.lacking_below) = sums_by_depth.pop().unwrap_or_default();
        let (all, lacking) = &mut sums_by_depth[object.depth];
        *all += object.below + 1;
        *lacking += object.lacking_below + usize::from(object.is_lacking());
    }
}

impl TreeObject {
    fn new(part: &PartName, item: Item, files: Vec<ObjectFile>) -> Self {
        let shown = |text: &str| mask_passwords(text.to_owned());
        Self {
            part: part.clone(),
            name: item.label().into_owned(),
            path: item.path(),
            id: item.field("ID").map(shown),
            class: item.class_path().map(shown),
            depth: item.ancestors().count() - 1,
            files,
            below: 0,
            lacking_below: 0,
        }
    }

    /// The document that it stands in.
    pub fn part(&self) -> &PartName {
        &self.part
    }

    /// Its name, or for want of one its ID.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names from its hierarchy down to it, as in `Hall/Cell/Robot`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Its ID as written.
    pub fn id(&self) -> Option<&str> {
        self.id.as_deref()
    }

    /// The path of its class as written, or the ID of its master.
    pub fn class(&self) -> Option<&str> {
        self.class.as_deref()
    }

    /// 0 for a hierarchy, and 1 for the elements directly in it.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The files that it needs itself, as opposed to the objects below it.
    pub fn files(&self) -> &[ObjectFile] {
        &self.files
    }

    /// Whether one of its files is missing, or [lacks](ObjectFile::lacks) one.
    pub fn is_lacking(&self) -> bool {
        self.files.iter().any(|file| file.status() == Status::Missing || file.lacks.is_some())
    }

    /// How many objects are below it.
    pub fn below(&self) -> usize {
        self.below
    }

    /// How many of those [lack](Self::is_lacking) a file.
    pub fn lacking_below(&self) -> usize {
        self.lacking_below
    }
}

impl ObjectFile {
    /// The `refURI`, with any password masked.
    pub fn value(&self) -> &str {
        &self.value
    }

    /// The decoded path that it has or would have in the container, or the place outside.
    pub fn path(&self) -> String {
        match self.target.part().or(self.target.expected()) {
            Some(name) => name.to_path().into_owned(),
            None => split_fragment(&self.value).0.to_owned(),
        }
    }

    /// Whether the file is there.
    pub fn status(&self) -> Status {
        self.target.status().unwrap_or(Status::Missing)
    }

    /// Where the `refURI` leads.
    pub fn target(&self) -> &Target {
        &self.target
    }

    /// The path of the object that has the `refURI`, if that belongs to a class or a master.
    pub fn inherited_from(&self) -> Option<&str> {
        self.inherited_from.as_deref()
    }

    /// For a file that is inside: one that it needs in turn, such as a texture, and that is missing.
    /// If it is a mere placeholder, this is its own name.
    pub fn lacks(&self) -> Option<&PartName> {
        self.lacks.as_ref()
    }
}
