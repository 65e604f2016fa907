//! Flattens a COLLADA node, with all that it holds and instances, into a list of placed meshes.

use std::ops::Range;

use amlx::Result;
use foldhash::{HashMap, HashSet};
use glam::{DAffine3, DMat3, DVec3};

use super::assets::{Assets, Dressed, Reading};
use crate::Cause;
use crate::files::{FileId, NodeGraph, NodeKey, Reason};

/// Files round their matrices. A matrix this close to a rotation and a scale is taken for one.
const TOLERANCE: f64 = 2e-4;
/// Larger values would not fit the numbers of glTF.
const LARGEST_VALUE: f64 = 1e30;

/// One instance of a mesh.
pub(super) struct Piece {
    pub name: String,
    pub mesh: usize,
    /// The transform to the element that draws it, in metres. It has no shear.
    pub transform: DAffine3,
}

/// All that one reference to geometry draws.
#[derive(Default)]
pub(super) struct Drawing {
    pub pieces: Vec<Piece>,
    /// For each node that an implicit reference names, the pieces of each of its instances.
    pub named_nodes: HashMap<NodeKey, Vec<Range<usize>>>,
    pub reasons: Vec<Reason>,
}

enum Step {
    /// Draw a node. The transform leads from the node's parent to the element.
    Enter(NodeKey, DAffine3),
    /// All below a named node is drawn. Its pieces start at this index.
    Leave(NodeKey, usize),
}

/// Makes drawings, and collects their meshes.
pub(super) struct Painter<'a> {
    reading: Reading<'a>,
    nodes: &'a NodeGraph,
    /// The nodes that implicit references name.
    named_nodes: HashSet<NodeKey>,
    pub assets: Assets,
    /// For a node and the number of a geometry instance in it: the geometry, and what is wrong with it.
    instances: HashMap<(NodeKey, usize), Instance>,
}

/// An `instance_geometry` whose references have been followed.
#[derive(Default)]
struct Instance {
    geometry: Option<(FileId, Dressed)>,
    /// The mesh for transforms without shear, once it is needed.
    plain_mesh: Option<Option<usize>>,
    reasons: Vec<Reason>,
}

impl<'a> Painter<'a> {
    pub fn new(reading: Reading<'a>, nodes: &'a NodeGraph, named_nodes: HashSet<NodeKey>) -> Self {
        Self {
            reading,
            nodes,
            named_nodes,
            assets: Assets::default(),
            instances: HashMap::default(),
        }
    }

    /// Draws a node with its own transform, but without those of the nodes above it.
    pub fn draw_node(&mut self, top: NodeKey) -> Result<Drawing> {
        let files = self.reading.files;
        let mut drawing = Drawing::default();
        let mut seen = HashSet::default();
        let mut steps = vec![Step::Enter(top, files.document(top.0).to_plant)];
        while let Some(step) = steps.pop() {
            let (key, outer) = match step {
                Step::Enter(key, outer) => (key, outer),
                Step::Leave(key, first) => {
                    drawing.named_nodes.entry(key).or_default().push(first..drawing.pieces.len());
                    continue;
                }
            };
            let node = &files.document(key.0).nodes[key.1];
            let is_new = seen.insert(key);
            if is_new {
                drawing
                    .reasons
                    .extend(node.problems.iter().map(|problem| files.reason(key.0, problem)));
                drawing
                    .reasons
                    .extend(self.nodes.edges(key).broken.iter().map(|edge| edge.reason.clone()));
            }
            if self.named_nodes.contains(&key) {
                steps.push(Step::Leave(key, drawing.pieces.len()));
            }
            let Some(own) = node.transform else { continue };
            let transform = outer * own;
            for number in 0..node.geometries.len() {
                self.draw_instance(key, number, transform, &mut drawing)?;
                if is_new {
                    drawing.reasons.extend_from_slice(&self.instances[&(key, number)].reasons);
                }
            }
            for &(below, _) in self.nodes.edges(key).below.iter().rev() {
                steps.push(Step::Enter(below, self.entering(transform, key.0, below.0)));
            }
        }
        if files.document(top.0).has_motion {
            let text =
                format!("in {}: kinematics and animations are not applied", files.quoted(top.0));
            drawing.reasons.push(Reason::new(Cause::Unsupported, text));
        }
        Ok(drawing)
    }

