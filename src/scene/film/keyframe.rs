//! Keyframes, and their form in a scene file.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::error::{Error, Result};
use crate::scene::parameters::to_text;

/// The latest time of a keyframe, in seconds: a day.
pub const MAX_TIME: f64 = 86_400.0;

/// How the speed varies along the way.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
pub enum Easing {
    Linear,
    #[cfg_attr(feature = "app", value(alias = "ease-in"))]
    In,
    #[cfg_attr(feature = "app", value(alias = "ease-out"))]
    Out,
    #[default]
    #[cfg_attr(feature = "app", value(aliases = ["ease-in-out", "smooth"]))]
    InOut,
}

/// The values that parameters reach at a given time. Parameters that it does not name keep their
/// values.
#[derive(Clone, Debug, Default)]
pub struct Keyframe {
    /// In seconds.
    pub time: f64,
    /// The easing of the interval that ends at this keyframe.
    pub easing: Easing,
    /// Parameters, each with the text that its flag would take.
    pub values: Vec<(String, String)>,
    /// Its line number in the scene file, for error messages.
    pub line: Option<usize>,
}

impl Easing {
    pub const ALL: [Self; 4] = [Self::Linear, Self::In, Self::Out, Self::InOut];

    pub fn name(self) -> &'static str {
        ["linear", "in", "out", "in-out"][self as usize]
    }

    pub fn parse(text: &str) -> Result<Self> {
        let name = text.to_lowercase().replace("ease-", "").replace("smooth", "in-out");
        Self::ALL.into_iter().find(|easing| easing.name() == name).ok_or_else(|| {
            Error::invalid(format!("an easing is `linear`, `in`, `out` or `in-out`, not `{text}`"))
        })
    }

    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn apply(self, t: f64) -> f64 {
        match self {
            _ if t == 1.0 => t,
            Self::Linear => t,
            Self::In => 1.0 - (FRAC_PI_2 * t).cos(),
            Self::Out => (FRAC_PI_2 * t).sin(),
            Self::InOut => (1.0 - (PI * t).cos()) / 2.0,
        }
    }
}

impl PartialEq for Keyframe {
    fn eq(&self, other: &Self) -> bool {
        (self.time, self.easing, &self.values) == (other.time, other.easing, &other.values)
    }
}

impl Keyframe {
    pub fn has(&self, name: &str) -> bool {
        self.values.iter().any(|(known, _)| known == name)
    }

    /// `error`, prefixed with this keyframe's line number and time.
    pub fn blame(&self, error: Error) -> Error {
        let line = self.line.map_or(String::new(), |line| format!("line {line}: "));
        Error::invalid(format!("{line}the keyframe at {} s: {error}", to_text(self.time)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_easing_rises_from_exactly_0_to_exactly_1() {
        for easing in Easing::ALL {
            let positions: Vec<_> =
                (0..=8).map(|step| easing.apply(f64::from(step) / 8.0)).collect();
            assert_eq!((positions[0], positions[8]), (0.0, 1.0));
            assert!(positions.is_sorted_by(|a, b| a < b));
        }
        assert!((Easing::InOut.apply(1.0 / 3.0) - 0.25).abs() < 1e-15);
    }
}
