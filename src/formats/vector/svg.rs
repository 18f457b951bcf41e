//! SVG 1.1, with each group marked as a layer for Inkscape and the plotter programs that follow it.

use std::fmt::{self, Display, Formatter};

use kurbo::{BezPath, PathEl, Point};

use super::{Document, Paint, Shape, rounded};

pub struct Svg<'a>(pub &'a Document);

impl Display for Svg<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Document { origin, size, mm_per_unit, description, groups, .. } = self.0;
        let [width, height] = (*size * *mm_per_unit).to_array().map(|mm| rounded(mm, 5));
        writeln!(f, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(f, r#"<svg xmlns="http://www.w3.org/2000/svg""#)?;
        writeln!(f, r#" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape""#)?;
        write!(f, r#" width="{width}mm" height="{height}mm""#)?;
        writeln!(f, r#" viewBox="{} {} {} {}""#, origin.x, origin.y, size.x, size.y)?;
        writeln!(f, r#" stroke-linecap="round" stroke-linejoin="round">"#)?;
        writeln!(f, "<desc>{}</desc>", escaped(description))?;
        for group in groups {
            let name = escaped(&group.name);
            writeln!(f, r#"<g id="{name}" inkscape:label="{name}" inkscape:groupmode="layer">"#)?;
            for shape in &group.shapes {
                write_shape(f, shape, self.0.places())?;
            }
            writeln!(f, "</g>")?;
        }
        writeln!(f, "</svg>")
    }
}

fn write_shape(f: &mut Formatter<'_>, shape: &Shape, places: i32) -> fmt::Result {
    let [red, green, blue, alpha] = shape.colour;
    let paint = match shape.paint {
        Paint::Fill => write!(f, "<path").map(|()| "fill"),
        Paint::Stroke { width } => {
            let width = rounded(width, places + 2);
            write!(f, r#"<path fill="none" stroke-width="{width}""#).map(|()| "stroke")
        }
    }?;
    write!(f, r##" {paint}="#{red:02x}{green:02x}{blue:02x}""##)?;
    if alpha < u8::MAX {
        write!(f, r#" {paint}-opacity="{:.3}""#, f32::from(alpha) / 255.0)?;
    }
    write!(f, r#" d=""#)?;
    write_path(f, &shape.path, places)?;
    writeln!(f, r#""/>"#)
}

/// Coordinates are relative, which halves the file. Each is a difference of rounded points, so
/// no error builds up along a path.
fn write_path(f: &mut Formatter<'_>, path: &BezPath, places: i32) -> fmt::Result {
    let round = |point: Point| Point::new(rounded(point.x, places), rounded(point.y, places));
    let mut current = Point::ZERO;
    for element in path.elements() {
        let (command, points) = match *element {
            PathEl::MoveTo(a) => ('M', &[a][..]),
            PathEl::LineTo(a) => ('l', &[a][..]),
            PathEl::QuadTo(a, b) => ('q', &[a, b][..]),
            PathEl::CurveTo(a, b, c) => ('c', &[a, b, c][..]),
            PathEl::ClosePath => ('z', &[][..]),
        };
        write!(f, "{command}")?;
        let from = if command == 'M' { Point::ZERO } else { current };
        for (index, &point) in points.iter().enumerate() {
            current = round(point);
            let step = current - from;
            let gap = if index == 0 { "" } else { " " };
            write!(f, "{gap}{} {}", rounded(step.x, places), rounded(step.y, places))?;
        }
    }
    Ok(())
}

/// `text` as XML character data or an attribute's value. XML has no way to write control codes.
pub fn escaped(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
