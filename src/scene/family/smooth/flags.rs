//! The parameters of a generator field. Setting one on a binary tree makes that tree smooth.

use super::{Formula, Smooth, Tropism};
use crate::error::{Error, Result};
use crate::scene::Parameter;
use crate::scene::family::grow::{LET, Settings, TROPISM};
use crate::scene::parameters::{Setting, to_text};
use crate::tree::expression::{Expression, check_parameter_name, number, split_list};

const FIELD: Parameter = Parameter { value: "EXPR", ..Parameter::FAMILY };

impl Settings for Smooth {
    const SETTINGS: &'static [Setting<Self>] = &[
        // This comes first, so that the expressions can use its names.
        Setting {
            parameter: LET,
            read: |s| {
                let pairs = s.parameters.iter();
                Some(
                    pairs
                        .map(|(name, value)| format!("{name}={}", value.0))
                        .collect::<Vec<_>>()
                        .join(", "),
                )
            },
            write: |s, text| s.define(text),
        },
        Setting {
            parameter: Parameter {
                name: "rho",
                help: "A smooth tree's speed, in s, t, x, y, heading and theta [default: 1]",
                ..FIELD
            },
            read: |s| Some(s.rho.0.clone()),
            write: |s, text| s.checked(text).map(|rho| s.rho = rho),
        },
        Setting {
            parameter: Parameter {
                name: "kappa",
                help: "Its rate of turning in radians, mirrored on right branches [default: theta]",
                ..FIELD
            },
            read: |s| Some(s.kappa.0.clone()),
            write: |s, text| s.checked(text).map(|kappa| s.kappa = kappa),
        },
        Setting {
            parameter: Parameter {
                name: "bend",
                help: "A turning that is not mirrored, such as gravity's -0.5*cos(heading) [default: 0]",
                ..FIELD
            },
            read: |s| Some(s.bend.0.clone()),
            write: |s, text| s.checked(text).map(|bend| s.bend = bend),
        },
        Setting {
            parameter: Parameter {
                name: "torsion",
                help: "Its rate of rolling in radians, which winds it through space [default: 0]",
                ..FIELD
            },
            read: |s| Some(s.torsion.as_ref().map_or("0", |torsion| &torsion.0).into()),
            write: |s, text| s.checked(text).map(|f| s.torsion = Some(f).filter(|_| text != "0")),
        },
        Setting {
            parameter: TROPISM,
            read: |s| {
                let parts = s.tropism.as_ref().map_or(Ok(["0"; 3]), Tropism::parts);
                Some(parts.ok()?.join(","))
            },
            write: |s, text| {
                let tropism = Tropism::Text(text.into());
                let parts = tropism.parts()?;
                parts.iter().try_for_each(|part| s.checked(part).map(drop))?;
                s.tropism = (parts != ["0"; 3]).then_some(tropism);
                Ok(())
            },
        },
        Setting {
            parameter: Parameter {
                name: "interval",
                value: "S",
                help: "How far s runs along each smooth branch [default: 1]",
                range: Some(0.1..=6.0),
                ..FIELD
            },
            read: |s| s.interval().ok().map(to_text),
            write: |s, text| Smooth::interval_of(text).map(|_| s.interval = text.into()),
        },
    ];

    fn start(_name: &str) -> Option<Self> {
        Some(Self::default())
    }
}

impl Smooth {
    /// The names of the numbers that an expression may use. Of two alike, the first counts.
    pub(super) fn names(&self) -> Vec<&str> {
        let own = self.parameters.keys().map(String::as_str);
        ["theta"].into_iter().chain(own).chain(["sigma"]).collect()
    }

    /// Parses an expression with this tree's names.
    pub(super) fn expression(&self, text: &str) -> Result<Expression> {
        let state: Vec<&str> = self.state.keys().map(String::as_str).collect();
        Expression::with_state(text, &self.names(), &state)
    }

    /// The named parameters, checked.
    pub(super) fn values(&self) -> Result<Vec<(String, f64)>> {
        let value = |(name, formula): (&String, &Formula)| {
            check_parameter_name(name)?;
            let value = number(&formula.0).map_err(|e| Error::invalid(format!("{name}: {e}")))?;
            Ok((name.clone(), value))
        };
        self.parameters.iter().map(value).collect()
    }

    fn checked(&self, text: &str) -> Result<Formula> {
        self.expression(text).map(|_| text.into())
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
                &child.torsion,
                &child.roll,
            ]
        });
        let state = self.state.values().flat_map(|variable| [&variable.start, &variable.rate]);
        let shared = [&self.rho, &self.kappa, &self.bend].into_iter().chain(&self.torsion);
        let tropism = self.tropism.iter().flat_map(Tropism::parts).flatten();
        let texts = own.flatten().chain(shared).chain(state).map(|formula| formula.0.as_str());
        let words: Vec<&str> = (texts.chain(tropism))
            .flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'))
            .collect();
        self.parameters.retain(|name, _| words.contains(&name.as_str()));

        for pair in split_list(text).filter(|pair| !pair.is_empty()) {
            let (name, value) = pair.split_once('=').ok_or_else(|| {
                Error::invalid(format!("expected NAME=NUMBER, such as gravity=0.3, not `{pair}`"))
            })?;
            self.parameters.insert(name.trim().into(), value.trim().into());
        }
        self.values().map(drop)
    }
}
