//! The region that an outline encloses. Each connected piece of it becomes one cell.

use std::collections::HashSet;

use glam::DVec2;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::overlay::OverlayOptions;
use i_overlay::float::simplify::SimplifyShape;
use i_overlay::float::single::SingleFloatOverlay;
use kurbo::{Affine, BezPath, PathEl};

use super::cell::{Cell, Place, SAME, area, edges, perimeter, snap};
use crate::error::{Error, Result};
use crate::tree::Bounds;

/// The most corners of an outline. The time for a cut that must bend is quadratic in them.
pub const MAX_CORNERS: usize = 20_000;

/// The tolerance for flattening an outline's curves, as a fraction of its size.
pub const FLATNESS: f64 = 5e-5;

/// A region of the plane. The boundary of one from [`Shape::new`] neither crosses nor touches itself.
#[derive(Clone, Debug, Default)]
pub struct Shape {
    /// The connected pieces, largest first. Each is an anticlockwise ring, then clockwise holes.
    pub pieces: Vec<Vec<Vec<DVec2>>>,
}

impl Shape {
    /// What closed `contours` enclose by the even-odd or the non-zero rule. They may cross.
    pub fn new(contours: &[Vec<DVec2>], even_odd: bool) -> Result<Self> {
        let corners = || contours.iter().flatten().copied();
        if !corners().all(|corner| corner.abs().cmplt(DVec2::splat(1e15)).all()) {
            return Err(Error::invalid("the outline's coordinates must be numbers below 1e15"));
        }
        let size = Bounds::around(corners()).size().max_element();
        let rule = if even_odd { FillRule::EvenOdd } else { FillRule::NonZero };
        let too_many = |count: usize| {
            Error::invalid(format!(
                "the outline has {count} corners, and the most is {MAX_CORNERS}; simplify it"
            ))
        };
        if corners().count() > MAX_CORNERS {
            return Err(too_many(corners().count()));
        }
        let mut options = OverlayOptions::default();
        options.preserve_output_collinear = true;
        let mut pieces = if size > 1e-15 {
            as_arrays(contours.iter()).simplify_shape_custom(rule, options, Default::default())
        } else {
            Vec::new()
        };

        // No branch fits through a point where the boundary touches itself, so cut a tiny diamond
        // out of the shape at each such point.
        let mut seen = HashSet::new();
        let r = 1e-5 * size;
        let nicks: Vec<Vec<[f64; 2]>> = (pieces.iter().flatten().flatten())
            .filter(|corner| !seen.insert(corner.map(f64::to_bits)))
            .map(|&[x, y]| vec![[x + r, y], [x, y + r], [x - r, y], [x, y - r]])
            .collect();
        if seen.len() > 2 * MAX_CORNERS {
            return Err(too_many(seen.len()));
        }
        if !nicks.is_empty() {
            pieces = pieces.overlay(&nicks, OverlayRule::Difference, FillRule::NonZero);
        }

        let mut shape = Self::from_overlay(pieces);
        shape.pieces.retain(|piece| area_of(piece) > 1e-8 * size * size);
        if shape.pieces.is_empty() {
            return Err(Error::invalid(
                "the outline encloses no area; it needs three corners that are not in line",
            ));
        }
        Ok(shape)
    }

    /// The result of one of i_overlay's operations.
    pub fn from_overlay(pieces: Vec<Vec<Vec<[f64; 2]>>>) -> Self {
        let ring = |ring: Vec<[f64; 2]>| ring.into_iter().map(DVec2::from).collect();
        let mut pieces: Vec<Vec<Vec<DVec2>>> =
            pieces.into_iter().map(|piece| piece.into_iter().map(ring).collect()).collect();
        pieces.sort_by(|a, b| area_of(b).total_cmp(&area_of(a)));
        Self { pieces }
    }

    /// The rings, as i_overlay takes them.
    pub fn to_overlay(&self) -> Vec<Vec<[f64; 2]>> {
        as_arrays(self.rings())
    }

    /// The shape with `holes` cut out of it.
    pub fn without(self, holes: &[Vec<DVec2>]) -> Result<Self> {
        if holes.is_empty() {
            return Ok(self);
        }
        let anticlockwise = |hole: &Vec<DVec2>| {
            if area(hole) < 0.0 { hole.iter().rev().copied().collect() } else { hole.clone() }
        };
        let holes = Self::new(&holes.iter().map(anticlockwise).collect::<Vec<_>>(), false)?;
        Self::new(&self.minus(&holes).pieces.concat(), false)
    }

    /// What an SVG path encloses, with y negated.
    pub fn of_path(path: &BezPath, even_odd: bool) -> Result<Self> {
        if !path.is_finite() {
            return Err(Error::invalid("the outline's coordinates must be numbers"));
        }
        let tolerance = FLATNESS * path.control_box().size().max_side().max(1e-15);
        Self::new(&flattened(&(Affine::FLIP_Y * path), tolerance), even_odd)
    }

    /// Every ring of the boundary.
    pub fn rings(&self) -> impl Iterator<Item = &Vec<DVec2>> {
        self.pieces.iter().flatten()
    }

