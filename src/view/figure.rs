//! A figure: the part of a tree that may reach a picture, placed in picture space, and the one walk
//! that culls it to the view.
//!
//! Picture space is in pixels, with x to the right, y down and z towards the viewer. A planar figure
//! lies in z = 0, so the same code serves both geometries.

use std::sync::Arc;

use glam::{DAffine2, DAffine3, DVec2, DVec3};

use super::frustum::Frustum;
use crate::error::Result;
use crate::scene::camera::view::View;
use crate::tree::branch::Piece;
use crate::tree::precise::{Anchors, Crossing};
use crate::tree::{
    Bounds, Child, ColourBy, Disc, Geometry, Hues, Next, Node, Table, Vector, Visit, Walk,
};

/// The most nodes that one question about the view may visit, and the most in a reactive field, where
/// each visit integrates a branch. Only heavy overlap comes near either.
const MAX_VISITS: usize = 40_000;
const MAX_REACTIVE_VISITS: usize = 8000;

/// The maps of a figure: `DAffine2` or `DAffine3`.
pub trait Viewed: Geometry {
    /// Whether the convex hull of the subtree at `node` is known to miss `area`.
    fn hull_misses(rules: &Table<Self>, node: &Node<Self>, area: &Bounds) -> bool;
}

impl Viewed for DAffine2 {
    fn hull_misses(rules: &Table, node: &Node, area: &Bounds) -> bool {
        rules.hulls()[node.kind].misses(&node.map, area)
    }
}

impl Viewed for DAffine3 {
    /// A table in space has no hulls.
    fn hull_misses(_: &Table<Self>, _: &Node<Self>, _: &Bounds) -> bool {
        false
    }
}

#[derive(Clone, Debug)]
pub struct Figure<M: Geometry = DAffine2> {
    pub rules: Arc<Table<M>>,
    /// The subtrees that the picture is drawn from. That is the trunk alone, except in a deep zoom in the
    /// plane, where they are the anchors, and in a crowd in space.
    pub starts: Vec<Start<M>>,
    /// In a deep zoom in the plane, the branches above the starts that cross the picture.
    pub crossings: Vec<Crossing>,
    /// The logarithm of the part of all tips that a node's share of 1 stands for.
    pub ln_share: f64,
    /// The greatest width that any branch is drawn with, in pixels.
    pub max_width: f64,
    pub frustum: Frustum,
}

/// A subtree of a figure, with its address in the whole tree.
#[derive(Clone, Debug)]
pub struct Start<M = DAffine2> {
    pub node: Node<M>,
    pub address: Vec<u8>,
}

/// Which subtrees a walk leaves out: those that come no nearer to `area` than `margin` pixels.
#[derive(Clone, Copy)]
pub struct Cull {
    pub area: Bounds,
    pub margin: f64,
    /// Whether convex hulls are tested as well as bounding balls. In heavy overlap that is far tighter.
    pub tests_hulls: bool,
}

impl Cull {
    pub fn to(area: Bounds, margin: f64) -> Self {
        Self { area, margin, tests_hulls: false }
    }
}

impl<M: Viewed> Figure<M> {
    /// Shows `visit` each node that survives `cull`, with its bounding ball, in the order of `walk`.
    /// Every start begins with `state`. If a field fails on a branch, nothing grows from that branch.
    pub fn walk<S: Clone>(
        &self,
        walk: Walk<M>,
        cull: Cull,
        state: S,
        visit: impl FnMut(&mut Visit<S, M>, Disc<DVec3>) -> Next<S>,
    ) -> Result<()> {
        self.walk_from(
            self.starts.iter().map(|start| (start.node, state.clone())),
            walk,
            cull,
            visit,
        )
    }

    /// The same from other `starts`, which descend from the figure's own.
    pub fn walk_from<S: Clone>(
        &self,
        starts: impl IntoIterator<Item = (Node<M>, S)>,
        walk: Walk<M>,
        cull: Cull,
        mut visit: impl FnMut(&mut Visit<S, M>, Disc<DVec3>) -> Next<S>,
    ) -> Result<()> {
        walk.run(starts, |at| {
            let ball = self.ball(at);
            if self.is_culled(at, ball, cull) { Next::Skip } else { visit(at, ball) }
        })
    }

    /// The same depth first, with each node's whole address, and with the subtree of the least `key`
    /// first among siblings. It ends when the figure's [`Figure::max_visits`] are spent.
    pub fn search(
        &self,
        cull: Cull,
        key: &dyn Fn(&Node<M>) -> f64,
        mut visit: impl FnMut(&Visit<(), M>, Disc<DVec3>, &[u8]) -> bool,
    ) {
        let mut starts: Vec<_> =
            self.starts.iter().map(|start| (key(&start.node), start)).collect();
        starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut visits_left = self.max_visits();
        for (_, start) in starts {
            let mut address = start.address.clone();
            let walk = Walk::new(&self.rules).ordered_by(key);
            // A branch on which a field fails is not drawn, and so cannot be found.
            let _ = self.walk_from([(start.node, ())], walk, cull, |at, ball| {
                if visits_left == 0 {
                    return Next::Stop;
                }
                visits_left -= 1;
                address.truncate(start.address.len() + at.depth - usize::from(at.letter.is_some()));
                address.extend(at.letter);
                Next::enter_if(visit(at, ball, &address), ())
            });
        }
    }

