//! A window tree as closed outlines for a laser cutter.
//!
//! The openings are the shape less the branches and a frame that lines its boundary. What is left
//! when they are cut out has the outline as its outer edge, and holds together, because every
//! branch joins its parent and the trunk joins the frame.

use std::io::Write;

use glam::DVec2;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::single::SingleFloatOverlay;
use i_overlay::mesh::float::variable_stroke::offset::VariableStrokeOffset;
use i_overlay::mesh::float::variable_stroke::{StrokeVertex, VariableStrokeStyle};

use crate::error::{Error, Result};
use crate::formats::atomic::AtomicFile;
use crate::formats::vector::{self, Document, Format, Group, Paint};
use crate::scene::model::Page;
use crate::scene::parameters::number_in;
use crate::scene::{Model, Scene};
use crate::tree::window::Shape;

/// The most branches that are united. Far fewer are already too fine for any material.
const MAX_BRANCHES: usize = 40_000;

/// The longer side, in millimetres, of an outline that has no physical size.
const UNSIZED_MM: f64 = 200.0;

/// The angle of each chord of a round end, in radians. It trades roundness for the file's size.
const ROUND_STEP: f64 = 0.25;

/// Writes the cutting paths of a window tree as SVG or PDF, and returns what the user should know.
///
/// `min_width` is the thinnest strip of material, such as `1.5mm`.
pub fn write(scene: &Scene, min_width: Option<&str>, mut file: AtomicFile) -> Result<Vec<String>> {
    let format = Format::of(file.path()).ok_or(Error::invalid("--cut writes .svg or .pdf"))?;
    let model = scene.tree.model()?;
    let outline = model.outline.clone().ok_or(Error::invalid(
        "--cut needs a window tree: give an SVG outline, or a preset such as half-round",
    ))?;
    let least_mm = min_width.map(millimetres).transpose()?;
    if model.rules.kinds.len() > MAX_BRANCHES {
        let count = model.rules.kinds.len();
        return Err(Error::invalid(format!(
            "{count} branches are too many to cut, as the most is {MAX_BRANCHES}; lower --depth"
        )));
    }
    let size = model.bounds.size().max_element();
    let page = outline.page.unwrap_or(Page {
        bounds: model.bounds.grown(0.05 * size),
        mm_per_unit: UNSIZED_MM / size,
    });
    let least_mm = least_mm.unwrap_or((size * page.mm_per_unit / 200.0).min(1.0));
    let width = scene.style.width.unwrap_or(model.width);
    let (pieces, openings) = panel(&model, &outline.shape, width, least_mm / page.mm_per_unit)?;
    if openings == 0 {
        return Err(Error::invalid(format!(
            "with a least width of {least_mm} mm no opening is left; lower --min-width, --width or --depth"
        )));
    }

    let down = |ring: &Vec<DVec2>| ring.iter().map(|p| DVec2::new(p.x, -p.y)).collect();
    // Each piece's outer edge comes last, so that it stays in the sheet while the rest is cut.
    let rings: Vec<Vec<DVec2>> =
        pieces.iter().flat_map(|piece| piece.iter().rev()).map(down).collect();
    let hairline = Paint::Stroke { width: (0.025 / page.mm_per_unit).min(1e-3 * size) };
    let paths =
        vector::Shape { path: vector::polygons(&rings), colour: [255, 0, 0, 255], paint: hairline };
    let document = Document {
        origin: DVec2::new(page.bounds.min.x, -page.bounds.max.y),
        size: page.bounds.size(),
        mm_per_unit: page.mm_per_unit,
        resolution: 1e-5 * size,
        description: "Cutting paths of a window tree".into(),
        groups: vec![Group { name: "cut".into(), shapes: vec![paths] }],
    };
    let path = file.path().to_owned();
    file.write_all(&document.encode(format)?).map_err(Error::writing(&path))?;
    file.commit()?;

    let [across, up] = (model.bounds.size() * page.mm_per_unit).to_array();
    let count =
        if pieces.len() == 1 { "one piece".into() } else { format!("{} pieces", pieces.len()) };
    let summary = format!(
        "{count}, {across:.1} × {up:.1} mm, with {openings} openings and a least width of {least_mm:.2} mm"
    );
    Ok([model.notes, vec![summary]].concat())
}

/// Reads a length in `mm`, `cm` or `in`. A bare number is in millimetres.
fn millimetres(text: &str) -> Result<f64> {
    let unit = |(name, size): (&str, f64)| Some((text.trim().strip_suffix(name)?, size));
    let (number, size) =
        [("mm", 1.0), ("cm", 10.0), ("in", 25.4)].into_iter().find_map(unit).unwrap_or((text, 1.0));
    let number = number_in(number, 1e-6..=1e6)
        .map_err(|error| Error::invalid(format!("min-width: {error}")))?;
    Ok(number * size)
}

/// The pieces of material, each an outer ring and its holes, and the number of openings.
/// The trunk is `width` wide, and nothing is thinner than `least`.
fn panel(
    model: &Model,
    shape: &Shape,
    width: f64,
    least: f64,
) -> Result<(Vec<Vec<Vec<DVec2>>>, usize)> {
    let least = least.min(model.bounds.size().length());
    let vertex = |point: DVec2, width: f64| {
        StrokeVertex::new(point.to_array(), width.clamp(least, 2.0 * model.bounds.size().length()))
    };
    // Half of the frame's stroke falls outside the shape.
    let frame = 2.0 * (width * model.frame_width).max(least);
    let around = |ring: &Vec<DVec2>| {
        ring.iter().chain(ring.first()).map(|&point| vertex(point, frame)).collect()
    };
    let mut strokes: Vec<Vec<_>> = shape.rings().map(around).collect();
    model.rules.walk(model.rules.trunk(), |node, _| {
        let kind = &model.rules.kinds[node.kind];
        if let points @ [_, _, ..] = kind.generator.points() {
            let tapered = |(index, &point): (usize, &DVec2)| {
                let taper = 1.0 + (kind.taper - 1.0) * index as f64 / (points.len() - 1) as f64;
                vertex(node.map.transform_point2(point), width * node.width * taper)
            };
            strokes.push(points.iter().enumerate().map(tapered).collect());
        }
        true
    })?;
    let wood = strokes.variable_stroke(VariableStrokeStyle::new().round_angle(ROUND_STEP));
    let whole = shape.to_overlay();
    let mut openings = whole.overlay(&wood, OverlayRule::Difference, FillRule::NonZero);
    // A speck or a slit much finer than the material's strips would only scorch it.
    openings
        .retain(|opening| Shape::from_overlay(vec![opening.clone()]).thickness() > 0.25 * least);
    let pieces = whole.overlay(&openings, OverlayRule::Difference, FillRule::NonZero);
    Ok((Shape::from_overlay(pieces).pieces, openings.len()))
}
