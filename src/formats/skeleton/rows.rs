//! A skeleton's text, split into rows of cells.
//!
//! One delimiter holds for the whole text: the one that finds most rows of numbers at its start.
//! Without one, any run of white space separates cells, and a comma may mark decimals.

use std::borrow::Cow;

use crate::formats::numbers;

/// The fewest columns of any skeleton.
pub const COLUMNS: usize = 7;
/// How many rows are examined to tell a text's layout. A title has fewer lines.
pub const SAMPLE_ROWS: usize = 30;

/// The text of one cell.
pub type Field<'a> = Cow<'a, str>;
/// A line's number, counted from 1, and its cells, of which at least one is not empty.
pub type Row<'a> = (usize, Vec<Field<'a>>);

/// A text, with its delimiter.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    text: &'a str,
    /// `None` stands for white space.
    delimiter: Option<u8>,
}

impl<'a> Rows<'a> {
    pub fn of(text: &'a str) -> Self {
        Self { text, delimiter: delimiter(text) }
    }

    /// The rows that are not comments.
    pub fn data(self) -> impl Iterator<Item = Row<'a>> {
        self.with_comments().filter(|(_, fields)| !is_comment(fields))
    }

    /// The same, with those rows of a delimited table that start with `#`, since a name may do so.
    pub fn with_comments(self) -> impl Iterator<Item = Row<'a>> {
        split(self.text, self.delimiter)
    }
}

pub fn is_comment(fields: &[Field]) -> bool {
    fields[0].starts_with('#')
}

/// Whether a row is data, as against a title or headings.
pub fn is_numbers(fields: &[Field]) -> bool {
    fields.iter().filter(|field| numbers::is_number(field)).count() >= COLUMNS - 1
}

fn delimiter(text: &str) -> Option<u8> {
    let sample =
        |delimiter| split(text, delimiter).filter(|row| !is_comment(&row.1)).take(SAMPLE_ROWS);
    let score = |delimiter| sample(delimiter).filter(|row| is_numbers(&row.1)).count();
    // Tabs may only align columns, unless a cell holds several words, or a whole row's name starts with `#`.
    let is_phrase = |field: &Field| field.contains(' ') && field.contains(char::is_alphabetic);
    let needs_tabs = sample(Some(b'\t'))
        .any(|(_, fields)| fields.len() >= COLUMNS && fields.iter().any(is_phrase));
    let is_named_row = |line: &str| {
        let fields: Vec<Field> = line.split('\t').map(|cell| cell.trim().into()).collect();
        is_numbers(&fields) && !fields.iter().any(|field| field.is_empty())
    };
    let has_named_row = text.lines().filter(|line| line.starts_with('#')).any(is_named_row);
    let marks: &[u8] = if needs_tabs || has_named_row { b"\t,|;" } else { b",|;" };
    // Of equal scores the last wins.
    let (best, mark) =
        marks.iter().map(|&mark| (score(Some(mark)), mark)).max_by_key(|&(score, _)| score)?;
    (best >= score(None).max(1)).then_some(mark)
}

fn split(text: &str, delimiter: Option<u8>) -> impl Iterator<Item = Row<'_>> {
    let rows: Box<dyn Iterator<Item = Row<'_>> + '_> = match delimiter {
        Some(delimiter) => Box::new(delimited(text, delimiter)),
        None => Box::new((1..).zip(text.lines().map(words))),
    };
    rows.filter(|(_, fields)| fields.iter().any(|field| !field.is_empty()))
}

/// The words of a line, up to any comment.
fn words(line: &str) -> Vec<Field<'_>> {
    let code = line.split('#').next().unwrap_or_default();
    code.split_whitespace()
        .map(|word| word.trim_end_matches(',').trim_matches('"').into())
        .collect()
}

fn delimited(text: &str, delimiter: u8) -> impl Iterator<Item = Row<'_>> {
    let mut format = csv::ReaderBuilder::new();
    format.has_headers(false).flexible(true).delimiter(delimiter);
    // Valid UTF-8 in memory, with rows of any length, gives no errors.
    let records = format.from_reader(text.as_bytes()).into_records().map_while(Result::ok);
    records.map(move |record| {
        // A record's position lies before any blank lines that lead up to it.
        let (line, byte) =
            record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let blanks = text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        let mut fields = Vec::with_capacity(record.len());
        for cell in &record {
            // After a number, `#` starts a comment. Elsewhere it may be part of a name.
            if let Some((before, _)) = cell.split_once('#')
                && numbers::is_number(before.trim())
            {
                fields.push(Field::Owned(before.trim().into()));
                break;
            }
            fields.push(Field::Owned(cell.trim().trim_matches('"').into()));
        }
        (line + blanks, fields)
    })
}
