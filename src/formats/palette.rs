//! Palette files: Fractint's `.map` and GIMP's `.gpl`.
//!
//! Both have a colour on each line, as red, green and blue from 0 to 255 with any text after them.
//! A GIMP palette starts with a header and may have comments. In a map, a line's place is its index.

use std::path::Path;

use super::text;
use crate::error::{Error, Result};

/// Fractint reads no more lines than this.
const MAP_LENGTH: usize = 256;

/// The colours in the file at `path`, whose format is told by its first line.
pub fn read(path: &Path) -> Result<Vec<[u8; 3]>> {
    parse(&text::read(path)?).map_err(|error| Error::file(path, error))
}

fn parse(text: &str) -> Result<Vec<[u8; 3]>> {
    let text = text.trim_end();
    let gimp = text.trim_start().to_lowercase().starts_with("gimp palette");
    let mut colours = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        let remark = line.trim_start().chars().next().is_none_or(|c| "#;".contains(c));
        let heading =
            gimp && colours.is_empty() && line.trim_start().starts_with(char::is_alphabetic);
        match (colour(line), colours.last()) {
            _ if !gimp && colours.len() == MAP_LENGTH => break,
            (Some(colour), _) => colours.push(colour),
            // A map's later colours keep their indices, as they do in Fractint.
            (None, Some(&previous)) if !gimp => colours.push(previous),
            (None, _) if remark || heading => {}
            (None, _) => {
                let expected = "expected red, green and blue as whole numbers from 0 to 255";
                return Err(Error::invalid(format!("line {number}: {expected}")));
            }
        }
    }
    if colours.is_empty() { Err(Error::invalid("the palette has no colours")) } else { Ok(colours) }
}

/// The three numbers that start `line`, modulo 256. A comment may touch the last.
fn colour(line: &str) -> Option<[u8; 3]> {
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
    fn other_text_is_refused() {
        assert!(parse("GIMP Palette\n1 2 3\n4 5").unwrap_err().to_string().starts_with("line 3"));
        assert!(parse("Dear reader").unwrap_err().to_string().starts_with("line 1"));
        assert!(parse("\n").is_err());
    }
}
