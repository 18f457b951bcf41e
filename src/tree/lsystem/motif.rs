//! Motifs: what a symbol draws, as smaller motifs placed in its frame.
//!
//! A motif knows nothing of the colour or the heading that it is entered with. Each part only
//! records how its own follow from those, so one motif serves every way of entering it.

use std::rc::Rc;

use glam::{DAffine2, DVec2};

use super::command::{Angle, Paint};
use crate::tree::Bounds;
use crate::tree::listed::LETTERS;
use crate::tree::outline::convex_hull;
use crate::tree::rules::stretch;

/// The motif of a single drawn step, from the origin to (0, 1).
pub const STEP: usize = 0;
/// An outline may fall short by this part of its size at each level. It only guides the order chosen.
const OUTLINE_TOLERANCE: f64 = 0.002;

/// A motif, placed in another or in the turtle's frame.
#[derive(Clone)]
pub struct Part {
    pub motif: usize,
    pub map: DAffine2,
    pub width: f64,
    pub colours: Colours,
    pub joint: Joint,
}

/// The palette index after some commands, for each index before them. `None` changes nothing.
#[derive(Clone, Default)]
pub struct Colours(Option<Rc<[u8; 256]>>);

impl Colours {
    pub fn of(paint: Paint) -> Self {
        Self(Some(Rc::new(std::array::from_fn(|colour| paint.apply(colour as u8)))))
    }

    pub fn apply(&self, colour: u8) -> u8 {
        self.0.as_ref().map_or(colour, |table| table[usize::from(colour)])
    }

    pub fn then(&self, later: &Self) -> Self {
        match (&self.0, &later.0) {
            (Some(table), Some(_)) => Self(Some(Rc::new(table.map(|colour| later.apply(colour))))),
            (earlier, later) => Self(earlier.clone().or(later.clone())),
        }
    }
}

/// The heading of the step that led here, which a smooth step must leave along.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Joint {
    /// Whatever led into the enclosing motif, plus this angle.
    Inherited(Angle),
    Known(Angle),
    /// The pen was lifted on the way.
    Free,
}

impl Joint {
    pub const SAME: Self = Self::Inherited(Angle::ZERO);

    pub fn turned(self, by: Angle) -> Self {
        match self {
            Self::Inherited(angle) => Self::Inherited(angle + by),
            Self::Known(angle) => Self::Known(angle + by),
            Self::Free => Self::Free,
        }
    }

    /// What `inner` comes to in a motif that is entered with this.
    pub fn then(self, inner: Self) -> Self {
        if let Self::Inherited(by) = inner { self.turned(by) } else { inner }
    }
}

struct Motif {
    parts: Vec<Part>,
    steps: f64,
    /// The sum of its steps' lengths, in its own frame.
    length: f64,
    outline: Vec<DVec2>,
}

/// All the motifs so far. Each comes after its parts.
pub struct Motifs(Vec<Motif>);

impl Motifs {
    pub fn new() -> Self {
        let outline = vec![DVec2::ZERO, DVec2::Y];
        Self(vec![Motif { parts: Vec::new(), steps: 1.0, length: 1.0, outline }])
    }

    pub fn parts(&self, motif: usize) -> &[Part] {
        &self.0[motif].parts
    }

    pub fn steps(&self, part: &Part) -> f64 {
        self.0[part.motif].steps
    }

    /// The sum of the lengths of its steps.
    pub fn length(&self, part: &Part) -> f64 {
        self.0[part.motif].length * stretch(part.map.matrix2)
    }

    /// The longer side of its box.
    pub fn size(&self, part: &Part) -> f64 {
        Bounds::around(self.outline(part)).size().max_element()
    }

    fn outline(&self, part: &Part) -> impl Iterator<Item = DVec2> {
        self.0[part.motif].outline.iter().map(|&point| part.map.transform_point2(point))
    }

    /// One part that draws all of `parts`, in their order.
    pub fn join(&mut self, mut parts: Vec<Part>) -> Option<Part> {
        while parts.len() > 1 {
            parts = parts.chunks(LETTERS).map(|group| self.group(group)).collect();
        }
        parts.pop()
    }

    /// The new motif starts at its frame's origin and reaches to about 1, so maps do not enlarge.
    fn group(&mut self, parts: &[Part]) -> Part {
        if let [only] = parts {
            return only.clone();
        }
        let origin = parts[0].map.translation;
        let points = parts.iter().flat_map(|part| self.outline(part)).collect();
        let outline = convex_hull(points, OUTLINE_TOLERANCE);
        let reach = outline.iter().map(|point| point.distance(origin)).fold(0.0, f64::max);
        let reach = parts.iter().map(|part| stretch(part.map.matrix2)).fold(reach, f64::max);
        let reach = if reach > 1e-100 { reach } else { 1.0 };
        let local = |point: DVec2| (point - origin) / reach;
        let place = |part: &Part| {
            let (matrix2, translation) = (part.map.matrix2 / reach, local(part.map.translation));
            Part { map: DAffine2 { matrix2, translation }, ..part.clone() }
        };
        self.0.push(Motif {
            parts: parts.iter().map(place).collect(),
            steps: parts.iter().map(|part| self.steps(part)).sum(),
            length: parts.iter().map(|part| self.length(part)).sum::<f64>() / reach,
            outline: outline.into_iter().map(local).collect(),
        });
        Part::whole(
            self.0.len() - 1,
            DAffine2::from_cols(reach * DVec2::X, reach * DVec2::Y, origin),
        )
    }
}

impl Part {
    /// A part that is entered just as the motif around it is.
    pub fn whole(motif: usize, map: DAffine2) -> Self {
        Self { motif, map, width: 1.0, colours: Colours::default(), joint: Joint::SAME }
    }
}
