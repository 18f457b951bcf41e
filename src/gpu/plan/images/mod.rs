//! Density images: how a self-similar tree is drawn when it overlaps too much to be enumerated.
//!
//! Above r = 1/√2 the subtrees a pixel wide outnumber the pixels without bound: about 10²⁰ at r =
//! 0.9. But a subtree's density is the sum of its descendants' densities under their maps, and a
//! smaller subtree needs a smaller image. So the GPU builds an image of each size from copies of
//! smaller ones, and the view from copies of the largest. Nothing is sampled, so there is no noise.

mod pitch;
mod recipes;
mod request;
mod terms;
mod tiles;

use glam::DVec2;

use crate::gpu::batch::Images;
use crate::tree::{Bounds, Node};
use crate::view::figure::Figure;
use recipes::{Ingredient, Recipes};
pub use request::Request;

/// The approximate limit on the subtrees that are copied into the view.
const MAX_COPIES: usize = 2048;

/// The most words in all the images: 96 MB.
const MAX_WORDS: f64 = 2.4e7;

/// The images that draw `figure`, unless its table has too many kinds for that.
pub fn plan(figure: &Figure, request: Request) -> Option<Images> {
    let Copies { nodes, branches, smooth_pitch, tails } = copies(figure, request);
    let mut pitch = smooth_pitch.max(pitch::finest(request.job));
    loop {
        let parts = branches.iter().copied().map(Ingredient::branch).collect();
        let recipes = Recipes::new(request, &nodes, parts, pitch::blob(pitch, smooth_pitch))?;
        let layout = terms::Layout::new(request, &recipes, pitch, tails);
        let excess = (layout.taps() / request.max_taps).max(layout.words() / MAX_WORDS);
        // Coarsen until within budget. Once each copy is a single texel, coarsening saves no more.
        if excess <= 1.0 || nodes.iter().all(|node| request.radius(node) < pitch) {
            return (layout.words() <= MAX_WORDS).then(|| tiles::images(&layout));
        }
        pitch *= excess.sqrt().clamp(1.05, 16.0);
    }
}

/// The subtrees that are copied into the view.
struct Copies {
    nodes: Vec<Node>,
    /// The nodes above them whose branches the images hold.
    branches: Vec<Node>,
    /// The coarsest pitch, in pixels per texel, that loses no visible detail.
    smooth_pitch: f64,
    /// How far from its mean tip each subtree matters to the view, in tail lengths.
    tails: f64,
}

/// Replaces the largest subtrees in view by their children, until the extra copies would cost more
/// than their smaller images save. Each step weighs a whole level, which `Walk` cannot do.
fn copies(figure: &Figure, request: Request) -> Copies {
    /// Past this many tail lengths lie at most e⁻⁸ of the tips, and in practice under 10⁻⁷.
    const TAILS: f64 = 4.0;
    let Request { job, viewport, .. } = request;
    let area = viewport.bounds().grown(job.margin());
    let is_wanted = |node: &Node| request.shows(node) && job.reaches(node, &area);
    let mut nodes: Vec<Node> = job.starts(figure, viewport).collect();
    let largest = |nodes: &[Node]| {
        nodes.iter().copied().max_by(|a, b| request.radius(a).total_cmp(&request.radius(b)))
    };
    let smoothness = pitch::Smoothness::new(job);
    // A pitch that suits the whole tree may be far too coarse in a zoom, so it is capped at 1/64 of
    // the picture's side.
    let smooth = largest(&nodes).map_or(0.0, |top| smoothness.pitch(&top)).min(request.side / 64.0);
    nodes.retain(is_wanted);
    let mut branches = Vec::new();
    loop {
        let remoteness = request.remoteness(&nodes);
        let top = largest(&nodes);
        let tails = TAILS + remoteness;
        // Far out in a tail the density falls steeply, and needs finer texels.
        let own = top.map_or(0.0, |top| smoothness.pitch(&top));
        let smooth_pitch = own.max(smooth) / (1.0 + remoteness);
        let pitch = smooth_pitch.max(pitch::finest(job));
        let Some(top) = top else { return Copies { nodes, branches, smooth_pitch, tails } };

        let children = |node: &Node| &job.rules.kinds[node.kind].children;
        let opens = |node: &Node| {
            request.radius(node) >= 0.7 * request.radius(&top) && !children(node).is_empty()
        };
        let texels =
            |bounds: Bounds, pitch: f64| (bounds.size() / pitch + DVec2::ONE).element_product();
        let copied = |node: &Node| request.bounds(node, tails).intersection(&area);
        let copying: f64 =
            nodes.iter().map(|node| texels(copied(node), pitch::of_view(pitch))).sum();
        let building =
            recipes::taps_per_texel(request, &top) * texels(request.bounds(&top, tails), pitch);
        let added: usize = nodes.iter().filter(|n| opens(n)).map(|node| children(node).len()).sum();
        // The trunk of a tree that is coloured by side has no image.
        let is_too_large = nodes.len() == 1 && !top.hues.are_settled();
        if 4.0 * copying > building && !is_too_large
            || added == 0
            || nodes.len() + added > 2 * MAX_COPIES
            || nodes.len() > MAX_COPIES / 2
            || request.radius(&top) < pitch
        {
            return Copies { nodes, branches, smooth_pitch, tails };
        }
        let (opened, kept): (Vec<Node>, _) = nodes.into_iter().partition(opens);
        nodes = kept;
        for node in opened {
            nodes.extend(node.children(&job.rules.kinds[node.kind]).filter(is_wanted));
            let is_inked = request.has_wood(&node) && request.radius(&node) < request.wood_radius;
            if is_inked && branches.len() < MAX_COPIES {
                branches.push(node);
            }
        }
    }
}
