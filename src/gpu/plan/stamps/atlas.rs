//! The atlas: the sprites side by side, as a small picture that the grow, cut and finish stages ink.

use glam::{DAffine2, DMat2, DVec2, UVec2, Vec2};

use super::part::{Part, Sum};
use super::sprites::Sprite;
use crate::gpu::batch::{ATLAS_SIDE, Batch, Stamps, TreeCounts};
use crate::gpu::plan::census;
use crate::gpu::plan::job::Job;
use crate::gpu::records::{
    self, SPRITE_EDGE, SPRITE_GAIN, SPRITE_POINT_RADIUS, SPRITE_TEXELS, SPRITE_UNITS, Stamp,
    TIP_RADIUS, TIPS, plane,
};
use crate::tree::{Bounds, Node};

const TEXELS_PER_PIXEL: f64 = SPRITE_TEXELS as f64;

/// The grain of a sprite's tips, as a fraction of the picture's grain. Its points are paid for once, and a lattice of them at the
/// pixels' own pitch would beat with the turned filter.
pub const FINER_GRAIN: f64 = 0.7;
/// The same for a lattice that fills the plane, where the eye finds the faintest ripple.
const FILLING_GRAIN: f64 = 0.5;

/// An atlas of more texels is inked at the picture's own grain, if its ratios are uneven and so make no lattice.
const LARGE_ATLAS: u32 = 80_000;

/// The greatest extent of a point set, in grains. A sprite is a single subtree, so the GPU can grow
/// most of it at no cost, and the host is spared.
const MAX_POINT_SET: f64 = 6.0;

/// A stamp whose hues span less of the palette than this has one colour, to within an 8-bit level.
const MIN_HUE_SPAN: f32 = 1.0 / 500.0;

/// The least value of [`Stamp::density`]. Below it half floats would lose tips that must stop a flood.
const MIN_DENSITY: f64 = 1e-5;

/// A sprite's rectangle in the atlas, in texels. Its outermost texels stay empty, so that a stamp
/// fades to nothing at its edge and reads none of its neighbours.
#[derive(Clone, Copy)]
struct Cell {
    corner: UVec2,
    size: UVec2,
    /// Where the start of the sprite's first branch lies, from the corner.
    origin: DVec2,
    /// From the frame of the sprite's kind to pixels.
    matrix: DMat2,
    /// Whether the hues within the sprite are inked, which doubles the additions.
    has_hues: bool,
    /// 1 / the value of a typical texel of the sprite's tips, if its stamps add up a flood's walls, or else 0.
    wall_factor: f64,
}

/// The sprites and the stamps, unless the sprites cannot be inked or do not fit in the atlas.
/// `sprites` must be in the order of their `parts`, of which the path must be the last.
pub fn stamps(parts: &[Part], sprites: &[Sprite]) -> Option<Stamps> {
    let mut cells: Vec<_> =
        sprites.iter().map(|sprite| Cell::new(&parts[sprite.part], sprite)).collect();
    let atlas_size = pack(&mut cells)?;

    let mut batch = Batch::default();
    let mut top_cohorts = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        let own = || sprites.iter().zip(&cells).filter(|(sprite, _)| sprite.part == index);
        let is_lattice =
            own().any(|(sprite, _)| part.job.rules.kinds[sprite.kind].has_even_ratios());
        let is_large = atlas_size.element_product() > LARGE_ATLAS;
        let finer = match (is_lattice, is_large) {
            (true, _) if part.job.rules.dimension() > 1.9 => FILLING_GRAIN,
            (false, true) => 1.0,
            _ => FINER_GRAIN,
        };
        let job = &Job {
            tips: part.job.tips.and(Some(TIPS)),
            tip_refinement: finer,
            max_point_set: MAX_POINT_SET * part.job.tip_grain(),
            ..part.job
        };

        let seeds: Vec<_> = own().map(|(sprite, cell)| cell.seed(job, sprite)).collect();
        let cohorts = census::enumerate(job, &seeds, &mut batch)?;
        let records = seeds.iter().zip(&cohorts);
        batch.seeds.extend(
            records.map(|(seed, &cohort)| plane::Node::seed(seed, cohort, SPRITE_UNITS.into())),
        );
        top_cohorts.extend(cohorts);
    }
    // A branch can be wider than the one that it grows from, and would then need the stroke stage.
    if batch.segments > 0 {
        return None;
    }

    let below = counts_below(&batch);
    let mut counts = TreeCounts::default();
    let mut list = Vec::new();
    let mut first_of_path = 0;
    for ((sprite, cell), cohort) in sprites.iter().zip(&cells).zip(top_cohorts) {
        let part = &parts[sprite.part];
        for copy in &sprite.copies {
            list.push(cell.stamp(part, sprite, copy));
            counts += below[cohort as usize];
        }
        if part.sum != Sum::Path {
            first_of_path = list.len() as u32;
        }
    }
    Some(Stamps { sprites: batch, atlas_size, list, first_of_path, counts })
}

