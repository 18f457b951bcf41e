//! An analysis as a person reads it.

use super::Analysis;
use crate::theory::scaffold::Recovery;

impl Analysis {
    /// The name and the value of each result that applies.
    pub(crate) fn rows(&self) -> Vec<(&'static str, String)> {
        let decimal = |value| rounded(value, 10);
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
        let coordinates =
            |point: &Vec<f64>| point.iter().map(|&x| rounded(x, 6)).collect::<Vec<_>>().join(", ");
        // A search finds a ratio to nine places, or to six with the branches.
        let has_formula = self.children.is_none() && self.theta_left == self.theta_right;
        let contact =
            self.contact_ratio.map(|ratio| rounded(ratio, if has_formula { 10 } else { 8 }));
        let branch_contact = self.branch_contact_ratio.map(|ratio| rounded(ratio, 6));
        let rows = [
            ("angle", pair(self.theta_left.map(degrees), self.theta_right.map(degrees))),
            ("ratio", pair(self.ratio_left.map(decimal), self.ratio_right.map(decimal))),
            ("contact ratio", contact),
            ("branch contact", branch_contact),
            ("first to meet", self.branch_contact_parts.as_ref().map(|pair| pair.join(" and "))),
            ("they meet at", self.branch_contact_point.as_ref().map(coordinates)),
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
        rows.into_iter().chain(recovered).filter_map(|(name, value)| Some((name, value?))).collect()
    }
}

/// With this many decimal `places`, without the zeros at the end.
fn rounded(value: f64, places: usize) -> String {
    match format!("{value:.places$}").trim_end_matches('0').trim_end_matches('.') {
        "-0" => "0".into(),
        text => text.into(),
    }
}
