//! Recipes: what each image is the sum of, from the view down to the smallest.

use std::collections::binary_heap::PeekMut;
use std::collections::{BinaryHeap, HashMap};

use glam::{DAffine2, DVec2};

use super::request::Request;
use crate::tree::{Next, Node, Walk};

/// An image is made of about this many copies: three levels of a binary tree. Fewer levels would
/// be resampled more often, and blur; more would cost more taps than they save.
const COPIES: usize = 8;

/// A descendant whose radius is at most this fraction of its image's is copied whole, not split
/// further.
const SMALL: f64 = 0.55;

/// One image serves the copies of its kind that are up to this many times smaller.
const SHARED: f64 = 1.3;

/// The most images. Each may need a dispatch of its own, and a ratio of 0.999 needs about 900.
const MAX_IMAGES: usize = 4096;

/// What a node adds to an image.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    /// All its subtree, as a copy of the image with this index.
    Copy(usize),
    /// All its subtree, as a Gaussian.
    Blob,
    /// Only its own branch.
    Branch,
}

#[derive(Clone, Copy)]
pub struct Ingredient {
    /// In pixels, in the same frame as the recipe's `top`.
    pub node: Node,
    pub content: Content,
}

impl Ingredient {
    pub fn branch(node: Node) -> Self {
        Self { node, content: Content::Branch }
    }
}

pub struct Recipe {
    /// The subtree that it shows: upright at the origin, with a share of 1. The view has none.
    pub top: Option<Node>,
    pub parts: Vec<Ingredient>,
}

/// The view's recipe, and then each image's. An image copies only later ones.
pub struct Recipes<'a> {
    pub all: Vec<Recipe>,
    request: Request<'a>,
    /// The spread in pixels up to which a subtree is a Gaussian.
    blob: f64,
    /// For each kind, a max-heap of the parts that still need an image of it: the radius, the recipe and
    /// the part's index in that. A radius is held as its bits, which sort in the same order.
    waiting: HashMap<usize, BinaryHeap<(u64, usize, usize)>>,
    /// A max-heap of the radii and kinds of all parts that have waited.
    largest: BinaryHeap<(u64, usize)>,
}

/// About how many taps it takes to build the image of `top`, for each of its texels.
pub fn taps_per_texel(request: Request, top: &Node) -> f64 {
    let children = &request.job.rules.kinds[top.kind].children;
    let radius = |node: Node| request.radius(&node) / request.radius(top);
    let ratio =
        children.iter().map(|child| radius(top.child(child))).fold(0.0, f64::max).min(0.999);
    // Each smaller image has ratio³ of the texels, and its copies overlap (2 · ratio²)³ times.
    (COPIES as f64 * ratio.powi(6)).max(1.0) / (1.0 - ratio.powi(3))
}

impl<'a> Recipes<'a> {
    /// The recipes for a view of the subtrees at `nodes` and of `parts`, or `None` if too many.
    pub fn new(
        request: Request<'a>,
        nodes: &[Node],
        mut parts: Vec<Ingredient>,
        blob: f64,
    ) -> Option<Self> {
        let (all, waiting, largest) = Default::default();
        let mut recipes = Self { all, request, blob, waiting, largest };
        nodes.iter().for_each(|node| recipes.add_subtree(*node, &mut parts));
        recipes.all.push(Recipe { top: None, parts });
        while let Some((radius, kind)) = recipes.largest.pop() {
            let index = recipes.all.len();
            let waiting = recipes.waiting.get_mut(&kind)?;
            // The part may have been served by the image of a larger one.
            let Some(&(_, recipe, part)) = waiting.peek().filter(|next| next.0 == radius) else {
                continue;
            };
            if index > MAX_IMAGES {
                return None;
            }
            let hues = recipes.all[recipe].parts[part].node.hues.over_palette();
            let min_radius = (f64::from_bits(radius) / SHARED).to_bits();
            let (mut scale, mut width) = (0.0f64, 0.0f64);
            while let Some(next) = waiting.peek_mut().filter(|next| next.0 >= min_radius) {
                let (_, recipe, part) = PeekMut::pop(next);
                let part = &mut recipes.all[recipe].parts[part];
                part.content = Content::Copy(index);
                (scale, width) = (scale.max(part.node.scale()), width.max(part.node.width));
            }
            let map = DAffine2::from_scale(DVec2::splat(scale));
            recipes.add_image(Node { hues, ..Node::new(kind, map, width) });
        }
        Some(recipes)
    }

    fn is_blob(&self, node: &Node) -> bool {
        let measure = &self.request.job.measures[node.kind];
        let size = if self.request.has_wood(node) { measure.extent } else { measure.spread };
        !self.request.shows(node)
            || size * node.scale() <= self.blob
            || self.request.job.rules.kinds[node.kind].children.is_empty()
    }

    fn add_branch(&self, node: Node, parts: &mut Vec<Ingredient>) {
        let is_inked =
            self.request.has_wood(&node) && self.request.radius(&node) < self.request.wood_radius;
        if is_inked {
            parts.push(Ingredient::branch(node));
        }
    }

    /// Adds the subtree at `node` to `parts`, which will become the next recipe. It starts as a
    /// blob, and if it is too large for one it waits to become a copy.
    fn add_subtree(&mut self, mut node: Node, parts: &mut Vec<Ingredient>) {
        if self.request.job.rules.kinds[node.kind].children.is_empty() {
            self.add_branch(node, parts);
            node.width = 0.0;
        } else if !self.is_blob(&node) {
            let radius = self.request.radius(&node).to_bits();
            self.waiting.entry(node.kind).or_default().push((radius, self.all.len(), parts.len()));
            self.largest.push((radius, node.kind));
        }
        parts.push(Ingredient { node, content: Content::Blob });
    }

    fn add_image(&mut self, top: Node) {
        let request = self.request;
        let mut parts = Vec::new();
        let mut subtrees = 0;
        let mut steps = 0;
        let walk = Walk::new(request.job.rules).nominal().breadth_first();
        let _cannot_fail = walk.run([(top, ())], |at| {
            steps += 1;
            let opens = steps == 1
                || steps < 8 * COPIES
                    && subtrees + at.pending + 1 < COPIES
                    && request.radius(at) > SMALL * request.radius(&top)
                    && !self.is_blob(at);
            if opens {
                self.add_branch(at.node, &mut parts);
            } else {
                subtrees += 1;
                self.add_subtree(at.node, &mut parts);
            }
            Next::enter_if(opens, ())
        });
        self.all.push(Recipe { top: Some(top), parts });
    }
}
