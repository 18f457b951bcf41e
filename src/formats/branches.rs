//! The CSV table of branches: a row for each, in any order. A tree in space adds `z0,z1`.
//!
//! The reader also takes the table as a spreadsheet saves it: with the columns in another order,
//! a title above the header, empty rows, or semicolons and decimal commas.

use std::io::{self, Write};

use glam::DVec3;

use super::numbers;
use crate::error::{Error, Result};
use crate::families::listed::Branch;
use crate::tree::Vector;

const HEADER: &str = "address,depth,x0,y0,x1,y1,heading0,heading1,width";

/// Starts a table of branches whose points are `V`s.
#[cfg_attr(not(cli), expect(dead_code))]
pub fn write_header<V: Vector>(out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{HEADER}{}", if V::IN_SPACE { ",z0,z1" } else { "" })
}

/// Adds a row. Addresses are ASCII capitals, so no field needs quotes.
#[cfg_attr(not(cli), expect(dead_code))]
pub fn write_row<V: Vector>(out: &mut impl Write, branch: &Branch<V>) -> io::Result<()> {
    let Branch { address, depth, start, end, headings, width } = branch;
    let (start, end) = (start.lifted(), end.lifted());
    write!(out, "{address},{depth}")?;
    write_numbers(out, &[start.x, start.y, end.x, end.y])?;
    if V::IN_SPACE {
        out.write_all(b",,")?;
        write_numbers(out, &[*width, start.z, end.z])?;
    } else {
        write_numbers(out, &[headings[0], headings[1], *width])?;
    }
    out.write_all(b"\n")
}

/// Writes each value after a comma, in the fewest digits that read back as it.
fn write_numbers(out: &mut impl Write, values: &[f64]) -> io::Result<()> {
    let mut digits = zmij::Buffer::new();
    for &value in values {
        // Write an exact f32, as from the GPU, with only f32's digits. Adding 0 turns −0 into 0.
        let single = value as f32;
        let text = if f64::from(single) == value {
            digits.format(single + 0.0)
        } else {
            digits.format(value)
        };
        out.write_all(b",")?;
        out.write_all(text.as_bytes())?;
    }
    Ok(())
}

/// Whether one of the first 30 lines is a table's header. `text` must be in lower case.
pub fn has_header(text: &str) -> bool {
    let names = |line: &str| {
        ["x0", "y0", "x1", "y1"]
            .iter()
            .all(|name| line.split(|c: char| !c.is_alphanumeric()).any(|word| word == *name))
    };
    text.lines().take(30).any(|line| names(line) && !line.contains(['(', '#']))
}

/// Gives the least width of `rows` to those that have none, if any has one, and returns a note if it did.
pub fn fill_missing_widths(rows: &mut [Branch<DVec3>]) -> Option<String> {
    let least = rows.iter().map(|row| row.width).filter(|&width| width > 0.0).reduce(f64::min)?;
    let first = rows.iter().position(|row| row.width <= 0.0)?;
    rows.iter_mut().for_each(|row| row.width = row.width.max(least));
    Some(format!(
        "a width that is 0 or not known, as in row {}, is taken for the least of the others, {least}",
        first + 1
    ))
}

/// The rows of a table. Only the four coordinates are required; a missing width or z is 0.
pub fn parse(text: &str) -> Result<Vec<Branch<DVec3>>> {
    let header = (text.lines().enumerate())
        .find(|(_, line)| ["x0", "y1"].iter().all(|name| line.to_lowercase().contains(name)));
    let Some((skipped, header)) = header else {
        return Err(Error::invalid(format!("a table of branches needs the header `{HEADER}`")));
    };
    let delimiter = b"\t;|".iter().copied().find(|&mark| header.as_bytes().contains(&mark));
    let start: usize = text.split_inclusive('\n').take(skipped).map(str::len).sum();
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter.unwrap_or(b','))
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(&text.as_bytes()[start..]);
    let unreadable = |error: csv::Error| Error::invalid(error.to_string());
    let names = reader.headers().map_err(unreadable)?.clone();
    let mut branches = Vec::new();
    for record in reader.records() {
        let record = record.map_err(unreadable)?;
        if record.iter().all(str::is_empty) {
            continue;
        }
        let line = skipped as u64 + record.position().map_or(0, csv::Position::line);
        let branch = row(&names, &record);
        branches.push(branch.map_err(|error| Error::invalid(format!("line {line}: {error}")))?);
    }
    // A spreadsheet's row of sums looks like a branch, but has no parent.
    let has = |address: &str| branches.iter().any(|branch| branch.address == address);
    if has("TOTAL") && !has("TOTA") {
        return Err(Error::invalid("the row `TOTAL` is no branch; remove it"));
    }
    Ok(branches)
}

