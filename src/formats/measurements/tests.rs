use super::*;
use crate::testing::assert_refused;

fn measure(text: &str, column: Option<&str>) -> Result<Measurements> {
    parse(text, Path::new("diameters.csv"), column)
}

#[test]
fn every_dialect_gives_the_same_values() {
    for text in [
        "1.5\n\n2.25\n1200",
        "1.5, 2.25, 1.2e3\n",
        "1,5\n2,25\n1200\n",
        "1.5\n２．２５\n１２００\n",
        "# by calliper\nDiameter (mm)\n 1.5\nNA\n2.25\n1,200.0\n",
        "Oak survey\n\nid;Diameter\n1;1,5\n;\n2;2,25\n3;1.200,0\nTotal;1203,75\n",
        "sep=;\nid;Diameter\n;mm\n1;1,5\n2;2,25\n3;1200\n",
        "Year,2020\nlimb,d\na,1.5\nb,2.25\nc,1200\n",
        "note\tdiameter\tage\nold, dead\t1.5\t3\n\tNA\t4\n\"a\tb\"\t2.25\t5\nc\t1200\tNA",
        "id,width\n1,\"1,5\"\n2,\"2,25\"\n3,1200\n",
        "id   diameter\n 1   1.5\n 2   2.25\n 3   1200\n",
        "address,depth,x0,width\n,0,0,1.5\nL,1,0,2.25\nL,1,1,2.25\nR,1,0,1200\n",
    ] {
        assert_eq!(measure(text, None).unwrap().values, [1.5, 2.25, 1200.0], "{text}");
    }
}

#[test]
fn a_column_is_chosen_by_heading_or_number() {
    for column in ["Girth", "2"] {
        assert_eq!(measure("age,girth\n1,5\n2,7\n", Some(column)).unwrap().values, [5.0, 7.0]);
    }
}

#[test]
fn what_is_left_out_is_counted_with_its_reason() {
    let found = measure("d\n4\n\nNA\n3\nbroken\n0\n-2\n5\n6\nn/a\ninf\n", None).unwrap();
    let left_out: Vec<_> =
        found.left_out.iter().map(|l| (l.reason, l.count, &l.first[..])).collect();
    let expected = [
        ("empty or NA", 2, "line 4, `NA`"),
        ("not a number", 2, "line 6, `broken`"),
        ("zero or negative", 2, "line 7, `0`"),
    ];
    assert_eq!((&found.values[..], &left_out[..]), (&[4.0, 3.0, 5.0, 6.0][..], &expected[..]));
}

#[test]
fn doubt_gets_a_message() {
    for (text, column, expected) in [
        ("a,b\n1,2\n3,4\n", None, "any of `a`, `b`"),
        ("1.5\t2\n3.5\t4\n", None, "any of 1, 2"),
        ("a,b\n1,2\n3,4\n", Some("c"), "no column `c`"),
        ("1,200\n950\n2,400\n", None, "decimals or thousands"),
        ("oak\nash\n", None, "no column of numbers"),
        ("", None, "no column of numbers"),
        ("<svg xmlns='http://www.w3.org/2000/svg'/>", None, "no strokes"),
    ] {
        assert_refused(measure(text, column), expected);
    }
}

#[test]
fn strokes_are_measured_in_the_documents_own_units() {
    let text = "<svg xmlns='http://www.w3.org/2000/svg' width='210mm' height='297mm' \
                viewBox='0 0 210 297'><image href='photo.jpg' width='99' height='99'/>\
                <g id='limbs' stroke='red' transform='scale(2)'><path d='m5 5 3 4M0 0h1'/></g>\
                <line x2='5' y2='12' stroke='red'/><rect width='9' height='9'/></svg>";
    let found = measure(text, None).unwrap();
    let lengths: Vec<f64> =
        found.values.iter().map(|length| (1e4 * length).round() / 1e4).collect();
    assert_eq!((&lengths[..], found.left_out[0].count), (&[10.0, 2.0, 13.0][..], 1));
    assert_eq!(measure(text, Some("limbs")).unwrap().values.len(), 2);
}
