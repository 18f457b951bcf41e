//! Smooth trees, from the command line to what the GPU computed.

use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_2, PI};

use glam::DVec2;

use crate::support::{Density, Lab, Row};

/// Makes a field depend on position without changing it, so that every branch is integrated.
const BY_BRANCH: &str = "--bend 0*x";
/// Makes a field depend on the phase without changing it, so that every level is integrated.
const BY_LEVEL: &str = "--bend step(t-1e6)";

fn by_address(rows: Vec<Row>) -> HashMap<String, Row> {
    rows.into_iter().map(|row| (row.address.clone(), row)).collect()
}

fn apart(a: [f64; 2], b: [f64; 2]) -> f64 {
    DVec2::from(a).distance(b.into())
}

/// The angle between two headings, in degrees.
fn between(a: f64, b: f64) -> f64 {
    ((a - b + 180.0).rem_euclid(360.0) - 180.0).abs()
}

/// The summed absolute difference of two densities over blocks of 8 × 8 pixels.
fn difference(a: &Density, b: &Density) -> f64 {
    let mut blocks = HashMap::<_, f64>::new();
    for (index, (one, other)) in a.values.iter().zip(&b.values).enumerate() {
        *blocks.entry((index % a.width / 8, index / a.width / 8)).or_default() +=
            f64::from(one - other);
    }
    blocks.values().map(|sum| sum.abs()).sum()
}

/// Checks that each branch starts where its parent ends, and along the same heading.
fn assert_continuous(rows: &HashMap<String, Row>) {
    for row in rows.values().filter(|row| row.depth > 0) {
        let parent = &rows[&row.address[..row.address.len() - 1]];
        assert!(apart(row.start, parent.end) < 1e-5, "{}", row.address);
        assert!(between(row.headings[0], parent.headings[1]) < 1e-3, "{}", row.address);
    }
}

#[test]
fn spiral_branches_end_on_the_closed_form_at_depth_twelve() {
    // With ρ = Aᵗ and κ = ω, a branch moves by Aᵗ e^(i heading) (e^(zS) − 1) / z, where z = ln A + iσω.
    let (decay, omega, interval) = (0.88f64, PI / 10.0, 3.0);
    let exact = |address: &str| {
        let signs = address.chars().map(|letter| if letter == 'L' { 1.0 } else { -1.0 });
        let (mut end, mut velocity) = (DVec2::ZERO, DVec2::Y);
        for sign in [0.0].into_iter().chain(signs) {
            let z = DVec2::new(decay.ln(), sign * omega);
            let factor = DVec2::from_angle(z.y * interval) * decay.powf(interval);
            end += velocity
                .rotate(factor - DVec2::X)
                .rotate(DVec2::new(z.x, -z.y) / z.length_squared());
            velocity = velocity.rotate(factor);
        }
        (end, velocity.to_angle().to_degrees())
    };
    for path in ["", BY_LEVEL, BY_BRANCH] {
        let rows = by_address(Lab::new().branches(format!("mulder-1 --depth 12 {path}").trim()));
        assert_eq!(rows.len(), (1 << 13) - 1);
        assert_continuous(&rows);
        for (address, row) in &rows {
            let (end, heading) = exact(address);
            assert!(
                apart(row.end, end.into()) < 2e-5,
                "{address} {path}: {:?}, not {end}",
                row.end
            );
            assert!(between(row.headings[1], heading) < 1e-3, "{address} {path}");
        }
    }
}

#[test]
fn fields_without_a_closed_form_end_on_reference_values() {
    let lab = Lab::new();
    for (flags, ends) in [
        (
            "--kappa 0.5+2*sin(6*s) --ratio 0.65",
            [
                ("LRR", [-0.168_138_568, 2.135_565_420], 60.591_419),
                ("RRLRLLRL", [1.043_031_163, 2.251_278_790], 90.0),
            ],
        ),
        (
            "--kappa 0.7 --bend 0.3*cos(heading) --ratio 0.7",
            [
                ("LRR", [-0.167_161_519, 2.427_094_063], 48.517_379),
                ("RRLRLLRL", [0.879_042_220, 2.846_306_175], 118.970_100),
            ],
        ),
    ] {
        let rows = by_address(lab.branches(&format!("{flags} --depth 8")));
        assert_continuous(&rows);
        for (address, end, heading) in ends {
            assert!(apart(rows[address].end, end) < 1e-5, "{flags}: {address}");
            assert!(between(rows[address].headings[1], heading) < 1e-3, "{flags}: {address}");
        }
    }
}

