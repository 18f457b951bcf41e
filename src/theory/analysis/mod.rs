//! The numbers that describe a tree. What does not apply to a tree is `None`.

mod class;
mod space;

use serde::Serialize;

use crate::theory::curves;

pub use class::Class;

use super::contact::{self, bisect, common_angle, folded};
use super::curves::Moran;
use super::scaffold::Recovery;
use super::tips;
use crate::error::Result;
use crate::families::Binary;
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
    /// The two addresses of the double point.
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
    ) -> Result<Self> {
        let mut analysis = Self { bounds: extent(drawn), ..Self::default() };
        let limit = limit.filter(|limit| limit.discs().iter().all(|disc| disc.radius.is_finite()));
        if let Some(binary) = binary {
            [analysis.theta_left, analysis.theta_right] = binary.theta.map(Some);
            [analysis.ratio_left, analysis.ratio_right] = binary.ratio.map(Some);
            analysis.ratio = (binary.ratio[0] == binary.ratio[1]).then_some(binary.ratio[0]);
            // If both children coincide the tree has one tip, and no contact ratio. Symmetric trees
            // are the exception: their formulas have a limit at 0° and 180°.
            let is_symmetric = common_angle(binary.theta).is_some();
            if is_symmetric || !has_one_tip(binary) {
                analysis.contact_ratio = Some(contact::ratio_for(binary.theta, binary.shift)?);
            }
            analysis.contact_angles =
                analysis.ratio.filter(|_| is_symmetric).map(contact::angles_in_contact);
        }
        if let Some(limit) = limit {
            analysis.tip_dimension = similarity_dimension(limit);
            analysis.class = classify(limit, binary);
            analysis.branches_cross = analysis.class.map(|class| class == Class::Overlapping);
            let apart = analysis.class.is_some_and(|class| class != Class::Overlapping)
                || analysis.ratio.is_some_and(|ratio| Some(ratio) <= analysis.contact_ratio);
            analysis.tip_dimension_is_formal =
                analysis.tip_dimension.map(|_| !apart || binary.is_some_and(has_one_tip));
            if let Some(binary) = binary.filter(|_| analysis.contact_ratio.is_some()) {
                analysis.add_canopy(limit, binary)?;
            }
        }
        Ok(analysis)
    }

    fn add_canopy(&mut self, limit: &Rules, binary: &Binary) -> Result<()> {
        let theta = common_angle(binary.theta).filter(|_| self.ratio.is_some());
        if theta.is_some() {
            let [left, right] = tips::corners(limit)?;
            self.tilt = Some((right - left).abs().to_angle().to_degrees());
        }
        if let Some(addresses) = contact::touching(binary, limit) {
            self.contact_point = Some(tips::point(limit, &addresses[0])?.into());
            self.contact_addresses = Some(addresses.map(|address| address.to_string()));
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

    /// A name and a value for a person to read, or `None` for a value that does not apply.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub(crate) fn rows(&self) -> Vec<(&'static str, Option<String>)> {
        let degrees = |value: f64| format!("{}°", decimal(value));
        let pair = |left: Option<String>, right: Option<String>| {
            let (left, right) = left.zip(right)?;
            Some(if left == right { left } else { format!("{left} left, {right} right") })
        };
        let solved = |dimension: Option<f64>, equation: &Option<String>| {
            Some(format!("{}, from {} with λ = r^δ", decimal(dimension?), equation.as_ref()?))
        };
        let angles = |angles: &Vec<f64>| {
            if angles.is_empty() {
                "no angle".into()
            } else {
                angles.iter().copied().map(degrees).collect::<Vec<_>>().join(", ")
            }
        };
        let formal = if self.tip_dimension_is_formal == Some(true) { " (formal)" } else { "" };
        let span = |from, to| Some(format!("{} to {}", decimal(from), decimal(to)));
        let in_space = self.contact_point_in_space.map(|point| point.map(decimal).to_vec());
        let point = self.contact_point.map(|point| point.map(decimal).to_vec()).or(in_space);
        let mut rows = vec![
            ("angle", pair(self.theta_left.map(degrees), self.theta_right.map(degrees))),
            ("ratio", pair(self.ratio_left.map(decimal), self.ratio_right.map(decimal))),
            ("contact ratio", self.contact_ratio.map(decimal)),
            ("in contact at", self.contact_angles.as_ref().map(angles)),
            ("class", self.class.map(|class| class.name().into())),
            (
                "branches cross",
                self.branches_cross.map(|cross| if cross { "yes" } else { "no" }.into()),
            ),
            ("tip dimension", self.tip_dimension.map(|value| decimal(value) + formal)),
            ("canopy dimension", solved(self.canopy_dimension, &self.canopy_equation)),
            ("path dimension", solved(self.shortest_path_dimension, &self.shortest_path_equation)),
            ("contact addresses", self.contact_addresses.as_ref().map(|pair| pair.join(" = "))),
            ("contact point", point.map(|point| point.join(", "))),
            ("excluded interval", self.excluded_intervals.as_ref().map(|all| all[0].join(" to "))),
            ("tilt", self.tilt.map(degrees)),
            ("x", span(self.bounds.min_x, self.bounds.max_x)),
            ("y", span(self.bounds.min_y, self.bounds.max_y)),
        ];
        let generation =
            |step: &Recovery| format!("{}: {:.6}, {:.5}°", step.generation, step.ratio, step.theta);
        let distance = |(depth, distance): (usize, &f64)| format!("{depth}: {distance:.3e}");
        let lines = |lines: Vec<String>| (!lines.is_empty()).then(|| lines.join("\n"));
        let distances = self.hausdorff_distances.iter().flatten().enumerate();
        let recovered = [
            ("z", self.bounds.min_z.zip(self.bounds.max_z).and_then(|(from, to)| span(from, to))),
            ("children", self.children.map(|count| count.to_string())),
            ("twist", self.twist.map(degrees)),
            ("recovered ratio", self.recovered_ratio.map(decimal)),
            ("recovered angle", self.recovered_theta.map(degrees)),
            ("by generation", lines(self.generations.iter().flatten().map(generation).collect())),
            ("Hausdorff by depth", lines(distances.map(distance).collect())),
        ];
        rows.extend(recovered.into_iter().filter(|row| row.1.is_some()));
        rows
    }
}

/// Whether the two children coincide.
fn has_one_tip(Binary { theta, ratio, shift, .. }: &Binary) -> bool {
    folded(theta[0] + theta[1]) < 1e-11 && ratio[0] == ratio[1] && *shift == 1.0
}

/// Ten decimal places, without the zeros at the end.
fn decimal(value: f64) -> String {
    match format!("{value:.10}").trim_end_matches('0').trim_end_matches('.') {
        "-0" => "0".into(),
        text => text.into(),
    }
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
        Analysis::of(&rules, Some(&rules), Some(&binary)).unwrap()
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
