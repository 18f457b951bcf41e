//! The width of the wood in a zoom.

use crate::support::{Lab, Picture};

/// Red wood on black.
const INKS: &str = "--size 160x120 --background black --wood red";

/// How much of a pixel the wood covers: its red in linear light.
fn cover([red, ..]: [u8; 4]) -> f64 {
    if red == 0 { 0.0 } else { ((f64::from(red) / 255.0 + 0.055) / 1.055).powf(2.4) }
}

/// The width of the wood along a row of pixels, between two columns.
fn across(picture: &Picture, row: usize, columns: std::ops::Range<usize>) -> f64 {
    columns.map(|x| cover(picture.at(x, row))).sum()
}

#[test]
fn the_trunk_is_hardly_wider_in_any_zoom_than_when_the_tree_fits() {
    let (lab, flags) = (Lab::new(), format!("{INKS} --size 120x600 --layers branches --slender 0"));
    let on_trunk = |height: &str| {
        across(
            &lab.picture(&format!("{flags} --center 0,0.01 --view-height {height}")),
            299,
            0..120,
        )
    };
    let fitted = on_trunk("fit");
    for height in ["1", "0.01", "1e-7", "1e-300"] {
        assert!((0.9..1.35).contains(&(on_trunk(height) / fitted)), "{height}");
    }
    let given = lab.picture(&format!("{flags} --width 0.05 --center 0,0.01 --view-height 0.5"));
    assert!((across(&given, 299, 0..120) - 60.0).abs() < 1.0);
}

#[test]
fn the_wood_changes_smoothly_in_a_zoom() {
    let lab = Lab::new();
    // From the whole tree to past the height at which f64 gives way to anchors.
    for tree in ["--theta 110 --center L^3(RL)", "--ratio-left 0.9 --ratio-right 0.3 --center (L)"]
    {
        let zoom = "--layers branches --param zoom --to 1e6 --frames 140";
        let bytes = lab.bytes(&format!("sweep {INKS} {tree} {zoom} -o -"));
        let frames = bytes.as_chunks().0.chunks(160 * 120);
        let woods: Vec<f64> =
            frames.map(|frame| frame.iter().map(|&pixel| cover(pixel)).sum()).collect();
        for (frame, [before, after]) in woods.array_windows().enumerate() {
            assert!((0.72..1.4).contains(&(after / before)), "{tree}, frame {frame}");
        }
    }
}

#[test]
fn a_count_of_the_tips_keeps_the_shares_that_a_picture_evens_out() {
    // The tips of LL lie within 0.15 of its end at (−0.5, 0.75), and no others come within 0.25.
    let tree = "--theta 90 --ratio-left 0.5 --ratio-right 0.1";
    let density =
        Lab::new().density(&format!("{tree} --size 64x64 --center LL --view-height 0.36"));
    assert!((density.sum() - 0.25).abs() < 1e-4, "{}", density.sum());
}
