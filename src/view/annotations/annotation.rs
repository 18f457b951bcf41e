//! One flat shape over the picture.

use kurbo::BezPath;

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
}
