//! How a surface crosses one cube of a grid, for each choice of the corners that are inside.
//!
//! The loops are traced over the cube's faces. On an ambiguous face, with two opposite corners
//! inside, those corners are always joined. So neighbouring cubes agree, and the surface has no
//! holes.

use std::sync::LazyLock;

/// An edge of the cube: its lower corner, whose bits are x, y and z, and the axis that it follows.
pub type Edge = (u8, u8);

/// For each set of inside corners, the edges that each patch of the surface crosses, anticlockwise
/// from outside.
pub static LOOPS: LazyLock<[Vec<Vec<Edge>>; 256]> = LazyLock::new(|| std::array::from_fn(loops));

fn loops(inside: usize) -> Vec<Vec<Edge>> {
    let is_inside = |corner: u8| inside >> corner & 1 == 1;
    let mut steps: Vec<(Edge, Edge)> = Vec::new();
    for (axis, side) in (0..3).flat_map(|axis| [(axis, 0u8), (axis, 1)]) {
        let (u, v) = (1 << ((axis + 1) % 3), 1 << ((axis + 2) % 3));
        // Anticlockwise from outside the cube.
        let face = if side == 1 { [0, u, u | v, v] } else { [0, v, u | v, u] };
        let corner = |index: usize| face[index % 4] | side << axis;
        let edge = |i| (corner(i) & corner(i + 1), (corner(i) ^ corner(i + 1)).ilog2() as u8);
        for exit in (0..4).filter(|&i| is_inside(corner(i)) && !is_inside(corner(i + 1))) {
            let entry = (exit + 1..exit + 4).find(|&i| is_inside(corner(i + 1)));
            steps.extend(entry.map(|entry| (edge(entry), edge(exit))));
        }
    }
    let mut loops = Vec::new();
    while let Some((first, mut next)) = steps.pop() {
        let mut edges = vec![first];
        while let Some(index) = steps.iter().position(|step| step.0 == next) {
            edges.push(next);
            next = steps.swap_remove(index).1;
        }
        loops.push(edges);
    }
    loops
}