impl Cell {
    /// A cell that holds all the ink of `sprite`. It has no place in the atlas yet.
    fn new(Part { job, adds_walls, .. }: &Part, sprite: &Sprite) -> Self {
        /// How far the box may reach past the subtree, in pixels, and the steps spent to find it.
        const SLACK: f64 = 0.5;
        const MAX_STEPS: usize = 4000;
        let matrix = sprite.shape.levelled();
        let (map, discs) = (DAffine2::from_mat2(matrix), job.rules.discs());
        let bounds = job.rules.searched_bounds(discs, (sprite.kind, map), SLACK, MAX_STEPS);
        let bounds = bounds.unwrap_or_else(|| {
            let disc = discs[sprite.kind].mapped(&map);
            Bounds::around([disc.center]).grown(disc.radius)
        });
        let radius = if job.tip_width > 1.0 {
            f64::from(TIP_RADIUS) * job.tip_width
        } else {
            SPRITE_POINT_RADIUS.into()
        };
        // The centre of the empty texel must lie past the disc's fading edge.
        let margin = radius * TEXELS_PER_PIXEL + 0.5 * f64::from(SPRITE_EDGE) + 0.5;
        let size = (bounds.size() * TEXELS_PER_PIXEL + 2.0 * margin).ceil();
        let origin = 0.5 * size - bounds.center() * TEXELS_PER_PIXEL;
        let spans_hues = |copy: &Node| copy.hues.span.abs() >= MIN_HUE_SPAN;
        let has_hues = job.colour_by.is_some() && sprite.copies.iter().any(spans_hues);
        let spread = job.measures[sprite.kind].spread * sprite.shape.scale / job.tip_width;
        let covered_pixels =
            spread.max(1.0).powf(job.rules.dimension().min(2.0)) * job.tip_width.powi(2);
        let wall_factor = if *adds_walls { covered_pixels / f64::from(SPRITE_GAIN) } else { 0.0 };
        Self { corner: UVec2::ZERO, size: size.as_uvec2(), origin, matrix, has_hues, wall_factor }
    }

    /// The subtree to ink, in pixels from the atlas's corner.
    fn seed(&self, job: &Job, sprite: &Sprite) -> Node {
        let origin = (self.corner.as_dvec2() + self.origin) / TEXELS_PER_PIXEL;
        let map = DAffine2::from_mat2_translation(self.matrix, origin);
        let mut hues = job.unit_hues();
        if !self.has_hues {
            hues.span = 0.0;
        }
        Node { hues, ..Node::new(sprite.kind, map, sprite.width) }
    }

    /// The stamp that puts this cell's `sprite` where `node` is.
    fn stamp(&self, part: &Part, sprite: &Sprite, node: &Node) -> Stamp {
        // From the sprite's pixels to the viewport's. A point has no shape to fit.
        let is_point = sprite.shape.scale == 0.0;
        let linear =
            if is_point { DMat2::IDENTITY } else { node.map.matrix2 * self.matrix.inverse() };
        let from_texels = linear / TEXELS_PER_PIXEL;
        // The quad runs between the centres of the outermost texels.
        let (inset, size) = (DVec2::splat(0.5), self.size.as_dvec2() - 1.0);

        // Magnifying a sprite spreads its ink over more pixels.
        let dilution = linear.determinant().abs().recip();
        let tips = dilution * node.share * part.weight / f64::from(SPRITE_GAIN);
        let wood = sprite.shape.stretch() * sprite.width;
        let twigs = if wood > 0.0 { dilution * node.scale() * node.width / wood } else { 0.0 };
        let (density, curve) = match part.sum {
            Sum::Density if node.share > 0.0 => (tips.max(MIN_DENSITY), self.wall_factor),
            Sum::Density => (0.0, 0.0),
            Sum::Canopy | Sum::Path => (0.0, tips),
        };
        Stamp {
            corner: (node.map.translation + from_texels * (inset - self.origin)).as_vec2(),
            across: (from_texels.x_axis * size.x).as_vec2(),
            down: (from_texels.y_axis * size.y).as_vec2(),
            hues: if self.has_hues {
                records::hues(&node.hues)
            } else {
                Vec2::new(node.hues.middle(), 0.0)
            },
            sprite_corner: ((self.corner.as_dvec2() + inset) / f64::from(ATLAS_SIDE)).as_vec2(),
            sprite_size: (size / f64::from(ATLAS_SIDE)).as_vec2(),
            density: density.min(f32::MAX.into()) as f32,
            twigs: twigs as f32,
            curve: curve as f32,
            padding: 0,
        }
    }
}

/// Places `cells` on shelves, the tallest first. Returns the size that they take, if they fit.
fn pack(cells: &mut [Cell]) -> Option<UVec2> {
    let area: f64 = cells.iter().map(|cell| cell.size.as_dvec2().element_product()).sum();
    let widest = cells.iter().map(|cell| cell.size.x).max().unwrap_or(1);
    // A few cells go on one shelf, which wastes least.
    let width = ((2.0 * area.sqrt()) as u32).max(widest).min(ATLAS_SIDE);
    let mut by_height: Vec<_> = cells.iter_mut().collect();
    by_height.sort_by_key(|cell| std::cmp::Reverse(cell.size.y));
    let (mut next, mut taken) = (UVec2::ZERO, UVec2::ONE);
    for cell in by_height {
        if next.x.saturating_add(cell.size.x) > width {
            next = UVec2::new(0, taken.y);
        }
        cell.corner = next;
        taken = taken.max(next.saturating_add(cell.size));
        if taken.max_element() > ATLAS_SIDE {
            return None;
        }
        next.x += cell.size.x;
    }
    Some(taken)
}

/// What is drawn of one subtree of each cohort of `batch`.
fn counts_below(batch: &Batch) -> Vec<TreeCounts> {
    let edges: &[plane::Edge] = bytemuck::cast_slice(&batch.edges.words);
    let mut counts = vec![TreeCounts::default(); batch.cohorts.len()];
    // A cohort's children come after it.
    for (index, cohort) in batch.cohorts.iter().enumerate().rev() {
        let mut sum = TreeCounts {
            branches: (cohort.branches + cohort.segments.min(1)).into(),
            tips: cohort.tips.count.into(),
            twig_points: cohort.twigs.count.into(),
        };
        for edge in &edges[cohort.first_edge as usize..][..cohort.edges as usize] {
            sum += counts[edge.cohort as usize];
        }
        counts[index] = sum;
    }
    counts
}
