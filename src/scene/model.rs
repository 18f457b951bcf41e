//! The model: a compiled tree, with all that the rest of the program may ask about it.

use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DVec2, DVec3};

use super::branching::Depth;
use super::close_up::CloseUp;
use super::layers::{Layer, Layers};
use super::palette::Numbering;
use super::space::SpaceModel;
use crate::error::{Error, Result};
use crate::theory::tips;
use crate::tree::precise::Exact;
use crate::tree::window::Shape;
use crate::tree::{Address, Affine, Binary, Bounds, Disc, Generator, Kind, Rules};

/// A compiled tree. A family makes one with [`Model::new`] or [`Model::in_space`], then sets what
/// it knows better.
#[derive(Clone, Debug)]
pub struct Model {
    /// The tree, if it is in space. The planar table is then empty.
    pub space: Option<Arc<SpaceModel>>,
    /// The table that is drawn.
    pub rules: Arc<Rules>,
    /// The disc of each of its kinds.
    pub discs: Arc<[Disc]>,
    /// How a deep zoom recomputes the table's maps.
    pub exact: Exact,
    /// The box that the camera fits, in world units. In space it holds the tree from every side.
    pub bounds: Bounds,
    /// The trunk's width when the user gives none, in world units at the fitted view.
    pub width: f64,
    /// The layers shown when the user picks none.
    pub layers: Layers,
    /// The straight binary tree whose tips are a similar copy of this tree's, if there is one.
    pub binary: Option<Binary>,
    /// The infinite table, if `rules` is that or a part of it.
    pub limit: Option<Arc<Rules>>,
    /// Closed outlines in world units, drawn with the branches: a window's frame.
    pub frame: Vec<Vec<DVec2>>,
    /// The outline that the tree fills, if it has one.
    pub outline: Option<Arc<Outline>>,
    /// Whether one more level can multiply the tree's size, so that no camera could glide after it.
    pub grows_in_jumps: bool,
    /// The frame's width over the trunk's.
    pub frame_width: f64,
    /// The finite depth in effect, which the family may have chosen.
    pub depth: Option<f64>,
    /// The magnification past which a tree that is not self-similar is no longer exact.
    pub zoom_limit: Option<f64>,
    /// What its kinds' numbered colours stand for.
    pub numbering: Numbering,
    /// What the user should be told about this tree.
    pub notes: Vec<String>,
    /// Made at the first zoom: one with widths of its own, and one that keeps the tree's.
    pub(super) close_ups: Arc<[OnceLock<CloseUp>; 2]>,
    /// Made when a planar tree is first seen in space, or why it cannot be.
    lifted: Arc<OnceLock<std::result::Result<Arc<SpaceModel>, String>>>,
}

/// An outline that a tree fills, in world units.
#[derive(Debug)]
pub struct Outline {
    pub shape: Shape,
    /// Where the tree starts.
    pub stem: DVec2,
    /// The page, if the outline has a physical size.
    pub page: Option<Page>,
    /// Multiplies a point of the world to give the outline's own coordinates, whose y may point down.
    pub axes: DVec2,
}

/// The sheet on which a window prints at its true size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Page {
    /// In world units.
    pub bounds: Bounds,
    pub mm_per_unit: f64,
    /// The pixels to the inch that its size rests on, unless the outline had a real length.
    pub dpi: Option<f64>,
}

pub const MM_PER_INCH: f64 = 25.4;
/// The pixels in an inch on the web, and in most drawing programs.
pub const CSS_DPI: f64 = 96.0;
pub const ILLUSTRATOR_DPI: f64 = 72.0;
pub const OLD_INKSCAPE_DPI: f64 = 90.0;

impl Page {
    /// What to say of a size that rests on a convention.
    pub fn note(&self) -> Option<String> {
        let dpi = self.dpi?;
        let whose = match dpi {
            ILLUSTRATOR_DPI => ", as in Illustrator",
            OLD_INKSCAPE_DPI => ", as in Inkscape before 0.92",
            _ => "",
        };
        Some(format!("the outline is measured in pixels, and {dpi} are taken for an inch{whose}"))
    }
}

/// A table cut off at a depth, with the infinite one that it is a part of, and its kinds' discs.
type Cut<M> = (Arc<Rules<M>>, Option<Arc<Rules<M>>>, Arc<[Disc<<M as Affine>::Vector>]>);

fn cut<M: Affine>(rules: Rules<M>, depth: Depth) -> Result<Cut<M>> {
    let whole = Arc::new(rules);
    let limit = (!whole.is_finite()).then(|| whole.clone());
    let rules = match depth {
        Depth::Finite(depth) => Arc::new(whole.to_depth(depth)),
        Depth::Auto | Depth::Infinite => whole,
    };
    // The GPU holds a branch's size in the picture as an f32.
    let discs: Arc<[_]> = rules.discs().into();
    if !discs.iter().all(|disc| disc.radius < 1e30) {
        return Err(Error::invalid(match rules.is_finite() {
            true => "the tree outgrows its trunk 1e30 times; lower the depth or the ratio",
            false => {
                "the tree is unbounded, or shrinks too slowly to have a limit that can be drawn; give a finite depth"
            }
        }));
    }
    Ok((rules, limit, discs))
}

