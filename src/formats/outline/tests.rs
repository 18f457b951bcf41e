use std::f64::consts::PI;

use super::*;
use crate::testing::assert_refused;

const PAGE: &str = "viewBox='0 0 100 100'";

fn svg(attributes: &str, body: &str) -> String {
    format!("<svg xmlns='http://www.w3.org/2000/svg' {attributes}>{body}</svg>")
}

fn open(attributes: &str, body: &str, name: Option<&str>) -> Result<Window> {
    Ok(read(&svg(attributes, body), name)?.0)
}

#[track_caller]
fn assert_area(body: &str, name: Option<&str>, expected: f64) {
    let area = open(PAGE, body, name).unwrap().shape().unwrap().area();
    assert!((area / expected - 1.0).abs() < 1e-3, "{body}: {area}, not {expected}");
}

/// The holes in each part, the largest part first.
fn holes(body: &str) -> Vec<usize> {
    let shape = open(PAGE, body, None).unwrap().shape().unwrap();
    shape.pieces.iter().map(|piece| piece.len() - 1).collect()
}

fn notes(body: &str) -> String {
    read(&svg(PAGE, body), None).unwrap().1.join("\n")
}

/// A square with its middle at the page's.
fn square(side: u32, attributes: &str) -> String {
    let corner = 50.0 - 0.5 * f64::from(side);
    format!("<rect x='{corner}' y='{corner}' width='{side}' height='{side}' {attributes}/>")
}

const LINE: &str = "fill='none' stroke='black'";

#[test]
fn curves_shapes_and_transforms_enclose_their_areas() {
    assert_area("<circle cx='50' cy='50' r='20'/>", None, 400.0 * PI);
    assert_area("<path d='m10 50a20 20 0 0 1 40 0'/>", None, 200.0 * PI);
    assert_area("<path d='M0 60Q30-20 60 60z'/>", None, 2.0 / 3.0 * 60.0 * 40.0);
    let nested =
        "<g transform='rotate(30)'><rect transform='scale(2 3)' width='5' height='4'/></g>";
    assert_area(nested, None, 120.0);
}

#[test]
fn crossings_and_holes_follow_the_fill_rule() {
    let squares = "d='M0 0H40V40H0Z M20 20H60V60H20Z'";
    assert_area(&format!("<path {squares}/>"), None, 2800.0);
    assert_area(&format!("<path fill-rule='evenodd' {squares}/>"), None, 2400.0);
    assert_area("<path d='M0 0H40V40H0Z M10 10V30H30V10Z'/>", None, 1200.0);
    assert_area("<polygon points='0,0 40,40 40,0 0,40'/>", None, 800.0);
}

#[test]
fn the_pages_own_rectangle_is_left_out() {
    for page in [
        "fill='none'",
        "visibility='hidden'",
        "opacity='0'",
        "fill-opacity='0'",
        "fill='white'",
        "fill='navy' stroke='red'",
        LINE,
    ] {
        assert_area(&(square(100, page) + &square(30, "")), None, 900.0);
    }
    assert!(notes(&(square(100, "fill='navy'") + &square(30, ""))).contains("--entry shape-1"));
    assert_area(&square(100, ""), None, 10_000.0);
    assert_area(&square(100, LINE), None, 10_000.0);
    assert_area(&(square(100, LINE) + &square(60, LINE)), None, 3600.0);
    // Here it is a plate with a hole.
    assert_area(&(square(100, LINE) + &square(10, LINE)), None, 9900.0);
}

#[test]
fn shapes_are_united_and_those_that_abut_leave_no_crack() {
    let cross = "<path d='M10 40H90V60H10Z'/><path fill='red' d='M40 10V90H60V10Z'/>";
    assert_area(cross, None, 2.0 * 1600.0 - 400.0);
    let halves = "<path d='M50 10A30 30 0 0 0 50 70Z'/><path d='M50.004 10a30 30 0 0 1 0 60Z'/>";
    assert_area(halves, None, 900.0 * PI);
    assert_eq!(holes(halves), [0]);
}

