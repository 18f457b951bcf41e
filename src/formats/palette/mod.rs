//! Palette files, whose format is detected from their contents.
//!
//! Fractint's `.map`, GIMP's `.gpl` and JASC's `.pal` have a colour on each line, as red, green and
//! blue from 0 to 255 with any text after them. In a map, a line's place is its index. A `.hex` file
//! has a hexadecimal colour on each line. Gradients are read in [`gradient`].

mod gradient;

use std::path::Path;

use super::text;
use crate::error::{Error, Result};
use crate::formats::extension::has_extension;
use crate::scene::palette::{Rgb, hex};

/// The extensions of palette files.
pub const EXTENSIONS: [&str; 7] = ["map", "gpl", "pal", "hex", "ugr", "gradient", "ggr"];

/// Fractint reads no more lines than this.
const MAP_LENGTH: usize = 256;

const FORMATS: &str = "a palette is a Fractint .map, a GIMP .gpl or .ggr, an Ultra Fractal .ugr, \
                       a JASC .pal, or a .hex list of colours such as 1f8a5b";

/// Whether the name of `path` says that it is a palette.
pub fn is_named(path: &Path) -> bool {
    has_extension(path, &EXTENSIONS)
}

/// The colours in the file at `path`.
pub fn read(path: &Path) -> Result<Vec<Rgb>> {
    let text = text::read(path).map_err(|error| match error {
        Error::File { message, .. } => Error::file(path, format!("{message}; {FORMATS}")),
        other => other,
    })?;
    parse(&text).map_err(|error| Error::file(path, error))
}

fn parse(text: &str) -> Result<Vec<Rgb>> {
    let text = super::fractint::before_ctrl_z(text).trim_end().to_lowercase();
    let mut lines = text.lines().map(str::trim).zip(1..);
    let first = lines
        .clone()
        .map(|line| line.0)
        .find(|line| !is_blank_or_comment(line))
        .unwrap_or_default();
    let colours = if first.starts_with("gimp gradient") {
        gradient::gimp(lines)?
    } else if first.starts_with("gimp palette") {
        let is_heading =
            |line: &str| is_blank_or_comment(line) || line.starts_with(char::is_alphabetic);
        list(lines.skip_while(|line| is_heading(line.0)), colour, DECIMAL)?
    } else if first.starts_with("jasc-pal") {
        // Its name, its version and the number of colours come first.
        list(lines.filter(|line| !is_blank_or_comment(line.0)).skip(3), colour, DECIMAL)?
    } else if text.contains("gradient:") && text.contains("index=") {
        gradient::ultra_fractal(lines)?
    } else if colour(first).is_some() {
        map(lines.map(|line| line.0))
    } else if hexadecimal(first).is_some() {
        list(lines, hexadecimal, "a colour as six hexadecimal digits, such as 1f8a5b")?
    } else if let Some((_, number)) = lines.find(|line| !is_blank_or_comment(line.0)) {
        return Err(at(number, &format!("a colour; {FORMATS}")));
    } else {
        Vec::new()
    };
    if colours.is_empty() { Err(Error::invalid("the palette has no colours")) } else { Ok(colours) }
}

const DECIMAL: &str = "red, green and blue as whole numbers from 0 to 255";

fn at(line: usize, expected: &str) -> Error {
    Error::invalid(format!("line {line}: expected {expected}"))
}

fn is_blank_or_comment(line: &str) -> bool {
    line.is_empty() || line.starts_with(['#', ';']) && hexadecimal(line).is_none()
}

/// The colour on each line that is not blank or a comment.
fn list<'a>(
    lines: impl Iterator<Item = (&'a str, usize)>,
    read: fn(&str) -> Option<Rgb>,
    expected: &str,
) -> Result<Vec<Rgb>> {
    let colour = |(line, number)| match read(line) {
        None if line.is_empty() || line.starts_with(['#', ';']) => None,
        colour => Some(colour.ok_or_else(|| at(number, expected))),
    };
    lines.filter_map(colour).collect()
}

/// A line without a colour repeats the last, so that later ones keep their indices as in Fractint.
fn map<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<Rgb> {
    let mut last = None;
    let colours = lines.filter_map(|line| {
        last = colour(line).or(last);
        last
    });
    colours.take(MAP_LENGTH).collect()
}

/// The `rrggbb`, `#rrggbb` or `0xrrggbb` that starts `line`. Paint.NET puts an opacity in front,
/// and CSS, which has the `#`, puts it behind.
fn hexadecimal(line: &str) -> Option<Rgb> {
    let word = line.split(|c: char| c.is_whitespace() || ",;".contains(c)).next()?;
    let digits = word.strip_prefix('#').or(word.strip_prefix("0x")).unwrap_or(word);
    let value = u32::from_str_radix(digits, 16).ok()?;
    match digits.len() {
        8 if word.starts_with('#') => Some(hex(value >> 8)),
        6 | 8 => Some(hex(value)),
        _ => None,
    }
}

/// The three numbers that start `line`, modulo 256. A comment may touch the last.
fn colour(line: &str) -> Option<Rgb> {
    let mut words = line.split(|c: char| c.is_whitespace() || c == ',').filter(|w| !w.is_empty());
    let [red, green, blue] = [words.next()?, words.next()?, words.next()?];
    let blue = blue.split(|c: char| !c.is_ascii_digit()).next()?;
    let channel = |word: &str| word.parse::<u32>().ok().map(|value| (value % 256) as u8);
    Some([channel(red)?, channel(green)?, channel(blue)?])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_map_keeps_each_colour_at_its_line() {
        let colours = parse("0 0 0 by 3 authors\n\t1\t2\t3;x\n\n260 5 6\n\n").unwrap();
        assert_eq!(colours, [[0, 0, 0], [1, 2, 3], [1, 2, 3], [4, 5, 6]]);
        assert_eq!(parse(&"1 1 1\n".repeat(260)).unwrap().len(), 256);
    }

    #[test]
    fn a_gimp_palette_has_a_header_and_comments() {
        let text = "GIMP Palette\nName: 1 2 3\nColumns: 2\n#\n 10  20  30\tMoss\n\n# x\n255 0 7";
        assert_eq!(parse(text).unwrap(), [[10, 20, 30], [255, 0, 7]]);
    }

    #[test]
    fn lists_of_other_programs_give_the_same_colours() {
        for text in [
            "JASC-PAL\n0100\n2\n16 32 48\n255 0 7\n",
            "102030\nFF0007\n",
            "# dusk\n#102030\n\n#ff0007ff red",
            "; paint.net\nFF102030\nFFFF0007",
        ] {
            assert_eq!(parse(text).unwrap(), [[16, 32, 48], [255, 0, 7]], "{text}");
        }
    }

    #[test]
    fn other_text_is_refused_in_its_own_terms() {
        for (text, expected) in [
            ("GIMP Palette\n1 2 3\n4 5", "line 3: expected red, green and blue"),
            ("102030\n12345", "line 2: expected a colour as six hex"),
            ("GIMP Gradient\n1\n0 0.5 1", "line 3: expected a segment"),
            ("a {\ngradient:\nindex=0 color=red\n}", "line 3: expected `index"),
            ("Dear reader", "line 1: expected a colour; a palette is a Fractint .map"),
            ("\n", "the palette has no colours"),
        ] {
            let message = parse(text).unwrap_err().to_string();
            assert!(message.starts_with(expected), "{message}");
        }
    }
}
