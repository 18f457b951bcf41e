//! Terms: the parts of a recipe, as maps from its image's texels to what `images.wgsl` reads there.

use std::f64::consts::TAU;

use glam::{DAffine2, DMat2, DVec2, UVec2, Vec2};

use super::pitch::{self, principal};
use super::recipes::{Content, Ingredient, Recipe, Recipes};
use super::request::Request;
use crate::gpu::records::{BLOB, BRANCH, COPY, Term};
use crate::tree::{Bounds, Node};

/// The empty texels around a subtree, into which it can blur.
const MARGIN: f64 = 3.0;

/// The least standard deviation of a Gaussian, in texels. Its samples then sum to 1 within 0.2%.
const MIN_DEVIATION: f64 = 0.6;

/// A Gaussian is cut off this many standard deviations out. `images.wgsl` does the same.
const DEVIATIONS: f64 = 4.5;

/// The greatest distance between taps, in source texels. Taps over a texel apart weigh isolated
/// specks unevenly, which moves about 1% of a copy's tips. A picture does not show that, but a
/// histogram does.
const TAP_SPACING: f64 = 1.5;
const HISTOGRAM_TAP_SPACING: f64 = 1.0;

/// The most taps along one axis.
const MAX_TAPS: f64 = 64.0;

/// The variance that bilinear sampling adds along each axis, in texels squared.
const BILINEAR_VARIANCE: f64 = 1.0 / 6.0;

/// The least factor by which a copy is shrunk to offset the blur of sampling. Only a copy about a
/// texel wide would need a smaller one.
const MIN_SHRINK: f64 = 0.9;

/// An image's texels, and where they lie.
#[derive(Clone, Copy)]
pub struct Grid {
    /// From its recipe's pixels to its texels, whose centres are whole numbers.
    pub map: DAffine2,
    pub size: DVec2,
    /// Its first word. Its tips come first, and then its wood if it has any.
    pub first: f64,
    pub has_wood: bool,
    /// The variance along each axis, in texels squared, that turning it into pixels will add.
    upsampling: f64,
}

/// The recipes, each with its grid.
pub struct Layout<'a> {
    pub request: Request<'a>,
    pub recipes: &'a [Recipe],
    pub grids: Vec<Grid>,
    tails: f64,
}

impl Grid {
    fn words(&self) -> f64 {
        let channels = if self.has_wood { 2.0 } else { 1.0 };
        self.size.element_product() * channels
    }

    pub fn pitch(&self) -> f64 {
        self.map.matrix2.x_axis.x.recip()
    }
}

impl<'a> Layout<'a> {
    /// Lays out the images. The largest has `pitch`, and each is cropped to `tails` tail lengths.
    pub fn new(request: Request<'a>, recipes: &'a Recipes, pitch: f64, tails: f64) -> Self {
        let recipes = &recipes.all[..];
        let largest =
            recipes.iter().flat_map(|r| r.top).map(|top| request.radius(&top)).fold(0.0, f64::max);
        let mut first = 0.0;
        let grid = |recipe: &Recipe| {
            let (pitch, corner, end) = match &recipe.top {
                // The pitch goes with the square root of the radius. A smaller image thus has finer
                // texels, which bounds the total blur of all steps, but still fewer, which bounds
                // their total cost.
                Some(top) => {
                    let pitch = pitch * (request.radius(top) / largest).sqrt();
                    let bounds = request.bounds(top, tails).grown(MARGIN * pitch);
                    // The mean tip is a texel's centre, so a tree that is a line stays symmetric.
                    let center =
                        top.map.transform_point2(request.job.measures[top.kind].disc.center);
                    (pitch, center + ((bounds.min - center) / pitch).floor() * pitch, bounds.max)
                }
                None => {
                    let boxes = recipe.parts.iter().map(|part| request.bounds(&part.node, tails));
                    let bounds = Bounds::around(boxes.flat_map(|b| [b.min, b.max]));
                    let bounds =
                        bounds.grown(MARGIN * pitch).intersection(&request.viewport.bounds());
                    let corner = bounds.min.min(request.viewport.bounds().max).floor() + 0.5;
                    (
                        pitch::of_view(pitch),
                        corner,
                        bounds.max.min(request.viewport.bounds().max).max(corner),
                    )
                }
            };
            let map = DAffine2::from_scale(DVec2::splat(pitch.recip()))
                * DAffine2::from_translation(-corner);
            let has_wood = recipe.parts.iter().any(|part| request.has_wood(&part.node));
            let upsampling = match recipe.top {
                Some(_) => 0.0,
                None => BILINEAR_VARIANCE * (1.0 - pitch.powi(-2)),
            };
            let size = ((end - corner) / pitch).ceil() + 2.0;
            let grid = Grid { map, size, first, has_wood, upsampling };
            first += grid.words();
            grid
        };
        Self { request, recipes, grids: recipes.iter().map(grid).collect(), tails }
    }

