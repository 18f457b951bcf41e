//! The shapes that a branch can have.

use std::fmt::Debug;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::curve::{Curve, Knot};
use super::field::Equation;
use super::plane::Pose;
use super::pose::{Inherits, Sprout};
use super::space::SpacePose;
use crate::error::{Error, Result};
use crate::tree::affine::{Affine, Vector};

/// How a branch advances through its own frame.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Generator {
    /// Not at all: the kind only places its children, or is a tip at its origin.
    None,
    /// From the origin to 1 on the y axis.
    Straight,
    /// Along a curve from the origin.
    Curve(Arc<Curve>),
    /// Along a curve that depends on where the branch is in the world. Library users cannot
    /// construct this. Queries that have no pose, such as the length, use a representative
    /// (nominal) branch.
    Field(Arc<ReactiveField>),
    /// As `Curve`, for a tree in space.
    SpaceCurve(Arc<Curve<DVec3>>),
    /// As `Field`, for a tree in space.
    SpaceField(Arc<ReactiveField<DVec3>>),
    /// No branch, but a filled triangle between the origin and 1 on the x and y axes: a part of a
    /// leaf, which its map gives a shape. It is for a table in space, and has no children.
    Triangle,
}

/// A kind whose every branch is integrated from its own inherited state.
#[derive(Clone, Debug, PartialEq)]
pub struct ReactiveField<V = DVec2> {
    pub(crate) equation: Equation,
    /// A representative branch. The maps of the kind's children place them on this curve.
    pub(crate) nominal: Curve<V>,
    /// For each child, how it leaves the branch.
    pub(crate) events: Vec<Sprout>,
    /// All that grows from any such branch lies within this distance of its start, in its frame.
    pub(crate) reach: f64,
    /// The greatest [`Curve::bend`] among the branches that were sampled.
    pub(crate) bend: f64,
}

impl ReactiveField {
    /// The same field for a table in space.
    pub(crate) fn lifted(&self) -> ReactiveField<DVec3> {
        let Self { equation, nominal, events, reach, bend } = self.clone();
        ReactiveField { equation, nominal: nominal.lifted(), events, reach, bend }
    }
}

/// The maps of a rule table, which say where its tree lies: `DAffine2` in the plane, `DAffine3` in space.
#[expect(private_bounds, reason = "the private bound seals the trait")]
pub trait Geometry: Affine<Vector: Generates> {}

impl<M: Affine<Vector: Generates>> Geometry for M {}

/// The pose that goes with a table's maps.
pub type PoseOf<M> = <<M as Affine>::Vector as Generates>::Pose;

/// Links a vector type, 2D or 3D, to its variants of [`Generator`].
pub(crate) trait Generates: Vector {
    /// The state that such a branch inherits.
    type Pose: Inherits<Vector = Self>;

    /// The ends of a straight branch, and the third corner of a triangle.
    const CORNERS: &'static [Self];

    /// The curve of `generator`, or its field with the nominal curve.
    fn curve_of(generator: &Generator) -> Option<(&Curve<Self>, Option<&ReactiveField<Self>>)>;
    /// The generator that follows `curve`.
    fn curved(curve: Arc<Curve<Self>>) -> Generator;
    /// The generator that follows `field`.
    fn reacting(field: ReactiveField<Self>) -> Generator;
}

macro_rules! generates {
    ($vector:ident, $pose:ty, $curve:ident, $field:ident) => {
        impl Generates for $vector {
            type Pose = $pose;

            const CORNERS: &'static [Self] = &[Self::ZERO, Self::Y, Self::X];

            fn curve_of(
                generator: &Generator,
            ) -> Option<(&Curve<Self>, Option<&ReactiveField<Self>>)> {
                match generator {
                    Generator::$curve(curve) => Some((curve, None)),
                    Generator::$field(field) => Some((&field.nominal, Some(field))),
                    _ => None,
                }
            }

            fn curved(curve: Arc<Curve<Self>>) -> Generator {
                Generator::$curve(curve)
            }

            fn reacting(field: ReactiveField<Self>) -> Generator {
                Generator::$field(Arc::new(field))
            }
        }
    };
}

generates!(DVec2, Pose, Curve, Field);
generates!(DVec3, SpacePose, SpaceCurve, SpaceField);

impl Generator {
    /// A curved branch through `point(0.0)`, which must be the origin, to `point(1.0)`.
    ///
    /// ```
    /// use ramula::{Generator, glam::DVec2};
    /// let quarter_circle = Generator::curved(|t| DVec2::from_angle(t * 90f64.to_radians()) - DVec2::X)?;
    /// # Ok::<(), ramula::Error>(())
    /// ```
    pub fn curved(point: impl Fn(f64) -> DVec2) -> Result<Self> {
        through(point)
    }

    /// As [`Generator::curved`], for a table in space.
    pub fn curved_in_space(point: impl Fn(f64) -> DVec3) -> Result<Self> {
        through(point)
    }

    /// The same shape for a table in space.
    pub(crate) fn lifted(&self) -> Self {
        match self {
            Self::Curve(curve) => curve.lifted().into(),
            Self::Field(field) => DVec3::reacting(field.lifted()),
            other => other.clone(),
        }
    }
}

fn through<V: Generates>(point: impl Fn(f64) -> V) -> Result<Generator> {
    /// The finite-difference step for the derivative. The error, h² + ε / h, is smallest near this
    /// value.
    const H: f64 = 1e-5;
    let knot = |index: usize| {
        let t = index as f64 / Curve::MAX_SPANS as f64;
        // One-sided and of second order, so that `point` is asked only from 0 to 1.
        let h = if t < 0.5 { H } else { -H };
        let velocity = (point(t + h) * 4.0 - point(t) * 3.0 - point(t + 2.0 * h)) / (2.0 * h);
        Knot { position: point(t), velocity }
    };
    let knots: Vec<Knot<V>> = (0..=Curve::MAX_SPANS).map(knot).collect();
    let size = knots.iter().map(|knot| knot.position.length()).fold(0.0, f64::max);
    if let Some(index) = knots.iter().position(|k| !(k.position + k.velocity).is_finite()) {
        let t = index as f64 / Curve::MAX_SPANS as f64;
        Err(Error::invalid(format!("the curve is not finite at {t}")))
    } else if size == 0.0 || knots[0].position.length() > 1e-9 * size {
        Err(Error::invalid("a curved branch must start at the origin, and leave it"))
    } else {
        Ok(Curve::new(knots).into())
    }
}

impl<V: Generates> From<Curve<V>> for Generator {
    fn from(curve: Curve<V>) -> Self {
        V::curved(Arc::new(curve))
    }
}
