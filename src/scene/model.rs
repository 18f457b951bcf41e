//! The model: a compiled tree, with all that the rest of the program may ask about it.

use std::sync::{Arc, OnceLock};

use glam::{DAffine2, DAffine3, DVec2, DVec3};

use super::branching::Depth;
use super::close_up::{CloseUp, CloseUps};
use super::layers::{Layer, Layers};
use super::outline::Outline;
use super::palette::Numbering;
use super::place::Place;
use super::space_model::SpaceModel;
use crate::error::{Error, Result};
use crate::families::Binary;
use crate::theory::contact::FirstContact;
use crate::theory::tips;
use crate::tree::precise::Exact;
use crate::tree::{Address, Bounds, Generator, Geometry, Kind, Rules, Table, Vector};

/// A compiled tree. A family makes one with [`Model::new`], then sets what it knows better.
#[derive(Clone, Debug)]
pub struct Model {
    pub body: Body,
    /// The box that the camera fits, in world units. In space it holds the tree from every side.
    pub bounds: Bounds,
    /// The trunk's width when the user gives none, in world units at the fitted view.
    pub width: f64,
    /// That width at `--slender 1`, if it differs.
    pub slender_width: Option<f64>,
    /// The same two widths for a picture in light, if they differ there.
    pub lit_widths: Option<[f64; 2]>,
    /// The layers shown when the user picks none.
    pub layers: Layers,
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
    /// Whether it is an attractor with no branches, as that of maps that do not all contract is.
    pub is_only_tips: bool,
    /// Whether its stoutest branches are discs: see [`crate::tree::branch::is_disc`].
    pub has_flat_ends: bool,
    /// What its kinds' numbered colours stand for.
    pub numbering: Numbering,
    /// The place that `contact` names, if it is a tree with angles and ratios.
    pub(crate) contact: Option<FirstContact>,
    /// What the user should be told about this tree.
    pub notes: Vec<String>,
}

/// A tree's tables, and what else only a tree of its dimension has.
#[derive(Clone, Debug)]
pub enum Body {
    Plane(PlaneModel),
    Space(SpaceModel),
}

/// The value of `$then` for a model in the plane and for one in space alike. Both have `rules`,
/// `limit` and `whole()`.
macro_rules! either {
    ($body:expr, $own:ident => $then:expr) => {
        match $body {
            $crate::scene::model::Body::Plane($own) => $then,
            $crate::scene::model::Body::Space($own) => $then,
        }
    };
}
pub(crate) use either;

/// A compiled tree in the plane.
#[derive(Clone, Debug)]
pub struct PlaneModel {
    /// The table that is drawn.
    pub rules: Arc<Table>,
    /// The infinite table, if `rules` is that or a part of it.
    pub limit: Option<Arc<Table>>,
    /// How a deep zoom recomputes the table's maps.
    pub exact: Exact,
    /// The straight binary tree whose tips are a similar copy of this tree's, if there is one.
    pub binary: Option<Binary>,
    close_ups: CloseUps<DAffine2>,
    /// The same tree as one in space, or the error in making it. It is made when first seen from a side.
    lifted: Arc<OnceLock<std::result::Result<SpaceModel, String>>>,
}

/// The maps of a table that a model can be made of.
pub trait Embodied: Geometry {
    /// The body of these tables, and the box that a camera fits.
    fn body(rules: Arc<Table<Self>>, limit: Option<Arc<Table<Self>>>) -> Result<(Body, Bounds)>;
}

impl Embodied for DAffine2 {
    fn body(rules: Arc<Table>, limit: Option<Arc<Table>>) -> Result<(Body, Bounds)> {
        let children = rules.kinds.iter().flat_map(|kind| &kind.children);
        let ratio = children.map(|child| child.ratio()).fold(0.0, f64::max);
        let bounds =
            rules.bounds_about(rules.discs(), (1e-7 / (1.0 - ratio.min(1.0)).powi(2)).min(1e-3));
        let (exact, binary, close_ups, lifted) = Default::default();
        Ok((Body::Plane(PlaneModel { rules, limit, exact, binary, close_ups, lifted }), bounds))
    }
}

