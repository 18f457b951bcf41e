//! The papers' figures: the whole canopy, the exact hull, marks, constructions and plots.

use std::collections::VecDeque;

use crate::support::{Lab, Picture};

fn inked(picture: &Picture) -> Vec<bool> {
    picture.pixels.iter().map(|pixel| pixel[1] > 40).collect()
}

/// Whether anything in `mask` lies within `reach` pixels of the pixel at `index`.
fn is_near(mask: &[bool], width: usize, index: usize, reach: usize) -> bool {
    let around = |at: usize, end: usize| at.saturating_sub(reach)..(at + reach + 1).min(end);
    around(index / width, mask.len() / width)
        .any(|y| around(index % width, width).any(|x| mask[y * width + x]))
}

/// The part of `mask` that is within `reach` of `other`.
fn part_near(mask: &[bool], other: &[bool], width: usize, reach: usize) -> f64 {
    let marked = || (0..mask.len()).filter(|&index| mask[index]);
    marked().filter(|&index| is_near(other, width, index, reach)).count() as f64
        / marked().count() as f64
}

#[test]
fn the_canopy_above_90_degrees_is_what_a_flood_reaches() {
    const WIDTH: usize = 900;
    let lab = Lab::new();
    // Each tree, whether the flood reaches its canopy, and whether that goes down to the lowest tip.
    for (tree, is_reached, is_lowest) in [
        ("--theta 100", true, true),
        ("--theta 120", true, true),
        ("--theta 145", true, false),
        ("--theta 110 --shift 0.7", true, true),
        ("--theta 125 --smooth", false, true),
    ] {
        let look =
            format!("{tree} --size {WIDTH}x700 --background black --palette white --canopy white");
        let (tips, canopy) = (
            inked(&lab.picture(&format!("{look} --layers density"))),
            inked(&lab.picture(&format!("{look} --layers canopy"))),
        );
        // The canopy is a dust, so those gaps of the tips that reach the outside must be told from
        // those that only the branches close. A smooth tree's branches close other gaps.
        let walls = inked(&lab.picture(&format!("{look} --layers density,branches --wood white")));
        let mut outside = vec![false; walls.len()];
        let mut open = VecDeque::from([0]);
        while let Some(index) = open.pop_front() {
            if index < walls.len() && !walls[index] && !std::mem::replace(&mut outside[index], true)
            {
                open.extend([
                    index + 1,
                    index + WIDTH,
                    index.wrapping_sub(1),
                    index.wrapping_sub(WIDTH),
                ]);
            }
        }
        assert!(part_near(&canopy, &tips, WIDTH, 1) > 0.99, "{tree}");
        let reached = part_near(&canopy, &outside, WIDTH, 3);
        assert!(reached > 0.83 || !is_reached, "{tree}: {reached}");
        // Its box is that of all the tips, where the top alone would be a band.
        let rows = |mask: &[bool]| mask.iter().rposition(|&is_set| is_set).unwrap() / WIDTH;
        assert!(!is_lowest || rows(&tips).abs_diff(rows(&canopy)) <= 3, "{tree}");
    }
}

#[test]
fn in_a_zoom_the_hull_is_the_canopy_and_outlines_no_enclosed_branch() {
    let lab = Lab::new();
    let zoom = "--theta 50 --center '(LR)' --zoom 1e9 --size 400x300 --background black";
    let [hull, canopy] =
        ["hull", "canopy"].map(|layer| inked(&lab.picture(&format!("{zoom} --layers {layer}"))));
    assert!(hull.iter().filter(|&&is_set| is_set).count() > 300);
    assert!(part_near(&hull, &canopy, 400, 1) == 1.0 && part_near(&canopy, &hull, 400, 1) == 1.0);
}

#[test]
fn a_mark_is_a_dot_where_its_address_leads_in_every_format() {
    let lab = Lab::new();
    // At 90° the tip (LR) is the rectangle's top left corner, (−√2, 2).
    let view =
        "--theta 90 --layers none --center 0,1 --view-height 4 --size 400x400 --background black";
    let picture = lab.picture(&format!("{view} --mark '(LR)='"));
    let dot: Vec<usize> = (0..400 * 400).filter(|&index| picture.pixels[index][1] > 128).collect();
    let mean = |of: fn(usize) -> usize| {
        dot.iter().map(|&index| of(index) as f64 + 0.5).sum::<f64>() / dot.len() as f64
    };
    assert!(
        (mean(|i| i % 400) - (200.0 - 100.0 * 2f64.sqrt())).abs() < 0.3
            && (mean(|i| i / 400) - 100.0).abs() < 0.3
    );

    let hostile = format!("{view} --mark 'L=</g><script>' --caption '<b>&'");
    lab.ok(&format!("render {hostile} -o a.pdf"));
    let svg = lab.ok(&format!("render {hostile} --format svg -o -"));
    assert!(svg.contains("annotations") && !svg.contains("<script") && !svg.contains("<b>"));
    assert!(
        lab.notes("render --size 64x64 --center R --zoom 50 --mark L -o a.png")
            .contains("L is outside")
    );
    assert!(lab.fails("render --mark LQ -o a.png", 2).contains("no child Q"));
}

