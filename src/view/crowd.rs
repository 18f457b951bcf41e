//! A **crowd**: a zoom into heavy overlap in space, where far too many subtrees reach the view to follow.
//!
//! The tree is expanded level by level, until no subtree's radius exceeds the picture's diagonal. Once a
//! level has too many, each level keeps only those nearest to the view's centre. The same is done at the
//! rim of a very dense tree, where the subtrees in view would show too few of their tips. The picture
//! then has true tips, but only some of them. The choice depends on no tile, so tiles and shadows agree.

use glam::{DAffine3, DVec2, DVec3};

use super::figure::{Cull, Start};
use super::volume::Volume;
use crate::scene::Look;
use crate::tree::{Bounds, Child, Disc, Node};

/// A level with more subtrees in view than this makes the view a crowd.
const MAX_IN_VIEW: usize = 8000;
/// The subtrees that each level of a crowd keeps.
const KEPT: usize = 256;

/// Above this dimension nearly all of a subtree's tips lie close to its centre. Near the tree's rim, the
/// subtrees that reach the view then put almost none of a sample of their tips in it.
const CONCENTRATED_DIMENSION: f64 = 3.0;
/// In such a tree, expansion goes on until this fraction of a level's tips is in subtrees whose centres
/// are in view.
const MIN_CENTRED: f64 = 0.02;
/// That further expansion stops at the latest when the radius is this fraction of the picture's diagonal.
const MIN_RADIUS: f64 = 0.1;

type Level = Vec<Start<DAffine3>>;

impl Volume {
    /// The subtrees to draw in place of the trunk, if the view is in a crowd, and whether that is at the rim.
    pub(super) fn crowd(&self) -> Option<(Level, bool)> {
        let rules = &self.model.rules;
        // A reactive field's subtrees can only be grown from the trunk.
        if self.closeness == 0.0 || rules.is_reactive() {
            return None;
        }
        let figure = self.figure();
        let picture = Bounds { min: DVec2::ZERO, max: self.lens.size };
        let diagonal = picture.size().length();
        let ball = |start: &Start<DAffine3>| figure.ball(&self.in_picture(&start.node));
        let is_in_view = |start: &Start<DAffine3>| {
            let centre_lines = Node { width: 0.0, ..start.node };
            !figure.is_culled(&centre_lines, ball(start), Cull::to(picture, 0.0))
        };
        let share = |level: &Level, is_counted: &dyn Fn(&Start<DAffine3>) -> bool| -> f64 {
            level.iter().filter(|start| is_counted(start)).map(|start| start.node.share).sum()
        };
        let is_centred =
            |start: &Start<DAffine3>| self.lens.distance(ball(start).center, &picture) <= 0.0;
        let is_concentrated = rules.dimension() > CONCENTRATED_DIMENSION
            && self.model.radius() * self.lens.scale > 3.0 * diagonal;

        let mut level = self.starts.to_vec();
        let mut is_crowd = false;
        let mut max_radius = diagonal;
        loop {
            let is_large = |start: &Start<DAffine3>| {
                ball(start).radius > max_radius && !rules.kinds[start.node.kind].children.is_empty()
            };
            if !level.iter().any(is_large) {
                let shows_few = is_concentrated
                    && share(&level, &is_centred) < MIN_CENTRED * share(&level, &|_| true);
                if !shows_few || max_radius <= MIN_RADIUS * diagonal {
                    return is_crowd.then_some((level, max_radius < diagonal));
                }
                (max_radius, is_crowd) = (0.8 * max_radius, true);
                continue;
            }
            let (large, small): (Level, Level) = level.into_iter().partition(is_large);
            level = large
                .iter()
                .flat_map(|start| self.children(start))
                .filter(is_in_view)
                .chain(small)
                .collect();
            is_crowd |= level.len() > MAX_IN_VIEW;
            if is_crowd {
                // Floats that are not negative are in the order of their bits.
                level.sort_by_cached_key(|start| self.radii_from_centre(ball(start)).to_bits());
                level.truncate(KEPT);
            }
        }
    }

    fn children<'a>(&'a self, start: &'a Start<DAffine3>) -> impl Iterator<Item = Start<DAffine3>> {
        let kind = &self.model.rules.kinds[start.node.kind];
        start.node.children(kind).zip(&kind.children).map(|(node, child)| {
            let letter = Some(child.letter).filter(|&letter| letter != Child::SAME_BRANCH);
            Start { node, address: start.address.iter().copied().chain(letter).collect() }
        })
    }

    /// How far a ball in picture space lies from the view's centre, in its own radii. An X-ray shows all
    /// depths alike, so there only the distance across the picture counts.
    fn radii_from_centre(&self, ball: Disc<DVec3>) -> f64 {
        let offset = ball.center - self.ball_in_picture().center;
        let distance =
            if self.look == Look::Lit { offset.length() } else { offset.truncate().length() };
        distance / ball.radius
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::{Gpu, Renderer};
    use crate::scene::Scene;
    use crate::view::Drawing;

    fn zoom(center: &str) -> Drawing {
        let tree = "children = 4\ntheta = 50\nratio = 0.8\nsize = '160x120'";
        let scene = format!("{tree}\ncenter = '{center}'\nzoom = 1000");
        Scene::from_toml(&scene).unwrap().drawing().unwrap()
    }

    #[test]
    fn a_crowd_keeps_few_subtrees_and_picking_finds_only_those() {
        let drawing = zoom("ABCDCB(AC)");
        let figure = drawing.volume().unwrap().figure();
        assert!(drawing.notes().iter().any(|note| note.contains("only those around the centre")));
        assert!((2..=KEPT).contains(&figure.starts.len()));
        for pixel in [DVec2::new(80.0, 60.0), DVec2::new(50.0, 80.0)] {
            let hit = figure.nearest(pixel, 10.0, true).unwrap();
            assert!(figure.starts.iter().any(|start| hit.letters.starts_with(&start.address)));
        }
    }

    #[test]
    fn a_crowd_shows_its_tips_in_the_middle_and_at_the_rim() {
        let mut renderer = Renderer::new(&Gpu::new(None).unwrap());
        for center in ["ABCDCB(AC)", "(AC)"] {
            let pixels = renderer.rgba(&zoom(center)).unwrap();
            let lit =
                pixels.chunks(4).filter(|pixel| pixel[..3].iter().any(|&value| value > 48)).count();
            assert!(lit > 160 * 120 / 50, "{center}: {lit} pixels");
        }
    }
}
