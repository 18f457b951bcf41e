//! The curves load: a grid of rings, each drawn as many overlapping arcs.
//!
//! As in a tree, most branches are thin, and the cut stage inks them point by point. The rest are
//! thick, and the stroke stage draws their segments as quads.

use std::f64::consts::TAU;

use glam::{DVec2, UVec2};

use super::{Job, cells, expect, node, tent};
use crate::error::Result;
use crate::gpu::arena::Arena;
use crate::gpu::batch::Batch;
use crate::gpu::device::Gpu;
use crate::gpu::records::plane::Node;
use crate::gpu::records::{Cohort, INK_UNIT, TWIGS, Totals};
use crate::gpu::texture;
use crate::tree::generator::{Curve, Knot};

/// The side of a ring's cell, and its radius, in pixels.
const CELL: u32 = 64;
const RADIUS: f64 = 24.0;
/// The arcs in a ring, and how many of them end to end go once round it.
const ARCS: u32 = 1024;
const ARCS_PER_TURN: u32 = 32;
/// The segments per arc. They stray from it by 0.03 pixels.
const SEGMENTS: u32 = 2;
/// The two widths, in pixels.
const THIN: f64 = 0.75;
const THICK: f64 = 3.0;

/// The most that a pixel's coverage may be off, for each time round the ring. It allows for the
/// segments' straightness, and for a rasteriser that snaps corners to a sixteenth of a pixel.
const PIXEL_TOLERANCE: f64 = 0.1;
/// The most that a thin ring's total ink may be off, in arcs. Each segment's ink is rounded to an
/// integer.
const RING_TOLERANCE: f64 = 0.35;

/// One ring in sixteen is thick.
fn is_thick(ring: UVec2) -> bool {
    ring % 4 == UVec2::splat(3)
}

fn rings_across(side: u32) -> u32 {
    side / ARCS.isqrt()
}

pub fn build(side: u32) -> Result<Job> {
    // An arc of the unit circle around (−1, 0).
    let angle = TAU / f64::from(ARCS_PER_TURN);
    let knot = |index: u32| {
        let radial = DVec2::from_angle(angle * f64::from(index) / 2.0);
        Knot { position: radial - DVec2::X, velocity: radial.perp() * angle }
    };
    let curve = Curve::new((0..=2).map(knot).collect());

    let arc = |ring: UVec2, index: u32| {
        let (step, lap) = (index % ARCS_PER_TURN, index / ARCS_PER_TURN);
        let turn = f64::from(step) * angle + f64::from(lap) * TAU / f64::from(ARCS);
        let radial = RADIUS * DVec2::from_angle(turn);
        let center = (ring.as_dvec2() + 0.5) * f64::from(CELL);
        Node {
            width: if is_thick(ring) { THICK } else { THIN } as f32,
            ..node(center + radial, radial)
        }
    };
    let rings = rings_across(side);
    let mut batch = Batch {
        seeds: cells(rings).flat_map(|ring| (0..ARCS).map(move |index| arc(ring, index))).collect(),
        levels: vec![side * side],
        segments: quads(side) as usize,
        ..Batch::default()
    };
    let first_knot = batch.add_knots::<glam::DAffine2>(&curve);
    let knots = curve.knots().len() as u32;
    let end = knot(2).position.as_vec2();
    let cohort =
        Cohort { end, taper: 1.0, segments: SEGMENTS, first_knot, knots, ..Cohort::default() };
    batch.cohorts.push(cohort);
    let threads = u64::from(side * side);
    Ok(Job { batch, size: UVec2::splat(rings * CELL), items: threads, threads })
}

fn quads(side: u32) -> u32 {
    cells(rings_across(side)).filter(|&ring| is_thick(ring)).count() as u32 * ARCS * SEGMENTS
}

/// How much of a pixel of a cell is covered by a thin line once round the ring, and by a thick one.
fn coverage(pixel: UVec2) -> [f64; 2] {
    const POINTS: u32 = 2000;
    let from_center = pixel.as_dvec2() + 0.5 - 0.5 * f64::from(CELL);
    let step = TAU / f64::from(POINTS);
    let share = |point: u32| {
        let offset = RADIUS * DVec2::from_angle(step * f64::from(point)) - from_center;
        tent(offset.x) * tent(offset.y)
    };
    let away = (from_center.length() - RADIUS).abs();
    let length = if away < 2.0 { (0..POINTS).map(share).sum::<f64>() * step * RADIUS } else { 0.0 };
    [THIN * length, (0.5 * THICK + 0.5 - away).clamp(0.0, 1.0)]
}

pub async fn verify(gpu: &Gpu, arena: &mut Arena, side: u32) -> Result<()> {
    let listed = arena.counters.fetch::<Totals>(gpu, 1).await?[0].segments;
    expect(listed == quads(side), || format!("{listed} quads were listed, not {}", quads(side)))?;

    let size = UVec2::splat(rings_across(side) * CELL);
    let ink = arena.channel(gpu, TWIGS, size).await?;
    let strokes =
        texture::download_texture(gpu, &arena.strokes(gpu, size), UVec2::ZERO, size).await?;
    let covered: Vec<[f64; 2]> = cells(CELL).map(coverage).collect();
    let laps = f64::from(ARCS / ARCS_PER_TURN);
    let chord = 2.0 * RADIUS * (0.5 * TAU / f64::from(ARCS_PER_TURN * SEGMENTS)).sin();
    for ring in cells(rings_across(side)) {
        let mut area = 0.0;
        for (offset, &[thin, thick]) in cells(CELL).zip(&covered) {
            let pixel = ring * CELL + offset;
            let index = (pixel.y * size.x + pixel.x) as usize;
            let inked = f64::from(ink[index]) / f64::from(INK_UNIT);
            let found = DVec2::new(inked / laps, f64::from(strokes[4 * index]) / 255.0);
            let right = if is_thick(ring) { DVec2::Y * thick } else { DVec2::X * thin };
            expect(found.abs_diff_eq(right, PIXEL_TOLERANCE), || {
                format!("thin and thick lines cover {found:.2} of pixel {pixel}, not {right:.2}")
            })?;
            area += inked;
        }
        let arcs = area / (f64::from(SEGMENTS) * chord * THIN);
        expect(is_thick(ring) || (arcs - f64::from(ARCS)).abs() <= RING_TOLERANCE, || {
            format!("ring {ring} has the ink of {arcs:.1} arcs, not {ARCS}")
        })?;
    }
    Ok(())
}
