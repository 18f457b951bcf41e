//! One layer's strokes: cut to the page, joined end to end, and gathered into few paths.

use std::collections::BTreeMap;

use glam::DVec2;
use kurbo::{
    BezPath, Line, ParamCurve, ParamCurveExtrema, ParamCurveNearest, PathEl, PathSeg, Rect,
};

use super::taper::add_outline;
use crate::formats::vector::{Paint, Shape, point};

/// Ends nearer than this many pixels are one point.
pub const JOIN: f64 = 0.004;

/// A stroke whose width changes by less than this many pixels is drawn with a plain pen, which
/// takes a fifth of the bytes of an outline.
const MIN_TAPER: f64 = 0.15;

/// Editors and XML parsers slow down on, or refuse, much longer paths.
const PATH_ELEMENTS: usize = 20_000;

/// The widest stroke, in pixels. A wider one is replaced by a disc of this diameter with the same
/// edge on the page. That edge looks straight, and the true outline would need too many curves.
const MAX_WIDTH: f64 = 1e7;

/// The strokes of one layer, in pixels.
pub struct Sheet {
    page: Rect,
    /// On a plotter, the one width and colour of every stroke.
    pen: Option<(f64, [u8; 4])>,
    /// In the order of drawing.
    paths: BTreeMap<Ink, Vec<BezPath>>,
}

/// What the strokes of one path share.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Ink {
    /// The bits of the f64 width, which sort as the width does. An outline's is rounded to a power
    /// of two.
    width: u64,
    is_outline: bool,
    colour: [u8; 4],
}

pub fn line(from: DVec2, to: DVec2) -> PathSeg {
    PathSeg::Line(Line::new(point(from), point(to)))
}

impl Sheet {
    pub fn new(page: Rect, pen: Option<(f64, [u8; 4])>) -> Self {
        Self { page, pen, paths: BTreeMap::new() }
    }

    /// The same page with nothing on it.
    pub fn blank(&self) -> Self {
        Self::new(self.page, self.pen)
    }

    /// Whether anything within `radius` of `center` can show.
    pub fn reaches(&self, center: DVec2, radius: f64) -> bool {
        self.page.inflate(radius, radius).contains(point(center))
    }

    pub fn page(&self) -> Rect {
        self.page
    }

    /// Adds a stroke with round ends, whose width runs evenly between `widths`.
    pub fn stroke(&mut self, line: PathSeg, widths: [f64; 2], colour: [u8; 4]) {
        if self.pen.is_none() && widths[0].min(widths[1]) > MAX_WIDTH {
            let middle = self.page.center();
            let t = line.nearest(middle, JOIN).t;
            let away = line.eval(t) - middle;
            let gap = away.length() - 0.5 * (widths[0] + (widths[1] - widths[0]) * t);
            let center =
                middle + kurbo::Vec2::from_angle(away.angle()) * (gap + 0.5 * MAX_WIDTH).max(0.0);
            return self.stroke(Line::new(center, center).into(), [MAX_WIDTH; 2], colour);
        }
        // A plotter cannot clip to the page, so its lines must end at the page's edge.
        let margin = if self.pen.is_some() { 0.0 } else { 0.5 * widths[0].max(widths[1]) + 1.0 };
        let mut spans = Vec::new();
        spans_within(self.page.inflate(margin, margin), line, [0.0, 1.0], &mut spans);
        for span in spans {
            let line = line.subsegment(span[0]..span[1]);
            let [first, last] = span.map(|t| widths[0] + (widths[1] - widths[0]) * t);
            match self.pen {
                Some((width, colour)) => join(self.path(width, false, colour), line),
                None if (first - last).abs() < MIN_TAPER => {
                    join(self.path(stepped(first.midpoint(last)), false, colour), line);
                }
                None => add_outline(
                    self.path(first.log2().round().exp2(), true, colour),
                    line,
                    [first / 2.0, last / 2.0],
                ),
            }
        }
    }

    /// Adds a straight stroke with flat ends. A pen draws its centre line.
    pub fn bar(&mut self, line: PathSeg, width: f64, colour: [u8; 4]) {
        if self.pen.is_some() {
            return self.stroke(line, [width; 2], colour);
        }
        let (start, end) = (line.start(), line.end());
        let side = (end - start).normalize().turn_90() * (0.5 * width);
        let path = self.path(width.log2().round().exp2(), true, colour);
        path.move_to(start - side);
        [end - side, end + side, start + side].into_iter().for_each(|corner| path.line_to(corner));
        path.close_path();
    }

