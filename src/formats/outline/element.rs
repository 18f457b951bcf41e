//! The paths of an SVG file, each with its paint and with what its clips and masks let through.

use std::ops::Range;
use std::rc::Rc;

use glam::DVec2;
use kurbo::{Affine, BezPath, PathEl, Point, Rect, Shape as _};
use resvg::tiny_skia::{self, PathSegment};
use resvg::usvg;

use super::paint::{Coat, Paint};
use crate::error::{Error, Result};
use crate::families::window::{FLATNESS, Shape, flattened};

/// The most paths and groups. Those of a clip or a mask count each time that it is used.
const MAX_NODES: usize = 100_000;

/// The deepest nesting of elements, clips and masks. Drawings stay far below this.
pub const MAX_NESTING: usize = 200;

/// One path or basic shape.
pub struct Element {
    /// It may be empty.
    pub id: String,
    pub subpaths: Vec<BezPath>,
    /// `None` if there is no fill, or if it is invisible. So too for `stroke`.
    pub fill: Option<Paint>,
    pub stroke: Option<Paint>,
    pub stroke_width: f64,
    /// Whether its fill rule is even-odd, or `None` if it has no fill, not even an invisible one.
    pub even_odd: Option<bool>,
    /// The region that its clips and masks let through, if it has any.
    pub clip: Option<Rc<Shape>>,
    /// The tolerance for flattening its curves, in viewBox units.
    pub tolerance: f64,
}

/// A group or a layer.
pub struct Group {
    /// It may be empty.
    pub id: String,
    /// Its place in the list of elements.
    pub elements: Range<usize>,
}

impl Element {
    pub fn is_visible(&self) -> bool {
        self.fill.is_some() || self.stroke.is_some()
    }

    /// The subpaths that enclose something, and whether they do so by the even-odd rule.
    pub fn outline(&self) -> (BezPath, bool) {
        let encloses = |part: &&BezPath| self.even_odd.is_some() || is_closed(part);
        let closed: Vec<&BezPath> = self.subpaths.iter().filter(encloses).collect();
        // Without a fill there is no rule, and a loop within a loop looks like a hole.
        let even_odd = self.even_odd.unwrap_or(closed.len() > 1);
        (closed.into_iter().flatten().collect(), even_odd)
    }

    /// What [`Element::outline`] encloses, before any clip.
    pub fn interior(&self) -> Shape {
        let (path, even_odd) = self.outline();
        Shape::enclosed(&self.polylines(&path), even_odd)
    }

    /// What its stroke covers, before any clip.
    pub fn band(&self) -> Shape {
        let closing = |part: &BezPath| {
            let mut line = self.polylines(part).concat();
            line.extend(line.first().copied().filter(|_| is_closed(part)));
            line
        };
        Shape::near(&self.subpaths.iter().map(closing).collect::<Vec<_>>(), 0.5 * self.stroke_width)
    }

    pub fn polylines(&self, path: &BezPath) -> Vec<Vec<DVec2>> {
        flattened(path, self.tolerance)
    }

    pub fn clipped(&self, shape: Shape) -> Shape {
        self.clip.as_ref().map(|clip| shape.intersection(clip)).unwrap_or(shape)
    }
}

/// Whether a subpath returns to its start, with or without a closing command.
pub fn is_closed(subpath: &BezPath) -> bool {
    let end = |element: Option<&PathEl>| element.and_then(PathEl::end_point);
    let near = 1e-3 * subpath.control_box().size().max_side();
    let ends = end(subpath.elements().first()).zip(end(subpath.elements().last()));
    ends.is_none_or(|(first, last)| first.distance(last) <= near)
}

/// What the groups around a node pass down to it.
#[derive(Clone)]
struct Context {
    map: Affine,
    opacity: f32,
    clip: Option<Rc<Shape>>,
    depth: usize,
}

/// Collects the elements and groups of a usvg tree, in the order of painting.
#[derive(Default)]
pub struct Gatherer {
    pub elements: Vec<Element>,
    pub groups: Vec<Group>,
    nodes: usize,
    /// The flattening tolerance scales with a path's size, but a smaller path counts as this large.
    least_size: f64,
}

impl Gatherer {
    /// All that is under `root`, which `map` carries to the units of `page`.
    pub fn gather(root: &usvg::Group, map: Affine, page: Rect) -> Result<Self> {
        let mut all = Self { least_size: 0.1 * page.size().max_side(), ..Self::default() };
        all.children(root, &Context { map, opacity: 1.0, clip: None, depth: 0 })?;
        Ok(all)
    }

    fn children(&mut self, group: &usvg::Group, context: &Context) -> Result<()> {
        self.nodes += group.children().len();
        if self.nodes > MAX_NODES || context.depth > MAX_NESTING {
            return Err(Error::invalid(format!(
                "a drawing may have {MAX_NODES} paths and groups, nested {MAX_NESTING} deep with \
                 their clips and masks; simplify it"
            )));
        }
        group.children().iter().try_for_each(|node| match node {
            usvg::Node::Group(group) => self.group(group, context),
            usvg::Node::Path(path) => self.path(path, context),
            usvg::Node::Image(_) | usvg::Node::Text(_) => Ok(()),
        })
    }

