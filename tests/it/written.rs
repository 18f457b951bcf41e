//! Written trees: long chains, and thin lines in light.

use crate::support::Lab;

/// A straight skeleton, 1,000 long and `width` wide, in so many steps.
fn fibre(steps: u32, width: f64) -> String {
    let node = |index: u32| {
        let (along, parent) = (
            1000.0 * f64::from(index) / f64::from(steps),
            if index == 0 { -1 } else { i64::from(index) },
        );
        format!(
            "{} 3 {} {} {} {} {parent}\n",
            index + 1,
            0.48 * along,
            0.8 * along,
            0.36 * along,
            0.5 * width
        )
    };
    (0..=steps).map(node).collect()
}

#[test]
fn a_thin_lit_line_has_the_same_ink_however_finely_it_is_sampled() {
    let lab = Lab::new();
    for width in [0.6, 2.0] {
        let ink = |steps: u32| {
            lab.write("fibre.swc", fibre(steps, width));
            let picture =
                lab.picture("fibre.swc --size 480x300 --layers branches --background transparent");
            picture.ink()
        };
        // The last is a chain twenty times the depth of any tree that is grown level by level.
        let [one, rest @ ..] = [1, 100, 900, 4000, 100_000].map(ink);
        assert!(
            one > 20.0 && rest.iter().all(|ink| (ink / one - 1.0).abs() < 0.1),
            "{width}: {one} {rest:?}"
        );
    }
}

#[test]
fn a_short_branch_that_narrows_within_its_own_round_end_leaves_no_slit() {
    let lab = Lab::new();
    lab.write("knob.toml", "[explicit]\nnodes = [[0, 0], [0, 0.3], [0, 9]]\nparents = [-1, 0, 1]\nwidths = [0, 8, 0.01]");
    let picture = lab.picture("knob.toml --layers branches --background transparent --center 0,0 --view-height 30.1 --size 301x301");
    let within = |&[x, y]: &[usize; 2]| (x as f64 - 150.0).hypot(y as f64 - 150.0) < 39.0;
    let all = (0..301).flat_map(|y| (0..301).map(move |x| [x, y]));
    assert!(all.filter(within).all(|[x, y]| picture.at(x, y)[3] == 255));
}

#[test]
fn a_step_of_cpfg_that_is_wider_than_long_is_a_disc() {
    let lab = Lab::new();
    lab.write("coin.l", "Lsystem: 1\nderivation length: 1\nAxiom: #(4) F(1)\nendlsystem");
    lab.write("coin.v", "line style: cylinder");
    let view = "coin.l --background transparent --center 0,0.5,0 --view-height 10 --size 100x100";
    // From the side it is a rectangle of 40 × 10 pixels, and from above a circle of radius 20.
    let circle = std::f64::consts::PI * 400.0;
    let tilted = 0.5 * circle + 400.0 * 0.75f64.sqrt();
    for (flags, area) in [
        ("", 440.0),
        ("--look lit", 400.0),
        ("--look lit --elevation 30", tilted),
        ("--look lit --elevation 90", circle),
    ] {
        let ink = lab.picture(&format!("{view} {flags}")).ink();
        assert!((ink / area - 1.0).abs() < 0.04, "{flags}: {ink} against {area}");
    }
}
