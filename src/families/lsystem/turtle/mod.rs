//! The turtle: from modules to motifs, and from motifs to a rule table.

pub mod attributes;
pub mod exact;
pub mod interpreter;
pub mod kinds;
pub mod motif;
pub mod organs;
pub mod polygon;
pub mod pose;
pub mod widths;
