//! Trees that fill an outline. The scene holds the outline itself, and needs no other file.

use glam::DVec2;
use kurbo::BezPath;
use serde::{Deserialize, Serialize};

use super::grow::{Grow, Settings};
use crate::error::{Error, Result};
use crate::families::window::{self, MAX_DEPTH, Shape};
use crate::scene::outline::{Outline, Page};
use crate::scene::parameters::{Setting, number_in, to_text};
use crate::scene::{Branching, Depth, Layer, Layers, Model, Parameter};
use crate::tree::Bounds;

impl Settings for Window {
    const SETTINGS: &'static [Setting<Self>] = &[
        Setting {
            parameter: Parameter {
                name: "stem",
                value: "X,Y",
                help: "Where a window tree starts, in the SVG's viewBox units; it snaps to the outline",
                ..Parameter::FAMILY
            },
            read: |s| s.stem.map(|stem| stem.map(to_text).join(",")),
            write: |s, text| point(text).map(|stem| s.stem = stem),
        },
        Setting {
            parameter: Parameter {
                name: "min-area",
                value: "AREA",
                help: "The least area that a window tree's twig feeds, in square viewBox units",
                ..Parameter::FAMILY
            },
            read: |s| s.min_area.map(to_text),
            write: |s, text| {
                number_in(text, 0.0..=1e300).map(|area| s.min_area = (area > 0.0).then_some(area))
            },
        },
        Setting {
            parameter: Parameter {
                name: "frame",
                value: "FACTOR",
                help: "The width of a window's frame over the trunk's; 0 leaves the frame out",
                range: Some(0.0..=2.0),
                ..Parameter::FAMILY
            },
            read: |s| Some(to_text(s.frame.unwrap_or(FRAME))),
            write: |s, text| number_in(text, 0.0..=100.0).map(|frame| s.frame = Some(frame)),
        },
    ];
}

/// The frame's width over the trunk's, unless the scene gives one. Less would leave the trunk's
/// round foot standing out.
const FRAME: f64 = 1.0;

/// An outline, as a polygon with y up or as an SVG path with y down. The stem and the page are in
/// the same coordinates as the outline.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Window {
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub polygon: Vec<[f64; 2]>,
    /// Polygons that are taken out of `polygon`, whichever way they run.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub holes: Vec<Vec<[f64; 2]>>,
    /// An SVG path's `d`.
    pub path: Option<String>,
    pub fill_rule: Option<FillRule>,
    /// Without one, the tree starts at the bottom centre.
    pub stem: Option<[f64; 2]>,
    pub min_area: Option<f64>,
    pub frame: Option<f64>,
    /// The page of a vector file: its least x and y, its width and its height.
    pub page: Option<[f64; 4]>,
    /// The printed length of one unit, in millimetres.
    pub unit_mm: Option<f64>,
    /// The pixels to the inch that `unit_mm` rests on, if the outline's file had no real length.
    pub dpi: Option<f64>,
}

/// Which points an outline that crosses itself encloses, as in SVG.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FillRule {
    NonZero,
    EvenOdd,
}

impl Window {
    /// What the outline encloses, in world units.
    pub fn shape(&self) -> Result<Shape> {
        let even_odd = self.fill_rule == Some(FillRule::EvenOdd);
        let ring = |ring: &Vec<[f64; 2]>| ring.iter().copied().map(DVec2::from).collect();
        match &self.path {
            None if !self.polygon.is_empty() => {
                let holes: Vec<_> = self.holes.iter().map(ring).collect();
                Shape::new(&[ring(&self.polygon)], even_odd)?.without(&holes)
            }
            Some(path) if self.polygon.is_empty() && self.holes.is_empty() => {
                let path = BezPath::from_svg(path)
                    .map_err(|error| Error::invalid(format!("the window's `path`: {error}")))?;
                Shape::of_path(&path, even_odd)
            }
            _ => Err(Error::invalid(
                "a window needs either a `polygon`, with any `holes`, or a `path`",
            )),
        }
    }

    /// Carries a point from the outline's coordinates to the world's, or back.
    pub fn flip(&self, point: DVec2) -> DVec2 {
        if self.path.is_some() { DVec2::new(point.x, -point.y) } else { point }
    }

    /// Where the tree starts on `shape`, which is this window's, in world units.
    pub fn stem_on(&self, shape: &Shape) -> DVec2 {
        self.stem.map_or_else(|| shape.foot(), |stem| shape.snap(self.flip(stem.into())))
    }

    /// The page, if the outline has a physical size. Without `page` it is `bounds` and a margin.
    pub fn page(&self, bounds: Bounds) -> Option<Page> {
        let given = |[x, y, width, height]: [f64; 4]| {
            Bounds::around(
                [DVec2::new(x, y), DVec2::new(x + width, y + height)].map(|p| self.flip(p)),
            )
        };
        let bounds = self.page.map_or(bounds.grown(0.05 * bounds.size().max_element()), given);
        Some(Page { bounds, mm_per_unit: self.unit_mm?, dpi: self.dpi })
    }

