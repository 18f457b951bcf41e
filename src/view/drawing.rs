//! A scene resolved for one picture: everything in pixels, from the top left corner with y down.
//!
//! The engine, the vector writers and the window's pointer all start from a [`Drawing`], and none
//! of them needs to know the tree's family or how deep the zoom is.

use std::sync::Arc;

use glam::DVec2;

use super::annotations::Annotation;
use super::volume::Volume;
use crate::scene::camera::view::View;
use crate::scene::{Layer, Layers, Look, Scene, Style};

use crate::error::Result;
use crate::tree::precise::{Anchors, Crossing};
use crate::tree::{Bounds, Node, Rules, Table};
use crate::tree::{Child, ColourBy, Hues};

/// A scene made ready to draw.
#[derive(Clone, Debug)]
pub struct Drawing<S = Subject> {
    pub(crate) size: [u32; 2],
    pub(crate) view: View,
    pub(crate) layers: Layers,
    pub(crate) style: Style,
    pub(crate) subject: S,
    pub(crate) annotations: Vec<Annotation>,
    /// What the user should be told: a layer that does not apply, or a limit that was met.
    pub(crate) notes: Vec<String>,
    pub(crate) origin: Origin,
}

/// The scene that a drawing shows, and the box that its camera fits. Equal ones give the same picture.
pub type Origin = Arc<(Scene, Bounds)>;

/// The tree of a drawing, as it is seen.
#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "a picture has only one")]
pub enum Subject {
    Plane(Flat),
    Space(Volume),
}

/// A planar tree seen from the front, with all that is drawn over it.
#[derive(Clone, Debug)]
pub struct Flat {
    pub tree: Figure,
    /// The tree's table with its true shares, where a zoom draws a [`crate::scene::close_up`] of it.
    pub own_rules: Arc<Table>,
    /// The box around the whole tree, unless the zoom is so deep that `tree` is only a part of it.
    pub extent: Option<Bounds>,
    pub curves: Vec<Curve>,
    pub marks: Vec<Mark>,
    /// Whether the canopy layer shows the tips that a flood reaches, for want of an exact curve.
    pub flooded_canopy: bool,
    /// The same for the hull layer.
    pub flooded_hull: bool,
}

/// The part of a rule table's tree that reaches the picture.
#[derive(Clone, Debug)]
pub struct Figure {
    pub rules: Arc<Table>,
    /// The subtrees that f64 can place: at a shallow zoom, the trunk alone.
    pub starts: Vec<Start>,
    /// The branches that lead to those and cross the picture.
    pub crossings: Vec<Crossing>,
    /// The logarithm of the part of all tips that a node's share of 1 stands for.
    pub ln_share: f64,
    /// A branch whose node is wider than this many pixels is drawn only so wide.
    pub max_width: f64,
}

#[derive(Clone, Debug)]
pub struct Start {
    pub node: Node,
    pub address: Vec<u8>,
}

/// A fractal line: the tips of a rule table.
#[derive(Clone, Debug)]
pub struct Curve {
    /// The canopy, the hull or the path.
    pub layer: Layer,
    pub figure: Figure,
    /// The pixels of line that a node's share of 1 stands for.
    pub length: f64,
    /// With steps k pixels long, the line takes `length` / k^`dimension` of them.
    pub dimension: f64,
}

/// A line through some points, or a dot at one, with round ends.
#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    pub layer: Layer,
    pub points: Vec<DVec2>,
    pub width: f64,
}

impl Figure {
    /// `rules` as `view` shows it, with a trunk e^`ln_width` pixels wide.
    pub fn new(rules: Arc<Table>, view: &View, ln_width: f64) -> Result<Self> {
        let anchors = view.anchors(&rules, ln_width - 2f64.ln())?;
        Ok(Self::anchored(rules, anchors, ln_width))
    }

