//! Flattens a rule table into patches, by walking every branch.

use std::ops::Range;
use std::sync::Arc;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::pieces::{self, HostPiece, PieceFrame, PieceShape};
use crate::gpu::batch::{Batch, Pieces};
use crate::gpu::plan::job;
use crate::gpu::records::{Recorded, TEXEL_LIST_WIDTH};
use crate::tree::{ColourBy, Disc, Geometry, Hues, Kind, Next, Node, Table, Vector, Walk};

/// The most pieces in a patch. Fewer are culled more closely, and cost the host more in each frame.
const PATCH_PIECES: usize = 1024;

/// The fewest children in a table worth flattening, in the plane and in space. With fewer, the
/// census is quick and its point sets are cheaper to draw. The limit is lower in space, because
/// patches space the beads evenly along a chain of short steps.
const MIN_CHILDREN: [usize; 2] = [1000, 200];

/// A table is flattened if its tree has at most `MAX_REPEATS` nodes per child in the table, or if
/// it has over `MAX_KINDS` kinds, too many for a census in every frame. It never is above
/// `MAX_NODES`.
const MAX_REPEATS: f64 = 10.0;
const MAX_KINDS: usize = 50_000;
const MAX_NODES: f64 = 26e6;

/// Limits that every device meets: the two-texel records in a square texture, and the bytes in a
/// binding.
const MAX_RECORDS: usize = (TEXEL_LIST_WIDTH * TEXEL_LIST_WIDTH / 2) as usize;
const MAX_BYTES: usize = 128 << 20;

/// A coarser level of detail is kept only if it has at most this fraction of the previous one's
/// pieces.
const WORTH_KEEPING: f64 = 0.6;

/// A tree as patches, in the trunk's frame.
#[derive(Debug)]
pub struct FlattenedTree {
    pub patches: Vec<Patch>,
    pub pieces: Arc<Pieces>,
    pub has_tips: bool,
    /// Where a piece has no colour of its own, it holds its hue by this rule.
    pub by: ColourBy,
}

/// Pieces that are near each other. Their positions are relative to its centre, so that f32 is
/// precise enough in a zoom.
#[derive(Debug)]
pub struct Patch {
    pub ball: Disc<DVec3>,
    /// Whether it holds tips, and not wood.
    pub is_tips: bool,
    pub share: f64,
    /// The greatest width, and the most that a curve bends.
    pub widest: f64,
    pub bend: f64,
    /// Its levels of detail, from the exact pieces to the coarsest.
    pub details: Vec<Detail>,
}

/// One level of detail of a patch.
#[derive(Debug)]
pub struct Detail {
    pub records: Range<u32>,
    /// It can be used while the length `cell` is at most a grain on screen, and while `gathered`,
    /// the greatest width merged into a clump, is thin.
    pub cell: f64,
    pub gathered: f64,
    /// The length of its longest piece.
    pub longest: f64,
}

/// A patch that is being filled.
#[derive(Default)]
struct Draft {
    pieces: Vec<HostPiece>,
    frames: Vec<PieceFrame>,
}

/// Whether so few of the subtrees of `table` repeat that it is better flattened.
fn suits<M: Geometry>(table: &Table<M>) -> bool {
    let children: usize = table.kinds.iter().map(|kind| kind.children.len()).sum();
    if children < MIN_CHILDREN[usize::from(M::Vector::IN_SPACE)]
        || !table.is_finite()
        || table.is_reactive()
    {
        return false;
    }
    let count = |kind: usize, below: &[f64]| {
        1.0 + table.kinds[kind].children.iter().map(|c| below[c.kind]).sum::<f64>()
    };
    let nodes = table.solve(vec![0.0; table.kinds.len()], count, |_, _| true)[0];
    nodes <= MAX_NODES && (nodes <= MAX_REPEATS * children as f64 || table.kinds.len() > MAX_KINDS)
}

impl FlattenedTree {
    /// `None` unless the table suits this method, and fits the GPU.
    pub fn new<M: Recorded>(table: &Table<M>, has_tips: bool, by: ColourBy) -> Option<Self> {
        if !suits(table) {
            return None;
        }
        let (mut wood, mut tips) = (Draft::default(), Draft::default());
        let (mut patches, mut records) = (Vec::new(), Vec::new());
        let mut knots = Batch::default();
        let mut first_knots = FxHashMap::default();
        let trunk = Node { map: M::IDENTITY, hues: Hues::whole(by, 0.0), ..table.trunk() };
        let is_tinted = table.measures()[0].colour.is_some();
        let walked = Walk::new(table).run([(trunk, ())], |at| {
            let kind = &table.kinds[at.kind];
            let place = kind.curve().map_or([0; 2], |curve| {
                let first = first_knots.entry(std::ptr::from_ref(curve)).or_insert_with(|| {
                    knots.add_given_knots::<M>(curve.knots());
                    knots.knots.count - curve.knots().len()
                });
                [*first as u32, curve.knots().len() as u32]
            });
            let hue =
                if by == ColourBy::Density { 0 } else { (255.0 * at.hues.middle()).round() as u8 };
            let colour =
                if is_tinted { job::colour(&table.measures()[at.kind]) as u8 } else { hue };
            wood.add_branch(kind, at, colour, place);
            if has_tips && kind.children.is_empty() {
                tips.add_tip(kind, at, hue);
            }
            for draft in
                [&mut wood, &mut tips].into_iter().filter(|d| d.pieces.len() == PATCH_PIECES)
            {
                patches.extend(draft.close(&mut records));
            }
            Next::Enter(())
        });
        patches.extend([wood, tips].iter_mut().filter_map(|draft| draft.close(&mut records)));
        let knots = knots.knots;
        let fits = records.len() <= MAX_RECORDS && 4 * knots.words.len() <= MAX_BYTES;
        (walked.is_ok() && fits).then(|| Self {
            patches,
            pieces: Pieces { records, knots }.into(),
            has_tips,
            by,
        })
    }
}

