//! An SVG file as a page and a list of paths, in viewBox units with y down.
//!
//! usvg resolves shapes, units, styles and transforms. It is given no way to load an image or a
//! font, and its XML parser reads no external entity, so nothing but the file itself is opened.

use std::path::Path;

use kurbo::{Affine, BezPath, PathEl, Point, Rect, Size};
use resvg::tiny_skia::{self, PathSegment};
use resvg::usvg::{self, roxmltree};

use crate::error::{Error, Result};

/// The deepest nesting of elements. The parsers recurse, and drawings stay far below this.
const MAX_NESTING: usize = 200;

pub struct Document {
    pub figures: Vec<Element>,
    /// The page's edges.
    pub page: Rect,
    /// The printed length of one unit, in millimetres.
    pub unit: f64,
    pub has_text: bool,
    pub has_image: bool,
}

/// One path or basic shape.
pub struct Element {
    /// The ids of the groups around it, then its own, which may be empty.
    pub ids: Vec<String>,
    pub subpaths: Vec<BezPath>,
    /// The fill rule, if it is filled.
    pub fill: Option<usvg::FillRule>,
    pub stroked: bool,
    pub visible: bool,
}

impl Document {
    /// Reads `text`, which came from `path`.
    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let unreadable = |cause: &dyn ToString| {
            Error::file(path, format!("this is not a readable SVG file: {}", cause.to_string()))
        };
        if nesting(text) > MAX_NESTING {
            return Err(unreadable(&format!("its elements are nested over {MAX_NESTING} deep")));
        }
        let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
        let xml = roxmltree::Document::parse_with_options(text.trim_start(), options)
            .map_err(|error| unreadable(&error))?;
        let image_href = usvg::ImageHrefResolver {
            resolve_data: Box::new(|_, _, _, _| None),
            resolve_string: Box::new(|_, _, _| None),
        };
        let resolvers = usvg::Resolvers { image_href, ..Default::default() };
        let options = usvg::Options { max_depth: MAX_NESTING as u32, ..Default::default() };
        let tree = usvg::Tree::from_xmltree(&xml, &options, &resolvers)
            .map_err(|error| unreadable(&error))?;

        let size = Size::new(tree.size().width().into(), tree.size().height().into());
        let to_units = to_pixels(xml.root_element(), size).inverse();
        let page = to_units.transform_rect_bbox(size.to_rect());
        let mut figures = Vec::new();
        gather(tree.root(), to_units, &[], true, &mut figures);
        let has = |tag: &str| xml.descendants().any(|node| node.tag_name().name() == tag);
        // A CSS pixel is 1/96 inch.
        let unit = size.width / page.width() * 25.4 / 96.0;
        Ok(Self {
            figures,
            page,
            unit,
            has_text: has("text") || has("flowRoot"),
            has_image: has("image"),
        })
    }
}

/// Whether a subpath returns to its start, with or without a closing command.
pub fn is_closed(subpath: &BezPath) -> bool {
    let end = |element: Option<&PathEl>| element.and_then(PathEl::end_point);
    let near = 1e-3 * subpath.control_box().size().max_side();
    let ends = end(subpath.elements().first()).zip(end(subpath.elements().last()));
    ends.is_none_or(|(first, last)| first.distance(last) <= near)
}

/// How deeply the elements of XML text are nested, near enough.
fn nesting(text: &str) -> usize {
    let tags = text.split('<').skip(1).map(|rest| rest.split('>').next().unwrap_or_default());
    let depths = tags.scan(0usize, |depth, tag| {
        if tag.starts_with('/') {
            *depth = depth.saturating_sub(1);
        } else if !tag.starts_with(['!', '?']) && !tag.ends_with('/') {
            *depth += 1;
        }
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}

/// The map from viewBox units to the page's pixels, which usvg applies and does not tell.
fn to_pixels(root: roxmltree::Node, size: Size) -> Affine {
    let words = root.attribute("viewBox").unwrap_or_default().split([' ', ',', '\t', '\n']);
    let numbers: Vec<f64> = words.filter_map(|word| word.parse().ok()).collect();
    let (x, y, width, height) = match numbers[..] {
        [x, y, width, height] if width > 0.0 && height > 0.0 => (x, y, width, height),
        _ => return Affine::IDENTITY,
    };
    let aspect = root.attribute("preserveAspectRatio").unwrap_or_default();
    let (across, down) = (size.width / width, size.height / height);
    // A drawing stretched to the page keeps the shape in which it prints.
    let scale = if aspect.contains("slice") { across.max(down) } else { across.min(down) };
    let place = |least: &str, most: &str| match aspect {
        _ if aspect.contains(least) || aspect.contains("none") => 0.0,
        _ if aspect.contains(most) => 1.0,
        _ => 0.5,
    };
    let left = place("xMin", "xMax") * (size.width - scale * width) - scale * x;
    let top = place("YMin", "YMax") * (size.height - scale * height) - scale * y;
    Affine::new([scale, 0.0, 0.0, scale, left, top])
}

fn gather(
    group: &usvg::Group,
    map: Affine,
    ids: &[String],
    shown: bool,
    figures: &mut Vec<Element>,
) {
    let usvg::Transform { sx, ky, kx, sy, tx, ty } = group.transform();
    let map = map * Affine::new([sx, ky, kx, sy, tx, ty].map(f64::from));
    let shown = shown && group.opacity().get() > 0.0;
    for node in group.children() {
        let ids = [ids, &[node.id().to_owned()]].concat();
        match node {
            usvg::Node::Group(group) => gather(group, map, &ids, shown, figures),
            usvg::Node::Path(path) => {
                let fill =
                    path.fill().filter(|fill| fill.opacity().get() > 0.0).map(usvg::Fill::rule);
                let stroked = path.stroke().is_some_and(|stroke| stroke.opacity().get() > 0.0);
                let visible = shown && path.is_visible() && (fill.is_some() || stroked);
                figures.push(Element {
                    ids,
                    subpaths: subpaths(path.data(), map),
                    fill,
                    stroked,
                    visible,
                });
            }
            usvg::Node::Image(_) | usvg::Node::Text(_) => {}
        }
    }
}

fn subpaths(data: &tiny_skia::Path, map: Affine) -> Vec<BezPath> {
    let at = |point: tiny_skia::Point| map * Point::new(point.x.into(), point.y.into());
    let element = |segment| match segment {
        PathSegment::MoveTo(a) => PathEl::MoveTo(at(a)),
        PathSegment::LineTo(a) => PathEl::LineTo(at(a)),
        PathSegment::QuadTo(a, b) => PathEl::QuadTo(at(a), at(b)),
        PathSegment::CubicTo(a, b, c) => PathEl::CurveTo(at(a), at(b), at(c)),
        PathSegment::Close => PathEl::ClosePath,
    };
    let elements: Vec<PathEl> = data.segments().map(element).collect();
    let parts = elements.chunk_by(|_, next| !matches!(next, PathEl::MoveTo(_)));
    parts.filter(|part| part.len() > 1).map(|part| BezPath::from_vec(part.to_vec())).collect()
}
