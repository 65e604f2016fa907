//! Turns the primitives of a `geometry` into triangles with one index for each corner, as glTF has them.

use foldhash::{HashMap, HashSet};
use glam::Vec3;

use super::polygon::{Triangulator, add_fan, add_strip};
use super::source::{Inputs, Sources};
use super::tree::Element;
use super::{Problem, Wanted};
use crate::budget::Budget;

/// The triangles of one `geometry`, and what is wrong with it.
#[derive(Default)]
pub(crate) struct Geometry {
    pub name: String,
    pub primitives: Vec<Primitive>,
    pub problems: Vec<Problem>,
}

/// Triangles of one material. Each list besides `positions` is as long as that one, or is empty.
#[derive(Default)]
pub(crate) struct Primitive {
    /// The name by which an instance binds a material.
    pub symbol: String,
    /// The `set` of the texture coordinates, if the file has other sets too.
    pub texture_set: Option<String>,
    pub positions: Vec<[f32; 3]>,
    pub normals: Vec<[f32; 3]>,
    pub texture_coordinates: Vec<[f32; 2]>,
    pub colours: Vec<[f32; 3]>,
    pub triangles: Vec<u32>,
}

impl Primitive {
    /// Returns the bytes that the lists take.
    pub fn size(&self) -> usize {
        let vectors = self.positions.len() + self.normals.len() + self.colours.len();
        vectors * size_of::<[f32; 3]>()
            + size_of_val(&self.texture_coordinates[..])
            + size_of_val(&self.triangles[..])
    }
}

/// Why a primitive is not drawn.
enum Failure {
    Problem(Problem),
    PastLimit(amlx::Error),
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::Problem(problem)
    }
}

impl Geometry {
    pub(super) fn of(element: Element, wanted: Wanted, budget: &Budget) -> amlx::Result<Self> {
        let name = element.attribute("name").or(element.attribute("id")).unwrap_or_default();
        let mut geometry = Self { name: name.to_owned(), ..Self::default() };
        let Some(mesh) = element.child("mesh") else {
            let what = if element.child("brep").is_some() {
                "B-rep geometry"
            } else {
                "geometry that is not a `mesh`"
            };
            geometry.problems.push(Problem::unsupported(element, format!("{what} is not drawn")));
            return Ok(geometry);
        };
        let sources = Sources::of(mesh);
        for child in mesh.children() {
            match child.name() {
                "triangles" | "polylist" | "polygons" | "tristrips" | "trifans" => {
                    geometry.add_primitive(child, &sources, wanted, budget)?;
                }
                "lines" | "linestrips" => {
                    geometry.problems.push(Problem::unsupported(child, "lines are not drawn"))
                }
                _ => {}
            }
        }
        // Many primitives may share one faulty source.
        let mut seen = HashSet::default();
        geometry.problems.retain(|problem| seen.insert(problem.position.offset()));
        Ok(geometry)
    }

    fn add_primitive<'t>(
        &mut self,
        element: Element<'t>,
        sources: &Sources<'t>,
        wanted: Wanted,
        budget: &Budget,
    ) -> amlx::Result<()> {
        let inputs = match sources.inputs_of(element, &mut self.problems) {
            Ok(inputs) => inputs,
            Err(problem) => {
                self.problems.push(problem);
                return Ok(());
            }
        };
        let mut builder = Builder {
            inputs,
            primitive: Primitive::default(),
            vertices: HashMap::default(),
            budget,
            spent: 0,
        };
        let outcome = builder.add_all(element);
        budget.release(builder.spent);
        match outcome {
            Err(Failure::PastLimit(error)) => return Err(error),
            Err(Failure::Problem(problem)) => self.problems.push(problem),
            Ok(()) if wanted == Wanted::Problems || builder.primitive.triangles.is_empty() => {}
            Ok(()) => {
                let primitive = builder.finish(element.attribute("material").unwrap_or_default());
                budget.spend(size_of::<Primitive>() + primitive.size())?;
                self.primitives.push(primitive);
            }
        }
        Ok(())
    }
}

/// Builds one primitive.
struct Builder<'t, 'b> {
    inputs: Inputs<'t>,
    primitive: Primitive,
    /// The vertex for each combination of indices that has occurred.
    vertices: HashMap<[u32; 4], u32>,
    budget: &'b Budget,
    spent: usize,
}

impl Builder<'_, '_> {
    fn add_all(&mut self, element: Element) -> Result<(), Failure> {
        let mut triangulator = Triangulator::default();
        match element.name() {
            "triangles" => self.add_triangles(element)?,
            "polylist" => self.add_polylist(element, &mut triangulator)?,
            kind => {
                for list in element.children().filter(|child| matches!(child.name(), "p" | "ph")) {
                    // A `ph` holds the outline of a polygon, and then its holes.
                    let mut corners = Vec::new();
                    let mut hole_starts = Vec::new();
                    for ring in list.subtree().filter(|ring| matches!(ring.name(), "p" | "h")) {
                        let start = corners.len();
                        self.add_corners(ring, &mut corners)?;
                        if start > 0 && corners.len() > start {
                            hole_starts.push(start as u32);
                        }
                    }
                    if kind == "polygons" {
                        require_cuttable(list, corners.len())?;
                    }
                    let Primitive { positions, triangles, .. } = &mut self.primitive;
                    match kind {
                        "tristrips" => add_strip(&corners, triangles),
                        "trifans" => add_fan(&corners, triangles),
                        _ => triangulator.add(&corners, &hole_starts, positions, triangles),
                    }
                }
            }
        }
        Ok(())
    }

