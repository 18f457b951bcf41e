//! The parameters that shape a tree.

use super::{Parameter, Setting, number_in, to_text};
use crate::error::{Error, Result};
use crate::families::fork::MAX_CHILDREN;
use crate::scene::{Depth, Ratio, Scene};
use crate::tree::expression::degrees;
use crate::tree::rules::MAX_DEPTH;

const BY_ANGLE: Parameter = Parameter { by_angle: true, ..Parameter::COMMON };
const ANGLE: Parameter = Parameter { value: "ANGLE", range: Some(0.0..=180.0), ..BY_ANGLE };
const RATIO: Parameter =
    Parameter { value: "R|contact|branch-contact|auto", range: Some(0.3..=0.99), ..BY_ANGLE };

pub const SETTINGS: &[Setting<Scene>] = &[
    Setting {
        parameter: Parameter {
            name: "theta",
            help: "How far each child turns, in degrees; 1.05rad and pi/3 work too",
            ..ANGLE
        },
        read: |s| shared(&s.tree.branching.theta).copied().map(to_text),
        write: |s, text| degrees(text).map(|theta| s.tree.branching.theta = [theta; 2]),
    },
    Setting {
        parameter: Parameter { name: "theta-left", help: "How far the left child turns", ..ANGLE },
        read: |s| own(&s.tree.branching.theta, 0).copied().map(to_text),
        write: |s, text| degrees(text).map(|theta| s.tree.branching.theta[0] = theta),
    },
    Setting {
        parameter: Parameter {
            name: "theta-right",
            help: "How far the right child turns",
            ..ANGLE
        },
        read: |s| own(&s.tree.branching.theta, 1).copied().map(to_text),
        write: |s, text| degrees(text).map(|theta| s.tree.branching.theta[1] = theta),
    },
    Setting {
        parameter: Parameter {
            name: "ratio",
            help: "A child's length over its parent's; at `contact` tips first touch, at `branch-contact` any two parts do, and `auto` is `contact` or, in space, an estimate",
            ..RATIO
        },
        read: |s| shared(&s.tree.branching.ratio).map(ratio_text),
        write: |s, text| ratio(text).map(|ratio| s.tree.branching.ratio = [ratio.clone(), ratio]),
    },
    Setting {
        parameter: Parameter { name: "ratio-left", help: "The left child's ratio", ..RATIO },
        read: |s| own(&s.tree.branching.ratio, 0).map(ratio_text),
        write: |s, text| ratio(text).map(|ratio| s.tree.branching.ratio[0] = ratio),
    },
    Setting {
        parameter: Parameter { name: "ratio-right", help: "The right child's ratio", ..RATIO },
        read: |s| own(&s.tree.branching.ratio, 1).map(ratio_text),
        write: |s, text| ratio(text).map(|ratio| s.tree.branching.ratio[1] = ratio),
    },
    Setting {
        parameter: Parameter {
            name: "children",
            value: "N",
            help: "The children of each branch; more than 2 stand around it, in space",
            range: Some(2.0..=MAX_CHILDREN as f64),
            ..BY_ANGLE
        },
        read: |s| Some(s.tree.branching.children.to_string()),
        write: |s, text| match number_in(text, 2.0..=MAX_CHILDREN as f64)? {
            count if count.fract() == 0.0 => {
                s.tree.branching.children = count as usize;
                Ok(())
            }
            count => Err(Error::invalid(format!("must be a whole number, not {count}"))),
        },
    },
    Setting {
        parameter: Parameter {
            name: "twist",
            help: "How far each child rolls after its turn, which lifts the tree into space",
            ..ANGLE
        },
        read: |s| Some(to_text(s.tree.branching.twist)),
        write: |s, text| degrees(text).map(|twist| s.tree.branching.twist = twist),
    },
    Setting {
        parameter: Parameter {
            name: "shift",
            value: "FRACTION",
            help: "How far along its parent the right child starts",
            range: Some(0.0..=1.0),
            ..BY_ANGLE
        },
        read: |s| Some(to_text(s.tree.branching.shift)),
        write: |s, text| number_in(text, 0.0..=1.0).map(|shift| s.tree.branching.shift = shift),
    },
    Setting {
        parameter: Parameter {
            name: "trunk",
            value: "LENGTH",
            help: "The trunk's length, in world units",
            range: Some(0.1..=4.0),
            ..BY_ANGLE
        },
        read: |s| Some(to_text(s.tree.branching.trunk)),
        write: |s, text| number_in(text, 1e-12..=1e12).map(|trunk| s.tree.branching.trunk = trunk),
    },
    Setting {
        parameter: Parameter {
            name: "depth",
            value: "N|inf",
            help: "Branchings, or an L-system's rewrites; infinite where the tree has a limit",
            range: Some(0.0..=24.0),
            ..Parameter::COMMON
        },
        read: |s| match s.tree.branching.depth {
            Depth::Auto => None,
            Depth::Infinite => Some("inf".into()),
            Depth::Finite(depth) => Some(to_text(depth)),
        },
        write: write_depth,
    },
    Setting {
        parameter: Parameter {
            name: "alpha",
            help: "The diameter law's exponent: 1 keeps the width, 2 is Leonardo's, 3 is Murray's",
            range: Some(1.0..=4.0),
            ..Parameter::COMMON
        },
        read: |s| Some(to_text(s.tree.branching.alpha)),
        write: |s, text| number_in(text, 0.01..=1000.0).map(|alpha| s.tree.branching.alpha = alpha),
    },
    Setting {
        parameter: Parameter {
            name: "smooth",
            value: "BLEND",
            help: "Draw smooth curves through the same nodes; --smooth=0.5 goes half way",
            range: Some(0.0..=1.0),
            bare: Some("1"),
            ..Parameter::COMMON
        },
        read: |s| Some(to_text(s.tree.branching.smooth)),
        write: |s, text| {
            let blend = text.parse::<bool>().map(f64::from).or_else(|_| number_in(text, 0.0..=1.0));
            blend.map(|blend| s.tree.branching.smooth = blend)
        },
    },
];

/// The value of both sides, if they agree.
fn shared<T: PartialEq>(sides: &[T; 2]) -> Option<&T> {
    (sides[0] == sides[1]).then_some(&sides[0])
}

/// The value of one side, if they differ.
fn own<T: PartialEq>(sides: &[T; 2], side: usize) -> Option<&T> {
    (sides[0] != sides[1]).then_some(&sides[side])
}

fn ratio(text: &str) -> Result<Ratio> {
    if text.eq_ignore_ascii_case("contact") {
        return Ok(Ratio::Contact);
    } else if text.eq_ignore_ascii_case("branch-contact") {
        return Ok(Ratio::BranchContact);
    } else if text.eq_ignore_ascii_case("auto") {
        return Ok(Ratio::Auto);
    }
    Ok(Ratio::Given { value: number_in(text, 0.0..=1000.0)?, text: text.into() })
}

fn ratio_text(ratio: &Ratio) -> String {
    match ratio {
        Ratio::Auto => "auto".into(),
        Ratio::Contact => "contact".into(),
        Ratio::BranchContact => "branch-contact".into(),
        Ratio::Given { text, .. } => text.clone(),
    }
}

fn write_depth(scene: &mut Scene, text: &str) -> Result<()> {
    scene.tree.branching.depth = match text.to_lowercase().as_str() {
        "auto" => Depth::Auto,
        "inf" | "infinite" | "infinity" | "∞" => Depth::Infinite,
        _ => Depth::Finite(number_in(text, 0.0..=MAX_DEPTH.into())?),
    };
    Ok(())
}
