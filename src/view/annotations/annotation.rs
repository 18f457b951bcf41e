//! One flat shape over the picture.

use kurbo::{BezPath, Shape};

use crate::scene::Style;
use crate::scene::palette::Rgb;

/// One shape over the picture.
#[derive(Clone, Debug, PartialEq)]
pub struct Annotation {
    pub path: BezPath,
    /// sRGB and straight alpha.
    pub colour: [u8; 4],
    /// The width of a round pen that follows the path. Without one it is filled.
    pub pen: Option<f64>,
    /// Whether it is a backdrop that dims the tree behind later annotations.
    pub is_backing: bool,
    /// Whether it belongs to the `labels` layer.
    pub is_label: bool,
}

impl Annotation {
    pub fn new(shape: &impl Shape, [red, green, blue]: Rgb, pen: Option<f64>) -> Self {
        let colour = [red, green, blue, u8::MAX];
        Self { path: shape.to_path(0.02), colour, pen, is_backing: false, is_label: false }
    }

    /// `shape` in the translucent background colour, so that text over it can be read.
    pub fn backing(shape: &impl Shape, style: &Style) -> Self {
        let [red, green, blue, alpha] = style.background;
        let colour = [red, green, blue, (0.86 * f64::from(alpha)) as u8];
        Self { colour, is_backing: true, ..Self::new(shape, [0; 3], None) }
    }
}
