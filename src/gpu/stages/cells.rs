//! The annotations of a viewport, drawn on the host into the square cells that they touch.

use std::collections::BTreeMap;

use glam::{DVec2, UVec2};
use kurbo::{PathEl, Shape};
use resvg::tiny_skia::{
    self, FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Stroke, Transform,
};

use crate::gpu::records::{CELL, CELLS_ACROSS};
use crate::gpu::viewport::Viewport;
use crate::view::annotations::Annotation;

/// The cells that hold anything.
#[derive(Default)]
pub struct Cells {
    /// Each one's top left pixel in the viewport.
    pub corners: Vec<UVec2>,
    /// Their pixels, sRGB encoded and premultiplied, in rows of [`CELLS_ACROSS`] cells.
    pub pixels: Vec<[u8; 4]>,
}

impl Cells {
    pub fn new(annotations: &[Annotation], viewport: &Viewport) -> Self {
        let mut cells: BTreeMap<[u32; 2], Option<Pixmap>> = BTreeMap::new();
        let last = ((viewport.size - 1) / CELL).as_dvec2();
        for Annotation { path, colour: [red, green, blue, alpha], pen, .. } in annotations {
            let reach = 1.0 + pen.unwrap_or(0.0);
            let bounds = path.bounding_box().inflate(reach, reach);
            let cell = |x, y| ((DVec2::new(x, y) - viewport.origin) / f64::from(CELL)).floor();
            let (low, high) =
                (cell(bounds.x0, bounds.y0).max(DVec2::ZERO), cell(bounds.x1, bounds.y1).min(last));
            let Some(path) = converted(path).filter(|_| low.cmple(high).all()) else { continue };
            let mut paint = Paint::default();
            paint.set_color_rgba8(*red, *green, *blue, *alpha);
            let rows = low.y as u32..=high.y as u32;
            for [x, y] in rows.flat_map(|y| (low.x as u32..=high.x as u32).map(move |x| [x, y])) {
                let Some(cell) = cells.entry([x, y]).or_insert_with(|| Pixmap::new(CELL, CELL))
                else {
                    continue;
                };
                let corner = (viewport.origin + (UVec2::new(x, y) * CELL).as_dvec2()).as_vec2();
                let shift = Transform::from_translate(-corner.x, -corner.y);
                match pen {
                    None => cell.fill_path(&path, &paint, FillRule::Winding, shift, None),
                    Some(width) => {
                        let (line_cap, line_join) = (LineCap::Round, LineJoin::Round);
                        let stroke = Stroke {
                            width: *width as f32,
                            line_cap,
                            line_join,
                            ..Stroke::default()
                        };
                        cell.stroke_path(&path, &paint, &stroke, shift, None);
                    }
                }
            }
        }
        let cells: Vec<_> =
            cells.into_iter().filter_map(|(place, cell)| Some((place, cell?))).collect();
        let (side, across) = (CELL as usize, CELLS_ACROSS as usize);
        let mut pixels = vec![[0; 4]; cells.len().next_multiple_of(across) * side * side];
        for (index, (_, cell)) in cells.iter().enumerate() {
            for (row, line) in cell.data().as_chunks().0.chunks(side).enumerate() {
                let start = ((index / across * side + row) * across + index % across) * side;
                pixels[start..start + side].copy_from_slice(line);
            }
        }
        Self {
            corners: cells.iter().map(|(place, _)| UVec2::from(*place) * CELL).collect(),
            pixels,
        }
    }
}

fn converted(path: &kurbo::BezPath) -> Option<tiny_skia::Path> {
    let mut built = PathBuilder::new();
    for element in path {
        match element {
            PathEl::MoveTo(to) => built.move_to(to.x as f32, to.y as f32),
            PathEl::LineTo(to) => built.line_to(to.x as f32, to.y as f32),
            PathEl::QuadTo(a, to) => {
                built.quad_to(a.x as f32, a.y as f32, to.x as f32, to.y as f32)
            }
            PathEl::CurveTo(a, b, to) => built.cubic_to(
                a.x as f32,
                a.y as f32,
                b.x as f32,
                b.y as f32,
                to.x as f32,
                to.y as f32,
            ),
            PathEl::ClosePath => built.close(),
        }
    }
    built.finish()
}
