//! What the scene files of earlier formats meant, where a later release would read them otherwise.

use super::parameters::to_text;
use super::{Branching, Family, Ratio, Scene};
use crate::error::Result;

/// A value that a parameter takes in a file of an earlier format.
struct Meaning {
    name: &'static str,
    value: &'static str,
    /// Whether to set it. The arguments are the scene as read, and whether the file has this key.
    applies: fn(&Scene, bool) -> bool,
}

/// What format 1 meant.
const FORMAT_1: &[Meaning] = &[
    Meaning { name: "ratio-left", value: "auto", applies: |scene, _| was_estimated(scene, 0) },
    Meaning { name: "ratio-right", value: "auto", applies: |scene, _| was_estimated(scene, 1) },
    Meaning { name: "palette", value: "verdant", applies: |_, is_given| !is_given },
    Meaning { name: "color-by", value: "density", applies: |_, is_given| !is_given },
    Meaning { name: "tip-size", value: "0", applies: |_, is_given| !is_given },
    Meaning { name: "slender", value: "0", applies: |_, is_given| !is_given },
];

/// Makes `scene`, which was read from a file of format 1 with these `keys`, draw as it did.
pub fn from_format_1(scene: &mut Scene, keys: &[&str]) -> Result<()> {
    let read = scene.clone();
    // A named number shadows the parameter, and must not be overwritten.
    let applies = |meaning: &&Meaning| {
        read.named(meaning.name).is_none() && (meaning.applies)(&read, keys.contains(&meaning.name))
    };
    FORMAT_1.iter().filter(applies).try_for_each(|meaning| scene.set(meaning.name, meaning.value))
}

/// Whether a side's `contact` stood for the estimate that is now `auto`.
fn was_estimated(scene: &Scene, side: usize) -> bool {
    let branching = &scene.tree.branching;
    branching.ratio[side] == Ratio::Contact
        && match &scene.tree.family {
            Family::Smooth(smooth) => smooth.auto_is_estimate(branching),
            _ => branching.auto_is_estimate(),
        }
}

/// Makes `scene`, which was read from a file of format 2 or migrated to that, draw as it did.
pub fn from_format_2(scene: &mut Scene) -> Result<()> {
    let mut keyframes = std::mem::take(&mut scene.keyframes);
    let mut state = scene.clone();
    for (name, value) in inexact_contacts(&state)? {
        scene.set(name, &value)?;
    }
    for keyframe in &mut keyframes {
        keyframe.apply(&mut state)?;
        for (name, value) in inexact_contacts(&state)? {
            keyframe.set(name, &value);
        }
    }
    scene.keyframes = keyframes;
    Ok(())
}

/// The ratios of `scene` that are `contact`, with what format 2 meant by them, where its tips did not touch.
/// Beside a number it meant the contact ratio of equal children, and in a tree that has none an estimate.
fn inexact_contacts(scene: &Scene) -> Result<Vec<(&'static str, String)>> {
    let branching = &scene.tree.branching;
    let is_one_sided = super::branching::given_beside_contact(&branching.ratio).is_some();
    let value = match &scene.tree.family {
        Family::Smooth(smooth) if is_one_sided || smooth.lacks_contact(branching) => "auto".into(),
        _ if !is_one_sided => return Ok(Vec::new()),
        _ if !branching.auto_is_estimate() => "auto".into(),
        _ => {
            let equal = Branching { ratio: [Ratio::Contact, Ratio::Contact], ..branching.clone() };
            to_text(equal.fork()?.binary.ratio[0])
        }
    };
    let sides = ["ratio-left", "ratio-right"].into_iter().zip(&branching.ratio);
    Ok(sides
        .filter(|(_, ratio)| **ratio == Ratio::Contact)
        .map(|(name, _)| (name, value.clone()))
        .collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_contact_that_did_not_touch_in_format_2_keeps_its_tree() {
        let read = |keys: &str| {
            Scene::from_toml(&format!("version = 2\nratio = 'contact'\n{keys}")).unwrap()
        };
        let right = |scene: &Scene| scene.tree.branching.binary().unwrap().ratio[1];
        let golden = (5f64.sqrt() - 1.0) / 2.0;
        assert!((right(&read("ratio-left = 0.4")) - golden).abs() < 1e-12);
        assert!((right(&read("ratio-left = 0.4\ntwist = 30")) - 0.752927).abs() < 1e-6);
        let film = crate::scene::film::Film::of(&read("[[keyframe]]\ntime = 1\nratio-left = 0.4"))
            .unwrap();
        assert!((right(&film.stops()[1].1) - golden).abs() < 1e-12);
        assert_eq!(read("bend = '-0.3*cos(heading)'").get("ratio").unwrap(), "auto");
    }

    #[test]
    fn format_1_says_auto_just_where_its_contact_was_an_estimate() {
        for (keys, expected) in [
            ("theta-left = 40", "contact"),
            ("twist = 90", "contact"),
            ("children = 3", "contact"),
            ("kappa = 'theta'", "contact"),
            ("twist = 30", "auto"),
            ("twist = 90\nshift = 0.5", "auto"),
            ("kappa = 'theta'\ntwist = 90", "auto"),
        ] {
            let ratio = |version: u8| {
                let text = format!("version = {version}\nratio = 'contact'\n{keys}");
                Scene::from_toml(&text).unwrap().get("ratio").unwrap()
            };
            assert_eq!([ratio(1), ratio(2)], [expected, "contact"], "{keys}");
        }
        let scene =
            Scene::from_toml("version = 1\ntwist = 30\nratio = 'contact'\nratio-left = 0.5");
        let sides = ["ratio-left", "ratio-right"].map(|side| scene.as_ref().unwrap().get(side));
        assert_eq!(sides, [Some("0.5".into()), Some("auto".into())]);
    }
}
