//! A plot's SVG as a PDF, with its text as outlines.

use glam::DVec2;
use kurbo::{Affine, BezPath, Line, ParamCurve, PathSeg, Rect, Shape as _};
use resvg::tiny_skia::{PathSegment, Point, Transform};

use crate::error::Result;
use crate::formats::resolution::MM_PER_INCH;
use crate::formats::vector::{Document, Format, Group, Paint, Shape};

/// A pixel of an SVG is 1/96 inch.
const MM_PER_PIXEL: f64 = MM_PER_INCH / 96.0;

pub fn encode(tree: &usvg::Tree, size: [u32; 2]) -> Result<Vec<u8>> {
    let mut shapes = Vec::new();
    add_group(tree.root(), Affine::IDENTITY, None, &mut shapes);
    let document = Document {
        size: DVec2::from(size.map(f64::from)),
        mm_per_unit: MM_PER_PIXEL,
        resolution: 0.01,
        groups: vec![Group { name: "plot".into(), shapes }],
        ..Document::default()
    };
    document.encode(Format::Pdf)
}

fn add_group(group: &usvg::Group, outer: Affine, clip: Option<Rect>, shapes: &mut Vec<Shape>) {
    let Transform { sx, ky, kx, sy, tx, ty } = group.transform();
    let map = outer * Affine::new([sx, ky, kx, sy, tx, ty].map(f64::from));
    // A plot's only clip path is the rectangle around its axes.
    let own_clip = group.clip_path().and_then(|clip| clip.root().bounding_box()).map(|own| {
        let corner = |x: f32, y: f32| map * kurbo::Point::new(x.into(), y.into());
        Rect::from_points(corner(own.left(), own.top()), corner(own.right(), own.bottom()))
    });
    let clip = own_clip.or(clip);
    for node in group.children() {
        match node {
            usvg::Node::Group(inner) => add_group(inner, map, clip, shapes),
            usvg::Node::Text(text) => add_group(text.flattened(), map, clip, shapes),
            usvg::Node::Path(path) => add_path(path, map, clip, shapes),
            usvg::Node::Image(_) => {}
        }
    }
}

fn add_path(path: &usvg::Path, map: Affine, clip: Option<Rect>, shapes: &mut Vec<Shape>) {
    /// The width of a line around the cells of a map, in pixels, which hides the seams that readers leave.
    const SEAM: f64 = 0.6;
    let point = |point: Point| map * kurbo::Point::new(point.x.into(), point.y.into());
    let mut outline = BezPath::new();
    for segment in path.data().segments() {
        match segment {
            PathSegment::MoveTo(to) => outline.move_to(point(to)),
            PathSegment::LineTo(to) => outline.line_to(point(to)),
            PathSegment::QuadTo(a, to) => outline.quad_to(point(a), point(to)),
            PathSegment::CubicTo(a, b, to) => outline.curve_to(point(a), point(b), point(to)),
            PathSegment::Close => outline.close_path(),
        }
    }
    if let Some(clip) = clip.filter(|clip| !clip.contains_rect(outline.bounding_box())) {
        outline = lines_within(&outline, clip);
    }
    let mut add = |path: BezPath, colour: &usvg::Paint, paint| {
        if let usvg::Paint::Color(usvg::Color { red, green, blue }) = *colour {
            shapes.push(Shape { path, colour: [red, green, blue, u8::MAX], paint });
        }
    };
    if let Some(fill) = path.fill() {
        add(outline.clone(), fill.paint(), Paint::Fill);
        if path.rendering_mode() == usvg::ShapeRendering::CrispEdges {
            add(outline.clone(), fill.paint(), Paint::Stroke { width: SEAM });
        }
    }
    if let Some(stroke) = path.stroke() {
        let scale = map.determinant().abs().sqrt();
        if let Some(dashes) = stroke.dasharray() {
            let dashes: Vec<f64> = dashes.iter().map(|&length| scale * f64::from(length)).collect();
            outline = kurbo::dash(outline.iter(), 0.0, &dashes).collect();
        }
        add(
            outline,
            stroke.paint(),
            Paint::Stroke { width: scale * f64::from(stroke.width().get()) },
        );
    }
}

/// The parts of the straight segments of `path` that lie in `clip`.
fn lines_within(path: &BezPath, clip: Rect) -> BezPath {
    let within = |line: Line| {
        let along = line.p1 - line.p0;
        let x = [clip.x0, clip.x1].map(|x| (x - line.p0.x) / along.x);
        let y = [clip.y0, clip.y1].map(|y| (y - line.p0.y) / along.y);
        let enters = x[0].min(x[1]).max(y[0].min(y[1])).max(0.0);
        let leaves = x[0].max(x[1]).min(y[0].max(y[1])).min(1.0);
        (enters < leaves).then(|| PathSeg::Line(line.subsegment(enters..leaves)))
    };
    BezPath::from_path_segments(path.segments().filter_map(|segment| match segment {
        PathSeg::Line(line) => within(line),
        _ => None,
    }))
}
