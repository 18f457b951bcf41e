//! Defines a new family of trees, as a function that returns a rule table.
//!
//! A conifer has two kinds of branch. The stem carries on upwards and puts out a bough to each
//! side, and a bough carries on outwards and puts out smaller boughs.

use ramula::glam::{DAffine2, DVec2};
use ramula::{Child, Generator, Kind, Rules, Scene};

const STEM: usize = 0;
const BOUGH: usize = 1;

fn conifer(spread: f64) -> Rules {
    // A child starts at its parent's end, (0, 1), and its width follows Leonardo's rule.
    let child = |kind, letter, turn: f64, ratio, share| {
        let map = DAffine2::from_scale_angle_translation(
            DVec2::splat(ratio),
            turn.to_radians(),
            DVec2::Y,
        );
        Child::sharing(kind, map, share, 2.0).named(letter)
    };
    let kind = |children: [Child; 3]| Kind::new(Generator::Straight, children.into());
    let stem = kind([
        child(STEM, b'U', 0.0, 0.86, 0.74),
        child(BOUGH, b'L', spread, 0.6, 0.13),
        child(BOUGH, b'R', -spread, 0.6, 0.13),
    ]);
    let bough = kind([
        child(BOUGH, b'U', 0.0, 0.78, 0.7),
        child(BOUGH, b'L', 40.0, 0.3, 0.15),
        child(BOUGH, b'R', -40.0, 0.3, 0.15),
    ]);
    Rules { kinds: vec![stem, bough], root: DAffine2::IDENTITY }
}

fn main() -> ramula::Result<()> {
    for note in ramula::save(&Scene::from_rules(conifer(100.0))?, "conifer.png")? {
        eprintln!("{note}");
    }
    Ok(())
}
