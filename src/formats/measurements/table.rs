//! One column of a text table, whose delimiter, headings and decimal mark are found from its cells.

use csv::StringRecord;

use super::Measurements;
use crate::error::{Error, Result};
use crate::formats::numbers::{decimal_mark, is_missing, is_number, parse};

/// How many rows decide a table's layout.
const LAYOUT_ROWS: usize = 1000;

/// A line's number and its cells.
type Row = (usize, StringRecord);

/// Reads the column with the heading or number `wanted`, or else the only one that can be meant.
pub fn column(text: &str, wanted: Option<&str>) -> Result<Measurements> {
    let delimiter = delimiter(text, wanted);
    let mut rows: Vec<Row> = rows(text, delimiter).collect();
    if let [(line, cells)] = &rows[..] {
        rows = cells.iter().map(|cell| (*line, StringRecord::from(vec![cell]))).collect();
    }
    let numeric = numeric_columns(&rows);
    let (head, body) = rows.split_at(first_of_body(&rows, &numeric));
    let width = rows.iter().map(|row| row.1.len()).max().unwrap_or(0);
    let index = choose(head, &numeric, width, wanted)?;
    let mark = decimal_mark(body.iter().map(|row| cell(row, index)), delimiter == b';');
    let mark = mark.map_err(|cell| {
        Error::invalid(format!(
            "the comma in `{cell}` may mark decimals or thousands; save the numbers with decimal \
             points, and without grouping"
        ))
    })?;

    let mut found = Measurements {
        source: match heading(head, index) {
            Some(name) => format!("column `{name}`"),
            None if width > 1 => format!("column {}", index + 1),
            None => "a list".into(),
        } + if mark == ',' { ", with decimal commas" } else { "" },
        ..Measurements::default()
    };
    // In our own table of branches, the pieces of a bent one share its address and width.
    let ours = head.last().is_some_and(|row| row.1.iter().take(3).eq(["address", "depth", "x0"]));
    let mut branches = std::collections::HashSet::new();
    for row in body {
        let text = cell(row, index);
        let place = || match text {
            "" => format!("line {}", row.0),
            _ => format!(
                "line {}, `{}`",
                row.0,
                text.chars().take(24).collect::<String>().escape_debug()
            ),
        };
        match parse(text, mark) {
            _ if is_missing(text) => found.leave_out("empty or NA", place),
            None => found.leave_out("not a number", place),
            Some(_) if is_summary(row) => found.leave_out("a total or a mean", place),
            Some(_) if ours && !branches.insert((cell(row, 0), text)) => {
                found.leave_out("a further piece of a bent branch", place)
            }
            Some(value) => found.push(value, place),
        }
    }
    if found.values.is_empty() {
        Err(Error::invalid(format!("there is no positive number in {}", found.source)))
    } else {
        Ok(found)
    }
}

fn cell(row: &Row, index: usize) -> &str {
    row.1.get(index).unwrap_or_default().trim()
}

/// The rows that hold anything. A space as the delimiter stands for any run of spaces.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut format = csv::ReaderBuilder::new();
    format.has_headers(false).flexible(true).delimiter(delimiter);
    let records =
        format.from_reader(text.as_bytes()).into_records().map_while(|record| record.ok());
    let rows = records.map(move |mut cells| {
        // A record's position lies before any blank lines that lead up to it.
        let (line, byte) =
            cells.position().map_or((0, 0), |at| (at.line() as usize, at.byte() as usize));
        let blanks = text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        if delimiter == b' ' {
            cells = cells.iter().filter(|cell| !cell.is_empty()).collect();
        }
        (line + blanks, cells)
    });
    let remark = |row: &Row| {
        cell(row, 0).starts_with("# ") && !row.1.iter().skip(1).any(|cell| !cell.is_empty())
    };
    rows.filter(move |row| row.1.iter().any(|cell| !cell.trim().is_empty()) && !remark(row))
}

/// The first of the usual delimiters that parts most rows, or one that parts none.
fn delimiter(text: &str, wanted: Option<&str>) -> u8 {
    const NONE: u8 = 0;
    let lines: Vec<Row> = rows(text, NONE).take(LAYOUT_ROWS).collect();
    // `6,57` is one number, unless a heading or the user speaks of two columns.
    let numbers = lines.iter().filter(|row| is_number(cell(row, 0))).count();
    let heading = lines.iter().take_while(|row| !is_number(cell(row, 0))).last();
    let two = heading.is_some_and(|row| cell(row, 0).contains(',') && !cell(row, 0).contains(", "));
    let words =
        lines.iter().filter(|row| !is_number(cell(row, 0)) && !is_missing(cell(row, 0))).count();
    if numbers > words && !two && wanted != Some("2") {
        return NONE;
    }
    let parts_most = |&delimiter: &u8| {
        2 * rows(text, delimiter).take(LAYOUT_ROWS).filter(|row| row.1.len() > 1).count()
            > lines.len()
    };
    b"\t;|, ".iter().copied().find(parts_most).unwrap_or(NONE)
}

