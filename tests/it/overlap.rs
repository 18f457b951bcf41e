//! Heavy overlap: no grain, and the right density under a zoom.

use glam::DVec2;

use crate::reference::{Branch, TRUNK, Tree, View};
use crate::support::{Density, Lab};

/// The RMS of `error` over the brighter half of the pixels that hold tips, away from the border.
fn over_brighter_half(density: &Density, error: impl Fn(usize, usize) -> f64) -> f64 {
    let (width, height) = (density.width, density.values.len() / density.width);
    let inner = (1..height - 1).flat_map(|y| (1..width - 1).map(move |x| (x, y)));
    let mut lit: Vec<_> = inner.filter(|&(x, y)| density.at(x, y) > 0.0).collect();
    assert!(lit.len() > 1000, "the picture is nearly blank");
    lit.sort_by(|a, b| density.at(b.0, b.1).total_cmp(&density.at(a.0, a.1)));
    lit.truncate(lit.len() / 2);
    (lit.iter().map(|&(x, y)| error(x, y).powi(2)).sum::<f64>() / lit.len() as f64).sqrt()
}

#[test]
fn heavy_overlap_has_no_grain_whole_or_at_100_times() {
    for view in [View::new(0.0, 2.0, 15.0), View::new(0.0, 3.0, 0.15), View::new(2.0, 1.0, 0.15)] {
        let flags = format!("{} {}", Tree::symmetric(45.0, 0.9).flags(), view.flags());
        let density = Lab::new().density(&flags);
        let grain = over_brighter_half(&density, |x, y| {
            let block: f32 = (0..9).map(|i| density.at(x + i % 3 - 1, y + i / 3 - 1)).sum();
            f64::from(9.0 * density.at(x, y) / block - 1.0)
        });
        println!("{}: grain {grain:.4}", view.flags());
        assert!(grain < 0.02);
    }
}

/// Adds to `blocks`, 16 × 16 over the view, the `share` of the tips that grow from `branch`.
fn enumerate(tree: &Tree, view: &View, branch: Branch, share: f64, blocks: &mut [f64; 256]) {
    // The mean tip m of a symmetric tree solves m = 1 + m·r·cos θ, along the trunk.
    let (ratio, (start, along)) = (tree.ratio[0], branch);
    let mean = 1.0 / (1.0 - ratio * tree.theta[0].to_radians().cos());
    let reach = along.length() * ratio / (1.0 - ratio);
    if ((start + along - view.center).abs() - 0.5 * view.height).max_element() > reach {
        return;
    }
    if reach > view.height / 40.0 {
        return (0..2)
            .for_each(|side| enumerate(tree, view, tree.child(branch, side), 0.5 * share, blocks));
    }
    let block = view.pixel(start + mean * along) * 16.0 / view.side as f64;
    if block.min_element() >= 0.0 && block.max_element() < 16.0 {
        blocks[block.y as usize * 16 + block.x as usize] += share;
    }
}

#[test]
fn a_zoom_agrees_with_the_subtrees_in_view_counted_one_by_one() {
    for (tree, view) in [
        (Tree::symmetric(45.0, 0.75), View::new(0.5, 2.5, 0.05)),
        (Tree::symmetric(80.0, 0.75), View::new(0.3, 1.2, 1e-4)),
        (Tree::symmetric(60.0, 0.8), View::new(0.4, 2.0, 0.06)),
        (Tree::symmetric(110.0, 0.82), View::new(0.2, 0.9, 0.4)),
    ] {
        let mut blocks = [0.0; 256];
        enumerate(&tree, &view, TRUNK, 1.0, &mut blocks);
        let in_view: f64 = blocks.iter().sum();
        let density = Lab::new().density(&format!("{} {}", tree.flags(), view.flags()));
        for (index, &share) in density.values.iter().enumerate() {
            blocks[index / 512 / 32 * 16 + index % 512 / 32] -= f64::from(share);
        }
        let error = blocks.iter().map(|difference| difference.abs()).sum::<f64>() / in_view;
        println!("{} {}: error {error:.4}", tree.flags(), view.flags());
        assert!(error < 0.05);
    }
}

#[test]
fn far_inside_heavy_overlap_the_density_is_that_of_the_chaos_game_nearby() {
    const TIPS: usize = 20_000_000;
    let (tree, center, radius) = (Tree::symmetric(45.0, 0.9), DVec2::new(0.0, 3.0), 0.15);
    let near = tree.tips().take(TIPS).filter(|tip| tip.distance(center) < radius).count();
    let expected = near as f64 / TIPS as f64 / (std::f64::consts::PI * radius * radius);
    for height in [0.05, 1e-6, 1e-14] {
        let view = View { center, height, side: 64 };
        let found = Lab::new().density(&format!("{} {}", tree.flags(), view.flags())).sum();
        let ratio = found / (height * height) / expected;
        assert!((ratio - 1.0).abs() < 0.05, "{height}: {ratio}");
    }
    Lab::new().ok("render --ratio 0.9 --center 0,2 --view-height 1e-400 --size 32x32 -o deep.png");
}

#[test]
fn a_reactive_field_is_sampled_where_the_view_is() {
    // Which nodes are kept goes by their place in pixels. So a wider picture of the same view
    // is another sample, and the difference between the two is noise.
    for (preset, height) in [("weeping", 0.05), ("weeping", 0.004), ("windswept", 0.004)] {
        let [narrow, wide] = [100, 102].map(|width| {
            let view = format!("--center LR(LRR) --view-height {height} --size {width}x80");
            Lab::new().density(&format!("{preset} {view}"))
        });
        let noise = over_brighter_half(&narrow, |x, y| {
            let [a, b] = [narrow.at(x, y), wide.at(x + 1, y)].map(f64::from);
            (a - b) / (a + b) * std::f64::consts::SQRT_2
        });
        println!("{preset} at {height}: noise {noise:.3}");
        assert!(noise < 0.1);
    }
}
