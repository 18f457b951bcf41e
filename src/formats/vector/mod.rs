//! A page of filled and stroked paths in named groups, written as SVG or PDF.
//!
//! It knows nothing of trees. Groups become layers in both formats.

mod pdf;
mod svg;

use glam::DVec2;
use kurbo::{BezPath, Point};

use crate::error::{Error, Result};

/// One page.
#[derive(Clone, Debug, Default)]
pub struct Document {
    /// The top left corner, in the units of the paths. Their y points down.
    pub origin: DVec2,
    /// In the units of the paths.
    pub size: DVec2,
    /// The length on paper of one such unit.
    pub mm_per_unit: f64,
    /// Coordinates are rounded to the greatest power of ten that is at most this.
    pub resolution: f64,
    pub description: String,
    /// From the bottom up.
    pub groups: Vec<Group>,
}

/// A layer.
#[derive(Clone, Debug, Default)]
pub struct Group {
    /// Unique in its document.
    pub name: String,
    pub shapes: Vec<Shape>,
}

#[derive(Clone, Debug)]
pub struct Shape {
    pub path: BezPath,
    /// sRGB and straight alpha.
    pub colour: [u8; 4],
    pub paint: Paint,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Paint {
    /// By the non-zero rule, so a hole must wind against its outline.
    Fill,
    /// With round caps and joins.
    Stroke { width: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Svg,
    Pdf,
}

impl Format {
    /// Refuses a page that the format cannot hold.
    pub fn check_size(self, mm: DVec2) -> Result<()> {
        /// The 200 inches that PDF readers accept.
        const MAX_PDF_MM: f64 = 5080.0;
        if self == Self::Pdf && mm.max_element() > MAX_PDF_MM {
            return Err(Error::invalid(format!(
                "a page of {:.0} × {:.0} mm passes PDF's limit of {MAX_PDF_MM} mm a side; \
                 choose a smaller page, or SVG",
                mm.x, mm.y
            )));
        }
        Ok(())
    }
}

impl Document {
    /// The bytes of the file.
    pub fn encode(&self, format: Format) -> Result<Vec<u8>> {
        format.check_size(self.size * self.mm_per_unit)?;
        Ok(match format {
            Format::Svg => svg::Svg(self).to_string().into_bytes(),
            Format::Pdf => pdf::encode(self)?,
        })
    }

    /// The digits after the point that a coordinate keeps.
    fn places(&self) -> i32 {
        (-self.resolution.log10() - 1e-9).ceil().clamp(0.0, 12.0) as i32
    }
}

/// `value` to `places` digits after the point, and never −0.
fn rounded(value: f64, places: i32) -> f64 {
    let steps = 10f64.powi(places);
    (value * steps).round() / steps + 0.0
}

pub fn point(point: DVec2) -> Point {
    Point::new(point.x, point.y)
}

/// A path of closed polygons.
pub fn polygons<'a>(outlines: impl IntoIterator<Item = &'a Vec<DVec2>>) -> BezPath {
    let mut path = BezPath::new();
    for (first, rest) in outlines.into_iter().filter_map(|outline| outline.split_first()) {
        path.move_to(point(*first));
        rest.iter().for_each(|&corner| path.line_to(point(corner)));
        path.close_path();
    }
    path
}

#[cfg(test)]
mod tests {
    use resvg::usvg;

    use super::*;

    fn document(name: &str) -> Document {
        let corners = [(10.0, 20.0), (30.004, 20.0), (10.0, 45.5)].map(DVec2::from).to_vec();
        let shape =
            Shape { path: polygons([&corners]), colour: [1, 2, 3, 255], paint: Paint::Fill };
        Document {
            origin: DVec2::new(10.0, 0.0),
            size: DVec2::new(100.0, 50.0),
            mm_per_unit: 25.4 / 96.0,
            resolution: 0.01,
            description: name.into(),
            groups: vec![Group { name: name.into(), shapes: vec![shape] }],
        }
    }

    #[test]
    fn svg_keeps_sizes_and_treats_names_as_text() {
        let bytes = document("a\"><b>&\u{1}").encode(Format::Svg).unwrap();
        let tree = usvg::Tree::from_data(&bytes, &Default::default(), &Default::default()).unwrap();
        assert!((tree.size().width() - 100.0).abs() < 0.01);
        let found = tree.node_by_id("a\"><b>& ").unwrap().abs_bounding_box().unwrap();
        for (edge, expected) in [(found.left(), 0.0), (found.right(), 20.0), (found.bottom(), 45.5)]
        {
            assert!((edge - expected).abs() < 0.01, "{found:?}");
        }
    }

    #[test]
    fn pdf_has_its_size_in_points_and_a_limit() {
        let mut document = document("tree");
        let bytes = document.encode(Format::Pdf).unwrap();
        assert!(String::from_utf8_lossy(&bytes).contains("/MediaBox [0 0 75 37.5]"));
        document.mm_per_unit = 51.0;
        assert!(document.encode(Format::Pdf).unwrap_err().to_string().contains("5080"));
    }
}
