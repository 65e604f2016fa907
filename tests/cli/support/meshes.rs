//! Small COLLADA files, and elements that draw them.

use super::documents::{attribute, interface};

/// The corners of a triangle with the sides 1 along x and 2 along y. No rotation maps it onto itself.
pub const CORNERS: &str = "0 0 0  1 0 0  0 2 0";
pub const Z_UP: &str = "<up_axis>Z_UP</up_axis>";
pub const POSITIONS: &str = r##"<input semantic="VERTEX" source="#v" offset="0"/>"##;
/// Draws the geometry `g`.
pub const DRAW: &str = r##"<instance_geometry url="#g"/>"##;

pub fn source(id: &str, numbers: &str, stride: usize) -> String {
    let count = numbers.split_whitespace().count();
    format!(
        r##"<source id="{id}"><float_array id="{id}-array" count="{count}">{numbers}</float_array>
<technique_common><accessor source="#{id}-array" count="{}" stride="{stride}"/></technique_common></source>"##,
        count / stride
    )
}

/// A library with the geometry `g`. `rest` has its primitives, and any further sources.
pub fn geometry(positions: &str, rest: &str) -> String {
    format!(
        r##"<library_geometries><geometry id="g"><mesh>{}
<vertices id="v"><input semantic="POSITION" source="#xyz"/></vertices>
{rest}</mesh></geometry></library_geometries>"##,
        source("xyz", positions, 3)
    )
}

pub fn triangle() -> String {
    geometry(CORNERS, &format!(r#"<triangles count="1">{POSITIONS}<p>0 1 2</p></triangles>"#))
}

pub fn dae(asset: &str, libraries: &str, nodes: &str) -> String {
    format!(
        r##"<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1"><asset>{asset}</asset>
{libraries}
<library_visual_scenes><visual_scene id="scene">{nodes}</visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#scene"/></scene></COLLADA>"##
    )
}

/// A file with Z up whose node `n` draws the geometry `g` of `libraries`.
pub fn drawing(libraries: &str) -> String {
    dae(Z_UP, libraries, &format!(r#"<node id="n">{DRAW}</node>"#))
}

/// A Frame with values such as `x=1 rz=90`.
pub fn frame(values: &str) -> String {
    let pairs = values.split_whitespace().map(|pair| pair.split_once('=').unwrap());
    let attributes: String = pairs.map(|(name, value)| attribute(name, value)).collect();
    format!(r#"<Attribute Name="Frame">{attributes}</Attribute>"#)
}

pub fn explicit(uri: &str) -> String {
    interface("Lib/COLLADAInterface", uri, "")
}

pub fn implicit(uri: &str, more: &str) -> String {
    interface("Lib/COLLADAInterface", uri, &(attribute("refType", "implicit") + more))
}

/// An element whose ID is `id-` and its name.
pub fn element(name: &str, body: &str) -> String {
    format!(r#"<InternalElement Name="{name}" ID="id-{name}">{body}</InternalElement>"#)
}

pub fn hall(elements: &str) -> String {
    format!(r#"<InstanceHierarchy Name="Hall">{elements}</InstanceHierarchy>"#)
}
