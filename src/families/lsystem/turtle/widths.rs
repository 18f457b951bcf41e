//! Automatic line widths, and the minimum widths that keep every step visible.

use std::collections::{HashMap, HashSet};

use glam::{DAffine2, DVec2};

use super::interpreter::Turtle;
use super::motif::{Motifs, Part, STEP};
use super::pose::Free;
use crate::families::lsystem::command::Command;
use crate::families::lsystem::notation::Widths;
use crate::families::lsystem::rewriting::derivation::{self, Derivation};
use crate::families::lsystem::system::LSystem;
use crate::families::lsystem::word::Word;
use crate::tree::generator::Geometry;
use crate::tree::{Affine, Rules, Vector};

/// Line widths are chosen for a picture that is this many pixels high.
const PIXELS: f64 = 1080.0;
/// The minimum visible width of a step, in pixels and as a fraction of its length. The smaller of
/// the two applies.
const VISIBLE: [f64; 2] = [0.7, 0.07];
/// As [`VISIBLE`], but lower, for widths that the rules set on purpose.
const BARELY_VISIBLE: [f64; 2] = [0.25, 0.02];
/// A figure is a tiling above this ratio of closed cells to lines. A hexagonal grid has 1/3.
const TILING_CELLS: f64 = 0.14;

impl LSystem {
    /// Whether its program draws each step as a cylinder, as those do whose widths are lengths.
    pub(crate) fn draws_cylinders(&self) -> bool {
        matches!(self.extras.widths, Widths::World | Widths::Steps)
    }

    /// Whether side branches are thinned automatically, as the rules set no widths.
    pub(crate) fn thins_itself(&self) -> bool {
        !self.is_fractint()
            && self.extras.widths == Widths::Relative
            && !self.has(|command| matches!(command, Command::Width | Command::Girth(_)))
            && self.has(|command| *command == Command::Push)
            && !self.is_tiling()
    }

    /// Whether the figure has no stem and its lines enclose many cells. The test uses the first
    /// order with enough steps to tell.
    fn is_tiling(&self) -> bool {
        let Ok(mut string) = Derivation::new(self) else { return false };
        while string.rewrites < 16 && derivation::steps(self, &string.word) < 300 {
            if string.word.modules.len() > 10_000 || string.advance(1.0).is_err() {
                break;
            }
        }
        if self.leaves_plane() || string.word.modules.len() > 200_000 {
            return false;
        }
        let mut turtle = Turtle::<Free<DAffine2>>::new(self, 0);
        let Ok(Some(whole)) = turtle.draw(&string.word, 0) else { return false };
        let motifs = &turtle.motifs;
        let mut lines = HashSet::new();
        let grain = 1e-6 * motifs.length(&whole) / motifs.of(&whole).steps;
        let mut waiting = vec![(whole.motif, whole.map)];
        while let Some((motif, map)) = waiting.pop() {
            waiting.extend(motifs.0[motif].parts.iter().map(|part| (part.motif, map * part.map)));
            let place = |end| (map.place(end) / grain).round().as_i64vec2().to_array();
            let [a, b] = [DVec2::ZERO, DVec2::Y].map(place);
            if motif == STEP && a != b {
                lines.insert([a.min(b), a.max(b)]);
            }
        }
        let has_stem = lines.iter().filter(|line| line.contains(&[0; 2])).count() == 1;
        !has_stem && cells(&lines) as f64 > TILING_CELLS * lines.len() as f64
    }
}

/// The number of closed cells: by union-find, the lines whose ends are already connected.
fn cells(lines: &HashSet<[[i64; 2]; 2]>) -> usize {
    let mut leaders = HashMap::new();
    let closes = |line: &&[[i64; 2]; 2]| {
        let [a, b] = line.map(|mut point| {
            while let Some(&leader) = leaders.get(&point) {
                leaders.insert(point, leaders.get(&leader).copied().unwrap_or(leader));
                point = leader;
            }
            point
        });
        if a != b {
            leaders.insert(a, b);
        }
        a == b
    };
    lines.iter().filter(closes).count()
}

