//! The caption, with the scene's numbers filled in, and the legend.

use std::f64::consts::LN_10;

use glam::DVec2;
use kurbo::Rect;

use super::layout::AnnotationLayout;
use super::text::{FIGURE_SPACE, Line};
use crate::error::{Error, Result, suggestion};
use crate::scene::camera::view::View;
use crate::scene::caption::{Part, parts};
use crate::scene::palette::Rgb;
use crate::scene::parameters::parameters;
use crate::scene::{Layer, Model, Parameter, Scene};
use crate::tree::ColourBy;

/// The font sizes of the caption and the legend, and their margin, as fractions of the picture's
/// shorter side.
const CAPTION: f64 = 0.042;
const LEGEND: f64 = 0.026;
const MARGIN: f64 = 0.035;
/// From one baseline to the next, in ems.
const LEADING: f64 = 1.35;

/// How a caption's numbers are written.
#[derive(Clone, Copy, PartialEq)]
pub enum Numbers {
    Plain,
    /// Each always takes the same room, so that nothing shifts from one frame to the next.
    Padded,
}

/// The caption of `scene`, whose tree is `model`, with its numbers.
pub fn filled(scene: &Scene, model: &Model, view: &View, numbers: Numbers) -> Result<String> {
    let mut analysis = None;
    let mut text = String::new();
    for part in parts(&scene.caption)? {
        let is_kept_whole = numbers == Numbers::Padded || matches!(part, Part::Text(_));
        let written = match part {
            Part::Text(text) => unescaped(text),
            Part::Number("zoom", _) if scene.named("zoom").is_none() => {
                magnification(view.ln_magnification())
            }
            Part::Number(name, places)
                if scene.accepts(&name.replace('_', "-")) || scene.named(name).is_some() =>
            {
                let name =
                    if scene.named(name).is_some() { name.into() } else { name.replace('_', "-") };
                let value = scene.number(&name, Some(model));
                let unset = if name == "depth" { "∞" } else { "–" };
                value.map_or(unset.into(), |value| fixed(&name, value, places))
            }
            Part::Number(name, places) => {
                let results: &serde_json::Value = match &mut analysis {
                    Some(results) => results,
                    none => {
                        none.insert(serde_json::to_value(scene.analysis()?).unwrap_or_default())
                    }
                };
                match results.get(name.replace('-', "_")) {
                    Some(serde_json::Value::String(text)) => text.clone(),
                    Some(value) => {
                        value.as_f64().map_or("–".into(), |value| fixed(name, value, places))
                    }
                    None => {
                        let results = results
                            .as_object()
                            .into_iter()
                            .flat_map(|all| all.keys().map(String::as_str));
                        let hint =
                            suggestion(name, results.chain(parameters().map(|p| p.name as &str)));
                        return Err(Error::invalid(format!(
                            "caption: this scene has no number `{name}`{hint}"
                        )));
                    }
                }
            }
        };
        text += if is_kept_whole { &written } else { written.trim_start_matches(FIGURE_SPACE) };
    }
    Ok(text)
}

/// `text` with `\n` as a new line, and `\\n` as those two characters.
fn unescaped(text: &str) -> String {
    text.split(r"\\n").map(|part| part.replace(r"\n", "\n")).collect::<Vec<_>>().join(r"\n")
}

/// The bottom right corner of the caption of `scene`, in pixels, with room for its numbers.
pub fn corner(scene: &Scene) -> Option<DVec2> {
    let part = |part| match part {
        Part::Text(text) => unescaped(text),
        Part::Number(..) => "000000".into(),
    };
    let text: String = parts(&scene.caption).ok()?.into_iter().map(part).collect();
    let picture = DVec2::from(scene.size.map(f64::from));
    let (lines, size) = laid_out(&text, picture);
    Some(MARGIN * picture.min_element() + size * ems(&lines)?)
}

/// The width and the height of `lines`, if there are any.
fn ems(lines: &[Line]) -> Option<DVec2> {
    let width = lines.iter().map(|line| line.width).reduce(f64::max)?;
    Some(DVec2::new(width, LEADING * lines.len() as f64))
}