impl Embodied for DAffine3 {
    fn body(rules: Arc<Table<Self>>, limit: Option<Arc<Table<Self>>>) -> Result<(Body, Bounds)> {
        let space = SpaceModel::new(rules, limit)?;
        let bounds = space.bounds();
        Ok((Body::Space(space), bounds))
    }
}

impl Model {
    /// The model of `rules`, cut off at `depth` if that is finite.
    pub fn new<M: Embodied>(rules: Rules<M>, depth: Depth) -> Result<Self> {
        let whole = Table::new(rules);
        let limit = (!whole.is_finite()).then(|| whole.clone());
        let depth = if let Depth::Finite(depth) = depth { Some(depth) } else { None };
        let rules = depth.map_or(whole.clone(), |depth| Table::new(whole.to_depth(depth)));
        // The GPU holds a branch's size in the picture as an f32.
        if !rules.discs().iter().all(|disc| disc.radius < 1e30) {
            return Err(Error::invalid(if rules.is_finite() {
                "the tree outgrows its trunk 1e30 times; lower the depth or the ratio"
            } else {
                "the tree is unbounded, or shrinks too slowly to have a limit that can be drawn; give a finite depth"
            }));
        }
        let trunk = rules.kinds[0].length() * rules.root.stretch();
        let (body, bounds) = M::body(rules, limit)?;
        let height = bounds.size().y.max(0.5 * bounds.size().x);
        Ok(Self {
            body,
            bounds,
            width: (0.024 * height).min(if trunk > 0.0 { 0.12 * trunk } else { f64::INFINITY }),
            slender_width: None,
            lit_widths: None,
            layers: Layers::of(&[Layer::Branches, Layer::Density]),
            frame: Vec::new(),
            outline: None,
            grows_in_jumps: false,
            frame_width: 1.0,
            zoom_limit: None,
            depth,
            numbering: Numbering::default(),
            is_only_tips: false,
            has_flat_ends: false,
            contact: None,
            notes: Vec::new(),
        })
    }

    /// The tree, if it was made in the plane.
    pub(crate) fn plane(&self) -> Option<&PlaneModel> {
        if let Body::Plane(plane) = &self.body { Some(plane) } else { None }
    }

    /// The tree, if it was made in space.
    pub(crate) fn space(&self) -> Option<&SpaceModel> {
        if let Body::Space(space) = &self.body { Some(space) } else { None }
    }

    /// The straight binary tree whose tips are a similar copy of this tree's, if there is one.
    pub(crate) fn binary(&self) -> Option<Binary> {
        self.plane()?.binary
    }

    /// Gives a tree that forks by angles its widths in light, which follow from its crown.
    pub(super) fn with_lit_widths(mut self) -> Self {
        /// A round branch looks thinner than a flat one by this factor, as its shaded side is lost.
        const SHADING_LOSS: f64 = 1.7;
        /// A slender trunk's width over the crown's.
        const TRUNK_PER_CROWN: f64 = 0.035;
        let stout = SHADING_LOSS * self.width;
        let slender = (TRUNK_PER_CROWN * self.bounds.size().x).clamp(0.3 * stout, stout);
        self.lit_widths = Some([stout, slender]);
        self
    }

    /// Makes it draw nothing, in the same place.
    pub(super) fn clear(&mut self) {
        either!(&mut self.body, own => {
            let kinds = vec![Kind::new(Generator::None, Vec::new())];
            own.rules = Table::new(Rules { kinds, root: own.rules.root });
        });
    }

