//! The census: counts the nodes that will grow from the seeds, without growing them.
//!
//! Nodes of one kind and level that are about one size form a cohort. Every decision is made once
//! per cohort: whether a point set finishes it, and how its branch is drawn. A symmetric tree has
//! one cohort per level. The counts size every buffer and dispatch.

use rustc_hash::FxHashMap;

use super::job::{self, Job, Subtree};
use super::point_sets::{self, Tips};
use super::quotas::{self, MAX_NODES};
use crate::gpu::batch::Batch;
use crate::gpu::records::space::Point;
use crate::gpu::records::{
    BUD, Cohort, FLATNESS, MAX_CUTS, PointRange, Recorded, SPACING, THICK, THIN, TRIANGLE, split,
};
use crate::tree::rules::MAX_DEPTH;
use crate::tree::{Child, Node, Vector};

/// The budget of quads for one figure. Past it, small thick branches go into point sets, like thin
/// ones.
const MAX_SEGMENTS: f64 = 4e5;
/// The most nodes of a finite planar tree whose branches all differ: 106 MB. No copy can stand for such a
/// branch, so it is worth growing more of them at once than of other trees.
const MAX_INTEGRATED_NODES: f64 = 2.2e6;
/// The most points in all of a batch's point sets.
const MAX_POINTS: usize = 4_000_000;
/// The greatest extent in pixels of a point set that holds thick branches. Points keep the
/// branches' area but lose their outlines.
const MAX_THICK_PIXELS: f64 = 16.0;
/// With a reactive field, the greatest extent in grains of a subtree that a point set may replace.
/// The set holds the kind's nominal branches, which at that size are within a fraction of a pixel
/// of the true ones.
const MAX_NOMINAL_GRAINS: f64 = 2.0;

/// How the last levels are drawn. The census fails if `Exact` or `Dense` exceeds its budget.
#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    /// From point sets, once the branches are thin. The number is the most points to splat.
    Exact(f64),
    /// Like `Exact`, but small subtrees become point sets even if their branches are thick.
    Dense(f64),
    /// Not at all: density images hold the subtrees under this radius in pixels.
    ImagesUnder(f64),
    /// By growing nodes down to about the grain, and randomly dropping those over each level's
    /// quota.
    Roulette,
}

/// The cohorts of `seeds`, if every subtree below them can be drawn within the job's budget.
pub fn enumerate<M: Recorded>(
    job: &Job<M>,
    seeds: &[Node<M>],
    batch: &mut Batch,
) -> Option<Vec<u32>> {
    let exact = count(job, seeds, Ending::Exact(job.max_splats), batch);
    if exact.is_none() && seeds.iter().any(|seed| seed.width > THIN.into()) {
        return count(job, seeds, Ending::Dense(job.max_splats), batch);
    }
    exact
}

/// Calls `enters` with each cohort that grows from `seeds` and its count of nodes, level by level.
/// A cohort's children are visited only if `enters` returns true for it.
pub fn survey<M: Recorded>(
    job: &Job<M>,
    seeds: &[Node<M>],
    mut enters: impl FnMut(&Subtree, f64) -> bool,
) {
    let mut level = Level::default();
    for subtree in seeds.iter().map(Subtree::of) {
        level.join(key(job, &subtree, COARSE_BINS), subtree, 1.0);
    }
    while !level.cohorts.is_empty() {
        let mut below = Level::with_capacity(2 * level.cohorts.len());
        for (subtree, count) in
            level.cohorts.iter().filter(|(subtree, count)| enters(subtree, *count))
        {
            for child in
                job.rules.kinds[subtree.kind].children.iter().map(|child| subtree.child(child))
            {
                below.join(key(job, &child, COARSE_BINS), child, *count);
            }
        }
        level = below;
    }
}

/// Adds to `batch` all that grows from `seeds`, and returns each seed's cohort.
/// If that is over the budget of `ending`, it leaves `batch` as it was.
pub fn count<M: Recorded>(
    job: &Job<M>,
    seeds: &[Node<M>],
    ending: Ending,
    batch: &mut Batch,
) -> Option<Vec<u32>> {
    batch.attempt(|batch| count_into(job, seeds, ending, batch))
}

