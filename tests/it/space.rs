//! The geometry of trees in space, against independent programs' figures and a chaos game.

use ramula::glam::{DAffine3, DMat3, DVec3};

use crate::support::Lab;

/// The end of the branch at `address`: as the GPU grew it, and as the host works it out.
fn ends(lab: &Lab, flags: &str, address: &str) -> [DVec3; 2] {
    let table = lab.ok(&format!("export {flags} --depth {} -o -", address.len()));
    let row: Vec<&str> = table
        .lines()
        .find(|row| row.starts_with(&format!("{address},")))
        .unwrap()
        .split(',')
        .collect();
    let number = |index: usize| row.get(index).map_or(0.0, |text| text.parse().unwrap());
    let tip = lab.json(&format!("tip {address} {flags} --json"));
    [
        DVec3::new(number(4), number(5), number(10)),
        ["x", "y", "z"].map(|axis| tip[axis].as_f64().unwrap()).into(),
    ]
}

#[track_caller]
fn assert_ends(lab: &Lab, flags: &str, address: &str, expected: [f64; 3], tolerance: f64) {
    for end in ends(lab, flags, address) {
        assert!(end.distance(expected.into()) < tolerance, "{flags}: {end}, not {expected:?}");
    }
}

#[test]
fn straight_branches_end_where_they_should_with_or_without_smoothing() {
    let lab = Lab::new();
    for (flags, address, end) in [
        ("--theta 40 --twist 90 --ratio 0.7", "LRRL", [-1.085_682_13, 1.766_938_31, -0.692_653_13]),
        (
            "--theta 35 --twist 137.5 --ratio 0.75",
            "RLLRL",
            [1.636_541_63, 2.020_814_63, -0.201_774_81],
        ),
        (
            "--children 3 --theta 50 --twist 20 --ratio 0.55",
            "BCAB",
            [-0.094_444_27, 1.491_050_84, 0.749_055_94],
        ),
    ] {
        assert_ends(&lab, flags, address, end, 2e-6);
        assert_ends(&lab, &format!("{flags} --smooth"), address, end, 2e-6);
    }
    let table = lab.ok("export --children 3 --depth 2 -o -");
    assert!(table.starts_with(
        "address,depth,x0,y0,x1,y1,heading0,heading1,width,z0,z1\n,0,0.0,0.0,0.0,1.0,,,"
    ));
    assert_eq!(table.lines().count(), 1 + 13);
}

#[test]
fn integrated_branches_end_where_they_should() {
    let lab = Lab::new();
    lab.write("state.toml", "ratio = 0.7\n[generator]\nkappa = 'q'\nstate = { q = { start = 1, rate = '0.3*sigma - 0.2*q' } }");
    for (flags, address, end) in [
        (
            "--ratio 0.7 --twist 60 --kappa 0.8 --torsion 1.5",
            "LRL",
            [0.276_230_4, 1.895_192_5, 0.934_284_2],
        ),
        (
            "--ratio 0.75 --twist 90 --kappa 0.6 --tropism 0.1*y,-0.4,0",
            "RLLR",
            [1.319_584_06, 1.458_279_27, 0.462_675_77],
        ),
        ("state.toml", "LRRL", [-0.494_633_03, 2.619_892_41, 0.0]),
    ] {
        assert_ends(&lab, flags, address, end, 2e-5);
    }
    // State variables alone leave a tree in its plane, with a planar tree's table.
    assert_eq!(lab.branches("state.toml --depth 3").len(), 15);
}

#[test]
fn the_heading_in_space_agrees_with_the_planar_one_and_a_tropism_with_a_bend() {
    let lab = Lab::new();
    let planar = lab.branches("--ratio 0.7 --bend=-0.4*cos(heading) --depth 3");
    let row = planar.iter().find(|row| row.address == "LRL").unwrap();
    for flags in ["--bend=-0.4*hx", "--tropism 0,-0.4,0"] {
        assert_ends(
            &lab,
            &format!("--ratio 0.7 {flags}"),
            "LRL",
            [row.end[0], row.end[1], 0.0],
            2e-5,
        );
    }
}

#[test]
fn a_listed_child_rolls_before_it_turns() {
    // A quarter circle of length ½ to the left, after a quarter roll, ends at z = 1/π.
    let (lab, radius) = (Lab::new(), std::f64::consts::FRAC_1_PI);
    lab.write(
        "roll.toml",
        "theta = 90\nratio = 0.5\n[generator]\nchildren = [{ roll = 90 }, { sign = -1 }]",
    );
    assert_ends(&lab, "roll.toml", "L", [0.0, 1.0 + radius, radius], 2e-6);
}

#[test]
fn the_h_tree_fills_a_box_of_known_size() {
    let report = Lab::new().json("analyze --theta 90 --twist 90 --json");
    let r = 0.5f64.cbrt();
    let near =
        |value: &serde_json::Value, exact: f64| (value.as_f64().unwrap() - exact).abs() < 1e-6;
    assert!(near(&report["contact_ratio"], r) && near(&report["tip_dimension"], 3.0), "{report}");
    assert_eq!(report["class"], "self-contacting");
    // Each direction has every third level, and each of those is half as long as the last.
    for (side, exact) in
        [("max_x", 2.0 * r), ("min_z", -2.0 * r * r), ("max_y", 2.0), ("min_y", 0.0)]
    {
        assert!(near(&report["bounds"][side], exact), "{side}: {report}");
    }
}

