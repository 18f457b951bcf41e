//! Vector output, drawn by an independent renderer and compared with our own pictures.

use resvg::tiny_skia::{PathSegment, Pixmap, Point, Transform};
use resvg::usvg::{Node, Tree};

use crate::support::{Lab, Picture};

fn svg(lab: &Lab, flags: &str) -> Tree {
    lab.ok(&format!("render {flags} -o tree.svg"));
    Tree::from_data(&lab.read("tree.svg"), &Default::default(), &Default::default()).unwrap()
}

fn rasterised(tree: &Tree, width: usize, height: usize) -> Picture {
    let mut pixmap = Pixmap::new(width as u32, height as u32).unwrap();
    let scale = width as f32 / tree.size().width();
    resvg::render(tree, Transform::from_scale(scale, scale), &mut pixmap.as_mut());
    Picture { width, height, pixels: pixmap.data().as_chunks().0.to_vec() }
}

/// The steps of every path in the group called `layer`.
fn segments(tree: &Tree, layer: &str) -> Vec<PathSegment> {
    let Some(Node::Group(group)) = tree.node_by_id(layer) else { panic!("no layer {layer}") };
    let segments = |node: &Node| match node {
        Node::Path(path) => path.data().segments().collect(),
        _ => Vec::new(),
    };
    group.children().iter().flat_map(segments).collect()
}

/// The part of the ink of `a` that has ink of `b` within `reach` pixels.
fn matched(a: &Picture, b: &Picture, reach: usize) -> f64 {
    let inked = |picture: &Picture, x, y, least| picture.at(x, y)[3] >= least;
    let around = |at: usize, end: usize| at.saturating_sub(reach)..(at + reach + 1).min(end);
    let near = |&(x, y): &(usize, usize)| {
        around(x, b.width).any(|x| around(y, b.height).any(|y| inked(b, x, y, 8)))
    };
    let pixels = (0..a.height).flat_map(|y| (0..a.width).map(move |x| (x, y)));
    let ink: Vec<_> = pixels.filter(|&(x, y)| inked(a, x, y, 128)).collect();
    assert!(ink.len() > 50, "the picture is nearly blank");
    ink.iter().filter(|pixel| near(pixel)).count() as f64 / ink.len() as f64
}

#[test]
fn branches_cover_the_same_pixels_as_in_our_png() {
    let lab = Lab::new();
    for tree in [
        "--theta 50 --depth 7 --width 0.2",
        "--theta 70 --depth 6 --width 0.15 --smooth",
        "--depth 425 --center LR^3(LR) --view-height 1e-87",
    ] {
        let flags = format!("{tree} --size 400x300 --layers branches --background transparent");
        let (ours, theirs) = (lab.picture(&flags), rasterised(&svg(&lab, &flags), 400, 300));
        let alphas = ours.pixels.iter().zip(&theirs.pixels).map(|(a, b)| (a[3], b[3]));
        let wrong: f64 = alphas.clone().map(|(a, b)| f64::from(a.abs_diff(b))).sum();
        let ink: f64 = alphas.map(|(a, _)| f64::from(a)).sum();
        assert!(wrong < 0.1 * ink, "{tree}: {}", wrong / ink);
    }
}

#[test]
fn every_line_layer_lies_where_it_does_in_our_png() {
    let lab = Lab::new();
    for (layer, tree) in [
        ("hull", "--theta 80"),
        ("canopy", "--theta 50"),
        ("canopy", "--ratio 0.65"),
        ("path", "--theta 110"),
        ("path", "--theta 150"),
        ("scaffold", "--smooth"),
        ("contacts", ""),
        ("labels", ""),
    ] {
        let flags = format!("{tree} --size 320x240 --layers {layer} --background transparent");
        let svg = svg(&lab, &flags);
        assert!(!segments(&svg, layer).is_empty());
        let (ours, theirs) = (lab.picture(&flags), rasterised(&svg, 320, 240));
        let both_ways = [matched(&ours, &theirs, 2), matched(&theirs, &ours, 2)];
        assert!(both_ways.iter().all(|&part| part > 0.95), "{layer} {tree}: {both_ways:?}");
    }
}

/// The lengths of a plotter's straight lines, and of its hops between them, in millimetres.
fn plotted(lab: &Lab, flags: &str) -> [Vec<f32>; 2] {
    let tree =
        svg(lab, &format!("{flags} --plotter --layers branches --size 1000x1000 --paper 1000"));
    assert!(tree.node_by_id("background").is_none());
    let (mut pen, mut lines, mut hops) = (None::<Point>, Vec::new(), Vec::new());
    for segment in segments(&tree, "branches") {
        match segment {
            PathSegment::MoveTo(to) => hops.extend(pen.replace(to).map(|pen| pen.distance(to))),
            PathSegment::LineTo(to) => lines.extend(pen.replace(to).map(|pen| pen.distance(to))),
            other => panic!("{other:?} is no straight line"),
        }
    }
    [lines, hops]
}

