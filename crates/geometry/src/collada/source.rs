//! The `source` elements of a mesh, and the `input` elements that lead to them.

use amlx_text::quoted;
use foldhash::HashMap;

use super::Problem;
use super::tree::Element;

/// A list of positions, normals, texture coordinates or colours, as its accessor describes it.
#[derive(Clone, Copy)]
pub(super) struct Source<'t> {
    id: &'t str,
    /// The numbers from the accessor's offset on. They are enough for `count` entries.
    numbers: &'t [f32],
    pub count: usize,
    stride: usize,
    /// Where the first three values stand within an entry.
    components: [Option<usize>; 3],
}

impl<'t> Source<'t> {
    fn of(source: Element<'t>, arrays: &HashMap<&str, Element<'t>>) -> Result<Self, Problem> {
        let id = source.attribute("id").unwrap_or_default();
        let Some(accessor) = source.find("accessor") else {
            return Err(Problem::fault(
                source,
                format!("the source {} has no `accessor`", quoted(id)),
            ));
        };
        // Some tools name the array wrongly, or leave out its `id`. Readers then take the array of the source.
        let own_array = || source.children().find(|child| child.name().ends_with("_array"));
        let url = accessor.attribute("source").unwrap_or_default();
        let Some(array) = arrays.get(local_id(url)).copied().or_else(own_array) else {
            return Err(not_in_mesh(accessor, url));
        };
        let numbers = array.floats()?;
        if let Some(stated) = array.whole_number("count")?
            && stated > numbers.len() as u64
        {
            let message =
                format!("the array has {} numbers, but its `count` is {stated}", numbers.len());
            return Err(Problem::fault(array, message));
        }

        let stride = accessor.whole_number("stride")?.unwrap_or(1).max(1);
        let offset = accessor.whole_number("offset")?.unwrap_or(0);
        let count = accessor
            .whole_number("count")?
            .unwrap_or((numbers.len() as u64).saturating_sub(offset) / stride);
        let components = components_of(accessor, stride);
        let parameters = accessor.children_named("param").count() as u64;
        if parameters > stride {
            let message = format!(
                "the accessor has {parameters} values for each entry, but its `stride` is {stride}"
            );
            return Err(Problem::fault(accessor, message));
        }
        let width = components.iter().flatten().max().map_or(0, |&last| last as u128 + 1);
        let needed = match count {
            0 => 0,
            _ => u128::from(offset) + u128::from(count - 1) * u128::from(stride) + width,
        };
        if needed > numbers.len() as u128 {
            let message =
                format!("the accessor needs {needed} numbers, but its array has {}", numbers.len());
            return Err(Problem::fault(accessor, message));
        }
        let numbers = if count == 0 { &[] } else { &numbers[offset as usize..] };
        Ok(Self { id, numbers, count: count as usize, stride: stride as usize, components })
    }

    /// Returns an entry, whose index must be below the count. A value that the source does not have is 0.
    pub fn entry(&self, index: u32) -> [f32; 3] {
        let start = index as usize * self.stride;
        self.components.map(|component| component.map_or(0.0, |place| self.numbers[start + place]))
    }

    pub fn describe_index_beyond(&self, index: u32) -> String {
        format!(
            "the index {index} is beyond the source {}, which has {} entries",
            quoted(self.id),
            self.count
        )
    }
}

/// Returns the places of an accessor's first three values. A `param` without a name skips a value.
fn components_of(accessor: Element, stride: u64) -> [Option<usize>; 3] {
    let has_name = |param: Element| param.attribute("name").is_some_and(|name| !name.is_empty());
    let params = accessor.children_named("param").enumerate();
    let mut places: Vec<usize> =
        params.filter(|&(_, param)| has_name(param)).map(|(place, _)| place).collect();
    // One parameter may stand for a whole vector, as the type `float3` does.
    if places.len() <= 1 {
        places = (0..stride.min(3) as usize).collect();
    }
    [0, 1, 2].map(|component| places.get(component).copied())
}

/// Returns the id in a value such as `#positions`. Some tools leave out the `#`.
fn local_id(url: &str) -> &str {
    url.trim().trim_start_matches('#')
}

