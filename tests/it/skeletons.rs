//! Inputs in space: SWC skeletons, listed trees with z, and iterated function systems.

use crate::support::Lab;

/// A fork whose rows are out of order. The trunk has a point halfway up.
const FORK: &str = "# id type x y z radius parent
    7 3  1 3  2 0.125 4
    1 3  0 0  0 1    -1
    4 3  0 2  0 0.25  2
    2 3  0 1  0 0.5   1
    9 3 -1 3 -2 0.125 4";

fn scene(lab: &Lab, source: &str) -> toml::Table {
    toml::from_str(&lab.ok(&format!("export {source} --format toml -o -"))).unwrap()
}

/// The rows of numbers in an `.ifs` file that `export` writes.
fn maps(lab: &Lab, flags: &str) -> Vec<Vec<f64>> {
    let text = lab.ok(&format!("export {flags} --format ifs -o -"));
    assert!(text.contains("(3D) {"), "{text}");
    let row = |line: &str| line.split_whitespace().map(|n| n.parse().unwrap()).collect();
    text.lines().filter(|line| line.starts_with(' ')).map(row).collect()
}

#[test]
fn a_skeleton_is_saved_whole_in_its_scene() {
    let lab = Lab::new();
    lab.write("fork.SWC", FORK);
    let expected = toml::toml! {
        nodes = [[1.0, 3.0, 2.0], [0.0, 0.0], [0.0, 2.0], [0.0, 1.0], [-1.0, 3.0, -2.0]]
        parents = [2, -1, 3, 1, 2]
        widths = [0.25, 2.0, 0.5, 1.0, 0.25]
    };
    lab.ok("export fork.SWC -o fork.toml");
    assert_eq!(scene(&lab, "fork.toml")["explicit"], expected.into());
}

#[test]
fn a_skeleton_a_table_and_a_scene_of_one_tree_give_one_mesh() {
    let lab = Lab::new();
    lab.write("fork.swc", FORK);
    let rows = ",0,0,0,1,1,0,0\nA,0,1,0,2,.5,0,0\nAA,0,2,1,3,.25,0,2\nAB,0,2,-1,3,.25,0,-2";
    lab.write("fork.csv", format!("address,x0,y0,x1,y1,width,z0,z1\n{rows}"));
    lab.ok("export fork.csv -o rows.toml");
    let mesh = |source: &str| lab.bytes(&format!("export {source} --format glb -o -"));
    assert!(mesh("fork.swc") == mesh("fork.csv") && mesh("fork.swc") == mesh("rows.toml"));
    let text = String::from_utf8_lossy(&mesh("fork.swc")).into_owned();
    let top: Vec<f64> = serde_json::from_str(
        text.split("\"max\":").nth(1).unwrap().split_inclusive(']').next().unwrap(),
    )
    .unwrap();
    assert!(top.iter().zip([1.125, 3.125, 2.125]).all(|(a, b)| (a - b).abs() < 0.005), "{top:?}");
}

#[test]
fn a_skeleton_whose_z_are_all_0_is_planar() {
    let lab = Lab::new();
    lab.write("flat.swc", "1 3 0 0 0 1 -1\n2 3 3 4 0 0.25 1");
    let [row] = &lab.branches("flat.swc")[..] else { panic!("one branch") };
    assert_eq!((row.start, row.end, row.width), ([0.0; 2], [3.0, 4.0], 0.5));
}

#[test]
fn a_broken_skeleton_is_named_with_its_file_and_line() {
    let lab = Lab::new();
    for (row, cause) in [
        ("5 3 0 1 z 1 1", "line 7: the z is `z`"),
        ("5 3 0 1 0 1 88", "line 7: the parent 88 is missing"),
        ("5 3 0 1 0 1 6\n6 3 0 2 0 1 5", "line 7: the parents form a cycle"),
    ] {
        lab.write("bad.swc", format!("{FORK}\n{row}"));
        for command in ["export bad.swc -o a.toml", "fit bad.swc"] {
            let message = lab.fails(command, 1);
            assert!(message.contains(&format!("bad.swc: {cause}")), "{message}");
        }
    }
}