impl Draft {
    fn add_branch<M: Geometry>(
        &mut self,
        kind: &Kind<M>,
        node: &Node<M>,
        colour: u8,
        knots: [u32; 2],
    ) {
        let shape = if kind.is_leaf() || kind.curve().is_some() {
            let map = node.map.lifted();
            let axes = [map.x_axis, map.y_axis, map.z_axis];
            let length = if kind.is_leaf() {
                axes[0].length().max(axes[1].length())
            } else {
                kind.length() * node.scale()
            };
            self.frames.push(PieceFrame { axes, knots, bend: kind.bend(), length });
            let frame = self.frames.len() - 1;
            if kind.is_leaf() { PieceShape::Leaf(frame) } else { PieceShape::Curve(frame) }
        } else if kind.is_drawn() {
            PieceShape::Line { stray: 0.0 }
        } else {
            return;
        };
        let [start, end] = [node.map.origin(), node.map.place(kind.end())].map(Vector::lifted);
        self.pieces.push(HostPiece {
            shape,
            start,
            end,
            widths: [node.width, node.width * kind.taper],
            colour,
        });
    }

    fn add_tip<M: Geometry>(&mut self, kind: &Kind<M>, node: &Node<M>, hue: u8) {
        let center = node.map.place(kind.end()).lifted();
        let widths = [node.width * kind.taper * f64::from(kind.is_drawn()); 2];
        let shape = PieceShape::Tips { center, share: node.share };
        self.pieces.push(HostPiece { shape, start: center, end: center, widths, colour: hue });
    }

    /// Appends the records of every level of detail, empties the draft, and returns its patch if it
    /// had any pieces.
    fn close(&mut self, records: &mut Vec<crate::gpu::records::Piece>) -> Option<Patch> {
        let Self { pieces, frames } = self;
        let is_tips = matches!(pieces.first()?.shape, PieceShape::Tips { .. });
        let (mut least, mut greatest) = (DVec3::MAX, DVec3::MIN);
        let (mut share, mut widest, mut widths, mut lengths) = (0.0, 0f64, 0.0, 0.0);
        for piece in pieces.iter() {
            let (margin, own) = match piece.shape {
                PieceShape::Curve(_) | PieceShape::Leaf(_) => (piece.reach(frames), 0.0),
                PieceShape::Tips { share, .. } => (0.0, share),
                _ => (0.0, 0.0),
            };
            least = least.min(piece.start - margin).min(piece.end);
            greatest = greatest.max(piece.start + margin).max(piece.end);
            widest = widest.max(piece.widths[0]).max(piece.widths[1]);
            share += own;
            widths += piece.widths[0];
            lengths += piece.reach(frames);
        }
        let ball =
            Disc { center: least.midpoint(greatest), radius: 0.5 * least.distance(greatest) };
        let count = pieces.len() as f64;
        let mut detail = |pieces: &[HostPiece], cell: f64, gathered: f64| {
            let first = records.len() as u32;
            pieces.iter().for_each(|piece| piece.record(ball.center, frames, records));
            let longest = pieces.iter().map(|piece| piece.reach(frames)).fold(0.0, f64::max);
            Detail { records: first..records.len() as u32, cell, gathered, longest }
        };
        let mut details = vec![detail(pieces, 0.0, 0.0)];
        let (mut kept, mut gathered) = (count, 0f64);
        // The first, tiny cell only joins collinear lines, which is exact at any scale that f32 can
        // show. Later cells double in size.
        let first = (lengths / count).max(4.0 * ball.radius / count);
        let doublings = std::iter::successors(Some(first), |cell| Some(2.0 * cell));
        for cell in [1e-5 * ball.radius].into_iter().chain(doublings).take(10) {
            // Only widths up to twice the mean are merged, so that one thick branch does not make
            // the level unusable for the thin ones.
            gathered = gathered.max(pieces::coarsen(pieces, frames, cell, 2.0 * widths / count));
            if pieces.len() as f64 <= WORTH_KEEPING * kept {
                details.push(detail(pieces, cell, gathered));
                kept = pieces.len() as f64;
            }
        }
        let bend =
            frames.iter().map(|frame| frame.bend * frame.axes[1].length()).fold(0.0, f64::max);
        pieces.clear();
        frames.clear();
        Some(Patch { ball, is_tips, share, widest, bend, details })
    }
}
