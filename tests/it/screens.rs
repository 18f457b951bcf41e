//! Trees that fill an SVG outline, from the file to the table of branches and the cutting paths.

use glam::DVec2;
use resvg::usvg;

use crate::support::Lab;

/// A ring about (50, 50) with radii 40 and 15, and a small square, on an invisible page.
const RING: &str =
    "<svg xmlns='http://www.w3.org/2000/svg' width='200mm' height='200mm' viewBox='0 0 100 100'>
    <rect width='100' height='100' fill='none'/>
    <path id='ring' transform='translate(50 50)' fill-rule='evenodd'
          d='m-40 0a40 40 0 0 0 80 0a40 40 0 0 0-80 0z M-15 0a15 15 0 0 0 30 0a15 15 0 0 0-30 0z'/>
    <rect id='tile' x='1' y='1' width='8' height='8'/></svg>";

fn lab() -> Lab {
    let lab = Lab::new();
    lab.write("ring.svg", RING);
    lab
}

#[test]
fn a_ring_is_filled_from_its_stem_and_its_hole_is_left_alone() {
    let center = DVec2::new(50.0, -50.0);
    for flags in ["", "--smooth"] {
        let rows = lab().branches(&format!("ring.svg --stem 0,50 --depth 7 {flags}"));
        assert!(DVec2::from(rows[0].start).distance(DVec2::new(10.0, -50.0)) < 0.5);
        let ends: Vec<DVec2> = rows.iter().map(|row| DVec2::from(row.end) - center).collect();
        assert!(ends.iter().all(|end| (14.9..40.1).contains(&end.length())));
        // Equal areas put as many twigs on either side of any diameter.
        let twigs = || rows.iter().zip(&ends).filter(|(row, _)| row.depth == 7);
        let right = twigs().filter(|(_, end)| end.x > 0.0).count() as f64 / twigs().count() as f64;
        assert!((right - 0.5).abs() < 0.1, "{right}");
    }
}

#[test]
fn another_outline_is_chosen_by_its_id() {
    let lab = lab();
    assert!(lab.ok("list ring.svg").lines().any(|line| line.starts_with("tile")));
    let rows = lab.branches("ring.svg --entry tile --min-area 1");
    assert_eq!(rows.iter().map(|row| row.depth).max(), Some(6));
    assert!(rows.iter().all(|row| (1.0..=9.0).contains(&row.end[0])));
}

#[test]
fn a_cut_is_one_piece_at_the_outlines_own_size() {
    let lab = lab();
    lab.ok("render ring.svg --depth 6 --smooth --cut --min-width 2mm -o cut.svg");
    let text = String::from_utf8(lab.read("cut.svg")).unwrap();
    assert!(text.contains("width=\"200mm\""));

    // Filled by the even-odd rule, the paths show the material. A flood must reach all of it.
    const SIDE: usize = 800;
    let tree = usvg::Tree::from_str(&text, &Default::default(), &Default::default()).unwrap();
    let Some(usvg::Node::Group(group)) = tree.node_by_id("cut") else { panic!("no group") };
    let [usvg::Node::Path(path)] = group.children() else { panic!("not one path") };
    let scale = SIDE as f32 / tree.size().width();
    let mut mask = resvg::tiny_skia::Mask::new(SIDE as u32, SIDE as u32).unwrap();
    let place = path.abs_transform().post_scale(scale, scale);
    mask.fill_path(path.data(), resvg::tiny_skia::FillRule::EvenOdd, false, place);
    let mut material = mask.take();
    let area = material.iter().filter(|&&value| value > 0).count() as f64;
    let ring = std::f64::consts::PI * (40.0 * 40.0 - 15.0 * 15.0) * 64.0;
    assert!((0.1..0.9).contains(&(area / ring)), "{}", area / ring);

    let mut pending = vec![material.iter().position(|&value| value > 0).unwrap()];
    while let Some(at) = pending.pop() {
        if std::mem::take(&mut material[at]) > 0 {
            pending.extend([at - 1, at + 1, at - SIDE, at + SIDE]);
        }
    }
    assert!(material.iter().all(|&value| value == 0));
}

#[test]
fn a_drawing_without_an_outline_says_what_to_do() {
    let lab = Lab::new();
    for (body, advice) in [
        ("<text y='9'>B</text>", "text"),
        ("<path d='M0 0L9 9' stroke='red' fill='none'/>", "close"),
    ] {
        lab.write(
            "bad.svg",
            format!("<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 9 9'>{body}</svg>"),
        );
        let message = lab.fails("render bad.svg -o a.png", 1);
        assert!(message.to_lowercase().contains(advice), "{message}");
    }
}
