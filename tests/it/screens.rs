//! Trees that fill an SVG outline, from the file to the table of branches and the cutting paths.

use glam::DVec2;
use resvg::usvg;

use crate::support::Lab;

/// A ring about (50, 50) with radii 40 and 15, and a small hidden square, on an invisible page.
const RING: &str =
    "<svg xmlns='http://www.w3.org/2000/svg' width='200mm' height='200mm' viewBox='0 0 100 100'>
    <rect width='100' height='100' fill='none'/>
    <path id='ring' transform='translate(50 50)' fill-rule='evenodd'
          d='m-40 0a40 40 0 0 0 80 0a40 40 0 0 0-80 0z M-15 0a15 15 0 0 0 30 0a15 15 0 0 0-30 0z'/>
    <rect id='tile' x='1' y='1' width='8' height='8' visibility='hidden'/></svg>";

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
fn each_separate_part_gets_a_tree() {
    let lab = Lab::new();
    let shapes = "<circle cx='25' cy='50' r='20'/><rect x='60' y='40' width='20' height='20'/>";
    lab.write("two.svg", format!("<svg xmlns='http://www.w3.org/2000/svg'>{shapes}</svg>"));
    let rows = lab.branches("two.svg --depth 7");
    let in_square = rows.iter().filter(|row| row.end[0] >= 60.0).count() as f64;
    let share = 1.0 / (1.0 + std::f64::consts::PI);
    assert!((in_square / rows.len() as f64 - share).abs() < 0.1, "{in_square} of {}", rows.len());
}

/// The width of the page, and of each path on it from the widest down, in millimetres.
fn cut_widths(lab: &Lab, flags: &str) -> (f64, Vec<f64>) {
    lab.ok(&format!("render {flags} --depth 3 --cut -o cut.svg"));
    let text = String::from_utf8(lab.read("cut.svg")).unwrap();
    let between =
        |start: &str, end: &str| text.split(start).nth(1).unwrap().split(end).next().unwrap();
    let page: f64 = between(" width=\"", "mm").parse().unwrap();
    let units: f64 = between("viewBox=\"", "\"").split(' ').nth(2).unwrap().parse().unwrap();
    let ring = |ring| kurbo::BezPath::from_svg(ring).unwrap().control_box().width() * page / units;
    let mut widths: Vec<f64> = between(" d=\"", "\"").split_inclusive('z').map(ring).collect();
    widths.sort_by(|a, b| b.total_cmp(a));
    (page, widths)
}

#[test]
fn a_cut_has_its_authors_size_unless_flags_give_another() {
    let lab = Lab::new();
    let plate = "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 360 360'>\
                 <rect x='36' y='36' width='288' height='288'/></svg>";
    lab.write("plate.svg", format!("<!-- Generator: Adobe Illustrator 27.1 -->{plate}"));
    assert!(lab.notes("render plate.svg --depth 3 --cut -o a.svg").contains("Illustrator"));
    lab.ok("export plate.svg -o plate.toml");
    for (flags, page, piece) in [
        ("plate.svg", 127.0, 101.6),
        ("plate.toml --dpi 144", 63.5, 50.8),
        ("plate.svg --paper 200", 200.0, 160.0),
        ("plate.svg --paper 300x100", 300.0, 80.0),
        ("plate.svg --kerf 0.4", 127.0, 102.0),
    ] {
        let found = cut_widths(&lab, flags);
        assert!(
            (found.0 - page).abs() < 0.01 && (found.1[0] - piece).abs() < 0.01,
            "{flags}: {found:?}"
        );
    }
}

#[test]
fn the_kerf_is_taken_from_a_hole_and_added_to_the_edge() {
    let (_, widths) = cut_widths(&lab(), "ring.svg --kerf 0.5mm");
    for expected in [160.5, 59.5] {
        assert!(widths.iter().any(|width| (width - expected).abs() < 0.03), "{widths:?}");
    }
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