fn count_into<M: Recorded>(
    job: &Job<M>,
    seeds: &[Node<M>],
    ending: Ending,
    batch: &mut Batch,
) -> Option<Vec<u32>> {
    let first = batch.cohorts.len();
    let (finishes, knots, tips) = Default::default();
    let [splats, finished, points, segments] = [0.0; 4];
    let mut census =
        Census { job, ending, batch, finishes, knots, tips, splats, finished, points, segments };

    let mut level = Level::default();
    let cohorts = (seeds.iter())
        .map(|seed| {
            let subtree = Subtree::of(seed);
            (first + level.join(census.key(&subtree), subtree, 1.0)) as u32
        })
        .collect();
    let counts = census.levels(level)?;
    let Census { splats, finished, points, segments, .. } = census;
    let per_node = counts.iter().map(|level| level.segments_per_node).fold(0.0, f64::max);
    batch.segments_per_node = batch.segments_per_node.max(per_node as u32);
    let counts = if ending == Ending::Roulette {
        let (quotas, fanouts) = quotas::quotas(&counts);
        batch.fanouts = fanouts;
        for (level, &quota) in counts.iter().zip(&quotas) {
            batch.segments +=
                level.segments.min(f64::from(quota) * level.segments_per_node) as usize;
        }
        batch.finished_nodes += finished.min(MAX_NODES);
        quotas
    } else {
        batch.segments += segments as usize;
        batch.splats += splats;
        batch.finished_nodes += finished;
        batch.finished_points += points;
        counts.iter().map(|level| level.nodes as u32).collect()
    };
    batch.levels.resize(batch.levels.len().max(counts.len()), 0);
    batch.levels.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
    Some(cohorts)
}

/// The extent in pixels up to which a subtree is hidden under its first stroke, which has this
/// width and taper, so that only that stroke is drawn. It is at most the stroke's radius.
fn covered_extent(width: f64, taper: f64) -> f64 {
    /// In pixels. A straight stroke this long stays within a pixel of any subtree that it replaces.
    const RUN: f64 = 3.0;
    /// A tapering stroke's round end is wider than its children by (1 − taper) / 2 of its width.
    /// Only two fifths of that margin are used, which leaves room for the children's own widths.
    const MARGIN: f64 = 0.2;
    /// The error in an outline that is too small to see, as a fraction of the stroke's width.
    const UNSEEN: f64 = 0.02;
    (RUN + width * (MARGIN * (1.0 - taper)).max(UNSEEN)).min(0.5 * width)
}

/// The most segments that one node of `cohort`, of at most this `width`, lists for the stroke stage.
fn listed_segments(cohort: &Cohort, width: f64) -> f64 {
    if cohort.knots == TRIANGLE {
        return 1.0;
    }
    // The margin is for rounding: the shader compares the widths again in f32.
    let is_thick = |factor: f32| width * f64::from(factor) > 0.999 * f64::from(THIN);
    let branch = if is_thick(cohort.taper.max(1.0)) { cohort.segments } else { 0 };
    f64::from(branch + u32::from(is_thick(cohort.taper * cohort.bud)))
}

/// A kind, with its scale and width in bins.
type Key = (usize, [i32; 2]);

/// The mantissa bits that a bin keeps beside the exponent, for the scale and for the width. With
/// four, a node's scale is within 6% of its cohort's.
const FINE_BINS: [u32; 2] = [4, 1];
const COARSE_BINS: [u32; 2] = [2, 0];

fn key<M: Recorded>(job: &Job<M>, subtree: &Subtree, [scale_bits, width_bits]: [u32; 2]) -> Key {
    let bin = |value: f64, bits: u32| (value.to_bits() >> (52 - bits)) as i32;
    let width =
        if subtree.width > job.min_width { bin(subtree.width, width_bits) } else { i32::MIN };
    (subtree.kind, [bin(subtree.scale, scale_bits), width])
}

/// The cohorts of one level: each one's mean scale and greatest width, and its count.
#[derive(Default)]
struct Level {
    cohorts: Vec<(Subtree, f64)>,
    index: FxHashMap<Key, usize>,
}

