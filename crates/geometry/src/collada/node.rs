//! The nodes of a visual scene or a library, with their transforms and what they instance.

use glam::{DAffine3, DMat4, DVec3};

use super::numbers::short_list;
use super::tree::Element;
use super::{Document, Item, KEPT_OF_AN_ENTRY, Problem, Url};
use crate::budget::Budget;

/// A `node`, or a `visual_scene`.
#[derive(Default)]
pub(crate) struct Node {
    pub name: String,
    /// `None` if a transform cannot be read, so that the node cannot be placed.
    pub transform: Option<DAffine3>,
    /// The indexes of the nodes within it.
    pub children: Vec<usize>,
    pub instanced_nodes: Vec<Url>,
    pub geometries: Vec<GeometryInstance>,
    /// Its own `sid`, and those of its transforms and instances.
    pub sids: Vec<String>,
    pub problems: Vec<Problem>,
}

pub(crate) struct GeometryInstance {
    pub url: Url,
    /// The material for each symbol of the geometry.
    pub bindings: Vec<Binding>,
}

pub(crate) struct Binding {
    pub symbol: String,
    pub material: Url,
    /// The set of texture coordinates that the material takes first.
    pub texture_set: Option<String>,
}

impl Document {
    /// Adds a node or a visual scene, and all nodes within it.
    pub(super) fn take_nodes(&mut self, top: Element, budget: &Budget) -> amlx::Result<()> {
        if top.name() == "visual_scene" {
            self.first_visual_scene.get_or_insert(self.nodes.len());
        }
        let mut pending: Vec<(Element, Option<usize>)> = vec![(top, None)];
        while let Some((element, parent)) = pending.pop() {
            let index = self.nodes.len();
            self.name(element, Item::Node(index));
            let mut node = Node::of(element);
            node.problems.extend(self.other_axes_in(element));
            let bindings: usize =
                node.geometries.iter().map(|instance| instance.bindings.len()).sum();
            budget.spend(
                KEPT_OF_AN_ENTRY
                    * (1 + node.geometries.len() + node.instanced_nodes.len() + bindings),
            )?;
            self.nodes.push(node);
            if let Some(parent) = parent {
                self.nodes[parent].children.push(index);
            }
            let first_child = pending.len();
            pending.extend(element.children_named("node").map(|child| (child, Some(index))));
            pending[first_child..].reverse();
        }
        Ok(())
    }
}

impl Node {
    fn of(element: Element) -> Self {
        let name = element.attribute("name").or(element.attribute("id")).unwrap_or_default();
        let mut node =
            Self { name: name.to_owned(), transform: Some(DAffine3::IDENTITY), ..Self::default() };
        node.sids.extend(element.attribute("sid").map(str::to_owned));
        for child in element.children().filter(|child| child.name() != "node") {
            node.sids.extend(child.attribute("sid").map(str::to_owned));
            match child.name() {
                "matrix" | "translate" | "rotate" | "scale" | "lookat" | "skew" => {
                    match transform_of(child) {
                        Ok(step) => node.transform = node.transform.map(|before| before * step),
                        Err(problem) => {
                            node.transform = None;
                            node.problems.push(problem);
                        }
                    }
                }
                "instance_node" => node.instanced_nodes.extend(child.url("url")),
                "instance_geometry" => node.geometries.extend(GeometryInstance::of(child)),
                "instance_controller" => node
                    .problems
                    .push(Problem::unsupported(child, "a skin or a morph is not drawn")),
                _ => {}
            }
        }
        node
    }
}

impl GeometryInstance {
    fn of(element: Element) -> Option<Self> {
        let materials = element.subtree().filter(|below| below.name() == "instance_material");
        let binding = |material: Element| {
            let input = material.child("bind_vertex_input");
            Some(Binding {
                symbol: material.attribute("symbol")?.to_owned(),
                material: material.url("target")?,
                texture_set: input
                    .and_then(|input| input.attribute("input_set"))
                    .map(str::to_owned),
            })
        };
        Some(Self { url: element.url("url")?, bindings: materials.filter_map(binding).collect() })
    }
}

fn transform_of(element: Element) -> Result<DAffine3, Problem> {
    let numbers = short_list(element.text()).map_err(|message| Problem::fault(element, message))?;
    let vector = |start: usize| DVec3::from_slice(&numbers[start..]);
    Ok(match (element.name(), numbers.len()) {
        ("matrix", 16) if numbers[12..15].iter().any(|number| number.abs() > 1e-4) => {
            let message =
                "the last row of the `matrix` is not `0 0 0 1`; COLLADA writes a matrix row by row";
            return Err(Problem::fault(element, message));
        }
        ("matrix", 16) => DAffine3::from_mat4(DMat4::from_cols_slice(&numbers).transpose()),
        ("translate", 3) => DAffine3::from_translation(vector(0)),
        ("scale", 3) => DAffine3::from_scale(vector(0)),
        ("rotate", 4) => match vector(0).try_normalize() {
            Some(axis) => DAffine3::from_axis_angle(axis, numbers[3].to_radians()),
            None => DAffine3::IDENTITY,
        },
        ("lookat", 9) => {
            let back = (vector(0) - vector(3)).normalize_or(DVec3::Z);
            let right = vector(6).cross(back).normalize_or(back.any_orthonormal_vector());
            DAffine3::from_cols(right, back.cross(right), back, vector(0))
        }
        ("skew", _) => {
            return Err(Problem::unsupported(element, "a node with a `skew` is not drawn"));
        }
        (name, count) => {
            return Err(Problem::fault(element, format!("a `{name}` cannot have {count} numbers")));
        }
    })
}
