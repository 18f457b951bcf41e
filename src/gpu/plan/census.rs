//! The census: counts the nodes that will grow from the seeds, without growing them.
//!
//! Nodes of one kind and level that are about one size form a cohort, and all that is to be
//! decided is decided once for the cohort: whether a table finishes it, and how its branch is
//! drawn. A symmetric tree has one cohort a level. The counts size every buffer and dispatch.

use std::collections::HashMap;

use glam::DVec2;

use super::seeds::FLATNESS;
use super::{Growth, Source, Subtree, pools, tables, ways};
use crate::gpu::records::{Cohort, Edge, Entry, Run, SPACING, THICK, THIN};
use crate::tree::Node;
use crate::tree::rules::MAX_DEPTH;

/// The most nodes in one figure: 43 MB.
const MAX_NODES: f64 = 9e5;
/// The most quads in one figure, past which small branches are inked like thin ones.
const MAX_PIECES: f64 = 4e5;
const MAX_ENTRIES: usize = 4_000_000;
/// No table is tried for a subtree over this many pixels in extent.
const MAX_POINT_SET_PIXELS: f64 = 64.0;
/// About how many nodes share the samples in heavy overlap. Their branches are drawn exactly.
const SAMPLED_NODES: f64 = 16_384.0;

/// How the last levels are drawn. Each is tried when the one before is over its budget.
#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    /// From tables, once the branches are thin. The number is the most points to splat.
    Exact(f64),
    /// From tables, however wide the branches.
    Dense(f64),
    /// From pools, with this many samples in the pass of this number.
    Sampled(f64, u32),
}

/// Adds to `growth` all that grows from `seeds`, and returns each seed's cohort.
/// If that is over the method's budget, it leaves `growth` as it was.
pub fn take(
    source: &Source,
    seeds: &[Node],
    method: Method,
    growth: &mut Growth,
) -> Option<Vec<u32>> {
    let before =
        (growth.cohorts.len(), growth.edges.len(), growth.entries.len(), growth.knots.len());
    let tasks = growth.integration.tasks.len();
    let whole_share = seeds.iter().map(|seed| seed.share).sum::<f64>().max(f64::MIN_POSITIVE);
    let (finishes, knots) = Default::default();
    let mut census = Census { source, method, growth, finishes, knots, splats: 0.0, pieces: 0.0 };

    let mut level = Level::default();
    let cohorts = (seeds.iter())
        .map(|seed| {
            let (scale, share) = (seed.scale(), seed.share / whole_share);
            let subtree = Subtree { kind: seed.kind, scale, width: seed.width, share };
            (before.0 + level.join(census.key(&subtree), subtree, 1.0)) as u32
        })
        .collect();
    let Some(counts) = census.count(level) else {
        growth.cohorts.truncate(before.0);
        growth.edges.truncate(before.1);
        growth.entries.truncate(before.2);
        growth.knots.truncate(before.3);
        growth.integration.tasks.truncate(tasks);
        return None;
    };
    growth.pieces += census.pieces as usize;
    growth.levels.resize(growth.levels.len().max(counts.len()), 0);
    growth.levels.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
    Some(cohorts)
}

/// A kind, with its scale, width and share in bins.
type Key = (usize, [i32; 3]);

/// The cohorts of one level: each one's mean subtree, and its count.
#[derive(Default)]
struct Level {
    cohorts: Vec<(Subtree, f64)>,
    index: HashMap<Key, usize>,
}

impl Level {
    fn join(&mut self, key: Key, subtree: Subtree, count: f64) -> usize {
        let index = *self.index.entry(key).or_insert(self.cohorts.len());
        if index == self.cohorts.len() {
            self.cohorts.push((subtree, 0.0));
        }
        let (mean, total) = &mut self.cohorts[index];
        *total += count;
        mean.scale += (subtree.scale - mean.scale) * count / *total;
        mean.share += (subtree.share - mean.share) * count / *total;
        mean.width = mean.width.max(subtree.width);
        index
    }
}

/// The entries that finish a subtree.
#[derive(Clone, Copy, Default)]
struct Finish {
    tips: Run,
    twigs: Run,
    branches: u32,
    ways: u32,
}

struct Census<'a> {
    source: &'a Source<'a>,
    method: Method,
    growth: &'a mut Growth,
    /// `None` where a table proved too long.
    finishes: HashMap<Key, Option<Finish>>,
    /// Each curved kind's first knot.
    knots: HashMap<usize, u32>,
    splats: f64,
    pieces: f64,
}

