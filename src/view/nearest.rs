//! What is nearest to the viewer at some place in the picture.

use glam::{DAffine3, DVec2, DVec3};

use super::volume::Volume;
use crate::tree::outline::nearest_on_segment;
use crate::tree::{Affine, Bounds, Disc, Next, Node, Walk};

/// The radius in pixels below which a subtree counts as one tip.
const TIP_RADIUS: f64 = 1.0;

/// The most nodes in one search, and the most where each must be integrated.
const BUDGET: [usize; 2] = [40_000, 4000];

/// A branch or a tip that a search has found.
#[derive(Clone, Debug)]
pub struct Hit {
    /// For a tip, the letters that tell it from its neighbours in this picture.
    pub letters: Vec<u8>,
    pub is_tip: bool,
    /// In picture space.
    pub point: DVec3,
}

impl Volume {
    /// The nearest tip, or branch if it `has_wood`, whose image is within `reach` of `pixel`.
    pub fn nearest(&self, pixel: DVec2, reach: f64, has_wood: bool) -> Option<Hit> {
        let area = Bounds { min: pixel, max: pixel };
        self.search(&area.grown(reach), has_wood.then_some((pixel, reach)))
    }

    /// Whether it is certain that no part of the tree is in the picture.
    pub(super) fn is_blank(&self) -> bool {
        /// A subtree of this radius in pixels is taken to fill its ball.
        const SMALL: f64 = 4.0;
        const MAX_STEPS: usize = 500;
        let picture = Bounds { min: DVec2::ZERO, max: self.lens.size };
        let mut steps = 0;
        let mut is_blank = self.frame.0.is_empty();
        let walked = Walk::new(&self.model.rules).run([(self.trunk(), ())], |at| {
            if !self.reaches(self.ball_of(at), &picture) {
                return Next::Skip;
            }
            steps += 1;
            let kind = at.branch();
            let center = at.map.place(at.branch().at(0.5));
            let own = Disc { center, radius: 0.5 * kind.length() * at.scale() + at.width };
            let shows = kind.is_drawn() && self.reaches(own, &picture) || kind.children.is_empty();
            is_blank &= !shows && self.ball_of(at).radius > SMALL && steps < MAX_STEPS;
            if is_blank { Next::Enter(()) } else { Next::Stop }
        });
        walked.is_ok() && is_blank
    }

    /// The z of the nearest tip in the picture, or else of the branch in its middle, or else 0.
    pub(super) fn depth_of_nearest(&self) -> f64 {
        let picture = Bounds { min: DVec2::ZERO, max: self.lens.size };
        let orthographic = Self {
            lens: crate::scene::camera::Lens { nearness: 0.0, ..self.lens },
            ..self.clone()
        };
        let wood = (picture.center(), 0.5 * picture.size().min_element());
        orthographic.search(&picture, Some(wood)).map_or(0.0, |hit| hit.point.z)
    }

    /// The nearest of the tips in `area`, and of the branches within a distance of a pixel.
    fn search(&self, area: &Bounds, wood: Option<(DVec2, f64)>) -> Option<Hit> {
        let rules = &self.model.rules;
        let [back, front] = self.depths();
        let mut left = BUDGET[usize::from(rules.is_reactive())];
        let mut letters = Vec::new();
        let mut best: Option<Hit> = None;
        let distance =
            |node: &Node<DAffine3>| -(self.ball_of(node).center.z + self.ball_of(node).radius);
        // A branch on which a field fails is not drawn, and so cannot be found.
        let _ = Walk::new(rules).ordered_by(&distance).run([(self.trunk(), ())], |at| {
            letters.truncate(at.depth - usize::from(at.letter.is_some()));
            letters.extend(at.letter);
            let ball = self.ball_of(at);
            // On a flat face there are tips without number that are nearer by next to nothing.
            let slack = (0.2 * ball.radius).min(0.02 * area.size().x);
            let is_beaten = best
                .as_ref()
                .is_some_and(|best| ball.center.z + ball.radius - slack <= best.point.z);
            if is_beaten || !self.reaches(ball, area) {
                return Next::Skip;
            }
            let mut offer = |point: DVec3, is_tip| {
                if (back..=front).contains(&point.z)
                    && best.as_ref().is_none_or(|best| point.z > best.point.z)
                {
                    best = Some(Hit { letters: letters.clone(), is_tip, point });
                }
            };
            let kind = at.branch();
            let is_small = self.model.rules.discs()[at.kind].radius * at.scale() < TIP_RADIUS;
            if let Some((pixel, reach)) = wood.filter(|_| kind.is_drawn() && !is_small) {
                let radius = 0.5 * self.drawn_width(at.width * kind.taper);
                for pair in kind.points().windows(2) {
                    let [a, b] = [pair[0], pair[1]].map(|point| at.map.place(point));
                    let point = a.lerp(
                        b,
                        nearest_on_segment(pixel, self.lens.project(a), self.lens.project(b)),
                    );
                    if self.lens.project(point).distance(pixel)
                        <= reach + radius * self.lens.magnification(point.z)
                    {
                        offer(point + DVec3::Z * radius, false);
                    }
                }
            }
            let end = at.map.place(kind.end());
            if (is_small || kind.children.is_empty())
                && area.distance(self.lens.project(end)) <= TIP_RADIUS
            {
                offer(end, is_small);
            }
            left -= 1;
            if left == 0 { Next::Stop } else { Next::enter_if(!is_small, ()) }
        });
        best
    }
}
