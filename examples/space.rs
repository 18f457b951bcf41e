//! Defines a family of trees in space: a spruce, whose boughs wind round its stem by the golden angle.

use ramula::glam::{DAffine3, DQuat, DVec3};
use ramula::space::{Child, Kind, Rules};
use ramula::{Generator, Scene};

const STEM: usize = 0;
const BOUGH: usize = 1;

fn spruce() -> Rules {
    // A child starts at its parent's end. It rolls about the y axis, and then turns about z.
    let child = |kind, letter, [roll, turn]: [f64; 2], ratio, share| {
        let frame =
            DQuat::from_rotation_y(roll.to_radians()) * DQuat::from_rotation_z(turn.to_radians());
        let map = DAffine3::from_scale_rotation_translation(DVec3::splat(ratio), frame, DVec3::Y);
        Child::sharing(kind, map, share, 2.0).named(letter)
    };
    let stem = vec![
        child(STEM, b'U', [137.5, 0.0], 0.95, 0.88),
        child(BOUGH, b'L', [0.0, 105.0], 1.3, 0.06),
        child(BOUGH, b'R', [180.0, 105.0], 1.3, 0.06),
    ];
    let bough = vec![
        child(BOUGH, b'U', [0.0, -4.0], 0.8, 0.7),
        child(BOUGH, b'L', [90.0, 50.0], 0.36, 0.15),
        child(BOUGH, b'R', [-90.0, 50.0], 0.36, 0.15),
    ];
    let kinds = [stem, bough].map(|children| Kind::new(Generator::Straight, children));
    Rules { kinds: kinds.into(), root: DAffine3::IDENTITY }
}

fn main() -> ramula::Result<()> {
    let mut scene = Scene::from_rules_in_space(spruce())?;
    scene.set("fitted-width", "0.5")?;
    for note in ramula::save(&scene, "spruce.png")? {
        eprintln!("{note}");
    }
    Ok(())
}
