//! Gradients, read as a palette: Ultra Fractal's `.ugr` and GIMP's `.ggr`.

use std::f32::consts::PI;

use csscolorparser::Color;

use super::{MAP_LENGTH, at};
use crate::error::Result;
use crate::formats::numbers;
use crate::scene::palette::{Rgb, mix};

/// Ultra Fractal's gradients are cyclic, with this many positions.
const RING: f32 = 400.0;

/// Lines in lower case, with their line numbers.
pub trait Lines<'a>: Iterator<Item = (&'a str, usize)> {}
impl<'a, T: Iterator<Item = (&'a str, usize)>> Lines<'a> for T {}

/// Samples `colour` at [`MAP_LENGTH`] evenly spaced positions from 0 to 1.
fn tabulated(colour: impl Fn(f32) -> Rgb) -> Vec<Rgb> {
    (0..MAP_LENGTH).map(|index| colour(index as f32 / (MAP_LENGTH - 1) as f32)).collect()
}

/// The first gradient of a file: pairs of `index=` and `color=`, with red in the lowest byte.
pub fn ultra_fractal<'a>(lines: impl Lines<'a>) -> Result<Vec<Rgb>> {
    let lines = lines.skip_while(|line| !line.0.contains("gradient:"));
    let words = lines.flat_map(|(line, number)| line.split_whitespace().map(move |w| (w, number)));
    let mut stops = Vec::new();
    let mut place = 0.0;
    for (word, line) in words.take_while(|word| !["}", "opacity:"].contains(&word.0)) {
        let Some((key @ ("index" | "color"), value)) = word.split_once('=') else { continue };
        let value: i64 = (value.trim_end_matches('}').parse())
            .map_err(|_| at(line, "`index=` and `color=`, each with a whole number"))?;
        let [red, green, blue, ..] = value.to_le_bytes();
        match key {
            "index" => place = value.rem_euclid(RING as i64) as f32,
            _ => stops.push((place, [red, green, blue])),
        }
    }
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (Some(&first), Some(&last)) = (stops.first(), stops.last()) else { return Ok(Vec::new()) };
    let stops = [&[(last.0 - RING, last.1)], &stops[..], &[(first.0 + RING, first.1)]].concat();
    Ok(tabulated(|fraction| {
        let place = fraction * (RING - 1.0);
        let next = stops.partition_point(|stop| stop.0 <= place);
        let (from, to) = (stops[next - 1], stops[next]);
        mix(from.1, to.1, (place - from.0) / (to.0 - from.0))
    }))
}

/// Reads a GIMP gradient: a name, a count, and then a line for each segment.
pub fn gimp<'a>(lines: impl Lines<'a>) -> Result<Vec<Rgb>> {
    let is_heading = |line: &str| line.starts_with(char::is_alphabetic) || !line.contains(' ');
    let segment = |(line, number): (&str, usize)| {
        let expected = "a segment: three places from 0 to 1, then two colours as r g b a";
        Segment::read(line).ok_or_else(|| at(number, expected))
    };
    let segments: Vec<_> =
        lines.filter(|line| !is_heading(line.0)).map(segment).collect::<Result<_>>()?;
    let Some(last) = segments.last() else { return Ok(Vec::new()) };
    Ok(tabulated(|place| segments.iter().find(|s| place <= s.right).unwrap_or(last).colour(place)))
}

struct Segment {
    left: f32,
    /// Where the colours are mixed half and half.
    middle: f32,
    right: f32,
    ends: [Color; 2],
    /// 0 linear, 1 curved, 2 sine, 3 and 4 a quarter circle each way, 5 a step.
    blend: u8,
    /// 0 in RGB, 1 and 2 by rising and falling hue.
    space: u8,
}

impl Segment {
    fn read(line: &str) -> Option<Self> {
        let numbers = line.split_whitespace().map(|word| Some(numbers::read(word)? as f32));
        let numbers: Vec<f32> = numbers.collect::<Option<_>>()?;
        let &[left, middle, right, r0, g0, b0, _, r1, g1, b1, _, ref modes @ ..] = &numbers[..]
        else {
            return None;
        };
        let ends = [Color::new(r0, g0, b0, 1.0), Color::new(r1, g1, b1, 1.0)];
        let [blend, space] = [0, 1].map(|index| modes.get(index).map_or(0, |&mode| mode as u8));
        Some(Self { left, middle, right, ends, blend, space })
    }

    fn colour(&self, place: f32) -> Rgb {
        let within = |place: f32| (place - self.left) / (self.right - self.left).max(1e-6);
        let t = within(place).clamp(0.0, 1.0);
        let middle = within(self.middle).clamp(1e-3, 0.999);
        let linear =
            if t < middle { t / middle } else { 1.0 + (t - middle) / (1.0 - middle) } / 2.0;
        let mixed = match self.blend {
            1 => t.powf(-middle.log2().recip()),
            2 => (1.0 - (PI * linear).cos()) / 2.0,
            3 => (linear * (2.0 - linear)).sqrt(),
            4 => 1.0 - (1.0 - linear * linear).sqrt(),
            5 => linear.round(),
            _ => linear,
        };
        let [from, to] = &self.ends;
        let colour = if self.space == 0 {
            from.interpolate_rgb(to, mixed)
        } else {
            let [[h0, s0, v0, _], [h1, s1, v1, _]] = [from, to].map(Color::to_hsva);
            // Equal hues go the whole way round.
            let way = if self.space == 1 { 1.0 } else { -1.0 };
            let turn = way * (360.0 - (way * (h0 - h1)).rem_euclid(360.0));
            Color::from_hsva(h0 + mixed * turn, s0 + mixed * (s1 - s0), v0 + mixed * (v1 - v0), 1.0)
        };
        let [red, green, blue, _] = colour.to_rgba8();
        [red, green, blue]
    }
}

#[cfg(test)]
mod tests {
    use super::super::parse;

    #[test]
    fn ultra_fractals_first_gradient_is_a_ring_with_red_in_the_lowest_byte() {
        let text = "dusk {\ngradient:\n title=\"dusk\" index=133 color=255\n index=-1\n \
                    color=16711680\nopacity:\n index=7 opacity=255\n}\nb {\ngradient:\nindex=9 color=0\n}";
        let colours = parse(text).unwrap();
        assert_eq!([colours[85], colours[255]], [[255, 0, 0], [0, 0, 255]]);
        // Place 0 is one of the 134 steps from place 399 round to place 133.
        assert_eq!(colours[0], [2, 0, 253]);
    }

    #[test]
    fn gimps_segments_have_a_middle_and_may_turn_through_the_hues() {
        let gradient = |segment| parse(&format!("GIMP Gradient\nName: a b\n1\n{segment}")).unwrap();
        let grey = gradient("0 0.2 1  0 0 0 1  0.8 0.8 0.8 1  0 0");
        assert_eq!([grey[0], grey[51], grey[153], grey[255]], [0, 102, 153, 204].map(|v| [v; 3]));
        let [rising, falling] =
            ["0 0.5 1  1 0 0 1  1 0 0 1  0 1", "0 0.5 1  1 0 0 1  1 0 0 1  0 2"].map(gradient);
        assert_eq!([rising[85], falling[85]], [[0, 255, 0], [0, 0, 255]]);
    }
}