    /// The tree in space, where a planar one lies in z = 0.
    pub(crate) fn spatial(&self) -> Result<&SpaceModel> {
        let plane = match &self.body {
            Body::Plane(plane) => plane,
            Body::Space(space) => return Ok(space),
        };
        let lifted = |table: &Arc<Table>| Table::new(table.lifted());
        let lift = || match SpaceModel::new(lifted(&plane.rules), plane.limit.as_ref().map(lifted))
        {
            Ok(space) => Ok(SpaceModel { is_flat: true, ..space }),
            Err(error) => Err(error.to_string()),
        };
        plane.lifted.get_or_init(lift).as_ref().map_err(Error::invalid)
    }

    /// The letters that the tree's addresses use, in order.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub(crate) fn alphabet(&self) -> String {
        either!(&self.body, own => tips::alphabet(own.whole()))
    }

    /// The end of the branch, or the tip, that `address` names, in world units.
    pub(crate) fn point(&self, address: &Address) -> Result<DVec3> {
        let is_drawn = self.is_half_grown(address);
        either!(&self.body, own => tips::point(if is_drawn { &own.rules } else { own.whole() }, address).map(Vector::lifted))
    }

    /// Whether `address` names a branch that has grown only part of the way, and so ends short.
    pub(crate) fn is_half_grown(&self, address: &Address) -> bool {
        let is_last =
            |depth: f64| depth.fract() > 0.0 && address.prefix.len() as f64 == depth.ceil();
        self.has_limit() && !address.is_tip() && self.depth.is_some_and(is_last)
    }

    /// Gives it the place that `contact` names. A deep zoom takes the digits of its ratio from there too.
    pub(super) fn set_contact(&mut self, contact: FirstContact) {
        if let Body::Plane(plane) = &mut self.body
            && contact.is_followed()
        {
            plane.exact = std::mem::take(&mut plane.exact).with_searched(Arc::new(contact.clone()));
        }
        self.contact = Some(contact);
    }

    pub(crate) fn contact(&self) -> Result<&FirstContact> {
        (self.contact.as_ref())
            .ok_or_else(|| Error::invalid("only a tree with angles and ratios has a `contact`"))
    }

    /// Its contact, if it is a planar tree that has just the ratios of that.
    pub(crate) fn reached_contact(&self) -> Option<&FirstContact> {
        let binary = self.binary()?;
        self.contact.as_ref().filter(|contact| contact.holds_in(&binary))
    }

    /// `tip` as a place: `contact` if it only stands for that, whose address has no end.
    pub(crate) fn place_of(&self, tip: &Address) -> Place {
        match &self.contact {
            Some(contact) if contact.is_approximated_by(tip) => Place::Contact,
            _ => Place::Address(tip.clone()),
        }
    }

    /// An address of `place` that is right to the pixel at a magnification of e^`ln_magnification`.
    pub(crate) fn address_of(&self, place: &Place, ln_magnification: f64) -> Result<Address> {
        match place {
            Place::Address(address) => Ok(address.clone()),
            Place::Contact => self.contact()?.address(ln_magnification),
        }
    }

    /// Whether the tree leaves the plane.
    pub(crate) fn is_solid(&self) -> bool {
        self.space().is_some_and(|space| !space.is_flat)
    }

    /// Whether it is an infinite tree, or a part of one.
    pub(crate) fn has_limit(&self) -> bool {
        either!(&self.body, own => own.limit.is_some())
    }

    /// Whether its forks repeat from level to level, exactly or nearly.
    pub(crate) fn repeats(&self) -> bool {
        self.has_limit() || self.zoom_limit.is_some()
    }
}

impl PlaneModel {
    /// The table that addresses are read in.
    pub fn whole(&self) -> &Table {
        self.limit.as_ref().unwrap_or(&self.rules)
    }

    /// The table that a zoom into `model`, whose body this is, draws.
    pub(crate) fn close_up(&self, model: &Model, keeps_widths: bool) -> &CloseUp<DAffine2> {
        self.close_ups.get(&self.rules, model.repeats(), keeps_widths)
    }
}

#[cfg(test)]
impl Model {
    pub fn planar(&self) -> &PlaneModel {
        self.plane().unwrap()
    }
}
