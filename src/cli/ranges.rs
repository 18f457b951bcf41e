//! The flags that run a number through a range: in a sweep, a table or a map.

use super::scene::{SceneArgs, signed};
use crate::export::animation::Track;
use crate::export::table::{Grid, Steps};
use crate::scene::parameters::Group;
use crate::scene::{Parameter, Scene};
use crate::{Error, Result};

/// Every second degree from 0° to 180°.
const USUAL_STEPS: u32 = 91;

#[derive(clap::Args)]
pub struct Ranges {
    /// A number of the tree to run through a range; give it twice for a grid
    #[arg(long, value_name = "NAME")]
    param: Vec<String>,
    /// The first value of each --param, in order [default: the start of its useful range]
    #[arg(long, value_name = "A", allow_hyphen_values = true, value_parser = signed)]
    from: Vec<String>,
    /// The last value of each [default: the end of that range]
    #[arg(long, value_name = "B", allow_hyphen_values = true, value_parser = signed)]
    to: Vec<String>,
}

impl Ranges {
    pub fn is_given(&self) -> bool {
        [&self.param, &self.from, &self.to].iter().any(|given| !given.is_empty())
    }

    /// What the flags sweep in `scene`, which `args` made. A zoom gives it a centre.
    pub fn tracks(&self, args: &SceneArgs, scene: &mut Scene) -> Result<Vec<Track>> {
        let mut names: Vec<&str> = self.param.iter().map(|name| Track::spelling(name)).collect();
        if names.is_empty() {
            names.push("theta");
        }
        if names.len() > 1
            && [&self.from, &self.to].iter().any(|ends| ![0, names.len()].contains(&ends.len()))
        {
            return Err(Error::invalid(
                "give --from and --to once for each --param, or not at all",
            ));
        }
        let track = |(index, &name): (usize, &&str)| {
            if names[..index].contains(&name) {
                return Err(Error::invalid(format!("--param names {name} twice")));
            }
            let ends = [&self.from, &self.to]
                .map(|ends| if names.len() == 1 { ends.last() } else { ends.get(index) });
            let track = Track::new(scene, name, ends.map(|end| end.map(String::as_str)))?;
            // A depth or a view that is given is one of the default ends.
            if args.sets(name) && !["depth", "view-height", "zoom"].contains(&name) {
                super::warn(format_args!("{name} is swept, so only --from and --to set it"));
            }
            if let Track::Height { is_cut_short: true, .. } = track {
                super::tell(
                    "note: the zoom ends at the last twig that can be seen; give --center to go on",
                );
            }
            if scene.ignores(name) {
                super::warn(format_args!("{name} changes nothing in this tree"));
            }
            Ok(track)
        };
        names.iter().enumerate().map(track).collect()
    }
}

#[derive(clap::Args)]
pub struct GridArgs {
    #[command(flatten)]
    ranges: Ranges,
    /// How many values each --param takes, both ends included; once for all, or once for each [default: 91]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    steps: Vec<u32>,
}

impl GridArgs {
    pub fn is_given(&self) -> bool {
        self.ranges.is_given() || !self.steps.is_empty()
    }

    /// The trees that the flags make of the scene of `args`.
    pub fn grid(&self, args: &SceneArgs) -> Result<Grid> {
        let mut scene = args.load()?;
        let tracks = self.ranges.tracks(args, &mut scene)?;
        if ![0, 1, tracks.len()].contains(&self.steps.len()) {
            return Err(Error::invalid("give --steps once, or once for each --param"));
        }
        let is_of_picture = |name: &str| {
            let group = Parameter::find(name).map(|parameter| parameter.group);
            matches!(group, Some(Group::Camera | Group::Look)) && scene.named(name).is_none()
        };
        let steps = |(index, track): (usize, Track)| match track {
            Track::Number { name, ends } if !is_of_picture(&name) => {
                let count = *self.steps.get(index).or(self.steps.first()).unwrap_or(&USUAL_STEPS);
                Ok(Steps { name, ends, count: count as usize })
            }
            _ => Err(Error::invalid("--param must be a number of the tree, not of its picture")),
        };
        Grid::new(&scene, tracks.into_iter().enumerate().map(steps).collect::<Result<_>>()?)
    }
}