/// A trunk's width that suits a tree within `bounds`.
fn natural_width<M: Affine>(rules: &Rules<M>, bounds: Bounds) -> f64 {
    let trunk = rules.kinds[0].length() * rules.root.stretch();
    let height = bounds.size().y.max(0.5 * bounds.size().x);
    (0.024 * height).min(if trunk > 0.0 { 0.12 * trunk } else { f64::INFINITY })
}

impl Model {
    /// The model of `rules`, cut off at `depth` if that is finite.
    pub fn new(rules: Rules, depth: Depth) -> Result<Self> {
        let (rules, limit, discs) = cut(rules, depth)?;
        let children = || rules.kinds.iter().flat_map(|kind| &kind.children);
        let ratio = children().map(|child| child.ratio()).fold(0.0, f64::max);
        let bounds = rules.bounds((1e-7 / (1.0 - ratio.min(1.0)).powi(2)).min(1e-3));
        Ok(Self {
            space: None,
            lifted: Arc::default(),
            exact: Exact::default(),
            bounds,
            width: natural_width(&rules, bounds),
            close_ups: Arc::default(),
            layers: Layers::of(&[Layer::Branches, Layer::Density]),
            binary: None,
            limit,
            frame: Vec::new(),
            outline: None,
            grows_in_jumps: false,
            discs,
            frame_width: 1.0,
            zoom_limit: None,
            depth: if let Depth::Finite(depth) = depth { Some(depth) } else { None },
            numbering: Numbering::default(),
            notes: Vec::new(),
            rules,
        })
    }

    /// The same for a table in space.
    pub fn in_space(rules: Rules<DAffine3>, depth: Depth) -> Result<Self> {
        let (rules, limit, discs) = cut(rules, depth)?;
        let space = SpaceModel::new(rules, limit, discs)?;
        let (profile, middle) = (space.profile(0.0), space.middle.truncate());
        let bounds = Bounds { min: profile.min + middle, max: profile.max + middle };
        let empty =
            Rules { kinds: vec![Kind::new(Generator::None, Vec::new())], root: Affine::IDENTITY };
        Ok(Self {
            bounds,
            width: natural_width(&space.rules, bounds),
            depth: if let Depth::Finite(depth) = depth { Some(depth) } else { None },
            space: Some(Arc::new(space)),
            ..Self::new(empty, Depth::Auto)?
        })
    }

    /// Changes what is known of a tree in space.
    pub(super) fn amend(&mut self, change: impl FnOnce(&mut SpaceModel)) {
        self.space.as_mut().map(Arc::make_mut).map(change);
    }

    /// The tree in space, where a planar one lies in z = 0.
    pub(crate) fn spatial(&self) -> Result<Arc<SpaceModel>> {
        let lift = || {
            let rules = Arc::new(self.rules.lifted());
            let limit = self.limit.as_ref().map(|limit| Arc::new(limit.lifted()));
            let discs = rules.discs().into();
            let space = SpaceModel::new(rules, limit, discs).map_err(|error| error.to_string())?;
            Ok(Arc::new(SpaceModel { is_flat: true, ..space }))
        };
        self.space
            .clone()
            .map_or_else(|| self.lifted.get_or_init(lift).clone(), Ok)
            .map_err(Error::invalid)
    }

    /// The letters that the tree's addresses use, in order.
    pub(crate) fn alphabet(&self) -> String {
        self.space
            .as_ref()
            .map_or_else(|| tips::alphabet(self.whole()), |space| tips::alphabet(space.whole()))
    }

    /// The end of the branch, or the tip, that `address` names, in world units.
    pub(crate) fn point(&self, address: &Address) -> Result<DVec3> {
        match &self.space {
            Some(space) => tips::point(space.whole(), address),
            None => Ok(tips::point(self.whole(), address)?.extend(0.0)),
        }
    }

    /// Whether the tree leaves the plane.
    pub(crate) fn is_solid(&self) -> bool {
        self.space.as_ref().is_some_and(|space| !space.is_flat)
    }

    /// The table that addresses are read in.
    pub(crate) fn whole(&self) -> &Rules {
        self.limit.as_ref().unwrap_or(&self.rules)
    }

    /// The table that a zoom draws.
    pub(super) fn close_up(&self, keeps_widths: bool) -> &CloseUp {
        let repeats = self.limit.is_some() || self.zoom_limit.is_some();
        let make = || CloseUp::new(&self.rules, repeats, keeps_widths);
        self.close_ups[usize::from(keeps_widths)].get_or_init(make)
    }
}
