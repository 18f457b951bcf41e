//! From fields and branch events to a rule table.
//!
//! The less a field depends on, the less is integrated:
//!
//! | The fields depend on | Kinds | Integrated |
//! |---|---|---|
//! | s, and t only through a factor such as Aᵗ | one for each child | once for each kind |
//! | t in any other way | one for each child and level | once for each level |
//! | x, y or heading | the same, with [`Generator::Field`] | once for each branch |

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::tree::generator::field::{Equation, Field, depends_on_pose};
use crate::tree::generator::pose::{Inherits, Sprout};
use crate::tree::generator::{Curve, Generates, Geometry, PoseOf, ReactiveField};
use crate::tree::{Child, Generator, Kind, Rules};

/// An infinite tree that is not self-similar ends where its branches shrink to this fraction of the
/// longest.
const NEGLIGIBLE: f64 = 1e-9;
/// The most levels that a tree may take to shrink to [`NEGLIGIBLE`].
const MAX_LEVELS: usize = 1000;
/// How many sample branches of each kind the host integrates, for a reactive field. More would
/// catch rarer faults in a field, and slow every move of a slider.
const TRIALS: usize = 16;
/// A safety factor on the longest sample branch, for fields whose speed depends on the pose.
const LENGTH_MARGIN: f64 = 1.5;

/// A smooth tree.
#[derive(Clone, Debug)]
pub struct Smooth {
    /// The trunk's field, then one for each event.
    pub fields: Arc<[Field]>,
    pub events: Vec<Event>,
    /// Multiplies every speed.
    pub trunk: f64,
    /// The exponent of the diameter law.
    pub alpha: f64,
    /// The roll at the end of every branch but the trunk, in degrees.
    pub twist: f64,
}

/// A branch event: one child that every branch may have.
#[derive(Clone, Debug)]
pub struct Event {
    /// The fraction of the parent's interval at which it starts.
    pub at: f64,
    /// The roll that it starts with, in degrees.
    pub roll: f64,
    /// Its speed over its parent's, apart from what the fields give.
    pub ratio: f64,
    /// Its part of the tips, relative to its siblings'.
    pub weight: f64,
    pub letter: u8,
    pub schedule: Schedule,
}

/// The depths at which a child grows: `from`, `from + every`, and so on to `until`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Schedule {
    pub from: usize,
    pub until: Option<usize>,
    pub every: usize,
}

impl Schedule {
    pub const ALWAYS: Self = Self { from: 1, until: None, every: 1 };

    /// The greatest `from` and `until`, and the longest cycle of all the schedules together.
    pub const LIMIT: usize = 64;

    fn has(&self, depth: usize) -> bool {
        (self.from..=self.until.unwrap_or(depth)).contains(&depth)
            && (depth - self.from).is_multiple_of(self.every)
    }
}

/// The branches of one level that follow one field.
struct Trials<P> {
    equation: Equation,
    /// A sample of their starting poses, the largest first. The scales exclude the equation's gain.
    poses: Vec<P>,
}

impl Smooth {
    /// The factor that the fields give each level over the last, if the tree is self-similar.
    pub fn growth(&self) -> Option<f64> {
        let first = self.fields[0].growth().filter(|_| !self.depends_on_pose())?;
        let alike =
            |field: &Field| field.growth().is_some_and(|own| (own / first - 1.0).abs() < 1e-14);
        self.fields.iter().all(alike).then_some(first)
    }

    pub fn depends_on_pose(&self) -> bool {
        self.fields.iter().any(Field::depends_on_pose)
    }

    /// The equation of field `index` at `depth`, before its steps are chosen.
    pub fn equation(&self, index: usize, depth: usize) -> Equation {
        let phase = depth as f64 * self.fields[index].interval;
        Equation { fields: self.fields.clone(), index, phase, gain: 1.0, steps: 1 }
    }

    /// The table, at least to `depth`. Without one, it goes on until the branches are negligible.
    pub fn rules<M: Geometry>(&self, depth: Option<usize>) -> Result<Rules<M>> {
        match self.growth() {
            Some(growth) => self.self_similar(growth),
            None => self.by_levels(depth),
        }
    }

    /// The events that give children at `depth`, each with the index of its field.
    fn events_at(&self, depth: usize) -> impl Iterator<Item = (usize, &Event)> {
        (1..).zip(&self.events).filter(move |(_, event)| event.schedule.has(depth))
    }

    /// How the child of `event` leaves a branch that follows field `parent`.
    fn sprout(&self, parent: usize, event: &Event) -> Sprout {
        Sprout { at: event.at, roll: event.roll + if parent == 0 { 0.0 } else { self.twist } }
    }