    /// Adds a line through `points`, or a dot if there is just one.
    pub fn polyline(&mut self, points: &[DVec2], width: f64, colour: [u8; 4]) {
        let dot = if let &[only] = points { Some([only; 2]) } else { None };
        for [from, to] in points.array_windows().copied().chain(dot) {
            self.stroke(line(from, to), [width; 2], colour);
        }
    }

    fn path(&mut self, width: f64, is_outline: bool, colour: [u8; 4]) -> &mut BezPath {
        let paths =
            self.paths.entry(Ink { width: width.to_bits(), is_outline, colour }).or_default();
        if paths.last().is_none_or(|path| path.elements().len() > PATH_ELEMENTS) {
            paths.push(BezPath::new());
        }
        let last = paths.len() - 1;
        &mut paths[last]
    }

    /// The thinnest first, so that they lie under the thicker.
    pub fn into_shapes(self) -> Vec<Shape> {
        let shapes =
            self.paths.into_iter().flat_map(|(Ink { width, is_outline, colour }, paths)| {
                let width = f64::from_bits(width);
                let paint = if is_outline { Paint::Fill } else { Paint::Stroke { width } };
                paths.into_iter().map(move |path| Shape { path, colour, paint })
            });
        shapes.collect()
    }
}

/// Quantises a width so that strokes can share a path: in steps of 4%, or of 0.05 pixels from 1.25
/// pixels up.
fn stepped(width: f64) -> f64 {
    match width {
        1.25.. => (width * 20.0).round() / 20.0,
        _ => ((width.max(1e-3).ln() * 25.0).round() / 25.0).exp(),
    }
}

/// Adds `line`, without lifting the pen if it starts where the path ends.
fn join(path: &mut BezPath, line: PathSeg) {
    let pen = path.elements().last().and_then(PathEl::end_point);
    if pen.is_none_or(|pen| pen.distance(line.start()) > JOIN) {
        path.move_to(line.start());
    }
    path.push(line.as_path_el());
}

/// Clips by bisection: adds to `spans` the parameter ranges within `span` where `line` lies in
/// `area`.
fn spans_within(area: Rect, line: PathSeg, span: [f64; 2], spans: &mut Vec<[f64; 2]>) {
    let bounds = line.subsegment(span[0]..span[1]).bounding_box();
    if area.contains_rect(bounds) {
        match spans.last_mut() {
            Some(last) if last[1] == span[0] => last[1] = span[1],
            _ => spans.push(span),
        }
    } else if area.overlaps(bounds) && bounds.size().max_side() > JOIN && span[1] - span[0] > 1e-15
    {
        let half = span[0].midpoint(span[1]);
        spans_within(area, line, [span[0], half], spans);
        spans_within(area, line, [half, span[1]], spans);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stroke_far_wider_than_the_page_keeps_its_edge() {
        let mut sheet = Sheet::new(Rect::new(0.0, 0.0, 100.0, 100.0), None);
        let ends = [-1e13, 1e13].map(|y| DVec2::new(30.0 + 1e12, y));
        sheet.stroke(line(ends[0], ends[1]), [2.2e12, 1.8e12], [1; 4]);
        let [Shape { path, paint: Paint::Stroke { width }, .. }] = &sheet.into_shapes()[..] else {
            panic!("it is not one stroke")
        };
        // The stroke is 2e12 wide at y = 0, and has narrowed by 1 at y = 50.
        let edge = path.elements()[0].end_point().unwrap().x - 0.5 * width;
        assert!((edge - 30.5).abs() < 0.01, "{edge}");
    }

    #[test]
    fn a_plotters_lines_are_joined_and_stop_at_the_edge() {
        let mut sheet = Sheet::new(Rect::new(0.0, 0.0, 100.0, 100.0), Some((1.0, [0; 4])));
        let corners = [(-1e7, 50.0), (20.0, 50.0), (20.0, 80.0), (60.0, 120.0), (500.0, 120.0)];
        for &[from, to] in corners.map(DVec2::from).array_windows() {
            sheet.stroke(line(from, to), [9.0, 3.0], [1; 4]);
        }
        let shapes = sheet.into_shapes();
        let points: Vec<_> = shapes[0].path.iter().filter_map(|step| step.end_point()).collect();
        assert_eq!((shapes.len(), points.len()), (1, 4));
        for (found, corner) in points.iter().zip([(0., 50.), (20., 50.), (20., 80.), (40., 100.)]) {
            assert!(found.distance(corner.into()) < 0.01, "{points:?}");
        }
    }
}
