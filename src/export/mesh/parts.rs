//! A tree as the things that a mesh is made of: limbs, balls and leaves, in world units.

use glam::{DAffine3, DVec2, DVec3};

use super::foliage::{self, Foliage};
use super::limit::too_large;
use crate::export::progress::Progress;
use crate::scene::{Layer, Model, Scene, SpaceModel};
use crate::tree::branch::{Piece, is_disc};
use crate::tree::{Hues, Kind, Measure, Next, Node, Walk};
use crate::{Error, Result};

/// What to do about too many branches.
pub const REMEDY: &str = "lower --depth, or give a larger --detail";
/// The most nodes that are walked. Tubes reach the limit on triangles sooner.
const MAX_NODES: usize = 1 << 21;
/// The finest detail that is chosen automatically, as a fraction of the tree's size. Smaller tips
/// could hardly be seen.
const USUAL_DETAIL: f64 = 6e-3;
/// The least and greatest tessellation tolerance, as fractions of the tree's size. The least
/// applies to a whole tree, and the greatest to one cut off at a coarse detail.
const TOLERANCES: [f64; 2] = [1.5e-4, 4e-4];
/// The radius of the ball that replaces a subtree, as a fraction of the subtree's spread: at the
/// end of a twig, and without twigs, where the balls must touch.
const BALL_ON_TWIG: f64 = 0.4;
const BALL_ALONE: f64 = 0.55;
/// The greatest radius of a ball on a twig, as a fraction of the tree's size. More would hide the
/// tree.
const MAX_BALL: f64 = 0.015;
/// The radius of the bud at the end of a finite tree's twig, as a multiple of the twig's radius.
/// Pictures use a larger bud, which must show from afar.
const MESH_BUD: f64 = 1.4;
/// A window's frame has a corner where the cosine of its turn is below this: a turn of over 20°.
const CORNER: f64 = 0.94;

/// A sphere: a point of a centre line with its radius, or a ball.
#[derive(Clone, Copy, Debug)]
pub struct Bead {
    pub at: DVec3,
    pub radius: f64,
}

/// A branch, or a stretch of a window's frame.
pub struct Limb {
    /// Two or more.
    pub beads: Vec<Bead>,
    pub start: Start,
    /// Whether it is a cylinder with flat ends, which has two beads of one radius.
    pub is_disc: bool,
    pub colour: Option<u8>,
    pub hue: f32,
}

/// How a limb begins.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    /// On the ground.
    Root,
    /// Within the end of its parent.
    Joined,
    Free,
}

/// A tip, or a small subtree.
pub struct Ball {
    pub bead: Bead,
    pub colour: Option<u8>,
    pub hue: f32,
    /// Whether it only marks the end of a limb.
    pub is_bud: bool,
}

pub struct Leaf {
    pub corners: [DVec3; 3],
    pub colour: Option<u8>,
}

#[derive(Default)]
pub struct Parts {
    pub limbs: Vec<Limb>,
    pub balls: Vec<Ball>,
    pub leaves: Vec<Leaf>,
    /// Whether the balls are tips, and not wood.
    pub shows_tips: bool,
    /// Whether a limb that is wider than long is a disc.
    has_flat_ends: bool,
    /// The centre and diameter of a sphere that holds the tree.
    pub middle: DVec3,
    pub size: f64,
    /// How far a facet or a chord may lie from the true shape.
    pub tolerance: f64,
}

impl Parts {
    /// Adds the limb of `kind`, placed by `node`, and returns its end.
    fn add_limb(&mut self, kind: &Kind<DAffine3>, node: &Node<DAffine3>, start: Start) -> Bead {
        let bead = |fraction: f64| {
            let Piece { ends: [at, _], widths: [width, _], .. } = kind.piece(node, [fraction; 2]);
            Bead { at, radius: 0.5 * width }
        };
        let pieces = kind.pieces(node.scale(), self.tolerance).min(512.0);
        let beads = (0..=pieces as u32).map(|i| bead(f64::from(i) / pieces)).collect();
        let is_disc =
            self.has_flat_ends && is_disc(bead(0.0).at.distance(bead(1.0).at), node.width);
        self.limbs.push(Limb {
            beads,
            start,
            is_disc,
            colour: kind.colour,
            hue: node.hues.middle(),
        });
        bead(1.0)
    }

