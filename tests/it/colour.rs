//! Colour by address, the weight of a print, and the composition of a picture.

use crate::support::{Lab, Picture};

/// With this palette a pixel's red over its red and blue is its mean hue, wherever the tips are sparse
/// enough that no white is added.
const RAMP: &str =
    "--color-by address --palette blue,red --background black --layers density --exposure=-2";

fn linear(byte: u8) -> f64 {
    let value = f64::from(byte) / 255.0;
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

/// The hue of a pixel in [`RAMP`], which is even in sRGB, if it is bright enough to tell.
fn hue([red, green, blue, _]: [u8; 4]) -> Option<f64> {
    let ratio = |hue: u8| linear(hue) / (linear(hue) + linear(255 - hue));
    let own = linear(red) / (linear(red) + linear(blue));
    let nearest =
        (0..=255).min_by(|&a, &b| (ratio(a) - own).abs().total_cmp(&(ratio(b) - own).abs()));
    nearest.filter(|_| red.max(blue) > 70 && green == 0).map(|hue| f64::from(hue) / 255.0)
}

#[test]
fn a_pixels_mean_address_is_that_of_the_enumerated_tips() {
    const LEVELS: u32 = 21;
    let lab = Lab::new();
    // Apart and mirrored, at two angles, and overlapping so much that density images draw it.
    for (theta, ratio, height) in
        [([60.0, 60.0], 0.6, 3.2), ([30.0, 80.0], 0.68, 4.0), ([70.0, 70.0], 0.82, 8.0)]
    {
        let mut sums = vec![(0.0, 0.0); 160 * 160];
        let mut open = vec![([0.0f64, 1.0], 90f64.to_radians(), 1.0, 0, 0.0)];
        while let Some(([x, y], heading, length, level, first)) = open.pop() {
            if level < LEVELS {
                for (turn, bit) in [(theta[0], 0.0), (-theta[1], 1.0)] {
                    let (heading, length) = (heading + f64::to_radians(turn), length * ratio);
                    let end = [x + length * heading.cos(), y + length * heading.sin()];
                    open.push((
                        end,
                        heading,
                        length,
                        level + 1,
                        first + bit * 0.5f64.powi(level as i32 + 1),
                    ));
                }
            } else if let [column @ 0.0..160.0, row @ 0.0..160.0] =
                [x, 1.3 - y].map(|at| 80.0 + 160.0 * at / height)
            {
                let (count, sum) = &mut sums[row as usize * 160 + column as usize];
                (*count, *sum) = (*count + 1.0, *sum + first);
            }
        }
        let tree = format!("--theta-left {} --theta-right {} --ratio {ratio}", theta[0], theta[1]);
        let picture = lab.picture(&format!(
            "{tree} {RAMP} --size 160x160 --center 0,1.3 --view-height {height}"
        ));
        let error = |(&pixel, &(count, sum)): (&[u8; 4], &(f64, f64))| {
            Some((hue(pixel).filter(|_| count > 30.0)? - sum / count).abs())
        };
        let errors: Vec<f64> = picture.pixels.iter().zip(&sums).filter_map(error).collect();
        let mean = errors.iter().sum::<f64>() / errors.len() as f64;
        assert!(errors.len() > 500 && mean < 0.02, "{tree}: {mean} in {}", errors.len());
    }
}

#[test]
fn every_zoom_keeps_a_wide_range_of_colours_and_a_repeating_one_repeats() {
    let lab = Lab::new();
    let zoom = |flags: &str| lab.picture(&format!("{RAMP} --size 240x160 {flags}"));
    for flags in [
        "--center contact --zoom 1e200",
        "--theta 100 --center 'LRR(RLL)' --zoom 3e7",
        "--children 3 --look x-ray --center 'A(BC)' --zoom 1e6",
    ] {
        let mut hues: Vec<f64> = zoom(flags).pixels.into_iter().filter_map(hue).collect();
        hues.sort_by(f64::total_cmp);
        assert!(hues[hues.len() * 19 / 20] - hues[hues.len() / 20] > 0.3, "{flags}");
    }
    // Two levels down the tree is the same, and smaller by the golden ratio squared.
    let [first, next] = [0, 2].map(|levels| {
        zoom(&format!("--center '(LR)' --zoom {}", 1e20 * 1.618033988749895f64.powi(levels)))
    });
    assert!(first.mean_difference(&next) < 0.2);
}

#[test]
fn a_mirrored_picture_is_the_one_that_is_drawn_whole() {
    let lab = Lab::new();
    for flags in [
        "--theta 80",
        "--theta 130 --color-by mixed",
        "--ratio 0.66 --layers density,hull",
        "weeping",
    ] {
        // A turn too small to see is no longer symmetric.
        let [half, whole] = ["0", "0.01"].map(|turn| {
            lab.picture(&format!(
                "{flags} --size 301x200 --center 0,1.2 --view-height 4 --rotate {turn}"
            ))
        });
        assert!(half.mean_difference(&whole) < 0.6, "{flags}: {}", half.mean_difference(&whole));
    }
}

#[test]
fn a_print_has_the_ink_of_its_preview() {
    let lab = Lab::new();
    let ink = |picture: Picture| {
        let dark =
            |pixel: &[u8; 4]| 1.0 - pixel[..3].iter().map(|&byte| linear(byte)).sum::<f64>() / 3.0;
        picture.pixels.iter().map(dark).sum::<f64>() / picture.pixels.len() as f64
    };
    for flags in ["--theta 60", "--theta 140 --layers density", "--twist 90 --theta 40"] {
        // Narrow strips of the two sizes keep this quick.
        let view = format!("{flags} --background white --center '(LR)' --view-height 2");
        let [preview, finer, print] = ["240x1080", "240x1080 --oversample 2", "960x4320"]
            .map(|size| ink(lab.picture(&format!("{view} --size {size}"))));
        println!("{flags}: {preview} {finer} {print}");
        assert!(
            (print / preview - 1.0).abs() < 0.1 && (finer / preview - 1.0).abs() < 0.1,
            "{flags}: {preview} {finer} {print}"
        );
    }
}

#[test]
fn a_picture_turns_anticlockwise_about_its_centre() {
    let lab = Lab::new();
    for flags in ["--theta-left 40", "--center 'LR(RL)' --zoom 1e40", "--twist 60 --look x-ray"] {
        let [upright, turned] = [0, 90].map(|turn| {
            lab.picture(&format!("--view-height 4 {flags} --size 200x200 --rotate {turn}"))
        });
        let pixels =
            (0..200 * 200).map(|index| upright.at(199 - index / 200, index % 200)).collect();
        assert!(turned.mean_difference(&Picture { pixels, ..upright }) < 0.5, "{flags}");
    }
}

#[test]
fn a_shadow_falls_on_the_ground_away_from_the_sun() {
    let lab = Lab::new();
    // From above, a sun at 45° on the right throws the top of a unit trunk to x = −1.
    let pole = "--twist 90 --depth 0 --width 0.1 --layers branches --ground --background white --size 300x300";
    let picture = lab.picture(&format!(
        "{pole} --azimuth 0 --elevation 90 --sun 90,60 --center 0,0,0 --view-height 3"
    ));
    let is_shaded = |x: f64| picture.at((150.0 + 100.0 * x) as usize, 150)[1] < 240;
    let length = 60f64.to_radians().tan().recip();
    assert!(
        is_shaded(-0.5 * length)
            && is_shaded(-0.9 * length)
            && !is_shaded(-length - 0.15)
            && !is_shaded(0.3)
    );
}

#[test]
fn no_zoom_on_a_tip_is_blank() {
    let lab = Lab::new();
    let mut state = 7u64;
    let mut random = move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as f64 / 2f64.powi(31)
    };
    let mut views: Vec<String> = [
        "--children 4 --ratio 0.7 --center 'A(BD)' --view-height 1e-6",
        "--twist 90 --ratio 0.9 --look x-ray --center 'L(LR)' --view-height 0.1",
        "--children 12 --ratio 0.7 --center 'A(B)' --view-height 1e-6",
        "--twist 90 --depth 4.5 --center LRLRL --zoom 300",
        "--depth 4.5 --center LRLRL --zoom 300",
    ]
    .map(String::from)
    .into();
    for round in 0..8 {
        let word: String = (0..5).map(|_| if random() < 0.5 { 'L' } else { 'R' }).collect();
        let (theta, twist, ratio, decades) = (
            20.0 + 130.0 * random(),
            180.0 * random(),
            0.55 + 0.35 * random(),
            1.0 + 8.0 * random(),
        );
        let look = ["lit", "x-ray"][round % 2];
        views.push(format!("--theta {theta} --twist {twist} --ratio {ratio} --look {look} --center '{}({})' --zoom 1e{}", &word[..3], &word[3..], decades as u32));
    }
    for view in views {
        let picture = lab.picture(&format!("{view} --size 160x100 --background black"));
        assert!(
            picture.pixels.iter().filter(|pixel| pixel[..3].iter().any(|&byte| byte > 40)).count()
                > 30,
            "{view}"
        );
    }
    assert!(
        lab.notes("sweep honda --param zoom --to 1e4 --frames 2 --size 64x48 -o f%d.png")
            .contains("last twig")
    );
}
