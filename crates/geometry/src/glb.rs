//! Writes a scene as binary glTF 2.0: a header, a chunk of JSON, and a chunk with the vertices and pictures.

use std::f32::consts::FRAC_1_SQRT_2;
use std::io::{self, BufWriter, Write};

use amlx::{Error, Result};
use glam::{DAffine3, Vec3};
use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::collada::Primitive;
use crate::scene::{Look, Scene, SceneNode, Surface};

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

/// One of the lists of a surface.
#[derive(Clone, Copy, PartialEq, Eq)]
enum List {
    Positions,
    Normals,
    TextureCoordinates,
    Colours,
    Indices,
}

impl List {
    const ALL: [Self; 5] =
        [Self::Positions, Self::Normals, Self::TextureCoordinates, Self::Colours, Self::Indices];

    fn length(self, primitive: &Primitive) -> usize {
        match self {
            Self::Positions => primitive.positions.len(),
            Self::Normals => primitive.normals.len(),
            Self::TextureCoordinates => primitive.texture_coordinates.len(),
            Self::Colours => primitive.colours.len(),
            Self::Indices => primitive.triangles.len(),
        }
    }

    /// Returns glTF's name for the list, its name for the type of an entry, and the bytes of an entry.
    fn format(self) -> (&'static str, &'static str, usize) {
        match self {
            Self::Positions => ("POSITION", "VEC3", 12),
            Self::Normals => ("NORMAL", "VEC3", 12),
            Self::TextureCoordinates => ("TEXCOORD_0", "VEC2", 8),
            Self::Colours => ("COLOR_0", "VEC3", 12),
            Self::Indices => ("indices", "SCALAR", 4),
        }
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Document<'s> {
    asset: Value,
    scene: usize,
    scenes: [Value; 1],
    nodes: Vec<Node<'s>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    meshes: Vec<Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    materials: Vec<Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    textures: Vec<Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    images: Vec<Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    accessors: Vec<Accessor>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    buffer_views: Vec<View>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    buffers: Vec<Value>,
}

#[derive(Serialize, Default)]
struct Node<'s> {
    #[serde(skip_serializing_if = "str::is_empty")]
    name: &'s str,
    #[serde(skip_serializing_if = "Option::is_none")]
    translation: Option<[f32; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rotation: Option<[f32; 4]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    scale: Option<[f32; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mesh: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    children: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    extras: Option<Extras<'s>>,
}

#[derive(Serialize)]
struct Extras<'s> {
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<&'s str>,
    place: &'s str,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Accessor {
    buffer_view: usize,
    component_type: u32,
    count: usize,
    r#type: &'static str,
    // A reader compares these with the vertices, so they must not be rounded to the digits of an `f32`.
    #[serde(skip_serializing_if = "Option::is_none")]
    min: Option<[f64; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max: Option<[f64; 3]>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct View {
    buffer: usize,
    byte_offset: u64,
    byte_length: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    target: Option<u32>,
}

/// Lays out the binary chunk.
#[derive(Default)]
struct Binary {
    accessors: Vec<Accessor>,
    views: Vec<View>,
    length: u64,
}

impl Binary {
    fn add_view(&mut self, byte_length: u64, target: Option<u32>) -> usize {
        self.views.push(View { buffer: 0, byte_offset: self.length, byte_length, target });
        self.length += byte_length.next_multiple_of(4);
        self.views.len() - 1
    }

    /// Adds the lists of a surface. Returns a primitive of glTF that has no material yet.
    fn add_surface(&mut self, surface: &Surface, scene: &Scene) -> Value {
        let mut attributes = Map::new();
        for list in List::ALL {
            let count: usize =
                surface.primitives(&scene.files).map(|primitive| list.length(primitive)).sum();
            if count == 0 || !is_written(list, surface) {
                continue;
            }
            let (name, r#type, size) = list.format();
            let (component_type, target) = if list == List::Indices {
                (UNSIGNED_INT, ELEMENT_ARRAY_BUFFER)
            } else {
                (FLOAT, ARRAY_BUFFER)
            };
            let [min, max] = match list {
                List::Positions => surface.bounds.map(|corner| Some(corner.as_dvec3().to_array())),
                _ => [None, None],
            };
            let buffer_view = self.add_view(count as u64 * size as u64, Some(target));
            attributes.insert(name.to_owned(), self.accessors.len().into());
            self.accessors.push(Accessor { buffer_view, component_type, count, r#type, min, max });
        }
        let indices = attributes.shift_remove("indices");
        json!({ "attributes": attributes, "indices": indices })
    }
}

/// Normals do not fit a distorted copy of a mesh. A viewer computes them from the triangles.
fn is_written(list: List, surface: &Surface) -> bool {
    list != List::Normals || surface.distortion.is_none()
}

pub(crate) fn write(scene: &Scene, output: impl Write) -> Result<()> {
    let (document, binary_length) = document_of(scene);
    let mut text = serde_json::to_vec(&document).map_err(io::Error::from)?;
    drop(document);
    text.resize(text.len().next_multiple_of(4), b' ');
    let binary_chunk = if binary_length > 0 { 8 + binary_length } else { 0 };
    let Ok(length) = u32::try_from(20 + text.len() as u64 + binary_chunk) else {
        return Err(Error::Usage(
            "the scene is larger than the 4 GiB that a .glb file can have; choose fewer objects"
                .to_owned(),
        ));
    };

    let mut output = BufWriter::with_capacity(1 << 20, output);
    for field in [
        *b"glTF",
        2u32.to_le_bytes(),
        length.to_le_bytes(),
        (text.len() as u32).to_le_bytes(),
        *b"JSON",
    ] {
        output.write_all(&field)?;
    }
    output.write_all(&text)?;
    if binary_length > 0 {
        output.write_all(&(binary_length as u32).to_le_bytes())?;
        output.write_all(b"BIN\0")?;
    }
    for surface in scene.assets.surfaces.iter() {
        write_surface(surface, scene, &mut output)?;
    }
    for picture in &scene.assets.pictures {
        output.write_all(&picture.bytes)?;
        output
            .write_all(&[0; 3][..picture.bytes.len().next_multiple_of(4) - picture.bytes.len()])?;
    }
    Ok(output.flush()?)
}

/// Returns the JSON, and the length of the binary chunk.
fn document_of(scene: &Scene) -> (Document<'_>, u64) {
    let assets = &scene.assets;
    let mut binary = Binary::default();
    let primitives: Vec<Value> =
        assets.surfaces.iter().map(|surface| binary.add_surface(surface, scene)).collect();
    let mut meshes = Vec::new();
    for mesh in assets.meshes.iter() {
        let with_material = |&(surface, look): &(usize, usize)| {
            let mut primitive = primitives[surface].clone();
            primitive["material"] = look.into();
            primitive
        };
        meshes.push(json!({ "name": mesh.name, "primitives": mesh.surfaces.iter().map(with_material).collect::<Value>() }));
    }
    let mut images = Vec::new();
    for picture in &assets.pictures {
        let view = binary.add_view(picture.bytes.len() as u64, None);
        images.push(json!({ "bufferView": view, "mimeType": picture.media_type }));
    }
    let nodes = nodes_of(scene);
    let document = Document {
        asset: json!({ "version": "2.0", "generator": "amlx" }),
        scene: 0,
        scenes: [json!({ "nodes": [nodes.len() - 1] })],
        nodes,
        meshes,
        materials: assets.looks.iter().map(material_of).collect(),
        textures: (0..images.len()).map(|image| json!({ "source": image })).collect(),
        images,
        accessors: binary.accessors,
        buffer_views: binary.views,
        buffers: if binary.length > 0 {
            vec![json!({ "byteLength": binary.length })]
        } else {
            Vec::new()
        },
    };
    (document, binary.length)
}

/// Returns the nodes of the scene, and last the root that turns Z up into Y up.
fn nodes_of(scene: &Scene) -> Vec<Node<'_>> {
    let mut nodes: Vec<Node> = scene.nodes.iter().map(node_of).collect();
    let root = nodes.len();
    nodes.push(Node {
        name: "Z up to Y up",
        rotation: Some([-FRAC_1_SQRT_2, 0.0, 0.0, FRAC_1_SQRT_2]),
        ..Node::default()
    });
    for (index, node) in scene.nodes.iter().enumerate() {
        nodes[node.parent.unwrap_or(root)].children.push(index);
    }
    nodes
}

fn node_of(node: &SceneNode) -> Node<'_> {
    let extras = node.place.as_deref().map(|place| Extras { id: node.id.as_deref(), place });
    let mut written = Node { name: &node.name, mesh: node.mesh, extras, ..Node::default() };
    if node.transform != DAffine3::IDENTITY {
        let (scale, rotation, translation) = node.transform.to_scale_rotation_translation();
        let rotation = rotation.normalize().as_quat();
        written.translation =
            Some(translation.as_vec3()).filter(|&shift| shift != Vec3::ZERO).map(Vec3::into);
        written.rotation = Some(rotation)
            .filter(|&turn| turn.is_finite() && turn != glam::Quat::IDENTITY)
            .map(Into::into);
        written.scale =
            Some(scale.as_vec3()).filter(|&factors| factors != Vec3::ONE).map(Vec3::into);
    }
    written
}

fn material_of(look: &Look) -> Value {
    // CAD tools often turn triangles the wrong way, so both sides are drawn.
    let mut material = json!({
        "name": look.name,
        "pbrMetallicRoughness": { "baseColorFactor": look.colour, "metallicFactor": 0.0, "roughnessFactor": 0.6 },
        "doubleSided": true,
    });
    if let Some(image) = look.image {
        material["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": image });
    }
    if look.colour[3] < 1.0 {
        material["alphaMode"] = "BLEND".into();
    }
    material
}

/// Writes the lists of a surface in the order of [`List::ALL`].
fn write_surface(surface: &Surface, scene: &Scene, output: &mut impl Write) -> io::Result<()> {
    let mut write_floats =
        |floats: &[f32]| floats.iter().try_for_each(|float| output.write_all(&float.to_le_bytes()));
    let primitives = surface.primitives(&scene.files);
    for &position in primitives.clone().flat_map(|primitive| &primitive.positions) {
        write_floats(&surface.position(position).to_array())?;
    }
    if is_written(List::Normals, surface) {
        primitives
            .clone()
            .try_for_each(|primitive| write_floats(primitive.normals.as_flattened()))?;
    }
    primitives
        .clone()
        .try_for_each(|primitive| write_floats(primitive.texture_coordinates.as_flattened()))?;
    primitives.clone().try_for_each(|primitive| write_floats(primitive.colours.as_flattened()))?;
    let mut first_vertex = 0;
    for primitive in primitives {
        for index in &primitive.triangles {
            output.write_all(&(first_vertex + index).to_le_bytes())?;
        }
        first_vertex += primitive.positions.len() as u32;
    }
    Ok(())
}
