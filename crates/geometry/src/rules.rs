//! The rules of the [profile `geometry`](crate::PROFILE).

use amlx::Rule;

amlx::opc::rule_table! {
    MESH_DATA = "mesh-data", Error, "COLLADA 1.4.1 and 1.5, chapter 5",
    what: "The data of a COLLADA file does not fit together. For example, an index is beyond its source, an array is shorter than its `count`, or a number has a decimal comma.",
    why: "Most tools do not load such a mesh, although it may be valid by the schema.",
    fix: "Export the file again, or correct it at the place shown.";

    FRAME = "frame", Error, "IEC 62714-3, clause 6",
    what: "A value of a `Frame` is not a number, has an unknown unit, or does not stand where tools look for it.",
    why: "The element, and all below it, cannot be placed.",
    fix: "Write `x`, `y` and `z` in metres, and `rx`, `ry` and `rz` in degrees, with a decimal point.";

    COLLADA_INTERFACE = "collada-interface", Warning, "IEC 62714-3, clause 7",
    what: "A `COLLADAInterface` has an unknown `refType`, a `target` that names nothing, a class that holds its own instance, or an implicit node that no element above it draws.",
    why: "Tools draw the object twice, or not at all.",
    fix: "Use `explicit` to draw a file or a node. Use `implicit` only for a node within the geometry of an element above.";
}

/// All rules of the profile.
pub const ALL: &[Rule] = TABLE;
