//! The contacts layer: a dot where each subtree first touches itself.

use std::sync::Arc;

use super::size_filter::SizeFilter;
use crate::error::Result;
use crate::scene::Layer;
use crate::theory::tips;
use crate::tree::{Address, Table};
use crate::view::Drawing;
use crate::view::drawing::{Flat, Mark};
use crate::view::figure::{Figure, Start};

/// The most double points that a deep zoom locates precisely.
const MAX_LOCATED: usize = 16;

/// Marks the copies of the double point at `address` in the infinite tree `limit`.
pub fn add(limit: &Arc<Table>, address: &Address, drawing: &mut Drawing<Flat>) -> Result<()> {
    let unit = drawing.mark_unit();
    let dot = |point, radius: f64| Mark {
        layer: Layer::Contacts,
        points: vec![point],
        width: unit * (0.55 * (radius / unit).sqrt()).min(14.0),
    };
    let starts = Figure::new(limit.clone(), &drawing.view, f64::NEG_INFINITY)?.starts;
    let in_kind = |kind| tips::point_from(limit, kind, address);
    let local = (0..limit.kinds.len()).map(in_kind).collect::<Result<Vec<_>>>()?;
    let filter = SizeFilter::new(limit, drawing, 48.0 * unit);
    let mut marks = Vec::new();
    for node in filter.subtrees(&starts)?.iter().map(|subtree| subtree.node) {
        marks.push(dot(node.map.transform_point2(local[node.kind]), filter.disc(&node).radius));
    }
    // A larger subtree's double point is in view only if both of its halves are.
    let fork = |[a, b]: &[Start; 2]| {
        let shared = a.address.iter().zip(&b.address).take_while(|(a, b)| a == b).count();
        a.address[..shared].to_vec()
    };
    let mut forks: Vec<Vec<u8>> = starts.array_windows().map(fork).collect();
    // The whole tree's may be on its trunk, which is no subtree.
    if starts.iter().any(|start| !start.address.is_empty()) {
        forks.push(Vec::new());
    }
    forks.sort_by_key(Vec::len);
    forks.dedup();
    for fork in forks.iter().take(MAX_LOCATED) {
        let prefix = [fork.as_slice(), &address.prefix].concat();
        let point =
            drawing.view.locate(limit, &Address { prefix, cycle: address.cycle.clone() })?;
        marks.push(dot(point, f64::INFINITY));
    }
    let picture = drawing.picture();
    marks.retain(|mark| picture.distance(mark.points[0]) <= mark.width);
    if marks.is_empty() {
        drawing
            .notes
            .push("no subtree in this picture is large enough to show its contacts".into());
    }
    drawing.subject.marks.extend(marks);
    Ok(())
}
