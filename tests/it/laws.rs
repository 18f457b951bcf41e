//! Laws that any picture obeys, tried on seeded random inputs.

use crate::support::{Lab, Random};

#[test]
fn a_written_tree_has_the_ink_of_its_shared_twin() {
    let (lab, mut random) = (Lab::new(), Random(1));
    for rules in ["F -> F[+F]F[-F]F", "F -> F+F--F+F", "F -> FF[+F][-F]"] {
        let (angle, width) = (random.between(20.0, 80.0), random.between(0.3, 3.0));
        let shared = format!(
            "--axiom F --rules '{rules}' --angle {angle} --depth 6 --width {width} --alpha 100 --background transparent --size 200x200"
        );
        // The least tropism makes the string be written out.
        let [shared, written] =
            ["", "--tropism 0,-1e-12,0"].map(|flag| lab.picture(&format!("{shared} {flag}")).ink());
        assert!(
            shared > 100.0 && (written / shared - 1.0).abs() < 0.1,
            "{rules}: {written} and {shared}"
        );
    }
}

#[test]
fn a_written_tree_of_more_strokes_than_fit_at_once_is_drawn_whole() {
    // A chain of 2.4 million steps, in 8 rows that are 8 pixels wide and 200 long. Its widths alternate, so
    // that no two steps are joined into one stroke.
    const STEPS: usize = 300_000;
    let point = |index: usize| {
        let (row, step) = (index / STEPS, index % STEPS);
        let x = if row % 2 == 0 { step } else { STEPS - step } * 200;
        format!(
            "{} 3 {x} {} 0 {} {}\n",
            index + 1,
            20 * STEPS * row,
            [4 * STEPS, 3 * STEPS][index % 2],
            if index == 0 { -1 } else { index as i64 }
        )
    };
    let lab = Lab::new();
    lab.write("rows.swc", (0..8 * STEPS).map(point).collect::<String>());
    lab.ok(&format!("render rows.swc --layers branches --background transparent --center {},{} --view-height {} --size 240x200 -o rows.png", 100 * STEPS, 70 * STEPS, 200 * STEPS));
    let picture = crate::support::Picture::read(lab.path("rows.png"));
    for y in (30..=170).step_by(20) {
        assert!((20..220).all(|x| picture.at(x, y)[3] == 255), "the row at {y} has a gap");
    }
}

#[test]
fn a_whole_density_sums_to_1() {
    let (lab, mut random) = (Lab::new(), Random(2));
    for projections in [0, 0, 1, 2] {
        let mut map = |is_projection: bool| {
            let (sin, cos) = random.between(0.0, 3.0).sin_cos();
            let linear = if is_projection {
                [cos * cos, cos * sin, cos * sin, sin * sin]
            } else {
                [(); 4].map(|()| random.between(-0.5, 0.5))
            };
            format!("{linear:?} {} {}\n", random.between(-1.0, 1.0), random.between(-1.0, 1.0))
                .replace(',', " ")
        };
        let maps: String = (0..4).map(|index| map(index < projections)).collect();
        lab.write("maps.ifs", &maps);
        let sum = lab.density("maps.ifs --center 0,0 --view-height 30 --size 128x128").sum();
        assert!((sum - 1.0).abs() < 0.005, "{sum} for\n{maps}");
    }
}

#[test]
fn projections_onto_two_axes_give_only_the_points_of_a_grid() {
    let lab = Lab::new();
    lab.write("grid.ifs", "0 0 0 1 -2 0\n0 0 0 1 1 0\n0 0 0 1 2 0\n1 0 0 0 0 -1\n1 0 0 0 0 2");
    let density = lab.density("grid.ifs --center 0,0 --view-height 10.1 --size 101x101");
    // Each coordinate is that of the last map which set it.
    for (x, y) in [30, 60, 70].into_iter().flat_map(|x| [(x, 60), (x, 30)]) {
        assert!((density.at(x, y) - 1.0 / 6.0).abs() < 1e-3, "({x}, {y}): {}", density.at(x, y));
    }
    assert!((density.sum() - 1.0).abs() < 1e-4);
}

#[test]
fn no_frame_of_a_zoom_is_blank() {
    let (lab, mut random) = (Lab::new(), Random(3));
    let mut angle = || random.between(20.0, 160.0);
    lab.write("zoom.toml", "[[keyframe]]\ntime = 1\nzoom = 1e6");
    let trees = [
        String::new(),
        format!("--theta {}", angle()),
        format!("--theta-left {} --ratio 0.6", angle()),
        format!("--children 3 --theta {}", angle()),
    ];
    for tree in trees {
        let frames = lab.frames(
            &format!("zoom.toml {tree} --layers density --background transparent --fps 6"),
            [64, 48],
        );
        let inks: Vec<f64> = frames.iter().map(|frame| frame.ink()).collect();
        assert!(inks.len() == 7 && inks.iter().all(|&ink| ink > 10.0), "{tree}: {inks:?}");
    }
    for flags in
        ["--zoom 1000", "--theta 120 --zoom 1000", "--view-height 1e-9", "plant-a --zoom 100"]
    {
        let picture = lab.picture(&format!("{flags} --background transparent --size 64x48"));
        // A bare trunk would be the same in every row.
        let rows: Vec<_> = picture.pixels.chunks(64).collect();
        assert!(picture.ink() > 2.0 && rows.iter().any(|row| *row != rows[0]), "{flags}");
    }
}

#[test]
fn a_zoom_that_shows_the_middle_of_the_tree_stays_there() {
    let lab = Lab::new();
    let bounds = &lab.json("analyze --json")["bounds"];
    let middle = bounds["max_y"].as_f64().unwrap() / 2.0;
    let [open, centred] = ["", &format!("--center 0,{middle}")]
        .map(|center| lab.picture(&format!("--zoom 3 {center} --size 64x48")));
    assert!(open.mean_difference(&centred) < 0.5);
}

#[test]
fn the_colours_of_a_zoom_into_overlap_do_not_jump_with_the_angle() {
    let lab = Lab::new();
    let picture = |theta| {
        lab.picture(&format!("--theta-left 80 --theta-right {theta} --ratio 0.8 --center 0,1.3 --view-height 1 --size 240x150"))
    };
    let difference = picture(80.0).mean_difference(&picture(80.001));
    assert!(difference < 1.5, "{difference}");
}
