//! The view volume: the ball of space that a picture shows and lights, with the tree placed in it.
//!
//! While the tree is not much larger than the picture, the volume holds all of it. In a zoom it closes
//! in around the centre. What is behind it has faded out, and what is before it is behind the camera.
//! Only what is in it casts shadows, so a deep zoom is as well lit as the whole tree.

use crate::scene::close_up;
use crate::tree::{Child, Hues};
use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3};

use crate::error::Result;
use crate::scene::SpaceModel;
use crate::scene::camera::Lens;
use crate::scene::camera::view::View;
use crate::scene::{Look, Model, Scene};
use crate::tree::branch::Piece;
use crate::tree::{Address, Affine, Bounds, Disc, Node};

/// The volume's greatest radius, in diagonals of the picture. A larger one shows more of the distance,
/// and has coarser shadows.
const MAX_RADIUS: f64 = 1.1;

/// The widest branch in a zoom, over the fitted trunk.
const MAX_WIDTH: f64 = 5.0;
/// The part of that which slender wood gives up.
const SLENDER_WIDTH: f64 = 0.85;

/// The part of their width that branches lose in a deep zoom of an X-ray.
const X_RAY_THINNING: f64 = 0.7;

/// Up to this magnification a width that the user gave is exact.
const EXACT_MAGNIFICATION: f64 = 1e3;

/// A tree in space, ready to be drawn.
#[derive(Clone, Debug)]
pub struct Volume {
    pub model: SpaceModel,
    pub lens: Lens,
    pub look: Look,
    /// The sun's azimuth and elevation, in degrees.
    pub sun: [f64; 2],
    /// Those of the whole tree.
    pub hues: Hues,
    /// In a zoom into heavy overlap: the only subtrees that are drawn, in the world.
    pub crowd: Option<Arc<[Node<DAffine3>]>>,
    /// In the world.
    pub ball: Disc<DVec3>,
    /// From 0 while it holds the whole tree to 1 in a deep zoom.
    pub closeness: f64,
    /// In world units: the trunk's width, that of a branch that looks as the trunk does when the tree
    /// fits, and the most that any is drawn with.
    pub width: f64,
    pub stout_width: f64,
    pub max_width: f64,
    /// Closed outlines in the world that are drawn with the branches, and their width over the trunk's.
    pub frame: (Arc<[Vec<DVec2>]>, f64),
}

impl Scene {
    /// The volume and the view of `model`. What the camera leaves open frames `bounds`.
    pub(super) fn volume_of(&self, model: &Model, bounds: Bounds) -> Result<(Volume, View)> {
        let (space, fitted_width) = (model.spatial()?, self.trunk_width(model));
        let floor = if self.style.has_ground && self.look(model) == Look::Lit {
            0.9 * space.radius()
        } else {
            0.0
        };
        let mut view =
            self.camera.view_in_space(model, space, (bounds, fitted_width, floor), self.size)?;
        let lens = view.lens();
        let zoom = view.ln_magnification().exp();

        let repeats = model.repeats();
        let narrowing = |zoom: f64| match repeats && zoom > 1.0 {
            true => shrinking(space, self.camera.center_address(), zoom, |child| {
                child.width / child.ratio()
            }),
            false => 1.0,
        };
        let exact =
            if self.style.width.is_some() { zoom.min(EXACT_MAGNIFICATION) } else { zoom.min(1.0) };
        let stout_width = fitted_width * exact / zoom;
        let excess =
            shrinking(space, self.camera.center_address(), zoom.max(1.0), |child| child.share);
        let max_width =
            MAX_WIDTH * (1.0 - SLENDER_WIDTH * self.style.slender * close_up::closeness(zoom.ln()));
        let mut volume = Volume {
            look: self.look(model),
            sun: self.style.sun,
            crowd: None,
            hues: Hues::whole(self.style.colour_by(), excess.ln()),
            ball: Disc { center: space.middle, radius: 1.04 * space.radius() + fitted_width },
            closeness: 0.0,
            width: fitted_width * narrowing(zoom) / narrowing(exact),
            stout_width,
            max_width: if repeats && zoom > exact {
                max_width * stout_width
            } else {
                f64::INFINITY
            },
            frame: (model.frame.clone().into(), model.frame_width),
            model: space.clone(),
            lens,
        };
        // A tree that is one point still needs a volume with some size.
        volume.ball.radius = volume.ball.radius.max(4.0 / lens.scale);
        let radius = MAX_RADIUS * lens.size.length() / lens.scale;
        if radius < volume.ball.radius {
            let closeness = 1.0 - (radius / volume.ball.radius).powi(2);
            if self.camera.lacks_depth() {
                view.focus(closeness * volume.depth_of_nearest());
            }
            volume.lens = view.lens();
            let center = volume.lens.center.lerp(volume.ball.center, 1.0 - closeness);
            (volume.ball, volume.closeness) = (Disc { center, radius }, closeness);
            if volume.look == Look::XRay && self.style.width.is_none() && repeats {
                // An X-ray shows all the wood along the line of sight, which would bury the tips.
                let factor = 1.0 - X_RAY_THINNING * closeness;
                (volume.width, volume.max_width) =
                    (factor * volume.width, factor * factor * volume.max_width);
            }
        }
        Ok((volume, view))
    }
}

