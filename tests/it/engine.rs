//! The engine against the address formula, plain histograms and a supersampled drawing.

use glam::DVec2;

use crate::reference::{TRUNK, Tree, View};
use crate::support::{Density, Lab};

/// The summed absolute difference from the chaos game over blocks of 16×16 pixels, as a part of
/// the tips in view.
fn block_error(density: &Density, tree: &Tree, view: &View) -> f64 {
    const TIPS: usize = 40_000_000;
    let mut blocks = [[0.0; 32]; 32];
    for block in tree.tips().take(TIPS).map(|tip| view.pixel(tip) / 16.0) {
        if block.min_element() >= 0.0 && block.max_element() < 32.0 {
            blocks[block.y as usize][block.x as usize] += 1.0 / TIPS as f64;
        }
    }
    let in_view: f64 = blocks.as_flattened().iter().sum();
    for (index, &share) in density.values.iter().enumerate() {
        blocks[index / 512 / 16][index % 512 / 16] -= f64::from(share);
    }
    blocks.as_flattened().iter().map(|difference| difference.abs()).sum::<f64>() / in_view
}

const GOLDEN: f64 = 0.618_033_988_749_894_9;
const UNEVEN: Tree = Tree { theta: [25.0, 70.0], ratio: [0.8, 0.5], shift: 0.7 };

#[test]
fn branch_ends_follow_the_address_formula_at_depth_16() {
    let rows = Lab::new()
        .branches(&format!("{} --depth 16 --trunk 2 --alpha 3 --width 0.1", UNEVEN.flags()));
    assert_eq!(rows.len(), (1 << 17) - 1);
    let mut worst = 0.0f64;
    for row in &rows {
        let sides = row.address.bytes().map(|letter| usize::from(letter == b'R'));
        let (start, along) = sides.fold(TRUNK, |branch, side| UNEVEN.child(branch, side));
        for (found, expected) in [(row.start, start), (row.end, start + along)] {
            worst = worst.max((DVec2::from(found) / 2.0).distance(expected));
        }
        assert!(DVec2::from_angle(row.headings[1].to_radians()).distance(along.normalize()) < 1e-4);
        assert!((row.width.powi(3) * 2f64.powi(row.depth as i32) / 1e-3 - 1.0).abs() < 1e-4);
    }
    println!("worst branch end: {worst:.1e} of the trunk");
    assert!(worst < 1e-5);
}

#[test]
fn a_tree_of_several_batches_lists_each_branch_once() {
    let mut addresses: Vec<_> =
        Lab::new().branches("--depth 18").into_iter().map(|row| row.address).collect();
    assert_eq!(addresses.len(), (1 << 19) - 1);
    addresses.dedup();
    assert_eq!(addresses.len(), (1 << 19) - 1, "some rows repeat, so others are missing");
}

#[test]
fn density_matches_the_chaos_game_and_sums_to_one() {
    let lab = Lab::new();
    for (tree, view) in [
        (Tree::symmetric(60.0, GOLDEN), View::new(0.013, 1.1, 3.1)),
        (Tree::symmetric(80.0, 0.75), View::new(0.0, 1.2, 4.4)),
        (Tree::symmetric(45.0, 0.9), View::new(0.0, 2.0, 15.0)),
        (Tree::symmetric(70.0, 0.99), View::new(0.0, 1.0, 150.0)),
        (UNEVEN, View::new(-0.6, 1.7, 5.5)),
    ] {
        let density = lab.density(&format!("{} {}", tree.flags(), view.flags()));
        let error = block_error(&density, &tree, &view);
        println!("{}: error {error:.4}, sum {}", tree.flags(), density.sum());
        assert!(error < 0.03 && (density.sum() - 1.0).abs() < 1e-4);
    }
}

#[test]
fn a_part_of_the_tree_holds_its_own_share_of_the_tips() {
    for (tree, view) in [
        (Tree::symmetric(60.0, GOLDEN), View::new(-0.5, 1.9, 0.7)),
        (Tree::symmetric(80.0, 0.8), View::new(0.4, 1.3, 1.5)),
    ] {
        let density = Lab::new().density(&format!("{} {}", tree.flags(), view.flags()));
        let error = block_error(&density, &tree, &view);
        assert!(error < 0.03, "{}: {error}", tree.flags());
    }
}

#[test]
fn a_finite_trees_tips_are_the_ends_of_its_last_branches() {
    let (tree, view) = (Tree::symmetric(50.0, 0.6), View::new(0.003, 1.2, 2.7));
    let density = Lab::new().density(&format!("{} {} --depth 3", tree.flags(), view.flags()));
    for address in 0..8 {
        let (start, along) =
            (0..3).fold(TRUNK, |branch, bit| tree.child(branch, address >> bit & 1));
        let pixel = view.pixel(start + along);
        assert!((density.at(pixel.x as usize, pixel.y as usize) - 0.125).abs() < 1e-6);
    }
}

