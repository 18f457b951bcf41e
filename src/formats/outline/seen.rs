//! The region that a person sees in a drawing.
//!
//! Fills are painted in their order, and paint in the page's colour erases. Line work has no order:
//! loose lines are joined into loops, and a loop within another is a hole in it.

use glam::DVec2;
use kurbo::Rect;

use super::element::{Element, is_closed};
use super::paint::{Coat, Paint};
use crate::families::window::Shape;
use crate::scene::palette::Rgb;
use crate::tree::Bounds;

const WHITE: Rgb = [u8::MAX; 3];

/// The least and the greatest radius by which open lines are thickened to join them, as fractions
/// of the drawing's size. Between the two, it is half the thinnest stroke's width.
const REACH: [f64; 2] = [1e-3, 5e-3];

/// A stroked rectangle round the page is the edge of a plate with holes, and not a frame, if no
/// loop in it exceeds this fraction of its area.
const LARGEST_HOLE: f64 = 0.1;

/// The visible region, and what was ignored to find it.
pub struct Seen {
    pub shape: Shape,
    /// The index of a rectangle that was taken for the page's background, unless it is white.
    pub background: Option<usize>,
    /// How many open lines lie outside the region.
    pub stray_lines: usize,
}

/// What is seen of `elements` on `page`.
pub fn seen(elements: &[Element], page: Rect) -> Seen {
    let shown = elements.iter().enumerate().filter(|(_, element)| element.is_visible());
    let (pages, drawn): (Vec<_>, Vec<_>) = shown.partition(|(_, e)| covers(e, page));
    let first_drawn = drawn.first().map_or(usize::MAX, |first| first.0);
    let beneath = pages.iter().filter(|page| page.0 < first_drawn);
    let paper = beneath.filter_map(|(_, page)| page.fill.as_ref()).next_back();
    let paper = paper.map_or(Some(WHITE), Paint::solid);
    let mut drawn: Vec<&Element> = drawn.into_iter().map(|(_, element)| element).collect();

    let mut found = region(&drawn, paper);
    if found.shape.is_empty() {
        // A white icon is meant for a dark page.
        found = region(&drawn, None);
    }
    let is_ink = |paint: &Option<Paint>| paint.as_ref().is_some_and(|paint| !paint.is_like(WHITE));
    let Some(&(index, page)) = pages.iter().rfind(|(_, e)| is_ink(&e.fill) || is_ink(&e.stroke))
    else {
        return found;
    };
    // A drawing program fits the page to a plate, whose small loops are its holes.
    let largest = found.shape.clone().parts().next().map_or(0.0, |part| part.area());
    let is_line_work = |element: &&Element| !is_ink(&element.fill);
    if is_line_work(&page)
        && drawn.iter().all(is_line_work)
        && largest < LARGEST_HOLE * page.interior().area()
    {
        drawn.insert(0, page);
        return region(&drawn, paper);
    }
    Seen { background: Some(index), ..found }
}

/// Whether an element is the page's own rectangle.
pub fn covers(element: &Element, page: Rect) -> bool {
    let fills_page = |Bounds { min, max }: Bounds| {
        Rect::new(min.x, min.y, max.x, max.y).intersect(page).area() > 0.98 * page.area()
    };
    let [only] = &element.subpaths[..] else { return false };
    if only.control_box().intersect(page).area() <= 0.98 * page.area() {
        return false;
    }
    let shape = element.clipped(element.interior());
    let bounds = shape.bounds();
    shape.rings().count() == 1
        && fills_page(bounds)
        && shape.area() > 0.98 * bounds.size().element_product()
}

