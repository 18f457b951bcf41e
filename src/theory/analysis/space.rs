//! The numbers that describe a tree in space.

use glam::{DAffine3, DVec3};

use super::{Analysis, Class, Detail, Extent, dimension_of_kinds};
use crate::error::Result;
use crate::families::Fork;
use crate::theory::contact::{self, System};
use crate::theory::tips;
use crate::tree::Rules;
use crate::tree::farthest::Beam;

impl Analysis {
    /// Analyses the tree `drawn`, which is `limit` or a part of it, if it has a limit. `fork` made it,
    /// if it is a straight tree.
    pub(crate) fn in_space(
        drawn: &Rules<DAffine3>,
        limit: Option<&Rules<DAffine3>>,
        fork: Option<Fork>,
        detail: Detail,
    ) -> Result<Self> {
        let beam = if drawn.is_reactive() {
            Beam { width: 48, tolerance: 1e-5, has_wood: true }
        } else {
            Beam { width: 256, tolerance: 1e-12, has_wood: true }
        };
        let discs = drawn.discs();
        let ends = |axis: DVec3| -> Result<[f64; 2]> {
            if detail == Detail::Values {
                return Ok([0.0; 2]);
            }
            Ok([
                drawn.farthest(&discs, -axis, beam)?.dot(axis),
                drawn.farthest(&discs, axis, beam)?.dot(axis),
            ])
        };
        let ([min_x, max_x], [min_y, max_y], [min_z, max_z]) =
            (ends(DVec3::X)?, ends(DVec3::Y)?, ends(DVec3::Z)?.map(Some));
        let tip_dimension = limit.and_then(dimension_of_kinds);
        let mut analysis = Self {
            bounds: Extent { min_x, max_x, min_y, max_y, min_z, max_z },
            tip_dimension,
            ..Self::default()
        };
        if let Some(fork) = &fork {
            (analysis.children, analysis.twist) = (Some(fork.children), Some(fork.twist));
            analysis.add_fork(fork, !drawn.has_curves(), detail)?;
        }
        let has_branches =
            |rules: &&Rules<DAffine3>| rules.kinds.iter().all(|kind| kind.is_drawn());
        if let Some(limit) = limit.filter(|limit| !limit.is_reactive()).filter(has_branches) {
            analysis.add_class(limit, fork)?;
        }
        let is_formal = analysis.tip_dimension_is_formal.unwrap_or(true);
        analysis.tip_dimension_is_formal = tip_dimension.map(|_| is_formal);
        Ok(analysis)
    }

    /// Adds how the tips and the branches of `limit` meet, if it is self-similar.
    fn add_class(&mut self, limit: &Rules<DAffine3>, fork: Option<Fork>) -> Result<()> {
        /// Tips count as just touching if their contact ratio is within this of the tree's ratio.
        const SLACK: f64 = 1e-6;
        let Some((mut system, ratio)) = System::of_rules(limit) else { return Ok(()) };
        if let Some(fork) = fork.filter(|_| self.ratio.is_some()) {
            system = System::of_fork(&fork);
        }
        let overfills_space = self.tip_dimension.is_some_and(|dimension| dimension > 3.001);
        let near = ratio - 2.0 * SLACK..=ratio + SLACK;
        let contact = if overfills_space { None } else { system.first_contact_in(near)? };
        // Once tips cross a mirror plane, some branch crosses its own mirror image.
        let is_past_mirror = fork.as_ref().is_some_and(contact::has_mirror)
            && self.ratio.zip(self.contact_ratio).is_some_and(|(own, first)| own > first + SLACK);
        let tips = match &contact {
            _ if overfills_space || is_past_mirror => Class::Overlapping,
            Some(contact) if contact.ratio < ratio - SLACK => Class::Overlapping,
            Some(_) => Class::Contacting,
            None => Class::Avoiding,
        };
        let branches = if is_past_mirror { Class::Overlapping } else { Class::of_branches(limit) };
        self.class = Some(tips.max(branches));
        self.branches_cross = Some(branches == Class::Overlapping);
        self.tip_dimension_is_formal = Some(tips == Class::Overlapping);
        if let Some(contact) = contact.filter(|_| tips == Class::Contacting) {
            self.contact_point_in_space =
                Some(tips::point(limit, &system.tips(&contact)[0])?.into());
            let known = system.names(&contact);
            self.contact_addresses = Some(known.map(|tip| tip.to_string()));
        }
        Ok(())
    }
}