/// One over the product of each child's `factor`, on the way to a subtree that looks as large at `zoom`
/// as the fitted tree. It follows `address`, or else the children with most tips.
fn shrinking(
    space: &SpaceModel,
    address: Option<&Address>,
    zoom: f64,
    factor: fn(&Child<DAffine3>) -> f64,
) -> f64 {
    const MAX_LEVELS: usize = 10_000;
    let rules = space.whole();
    let mut letters = address.into_iter().flat_map(Address::letters);
    // Along the way: the logarithms of the magnification, and of the product.
    let (mut kind, mut ln_zoom, mut ln_product) = (0, 0.0, 0.0);
    for _ in 0..MAX_LEVELS {
        let children = &rules.kinds[kind].children;
        let letter = letters.next();
        let named =
            children.iter().find(|child| Some(child.letter) == letter && child.ratio() > 0.0);
        let Some(child) =
            named.or_else(|| children.iter().max_by(|a, b| a.share.total_cmp(&b.share)))
        else {
            break;
        };
        let step = -child.ratio().ln();
        let part = if ln_zoom + step > zoom.ln() { (zoom.ln() - ln_zoom) / step } else { 1.0 };
        ln_product += part * factor(child).ln();
        (kind, ln_zoom) = (child.kind, ln_zoom + step);
        if part < 1.0 {
            break;
        }
    }
    Some((-ln_product).exp()).filter(|inverse| inverse.is_normal()).unwrap_or(1.0)
}

impl Volume {
    /// The trunk in picture space.
    pub fn trunk(&self) -> Node<DAffine3> {
        let trunk = self.model.rules.trunk();
        Node {
            map: self.lens.map() * trunk.map,
            width: self.width * self.lens.scale,
            hues: self.hues,
            ..trunk
        }
    }

    /// The volume's ball in picture space.
    pub fn ball_in_picture(&self) -> Disc<DVec3> {
        self.ball.mapped(&self.lens.map())
    }

    /// The least and the greatest z that are drawn. An X-ray goes through the whole tree, unless
    /// perspective would crowd all of that behind a zoom.
    pub fn depths(&self) -> [f64; 2] {
        let Disc { center, radius } = self.ball_in_picture();
        let is_cut = self.closeness > 0.0 && (self.look == Look::Lit || self.lens.nearness > 0.0);
        let reach = if is_cut { radius } else { 1e30 };
        [center.z - reach, (center.z + reach).min(self.lens.front())]
    }

    /// Whether any of a ball in picture space can show within `area`.
    pub fn reaches(&self, Disc { center, radius }: Disc<DVec3>, area: &Bounds) -> bool {
        let [back, front] = self.depths();
        let lens = &self.lens;
        center.z + radius >= back
            && center.z - radius <= front
            && lens.distance(center, area) <= radius
    }

    /// A ball in picture space that holds all that grows from `node`, with its widths.
    pub fn ball_of(&self, node: &Node<DAffine3>) -> Disc<DVec3> {
        let Disc { center, radius } = self
            .model
            .rules
            .tight_disc(node.kind, self.model.rules.discs()[node.kind])
            .mapped(&node.map);
        Disc { center, radius: radius + self.drawn_width(node.width) }
    }

    /// A ball in picture space that holds a piece of a branch.
    pub fn ball_around(&self, Piece { ends: [a, b], widths, stray }: &Piece<DVec3>) -> Disc<DVec3> {
        let width = self.drawn_width(widths[0].max(widths[1]));
        Disc { center: a.midpoint(*b), radius: 0.5 * a.distance(*b) + stray + width }
    }

    /// The width in pixels that a branch is drawn with.
    pub fn drawn_width(&self, width: f64) -> f64 {
        width.min(self.max_width * self.lens.scale)
    }

    /// The frame's straight pieces in picture space, and their width.
    pub fn frame_segments(&self) -> (Vec<[DVec3; 2]>, f64) {
        let map = self.lens.map();
        let sides = self
            .frame
            .0
            .iter()
            .flat_map(|outline| outline.iter().zip(outline.iter().cycle().skip(1)));
        let segments =
            sides.map(|(a, b)| [a, b].map(|point| map.place(point.extend(0.0)))).collect();
        (segments, self.frame.1 * self.width * self.lens.scale)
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
