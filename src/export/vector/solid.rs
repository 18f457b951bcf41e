//! A tree in space on paper: its branches, tips and leaves, painted from the farthest to the nearest.

use std::f64::consts::TAU;

use glam::{DAffine3, DVec2, DVec3};
use kurbo::Rect;

use super::cutoff::CutFigure;
use super::layers::{Painter, colours};
use super::sheet::{Sheet, line};
use crate::error::Result;
use crate::formats::vector::{Paint, Shape, polygons};
use crate::scene::Layer;
use crate::scene::palette::{Rgb, mix};
use crate::tree::Affine;
use crate::tree::Node;
use crate::tree::branch::is_disc;
use crate::tree::outline::convex_hull;
use crate::view::Drawing;
use crate::view::{Figure, Volume};

/// The pieces are painted in at most this many runs, within which those of one colour share a path.
const RUNS: usize = 1500;

/// The shades between the back and the front.
const SHADES: f32 = 12.0;

/// A branch is cut into pieces that span at most this part of the volume's depth, to be sorted.
const PIECE_DEPTH: f64 = 0.005;

/// How far a piece may stray from its curve, in pixels.
const FLATNESS: f64 = 0.1;

/// The ball at a finite tree's tip, over the last width of its branch.
const BUD: f64 = crate::gpu::BUD as f64;

/// What is painted at one depth, in picture space.
struct Primitive {
    /// One for a dot, two for a stroke and three for a leaf. A disc has the points of its two rims.
    corners: Vec<DVec3>,
    widths: [f64; 2],
    colour: Rgb,
}

pub struct Solid<'a> {
    drawing: &'a Drawing,
    volume: &'a Volume,
    figure: Figure<DAffine3>,
    area: Rect,
    /// A plotter's pen, in pixels.
    pen: Option<f64>,
    cutoff: f64,
}

impl<'a> Solid<'a> {
    pub fn new(drawing: &'a Drawing, volume: &'a Volume, area: Rect, pen: Option<f64>) -> Self {
        Self { drawing, volume, figure: volume.figure(), area, pen, cutoff: 1.0 }
    }

    /// All of the tree, with subtrees under `cutoff` as dots. A plotter has one `pen`, and no order.
    fn shapes(&self, cutoff: f64, pen: Option<(f64, [u8; 4])>) -> Result<Vec<Shape>> {
        let mut pieces = self.pieces(cutoff, pen.is_some())?;
        let depth = |piece: &Primitive| {
            piece.corners.iter().sum::<DVec3>().z / piece.corners.len() as f64
                + 0.5 * piece.widths[0]
        };
        let (lens, [back, front], ball) =
            (&self.volume.lens, self.volume.depths(), self.volume.ball_in_picture());
        pieces.retain(|piece| (back..=front).contains(&depth(piece)));
        if pen.is_none() {
            pieces.sort_by(|a, b| depth(a).total_cmp(&depth(b)));
        }
        // What is far fades towards the ground.
        let [red, green, blue, opacity] = self.drawing.style.background;
        let ground = if opacity < 128 { [48; 3] } else { [red, green, blue] };
        let mut shapes = Vec::new();
        for run in pieces.chunks(pieces.len().div_ceil(if pen.is_some() { 1 } else { RUNS }).max(1))
        {
            let distance =
                (0.5 - 0.6 * (depth(&run[0]) - ball.center.z) / ball.radius).clamp(0.0, 1.0) as f32;
            let haze = (0.6 + 0.4 * self.volume.closeness as f32)
                * (distance * distance * SHADES).round()
                / SHADES;
            let mut sheet = Sheet::new(self.area, pen);
            for Primitive { corners, widths, colour } in run {
                let [red, green, blue] = mix(*colour, ground, haze);
                let colour = [red, green, blue, u8::MAX];
                let points: Vec<DVec2> =
                    corners.iter().map(|&corner| lens.project(corner)).collect();
                let widths = widths.map(|width| width * lens.magnification(corners[0].z));
                match points[..] {
                    [_, b, c] if pen.is_some() => sheet.stroke(line(b, c), widths, colour),
                    [_, _, _, ..] => {
                        let points =
                            if points.len() > 3 { convex_hull(points, 0.0) } else { points };
                        // Its outline closes the cracks that smoothing leaves between neighbours.
                        let paints = [Paint::Fill, Paint::Stroke { width: 0.5 }];
                        shapes.extend(paints.map(|paint| Shape {
                            path: polygons([&points]),
                            colour,
                            paint,
                        }));
                    }
                    _ => sheet.stroke(line(points[0], points[points.len() - 1]), widths, colour),
                }
            }
            shapes.extend(sheet.into_shapes());
        }
        Ok(shapes)
    }

    /// The points around both ends of the branch at `node`, if it is a disc.
    fn rims(&self, node: &Node<DAffine3>) -> Option<Vec<DVec3>> {
        const SIDES: u32 = 48;
        let (axis, width) = (node.map.turn(DVec3::Y), self.figure.drawn_width(node.width));
        if !(self.drawing.style.has_flat_ends && is_disc(axis.length(), width)) {
            return None;
        }
        let (across, up) = axis.normalize().any_orthonormal_pair();
        let around = (0..SIDES)
            .map(|side| 0.5 * width * DVec2::from_angle(TAU * f64::from(side) / f64::from(SIDES)));
        let first_rim =
            around.map(|offset| node.map.translation + offset.x * across + offset.y * up);
        Some(first_rim.flat_map(|point| [point, point + axis]).collect())
    }

