//! The ratio of a smooth tree that leaves it to be found.

use glam::DAffine3;

use crate::error::Result;
use crate::families::smooth::{self, Event, Schedule};
use crate::families::{Binary, Fork};
use crate::theory::contact::{self, System};
use crate::tree::expression::Variable;
use crate::tree::generator::{Field, Inherits, Pose, SpacePose, turn_in_degrees};

/// The ratio at which the tips just touch, or an estimate with a note that says so. Only `is_exact`
/// has it searched for where the tree is not like a binary one.
pub fn found_ratio(smooth: &smooth::Smooth, is_exact: bool) -> Result<(f64, Option<String>)> {
    if is_like_binary(smooth) {
        let turns = turns(smooth)?;
        let ratio = contact::ratio_for([turns[0], -turns[1]], 1.0)?;
        return Ok((ratio / smooth.growth().unwrap_or(1.0), None));
    } else if let Some(growth) = repeats(smooth).filter(|_| is_exact) {
        let mut trial = smooth.clone();
        trial.events.iter_mut().for_each(|event| event.ratio = 0.5 / growth);
        if let Some((system, _)) = System::of_rules(&trial.rules::<DAffine3>(None)?) {
            return Ok((system.first_contact()?.ratio / growth, None));
        }
    }
    let ratio = if needs_space(smooth) { estimate_in_space(smooth)? } else { estimate(smooth)? };
    let note = match repeats(smooth).filter(|_| !is_exact) {
        Some(_) => format!("the ratio is an estimate: {ratio:.4}; `contact` is the true one"),
        None => format!(
            "only a self-similar tree that forks at the ends of its branches has a contact ratio; using {ratio:.4}"
        ),
    };
    Ok((ratio, Some(note)))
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
