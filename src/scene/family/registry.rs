//! The list of families. All that goes over them is made from it.

use std::collections::HashSet;
use std::sync::LazyLock;

use glam::DAffine3;
use serde::{Deserialize, Serialize};

use super::grow::{Grow, Registered, Settings};
use super::{binary, custom, ifs, listed, lsystem, smooth, window};
use crate::error::Result;
use crate::scene::parameters::{Parameter, Setting};
use crate::tree::Rules;

/// Each line is a variant, its type, and the name of its table in a scene file, or `skip`.
macro_rules! families {
    ($($name:ident($type:ty) $(in $table:literal)? $(: $skip:ident)?,)*) => {
        /// A family with its own data.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        pub enum Family {
            $($(#[serde(rename = $table)])? $(#[serde($skip)])? $name($type),)*
        }

        $(impl Registered for $type {})*

        impl Family {
            /// The names of the families' tables in a scene file.
            pub fn tables() -> impl Iterator<Item = &'static str> {
                [$($($table,)?)*].into_iter()
            }

            /// Every family's parameters, with those that two families share given twice.
            fn listed() -> impl Iterator<Item = &'static Parameter> {
                std::iter::empty()$(.chain(<$type>::SETTINGS.iter().map(|s| &s.parameter)))*
            }

            pub fn get(&self) -> &dyn Grow {
                match self { $(Self::$name(own) => own,)* }
            }

            pub fn get_mut(&mut self) -> &mut dyn Grow {
                match self { $(Self::$name(own) => own,)* }
            }

            /// Whether it has parameters of its own.
            pub fn has_settings(&self) -> bool {
                match self { $(Self::$name(_) => !<$type>::SETTINGS.is_empty(),)* }
            }

            /// The value of one of its own parameters.
            pub fn read(&self, name: &str) -> Option<String> {
                match self { $(Self::$name(own) => (find::<$type>(name)?.read)(own),)* }
            }

            /// Whether [`Family::with`] can set `name`.
            pub fn accepts(&self, name: &str) -> bool {
                $(find::<$type>(name).is_some() && match self {
                    Self::$name(_) => true,
                    _ => self.is_plain() && <$type>::start(name).is_some(),
                })||*
            }

            /// This family with a parameter set, or the family that the parameter turns it into.
            pub fn with(&self, name: &str, text: &str) -> Option<Result<Self>> {
                $(if let Some(setting) = find::<$type>(name) {
                    let own = match self {
                        Self::$name(own) => Some(own.clone()),
                        _ => <$type>::start(name).filter(|_| self.is_plain()),
                    };
                    if let Some(mut own) = own {
                        return Some((setting.write)(&mut own, text).map(|()| Self::$name(own)));
                    }
                })*
                None
            }
        }
    };
}

// Flags are applied in this order, so rules have made a tree an L-system before `let` can make it smooth.
families! {
    Binary(binary::Binary): skip,
    Lsystem(lsystem::Lsystem) in "lsystem",
    Smooth(smooth::Smooth) in "generator",
    Ifs(ifs::Ifs) in "ifs",
    Listed(listed::Listed) in "explicit",
    Window(window::Window) in "window",
    Custom(custom::Custom): skip,
}

fn find<T: Settings>(name: &str) -> Option<&'static Setting<T>> {
    T::SETTINGS.iter().find(|setting| setting.parameter.name == name)
}

impl Default for Family {
    fn default() -> Self {
        Self::Binary(binary::Binary)
    }
}

impl Family {
    /// Every family's parameters. One that two families share stands where it first does.
    pub fn parameters() -> impl Iterator<Item = &'static Parameter> {
        static ONCE_EACH: LazyLock<Vec<&Parameter>> = LazyLock::new(|| {
            let mut seen = HashSet::new();
            Family::listed().filter(|parameter| seen.insert(parameter.name)).collect()
        });
        ONCE_EACH.iter().copied()
    }

    /// A rule table that a program made for itself.
    pub fn of_rules(rules: Rules) -> Result<Self> {
        rules.validate().map(|()| Self::Custom(custom::Custom::Planar(rules.into())))
    }

    /// The same in space, where planar curves may be used too.
    pub fn of_rules_in_space(rules: &Rules<DAffine3>) -> Result<Self> {
        rules.validate().map(|()| Self::Custom(custom::Custom::InSpace(rules.lifted().into())))
    }

    /// Its part of a scene file.
    pub fn to_table(&self) -> std::result::Result<toml::Table, toml::ser::Error> {
        if self.is_plain() { Ok(toml::Table::new()) } else { toml::Table::try_from(self) }
    }

    /// Whether it is the binary tree, which a scene has until it is told otherwise.
    fn is_plain(&self) -> bool {
        matches!(self, Self::Binary(_))
    }
}