/// The part of each pixel that the branches cover, from 8×8 samples. A branch is a run of discs
/// that narrows to its children's width.
fn supersampled(tree: &Tree, view: &View, width: f64, depth: i32) -> Vec<f64> {
    let mut samples = vec![0u64; view.side * view.side];
    let mut level = vec![TRUNK];
    for k in 0..=depth {
        let radius = |t: f64| {
            4.0 * width * view.side as f64 / view.height
                * 0.5f64.sqrt().powi(k)
                * (1.0 - t * (1.0 - 0.5f64.sqrt()))
        };
        for &(start, along) in &level {
            let [a, b] = [start, start + along].map(|point| 8.0 * view.pixel(point));
            let (min, max) =
                ((a.min(b) - radius(0.0)).as_usizevec2(), (a.max(b) + radius(0.0)).as_usizevec2());
            for (x, y) in (min.x..=max.x).flat_map(|x| (min.y..=max.y).map(move |y| (x, y))) {
                let sample = DVec2::new(x as f64, y as f64) + 0.5;
                let t = ((sample - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0);
                let is_covered = sample.distance(a.lerp(b, t)) <= radius(t);
                samples[y / 8 * view.side + x / 8] |= u64::from(is_covered) << (y % 8 * 8 + x % 8);
            }
        }
        level =
            level.iter().flat_map(|&branch| [0, 1].map(|side| tree.child(branch, side))).collect();
    }
    samples.into_iter().map(|bits| f64::from(bits.count_ones()) / 64.0).collect()
}

#[test]
fn branches_at_depth_12_match_a_supersampled_drawing() {
    let (tree, view) = (Tree::symmetric(77.0, 0.66), View::new(0.01, 1.0, 3.1));
    let flags = "--depth 12 --width 0.05 --layers branches --background transparent";
    let picture = Lab::new().picture(&format!("{} {} {flags}", tree.flags(), view.flags()));
    let expected = supersampled(&tree, &view, 0.05, 12);
    let differences: Vec<f64> = (picture.pixels.iter().zip(&expected))
        .map(|(pixel, expected)| f64::from(pixel[3]) / 255.0 - expected)
        .collect();
    let ink: f64 = expected.iter().sum();
    let surplus = differences.iter().sum::<f64>() / ink;
    let error = differences.iter().map(|d| d.abs()).sum::<f64>() / ink;
    let worst = differences.iter().fold(0.0, |worst, d| d.abs().max(worst));
    println!("ink {surplus:+.3}, summed error {error:.3} of the ink, worst pixel {worst:.2}");
    // Thin lines are filtered by a tent and the samples by a box, which alone makes about 0.15.
    assert!(surplus.abs() < 0.05 && error < 0.25 && worst < 0.5);
}

#[test]
fn nothing_pops_in_a_slow_zoom() {
    // Zooming by more than one ratio takes every branch through every change of method.
    let flags = "--theta 70 --center (LR) --param view-height --from 2 --to 1.2 --frames 120 --size 160x160";
    for layers in ["branches", "density", "branches,density,canopy"] {
        let bytes = Lab::new().bytes(&format!("sweep {flags} --layers {layers} -o -"));
        let frames: Vec<_> = bytes.chunks(160 * 160 * 4).collect();
        let change = |pair: &[&[u8]]| {
            pair[0].iter().zip(pair[1]).map(|(a, b)| f64::from(a.abs_diff(*b))).sum()
        };
        let changes: Vec<f64> = frames.windows(2).map(change).collect();
        let jump = |three: &[f64]| three[1] / f64::midpoint(three[0], three[2]);
        let worst = changes.windows(3).map(jump).fold(0.0, f64::max);
        println!("{layers}: a frame changes at most {worst:.2} times as much as its neighbours");
        assert!(changes.len() == 119 && changes.iter().all(|&change| change > 0.0) && worst < 1.25);
    }
}

#[test]
fn the_same_command_gives_the_same_bytes() {
    let lab = Lab::new();
    for flags in ["--theta 80", "--ratio 0.9 --layers branches,density,hull"] {
        let [first, second] =
            [0, 1].map(|_| lab.bytes(&format!("render {flags} --size 301x203 -o -")));
        assert!(first == second, "{flags}");
    }
    assert!(lab.bytes("export --depth 10 -o -") == lab.bytes("export --depth 10 -o -"));
}

#[test]
fn degenerate_and_growing_trees_draw() {
    let lab = Lab::new();
    for flags in [
        "--theta 0",
        "--theta 180",
        "--ratio 0",
        "--depth 0",
        "--ratio 1 --depth 9",
        "--ratio 2 --depth 60",
        "--theta 0 --ratio 0.9",
    ] {
        let picture = lab.picture(&format!("{flags} --size 97x61 --background transparent"));
        let is_inked = |pixel: &[u8; 4]| pixel[3] > 0;
        let first = picture.pixels.iter().position(is_inked).unwrap() / 97;
        let rows = picture.pixels.iter().rposition(is_inked).unwrap() / 97 - first + 1;
        assert!((45..61).contains(&rows), "{flags}: the tree spans {rows} rows");
    }
}

#[test]
fn the_flood_does_not_enter_the_spaces_that_contact_closes() {
    // Just past contact the two halves and the first two branches enclose a space above the fork.
    let (lab, tree) = (Lab::new(), Tree::symmetric(60.0, GOLDEN));
    let whole = View::new(0.0, 1.1, 3.1);
    for view in [whole, View::new(0.2, 1.2, 0.8)] {
        let hull = |ratio: f64| {
            let flags = Tree::symmetric(60.0, ratio).flags();
            lab.picture(&format!(
                "{flags} {} --width 0.08 --layers hull --background transparent",
                view.flags()
            ))
        };
        // The two edges of branch R, a third of the way along it.
        let (start, along) = tree.child(TRUNK, 1);
        let is_lit = |picture: &crate::support::Picture, side: f64| {
            let across =
                |step: i32| along.perp().normalize() * side * (0.015 + 0.001 * f64::from(step));
            let mut pixels = (0..20).map(|step| view.pixel(start + along / 3.0 + across(step)));
            pixels.any(|pixel| picture.at(pixel.x as usize, pixel.y as usize)[3] > 128)
        };
        let (closed, open) = (hull(GOLDEN + 0.001), hull(0.56));
        assert!(is_lit(&closed, -1.0) && !is_lit(&closed, 1.0));
        assert!(is_lit(&open, -1.0) && is_lit(&open, 1.0));
    }
}