    /// Draws a geometry that no node places, and that so has no materials.
    pub fn draw_geometry(&mut self, file: FileId, geometry: usize) -> Result<Drawing> {
        let mut drawing = Drawing::default();
        let document = self.reading.files.document(file);
        drawing.reasons = self.problems_of((file, geometry));
        let dressed =
            self.assets.dress(self.reading, (file, geometry), None, &mut drawing.reasons)?;
        if let Some(mesh) = self.assets.mesh(self.reading, &dressed, None)? {
            let name = document.geometries[geometry].name.clone();
            drawing.pieces.push(Piece { name, mesh, transform: document.to_plant });
        }
        Ok(drawing)
    }

    /// Extends a transform by the change from the unit and the up axis of one file to those of another.
    fn entering(&self, transform: DAffine3, from: FileId, to: FileId) -> DAffine3 {
        let [outer, inner] = [from, to].map(|file| self.reading.files.document(file).to_plant);
        if outer == inner { transform } else { transform * outer.inverse() * inner }
    }

    fn problems_of(&self, (file, geometry): (FileId, usize)) -> Vec<Reason> {
        let files = self.reading.files;
        files.document(file).geometries[geometry]
            .problems
            .iter()
            .map(|problem| files.reason(file, problem))
            .collect()
    }

    fn follow_instance(&mut self, key: NodeKey, number: usize) -> Result<Instance> {
        let written = &self.reading.files.document(key.0).nodes[key.1].geometries[number];
        let geometry = match self.reading.files.geometry_at(key.0, &written.url) {
            Ok(geometry) => geometry,
            Err(reason) => return Ok(Instance { reasons: vec![reason], ..Instance::default() }),
        };
        let mut reasons = self.problems_of(geometry);
        let dressed =
            self.assets.dress(self.reading, geometry, Some((key.0, written)), &mut reasons)?;
        reasons.dedup();
        self.reading
            .budget
            .spend(reasons.iter().map(|reason| size_of::<Reason>() + reason.text.len()).sum())?;
        Ok(Instance { geometry: Some((geometry.0, dressed)), plain_mesh: None, reasons })
    }

    fn draw_instance(
        &mut self,
        key: NodeKey,
        number: usize,
        transform: DAffine3,
        drawing: &mut Drawing,
    ) -> Result<()> {
        let mut instance = match self.instances.remove(&(key, number)) {
            Some(instance) => instance,
            None => self.follow_instance(key, number)?,
        };
        if let Some((file, dressed)) = &instance.geometry {
            let name = &self.reading.files.document(key.0).nodes[key.1].name;
            match Split::of(self.entering(transform, key.0, *file)) {
                Split::TooLarge => {
                    let text = format!(
                        "in {}: a transform is too large",
                        self.reading.files.quoted(key.0)
                    );
                    drawing.reasons.push(Reason::new(Cause::Fault, text));
                }
                Split::Plain(transform) => {
                    if instance.plain_mesh.is_none() {
                        instance.plain_mesh =
                            Some(self.assets.mesh(self.reading, dressed, None)?);
                    }
                    drawing.add(name, instance.plain_mesh.flatten(), transform);
                }
                Split::Distorted(translation, distortion) => {
                    let mesh = self.assets.mesh(self.reading, dressed, Some(distortion))?;
                    drawing.add(name, mesh, DAffine3::from_translation(translation));
                }
            }
        }
        self.instances.insert((key, number), instance);
        Ok(())
    }
}

impl Drawing {
    fn add(&mut self, name: &str, mesh: Option<usize>, transform: DAffine3) {
        /// A name is copied for each instance, so a long one is cut.
        const LONGEST_NAME: usize = 200;
        if let Some(mesh) = mesh {
            self.pieces.push(Piece {
                name: name[..name.floor_char_boundary(LONGEST_NAME)].to_owned(),
                mesh,
                transform,
            });
        }
    }
}

/// A transform, as far as a node of glTF can have it. Such a node has only a translation, a rotation and a scale.
enum Split {
    Plain(DAffine3),
    /// The node has the translation, and the rest is applied to a copy of the mesh.
    Distorted(DVec3, DMat3),
    TooLarge,
}

impl Split {
    fn of(transform: DAffine3) -> Self {
        if !transform.to_cols_array().iter().all(|value| value.abs() < LARGEST_VALUE) {
            return Self::TooLarge;
        }
        let matrix = transform.matrix3;
        let axes = [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(DVec3::try_normalize);
        if let [Some(x), Some(y), Some(z)] = axes
            && [x.dot(y), y.dot(z), z.dot(x)].iter().all(|cosine| cosine.abs() < TOLERANCE)
            && matrix.determinant() != 0.0
        {
            return Self::Plain(transform);
        }
        Self::Distorted(transform.translation, matrix)
    }
}
