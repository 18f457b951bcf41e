//! Zoom without end: pictures far apart in scale that self-similarity makes equal.

use crate::support::{Lab, Picture};

const SIZE: &str = "--size 161x121";

/// The picture at a height of `height` · r^(2k), where r is the expression `ratio`.
fn deeper(lab: &Lab, flags: &str, height: f64, ratio: &str, k: u32) -> Picture {
    lab.picture(&format!("{SIZE} {flags} --view-height {height}*({ratio})^{}", 2 * k))
}

/// Asserts that the picture repeats after each number of `periods`, and not after half of one.
#[track_caller]
fn assert_repeats(flags: &str, ratio: &str, periods: &[u32]) {
    let lab = Lab::new();
    let first = deeper(&lab, flags, 1e-3, ratio, 0);
    let between = first.mean_difference(&deeper(&lab, flags, 0.7e-3, ratio, 0));
    assert!(between > 2.0, "{flags}: the picture is nearly blank");
    for &k in periods {
        let difference = first.mean_difference(&deeper(&lab, flags, 1e-3, ratio, k));
        assert!(difference < 0.03 * between, "{flags}, k = {k}: {difference} against {between}");
    }
}

#[test]
fn the_picture_at_the_alternating_tip_repeats() {
    assert_repeats("--center (LR)", "1/phi", &[1, 30, 1000]);
}

#[test]
fn the_picture_at_the_double_point_repeats() {
    assert_repeats("--center LR^3(LR)", "1/phi", &[1, 30, 1000]);
}

#[test]
fn a_smooth_tree_and_a_given_ratio_repeat() {
    assert_repeats("--center LR^3(LR) --smooth", "1/phi", &[300]);
    let flags = "--center (LR) --theta 47.3 --ratio 0.59 --shift 0.8 --layers branches,density";
    assert_repeats(flags, "0.59", &[300]);
}

#[test]
fn both_halves_reach_the_double_point_as_mirror_images() {
    let picture = Lab::new()
        .picture("--size 80x60 --center LR^3(LR) --view-height 1e-1000 --color-by density");
    let pixels = (0..60).flat_map(|y| (0..80).rev().map(move |x| (x, y)));
    let mirror =
        Picture { width: 80, height: 60, pixels: pixels.map(|(x, y)| picture.at(x, y)).collect() };
    assert!(picture.mean_difference(&mirror) < 0.3);
    let ground = picture.at(40, 0);
    assert!((28..32).any(|y| picture.at(39, y) != ground && picture.at(40, y) != ground));
}

#[test]
fn coordinates_find_the_same_place_as_an_address() {
    // (LR) is at (−r sin θ, 1 + r cos θ) / (1 − r²), and 1 − r² is r at 60°.
    let lab = Lab::new();
    let at = |center| lab.picture(&format!("{SIZE} --view-height 1e-400 --center {center}"));
    assert!(at("(LR)").mean_difference(&at("-sqrt(3)/2,phi+0.5")) < 0.01);
    assert!(at("(LR)").mean_difference(&at("-sqrt(3)/2,phi+0.5+1e-401")) > 2.0);
}

#[test]
fn a_scene_file_keeps_every_digit() {
    let lab = Lab::new();
    let flags = format!("{SIZE} --theta 90 --layers branches --width 1e-3 --view-height 1e-120");
    let center = format!("0.{},1.{}", "37".repeat(70), "41".repeat(70));
    lab.ok(&format!("export {flags} --center {center} -o deep.toml"));
    assert!(String::from_utf8(lab.read("deep.toml")).unwrap().contains(&center));
}

#[test]
fn every_limit_is_stated() {
    let lab = Lab::new();
    let render = |flags: &str| format!("render --size 32x32 {flags} -o out.svg");
    let message = lab.fails(&render("weeping --center (LR) --view-height 1e-40"), 2);
    assert!(message.contains("not self-similar") && message.contains("1e10"), "{message}");
    assert!(lab.fails(&render("--view-height 1e-9000"), 2).contains("1e-5000"));
    for (flags, warning) in [
        ("--layers scaffold,branches --smooth --center (LR) --view-height 1e-20", "not drawn past"),
        ("--center 0,0.5 --view-height 1e-50 --width 0.05", "inside one branch"),
    ] {
        let said = lab.command(&render(flags)).output().unwrap().stderr;
        assert!(String::from_utf8_lossy(&said).contains(warning), "{flags}");
    }
}

#[test]
fn a_view_is_called_empty_only_when_it_is() {
    let lab = Lab::new();
    let is_called_empty = |flags: &str| {
        let line = format!("render --size 32x32 --view-height 0.01 {flags} -o out.png");
        let said = lab.command(&line).output().unwrap().stderr;
        String::from_utf8_lossy(&said).contains("no part of the tree is in view")
    };
    // Beside the trunk is inside the tree's bounds, but far from any branch.
    assert!(is_called_empty("--center 0.3,0.2"));
    assert!(is_called_empty("--center 0,0.5 --layers density"));
    assert!(!is_called_empty("--center 0,0.5"));
    assert!(!is_called_empty("--center (LR) --layers density"));
}

#[test]
fn an_uneven_tree_keeps_its_wood_out_of_the_way_at_any_tip() {
    let lab = Lab::new();
    for tip in ["(L)", "(R)", "(LR)"] {
        let flags = "--ratio-left 0.65 --ratio-right 0.45 --theta 50 --layers branches";
        let view = format!("{SIZE} --background transparent --center {tip} --view-height 1e-30");
        let picture = lab.picture(&format!("{flags} {view}"));
        let inked = picture.pixels.iter().filter(|pixel| pixel[3] > 30).count();
        let part = inked as f64 / picture.pixels.len() as f64;
        assert!((0.002..0.5).contains(&part), "{tip}: {part}");
    }
}
