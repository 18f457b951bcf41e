//! An entry of an `.ifs` file: `a b c d e f p` for each map. If `(3D)` follows its name, a map is
//! a 3×3 matrix by rows, a translation and the probability.
//!
//! To Fractint line breaks mean nothing. Other programs write a map on each line, perhaps without
//! its probability, below a title or a count of the maps and above a line for the view.

use super::{Entry, Line, map, weights};
use crate::error::Result;
use crate::formats::numbers::is_number;
use crate::scene::family::ifs::Ifs;

/// A line with its numbers.
type Row<'a> = (&'a Line<'a>, Vec<f64>);

/// The text of an `.ifs` file, with `;` for every mark that starts a comment, and for nothing else.
pub fn in_fractint_style(text: &str) -> String {
    let restyled = |line: &str| {
        let cells = || line.split(';').map(str::trim).filter(|cell| !cell.is_empty());
        if cells().count() >= 6 && cells().all(is_number) {
            return line.replace(';', " ") + "\n";
        }
        // Within a word these are part of a name or a percentage.
        let starts_word = |&at: &usize| line[..at].chars().last().is_none_or(char::is_whitespace);
        let marks = ["#", "//", "%"].into_iter().flat_map(|mark| line.match_indices(mark));
        match marks.map(|(at, _)| at).filter(starts_word).min() {
            Some(at) => format!("{};{}\n", &line[..at], line[at..].trim_matches(['#', '/', '%'])),
            None => format!("{line}\n"),
        }
    };
    super::before_ctrl_z(text).lines().map(restyled).collect()
}

impl Entry<'_> {
    /// The entry as a system of maps, and what the user should know of its reading.
    pub fn ifs(&self) -> Result<(Ifs, Vec<String>)> {
        let mut rows = self.rows()?;
        let mut notes = Vec::new();
        remove_framing(&mut rows, &mut notes)?;
        add_weights_from_comments(&mut rows);
        let mut maps = self.maps(rows)?;
        if maps[0].len() % 2 == 1 {
            let written: Vec<f64> = maps.iter_mut().filter_map(Vec::pop).collect();
            let (chances, note) = weights::chances(&written);
            maps.iter_mut().zip(chances.into_iter().flatten()).for_each(|(map, p)| map.push(p));
            notes.extend(note);
        }
        let ifs = Ifs { maps, root: None };
        ifs.check().map_err(|error| self.header.error(error))?;
        Ok((ifs, notes))
    }

    fn rows(&self) -> Result<Vec<Row<'_>>> {
        // What follows the brace is thrown away, unless it can only be a map.
        let beside_brace = map::numbers(self.header.code).ok().filter(|row| row.len() >= 6);
        let mut rows = Vec::from_iter(beside_brace.map(|row| (&self.header, row)));
        for line in self.statements()? {
            match map::numbers(line.code) {
                Ok(row) if row.is_empty() => {}
                Ok(row) => rows.push((line, row)),
                Err(_) if rows.iter().all(|row| row.1.len() == 1) && is_heading(line.code) => {}
                Err(error) => return Err(line.error(error)),
            }
        }
        Ok(rows)
    }

    /// At least one map. All have a probability after their 6 or 12 numbers, or none has.
    fn maps(&self, rows: Vec<Row<'_>>) -> Result<Vec<Vec<f64>>> {
        let all_have = |count: usize| rows.iter().all(|row| row.1.len() == count);
        let (bare, form) = if self.three_d || all_have(12) || all_have(13) {
            (Ifs::IN_SPACE, "of a 3×3 matrix by rows and a translation")
        } else {
            (6, "`a b c d e f`")
        };
        let whole = bare + 1;
        let stream: Vec<f64> = rows.iter().flat_map(|row| &row.1).copied().collect();
        // A line that holds a whole map of the wrong kind is a mistake, and no part of a stream.
        let by_line = all_have(7) || rows.iter().all(|row| (bare..=whole).contains(&row.1.len()));
        if stream.is_empty() {
            Err(self.header.error("there are no maps; each is a line of numbers `a b c d e f p`"))
        } else if all_have(bare) {
            Ok(rows.into_iter().map(|row| row.1).collect())
        } else if stream.len().is_multiple_of(whole) && (all_have(whole) || !by_line) {
            Ok(stream.chunks(whole).map(Vec::from).collect())
        } else {
            let usual = if rows[0].1.len() == bare { bare } else { whole };
            let (line, row) = rows.iter().find(|row| row.1.len() != usual).unwrap_or(&rows[0]);
            Err(line.error(format!(
                "each map takes the {bare} numbers {form}, or each takes those and a \
                 probability, but this line has {}",
                row.len()
            )))
        }
    }
}

/// Whether a line above the maps is a title, or names the columns in their usual order.
fn is_heading(line: &str) -> bool {
    let line = line.to_lowercase();
    let words = || line.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let columns: Vec<&str> = words().filter(|word| word.len() == 1 && *word <= "f").collect();
    let numbers = words().filter(|word| is_number(word)).count();
    let is_formula = words().any(|word| ["x", "y"].contains(&word));
    numbers <= 1 && !is_formula && (columns.len() < 6 || columns.is_sorted())
}

/// Takes a number after a semicolon for the map's probability, if every map has one there and none before it.
/// Numbers that only count the maps stay comments.
fn add_weights_from_comments(rows: &mut [Row<'_>]) {
    let weight = |(line, row): &Row<'_>| match map::numbers(
        line.comment.trim().trim_start_matches(['p', '=', ' ']),
    )
    .ok()?[..]
    {
        [weight] if [6, Ifs::IN_SPACE].contains(&row.len()) => Some(weight),
        _ => None,
    };
    let Some(weights) = rows.iter().map(weight).collect::<Option<Vec<f64>>>() else { return };
    let counts_from = |first: u32| {
        weights.iter().zip(first..).all(|(&weight, number)| weight == f64::from(number))
    };
    if !counts_from(0) && !counts_from(1) {
        rows.iter_mut().zip(weights).for_each(|((_, row), weight)| row.push(weight));
    }
}

