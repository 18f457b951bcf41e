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
fn in_any_zoom_the_trunk_is_as_wide_as_the_cap() {
    let (lab, flags) = (Lab::new(), format!("{INKS} --size 120x600 --layers branches"));
    let on_trunk =
        |more: &str| across(&lab.picture(&format!("{flags} --center 0,0.01 {more}")), 299, 0..120);
    let fitted = on_trunk("");
    // The manual's caps: by default 0.375 of the fitted trunk, and without slenderness 1.25.
    for (look, cap) in [("", 0.375), ("--slender 0", 1.25)] {
        for height in ["0.5", "0.01", "1e-7", "1e-300"] {
            let ratio = on_trunk(&format!("{look} --view-height {height}")) / fitted;
            assert!((0.7 * cap..1.08 * cap).contains(&ratio), "{look} {height}: {ratio}");
        }
    }
    // Space has the same cap.
    let in_space = on_trunk("--look x-ray --azimuth 10 --view-height 0.001")
        / on_trunk("--look x-ray --azimuth 10");
    assert!((0.7 * 0.375..1.08 * 0.375).contains(&in_space), "{in_space}");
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
