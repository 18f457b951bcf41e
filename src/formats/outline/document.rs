//! An SVG file as a page and a list of paths, in viewBox units with y down.
//!
//! usvg resolves shapes, units, styles and transforms. It is given no way to load an image or a
//! font, and its XML parser reads no external entity, so nothing but the file itself is opened.

use std::collections::HashMap;

use kurbo::{Affine, Rect, Size};
use resvg::usvg;
use resvg::usvg::roxmltree::{self, Node, NodeId};

use super::element::{Element, Gatherer, Group, MAX_NESTING};
use crate::error::{Error, Result};
use crate::formats::resolution::{CSS_DPI, ILLUSTRATOR_DPI, MM_PER_INCH, OLD_INKSCAPE_DPI};

const INKSCAPE: &str = "http://www.inkscape.org/namespaces/inkscape";

pub struct Document {
    /// In the order of painting.
    pub elements: Vec<Element>,
    /// Each comes before those within it.
    pub groups: Vec<Group>,
    pub page: Page,
    pub has_text: bool,
    pub has_image: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Page {
    /// Its edges.
    pub area: Rect,
    /// The printed length of one unit, in millimetres.
    pub unit: f64,
    /// The pixels per inch that were assumed for `unit`, or `None` if the file has a physical size.
    pub dpi: Option<f64>,
}

impl Document {
    pub fn parse(text: &str) -> Result<Self> {
        let unreadable = |cause: &dyn ToString| {
            Error::invalid(format!("this is not a readable SVG file: {}", cause.to_string()))
        };
        let too_deep = || unreadable(&format!("its elements are nested over {MAX_NESTING} deep"));
        if nesting(text) > MAX_NESTING {
            return Err(too_deep());
        }
        let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
        let xml = roxmltree::Document::parse_with_options(text.trim_start(), options)
            .map_err(|error| unreadable(&error))?;
        let ids = xml.descendants().filter_map(|node| Some((node.attribute("id")?, node)));
        height(xml.root_element(), MAX_NESTING, &ids.collect(), &mut HashMap::new())
            .ok_or_else(too_deep)?;
        let image_href = usvg::ImageHrefResolver {
            resolve_data: Box::new(|_, _, _, _| None),
            resolve_string: Box::new(|_, _, _| None),
        };
        let resolvers = usvg::Resolvers { image_href, ..Default::default() };
        let root = xml.root_element();
        let dpi = authors_dpi(&xml);
        let options =
            usvg::Options { max_depth: MAX_NESTING as u32, dpi: dpi as f32, ..Default::default() };
        let tree = usvg::Tree::from_xmltree(&xml, &options, &resolvers)
            .map_err(|error| unreadable(&error))?;

        let size = Size::new(tree.size().width().into(), tree.size().height().into());
        let to_units = to_pixels(root, size).inverse();
        let area = to_units.transform_rect_bbox(size.to_rect());
        let unit = size.width / area.width() * MM_PER_INCH / dpi;
        let page = Page { area, unit, dpi: (!has_real_scale(root)).then_some(dpi) };
        let Gatherer { elements, groups, .. } = Gatherer::gather(tree.root(), to_units, area)?;
        let has = |tag: &str| xml.descendants().any(|node| node.tag_name().name() == tag);
        let has_text = has("text") || has("flowRoot");
        Ok(Self { elements, groups, page, has_text, has_image: has("image") })
    }
}

/// The pixels to the inch in the program that wrote the file.
fn authors_dpi(xml: &roxmltree::Document) -> f64 {
    let root = xml.root_element();
    let comments = || xml.descendants().filter(|node| node.is_comment()).filter_map(|c| c.text());
    let names = |program: &str| comments().any(|comment| comment.contains(program));
    // Inkscape keeps other programs' comments when it saves a file, so test for it first.
    if let Some(version) = root.attribute((INKSCAPE, "version")) {
        let mut numbers = version.split(|c: char| !c.is_ascii_digit()).map(str::parse::<u32>);
        let is_old = matches!((numbers.next(), numbers.next()), (Some(Ok(0)), Some(Ok(..92))));
        if is_old { OLD_INKSCAPE_DPI } else { CSS_DPI }
    // Illustrator's "Export As" writes no comment, but puts the layer's name in `data-name`.
    } else if names("Adobe Illustrator") || root.has_attribute("data-name") {
        ILLUSTRATOR_DPI
    // Inkscape's plain SVG has no version, but all recent ones write a viewBox.
    } else if names("Created with Inkscape") && !root.has_attribute("viewBox") {
        OLD_INKSCAPE_DPI
    } else {
        CSS_DPI
    }
}

/// Whether the file says how long its units are on paper.
fn has_real_scale(root: Node) -> bool {
    let is_real = |side: &str| ["mm", "cm", "in", "pt", "pc"].iter().any(|u| side.ends_with(u));
    let mut sides = ["width", "height"].into_iter().filter_map(|side| root.attribute(side));
    root.has_attribute("viewBox") && sides.any(|side| is_real(side.trim()))
}

/// An estimate of how deeply XML elements are nested, made without parsing.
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

/// The height of the element tree below `node`, or `None` if it exceeds `most`. A referenced
/// element counts as a child, since usvg recurses into it.
fn height<'a, 'i>(
    node: Node<'a, 'i>,
    most: usize,
    ids: &HashMap<&str, Node<'a, 'i>>,
    known: &mut HashMap<NodeId, usize>,
) -> Option<usize> {
    if let Some(&height) = known.get(&node.id()) {
        return (height <= most).then_some(height);
    }
    // A reference that leads back here adds nothing, since usvg breaks it.
    known.insert(node.id(), 0);
    let names = node.attributes().flat_map(|attribute| attribute.value().split('#').skip(1));
    let targets = names.filter_map(|name| ids.get(name.split([')', '\'', '"']).next()?).copied());
    let mut found = 0;
    for below in node.children().filter(Node::is_element).chain(targets) {
        found = found.max(1 + height(below, most.checked_sub(1)?, ids, known)?);
    }
    known.insert(node.id(), found);
    Some(found)
}

/// The map from viewBox units to the page's pixels, which usvg applies but does not expose.
fn to_pixels(root: Node, size: Size) -> Affine {
    let words = root.attribute("viewBox").unwrap_or_default().split([' ', ',', '\t', '\n']);
    let numbers: Vec<f64> = words.filter_map(|word| word.parse().ok()).collect();
    let (x, y, width, height) = match numbers[..] {
        [x, y, width, height] if width > 0.0 && height > 0.0 => (x, y, width, height),
        _ => return Affine::IDENTITY,
    };
    let aspect = root.attribute("preserveAspectRatio").unwrap_or_default();
    let across = size.width / width;
    let down = size.height / height;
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