/// The tips of a tree whose heading′ is σ·0.6 + `bend`(position, heading), by the midpoint rule.
fn tips(
    state: (DVec2, f64),
    sign: f64,
    speed: f64,
    depth: u32,
    bend: fn(DVec2, f64) -> f64,
) -> Vec<DVec2> {
    const STEPS: usize = 200;
    let (mut position, mut heading) = state;
    let h = (STEPS as f64).recip();
    for _ in 0..STEPS {
        let middle = position + DVec2::from_angle(heading) * (0.5 * h * speed);
        let along = heading + 0.5 * h * (0.6 * sign + bend(position, heading));
        position += DVec2::from_angle(along) * (h * speed);
        heading += h * (0.6 * sign + bend(middle, along));
    }
    if depth == 0 {
        return vec![position];
    }
    [1.0, -1.0]
        .iter()
        .flat_map(|&sign| tips((position, heading), sign, 0.6 * speed, depth - 1, bend))
        .collect()
}

#[test]
fn a_field_sees_world_positions_and_whole_turns_at_any_zoom() {
    let flags = "--trunk 2 --ratio 0.6 --kappa 0.6 --bend 0.3*x-0.1*y+0.15*heading --depth 13";
    let tips = tips((DVec2::ZERO, FRAC_PI_2), 0.0, 2.0, 13, |p, heading| {
        0.3 * p.x - 0.1 * p.y + 0.15 * heading
    });
    let lab = Lab::new();
    let rows = by_address(lab.branches(flags));
    assert!(apart(rows["LLLLLLLLLLLLL"].end, tips[0].into()) < 1e-4);

    for (center, height) in [(DVec2::new(0.0, 3.0), 8.0), (tips[5], 0.2)] {
        let view =
            format!("--size 128x128 --center {},{} --view-height {height}", center.x, center.y);
        let drawn = lab.density(&format!("{flags} {view}"));
        let mut expected = Density { values: vec![0.0; 128 * 128], ..drawn };
        for tip in &tips {
            let pixel = (*tip - center) * DVec2::new(128.0, -128.0) / height + 64.0;
            if pixel.min_element() >= 0.0 && pixel.max_element() < 128.0 {
                expected.values[pixel.y as usize * 128 + pixel.x as usize] +=
                    1.0 / tips.len() as f32;
            }
        }
        assert!(
            difference(&drawn, &expected) < 0.05 * expected.sum(),
            "{view}: {}",
            difference(&drawn, &expected)
        );
    }
}

#[test]
fn every_way_of_integrating_draws_the_same_picture() {
    let lab = Lab::new();
    let flags = "--kappa theta+3*cos(6*s) --ratio 0.62 --shift 0.7 --size 320x240 --center 0,1.1 \
                 --view-height 2.4 --width 0.06 --layers branches,density";
    let by_kind = lab.picture(flags);
    let empty = lab.picture("--size 320x240 --layers none");
    for path in [BY_LEVEL, BY_BRANCH] {
        let other = lab.picture(&format!("{flags} {path}"));
        let (changed, ink) = (by_kind.mean_difference(&other), by_kind.mean_difference(&empty));
        assert!(changed < 0.05 * ink, "{path}: {changed} of {ink}");
    }
}

#[test]
fn branch_by_branch_keeps_the_density_past_the_node_budget() {
    let lab = Lab::new();
    for ratio in [0.68, 0.85] {
        let flags =
            format!("--kappa 1 --ratio {ratio} --size 160x160 --center 0,2 --view-height 10");
        let by_branch = lab.density(&format!("{flags} {BY_BRANCH}"));
        assert!((by_branch.sum() - 1.0).abs() < 1e-3, "r = {ratio}: {}", by_branch.sum());
        let difference = difference(&by_branch, &lab.density(&flags));
        assert!(difference < 0.03, "r = {ratio}: {difference}");
    }
}

