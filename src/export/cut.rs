//! A window tree as closed outlines for a laser cutter.
//!
//! The openings are the shape minus the branches and a frame that lines its boundary. The material
//! that remains has the outline as its outer edge, and holds together, because every branch joins
//! its parent and the trunk joins the frame.

use std::io::Write;

use glam::DVec2;
use i_overlay::mesh::float::variable_stroke::offset::VariableStrokeOffset;
use i_overlay::mesh::float::variable_stroke::{StrokeVertex, VariableStrokeStyle};

use super::vector::Paper;
use crate::error::{Error, Result};
use crate::families::window::{ROUND_STEP, Shape};
use crate::formats::atomic::AtomicFile;
use crate::formats::resolution::{self, MM_PER_INCH};
use crate::formats::vector::{self, Document, Format, Group, Paint};
use crate::scene::model::PlaneModel;
use crate::scene::outline::Page;
use crate::scene::parameters::number_in;
use crate::scene::{Model, Scene};
use crate::tree::{Bounds, Rules};

/// The most branches in the polygon union. Far fewer are already too fine for any material.
const MAX_BRANCHES: usize = 40_000;

/// The longer side, in millimetres, of an outline that has no physical size.
const UNSIZED_MM: f64 = 200.0;

/// How a panel is cut. Lengths are in millimetres.
#[derive(Default)]
pub struct Options {
    /// The thinnest strip of material.
    pub min_width: Option<f64>,
    /// The width that the beam burns away.
    pub kerf: f64,
    /// The outline's page is scaled to fit this.
    pub paper: Option<Paper>,
    /// The pixels to the inch of an outline that has no real length.
    pub dpi: Option<f64>,
}

/// Writes the cutting paths of a window tree, and returns what the user should know.
#[cfg_attr(not(cli), expect(dead_code))]
pub fn write(
    scene: &Scene,
    options: &Options,
    format: Format,
    mut file: AtomicFile,
) -> Result<Vec<String>> {
    let model = scene.model()?;
    let (Some(PlaneModel { rules, .. }), Some(outline)) = (model.plane(), model.outline.clone())
    else {
        return Err(Error::invalid(
            "--cut needs a window tree: give an SVG outline, or a preset such as half-round",
        ));
    };
    if rules.kinds.len() > MAX_BRANCHES {
        let count = rules.kinds.len();
        return Err(Error::invalid(format!(
            "{count} branches are too many to cut, as the most is {MAX_BRANCHES}; lower --depth"
        )));
    }
    let size = model.bounds.size().max_element();
    let mut notes = model.notes.clone();
    let mut page = sized(outline.page, model.bounds, options, &mut notes);
    let least_mm = options.min_width.unwrap_or((size * page.mm_per_unit / 200.0).min(1.0));
    let width = scene.trunk_width(&model);
    let [least, kerf] = [least_mm, options.kerf].map(|mm| mm / page.mm_per_unit);
    let mut material = panel(&model, rules, &outline.shape, width, least)?;
    if kerf > 0.0 {
        // Offset the path by half the kerf, so that the material keeps the size that was drawn.
        material = material.offset(0.5 * kerf.min(size));
        if page.bounds.grown(1e-6 * size).contains(&model.bounds) && options.paper.is_none() {
            page.bounds = page.bounds.union(&material.bounds());
        }
    }
    let holes = |shape: &Shape| shape.rings().count() - shape.pieces.len();
    let pieces = &material.pieces;
    let openings = holes(&material).saturating_sub(holes(&outline.shape));
    if openings == 0 {
        let kerf = if kerf > 0.0 { "--kerf, " } else { "" };
        return Err(Error::invalid(format!(
            "with a least width of {least_mm} mm no opening is left; lower {kerf}--min-width, \
             --width or --depth"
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
    file.write_all(&document.encode(format)?).map_err(Error::writing(file.path()))?;
    file.commit()?;

    let [across, up] = (model.bounds.size() * page.mm_per_unit).to_array();
    let count =
        if pieces.len() == 1 { "one piece".into() } else { format!("{} pieces", pieces.len()) };
    let openings =
        if openings == 1 { "one opening".into() } else { format!("{openings} openings") };
    let summary = format!(
        "{count}, {across:.1} × {up:.1} mm, with {openings} and a least width of {least_mm:.2} mm"
    );
    notes.push(summary);
    if kerf > 0.0 {
        notes.push(format!("the paths allow for a kerf of {} mm", options.kerf));
    }
    Ok(notes)
}

/// The page on which an outline within `bounds` is cut. `own` is the page that it came with.
fn sized(own: Option<Page>, bounds: Bounds, options: &Options, notes: &mut Vec<String>) -> Page {
    let size = bounds.size().max_element();
    let mut page = own.unwrap_or(Page {
        bounds: bounds.grown(0.05 * size),
        mm_per_unit: options.dpi.map_or(UNSIZED_MM / size, |dpi| MM_PER_INCH / dpi),
        dpi: None,
    });
    match (options.paper, options.dpi, page.dpi) {
        (Some(paper), ..) => {
            let mm = paper.size(page.bounds.size());
            page.mm_per_unit = (mm / page.bounds.size()).min_element();
            let center = page.bounds.center();
            let half = 0.5 * mm / page.mm_per_unit;
            page.bounds = Bounds { min: center - half, max: center + half };
        }
        (_, Some(dpi), Some(assumed)) => page.mm_per_unit *= assumed / dpi,
        (_, Some(_), None) if own.is_some() => {
            notes.push("--dpi is not used, as the outline has a real length; see --paper".into());
        }
        _ => notes.extend(
            page.dpi.map(|dpi| resolution::note(dpi) + "; --dpi or --paper sets another size"),
        ),
    }
    page
}

/// Reads a length in `mm`, `cm` or `in`, from `least` mm up. A bare number is in millimetres.
pub fn millimetres(text: &str, least: f64) -> Result<f64> {
    let unit = |(name, size): (&str, f64)| Some((text.trim().strip_suffix(name)?, size));
    let units = [("mm", 1.0), ("cm", 10.0), ("in", MM_PER_INCH)];
    let (number, size) = units.into_iter().find_map(unit).unwrap_or((text, 1.0));
    Ok(number_in(number, least..=1e6)? * size)
}

/// The material that is left. The trunk is `width` wide, and nothing is thinner than `least`.
fn panel(model: &Model, rules: &Rules, shape: &Shape, width: f64, least: f64) -> Result<Shape> {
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
    rules.walk(rules.trunk(), |node, _| {
        let kind = &rules.kinds[node.kind];
        if let points @ [_, _, ..] = kind.points() {
            let tapered = |(index, &point): (usize, &DVec2)| {
                let taper = 1.0 + (kind.taper - 1.0) * index as f64 / (points.len() - 1) as f64;
                vertex(node.map.transform_point2(point), width * node.width * taper)
            };
            strokes.push(points.iter().enumerate().map(tapered).collect());
        }
        true
    })?;
    let wood = strokes.variable_stroke(VariableStrokeStyle::new().round_angle(ROUND_STEP));
    // Openings much thinner than the least width are not cut: the beam would only scorch the
    // material.
    let openings = shape.minus(&Shape::from_overlay(wood)).parts();
    Ok(shape.minus(&openings.filter(|opening| opening.thickness() > 0.25 * least).collect()))
}
