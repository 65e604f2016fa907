//! Reads one COLLADA file: its meshes as triangles, its materials, and its nodes.
//!
//! Each entry of a library is read into a small [tree](tree), turned into one of the types here, and
//! freed. Nothing is ever allocated by a `count` that the file states.

mod material;
mod mesh;
mod node;
mod numbers;
mod polygon;
mod source;
mod tree;

use std::io::BufRead;

use amlx::{PartName, Position};
use amlx_text::quoted;
use amlx_xml::{Event, Reader, XmlError};
use foldhash::{HashMap, HashSet};
use glam::{DAffine3, DVec3};
pub(crate) use material::{Effect, Image, Material};
pub(crate) use mesh::{Geometry, Primitive};
pub(crate) use node::{Binding, GeometryInstance, Node};

use self::tree::{Element, Tree};
use crate::budget::Budget;

/// Something in a file that cannot be drawn.
#[derive(Debug, Clone)]
pub(crate) struct Problem {
    pub message: String,
    pub position: Position,
    /// False if the file is right, and uses something that this crate does not read.
    pub is_fault: bool,
}

impl Problem {
    fn fault(element: Element, message: impl Into<String>) -> Self {
        Self { message: message.into(), position: element.position(), is_fault: true }
    }

    fn unsupported(element: Element, message: impl Into<String>) -> Self {
        Self { is_fault: false, ..Self::fault(element, message) }
    }
}

/// A value that names an element or a file, with the place by which the project knows where it leads.
#[derive(Debug, Clone)]
pub(crate) struct Url {
    pub text: String,
    pub position: Position,
}

/// What an `id` stands for. The numbers are indexes into the lists of a [`Document`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Item {
    /// A `node`, or a `visual_scene`.
    Node(usize),
    Geometry(usize),
    Material(usize),
    Effect(usize),
    Image(usize),
    /// An element of this name, which is not drawn.
    Other(Box<str>),
}

/// How much of the meshes is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    Triangles,
    /// The triangles are checked and freed.
    Problems,
}

/// All that is kept of one file.
#[derive(Default)]
pub(crate) struct Document {
    /// Turns the file's coordinates into metres with Z up.
    pub to_plant: DAffine3,
    pub nodes: Vec<Node>,
    pub geometries: Vec<Geometry>,
    pub materials: Vec<Material>,
    pub effects: Vec<Effect>,
    pub images: Vec<Image>,
    pub ids: HashMap<String, Item>,
    /// The ids within meshes. Nothing else may name them.
    pub inner_ids: HashSet<String>,
    /// The `sid` values in the libraries that are not read.
    pub other_sids: HashSet<String>,
    /// The `instance_visual_scene` of the file's `scene`.
    pub scene: Option<Url>,
    pub first_visual_scene: Option<usize>,
    /// Whether the file has kinematics or animations.
    pub has_motion: bool,
    /// What keeps the whole file from being drawn.
    pub problem: Option<Problem>,
    pub is_well_formed: bool,
}

/// Why reading has stopped.
enum Stop {
    Xml(XmlError),
    Failed(amlx::Error),
}

impl From<Box<XmlError>> for Stop {
    fn from(error: Box<XmlError>) -> Self {
        Self::Xml(*error)
    }
}

impl From<amlx::Error> for Stop {
    fn from(error: amlx::Error) -> Self {
        Self::Failed(error)
    }
}

impl Document {
    /// Reads a file. A fault in it is no error; an error means that it cannot be read or is past a limit.
    pub fn read(
        source: &mut dyn BufRead,
        part: &PartName,
        wanted: Wanted,
        budget: &Budget,
    ) -> amlx::Result<Self> {
        let mut reader = Reader::new(source, part.as_str(), (&budget.limits).into())?;
        let mut document = Self { to_plant: axes("Y_UP"), ..Self::default() };
        match document.read_root(&mut reader, wanted, budget) {
            Ok(()) => Ok(Self { is_well_formed: true, ..document }),
            Err(Stop::Xml(XmlError::Malformed { message, position })) => {
                let message = format!("the file is not well-formed: {message}");
                Ok(Self {
                    problem: Some(Problem { message, position, is_fault: true }),
                    ..Self::default()
                })
            }
            Err(Stop::Xml(XmlError::Fatal(error))) => Err(amlx::opc::Error::from(error).into()),
            Err(Stop::Failed(error)) => Err(error),
        }
    }

    fn read_root(
        &mut self,
        reader: &mut Reader,
        wanted: Wanted,
        budget: &Budget,
    ) -> Result<(), Stop> {
        reader.advance()?;
        while reader.advance()? == Event::Start {
            match reader.local_name() {
                "asset" | "scene" => self.read_entry(reader, wanted, budget)?,
                "library_geometries"
                | "library_nodes"
                | "library_visual_scenes"
                | "library_materials"
                | "library_effects"
                | "library_images" => {
                    while reader.advance()? == Event::Start {
                        self.read_entry(reader, wanted, budget)?;
                    }
                }
                name => {
                    self.has_motion |=
                        matches!(name, "library_animations" | "library_kinematics_models");
                    self.note_names(reader, budget)?;
                }
            }
        }
        Ok(())
    }

