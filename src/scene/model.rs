//! The tree of a scene, and the model that it compiles to.

use std::sync::Arc;

use glam::DVec2;

use super::family::Family;
use super::layers::{Layer, Layers};
use crate::error::{Error, Result};
use crate::theory::contact;
use crate::tree::precise::Exact;
use crate::tree::{Binary, Bounds, Rules};

/// All that decides a tree's shape. While it stays equal, its [`Model`] can be kept.
#[derive(Clone, Debug, PartialEq)]
pub struct Tree {
    pub family: Family,
    /// The left and right turns, in degrees.
    pub theta: [f64; 2],
    pub ratio: [Ratio; 2],
    pub shift: f64,
    pub trunk: f64,
    pub depth: Depth,
    /// The exponent of the diameter law.
    pub alpha: f64,
    /// From 0 for the discrete tree to 1 for its smooth form.
    pub smooth: f64,
}

/// A child's length over its parent's.
#[derive(Clone, Debug, PartialEq)]
pub enum Ratio {
    /// Whatever makes the tips just touch.
    Contact,
    /// A number, with the text that it came from: a deep zoom evaluates that more precisely.
    Given { value: f64, text: String },
}

/// How many times a tree branches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Depth {
    /// The family chooses: infinite where the tree has a limit.
    Auto,
    Infinite,
    /// A fraction grows the last level part of the way.
    Finite(f64),
}

impl Default for Tree {
    fn default() -> Self {
        Self {
            family: Family::default(),
            theta: [60.0; 2],
            ratio: [Ratio::Contact, Ratio::Contact],
            shift: 1.0,
            trunk: 1.0,
            depth: Depth::Auto,
            alpha: 2.0,
            smooth: 0.0,
        }
    }
}

impl Tree {
    /// Compiles the tree. This can take a second, for a window tree or an unsolved contact ratio.
    pub fn model(&self) -> Result<Model> {
        self.family.get().model(self)
    }

    /// The straight tree with these angles, ratios, shift and trunk.
    pub fn binary(&self) -> Result<Binary> {
        let ratio = |side: usize| match &self.ratio[side] {
            Ratio::Contact => contact::ratio_for(self.theta, self.shift),
            Ratio::Given { value, .. } => Ok(*value),
        };
        let ratio = [ratio(0)?, ratio(1)?];
        Ok(Binary { theta: self.theta, ratio, shift: self.shift, trunk: self.trunk })
    }

    /// `rules` with curves for branches, as far as the scene asks for that.
    pub fn smoothed(&self, rules: Rules) -> Rules {
        if self.smooth > 0.0 { rules.smoothed(self.smooth) } else { rules }
    }
}

/// A compiled tree. A family makes one with [`Model::new`], then sets what it knows better.
#[derive(Clone, Debug)]
pub struct Model {
    /// The table that is drawn.
    pub rules: Arc<Rules>,
    /// How a deep zoom recomputes the table's maps.
    pub exact: Exact,
    /// The box that the camera fits, in world units.
    pub bounds: Bounds,
    /// The trunk's width when the user gives none, in world units at the fitted view.
    pub width: f64,
    /// That width is divided by the magnification to this power: 1 keeps its size on screen.
    /// It is `None` where the power differs from place to place.
    pub thinning: Option<f64>,
    /// The layers shown when the user picks none.
    pub layers: Layers,
    /// The straight binary tree whose tips are a similar copy of this tree's, if there is one.
    pub binary: Option<Binary>,
    /// The infinite table, if `rules` is that or a part of it.
    pub limit: Option<Arc<Rules>>,
    /// Closed outlines in world units, drawn with the branches: a window's frame.
    pub frame: Vec<Vec<DVec2>>,
    /// The frame's width over the trunk's.
    pub frame_width: f64,
    /// The finite depth in effect, which the family may have chosen.
    pub depth: Option<f64>,
    /// The magnification past which a tree that is not self-similar is no longer exact.
    pub zoom_limit: Option<f64>,
    /// What the user should be told about this tree.
    pub notes: Vec<String>,
}

impl Model {
    /// The model of `rules`, cut off at `depth` if that is finite.
    pub fn new(rules: Rules, depth: Depth) -> Result<Self> {
        let whole = Arc::new(rules);
        let limit = (!whole.is_finite()).then(|| whole.clone());
        let rules = match depth {
            Depth::Finite(depth) => Arc::new(whole.to_depth(depth)),
            Depth::Auto | Depth::Infinite => whole,
        };
        // The GPU holds a branch's size in the picture as an f32.
        if !rules.discs().iter().all(|disc| disc.radius < 1e30) {
            return Err(Error::invalid(match rules.is_finite() {
                true => "the tree outgrows its trunk 1e30 times; lower the depth or the ratio",
                false => {
                    "the tree is unbounded, or shrinks too slowly to have a limit that can be drawn; give a finite depth"
                }
            }));
        }
        let children = || rules.kinds.iter().flat_map(|kind| &kind.children);
        let ratio = children().map(|child| child.ratio()).fold(0.0, f64::max);
        let bounds = rules.bounds((1e-7 / (1.0 - ratio.min(1.0)).powi(2)).min(1e-3));

        let trunk =
            rules.kinds[0].generator.length() * crate::tree::rules::stretch(rules.root.matrix2);
        let height = bounds.size().y.max(0.5 * bounds.size().x);
        let width = (0.024 * height).min(if trunk > 0.0 { 0.12 * trunk } else { f64::INFINITY });
        // Where widths shrink more slowly than lengths, a zoom would end inside solid wood.
        let thinning = limit.as_deref().map_or(Some(0.0), thinning);
        Ok(Self {
            exact: Exact::default(),
            bounds,
            width,
            thinning,
            layers: Layers::of(&[Layer::Branches, Layer::Density]),
            binary: None,
            limit,
            frame: Vec::new(),
            frame_width: 1.0,
            zoom_limit: None,
            depth: if let Depth::Finite(depth) = depth { Some(depth) } else { None },
            notes: Vec::new(),
            rules,
        })
    }
}

/// [`Model::thinning`] for an infinite table.
fn thinning(rules: &Rules) -> Option<f64> {
    let children = rules.kinds.iter().flat_map(|kind| &kind.children);
    let powers: Vec<f64> = children.map(|child| thinning_of(child.ratio(), child.width)).collect();
    let first = powers.first().copied().unwrap_or(0.0);
    powers.iter().all(|power| (power - first).abs() < 1e-9).then_some(first)
}

/// [`Model::thinning`] along a way down that scales lengths by `ratio` and widths by `narrowing`.
pub(super) fn thinning_of(ratio: f64, narrowing: f64) -> f64 {
    match ratio {
        f64::MIN_POSITIVE..1.0 => (1.0 - narrowing.ln() / ratio.ln()).clamp(0.0, 1.0),
        _ => 0.0,
    }
}
