//! Stills: tiles, bit depth, alpha, and the scene inside a PNG.

use crate::support::{Lab, Picture};

/// A picture over 4096 pixels long is cut at its middle, which a small one of the same place is not.
#[test]
fn tiles_and_bands_meet_without_a_seam() {
    let lab = Lab::new();
    // Hues are spread over what each picture shows, so two pictures can be compared only by density.
    let place = "--theta 80 --center 0.3,1.45 --width 0.05 --color-by density";
    let small = lab.picture(&format!("{place} --size 96x96 --view-height 0.96"));
    let wide = lab.picture(&format!("{place} --size 4200x96 --view-height 0.96"));
    let ground = small.pixels.iter().min().unwrap();
    assert!((0..96).any(|y| small.at(48, y) != *ground), "the seam should cross the tree");
    let pixels = (0..96 * 96).map(|i| wide.at(2052 + i % 96, i / 96)).collect();
    let middle = Picture { width: 96, height: 96, pixels };
    // Each tile chooses its own sprites, which sample the filter at other places.
    assert!(middle.mean_difference(&small) < 0.25, "{}", middle.mean_difference(&small));

    let small = lab.density(&format!("{place} --size 96x96 --view-height 0.96"));
    let tall = lab.density(&format!("{place} --size 96x4200 --view-height 42"));
    let differences =
        (0..96 * 96).map(|i| (tall.at(i % 96, 2052 + i / 96) - small.values[i]).abs());
    assert!(f64::from(differences.sum::<f32>()) < 0.01 * small.sum());
}

#[test]
fn the_density_of_a_tiled_tree_sums_to_one() {
    let sum = Lab::new().density("--theta 80 --size 4100x200").sum();
    assert!((sum - 1.0).abs() < 1e-3, "{sum}");
}

#[test]
fn a_picture_is_a_scene_that_draws_the_same_file() {
    let lab = Lab::new();
    lab.ok("render --theta 1.3rad --ratio 0.66 --palette magma --size 97x61 --bits 16 --dpi 300 -o a.png");
    lab.ok("render a.png -o b.png");
    assert!(lab.read("a.png") == lab.read("b.png"));
    let reader = png::Decoder::new(std::io::Cursor::new(lab.read("b.png"))).read_info().unwrap();
    assert_eq!(reader.info().bit_depth, png::BitDepth::Sixteen);
    assert_eq!(reader.info().pixel_dims.unwrap().xppu, 11_811);
    let eight = lab.picture("a.png --bits 8");
    assert!(eight.mean_difference(&Picture::read(lab.path("a.png"))) < 0.6);
}

#[test]
fn alpha_is_straight() {
    let flags = "--depth 5 --layers branches --wood #c86432 --background transparent --size 96x64";
    let picture = Lab::new().picture(flags);
    let edges: Vec<_> =
        picture.pixels.iter().filter(|pixel| (32..224).contains(&pixel[3])).collect();
    assert!(edges.len() > 50);
    for pixel in edges {
        assert!(pixel.iter().zip([200, 100, 50]).all(|(a, b)| a.abs_diff(b) <= 3), "{pixel:?}");
    }
}

#[test]
fn a_png_takes_a_paper_size_a_named_size_and_a_margin() {
    let lab = Lab::new();
    let size = |flags: &str| {
        let picture = lab.picture(&format!("--depth 2 {flags}"));
        [picture.width, picture.pixels.len() / picture.width]
    };
    assert_eq!([size("--paper a4 --dpi 30"), size("--size 720p")], [[248, 351], [1280, 720]]);
    for flags in ["--theta 90", "--theta 30 --rotate 90"] {
        let layers = "--layers branches --depth 6 --background transparent";
        let picture = lab.picture(&format!("{flags} {layers} --margin 0.2 --size 300x200"));
        let inked = (0..300 * 200).filter(|&index| picture.pixels[index][3] > 0);
        let gaps = inked
            .map(|index| [index % 300, index / 300])
            .map(|[x, y]| x.min(299 - x).min(y).min(199 - y));
        assert!((39..=42).contains(&gaps.min().unwrap()), "{flags}");
    }
}