fn row(names: &csv::StringRecord, record: &csv::StringRecord) -> Result<Branch<DVec3>> {
    if record.iter().skip(names.len()).any(|field| !field.is_empty()) {
        return Err(Error::invalid("the row has more fields than the header"));
    }
    let field = |name: &str| {
        let column = names.iter().position(|known| known.eq_ignore_ascii_case(name))?;
        record.get(column).map(|field| field.trim_matches('"')).filter(|field| !field.is_empty())
    };
    let number = |name: &str, default: Option<f64>| match field(name) {
        None => default.ok_or_else(|| Error::invalid(format!("`{name}` is missing"))),
        Some(text) => numbers::read(text)
            .ok_or_else(|| Error::invalid(format!("`{name}` is `{text}`, which is not a number"))),
    };
    let address = field("address").unwrap_or_default().to_ascii_uppercase();
    if !address.bytes().all(|letter| letter.is_ascii_uppercase()) {
        return Err(Error::invalid(format!("the address `{address}` is not made of letters")));
    }
    // One z without the other is a mistake.
    let flat = field("z0").or(field("z1")).is_none().then_some(0.0);
    let start = DVec3::new(number("x0", None)?, number("y0", None)?, number("z0", flat)?);
    let end = DVec3::new(number("x1", None)?, number("y1", None)?, number("z1", flat)?);
    let chord = Some((end - start).truncate().to_angle().to_degrees());
    Ok(Branch {
        depth: number("depth", Some(address.len() as f64))? as u32,
        address,
        start,
        end,
        headings: [number("heading0", chord)?, number("heading1", chord)?],
        width: number("width", Some(0.0))?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn branch<V: Vector>(z: f64) -> Branch<V> {
        let [start, end] = [[0.5, -1e-300, z], [0.1, 1.0 / 3.0, -z]].map(|p| V::lowered(p.into()));
        Branch { address: "LR".into(), depth: 2, start, end, headings: [90.0, 12.5], width: 0.25 }
    }

    fn written<V: Vector>(branch: &Branch<V>) -> String {
        let mut bytes = Vec::new();
        write_header::<V>(&mut bytes).unwrap();
        write_row(&mut bytes, branch).unwrap();
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn a_table_reads_back_exactly() {
        assert_eq!(parse(&written(&branch::<glam::DVec2>(0.0))).unwrap(), [branch(0.0)]);
    }

    #[test]
    fn a_table_in_space_ends_in_z_and_has_no_headings() {
        let text = written(&branch::<DVec3>(2.0));
        assert!(text.contains("width,z0,z1\n") && text.ends_with(",,,0.25,2.0,-2.0\n"), "{text}");
        let read = Branch { headings: [90.0, 12.5], ..parse(&text).unwrap().remove(0) };
        assert_eq!(read, branch(2.0));
        let error = parse("x0,y0,x1,y1,z0\n0,0,0,1,3").unwrap_err().to_string();
        assert_eq!(error, "line 2: `z1` is missing");
    }

    #[test]
    fn a_spreadsheet_may_rearrange_the_table() {
        let rows = parse("My tree\n\nX1;Y1; x0 ;y0;Address\n;;;;\n1,5;2;1,5;0;l\n").unwrap();
        assert_eq!(rows.len(), 1);
        assert_eq!((rows[0].address.as_str(), rows[0].end), ("L", DVec3::new(1.5, 2.0, 0.0)));
        assert_eq!((rows[0].depth, rows[0].headings), (1, [90.0; 2]));
    }

    #[test]
    fn a_bad_value_is_named_with_its_line() {
        let error = parse("title\nx0,y0,x1,y1\n0,0,0,1\n0,1,NaN,2\n").unwrap_err().to_string();
        assert_eq!(error, "line 4: `x1` is `NaN`, which is not a number");
    }
}
