//! What each layer of a drawing is made of on paper.

use kurbo::Rect;

use super::figure::Tracer;
use super::hull_outline::HullOutline;
use super::sheet::Sheet;
use crate::error::Result;
use crate::formats::vector::{Shape, point};
use crate::scene::palette::Rgb;
use crate::scene::{Layer, Style};
use crate::view::Drawing;
use crate::view::drawing::Flat;

/// The width of a fractal line, in pixels.
const LINE_WIDTH: f64 = 1.6;

/// The tone of the dots that stand for the density.
const TIP_TONE: f32 = 0.42;

/// Branches take their colour from this many steps of thickness, so that they can share paths.
const THICKNESS_STEPS: f32 = 16.0;

/// The most of the page that branches may cover where tips lie under them.
const MAX_WOOD: f64 = 0.25;

/// The flood starts around the whole tree while that is at most this many pages wide.
const MAX_FLOOD_PAGES: f64 = 4.0;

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
        let tree = Tracer::new(flat.tree.clone());

        Self { drawing, flat, area, pen, cutoff: 1.0, tree, curves, outline: None }
    }

    fn is_flooded(&self, layer: Layer) -> bool {
        let by_flood = layer == Layer::Hull && self.flat.flooded_hull
            || layer == Layer::Canopy && self.flat.flooded_canopy;
        by_flood && self.drawing.layers.has(layer)
    }

    fn has_flood(&self) -> bool {
        self.is_flooded(Layer::Hull) || self.is_flooded(Layer::Canopy)
    }

    fn needs_tree(&self) -> bool {
        let layers = self.drawing.layers;
        self.has_flood() || layers.has(Layer::Branches) || layers.has(Layer::Density)
    }

    fn walked_area(&self) -> Rect {
        if self.has_flood() { self.flood_area().0 } else { self.area }
    }

    /// Where to flood, and whether the edge of that lies outside the tree.
    fn flood_area(&self) -> (Rect, bool) {
        let most = MAX_FLOOD_PAGES * self.area.size().max_side();
        match self.flat.extent.filter(|tree| tree.size().max_element() <= most) {
            Some(tree) => {
                let margin = self.cutoff + 2.0;
                (Rect::from_points(point(tree.min), point(tree.max)).inflate(margin, margin), true)
            }
            None => (self.area.inflate(self.area.width() / 4.0, self.area.height() / 4.0), false),
        }
    }

    /// From 0 for a hairline to 1 for a trunk, as the stroke shader has it.
    fn thickness(&self, width: f64) -> f32 {
        let thickness = 0.2 * (width * 1080.0 / self.area.height()).sqrt() as f32;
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
        let sheet = Sheet::new(self.walked_area(), None);
        let mut tracers = tree.into_iter().chain(self.curves.iter().map(|(_, tracer)| tracer));
        tracers.all(|tracer| tracer.fits(&sheet, cutoff, budget))
    }

    fn prepare(&mut self, cutoff: f64) -> Result<()> {
        self.cutoff = cutoff;
        let area = self.walked_area();
        let [mut branches, mut tips] = [(); 2].map(|()| Sheet::new(area, None));
        if self.has_flood() {
            self.tree.branches(&mut branches, cutoff, 0.0, |_, _, _| [0; 4])?;
            // Tips that touch are up to a cut-off apart here, and their dots must close the gap.
            self.tree.tips(&mut tips, cutoff, 1.8 * cutoff, |_| [0; 4])?;
            // The outline of a thin branch may miss every cell's centre, but a pen's line cannot.
            let mut lines = Sheet::new(area, Some((0.0, [0; 4])));
            self.tree.branches(&mut lines, cutoff, 0.0, |_, _, _| [0; 4])?;
            let wood: Vec<_> = [branches, lines].into_iter().flat_map(Sheet::into_shapes).collect();
            self.outline =
                Some(HullOutline::new(area, cutoff.min(1.0), &wood, &tips.into_shapes()));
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
        if let Some(outline) = self.outline.as_ref().filter(|_| self.is_flooded(layer)) {
            for points in outline.lines(layer == Layer::Canopy) {
                sheet.polyline(&points, LINE_WIDTH, colour);
            }
            if !self.flood_area().1 {
                let name = layer.name();
                notes.push(format!(
                    "the {name} is flooded from near the page, so it may enter closed bays"
                ));
            }
        }
        for mark in self.flat.marks.iter().filter(|mark| mark.layer == layer) {
            sheet.polyline(&mark.points, mark.width, colour);
        }
        Ok(sheet.into_shapes())
    }
}