    /// A kind of field `own`, whose children are at `depth`. `place` gives the kind and scale for
    /// a child's field.
    fn kind<M: Geometry>(
        &self,
        generator: Generator,
        (own, curve): (usize, &Curve<M::Vector>),
        depth: usize,
        mut place: impl FnMut(usize) -> Option<(usize, f64)>,
    ) -> Kind<M> {
        let total: f64 = self.events_at(depth).map(|(_, event)| event.weight).sum();
        let mut children = Vec::new();
        let mut last_width = None;
        for (field, event) in self.events_at(depth) {
            let Some((kind, scale)) = place(field) else { continue };
            let map = PoseOf::<M>::inheritance(curve, self.sprout(own, event), event.ratio * scale);
            let child = Child::sharing(kind, map, event.weight / total, self.alpha);
            if event.at == 1.0 {
                last_width = Some(child.width.max(last_width.unwrap_or(0.0)));
            }
            children.push(child.named(event.letter));
        }
        let kind = Kind::new(generator, children);
        Kind { taper: last_width.unwrap_or(kind.taper), ..kind }
    }

    fn self_similar<M: Geometry>(&self, growth: f64) -> Result<Rules<M>> {
        let resolve = |index| {
            let mut equation = self.equation(index, 0);
            Ok(Arc::new(
                equation.resolve(&PoseOf::<M>::start(&self.fields[0], 1.0))?.solving(equation),
            ))
        };
        let curves = (0..self.fields.len()).map(resolve).collect::<Result<Vec<_>>>()?;

        // From depth `steady` on, the schedules repeat every `cycle` levels.
        let schedules = || self.events.iter().map(|event| event.schedule);
        let steady =
            schedules().map(|s| s.until.map_or(s.from, |until| until + 1)).max().unwrap_or(1);
        let cycle = (1..=Schedule::LIMIT).find(|n| schedules().all(|s| n.is_multiple_of(s.every)));
        let cycle = cycle.ok_or_else(|| {
            let limit = Schedule::LIMIT;
            Error::invalid(format!("the children's schedules must repeat within {limit} levels"))
        })?;

        // A kind is a field and its children's depth. The depth wraps round where the cycle
        // repeats.
        let mut keys = vec![(0, 1)];
        let mut kinds = Vec::new();
        while let Some(&(field, depth)) = keys.get(kinds.len()) {
            let next = if depth + 1 == steady + cycle { steady } else { depth + 1 };
            let place = |field| {
                let known = keys.iter().position(|&key| key == (field, next));
                if known.is_none() {
                    keys.push((field, next));
                }
                Some((known.unwrap_or(keys.len() - 1), growth))
            };
            let curve = &curves[field];
            kinds.push(self.kind(Generates::curved(curve.clone()), (field, curve), depth, place));
        }
        Ok(Rules { kinds, root: M::IDENTITY.scaled(self.trunk) })
    }

    fn by_levels<M: Geometry>(&self, last: Option<usize>) -> Result<Rules<M>> {
        let mut level =
            vec![self.trials(0, 0, vec![PoseOf::<M>::start(&self.fields[0], self.trunk)])?];
        let root = M::IDENTITY.scaled(self.trunk / level[0].equation.gain);
        let mut kinds = Vec::new();
        let mut reactive = Vec::new();
        let mut longest = 0.0f64;
        for depth in 0.. {
            let curves = level.iter_mut().map(Trials::curves).collect::<Result<Vec<_>>>()?;
            let sizes = level.iter().zip(&curves).map(|(b, c)| b.frame(0).scale() * c[0].length());
            let size = sizes.fold(0.0, f64::max);
            longest = longest.max(size);
            // A finite tree too must end before its numbers leave the range of f64.
            let least = if last.is_some() { 1e-100 } else { NEGLIGIBLE };
            let ends = last == Some(depth) || size <= least * longest;
            if !ends
                && last.is_none()
                && (depth == MAX_LEVELS || size * NEGLIGIBLE > root.stretch())
            {
                return Err(does_not_contract());
            }
            let below =
                if ends { Vec::new() } else { self.next_level(depth + 1, &level, &curves)? };

            let first_below = kinds.len() + level.len();
            for (Trials { equation, .. }, mut curves) in level.into_iter().zip(curves) {
                let place = |field| {
                    let index = below.iter().position(|trials| trials.equation.index == field)?;
                    Some((first_below + index, equation.gain / below[index].equation.gain))
                };
                let length = curves.iter().map(Curve::length).fold(0.0, f64::max);
                let bend = curves.iter().map(Curve::bend).fold(0.0, f64::max);
                let curve = curves.swap_remove(0);
                let own = equation.index;
                let mut kind: Kind<M> = self.kind(Generator::None, (own, &curve), depth + 1, place);
                if self.depends_on_pose() {
                    let margin =
                        if depends_on_pose(&equation.field().rho) { LENGTH_MARGIN } else { 1.001 };
                    let events = self
                        .events_at(depth + 1)
                        .map(|(_, event)| self.sprout(own, event))
                        .collect();
                    reactive.push(ReactiveField {
                        equation,
                        nominal: curve,
                        events,
                        reach: length * margin,
                        bend,
                    });
                } else {
                    kind.generator = curve.solving(equation).into();
                }
                kinds.push(kind);
            }
            if below.is_empty() {
                break;
            }
            level = below;
        }

        // From the leaves up, add the children's reach to each kind's own.
        while let Some(mut own) = reactive.pop() {
            let index = reactive.len();
            let reach =
                |c: &Child<M>| kinds[c.kind].reactive().map(|below| c.ratio() * below.reach);
            own.reach += kinds[index].children.iter().filter_map(reach).fold(0.0, f64::max);
            kinds[index].generator = Generates::reacting(own);
        }
        Ok(Rules { kinds, root })
    }

