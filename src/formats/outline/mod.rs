//! Outlines from SVG files.
//!
//! The outline is what a person sees of the whole drawing, or of the shape or group that they name.
//! Where that is one path of the file its curves are kept, and otherwise it becomes polygons.

pub(super) mod document;
pub(super) mod element;
mod entries;
mod paint;
mod seen;

use glam::DVec2;
use kurbo::{BezPath, PathEl, Point, Rect};

use super::vector::polygons;
use crate::error::{Error, Result};
use crate::families::window::{FLATNESS, MAX_CORNERS, Shape};
use crate::scene::family::window::{FillRule, Window};
use crate::tree::Bounds;
use document::Document;
use element::Element;
use entries::{Entry, Role};
use seen::{Seen, seen};

/// What selects the whole drawing, unless something in it has this id.
const ALL: &str = "all";

/// A part under this fraction of the largest part's area is dropped as a speck. It is smaller than
/// one twig's cell at the usual depth.
const SPECK: f64 = 1e-3;

/// Shapes that are meant to abut leave cracks. Cracks up to twice this fraction of the outline's
/// size are closed.
const CRACK: f64 = 1e-4;

/// The outline of the shape or group called `name` in an SVG's `text`, or else of the whole drawing,
/// and what the user should know of it.
pub fn read(text: &str, name: Option<&str>) -> Result<(Window, Vec<String>)> {
    let document = Document::parse(text)?;
    let entries = entries::entries(&document);
    let mut notes = Vec::new();
    let name = name.filter(|&name| name != ALL || entries.iter().any(|entry| entry.name == ALL));
    let chosen = name.map(|name| entries::find(&entries, name)).transpose()?;
    let range = chosen.map_or(0..document.elements.len(), |entry| entry.elements.clone());
    let elements = &document.elements[range.clone()];

    let mut shape = match chosen {
        Some(entry) if entry.role != Role::Group => elements[0].clipped(elements[0].interior()),
        _ => {
            let Seen { shape, background, stray_lines } = seen(elements, document.page.area);
            let at = |index| entries.iter().find(|e| e.elements.start == range.start + index);
            if !shape.is_empty()
                && let Some(page) = background.and_then(at)
            {
                notes.push(format!(
                    "the page's own rectangle is left out; --entry {} fills it",
                    page.name
                ));
            }
            notes.extend(left_out(stray_lines, "open line", "outside the outline"));
            on_page(shape, document.page.area, &mut notes)
        }
    };
    if let Some(entry) = chosen.filter(|_| shape.is_empty()) {
        return Err(Error::invalid(format!("`{}` shows no closed outline", entry.name)));
    } else if shape.is_empty() {
        let page = &elements[last_resort(&document, &entries)?];
        shape = page.clipped(page.interior());
    } else if document.has_text && chosen.is_none() {
        notes.push("the drawing's text is left out; convert it to paths to have it filled".into());
    }

    let (path, even_odd) = to_path(shape, elements, &mut notes)?;
    let page = document.page;
    // The file's sizes passed through single precision, so later digits mean nothing.
    let brief = |value: f64| format!("{value:.6e}").parse().unwrap_or(value);
    let window = Window {
        path: Some(rounded(path).to_svg()),
        fill_rule: even_odd.then_some(FillRule::EvenOdd),
        page: Some([page.area.x0, page.area.y0, page.area.width(), page.area.height()].map(brief)),
        unit_mm: Some(brief(page.unit)),
        dpi: page.dpi,
        ..Window::default()
    };
    window.shape()?;
    Ok((window, notes))
}

/// The name of each thing in an SVG's `text` that can be filled, with a description. The first is
/// what is filled when none is named.
pub fn list(text: &str) -> Result<Vec<(String, String)>> {
    let document = Document::parse(text)?;
    let entries = entries::entries(&document);
    let row = |name: &str, bounds: Bounds, role: &str| {
        let [width, height] = (bounds.size() * document.page.unit).to_array();
        (name.to_owned(), format!("{width:.1} × {height:.1} mm{role}"))
    };
    let whole = seen(&document.elements, document.page.area).shape;
    if entries.is_empty() && whole.is_empty() {
        last_resort(&document, &entries)?;
    }
    let is_whole = |first: &Entry| is_all_of(&document.elements[first.elements.start], &whole);
    let all = (!whole.is_empty() && !entries.first().is_some_and(is_whole))
        .then(|| row(ALL, whole.bounds(), ", all that can be seen"));
    let entry = |entry: &Entry| {
        let role = match entry.role {
            Role::Drawn => "",
            Role::Group => ", a group",
            Role::Background => ", the page's background",
            Role::Hidden => ", hidden",
        };
        row(&entry.name, entry.bounds, role)
    };
    Ok(all.into_iter().chain(entries.iter().map(entry)).collect())
}