#[test]
fn a_curved_branch_is_drawn_on_its_arc() {
    // The trunk is an arc of the unit circle about (−1, 0), and the picture shows its middle.
    for bend in ["1", "1+0*x"] {
        for height in [0.5, 1e-3] {
            let middle = DVec2::from_angle(0.47) - DVec2::X;
            let picture = Lab::new().picture(&format!(
                "--bend {bend} --ratio 0.5 --alpha 1000 --depth 0 --size 96x96 --layers branches --background transparent \
                 --center {},{} --view-height {height} --width {}",
                middle.x, middle.y, height / 8.0
            ));
            for (x, y) in (0..96).flat_map(|x| (0..96).map(move |y| (x, y))) {
                let offset = DVec2::new(x as f64 - 47.5, 47.5 - y as f64) * height / 96.0;
                let pixels_off =
                    ((middle + offset + DVec2::X).length() - 1.0).abs() * 96.0 / height;
                let expected = 255.0 * (6.5 - pixels_off).clamp(0.0, 1.0);
                let alpha = f64::from(picture.at(x, y)[3]);
                assert!(
                    (alpha - expected).abs() < 60.0,
                    "{bend} at {height}: {alpha} at {x}, {y}, not {expected}"
                );
            }
        }
    }
}

#[test]
fn smoothing_keeps_the_nodes_and_removes_the_corners() {
    let lab = Lab::new();
    for theta in [50, 179] {
        let flags = format!("--theta {theta} --ratio 0.6 --depth 6");
        let straight = by_address(lab.branches(&flags));
        let smooth = by_address(lab.branches(&format!("{flags} --smooth")));
        assert_continuous(&smooth);
        assert!(straight.iter().all(|(address, row)| apart(row.end, smooth[address].end) < 1e-6));
    }
}

#[test]
fn analysis_recovers_the_ratio_and_the_angle() {
    let report = Lab::new().json("analyze --rho 0.7^t --kappa 0.9 --ratio 1 --json");
    assert!((report["recovered_ratio"].as_f64().unwrap() - 0.7).abs() < 1e-6);
    assert!((report["recovered_theta"].as_f64().unwrap() - 0.9f64.to_degrees()).abs() < 1e-6);
    let generations = report["generations"].as_array().unwrap();
    assert!(generations.len() > 5);
    assert!(generations.iter().all(|step| (step["ratio"].as_f64().unwrap() - 0.7).abs() < 1e-6));
    let distance = |depth: usize| report["hausdorff_distances"][depth].as_f64().unwrap();
    assert!(((distance(10) / distance(4)).powf(1.0 / 6.0) - 0.7).abs() < 0.05);
}

#[test]
fn a_scene_file_gives_children_their_own_fields_places_and_depths() {
    let lab = Lab::new();
    lab.write(
        "tree.toml",
        "depth = 2\n[generator]\nparameters = { turn = 'pi' }\nchildren = [\n\
         { sign = 0, ratio = 0.5 },\n\
         { letter = 'S', at = 0.25, ratio = 0.5, rho = 'pi', kappa = 'turn', from = 2 },\n]",
    );
    for path in ["", BY_BRANCH] {
        let rows = by_address(lab.branches(format!("tree.toml {path}").trim()));
        assert_eq!(rows.len(), 4);
        // A half circle of radius 1/4, from a quarter of the way up the middle child.
        assert!(
            apart(rows["MS"].start, [0.0, 1.125]) + apart(rows["MS"].end, [-0.5, 1.125]) < 1e-5
        );
    }
}

#[test]
fn a_named_parameter_can_be_swept() {
    let lab = Lab::new();
    let view = "--size 64x64 --center 0,1.5 --view-height 4 --width 0.05";
    let frames = lab
        .bytes(&format!("sweep windswept {view} --param wind --from 0 --to 0.3 --frames 2 -o -"));
    let still = lab.picture(&format!("windswept {view} --let wind=0.3"));
    let (calm, windy) = frames.split_at(64 * 64 * 4);
    assert!(calm != windy && windy == still.pixels.as_flattened());
}

#[test]
fn a_bad_field_is_refused_with_its_cause() {
    let lab = Lab::new();
    for (flags, expected) in [
        ("--kappa sine(s)", "did you mean `sin`?\n  sine(s)\n  ^"),
        ("--rho 0.49-s", "negative at s = 0.5"),
        ("--rho 1.9-y --ratio 0.9 --kappa 1/(s-0.3)", "too wild to resolve near s = 0.3"),
        ("--rho 1.2^t --ratio 0.9", "give a finite depth"),
        ("--bend 0.1*x --ratio 1", "give a finite depth"),
    ] {
        let message = lab.fails(&format!("render {flags} -o tree.png"), 2);
        assert!(message.contains(expected), "{message}");
    }
    assert!(lab.names("").is_empty());
}
