//! Recovers the exact values behind a rule table's f64 numbers, to any precision.
//!
//! Rounding moves the two sides of a double point about 10⁻¹⁶ apart, which a zoom soon shows.
//! So the turns of a binary tree are computed afresh from its angles and its ratio, and any
//! other number is read as the simplest one that rounds to it.

use std::sync::Arc;

use glam::{DAffine2, DMat2, DVec2};

use super::fixed::{Fixed, Map, Point, Scale};
use super::number::Number;
use crate::tree::Rules;
use crate::tree::affine::rotation;

/// How to recompute a table's maps to any precision. The default knows only the table itself.
#[derive(Clone, Debug, Default)]
pub struct Exact {
    /// A binary tree's turns to the left and to the right, in degrees, and its ratios.
    binary: Option<[[f64; 2]; 2]>,
    /// Each side's ratio as it was written, or `None` for the contact ratio.
    ratios: [Option<String>; 2],
    /// That contact ratio, if it has no formula.
    searched: Option<Arc<dyn SearchedRatio>>,
}

/// A ratio whose digits come from a search.
pub(crate) trait SearchedRatio: std::fmt::Debug + Send + Sync {
    /// With this many bits, or with as many as can be found.
    fn to_fixed(&self, bits: usize) -> Option<Fixed>;
    /// Whether it can be found to within e^`ln_size`.
    fn is_known_to(&self, ln_size: f64) -> bool;
}

/// The first digits of a searched ratio, which `binary` has, tell it from any other.
impl PartialEq for Exact {
    fn eq(&self, other: &Self) -> bool {
        self.binary == other.binary && self.ratios == other.ratios
    }
}

/// The linear maps that an [`Exact`] knows, each in f64 and in fixed point.
pub(super) struct Turns {
    known: Vec<(DMat2, [Point; 2])>,
    pub bits: usize,
}

impl Exact {
    /// For any table that turns and scales as a binary tree does: that tree at any depth, its canopy,
    /// or a smooth form of it. `texts` are its ratios as they were written, with `None` for contact.
    pub fn binary(theta: [f64; 2], ratio: [f64; 2], texts: [Option<&str>; 2]) -> Self {
        let ratios = texts.map(|text| text.map(String::from));
        Self { binary: Some([theta, ratio]), ratios, searched: None }
    }

    /// The same, where the contact ratio is `searched` for.
    pub(crate) fn with_searched(self, searched: Arc<dyn SearchedRatio>) -> Self {
        Self { searched: self.ratios.contains(&None).then_some(searched), ..self }
    }

    /// A warning for the user, if a view of `rules` at a magnification of e^`ln_magnification`
    /// exceeds the precision to which the tree is known.
    pub(crate) fn caveat(&self, rules: &Rules, ln_magnification: f64) -> Option<&'static str> {
        /// A pixel of a large picture, and the magnification up to which f64 alone places a contact.
        const LN_PIXEL: f64 = -9.0;
        const SHALLOW: f64 = 1e5;
        let is_lost =
            |ratio: &Arc<dyn SearchedRatio>| !ratio.is_known_to(LN_PIXEL - ln_magnification);
        if ln_magnification > SHALLOW.ln() && self.searched.as_ref().is_some_and(is_lost) {
            Some(
                "the contact could not be followed this deep, so parts that touch may be apart here",
            )
        } else if self.binary.is_none() && ln_magnification > 1e12f64.ln() && rules.is_finite() {
            Some(
                "each piece of this tree is placed to 16 digits, so pieces that meet may part here",
            )
        } else {
            None
        }
    }

    pub(super) fn turns(&self, bits: usize) -> Turns {
        let Some([theta, ratios]) = self.binary else { return Turns { known: Vec::new(), bits } };
        let contact = match &self.searched {
            Some(searched) => searched.to_fixed(bits),
            None => (self.ratios.iter().position(Option::is_none))
                .map(|side| contact_ratio(theta[0], ratios[side], bits)),
        };
        let side = |side: usize, sign: f64| {
            let ratio = match &self.ratios[side] {
                Some(text) => Number::parse(text).ok().map(|number| number.to_fixed(bits)),
                None => contact.clone(),
            };
            let ratio = ratio.unwrap_or_else(|| simplest(ratios[side], bits));
            let (sin, cos) = simplest(sign * theta[side], bits).sin_cos_degrees();
            (rotation(sign * theta[side]) * ratios[side], turn(&sin, &cos, &ratio))
        };
        Turns { known: vec![side(0, 1.0), side(1, -1.0)], bits }
    }
}

