//! A tree as one closed solid for a printer, in millimetres with z up.
//!
//! The parts become convex primitives, none thinner than the minimum width, and bridges join any
//! that are loose. Marching cubes extracts the surface of their union, which is then simplified. A
//! Boolean union of polyhedra would keep creases sharper. But a symmetric tree is full of exact
//! tangencies, where it leaves slivers that STL's f32 coordinates turn into holes. A grid makes no
//! such slivers.

mod bridges;
mod contour;
mod cube;
mod shape;
mod simplify;
mod surface;

use std::f64::consts::PI;

use glam::{DVec3, Vec3};
use rustc_hash::FxHashSet;
use shape::Primitive;

use super::limit::check_triangles;
use super::parts::{Bead, Limb, Parts, Start};
use crate::export::progress::Progress;
use crate::{Error, Result};

const REMEDY: &str = "lower --height, --foot or --depth, or give a larger --min-width or --detail";
/// The grid cells across the thinnest strut. More make it rounder, and the cost grows as the
/// square.
const CELLS_ACROSS: f64 = 4.0;
/// The fewest cells along the whole solid, however stout its struts are.
const MIN_CELLS: f64 = 300.0;
/// How far an edge may sag below the true surface, in cells.
const SAG: f64 = 0.1;
/// The factor by which the thinnest strut is widened, so that its facets still meet the minimum
/// width.
const ALLOWANCE: f64 = 1.08;
/// The mean number of triangles that marching cubes makes per cell face of surface area.
const TRIANGLES_PER_FACE: f64 = 3.2;

/// The size of a print, in millimetres.
#[derive(Clone, Copy)]
pub struct Print {
    /// The total height, including the foot.
    pub height: f64,
    /// The width of the thinnest strut.
    pub min_width: f64,
    pub foot: Foot,
}

/// A disc for a print to stand on.
#[derive(Clone, Copy, PartialEq)]
pub enum Foot {
    None,
    /// As wide as suits the tree.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    Fitted,
    #[cfg_attr(not(cli), expect(dead_code))]
    Diameter(f64),
}

impl Default for Print {
    fn default() -> Self {
        Self { height: 100.0, min_width: 1.0, foot: Foot::None }
    }
}

impl Print {
    /// The shortest length that any setting may have, in millimetres.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub const SHORTEST: f64 = 1e-3;

    pub(super) fn check(&self) -> Result<()> {
        let Self { height, min_width, .. } = self;
        match self.foot {
            _ if *height < 4.0 * min_width => Err(Error::invalid(format!(
                "a print {height} mm high has no room for struts of {min_width} mm; \
                 --height must be at least 4 times --min-width"
            ))),
            Foot::Diameter(foot) if foot < 2.0 * min_width => Err(Error::invalid(format!(
                "a foot of {foot} mm is too small; it must be at least twice --min-width"
            ))),
            _ => Ok(()),
        }
    }

    /// The detail size, in millimetres, below which twigs of the minimum width would fuse (or tips,
    /// if there are no twigs).
    pub(super) fn usual_detail(&self, has_twigs: bool) -> f64 {
        self.min_width * if has_twigs { 3.0 } else { 1.8 }
    }

    fn least_radius(&self) -> f64 {
        0.5 * ALLOWANCE * self.min_width
    }

    fn foot_height(&self) -> f64 {
        if self.foot == Foot::None { 0.0 } else { (0.025 * self.height).max(self.min_width) }
    }
}

/// Primitives whose mesh is estimated to be within the limit on triangles.
pub struct Solid {
    shapes: Vec<Primitive>,
    foot: Option<Primitive>,
    print: Print,
    /// The side of the grid's cells.
    cell: f64,
    /// An estimate of the triangles that marching cubes will make.
    triangles: f64,
}

