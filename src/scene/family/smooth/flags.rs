//! The parameters of a generator field. Setting one on a binary tree makes that tree smooth.

use super::{Formula, Smooth};
use crate::error::{Error, Result};
use crate::scene::parameters::{Group, to_text};
use crate::scene::{Family, Parameter, Scene, Tree};
use crate::tree::expression::{Expression, check_parameter_name, number};

const FIELD: Parameter = Parameter {
    value: "EXPR",
    group: Group::Family,
    applies: |s| matches!(s.tree.family, Family::Binary(_) | Family::Smooth(_)),
    ..Parameter::COMMON
};

pub const PARAMETERS: &[Parameter] = &[
    // This comes first, so that the expressions can use its names.
    Parameter {
        name: "let",
        value: "NAME=NUMBER,…",
        help: "Named parameters for the expressions; each gets a slider, and can be swept",
        read: |s| {
            let pairs = smooth(s)?.parameters.iter();
            Some(
                pairs
                    .map(|(name, value)| format!("{name}={}", value.0))
                    .collect::<Vec<_>>()
                    .join(", "),
            )
        },
        write: |s, text| edit(s, |smooth| smooth.define(text)),
        ..FIELD
    },
    Parameter {
        name: "rho",
        help: "A smooth tree's speed, in s, t, x, y, heading and theta [default: 1]",
        read: |s| Some(smooth(s)?.rho.0.clone()),
        write: |s, text| edit(s, |smooth| smooth.checked(text).map(|rho| smooth.rho = rho)),
        ..FIELD
    },
    Parameter {
        name: "kappa",
        help: "Its rate of turning in radians, mirrored on right branches [default: theta]",
        read: |s| Some(smooth(s)?.kappa.0.clone()),
        write: |s, text| edit(s, |smooth| smooth.checked(text).map(|kappa| smooth.kappa = kappa)),
        ..FIELD
    },
    Parameter {
        name: "bend",
        help: "A turning that is not mirrored, such as gravity's -0.5*cos(heading) [default: 0]",
        read: |s| Some(smooth(s)?.bend.0.clone()),
        write: |s, text| edit(s, |smooth| smooth.checked(text).map(|bend| smooth.bend = bend)),
        ..FIELD
    },
    Parameter {
        name: "interval",
        value: "S",
        help: "How far s runs along each smooth branch [default: 1]",
        range: Some(0.1..=6.0),
        read: |s| smooth(s)?.interval().ok().map(to_text),
        write: |s, text| {
            edit(s, |smooth| {
                smooth.interval = text.into();
                Smooth::interval_of(text).map(drop)
            })
        },
        ..FIELD
    },
];

fn smooth(scene: &Scene) -> Option<&Smooth> {
    if let Family::Smooth(smooth) = &scene.tree.family { Some(smooth) } else { None }
}

/// Changes a copy, so that an error changes nothing.
fn edit(scene: &mut Scene, change: impl FnOnce(&mut Smooth) -> Result<()>) -> Result<()> {
    let mut smooth = smooth(scene).cloned().unwrap_or_default();
    change(&mut smooth).map(|()| scene.tree.family = Family::Smooth(smooth))
}

/// Sets one of the numbers that [`Grow::named`](super::Grow::named) lists.
pub fn set_named(tree: &mut Tree, name: &str, value: f64) {
    if let Family::Smooth(smooth) = &mut tree.family {
        smooth.parameters.insert(name.into(), Formula(to_text(value)));
    }
}

impl Smooth {
    /// The names that an expression may use besides the variables.
    pub(super) fn names(&self) -> Vec<&str> {
        ["theta"].into_iter().chain(self.parameters.keys().map(String::as_str)).collect()
    }

    /// The named parameters, checked.
    pub(super) fn values(&self) -> Result<Vec<(String, f64)>> {
        let value = |(name, formula): (&String, &Formula)| {
            check_parameter_name(name)?;
            if Parameter::find(name).is_some() {
                return Err(Error::invalid(format!(
                    "`{name}` cannot name a parameter, because every scene has one of that name"
                )));
            }
            let value = number(&formula.0).map_err(|e| Error::invalid(format!("{name}: {e}")))?;
            Ok((name.clone(), value))
        };
        self.parameters.iter().map(value).collect()
    }

    fn checked(&self, text: &str) -> Result<Formula> {
        Expression::parse(text, &self.names()).map(|_| text.into())
    }

    /// Sets the parameters in a text such as `a=1, b=min(2, pi)`. Of the others, those that some
    /// expression mentions stay.
    fn define(&mut self, text: &str) -> Result<()> {
        let own = self.children.iter().flat_map(|child| {
            [
                &child.sign,
                &child.ratio,
                &child.at,
                &child.share,
                &child.rho,
                &child.kappa,
                &child.bend,
            ]
        });
        let words: Vec<&str> = (own.flatten().chain([&self.rho, &self.kappa, &self.bend]))
            .flat_map(|formula| formula.0.split(|c: char| !c.is_alphanumeric() && c != '_'))
            .collect();
        self.parameters.retain(|name, _| words.contains(&name.as_str()));

        let mut brackets = 0;
        let separates = |c| {
            brackets += i32::from(c == '(') - i32::from(c == ')');
            brackets == 0 && matches!(c, ',' | ';')
        };
        for pair in text.split(separates).map(str::trim).filter(|pair| !pair.is_empty()) {
            let (name, value) = pair.split_once('=').ok_or_else(|| {
                Error::invalid(format!("expected NAME=NUMBER, such as gravity=0.3, not `{pair}`"))
            })?;
            self.parameters.insert(name.trim().into(), value.trim().into());
        }
        self.values().map(drop)
    }
}