/// The lines of `text` in a `picture` of that many pixels, and their font size. A line that is too long wraps.
fn laid_out(text: &str, picture: DVec2) -> (Vec<Line>, f64) {
    /// Lines that wrap shrink until they take this fraction of the picture's height.
    const MAX_HEIGHT: f64 = 0.3;
    let room = picture - 2.0 * MARGIN * picture.min_element();
    let mut size = CAPTION * picture.min_element();
    let mut lines: Vec<Line> = text.lines().map(Line::of).collect();
    if lines.iter().any(|line| line.width * size > room.x) {
        let area: f64 = lines.iter().map(|line| LEADING * line.width).sum();
        size = size.min((MAX_HEIGHT * room.x * room.y / area).sqrt());
        lines = text.lines().flat_map(|line| wrapped(line, room.x / size)).collect();
    }
    let size = ems(&lines).map_or(size, |ems| size.min((room / ems).min_element()));
    (lines, size)
}

/// `text` in lines of at most `width` ems. It breaks after a space, or anywhere in a word that is longer.
fn wrapped(text: &str, width: f64) -> Vec<Line> {
    let mut lines = vec![Line::default()];
    for word in text.split_inclusive(' ') {
        let is_long = Line::of(word).width > width;
        for piece in word.split_inclusive(|_| is_long) {
            let used = lines.last().map_or(0.0, |line| line.width);
            if used > 0.0 && used + Line::of(piece.trim_end()).width > width {
                lines.push(Line::default());
            }
            lines.last_mut().into_iter().for_each(|line| line.add(piece));
        }
    }
    lines
}

/// Formats `value` to `places` decimals, padded to the width of the largest value of the parameter
/// `name`.
fn fixed(name: &str, value: f64, places: Option<usize>) -> String {
    let parameter = Parameter::find(name);
    let is_angle = parameter.is_some_and(|parameter| parameter.value == "ANGLE") || name == "tilt";
    let most =
        parameter.and_then(|parameter| parameter.range.as_ref()).map_or(1.0, |range| *range.end());
    let places = places.unwrap_or(match name {
        "children" => 0,
        _ if is_angle || most >= 10.0 => 1,
        _ => 4,
    });
    let digits = format!("{value:.places$}").replace('-', "−");
    let room = format!("{most:.places$}").len().saturating_sub(digits.chars().count());
    FIGURE_SPACE.to_string().repeat(room) + &digits + if is_angle { "°" } else { "" }
}

/// A magnification in four characters up to 9,999, and then as a power of ten.
fn magnification(ln: f64) -> String {
    let log = ln / LN_10 + 1e-9;
    let exponent = log.floor();
    if exponent < 4.0 {
        let places = (2.0 - exponent).clamp(0.0, 2.0) as usize;
        return format!("{:\u{2007}>4.places$}×", ln.exp());
    }
    let raised = |digit: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit.to_digit(10)? as usize);
    let power: String = exponent.to_string().chars().filter_map(raised).collect();
    format!("{:.1}·10{power}×", 10f64.powf(log - exponent).min(9.9))
}

