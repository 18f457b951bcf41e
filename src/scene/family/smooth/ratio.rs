//! The ratio of a smooth tree that leaves it to be found.

use glam::DAffine3;

use crate::error::{Error, Result};
use crate::families::smooth::{self, Event, Schedule};
use crate::families::{Binary, Fork};
use crate::scene::Ratio;
use crate::theory::contact::{self, System};
use crate::tree::expression::Variable;
use crate::tree::generator::{Field, Inherits, Pose, SpacePose, turn_in_degrees};

/// The ratio at which the tips of equal children just touch, if the tree is like a binary one. Otherwise it
/// is an estimate of that.
pub fn auto_ratio(smooth: &smooth::Smooth) -> Result<f64> {
    if is_like_binary(smooth) {
        let turns = turns(smooth)?;
        return Ok(contact::ratio_for([turns[0], -turns[1]], 1.0)? / smooth.growth().unwrap_or(1.0));
    }
    if needs_space(smooth) { estimate_in_space(smooth) } else { estimate(smooth) }
}

/// The ratio at which the tips just touch, for the children that ask for `contact` in `ratios`.
pub fn contact_ratio(smooth: &smooth::Smooth, ratios: &[Ratio]) -> Result<f64> {
    let refused =
        |why: &str| Error::invalid(format!("{why}; give a number, or `auto` for an estimate"));
    let growth = repeats(smooth).ok_or_else(|| {
        refused(
            "only a self-similar tree that forks at the ends of its branches has a contact ratio",
        )
    })?;
    let given = ratios.iter().position(|ratio| !ratio.is_found());
    match (given, is_like_binary(smooth)) {
        (None, true) => auto_ratio(smooth),
        (Some(side), true) => {
            let turns = turns(smooth)?;
            let binary = Binary {
                theta: [turns[0], -turns[1]],
                ..Binary::symmetric(0.0, smooth.events[side].ratio * growth)
            };
            Ok(contact::ratio_beside(&Fork::planar(binary), side)? / growth)
        }
        (None, false) => {
            let mut trial = smooth.clone();
            trial.events.iter_mut().for_each(|event| event.ratio = 0.5 / growth);
            let (system, _) = System::of_rules(&trial.rules::<DAffine3>(None)?)
                .ok_or_else(|| refused("this tree's tips are not copies of the whole"))?;
            Ok(system.first_contact()?.ratio / growth)
        }
        (Some(_), false) => Err(refused("in this tree `contact` must be the ratio of every child")),
    }
}

/// The growth from level to level, if the tree is self-similar and forks at the ends of its branches.
fn repeats(smooth: &smooth::Smooth) -> Option<f64> {
    let is_plain = |event: &Event| event.at == 1.0 && event.schedule == Schedule::ALWAYS;
    smooth.growth().filter(|_| smooth.events.len() > 1 && smooth.events.iter().all(is_plain))
}

/// Whether it has the tips of the straight binary tree with the same turns.
pub fn is_like_binary(smooth: &smooth::Smooth) -> bool {
    !needs_space(smooth) && smooth.events.len() == 2 && repeats(smooth).is_some()
}

/// How far each first child of a planar tree turns to the left, in degrees.
fn turns(smooth: &smooth::Smooth) -> Result<Vec<f64>> {
    let pose = Pose::trunk(smooth.trunk);
    let turn = |index| Ok(turn_in_degrees(&smooth.equation(index, 0).resolve(&pose)?, 1.0));
    (1..smooth.fields.len()).map(turn).collect()
}

/// An estimate in the plane: the ratio for the spread of the first fork, lowered for more children.
fn estimate(smooth: &smooth::Smooth) -> Result<f64> {
    let turns = turns(smooth)?;
    let growth = first_growth(smooth, &Pose::trunk(smooth.trunk))?;
    let spread = turns.iter().copied().fold(f64::MIN, f64::max)
        - turns.iter().copied().fold(f64::MAX, f64::min);
    let crowding = (2.0 / turns.len().max(2) as f64).sqrt();
    Ok(contact::ratio_for([0.5 * spread; 2], 1.0)? * crowding / growth)
}

/// The factor by which the trunk's speed grows in one level.
fn first_growth(smooth: &smooth::Smooth, pose: &impl Inherits) -> Result<f64> {
    let speed = |depth| pose.speed(&smooth.equation(0, depth), 0.0, None);
    Ok(speed(1)? / speed(0)?)
}

/// An estimate for a tree in space: the contact ratio of the straight one that has its children,
/// its twist and its first turns.
fn estimate_in_space(smooth: &smooth::Smooth) -> Result<f64> {
    let pose = SpacePose::start(&smooth.fields[0], smooth.trunk);
    let turn = |index| {
        let curve = smooth.equation(index, 0).resolve(&pose)?;
        Ok(curve.at(1.0).velocity.angle_between(glam::DVec3::Y).to_degrees())
    };
    let turns = (1..smooth.fields.len()).map(turn).collect::<Result<Vec<f64>>>()?;
    let binary = Binary::symmetric(turns.iter().sum::<f64>() / turns.len() as f64, 0.5);
    let fork = Fork { binary, children: turns.len().max(2), twist: smooth.twist };
    Ok(contact::auto_ratio(&fork)? / first_growth(smooth, &pose)?)
}

pub fn rolls(smooth: &smooth::Smooth) -> bool {
    smooth.twist != 0.0 || smooth.events.iter().any(|event| event.roll != 0.0)
}

/// Whether the tree has anything that only the integrator in space knows.
pub fn needs_space(smooth: &smooth::Smooth) -> bool {
    let is_spatial = |variable| Variable::SPATIAL.contains(&variable);
    let asks =
        |field: &Field| field.spatial.is_some() || field.expressions().any(|e| e.uses(is_spatial));
    rolls(smooth) || smooth.fields.iter().any(asks)
}
