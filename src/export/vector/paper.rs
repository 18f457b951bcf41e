//! The size of the page.

use std::str::FromStr;

use glam::DVec2;

use crate::error::{Error, Result};

/// Sheets by name, upright, in millimetres.
const SHEETS: [(&str, [f64; 2]); 10] = [
    ("a0", [841.0, 1189.0]),
    ("a1", [594.0, 841.0]),
    ("a2", [420.0, 594.0]),
    ("a3", [297.0, 420.0]),
    ("a4", [210.0, 297.0]),
    ("a5", [148.0, 210.0]),
    ("a6", [105.0, 148.0]),
    ("letter", [215.9, 279.4]),
    ("legal", [215.9, 355.6]),
    ("tabloid", [279.4, 431.8]),
];

/// The shortest and the longest side, in millimetres.
const SIDES: [f64; 2] = [1.0, 100_000.0];

/// A page's size in millimetres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Paper {
    width: f64,
    /// Without one, the page has the picture's proportions.
    height: Option<f64>,
}

impl Paper {
    /// Whether it has a shape of its own, and not the picture's.
    #[cfg(cli)]
    pub(crate) fn has_height(&self) -> bool {
        self.height.is_some()
    }

    /// The size for a picture of `pixels`.
    pub fn size(&self, pixels: DVec2) -> DVec2 {
        DVec2::new(self.width, self.height.unwrap_or(self.width * pixels.y / pixels.x))
    }
}

impl FromStr for Paper {
    type Err = Error;

    /// Reads `200`, `210x297mm`, `a4` or `a4-landscape`.
    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim().to_lowercase();
        let turned = text.strip_suffix("-landscape");
        if let Some(&(_, [short, long])) = SHEETS.iter().find(|s| s.0 == turned.unwrap_or(&text)) {
            let (width, height) = if turned.is_some() { (long, short) } else { (short, long) };
            return Ok(Self { width, height: Some(height) });
        }
        let [least, most] = SIDES;
        let side = |side: &str| {
            let mm = side.trim().trim_end_matches("mm").trim().parse().ok();
            mm.filter(|mm| (least..=most).contains(mm)).ok_or_else(|| {
                Error::invalid(format!(
                    "paper is a width such as `200` or a size such as `210x297`, from {least} to \
                     {most} mm, or one of a0 to a6, letter, legal and tabloid, which may end in \
                     `-landscape`"
                ))
            })
        };
        Ok(match text.split_once(['x', '×']) {
            Some((width, height)) => Self { width: side(width)?, height: Some(side(height)?) },
            None => Self { width: side(&text)?, height: None },
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_widths_sizes_and_names() {
        let size = |text: &str| text.parse::<Paper>().map(|p| p.size(DVec2::new(4.0, 3.0)).into());
        for (text, mm) in
            [("200", [200.0, 150.0]), ("90 × 50mm", [90.0, 50.0]), ("A4-landscape", [297.0, 210.0])]
        {
            assert_eq!(size(text).ok(), Some(mm));
        }
        for text in ["0", "nan", "-5x5", "1e9", "a9", "5x", "5x5x5"] {
            assert!(size(text).is_err(), "{text}");
        }
    }
}
