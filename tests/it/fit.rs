//! `ramula fit`, against the estimator worked by hand and against trees of known exponent.

use crate::support::Lab;

/// With λ = 2 from 1 up, these fall in bins 0, 0, 0, 0, 0, 0, 1, 1 and 2.
const DIAMETERS: [f64; 10] = [0.5, 1.0, 1.1, 1.25, 1.5, 1.75, 1.9, 2.0, 3.5, 6.0];

#[test]
fn every_way_of_saving_a_table_gives_the_estimate_worked_by_hand() {
    let lab = Lab::new();
    let lines = |line: &dyn Fn(f64) -> String| DIAMETERS.map(line).join("\r\n");
    let german = format!(
        "Eiche\r\n\r\nAst;Durchmesser\r\n{}\r\nb;NA",
        lines(&|d| format!("a;{d}").replace('.', ","))
    );
    let wide =
        format!("\u{feff}{german}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let strokes =
        lines(&|d| format!("<path d='M1 1l{} {}' stroke='red'/>", 0.6 * d + 1e-4, 0.8 * d));
    lab.write("list.txt", lines(&|d| d.to_string()));
    lab.write("excel.csv", wide);
    lab.write(
        "traced.svg",
        format!("<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 9 9'>{strokes}</svg>"),
    );

    // λ^α = 1 + n/Σk = 13/4.
    let (growth, ln_lambda) = (3.25f64, 2f64.ln());
    for file in ["list.txt", "excel.csv", "traced.svg"] {
        let fit = lab.json(&format!("fit {file} --min 1 --json"));
        assert_eq!(fit["n"], 9, "{file}");
        assert!((fit["alpha"].as_f64().unwrap() - growth.ln() / ln_lambda).abs() < 1e-12);
        let error = (growth - 1.0) / ((9.0 * growth).sqrt() * ln_lambda);
        assert!((fit["std_error"].as_f64().unwrap() - error).abs() < 1e-12);
    }
    let report = lab.ok("fit excel.csv --min 1 --plot stairs.svg");
    assert!(report.contains("1 empty or NA") && report.contains("1 below the cut-off"), "{report}");
    assert!(String::from_utf8(lab.read("stairs.svg")).unwrap().contains("α = 1.70"));
}

#[test]
fn a_grown_tree_gives_its_exponent_back() {
    let lab = Lab::new();
    for (tree, alpha) in [("", 1.0), ("", 2.0), ("", 3.0), ("gable", 1.0), ("gable", 3.0)] {
        lab.ok(&format!("export {tree} --depth 12 --alpha {alpha} -o tree.csv"));
        let fit = lab.json("fit tree.csv --json");
        assert!((fit["alpha"].as_f64().unwrap() - alpha).abs() < 0.02, "{tree}: {fit}");
        assert!(fit["min_chosen_by"].is_string());
    }
}

#[test]
fn doubtful_data_gets_a_message_and_no_number() {
    let lab = Lab::new();
    for (text, cause) in [
        ("1\n2\n4\n", "too few"),
        ("1\n1.1\n1.2\n1.3\n1.4\n", "single bin"),
        ("a,b\n1,2\n3,4\n", "--column"),
    ] {
        lab.write("data.csv", text);
        let message = lab.fails("fit data.csv --json", 1);
        assert!(message.contains(cause), "{message}");
    }
}
