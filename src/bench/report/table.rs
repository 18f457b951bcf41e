//! Numbers in aligned columns.

/// A number with at least three significant digits, or a dash for `None`.
pub fn number(value: Option<f64>) -> String {
    match value {
        None => "-".to_owned(),
        Some(value) if value.fract() == 0.0 => value.to_string(),
        Some(value) => {
            format!("{value:.0$}", (2.0 - value.log10().floor()).clamp(0.0, 5.0) as usize)
        }
    }
}

/// A spread as ± so many percent, or a dash for `None`.
pub fn percent(spread: Option<f64>) -> String {
    spread.map_or("-".into(), |spread| format!("±{:.1}%", 100.0 * spread))
}

pub fn with_spread(value: f64, spread: Option<f64>) -> String {
    number(Some(value))
        + &spread.map_or(String::new(), |spread| format!(" {}", percent(Some(spread))))
}

/// Rows of numbers, each after its name.
pub fn table<'a>(
    head: &[impl AsRef<str>],
    rows: impl Iterator<Item = (&'a str, Vec<Option<f64>>)>,
) -> String {
    let cells = |(name, values): (&str, Vec<Option<f64>>)| {
        [name.to_owned()].into_iter().chain(values.into_iter().map(number)).collect()
    };
    aligned(head, rows.map(cells))
}

/// A table whose first column is aligned left and the others right. It is empty if there are no
/// rows.
pub fn aligned(head: &[impl AsRef<str>], rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut lines: Vec<Vec<String>> = vec![head.iter().map(|cell| cell.as_ref().into()).collect()];
    lines.extend(rows);
    if lines.len() == 1 {
        return String::new();
    }
    let width =
        |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
    let line = |cells: &Vec<String>| -> String {
        let cell = |(column, cell): (usize, &String)| match column {
            0 => format!("{cell:<0$}", width(0)),
            _ => format!("{cell:>0$}", width(column) + 2),
        };
        cells.iter().enumerate().map(cell).collect()
    };
    lines.iter().map(line).collect::<Vec<_>>().join("\n")
}
