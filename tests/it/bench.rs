//! `ramula bench`: what it counts, scores and compares. No test depends on a time.

use serde_json::{Value, json};

use crate::support::{Lab, Picture};

#[test]
fn the_benchmark_counts_real_work_and_compares_with_a_saved_run() {
    let lab = Lab::new();
    let report = lab.json("bench --only contact,depth-20 --rounds 1 --json");
    // Tips are a pixel apart at about level 18, and there is no level past 20.
    let tips = report["workloads"][1]["work"]["tips"].as_f64().unwrap();
    assert!((f64::from(1 << 17)..=f64::from(1 << 20)).contains(&tips));
    assert_eq!(report["ratios"][0]["name"], "infinite depth / depth 20");
    lab.write("saved.json", report.to_string());
    assert!(lab.ok("bench --only contact --rounds 1 --compare saved.json").contains("speed-up"));
    lab.write("other.json", "{}");
    assert!(lab.fails("bench --compare other.json", 1).contains("other.json"));
}

#[test]
fn the_score_is_the_geometric_mean_of_wide_and_verified_loads() {
    let report = Lab::new().json("bench --score --rounds 1 --json");
    let (loads, mut product) = (report["loads"].as_array().unwrap(), 1.0);
    for load in loads {
        assert!(load["verified"] == true && load["widest_dispatch"].as_u64().unwrap() >= 1_000_000);
        assert!((0.0..1.0).contains(&load["host_share"].as_f64().unwrap()), "{load}");
        product *= load["items_per_second"].as_f64().unwrap() / 1e6;
    }
    let items: Vec<_> = loads.iter().map(|load| load["items"].as_u64().unwrap()).collect();
    assert_eq!(items, [1 << 22, 1 << 20, 1 << 24, 1 << 20], "other work needs a new score_version");
    assert!((report["score"].as_f64().unwrap() / product.powf(0.25) - 1.0).abs() < 1e-9);
    assert_eq!(report["workloads"], json!([]));
}

#[test]
fn the_demo_plays_five_scenes_off_screen_and_names_the_machine() {
    let lab = Lab::new();
    let mut command = lab.command("bench --demo --duration 1 --size 320x240 --json");
    let output = command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let scenes = report["demo"]["scenes"].as_array().unwrap();
    let number = |scene: &Value, key: &str| scene[key].as_f64().unwrap();
    let product: f64 = scenes.iter().map(|scene| number(scene, "fps")).product();
    assert!((number(&report["demo"], "fps") / product.powf(0.2) - 1.0).abs() < 1e-9);
    assert!(scenes.iter().all(|scene| number(scene, "low_fps") <= number(scene, "fps") * 1.000001));
    assert!(number(&scenes[4], "branches_per_frame") >= 2e6);
    let cores = std::thread::available_parallelism().unwrap().get() as f64;
    assert!(
        number(&report["system"], "cores") >= cores && number(&report["system"], "memory_gb") > 0.0
    );
}

#[test]
fn demos_are_ranked_only_at_one_size_and_where_their_ranges_are_apart() {
    let lab = Lab::new();
    for (name, fps, size) in [("a", 100, 1080), ("b", 97, 1080), ("c", 50, 1080), ("d", 400, 720)] {
        let more = json!({ "demo": { "fps": fps, "spread": 0.04 }, "size": [1920, size] });
        lab.write(&format!("{name}.json"), saved("Card", more));
    }
    let table = lab.ok("bench --no-run --compare c.json a.json b.json d.json --plot demos.svg");
    let lines: Vec<&str> = table.lines().skip(1).collect();
    let rank = |line: usize| lines[line].split_whitespace().nth(3).unwrap();
    assert_eq!([0, 1, 2].map(rank), ["=1", "=1", "3"], "{table}");
    assert!(lines[3].contains("d.json") && lines[3].contains("other work"), "{table}");
}

/// A report with the keys of version 0.1.0, and those of `more`.
fn saved(adapter: &str, more: Value) -> String {
    let mut report = json!({
        "ramula": "0.1.0",
        "adapter": { "name": adapter, "backend": "vulkan", "driver": "", "software": false },
        "size": [1920, 1080], "first_picture_ms": 1.0, "workloads": [], "ratios": [], "races": [],
    });
    report.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    report.to_string()
}

#[test]
fn saved_scores_of_one_version_are_ranked_and_drawn() {
    let lab = Lab::new();
    lab.write("slow.json", saved("Slow", json!({ "score": 50.0, "score_version": 1 })));
    lab.write("fast.json", saved("Fast <&>", json!({ "score": 200.0, "score_version": 1 })));
    lab.write("later.json", saved("Later", json!({ "score": 900.0, "score_version": 2 })));
    lab.write("old.json", saved("Old", json!({})));
    let table =
        lab.ok("bench --no-run --compare slow.json old.json fast.json later.json --plot a.png");
    let names: Vec<_> =
        table.lines().skip(1).filter_map(|line| line.split([':', ' ']).next()).collect();
    assert_eq!(names, ["fast.json", "slow.json", "old.json", "later.json"], "{table}");
    assert!(table.contains("version 2"), "{table}");

    let chart = Picture::read(lab.path("a.png"));
    let length = |row: &[[u8; 4]]| row.iter().filter(|&&pixel| pixel == [0, 114, 178, 255]).count();
    let mut bars: Vec<_> = chart.pixels.chunks(chart.width).map(length).collect();
    bars.dedup();
    let [0, fast, 0, slow, 0] = bars[..] else { panic!("{bars:?}") };
    assert!(fast.abs_diff(4 * slow) <= 4, "{bars:?}");
    assert!(lab.fails("bench --no-run --compare old.json --plot b.svg", 1).contains("score"));
}
