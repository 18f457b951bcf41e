//! Self-contact: the numbers, the curves as they are drawn, and the shapes that trees fill.

use std::collections::HashSet;

use serde_json::Value;

use crate::support::{Density, Lab, Picture};

fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!(
        found.as_f64().is_some_and(|found| (found - expected).abs() < tolerance),
        "{found} for {expected}"
    );
}

/// The pixels that a layer inks.
fn inked(lab: &Lab, flags: &str) -> HashSet<[i32; 2]> {
    let picture = lab.picture(&format!("{flags} --background transparent"));
    let place = |index: usize| [index % picture.width, index / picture.width].map(|n| n as i32);
    (0..picture.pixels.len()).filter(|&index| picture.pixels[index][3] > 60).map(place).collect()
}

fn is_near(pixels: &HashSet<[i32; 2]>, [x, y]: [i32; 2], reach: i32) -> bool {
    (-reach..=reach).any(|dx| (-reach..=reach).any(|dy| pixels.contains(&[x + dx, y + dy])))
}

/// The slope of ln N against ln 1/ε between boxes of 12 and of 96 pixels, over shifted grids.
fn box_dimension(pixels: &HashSet<[i32; 2]>) -> f64 {
    let count = |side: i32| -> usize {
        let boxes = |k: i32| {
            let shift = [k * side / 12, k * 5 % 12 * side / 12];
            let cell = |p: &[i32; 2]| [0, 1].map(|axis| (p[axis] + shift[axis]) / side);
            pixels.iter().map(cell).collect::<HashSet<_>>().len()
        };
        (0..12).map(boxes).sum()
    };
    (count(12) as f64 / count(96) as f64).log(8.0)
}

#[test]
fn analyze_gives_the_reference_values() {
    let analysis = Lab::new().json("analyze --theta 105 --json");
    assert_eq!(analysis["class"], "self-contacting");
    assert_eq!(analysis["contact_addresses"], serde_json::json!(["L^3(RL)", "R^3(LR)"]));
    let r: f64 = 0.6249604295174529;
    assert_near(&analysis["ratio"], r, 1e-12);
    assert_near(&analysis["tip_dimension"], 1.4745712060265288, 1e-12);
    assert_near(&analysis["canopy_dimension"], 1.2138264007613324, 1e-12);
    assert_near(&analysis["shortest_path_dimension"], 1.1233483150181474, 1e-12);
    let height = (1.0 + r * 105f64.to_radians().cos()) / (1.0 - r * r);
    assert_near(&analysis["bounds"]["max_y"], height, 1e-11);
    assert_eq!(analysis["contact_angles"].as_array().unwrap().len(), 4);
    assert!(analysis["recovered_ratio"].is_null());
}

#[test]
fn what_does_not_apply_is_null() {
    let lab = Lab::new();
    let dragon = lab.json("analyze --theta-left 45 --theta-right 135 --json");
    assert_near(&dragon["contact_ratio"], 0.648777, 2e-6);
    assert!(dragon["canopy_dimension"].is_null() && dragon["tilt"].is_null());
    let unbounded = lab.json("analyze --ratio 1.1 --depth 4 --json");
    assert!(unbounded["class"].is_null() && unbounded["tip_dimension"].is_null());
    assert!(
        lab.ok("analyze").contains("canopy") && !lab.ok("analyze --ratio 0.5").contains("canopy")
    );
}

#[test]
fn a_system_of_similarities_has_its_dimension_and_a_tree_of_one_tip_no_contact() {
    let lab = Lab::new();
    assert_near(&lab.json("analyze sierpinski --json")["tip_dimension"], 3f64.log2(), 1e-9);
    let coinciding = lab.json("analyze --theta-left 30 --theta-right -30 --ratio 0.5 --json");
    assert!(coinciding["contact_ratio"].is_null() && coinciding["contact_angles"].is_null());
}

#[test]
fn tip_gives_the_point_the_fraction_and_the_mixed_address() {
    let lab = Lab::new();
    let tip = lab.json("tip LR^3(LR) --theta 60 --trunk 2 --json");
    assert_near(&tip["x"], 0.0, 1e-14);
    assert_eq!((&tip["fraction"], &tip["mixed"]), (&"11/24".into(), &"LLR(L)".into()));
    assert!(lab.fails("tip LRX(L)", 2).contains("position 3"));
}

#[test]
fn box_counting_the_drawn_curves_gives_their_dimensions() {
    let lab = Lab::new();
    for (layer, theta, dimension) in [
        ("canopy", 30, 1.0843),
        ("canopy", 60, 1.1857),
        ("canopy", 80, 1.4210),
        ("canopy", 90, 1.0),
        ("canopy", 105, 1.2138),
        // The canopy's three copies crowd the larger boxes, so this is a view of its top alone.
        ("canopy --center 0,1.2 --view-height 0.904", 150, 0.6309),
        ("path", 60, 1.1857),
        ("path", 105, 1.1233),
        ("path", 130, 1.2715),
        ("path", 150, 1.2619),
    ] {
        let pixels = inked(&lab, &format!("--theta {theta} --layers {layer} --size 1600x1600"));
        let counted = box_dimension(&pixels);
        assert!((counted - dimension).abs() < 0.1, "{layer} at {theta}°: {counted}");
    }
}

