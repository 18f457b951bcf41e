//! Whether a picture is blank, so that the user can be told.

use super::drawing::{Drawing, with_figure};
use super::figure::{Cull, Figure, Viewed};
use crate::scene::Layer;
use crate::tree::{Bounds, Next, Vector, Walk};

/// A subtree up to this radius in pixels is taken to fill its bounding ball.
const SMALL: f64 = 4.0;

impl Drawing {
    /// Whether it is certain that nothing is drawn in the picture.
    pub(super) fn is_blank(&self) -> bool {
        self.shows_nothing(self.layers.has(Layer::Branches) || self.layers.has(Layer::Hull))
    }

    /// The same, where branches count only if it `has_wood`.
    pub(super) fn shows_nothing(&self, has_wood: bool) -> bool {
        let picture = self.picture();
        let has_overlay = self.flat().is_some_and(|flat| {
            flat.marks.iter().any(|mark| {
                Bounds::around(mark.points.iter().copied())
                    .grown(mark.width)
                    .intersection(&picture)
                    .size()
                    .min_element()
                    > 0.0
            }) || flat.curves.iter().any(|curve| !curve.figure.misses(picture, false))
        });
        let has_frame = self.volume().is_some_and(|volume| !volume.frame.is_empty());
        !has_overlay && !has_frame && with_figure!(self, figure => figure.misses(picture, has_wood))
    }
}

impl<M: Viewed> Figure<M> {
    /// Whether it is certain that no tip reaches `picture`, and no branch either if it `has_wood`.
    fn misses(&self, picture: Bounds, has_wood: bool) -> bool {
        if has_wood && !self.crossings.is_empty() {
            return false;
        }
        let mut may_show = false;
        let mut visits_left = self.max_visits();
        let walked = self.walk(Walk::new(&self.rules), Cull::to(picture, 0.0), (), |at, ball| {
            visits_left -= 1;
            let kind = at.branch();
            if has_wood && (kind.is_drawn() || kind.is_leaf()) {
                // Halve the branch until each piece is out of view, or small and in view.
                kind.flatten(at, |piece| {
                    let shows = !may_show && (kind.is_leaf() || self.shows(&piece, &picture));
                    let is_small = piece.ends[0].distance(piece.ends[1]) + piece.stray <= SMALL;
                    may_show |= shows && is_small;
                    shows && !is_small
                });
            }
            let is_tip_in_view = kind.children.is_empty()
                && picture.distance(self.pixel(at.map.place(kind.end()))) <= SMALL;
            may_show |= is_tip_in_view || ball.radius <= SMALL || visits_left == 0;
            if may_show { Next::Stop } else { Next::Enter(()) }
        });
        walked.is_ok() && !may_show
    }
}