#[test]
fn the_projected_density_is_that_of_a_chaos_game() {
    const SIDE: usize = 40;
    let lab = Lab::new();
    // The last two have far more subtrees of a pixel than there are pixels.
    for (children, theta, twist, ratio, azimuth, elevation, height) in [
        (3, 50.0, 20.0, 0.55, 30.0, 15.0, 3.2),
        (2, 90.0, 90.0, 0.79, 200.0, -40.0, 5.5),
        (4, 35.0, 10.0, 0.85, 75.0, 60.0, 11.0),
    ] {
        let angle = f64::to_radians;
        let map = |child: u32| {
            let turn = match children {
                2 => DMat3::from_rotation_z(angle(theta) * (1.0 - 2.0 * f64::from(child))),
                _ => {
                    DMat3::from_rotation_y(angle(360.0 * f64::from(child) / f64::from(children)))
                        * DMat3::from_rotation_z(angle(theta))
                }
            };
            DAffine3::from_mat3_translation(
                turn * DMat3::from_rotation_y(angle(twist)) * ratio,
                DVec3::Y,
            )
        };
        let maps: Vec<_> = (0..children).map(map).collect();
        let ((sin_a, cos_a), (sin_e, cos_e)) =
            (angle(azimuth).sin_cos(), angle(elevation).sin_cos());
        let right = DVec3::new(cos_a, 0.0, -sin_a);
        let up = DVec3::new(sin_a * cos_e, sin_e, cos_a * cos_e).cross(right);

        let (count, mut expected) = (3_000_000, vec![0.0; SIDE * SIDE]);
        let (mut point, mut random) = (DVec3::Y, 1u64);
        for _ in 0..count {
            random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            point = maps[(random >> 33) as usize % maps.len()].transform_point3(point);
            let [x, y] =
                [point.dot(right), 1.0 - point.dot(up)].map(|at| (at / height + 0.5) * SIDE as f64);
            if (0.0..SIDE as f64).contains(&x) && (0.0..SIDE as f64).contains(&y) {
                expected[y as usize * SIDE + x as usize] += 1.0 / f64::from(count);
            }
        }
        let density = lab.density(&format!(
            "--children {children} --theta {theta} --twist {twist} --ratio {ratio} --azimuth {azimuth} \
             --elevation {elevation} --center 0,1 --view-height {height} --size {SIDE}x{SIDE}"
        ));
        let error: f64 =
            expected.iter().zip(&density.values).map(|(a, &b)| (a - f64::from(b)).abs()).sum();
        assert!(
            error < 0.03 && density.sum() > 0.9,
            "{children} children: {error}, {}",
            density.sum()
        );
    }
    assert!((lab.density("--children 3 --fov 40 --size 64x48").sum() - 1.0).abs() < 1e-4);
}

#[test]
fn what_does_not_apply_or_cannot_be_is_named() {
    let lab = Lab::new();
    let notes = lab.notes("render --twist 30 --layers branches,canopy,hull --size 32x32 -o a.png");
    assert!(notes.contains("canopy layer does not apply") && notes.contains("hull layer does not"));
    lab.write(
        "wild.toml",
        "ratio = 0.6\n[generator]\nstate = { q = { start = 1, rate = 'sqrt(0.49 - s)' } }",
    );
    for (flags, expected) in [
        ("wild.toml", "the state variable `q` is not finite at s = 0.5"),
        ("--torsion ln(s)", "the torsion is not finite at s = 0"),
        ("--tropism 0,1", "expected X,Y,Z"),
        ("--children 13", "from 2 to 12"),
        ("--children 2.5", "a whole number"),
        ("--children 3 --theta-left 20", "no left and right"),
        ("--children 3 --view-height 1e-20", "zooms only to 1e11×"),
        ("--elevation 91", "from -90 to 90"),
    ] {
        let message = lab.fails(&format!("render {flags} --size 32x32 -o a.png"), 2);
        assert!(message.contains(expected), "{flags}: {message}");
    }
}

#[test]
fn a_scenes_own_numbers_keep_names_that_have_since_got_a_meaning() {
    let lab = Lab::new();
    let scene = |names: [&str; 3]| {
        let [a, b, c] = names;
        format!(
            "ratio = 0.6\n[generator]\nkappa = '{a} + {b}*s'\nbend = '{c}'\nparameters = {{ {a} = 0.7, {b} = 0.2, {c} = 0.1 }}"
        )
    };
    lab.write("plain.toml", scene(["a", "b", "c"]));
    for names @ [first, ..] in [["twist", "z", "sigma"], ["torsion", "hx", "azimuth"]] {
        lab.write("taken.toml", scene(names));
        lab.ok(&format!("export taken.toml --set {first}=0.9 -o saved.toml"));
        assert_eq!(
            lab.branches("saved.toml --depth 3"),
            lab.branches("plain.toml --set a=0.9 --depth 3")
        );
    }
}
