//! The view volume: the ball of space that a picture shows and lights, with the tree placed in it.
//!
//! While the tree is not much larger than the picture, the volume holds all of it. In a zoom it closes
//! in around the centre. What is behind it has faded out, and what is before it is behind the camera.
//! Only what is in it casts shadows, so a deep zoom is as well lit as the whole tree.

use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3};

use super::figure::{Figure, Start};
use super::frustum::{Frustum, UNLIMITED_DEPTH};
use crate::scene::camera::Lens;
use crate::scene::{Look, SpaceModel};
use crate::tree::{Affine, Disc, Node, Table};

/// The volume's greatest radius, in diagonals of the picture. A larger one shows more of the distance,
/// and has coarser shadows.
pub const MAX_RADIUS: f64 = 1.1;

/// A tree in space, ready to be drawn.
#[derive(Clone, Debug)]
pub(crate) struct Volume {
    /// Its table is the one that is drawn, which in a zoom is a [`crate::scene::close_up`].
    pub model: SpaceModel,
    /// The tree's table with its true shares.
    pub own_rules: Arc<Table<DAffine3>>,
    pub lens: Lens,
    pub look: Look,
    /// The sun's azimuth and elevation, in degrees.
    pub sun: [f64; 2],
    /// The subtrees that are drawn, in the world, with widths over the trunk's. That is the trunk alone,
    /// unless the view is in a [`super::crowd`].
    pub starts: Arc<[Start<DAffine3>]>,
    /// The volume itself, in the world.
    pub ball: Disc<DVec3>,
    /// How far the volume has closed in: 0 while it holds the whole tree, and nearly 1 in a deep zoom.
    pub closeness: f64,
    /// Whether it is a lit crowd that is drawn as a **thicket**: a few levels of twigs, with few tips. All the
    /// tips of a tree that fills space would be an opaque noise.
    pub is_thicket: bool,
    /// The trunk's width, and the cap on every branch's, in world units.
    pub width: f64,
    pub max_width: f64,
    /// The width in world units at which a branch has the trunk's colour.
    pub stout_width: f64,
    /// Closed outlines in the world that are drawn with the branches, and their width over the trunk's.
    pub frame: Arc<[Vec<DVec2>]>,
    pub frame_width: f64,
}

impl Volume {
    /// The tree as the camera sees it.
    pub fn figure(&self) -> Figure<DAffine3> {
        let place = |start: &Start<DAffine3>| Start {
            node: self.in_picture(&start.node),
            address: start.address.clone(),
        };
        Figure {
            rules: self.model.rules.clone(),
            starts: self.starts.iter().map(place).collect(),
            crossings: Vec::new(),
            ln_share: 0.0,
            max_width: self.max_width * self.lens.scale,
            frustum: self.frustum(),
        }
    }

    /// Whether only some of the subtrees that reach the view are drawn.
    pub fn is_crowd(&self) -> bool {
        self.starts.iter().any(|start| !start.address.is_empty())
    }

    /// Goes back to the tree's own table, and gives the starts their true shares.
    pub(super) fn use_own_rules(&mut self) {
        let rules = &self.own_rules;
        let with_true_share = |start: &Start<DAffine3>| {
            let times_share = |share: f64, kind: usize, child: usize| {
                share * rules.kinds[kind].children[child].share
            };
            let step = |place, &letter| rules.step(place, letter, times_share).0;
            let (_, share) = start.address.iter().fold((0, 1.0), step);
            Start { node: Node { share, ..start.node }, address: start.address.clone() }
        };
        if !Arc::ptr_eq(rules, &self.model.rules) {
            self.starts = self.starts.iter().map(with_true_share).collect();
            self.model.rules = rules.clone();
        }
    }

    /// The trunk in picture space.
    pub fn trunk(&self) -> Node<DAffine3> {
        self.in_picture(&self.model.rules.trunk())
    }

    /// A node of the world, whose width is over the trunk's, in picture space.
    pub(super) fn in_picture(&self, node: &Node<DAffine3>) -> Node<DAffine3> {
        Node {
            map: self.lens.map() * node.map,
            width: node.width * self.width * self.lens.scale,
            ..*node
        }
    }

    /// The volume's ball in picture space.
    pub fn ball_in_picture(&self) -> Disc<DVec3> {
        self.ball.mapped(&self.lens.map())
    }

    /// The least and the greatest z that are drawn. An X-ray goes through the whole tree, unless
    /// perspective would squeeze all that lies behind a zoom into the picture.
    pub fn depths(&self) -> [f64; 2] {
        let Disc { center, radius } = self.ball_in_picture();
        let is_cut = self.closeness > 0.0 && (self.look == Look::Lit || self.lens.nearness > 0.0);
        let reach = if is_cut { radius } else { UNLIMITED_DEPTH };
        [center.z - reach, (center.z + reach).min(self.lens.front())]
    }

    pub fn frustum(&self) -> Frustum {
        Frustum { lens: self.lens, depths: self.depths() }
    }

    /// The frame's straight pieces in picture space, and their width in pixels.
    pub fn frame_segments(&self) -> (Vec<[DVec3; 2]>, f64) {
        let map = self.lens.map();
        let sides = self
            .frame
            .iter()
            .flat_map(|outline| outline.iter().zip(outline.iter().cycle().skip(1)));
        let segments =
            sides.map(|(a, b)| [a, b].map(|point| map.place(point.extend(0.0)))).collect();
        (segments, self.frame_width * self.width * self.lens.scale)
    }

    /// The unit vector to the sun in picture space.
    pub fn sun(&self) -> DVec3 {
        self.lens.map().turn(Lens::axes(self.sun[0], self.sun[1]).z_axis).normalize()
    }

    /// The same volume as the sun sees it, in a square picture `side` pixels wide.
    pub fn in_sunlight(&self, side: u32) -> Self {
        let axes = Lens::axes(self.sun[0], self.sun[1]);
        let side = f64::from(side);
        let scale = 0.5 * side / self.ball.radius;
        let lens =
            Lens { axes, center: self.ball.center, scale, size: DVec2::splat(side), nearness: 0.0 };
        Self { lens, ..self.clone() }
    }
}
