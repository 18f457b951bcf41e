//! The numbers that describe a tree. What does not apply to a tree is `None`.

mod class;
#[cfg(feature = "app")]
mod rows;
mod space;

use serde::Serialize;

use crate::theory::curves;

pub use class::Class;

use super::contact::{self, FirstContact, bisect, common_angle};
use super::curves::Moran;
use super::scaffold::Recovery;
use super::tips;
use crate::error::Result;
use crate::families::{Binary, Fork};
use crate::tree::generator::Geometry;
use crate::tree::{Bounds, Generator, Kind, Rules};

/// What is known of a tree, mostly in its limit. What does not apply is `None`.
///
/// It serializes to all that `ramula analyze --json` prints, of which the fields here are the main results.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Analysis {
    /// In degrees.
    pub(crate) theta_left: Option<f64>,
    pub(crate) theta_right: Option<f64>,
    /// The ratio of both children, if they have the same one.
    pub ratio: Option<f64>,
    pub(crate) ratio_left: Option<f64>,
    pub(crate) ratio_right: Option<f64>,
    /// The ratio at which the tips of two children first meet.
    pub contact_ratio: Option<f64>,
    /// The ratio at which any two parts of a straight tree first meet, branches included.
    pub branch_contact_ratio: Option<f64>,
    /// Those parts, in words, and where they meet at that ratio, in world units.
    pub(crate) branch_contact_parts: Option<[String; 2]>,
    pub(crate) branch_contact_point: Option<Vec<f64>>,
    /// For a straight tree in space. The twist is in degrees.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) children: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) twist: Option<f64>,
    /// For a symmetric tree, the angles that are in contact at `ratio`.
    pub(crate) contact_angles: Option<Vec<f64>>,
    pub(crate) class: Option<Class>,
    /// Whether two branches cross or lie along each other, rather than only tips meeting.
    pub(crate) branches_cross: Option<bool>,
    /// The similarity dimension.
    pub tip_dimension: Option<f64>,
    /// Whether the tips may overlap, so that their true dimension may be lower.
    pub tip_dimension_is_formal: Option<bool>,
    /// The dimension of the tips that can be reached from outside, at contact.
    pub canopy_dimension: Option<f64>,
    /// The Moran equation for λ = r^δ that gave the dimension.
    pub(crate) canopy_equation: Option<String>,
    /// The dimension of the shortest path along the tips, at contact.
    pub shortest_path_dimension: Option<f64>,
    pub(crate) shortest_path_equation: Option<String>,
    /// The two addresses of the double point. One that does not repeat ends in `…`.
    pub contact_addresses: Option<[String; 2]>,
    /// The position of the double point, in world units.
    pub contact_point: Option<[f64; 2]>,
    /// The position of the double point of a tree in space.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) contact_point_in_space: Option<[f64; 3]>,
    /// The first intervals of binary fractions that the top of the canopy leaves out.
    pub(crate) excluded_intervals: Option<Vec<[String; 2]>>,
    /// The slope of the line from (LR) to (RL), in degrees, as a magnitude.
    pub(crate) tilt: Option<f64>,
    pub(crate) bounds: Extent,
    /// The ratio and angle that a smooth tree's scaffold measures.
    pub(crate) recovered_ratio: Option<f64>,
    pub(crate) recovered_theta: Option<f64>,
    /// The recovered ratio and angle for each generation.
    pub(crate) generations: Option<Vec<Recovery>>,
    /// For each depth, the Hausdorff distance from a smooth tree's branch ends to the attractor of
    /// its discrete tree.
    pub(crate) hausdorff_distances: Option<Vec<f64>>,
}

/// How much of an [`Analysis`] is worked out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// Only the results that are one value each, which is quicker.
    Values,
    All,
}

/// The box around the branches' centre lines and the tips, in world units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Extent {
    pub min_x: f64,
    pub max_x: f64,
    pub min_y: f64,
    pub max_y: f64,
    /// Only for a tree in space.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_z: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_z: Option<f64>,
}

impl From<Bounds> for Extent {
    fn from(Bounds { min, max }: Bounds) -> Self {
        Self { min_x: min.x, max_x: max.x, min_y: min.y, max_y: max.y, min_z: None, max_z: None }
    }
}