impl AnnotationLayout<'_> {
    /// Writes `text` in the top left corner.
    pub(super) fn add_caption(&mut self, text: &str) {
        let picture = self.drawing.picture().size();
        let margin = MARGIN * picture.min_element();
        let (lines, size) = laid_out(text, picture);
        let Some(ems) = ems(&lines) else { return };
        self.add_card(DVec2::splat(margin), ems * size, size);
        for (row, line) in lines.iter().enumerate() {
            self.write(line, margin + size * DVec2::new(0.0, 1.02 + LEADING * row as f64), size);
        }
    }

    /// Lists the layers and their colours in the bottom left corner.
    pub(super) fn add_legend(&mut self) {
        /// The distance from a row's start to its name, and the width of its colour swatch, in ems.
        const INDENT: f64 = 3.0;
        const SWATCH: f64 = 2.4;
        const STEPS: u8 = 24;
        let style = &self.drawing.style;
        let ramp = |colour: &dyn Fn(f32) -> Rgb| {
            (0..STEPS).map(|step| colour(f32::from(step) / f32::from(STEPS - 1))).collect()
        };
        let row = |layer: Layer| match (layer, style.colour_by()) {
            (Layer::Density, ColourBy::Density) => {
                ("tips, sparse to dense", ramp(&|tone| style.density(tone)))
            }
            (Layer::Density, ColourBy::Address) => {
                ("tips by address, first to last", ramp(&|hue| style.of_hue(hue)))
            }
            (Layer::Density, ColourBy::Mixed) => {
                ("tips by mixed address", ramp(&|hue| style.of_hue(hue)))
            }
            (Layer::Density, ColourBy::Side) => {
                ("tips by first letter", vec![style.of_hue(0.1), style.of_hue(0.9)])
            }
            (Layer::Path, _) => ("shortest path", vec![style.line(layer)]),
            _ => (layer.name(), vec![style.line(layer)]),
        };
        let shown = Layer::ALL
            .into_iter()
            .filter(|&layer| layer != Layer::Labels && self.drawing.layers.has(layer));
        let rows: Vec<(Line, Vec<Rgb>)> =
            shown.map(row).map(|(name, colours)| (Line::of(name), colours)).collect();
        let Some(width) = rows.iter().map(|row| row.0.width).reduce(f64::max) else { return };
        let picture = self.drawing.picture().size();
        let (size, margin) = (LEGEND * picture.min_element(), MARGIN * picture.min_element());
        let card = size * DVec2::new(INDENT + width, LEADING * rows.len() as f64);
        let corner = DVec2::new(margin, picture.y - margin - card.y);
        self.add_card(corner, card, size);
        for (row, (line, colours)) in rows.iter().enumerate() {
            let start = corner + size * DVec2::new(0.0, 1.02 + LEADING * row as f64);
            let half = if colours.len() > 1 { 0.3 } else { 0.08 };
            // Each colour runs to the end, under the later ones, which leaves no seams.
            for (index, &colour) in colours.iter().enumerate() {
                let [left, right] = [index as f64 / colours.len() as f64, 1.0]
                    .map(|at| start.x + SWATCH * size * at);
                let [top, bottom] = [half, -half].map(|half| start.y - (0.3 + half) * size);
                self.add_shape(&Rect::new(left, top, right, bottom), colour, None);
            }
            self.write(line, start + INDENT * size * DVec2::X, size);
        }
    }

    /// Draws a backdrop for a block of text of `room` pixels with a font size of `size`, and
    /// reserves its area.
    fn add_card(&mut self, corner: DVec2, room: DVec2, size: f64) {
        let card = Rect::from_origin_size(<(f64, f64)>::from(corner), <(f64, f64)>::from(room));
        let card = card.inflate(0.45 * size, 0.15 * size);
        self.add_backing(&card.to_rounded_rect(0.3 * size));
        self.taken.push(card);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn caption(settings: &str, text: &str) -> Result<String> {
        let mut scene = Scene::from_toml(settings)?;
        scene.set("caption", text)?;
        filled(&scene, &scene.model()?, &scene.drawing()?.view, Numbers::Padded)
    }

    #[test]
    fn a_still_does_not_pad_its_numbers() {
        let scene = Scene::from_toml("theta = 5\ncaption = 'θ = {theta}'").unwrap();
        let (model, view) = (scene.model().unwrap(), scene.drawing().unwrap().view);
        assert_eq!(filled(&scene, &model, &view, Numbers::Plain).unwrap(), "θ = 5.0°");
    }

    #[test]
    fn numbers_are_filled_in_and_keep_their_room() {
        let text = "θ = {theta}, r = {ratio}, D = {tip-dimension:.2} {{at}} {zoom}";
        let at = |theta| caption(&format!("theta = {theta}\nzoom = 20"), text).unwrap();
        assert_eq!(at(135), "θ = 135.0°, r = 0.7071, D = 2.00 {at} 20.0×");
        assert_eq!(at(0), "θ = \u{2007}\u{2007}0.0°, r = 0.5000, D = 1.00 {at} 20.0×");
        assert_eq!(Line::of(&at(7)).width, Line::of(&at(111)).width);
        assert_eq!(caption("zoom = 2.5e12", "{zoom}").unwrap(), "2.5·10¹²×");
    }

    #[test]
    fn a_long_caption_wraps_and_the_tree_keeps_below_it() {
        let mut scene = Scene::from_toml("theta = 90").unwrap();
        scene.set("caption", &"forty words ".repeat(20)).unwrap();
        let (lines, size) = laid_out(&scene.caption, DVec2::new(1920.0, 1080.0));
        assert!(lines.len() > 2 && size > 40.0, "{} lines of {size} pixels", lines.len());
        // The tips of this tree reach y = 2.
        let top = scene.drawing().unwrap().view.project(DVec2::new(0.0, 2.0)).y;
        assert!(top > size * LEADING * lines.len() as f64 + MARGIN * 1080.0);
        assert_eq!(caption("", r"a\nb \\n").unwrap(), "a\nb \\n");
    }

    #[test]
    fn a_wrong_name_or_brace_is_refused() {
        assert!(caption("", "{thetta}").unwrap_err().to_string().contains("`theta`"));
        assert!(
            ["{", "}", "{theta:.x}", "{theta:.99}"].iter().all(|text| caption("", text).is_err())
        );
    }
}
