//! The pieces of one patch, and how they are merged into coarser levels of detail.
//!
//! A level of detail is made for a **cell**: the length that will be one pixel on screen. It joins
//! lines that are almost collinear, and merges thin pieces that fit in one cell into a **clump**, a
//! point with the same total ink.

use glam::DVec3;

use crate::gpu::records::{
    self, AXES, CLUMP, CODE_MIDDLE, CODE_STEPS, CURVE, FLATNESS, LEAF, LINE, TIP,
};

/// Lines are joined only if their widths differ by at most this fraction.
const LIKE_WIDTHS: f64 = 0.04;

/// A line, curve, leaf, clump or group of tips, in the trunk's frame. The GPU gets it as
/// [`records::Piece`]s.
#[derive(Clone, Copy)]
pub struct HostPiece {
    pub shape: PieceShape,
    pub start: DVec3,
    pub end: DVec3,
    /// At its start and its end, as fractions of the trunk's width.
    pub widths: [f64; 2],
    pub colour: u8,
}

#[derive(Clone, Copy)]
pub enum PieceShape {
    /// The branches that it replaces are at most `stray` away from it.
    Line {
        stray: f64,
    },
    /// `start` and `end` are the corners of its box, and its widths the mean and the greatest.
    Clump {
        center: DVec3,
        length: f64,
    },
    /// One tip or more, with a box and widths as for a clump.
    Tips {
        center: DVec3,
        share: f64,
    },
    /// The index of its [`PieceFrame`] among those of its patch.
    Curve(usize),
    Leaf(usize),
}

/// The frame of a curve or a leaf.
pub struct PieceFrame {
    pub axes: [DVec3; 3],
    /// For a curve: its first knot and the number of knots, its bend in its own frame, and its
    /// length in the trunk's frame.
    pub knots: [u32; 2],
    pub bend: f64,
    pub length: f64,
}

impl HostPiece {
    /// How far from its start any of it may lie.
    pub fn reach(&self, frames: &[PieceFrame]) -> f64 {
        match self.shape {
            PieceShape::Curve(frame) | PieceShape::Leaf(frame) => frames[frame].length,
            _ => self.start.distance(self.end),
        }
    }

    /// Appends its records, with positions relative to `origin`.
    pub fn record(&self, origin: DVec3, frames: &[PieceFrame], records: &mut Vec<records::Piece>) {
        let logarithm = |value: f64| {
            ((value as f32).log2() * CODE_STEPS + CODE_MIDDLE)
                .round()
                .clamp(0.0, 2.0 * CODE_MIDDLE - 1.0) as u32
        };
        let (shape, start, end) = match self.shape {
            PieceShape::Line { .. } => (LINE, self.start, self.end - origin),
            PieceShape::Clump { center, length } => {
                (CLUMP, center, DVec3::new(length, self.reach(frames), 0.0))
            }
            PieceShape::Tips { center, share } => (TIP, center, DVec3::X * share),
            PieceShape::Curve(frame) => (CURVE, self.start, frames[frame].axes[1]),
            PieceShape::Leaf(frame) => (LEAF, self.start, frames[frame].axes[1]),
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
        if let PieceShape::Curve(frame) | PieceShape::Leaf(frame) = self.shape {
            let PieceFrame { axes: [x, _, z], knots: [first, count], bend, .. } = frames[frame];
            let code = (AXES | count << 3 | logarithm(bend) << 11) as f32;
            records.push(records::Piece {
                start: x.as_vec3(),
                width: first as f32,
                end: z.as_vec3(),
                code,
            });
        }
    }

    /// One line that replaces this line and `next`, if it stays within `tolerance` of both.
    fn continued(&self, next: &Self, tolerance: f64) -> Option<Self> {
        let (PieceShape::Line { stray: own }, PieceShape::Line { stray: its }) =
            (self.shape, next.shape)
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
            shape: PieceShape::Line { stray },
            end: next.end,
            widths: [self.widths[0], next.widths[1]],
            ..*self
        };
        (is_onward && stray <= tolerance).then_some(line)
    }

    /// Converts a line to a clump. Other shapes are unchanged.
    fn clumped(&self) -> Self {
        let Self { shape: PieceShape::Line { .. }, start, end, widths: [first, last], .. } = *self
        else {
            return *self;
        };
        let shape = PieceShape::Clump { center: start.midpoint(end), length: start.distance(end) };
        Self {
            shape,
            start: start.min(end),
            end: start.max(end),
            widths: [first.midpoint(last), first.max(last)],
            ..*self
        }
    }

    /// Merges it with `next` into one clump or group of tips, if that fits in `cell` and has no
    /// width over `widest`.
    fn gathered(&self, next: &Self, cell: f64, widest: f64) -> Option<Self> {
        let start = self.start.min(self.end).min(next.start).min(next.end);
        let end = self.start.max(self.end).max(next.start).max(next.end);
        if start.distance_squared(end) > cell * cell {
            return None;
        }
        let (a, b) = (self.clumped(), next.clumped());
        let greatest = a.widths[1].max(b.widths[1]);
        let (shape, mean) = match (a.shape, b.shape) {
            (
                PieceShape::Clump { center: p, length: m },
                PieceShape::Clump { center: q, length: n },
            ) => {
                let (own, its) = (m * a.widths[0], n * b.widths[0]);
                let center = p.lerp(q, its / (own + its).max(f64::MIN_POSITIVE));
                (
                    PieceShape::Clump { center, length: m + n },
                    (own + its) / (m + n).max(f64::MIN_POSITIVE),
                )
            }
            (
                PieceShape::Tips { center: p, share: m },
                PieceShape::Tips { center: q, share: n },
            ) => (
                PieceShape::Tips {
                    center: p.lerp(q, n / (m + n).max(f64::MIN_POSITIVE)),
                    share: m + n,
                },
                greatest,
            ),
            _ => return None,
        };
        (greatest <= widest).then_some(Self { shape, start, end, widths: [mean, greatest], ..a })
    }

    /// Converts a curve to a line, if it looks straight when `cell` is one pixel. Other shapes are
    /// unchanged.
    fn straightened(&self, frames: &[PieceFrame], cell: f64) -> Self {
        match self.shape {
            PieceShape::Curve(frame) => {
                let stray = frames[frame].bend * frames[frame].axes[1].length() / 8.0;
                if stray <= f64::from(FLATNESS) * cell {
                    Self { shape: PieceShape::Line { stray }, ..*self }
                } else {
                    *self
                }
            }
            _ => *self,
        }
    }
}

/// Replaces `pieces` by their level of detail for `cell`. Returns the greatest width that was
/// merged into a clump, which is at most `widest`. The level can be used only while that width is
/// thin on screen.
pub fn coarsen(pieces: &mut Vec<HostPiece>, frames: &[PieceFrame], cell: f64, widest: f64) -> f64 {
    let mut gathered = 0f64;
    pieces.iter_mut().for_each(|piece| *piece = piece.straightened(frames, cell));
    pieces.dedup_by(|next, last| {
        let gather = || {
            let clump = last.gathered(next, cell, widest)?;
            gathered = gathered.max(clump.widths[1]);
            Some(clump)
        };
        if last.colour != next.colour {
            return false;
        }
        let joined = last.continued(next, 2.0 * f64::from(FLATNESS) * cell).or_else(gather);
        if let Some(joined) = joined {
            *last = joined;
        }
        joined.is_some()
    });
    gathered
}
