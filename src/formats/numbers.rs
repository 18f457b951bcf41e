//! Numbers as people and spreadsheets write them, for every reader of tables.
//!
//! The decimal mark is a point or a comma, thousands may be grouped, and digits and signs may come
//! from another script or a word processor.

/// The zeros of other scripts, each followed by its nine digits: Arabic, Persian, Devanagari,
/// Bengali and Thai.
const ZEROS: [char; 5] = ['\u{660}', '\u{6f0}', '\u{966}', '\u{9e6}', '\u{e50}'];

/// `text` with its digits, signs and full-width characters in ASCII.
pub fn to_ascii(text: &str) -> String {
    let plain = |c: char| match c {
        '−' | '\u{2010}'..='\u{2013}' => '-',
        '\u{66b}' => '.',
        '⁄' => '/',
        '！'..='～' => char::from(b'!' + (c as u32 - '！' as u32) as u8),
        _ => {
            let digit = |zero: &char| char::from_digit((c as u32).checked_sub(*zero as u32)?, 10);
            ZEROS.iter().find_map(digit).unwrap_or(c)
        }
    };
    text.chars().map(plain).collect()
}

/// Whether a cell says that there is no value.
pub fn is_missing(cell: &str) -> bool {
    const WORDS: [&str; 12] =
        ["", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "-", "–", ".", "?"];
    WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Reads a finite number with either decimal mark. A lone comma marks decimals.
pub fn read(cell: &str) -> Option<f64> {
    let [likely, other] = if cell.contains([',', '，']) { [',', '.'] } else { ['.', ','] };
    parse(cell, likely).or_else(|| parse(cell, other))
}

/// Whether a cell is a number with either decimal mark.
pub fn is_number(cell: &str) -> bool {
    read(cell).is_some()
}

/// Reads a finite number whose decimal mark is `mark`.
pub fn parse(cell: &str, mark: char) -> Option<f64> {
    let quick = if mark == '.' { cell.parse().ok() } else { None };
    let value = quick.or_else(|| {
        let cell = to_ascii(cell);
        let (whole, fraction) = cell.split_once(mark).unwrap_or((&cell, ""));
        let groups: Vec<&str> =
            whole.split(['.', ',', ' ', '\'', '’', '\u{a0}', '\u{202f}']).collect();
        let first = groups[0].trim_start_matches(['+', '-']);
        let thousands = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && groups[1..]
                .iter()
                .all(|group| group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit()));
        let point = if fraction.is_empty() { "" } else { "." };
        if groups.len() != 1 && !thousands {
            return None;
        }
        format!("{}{point}{fraction}", groups.concat()).parse().ok()
    });
    value.filter(|value: &f64| value.is_finite())
}

/// The decimal mark of a column. The error is an ambiguous cell, if no other cell settles it.
///
/// With no other evidence, the point in `1.234` is a decimal mark. So is the comma in `1,234`, but
/// only if `commas_likely`.
#[cfg_attr(not(cli), expect(dead_code))]
pub fn decimal_mark<'a>(
    cells: impl Iterator<Item = &'a str>,
    commas_likely: bool,
) -> Result<char, &'a str> {
    let mut points = 0;
    let mut commas = 0;
    let mut doubtful = None;
    for cell in cells.filter(|cell| cell.contains(['.', ',', '．', '，'])) {
        match (parse(cell, '.'), parse(cell, ',')) {
            (Some(_), None) => points += 1,
            (None, Some(_)) => commas += 1,
            (Some(_), Some(_)) if cell.contains([',', '，']) => doubtful = doubtful.or(Some(cell)),
            _ => {}
        }
    }
    match doubtful {
        Some(_) if points + commas == 0 && commas_likely => Ok(','),
        Some(cell) if points + commas == 0 => Err(cell),
        _ => Ok(if commas > points { ',' } else { '.' }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_number() {
        for cell in ["-1234.5", "−1,234.5", "–1.234,5", "-1 234,5", "－１２３４．５", "-١٢٣٤٫٥"]
        {
            assert_eq!(read(cell), Some(-1234.5), "{cell}");
        }
        for cell in ["", "nan", "inf", "1e999", "1,2,3", "1 2", "1/2", "12 mm"] {
            assert_eq!(read(cell), None, "{cell}");
        }
    }
}
