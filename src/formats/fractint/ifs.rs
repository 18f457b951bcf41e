//! An entry of an `.ifs` file: `a b c d e f p` for each map, where line breaks mean nothing.
//!
//! Fractint would refuse rows of six numbers, but other programs write them, and so they are read.

use super::{Entry, Line};
use crate::error::Result;
use crate::scene::family::ifs::Ifs;

impl Entry<'_> {
    /// The entry as a system of maps in the plane.
    pub fn ifs(&self) -> Result<Ifs> {
        let three_d = || self.header.error("this is a 3D system, and only 2D systems are drawn");
        if self.three_d {
            return Err(three_d());
        }
        // What follows the brace is thrown away, unless it can only be a map.
        let beside_brace = numbers(&self.header).ok().filter(|row| row.len() >= 6);
        let rows = beside_brace.map(Ok).into_iter().chain(self.statements()?.map(numbers));
        let rows = rows.collect::<Result<Vec<_>>>()?;
        let stream = rows.concat();
        let all_have = |count: usize| rows.iter().all(|row| row.len() == count);
        let maps = if stream.is_empty() {
            return Err(self.header.error("the entry has no maps"));
        } else if all_have(13) {
            return Err(three_d());
        } else if all_have(6) {
            rows
        } else if stream.len().is_multiple_of(7) {
            as_fractint_picks(stream.chunks(7).map(Vec::from).collect())
        } else {
            let odd = |line: &&Line<'_>| numbers(line).is_ok_and(|row| row.len() != 7);
            return Err(self.statements()?.find(odd).unwrap_or(&self.header).error(format!(
                "each map takes the 7 numbers `a b c d e f p`, but the entry has {} in all",
                stream.len()
            )));
        };
        let ifs = Ifs { maps, root: None };
        ifs.system().map_err(|error| self.header.error(error))?;
        Ok(ifs)
    }
}

fn numbers(line: &Line<'_>) -> Result<Vec<f64>> {
    let words = line.code.split(|c: char| c.is_whitespace() || c == ',').filter(|w| !w.is_empty());
    let number = |word: &str| {
        let value = word.replace('−', "-").parse().ok().filter(|value: &f64| value.is_finite());
        value.ok_or_else(|| line.error(format!("`{word}` is not a number")))
    };
    words.map(number).collect()
}

/// Replaces each written probability by the chance that Fractint really picks that map.
///
/// It draws r from 0 to 1 and takes the first map whose running sum reaches r, or else the last.
fn as_fractint_picks(mut maps: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let last = maps.len() - 1;
    let (mut sum, mut taken) = (0.0, 0.0);
    for (index, map) in maps.iter_mut().enumerate() {
        sum += map[6];
        let reached = if index == last { 1.0 } else { f64::clamp(sum, taken, 1.0) };
        // Where the two differ only by rounding, keep the digits that were written.
        if (reached - taken - map[6]).abs() > 1e-12 {
            map[6] = reached - taken;
        }
        taken = reached;
    }
    maps
}

#[cfg(test)]
mod tests {
    use super::super::{entries, headerless};

    #[test]
    fn odd_probabilities_mean_what_they_do_in_fractint() {
        for (written, picked) in [
            ([0.25, 0.25, 0.125], [0.25, 0.25, 0.5]),
            ([0.75, 0.5, 0.5], [0.75, 0.25, 0.0]),
            ([0.5, -0.25, 0.125], [0.5, 0.0, 0.5]),
        ] {
            let text = written.map(|p| format!(".5 0 0 .5\n0,1e0 {p}\n")).concat();
            let maps = headerless("old", &text).ifs().unwrap().maps;
            assert_eq!(maps.iter().map(|map| map[6]).collect::<Vec<_>>(), picked);
        }
    }

    #[test]
    fn seven_rows_of_six_numbers_are_seven_maps() {
        assert_eq!(headerless("old", &".5 0 0 .5 1 2\n".repeat(7)).ifs().unwrap().maps.len(), 7);
    }

    #[test]
    fn a_mistake_is_named_with_its_line() {
        for (text, expected) in [
            ("\ncube(3d) {\n}", "line 2: this is a 3D system"),
            ("a {\n.5 0 0 .5 0 0 .5\n.5 0 0 .5 0\n}", "line 3: each map takes"),
            ("a {\n.5 0 O .5 0 0 1\n}", "line 2: `O` is not a number"),
            ("a {\n}", "line 1: the entry has no maps"),
        ] {
            let message = entries(text).unwrap()[0].ifs().unwrap_err().to_string();
            assert!(message.starts_with(expected), "{message}");
        }
    }
}
