//! The walk of a figure down to the detail cut-off, from which both painters take their strokes.

use glam::DVec2;
use kurbo::Rect;

use crate::error::{Error, Result};
use crate::tree::{Bounds, Next, Node, Vector, Visit, Walk};
use crate::view::{Cull, Figure, Viewed};

/// How far outside the page a subtree's dot or line may lie and still show, in pixels.
const MARGIN: f64 = 2.0;

/// What a curved branch costs in bytes and in time, where a straight one costs 1.
const CURVE_COST: usize = 2;

/// A figure on a page, down to subtrees of some size.
pub struct CutFigure<'a, M: Viewed> {
    pub figure: &'a Figure<M>,
    pub page: Bounds,
    /// The size in pixels up to which a subtree is not entered.
    pub cutoff: f64,
}

impl<'a, M: Viewed> CutFigure<'a, M> {
    pub fn new(figure: &'a Figure<M>, Rect { x0, y0, x1, y1 }: Rect, cutoff: f64) -> Self {
        Self { figure, page: Bounds { min: DVec2::new(x0, y0), max: DVec2::new(x1, y1) }, cutoff }
    }

    /// Shows `visit` each node that can show, and whether it is under the cut-off. It returns the state
    /// of the node's children, and the starts have `state`.
    pub fn each<S: Clone>(
        &self,
        state: S,
        mut visit: impl FnMut(&Visit<S, M>, bool) -> S,
    ) -> Result<()> {
        self.figure.walk(
            Walk::new(&self.figure.rules),
            Cull::to(self.page, MARGIN),
            state,
            |at, _| {
                let is_small = self.is_small(at);
                Next::enter_if(!is_small, visit(at, is_small))
            },
        )
    }

    /// Whether the nodes that can show cost at most `budget` straight branches. If the page `holds_all`
    /// of the tree, a reactive field need not be integrated to tell.
    pub fn fits(&self, budget: usize, holds_all: bool) -> bool {
        let walk = Walk::new(&self.figure.rules);
        let mut cost = 0;
        // A branch on which a field fails is reported when the figure is drawn.
        let _ = self.figure.walk(
            if holds_all { walk.nominal() } else { walk },
            Cull::to(self.page, MARGIN),
            (),
            |at, _| {
                let is_bezier =
                    !M::Vector::IN_SPACE && self.figure.rules.kinds[at.kind].curve().is_some();
                cost += if is_bezier { CURVE_COST } else { 1 };
                if cost > budget { Next::Stop } else { Next::enter_if(!self.is_small(at), ()) }
            },
        );
        cost <= budget
    }

    /// In the plane a small subtree becomes a chord, so its whole diameter must be under the cut-off.
    /// In space it becomes a dot, which need only be as wide as the subtree looks.
    fn is_small(&self, node: &Node<M>) -> bool {
        let measure = &self.figure.rules.measures()[node.kind];
        let size = if M::Vector::IN_SPACE { measure.extent } else { 2.0 * measure.disc.radius };
        let magnification = self.figure.frustum.lens.magnification(node.map.origin().lifted().z);
        size * node.scale() * magnification <= self.cutoff
    }
}

/// `wanted` if it fits, and otherwise a cut-off within 1% of the finest that does.
pub fn finest(wanted: f64, fits: impl Fn(f64) -> bool) -> Result<f64> {
    let mut coarse =
        (0..40).map(|step| wanted * 4f64.powi(step)).find(|&cutoff| fits(cutoff)).ok_or_else(
            || Error::invalid("the tree has too many branches at any cut-off; lower its depth"),
        )?;
    let mut fine = (coarse / 4.0).max(wanted);
    while coarse > 1.01 * fine {
        let between = (fine * coarse).sqrt();
        if fits(between) {
            coarse = between;
        } else {
            fine = between;
        }
    }
    Ok(coarse)
}