impl Level {
    fn with_capacity(cohorts: usize) -> Self {
        let index = FxHashMap::with_capacity_and_hasher(cohorts, Default::default());
        Self { cohorts: Vec::with_capacity(cohorts), index }
    }

    /// Adds `count` subtrees to the cohort for `key`, and returns its index in the level.
    fn join(&mut self, key: Key, subtree: Subtree, count: f64) -> usize {
        let index = *self.index.entry(key).or_insert(self.cohorts.len());
        if index == self.cohorts.len() {
            self.cohorts.push((subtree, 0.0));
        }
        let (mean, total) = &mut self.cohorts[index];
        *total = (*total + count).min(1e200);
        mean.scale += (subtree.scale - mean.scale) * count / *total;
        mean.width = mean.width.max(subtree.width);
        index
    }
}

/// The points that finish a subtree.
#[derive(Clone, Copy, Default)]
struct Finish {
    tips: PointRange,
    twigs: PointRange,
    branches: u32,
}

struct Census<'a, M: Recorded> {
    job: &'a Job<'a, M>,
    ending: Ending,
    batch: &'a mut Batch,
    /// The point sets made so far, by cohort key. `None` marks one that had too many points.
    finishes: FxHashMap<Key, Option<Finish>>,
    /// Each curved kind's first knot.
    knots: FxHashMap<usize, u32>,
    tips: Tips<M>,
    /// The estimated number of points splatted, by point sets and thin branches.
    splats: f64,
    /// The nodes that have point sets, and the points in those.
    finished: f64,
    points: f64,
    segments: f64,
}

