//! Tiles: splits each image into squares of one workgroup, and lists the terms that overlap each
//! square.

use glam::{DVec2, UVec2, Vec2};

use super::recipes::Content;
use super::terms::Layout;
use crate::gpu::batch::Images;
use crate::gpu::records::{IMAGE_TILE, ImageTile, Term, ViewImage};

/// What the GPU needs to build the images of `layout`.
pub fn images(layout: &Layout) -> Images {
    // An image is built one step after the last of those that it copies.
    let mut steps = vec![0; layout.recipes.len()];
    for (index, recipe) in layout.recipes.iter().enumerate().rev() {
        let after = |content| if let Content::Copy(image) = content { steps[image] + 1 } else { 0 };
        steps[index] = recipe.parts.iter().map(|part| after(part.content)).max().unwrap_or(0);
    }
    let mut order: Vec<usize> = (0..steps.len()).collect();
    order.sort_by_key(|&index| steps[index]);

    // Shares can be far below the range of f32, so the view counts in units of its copies' sum.
    let (view, parts) = (&layout.grids[0], &layout.recipes[0].parts);
    let subtrees = parts.iter().filter(|part| part.content != Content::Branch);
    let whole = subtrees.map(|part| part.node.share).sum::<f64>().max(1e-300);
    let mut images = Images {
        words: layout.words() as usize,
        count: steps.len(),
        steps: vec![0; steps[0] + 1],
        view: ViewImage {
            corner: view.map.inverse().translation.as_uvec2(),
            size: view.size.as_uvec2(),
            pitch: view.pitch() as u32,
            has_wood: view.has_wood.into(),
            ..ViewImage::default()
        },
        share_per_unit: whole / (view.pitch() * view.pitch()),
        ..Images::default()
    };
    for index in order {
        let grid = &layout.grids[index];
        let first_term = images.terms.len();
        let first_tile = images.tiles.len();
        layout.add_terms(index, if index == 0 { whole.recip() } else { 1.0 }, &mut images.terms);
        let tile = ImageTile {
            size: grid.size.as_uvec2(),
            first: grid.first as u32,
            image: index as u32,
            has_wood: grid.has_wood.into(),
            ..ImageTile::default()
        };
        let terms: Vec<u32> = (first_term as u32..images.terms.len() as u32).collect();
        let tiles = (grid.size / DVec2::splat(IMAGE_TILE.into())).ceil().as_uvec2();
        split(&mut images, tile, tiles, &terms);
        images.steps[steps[index]] += (images.tiles.len() - first_tile) as u32;
    }
    images
}

/// Adds a rectangle of `tiles`, starting at the corner of `first`. It is halved recursively, and
/// each half keeps only the `terms` that overlap it.
fn split(images: &mut Images, first: ImageTile, tiles: UVec2, terms: &[u32]) {
    let area =
        [first.corner, first.corner + tiles * IMAGE_TILE].map(|corner| corner.as_vec2() - 0.5);
    let near = terms.iter().copied().filter(|&term| reaches(&images.terms[term as usize], area));
    if tiles == UVec2::ONE {
        let first_term = images.lists.len() as u32;
        images.lists.extend(near);
        images.tiles.push(ImageTile {
            first_term,
            terms: images.lists.len() as u32 - first_term,
            ..first
        });
        return;
    }
    let near: Vec<u32> = near.collect();
    let axis = if tiles.x >= tiles.y { UVec2::X } else { UVec2::Y };
    let half = tiles / 2 * axis;
    split(images, first, tiles - tiles * axis + half, &near);
    split(
        images,
        ImageTile { corner: first.corner + half * IMAGE_TILE, ..first },
        tiles - half,
        &near,
    );
}

/// Whether a term may add to any texel between two corners.
fn reaches(term: &Term, [min, max]: [Vec2; 2]) -> bool {
    // The taps of a texel reach at most 0.71 of its side from its centre.
    let middle = min.midpoint(max);
    let half = 0.5 * (max - min) + 0.25;
    let center = term.origin + term.x_axis * middle.x + term.y_axis * middle.y;
    let reach = term.x_axis.abs() * half.x + term.y_axis.abs() * half.y;
    term.weights != Vec2::ZERO
        && (center + reach).cmpge(Vec2::ZERO).all()
        && (center - reach).cmple(term.size).all()
}