    fn group(&mut self, group: &usvg::Group, outer: &Context) -> Result<()> {
        let map = outer.map * affine(group.transform());
        let depth = outer.depth + 1;
        let mut limits = Vec::new();
        for clip in std::iter::successors(group.clip_path(), |clip| clip.clip_path()) {
            let elements =
                self.gather_separately(clip.root(), map * affine(clip.transform()), depth)?;
            let shown = elements.iter().filter(|element| element.is_visible());
            limits.push(Shape::union(&shown.map(|e| e.clipped(e.interior())).collect::<Vec<_>>()));
        }
        for mask in std::iter::successors(group.mask(), |mask| mask.mask()) {
            let elements = self.gather_separately(mask.root(), map, depth)?;
            let area = mask.rect();
            let by_light = mask.kind() == usvg::MaskType::Luminance;
            let [x0, y0, x1, y1] = [area.left(), area.top(), area.right(), area.bottom()];
            let area = map * Rect::new(x0.into(), y0.into(), x1.into(), y1.into()).to_path(0.0);
            check_size(area.control_box())?;
            limits.push(Shape::enclosed(&flattened(&area, 1.0), false));
            limits.push(revealed(&elements, by_light));
        }
        let clip = limits.into_iter().fold(outer.clip.clone(), |clip, limit| {
            Some(Rc::new(clip.map(|clip| clip.intersection(&limit)).unwrap_or(limit)))
        });
        let index = self.groups.len();
        let first = self.elements.len();
        self.groups.push(Group { id: group.id().into(), elements: first..first });
        let opacity = outer.opacity * group.opacity().get();
        self.children(group, &Context { map, opacity, clip, depth })?;
        self.groups[index].elements.end = self.elements.len();
        Ok(())
    }

    /// The elements of a clip or a mask, gathered without adding them to the drawing.
    fn gather_separately(
        &mut self,
        root: &usvg::Group,
        map: Affine,
        depth: usize,
    ) -> Result<Vec<Element>> {
        let (elements, groups) = (self.elements.len(), self.groups.len());
        self.children(root, &Context { map, opacity: 1.0, clip: None, depth })?;
        self.groups.truncate(groups);
        Ok(self.elements.split_off(elements))
    }

    fn path(&mut self, path: &usvg::Path, context: &Context) -> Result<()> {
        let whole = context.map * curve(path.data());
        let width = path.stroke().map_or(0.0, |stroke| f64::from(stroke.width().get()));
        let stroke_width = width * context.map.determinant().abs().sqrt();
        check_size(whole.control_box().inflate(stroke_width, stroke_width))?;
        let opacity = if path.is_visible() { context.opacity } else { 0.0 };
        let paint = |paint, own: usvg::Opacity| Paint::of(paint, opacity * own.get());
        let parts = whole.elements().chunk_by(|_, next| !matches!(next, PathEl::MoveTo(_)));
        self.elements.push(Element {
            id: path.id().into(),
            subpaths: (parts.filter(|part| part.len() > 1))
                .map(|part| BezPath::from_vec(part.to_vec()))
                .collect(),
            fill: path.fill().and_then(|fill| paint(fill.paint(), fill.opacity())),
            stroke: path.stroke().and_then(|stroke| paint(stroke.paint(), stroke.opacity())),
            stroke_width,
            even_odd: path.fill().map(|fill| fill.rule() == usvg::FillRule::EvenOdd),
            clip: context.clip.clone(),
            tolerance: FLATNESS * whole.control_box().size().max_side().max(self.least_size),
        });
        Ok(())
    }
}

/// Where a mask that is made of `elements` lets a drawing through.
fn revealed(elements: &[Element], by_light: bool) -> Shape {
    let mut coats = Vec::new();
    for element in elements {
        let fill = element.fill.iter().map(|paint| (paint, element.interior()));
        for (paint, shape) in fill.chain(element.stroke.iter().map(|paint| (paint, element.band())))
        {
            if paint.reveals(by_light) {
                coats.push(Coat::Add(element.clipped(shape)));
            } else if paint.is_opaque() {
                coats.push(Coat::Erase(element.clipped(shape)));
            }
        }
    }
    Coat::result(&coats)
}

fn check_size(Rect { x0, y0, x1, y1 }: Rect) -> Result<()> {
    if [x0, y0, x1, y1].iter().all(|edge| edge.abs() < 1e15) {
        Ok(())
    } else {
        Err(Error::invalid("its coordinates must be numbers below 1e15"))
    }
}

fn affine(usvg::Transform { sx, ky, kx, sy, tx, ty }: usvg::Transform) -> Affine {
    Affine::new([sx, ky, kx, sy, tx, ty].map(f64::from))
}

fn curve(data: &tiny_skia::Path) -> BezPath {
    let at = |point: tiny_skia::Point| Point::new(point.x.into(), point.y.into());
    let element = |segment| match segment {
        PathSegment::MoveTo(a) => PathEl::MoveTo(at(a)),
        PathSegment::LineTo(a) => PathEl::LineTo(at(a)),
        PathSegment::QuadTo(a, b) => PathEl::QuadTo(at(a), at(b)),
        PathSegment::CubicTo(a, b, c) => PathEl::CurveTo(at(a), at(b), at(c)),
        PathSegment::Close => PathEl::ClosePath,
    };
    data.segments().map(element).collect()
}
