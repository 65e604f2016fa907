//! The files of one object, as the tree and the public plant show them.

use std::collections::{BTreeSet, HashSet};

use amlx_text::mask_passwords;

use super::files::Need;
use super::missing::{IndirectGaps, UnusableFile};
use super::{Element, ElementKind, Inherited, Needs, PlantElement};
use crate::graph::Graph;
use crate::naming::resolve::split_fragment;
use crate::{PartName, Result, Role, Status, Target};

/// A file that an object needs, through one of its interfaces or attributes.
///
/// [`Project::read`](crate::Project::read) gives its bytes.
#[derive(Debug, Clone)]
pub struct ObjectFile {
    value: String,
    target: Target,
    role: Option<Role>,
    inherited_from: Option<String>,
    unusable: Option<UnusableFile>,
    needs_outside: Option<String>,
    /// Whether it comes from an interface of a base, and a nearer interface of that name has its own file.
    pub(super) is_replaced: bool,
}

/// The files of one object, and the classes that may give it further files.
#[derive(Clone, Default)]
pub(super) struct FilesOfObject {
    /// Each file once for each fragment. The object's own files come first.
    pub files: Vec<ObjectFile>,
    pub unknown_classes: Vec<String>,
}

impl FilesOfObject {
    pub fn find<'a>(
        object: PlantElement<'a>,
        inherited: &mut Inherited<'a>,
        graph: &Graph,
        gaps: &IndirectGaps,
    ) -> Result<Self> {
        let mut needs = Needs::default();
        needs.files.extend(members(object).flat_map(PlantElement::needs));
        let own_count = needs.files.len();
        for member in members(object) {
            inherited.add(member, &mut needs)?;
        }

        let has_inherited_files = needs.files.len() > own_count;
        let replaced = if has_inherited_files {
            inherited.replaced_interfaces(object)
        } else {
            HashSet::new()
        };
        // If a file comes both from a replaced interface and from another one, the other one counts.
        needs.files[own_count..].sort_by_key(|need| replaced.contains(&need.owner.key()));

        let mut files = Vec::new();
        let mut seen = HashSet::new();
        for (index, need) in needs.files.iter().enumerate() {
            let mut file = ObjectFile::new(need, graph, gaps);
            if index >= own_count {
                file.inherited_from = Some(need.owner.element.path());
                file.is_replaced = replaced.contains(&need.owner.key());
            }
            if seen.insert((file.path(), file.target.fragment().map(str::to_owned))) {
                files.push(file);
            }
        }

        let unknown_paths: BTreeSet<&str> =
            needs.of_unknown_class.iter().filter_map(|user| user.element.class_path()).collect();
        let unknown_classes =
            unknown_paths.into_iter().map(|path| mask_passwords(path.to_owned())).collect();
        Ok(Self { files, unknown_classes })
    }
}

/// Returns the object, its interfaces, and the attributes of both.
fn members(object: PlantElement<'_>) -> impl Iterator<Item = PlantElement<'_>> {
    let is_member = move |element: Element| {
        matches!(
            element.kind(),
            ElementKind::Interface | ElementKind::Attribute | ElementKind::Other
        ) || element.id == object.element.id
    };
    let elements = object.element.walk(is_member).filter(move |&element| is_member(element));
    elements.map(move |element| object.beside(element))
}

impl ObjectFile {
    fn new(need: &Need, graph: &Graph, gaps: &IndirectGaps) -> Self {
        let part = need.link.file();
        Self {
            value: mask_passwords(need.value.to_owned()),
            target: Target::new(need.value, need.link, |id| graph[id].name.clone()),
            role: part.map(|id| graph[id].role),
            inherited_from: None,
            is_replaced: false,
            unusable: part.and_then(|id| gaps.files[id].clone()),
            needs_outside: part.and_then(|id| gaps.outside[id].clone()),
        }
    }

    /// Returns the `refURI`, with any password masked.
    pub fn value(&self) -> &str {
        &self.value
    }

    /// Returns the decoded path that the file has or would have in the container, or its place outside.
    pub fn path(&self) -> String {
        match self.target.part().or(self.target.expected()) {
            Some(name) => name.to_path().into_owned(),
            None => split_fragment(&self.value).0.to_owned(),
        }
    }

    /// Returns whether the file is inside, outside or missing.
    pub fn status(&self) -> Status {
        self.target.status().unwrap_or(Status::Missing)
    }

    /// Returns the name of the part, if the file is inside.
    pub fn part(&self) -> Option<&PartName> {
        self.target.part()
    }

    /// Returns the role of the part, if the file is inside. A file that is missing or outside has no role.
    pub fn role(&self) -> Option<Role> {
        self.role
    }

    /// Returns where the `refURI` leads.
    pub fn target(&self) -> &Target {
        &self.target
    }

    /// Returns the path of the object that has the `refURI`, if that object belongs to a class or a master.
    pub fn inherited_from(&self) -> Option<&str> {
        self.inherited_from.as_deref()
    }

    /// Returns a missing file that this file needs in turn, such as a texture.
    ///
    /// If this file is a placeholder or damaged, the result is its own name. A file within an embedded
    /// container reads `/outer.amlx:/part`.
    pub fn lacks(&self) -> Option<&PartName> {
        self.unusable.as_ref().map(|file| &file.name)
    }

    /// Returns whether the file that [`lacks`](Self::lacks) names is there, but cut off or otherwise damaged.
    pub fn is_damaged(&self) -> bool {
        self.unusable.as_ref().is_some_and(|file| file.is_damaged)
    }

    /// Returns a place outside the container that this file needs in turn.
    pub fn needs_outside(&self) -> Option<&str> {
        self.needs_outside.as_deref()
    }
}