    /// Reads the element that has just started, and keeps what it defines.
    fn read_entry(
        &mut self,
        reader: &mut Reader,
        wanted: Wanted,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let is_of_root = reader.depth() == 2;
        let tree = Tree::read(reader, budget)?;
        let entry = tree.root();
        match entry.name() {
            "asset" if is_of_root => self.take_asset(entry),
            "scene" => {
                self.scene =
                    entry.child("instance_visual_scene").and_then(|instance| instance.url("url"))
            }
            "geometry" => {
                self.name(entry, Item::Geometry(self.geometries.len()));
                let mut geometry = Geometry::of(entry, wanted, budget)?;
                geometry.problems.extend(self.other_axes_in(entry));
                self.geometries.push(geometry);
                for source in
                    entry.subtree().filter(|inner| matches!(inner.name(), "source" | "vertices"))
                {
                    budget.spend(KEPT_OF_AN_ENTRY)?;
                    self.inner_ids.extend(source.attribute("id").map(str::to_owned));
                }
            }
            "node" | "visual_scene" => self.take_nodes(entry, budget)?,
            "material" => {
                self.name(entry, Item::Material(self.materials.len()));
                self.materials.push(Material::of(entry));
            }
            "effect" => {
                self.name(entry, Item::Effect(self.effects.len()));
                self.effects.push(Effect::of(entry));
            }
            _ => {}
        }
        // In version 1.4.1, an image may also stand within an effect.
        for image in entry.subtree().filter(|element| element.name() == "image") {
            self.name(image, Item::Image(self.images.len()));
            self.images.push(Image::of(image));
        }
        Ok(budget.spend(KEPT_OF_AN_ENTRY)?)
    }

    fn name(&mut self, element: Element, item: Item) {
        if let Some(id) = element.attribute("id") {
            self.ids.entry(id.to_owned()).or_insert(item);
        }
    }

    fn take_asset(&mut self, asset: Element) {
        match to_plant_by(asset) {
            Ok(transform) => self.to_plant = transform,
            Err(problem) => self.problem = Some(problem),
        }
    }

    /// Returns a problem if an element has its own `asset` with another unit or up axis than the file.
    fn other_axes_in(&self, element: Element) -> Option<Problem> {
        let asset = element.child("asset")?;
        let own = to_plant_by(asset).ok()?.matrix3;
        let of_file = self.to_plant.matrix3;
        let has_other_unit =
            asset.child("unit").is_some() && own.x_axis.length() != of_file.x_axis.length();
        let has_other_axis = asset.child("up_axis").is_some()
            && own.z_axis.normalize() != of_file.z_axis.normalize();
        if !has_other_unit && !has_other_axis {
            return None;
        }
        let message = format!(
            "the unit and the up axis of a single `{}` are not applied, so its size or direction may be wrong",
            element.name()
        );
        Some(Problem::unsupported(asset, message))
    }

    /// Notes the `id` and `sid` values in an element that is not read, so that a reference to one can be explained.
    fn note_names(&mut self, reader: &mut Reader, budget: &Budget) -> Result<(), Stop> {
        let depth = reader.depth();
        let mut event = Event::Start;
        while reader.depth() >= depth {
            if event == Event::Start {
                if let Some(id) = reader.attribute("id") {
                    budget.spend(KEPT_OF_AN_ENTRY + id.raw().len())?;
                    self.ids
                        .entry(id.value().into_owned())
                        .or_insert(Item::Other(reader.local_name().into()));
                }
                if let Some(sid) = reader.attribute("sid") {
                    budget.spend(KEPT_OF_AN_ENTRY + sid.raw().len())?;
                    self.other_sids.insert(sid.value().into_owned());
                }
            }
            event = reader.advance()?;
        }
        Ok(())
    }

    /// Returns all that is wrong with the file by itself.
    pub fn faults(&self) -> impl Iterator<Item = &Problem> {
        let of_geometries = self.geometries.iter().flat_map(|geometry| &geometry.problems);
        let of_nodes = self.nodes.iter().flat_map(|node| &node.problems);
        let of_effects = self.effects.iter().filter_map(|effect| effect.problem.as_ref());
        let of_images = self.images.iter().filter_map(|image| image.source.as_ref().err());
        let all = self
            .problem
            .iter()
            .chain(of_geometries)
            .chain(of_nodes)
            .chain(of_effects)
            .chain(of_images);
        all.filter(|problem| problem.is_fault)
    }
}

/// About so many bytes stay in memory for each entry of a library, besides its vertices.
const KEPT_OF_AN_ENTRY: usize = 200;

/// Returns the transform from the unit and the up axis of an `asset` to metres with Z up.
fn to_plant_by(asset: Element) -> Result<DAffine3, Problem> {
    let mut up_axis = String::new();
    if let Some(axis) = asset.child("up_axis") {
        up_axis = axis.text().trim().to_ascii_uppercase();
        if !["", "X_UP", "Y_UP", "Z_UP"].contains(&up_axis.as_str()) {
            let message = format!(
                "the `up_axis` is {}, and not `X_UP`, `Y_UP` or `Z_UP`",
                quoted(axis.text())
            );
            return Err(Problem::fault(axis, message));
        }
    }
    let mut metres = 1.0;
    if let Some(unit) = asset.child("unit")
        && let Some(text) = unit.attribute("meter")
    {
        metres = text.trim().parse().unwrap_or(f64::NAN);
        if !metres.is_finite() || metres <= 0.0 {
            let message =
                format!("the unit is {} metres, which is not a number above zero", quoted(text));
            return Err(Problem::fault(unit, message));
        }
    }
    Ok(axes(&up_axis) * DAffine3::from_scale(DVec3::splat(metres)))
}

/// Returns the rotation that turns a file's up axis to Z. COLLADA's default is Y.
fn axes(up_axis: &str) -> DAffine3 {
    let [x, y, z] = [DVec3::X, DVec3::Y, DVec3::Z];
    let [to_x, to_y, to_z] = match up_axis {
        "Z_UP" => [x, y, z],
        "X_UP" => [z, -x, -y],
        _ => [x, z, -y],
    };
    DAffine3::from_cols(to_x, to_y, to_z, DVec3::ZERO)
}
