//! Generators: the shape of one branch, in its own frame.

mod curve;

use std::fmt::Debug;
use std::sync::Arc;

pub use curve::{Curve, Knot};
use glam::{DVec2, DVec3};

use super::affine::{Affine, Vector};
use super::rules::Kind;
use super::smooth::{Inherits, Motion, Pose, ReactiveField, SpacePose};
use crate::error::{Error, Result};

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
    /// Along a curve that depends on where the branch is in the world. Only the program
    /// makes these. What is asked of the generator alone is answered for a nominal branch.
    Field(Arc<ReactiveField>),
    /// As `Curve`, for a tree in space.
    SpaceCurve(Arc<Curve<DVec3>>),
    /// As `Field`, for a tree in space.
    SpaceField(Arc<ReactiveField<DVec3>>),
    /// No branch, but a filled triangle between the origin and 1 on the x and y axes: a part of a
    /// leaf, which its map gives a shape. It is for a table in space, and has no children.
    Triangle,
}

/// Which of the generators are made of this kind of vector.
pub trait Generates: Sized + 'static {
    /// The state that such a branch inherits.
    type Pose: Inherits<Vector = Self>;
    /// What an integration carries besides the position and the turn.
    type Motion: Copy + Debug + PartialEq;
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
    ($vector:ident, $pose:ty, $motion:ty, $curve:ident, $field:ident) => {
        impl Generates for $vector {
            type Pose = $pose;
            type Motion = $motion;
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

generates!(DVec2, Pose, (), Curve, Field);
generates!(DVec3, SpacePose, Motion, SpaceCurve, SpaceField);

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

    /// The same for a table in space.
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

fn through<V: Vector>(point: impl Fn(f64) -> V) -> Result<Generator> {
    /// The step of the differences that give the derivative. Their error, h² + ε / h, is least
    /// near here.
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

/// The shape of a kind's own branch.
impl<M: Affine> Kind<M> {
    /// The branch's curve, unless it is straight or absent.
    pub(crate) fn curve(&self) -> Option<&Curve<M::Vector>> {
        Some(M::Vector::curve_of(&self.generator)?.0)
    }

    /// The field, if every branch of this kind is integrated on its own.
    pub(crate) fn reactive(&self) -> Option<&ReactiveField<M::Vector>> {
        M::Vector::curve_of(&self.generator)?.1
    }

    /// How far from its start all that grows from any such branch can lie, if they differ.
    pub(crate) fn reach(&self) -> Option<f64> {
        self.reactive().map(|field| field.reach)
    }

    /// Points along the branch from its start to its end, close enough to stand for it.
    pub(crate) fn points(&self) -> &[M::Vector] {
        match self.generator {
            Generator::None => &M::Vector::CORNERS[..1],
            Generator::Triangle => M::Vector::CORNERS,
            _ => self.curve().map_or(&M::Vector::CORNERS[..2], Curve::points),
        }
    }

    /// The point at `fraction` of the way along the branch.
    pub(crate) fn at(&self, fraction: f64) -> M::Vector {
        match self.is_drawn() {
            true => self.curve().map_or(M::Vector::UP * fraction, |c| c.at(fraction).position),
            false => M::Vector::ZERO,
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
}

impl<V: Vector> From<Curve<V>> for Generator {
    fn from(curve: Curve<V>) -> Self {
        V::curved(Arc::new(curve))
    }
}
