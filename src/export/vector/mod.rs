//! A scene as SVG or PDF: a group of paths for each layer, on a page measured in millimetres.
//!
//! The paths come from the f64 walk of the same [`Drawing`] that the engine paints, and stay in its
//! pixels. A tree has no last branch, so the walk ends at a **cut-off**, which the file states.

mod cutoff;
mod figure;
mod layers;

mod hull_outline;
mod overlap;
mod pairs;
mod paper;
mod plotter;
mod sheet;
mod solid;
mod taper;
mod tour;
mod unused;

use std::io::Write;

use glam::DVec2;
use kurbo::Rect;

use super::progress::Progress;
use crate::error::{Error, Result};
use crate::formats::atomic::AtomicFile;
use crate::formats::resolution::{self, CSS_DPI, MM_PER_INCH};
use crate::formats::vector::{Document, Format, Group, Paint, Shape, point};
use crate::scene::{Layer, Scene};
use crate::view::annotations::Annotation;
use crate::view::{Drawing, Subject};
use layers::{Lines, Painter};
pub use paper::Paper;
use plotter::Plotter;
use solid::Solid;

/// The width of a common fineliner, in millimetres.
const DEFAULT_PEN: f64 = 0.3;

/// The most branches in a layer at the default cut-off: about 8 MB of SVG, which editors can still
/// open.
const DEFAULT_BUDGET: usize = 300_000;

/// The most branches in a layer.
const MAX_BUDGET: usize = 5_000_000;

/// How a picture is put on paper.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Without it the page is the picture's size at `dpi`.
    pub paper: Option<Paper>,
    /// The cut-off in millimetres. The default is a pixel, or the pen's width on a plotter.
    pub detail: Option<f64>,
    /// Whether to draw joined centre lines with one pen, and no background.
    pub plotter: bool,
    /// The plotter's pen, in millimetres.
    pub pen: Option<f64>,
    pub dpi: Option<f64>,
}

/// A drawing and the part of it that is on paper.
struct Page {
    drawing: Drawing,
    /// In pixels. The picture's size is rounded up to whole pixels, so this may be a fraction of a
    /// pixel smaller.
    area: Rect,
    mm_per_pixel: f64,
    /// A note for the user about the page's size.
    note: Option<String>,
}

/// Draws `scene` into `file` and commits it. Returns what the user should be told.
pub fn write(
    scene: &Scene,
    options: &Options,
    format: Format,
    mut file: AtomicFile,
    progress: &Progress,
) -> Result<Vec<String>> {
    for (name, value) in [("detail", options.detail), ("pen", options.pen), ("dpi", options.dpi)] {
        if value.is_some_and(|value| !(1e-6..=1e6).contains(&value)) {
            return Err(Error::invalid(format!("`{name}` must be from 0.000001 to 1000000")));
        }
    }
    let Page { drawing, area, mm_per_pixel, note } = Page::new(scene, options)?;
    drawing.check_layers()?;
    let size = DVec2::new(area.width(), area.height());
    format.check_size(size * mm_per_pixel)?;
    progress.start(Layer::ALL.len() as u64 + 2);

    let pen = options.plotter.then(|| options.pen.unwrap_or(DEFAULT_PEN) / mm_per_pixel);
    let painter: &mut dyn Painter = match &drawing.subject {
        Subject::Plane(flat) => &mut Lines::new(&drawing, flat, area, pen),
        Subject::Space(volume) => &mut Solid::new(&drawing, volume, area, pen),
    };
    let wanted = options.detail.map_or(pen.unwrap_or(1.0), |mm| mm / mm_per_pixel);
    let budget = if options.detail.is_some() { MAX_BUDGET } else { DEFAULT_BUDGET };
    let cutoff = cutoff::finest(wanted, |cutoff| painter.fits(cutoff, budget))?;
    let detail = two_digits(cutoff * mm_per_pixel);
    let mut notes = drawing.notes().to_vec();
    notes.extend(note);
    if cutoff > wanted && options.detail.is_some() {
        return Err(Error::invalid(format!(
            "that detail takes more than the limit of {MAX_BUDGET} branches in a layer; \
             the finest that fits is {detail} mm"
        )));
    } else if cutoff > wanted {
        notes.push(format!("the detail stops at {detail} mm to keep the file small; see --detail"));
    }
    painter.prepare(cutoff)?;
    progress.advance(1)?;

    let mut groups = Vec::new();
    if pen.is_none() && drawing.style.background[3] > 0 {
        let path = kurbo::Shape::to_path(&area, 0.0);
        let shapes = vec![Shape { path, colour: drawing.style.background, paint: Paint::Fill }];
        groups.push(Group { name: "background".into(), shapes });
    }
    let mut plotter = pen.map(|width| Plotter::new(area, width));
    let annotations = |are_labels: bool| {
        let chosen = drawing.annotations.iter().filter(move |one| one.is_label == are_labels);
        chosen.filter_map(|annotation| annotated(annotation, pen))
    };
    // The density lies under all else, as in a picture.
    let lines = Layer::ALL.into_iter().filter(|&layer| layer != Layer::Density);
    for layer in [Layer::Density].into_iter().chain(lines) {
        let mut shapes = painter.layer(layer, &mut notes)?;
        if layer == Layer::Labels {
            shapes.extend(annotations(true));
        }
        if let Some(plotter) = &mut plotter {
            shapes = plotter.arrange(&shapes);
        }
        groups.push(Group { name: layer.name().into(), shapes });
        progress.advance(1)?;
    }
    groups.push(Group { name: "annotations".into(), shapes: annotations(false).collect() });
    groups.retain(|group| !group.shapes.is_empty());
    notes.extend(plotter.map(|plotter| plotter.report(mm_per_pixel)));
    let document = Document {
        origin: DVec2::new(area.x0, area.y0),
        size,
        mm_per_unit: mm_per_pixel,
        resolution: (0.01 / mm_per_pixel).min(0.02 * cutoff.min(1.0)),
        description: format!(
            "A fractal tree drawn by ramula. Subtrees under {detail} mm across are not opened."
        ),
        groups,
    };
    file.write_all(&document.encode(format)?).map_err(Error::writing(file.path()))?;
    progress.advance(1)?;
    file.commit()?;
    Ok(notes)
}

