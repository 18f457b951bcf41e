//! From motifs to kinds: one for each colour, width and heading that a motif is entered with.
//!
//! Most L-systems set no colours or widths and are not smoothed, so each motif is one kind. Even
//! where motifs do not repeat, the steps share a few kinds, and only groups of steps have one each.

use std::f64::consts::PI;

use glam::{DAffine3, DMat3, DVec3};
use rustc_hash::FxHashMap;

use super::attributes::{Joint, Width};
use super::motif::{Motifs, Part, STEP, TRIANGLE};
use super::widths::Gauge;
use crate::families::listed::letter;
use crate::families::lsystem::rewriting::derivation::MAX_STEPS;
use crate::families::lsystem::system::Stop;
use crate::families::smooth;
use crate::tree::generator::Geometry;
use crate::tree::{Child, Generator, Kind, Rules, Vector};

/// The most kinds in a plant of over [`MAX_STEPS`]. Each then costs a little host time in every frame.
const MAX_KINDS: usize = 50_000;
/// How many distinct curves have their angle rounded to [`FINE`] radians, which is as good as
/// exact. Later ones are rounded to [`COARSE`], to bound their number.
const EXACT_CURVES: usize = 4096;
const FINE: f64 = PI / (1u64 << 36) as f64;
const COARSE: f64 = PI / 2048.0;

/// How motifs become kinds.
pub struct Finish<'a> {
    /// The colour at the start, if the plant has colours.
    pub colour: Option<u8>,
    /// Whether the motifs come from a written string. Each group of steps is then used only once,
    /// and can be freed when it has become a kind.
    pub is_string: bool,
    /// How much the steps are curved, from 0 to 1.
    pub blend: f64,
    pub gauge: &'a Gauge,
}

/// A way of entering a motif.
#[derive(Clone, Copy)]
struct Variant<V> {
    motif: usize,
    colour: Option<u8>,
    /// The width on entry. It matters only if the motif has both inherited and absolute widths, and
    /// is otherwise 1.
    width: f64,
    /// The heading of the step before, in the motif's frame, if steps are curved.
    joint: Option<V>,
}

struct Builder<'a, M: Geometry> {
    motifs: Motifs<M>,
    finish: Finish<'a>,
    curves: FxHashMap<i64, Generator>,
}

/// The table that draws `whole`.
pub fn rules<M: Geometry>(
    motifs: Motifs<M>,
    whole: &Part<M>,
    finish: Finish<'_>,
) -> Result<Rules<M>, Stop> {
    let count = motifs.0.len();
    let colour = finish.colour;
    let mut builder = Builder { motifs, finish, curves: FxHashMap::default() };
    let (trunk, root, _) =
        builder.enter(&Variant { motif: count, colour, width: 1.0, joint: None }, whole);
    Ok(Rules { kinds: builder.kinds(trunk)?, root })
}

