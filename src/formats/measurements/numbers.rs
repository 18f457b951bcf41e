//! Numbers as spreadsheets write them, with a decimal point or comma and perhaps grouped thousands.

/// Whether a cell says that there is no value.
pub fn is_missing(cell: &str) -> bool {
    const WORDS: [&str; 12] =
        ["", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "-", "–", ".", "?"];
    WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether a cell is a number with either decimal mark.
pub fn is_number(cell: &str) -> bool {
    parse(cell, '.').or_else(|| parse(cell, ',')).is_some()
}

/// Reads a finite number whose decimal mark is `mark`.
pub fn parse(cell: &str, mark: char) -> Option<f64> {
    let quick = if mark == '.' { cell.parse().ok() } else { None };
    let value = quick.or_else(|| {
        let cell = cell.replace('−', "-");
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
        (groups.len() == 1 || thousands)
            .then(|| format!("{}{point}{fraction}", groups.concat()).parse().ok())?
    });
    value.filter(|value: &f64| value.is_finite())
}

/// The decimal mark of a column, or else a cell that could be read in two ways.
///
/// `1.234` alone is taken at face value. `1,234` is too where `commas_likely`.
pub fn decimal_mark<'a>(
    cells: impl Iterator<Item = &'a str>,
    commas_likely: bool,
) -> Result<char, &'a str> {
    let (mut points, mut commas, mut doubtful) = (0, 0, None);
    for cell in cells.filter(|cell| cell.contains(['.', ','])) {
        match (parse(cell, '.'), parse(cell, ',')) {
            (Some(_), None) => points += 1,
            (None, Some(_)) => commas += 1,
            (Some(_), Some(_)) if cell.contains(',') => doubtful = doubtful.or(Some(cell)),
            _ => {}
        }
    }
    match doubtful {
        Some(_) if points + commas == 0 && commas_likely => Ok(','),
        Some(cell) if points + commas == 0 => Err(cell),
        _ => Ok(if commas > points { ',' } else { '.' }),
    }
}