impl Page {
    fn new(scene: &Scene, options: &Options) -> Result<Self> {
        let mut scene = scene.clone();
        let model = scene.model()?;
        let pixels = DVec2::from(scene.size.map(f64::from));
        // A window's outline came with a size of its own.
        let own = model.outline.as_ref().and_then(|outline| outline.page);
        let own = own.filter(|_| {
            !scene.is_in_space(&model) && options.paper.is_none() && options.dpi.is_none()
        });
        let whole_page = own.as_ref().filter(|_| scene.camera.is_fitted());
        let mm = match (options.paper, whole_page, &own) {
            (Some(paper), ..) => paper.size(pixels),
            (_, Some(page), _) => page.bounds.size() * page.mm_per_unit,
            (_, _, Some(page)) => {
                let ln_scale = scene.drawing_of(&model, model.bounds)?.view.ln_scale();
                pixels * page.mm_per_unit * (-ln_scale).exp()
            }
            _ => pixels * MM_PER_INCH / options.dpi.unwrap_or(CSS_DPI),
        };
        if !(mm.min_element() >= 1e-3 && mm.max_element() <= 1e9) {
            return Err(Error::invalid(
                "the page would be of no useful size; choose one with --paper",
            ));
        }
        let mm_per_pixel = mm.max_element() / pixels.max_element();
        let size = mm / mm_per_pixel;
        let whole = (size - 1e-6).ceil().max(DVec2::ONE);
        scene.size = whole.as_uvec2().into();
        if let Some(page) = whole_page {
            let center = page.bounds.center();
            scene.camera.set_center(&format!("{},{}", center.x, center.y))?;
            scene.camera.set_ln_height((whole.y * mm_per_pixel / page.mm_per_unit).ln());
        }
        let size = if size.abs_diff_eq(whole, 1e-6) { whole } else { size };
        let area = Rect::from_points(point((whole - size) / 2.0), point((whole + size) / 2.0));
        let note =
            own.and_then(|page| page.dpi).filter(|&dpi| dpi != CSS_DPI).map(resolution::note);
        Ok(Self { drawing: scene.drawing_of(&model, model.bounds)?, area, mm_per_pixel, note })
    }
}

/// A length rounded up to two significant digits.
fn two_digits(length: f64) -> String {
    let places = 1 - length.log10().floor() as i32;
    let rounded = (length * 10f64.powi(places) - 1e-9).ceil() / 10f64.powi(places);
    format!("{rounded:.*}", places.max(0) as usize)
}

/// An annotation on paper. A plotter's `pen` goes round each outline once, in black.
fn annotated(annotation: &Annotation, pen: Option<f64>) -> Option<Shape> {
    let Annotation { ref path, colour, is_backing, .. } = *annotation;
    let is_closed = path.elements().last() == Some(&kurbo::PathEl::ClosePath);
    let (colour, paint) = match (pen, annotation.pen) {
        (Some(_), own) if is_backing || own.is_some() && is_closed => return None,
        (Some(width), _) => ([0, 0, 0, u8::MAX], Paint::Stroke { width }),
        (None, own) => (colour, own.map_or(Paint::Fill, |width| Paint::Stroke { width })),
    };
    Some(Shape { path: path.clone(), colour, paint })
}
