//! The numbers that describe a tree in space.

use glam::{DAffine3, DVec3};

use super::{Analysis, Class, Extent, dimension_of_kinds};
use crate::error::Result;
use crate::families::Fork;
use crate::theory::contact;
use crate::tree::Rules;
use crate::tree::farthest::Beam;

impl Analysis {
    /// Analyses the tree `drawn`, which is `limit` or a part of it, if it has a limit. `fork` made it,
    /// if it is a straight tree.
    pub(crate) fn in_space(
        drawn: &Rules<DAffine3>,
        limit: Option<&Rules<DAffine3>>,
        fork: Option<Fork>,
    ) -> Result<Self> {
        let beam = match drawn.is_reactive() {
            true => Beam { width: 48, tolerance: 1e-5, has_wood: true },
            false => Beam { width: 256, tolerance: 1e-12, has_wood: true },
        };
        let discs = drawn.discs();
        let ends = |axis: DVec3| -> Result<[f64; 2]> {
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
        if let Some(fork @ Fork { binary, children, twist }) = fork {
            [analysis.theta_left, analysis.theta_right] = binary.theta.map(Some);
            [analysis.ratio_left, analysis.ratio_right] = binary.ratio.map(Some);
            analysis.ratio = (binary.ratio[0] == binary.ratio[1]).then_some(binary.ratio[0]);
            (analysis.children, analysis.twist) = (Some(children), Some(twist));
            let (ratio, is_exact) = contact::ratio_in_space(&fork)?;
            analysis.contact_ratio = is_exact.then_some(ratio);
            let is_line = binary.theta[0] % 180.0 == 0.0;
            analysis.class = analysis.ratio.zip(analysis.contact_ratio).map(|(own, contact)| {
                match own - contact {
                    excess if excess > 1e-6 || is_line => Class::Overlapping,
                    excess if excess < -1e-6 => Class::Avoiding,
                    _ => Class::Contacting,
                }
            });
        }
        let is_apart = analysis.class.is_some_and(|class| class != Class::Overlapping);
        analysis.tip_dimension_is_formal = tip_dimension.map(|_| !is_apart);
        Ok(analysis)
    }
}
