//! How the work of one pass is laid out and shared among threads.

use glam::UVec2;

use super::batch::Batch;
use super::records::{BAND, BLOCK_HEIGHT, BLOCK_WIDTH, Frame, WORKGROUP};
use crate::error::{Error, Result};

/// The least and the most **lanes**, the threads that share one node's point set. Fewer lanes load
/// the node less often, and merge more additions in their write caches, but leave more of a large
/// GPU idle.
const MIN_LANES: u32 = 4;
const MAX_LANES: u32 = 256;

/// The most threads that share one thin branch.
const MAX_CUT_LANES: u32 = 32;

/// The most points that one submission splats. An integrated GPU takes about 0.1 s for them, and
/// Windows resets a device after 2 s.
const SLICE_SPLATS: f64 = 4e7;

/// The most segments that the GPU lists at once: 100 MB in light. More are drawn in several rounds.
pub const MAX_LISTED: u32 = 1 << 21;

/// The most pixels that can be drawn at once, with their padding: four channels in one binding.
pub const MAX_TILE_PIXELS: u64 = (128 << 20) / 16;

/// The words across and down that hold a bit for each block of a viewport.
pub fn block_words(size: UVec2) -> UVec2 {
    UVec2::new(size.x.div_ceil(32 * BLOCK_WIDTH), size.y.div_ceil(BLOCK_HEIGHT))
}

/// The words in a channel for a viewport of `size`.
pub fn channel_words(size: UVec2) -> u64 {
    let bordered = size.as_u64vec2() + 2;
    bordered.x * bordered.y.next_multiple_of(BAND.into())
}

/// Fails unless a viewport of `size` can be drawn at once, on a device whose textures have at most `max_side`.
pub fn check_frame(size: UVec2, max_side: u32) -> Result<()> {
    let side = max_side.min(8192);
    if size.min_element() == 0 || size.max_element() > side || channel_words(size) > MAX_TILE_PIXELS
    {
        return Err(Error::invalid(format!(
            "{}×{} pixels cannot be drawn at once: the limit is {side} a side and {MAX_TILE_PIXELS} in all",
            size.x, size.y
        )));
    }
    Ok(())
}

/// The number of submissions over which to spread `splats` points.
pub fn slices(splats: f64) -> u32 {
    (splats / SLICE_SPLATS).ceil().max(1.0) as u32
}

impl Frame {
    /// The frame for `batch` in a viewport of `size`.
    pub fn new(batch: &Batch, size: UVec2) -> Self {
        let is_roulette = !batch.fanouts.is_empty();
        let has_few_points = batch.finished_points < 8.0 * batch.finished_nodes;
        Self {
            size,
            stride: size.x + 2,
            channel_words: channel_words(size) as u32,
            last_level: batch.levels.len().saturating_sub(1) as u32,
            given_segments: batch.given_segments.count as u32,
            flood_stride: size.x.div_ceil(32),
            block_stride: block_words(size).x,
            max_segments: (batch.given_segments.count + batch.segments) as u32,
            lanes: if has_few_points { 1 } else { MIN_LANES },
            first_finished: batch.finished_and_cut()[0].start as u32,
            slices: slices(batch.splats),
            is_dense: is_roulette.into(),
            sample_weight: batch.sample_weight,
            slabs: 1,
            cut_lanes: 1,
            ..Self::default()
        }
    }

    /// This frame with its nodes finished in `slabs` depth slabs. Every lane would repeat its
    /// node's occlusion test, so with several slabs a node has one lane.
    pub fn in_slabs(self, slabs: u32) -> Self {
        Self { slabs, lanes: if slabs > 1 { 1 } else { self.lanes }, ..self }
    }

    /// This frame with enough lanes to keep about `threads` threads busy in the cut and finish
    /// stages.
    pub fn spread_over(self, threads: u32, batch: &Batch) -> Self {
        // Every node of the finished levels gets the lanes, whether it has point sets or not.
        let [finished_levels, _] = batch.finished_and_cut();
        let launched = if batch.pieces.is_some() { 0 } else { batch.nodes_in(finished_levels) };
        let nodes = batch.finished_nodes.max(f64::from(launched) / 4.0).max(1.0);
        // A lane without a point would be idle.
        let lanes =
            (f64::from(threads).min(batch.finished_points) / nodes).min(MAX_LANES.into()) as u32;
        Self {
            lanes: self.lanes.max(lanes.next_power_of_two()),
            // Most branches are too short to occupy many lanes, so the cut stage aims at an eighth
            // of the threads.
            cut_lanes: (threads / 8 / batch.cut_items().max(1)).clamp(1, MAX_CUT_LANES),
            ..self
        }
    }

    /// This frame with room for at most `capacity` segments beside the host's. If `batch` may have more,
    /// each slice is a **round**, whose segments are drawn before the next lists its own. There are enough
    /// slices even if every node has as many segments as any.
    pub fn in_rounds(self, capacity: u32, batch: &Batch) -> Self {
        if batch.segments <= capacity as usize {
            return self;
        }
        // A node's lanes must lie in one workgroup, so that all its segments are in one round.
        let frame = Self { lanes: self.lanes.min(WORKGROUP), cut_lanes: 1, ..self };
        let (nodes, lanes) = if batch.pieces.is_some() {
            (batch.nodes(), frame.lanes)
        } else {
            (batch.cut_items(), 1)
        };
        let nodes_per_group = WORKGROUP / lanes;
        let segments_per_group = nodes_per_group * batch.segments_per_node;
        let groups_per_round = (capacity / segments_per_group).max(1);
        let slices = self.slices.max(nodes.div_ceil(nodes_per_group * groups_per_round));
        Self {
            slices,
            has_rounds: (slices > 1).into(),
            max_segments: self.given_segments + groups_per_round * segments_per_group,
            ..frame
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::records::{Cohort, PointRange};

    #[test]
    fn few_point_sets_among_many_nodes_stay_within_the_limit_of_workgroups() {
        let cohort = Cohort { tips: PointRange { first: 0, count: 300 }, ..Cohort::default() };
        let batch = Batch {
            levels: vec![500, 899_500],
            cohorts: vec![cohort],
            finished_nodes: 500.0,
            finished_points: 150_000.0,
            ..Batch::default()
        };
        let frame = Frame::new(&batch, UVec2::splat(1000)).spread_over(1 << 17, &batch);
        assert!(batch.nodes() * frame.lanes / WORKGROUP <= 65_535, "{} lanes", frame.lanes);
    }
}
