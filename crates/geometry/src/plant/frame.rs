//! The attribute `Frame`, which places an element relative to its parent (IEC 62714-3, clause 6).

use amlx::{Attribute, Object, PartName, Position};
use amlx_text::quoted;
use glam::{DAffine3, DQuat, DVec3};

/// The units of length, in metres.
const LENGTHS: [(&str, f64); 6] = [
    ("m metre metres meter meters mtr", 1.0),
    ("mm millimetre millimeter mmt", 1e-3),
    ("cm centimetre centimeter cmt", 1e-2),
    ("dm", 0.1),
    ("km", 1e3),
    ("in inch", 0.0254),
];
/// The units of angle, in degrees.
const ANGLES: [(&str, f64); 2] = [
    ("° deg degree degrees grad dd", 1.0),
    ("rad radian radians c81", 180.0 / std::f64::consts::PI),
];
/// Larger values would not fit the numbers of glTF.
const LARGEST_VALUE: f64 = 1e30;

/// A value of a Frame that cannot be used.
pub(crate) struct FrameFault<'p> {
    pub message: String,
    pub location: (&'p PartName, Position),
}

/// Returns the transform from an object to its parent. A value that is missing or empty is 0.
pub(crate) fn frame_of(object: Object<'_>) -> Result<DAffine3, Vec<FrameFault<'_>>> {
    let Some(frame) = object.attribute("Frame").or_else(|| object.attribute("frame")) else {
        let mut of_roles = object.role_attributes().map(|(_, attribute)| attribute);
        return match of_roles.find(|attribute| attribute.name() == "Frame" && has_offset(attribute))
        {
            Some(frame) => Err(fault_of(
                &frame,
                "the `Frame` stands in `RoleRequirements`, and not in the element",
            )),
            None => Ok(DAffine3::IDENTITY),
        };
    };
    let is_known = |inner: &Attribute| {
        ["x", "y", "z", "rx", "ry", "rz"].contains(&&*inner.name().to_lowercase())
    };
    if !frame.attributes().any(|inner| is_known(&inner)) && has_offset(&frame) {
        return Err(fault_of(
            &frame,
            "the `Frame` has values, but none of the attributes `x`, `y`, `z`, `rx`, `ry` and `rz`",
        ));
    }
    let mut faults = Vec::new();
    let mut values = |names: [&str; 3], units: &[(&str, f64)]| {
        let default_factor = frame.unit().and_then(|unit| factor_of(unit, units)).unwrap_or(1.0);
        names.map(|name| {
            let Some(attribute) =
                frame.attribute(name).or_else(|| frame.attribute(&name.to_uppercase()))
            else {
                return 0.0;
            };
            value_of(&attribute, units, default_factor).unwrap_or_else(|message| {
                faults.push(FrameFault { message, location: attribute.location() });
                0.0
            })
        })
    };
    let translation = DVec3::from(values(["x", "y", "z"], &LENGTHS));
    let [rx, ry, rz] = values(["rx", "ry", "rz"], &ANGLES).map(f64::to_radians);
    if !faults.is_empty() {
        return Err(faults);
    }
    // The rotations are about the fixed axes of the parent: first x, then y, then z.
    let rotation =
        DQuat::from_rotation_z(rz) * DQuat::from_rotation_y(ry) * DQuat::from_rotation_x(rx);
    Ok(DAffine3::from_rotation_translation(rotation, translation))
}

fn fault_of<'p>(frame: &Attribute<'p>, message: &str) -> Vec<FrameFault<'p>> {
    vec![FrameFault { message: message.to_owned(), location: frame.location() }]
}

/// Returns whether an attribute, or one up to two levels within it, has a value with a digit other than 0.
fn has_offset(frame: &Attribute) -> bool {
    let inner = frame.attributes().flat_map(|inner| inner.attributes().chain([inner]));
    let mut values =
        inner.chain([frame.clone()]).filter_map(|attribute| attribute.value_or_default());
    values.any(|value| value.contains(|c| ('1'..='9').contains(&c)))
}

fn factor_of(unit: &str, units: &[(&str, f64)]) -> Option<f64> {
    let unit = unit.trim().trim_matches(['[', ']']).to_lowercase();
    let (_, factor) = units
        .iter()
        .find(|(spellings, _)| spellings.split(' ').any(|spelling| spelling == unit))?;
    Some(*factor)
}

/// Returns a value in metres or degrees. The error is a message.
fn value_of(
    attribute: &Attribute,
    units: &[(&str, f64)],
    default_factor: f64,
) -> Result<f64, String> {
    let Some(text) = attribute.value_or_default() else { return Ok(0.0) };
    let subject = format!("`Frame/{}`", attribute.name());
    let number = match text.trim().parse::<f64>() {
        Ok(number) if number.abs() < LARGEST_VALUE => number,
        _ if text.contains(',') => {
            return Err(format!(
                "{subject} is {}, which has a comma and is not a number",
                quoted(text)
            ));
        }
        _ => return Err(format!("{subject} is {}, which is not a usable number", quoted(text))),
    };
    match attribute.unit() {
        Some(unit) if number != 0.0 => {
            let factor = factor_of(unit, units)
                .ok_or_else(|| format!("{subject} has the unknown unit {}", quoted(unit)))?;
            Ok(number * factor)
        }
        _ => Ok(number * default_factor),
    }
}
