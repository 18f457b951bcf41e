//! Asymmetric trees: the first contact of any part, addresses without end, tables and maps.

use crate::support::{Lab, Picture};

fn table(text: &str) -> Vec<std::collections::HashMap<String, String>> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

#[test]
fn a_branch_meets_the_trunk_before_the_tips_meet() {
    let lab = Lab::new();
    let analysis = lab.json("analyze --theta 150 --shift 0.5 --ratio branch-contact --json");
    // RR ends at x = r·sin θ·(s + 2r·cos θ), which is 0 at r = 1/√12, and then y = 5/12.
    assert!((analysis["ratio"].as_f64().unwrap() - 12f64.powf(-0.5)).abs() < 1e-8);
    assert_eq!(analysis["branch_contact_parts"], serde_json::json!(["trunk", "end of branch RR"]));
    assert!((analysis["branch_contact_point"][1].as_f64().unwrap() - 5.0 / 12.0).abs() < 1e-8);
    assert_eq!(analysis["class"], "self-contacting");
    assert!(lab.fails("analyze --smooth --ratio branch-contact", 2).contains("straight"));
}

#[test]
fn an_address_that_never_repeats_is_given_as_far_as_it_is_known() {
    let lab = Lab::new();
    for theta in ["40 --theta-right 70", "53 --theta-right 106"] {
        let tree = format!("--theta-left {theta}");
        let [left, right] = [0, 1].map(|side| {
            let analysis = lab.json(&format!("analyze {tree} --json"));
            analysis["contact_addresses"][side].as_str().unwrap().to_owned()
        });
        assert!(left.starts_with('L') && right.starts_with('R') && left.ends_with('…'), "{left}");
        let point = |address: &str| lab.json(&format!("tip {address} {tree} --json"))["x"].as_f64();
        assert!((point(&left).unwrap() - point(&right).unwrap()).abs() < 1e-7);
    }
}

#[test]
fn a_table_has_a_row_for_each_pair_and_a_failure_gives_its_reason() {
    let lab = Lab::new();
    let ranges =
        "--param theta --from 60 --to 150 --steps 4 --param ratio --from 0.5 --to 1.1 --steps 2";
    let rows = table(&lab.ok(&format!("analyze {ranges} -o -")));
    let column = |key: &str| rows.iter().map(|row| row[key].as_str()).collect::<Vec<_>>();
    assert_eq!(column("theta"), ["60", "60", "90", "90", "120", "120", "150", "150"]);
    let golden = (5f64.sqrt() - 1.0) / 2.0;
    for (pair, ratio) in rows.chunks(2).zip([golden, 0.5f64.sqrt(), golden, 3f64.powf(-0.5)]) {
        assert!((pair[0]["contact_ratio"].parse::<f64>().unwrap() - ratio).abs() < 1e-12);
        assert!(pair[0]["error"].is_empty() && pair[1]["error"].contains("unbounded"));
    }
    assert!(lab.fails("analyze --param theta --param shift --steps 9999", 2).contains("at most"));
    assert!(lab.fails("analyze --param azimuth", 2).contains("of the tree"));
}

#[test]
fn a_map_shows_a_column_with_its_first_parameter_across() {
    let lab = Lab::new();
    let map =
        "plot map --param theta --from 30 --to 90 --param ratio --from 0.5 --to 0.65 --steps 2";
    lab.ok(&format!("{map} --value class --size 720x540 -o map.png"));
    let picture = Picture::read(lab.path("map.png"));
    // Only the tree of 30° and 0.65 overlaps.
    let [overlaps, a, b, c] =
        [[200, 150], [550, 150], [200, 400], [550, 400]].map(|[x, y]| picture.at(x, y));
    assert!(a == b && b == c && overlaps != a);
    lab.ok(&format!("{map} -o map.pdf"));
    assert!(lab.read("map.pdf").starts_with(b"%PDF"));
    assert!(
        lab.fails(&format!("{map} --value contact_ration -o a.svg"), 2).contains("`contact_ratio`")
    );
    assert!(lab.fails("plot contact --theta 30 -o a.svg", 2).contains("--theta"));
}

#[test]
fn a_mark_on_contact_follows_the_double_point() {
    let lab = Lab::new();
    for (theta, address) in [(60, "LR^3(LR)"), (120, "L^3(RL)")] {
        let [named, written] = ["contact", address]
            .map(|place| lab.picture(&format!("--theta {theta} --mark {place} --size 200x150")));
        assert!(named.pixels == written.pixels, "{theta}°");
    }
}
