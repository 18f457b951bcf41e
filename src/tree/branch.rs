//! A kind's own branch: its points, and the straight segments that approximate it.

use super::affine::Vector;
use super::generator::{Curve, Generates, Generator, Geometry, ReactiveField};
use super::node::Node;
use super::rules::Kind;

/// In a tree that has flat ends, a straight branch that is wider than it is long is a **disc**: a cylinder
/// without round ends. One that is shorter than this fraction of its width stands for a ball, and stays round.
pub const MIN_DISC_LENGTH: f64 = 0.005;

/// Whether a straight branch of this length and width is a disc, in a tree that has flat ends.
pub fn is_disc(length: f64, width: f64) -> bool {
    (MIN_DISC_LENGTH * width..width).contains(&length)
}

/// A straight segment that approximates a part of a placed branch.
pub struct Piece<V> {
    pub ends: [V; 2],
    pub widths: [f64; 2],
    /// The most that the branch strays from the line between those ends.
    pub stray: f64,
}

impl<M: Geometry> Kind<M> {
    /// The branch's curve, unless it is straight or absent.
    pub(crate) fn curve(&self) -> Option<&Curve<M::Vector>> {
        Some(M::Vector::curve_of(&self.generator)?.0)
    }

    /// The field, if every branch of this kind is integrated on its own.
    pub(crate) fn reactive(&self) -> Option<&ReactiveField<M::Vector>> {
        M::Vector::curve_of(&self.generator)?.1
    }

    /// For a reactive kind, how far from the branch's start any of its descendants can lie.
    pub(crate) fn reach(&self) -> Option<f64> {
        self.reactive().map(|field| field.reach)
    }

    /// A polyline that approximates the branch, from its start to its end.
    pub(crate) fn points(&self) -> &[M::Vector] {
        match self.generator {
            Generator::None => &M::Vector::CORNERS[..1],
            Generator::Triangle => M::Vector::CORNERS,
            _ => self.curve().map_or(&M::Vector::CORNERS[..2], Curve::points),
        }
    }

    /// The point at `fraction` of the way along the branch.
    pub(crate) fn at(&self, fraction: f64) -> M::Vector {
        if self.is_drawn() {
            self.curve().map_or(M::Vector::UP * fraction, |c| c.at(fraction).position)
        } else {
            M::Vector::ZERO
        }
    }

    /// The unit vector along the branch at `fraction` of its way.
    pub(crate) fn tangent(&self, fraction: f64) -> M::Vector {
        let velocity = self.curve().map(|curve| curve.at(fraction).velocity);
        let unit = velocity.map(|velocity| velocity * velocity.length().recip());
        unit.filter(|unit| unit.is_finite()).unwrap_or(M::Vector::UP)
    }

    /// The greatest second derivative of any such branch: see [`Curve::bend`].
    pub(crate) fn bend(&self) -> f64 {
        self.reactive().map_or_else(|| self.curve().map_or(0.0, Curve::bend), |field| field.bend)
    }

    pub(crate) fn end(&self) -> M::Vector {
        self.at(1.0)
    }

    pub(crate) fn length(&self) -> f64 {
        self.curve().map_or_else(|| self.is_drawn().into(), Curve::length)
    }

    /// The number of equal pieces needed for the branch, scaled by `scale`, to stay within
    /// `tolerance` of their chords.
    pub(crate) fn pieces(&self, scale: f64, tolerance: f64) -> f64 {
        (self.bend() * scale / (8.0 * tolerance)).sqrt().ceil().max(1.0)
    }

    /// The part of the branch at `node` between two fractions of its way.
    pub(crate) fn piece(&self, node: &Node<M>, span: [f64; 2]) -> Piece<M::Vector> {
        Piece {
            ends: span.map(|fraction| node.map.place(self.at(fraction))),
            widths: span.map(|fraction| node.width * (1.0 + (self.taper - 1.0) * fraction)),
            stray: self.bend() * node.scale() * (span[1] - span[0]).powi(2) / 8.0,
        }
    }

    /// The branch at `node`, cut into `count` pieces of equal parameter range.
    pub(crate) fn equal_pieces(
        &self,
        node: &Node<M>,
        count: u32,
    ) -> impl Iterator<Item = Piece<M::Vector>> {
        let stray = self.bend() * node.scale() / (8.0 * f64::from(count).powi(2));
        let point = move |index: u32| {
            let fraction = f64::from(index) / f64::from(count);
            (node.map.place(self.at(fraction)), node.width * (1.0 + (self.taper - 1.0) * fraction))
        };
        (1..=count).map(point).scan(point(0), move |last, end| {
            let start = std::mem::replace(last, end);
            Some(Piece { ends: [start.0, end.0], widths: [start.1, end.1], stray })
        })
    }

    /// Adaptive subdivision of the branch at `node`. Calls `should_split` on the whole branch, and
    /// then, in order, on both halves of each piece for which it returns true.
    pub(crate) fn flatten(
        &self,
        node: &Node<M>,
        mut should_split: impl FnMut(Piece<M::Vector>) -> bool,
    ) {
        /// A shorter span counts as straight, and is not halved.
        const LEAST_SPAN: f64 = 1e-12;
        let mut spans = vec![[0.0, 1.0]];
        while let Some(span @ [from, to]) = spans.pop() {
            let piece = self.piece(node, span);
            if to - from < LEAST_SPAN {
                should_split(Piece { stray: 0.0, ..piece });
            } else if should_split(piece) {
                spans.extend([[from.midpoint(to), to], [from, from.midpoint(to)]]);
            }
        }
    }
}