impl<M: Geometry> Builder<'_, M> {
    /// The greatest width in a motif that is entered with `width`.
    fn widest(&self, motif: usize, width: f64) -> f64 {
        let motif = &self.motifs.0[motif];
        let gauge = self.finish.gauge;
        let [factor, set] = motif.widest;
        (factor * width).max(if set > 0.0 { set.max(gauge.floor(motif.reach)) } else { 0.0 })
    }

    /// How `part` is entered in `outer`, with its map and its greatest width.
    fn enter(&self, outer: &Variant<M::Vector>, part: &Part<M>) -> (Variant<M::Vector>, M, f64) {
        let Part { motif, mut map, ref attributes } = *part;
        let Width { value, is_set } = attributes.width;
        let width = if !is_set {
            value * outer.width
        } else if value >= self.finish.gauge.floor(f64::INFINITY) {
            value
        } else {
            let reach = self.motifs.0.get(outer.motif).map_or(1.0, |outer| outer.reach);
            value.max(self.finish.gauge.floor(reach * map.turn(Vector::UP).length()))
        };
        let heading = match attributes.joint {
            _ if self.finish.blend == 0.0 || motif == TRIANGLE => None,
            Joint::Inherited => outer.joint,
            Joint::Known(heading) => Some(heading),
            Joint::Free => None,
        };
        // The map is a similarity, so its transpose turns a direction back.
        let back = |heading| M::new(M::transposed(map.matrix()), Vector::ZERO).turn(heading);
        let mut joint = heading.and_then(|heading| back(heading).lifted().try_normalize());
        if let (STEP, true, Some(heading)) = (motif, M::Vector::IN_SPACE, &mut joint)
            && let Some(side) = heading.with_y(0.0).try_normalize()
        {
            // A step is round, so it can be rolled until its curve is a planar one.
            let roll = DMat3::from_cols(side, DVec3::Y, side.cross(DVec3::Y));
            (map, *heading) =
                (map * M::lowered(DAffine3::from_mat3(roll)), roll.transpose() * *heading);
        }

        let is_mixed = self.motifs.0[motif].widest.iter().all(|&width| width > 0.0);
        let variant = Variant {
            motif,
            colour: outer.colour.map(|colour| attributes.colours.apply(colour)),
            width: if is_mixed { width } else { 1.0 },
            joint: joint.map(Vector::lowered),
        };
        (variant, map, self.widest(motif, width))
    }

    /// The kind of a variant. `index` gives the kind of each variant below it.
    fn kind(
        &mut self,
        variant: &Variant<M::Vector>,
        mut index: impl FnMut(Variant<M::Vector>) -> usize,
    ) -> Kind<M> {
        let generator = match (variant.motif, variant.joint) {
            (STEP, Some(heading)) => self.curve(heading.lifted()),
            (STEP, None) => Generator::Straight,
            (TRIANGLE, _) => Generator::Triangle,
            _ => Generator::None,
        };
        let motif = &self.motifs.0[variant.motif];
        let own = self.widest(variant.motif, variant.width);
        let child = |(place, part): (usize, &Part<M>)| {
            let (below, map, width) = self.enter(variant, part);
            Child {
                kind: index(below),
                map,
                width: Some(width / own).filter(|ratio| ratio.is_normal()).unwrap_or(1.0),
                share: self.motifs.of(part).steps / motif.steps,
                letter: letter(place),
            }
        };
        let children = motif.parts.iter().enumerate().map(child).collect();
        if self.finish.is_string {
            self.motifs.0[variant.motif].parts = Vec::new();
        }
        Kind { generator, taper: 1.0, colour: variant.colour, children }
    }

    /// The step that leaves along `heading`, which lies in its plane. A half turn swings left.
    fn curve(&mut self, heading: DVec3) -> Generator {
        let grain = if self.curves.len() < EXACT_CURVES { FINE } else { COARSE };
        let angle = ((-heading.x).atan2(heading.y) / grain).round() * grain;
        let angle = if angle <= FINE - PI { PI } else { angle };
        let blend = self.finish.blend;
        let curve = || match smooth::edge(blend * angle, 0.0) {
            curve if M::Vector::IN_SPACE => curve.lifted(),
            curve => curve,
        };
        self.curves.entry((angle / FINE).round() as i64).or_insert_with(curve).clone()
    }

    fn kinds(&mut self, trunk: Variant<M::Vector>) -> Result<Vec<Kind<M>>, Stop> {
        let mut variants = vec![trunk];
        let mut known = FxHashMap::default();
        let mut kinds = Vec::new();
        while let Some(&variant) = variants.get(kinds.len()) {
            let kind = self.kind(&variant, |below| {
                let joint = below.joint.map(|v| (v.lifted() / FINE).round().as_i64vec3());
                *known
                    .entry((below.motif, below.colour, below.width.to_bits(), joint))
                    .or_insert_with(|| {
                        variants.push(below);
                        variants.len() - 1
                    })
            });
            kinds.push((kinds.len(), kind));
            if variants.len() > MAX_KINDS && self.motifs.0[trunk.motif].steps > MAX_STEPS as f64 {
                return Err(Stop::Limit(format!(
                    "the L-system needs over {MAX_KINDS} kinds of branch"
                )));
            }
        }
        // Motifs come after their parts, and kinds must come before their children.
        kinds.sort_by_key(|(found, _)| std::cmp::Reverse(variants[*found].motif));
        let mut places = vec![0; kinds.len()];
        kinds.iter().enumerate().for_each(|(place, (found, _))| places[*found] = place);
        for child in kinds.iter_mut().flat_map(|(_, kind)| &mut kind.children) {
            child.kind = places[child.kind];
        }
        Ok(kinds.into_iter().map(|(_, kind)| kind).collect())
    }
}