    /// Adds a closed outline, as a limb from each corner to the next.
    fn add_frame(&mut self, outline: &[DVec2], radius: f64) {
        let mut points: Vec<DVec2> = outline.iter().chain(outline.first()).copied().collect();
        points.dedup();
        let mut first = 0;
        for last in 1..points.len() {
            let heading = |to: usize| (points[to] - points[to - 1]).normalize();
            if last + 1 == points.len() || heading(last).dot(heading(last + 1)) < CORNER {
                let beads = points[first..=last].iter().map(|p| Bead { at: p.extend(0.0), radius });
                self.limbs.push(Limb {
                    beads: beads.collect(),
                    start: Start::Free,
                    is_disc: false,
                    colour: None,
                    hue: 0.5,
                });
                first = last;
            }
        }
    }
}

/// A scene's tree, ready to be taken apart at any detail.
pub struct Dissector<'a> {
    model: &'a Model,
    pub space: &'a SpaceModel,
    measures: &'a [Measure<DAffine3>],
    foliage: Vec<Foliage>,
    trunk: Node<DAffine3>,
    pub shows_wood: bool,
    shows_tips: bool,
    /// The diameter of a sphere that holds the tree.
    pub size: f64,
    pub progress: &'a Progress,
}

impl<'a> Dissector<'a> {
    pub fn new(scene: &Scene, model: &'a Model, progress: &'a Progress) -> Result<Self> {
        let space = model.spatial()?;
        let layers = scene.layers.unwrap_or(model.layers);
        let (mut shows_wood, mut shows_tips) =
            (layers.has(Layer::Branches), layers.has(Layer::Density));
        if !(shows_wood || shows_tips) {
            progress.note(&["a mesh has no other layers than `branches` and `density`".into()]);
            (shows_wood, shows_tips) = (true, true);
        }
        let trunk = Node {
            width: scene.trunk_width(model),
            hues: Hues::whole(scene.style.colour_by(), 0.0),
            ..space.rules.trunk()
        };
        let size = (2.0 * space.radius()).max(model.bounds.size().max_element()).max(trunk.width);
        if !(1e-25..1e25).contains(&size) {
            return Err(Error::invalid(format!(
                "the tree is {size:.1e} units across, and a mesh holds only 1e-25 to 1e25"
            )));
        }
        let measures = space.rules.measures();
        let foliage = foliage::of(&space.rules);
        Ok(Self { model, space, measures, foliage, trunk, shows_wood, shows_tips, size, progress })
    }

    pub fn height(&self) -> f64 {
        self.model.bounds.size().y
    }

    /// The smallest detail size, not below `finest`, at which the tree has no more than `most`
    /// nodes.
    pub fn affordable_detail(&self, finest: f64, most: usize) -> Result<f64> {
        let fits_budget = |detail| self.nodes(detail, most).map(|count| count <= most);
        let mut fine = finest.max(USUAL_DETAIL * self.size);
        if fits_budget(fine)? {
            return Ok(fine);
        }
        // A ratio near 1 doubles the nodes within a small step, so the bisection is long.
        let mut coarse = 2.0 * self.measures[0].extent * self.trunk.scale();
        for _ in 0..16 {
            let middle = (fine * coarse).sqrt();
            if fits_budget(middle)? {
                coarse = middle;
            } else {
                fine = middle;
            }
        }
        Ok(coarse)
    }

    /// The parts of the tree, where a subtree smaller than `detail` is one ball.
    pub fn parts(&self, detail: f64) -> Result<Parts> {
        self.gather(Walk::new(&self.space.rules), detail)
    }

    /// Like [`Self::parts`], but without integrating a reactive field.
    pub fn nominal_parts(&self, detail: f64) -> Result<Parts> {
        self.gather(Walk::new(&self.space.rules).nominal(), detail)
    }

    fn is_cut(&self, node: &Node<DAffine3>, detail: f64) -> bool {
        !self.space.rules.kinds[node.kind].children.is_empty()
            && self.measures[node.kind].extent * node.scale() < detail
    }

    /// Counts the nodes down to `detail`, and stops once the count exceeds `most`.
    fn nodes(&self, detail: f64, most: usize) -> Result<usize> {
        let mut count = 0;
        Walk::new(&self.space.rules).nominal().run([(self.trunk, ())], |at| {
            count += 1;
            if count > most { Next::Stop } else { Next::enter_if(!self.is_cut(at, detail), ()) }
        })?;
        self.progress.advance(0).map(|()| count)
    }