/// The region that `elements` show on paper of one colour, or on paper unlike any paint.
fn region(elements: &[&Element], paper: Option<Rgb>) -> Seen {
    let is_ink = |paint: &Paint| !paper.is_some_and(|paper| paint.is_like(paper));
    let mut coats = Vec::new();
    let mut loops = Vec::new();
    let mut lines = Vec::new();
    for &element in elements {
        let is_filled = element.fill.as_ref().is_some_and(is_ink);
        if is_filled {
            coats.push(Coat::Add(element.clipped(element.interior())));
        } else if element.fill.as_ref().is_some_and(Paint::is_opaque) {
            coats.push(Coat::Erase(element.clipped(element.interior())));
        }
        if element.stroke.as_ref().is_some_and(is_ink) {
            for part in &element.subpaths {
                let line = element.polylines(part);
                if !is_closed(part) {
                    lines.extend(line.into_iter().map(|line| (element, line)));
                } else if !is_filled {
                    loops.push(element.clipped(Shape::enclosed(&line, false)));
                }
            }
        } else if element.stroke.as_ref().is_some_and(Paint::is_opaque) {
            coats.push(Coat::Erase(element.clipped(element.band())));
        }
    }
    loops.extend(joined(&lines).parts());
    let fills = coats.iter().filter_map(|coat| match coat {
        Coat::Add(shape) => Some(shape),
        Coat::Erase(_) => None,
    });
    let line_work = if loops.is_empty() { Shape::default() } else { nested(loops, fills) };
    let shape = Shape::union([&Coat::result(&coats), &line_work]);
    let around = shape.bounds().grown(2.0 * REACH[1] * shape.bounds().size().max_element());
    let middle = |line: &[DVec2]| Bounds::around(line.iter().copied()).center();
    let strays = |(_, line): &&(_, Vec<DVec2>)| {
        middle(line).cmplt(around.min).any() || middle(line).cmpgt(around.max).any()
    };
    Seen { stray_lines: lines.iter().filter(strays).count(), shape, background: None }
}

/// What open lines enclose between them, without holes.
///
/// The lines are thickened until their ends touch, all that they then surround is filled in, and
/// the thickening is taken off again. So neither their order nor their direction matters, and a
/// loose end vanishes.
fn joined(lines: &[(&Element, Vec<DVec2>)]) -> Shape {
    let points: Vec<Vec<DVec2>> = lines.iter().map(|(_, line)| line.clone()).collect();
    let size = Bounds::around(points.iter().flatten().copied()).size().max_element();
    let Some(thinnest) = lines.iter().map(|line| line.0.stroke_width).reduce(f64::min) else {
        return Shape::default();
    };
    let reach = (0.5 * thinnest).clamp(REACH[0] * size, REACH[1] * size);
    let rings = Shape::near(&points, reach).pieces.into_iter().filter(|piece| piece.len() > 1);
    let solid = Shape { pieces: rings.map(|mut piece| vec![piece.swap_remove(0)]).collect() };
    // Shrink 10% too far and grow back, or rounding would leave a sliver along each loose end.
    let enclosed = solid.offset(-1.1 * reach).offset(0.1 * reach);
    match lines.iter().map(|line| line.0.clip.as_deref()).collect::<Option<Vec<_>>>() {
        Some(mut clips) => {
            clips.dedup_by(|a, b| std::ptr::eq(*a, *b));
            enclosed.intersection(&Shape::union(clips))
        }
        None => enclosed,
    }
}

/// What `loops` enclose, if one within another is a hole and one within a hole is an island.
/// A loop that is drawn on `fills` only decorates them.
fn nested<'a>(loops: Vec<Shape>, fills: impl Iterator<Item = &'a Shape>) -> Shape {
    let fills = Shape::union(fills);
    let measured = |shape: Shape| (shape.area(), shape.bounds(), shape);
    let mut loops: Vec<_> = loops.into_iter().map(measured).filter(|l| l.0 > 0.0).collect();
    loops.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut is_hole = Vec::<bool>::new();
    let mut coats = Vec::new();
    for (index, (area, bounds, shape)) in loops.iter().enumerate() {
        let lies_in = |other: &Shape| shape.minus(other).area() < 0.01 * area;
        let margin = 0.01 * bounds.size().max_element();
        // The same loop is often drawn twice, and is then no hole in itself.
        let holds = |(larger, around, other): &(f64, Bounds, Shape)| {
            *larger > 1.002 * area && around.grown(margin).contains(bounds) && lies_in(other)
        };
        is_hole.push(loops[..index].iter().rposition(holds).is_some_and(|outer| !is_hole[outer]));
        if is_hole[index] {
            coats.push(Coat::Erase(shape.clone()));
        } else if fills.is_empty() || !lies_in(&fills) {
            coats.push(Coat::Add(shape.clone()));
        }
    }
    Coat::result(&coats)
}
