//! A one-page PDF, with each group as optional content, which readers list as a layer.

use std::collections::BTreeSet;

use kurbo::{PathEl, Point, QuadBez};
use pdf_writer::types::{LineCapStyle, LineJoinStyle};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, TextStr};

use super::{Document, Paint, Shape, rounded};
use crate::error::{Error, Result};
use crate::formats::zlib;

const POINTS_PER_MM: f64 = 72.0 / 25.4;

pub fn encode(document: &Document) -> Result<Vec<u8>> {
    let [catalog, pages, page, content, info] = [1, 2, 3, 4, 5].map(Ref::new);
    let layers: Vec<Ref> = (6..).map(Ref::new).take(document.groups.len()).collect();
    let mut pdf = Pdf::new();
    pdf.document_info(info).creator(TextStr("ramula")).subject(TextStr(&document.description));
    pdf.pages(pages).kids([page]).count(1);

    let mut catalog = pdf.catalog(catalog);
    let mut optional = catalog.pages(pages).insert(Name(b"OCProperties")).dict();
    optional.insert(Name(b"OCGs")).array().items(&layers);
    optional.insert(Name(b"D")).dict().insert(Name(b"Order")).array().items(&layers);
    optional.finish();
    catalog.finish();
    for (group, &layer) in document.groups.iter().zip(&layers) {
        let mut layer = pdf.indirect(layer).dict();
        layer.pair(Name(b"Type"), Name(b"OCG")).pair(Name(b"Name"), TextStr(&group.name));
    }

    let size = (document.size * document.mm_per_unit * POINTS_PER_MM).as_vec2();
    let mut page = pdf.page(page);
    page.parent(pages).media_box(Rect::new(0.0, 0.0, size.x, size.y)).contents(content);
    let mut resources = page.resources();
    let mut properties = resources.insert(Name(b"Properties")).dict();
    for (index, &layer) in layers.iter().enumerate() {
        properties.pair(Name(layer_name(index).as_bytes()), layer);
    }
    properties.finish();
    let shapes = document.groups.iter().flat_map(|group| &group.shapes);
    let mut states = resources.insert(Name(b"ExtGState")).dict();
    for alpha in shapes.map(|shape| shape.colour[3]).collect::<BTreeSet<_>>() {
        let opacity = f32::from(alpha) / 255.0;
        let mut state = states.insert(Name(alpha_name(alpha).as_bytes())).dict();
        state.pair(Name(b"CA"), opacity).pair(Name(b"ca"), opacity);
    }
    states.finish();
    resources.finish();
    page.finish();

    let deflated =
        zlib::compress(&paint(document), 3).map_err(|error| Error::System(error.to_string()))?;
    pdf.stream(content, &deflated).filter(Filter::FlateDecode);
    Ok(pdf.finish())
}

fn layer_name(index: usize) -> String {
    format!("L{index}")
}

fn alpha_name(alpha: u8) -> String {
    format!("A{alpha}")
}

/// The page's content stream.
fn paint(document: &Document) -> Vec<u8> {
    let scale = document.mm_per_unit * POINTS_PER_MM;
    let mut content = Content::new();
    content.transform([scale, 0.0, 0.0, -scale, 0.0, document.size.y * scale].map(|v| v as f32));
    content.set_line_cap(LineCapStyle::RoundCap).set_line_join(LineJoinStyle::RoundJoin);
    for (index, group) in document.groups.iter().enumerate() {
        (content.begin_marked_content_with_properties(Name(b"OC")))
            .properties_named(Name(layer_name(index).as_bytes()));
        for shape in group.shapes.iter().filter(|shape| !shape.path.elements().is_empty()) {
            paint_shape(&mut content, shape, document);
        }
        content.end_marked_content();
    }
    content.finish().into_vec()
}

fn paint_shape(content: &mut Content, shape: &Shape, document: &Document) {
    let [red, green, blue, _] = shape.colour.map(|channel| f32::from(channel) / 255.0);
    content.set_parameters(Name(alpha_name(shape.colour[3]).as_bytes()));
    match shape.paint {
        Paint::Fill => content.set_fill_rgb(red, green, blue),
        Paint::Stroke { width } => {
            content.set_stroke_rgb(red, green, blue).set_line_width(width as f32)
        }
    };
    let origin = document.origin;
    let places = document.places();
    let place = |p: Point| [p.x - origin.x, p.y - origin.y].map(|v| rounded(v, places) as f32);
    let cubic = |content: &mut Content, points: [Point; 3]| {
        let [[x1, y1], [x2, y2], [x, y]] = points.map(place);
        content.cubic_to(x1, y1, x2, y2, x, y);
    };
    let mut current = Point::ZERO;
    for element in shape.path.elements() {
        match *element {
            PathEl::MoveTo(to) => _ = content.move_to(place(to)[0], place(to)[1]),
            PathEl::LineTo(to) => _ = content.line_to(place(to)[0], place(to)[1]),
            PathEl::QuadTo(a, to) => {
                let raised = QuadBez::new(current, a, to).raise();
                cubic(content, [raised.p1, raised.p2, to]);
            }
            PathEl::CurveTo(a, b, to) => cubic(content, [a, b, to]),
            PathEl::ClosePath => _ = content.close_path(),
        }
        current = element.end_point().unwrap_or(current);
    }
    match shape.paint {
        Paint::Fill => content.fill_nonzero(),
        Paint::Stroke { .. } => content.stroke(),
    };
}
