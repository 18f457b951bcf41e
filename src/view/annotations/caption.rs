//! The caption, with the scene's numbers filled in, and the legend.
//!
//! A number always takes the same room, so that nothing shifts from one frame of a film to the next.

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

/// The caption of `scene`, whose tree is `model`, with its numbers.
pub fn filled(scene: &Scene, model: &Model, view: &View) -> Result<String> {
    let mut analysis = None;
    let mut text = String::new();
    for part in parts(&scene.caption)? {
        text += &match part {
            Part::Text(text) => text.replace("\\n", "\n"),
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
    }
    Ok(text)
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
        let lines: Vec<Line> = text.lines().map(Line::of).collect();
        let Some(width) = lines.iter().map(|line| line.width).reduce(f64::max) else { return };
        let picture = self.drawing.picture().size();
        let margin = MARGIN * picture.min_element();
        let ems = DVec2::new(width, LEADING * lines.len() as f64);
        let size =
            (CAPTION * picture.min_element()).min(((picture - 2.0 * margin) / ems).min_element());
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
        filled(&scene, &scene.model()?, &scene.drawing()?.view)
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
    fn a_wrong_name_or_brace_is_refused() {
        assert!(caption("", "{thetta}").unwrap_err().to_string().contains("`theta`"));
        assert!(
            ["{", "}", "{theta:.x}", "{theta:.99}"].iter().all(|text| caption("", text).is_err())
        );
    }
}