impl Analysis {
    /// Analyses the tree `drawn`, which is `limit` or a part of it, if it has a limit.
    /// `binary` is the straight tree whose tips are a similar copy of the limit's, if there is one.
    pub(crate) fn of(
        drawn: &Rules,
        limit: Option<&Rules>,
        binary: Option<&Binary>,
        detail: Detail,
    ) -> Result<Self> {
        let mut analysis = Self::default();
        if detail == Detail::All {
            analysis.bounds = extent(drawn);
        }
        let limit = limit.filter(|limit| limit.discs().iter().all(|disc| disc.radius.is_finite()));
        if let Some(binary) = binary {
            let is_straight = |limit: &Rules| {
                limit.kinds.iter().all(|kind| kind.generator == Generator::Straight)
            };
            analysis.add_fork(&Fork::planar(*binary), limit.is_some_and(is_straight), detail)?;
            let is_symmetric = common_angle(binary.theta).is_some() && detail == Detail::All;
            analysis.contact_angles =
                analysis.ratio.filter(|_| is_symmetric).map(contact::angles_in_contact);
        }
        if let Some(limit) = limit {
            analysis.tip_dimension = similarity_dimension(limit);
            analysis.class = analysis.class_by_ratio().or_else(|| classify(limit, binary));
            analysis.branches_cross = analysis.class.map(|class| class == Class::Overlapping);
            let apart = analysis.class.is_some_and(|class| class != Class::Overlapping)
                || analysis.ratio.is_some_and(|ratio| Some(ratio) <= analysis.contact_ratio);
            analysis.tip_dimension_is_formal =
                analysis.tip_dimension.map(|_| !apart || binary.is_some_and(has_one_tip));
            if let Some(binary) = binary.filter(|_| analysis.contact_ratio.is_some()) {
                analysis.add_canopy(limit, binary, detail)?;
            }
        }
        Ok(analysis)
    }

    /// Adds the numbers of `fork`, whose tips are a similar copy of this tree's, and its contacts. Its branches are
    /// this tree's only if that `is_straight`.
    fn add_fork(&mut self, fork: &Fork, is_straight: bool, detail: Detail) -> Result<()> {
        let Binary { theta, ratio, .. } = fork.binary;
        [self.theta_left, self.theta_right] = theta.map(Some);
        [self.ratio_left, self.ratio_right] = ratio.map(Some);
        self.ratio = (ratio[0] == ratio[1]).then_some(ratio[0]);
        self.contact_ratio = contact::ratio_of(fork)?;
        if !is_straight {
            return Ok(());
        }
        let first = FirstContact::of_tips(fork, None).of_any_part()?;
        self.branch_contact_ratio = Some(first.ratio()?);
        if detail == Detail::All && first.ratio()? > 0.0 {
            let axes = if fork.is_planar() { 2 } else { 3 };
            self.branch_contact_parts = Some(first.names()?.map(|part| part.description()));
            self.branch_contact_point = Some(first.point()?.to_array()[..axes].into());
        }
        Ok(())
    }

    /// The class of a tree that has not grown past the first contact of any part.
    fn class_by_ratio(&self) -> Option<Class> {
        let (ratio, first) = self.ratio.zip(self.branch_contact_ratio)?;
        // A tree that is folded flat has only the limit of that ratio.
        let is_folded = self.theta_left.is_some_and(|theta| theta % 180.0 == 0.0) && first == 0.5;
        match ratio - first {
            _ if first == 0.0 || is_folded => None,
            ..-1e-6 => Some(Class::Avoiding),
            -1e-9..1e-9 => Some(Class::Contacting),
            _ => None,
        }
    }

    fn add_canopy(&mut self, limit: &Rules, binary: &Binary, detail: Detail) -> Result<()> {
        let theta = common_angle(binary.theta).filter(|_| self.ratio.is_some());
        if theta.is_some() {
            let [left, right] = tips::corners(limit)?;
            self.tilt = Some((right - left).abs().to_angle().to_degrees());
        }
        if detail == Detail::All
            && let Some(parts) = contact::touching(binary, limit)
        {
            let point = tips::point(limit, &parts[0].address().unwrap_or_default())?;
            self.contact_point = Some(point.into());
            self.contact_addresses = Some(parts.map(|part| part.to_string()));
        }
        if let Some(theta) = theta.filter(|_| contact::holds(binary)) {
            self.excluded_intervals = curves::excluded_intervals(theta);
            let solve = |m: Moran| (Some(m.dimension(binary.ratio[0])), Some(m.to_string()));
            if curves::has_exact_canopy(binary) {
                (self.canopy_dimension, self.canopy_equation) = solve(Moran::canopy(theta));
            }
            (self.shortest_path_dimension, self.shortest_path_equation) =
                solve(Moran::shortest_path(theta));
        }
        Ok(())
    }
}

/// Whether the two children coincide.
fn has_one_tip(binary: &Binary) -> bool {
    Fork::planar(*binary).has_one_tip() && binary.ratio[0] == binary.ratio[1]
}

fn extent(rules: &Rules) -> Extent {
    let children = rules.kinds.iter().flat_map(|kind| &kind.children);
    let ratio = children.map(|child| child.ratio()).filter(|&r| r < 1.0).fold(0.0, f64::max);
    // As the ratio nears 1 the outline has ever more corners, and settles ever more slowly.
    rules.bounds((1e-15 / (1.0 - ratio).powi(3)).clamp(1e-14, 1e-6)).into()
}

