//! The records of a pass: what it is told, and what it counts.

use glam::{UVec2, Vec2};

use super::layout::{Atomic, Colours, Float4, records};

records! {
    /// What one pass over a viewport of the picture needs to know.
    Frame {
        /// For patches: the corners of the box to which their pieces are clipped.
        least: Float4,
        greatest: Float4,
        size: UVec2,
        /// A channel's width, including a border of one pixel on each side, and its length in
        /// words.
        stride: u32,
        channel_words: u32,
        last_level: u32,
        /// The segments that the host put at the head of the list.
        given_segments: u32,
        /// The capacity of the list of segments.
        max_segments: u32,
        /// The pass's number, which says what part of a tree under roulette grows.
        pass_number: u32,
        /// The threads that share one node's point set.
        lanes: u32,
        /// The number of submissions over which the cut stage is split, and likewise the finish
        /// stage.
        slices: u32,
        /// How much is counted in the totals: 0, or one of the `COUNTS_` constants.
        counting: u32,
        /// For patches: the greatest width in pixels, and 1 / the side in pixels of a tip's filter.
        max_width: f32,
        tip_sharpness: f32,
        /// Branches fade out as their width in pixels falls to this.
        min_width: f32,
        /// Makes widths in pixels comparable between pictures of different sizes.
        width_scale: f32,
        /// The words in a row of the flood's bitmap.
        flood_stride: u32,
        /// The words in a row of the blocks' bitmap.
        block_stride: u32,
        /// 1 under roulette, where points land so widely that every block is marked from the start.
        is_dense: u32,
        /// The least visibility of a short hairline: 0 where tips are shown, so that it can fade
        /// out, and otherwise 1.
        min_visibility: f32,
        /// The first level that has point sets.
        first_finished: u32,
        /// The slabs of depth in which nodes are finished from the front, so that hidden ones can be skipped.
        slabs: u32,
        /// How much farther than a plain one a wide tip reaches, in pixels.
        tip_reach: f32,
        /// The channel that sums each unit of tips and twigs times its hue.
        hue_channel: u32,
        /// The threads that share the points of one thin branch.
        cut_lanes: u32,
        /// 1 if the list of segments holds those of only one slice, and is drawn and emptied after each.
        has_rounds: u32,
        /// 1 if a segment that is wider than long is a disc: see [`crate::tree::branch::is_disc`].
        has_flat_ends: u32,
        /// 1 if only tips are drawn, so that roulette may pick children by their shares of those.
        has_only_tips: u32,
        /// The greatest weight of a sample, if roulette takes independent ones. Otherwise 0.
        sample_weight: f32,
    }

    /// The counters that the shaders add to. The first four are the strokes' indirect draw.
    Totals {
        vertices: u32,
        segments: Atomic,
        first_vertex: u32,
        first_segment: u32,
        /// The seeds, until the cut stage has counted all nodes. Later stages need no atomic to read it.
        nodes: u32,
        /// The atomic operations on the channels.
        additions: Atomic,
        /// The threads of the finish stage that had points to splat.
        threads: Atomic,
        /// The last level's halvings.
        halvings: u32,
        /// In a tree under roulette: the nodes that put tips in view, and the pixels that got their first.
        survivors: Atomic,
        lit: Atomic,
        /// The segments that earlier rounds have drawn, and taken off the list.
        earlier_segments: u32,
        /// The segments that found no room in the list. The host's counts are meant to keep it at 0.
        lost_segments: Atomic,
    }

    /// A part of the counts of the tree. Workgroups take turns at [`super::STRIPES`] of these, so that
    /// their atomic additions do not all queue for one word.
    Stripe {
        branches: Atomic,
        tips: Atomic,
        twig_points: Atomic,
        padding: u32,
    }

    /// The arguments of a draw whose instances the GPU counts.
    IndirectDraw {
        vertices: u32,
        instances: Atomic,
        first_vertex: u32,
        first_instance: u32,
    }

    /// What shows that submissions have been carried out: see [`crate::gpu::submission_check`].
    Evidence {
        /// The number of the latest submission.
        number: u32,
        /// The sum, over all passes, of their submissions' numbers.
        sum: u32,
    }

    /// Where a level's nodes lie. These follow the totals, the stripes and the blocks in their buffer.
    Level {
        first: u32,
        count: Atomic,
        /// The most nodes that it has room for.
        quota: u32,
        /// The most children of any of its nodes, or 0 if they are all sure to have room.
        fanout: u32,
        /// How many times roulette has halved the nodes down to this level. Each node stands for
        /// 2^`halvings`.
        halvings: u32,
        padding: u32,
    }

    /// How ink becomes colour. Colours are linear.
    Shading {
        /// Premultiplied.
        background: Float4,
        /// The background as it is stored: sRGB encoded, with straight alpha.
        cleared: Float4,
        twig: Float4,
        trunk: Float4,
        /// A colour for each layer.
        lines: Colours,
        /// From a sum in the tips' channel to a multiple of the typical density.
        tip_scale: f32,
        /// From a sum in another channel to coverage.
        ink_scale: f32,
        /// 1 / the coverage at which overlapping thin branches saturate, or 0 for no limit.
        twig_damping: f32,
        /// 1 if the reading's gain is still to be applied to the tips, and otherwise 0.
        gain_part: f32,
        /// The meter's [`Reading`].
        ln_gain: f32,
        contrast: f32,
        /// For the lit pen: 1 / the fraction of the depth range that fades out at the back.
        clearing: f32,
        /// The last column of the target. In a mirrored picture it shows the viewport's first.
        last_column: u32,
    }

    /// Where a viewport lies in the wider one that was flooded before it.
    Surround {
        offset: Vec2,
        scale: f32,
        /// The words in a row of the wider flood's bitmap. It is 0 if there is no wider flood, and
        /// this one starts from the viewport's own border.
        flood_stride: u32,
        /// 1 if its right side is the axis of a symmetric picture.
        is_mirrored: u32,
        padding: u32,
        /// The wider flood's size in pixels.
        size: UVec2,
    }
}
