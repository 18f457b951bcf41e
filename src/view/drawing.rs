//! A scene resolved for one picture: everything in pixels, from the top left corner with y down.
//!
//! The engine, the vector writers and the window's pointer all start from a [`Drawing`], and none
//! of them needs to know the tree's family or how deep the zoom is.

use std::sync::Arc;

use glam::DVec2;

use super::annotations::Annotation;
use super::figure::Figure;
use super::volume::Volume;
use crate::error::{Error, Result};
use crate::scene::camera::view::View;
use crate::scene::{Camera, Layer, Layers, Look, Model, Scene, Style};
use crate::tree::{Address, Affine, Bounds, Rules, Table};

/// A scene made ready to draw.
#[derive(Clone, Debug)]
pub struct Drawing<S = Subject> {
    pub(crate) size: [u32; 2],
    pub(crate) view: View,
    pub(crate) layers: Layers,
    pub(crate) style: Style,
    pub(crate) subject: S,
    pub(crate) annotations: Vec<Annotation>,
    /// What the user should be told: a layer that does not apply, or a limit that was met.
    pub(crate) notes: Vec<String>,
    pub(crate) origin: Origin,
}

/// The scene that a drawing shows, and the box that its camera fits. Equal ones give the same picture.
pub type Origin = Arc<(Scene, Bounds)>;

/// The tree of a drawing, as it is seen.
#[derive(Clone, Debug)]
#[doc(hidden)]
#[expect(private_interfaces, reason = "it is public only as the default of `Drawing`'s parameter")]
pub enum Subject {
    Plane(Flat),
    Space(Volume),
}

/// A planar tree seen from the front, with all that is drawn over it.
#[derive(Clone, Debug)]
pub(crate) struct Flat {
    pub tree: Figure,
    /// The tree's table with its true shares, where a zoom draws a [`crate::scene::close_up`] of it.
    pub own_rules: Arc<Table>,
    /// The box around the whole tree in pixels, unless the zoom is so deep that `tree` is only a part of it.
    pub extent: Option<Bounds>,
    pub curves: Vec<Curve>,
    pub marks: Vec<Mark>,
    /// Which of the canopy and the hull show what a flood reaches, for want of an exact curve.
    pub flooded: Layers,
    /// The wider views that such a flood starts from, unless the picture holds the whole tree.
    pub surroundings: Option<Arc<Surroundings>>,
}

/// The wider views around a zoom: see [`super::surroundings`].
#[derive(Clone, Debug)]
pub struct Surroundings {
    /// What all the views show. Its own camera is not used.
    pub scene: Scene,
    /// From the view of the whole tree inwards. All that lies beyond the first is outside the tree.
    pub cameras: Vec<Camera>,
    /// Which of the canopy and the hull the picture floods.
    pub(super) flooded: Layers,
}

/// The value of `$then` for the tree of a drawing, which `$figure` names, in the plane or in space.
macro_rules! with_figure {
    ($drawing:expr, $figure:ident => $then:expr) => {
        match &$drawing.subject {
            $crate::view::Subject::Plane($crate::view::drawing::Flat { tree: $figure, .. }) => {
                $then
            }
            $crate::view::Subject::Space(volume) => {
                let $figure = &volume.figure();
                $then
            }
        }
    };
}
pub(crate) use with_figure;

/// A fractal line: the tips of a rule table.
#[derive(Clone, Debug)]
pub struct Curve {
    /// The canopy, the hull or the path.
    pub layer: Layer,
    pub figure: Figure,
    /// The length of line, in steps of one pixel, that a node's share of 1 stands for.
    pub length: f64,
    /// With steps k pixels long, the line takes `length` / k^`dimension` of them.
    pub dimension: f64,
}

/// A line through some points, or a dot at one, with round ends.
#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    pub layer: Layer,
    pub points: Vec<DVec2>,
    pub width: f64,
}

impl Curve {
    /// The tips of `rules` as a line whose size in its own `dimension` is `length` world units.
    pub fn new(
        layer: Layer,
        rules: Rules,
        dimension: f64,
        length: f64,
        view: &View,
    ) -> Result<Self> {
        let figure = Figure::new(Table::new(rules), view, f64::NEG_INFINITY)?;
        let length = length * (figure.ln_share + dimension * view.ln_scale()).exp();
        Ok(Self { layer, figure, length, dimension })
    }
}

impl Drawing {
    /// The tree with its curves and marks, if it is drawn in the plane.
    pub(crate) fn flat(&self) -> Option<&Flat> {
        if let Subject::Plane(flat) = &self.subject { Some(flat) } else { None }
    }

    /// The view volume, if the tree is drawn in space.
    pub(crate) fn volume(&self) -> Option<&Volume> {
        if let Subject::Space(volume) = &self.subject { Some(volume) } else { None }
    }

    /// Width and height, in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// What the user should be told about this picture.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Fails if the scene asks for layers, and none of them applies to its tree.
    pub(crate) fn check_layers(&self) -> Result<()> {
        let is_asked = self.origin.0.layers.is_some_and(|layers| !layers.is_empty());
        if is_asked && self.layers.is_empty() {
            return Err(Error::invalid(format!(
                "there is nothing to draw: {}",
                self.notes.join("; ")
            )));
        }
        Ok(())
    }

    /// The pixel at which `address` lies.
    pub(crate) fn pixel_of(&self, model: &Model, address: &Address) -> Result<DVec2> {
        /// Up to this magnification f64 places a tip well within a pixel.
        const F64_MAGNIFICATION: f64 = 1e6;
        if let Some(volume) = self.volume() {
            return Ok(volume.lens.project(volume.lens.map().place(model.point(address)?)));
        }
        let is_deep = self.view.ln_magnification() >= F64_MAGNIFICATION.ln();
        match model.plane() {
            Some(plane) if is_deep && !model.is_half_grown(address) => {
                self.view.locate(plane.whole(), address)
            }
            _ => Ok(self.view.project(model.point(address)?.truncate())),
        }
    }

    /// The same picture with each tip's true share, for counting them.
    pub(crate) fn with_true_shares(&self) -> Result<Self> {
        let mut drawing = self.clone();
        match &mut drawing.subject {
            Subject::Space(volume) => {
                volume.look = Look::XRay;
                volume.use_own_rules();
            }
            Subject::Plane(flat) => {
                flat.tree = Figure::new(flat.own_rules.clone(), &self.view, f64::NEG_INFINITY)?
            }
        }
        Ok(drawing)
    }
}

impl<S> Drawing<S> {
    /// The same with another form of its subject.
    pub(super) fn map<T>(self, change: impl FnOnce(S) -> T) -> Drawing<T> {
        let Self { size, view, layers, style, subject, annotations, notes, origin } = self;
        Drawing { size, view, layers, style, subject: change(subject), annotations, notes, origin }
    }

    /// Leaves out a `layer` that does not apply, and says what it `needs`.
    pub(super) fn leave_out(&mut self, layer: Layer, needs: &str) {
        self.notes.push(format!("the {} layer does not apply: it needs {needs}", layer.name()));
        self.layers = self.layers.with(layer, false);
    }

    /// The pixels in a mark's unit of length, so that a print looks like the screen.
    pub(super) fn mark_unit(&self) -> f64 {
        (self.picture().size().min_element() / 1080.0).max(0.7 * self.style.resolution)
    }

    /// The whole picture, in its own pixels.
    pub(crate) fn picture(&self) -> Bounds {
        Bounds { min: DVec2::ZERO, max: self.size.map(f64::from).into() }
    }
}