    /// Gives the starts their hues, in a picture where the whole tree's share is e^`ln_excess` times
    /// that of a subtree as large as the view.
    pub fn colour(&mut self, by: ColourBy, ln_excess: f64) {
        /// Forks with e to this power times the tips of the view add no hue that shows.
        const LN_UNSEEN: f64 = 7.0;
        for Start { node, address } in &mut self.starts {
            let mut ln_left = ln_excess;
            let mut hues = None;
            let mut forks = 0;
            let mut kind = 0;
            let mut letters = address.iter().peekable();
            while letters.peek().is_some() || kind != node.kind {
                let children = &self.rules.kinds[kind].children;
                let find = |letter| children.iter().position(|child| child.letter == letter);
                let named = letters
                    .peek()
                    .and_then(|&&letter| find(letter))
                    .inspect(|_| _ = letters.next());
                let Some(index) = named.or_else(|| find(Child::SAME_BRANCH)) else { break };
                let Child { share, kind: next, .. } = children[index];
                if by == ColourBy::Side || ln_left < LN_UNSEEN {
                    let before = children[..index].iter().map(|child| child.share).sum();
                    hues =
                        Some(hues.unwrap_or(Hues::after(by, ln_left, forks)).child(before, share));
                }
                (kind, ln_left, forks) =
                    (next, ln_left + share.ln(), forks + usize::from(share < 1.0));
            }
            node.hues = hues.unwrap_or(Hues::after(by, ln_left, forks));
        }
    }

    /// The same, from anchors whose crossings already have their widths.
    pub fn anchored(rules: Arc<Table>, anchors: Anchors, ln_width: f64) -> Self {
        let shares = anchors.subtrees.iter().map(|anchor| anchor.ln_share);
        let ln_share = shares.filter(|share| share.is_finite()).reduce(f64::max).unwrap_or(0.0);
        let starts = (anchors.subtrees.into_iter())
            .map(|anchor| {
                let width = ln_width + anchor.ln_width;
                let share = anchor.ln_share - ln_share;
                let (kind, map) = (anchor.kind, anchor.map);
                let node = Node { share: share.exp(), ..Node::new(kind, map, width.exp()) };
                Start { node, address: anchor.address }
            })
            .collect();
        Self { rules, starts, crossings: anchors.crossings, ln_share, max_width: f64::INFINITY }
    }
}

impl Curve {
    /// The tips of `rules` as a line whose size in its own `dimension` is `length` world units.
    pub fn new(
        layer: Layer,
        rules: Rules,
        dimension: f64,
        length: f64,
        view: &View,
    ) -> Result<Self> {
        let figure = Figure::new(Table::new(rules), view, f64::NEG_INFINITY)?;
        let length = length * (figure.ln_share + dimension * view.ln_scale()).exp();
        Ok(Self { layer, figure, length, dimension })
    }
}

impl Drawing {
    /// The tree with its curves and marks, if it is drawn in the plane.
    pub(crate) fn flat(&self) -> Option<&Flat> {
        if let Subject::Plane(flat) = &self.subject { Some(flat) } else { None }
    }

    /// The view volume, if the tree is drawn in space.
    pub(crate) fn volume(&self) -> Option<&Volume> {
        if let Subject::Space(volume) = &self.subject { Some(volume) } else { None }
    }

    /// Width and height, in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// What the user should be told about this picture.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The same picture with each tip's true share, for counting them.
    pub(crate) fn with_true_shares(&self) -> Result<Self> {
        let mut drawing = self.clone();
        match &mut drawing.subject {
            Subject::Space(volume) => volume.look = Look::XRay,
            Subject::Plane(flat) => {
                flat.tree = Figure::new(flat.own_rules.clone(), &self.view, f64::NEG_INFINITY)?
            }
        }
        Ok(drawing)
    }
}

impl<S> Drawing<S> {
    /// The same with another form of its subject.
    pub(super) fn map<T>(self, change: impl FnOnce(S) -> T) -> Drawing<T> {
        let Self { size, view, layers, style, subject, annotations, notes, origin } = self;
        Drawing { size, view, layers, style, subject: change(subject), annotations, notes, origin }
    }

    /// The pixels in a mark's unit of length, so that a print looks like the screen.
    pub(super) fn mark_unit(&self) -> f64 {
        (self.picture().size().min_element() / 1080.0).max(0.7)
    }

    /// The whole picture, in its own pixels.
    pub(crate) fn picture(&self) -> Bounds {
        Bounds { min: DVec2::ZERO, max: self.size.map(f64::from).into() }
    }
}
