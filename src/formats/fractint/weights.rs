//! What the last column of an `.ifs` file means.
//!
//! Fractint draws r from 0 to 1 and takes the first map whose running sum reaches r, or else the
//! last. Other programs write percentages, bare weights or running sums there, and under Fractint's
//! rule those would starve a map.

/// A map is starved if it gets less than this part of what its weight asks for.
const STARVED: f64 = 0.25;

/// The chance of each map, if the column gives any, and a note if it is not read as Fractint would.
pub fn chances(written: &[f64]) -> (Option<Vec<f64>>, Option<String>) {
    let total: f64 = written.iter().map(|weight| weight.max(0.0)).sum();
    if total == 0.0 {
        return (None, Some("no map has a probability above 0, so they are chosen to suit".into()));
    }
    let last = written[written.len() - 1];
    let ends_whole = [1.0, 100.0].iter().any(|whole| (last / whole - 1.0).abs() < 2e-3);
    if written.len() > 1 && ends_whole && written[0] > 0.0 && written.is_sorted_by(|a, b| a < b) {
        let before = [0.0].iter().chain(written);
        let steps = written.iter().zip(before).map(|(sum, before)| (sum - before) / last);
        let note = format!("the probabilities rise to {last}, so they are taken as cumulative");
        return (Some(steps.collect()), Some(note));
    }
    let scaled: Vec<f64> = written.iter().map(|weight| weight.max(0.0) / total).collect();
    let picked = as_fractint_picks(written);
    if picked.iter().zip(&scaled).all(|(picked, asked)| *picked >= STARVED * asked) {
        return (Some(picked), None);
    }
    let note = format!("the probabilities sum to {}, so they are scaled to sum to 1", total as f32);
    (Some(scaled), Some(note))
}

fn as_fractint_picks(written: &[f64]) -> Vec<f64> {
    let (mut sum, mut taken) = (0.0, 0.0);
    let chance = |(index, &weight): (usize, &f64)| {
        sum += weight;
        let reached = if index + 1 == written.len() { 1.0 } else { f64::clamp(sum, taken, 1.0) };
        let chance = reached - std::mem::replace(&mut taken, reached);
        // Where the two differ only by rounding, keep the digits that were written.
        if (chance - weight).abs() > 1e-12 { chance } else { weight }
    };
    written.iter().enumerate().map(chance).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fractints_rule_holds_unless_it_would_starve_a_map() {
        for (written, expected, said) in [
            ([0.25, 0.25, 0.125], [0.25, 0.25, 0.5], None),
            ([0.5, -0.25, 0.125], [0.5, 0.0, 0.5], None),
            ([0.5, 0.5, 0.0], [0.5, 0.5, 0.0], None),
            ([25.0, 25.0, 50.0], [0.25, 0.25, 0.5], Some("sum to 100")),
            ([1.0, 2.0, 1.0], [0.25, 0.5, 0.25], Some("scaled")),
            ([0.25, 0.75, 1.0], [0.25, 0.5, 0.25], Some("cumulative")),
            ([50.0, 75.0, 100.0], [0.5, 0.25, 0.25], Some("cumulative")),
        ] {
            let (found, note) = chances(&written);
            assert_eq!(found.unwrap(), expected);
            assert_eq!(note.is_some(), said.is_some(), "{written:?}");
            assert!(note.zip(said).is_none_or(|(note, said)| note.contains(said)));
        }
        assert_eq!(chances(&[0.0; 3]).0, None);
    }
}