#[test]
fn a_double_point_is_labelled_with_both_its_addresses() {
    let lab = Lab::new();
    let picture =
        |marks: &str| lab.picture(&format!("--theta 105 --layers none --size 640x360 {marks}"));
    let one = picture("--mark 'L^3(RL)'");
    assert_eq!(one.mean_difference(&picture("--mark 'L^3(RL)' --mark 'R^3(LR)'")), 0.0);
    let ink = |picture: &Picture| inked(picture).iter().filter(|&&is_set| is_set).count();
    assert!(ink(&one) > 3 * ink(&picture("--mark 'L^2(RL)'")) / 2);
}

#[test]
fn a_construction_starts_as_a_tilted_line_and_ends_as_the_curve() {
    let lab = Lab::new();
    let look = "--theta 60 --shift 0.5 --layers path --size 600x400 --background white";
    let dark = |flags: &str| -> Vec<bool> {
        lab.picture(&format!("{look} {flags}")).pixels.iter().map(|p| p[1] < 160).collect()
    };
    let line = dark("--iteration 0");
    let points = || {
        (0..line.len())
            .filter(|&index| line[index])
            .map(|index| [(index % 600) as f64, (index / 600) as f64])
    };
    let [left, right] = [1.0, -1.0]
        .map(|sign| points().min_by(|a, b| (sign * a[0]).total_cmp(&(sign * b[0]))).unwrap());
    // The poster's tilt.
    let (r, theta) = ((5f64.sqrt() - 1.0) / 2.0, 60f64.to_radians());
    let slope = 0.5 * (1.0 - r * theta.cos()) / (1.5 * r * theta.sin());
    assert!(((right[1] - left[1]) / (right[0] - left[0]) - slope).abs() < 0.02);
    let (late, limit) = (dark("--iteration 8"), dark(""));
    assert!(part_near(&late, &limit, 600, 2) > 0.99 && part_near(&limit, &late, 600, 2) > 0.99);
    assert!(part_near(&dark("--iteration 1.001"), &dark("--iteration 1"), 600, 1) == 1.0);
}

#[test]
fn addresses_have_fractions_groups_and_excluded_intervals() {
    let lab = Lab::new();
    assert_eq!(lab.json("tip 11/24 --json")["y"], lab.json("tip 'LR^3(LR)' --json")["y"]);
    assert!(lab.json("tip 11/24 --json")["x"].as_f64().unwrap().abs() < 1e-12);
    assert_eq!(lab.json("tip '(LR)^2L^3(RL)' --json")["address"], "LRLRL^3(RL)");
    let intervals = &lab.json("analyze --theta 80 --json")["excluded_intervals"];
    // The paper's 1/2 ± 1/24, and its copy behind LR, which is 1/4 + x/4.
    assert_eq!([&intervals[0][0], &intervals[0][1], &intervals[1][0]], ["11/24", "13/24", "35/96"]);
    let dragon = &lab.json("analyze dragon-45 --json")["contact_point"];
    assert!(dragon[0].as_f64().unwrap().abs() + (dragon[1].as_f64().unwrap() - 1.0).abs() < 1e-12);
    let recovered =
        lab.json("analyze sierpinski --smooth --json")["recovered_ratio"].as_f64().unwrap();
    assert!((recovered - 0.5).abs() < 1e-9);
}

#[test]
fn every_plot_is_a_table_too() {
    let lab = Lab::new();
    for plot in ["mix --block 2,3,1", "dimensions", "map --size 64x64", "contact"] {
        lab.ok(&format!("plot {plot} -o a.csv"));
        assert!(lab.read("a.csv").starts_with(b"series,piece,x,y\n"));
    }
    let table = String::from_utf8(lab.read("a.csv")).unwrap();
    assert!(table.contains("contact ratio,0,60.0,0.618033988"));
}
