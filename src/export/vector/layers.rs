//! What each layer of a drawing is made of on paper.

use kurbo::Rect;

use super::cutoff::finest;
use super::figure::Tracer;
use super::hull_outline::HullOutline;
use super::sheet::Sheet;
use crate::error::Result;
use crate::formats::vector::{Shape, point};
use crate::scene::camera::view::View;
use crate::scene::palette::Rgb;
use crate::scene::{Layer, Style};
use crate::tree::Bounds;
use crate::view::Drawing;
use crate::view::drawing::Flat;
use crate::view::surroundings::{self, SIDE};

/// The width of a fractal line, in pixels.
const LINE_WIDTH: f64 = 1.6;

/// The tone of the dots that stand for the density.
const TIP_TONE: f32 = 0.42;

/// Branches take their colour from this many steps of thickness, so that they can share paths.
const THICKNESS_STEPS: f32 = 16.0;

/// The most of the page that branches may cover where tips lie under them.
const MAX_WOOD: f64 = 0.25;

/// The finest cut-off for the wider views that a flood starts from, in their pixels, and the most branches
/// that each may take.
const WIDER_CUTOFF: f64 = 2.0;
const WIDER_BUDGET: usize = 200_000;

/// Turns the layers of a drawing into shapes.
pub trait Painter {
    /// Whether no layer passes `budget` branches at `cutoff`.
    fn fits(&self, cutoff: f64, budget: usize) -> bool;

    /// Sets the cut-off, and does the work that layers share.
    fn prepare(&mut self, cutoff: f64) -> Result<()>;

    /// The shapes of `layer`, which has none if it is not shown.
    fn layer(&self, layer: Layer, notes: &mut Vec<String>) -> Result<Vec<Shape>>;
}

/// The style that `drawing` is painted in, and the colour of the lines of `layer`.
pub fn colours(drawing: &Drawing, layer: Layer, pen: Option<f64>) -> (Style, [u8; 4]) {
    // A plotter draws on white paper.
    let background = if pen.is_some() { [u8::MAX; 4] } else { drawing.style.background };
    let style = Style { background, ..drawing.style.clone() };
    let colour = opaque(style.line(layer));
    (style, colour)
}

/// The painter of a planar tree.
pub struct Lines<'a> {
    drawing: &'a Drawing,
    flat: &'a Flat,
    area: Rect,
    /// A plotter's pen, in pixels.
    pen: Option<f64>,
    cutoff: f64,
    tree: Tracer,
    curves: Vec<(Layer, Tracer)>,
    outline: Option<HullOutline>,
}

/// The nearest of a few hues, so that shapes can share paths.
pub fn stepped_hue(hue: f32) -> f32 {
    (hue * 96.0).round() / 96.0
}

fn opaque([red, green, blue]: Rgb) -> [u8; 4] {
    [red, green, blue, u8::MAX]
}

impl<'a> Lines<'a> {
    pub fn new(drawing: &'a Drawing, flat: &'a Flat, area: Rect, pen: Option<f64>) -> Self {
        let curves = flat.curves.iter().map(|c| (c.layer, Tracer::new(c.figure.clone()))).collect();
        let mut tree = Tracer::new(flat.tree.clone());
        tree.has_flat_ends = drawing.style.has_flat_ends;

        Self { drawing, flat, area, pen, cutoff: 1.0, tree, curves, outline: None }
    }

    fn has_flood(&self) -> bool {
        !self.flat.flooded.is_empty()
    }

    fn needs_tree(&self) -> bool {
        let layers = self.drawing.layers;
        self.has_flood() || layers.has(Layer::Branches) || layers.has(Layer::Density)
    }

    /// Floods the picture at this `cutoff`, from the flood of a `wider` view or else from its own edge.
    fn flood(&self, cutoff: f64, wider: Option<&(HullOutline, View)>) -> Result<HullOutline> {
        let Bounds { min, max } = self.drawing.picture();
        let area = Rect::from_points(point(min), point(max));
        let [mut branches, mut tips] = [(); 2].map(|()| Sheet::new(area, None));
        self.tree.branches(&mut branches, cutoff, 0.0, |_, _, _| [0; 4])?;
        // Tips that touch are up to a cut-off apart here, and their dots must close the gap.
        self.tree.tips(&mut tips, cutoff, 1.8 * cutoff, |_| [0; 4])?;
        // The outline of a thin branch may miss every cell's centre, but a pen's line cannot.
        let mut lines = Sheet::new(area, Some((0.0, [0; 4])));
        self.tree.branches(&mut lines, cutoff, 0.0, |_, _, _| [0; 4])?;
        let wood: Vec<_> = [branches, lines].into_iter().flat_map(Sheet::into_shapes).collect();
        let source = wider.map(|(flood, view)| {
            (flood, surroundings::placement(&self.drawing.view, self.drawing.size, view))
        });
        Ok(HullOutline::new(area, cutoff.min(1.0), [&wood, &tips.into_shapes()], source))
    }