    fn check(&self) -> Result<()> {
        let sides = self.page.map_or([1.0; 2], |[.., width, height]| [width, height]);
        let sizes = [
            ("min-area", self.min_area),
            ("unit-mm", self.unit_mm),
            ("dpi", self.dpi),
            ("page", Some(sides[0].min(sides[1]))),
        ];
        let numbers = self.stem.iter().flatten().chain(self.page.iter().flatten());
        if let Some((key, _)) = sizes
            .iter()
            .find(|(_, size)| size.is_some_and(|size| !(size > 0.0 && size.is_finite())))
        {
            Err(Error::invalid(format!("the window's `{key}` must have a size above 0")))
        } else if !numbers.into_iter().all(|number| number.abs() < 1e15) {
            Err(Error::invalid("the window's `stem` and `page` must be numbers below 1e15"))
        } else if !(0.0..=100.0).contains(&self.frame.unwrap_or(FRAME)) {
            Err(Error::invalid("the window's `frame` must be from 0 to 100"))
        } else {
            Ok(())
        }
    }

    /// The lesser of the scene's depth and the one at which twigs feed the least area.
    fn depth(&self, branching: &Branching, shape: &Shape) -> Result<f64> {
        let by_area =
            self.min_area.map(|least| ((shape.area() / least).log2() + 1e-6).floor().max(0.0));
        let depth = match (branching.depth, by_area) {
            (Depth::Finite(depth), _) => by_area.map_or(depth, |most| depth.min(most)),
            (_, Some(depth)) => depth,
            (Depth::Auto, None) => {
                if branching.smooth > 0.0 {
                    8.0
                } else {
                    10.0
                }
            }
            (Depth::Infinite, None) => f64::INFINITY,
        };
        if depth <= MAX_DEPTH.into() {
            Ok(depth)
        } else {
            Err(Error::invalid(format!(
                "a window tree stores every branch, so its depth is at most {MAX_DEPTH}, not {depth}; \
                 give a lower --depth, or a --min-area of {:.2e} or more",
                1.01 * shape.area() / f64::from(MAX_DEPTH).exp2()
            )))
        }
    }
}

impl Grow for Window {
    fn noun(&self) -> &'static str {
        "a window tree"
    }

    fn keeps_its_bounds(&self) -> bool {
        true
    }

    fn model(&self, branching: &Branching) -> Result<Model> {
        self.check()?;
        let shape = self.shape()?;
        let depth = self.depth(branching, &shape)?;
        let branches =
            window::grow(&shape, self.stem_on(&shape), depth.ceil() as u32, branching.smooth > 0.0);
        if branches.is_empty() {
            return Err(Error::invalid("the outline is too thin to hold a tree"));
        }
        let rules = window::rules(&branches, branching.alpha, depth + 1.0 - depth.ceil());
        let mut model = Model::new(rules, Depth::Auto)?;
        model.depth = Some(depth);
        model.bounds = shape.bounds();
        model.width = (0.06 * shape.area().sqrt()).min(0.25 * shape.thickness());
        model.layers = Layers::of(&[Layer::Branches]);
        model.frame_width = self.frame.unwrap_or(FRAME);
        model.frame = frame(&shape, model.width * model.frame_width);
        if shape.pieces.len() > 1 {
            let count = shape.pieces.len();
            model
                .notes
                .push(format!("the outline has {count} separate parts, and each gets a tree"));
        }
        let stem = self.stem_on(&shape);
        let page = self.page(model.bounds);
        let divisions = branches.into_iter().filter_map(|branch| Some(*branch.division?)).collect();
        model.outline =
            Some(Outline { shape, stem, page, divisions, axes: self.flip(DVec2::ONE) }.into());
        Ok(model)
    }
}

/// The centre lines of a frame that is `width` wide. They follow the boundary, but stand back from
/// a hole that the frame would all but close.
fn frame(shape: &Shape, width: f64) -> Vec<Vec<DVec2>> {
    let around = |hole: &Vec<DVec2>| {
        let inside = Shape::enclosed(std::slice::from_ref(hole), false);
        let excess = 0.5 * (width - inside.thickness());
        let wider = (excess > 0.0).then(|| inside.offset(excess));
        wider.and_then(|wider| wider.rings().next().cloned()).unwrap_or_else(|| hole.clone())
    };
    let pieces = shape.pieces.iter().filter(|_| width > 0.0);
    pieces
        .flat_map(|piece| piece[..1].iter().cloned().chain(piece[1..].iter().map(around)))
        .collect()
}

fn point(text: &str) -> Result<Option<[f64; 2]>> {
    let coordinate = |text| number_in(text, -1e14..=1e14);
    match text.split(',').collect::<Vec<_>>()[..] {
        ["auto"] => Ok(None),
        [x, y] => Ok(Some([coordinate(x)?, coordinate(y)?])),
        _ => Err(Error::invalid(format!("`{text}` is not a point; write X,Y, such as 50,100"))),
    }
}
