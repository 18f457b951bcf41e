//! Outlines from SVG files.
//!
//! The outline that a person means is taken to be the largest closed shape that they can see, filled
//! or only stroked. A plain rectangle that covers the page is a background, and comes last.

pub(super) mod document;

use std::path::Path;

use kurbo::{Affine, BezPath, PathEl, Point, Rect, Shape as _};
use resvg::usvg::FillRule;

use super::text;
use crate::error::{Error, Result, suggestion};
use crate::scene::family::window::{self, Window};
use crate::tree::window::Shape;
use document::{Document, Element, is_closed};

/// An outline and its page, in the file's viewBox units with y down.
#[derive(Clone, Debug)]
pub struct Outline {
    /// Its id, or `shape-3` for a third closed shape that has none.
    pub name: String,
    pub path: BezPath,
    pub even_odd: bool,
    pub area: f64,
    pub page: Rect,
    /// The printed length of one unit, in millimetres.
    pub unit: f64,
    /// The ids of the groups around it.
    groups: Vec<String>,
    role: Role,
}

/// How likely a shape is to be meant, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Role {
    Hidden,
    Background,
    Drawn,
}

/// The shape or group called `name`, or else the outline that a person would mean.
pub fn read(path: &Path, name: Option<&str>) -> Result<Outline> {
    choose(list(path)?, name).map_err(|error| Error::file(path, error))
}

/// The closed shapes of a file, the likeliest first. There is at least one.
pub fn list(path: &Path) -> Result<Vec<Outline>> {
    outlines(&Document::parse(&text::read(path)?, path)?).map_err(|error| Error::file(path, error))
}

impl Outline {
    /// What a list says after its name.
    pub fn description(&self) -> String {
        let size = self.path.bounding_box().size() * self.unit;
        let role = match self.role {
            Role::Hidden => ", hidden",
            Role::Background => ", the page's background",
            Role::Drawn => "",
        };
        format!("{:.1} × {:.1} mm{role}", size.width, size.height)
    }
}

impl From<Outline> for Window {
    fn from(Outline { path, even_odd, page, unit, .. }: Outline) -> Self {
        // The file's sizes passed through single precision, so later digits mean nothing.
        let brief = |value: f64| format!("{value:.6e}").parse().unwrap_or(value);
        Self {
            path: Some(path.to_svg()),
            fill_rule: even_odd.then_some(window::FillRule::EvenOdd),
            page: Some([page.x0, page.y0, page.width(), page.height()].map(brief)),
            unit_mm: Some(brief(unit)),
            ..Self::default()
        }
    }
}

fn outlines(document: &Document) -> Result<Vec<Outline>> {
    let (mut outlines, mut flat) = (Vec::new(), false);
    for figure in &document.figures {
        let encloses = |part: &&BezPath| figure.fill.is_some() || is_closed(part);
        let closed: Vec<&BezPath> = figure.subpaths.iter().filter(encloses).collect();
        if closed.is_empty() {
            continue;
        }
        // Without a fill there is no rule, and a loop within a loop looks like a hole.
        let even_odd = figure.fill.map_or(closed.len() > 1, |rule| rule == FillRule::EvenOdd);
        let path = rounded(closed.into_iter().flatten().collect());
        match Shape::of_path(&path, even_odd) {
            Ok(shape) => {
                outlines.push(outline(document, figure, path, even_odd, &shape, outlines.len()))
            }
            // A shape too intricate to fill must not be passed over for a lesser one.
            Err(error) if figure.visible && path.elements().len() > 100 => return Err(error),
            Err(_) => flat |= figure.visible,
        }
    }
    // Of copies that lie on one another, such as a halo and a fill, the topmost comes first.
    outlines.reverse();
    let rank = |outline: &Outline| (outline.role, (1e3 * outline.area.ln()).round());
    outlines.sort_by(|a, b| rank(b).partial_cmp(&rank(a)).unwrap_or(std::cmp::Ordering::Equal));
    let drawn = |outline: &Outline| match outline.role {
        Role::Hidden => document.figures.iter().all(|figure| !figure.visible) && !document.has_text,
        Role::Background => !document.has_text,
        Role::Drawn => true,
    };
    if outlines.first().is_some_and(drawn) {
        return Ok(outlines);
    }
    Err(Error::invalid(match () {
        _ if document.has_text => {
            "it has text but no closed outline; convert the text to paths (in Inkscape, Path > \
             Object to Path)"
        }
        _ if flat => "it has no closed outline with any area; draw a closed shape that is not flat",
        _ if document.figures.iter().any(|figure| figure.visible) => {
            "it has no closed outline, only open paths; join their ends, or give the path a fill"
        }
        _ if document.has_image => {
            "it has an image but no closed outline; trace the window's edge with a closed path"
        }
        _ => "it has no closed outline; draw a closed shape, or show the layer that holds one",
    }))
}

