//! The surface of a union of shapes above the floor z = 0, by marching cubes.
//!
//! An octree narrows the shapes down to those near each block, and skips what is all inside or all
//! outside. So the work follows the area of the surface, and not the volume of its box.

use glam::{DVec3, UVec3, Vec3};
use rustc_hash::FxHashMap;

use super::cube::LOOPS;
use super::shape::Primitive;
use super::surface::Surface;
use crate::Result;
use crate::export::mesh::limit::{MAX_TRIANGLES, too_large};
use crate::export::progress::Progress;

/// The cells along a block's side.
const BLOCK: u32 = 4;
const POINTS: u32 = BLOCK + 1;
/// The least distance from a vertex to a grid point, as a fraction of a cell, so that no two
/// vertices round to the same f32.
const CLEARANCE: f64 = 0.04;
/// The most cells along the grid's side for which f32 still resolves [`CLEARANCE`].
pub const MAX_CELLS: f64 = 32_768.0;

/// The signed distance at a point of the grid, and the shape that gives it.
type Distance<'a> = (f64, &'a Primitive);

struct Contour<'a> {
    origin: DVec3,
    cell: f64,
    surface: Surface,
    /// The vertex on each edge of the grid, by the edge's lower end and its axis.
    crossings: FxHashMap<(UVec3, u8), u32>,
    progress: &'a Progress,
}

/// The least and greatest corners of a box around `shapes`.
pub fn bounds(shapes: &[Primitive]) -> [DVec3; 2] {
    let beads = || shapes.iter().flat_map(Primitive::beads);
    let min = beads().map(|bead| bead.at - bead.radius).fold(DVec3::MAX, DVec3::min);
    [min, beads().map(|bead| bead.at + bead.radius).fold(DVec3::MIN, DVec3::max)]
}

/// The surface of `shapes`, on a grid with cells of side `cell`. Each triangle is a step of
/// `progress`.
pub fn surface(shapes: &[Primitive], cell: f64, progress: &Progress) -> Result<Surface> {
    let [min, max] = bounds(shapes);
    // The floor lies halfway between two layers of the grid, so it comes out flat.
    let origin = (min - cell).with_z(-0.5 * cell);
    let side = (((max - origin).max_element() / cell) as u32 + 2).next_power_of_two().max(BLOCK);
    let crossings = FxHashMap::default();
    let mut contour = Contour { origin, cell, surface: Surface::default(), crossings, progress };
    contour.descend(UVec3::ZERO, side, &Vec::from_iter(shapes))?;
    Ok(contour.surface)
}

fn corner(bits: u8) -> UVec3 {
    UVec3::from([0, 1, 2].map(|axis| u32::from(bits >> axis & 1)))
}

impl Contour<'_> {
    fn place(&self, point: UVec3) -> DVec3 {
        self.origin + point.as_dvec3() * self.cell
    }

    /// Meshes the octree node that is `side` cells wide and has its lowest corner at `first`.
    /// `shapes` has every shape that comes near the node.
    fn descend(&mut self, first: UVec3, side: u32, shapes: &[&Primitive]) -> Result<()> {
        let center = self.place(first + side / 2);
        let reach = 0.87 * f64::from(side) * self.cell;
        let mut near = Vec::new();
        for &shape in shapes {
            let distance = shape.distance(center);
            if distance < -reach && first.z > 0 {
                return Ok(());
            }
            if distance < reach {
                near.push(shape);
            }
        }
        if near.is_empty() {
            return Ok(());
        } else if side > BLOCK {
            let half = side / 2;
            return (0..8).try_for_each(|i| self.descend(first + corner(i) * half, half, &near));
        }
        let before = self.surface.triangles.len();
        self.march(first, &near);
        if self.surface.triangles.len() as f64 > MAX_TRIANGLES {
            return Err(too_large("more", super::REMEDY));
        }
        self.progress.advance((self.surface.triangles.len() - before) as u64)
    }

    fn march(&mut self, first: UVec3, shapes: &[&Primitive]) {
        let within = |i: u32, side: u32| UVec3::new(i % side, i / side % side, i / (side * side));
        let distances: [Distance; POINTS.pow(3) as usize] = std::array::from_fn(|index| {
            let point = self.place(first + within(index as u32, POINTS));
            let mut nearest = (f64::MAX, shapes[0]);
            for &shape in shapes {
                let distance = shape.distance(point);
                if distance < nearest.0 {
                    nearest = (distance, shape);
                }
            }
            (nearest.0.max(-point.z), nearest.1)
        });
        let mut vertices = Vec::new();
        for cube in (0..BLOCK.pow(3)).map(|index| within(index, BLOCK)) {
            let distance_at = |bits: u8| {
                distances
                    [(cube + corner(bits)).dot(UVec3::new(1, POINTS, POINTS * POINTS)) as usize]
            };
            let inside: usize =
                (0..8).map(|bits| usize::from(distance_at(bits).0 < 0.0) << bits).sum();
            for edges in &LOOPS[inside] {
                vertices.clear();
                vertices.extend(edges.iter().map(|&(bits, axis)| {
                    let ends = [distance_at(bits), distance_at(bits | 1 << axis)];
                    self.crossing(first + cube + corner(bits), axis, ends)
                }));
                self.surface.add_patch(&vertices);
            }
        }
    }

    /// The vertex on the edge from `point` along `axis`, which has these distances at its `ends`.
    fn crossing(&mut self, point: UVec3, axis: u8, ends: [Distance; 2]) -> u32 {
        let start = self.place(point);
        let cell = self.cell;
        *self.crossings.entry((point, axis)).or_insert_with(|| {
            let at = |part: f64| start + DVec3::AXES[usize::from(axis)] * (part * cell);
            let distance = |p: DVec3| ends[0].1.distance(p).min(ends[1].1.distance(p)).max(-p.z);
            // Three steps of regula falsi refine the linear estimate of the zero crossing.
            let mut bracket = [(0.0, ends[0].0), (1.0, ends[1].0)];
            let root = |[(a, at_a), (b, at_b)]: [(f64, f64); 2]| a + (b - a) * at_a / (at_a - at_b);
            for _ in 0..3 {
                let part = root(bracket);
                let value = distance(at(part));
                bracket[usize::from((value < 0.0) == (ends[1].0 < 0.0))] = (part, value);
            }
            let position = at(root(bracket).clamp(CLEARANCE, 1.0 - CLEARANCE));
            let here = distance(position);
            let slopes = DVec3::AXES.map(|axis| distance(position + axis * (1e-3 * cell)) - here);
            let normal = DVec3::from(slopes).normalize_or_zero().as_vec3();
            self.surface.add_vertex(Vec3::max(position.as_vec3(), Vec3::MIN.with_z(0.0)), normal)
        })
    }
}
