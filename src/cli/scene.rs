//! The arguments that define a scene. The flags are made from the table of parameters.

use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Command};

use crate::export::animation::Track;
use crate::formats::open;
use crate::scene::parameters::{Group, parameters};
use crate::scene::{Parameter, Scene};
use crate::{Error, Result};

/// The flag for numbers that a scene names itself.
const SET: &str = "set";

// A preset or file, and the flags that override it. A doc comment here would become help text.
#[derive(clap::Args)]
pub struct SceneArgs {
    /// A preset's name, a .toml scene, a PNG that ramula wrote, an L-system as text, a .l, .ifs, .csv or .swc file,
    /// or an .svg outline [default: a binary tree]
    #[arg(value_name = "SCENE")]
    pub source: Option<PathBuf>,
    /// Which entry of a .l or .ifs file, or shape or group of an .svg; see `ramula list FILE`
    #[arg(long, value_name = "NAME", requires = "source", aliases = ["id", "outline"])]
    pub entry: Option<String>,
    #[command(flatten)]
    flags: SceneFlags,
}

impl SceneArgs {
    /// Whether a flag sets the parameter called `name`.
    pub fn sets(&self, name: &str) -> bool {
        self.flags.0.iter().any(|(given, _)| Track::spelling(given) == name)
    }

    /// The first argument that is given, other than the flags in `names`.
    pub fn other_than(&self, names: &[&str]) -> Option<String> {
        let flag = self.flags.0.iter().find(|(given, _)| !names.contains(&given.as_str()));
        let source = self.source.as_ref().map(|source| source.display().to_string());
        source.or(flag.map(|(name, _)| format!("--{name}")))
    }

    pub fn load(&self) -> Result<Scene> {
        match &self.source {
            Some(source) => {
                let opened = open::with_notes(source, self.entry.as_deref())?;
                opened.notes.iter().for_each(|note| super::tell(format_args!("note: {note}")));
                self.flags.apply(opened.scene)
            }
            None => self.flags.load(),
        }
    }
}

/// The parameters that the command line sets, with their text, in the table's order.
pub struct SceneFlags(Vec<(String, String)>);

impl SceneFlags {
    /// The default scene with these flags.
    pub fn load(&self) -> Result<Scene> {
        self.apply(Scene::default())
    }

    fn apply(&self, mut scene: Scene) -> Result<Scene> {
        for (name, text) in &self.0 {
            match name.as_str() {
                "palette" => scene.set(name, &open::palette(text)?)?,
                _ => scene.set(name, text)?,
            }
        }
        Ok(scene)
    }
}

impl clap::Args for SceneFlags {
    fn augment_args(command: Command) -> Command {
        let mut table: Vec<_> = parameters().collect();
        table.sort_by_key(|parameter| parameter.group as u8);
        let set = (Arg::new(SET).long(SET).value_name("NAME=VALUE"))
            .help("Set any parameter, or a number that the scene's expressions name")
            .help_heading(heading(Group::Family))
            .value_parser(assignment)
            .action(ArgAction::Append);
        command.args(table.into_iter().map(flag)).arg(set)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for SceneFlags {
    fn from_arg_matches(matches: &ArgMatches) -> clap::error::Result<Self> {
        let given = |parameter: &Parameter| {
            let texts: Vec<&str> =
                matches.get_many::<String>(parameter.name)?.map(String::as_str).collect();
            Some((parameter.name.to_owned(), texts.join(parameter.joint.unwrap_or_default())))
        };
        let named = matches.get_many::<(String, String)>(SET).into_iter().flatten().cloned();
        Ok(Self(parameters().filter_map(given).chain(named).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> clap::error::Result<()> {
        Self::from_arg_matches(matches).map(|later| self.0.extend(later.0))
    }
}

fn flag(parameter: &Parameter) -> Arg {
    let default = Scene::default().get(parameter.name).filter(|_| parameter.bare.is_none());
    let default = default.map_or(String::new(), |text| format!(" [default: {text}]"));
    let flag = (Arg::new(parameter.name).long(parameter.name).value_name(parameter.value))
        .help(format!("{}{default}", parameter.help))
        .help_heading(heading(parameter.group));
    let flag = if parameter.name == "color-by" { flag.visible_alias("colour-by") } else { flag };
    let flag = if parameter.joint.is_some() { flag.action(ArgAction::Append) } else { flag };
    match parameter.bare {
        // Without the `=`, `--smooth fern` would take the scene for its value.
        Some(bare) => flag.num_args(0..=1).require_equals(true).default_missing_value(bare),
        None if ["axiom", "rules", "ignore"].contains(&parameter.name) => {
            flag.allow_hyphen_values(true).value_parser(symbols)
        }
        None => flag.allow_hyphen_values(true).value_parser(signed),
    }
}

fn heading(group: Group) -> &'static str {
    match group {
        Group::Tree => "Tree",
        Group::Family => "Other families",
        Group::Camera => "Camera",
        Group::Look => "Look",
    }
}

/// A value that may start with a minus sign, as `-pi/3` does, but is not the next flag.
pub fn signed(text: &str) -> Result<String> {
    if text.starts_with("--") || text == "-o" {
        return Err(Error::invalid("the value is missing"));
    }
    Ok(text.into())
}

/// An L-system's symbols, which may start with two turns, as `--F` does, but are not the next flag.
fn symbols(text: &str) -> Result<String> {
    let name = text.strip_prefix("--").and_then(|rest| rest.split('=').next()).unwrap_or_default();
    let is_word = name.chars().all(|c| c.is_ascii_lowercase() || c == '-');
    let is_flag = is_word && name.contains(['a', 'e', 'i', 'o', 'u']) && name.len() > 1;
    if is_flag || text == "-o" { signed(text) } else { Ok(text.into()) }
}

fn assignment(text: &str) -> Result<(String, String)> {
    let (name, value) =
        text.split_once('=').ok_or_else(|| Error::invalid("expected NAME=VALUE"))?;
    Ok((name.trim().into(), value.into()))
}
