//! The choice of an order, when the user gives none.

use glam::DAffine3;

use super::grow::MAX_ORDER;
use super::rewriting::derivation::Derivation;
use super::system::{LSystem, Stop};
use super::turtle::exact::Exact;
use super::turtle::interpreter::Turtle;
use super::turtle::pose::{Free, Pose};
use super::word::Word;

/// The highest order that is chosen automatically. Spirals and vines, which grow slowly, reach it.
const MAX_CHOSEN_ORDER: u32 = 64;
/// The most steps at a chosen order. More would be finer than a screen shows.
const MAX_CHOSEN_STEPS: f64 = 50_000.0;
/// The greatest total length of line at a chosen order, in widths of the picture. More would fill
/// the picture solid.
const MAX_CHOSEN_INK: f64 = 150.0;
/// The longest string that is drawn only to be measured.
const MAX_CHOSEN_MODULES: usize = 1_000_000;
/// The order that a file suggests is used only if its number of steps is in this range.
const PLAUSIBLE_STEPS: std::ops::Range<f64> = 100.0..2e5;

/// How much is drawn at one order.
struct Amount {
    steps: f64,
    /// Whether the steps are too many or too close together to tell apart.
    is_too_dense: bool,
}

type Measured = Result<Option<Amount>, Stop>;

fn measure<P: Pose>(turtle: &mut Turtle<'_, P>, word: &Word, order: u32) -> Measured {
    Ok(turtle.draw(word, order)?.map(|whole| {
        let (motifs, steps) = (&turtle.motifs, turtle.motifs.of(&whole).steps);
        let is_solid = motifs.length(&whole) > MAX_CHOSEN_INK * motifs.size(&whole).max_element();
        Amount { steps, is_too_dense: steps > MAX_CHOSEN_STEPS || is_solid }
    }))
}

impl LSystem {
    /// A function that measures orders up to `most`, and reuses its work from one to the next.
    fn measurer(&self, most: u32) -> Box<dyn FnMut(u32) -> Measured + '_> {
        if self.is_fractint() {
            let mut turtle = Turtle::<Exact>::new(self, most);
            return Box::new(move |order| measure(&mut turtle, &self.axiom, order));
        }
        let turtle = move || Turtle::<Free<DAffine3>>::new(self, most);
        if self.is_shareable() && !self.has_chance() {
            let mut exact = Turtle::<Exact>::new(self, most);
            let mut free = turtle();
            let is_exact = self.is_exact();
            return Box::new(move |order| {
                if is_exact {
                    match measure(&mut exact, &self.axiom, order) {
                        Err(Stop::LeavesPlane) => {}
                        measured => return measured,
                    }
                }
                measure(&mut free, &self.axiom, order)
            });
        }
        let mut kept = None::<Derivation<'_>>;
        Box::new(move |order| {
            let earlier = kept.take().filter(|string| string.rewrites <= order);
            let string = kept.insert(earlier.map_or_else(|| Derivation::new(self), Ok)?);
            while string.rewrites < order && string.word.modules.len() <= MAX_CHOSEN_MODULES {
                string.advance(1.0)?;
            }
            match string.word.modules.len() {
                ..=MAX_CHOSEN_MODULES => measure(&mut turtle(), &*string.drawn()?, 0),
                _ => Ok(Some(Amount { steps: f64::INFINITY, is_too_dense: true })),
            }
        })
    }

    /// The first order from `least` that draws something, if one comes soon.
    pub fn first_drawn(&self, least: u32) -> Option<u32> {
        /// An axiom that has drawn nothing by this order is assumed never to draw.
        const LATEST: u32 = 12;
        let mut measure = self.measurer(LATEST);
        (least..=LATEST).find(|&order| matches!(measure(order), Ok(Some(_))))
    }

    /// An order that looks good: the `suggested` one, or else the highest whose lines stay apart.
    pub fn good_order(&self, suggested: Option<u32>) -> u32 {
        let suggested = suggested.filter(|&order| order <= MAX_ORDER);
        let mut measure = self.measurer(suggested.unwrap_or(0).max(MAX_CHOSEN_ORDER));
        if let Some(order) = suggested
            && let Ok(Some(amount)) = measure(order)
            && PLAUSIBLE_STEPS.contains(&amount.steps)
        {
            return order;
        }
        let mut best = None;
        for order in 0..=MAX_CHOSEN_ORDER {
            match measure(order) {
                Ok(None) => {}
                Ok(Some(Amount { is_too_dense: false, .. })) => best = Some(order),
                // Return the failing order, so the user sees the error and not a smaller plant.
                Err(Stop::Fault(_)) => return order,
                _ => return best.unwrap_or(order),
            }
        }
        best.unwrap_or(MAX_CHOSEN_ORDER)
    }
}