    /// Whether nothing that grows from `node`, whose bounding ball is `ball`, can show.
    pub fn is_culled(&self, node: &Node<M>, ball: Disc<DVec3>, cull: Cull) -> bool {
        // A whole width also holds the bud at the end of a finite tree's branch.
        let reach = cull.margin + self.drawn_width(node.width);
        let gap = self.frustum.gap(ball, &cull.area);
        let is_center_outside = gap > -ball.radius;
        gap > reach
            || cull.tests_hulls
                && is_center_outside
                && M::hull_misses(&self.rules, node, &cull.area.grown(reach))
    }

    /// The most nodes that one question about the view may visit.
    pub fn max_visits(&self) -> usize {
        if self.rules.is_reactive() { MAX_REACTIVE_VISITS } else { MAX_VISITS }
    }

    /// A ball that holds the centre lines of all that grows from `node`.
    pub fn ball(&self, node: &Node<M>) -> Disc<DVec3> {
        let disc =
            self.rules.tight_disc(node.kind, self.rules.discs()[node.kind]).mapped(&node.map);
        Disc { center: disc.center.lifted(), radius: disc.radius }
    }

    /// Whether any of a piece of a branch can show in `area`.
    pub fn shows(
        &self,
        Piece { ends: [a, b], widths, stray }: &Piece<M::Vector>,
        area: &Bounds,
    ) -> bool {
        let radius = 0.5 * a.distance(*b) + stray + self.drawn_width(widths[0].max(widths[1]));
        self.frustum.gap(Disc { center: a.lifted().midpoint(b.lifted()), radius }, area) <= 0.0
    }

    /// The pixel at which a point of picture space is seen.
    pub fn pixel(&self, point: M::Vector) -> DVec2 {
        self.frustum.lens.project(point.lifted())
    }

    /// The width in pixels that a branch is drawn with, before perspective.
    pub fn drawn_width(&self, width: f64) -> f64 {
        width.min(self.max_width)
    }
}

impl Figure {
    /// `rules` as `view` shows it, with a trunk e^`ln_width` pixels wide.
    pub fn new(rules: Arc<Table>, view: &View, ln_width: f64) -> Result<Self> {
        let anchors = view.anchors(&rules, ln_width - 2f64.ln())?;
        Ok(Self::anchored(rules, anchors, ln_width))
    }

    /// The same, from anchors whose crossings already have their widths.
    pub fn anchored(rules: Arc<Table>, anchors: Anchors, ln_width: f64) -> Self {
        let shares = anchors.subtrees.iter().map(|anchor| anchor.ln_share);
        let ln_share = shares.filter(|share| share.is_finite()).reduce(f64::max).unwrap_or(0.0);
        let starts = (anchors.subtrees.into_iter())
            .map(|anchor| {
                let node = Node::new(anchor.kind, anchor.map, (ln_width + anchor.ln_width).exp());
                Start {
                    node: Node { share: (anchor.ln_share - ln_share).exp(), ..node },
                    address: anchor.address,
                }
            })
            .collect();
        let crossings = anchors.crossings;
        Self {
            rules,
            starts,
            crossings,
            ln_share,
            max_width: f64::INFINITY,
            frustum: Frustum::FLAT,
        }
    }
}

impl<M: Geometry> Figure<M> {
    /// Gives the starts their hues, by following each one's address from the trunk. The whole tree has
    /// e^`ln_excess` times the tips of a subtree as large as the view.
    pub fn colour(&mut self, by: ColourBy, ln_excess: f64) {
        /// A fork with over e to this power times the view's tips shifts the hues too little to show.
        const LN_UNSEEN: f64 = 7.0;
        for Start { node, address } in &mut self.starts {
            let mut ln_left = ln_excess;
            let mut hues = None;
            let mut forks = 0;
            let mut kind = 0;
            let mut letters = address.iter().peekable();
            while letters.peek().is_some() || kind != node.kind {
                let children = &self.rules.kinds[kind].children;
                let find = |letter| children.iter().position(|child| child.letter == letter);
                let named = letters
                    .peek()
                    .and_then(|&&letter| find(letter))
                    .inspect(|_| _ = letters.next());
                let Some(index) = named.or_else(|| find(Child::SAME_BRANCH)) else { break };
                let Child { share, kind: next, .. } = children[index];
                if by == ColourBy::Side || ln_left < LN_UNSEEN {
                    let before = children[..index].iter().map(|child| child.share).sum();
                    hues =
                        Some(hues.unwrap_or(Hues::after(by, ln_left, forks)).child(before, share));
                }
                (kind, ln_left, forks) =
                    (next, ln_left + share.ln(), forks + usize::from(share < 1.0));
            }
            node.hues = hues.unwrap_or(Hues::after(by, ln_left, forks));
        }
    }
}
