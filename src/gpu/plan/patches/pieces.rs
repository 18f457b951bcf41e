//! The pieces of one patch, and the coarser stand-ins for them.
//!
//! A stand-in suits a **cell**: the length that is one pixel. It joins the lines that run on almost
//! straight, and gathers thin pieces that fit in one cell into a clump with as much ink.

use glam::DVec3;

use crate::gpu::records::{
    self, AXES, CLUMP, CODE_MIDDLE, CODE_STEPS, CURVE, FLATNESS, LEAF, LINE, TIP,
};

/// Lines are joined only if their widths differ by less than this part.
const LIKE_WIDTHS: f64 = 0.04;

/// A part of a tree, in the trunk's frame.
#[derive(Clone, Copy)]
pub struct Piece {
    pub shape: Shape,
    pub start: DVec3,
    pub end: DVec3,
    /// Over the trunk's.
    pub widths: [f64; 2],
    pub colour: u8,
}

#[derive(Clone, Copy)]
pub enum Shape {
    /// The branches that it stands for are up to `stray` from it.
    Line {
        stray: f64,
    },
    /// `start` and `end` are the corners of its box, and its widths the mean and the greatest.
    Clump {
        center: DVec3,
        length: f64,
    },
    /// As a clump, of one tip or more.
    Tips {
        center: DVec3,
        share: f64,
    },
    /// The index of its [`Frame`] among those of its patch.
    Curve(usize),
    Leaf(usize),
}

/// The frame of a curve or a leaf.
pub struct Frame {
    pub axes: [DVec3; 3],
    /// Of a curve: its first knot and how many, its bend in its own frame, and its placed length.
    pub knots: [u32; 2],
    pub bend: f64,
    pub length: f64,
}

impl Piece {
    /// How far from its start any of it may lie.
    pub fn reach(&self, frames: &[Frame]) -> f64 {
        match self.shape {
            Shape::Curve(frame) | Shape::Leaf(frame) => frames[frame].length,
            _ => self.start.distance(self.end),
        }
    }

    /// Appends its records, which are placed from `origin`.
    pub fn record(&self, origin: DVec3, frames: &[Frame], records: &mut Vec<records::Piece>) {
        let logarithm = |value: f64| {
            ((value as f32).log2() * CODE_STEPS + CODE_MIDDLE)
                .round()
                .clamp(0.0, 2.0 * CODE_MIDDLE - 1.0) as u32
        };
        let (shape, start, end) = match self.shape {
            Shape::Line { .. } => (LINE, self.start, self.end - origin),
            Shape::Clump { center, length } => {
                (CLUMP, center, DVec3::new(length, self.reach(frames), 0.0))
            }
            Shape::Tips { center, share } => (TIP, center, DVec3::X * share),
            Shape::Curve(frame) => (CURVE, self.start, frames[frame].axes[1]),
            Shape::Leaf(frame) => (LEAF, self.start, frames[frame].axes[1]),
        };
        let [first, last] = self.widths;
        let taper = if first == last { CODE_MIDDLE as u32 } else { logarithm(last / first) };
        let code = (shape | u32::from(self.colour) << 3 | taper << 11) as f32;
        records.push(records::Piece {
            start: (start - origin).as_vec3(),
            width: first as f32,
            end: end.as_vec3(),
            code,
        });
        if let Shape::Curve(frame) | Shape::Leaf(frame) = self.shape {
            let Frame { axes: [x, _, z], knots: [first, count], bend, .. } = frames[frame];
            let code = (AXES | count << 3 | logarithm(bend) << 11) as f32;
            records.push(records::Piece {
                start: x.as_vec3(),
                width: first as f32,
                end: z.as_vec3(),
                code,
            });
        }
    }

