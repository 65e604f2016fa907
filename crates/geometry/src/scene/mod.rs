//! The placed geometry of a plant.

mod assets;
mod builder;
mod drawing;
mod omission;
mod picture;

use std::fmt;
use std::io::Write;

use amlx::{Error, NotSeen, Object, ObjectKind, Project, Result, Role};
use amlx_text::quoted;
pub(crate) use assets::{Assets, Look, Reading, Surface};
use glam::DAffine3;
pub use omission::{Cause, Omission};

use self::builder::Builder;
use crate::files::Files;
use crate::plant::Layout;

/// A node of the scene: an element of the plant, or one instance of a mesh.
#[derive(Default)]
pub(crate) struct SceneNode {
    pub name: String,
    /// The index of its parent. A node without one is at the top.
    pub parent: Option<usize>,
    /// The transform to its parent. It has no shear.
    pub transform: DAffine3,
    pub mesh: Option<usize>,
    pub id: Option<String>,
    /// The place of the object that this node and the nodes below it stand for.
    pub place: Option<String>,
}

/// The geometry of a plant or of some of its objects, placed by their Frames.
///
/// A mesh is kept once, however many objects draw it. What cannot be drawn is no error, so look at
/// [`omissions`](Self::omissions). The [crate's documentation](crate) has an example.
#[must_use = "some objects may not be drawn; look at `omissions`"]
pub struct Scene {
    pub(crate) files: Files,
    pub(crate) assets: Assets,
    pub(crate) nodes: Vec<SceneNode>,
    omissions: Vec<Omission>,
    not_seen: Vec<NotSeen>,
    objects_drawn: usize,
    shows_classes: bool,
}

impl Scene {
    /// Places all hierarchies of a project.
    ///
    /// If they name no geometry, the scene has the classes that do, side by side. If the project has no
    /// CAEX document, the scene has its COLLADA files.
    ///
    /// # Errors
    ///
    /// Fails if a file cannot be read, or if the scene is past [`Limit::SceneNodes`](amlx::Limit::SceneNodes)
    /// or [`Limit::ModelSize`](amlx::Limit::ModelSize).
    pub fn of(project: &Project) -> Result<Self> {
        if !has_documents(project) {
            return Builder::of_files(project);
        }
        let plant = project.plant()?;
        Builder::of_layout(project, &Layout::of_plant(&plant, *project.limits())?)
    }

    /// Places some objects and all below them, where they stand in the plant. Each object is given as
    /// for [`Plant::find`](amlx::Plant::find), and may be a class or a library too.
    ///
    /// # Errors
    ///
    /// Fails if no object is given, if a text names no object or several, and as [`of`](Self::of) does.
    pub fn of_objects(
        project: &Project,
        objects: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self> {
        let plant = project.plant()?;
        let chosen: Vec<Object> =
            objects.into_iter().map(|text| plant.find(text.as_ref())).collect::<Result<_>>()?;
        if chosen.is_empty() {
            return Err(Error::Usage("no object is chosen".to_owned()));
        }
        if let Some(interface) = chosen.iter().find(|object| object.kind() == ObjectKind::Interface)
        {
            return Err(Error::Usage(format!(
                "{} is an interface; name its element",
                quoted(&interface.path())
            )));
        }
        Builder::of_layout(project, &Layout::of_objects(&chosen, *project.limits())?)
    }

    /// Returns what is not drawn, object by object.
    pub fn omissions(&self) -> &[Omission] {
        &self.omissions
    }

    /// Returns the files that may hold further objects or geometry, and that were not looked at.
    pub fn not_seen(&self) -> &[NotSeen] {
        &self.not_seen
    }

    /// Returns the number of objects that have any triangles of their own.
    pub fn objects_drawn(&self) -> usize {
        self.objects_drawn
    }

    /// Returns the number of different meshes.
    pub fn meshes(&self) -> usize {
        self.assets.meshes.len()
    }

    /// Returns the number of triangles that are drawn. A mesh counts for each of its instances.
    pub fn triangles(&self) -> u64 {
        self.nodes
            .iter()
            .filter_map(|node| node.mesh)
            .map(|mesh| self.assets.meshes[mesh].triangles)
            .sum()
    }

    /// Returns whether the scene shows classes. They have no place in a plant, and stand side by side.
    pub fn shows_classes(&self) -> bool {
        self.shows_classes
    }

    /// Writes the scene as binary glTF 2.0, in metres with Y up.
    ///
    /// Each element is a node with its name. The node's `extras` have the element's `id` and its
    /// [`place`](amlx::Object::place). The same input gives the same bytes.
    ///
    /// # Errors
    ///
    /// Fails if `output` cannot be written, or if the file would be larger than the 4 GiB that the format allows.
    pub fn write_glb(&self, output: impl Write) -> Result<()> {
        crate::glb::write(self, output)
    }
}

impl fmt::Debug for Scene {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scene")
            .field("triangles", &self.triangles())
            .field("omissions", &self.omissions)
            .finish_non_exhaustive()
    }
}

/// Returns whether a project has any CAEX document, and so a plant.
pub(crate) fn has_documents(project: &Project) -> bool {
    project.parts().any(|part| matches!(part.role(), Role::Root | Role::Library))
}