/// The columns in which numbers are at least as common as words.
fn numeric_columns(rows: &[Row]) -> Vec<usize> {
    let mut counts: Vec<[usize; 2]> = Vec::new();
    for (_, cells) in rows.iter().take(LAYOUT_ROWS) {
        counts.resize(counts.len().max(cells.len()), [0; 2]);
        for (count, cell) in
            counts.iter_mut().zip(cells).filter(|(_, cell)| !is_missing(cell.trim()))
        {
            count[usize::from(is_number(cell.trim()))] += 1;
        }
    }
    (0..counts.len()).filter(|&index| counts[index][1] >= counts[index][0].max(1)).collect()
}

/// The index of the first row of data, below any title and headings.
fn first_of_body(rows: &[Row], numeric: &[usize]) -> usize {
    let is_word = |text: &str| !is_number(text) && !is_missing(text);
    let is_data = |row: &Row| {
        let mut cells = numeric.iter().map(|&index| cell(row, index));
        cells.clone().any(|text| !text.is_empty()) && !cells.any(is_word)
    };
    // A title may hold a number, such as a year, so first look for a full row of headings.
    let is_headings = |row: &Row| {
        row.1.len() > 1
            && row.1.iter().all(|text| is_word(text.trim()))
            && numeric.iter().all(|&index| index < row.1.len())
    };
    let from = rows
        .iter()
        .take(10)
        .position(is_headings)
        .filter(|&index| rows[..index].iter().filter(|row| is_data(row)).count() <= 2);
    (from.unwrap_or(0)..rows.len()).find(|&index| is_data(&rows[index])).unwrap_or(rows.len())
}

/// The words nearest above a column's data.
fn heading(head: &[Row], index: usize) -> Option<&str> {
    head.last().map(|row| cell(row, index)).filter(|text| !text.is_empty())
}

fn choose(head: &[Row], numeric: &[usize], width: usize, wanted: Option<&str>) -> Result<usize> {
    let label = |&index: &usize| {
        heading(head, index).map_or((index + 1).to_string(), |name| format!("`{name}`"))
    };
    let listed =
        |columns: &[usize]| columns.iter().take(20).map(label).collect::<Vec<_>>().join(", ");
    // Headings may take two rows, with units in the second.
    let headed = |test: &dyn Fn(&str) -> bool, index: usize| {
        head.iter().rev().take(2).any(|row| test(&cell(row, index).to_lowercase()))
    };
    if numeric.is_empty() {
        return Err(Error::invalid(
            "it holds no column of numbers; give one diameter a line, or a table with headings",
        ));
    }
    let matches: Vec<usize> = match wanted {
        Some(wanted) => {
            let name = wanted.trim().to_lowercase();
            let named: Vec<usize> =
                (0..width).filter(|&index| headed(&|text| text == name, index)).collect();
            match name.parse::<usize>() {
                _ if !named.is_empty() => named,
                Ok(number) if (1..=width).contains(&number) => vec![number - 1],
                _ => {
                    let known = listed(numeric);
                    return Err(Error::invalid(format!(
                        "there is no column `{wanted}`; those with numbers are {known}"
                    )));
                }
            }
        }
        None => {
            let is_diameter = |text: &str| text.contains("diam") || text.starts_with("width");
            numeric.iter().copied().filter(|&index| headed(&is_diameter, index)).collect()
        }
    };
    match if matches.is_empty() { numeric } else { &matches } {
        [only] => Ok(*only),
        several => Err(Error::invalid(format!(
            "the column is ambiguous, as the diameters could be in any of {}; choose one with \
             --column, by heading or by number",
            listed(several)
        ))),
    }
}

/// Whether a row is labelled as a spreadsheet's summary of the others.
fn is_summary(row: &Row) -> bool {
    let label = cell(row, 0).trim_end_matches(':');
    ["total", "sum", "mean", "average", "median"]
        .iter()
        .any(|word| label.eq_ignore_ascii_case(word))
}
