//! Reads a `.glb` file back into placed triangles, with no code of the product.

use std::ops::Range;
use std::path::Path;

use serde_json::Value;
use sha2::{Digest, Sha256};

use super::Sandbox;

pub type Point = [f64; 3];

pub struct Glb {
    pub json: Value,
    binary: Vec<u8>,
}

/// A triangle in the coordinates of the plant, which has Z up.
#[derive(Debug)]
pub struct Triangle {
    /// The ID of the nearest element above it.
    pub owner: String,
    pub corners: [Point; 3],
}

impl Sandbox {
    /// Runs `export` with these arguments, which must succeed, and reads the result.
    #[track_caller]
    pub fn exported(&self, arguments: &str) -> Glb {
        self.ok(&format!("export {arguments} -f -o out.glb"));
        Glb::parse(&self.read("out.glb"))
    }
}

impl Glb {
    /// If `AMLX_GLB_FOLDER` is set, a copy goes there, so that the Khronos validator sees each file of the tests.
    pub fn parse(bytes: &[u8]) -> Self {
        if let Some(folder) = std::env::var_os("AMLX_GLB_FOLDER") {
            let digest = Sha256::digest(bytes);
            let name: String = digest[..8].iter().map(|byte| format!("{byte:02x}")).collect();
            std::fs::write(Path::new(&folder).join(name + ".glb"), bytes).unwrap();
        }
        Self::parse_foreign(bytes)
    }

    /// Reads a file that another tool has written.
    pub fn parse_foreign(bytes: &[u8]) -> Self {
        let json_end = 20 + u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize;
        let json = serde_json::from_slice(&bytes[20..json_end]).unwrap();
        Self { json, binary: bytes[json_end + 8..].to_vec() }
    }

    pub fn view(&self, index: &Value) -> &[u8] {
        let view = &self.json["bufferViews"][number(index)];
        &self.binary[number(&view["byteOffset"])..][..number(&view["byteLength"])]
    }

    /// Returns all numbers of an accessor, one entry after the other.
    pub fn numbers(&self, index: &Value) -> Vec<f64> {
        let accessor = &self.json["accessors"][number(index)];
        let bytes = &self.view(&accessor["bufferView"])[number(&accessor["byteOffset"])..];
        let width = match accessor["type"].as_str().unwrap() {
            "VEC3" => 3,
            "VEC2" => 2,
            _ => 1,
        };
        let count = number(&accessor["count"]) * width;
        let words = bytes.as_chunks::<4>().0.iter().take(count);
        match number(&accessor["componentType"]) {
            5126 => words.map(|word| f32::from_le_bytes(*word).into()).collect(),
            5125 => words.map(|word| u32::from_le_bytes(*word).into()).collect(),
            _ => {
                let halves = bytes.as_chunks::<2>().0.iter().take(count);
                halves.map(|half| u16::from_le_bytes(*half).into()).collect()
            }
        }
    }

    pub fn triangles(&self) -> Vec<Triangle> {
        let mut triangles = Vec::new();
        for top in items(&self.json["scenes"][0]["nodes"]) {
            self.collect(top, &mut Vec::new(), &mut triangles);
        }
        triangles
    }

    fn collect<'a>(&'a self, index: &Value, line: &mut Vec<&'a Value>, into: &mut Vec<Triangle>) {
        let node = &self.json["nodes"][number(index)];
        line.push(node);
        if !node["mesh"].is_null() {
            let owner = line.iter().rev().find_map(|node| node["extras"]["id"].as_str());
            for primitive in items(&self.json["meshes"][number(&node["mesh"])]["primitives"]) {
                let positions = self.numbers(&primitive["attributes"]["POSITION"]);
                let place = |vertex: f64| {
                    let stored = positions.as_chunks::<3>().0[vertex as usize];
                    let [x, y, z] =
                        line.iter().rev().fold(stored, |point, node| moved(point, node));
                    [x, -z, y]
                };
                for vertices in self.numbers(&primitive["indices"]).as_chunks::<3>().0 {
                    let owner = owner.unwrap_or_default().to_owned();
                    into.push(Triangle { owner, corners: vertices.map(place) });
                }
            }
        }
        for child in items(&node["children"]) {
            self.collect(child, line, into);
        }
        line.pop();
    }

    /// Describes each triangle as its owner and its corners, rounded to millimetres, and sorts the lines.
    pub fn lines(&self) -> Vec<String> {
        let shown = |point: Point| {
            point.map(|value| ((value * 1e3).round() / 1e3 + 0.0).to_string()).join(" ")
        };
        let line = |triangle: &Triangle| {
            let text = format!("{} {}", triangle.owner, triangle.corners.map(shown).join(", "));
            text.trim_start().to_owned()
        };
        let mut lines: Vec<String> = self.triangles().iter().map(line).collect();
        lines.sort();
        lines
    }

    /// Returns the range that the corners take on each axis.
    pub fn bounds(&self) -> [Range<f64>; 3] {
        let triangles = self.triangles();
        [0, 1, 2].map(|axis| {
            let values = || {
                triangles.iter().flat_map(|triangle| triangle.corners).map(|corner| corner[axis])
            };
            values().fold(f64::MAX, f64::min)..values().fold(f64::MIN, f64::max)
        })
    }
}

impl Triangle {
    /// Returns the area as seen from above. It is negative if the triangle faces down.
    pub fn area_from_above(&self) -> f64 {
        let [a, b, c] = self.corners;
        ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2.0
    }
}

fn number(value: &Value) -> usize {
    value.as_u64().unwrap_or(0) as usize
}

fn items(array: &Value) -> &[Value] {
    array.as_array().map_or(&[], Vec::as_slice)
}

fn floats(array: &Value) -> Vec<f64> {
    items(array).iter().map(|item| item.as_f64().unwrap()).collect()
}

fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// Applies the transform of a node to a point.
fn moved(mut point: Point, node: &Value) -> Point {
    const AXES: [usize; 3] = [0, 1, 2];
    let matrix = floats(&node["matrix"]);
    if !matrix.is_empty() {
        return AXES.map(|row| {
            matrix[12 + row]
                + AXES.map(|column| matrix[4 * column + row] * point[column]).iter().sum::<f64>()
        });
    }
    if let [x, y, z] = floats(&node["scale"])[..] {
        point = [point[0] * x, point[1] * y, point[2] * z];
    }
    if let [x, y, z, w] = floats(&node["rotation"])[..] {
        let across = cross([x, y, z], point);
        let inward = cross([x, y, z], across);
        point = AXES.map(|axis| point[axis] + 2.0 * (w * across[axis] + inward[axis]));
    }
    if let [x, y, z] = floats(&node["translation"])[..] {
        point = [point[0] + x, point[1] + y, point[2] + z];
    }
    point
}
