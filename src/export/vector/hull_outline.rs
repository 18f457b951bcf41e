//! The boundary of a flood fill from outside, as polylines. It gives the hull, and the canopy where
//! no exact rule does.
//!
//! The tree is rasterised on a grid, which is flood-filled from outside, and the ink that the fill
//! touches is traced cell by cell. This runs on the host, so that vector output needs no GPU.

use glam::{DAffine2, DVec2, IVec2};
use kurbo::{PathEl, Rect};
use resvg::tiny_skia::{self as skia, FillRule, LineCap, LineJoin, Mask, PathBuilder, Transform};

use crate::formats::vector::{Paint, Shape};
use crate::tree::outline::simplified;

/// The most cells along a side of the grid.
const MAX_CELLS: f64 = 4096.0;

/// The thinnest ink, in cells. Any thinner, and the flood would leak through a line.
const MIN_WIDTH: f64 = 1.45;

/// Each is a quarter turn from the one before.
const SIDES: [IVec2; 4] = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];

#[derive(Clone, Copy, PartialEq)]
enum Cell {
    Dry,
    Flooded,
    Branch,
    Tip,
}

/// A flooded grid.
pub struct HullOutline {
    origin: DVec2,
    /// A cell's side, in pixels.
    step: f64,
    size: IVec2,
    cells: Vec<Cell>,
}

impl HullOutline {
    /// Floods `area` around `branches` and `tips`, in cells of at least `step` pixels. The flood starts from
    /// what a `wider` one reached, which comes with the map to its pixels, or else from the edge.
    pub fn new(
        area: Rect,
        step: f64,
        [branches, tips]: [&[Shape]; 2],
        wider: Option<(&Self, DAffine2)>,
    ) -> Self {
        let step = step.max(area.size().max_side() / MAX_CELLS);
        let size =
            (DVec2::new(area.width(), area.height()) / step).ceil().as_ivec2().max(IVec2::ONE);
        let cells = vec![Cell::Dry; size.element_product() as usize];
        let mut outline = Self { origin: DVec2::new(area.x0, area.y0), step, size, cells };
        outline.paint(branches, Cell::Branch);
        outline.paint(tips, Cell::Tip);
        let is_source = |cell: &IVec2| match wider {
            Some((wider, map)) => wider
                .is_outside(map.transform_point2(outline.origin + (cell.as_dvec2() + 0.5) * step)),
            None => cell.min_element() == 0 || (size - *cell).min_element() == 1,
        };
        let mut pending: std::collections::VecDeque<_> =
            outline.places().filter(is_source).collect();
        while let Some(cell) = pending.pop_front() {
            if let Some(index) = outline.index(cell).filter(|&i| outline.cells[i] == Cell::Dry) {
                outline.cells[index] = Cell::Flooded;
                pending.extend(SIDES.map(|side| cell + side));
            }
        }
        outline
    }

    /// Whether the flood reached `pixel`, or that lies beyond the grid.
    fn is_outside(&self, pixel: DVec2) -> bool {
        self.at(((pixel - self.origin) / self.step).floor().as_ivec2())
            .is_none_or(|cell| cell == Cell::Flooded)
    }

    fn places(&self) -> impl Iterator<Item = IVec2> + use<> {
        let size = self.size;
        (0..size.y).flat_map(move |y| (0..size.x).map(move |x| IVec2::new(x, y)))
    }

    fn index(&self, cell: IVec2) -> Option<usize> {
        let within = cell.cmpge(IVec2::ZERO).all() && cell.cmplt(self.size).all();
        within.then(|| (cell.y * self.size.x + cell.x) as usize)
    }

    fn at(&self, cell: IVec2) -> Option<Cell> {
        self.index(cell).map(|index| self.cells[index])
    }

    fn paint(&mut self, shapes: &[Shape], ink: Cell) {
        let Some(mut mask) = Mask::new(self.size.x as u32, self.size.y as u32) else { return };
        for outline in shapes.iter().filter_map(|shape| self.outline(shape)) {
            mask.fill_path(&outline, FillRule::Winding, false, Transform::identity());
        }
        let painted = self.cells.iter_mut().zip(mask.data()).filter(|(_, coverage)| **coverage > 0);
        painted.for_each(|(cell, _)| *cell = ink);
    }

