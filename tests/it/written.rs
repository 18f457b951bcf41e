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
            picture.pixels.iter().map(|pixel| f64::from(pixel[3]) / 255.0).sum::<f64>()
        };
        // The last is a chain twenty times the depth of any tree that is grown level by level.
        let [one, rest @ ..] = [1, 100, 900, 4000, 100_000].map(ink);
        assert!(
            one > 20.0 && rest.iter().all(|ink| (ink / one - 1.0).abs() < 0.1),
            "{width}: {one} {rest:?}"
        );
    }
}
