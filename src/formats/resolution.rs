//! What a pixel measures on paper, by the conventions of drawing programs.

pub const MM_PER_INCH: f64 = 25.4;

/// The pixels in an inch on the web, and in most drawing programs.
pub const CSS_DPI: f64 = 96.0;
pub const ILLUSTRATOR_DPI: f64 = 72.0;
pub const OLD_INKSCAPE_DPI: f64 = 90.0;

/// The note that tells the user that a size assumes `dpi` pixels per inch.
pub fn note(dpi: f64) -> String {
    let whose = match dpi {
        ILLUSTRATOR_DPI => ", as in Illustrator",
        OLD_INKSCAPE_DPI => ", as in Inkscape before 0.92",
        _ => "",
    };
    format!("the outline is measured in pixels, and {dpi} are taken for an inch{whose}")
}