fn classify(limit: &Rules, binary: Option<&Binary>) -> Option<Class> {
    let straight = |kind: &Kind| kind.generator == Generator::Straight;
    if let Some(binary) = binary
        && let Some(theta) = common_angle(binary.theta)
        && (binary.shift, binary.ratio[0]) == (1.0, binary.ratio[1])
        && limit.kinds.iter().all(straight)
    {
        let folded_flat = theta == 0.0 || theta == 180.0;
        return Some(if contact::holds(binary) && !folded_flat {
            Class::Contacting
        } else if folded_flat || binary.ratio[0] > contact::contact_ratio(theta) {
            Class::Overlapping
        } else {
            Class::Avoiding
        });
    }
    let has_branches = limit.kinds.iter().all(|kind| kind.generator != Generator::None);
    has_branches.then(|| match similarity_dimension(limit) {
        Some(dimension) if dimension > 2.0 + 1e-9 => Class::Overlapping,
        _ => Class::search(limit),
    })
}

/// The D with Σ rᵢ^D = 1, if all maps are contracting similarities and all kinds agree on it.
fn similarity_dimension(rules: &Rules) -> Option<f64> {
    match tips::maps(rules) {
        Some(maps) => dimension_of_maps(maps.into_iter().map(|(map, _)| map)),
        None => dimension_of_kinds(rules),
    }
}

fn dimension_of_maps<M: Geometry>(maps: impl Iterator<Item = M>) -> Option<f64> {
    let mut ratios = Vec::new();
    for map in maps {
        let ratio = map.stretch();
        let volume = map.lifted().matrix3.determinant().abs();
        let is_contracting_similarity = ratio < 1.0 && ratio.powi(3) <= volume * (1.0 + 1e-6);
        if !is_contracting_similarity {
            return None;
        }
        ratios.push(ratio);
    }
    similarity_dimension_of(&ratios)
}

/// The D with Σ rᵢ^D = 1, if all these ratios are below 1.
pub fn similarity_dimension_of(ratios: &[f64]) -> Option<f64> {
    if ratios.iter().any(|&ratio| ratio >= 1.0) {
        return None;
    }
    let most = (ratios.len() as f64).log(ratios.iter().copied().reduce(f64::max)?.recip());
    Some(bisect(0.0, most, |d| ratios.iter().map(|r| r.powf(d)).sum::<f64>() >= 1.0))
}

fn dimension_of_kinds<M: Geometry>(rules: &Rules<M>) -> Option<f64> {
    let of_kind = |kind: &Kind<M>| dimension_of_maps(kind.children.iter().map(|child| child.map));
    let first = of_kind(&rules.kinds[0])?;
    let agrees = |kind| of_kind(kind).is_some_and(|dimension| (dimension - first).abs() < 1e-9);
    rules.kinds.iter().all(agrees).then_some(first)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::contact::contact_ratio;

    fn analyse(binary: Binary) -> Analysis {
        let rules = binary.rules(2.0);
        Analysis::of(&rules, Some(&rules), Some(&binary), Detail::All).unwrap()
    }

    #[test]
    fn the_tilt_follows_the_posters_formula() {
        for (theta, shift) in [(45.0, 0.75), (60.0, 0.75), (60.0, 0.25), (110.0, 0.5), (70.0, 1.0)]
        {
            let r = contact_ratio(theta);
            let (sin, cos) = f64::to_radians(theta).sin_cos();
            let tilt = ((1.0 - shift) * (1.0 - r * cos) / ((1.0 + shift) * r * sin)).atan();
            let found = analyse(Binary { shift, ..Binary::symmetric(theta, r) }).tilt.unwrap();
            assert!((found - tilt.to_degrees()).abs() < 1e-10, "θ = {theta}, s = {shift}");
        }
    }

    #[test]
    fn away_from_contact_the_canopy_has_no_dimension() {
        for (ratio, class) in [(0.55, Class::Avoiding), (0.7, Class::Overlapping)] {
            let analysis = analyse(Binary::symmetric(60.0, ratio));
            assert_eq!(analysis.class, Some(class));
            assert!((analysis.tip_dimension.unwrap() - 0.5f64.log(ratio)).abs() < 1e-14);
            assert_eq!((analysis.canopy_dimension, analysis.contact_addresses), (None, None));
        }
    }

    #[test]
    fn two_ratios_solve_morans_equation() {
        // With x = 2^−D, x + x² = 1.
        let analysis = analyse(Binary { ratio: [0.5, 0.25], ..Binary::symmetric(50.0, 0.5) });
        let golden = (1.0 + 5f64.sqrt()) / 2.0;
        assert!((analysis.tip_dimension.unwrap() - golden.log2()).abs() < 1e-14);
        assert_eq!((analysis.ratio, analysis.tilt), (None, None));
    }
}
