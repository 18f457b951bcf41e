//! Binary STL: a list of triangles, each with its own three corners.

use std::io::{self, Write};

use glam::Vec3;

/// Writes `triangles`, whose corners are indices into `points` and run anticlockwise from outside.
pub fn write(out: &mut impl Write, points: &[Vec3], triangles: &[[u32; 3]]) -> io::Result<()> {
    // A header that began with `solid` would be taken for the text form.
    write!(out, "{:80}", "ramula: millimetres, z up")?;
    out.write_all(&(triangles.len() as u32).to_le_bytes())?;
    for triangle in triangles {
        let [a, b, c] = triangle.map(|index| points[index as usize]);
        let normal = (b - a).as_dvec3().cross((c - a).as_dvec3()).normalize_or_zero().as_vec3();
        let bytes = [normal, a, b, c].map(|vector| vector.to_array().map(f32::to_le_bytes));
        out.write_all(bytes.as_flattened().as_flattened())?;
        out.write_all(&[0; 2])?;
    }
    Ok(())
}
