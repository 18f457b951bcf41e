//! Pictures of trees in space: what hides what, the light, and how they move.

use ramula::glam::{DAffine3, DMat3, DVec2, DVec3};
use ramula::space::{Child, Kind, Rules};
use ramula::{Generator, Scene};

use crate::support::{Lab, Picture};

const SIDE: usize = 160;
const HEIGHT: f64 = 4.0;
const WIDTH: f64 = 0.3;

/// Three children to depth 3. Each branch is red, green or blue, by its last letter.
fn coloured_tree() -> Rules {
    let child = |level: usize, index: usize| {
        let turn = DMat3::from_rotation_y(2.1 * index as f64)
            * DMat3::from_rotation_z(1.1)
            * DMat3::from_rotation_y(0.5);
        let map = DAffine3::from_mat3_translation(turn * 0.72, DVec3::Y);
        Child::sharing(1 + 3 * level + index, map, 1.0 / 3.0, 3.0).named(b'A' + index as u8)
    };
    let kind = |index: usize| {
        let level = index.div_ceil(3);
        let children = (0..if level < 3 { 3 } else { 0 }).map(|own| child(level, own)).collect();
        Kind { colour: Some((index % 3) as u8), ..Kind::new(Generator::Straight, children) }
    };
    Rules { kinds: (0..10).map(kind).collect(), root: DAffine3::IDENTITY }
}

/// Each branch as a close row of balls: their centres, radii and colours.
fn balls(rules: &Rules, kind: usize, map: DAffine3, width: f64) -> Vec<(DVec3, f64, usize)> {
    let own = &rules.kinds[kind];
    let ball = |step: u32| {
        let t = f64::from(step) / 40.0;
        (map.transform_point3(DVec3::Y * t), 0.5 * width * (1.0 + (own.taper - 1.0) * t), kind % 3)
    };
    let below =
        own.children.iter().flat_map(|c| balls(rules, c.kind, map * c.map, width * c.width));
    (0..=40).map(ball).chain(below).collect()
}

/// The colour of the first ball that each pixel's ray meets, for a camera centred on (0, 1.2, 0).
fn cast([azimuth, elevation, fov]: [f64; 3]) -> Vec<Option<usize>> {
    let balls = balls(&coloured_tree(), 0, DAffine3::IDENTITY, WIDTH);
    let ((sin_a, cos_a), (sin_e, cos_e)) =
        (azimuth.to_radians().sin_cos(), elevation.to_radians().sin_cos());
    let (to_viewer, right) =
        (DVec3::new(sin_a * cos_e, sin_e, cos_a * cos_e), DVec3::new(cos_a, 0.0, -sin_a));
    let ray = |pixel: usize| {
        let at = ((DVec2::new((pixel % SIDE) as f64, (pixel / SIDE) as f64) + 0.5) / SIDE as f64
            - 0.5)
            * HEIGHT;
        let offset = right * at.x - to_viewer.cross(right) * at.y;
        let back =
            (to_viewer - offset * (0.5 * fov.to_radians()).tan() / (0.5 * HEIGHT)).normalize();
        let hits = balls.iter().filter_map(|&(center, radius, colour)| {
            let to_center = center - DVec3::Y * 1.2 - offset;
            let rest = radius * radius - to_center.reject_from_normalized(back).length_squared();
            (rest > 0.0).then(|| (to_center.dot(back) + rest.sqrt(), colour))
        });
        hits.max_by(|a, b| a.0.total_cmp(&b.0)).map(|hit| hit.1)
    };
    (0..SIDE * SIDE).map(ray).collect()
}

/// The part of the pixels well inside some branch, or outside all, that `pixels` has wrong.
fn wrong_part(pixels: &[[u8; 4]], expected: &[Option<usize>]) -> f64 {
    let seen = |pixel: [u8; 4]| {
        (pixel[3] > 127).then(|| (0..3).max_by_key(|&channel| pixel[channel]).unwrap())
    };
    let is_inside = |&at: &usize| {
        [at - 1, at + 1, at - SIDE, at + SIDE].iter().all(|&near| expected[near] == expected[at])
    };
    let inside = || (SIDE..SIDE * (SIDE - 1)).filter(is_inside);
    let covered = inside().filter(|&at| expected[at].is_some()).count();
    assert!(covered > 800, "{covered}");
    inside().filter(|&at| seen(pixels[at]) != expected[at]).count() as f64 / covered as f64
}

#[test]
fn near_branches_hide_far_ones_as_a_ray_caster_says_in_pixels_and_on_paper() {
    let lab = Lab::new();
    for view @ [azimuth, elevation, fov] in
        [[30.0, 15.0, 0.0], [140.0, -35.0, 0.0], [250.0, 88.0, 0.0], [320.0, 25.0, 50.0]]
    {
        let mut scene = Scene::from_rules_in_space(coloured_tree()).unwrap();
        let settings = format!(
            "azimuth={azimuth} elevation={elevation} fov={fov} center=0,1.2,0 view-height={HEIGHT} \
             width={WIDTH} size={SIDE}x{SIDE} layers=branches background=transparent palette=red,lime,blue"
        );
        for (name, value) in settings.split(' ').filter_map(|setting| setting.split_once('=')) {
            scene.set(name, value).unwrap();
        }
        let expected = cast(view);
        ramula::save(&scene, lab.path("tree.png")).unwrap();
        let wrong = wrong_part(&Picture::read(lab.path("tree.png")).pixels, &expected);
        assert!(wrong < 0.002, "{view:?}: {wrong}");

        // Paint cannot show how two round branches enter each other at a fork.
        ramula::save(&scene, lab.path("tree.svg")).unwrap();
        let svg = resvg::usvg::Tree::from_data(
            &lab.read("tree.svg"),
            &Default::default(),
            &Default::default(),
        )
        .unwrap();
        let mut page = resvg::tiny_skia::Pixmap::new(SIDE as u32, SIDE as u32).unwrap();
        resvg::render(&svg, Default::default(), &mut page.as_mut());
        let wrong = wrong_part(page.data().as_chunks().0, &expected);
        assert!(wrong < 0.05, "{view:?} on paper: {wrong}");
    }
}

