//! The shapes and groups of a drawing that can be chosen, and their names.
//!
//! Closed shapes are numbered from 1 in the file's order, and groups are numbered on from there.

use std::ops::Range;

use super::document::Document;
use super::seen::covers;
use crate::error::{Error, Result, suggestion};
use crate::tree::Bounds;

/// A shape or a group.
pub struct Entry {
    /// Its id, or else `shape-3` or `group-7`.
    pub name: String,
    pub number: usize,
    pub elements: Range<usize>,
    pub role: Role,
    pub bounds: Bounds,
    area: f64,
}

/// What an entry is, ordered from the most to the least likely to be the one that the user wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Drawn,
    Group,
    Background,
    Hidden,
}

/// The entries of a drawing, the likeliest first.
pub fn entries(document: &Document) -> Vec<Entry> {
    let mut entries: Vec<Entry> = Vec::new();
    let mut add = |id: &str, kind: &str, elements, role, bounds, area| {
        let number = entries.len() + 1;
        let name = if id.is_empty() { format!("{kind}-{number}") } else { id.into() };
        entries.push(Entry { name, number, elements, role, bounds, area });
    };
    for (index, element) in document.elements.iter().enumerate() {
        let shape = element.interior();
        let role = if !element.is_visible() {
            Role::Hidden
        } else if covers(element, document.page.area) {
            Role::Background
        } else {
            Role::Drawn
        };
        if shape.area() > 1e-8 * shape.bounds().size().max_element().powi(2) {
            add(&element.id, "shape", index..index + 1, role, shape.bounds(), shape.area());
        }
    }
    // usvg wraps a shape or the whole drawing in a nameless group to hold its transform or clip.
    let mut known: std::collections::HashSet<_> =
        std::iter::once(0..document.elements.len()).collect();
    for group in &document.groups {
        let is_new = group.elements.len() > 1 && known.insert(group.elements.clone());
        let shown = document.elements[group.elements.clone()].iter().filter(|e| e.is_visible());
        let lines = shown.flat_map(|e| e.subpaths.iter().flat_map(|part| e.polylines(part)));
        let bounds = Bounds::around(lines.flatten());
        if (is_new || !group.id.is_empty()) && bounds.size().min_element() > 0.0 {
            let area = bounds.size().element_product();
            add(&group.id, "group", group.elements.clone(), Role::Group, bounds, area);
        }
    }
    // Of copies that lie on one another, such as a halo and a fill, the topmost comes first.
    entries.reverse();
    entries.sort_by_key(|entry| (entry.role, -(1e3 * entry.area.ln()).round() as i64));
    entries
}

/// The entry with this name or number.
pub fn find<'a>(entries: &'a [Entry], name: &str) -> Result<&'a Entry> {
    let name = name.trim().trim_start_matches('#');
    let digits = name.trim_start_matches("shape-").trim_start_matches("group-");
    let by_number = || entries.iter().find(|entry| digits.parse() == Ok(entry.number));
    entries.iter().find(|entry| entry.name == name).or_else(by_number).ok_or_else(|| {
        let names = || entries.iter().map(|entry| entry.name.as_str());
        let known = names().take(12).collect::<Vec<_>>().join(", ");
        let hint = suggestion(name, names());
        Error::invalid(format!(
            "no closed shape or group is called `{name}` (there are: {known}){hint}"
        ))
    })
}