    pub fn area(&self) -> f64 {
        self.pieces.iter().map(|piece| area_of(piece)).sum()
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.rings().flatten().copied())
    }

    /// Twice the area over the perimeter: a thin ring's width, or a disc's radius.
    pub fn thickness(&self) -> f64 {
        2.0 * self.area() / self.rings().map(|ring| perimeter(ring)).sum::<f64>()
    }

    /// The point of the boundary that is nearest to `point`.
    pub fn snap(&self, point: DVec2) -> DVec2 {
        nearest_on(self.rings(), point)
    }

    /// The lowest point of the boundary on the shape's vertical centre line. If the line misses the
    /// shape, the point of the boundary nearest to the line's bottom.
    pub fn foot(&self) -> DVec2 {
        let bounds = self.bounds();
        let x = bounds.center().x;
        let margin = SAME * bounds.size().x;
        let across = |[a, b]: &[DVec2; 2]| a.x < b.x && a.x - margin <= x && x <= b.x + margin;
        let floors = self.rings().flat_map(|ring| edges(ring)).filter(across);
        let height = |[a, b]: [DVec2; 2]| a.lerp(b, ((x - a.x) / (b.x - a.x)).clamp(0.0, 1.0)).y;
        self.snap(DVec2::new(x, floors.map(height).reduce(f64::min).unwrap_or(bounds.min.y)))
    }
}

/// Each subpath as a polyline that stays within `tolerance` of it.
pub fn flattened(path: &BezPath, tolerance: f64) -> Vec<Vec<DVec2>> {
    let mut lines: Vec<Vec<DVec2>> = Vec::new();
    kurbo::flatten(path, tolerance, |element| {
        if matches!(element, PathEl::MoveTo(_)) {
            lines.push(Vec::new());
        }
        if let Some((line, point)) = lines.last_mut().zip(element.end_point()) {
            line.push(DVec2::new(point.x, point.y));
        }
    });
    lines
}

pub fn as_arrays<'a>(rings: impl Iterator<Item = &'a Vec<DVec2>>) -> Vec<Vec<[f64; 2]>> {
    rings.map(|ring| ring.iter().map(DVec2::to_array).collect()).collect()
}

fn area_of(piece: &[Vec<DVec2>]) -> f64 {
    piece.iter().map(|ring| area(ring)).sum()
}

fn nearest_on<'a>(rings: impl Iterator<Item = &'a Vec<DVec2>>, point: DVec2) -> DVec2 {
    let nearer = |a: &DVec2, b: &DVec2| a.distance(point).total_cmp(&b.distance(point));
    rings.map(|ring| snap(ring, point).point).min_by(nearer).unwrap_or(point)
}

/// A piece as one cell, whose stem is the point of its boundary nearest to `stem`.
///
/// Each hole is joined to the outline by a slit that runs away from the stem, where the two ways
/// round the hole would meet. The farthest hole goes first, so a slit meets only the outline or a
/// hole that is already joined to it.
pub fn open(piece: &[Vec<DVec2>], stem: DVec2) -> Cell {
    let stem = nearest_on(piece.iter(), stem);
    let from_far_end = |hole: &Vec<DVec2>| {
        let reach = |&index: &usize| hole[index].distance(stem);
        let far = (0..hole.len()).max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or(0);
        [&hole[far..], &hole[..=far]].concat()
    };
    let mut holes: Vec<Vec<DVec2>> = piece[1..].iter().map(from_far_end).collect();
    holes.sort_by(|a, b| b[0].distance(stem).total_cmp(&a[0].distance(stem)));

    let mut ring = piece[0].clone();
    for hole in holes {
        // Slightly askew, so that in a regular figure it meets neither a corner nor another slit.
        let away = DVec2::from_angle(1e-3).rotate(hole[0] - stem);
        if let Some(place) = first_hit(&ring, hole[0], away) {
            let joint = insert(&mut ring, place);
            let back = ring[joint];
            ring.splice(joint + 1..joint + 1, hole.into_iter().chain([back]));
        }
    }
    let place = snap(&ring, stem);
    let first = insert(&mut ring, place);
    ring.rotate_left(first);
    Cell::new(ring)
}

/// Where a ray from inside a ring first meets it.
fn first_hit(ring: &[DVec2], origin: DVec2, direction: DVec2) -> Option<Place> {
    let hit = |(edge, [a, b]): (usize, [DVec2; 2])| {
        let sides = [a, b].map(|end| direction.perp_dot(end - origin));
        let point = a.lerp(b, sides[0] / (sides[0] - sides[1]));
        let ahead = sides[0] <= 0.0 && sides[1] > 0.0 && direction.dot(point - origin) > 0.0;
        ahead.then_some(Place { edge, point })
    };
    let nearer =
        |a: &Place, b: &Place| a.point.distance(origin).total_cmp(&b.point.distance(origin));
    edges(ring).enumerate().filter_map(hit).min_by(nearer)
}

/// Makes `place` a vertex of the ring, and gives its index.
fn insert(ring: &mut Vec<DVec2>, place: Place) -> usize {
    let ends = [place.edge, (place.edge + 1) % ring.len()];
    let margin = 1e-4 * ring[ends[0]].distance(ring[ends[1]]);
    ends.into_iter().find(|&end| ring[end].distance(place.point) <= margin).unwrap_or_else(|| {
        ring.insert(place.edge + 1, place.point);
        place.edge + 1
    })
}
