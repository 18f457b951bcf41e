//! The turtle's colour, width and last heading, each relative to its value at the start of a rule.

use std::rc::Rc;

use crate::families::lsystem::command::Paint;
use crate::tree::{Affine, Vector};

#[derive(Clone)]
pub struct Attributes<V> {
    pub colours: Colours,
    pub width: Width,
    pub joint: Joint<V>,
}

impl<V: Vector> Attributes<V> {
    /// The attributes that change nothing.
    pub fn same() -> Self {
        Self { colours: Colours::Same, width: Width::times(1.0), joint: Joint::Inherited }
    }

    /// Composes attributes: the result of `inner`, in a rule that is entered with `self` and placed
    /// by `map`.
    pub fn then(&self, inner: &Self, map: &V::Map) -> Self {
        let joint = match inner.joint {
            Joint::Inherited => self.joint,
            Joint::Known(heading) => Joint::along(map.turn(heading)),
            Joint::Free => Joint::Free,
        };
        Self {
            colours: self.colours.then(&inner.colours),
            width: self.width.then(inner.width),
            joint,
        }
    }
}

/// The palette index after some commands, for each index before them.
#[derive(Clone)]
pub enum Colours {
    Same,
    Known(u8),
    Table(Rc<[u8; 256]>),
}

impl Colours {
    pub fn apply(&self, colour: u8) -> u8 {
        match self {
            Self::Same => colour,
            Self::Known(known) => *known,
            Self::Table(table) => table[usize::from(colour)],
        }
    }

    pub fn painted(&self, paint: Paint) -> Self {
        match paint {
            Paint::Set(index) => Self::Known(index),
            _ => self.map(|colour| paint.apply(colour)),
        }
    }

    fn then(&self, later: &Self) -> Self {
        match (self, later) {
            (_, Self::Same) => self.clone(),
            (Self::Same, _) | (_, Self::Known(_)) => later.clone(),
            _ => self.map(|colour| later.apply(colour)),
        }
    }

    fn map(&self, change: impl Fn(u8) -> u8) -> Self {
        match self {
            Self::Known(known) => Self::Known(change(*known)),
            _ => Self::Table(Rc::new(std::array::from_fn(|index| change(self.apply(index as u8))))),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Width {
    pub value: f64,
    /// Whether the value is the width itself, and not a factor of the one before.
    pub is_set: bool,
}

impl Width {
    pub fn times(value: f64) -> Self {
        Self { value, is_set: false }
    }

    pub fn set(value: f64) -> Self {
        Self { value: value.clamp(1e-100, 1e100), is_set: true }
    }

    pub fn then(self, later: Self) -> Self {
        if later.is_set { later } else { Self { value: self.value * later.value, ..self } }
    }
}

/// The heading of the step that led here, which a smooth step must leave along.
#[derive(Clone, Copy)]
pub enum Joint<V> {
    /// Whatever led into the enclosing motif.
    Inherited,
    /// A unit vector.
    Known(V),
    /// The turtle moved without drawing on the way.
    Free,
}

impl<V: Vector> Joint<V> {
    pub fn along(direction: V) -> Self {
        Some(direction / direction.length())
            .filter(|unit| unit.is_finite())
            .map_or(Self::Free, Self::Known)
    }
}