#[test]
fn the_fit_counts_each_branch_of_a_skeleton_once() {
    // Murray's law, with more points on the thicker branches. Counting points would give less.
    let (mut text, mut ends, mut id) = (String::from("1 1 0 0 0 9 -1\n"), vec![1], 1);
    for level in 0..9 {
        let radius = (-f64::from(level) / 3.0).exp2();
        for end in &mut ends {
            for _ in 0..(8.0 * radius).ceil() as u32 {
                id += 1;
                text += &format!("{id} 3 {id} {level} 1 {radius} {end}\n");
                *end = id;
            }
        }
        ends = ends.repeat(2);
    }
    let lab = Lab::new();
    lab.write("vessels.swc", text);
    let fit = lab.json("fit vessels.swc --json --min 0.3149 --lambda 2");
    // 448, 56 and 7 branches fall in the three bins.
    assert_eq!(fit["n"], 511);
    assert!((fit["alpha"].as_f64().unwrap() - (1.0 + 511.0 / 70.0f64).log2()).abs() < 1e-9);
}

#[test]
fn a_tree_in_space_exports_its_maps_and_reads_them_back() {
    let lab = Lab::new();
    // The left child heads along −x. After the roll its left is +z, so its own x axis is −z.
    let left = [0.0, -0.5, 0.0, 0.0, 0.0, 0.5, -0.5, 0.0, 0.0, 0.0, 1.0, 0.0, 0.5];
    let flags = "--theta 90 --twist 90 --ratio 0.5";
    let written = maps(&lab, flags);
    assert_eq!((written.len(), &written[0][..]), (2, &left[..]));
    lab.ok(&format!("export {flags} -o h.ifs"));
    assert_eq!(maps(&lab, "h.ifs"), written);
    lab.ok("export h.ifs -o h.toml");
    assert_eq!(maps(&lab, "h.toml"), written);
    // The tree is 1 + ⅛ + 1/64 + … = 8/7 high, and the last map squeezes that onto the trunk.
    assert!((maps(&lab, &format!("{flags} --system tree"))[2][4] - 7.0 / 8.0).abs() < 1e-9);
    assert!(lab.fails("export --children 3 --system koch -o k.ifs", 2).contains("planar"));
}

#[test]
fn a_scene_that_mixes_the_plane_and_space_is_refused() {
    let lab = Lab::new();
    for (text, status, cause) in [
        ("[ifs]\nmaps = [[0.5,0,0, 0,0.5,0, 0,0,0.5, 0,0,1], [0.5,0,0,0.5,0,0]]", 2, "map 2 has 6"),
        ("[ifs]\nmaps = [[0.5,0,0,0.5,0,1]]\nroot = [0, 0, 1]", 2, "has 2 numbers"),
        ("[explicit]\nnodes = [[0, 0, 0, 0]]\nparents = [-1]", 1, "line 2: a node is"),
    ] {
        lab.write("mixed.toml", text);
        let message = lab.fails("export mixed.toml -o never.toml", status);
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_name_that_starts_with_a_hash_is_a_row_whatever_the_delimiter() {
    let lab = Lab::new();
    let table = "name,id,parent,radius,start_x,start_y,start_z,end_x,end_y,end_z
bole,1,0,0.3,0,0,0,0,0,4\n#7,2,1,0.1,0,0,4,2,0,5\ncrown,3,1,0.2,0,0,4,0,0,6\n";
    let [commas, tabs] = [",", "\t"].map(|delimiter| {
        lab.write("tree.csv", table.replace(',', delimiter));
        lab.ok("export tree.csv --format toml -o -")
    });
    assert!(commas == tabs && tabs.contains("5.0"), "{tabs}");
}