/// For a drawing with no other outline: the index of the page's rectangle, or else an error that
/// advises the user.
fn last_resort(document: &Document, entries: &[Entry]) -> Result<usize> {
    let first = |role| entries.iter().find(|entry| entry.role == role);
    let shown = || document.elements.iter().filter(|element| element.is_visible());
    let advice = if document.has_text {
        "it has text but no closed outline; convert the text to paths (in Inkscape, Path > Object \
         to Path)"
    } else if let Some(page) = first(Role::Background) {
        return Ok(page.elements.start);
    } else if first(Role::Drawn).is_some() {
        "its clips and masks hide every closed outline; release them"
    } else if shown().any(|element| !element.outline().0.elements().is_empty()) {
        "it has no closed outline with any area; draw a closed shape that is not flat"
    } else if shown().next().is_some() {
        "it has no closed outline, only open paths; join their ends, or give the path a fill"
    } else if let Some(Entry { name, .. }) = first(Role::Hidden) {
        &format!(
            "it has no visible closed outline; give one a fill or a stroke, or choose the hidden \
             `{name}` by name"
        )
    } else if document.has_image {
        "it has an image but no closed outline; trace the window's edge with a closed path"
    } else {
        "it has no closed outline; draw a closed shape, or show the layer that holds one"
    };
    Err(Error::invalid(advice))
}

/// The parts of `shape` that reach the page, unless none does.
fn on_page(shape: Shape, page: Rect, notes: &mut Vec<String>) -> Shape {
    let reaches = |part: &Shape| {
        let Bounds { min, max } = part.bounds();
        page.overlaps(Rect::new(min.x, min.y, max.x, max.y))
    };
    let (on, off): (Vec<_>, Vec<_>) = shape.parts().partition(reaches);
    if on.is_empty() {
        return off.into_iter().collect();
    }
    notes.extend(left_out(off.len(), "part", "off the page"));
    on.into_iter().collect()
}

fn left_out(count: usize, thing: &str, why: &str) -> Option<String> {
    let (ending, verb) = if count == 1 { ("", "is") } else { ("s", "are") };
    (count > 0).then(|| format!("{count} {thing}{ending} {why} {verb} left out"))
}

/// Whether `shape` is just what `element` encloses.
fn is_all_of(element: &Element, shape: &Shape) -> bool {
    let own = element.interior();
    let area = shape.area();
    (own.area() - area).abs() < 1e-6 * area && own.minus(shape).area() < 1e-6 * area
}

/// A path around `shape` without its specks, and whether its fill rule is even-odd.
fn to_path(shape: Shape, elements: &[Element], notes: &mut Vec<String>) -> Result<(BezPath, bool)> {
    let size = shape.bounds().size().max_element();
    let is_speck = |part: &Shape, largest: &Shape| part.area() < SPECK * largest.area();
    let parts: Vec<Shape> = shape.clone().parts().collect();
    if !parts.iter().any(|part| is_speck(part, &parts[0]))
        && let Some(element) = elements.iter().rfind(|element| is_all_of(element, &shape))
        && let (path, even_odd) = element.outline()
        && Shape::of_path(&path, even_odd).is_ok()
    {
        return Ok((path, even_odd));
    }

    // A morphological closing seals cracks, and an opening removes slivers left by erasing.
    let mended = shape.offset(CRACK * size).offset(-2.0 * CRACK * size).offset(CRACK * size);
    let parts: Vec<Shape> = mended.parts().collect();
    let shape: Shape = parts.iter().filter(|part| !is_speck(part, &parts[0])).cloned().collect();
    notes.extend(left_out(parts.len() - shape.pieces.len(), "speck", "too small for a tree"));
    for coarseness in [0.2, 1.0, 4.0, 16.0] {
        let tolerance = coarseness * FLATNESS;
        let rings: Vec<Vec<DVec2>> = shape.simplified(tolerance * size).pieces.concat();
        if rings.iter().map(Vec::len).sum::<usize>() <= MAX_CORNERS {
            if coarseness > 1.0 {
                notes.push(format!(
                    "the outline is intricate, so it is followed to 1/{:.0} of its size",
                    tolerance.recip()
                ));
            }
            return Ok((polygons(&rings), false));
        }
    }
    Err(Error::invalid(format!(
        "the outline needs over {MAX_CORNERS} corners; simplify it, or choose a part with --entry"
    )))
}

/// The path rounded to about six digits, as the rest are f32 noise that would lengthen a scene
/// file.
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