    fn next_level<P: Inherits>(
        &self,
        depth: usize,
        above: &[Trials<P>],
        curves: &[Vec<Curve<P::Vector>>],
    ) -> Result<Vec<Trials<P>>> {
        let trials = |(field, event): (usize, &Event)| {
            let mut poses = Vec::new();
            for (parent, curves) in above.iter().zip(curves) {
                let sprout = self.sprout(parent.equation.index, event);
                poses.extend(curves.iter().enumerate().map(|(i, curve)| {
                    let scale = parent.poses[i].scale() * event.ratio;
                    parent.frame(i).along(curve, sprout).with_scale(scale)
                }));
            }
            self.trials(field, depth, poses)
        };
        self.events_at(depth).map(trials).collect()
    }

    /// Samples `poses`: the largest and, for a reactive field, an even spread of headings.
    fn trials<P: Inherits>(
        &self,
        field: usize,
        depth: usize,
        mut poses: Vec<P>,
    ) -> Result<Trials<P>> {
        let largest =
            poses.iter().copied().fold(poses[0], |a, b| if b.scale() > a.scale() { b } else { a });
        let mut kept = vec![largest];
        if self.depends_on_pose() && poses.len() > 1 {
            poses.sort_by(|a, b| a.heading().total_cmp(&b.heading()));
            let count = poses.len().min(TRIALS);
            kept.extend((0..count).map(|i| poses[i * (poses.len() - 1) / (count - 1)]));
        }
        let mut equation = self.equation(field, depth);
        let rho = largest.speed(&equation, 0.0, None)?;
        equation.gain = (rho * equation.field().interval).recip();
        Ok(Trials { equation, poses: kept })
    }
}

fn does_not_contract() -> Error {
    Error::invalid(
        "this field does not contract, so the tree has no limit; give a finite depth or a lower ratio",
    )
}

impl<P: Inherits> Trials<P> {
    /// The pose of a trial branch's frame.
    fn frame(&self, index: usize) -> P {
        self.poses[index].with_scale(self.poses[index].scale() / self.equation.gain)
    }

    /// Integrates the sample branches. The first and the last set the number of integration steps,
    /// which the others reuse.
    fn curves(&mut self) -> Result<Vec<Curve<P::Vector>>> {
        let last = self.poses.len() - 1;
        let (first, outermost) = (self.frame(0), self.frame(last));
        let mut curves = vec![self.equation.resolve(&first)?];
        let outermost = (last > 0).then(|| self.equation.resolve(&outermost)).transpose()?;
        for index in 1..last {
            curves.push(self.equation.follow(&self.frame(index))?);
        }
        curves.extend(outermost);
        Ok(curves)
    }
}

#[cfg(test)]
impl Smooth {
    /// The tree with a left and a right child at the end of every branch.
    pub fn binary(texts: [&str; 3], interval: f64, ratio: f64) -> Self {
        let fields = [0.0, 1.0, -1.0].map(|sign| Field::of(texts, sign, interval)).into();
        let schedule = Schedule::ALWAYS;
        let events =
            b"LR".map(|letter| Event { at: 1.0, roll: 0.0, ratio, weight: 1.0, letter, schedule });
        Self { fields, events: events.into(), trunk: 1.0, alpha: 2.0, twist: 0.0 }
    }
}
