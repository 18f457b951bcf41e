use std::f64::consts::PI;

use super::*;

const PAGE: &str = "viewBox='0 0 100 100'";

fn open(attributes: &str, body: &str, name: Option<&str>) -> Result<Outline> {
    let text = format!("<svg xmlns='http://www.w3.org/2000/svg' {attributes}>{body}</svg>");
    choose(outlines(&Document::parse(&text, Path::new("window.svg"))?)?, name)
}

fn assert_area(body: &str, name: Option<&str>, expected: f64) {
    let area = open(PAGE, body, name).unwrap().area;
    assert!((area / expected - 1.0).abs() < 1e-3, "{body}: {area}, not {expected}");
}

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
fn the_largest_shape_that_can_be_seen_is_meant() {
    let shapes = "<rect width='30' height='20' fill='none' stroke='red'/><circle r='3'/>\
                  <path d='M0 0H90V90' fill='none' stroke='red'/>";
    for page in
        ["fill='none'", "visibility='hidden'", "opacity='0'", "fill-opacity='0'", "fill='white'"]
    {
        assert_area(&format!("<rect width='100' height='100' {page}/>{shapes}"), None, 600.0);
    }
    assert_area("<rect width='100' height='100'/>", None, 10_000.0);
}

#[test]
fn a_shape_or_a_group_is_chosen_by_id() {
    let body = "<rect width='90' height='90'/><g id='pair'><rect id='left' width='20' height='10'/>\
                <path d='M10 0V10H40V0Z'/></g>";
    assert_area(body, Some("left"), 200.0);
    assert_area(body, Some("shape-3"), 300.0);
    assert_area(body, Some("#pair"), 400.0);
    let message = open(PAGE, body, Some("lefft")).unwrap_err().to_string();
    assert!(message.contains("did you mean `left`"), "{message}");
}

#[test]
fn coordinates_are_the_view_boxs_and_the_page_has_its_printed_size() {
    let attributes = "width='20cm' height='50mm' viewBox='-10 5 40 20'";
    let outline = open(attributes, "<rect x='2' y='7' width='6' height='3'/>", None).unwrap();
    assert_eq!(outline.path.bounding_box(), Rect::new(2.0, 7.0, 8.0, 10.0));
    assert!((outline.unit - 2.5).abs() < 1e-5);
    assert!((outline.page.x0 + 30.0).abs() < 1e-4 && (outline.page.width() - 80.0).abs() < 1e-4);
}

#[test]
fn a_file_without_an_outline_says_what_to_do() {
    let deep = format!("{}{}", "<g>".repeat(50_000), "</g>".repeat(50_000));
    for (body, expected) in [
        ("<rect width='100' height='100' fill='white'/><text>B</text>", "convert the text"),
        ("<path d='M0 0H9V9' fill='none' stroke='red'/>", "join their ends"),
        ("<path d='M0 0L5 5L9 9Z' stroke='red'/>", "any area"),
        ("<rect width='100' height='100' fill='none'/>", "no visible closed outline"),
        ("", "no closed outline"),
        ("<path", "not a readable SVG"),
        (&deep, "nested"),
    ] {
        let message = open(PAGE, body, None).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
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
    assert!(open(PAGE, &body, None).unwrap_err().to_string().contains("has an image"));
}
