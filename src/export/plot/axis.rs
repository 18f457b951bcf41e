//! A plot's axes: where a value falls, and which values get a tick.

#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    pub label: String,
    /// The least and the greatest value shown.
    pub range: [f64; 2],
    pub log: bool,
    /// The distance between ticks, if a round decimal will not do.
    pub step: Option<f64>,
}

impl Axis {
    pub fn linear(label: impl Into<String>, range: [f64; 2]) -> Self {
        Self { label: label.into(), range, log: false, step: None }
    }

    #[cfg_attr(not(cli), expect(dead_code))]
    pub fn log(label: impl Into<String>, range: [f64; 2]) -> Self {
        Self { log: true, ..Self::linear(label, range) }
    }

    /// The position of `value` along the axis, from 0 to 1. It is not finite for a value that a log
    /// axis cannot show.
    pub(super) fn place(&self, value: f64) -> f64 {
        let scaled = |value: f64| if self.log { value.ln() } else { value };
        let [low, high] = self.range.map(scaled);
        (scaled(value) - low) / (high - low)
    }

    /// Round values within the range, each with its text.
    pub(super) fn ticks(&self) -> Vec<(f64, String)> {
        const MAX_TICKS: f64 = 10.0;
        let [low, high] = self.range;
        let multiples = |step: f64, low: f64, high: f64| {
            let first = (low / step).floor();
            (0..100)
                .map(move |k| (first + f64::from(k)) * step)
                .take_while(move |&v| v < high + step)
        };
        let values: Vec<f64> = if self.log && high > 5.0 * low {
            let decades = high.log10() - low.log10();
            let leads: &[f64] = if decades < 3.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
            (multiples((decades / MAX_TICKS).ceil(), low.log10(), high.log10()))
                .flat_map(|power| leads.iter().map(move |lead| lead * 10f64.powf(power)))
                .collect()
        } else {
            let least = (high - low) / MAX_TICKS;
            let mut steps =
                [1.0, 2.0, 5.0, 10.0].map(|m| m * 10f64.powf(least.log10().floor())).into_iter();
            let step = self.step.or(steps.find(|&step| step >= least)).unwrap_or(1.0);
            multiples(step, low, high).collect()
        };
        let shown = |value: &f64| (-1e-9..=1.0 + 1e-9).contains(&self.place(*value));
        values.into_iter().filter(shown).map(|value| (value, text(value))).collect()
    }
}

fn text(value: f64) -> String {
    let value = format!("{value:.9e}").parse().unwrap_or(value) + 0.0;
    let plain = value == 0.0 || (1e-4..1e6).contains(&value.abs());
    if plain { value.to_string() } else { format!("{value:e}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_numbers() {
        let texts = |axis: Axis| axis.ticks().into_iter().map(|tick| tick.1).collect::<Vec<_>>();
        assert_eq!(
            texts(Axis::linear("", [-0.25, 0.35])),
            ["-0.2", "-0.1", "0", "0.1", "0.2", "0.3"]
        );
        assert_eq!(texts(Axis::log("", [0.3, 20.0])), ["0.5", "1", "2", "5", "10", "20"]);
        assert!(texts(Axis::linear("", [1.0, 1.0])).is_empty());
    }
}
