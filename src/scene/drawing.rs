//! A scene resolved for one picture: everything in pixels, from the top left corner with y down.
//!
//! The engine, the vector writers and the window's pointer all start from a [`Drawing`], and none
//! of them needs to know the tree's family or how deep the zoom is.

use std::sync::Arc;

use glam::DVec2;

use super::camera::View;
use super::{Layer, Layers, Model, Scene, Style, overlays, vicinity};
use crate::error::Result;
use crate::tree::precise::Crossing;
use crate::tree::{Bounds, Node, Rules};

/// The space left around a fitted tree, as a part of its longer side.
const MARGIN: f64 = 0.04;

/// Up to this magnification a width that the user gave is exact. Past it the width thins like
/// the default one, because the picture would soon be one solid branch.
const EXACT_WIDTH_MAGNIFICATION: f64 = 1e3;

/// A scene made ready to draw.
#[derive(Clone, Debug)]
pub struct Drawing {
    pub(crate) size: [u32; 2],
    pub(crate) view: View,
    pub(crate) layers: Layers,
    pub(crate) style: Style,
    pub(crate) tree: Figure,
    /// The box around the whole tree, unless the zoom is so deep that `tree` is only a part of it.
    pub(crate) extent: Option<Bounds>,
    pub(crate) curves: Vec<Curve>,
    pub(crate) marks: Vec<Mark>,
    /// Whether the canopy layer shows the tips that a flood reaches, for want of an exact curve.
    pub(crate) flooded_canopy: bool,
    /// What the user should be told: a layer that does not apply, or a limit that was met.
    pub(crate) notes: Vec<String>,
}

/// The part of a rule table's tree that reaches the picture.
#[derive(Clone, Debug)]
pub struct Figure {
    pub rules: Arc<Rules>,
    /// The subtrees that f64 can place: at a shallow zoom, the trunk alone.
    pub starts: Vec<Start>,
    /// The branches that lead to those and cross the picture.
    pub crossings: Vec<Crossing>,
    /// The logarithm of the part of all tips that a node's share of 1 stands for.
    pub ln_share: f64,
}

#[derive(Clone, Debug)]
pub struct Start {
    pub node: Node,
    pub address: Vec<u8>,
}

/// A fractal line: the tips of a rule table.
#[derive(Clone, Debug)]
pub struct Curve {
    /// [`Layer::Canopy`] or [`Layer::Path`].
    pub layer: Layer,
    pub figure: Figure,
    /// The pixels of line that a node's share of 1 stands for.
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

impl Figure {
    /// `rules` as `view` shows it, with a trunk e^`ln_width` pixels wide.
    pub fn new(rules: Arc<Rules>, view: &View, ln_width: f64) -> Result<Self> {
        let anchors = view.anchors(&rules, ln_width - 2f64.ln())?;
        let shares = anchors.subtrees.iter().map(|anchor| anchor.ln_share);
        let ln_share = shares.filter(|share| share.is_finite()).reduce(f64::max).unwrap_or(0.0);
        let starts = (anchors.subtrees.into_iter())
            .map(|anchor| {
                let (width, share) = (ln_width + anchor.ln_width, anchor.ln_share - ln_share);
                let (kind, map) = (anchor.kind, anchor.map);
                let node = Node { kind, map, width: width.exp(), share: share.exp() };
                Start { node, address: anchor.address }
            })
            .collect();
        Ok(Self { rules, starts, crossings: anchors.crossings, ln_share })
    }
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
        let figure = Figure::new(Arc::new(rules), view, f64::NEG_INFINITY)?;
        let length = length * (figure.ln_share + dimension * view.ln_scale()).exp();
        Ok(Self { layer, figure, length, dimension })
    }
}

impl Drawing {
    /// Width and height, in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// What the user should be told about this picture.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

impl Drawing {
    /// The whole picture, in its own pixels.
    pub(crate) fn picture(&self) -> Bounds {
        Bounds { min: DVec2::ZERO, max: self.size.map(f64::from).into() }
    }
}

impl Scene {
    /// Compiles the tree and places it in the picture.
    pub fn drawing(&self) -> Result<Drawing> {
        let model = self.tree.model()?;
        self.drawing_of(&model, model.bounds)
    }

    /// Places `model`, which is this scene's tree. What the camera leaves open frames `bounds`.
    pub(crate) fn drawing_of(&self, model: &Model, bounds: Bounds) -> Result<Drawing> {
        let width = self.style.width.unwrap_or(model.width);
        let bounds = overlays::widened(self, model, bounds);
        let fit = bounds.grown((MARGIN * bounds.size().max_element()).max(0.6 * width));
        let whole = model.limit.as_ref().unwrap_or(&model.rules);
        let view = self.camera.view(whole, &model.exact, fit, self.size)?;

        let exact_up_to = self.style.width.map_or(1.0, |_| EXACT_WIDTH_MAGNIFICATION);
        let layers = self.layers.unwrap_or(model.layers);
        let (size, ln_zoom) = (DVec2::from(self.size.map(f64::from)), view.ln_magnification());
        let thinning = match model.thinning {
            _ if ln_zoom <= exact_up_to.ln() || width == 0.0 => 0.0,
            Some(thinning) => thinning,
            None => vicinity::ln_stoutness(whole, &view, size)?.max(0.0) / ln_zoom,
        };
        let thinned = thinning * (ln_zoom - exact_up_to.ln());
        let ln_width = width.ln() + view.ln_scale() - thinned;
        let frame =
            model.frame.iter().filter(|_| layers.has(Layer::Branches)).map(|outline| Mark {
                layer: Layer::Branches,
                points: outline.iter().chain(outline.first()).map(|&p| view.project(p)).collect(),
                width: model.frame_width * ln_width.exp(),
            });
        let tree = Figure::new(model.rules.clone(), &view, ln_width)?;
        let is_whole = matches!(&tree.starts[..], [start] if start.address.is_empty());
        let (corners, margin) = ([model.bounds.min, model.bounds.max], 0.5 * ln_width.exp() + 2.0);
        let mut drawing = Drawing {
            size: self.size,
            layers,
            style: self.style.clone(),
            extent: is_whole
                .then(|| Bounds::around(corners.map(|p| view.project(p))).grown(margin)),
            tree,
            curves: Vec::new(),
            marks: frame.collect(),
            flooded_canopy: false,
            notes: model.notes.clone(),
            view,
        };
        if self.style.width.is_some() && thinned > 0.0 {
            drawing.notes.push("past 1000× the branches are drawn thinner than their width".into());
        }
        if let Some(limit) = model.zoom_limit.filter(|l| drawing.view.ln_magnification() > l.ln()) {
            let note = format!("this tree is not self-similar, and is exact only to {limit:.0}×");
            drawing.notes.push(note);
        }
        let crossings = if layers.has(Layer::Branches) { &drawing.tree.crossings[..] } else { &[] };
        drawing.notes.extend(drawing.view.notes(whole, crossings));
        overlays::add(self, model, &mut drawing)?;
        if !self.camera.is_fitted() && drawing.is_blank() {
            drawing.notes.push("no part of the tree is in view".into());
        }
        Ok(drawing)
    }
}
