//! Files in the dialects of other programs, from the command line to the picture.

use std::io::Write;
use std::process::Stdio;

use crate::support::Lab;

#[test]
fn weights_of_any_kind_give_each_map_its_share() {
    let lab = Lab::new();
    for (weights, note) in [
        (["20", "30", "50"], "scaled"),
        (["2", "3", "5"], "scaled"),
        (["0.2", "0.5", "1"], "cumulative"),
        (["1/5", "3/10", "1/2"], ""),
    ] {
        let corners = ["0 0", "1 0", "0 1"].into_iter().zip(weights);
        let maps: String = corners.map(|(at, p)| format!(".5 0 0 .5 {at} {p} # a map\n")).collect();
        lab.write("a.ifs", format!("3\n{maps}"));
        let notes = lab.notes("export a.ifs -o a.toml");
        assert!(notes.contains(note) && notes.is_empty() == note.is_empty(), "{notes}");
        // The attractor spans 0 to 2, and each map fills one quarter of that square.
        let density = lab.density("a.ifs --size 64x64 --center 1,1 --view-height 4");
        let quarter = |(x, y): (usize, usize)| {
            (0..32 * 32).map(|at| density.at(x + at % 32, y + at / 32)).sum::<f32>()
        };
        let shares = [(0, 32), (32, 32), (0, 0)].map(quarter);
        let errors = shares.iter().zip([0.2, 0.3, 0.5]).map(|(a, b)| (a - b).abs());
        assert!(errors.fold(0.0, f32::max) < 0.04, "{weights:?}: {shares:?}");
    }
}

#[test]
fn without_weights_a_stem_is_drawn_along_its_whole_length() {
    let lab = Lab::new();
    lab.write("a.ifs", ".5 .35 -.35 .5 0 1\n.5 -.35 .35 .5 0 1\n0 0 0 .5 0 0");
    // The stem is the lower two fifths of the tree.
    let picture = lab.picture("a.ifs --size 401x300");
    let green = |x, y| picture.at(x, y)[1];
    let faintest = (180..280).map(|y| green(200, y).saturating_sub(green(0, y))).min().unwrap();
    assert!(faintest > 30, "{faintest}");
}

#[test]
fn a_gradient_file_becomes_the_scenes_palette() {
    let lab = Lab::new();
    lab.write("a.ugr", "a {\ngradient:\n index=0 color=255\n index=399 color=16711680\n}\n");
    let scene: toml::Table = lab.ok("export --palette a.ugr --format toml -o -").parse().unwrap();
    let colours = scene["palette"].as_str().unwrap();
    assert!(colours.starts_with("#ff0000") && colours.ends_with("#0000ff"), "{colours}");
    lab.write("b.aco", "swatches");
    assert!(lab.fails("export --palette b.aco -o a.toml", 1).contains(".ggr"));
}

#[test]
fn fit_reads_standard_input_as_it_reads_a_file() {
    let lab = Lab::new();
    let column: String = (1..200).map(|rank| format!("{}\n", 900 / rank)).collect();
    lab.write("a.txt", &column);
    let mut command = lab.command("fit - --json");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(column.replace("300", "３００").as_bytes()).unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, lab.bytes("fit a.txt --json"));
}
