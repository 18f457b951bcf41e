//! Marked addresses: a dot on a tip or on the end of a branch, with a label that keeps clear of the others.

use std::f64::consts::TAU;

use glam::DVec2;
use kurbo::{Circle, Rect};

use super::layout::AnnotationLayout;
use super::text::Line;
use crate::error::{Error, Result};
use crate::scene::{Layer, Marked, Model, Place};
use crate::view::drawing::Mark;

use crate::theory::contact::{self, Part};
use crate::theory::tips;
use crate::tree::{Address, Bounds};

/// A label's font size and a dot's radius, in multiples of `Drawing::mark_unit`.
const SIZE: f64 = 25.0;
const DOT: f64 = 5.5;
/// An address with more runs of one letter than this shows only its first and last runs.
const MAX_RUNS: usize = 16;
/// An address that never repeats shows this many letters.
const MAX_FIRST_LETTERS: usize = 10;
/// Labels avoid at most this many segments of a Koch construction.
const MAX_SEGMENTS: usize = 64;

/// One dot, with all the marks that fall on it.
struct Dot {
    pixel: DVec2,
    names: Vec<Part>,
    texts: Vec<String>,
}

impl AnnotationLayout<'_> {
    pub(super) fn add_marked(&mut self, marked: &[Marked], model: &Model) -> Result<()> {
        if marked.is_empty() {
            return Ok(());
        }
        let dots = self.dots(marked, model)?;
        let unit = self.drawing.mark_unit();
        let circle =
            |dot: &Dot, radius: f64| Circle::new(<(f64, f64)>::from(dot.pixel), radius * unit);
        self.taken
            .extend(dots.iter().map(|dot| kurbo::Shape::bounding_box(&circle(dot, DOT + 1.0))));
        let labels = self.drawing.annotations.iter().filter(|annotation| annotation.is_label);
        self.taken.extend(labels.map(|label| kurbo::Shape::bounding_box(&label.path)));
        if let Some(flat) = self.drawing.flat() {
            // Keep labels off the first segments of a construction, which they are there to
            // explain.
            let lines = flat
                .marks
                .iter()
                .filter(|mark| [Layer::Canopy, Layer::Path].contains(&mark.layer))
                .take(MAX_SEGMENTS);
            let along = |mark: &Mark, step: u8| {
                Bounds::around([mark.points[0].lerp(mark.points[1], f64::from(step) / 16.0)])
            };
            let boxes = lines.flat_map(|mark| (1..16).map(move |step| along(mark, step)));
            self.taken
                .extend(boxes.map(|Bounds { min, max }| Rect::new(min.x, min.y, max.x, max.y)));
        }
        let mut labels: Vec<_> = dots.iter().map(|dot| (dot.pixel, label(dot))).collect();
        labels.retain(|(_, line)| line.width > 0.0);
        labels.iter().for_each(|(pixel, line)| self.add_label(*pixel, line));
        for dot in &dots {
            self.add_backing(&circle(dot, DOT + 2.5));
            self.add_shape(&circle(dot, DOT), self.drawing.style.line(Layer::Labels), None);
        }
        Ok(())
    }

    fn dots(&mut self, marked: &[Marked], model: &Model) -> Result<Vec<Dot>> {
        let mut dots: Vec<Dot> = Vec::new();
        for Marked { place, text } in marked {
            let about = |error| Error::invalid(format!("mark {place}: {error}"));
            let address =
                model.address_of(place, self.drawing.view.ln_magnification()).map_err(about)?;
            let pixel = self.drawing.pixel_of(model, &address).map_err(about)?;
            if !pixel.is_finite() || self.drawing.picture().distance(pixel) > 0.0 {
                self.drawing.notes.push(format!("the mark {place} is outside the picture"));
                continue;
            }
            let known =
                dots.iter().position(|dot| dot.pixel.distance(pixel) < 1e-6).unwrap_or_else(|| {
                    dots.push(Dot { pixel, names: Vec::new(), texts: Vec::new() });
                    dots.len() - 1
                });
            let Dot { names, texts, .. } = &mut dots[known];
            if let Some(text) = text {
                texts.push(text.clone());
                continue;
            }
            let shortest = |name: &Part| match name {
                Part::Tip(address) => Part::Tip(tips::shortest(address.clone())),
                other => other.clone(),
            };
            for name in names_of(place, &address, model).map_err(about)? {
                if !names.iter().any(|known| shortest(known) == shortest(&name)) {
                    names.push(name);
                }
            }
        }
        Ok(dots)
    }

    /// Puts `line` in the free place nearest to `pixel`, preferring the side away from the
    /// picture's centre.
    fn add_label(&mut self, pixel: DVec2, line: &Line) {
        const DIRECTIONS: u32 = 16;
        const RINGS: u32 = 14;
        let picture = self.drawing.picture();
        let size = (SIZE * self.drawing.mark_unit()).min(0.9 * picture.max.x / line.width);
        let half = size * DVec2::new(0.5 * line.width + 0.15, 0.62);
        let outward = (pixel - picture.center()).normalize_or(DVec2::NEG_Y).lerp(DVec2::NEG_Y, 0.3);
        let mut directions: Vec<_> = (0..DIRECTIONS)
            .map(|step| DVec2::from_angle(TAU * f64::from(step) / f64::from(DIRECTIONS)))
            .collect();
        directions.sort_by(|a, b| b.dot(outward).total_cmp(&a.dot(outward)));
        let place = |ring: u32, direction: DVec2| {
            let gap = size * (0.35 + 0.9 * f64::from(ring));
            let center = pixel + direction * gap + half * direction / direction.abs().max_element();
            // A label keeps its own height from the edge of the picture.
            let center = center.min(picture.max - half - size).max(half + size);
            (
                ring,
                Rect::from_center_size(<(f64, f64)>::from(center), <(f64, f64)>::from(2.0 * half)),
            )
        };
        let mut places =
            (0..RINGS).flat_map(|ring| directions.iter().map(move |&way| place(ring, way)));
        let free = places.find(|(_, place)| !self.taken.iter().any(|other| other.overlaps(*place)));
        let (ring, place) = free.unwrap_or_else(|| {
            self.drawing
                .notes
                .push("some labels overlap for want of room; mark fewer addresses".into());
            self.drawing.notes.dedup();
            place(0, directions[0])
        });
        if ring > 0 {
            let nearest = (pixel.x.clamp(place.x0, place.x1), pixel.y.clamp(place.y0, place.y1));
            let leader = kurbo::Line::new(<(f64, f64)>::from(pixel), nearest);
            self.add_shape(&leader, self.drawing.style.line(Layer::Labels), Some(0.05 * size));
        }
        self.add_backing(&place.to_rounded_rect(0.3 * size));
        self.write(line, DVec2::new(place.x0 + 0.15 * size, place.center().y + 0.36 * size), size);
        self.taken.push(place);
    }
}