fn outline(
    document: &Document,
    figure: &Element,
    path: BezPath,
    even_odd: bool,
    shape: &Shape,
    index: usize,
) -> Outline {
    let (page, unit, area) = (document.page, document.unit, shape.area());
    let bounds = path.bounding_box();
    let covers = bounds.intersect(page).area() > 0.98 * page.area() && area > 0.98 * bounds.area();
    let role = match figure.visible {
        false => Role::Hidden,
        true if covers && !figure.stroked => Role::Background,
        true => Role::Drawn,
    };
    let mut groups = figure.ids.clone();
    let name = groups.pop().filter(|id| !id.is_empty()).unwrap_or(format!("shape-{}", index + 1));
    Outline { name, path, even_odd, area, page, unit, groups, role }
}

fn choose(mut outlines: Vec<Outline>, name: Option<&str>) -> Result<Outline> {
    let Some(name) = name.map(|name| name.trim_start_matches('#')) else {
        return match outlines[0].role {
            Role::Hidden => Err(Error::invalid(format!(
                "it has no visible closed outline; give one a fill or a stroke, or choose the \
                 hidden `{}` by name",
                outlines[0].name
            ))),
            _ => Ok(outlines.swap_remove(0)),
        };
    };
    if let Some(index) = outlines.iter().position(|outline| outline.name == name) {
        return Ok(outlines.swap_remove(index));
    }
    let within = |outline: &&Outline| {
        outline.role != Role::Hidden
            && !name.is_empty()
            && outline.groups.iter().any(|id| id == name)
    };
    match outlines.iter().filter(within).collect::<Vec<_>>()[..] {
        [] => {
            let names = || outlines.iter().map(|outline| outline.name.as_str());
            let (known, hint) =
                (names().take(12).collect::<Vec<_>>().join(", "), suggestion(name, names()));
            Err(Error::invalid(format!(
                "no closed shape has the id `{name}` (there are: {known}){hint}"
            )))
        }
        [only] => Ok(only.clone()),
        ref members => united(members),
    }
}

/// One outline around all the shapes of a group.
fn united(members: &[&Outline]) -> Result<Outline> {
    let mut path = BezPath::new();
    for member in members {
        for ring in Shape::of_path(&member.path, member.even_odd)?.rings() {
            path.move_to((ring[0].x, ring[0].y));
            ring[1..].iter().for_each(|corner| path.line_to((corner.x, corner.y)));
            path.close_path();
        }
    }
    let path = rounded(Affine::FLIP_Y * path);
    Ok(Outline {
        area: Shape::of_path(&path, false)?.area(),
        path,
        even_odd: false,
        ..members[0].clone()
    })
}

/// The path without the digits that single precision made up, so that a scene holds it briefly.
fn rounded(path: BezPath) -> BezPath {
    let size = path.control_box().size().max_side().max(1e-30);
    let scale = 10f64.powf(6.0 - size.log10().ceil());
    let at = |point: Point| {
        Point::new((point.x * scale).round() / scale, (point.y * scale).round() / scale)
    };
    let element = |element| match element {
        PathEl::MoveTo(a) => PathEl::MoveTo(at(a)),
        PathEl::LineTo(a) => PathEl::LineTo(at(a)),
        PathEl::QuadTo(a, b) => PathEl::QuadTo(at(a), at(b)),
        PathEl::CurveTo(a, b, c) => PathEl::CurveTo(at(a), at(b), at(c)),
        PathEl::ClosePath => PathEl::ClosePath,
    };
    path.into_iter().map(element).collect()
}

#[cfg(test)]
mod tests;