impl Solid {
    pub fn new(parts: &Parts, print: &Print) -> Result<Self> {
        let least = print.least_radius();
        let trunk = parts.limbs.first().filter(|limb| limb.start == Start::Root);
        let is_upright = |beads: &&Vec<Bead>| (beads[1].at - beads[0].at).normalize().y > 0.7;
        let root = trunk.map(|limb| &limb.beads).filter(is_upright).map(|beads| beads[0]);
        let balls = || parts.balls.iter().filter(|ball| !ball.is_bud).map(|ball| ball.bead);
        let corners = parts.leaves.iter().flat_map(|leaf| leaf.corners);
        let beads: Vec<Bead> = (parts.limbs.iter().flat_map(upright_beads))
            .chain(balls())
            .chain(corners.map(|at| Bead { at, radius: 0.0 }))
            .collect();

        let (scale, floor) = fit(&beads, root.is_some(), print)?;
        let place = |Bead { at, radius }: Bead| {
            let across = (at - parts.middle) * scale;
            let at = DVec3::new(across.x, -across.z, (at.y - floor) * scale + print.foot_height());
            Bead { at, radius: (radius * scale).max(least) }
        };
        let struts = parts.limbs.iter().flat_map(|limb| {
            limb.beads.array_windows().map(move |&[start, end]| {
                if limb.is_disc {
                    Primitive::disc(place(start), place(end), 2.0 * least)
                } else {
                    Primitive::strut(place(start), place(end))
                }
            })
        });
        let plates = parts.leaves.iter().map(|leaf| Primitive::Plate {
            corners: leaf.corners.map(|at| place(Bead { at, radius: 0.0 }).at),
            radius: least,
        });
        let mut shapes: Vec<Primitive> =
            struts.chain(plates).chain(balls().map(place).map(Primitive::ball)).collect();

        let [min, max] = contour::bounds(&shapes);
        let size = (max - min).max_element();
        let diameter = match print.foot {
            Foot::None => None,
            Foot::Fitted => Some((0.4 * size).max(2.0 * print.min_width)),
            Foot::Diameter(diameter) => Some(diameter),
        };
        let lowest = || beads.iter().copied().min_by(|a, b| a.at.y.total_cmp(&b.at.y));
        let foot = diameter.zip(root.or_else(lowest).map(place)).map(|(diameter, base)| {
            // The stem is seen only if the tree hangs below its root.
            shapes.push(Primitive::strut(base, Bead { at: base.at.with_z(0.0), ..base }));
            Primitive::Foot { top: base.at.with_z(print.foot_height()), radius: 0.5 * diameter }
        });

        let thinnest = beads.iter().map(|&bead| place(bead).radius).fold(f64::MAX, f64::min);
        let cell = (2.0 * thinnest / CELLS_ACROSS).min(size / MIN_CELLS);
        let area = remove_duplicates(&mut shapes, cell) + foot.map_or(0.0, |foot| foot.area());
        let triangles = TRIANGLES_PER_FACE * area / (cell * cell);
        check_triangles(triangles, REMEDY)?;
        if size / cell > contour::MAX_CELLS {
            let most = contour::MAX_CELLS / CELLS_ACROSS;
            return Err(Error::invalid(format!(
                "the print would be {size:.0} mm across, and the limit is {most} times its \
                 thinnest strut; lower --height, or give a larger --min-width"
            )));
        }
        Ok(Self { shapes, foot, print: *print, cell, triangles })
    }