/// The mean of the colour channels over the pixels that are opaque.
fn brightness(picture: &Picture) -> f64 {
    let opaque: Vec<_> = picture.pixels.iter().filter(|pixel| pixel[3] == 255).collect();
    opaque.iter().flat_map(|pixel| &pixel[..3]).map(|&c| f64::from(c)).sum::<f64>()
        / (3 * opaque.len()) as f64
}

#[test]
fn a_crown_shades_its_own_trunk_and_its_underside() {
    let lab = Lab::new();
    let flags =
        "--children 4 --theta 50 --twist 20 --ratio 0.6 --size 200x200 --background transparent";
    let seen_from =
        |elevation| brightness(&lab.picture(&format!("{flags} --elevation {elevation}")));
    assert!(seen_from(60) > 1.4 * seen_from(-60));
    // The same pixels of the trunk, with the tips above it and without.
    let trunk = |layers| {
        let picture = lab.picture(&format!(
            "{flags} --center 0,1,0 --view-height 4 --elevation 0 --layers {layers}"
        ));
        (125..135).map(|y| f64::from(picture.at(99, y)[0])).sum::<f64>()
    };
    assert!(trunk("branches,density") < 0.9 * trunk("branches --depth 0 --width 0.09"));
}

#[test]
fn the_apex_of_the_tetrahedron_looks_the_same_a_billion_times_closer() {
    let lab = Lab::new();
    let at = |power: i32| {
        lab.picture(&format!("tetrahedron --center (A) --view-height 2^{power} --size 160x120"))
    };
    let (shallow, deep) = (at(-12), at(-32));
    assert!(deep.mean_difference(&shallow) < 0.5, "{}", deep.mean_difference(&shallow));
    assert!(deep.pixels.iter().filter(|pixel| pixel[2] > 80).count() > 1000);
}

/// The differences between the successive frames of a sweep.
fn steps(lab: &Lab, flags: &str) -> Vec<f64> {
    let raw = lab.bytes(&format!("sweep {flags} --size 200x150 -o -"));
    let frame =
        |bytes: &[u8]| Picture { width: 200, height: 150, pixels: bytes.as_chunks().0.to_vec() };
    let frames: Vec<_> = raw.chunks(200 * 150 * 4).map(frame).collect();
    frames.windows(2).map(|pair| pair[0].mean_difference(&pair[1])).collect()
}

#[test]
fn nothing_jumps_as_the_twist_leaves_zero_or_the_viewer_passes_the_front() {
    let lab = Lab::new();
    for flags in [
        "--param twist --from 0 --to 1 --frames 5",
        "--param azimuth --from -2 --to 2 --frames 5",
        "--children 3 --param azimuth --from 30 --to 31 --frames 9",
    ] {
        let steps = steps(&lab, flags);
        let [least, most] =
            [f64::min, f64::max].map(|pick| steps.iter().copied().reduce(pick).unwrap());
        // From the front a planar tree is stamped, whose filter alone differs by about 0.3.
        assert!(least > 0.0 && most < 1.0 && most < 2.0 * least + 0.2, "{flags}: {steps:?}");
    }
}

#[test]
fn an_x_ray_of_a_tree_that_barely_leaves_its_plane_is_the_planar_picture() {
    let lab = Lab::new();
    let flags = "--ratio 0.6 --layers branches,density --size 240x160 --center 0,1 --view-height 2.4 --oversample 3";
    let lifted =
        lab.picture(&format!("{flags} --twist 0.001 --azimuth 0 --elevation 0 --look x-ray"));
    let difference = lifted.mean_difference(&lab.picture(flags));
    // Stamps and point sets filter a point differently, which alone makes about 0.3.
    assert!(difference < 0.4, "{difference}");
}

#[test]
fn a_picture_repeats_exactly_and_reopens_even_where_hidden_nodes_are_skipped() {
    let lab = Lab::new();
    let first =
        lab.picture("--theta 90 --twist 90 --fov 30 --size 160x120 --background transparent");
    lab.write("first.png", lab.read("picture.png"));
    assert!(lab.picture("first.png") == first);
    // The box is solid: no ground shows through its middle.
    assert!(
        (45..75).all(|y| (60..100).all(|x| first.at(x, y)[3] >= 240)) && first.at(0, 0)[3] == 0
    );
}

#[test]
fn a_zoom_in_perspective_looks_the_same_at_every_depth_and_an_empty_view_is_noted() {
    let lab = Lab::new();
    for look in ["lit", "x-ray"] {
        let flags = format!("tetrahedron --look {look} --fov 70 --center (A) --size 120x90");
        let [shallow, deep] =
            [-10, -26].map(|power| lab.picture(&format!("{flags} --view-height 2^{power}")));
        assert!(deep.mean_difference(&shallow) < 0.5, "{look}");
        assert!(deep.pixels.iter().filter(|pixel| pixel[2] > 80).count() > 500, "{look}");
    }
    let notes =
        lab.notes("render --children 3 --center 9,9,0 --view-height 1 --size 32x32 -o a.png");
    assert!(notes.contains("no part of the tree is in view"), "{notes}");
}