#[test]
fn the_canopy_lies_on_the_hull() {
    let lab = Lab::new();
    for tree in ["30", "60", "60 --shift 0.75", "90", "105", "135", "150"] {
        let layer =
            |name| inked(&lab, &format!("--theta {tree} --layers {name} --size 640x480 --width 0"));
        let (canopy, hull) = (layer("canopy"), layer("hull"));
        let on_hull = canopy.iter().filter(|&&pixel| is_near(&hull, pixel, 4)).count();
        assert!(canopy.len() > 100 && on_hull == canopy.len(), "θ = {tree}");
    }
}

#[test]
fn a_deep_zoom_on_a_double_point_shows_it_on_the_canopy() {
    let lab = Lab::new();
    let view = "--theta 50 --center LR^3(LR) --view-height 1e-60 --size 200x200";
    for layer in ["canopy", "path", "contacts"] {
        assert!(
            is_near(&inked(&lab, &format!("{view} --layers {layer}")), [100, 100], 2),
            "{layer}"
        );
    }
}

/// The tips' density in a square of side 4 about (0, 1), and the world point of each pixel.
fn square(flags: &str) -> (Density, impl Fn(usize, usize) -> [f64; 2]) {
    let density =
        Lab::new().density(&format!("{flags} --center 0,1 --view-height 4 --size 200x200"));
    (density, |x, y| [(x as f64 - 99.5) / 50.0, 1.0 - (y as f64 - 99.5) / 50.0])
}

#[test]
fn the_critical_trees_fill_their_shapes_evenly() {
    let root_2 = 2f64.sqrt();
    let rectangle = |[x, y]: [f64; 2]| (x.abs() - root_2).max((y - 1.0).abs() - 1.0);
    let triangle = |[x, y]: [f64; 2]| ((x.abs() - y) / root_2).max(y - 1.0);
    let shapes = [
        ("rectangle", &rectangle as &dyn Fn(_) -> f64, 4.0 * root_2),
        ("right-triangle", &triangle, 1.0),
    ];
    for (preset, outside, area) in shapes {
        let (density, world) = square(preset);
        for (x, y) in (0..200).flat_map(|x| (0..200).map(move |y| (x, y))) {
            let fill = f64::from(density.at(x, y)) * area * 2500.0;
            match outside(world(x, y)) {
                ..-0.03 => assert!((0.6..1.6).contains(&fill), "{preset} at {x}, {y}: {fill}"),
                0.03.. => assert_eq!(fill, 0.0, "{preset} at {x}, {y}"),
                _ => {}
            }
        }
    }
}

#[test]
fn the_dragon_has_no_holes() {
    // The pixels that no tip falls in, less those that a flood from the corner reaches.
    let holes = |tree: &str| {
        let density = Lab::new().density(&format!("{tree} --size 200x200"));
        let cells = (0..200).flat_map(|x| (0..200).map(move |y| [x, y]));
        let mut empty: HashSet<[i32; 2]> =
            cells.filter(|&[x, y]| density.at(x as usize, y as usize) == 0.0).collect();
        // The outline is fractal, and pixels close its narrowest inlets. A hole is wider.
        let wide = |&[x, y]: &[i32; 2]| (0..9).all(|k| empty.contains(&[x + k % 3, y + k / 3]));
        let wide: Vec<[i32; 2]> = empty.iter().copied().filter(wide).collect();
        let mut front = vec![[0, 0]];
        while let Some([x, y]) = front.pop() {
            front
                .extend((0..9).map(|k| [x + k % 3 - 1, y + k / 3 - 1]).filter(|p| empty.remove(p)));
        }
        wide.iter().filter(|pixel| empty.contains(*pixel)).count()
    };
    assert_eq!(holes("dragon-45"), 0);
    assert!(holes("--theta 60 --ratio 1/sqrt(2)") > 0, "the count can see a hole");
}

#[test]
fn an_exported_system_draws_the_same_tips() {
    let lab = Lab::new();
    let (tree, view) =
        ("--theta 50 --shift 0.6 --trunk 2", "--center 0,2 --view-height 7 --size 48x48");
    lab.ok(&format!("export {tree} -o tree.ifs"));
    let [a, b] = [tree, "tree.ifs"].map(|scene| lab.density(&format!("{scene} {view}")));
    let difference: f32 = a.values.iter().zip(&b.values).map(|(a, b)| (a - b).abs()).sum();
    assert!(a.sum() > 0.99 && difference < 0.05, "{difference}");
}

#[test]
fn every_plot_is_written_in_both_formats() {
    let lab = Lab::new();
    for what in ["contact", "dimensions", "mix", "map"] {
        lab.ok(&format!("plot {what} --size 240x160 -o plot.png"));
        let picture = Picture::read(lab.path("plot.png"));
        let coloured = picture.pixels.iter().filter(|p| p[0].abs_diff(p[2]) > 40).count();
        assert!((picture.width, picture.height) == (240, 160) && coloured > 50, "{what}");
        assert!(lab.ok(&format!("plot {what} --size 240x160 -o -")).ends_with("</svg>\n"));
    }
    assert!(lab.ok("plot mix -q 2 -o mix.svg").contains("0.88888"));
    assert!(lab.fails("plot map -o map.jpg", 2).contains(".svg, .png, .pdf or .csv"));
}