    /// Returns the vertices of all lists of a primitive, one list after the other.
    fn all_corners(&mut self, element: Element) -> Result<Vec<u32>, Failure> {
        let mut corners = Vec::new();
        for list in element.children_named("p") {
            self.add_corners(list, &mut corners)?;
        }
        Ok(corners)
    }

    fn add_triangles(&mut self, element: Element) -> Result<(), Failure> {
        let corners = self.all_corners(element)?;
        let count = element.whole_number("count")?.unwrap_or(corners.len() as u64 / 3);
        if u128::from(count) * 3 != corners.len() as u128 {
            let message = format!(
                "there are {} corners, but the `count` is {count} triangles",
                corners.len()
            );
            return Err(Problem::fault(element, message).into());
        }
        self.primitive.triangles = corners;
        Ok(())
    }

    fn add_polylist(
        &mut self,
        element: Element,
        triangulator: &mut Triangulator,
    ) -> Result<(), Failure> {
        let corners = self.all_corners(element)?;
        let vcount = element.child("vcount").unwrap_or(element);
        let sizes = vcount.indices()?;
        if let Some(count) = element.whole_number("count")?
            && count > sizes.len() as u64
        {
            let message =
                format!("`vcount` has {} polygons, but the `count` is {count}", sizes.len());
            return Err(Problem::fault(element, message).into());
        }
        let sum: u64 = sizes.iter().map(|&size| u64::from(size)).sum();
        if sum != corners.len() as u64 {
            let message =
                format!("`vcount` adds up to {sum} corners, but there are {}", corners.len());
            return Err(Problem::fault(vcount, message).into());
        }
        let mut rest = corners.as_slice();
        for &size in sizes {
            require_cuttable(vcount, size as usize)?;
            let (polygon, later) = rest.split_at(size as usize);
            triangulator.add(
                polygon,
                &[],
                &self.primitive.positions,
                &mut self.primitive.triangles,
            );
            rest = later;
        }
        Ok(())
    }

    /// Adds the vertex of each corner of a list to `corners`.
    fn add_corners(&mut self, list: Element, corners: &mut Vec<u32>) -> Result<(), Failure> {
        /// The budget is asked after so many corners.
        const BATCH: usize = 1 << 16;
        /// A vertex with all its values, and its entry in the table.
        const VERTEX_SIZE: usize = 44 + 40;
        let indices = list.indices()?;
        let stride = self.inputs.stride;
        if indices.len() % stride != 0 {
            let message =
                format!("there are {} indices, but each corner has {stride}", indices.len());
            return Err(Problem::fault(list, message).into());
        }
        for batch in indices.chunks(stride.saturating_mul(BATCH)) {
            let vertices_before = self.vertices.len();
            for corner in batch.chunks_exact(stride) {
                let key = self
                    .inputs
                    .by_kind
                    .each_ref()
                    .map(|input| input.as_ref().map_or(0, |input| corner[input.offset]));
                let next = self.vertices.len() as u32;
                let vertex = *self.vertices.entry(key).or_insert(next);
                if vertex == next {
                    self.add_vertex(key).map_err(|message| Problem::fault(list, message))?;
                }
                corners.push(vertex);
            }
            // A corner of a strip or a fan gives three indices.
            let size = (self.vertices.len() - vertices_before) * VERTEX_SIZE
                + batch.len() / stride * size_of::<[u32; 3]>();
            self.spent += size;
            self.budget.spend(size).map_err(Failure::PastLimit)?;
        }
        Ok(())
    }

    /// Adds the vertex with these indices into the sources. The error is a message.
    fn add_vertex(&mut self, indices: [u32; 4]) -> Result<(), String> {
        let mut entries = [None; 4];
        for ((entry, input), index) in entries.iter_mut().zip(&self.inputs.by_kind).zip(indices) {
            let Some(input) = input else { continue };
            if index as usize >= input.source.count {
                return Err(input.source.describe_index_beyond(index));
            }
            *entry = Some(input.source.entry(index));
        }
        let [position, normal, texture_coordinate, colour] = entries;
        if position.is_some_and(|position| !Vec3::from(position).is_finite()) {
            return Err(format!("the position {} is not a finite number", indices[0]));
        }
        let primitive = &mut self.primitive;
        primitive.positions.extend(position);
        primitive.normals.extend(
            normal.and_then(|normal| Vec3::from(normal).try_normalize()).map(<[f32; 3]>::from),
        );
        let finite = |value: f32| if value.is_finite() { value } else { 0.0 };
        // An image starts at the bottom in COLLADA, and at the top in glTF.
        primitive
            .texture_coordinates
            .extend(texture_coordinate.map(|[s, t, _]| [finite(s), 1.0 - finite(t)]));
        primitive
            .colours
            .extend(colour.map(|colour| colour.map(|value| finite(value).clamp(0.0, 1.0))));
        Ok(())
    }

    fn finish(self, symbol: &str) -> Primitive {
        let texture_set = self.inputs.texture_set.map(str::to_owned);
        let mut primitive = Primitive { symbol: symbol.to_owned(), texture_set, ..self.primitive };
        // If a normal has no direction, the viewer computes all of them from the triangles.
        if primitive.normals.len() < primitive.positions.len() {
            primitive.normals = Vec::new();
        }
        primitive.positions.shrink_to_fit();
        primitive.normals.shrink_to_fit();
        primitive.triangles.shrink_to_fit();
        primitive
    }
}

/// The time to cut a concave polygon can grow with the square of its corners.
fn require_cuttable(polygon: Element, corners: usize) -> Result<(), Problem> {
    const MOST_CORNERS: usize = 20_000;
    if corners > MOST_CORNERS {
        return Err(Problem::unsupported(
            polygon,
            format!("a polygon with more than {MOST_CORNERS} corners is not drawn"),
        ));
    }
    Ok(())
}