    /// The corners and triangles of the solid's surface.
    pub fn surface(mut self, progress: &Progress) -> Result<(Vec<Vec3>, Vec<[u32; 3]>)> {
        let radius = self.print.least_radius();
        let steps = self.triangles as u64;
        progress.start(2 * steps);
        let bridges = bridges::between(&self.shapes, radius.max(self.cell), progress)?;
        let gaps =
            bridges.iter().filter(|[a, b]| a.at.distance(b.at) > a.radius + b.radius).count();
        if gaps > 0 {
            progress.note(&[format!("the tree is in {} parts, so struts join them", gaps + 1)]);
        }
        self.shapes.extend(bridges.iter().map(|ends| {
            let radius = radius.max(0.5 * CELLS_ACROSS * self.cell);
            let [start, end] = ends.map(|bead| Bead { radius, ..bead });
            Primitive::strut(start, end)
        }));
        self.shapes.extend(self.foot);

        let mut surface = contour::surface(&self.shapes, self.cell, progress)?;
        surface.keep_outer_shell();
        surface.simplify((SAG * self.cell) as f32, steps / simplify::SWEEPS, progress)?;

        // The facets fall a little short of the round top, and perhaps of the floor.
        let heights = || surface.triangles.iter().flatten().map(|&i| surface.points[i as usize].z);
        let (low, high) = (heights().fold(f32::MAX, f32::min), heights().fold(0.0, f32::max));
        let height = self.print.height as f32;
        surface
            .points
            .iter_mut()
            .for_each(|point| point.z = (point.z - low) / (high - low) * height);
        Ok((surface.points, surface.triangles))
    }
}

/// The beads of `limb`, each with the radius by which the limb reaches above it.
fn upright_beads(limb: &Limb) -> impl Iterator<Item = Bead> {
    let axis = (limb.beads[1].at - limb.beads[0].at).normalize_or_zero();
    let factor = if limb.is_disc { axis.with_y(0.0).length() } else { 1.0 };
    limb.beads.iter().map(move |bead| Bead { radius: factor * bead.radius, ..*bead })
}

/// The scale, in millimetres per world unit, that makes `beads` as high as the print, and the world
/// y of the floor. The floor cuts off the round end of an upright trunk, whose bead comes first if
/// `is_rooted`. Every other bead keeps at least the minimum width.
fn fit(beads: &[Bead], is_rooted: bool, print: &Print) -> Result<(f64, f64)> {
    let least = print.least_radius();
    let height = print.height - print.foot_height();
    let lowest = |beads: &[Bead]| beads.iter().map(|bead| bead.at.y).fold(f64::MAX, f64::min);
    let (root, others) = beads.split_at(usize::from(is_rooted));
    let (root, others) = (lowest(root), lowest(others));
    let floor = |scale: f64| root.min(others - least / scale);
    let reach = |bead: &Bead, scale: f64| bead.at.y + bead.radius.max(least / scale);
    let top = |scale| beads.iter().map(|bead| reach(bead, scale)).fold(f64::MIN, f64::max);
    let mut scale = height / (top(f64::MAX) - floor(f64::MAX));
    if !scale.is_normal() {
        return Err(Error::invalid("the tree has no height, so --height cannot set its size"));
    }
    // The least radius is at most a fifth of the height, so each step more than halves the error.
    for _ in 0..12 {
        scale = height / (top(scale) - floor(scale));
    }
    Ok((scale, floor(scale)))
}

/// Drops the struts that are within half a `cell` of an earlier one, as a deep tree's last twigs
/// are. Returns an estimate of the union's surface area.
fn remove_duplicates(shapes: &mut Vec<Primitive>, cell: f64) -> f64 {
    let key = |bead: Bead, side: f64| {
        ((bead.at / side).round().as_i64vec3(), (bead.radius / cell) as u64)
    };
    let mut seen = FxHashSet::default();
    let mut counted_clusters = FxHashSet::default();
    let mut area = 0.0;
    shapes.retain(|shape| {
        let Primitive::Strut { start, end, .. } = *shape else {
            area += shape.area();
            return true;
        };
        if !seen.insert([start, end].map(|bead| key(bead, 0.5 * cell))) {
            return false;
        }
        // Short struts hide one another, so all those in one strut-wide cell count as one ball.
        let radius = start.radius.max(end.radius);
        if start.at.distance(end.at) > 2.0 * radius {
            area += shape.area();
        } else if counted_clusters.insert(key(Bead { radius, ..end }, 2.0 * radius)) {
            area += 4.0 * PI * radius * radius;
        }
        true
    });
    area
}