    /// The flood of the narrowest of the picture's surroundings, if it has any, with its view.
    fn flood_surroundings(&self) -> Result<Option<(HullOutline, View)>> {
        let Some(surroundings) = &self.flat.surroundings else { return Ok(None) };
        let mut last = None;
        for camera in &surroundings.cameras {
            let wider = surroundings.drawing(camera)?;
            let Some(flat) = wider.flat() else { continue };
            let lines =
                Lines::new(&wider, flat, Rect::new(0.0, 0.0, SIDE.into(), SIDE.into()), None);
            let cutoff = finest(WIDER_CUTOFF, |cutoff| lines.fits(cutoff, WIDER_BUDGET))?;
            last = Some((lines.flood(cutoff, last.as_ref())?, wider.view.clone()));
        }
        Ok(last)
    }

    /// From 0 for a hairline to 1 for a trunk, as the stroke shader has it.
    fn thickness(&self, width: f64) -> f32 {
        let thickness =
            0.2 * (width * 1080.0 / self.area.height() - Style::TWIG_WIDTH).max(0.0).sqrt() as f32;
        (thickness.min(1.0) * THICKNESS_STEPS).round() / THICKNESS_STEPS
    }

    /// The width of the thinnest branch that is drawn. In a picture, crowded twigs fade instead.
    fn min_width(&self) -> Result<f64> {
        let Drawing { style, layers, .. } = self.drawing;
        if self.pen.is_some() || style.width.is_some() || !layers.has(Layer::Density) {
            return Ok(0.0);
        }
        let page = Sheet::new(self.area, None);
        self.tree.width_covering(&page, self.cutoff, MAX_WOOD * self.area.area())
    }
}

impl Painter for Lines<'_> {
    fn fits(&self, cutoff: f64, budget: usize) -> bool {
        let tree = self.needs_tree().then_some(&self.tree);
        let sheet = Sheet::new(self.area, None);
        let mut tracers = tree.into_iter().chain(self.curves.iter().map(|(_, tracer)| tracer));
        tracers.all(|tracer| tracer.fits(&sheet, cutoff, budget))
    }

    fn prepare(&mut self, cutoff: f64) -> Result<()> {
        self.cutoff = cutoff;
        if self.has_flood() {
            self.outline = Some(self.flood(cutoff, self.flood_surroundings()?.as_ref())?);
        }
        Ok(())
    }

    fn layer(&self, layer: Layer, notes: &mut Vec<String>) -> Result<Vec<Shape>> {
        let layers = self.drawing.layers;
        let (style, colour) = colours(self.drawing, layer, self.pen);
        let mut sheet = Sheet::new(self.area, self.pen.map(|width| (width, colour)));
        let tip_width = style.tip_width(self.drawing.size[1]);
        let has_lines = layers.has(Layer::Branches)
            && self.flat.tree.rules.kinds.iter().any(|kind| kind.is_drawn());
        match layer {
            _ if !layers.has(layer) => {}
            Layer::Branches => {
                let min_width = self.min_width()?;
                if min_width > 0.0 {
                    let note = "the thinnest branches are left out, as they would hide the tips";
                    notes.push(format!("{note}; --width keeps them all"));
                }
                self.tree.branches(&mut sheet, self.cutoff, min_width, |number, width, hue| {
                    let thickness = self.thickness(width);
                    opaque(
                        number.map_or(style.wood_of_hue(stepped_hue(hue), thickness), |number| {
                            style.numbered(number)
                        }),
                    )
                })?;
            }
            // A pen has already been at the end of every branch.
            Layer::Density if self.pen.is_some() && has_lines => {}
            Layer::Density => {
                let width =
                    self.cutoff.min(2.0 * LINE_WIDTH).max(tip_width * f64::from(tip_width > 1.0));
                self.tree.tips(&mut sheet, self.cutoff, width, |hue| {
                    opaque(if style.has_hues() {
                        style.of_hue(stepped_hue(hue))
                    } else {
                        style.density(TIP_TONE)
                    })
                })?;
            }
            _ => {}
        }
        for (_, curve) in self.curves.iter().filter(|curve| curve.0 == layer) {
            curve.curve(&mut sheet, self.cutoff, LINE_WIDTH * tip_width, colour)?;
        }
        if let Some(outline) = self.outline.as_ref().filter(|_| self.flat.flooded.has(layer)) {
            let lines = outline.lines(layer == Layer::Canopy);
            if lines.is_empty() && self.flat.surroundings.is_none() {
                notes.push(format!("this tree has no {} that a line can show", layer.name()));
            }
            for points in lines {
                sheet.polyline(&points, LINE_WIDTH, colour);
            }
        }
        for mark in self.flat.marks.iter().filter(|mark| mark.layer == layer) {
            sheet.polyline(&mark.points, mark.width, colour);
        }
        Ok(sheet.into_shapes())
    }
}