#[test]
fn paint_in_the_pages_colour_erases_what_is_under_it() {
    let [black, white] = ["", "fill='#fefefe'"];
    let stack =
        |paints: [&str; 3]| square(80, paints[0]) + &square(40, paints[1]) + &square(10, paints[2]);
    assert_area(&stack([black, white, black]), None, 6400.0 - 1600.0 + 100.0);
    assert_area(&stack([white, black, white]), None, 1500.0);
    assert_area(&(square(100, black) + &stack([white, black, white])), None, 4900.0);
    assert_area(&stack([black, "fill='white' opacity='0.4'", white]), None, 6300.0);
    assert_area(&stack([black, "fill='white' stroke='red'", white]), None, 4800.0);
    assert_area(&square(40, white), None, 1600.0);
    let slit = square(80, black) + "<path d='M50 0V99' stroke='white' stroke-width='5'/>";
    assert_area(&slit, None, 6000.0);
    assert_eq!(holes(&slit), [0, 0]);
}

#[test]
fn clips_and_masks_limit_what_is_seen() {
    let disc = "<circle cx='50' cy='50' r='20' fill='white'/>";
    let defs = format!(
        "<clipPath id='disc'>{disc}</clipPath>\
         <clipPath id='half' clipPathUnits='objectBoundingBox'><rect width='.5' height='1'/></clipPath>\
         <mask id='ring'>{disc}{}</mask><mask id='solid' mask-type='alpha'>{disc}{0}</mask>",
        square(10, "")
    );
    for (body, area) in [
        (square(100, "clip-path='url(#disc)'"), 400.0 * PI),
        (square(80, "clip-path='url(#disc)' transform='scale(.5 1)'"), 200.0 * PI),
        (
            format!("<g clip-path='url(#disc)'>{}</g>", square(80, "clip-path='url(#half)'")),
            200.0 * PI,
        ),
        (square(80, "mask='url(#ring)'"), 400.0 * PI - 100.0),
        (square(80, "mask='url(#solid)'"), 400.0 * PI),
    ] {
        assert_area(&(defs.clone() + &body), None, area);
    }
}

#[test]
fn loose_lines_are_joined_and_a_loop_within_a_loop_is_a_hole() {
    // A gable of 60 × 40 and 60 × 30 / 2, with a gap, a repeat, an overshoot and a loose end.
    let lines = "<path d='M20 90H85'/><line x1='20' y1='50' x2='20' y2='89.8'/><path d='M80 90V50'/>\
                 <polyline points='80,50 50,20 20,50'/><path d='M80 50V90'/><path d='M50 20V5'/>";
    let body = format!("<g {LINE}>{lines}{}{}</g>", square(20, ""), square(4, ""));
    assert_area(&body, None, 3300.0 - 400.0 + 16.0);
    assert_eq!(holes(&body), [1, 0]);
    assert!(notes(&body).contains("1 open line outside"));
    assert_area(&square(40, LINE).repeat(2), None, 1600.0);
    assert_area(&(square(40, LINE) + &square(10, "")), None, 1600.0);
    assert_area(&(square(40, "fill='grey'") + &square(10, LINE)), None, 1600.0);
    assert_area(&(square(40, "") + &square(10, "fill='white'") + &square(40, LINE)), None, 1500.0);
}

#[test]
fn specks_and_parts_off_the_page_are_counted() {
    let body = square(60, "")
        + "<path d='M1 1h9v9h-9z M90 1h1v1h-1z M95 1h1v1h-1z'/><path d='M200 0h50v50z'/>";
    assert_area(&body, None, 3681.0);
    let notes = notes(&body);
    assert!(notes.contains("2 specks") && notes.contains("1 part off the page"), "{notes}");
}

#[test]
fn a_drawing_that_is_one_path_keeps_its_curves() {
    let halo = "<circle cx='50' cy='50' r='22' fill='white'/><circle cx='50' cy='50' r='20'/>";
    let path = open(PAGE, halo, None).unwrap().path.unwrap();
    assert!(path.contains('C') && path.len() < 500, "{path}");
}