    fn gather(&self, walk: Walk<DAffine3>, detail: f64) -> Result<Parts> {
        if self.nodes(detail, MAX_NODES)? > MAX_NODES {
            return Err(too_large(&format!("over {MAX_NODES} branches"), REMEDY));
        }
        let shows_tips = self.shows_tips;
        let size = self.size;
        let tolerance = (0.02 * detail).clamp(TOLERANCES[0] * size, TOLERANCES[1] * size);
        let mut parts = Parts {
            shows_tips,
            size,
            tolerance,
            middle: self.space.middle,
            has_flat_ends: self.model.has_flat_ends,
            ..Parts::default()
        };
        let mut beads = 0;
        // A node's state is the end of its nearest ancestor's limb.
        walk.run([(self.trunk, None::<Bead>)], |at| {
            let origin = at.map.translation;
            let holds = |end: Bead| end.at.distance(origin) + 0.5 * at.width <= 1.001 * end.radius;
            let start = match at.state {
                Some(end) if holds(end) => Start::Joined,
                None if at.kind == 0 && at.depth == 0 => Start::Root,
                _ => Start::Free,
            };
            if beads > 2 * MAX_NODES || self.progress.is_cancelled() {
                return Next::Stop;
            } else if self.is_cut(at, detail) {
                self.add_subtree(&mut parts, at, start);
                return Next::Skip;
            }
            let kind = at.branch();
            let mut end = at.state;
            if kind.is_leaf() {
                let corners = [DVec3::ZERO, DVec3::X, DVec3::Y].map(|p| at.map.transform_point3(p));
                if self.shows_wood {
                    parts.leaves.push(Leaf { corners, colour: kind.colour });
                }
                return Next::Skip;
            }
            let has_limb = kind.is_drawn() && self.shows_wood && at.width > 0.0;
            if has_limb {
                end = Some(parts.add_limb(kind, at, start));
                beads += parts.limbs.last().map_or(0, |limb| limb.beads.len());
            }
            if kind.children.is_empty() && shows_tips {
                let radius = (MESH_BUD * 0.5 * at.width * kind.taper).max(8.0 * parts.tolerance);
                let bead = Bead { at: at.map.transform_point3(kind.end()), radius };
                parts.balls.push(Ball {
                    bead,
                    colour: kind.colour,
                    hue: at.hues.middle(),
                    is_bud: has_limb,
                });
            }
            Next::Enter(end)
        })?;
        self.progress.advance(0)?;
        if beads > 2 * MAX_NODES {
            return Err(too_large(&format!("over {} pieces of curves", 2 * MAX_NODES), REMEDY));
        }
        for outline in self.model.frame.iter().filter(|_| self.shows_wood) {
            parts.add_frame(outline, 0.5 * self.model.frame_width * self.trunk.width);
        }
        if parts.limbs.is_empty() && parts.balls.is_empty() && parts.leaves.is_empty() {
            return Err(Error::invalid(
                "the tree draws nothing on these layers, so it has no mesh",
            ));
        }
        Ok(parts)
    }

    /// Adds a stand-in for a small subtree: a twig to the mean of its tips, and a ball there or a
    /// few enlarged leaves.
    fn add_subtree(&self, parts: &mut Parts, node: &Node<DAffine3>, start: Start) {
        let Measure { disc, colour, wood, spread, extent, .. } = self.measures[node.kind];
        let kind = &self.space.rules.kinds[node.kind];
        let at = node.map.transform_point3(disc.center);
        let foliage = self
            .foliage
            .get(node.kind)
            .filter(|_| self.shows_wood && self.measures[node.kind].has_leaves);
        let has_twig = self.shows_wood
            && wood > 0.0
            && node.width > 0.0
            && foliage.is_none_or(|own| own.has_wood);
        if has_twig {
            let first = Bead { at: node.map.translation, radius: 0.5 * node.width };
            let beads = vec![first, Bead { at, radius: first.radius * kind.taper }];
            parts.limbs.push(Limb {
                is_disc: false,
                beads,
                start,
                colour,
                hue: node.hues.middle(),
            });
        }
        if foliage.is_some() {
            let rules = &self.space.rules;
            let leaf =
                |(corners, kind): (_, usize)| Leaf { corners, colour: rules.kinds[kind].colour };
            parts
                .leaves
                .extend(foliage::stand_ins(rules, &self.foliage, node).into_iter().map(leaf));
            return;
        }
        // Without a branch of its own it may be a stretch of a curve, which a twig would not cover.
        if self.shows_tips || !kind.is_drawn() {
            let spread = spread.max(0.5 * extent) * node.scale();
            let radius = if has_twig {
                (BALL_ON_TWIG * spread).min(MAX_BALL * self.size)
            } else {
                BALL_ALONE * spread
            };
            let radius = radius.max(parts.tolerance);
            parts.balls.push(Ball {
                bead: Bead { at, radius },
                colour,
                hue: node.hues.middle(),
                is_bud: false,
            });
        }
    }
}
