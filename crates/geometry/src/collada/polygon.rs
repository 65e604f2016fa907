//! Cuts a polygon into triangles. The polygon may be concave and may have holes.

use earcut::Earcut;
use glam::{DVec3, Vec3};

/// Keeps the buffers from one polygon to the next.
#[derive(Default)]
pub(super) struct Triangulator {
    earcut: Earcut<f64>,
    points: Vec<DVec3>,
    cut: Vec<u32>,
}

impl Triangulator {
    /// Adds the triangles of a polygon to `triangles`. `corners` are indexes into `positions`: first those of
    /// the outline, and then those of each hole. `hole_starts` says where in `corners` each hole starts.
    pub fn add(
        &mut self,
        corners: &[u32],
        hole_starts: &[u32],
        positions: &[[f32; 3]],
        triangles: &mut Vec<u32>,
    ) {
        let outline = hole_starts.first().map_or(corners.len(), |&start| start as usize);
        if outline < 3 {
            return;
        }
        if corners.len() == 3 {
            return triangles.extend_from_slice(corners);
        }
        self.points.clear();
        self.points.extend(
            corners.iter().map(|&corner| Vec3::from(positions[corner as usize]).as_dvec3()),
        );
        let normal = normal_of(&self.points[..outline]);
        self.cut.clear();
        if let Some(direction) = normal.try_normalize()
            && (!hole_starts.is_empty() || !is_convex(&self.points, normal))
        {
            let (across, along) = direction.any_orthonormal_pair();
            let flat = self.points.iter().map(|point| [point.dot(across), point.dot(along)]);
            self.earcut.earcut(flat, hole_starts, &mut self.cut);
        }
        if self.cut.is_empty() {
            return add_fan(&corners[..outline], triangles);
        }
        for triangle in self.cut.as_chunks::<3>().0 {
            let [a, b, c] = triangle.map(|corner| self.points[corner as usize]);
            // The triangles have to face the same way as the polygon.
            let order = if (b - a).cross(c - a).dot(normal) < 0.0 { [0, 2, 1] } else { [0, 1, 2] };
            triangles.extend(order.map(|place| corners[triangle[place] as usize]));
        }
    }
}

/// Returns a vector that stands upright on a polygon, also if the polygon is concave.
fn normal_of(outline: &[DVec3]) -> DVec3 {
    let first = outline[0];
    outline.windows(2).map(|edge| (edge[0] - first).cross(edge[1] - first)).sum()
}

fn is_convex(outline: &[DVec3], normal: DVec3) -> bool {
    let at = |index: usize| outline[index % outline.len()];
    // A corner that stands twice hides the turn at it, so it does not count as convex.
    (0..outline.len()).all(|index| {
        (at(index + 1) - at(index)).cross(at(index + 2) - at(index + 1)).dot(normal) > 0.0
    })
}

/// Adds the triangles that all start at the first corner.
pub(super) fn add_fan(corners: &[u32], triangles: &mut Vec<u32>) {
    for edge in corners.get(1..).unwrap_or_default().windows(2) {
        triangles.extend([corners[0], edge[0], edge[1]]);
    }
}

/// Adds the triangles of a strip. Every second one is turned, so that all face the same way.
pub(super) fn add_strip(corners: &[u32], triangles: &mut Vec<u32>) {
    for (number, three) in corners.windows(3).enumerate() {
        let order = if number % 2 == 0 { [0, 1, 2] } else { [1, 0, 2] };
        triangles.extend(order.map(|place| three[place]));
    }
}
