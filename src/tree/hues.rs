//! Colour by address: where in the palette a subtree's tips lie.
//!
//! A tip's **hue** runs from 0 for all L to 1 for all R. Each fork divides its range of hues among
//! its children by their shares, so in a binary tree the hue is the address as a binary fraction.
//!
//! In a zoom, the addresses of all tips in view share a long prefix, and would all have one hue. So
//! a subtree as large as the view gets most of the palette. Forks above it shift the hue only a
//! little: a quarter as much for each doubling of their tips. Hues then change smoothly during a
//! zoom, and depend only on the address and the magnification.

/// What picks a tip's place in the palette.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ColourBy {
    #[default]
    Address,
    /// The address after the mix map.
    Mixed,
    /// The first letter.
    Side,
    Density,
}

/// The hue range that all forks above a view-sized subtree add together, as a fraction of that
/// subtree's range.
const ANCESTOR_RANGE: f64 = 0.15;

/// The hues of a subtree's tips.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hues {
    pub first: f32,
    /// The last hue minus the first. The mix map makes it negative at every second fork.
    pub span: f32,
    /// Its number of tips divided by that of a subtree as large as the view.
    excess: f64,
    by: ColourBy,
}

impl ColourBy {
    pub const ALL: [Self; 4] = [Self::Address, Self::Mixed, Self::Side, Self::Density];

    pub fn name(self) -> &'static str {
        ["address", "mixed", "side", "density"][self as usize]
    }

    /// The rule of the forks below the first.
    pub fn below(self) -> Self {
        if self == Self::Mixed { self } else { Self::Address }
    }
}

impl Default for Hues {
    fn default() -> Self {
        Self::whole(ColourBy::Address, 0.0)
    }
}

impl Hues {
    /// The hues of a tree that has e^`ln_excess` times the tips of a subtree as large as the view.
    pub fn whole(by: ColourBy, ln_excess: f64) -> Self {
        Self { first: 0.0, span: 1.0, excess: ln_excess.min(600.0).exp(), by }
    }

    /// As [`Hues::whole`], for a subtree `forks` levels down that is still far larger than the
    /// view.
    pub fn after(by: ColourBy, ln_excess: f64, forks: usize) -> Self {
        let whole = Self::whole(by, ln_excess);
        if by == ColourBy::Mixed && forks % 2 == 1 {
            Self { first: 1.0, span: -1.0, ..whole }
        } else {
            whole
        }
    }

    /// The same subtree's hues, stretched to run from 0 to 1. It must lie below the first fork.
    pub fn over_palette(&self) -> Self {
        Self { first: 0.0, span: 1.0, excess: self.excess, by: self.by.below() }
    }

    pub fn middle(&self) -> f32 {
        self.first + 0.5 * self.span
    }

    /// Whether every fork below divides its hues by [`ColourBy::below`] and the shares alone,
    /// whatever the magnification.
    pub fn are_settled(&self) -> bool {
        match self.by {
            ColourBy::Density => true,
            ColourBy::Side => self.span == 0.0,
            ColourBy::Address | ColourBy::Mixed => self.excess <= 1.0 + 1e-6,
        }
    }

    /// The hues of a child that has `share` of the tips, and whose earlier siblings have `before`
    /// in total.
    pub fn child(self, before: f64, share: f64) -> Self {
        if share >= 1.0 {
            return self;
        }
        let range = |excess: f64| {
            if excess > 1.0 { 1.0 + ANCESTOR_RANGE * (1.0 - excess.powi(-2)) } else { excess }
        };
        let excess = self.excess * share;
        let kept = match self.by {
            ColourBy::Side => 0.2,
            _ if self.excess > 1.0 => range(excess) / range(self.excess),
            _ => share,
        };
        let first = self.first + self.span * ((1.0 - kept) * before / (1.0 - share)) as f32;
        let span = self.span * kept as f32;
        let (first, span) = match self.by {
            ColourBy::Mixed => (first + span, -span),
            ColourBy::Side => (first + 0.5 * span, 0.0),
            ColourBy::Address | ColourBy::Density => (first, span),
        };
        Self { first, span, excess, by: self.by }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hue(by: ColourBy, ln_excess: f64, word: &str) -> f32 {
        let fork = |hues: Hues, letter| hues.child(if letter == 'L' { 0.0 } else { 0.5 }, 0.5);
        word.chars().fold(Hues::whole(by, ln_excess), fork).middle()
    }

    #[test]
    fn in_the_fitted_view_a_hue_is_the_binary_fraction() {
        let tip = "LRRR".to_owned() + &"LR".repeat(10);
        assert!((hue(ColourBy::Address, 0.0, &tip) - 11.0 / 24.0).abs() < 1e-6);
        // The mix map takes that tip to LLR(L).
        assert!((hue(ColourBy::Mixed, 0.0, &tip) - 0.125).abs() < 1e-6);
        assert_eq!(hue(ColourBy::Side, 9.0, &tip), hue(ColourBy::Side, 0.0, "LLL"));
    }

    #[test]
    fn a_subtree_as_large_as_the_view_has_most_of_the_palette_and_drifts() {
        let stem = "RLLR".repeat(20);
        let at = |doublings: f64, end: &str| {
            hue(ColourBy::Address, doublings * 2f64.ln(), &(stem.clone() + &end.repeat(20)))
        };
        assert!(at(80.0, "R") - at(80.0, "L") > 0.85);
        let steps = (0..400).map(|step| at(76.0 + 0.02 * f64::from(step), "RRL"));
        assert!(steps.collect::<Vec<_>>().array_windows().all(|[a, b]| (a - b).abs() < 0.02));
    }
}