/// Removes a count of the maps and a line for the view, where each other line is a whole map.
fn remove_framing(rows: &mut Vec<Row<'_>>, notes: &mut Vec<String>) -> Result<()> {
    let counted = rows.first().is_some_and(|row| row.1.len() == 1);
    let has_view = rows.last().is_some_and(|row| row.1.len() == 4);
    let maps = &rows[usize::from(counted)..rows.len() - usize::from(has_view)];
    let all_have = |count: usize| maps.iter().all(|row| row.1.len() == count);
    if maps.is_empty() || ![6, 7, 12, 13].into_iter().any(all_have) {
        return Ok(());
    }
    if counted && rows[0].1[0] != maps.len() as f64 {
        let count = rows[0].1[0];
        let found = maps.len();
        return Err(rows[0].0.error(format!("it counts {count} maps, but {found} follow")));
    }
    if let Some((line, _)) = rows.pop_if(|_| has_view) {
        let line = line.number;
        notes.push(format!("the four numbers on line {line} are taken for a view, and not used"));
    }
    rows.drain(..usize::from(counted));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::super::{entries, headerless};
    use super::*;

    fn read(text: &str) -> Result<Vec<Vec<f64>>> {
        let text = in_fractint_style(text);
        let entry = entries(&text)?.pop().unwrap_or(headerless("old", &text));
        Ok(entry.ifs()?.0.maps)
    }

    #[test]
    fn every_dialect_gives_the_same_maps() {
        let expected =
            [[0.5, -0.25, 0.0, 0.5, 0.1, 0.0, 0.75], [0.5, 0.0, 0.0, 0.5, 0.0, 1.0, 0.25]];
        for text in [
            "pair {\n.5 -.25 0 .5\n.1,0e0 .75 .5 0 0\n.5 0 1 .25 }",
            "# a {pair}\n.5 -.25 0 .5 .1 0 75 // first\n% second\n.5 0 0 .5 0 1 25",
            "2\n1/2 −1/4 0 sqrt(1/4) 1/10 0 3/4\n1/2 0 0 1/2 0 1 1/4\n-1 1 0 2",
            "Pair 2\nw a b c d e f p\nf1 .5 -.25 0 .5 .1 0 75%\nf2 .5 0 0 .5 0 1 25%",
            "[[0.5, -0.25, 0, 0.5, 0.1, 0, 0.75],\n [0.5, 0, 0, 0.5, 0, 1, 1]]",
            "0,5;-0,25;0;0,5;0,1;0;3\n0,5\t0\t0\t0,5\t0\t１\t1",
            "0.5*x-0.25*y+0.1, 0.5*y; 0.75\nx/2, (y+2)/2 ; p = 1/4",
            ".5 -.25 0 .5 .1 0 .75 ; 7\n.5 0 0 .5 0 1 .25 ; 9",
            "0.5*x-0.25*y+0.1, 0.5*y, 3\nx/2, (y+2)/2, 1",
            "f(x, y) = (0.5x - 0.25 y + 0.1, y/2), p = 0.75\nx' = X/2, y' = y/2 + 1, 0.25",
        ] {
            assert_eq!(read(text).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn rows_of_six_are_maps_even_if_the_numbers_divide_by_seven() {
        let row = ".5 0 0 .5 1 2\n";
        assert_eq!(read(&row.repeat(7)).unwrap().len(), 7);
        assert_eq!(read(&(row.repeat(4) + "0 1 0 1")).unwrap(), [[0.5, 0., 0., 0.5, 1., 2.]; 4]);
    }

    #[test]
    fn maps_in_space_may_be_broken_over_lines_or_lack_their_mark() {
        let map = [0.5, 0.1, 0.0, 0.0, 0.5, 0.0, 0.0, 0.0, 0.5, 1.0, 2.0, 3.0, 1.0];
        assert_eq!(read("a (3D) {\n.5 .1 0\n0 .5 0\n0 0 .5\n1 2 3 1 }").unwrap(), [map]);
        assert_eq!(read(".5 .1 0 0 .5 0 0 0 .5 1 2 3").unwrap(), [&map[..12]]);
    }

    #[test]
    fn a_mistake_is_named_with_its_line() {
        for (text, expected) in [
            ("cube(3d) {\n.5 0 0 .5 0 0 1\n}", "line 2: each map takes the 12 numbers"),
            ("a {\n.5 0 0 .5 0 0 .5\n.5 0 0 .5 0\n}", "line 3: each map takes"),
            ("a {\n.5 0 o .5 0 0 1\n}", "line 2: `o` is not a number"),
            ("a {\n}", "line 1: there are no maps"),
            ("3\n.5 0 0 .5 0 0\n.5 0 0 .5 1 0", "line 1: it counts 3 maps, but 2 follow"),
            ("a b e c d f\n.5 0 0 0 .5 0", "line 1: `a` is not a number; a map is `a b c d e f`"),
            ("x/2, y/2\nx*y, y/2", "line 2: `x*y` is not of the form"),
            ("x/2 y/2", "line 1: a map in x and y is two formulas"),
        ] {
            let message = read(text).unwrap_err().to_string();
            assert!(message.starts_with(expected), "{message}");
        }
    }
}