    /// What `shape` covers, in cells.
    fn outline(&self, shape: &Shape) -> Option<skia::Path> {
        let place = |p: kurbo::Point| ((DVec2::new(p.x, p.y) - self.origin) / self.step).as_vec2();
        let mut path = PathBuilder::new();
        kurbo::flatten(&shape.path, 0.1 * self.step, |element| match element {
            PathEl::MoveTo(to) => path.move_to(place(to).x, place(to).y),
            PathEl::LineTo(to) => path.line_to(place(to).x, place(to).y),
            _ => path.close(),
        });
        let Paint::Stroke { width } = shape.paint else { return path.finish() };
        let width = (width / self.step).max(MIN_WIDTH) as f32;
        let (line_cap, line_join) = (LineCap::Round, LineJoin::Round);
        path.finish()?
            .stroke(&skia::Stroke { width, line_cap, line_join, ..Default::default() }, 1.0)
    }

    /// Polylines through the inked cells that border the flood, or through only the tips among
    /// them.
    pub fn lines(&self, tips_only: bool) -> Vec<Vec<DVec2>> {
        let is_flooded = |cell| self.at(cell) == Some(Cell::Flooded);
        let counts = |cell| self.at(cell).is_some_and(|ink| ink == Cell::Tip || !tips_only);
        let mut followed = vec![0u8; self.cells.len()];
        let mut lines = Vec::new();
        for start in self.places().filter(|&cell| is_flooded(cell)) {
            for side in (0..4).filter(|&side| !is_flooded(start + SIDES[side])) {
                // Wall following: trace the flood's boundary until a cell's side repeats.
                let mut cell = start;
                let mut side = side;
                let mut walls = Vec::new();
                while let Some(index) = self.index(cell).filter(|&i| followed[i] >> side & 1 == 0) {
                    followed[index] |= 1 << side;
                    walls.push(cell + SIDES[side]);
                    let ahead = cell + SIDES[(side + 1) % 4];
                    (cell, side) = match (is_flooded(ahead), is_flooded(ahead + SIDES[side])) {
                        (false, _) => (cell, (side + 1) % 4),
                        (true, false) => (ahead, side),
                        (true, true) => (ahead + SIDES[side], (side + 3) % 4),
                    };
                }
                walls.extend(walls.first().copied());
                walls.dedup();
                let runs = walls.split(|&wall| !counts(wall)).filter(|run| !run.is_empty());
                lines.extend(runs.map(|run| self.simplified(run)));
            }
        }
        lines
    }

    /// The polyline through the centres of the cells in `run`, simplified to within half a cell's
    /// diagonal.
    fn simplified(&self, run: &[IVec2]) -> Vec<DVec2> {
        let points: Vec<DVec2> = run.iter().map(|cell| cell.as_dvec2() + 0.5).collect();
        let kept = simplified(&points, 0.72);
        kept.into_iter().map(|point| self.origin + point * self.step).collect()
    }
}

#[cfg(test)]
mod tests {
    use kurbo::{Circle, Shape as _};

    use super::*;

    #[test]
    fn the_flood_reaches_the_outer_of_two_rings_alone() {
        let ring = |radius| Shape {
            path: Circle::new((5.0, 5.0), radius).to_path(0.01),
            colour: [0; 4],
            paint: Paint::Stroke { width: 0.01 },
        };
        let outline = HullOutline::new(
            Rect::new(-50.0, -50.0, 60.0, 60.0),
            0.5,
            [&[ring(40.0)], &[ring(20.0)]],
            None,
        );
        let [hull] = &outline.lines(false)[..] else { panic!("the hull is not one line") };
        assert!(hull.iter().all(|point| (point.distance(DVec2::splat(5.0)) - 40.0).abs() < 0.5));
        let length: f64 = hull.array_windows().map(|[a, b]| a.distance(*b)).sum();
        assert!((length / (80.0 * std::f64::consts::PI) - 1.0).abs() < 0.02, "{length}");
        assert!(outline.lines(true).is_empty());
    }
}