impl Turns {
    /// The exact map that `map` was most likely rounded from.
    pub fn refine(&self, map: &DAffine2) -> Map {
        /// The relative tolerance for matching a known turn. It covers the error of an integrated
        /// heading, and is far under a pixel at an anchor.
        const TOLERANCE: f64 = 1e-9;
        let gap = |turn: &DMat2| {
            let difference = *turn - map.matrix2;
            difference.x_axis.length() + difference.y_axis.length()
        };
        let nearest = (self.known.iter())
            .filter(|(turn, _)| gap(turn) <= TOLERANCE * turn.x_axis.length())
            .min_by(|a, b| gap(&a.0).total_cmp(&gap(&b.0)));
        let axes = match nearest {
            Some((_, axes)) => axes.clone(),
            None => [map.matrix2.x_axis, map.matrix2.y_axis].map(|axis| self.point(axis)),
        };
        Map { axes, origin: self.point(map.translation) }
    }

    /// The exact point that `point` was most likely rounded from.
    pub fn point(&self, point: DVec2) -> Point {
        Point { x: simplest(point.x, self.bits), y: simplest(point.y, self.bits) }
    }
}

fn turn(sin: &Fixed, cos: &Fixed, ratio: &Fixed) -> [Point; 2] {
    let first = Point { x: cos * ratio, y: sin * ratio };
    let second = first.perp();
    [first, second]
}

/// What `value` was most likely rounded from: a small fraction, the square root of one, or else
/// its shortest decimal.
pub(crate) fn simplest(value: f64, bits: usize) -> Fixed {
    let quotient = |(p, q)| Fixed::integer(p, bits).over(&Fixed::integer(q, bits));
    let size = value.abs();
    let simplest = (small_fraction(size, 2.0).and_then(quotient))
        .or_else(|| Some(small_fraction(size * size, 6.0).and_then(quotient)?.sqrt()))
        .filter(|simplest| size == 0.0 || !simplest.units.is_zero())
        .or_else(|| Some(Number::parse(&format!("{size:e}")).ok()?.to_fixed(bits)))
        .unwrap_or(Fixed::integer(0, bits));
    if value < 0.0 { -&simplest } else { simplest }
}

/// A fraction within `roundings` rounding errors of `value`, from its continued fraction.
fn small_fraction(value: f64, roundings: f64) -> Option<(i64, i64)> {
    /// The largest numerator times denominator. It keeps the chance of an accidental match near one
    /// in a million.
    const MAX_PRODUCT: f64 = 1e9;
    let mut rest = value;
    let mut before = DVec2::Y;
    let mut last = DVec2::X;
    // The terms grow at least as Fibonacci's numbers do, so the bound on them ends the loop.
    loop {
        (before, last) = (last, last * rest.floor() + before);
        if !last.is_finite() || last.x.max(1.0) * last.y > MAX_PRODUCT {
            return None;
        }
        if (last.x / last.y - value).abs() <= roundings * f64::EPSILON * value {
            return Some((last.x as i64, last.y as i64));
        }
        rest = rest.fract().recip();
    }
}