    pub fn words(&self) -> f64 {
        self.grids.iter().map(Grid::words).sum()
    }

    /// About how many times the copies are sampled.
    pub fn taps(&self) -> f64 {
        let of_image = |(recipe, grid): (&Recipe, &Grid)| {
            let copies =
                recipe.parts.iter().filter(|part| matches!(part.content, Content::Copy(_)));
            let texels = |part: &Ingredient| {
                let size = self.request.bounds(&part.node, self.tails).size() / grid.pitch();
                (size + 2.0 * MARGIN).min(grid.size).element_product()
            };
            copies.map(texels).sum::<f64>()
        };
        self.recipes.iter().zip(&self.grids).map(of_image).sum()
    }

    /// Adds the terms of image `index`, whose shares of the tips are multiplied by `gain`.
    pub fn add_terms(&self, index: usize, gain: f64, terms: &mut Vec<Term>) {
        let grid = &self.grids[index];
        for Ingredient { node, content } in &self.recipes[index].parts {
            match *content {
                Content::Copy(image) => terms.extend(self.copy(grid, node, image, gain)),
                Content::Blob => terms.push(Term {
                    hues: Vec2::X * node.hues.middle(),
                    ..self.blob(grid, node, gain)
                }),
                Content::Branch => terms.extend(self.branch(grid, node)),
            }
        }
    }

    fn copy(&self, grid: &Grid, node: &Node, image: usize, gain: f64) -> Option<Term> {
        let job = self.request.job;
        let top = self.recipes[image].top?;
        let from = &self.grids[image];
        let measure = &job.measures[node.kind];
        let (to_source, to_grid) = (from.map * top.map, grid.map * node.map);
        let texels = to_source.matrix2.x_axis.x;
        let linear = to_grid.matrix2 * texels.recip();

        // A singular value decomposition: the map takes `along` to `onto`, and the perpendicular of
        // one to that of the other.
        let (along, squares) = principal(linear.transpose() * linear);
        let onto = (linear * along).normalize_or(DVec2::X);
        let side = if linear.determinant() < 0.0 { -1.0 } else { 1.0 };
        // A copy is kept half a texel thick, so that a singular map has an inverse.
        let stretches = squares.sqrt().max(DVec2::splat(0.5 / from.size.max_element()));
        let spacing = if job.is_histogram { HISTOGRAM_TAP_SPACING } else { TAP_SPACING };
        let taps = (spacing * stretches).recip().ceil().min(DVec2::splat(MAX_TAPS));

        // Sampling spreads the copy a little. Shrinking it by as much keeps its variance in the grid exact.
        let variance_along = |axis: DVec2| axis.dot(measure.covariance * axis) * texels * texels;
        let squares = stretches * stretches;
        let variance = squares.dot(DVec2::new(variance_along(along), variance_along(along.perp())));
        let in_grid = (1.0 - (taps * taps).recip()) / 12.0 + grid.upsampling;
        let added = (in_grid + BILINEAR_VARIANCE * squares).element_sum();
        let stretches = stretches * (variance / (variance + added)).sqrt().max(MIN_SHRINK);
        let spans = DMat2::from_cols(along / stretches.x, side * along.perp() / stretches.y);
        let inverse = spans * DMat2::from_cols(onto, onto.perp()).transpose();

        let [center, placed] =
            [to_source, to_grid].map(|map| map.transform_point2(measure.disc.center));
        let weight = (stretches * taps).element_product().recip();
        let wood = |node: &Node| node.scale() * job.inked(node.width);
        let has_wood = from.has_wood && wood(&top) > 0.0;
        Some(Term {
            tap_across: (spans.x_axis / taps.x).as_vec2(),
            tap_down: (spans.y_axis / taps.y).as_vec2(),
            taps: taps.as_uvec2(),
            first: from.first as u32,
            image: image as u32,
            hues: Vec2::new(node.hues.first, node.hues.span),
            ..term(
                COPY,
                DAffine2::from_mat2_translation(inverse, center - inverse * placed),
                from.size - 1.0,
                weight
                    * DVec2::new(
                        gain * node.share,
                        if has_wood { wood(node) / wood(&top) } else { 0.0 },
                    ),
            )
        })
    }