fn not_in_mesh(user: Element, url: &str) -> Problem {
    if local_id(url).contains('#') {
        return Problem::unsupported(
            user,
            format!("a mesh takes its numbers from another file, {}", quoted(url)),
        );
    }
    Problem::fault(user, format!("the mesh has no source or array {}", quoted(url)))
}

/// A source, and the place of its index among the indices of one corner.
#[derive(Clone, Copy)]
pub(super) struct Input<'t> {
    pub source: Source<'t>,
    pub offset: usize,
}

/// The kinds of input that are drawn, in the order of [`Inputs::by_kind`].
const SEMANTICS: [&str; 4] = ["POSITION", "NORMAL", "TEXCOORD", "COLOR"];

/// The inputs of one primitive.
pub(super) struct Inputs<'t> {
    /// The positions, normals, texture coordinates and colours. There are always positions.
    pub by_kind: [Option<Input<'t>>; 4],
    /// The number of indices of one corner.
    pub stride: usize,
    /// The `set` of the texture coordinates that are taken, if there are other sets too.
    pub texture_set: Option<&'t str>,
}

/// All sources of one mesh.
pub(super) struct Sources<'t> {
    by_id: HashMap<&'t str, Result<Source<'t>, Problem>>,
    /// The first input of each kind in the `vertices` of the mesh.
    of_vertices: [Option<Element<'t>>; 4],
}

impl<'t> Sources<'t> {
    pub fn of(mesh: Element<'t>) -> Self {
        let with_id = |element: Element<'t>| Some((element.attribute("id")?, element));
        let arrays = mesh
            .subtree()
            .filter(|element| element.name().ends_with("_array"))
            .filter_map(with_id)
            .collect();
        let sources = mesh.children_named("source").filter_map(with_id);
        let of_vertices = SEMANTICS.map(|semantic| {
            let mut inputs = mesh.child("vertices")?.children_named("input");
            inputs.find(|input| input.attribute("semantic") == Some(semantic))
        });
        Self {
            by_id: sources.map(|(id, source)| (id, Source::of(source, &arrays))).collect(),
            of_vertices,
        }
    }

    /// Returns the inputs of a primitive. A triangle can be drawn with positions alone, so a fault of another input
    /// goes to `problems`, and that input is left out.
    pub fn inputs_of(
        &self,
        primitive: Element<'t>,
        problems: &mut Vec<Problem>,
    ) -> Result<Inputs<'t>, Problem> {
        let mut elements: [Option<(Element, usize)>; 4] = [None; 4];
        let mut stride = 1;
        for input in primitive.children_named("input") {
            let offset = input.whole_number("offset")?.unwrap_or(0).min(u32::MAX.into()) as usize;
            stride = stride.max(offset.saturating_add(1));
            let semantic = input.attribute("semantic").unwrap_or_default();
            for (kind, slot) in elements.iter_mut().enumerate().filter(|(_, slot)| slot.is_none()) {
                if semantic == "VERTEX" {
                    *slot = self.of_vertices[kind].map(|shared| (shared, offset));
                } else if semantic == SEMANTICS[kind] {
                    *slot = Some((input, offset));
                }
            }
        }
        let Some(positions) = elements[0] else {
            return Err(Problem::fault(
                primitive,
                format!("the `{}` have no positions", primitive.name()),
            ));
        };
        let mut by_kind = [Some(self.input(positions)?), None, None, None];
        for kind in 1..SEMANTICS.len() {
            match elements[kind].map(|element| self.input(element)).transpose() {
                Ok(input) => by_kind[kind] = input,
                Err(problem) => problems.push(problem),
            }
        }
        let sets = primitive
            .children_named("input")
            .filter(|input| input.attribute("semantic") == Some("TEXCOORD"));
        let texture_set = match elements[2] {
            Some((input, _)) if sets.count() > 1 => input.attribute("set"),
            _ => None,
        };
        Ok(Inputs { by_kind, stride, texture_set })
    }

    fn input(&self, (input, offset): (Element, usize)) -> Result<Input<'t>, Problem> {
        let url = input.attribute("source").unwrap_or_default();
        match self.by_id.get(local_id(url)) {
            Some(source) => Ok(Input { source: source.clone()?, offset }),
            None => Err(not_in_mesh(input, url)),
        }
    }
}