#[test]
fn a_plotter_draws_each_branch_once_and_reports_its_short_travel() {
    let (lab, flags) = (Lab::new(), "--theta 50 --depth 8 --ratio 0.6");
    let [lines, hops] = plotted(&lab, flags);
    // Three branches meet at each fork, so a path ends at each of the 512 nodes.
    assert_eq!((hops.len() + 1, lines.len()), (256, 511));
    let [drawn, travel] = [&lines, &hops].map(|lengths| lengths.iter().sum::<f32>());
    let trunk = lines.into_iter().fold(0.0, f32::max);
    let trunks: f32 = (0..=8).map(|level| 1.2f32.powi(level)).sum();
    assert!((drawn / trunk / trunks - 1.0).abs() < 1e-3);
    // Going back along each branch would be as far again as is drawn.
    assert!(travel < 0.55 * drawn, "{travel} of {drawn}");

    let line = format!("render {flags} --plotter --layers branches --size 1000x1000 --paper 1000");
    let note = lab.notes(&format!("{line} -o tree.svg"));
    let numbers: Vec<f32> = note.split(' ').filter_map(|word| word.parse().ok()).collect();
    assert!((numbers[0] - drawn).abs() < 2.0 && (numbers[2] - travel).abs() < 2.0, "{note}");
}

#[test]
fn a_plotter_merges_lines_that_overlap_or_run_on() {
    let lab = Lab::new();
    // After n rewrites the turtle has walked every path of n edges from one edge of a honeycomb.
    let mut ends = vec![([0, 0], 0)];
    let mut edges = std::collections::HashSet::new();
    for _ in 0..8 {
        let steps = [[0, 2], [-1, 1], [-1, -1], [0, -2], [1, -1], [1, 1]];
        let walk = |&(from, heading): &([i32; 2], usize)| {
            let to = [0, 1].map(|axis| from[axis] + steps[heading][axis]);
            edges.insert([from.min(to), from.max(to)]);
            [(to, (heading + 1) % 6), (to, (heading + 5) % 6)]
        };
        ends = ends.iter().flat_map(walk).collect();
    }
    // The axiom's own step runs on into the first edge.
    let [lines, _] = plotted(&lab, "--axiom FA --rules A=F[+A][-A] --angle 60 --depth 8");
    assert_eq!(lines.len(), edges.len());
    // This goes round a square twice, in three steps to a side.
    let [lines, hops] = plotted(&lab, "--axiom AAAAAAAA --rules A=FFF+ --angle 90 --depth 1");
    assert_eq!((lines.len(), hops.len()), (4, 0));
    // The dragon turns after every step. It touches itself, and stays one path.
    let [lines, hops] = plotted(&lab, "--axiom FX --rules X=X+YF+;Y=-FX-Y --angle 90 --depth 8");
    assert_eq!((lines.len(), hops.len()), (256, 0));
}

#[test]
fn smooth_branches_are_curves() {
    let segments = segments(&svg(&Lab::new(), "--smooth --depth 5 --plotter"), "branches");
    let count = |test: fn(&PathSegment) -> bool| segments.iter().filter(|s| test(s)).count();
    assert!(count(|s| matches!(s, PathSegment::CubicTo(..))) >= 62);
    assert!(count(|s| matches!(s, PathSegment::LineTo(_))) <= 1);
}

#[test]
fn the_page_has_its_size_and_states_its_cut_off() {
    let lab = Lab::new();
    lab.ok("render --paper a4-landscape --detail 2 -o tree.svg");
    let text = String::from_utf8(lab.read("tree.svg")).unwrap();
    assert!(text.contains(r#"width="297mm" height="210mm""#) && text.contains("under 2.0 mm"));
    lab.ok("render --paper 254x127 --detail 2 -o tree.pdf");
    let pdf = String::from_utf8_lossy(&lab.read("tree.pdf")).into_owned();
    assert!(pdf.contains("/MediaBox [0 0 720 360]") && pdf.contains("/Name (branches)"));
}

#[test]
fn the_file_is_bounded_however_the_tree_overlaps() {
    let lab = Lab::new();
    let output = lab.command("render --ratio 0.95 --layers branches -o tree.svg").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("the detail stops at"));
    let earlier = lab.read("tree.svg");
    assert!((1_000_000..20_000_000).contains(&earlier.len()), "{}", earlier.len());
    let message = lab.fails("render --ratio 0.95 --layers branches --detail 0.1 -o tree.svg", 2);
    assert!(message.contains("the finest that fits"), "{message}");
    assert!(lab.read("tree.svg") == earlier);
}

#[test]
fn a_window_tree_keeps_the_page_of_its_outline() {
    let lab = Lab::new();
    let page = r#"width="120mm" height="90mm""#;
    let shape = r#"<path d="M10 80H70V20H10Z"/>"#;
    let outline = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" {page} viewBox="0 0 120 90">{shape}</svg>"#
    );
    lab.write("outline.svg", outline);
    let tree = svg(&lab, "outline.svg --depth 4 --plotter");
    assert!(String::from_utf8(lab.read("tree.svg")).unwrap().contains(page));
    let frame = tree.node_by_id("branches").unwrap().abs_bounding_box().unwrap();
    let edges =
        [frame.left(), frame.top(), frame.right(), frame.bottom()].map(|px| px * 25.4 / 96.0);
    for (found, mm) in edges.into_iter().zip([10.0, 20.0, 70.0, 80.0]) {
        assert!((found - mm).abs() < 0.02, "{edges:?}");
    }
}