    fn pieces(&self, cutoff: f64, is_plotted: bool) -> Result<Vec<Primitive>> {
        let Drawing { style, layers, .. } = self.drawing;
        let [inner, outer, twig, trunk] = style.solid(layers.has(Layer::Density));
        let has_wood = layers.has(Layer::Branches);
        // A pen has already been at the end of every branch.
        let has_tips = layers.has(Layer::Density) && !(is_plotted && has_wood);
        let (sides, width) = self.volume.frame_segments();
        let side = |ends: [DVec3; 2]| Primitive {
            corners: ends.into(),
            widths: [width; 2],
            colour: trunk,
        };
        let mut pieces: Vec<Primitive> = sides.into_iter().filter(|_| has_wood).map(side).collect();
        let sun = self.volume.sun();
        let stout = self.volume.stout_width * self.volume.lens.scale;
        // Each node inherits how directly its ancestors grew towards the sun, from −1 to 1, which shades its tips.
        let cut = CutFigure::new(&self.figure, self.area, cutoff);
        cut.each(0.0, |at, is_small| {
            let measure = &self.figure.rules.measures()[at.kind];
            let sunward = 0.7 * at.state
                + 0.3 * at.map.turn(measure.disc.center).normalize_or_zero().dot(sun);
            let thickness = ((9.0 * at.width / stout).min(1.0) * 4.0).round() as f32 / 4.0;
            let hued = style
                .has_hues()
                .then(|| style.of_hue(super::layers::stepped_hue(at.hues.middle())));
            let [inner, outer] =
                hued.map_or([inner, outer], |colour| [mix(colour, [0; 3], 0.4), colour]);
            let twig = hued.filter(|_| style.wood.is_none()).unwrap_or(twig);
            let wood = measure
                .colour
                .filter(|_| style.wood.is_none())
                .map_or(mix(twig, trunk, thickness), |number| style.numbered(number));
            let dot = |point: DVec3, width: f64| {
                let tone = ((0.5 + sunward).clamp(0.0, 1.0) * 5.0).round() as f32 / 5.0;
                Primitive {
                    corners: vec![at.map.place(point)],
                    widths: [width; 2],
                    colour: mix(inner, outer, tone),
                }
            };
            if is_small {
                let (ends, widths) =
                    ([DVec3::ZERO, measure.disc.center], [self.figure.drawn_width(at.width); 2]);
                let stub = Primitive {
                    corners: ends.map(|end| at.map.place(end)).into(),
                    widths,
                    colour: wood,
                };
                if has_tips {
                    pieces.push(dot(measure.disc.center, 0.9 * cutoff));
                } else if has_wood && measure.wood > 0.0 {
                    pieces.push(stub);
                }
                return sunward;
            }
            let kind = at.branch();
            if has_wood && kind.is_leaf() {
                let corners =
                    [DVec3::ZERO, DVec3::X, DVec3::Y].map(|corner| at.map.place(corner)).into();
                pieces.push(Primitive { corners, widths: [0.0; 2], colour: wood });
            } else if has_wood
                && kind.is_drawn()
                && let Some(corners) = self.rims(at).filter(|_| !is_plotted)
            {
                pieces.push(Primitive { corners, widths: [0.0; 2], colour: wood });
            } else if has_wood && kind.is_drawn() {
                let deepest = PIECE_DEPTH * 2.0 * self.volume.ball_in_picture().radius;
                kind.flatten(at, |part| {
                    let [a, b] = part.ends;
                    let shows = self.figure.shows(&part, &cut.page);
                    let is_fine = part.stray <= FLATNESS
                        && (a.z - b.z).abs() <= deepest.max(0.02 * a.z.abs());
                    let widths = part.widths.map(|width| self.figure.drawn_width(width));
                    if shows && is_fine {
                        pieces.push(Primitive { corners: vec![a, b], widths, colour: wood });
                    }
                    shows && !is_fine
                });
            }
            if has_tips && kind.children.is_empty() && !kind.is_leaf() {
                pieces.push(dot(
                    kind.end(),
                    (BUD * self.figure.drawn_width(at.width * kind.taper)).max(1.0),
                ));
            }
            sunward
        })?;
        Ok(pieces)
    }
}

impl Painter for Solid<'_> {
    fn fits(&self, cutoff: f64, budget: usize) -> bool {
        CutFigure::new(&self.figure, self.area, cutoff).fits(budget, self.volume.closeness == 0.0)
    }

    fn prepare(&mut self, cutoff: f64) -> Result<()> {
        self.cutoff = cutoff;
        Ok(())
    }

    fn layer(&self, layer: Layer, _: &mut Vec<String>) -> Result<Vec<Shape>> {
        // Tips and branches hide each other, so they are one group.
        let group =
            if self.drawing.layers.has(Layer::Branches) { Layer::Branches } else { Layer::Density };
        let pen = self.pen.map(|width| (width, colours(self.drawing, layer, self.pen).1));
        if layer == group { self.shapes(self.cutoff, pen) } else { Ok(Vec::new()) }
    }
}