/// The ratio near `guess` that puts the left half's innermost tip on the axis: the secant method.
fn contact_ratio(theta: f64, guess: f64, bits: usize) -> Fixed {
    /// Each step multiplies the correct digits by 1.6.
    const MAX_STEPS: usize = 40;
    let folded = 180.0 - (theta.abs() % 360.0 - 180.0).abs();
    if folded == 0.0 || folded == 180.0 {
        return simplest(guess, bits);
    }
    // The tip's x carries a factor sin θ, which costs bits near both ends.
    let fine = bits + 16 + (-folded.to_radians().sin().log2()) as usize;
    // The tips LR^(N+1)(LR), L³(RL) and L²(RL) of Mandelbrot and Frame. Each R about halves
    // what follows it, so more of them than there are bits change nothing.
    let (lefts, rights, cycle) = match folded {
        ..90.0 => (1, ((90.0 / folded).ceil() as usize).min(2 * fine) + 1, [0, 1]),
        ..=135.0 => (3, 0, [1, 0]),
        _ => (2, 0, [1, 0]),
    };
    let (sin, cos) = simplest(theta, fine).sin_cos_degrees();
    let tip_x = |ratio: &Fixed| {
        let origin = Point::from_f64(DVec2::Y, Scale::ONE, fine);
        let sides =
            [&sin, &-&sin].map(|sin| Map { axes: turn(sin, &cos, ratio), origin: origin.clone() });
        let tail = (&sides[cycle[0]] * &sides[cycle[1]]).fixed_point()?;
        let prefix = &power(&sides[0], lefts) * &power(&sides[1], rights);
        Some(prefix.point(&tail).x)
    };
    let [mut before, mut ratio] =
        [guess + 1e-12, guess].map(|ratio| Fixed::from_f64(ratio, Scale::ONE, fine));
    let mut x_before = tip_x(&before);
    for _ in 0..MAX_STEPS {
        let (Some(x0), Some(x)) = (x_before, tip_x(&ratio)) else { break };
        let Some(slope) = (&ratio - &before).over(&(&x - &x0)) else { break };
        let step = &x * &slope;
        (before, ratio, x_before) = (ratio.clone(), &ratio - &step, Some(x));
        if step.magnitude() < -(bits as isize) {
            break;
        }
    }
    ratio.with_bits(bits)
}

/// `map` applied `count` times, by repeated squaring.
fn power(map: &Map, count: usize) -> Map {
    let bits = (0..usize::BITS - count.leading_zeros()).rev();
    bits.fold(Map::identity(map.origin.x.bits), |result, bit| {
        let square = &result * &result;
        if count >> bit & 1 == 1 { &square * map } else { square }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const BITS: usize = 3500;

    fn root(numerator: i64, denominator: i64) -> Fixed {
        Fixed::integer(numerator, BITS).over(&Fixed::integer(denominator, BITS)).unwrap().sqrt()
    }

    fn agree(a: &Fixed, b: &Fixed) -> bool {
        (a - b).magnitude() < 8 - BITS as isize
    }

    #[test]
    fn the_contact_ratio_has_a_thousand_digits_of_its_closed_form() {
        let golden = &root(5, 4) - &root(1, 4);
        for (theta, ratio) in [
            (60.0, golden.clone()),
            (-300.0, golden.clone()),
            (90.0, root(1, 2)),
            (120.0, golden.clone()),
            (135.0, root(1, 2)),
            (144.0, golden),
            (150.0, root(1, 3)),
            (180.0, root(1, 4)),
        ] {
            let found = contact_ratio(theta, ratio.to_f64(Scale::ONE), BITS);
            assert!(agree(&found, &ratio), "θ = {theta}");
        }
    }

    #[test]
    fn rounded_fractions_roots_and_decimals_are_recognised() {
        assert!(agree(&simplest(1.0 / 3.0, BITS), &root(1, 9)));
        assert!(agree(&simplest(-(3f64.sqrt()) / 6.0, BITS), &-&root(1, 12)));
        assert!(agree(&simplest(1.0 / 2f64.sqrt(), BITS), &root(1, 2)));
        for text in ["0", "0.85", "0.123456789012", "1e-200", "3e40"] {
            let decimal = Number::parse(text).unwrap().to_fixed(BITS);
            assert!(agree(&simplest(text.parse().unwrap(), BITS), &decimal), "{text}");
        }
    }
}