#[test]
fn any_shape_or_group_is_chosen_by_id_or_number() {
    let body = "<rect width='90' height='90'/><g id='pair'><rect id='left' width='20' height='10'/>\
                <path d='M10 0V10H40V0Z'/></g><g><path d='M0 0h5v5z'/><path d='M9 0h6v6z'/></g>";
    for (name, area) in [
        ("left", 200.0),
        ("2", 200.0),
        ("shape-3", 300.0),
        ("#pair", 400.0),
        ("group-7", 30.5),
        ("7", 30.5),
        ("all", 8100.0),
    ] {
        assert_area(body, Some(name), area);
    }
    let names: Vec<_> = list(&svg(PAGE, body)).unwrap().into_iter().map(|row| row.0).collect();
    assert_eq!(names, ["shape-1", "shape-3", "left", "shape-5", "shape-4", "pair", "group-7"]);
    let apart = svg(PAGE, "<path d='M0 0h5v5z'/><path d='M9 0h6v6z'/>");
    assert_eq!(list(&apart).unwrap()[0].0, "all");
    assert_refused(open(PAGE, body, Some("lefft")), "did you mean `left`");
}

#[test]
fn coordinates_are_the_view_boxs_and_the_page_has_its_printed_size() {
    let attributes = "width='20cm' height='50mm' viewBox='-10 5 40 20'";
    let window = open(attributes, "<rect x='2' y='7' width='6' height='3'/>", None).unwrap();
    assert_eq!(window.path.unwrap(), "M2,7 L8,7 L8,10 L2,10 Z");
    let [left, _, width, _] = window.page.unwrap();
    assert!((window.unit_mm.unwrap() - 2.5).abs() < 1e-5 && window.dpi.is_none());
    assert!((left + 30.0).abs() < 1e-4 && (width - 80.0).abs() < 1e-4);
}

#[test]
fn a_pixel_has_the_length_that_the_files_author_gave_it() {
    let illustrator = "<!-- Generator: Adobe Illustrator 27.1 -->";
    let inkscape = |version| {
        format!("xmlns:i='http://www.inkscape.org/namespaces/inkscape' i:version='{version}'")
    };
    for (comment, attributes, per_inch) in [
        ("", PAGE.into(), 96.0),
        (illustrator, PAGE.into(), 72.0),
        (illustrator, format!("{PAGE} width='2in' height='2in'"), 50.0),
        (illustrator, format!("{PAGE} {}", inkscape("1.3.2 (091e20e)")), 96.0),
        ("", format!("{PAGE} {}", inkscape("0.91 r13725")), 90.0),
        ("", format!("width='210mm' height='297mm' {}", inkscape("0.48.4")), 90.0),
        ("", format!("{PAGE} {}", inkscape("0.92.1")), 96.0),
    ] {
        let (window, _) =
            read(&(comment.to_owned() + &svg(&attributes, &square(9, ""))), None).unwrap();
        assert!((25.4 / window.unit_mm.unwrap() - per_inch).abs() < 1e-3, "{attributes}");
    }
}

#[test]
fn a_file_without_an_outline_says_what_to_do() {
    let deep = format!("{}{}", "<g>".repeat(50_000), "</g>".repeat(50_000));
    let link = |n: u32| format!("<clipPath id='c{n}' clip-path='url(#c{})'/>", n + 1);
    let chain: String = (0..5000).map(link).collect();
    for (body, expected) in [
        ("<rect width='100' height='100' fill='white'/><text>B</text>", "convert the text"),
        ("<path d='M0 0H9V9' fill='none' stroke='red'/>", "join their ends"),
        ("<path d='M0 0L5 5L9 9Z' stroke='red'/>", "any area"),
        ("<rect width='100' height='100' fill='none'/>", "no visible closed outline"),
        ("", "no closed outline"),
        ("<path", "not a readable SVG"),
        (&deep, "nested"),
        (&chain, "nested"),
    ] {
        assert_refused(open(PAGE, body, None), expected);
    }
}

#[test]
fn a_file_that_is_referred_to_is_not_read() {
    let folder = tempfile::tempdir().unwrap();
    let other = folder.path().join("other.svg");
    let circle = "<svg xmlns='http://www.w3.org/2000/svg'><circle id='c' r='40'/></svg>";
    std::fs::write(&other, circle).unwrap();
    let other = other.display();
    let body = format!("<image href='{other}' width='90' height='90'/><use href='{other}#c'/>");
    assert_refused(open(PAGE, &body, None), "has an image");
}