/// The widths of a string's steps, last first, by the diameter law over the tips that each carries.
pub fn by_tips(system: &LSystem, word: &Word, alpha: f64) -> Vec<f32> {
    let mut tips = 0f64;
    let mut saved = Vec::new();
    let mut widths = Vec::new();
    let mut known = (1.0, 1.0);
    for &module in word.modules.iter().rev() {
        match system.command(module.symbol) {
            Some(Command::Pop) => saved.push(std::mem::take(&mut tips)),
            Some(Command::Push) => tips += saved.pop().unwrap_or(0.0),
            Some(command) if command.draws() => {
                tips = tips.max((tips + word.weight(module)).min(1.0));
                // Most steps carry as many tips as the one before, or a single one.
                if tips != known.0 && tips > 1.0 {
                    known = (tips, tips.powf(alpha.recip()).min(1e30) as f32);
                }
                widths.push(if tips > 1.0 { known.1 } else { 1.0 });
            }
            _ => {}
        }
    }
    widths
}

/// The lengths that a plant's widths are chosen by, in world units.
pub struct Gauge {
    pixel: f64,
    mean_step: f64,
    longest_step: f64,
    /// The greatest width, if the rules set widths.
    widest: Option<f64>,
    widths: Widths,
    is_in_space: bool,
}

impl Gauge {
    pub fn new<M: Geometry>(system: &LSystem, motifs: &Motifs<M>, whole: &Part<M>) -> Self {
        let (motif, size) = (motifs.of(whole), motifs.size(whole));
        let mean_step = motifs.length(whole) / motif.steps;
        let side = size.y.max(size.x.max(size.z) * 9.0 / 16.0).max(mean_step * 1e-3);
        let is_set = system.extras.first_width.is_some()
            || system.commands().any(|(c, amount)| *c == Command::Width && amount.is_some());
        let widest = (whole.attributes.width.value * motif.widest[0]).max(motif.widest[1]);
        Self {
            pixel: if side > 0.0 { side } else { 1.0 } / PIXELS,
            mean_step,
            longest_step: motif.longest * whole.map.stretch(),
            widest: (is_set && widest > 0.0).then_some(widest),
            widths: system.extras.widths,
            is_in_space: M::Vector::IN_SPACE,
        }
    }

    /// The size of a pixel in other programs' windows, taken to be half of [`PIXELS`] high.
    pub fn window_pixel(&self) -> f64 {
        2.0 * self.pixel
    }

    /// The trunk's width in world units. A relative width is read as a world length, and clamped to
    /// between 3 and 34 pixels.
    fn trunk(&self, widest: f64) -> f64 {
        match self.widths {
            Widths::Relative => widest.clamp(3.0 * self.pixel, 34.0 * self.pixel),
            _ => widest.max(self.pixel),
        }
    }

    /// The least width that the rules may set, in their own unit, for a part of this size.
    pub fn floor(&self, size: f64) -> f64 {
        let least = match self.widths {
            Widths::Pixels => self.window_pixel(),
            _ => (BARELY_VISIBLE[0] * self.pixel).min(BARELY_VISIBLE[1] * size),
        };
        self.widest.map_or(0.0, |widest| least * widest / self.trunk(widest))
    }

    /// Chooses the trunk's width. If twigs would then be too thin to see, it weakens the thinning
    /// throughout `rules`.
    pub fn fit<M: Geometry>(&self, rules: &mut Rules<M>) -> f64 {
        if let Some(widest) = self.widest {
            return self.trunk(widest);
        }
        let least = |index: usize, below: &[f64]| {
            let kind = &rules.kinds[index];
            let own = if kind.is_drawn() { 0.0 } else { f64::INFINITY };
            kind.children.iter().map(|c| c.width.ln() + below[c.kind]).fold(own, f64::min)
        };
        let ln_thinnest = rules.solve(vec![0.0; rules.kinds.len()], least, |_, _| true)[0];
        // A round branch looks thinner than a flat one, as its shaded side is lost.
        let (step, part, pixels) = match (ln_thinnest < -1e-9, self.is_in_space) {
            (true, false) => (self.longest_step, 0.8, 8.0),
            (true, true) => (self.longest_step, 1.0, 14.0),
            (false, false) => (self.mean_step, 0.2, 3.0),
            (false, true) => (self.mean_step, 0.25, 36.0),
        };
        let trunk = (part * step).clamp(self.pixel, pixels * self.pixel);
        let ln_visible = ((VISIBLE[0] * self.pixel).min(VISIBLE[1] * self.mean_step) / trunk).ln();
        if ln_thinnest < ln_visible {
            for child in rules.kinds.iter_mut().flat_map(|kind| &mut kind.children) {
                child.width = child.width.powf(ln_visible / ln_thinnest);
            }
        }
        trunk
    }
}
