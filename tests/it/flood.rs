//! The canopy where it has no formula: the tips that a flood from outside reaches.

use crate::support::{Lab, Random};

const CANOPY: &str = "--layers canopy --background transparent --size 120x120";

/// The pixels of canopy in a view of this `height` around the tip `center`.
fn canopy(lab: &Lab, tree: &str, center: &str, height: f64) -> usize {
    lab.picture(&format!("{tree} {CANOPY} --center {center} --view-height {height:e}"))
        .inked()
        .len()
}

#[test]
fn a_sealed_pocket_has_no_canopy_at_any_depth_and_the_top_keeps_its_own() {
    let (lab, tree) = (Lab::new(), "--theta 80 --ratio 0.68");
    for height in [1e-3, 1e-7, 1e-15] {
        assert_eq!(canopy(&lab, tree, "LRRR(LR)", height), 0, "{height}");
        // No tip lies higher than (LR).
        assert!(canopy(&lab, tree, "(LR)", height) > 30, "{height}");
    }
    for (center, has_canopy) in [("LRRR(LR)", false), ("(LR)", true)] {
        let svg =
            format!("render {tree} {CANOPY} --center {center} --view-height 1e-7 -o zoom.svg");
        assert_eq!(lab.notes(&svg), "");
        assert_eq!(String::from_utf8(lab.read("zoom.svg")).unwrap().contains("<path"), has_canopy);
    }
    let too_deep = format!("render {tree} {CANOPY} --center (LR) --view-height 1e-50 -o deep.png");
    assert!(lab.notes(&too_deep).contains("not drawn past 1e40"));
}

#[test]
fn a_view_inside_one_that_has_no_canopy_has_none() {
    let (lab, mut random) = (Lab::new(), Random(5));
    let mut sealed = 0;
    for _ in 0..6 {
        let tree = format!(
            "--theta {} --ratio {}",
            random.between(50.0, 110.0),
            random.between(0.68, 0.72)
        );
        let center = format!("{}(LR)", random.address(12));
        if canopy(&lab, &tree, &center, 1e-2) == 0 {
            sealed += 1;
            assert_eq!(canopy(&lab, &tree, &center, 1e-8), 0, "{tree} --center {center}");
        }
    }
    assert!(sealed >= 2, "{sealed}");
}

#[test]
fn a_frame_of_a_dive_is_the_still_of_its_view_whatever_came_before() {
    let lab = Lab::new();
    let view = "--theta 80 --ratio 0.68 --center (LR) --layers canopy";
    let dive = lab.frames(
        &format!("{view} --param view-height --from 1e-2 --to 1e-8 --frames 4"),
        [120, 120],
    );
    assert!(dive[3] == lab.picture(&format!("{view} --view-height 1e-8 --size 120x120")));
}

#[test]
fn above_a_right_angle_a_shifted_trees_canopy_lies_on_its_hull_and_has_no_formula() {
    let lab = Lab::new();
    for theta in [120, 150] {
        let tree = format!("--theta {theta} --shift 0.5");
        let [canopy, hull] = ["canopy", "hull"].map(|layer| {
            lab.picture(&format!("{tree} --layers {layer} --background transparent --size 400x400"))
        });
        let is_near_hull = |&[x, y]: &[usize; 2]| {
            (0..9).any(|near| hull.at(x + near % 3 - 1, y + near / 3 - 1)[3] > 0)
        };
        assert!(canopy.inked().len() > 100 && canopy.inked().iter().all(is_near_hull), "{theta}");
        assert!(lab.json(&format!("analyze {tree} --json"))["canopy_dimension"].is_null());
    }
}