impl<M: Recorded> Census<'_, M> {
    fn key(&self, subtree: &Subtree) -> Key {
        key(
            self.job,
            subtree,
            if self.ending == Ending::Roulette { COARSE_BINS } else { FINE_BINS },
        )
    }

    /// Adds the cohorts of `level` and all below it to the batch, and returns each level's count,
    /// or `None` if they are over budget.
    fn levels(&mut self, mut level: Level) -> Option<Vec<quotas::Count>> {
        let kinds = &self.job.rules.kinds;
        let max_cohorts = self.batch.cohorts.len() + 100_000 + 4 * kinds.len();
        let is_integrated =
            self.job.rules.is_reactive() && self.job.rules.is_finite() && !M::Vector::IN_SPACE;
        let max_nodes = if is_integrated { MAX_INTEGRATED_NODES } else { MAX_NODES };
        let mut counts = Vec::new();
        let mut nodes = 0.0;
        while !level.cohorts.is_empty() {
            let count: f64 = level.cohorts.iter().map(|cohort| cohort.1).sum();
            nodes += count;
            let children = |(subtree, count): &(Subtree, f64)| {
                count * kinds[subtree.kind].children.len() as f64
            };
            let is_full = nodes + level.cohorts.iter().map(children).sum::<f64>() > max_nodes
                || self.segments > MAX_SEGMENTS;
            let is_last = is_full && self.ending != Ending::Roulette
                || counts.len() > MAX_DEPTH as usize
                || self.batch.cohorts.len() > max_cohorts;

            let first_below = self.batch.cohorts.len() + level.cohorts.len();
            let mut below = Level::with_capacity(2 * level.cohorts.len());
            let mut level_count = quotas::Count { nodes: count, ..Default::default() };
            for (subtree, part) in &level.cohorts {
                let cohort = self.cohort(subtree, *part, is_last, first_below, &mut below);
                let listed = listed_segments(&cohort, subtree.width);
                self.segments += part * listed;
                level_count.segments += part * listed;
                level_count.segments_per_node = level_count.segments_per_node.max(listed);
                let points = cohort.tips.count + cohort.twigs.count;
                self.splats += part * f64::from(points);
                self.points += part * f64::from(points);
                self.finished += part * f64::from(points.min(1));
                level_count.extent +=
                    self.job.measures[subtree.kind].extent * subtree.scale * part / count;
                level_count.fanout = level_count.fanout.max(cohort.edges);
                self.batch.cohorts.push(Cohort { level: counts.len() as u32, ..cohort });
            }
            counts.push(level_count);
            if let Ending::Exact(max_splats) | Ending::Dense(max_splats) = self.ending
                && (self.splats > max_splats
                    || self.batch.points.count > MAX_POINTS
                    || is_last && !below.cohorts.is_empty())
            {
                return None;
            }
            level = below;
        }
        Some(counts)
    }

    /// Makes the cohort for `count` nodes like `subtree`: either a point set finishes it, or its
    /// branch is drawn and its children join `below`. `first_below` is the batch index of that
    /// level's first cohort.
    fn cohort(
        &mut self,
        subtree: &Subtree,
        count: f64,
        is_last: bool,
        first_below: usize,
        below: &mut Level,
    ) -> Cohort {
        let job = self.job;
        let (kind, measure) = (&job.rules.kinds[subtree.kind], &job.measures[subtree.kind]);
        let (center, center_z) = split(measure.disc.center);
        let mut cohort = Cohort {
            center,
            center_z,
            bulge: job::bulge(job.rules, job.measures, subtree.kind) as f32,
            radius: measure.disc.radius as f32,
            first_edge: self.batch.edges.count as u32,
            colour: job.colour(subtree.kind),
            channel: job.tips.unwrap_or_default(),
            sharpness: job.sharpness(subtree.kind),
            kind: subtree.kind as u32,
            ..Cohort::default()
        };
        let mut finish = self.finish(subtree, is_last);
        if finish.is_none() {
            let is_covered = subtree.width > THIN.into()
                && !measure.has_leaves
                && measure.extent * subtree.scale
                    <= covered_extent(subtree.width, kind.taper).max(job.grain);
            self.stroke(subtree, count, is_covered, &mut cohort);
            if kind.is_leaf() {
                finish = Some(Finish::default());
            } else if is_covered || kind.children.is_empty() {
                finish = self.finish(&Subtree { width: 0.0, ..*subtree }, is_last);
            }
            // Only the GPU knows where a reactive field's last branch ends, so its tip is grown as
            // one more child.
            let tip = kind
                .children
                .is_empty()
                .then(|| Child::sharing(subtree.kind, M::constant(Vector::ZERO), 1.0, 1.0));
            let mut before = 0.0;
            for child in kind.children.iter().chain(&tip).filter(|_| finish.is_none()) {
                let hues = job.unit_hues().child(before, child.share);
                before += child.share;
                let mut child = *child;
                if is_covered || tip.is_some() {
                    child.width = 0.0;
                }
                let grown = subtree.child(&child);
                if self.is_in_images(&grown) {
                    continue;
                }
                let index = first_below + below.join(self.key(&grown), grown, count);
                self.batch.add_edge(&child, index, &hues);
                cohort.edges += 1;
            }
        }
        let Finish { tips, twigs, branches } = finish.unwrap_or_default();
        Cohort { tips, twigs, branches, ..cohort }
    }

    /// Fills in how the cohort's own branch is drawn, and adds its points to the total.
    fn stroke(&mut self, subtree: &Subtree, count: f64, is_covered: bool, cohort: &mut Cohort) {
        let (kind, measure) =
            (&self.job.rules.kinds[subtree.kind], &self.job.measures[subtree.kind]);
        // A cohort's largest nodes must not lose their branch, so this asks about one a fifth larger than the mean.
        let visibility = self.job.visibility(subtree.kind, 1.2 * subtree.scale, subtree.width);
        if self.job.inked(subtree.width) * visibility == 0.0 {
            return;
        }
        if kind.is_leaf() {
            (cohort.knots, cohort.segments) = (TRIANGLE, 1);

            return;
        } else if kind.is_drawn() {
            (cohort.end, cohort.end_z) = split(kind.end());
            (cohort.taper, cohort.segments) = (kind.taper as f32, 1);
            if self.job.has_buds() && kind.children.is_empty() {
                cohort.bud = BUD;
            }
        } else if is_covered && measure.wood > 0.0 {
            // The kind has no branch of its own, so one stroke centred on its wood replaces the
            // subtree. For a straight chain of steps from the origin that is exact.
            let center = measure.wood_center;
            let half = if center.length() <= measure.extent { center } else { Vector::ZERO };
            (cohort.start, cohort.start_z) = split(center - half);
            (cohort.end, cohort.end_z) = split(center + half);
            (cohort.taper, cohort.segments) = (1.0, 1);
        }
        if let Some(curve) = kind.curve() {
            cohort.segments =
                kind.pieces(subtree.scale, FLATNESS.into()).clamp(1.0, MAX_CUTS.into()) as u32;
            cohort.knots = curve.knots().len() as u32;
            cohort.first_knot =
                *self.knots.entry(subtree.kind).or_insert_with(|| self.batch.add_knots::<M>(curve));
        }
        if subtree.width * kind.taper < THICK.into() {
            self.splats += count * measure.length * subtree.scale / f64::from(SPACING);
        }
    }

    fn is_in_images(&self, subtree: &Subtree) -> bool {
        let radius = self.job.measures[subtree.kind].disc.radius * subtree.scale;
        matches!(self.ending, Ending::ImagesUnder(least) if radius < least)
    }

    /// The point sets that replace the whole subtree, or `None` if it must be grown further.
    fn finish(&mut self, subtree: &Subtree, is_last: bool) -> Option<Finish> {
        let job = self.job;
        let (kind, measure) = (&job.rules.kinds[subtree.kind], &job.measures[subtree.kind]);
        let extent = measure.extent * subtree.scale;
        let has_wood = job.has_inked_wood(subtree);
        // A point set has no outlines, and so holds only leaves that are too small to show theirs.
        let shows_leaves = measure.has_leaves && extent > MAX_NOMINAL_GRAINS * job.grain;
        let is_thin = !has_wood || subtree.width <= THIN.into() && !shows_leaves;
        let is_nominal = extent <= MAX_NOMINAL_GRAINS * job.grain;
        // The first arm that fits decides. Earlier arms are the cases in which growing on would draw nothing,
        // or would pass a limit. Later ones say from what size each ending may use a point set.
        match self.ending {
            _ if !has_wood && job.tips.is_none() || self.is_in_images(subtree) => {
                Some(Finish::default())
            }
            Ending::ImagesUnder(_) => is_last.then(Finish::default),
            Ending::Roulette if is_last => {
                self.point_set(&Subtree { scale: 0.0, ..*subtree }, false)
            }
            _ if kind.reactive().is_some() && !is_nominal => None,
            // Rare tips far out can make the extent a thousand times the spread, and would only be lost anyway.
            Ending::Roulette
                if !has_wood && !is_nominal && measure.spread * subtree.scale <= job.grain =>
            {
                self.point_set(&Subtree { scale: 0.0, ..*subtree }, false)
            }
            _ if !has_wood && kind.children.is_empty() => self.point_set(subtree, false),
            Ending::Exact(_) | Ending::Dense(_)
                if is_thin && extent <= job.max_point_set * job.coarseness =>
            {
                self.point_set(subtree, has_wood)
            }
            Ending::Dense(_) if extent <= MAX_THICK_PIXELS * job.coarseness && !is_thin => {
                self.point_set(subtree, has_wood)
            }
            Ending::Roulette if is_thin && is_nominal => self.point_set(subtree, has_wood),
            _ => None,
        }
    }

    fn point_set(&mut self, subtree: &Subtree, has_wood: bool) -> Option<Finish> {
        let key = self.key(subtree);
        if let Some(&known) = self.finishes.get(&key) {
            return known;
        }
        let job = self.job;
        let tips = if job.tips.is_some() { self.tips.of(job, subtree) } else { Some(Vec::new()) };
        let finish = tips.and_then(|tips| {
            let (twigs, branches) =
                if has_wood { point_sets::twigs(job, subtree)? } else { Default::default() };
            Some(Finish { tips: self.store(tips), twigs: self.store(twigs), branches })
        });
        *self.finishes.entry(key).or_insert(finish)
    }

    fn store(&mut self, points: Vec<Point>) -> PointRange {
        let range =
            PointRange { first: self.batch.points.count as u32, count: points.len() as u32 };
        self.batch.points.extend(points.into_iter().map(M::point));
        range
    }
}
