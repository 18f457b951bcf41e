//! Explicit trees: every branch is listed, and each becomes a kind of its own.

use glam::DVec2;

/// One drawn branch, in world units: a row of the CSV table.
#[derive(Clone, Debug, PartialEq)]
pub struct Branch {
    /// The letters that lead to it. The trunk's address is empty.
    pub address: String,
    /// The branchings between it and the trunk.
    pub depth: u32,
    /// Where it starts.
    pub start: DVec2,
    /// Where it ends.
    pub end: DVec2,
    /// Its first and last headings, in degrees anticlockwise from +x.
    pub headings: [f64; 2],
    /// Its width at the start.
    pub width: f64,
}