    fn blob(&self, grid: &Grid, node: &Node, gain: f64) -> Term {
        let job = self.request.job;
        let map = grid.map * node.map;
        let measure = &job.measures[node.kind];
        let (axis, variances) =
            principal(map.matrix2 * measure.covariance * map.matrix2.transpose());
        let deviations = variances.sqrt().max(DVec2::splat(MIN_DEVIATION));
        let center = map.transform_point2(measure.disc.center);
        let placed = DAffine2::from_cols(axis * deviations.x, axis.perp() * deviations.y, center);
        let wood = job.visibility(node.kind, node.scale(), node.width)
            * job.wood(node.kind, node.scale(), node.width);
        term(
            BLOB,
            DAffine2::from_translation(DVec2::splat(DEVIATIONS)) * placed.inverse(),
            DVec2::splat(2.0 * DEVIATIONS),
            DVec2::new(gain * node.share, wood) / (TAU * deviations.element_product()),
        )
    }

    /// A branch as straight pieces, each constant along its length and a Gaussian across it.
    fn branch(&self, grid: &Grid, node: &Node) -> impl Iterator<Item = Term> {
        /// How far a piece may stray from its curve, in texels.
        const FLATNESS: f64 = 0.25;
        let job = self.request.job;
        let pitch = grid.pitch();
        let kind = &job.rules.kinds[node.kind];
        let map = grid.map * node.map;
        let width = node.width;
        let visibility = job.visibility(node.kind, node.scale(), width);
        let pieces = kind.pieces(node.scale(), FLATNESS * pitch).min(8.0);
        (0..pieces as u32).filter_map(move |piece| {
            let [from, to] = [piece, piece + 1].map(|end| f64::from(end) / pieces);
            let [start, end] = [from, to].map(|t| map.transform_point2(kind.at(t)));
            let width = width * (1.0 + (kind.taper - 1.0) * from.midpoint(to));
            let along = (end - start).try_normalize()?;
            let length = start.distance(end);
            let deviation = (width / pitch / 12f64.sqrt()).max(MIN_DEVIATION);
            let placed = DAffine2::from_cols(along, along.perp() * deviation, start);
            let wood = visibility * job.inked(width) * pitch / (TAU.sqrt() * deviation);
            Some(term(
                BRANCH,
                DAffine2::from_translation(DVec2::new(0.5, DEVIATIONS)) * placed.inverse(),
                DVec2::new(length + 1.0, 2.0 * DEVIATIONS),
                DVec2::new(0.0, wood),
            ))
        })
    }
}

/// A term of one tap, whose `weights` are for tips and for wood.
fn term(shape: u32, map: DAffine2, size: DVec2, weights: DVec2) -> Term {
    Term {
        origin: map.translation.as_vec2(),
        x_axis: map.matrix2.x_axis.as_vec2(),
        y_axis: map.matrix2.y_axis.as_vec2(),
        size: size.as_vec2(),
        weights: weights.min(DVec2::splat(1e30)).as_vec2(),
        taps: UVec2::ONE,
        shape,
        ..Term::default()
    }
}