impl Census<'_> {
    fn key(&self, subtree: &Subtree) -> Key {
        let bin = |value: f64, per_octave: f64| (value.log2() * per_octave).floor() as i32;
        let width = if self.source.inked(subtree.width) > 0.0 { subtree.width } else { 0.0 };
        let bins = match self.method {
            Method::Sampled(..) => {
                [bin(subtree.scale, 1.0), bin(width, 1.0), bin(subtree.share, 1.0)]
            }
            _ => [bin(subtree.scale, 32.0), bin(width, 2.0), 0],
        };
        (subtree.kind, bins)
    }

    /// The nodes in each level, from `level` down.
    fn count(&mut self, mut level: Level) -> Option<Vec<u32>> {
        let kinds = &self.source.rules.kinds;
        let most_cohorts = self.growth.cohorts.len() + 100_000 + 4 * kinds.len();
        let (mut counts, mut nodes) = (Vec::new(), 0.0);
        while !level.cohorts.is_empty() {
            let count: f64 = level.cohorts.iter().map(|cohort| cohort.1).sum();
            counts.push(count as u32);
            nodes += count;
            let children = |(subtree, count): &(Subtree, f64)| {
                count * kinds[subtree.kind].children.len() as f64
            };
            let is_last = nodes + level.cohorts.iter().map(children).sum::<f64>() > MAX_NODES
                || counts.len() > MAX_DEPTH as usize + 1
                || self.growth.cohorts.len() > most_cohorts
                || self.pieces > MAX_PIECES;

            let first_below = self.growth.cohorts.len() + level.cohorts.len();
            let mut below = Level::default();
            for (subtree, count) in &level.cohorts {
                let cohort = self.cohort(subtree, *count, is_last, first_below, &mut below);
                self.splats += count * f64::from(cohort.tips.take + cohort.twigs.take);
                self.growth.cohorts.push(cohort);
            }
            if let Method::Exact(most_splats) | Method::Dense(most_splats) = self.method
                && (self.splats > most_splats
                    || self.growth.entries.len() > MAX_ENTRIES
                    || is_last && !below.cohorts.is_empty())
            {
                return None;
            }
            level = below;
        }
        Some(counts)
    }

    /// Decides what becomes of `count` subtrees like this one, whose children join `below`.
    fn cohort(
        &mut self,
        subtree: &Subtree,
        count: f64,
        is_last: bool,
        first_below: usize,
        below: &mut Level,
    ) -> Cohort {
        let source = self.source;
        let (kind, measure) = (&source.rules.kinds[subtree.kind], &source.measures[subtree.kind]);
        let mut cohort = Cohort {
            center: measure.disc.center.as_vec2(),
            radius: measure.disc.radius as f32,
            first_edge: self.growth.edges.len() as u32,
            colour: source.colour(subtree.kind),
            plane: source.tips.unwrap_or_default(),
            sharpness: source.sharpness(subtree.kind),
            kind: subtree.kind as u32,
            ..Cohort::default()
        };
        let mut finish = self.finish(subtree, count, is_last);
        if finish.is_none() {
            // A subtree that hardly stands out from its own first stroke is drawn as that stroke.
            let hidden = 3.0 + subtree.width * ((1.0 - kind.taper) / 5.0).max(0.02);
            let is_swallowed = subtree.width > THIN.into()
                && measure.extent * subtree.scale
                    <= hidden.min(0.5 * subtree.width).max(source.grain);
            self.stroke(subtree, count, is_swallowed, &mut cohort);
            if is_swallowed || kind.children.is_empty() {
                finish = self.finish(&Subtree { width: 0.0, ..*subtree }, count, is_last);
            }
            for child in kind.children.iter().filter(|_| finish.is_none()) {
                let mut child = *child;
                child.width *= f64::from(!is_swallowed);
                let grown = subtree.child(&child);
                let index = first_below + below.join(self.key(&grown), grown, count);
                self.growth.edges.push(Edge::new(&child, index));
                cohort.edges += 1;
            }
        }
        let Finish { tips, twigs, branches, ways } = finish.unwrap_or_default();
        Cohort { tips, twigs, branches, ways, grain: source.grain as f32, ..cohort }
    }

    fn stroke(&mut self, subtree: &Subtree, count: f64, is_swallowed: bool, cohort: &mut Cohort) {
        let (kind, measure) =
            (&self.source.rules.kinds[subtree.kind], &self.source.measures[subtree.kind]);
        if self.source.inked(subtree.width) == 0.0 {
            return;
        }
        if kind.is_drawn() {
            (cohort.end, cohort.taper) = (kind.generator.end().as_vec2(), kind.taper as f32);
            cohort.pieces = 1;
        } else if is_swallowed && measure.wood > 0.0 {
            // A run of steps from the origin is centred on its middle, so this is exact for it.
            let center = measure.wood_center;
            let half = if center.length() <= measure.extent { center } else { DVec2::ZERO };
            (cohort.start, cohort.end) = ((center - half).as_vec2(), (center + half).as_vec2());
            (cohort.taper, cohort.pieces) = (1.0, 1);
        }
        if let Some(curve) = kind.generator.curve() {
            let pieces = (kind.generator.bend() * subtree.scale / (8.0 * FLATNESS)).sqrt().ceil();
            // One level may pass the budget, but never so far as to outgrow a buffer.
            let room = if subtree.width > 0.5 * f64::from(THIN) {
                (4.0 * MAX_PIECES - self.pieces) / count
            } else {
                f64::INFINITY
            };
            cohort.pieces = pieces.min(room).clamp(1.0, 1024.0) as u32;
            cohort.knots = curve.knots().len() as u32;
            cohort.first_knot =
                *self.knots.entry(subtree.kind).or_insert_with(|| self.growth.add_knots(curve));
        }
        // The margin is for rounding: the shader compares the widths again in f32.
        if subtree.width * kind.taper.max(1.0) > 0.999 * f64::from(THIN) {
            self.pieces += count * f64::from(cohort.pieces);
        }
        if subtree.width * kind.taper < THICK.into() {
            self.splats += count * measure.length * subtree.scale / f64::from(SPACING);
        }
    }

    /// The entries that stand for the whole subtree, if it is time to stop growing it.
    fn finish(&mut self, subtree: &Subtree, count: f64, is_last: bool) -> Option<Finish> {
        let source = self.source;
        let children = source.rules.kinds[subtree.kind].children.len();
        let extent = source.measures[subtree.kind].extent * subtree.scale;
        let has_wood =
            source.inked(subtree.width) > 0.0 && source.measures[subtree.kind].wood > 0.0;
        let is_thin = !has_wood || subtree.width <= THIN.into();
        let is_small = 2.0 * SAMPLED_NODES * subtree.share <= children as f64;
        let differs = source.rules.kinds[subtree.kind].generator.inherited().is_some();
        if differs
            && (has_wood || source.tips.is_some())
            && extent > ways::MAX_NOMINAL_GRAINS * source.grain
        {
            let is_time = is_last || is_small && matches!(self.method, Method::Sampled(..));
            return (if children == 0 { !has_wood } else { is_time })
                .then(|| self.ways(subtree, count));
        }
        if !has_wood && (source.tips.is_none() || children == 0) {
            return self.table(subtree, false);
        }
        match self.method {
            Method::Exact(_) if is_thin && extent <= MAX_POINT_SET_PIXELS => {
                self.table(subtree, has_wood)
            }
            Method::Dense(_) if extent <= if is_thin { MAX_POINT_SET_PIXELS } else { 16.0 } => {
                self.table(subtree, has_wood)
            }
            Method::Sampled(samples, salt) if children > 0 => {
                (is_last || is_small || extent <= source.grain)
                    .then(|| self.pool(subtree, count, has_wood, samples, salt))
            }
            _ => None,
        }
    }

    fn table(&mut self, subtree: &Subtree, has_wood: bool) -> Option<Finish> {
        let key = self.key(subtree);
        if let Some(&known) = self.finishes.get(&key) {
            return known;
        }
        let source = self.source;
        let tips =
            if source.tips.is_some() { tables::tips(source, subtree) } else { Some(Vec::new()) };
        let finish = tips.and_then(|tips| {
            let (twigs, branches) =
                if has_wood { tables::twigs(source, subtree)? } else { Default::default() };
            Some(Finish { tips: self.store(tips), twigs: self.store(twigs), branches, ways: 0 })
        });
        *self.finishes.entry(key).or_insert(finish)
    }

    fn pool(
        &mut self,
        subtree: &Subtree,
        count: f64,
        has_wood: bool,
        samples: f64,
        salt: u32,
    ) -> Finish {
        let (key, source) = (self.key(subtree), self.source);
        let size = pools::size(source, subtree, count * subtree.share);
        // A pool that was made for a small cohort is too grainy for a large one.
        let suffices = |known: &Finish| known.tips.take.max(2 * known.twigs.take) as usize >= size;
        let known = self.finishes.get(&key).copied().flatten().filter(suffices);
        let mut finish = known.unwrap_or_else(|| {
            let salt = salt << 16 ^ self.growth.cohorts.len() as u32;
            let tips = source.tips.map(|_| pools::tips(source, subtree, size, salt));
            let twigs = has_wood.then(|| pools::twigs(source, subtree, size / 2, salt));
            let [tips, twigs] = [tips, twigs].map(|pool| self.store(pool.unwrap_or_default()));
            Finish { tips, twigs, ..Finish::default() }
        });
        self.finishes.insert(key, Some(finish));
        for (run, part) in [(&mut finish.tips, 1.0), (&mut finish.twigs, 0.5)] {
            run.mask = run.take.saturating_sub(1);
            run.take = run.take.min((part * samples * subtree.share).ceil() as u32);
        }
        Finish { branches: finish.twigs.take, ..finish }
    }

    fn ways(&mut self, subtree: &Subtree, count: f64) -> Finish {
        /// A way gives one tip for many steps, so a sampled pass is allowed more work.
        const GENEROSITY: f64 = 4.0;
        let ways = ways::Ways::below(self.source, subtree);
        self.splats += count * ways.cost();
        let budget = match self.method {
            Method::Sampled(samples, _) => GENEROSITY * samples * subtree.share,
            Method::Exact(_) | Method::Dense(_) => f64::INFINITY,
        };
        Finish { ways: ways.within(budget), ..Finish::default() }
    }

    fn store(&mut self, entries: Vec<Entry>) -> Run {
        let run =
            Run { first: self.growth.entries.len() as u32, take: entries.len() as u32, mask: 0 };
        self.growth.entries.extend(entries);
        run
    }
}