    /// The line that goes on with `next`, if that keeps within `tolerance` of both.
    fn continued(&self, next: &Self, tolerance: f64) -> Option<Self> {
        let (Shape::Line { stray: own }, Shape::Line { stray: its }) = (self.shape, next.shape)
        else {
            return None;
        };
        let is_like = |width: f64| (width - self.widths[0]).abs() <= LIKE_WIDTHS * width;
        let gap = self.end.distance_squared(next.start);
        if gap > 1e-4 * tolerance * tolerance || !next.widths.into_iter().all(is_like) {
            return None;
        }
        let (chord, joint) = (next.end - self.start, self.end - self.start);
        // A zigzag is longer than its chord, and would lose ink.
        let is_onward = joint.dot(next.end - next.start)
            >= 0.95 * joint.length() * next.start.distance(next.end);
        let stray = own.max(its) + chord.cross(joint).length() / chord.length();
        let line = Self {
            shape: Shape::Line { stray },
            end: next.end,
            widths: [self.widths[0], next.widths[1]],
            ..*self
        };
        (is_onward && stray <= tolerance).then_some(line)
    }

    /// The same as a clump, unless it is no line.
    fn clumped(&self) -> Self {
        let Self { shape: Shape::Line { .. }, start, end, widths: [first, last], .. } = *self
        else {
            return *self;
        };
        let shape = Shape::Clump { center: start.midpoint(end), length: start.distance(end) };
        Self {
            shape,
            start: start.min(end),
            end: start.max(end),
            widths: [first.midpoint(last), first.max(last)],
            ..*self
        }
    }

    /// The clump of it and `next`, if that fits in `cell` and has no width over `widest`.
    fn gathered(&self, next: &Self, cell: f64, widest: f64) -> Option<Self> {
        let start = self.start.min(self.end).min(next.start).min(next.end);
        let end = self.start.max(self.end).max(next.start).max(next.end);
        if start.distance_squared(end) > cell * cell {
            return None;
        }
        let (a, b) = (self.clumped(), next.clumped());
        let greatest = a.widths[1].max(b.widths[1]);
        let (shape, mean) = match (a.shape, b.shape) {
            (Shape::Clump { center: p, length: m }, Shape::Clump { center: q, length: n }) => {
                let (own, its) = (m * a.widths[0], n * b.widths[0]);
                let center = p.lerp(q, its / (own + its).max(f64::MIN_POSITIVE));
                (
                    Shape::Clump { center, length: m + n },
                    (own + its) / (m + n).max(f64::MIN_POSITIVE),
                )
            }
            (Shape::Tips { center: p, share: m }, Shape::Tips { center: q, share: n }) => (
                Shape::Tips { center: p.lerp(q, n / (m + n).max(f64::MIN_POSITIVE)), share: m + n },
                greatest,
            ),
            _ => return None,
        };
        (greatest <= widest).then_some(Self { shape, start, end, widths: [mean, greatest], ..a })
    }

    /// The same as a line, if it is a curve that looks like one in pixels of `cell`.
    fn straightened(&self, frames: &[Frame], cell: f64) -> Self {
        match self.shape {
            Shape::Curve(frame) => {
                let stray = frames[frame].bend * frames[frame].axes[1].length() / 8.0;
                if stray <= f64::from(FLATNESS) * cell {
                    Self { shape: Shape::Line { stray }, ..*self }
                } else {
                    *self
                }
            }
            _ => *self,
        }
    }
}

/// Replaces `pieces` by their stand-in for `cell`. Returns the greatest width that was gathered,
/// which is at most `widest`: the stand-in serves only while that is thin.
pub fn coarsen(pieces: &mut Vec<Piece>, frames: &[Frame], cell: f64, widest: f64) -> f64 {
    let mut gathered = 0f64;
    pieces.iter_mut().for_each(|piece| *piece = piece.straightened(frames, cell));
    pieces.dedup_by(|next, last| {
        let gather = || {
            let clump = last.gathered(next, cell, widest)?;
            gathered = gathered.max(clump.widths[1]);
            Some(clump)
        };
        let is_like = last.colour == next.colour;
        let joined =
            is_like.then(|| last.continued(next, 2.0 * f64::from(FLATNESS) * cell).or_else(gather));
        joined.flatten().map(|joined| *last = joined).is_some()
    });
    gathered
}