/// Every name of `place`, which lies at `address`.
fn names_of(place: &Place, address: &Address, model: &Model) -> Result<Vec<Part>> {
    let named = |address: Address| {
        if address.is_tip() {
            Part::Tip(address)
        } else {
            Part::Branch { letters: address.prefix, along: 1.0 }
        }
    };
    if *place == Place::Contact {
        let parts = model.contact()?.names()?;
        if model.contact()?.is_followed() || model.binary().is_none() {
            // Away from contact the two are apart, and the dot is on the first that has an address.
            let first = parts.iter().find(|part| part.address().is_some()).cloned();
            let is_reached = model.reached_contact().is_some();
            return Ok(if is_reached { parts.into() } else { first.into_iter().collect() });
        }
    }
    let all = model.binary().map(|binary| contact::addresses_of(&binary, address));
    Ok(all.unwrap_or_else(|| vec![address.clone()]).into_iter().map(named).collect())
}

/// A dot's addresses, with runs of a letter written as powers, and then its texts, all joined by
/// equals signs.
fn label(dot: &Dot) -> Line {
    let mut line = Line::default();
    let word = |line: &mut Line, letters: &[u8]| {
        let runs: Vec<&[u8]> = letters.chunk_by(u8::eq).collect();
        let hidden = MAX_RUNS / 2..runs.len().saturating_sub(MAX_RUNS / 2);
        for (index, run) in runs.iter().enumerate() {
            if !hidden.contains(&index) {
                line.add(&char::from(run[0]).to_string());
                line.add_superscript(&if run.len() > 1 {
                    run.len().to_string()
                } else {
                    String::new()
                });
            } else if index == hidden.start {
                line.add("…");
            }
        }
    };
    for name in &dot.names {
        line.add(if line.width > 0.0 { " = " } else { "" });
        match name {
            Part::Tip(address) => {
                word(&mut line, &address.prefix);
                line.add("(");
                word(&mut line, &address.cycle);
                line.add(")");
                line.add_superscript("∞");
            }
            Part::TipBeyond(letters) => {
                word(&mut line, &letters[..letters.len().min(MAX_FIRST_LETTERS)]);
                line.add("…");
            }
            Part::Branch { letters, along } if *along == 1.0 => word(&mut line, letters),
            Part::Branch { .. } => line.add(&format!("on {}", name.description())),
        }
    }
    for text in dot.texts.iter().filter(|text| !text.is_empty()) {
        line.add(if line.width > 0.0 { " = " } else { "" });
        line.add(text);
    }
    line
}
