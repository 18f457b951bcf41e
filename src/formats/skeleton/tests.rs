//! Skeletons, from their text to their branches.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::scene::{Family, Scene};
use crate::testing::cases;

/// Each branch's ends and first width, in the world.
fn branches(text: &str) -> Vec<([DVec3; 2], f64)> {
    let model = Scene::of(Family::Listed(Skeleton::parse(text).unwrap().tree().0)).model().unwrap();
    let rules = &model.spatial().unwrap().rules;
    let mut found = Vec::new();
    let walked = rules.walk(rules.trunk(), |at, _| {
        let ends = [DVec3::ZERO, DVec3::Y].map(|end| at.map.transform_point3(end));
        if at.branch().is_drawn() {
            found.push((ends, at.width * model.width));
        }
        true
    });
    walked.map(|()| found).unwrap()
}

/// A branch's ends and its width.
type Expected = ([[f64; 3]; 2], f64);

#[track_caller]
fn assert_branches(text: &str, expected: &[Expected]) {
    let found = branches(text);
    let is_near = |((ends, width), (wanted, its)): (&([DVec3; 2], f64), &Expected)| {
        (width - its).abs() < 1e-9
            && (0..2).all(|i| ends[i].distance(wanted[i].into()) < 1e-3 * its)
    };
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_near),
        "{text}\n{found:?}"
    );
}

#[test]
fn every_dialect_gives_the_same_tree() {
    let nodes = [(DVec3::ZERO, None), (DVec3::new(0.5, 2.0, -3.0), Some(0))];
    let expected = Listed::from(Nodes {
        nodes: nodes.into_iter(),
        widths: Some(vec![2.0, 0.5]),
        starts: vec![],
        balls: vec![(DVec3::ZERO, 2.0)],
        up: Up::Y,
    });
    for text in [
        "# a cell\n1 1 0 0 0 1 -1\n\n  2\t3\t.5 2 -3e0 0.25 1 # a twig",
        "Cell 7\nid,type,x,y,z,r,parent\n1,1,0,0,0,1,-1\n,,,,,,\n2,3,0.5,2,-3,0.25,1",
        "1, 1, 0, 0, 0, 1, 0\n2, 3, 0.5, 2, -3, 0.25, 1",
        "0;1;0;0;0;1;−1\n9;3;0,5;2;-3;0,25;0",
        "1.0 1.0 0 0 0 1 -1.0 more\n2.0 3.0 0,5 2 -3 0,25 1.0 8",
        "9007199254740992 1 0 0 0 1 -1\n9007199254740993 3 .5 2 -3 .25 9007199254740992",
    ] {
        assert!(Skeleton::is_in(text), "{text}");
        assert_eq!(Skeleton::parse(text).unwrap().tree(), (expected.clone(), vec![]), "{text}");
    }
}

#[test]
fn a_mistake_is_named_with_its_line() {
    for (rows, expected) in [
        ("2 3 0 1 0 1", "line 3: a row is the 7 numbers"),
        ("2 3 0 nan 0 1 1", "line 3: the y is `nan`, which is not a number"),
        ("2 3 0 1 0 wide 1", "line 3: the radius is `wide`, which is not a number"),
        ("2 3 0 1 0 1 1.5", "line 3: the parent is `1.5`, which is not a whole"),
        ("1 3 0 1 0 1 1", "line 3: the id 1 is taken by line 2"),
        ("2 3 0 1 0 1 0", "line 3: the parent 0 is missing"),
        ("2 3 0 1 0 1 2", "line 3: the parents form a cycle, and reach no root: 2 → 2"),
        (
            "5 3 0 1 0 1 3\n3 3 0 2 0 1 4\n4 3 0 3 0 1 3",
            "line 4: the parents form a cycle, and reach no root: 3 → 4 → 3",
        ),
        ("", "it has no branches"),
    ] {
        let error = Skeleton::parse(&format!("#\n1 1 0 0 0 1 -1\n{rows}")).err().unwrap();
        assert!(error.to_string().starts_with(expected), "{error}");
    }
}

#[test]
fn a_cell_body_is_one_ball_however_it_was_traced() {
    let outline: String = (0..6)
        .map(|i| {
            let [x, y] =
                (4.0 * glam::DVec2::from_angle(f64::from(i) * 60f64.to_radians())).to_array();
            format!("{} 1 {} {y} 0 0.1 {}\n", i + 1, x + 2.0, if i == 0 { -1 } else { i })
        })
        .collect();
    for body in [
        "1 1 2 0 0 4 -1\n",
        "1 1 2 0 0 4 -1\n2 1 2 4 0 4 1\n3 1 2 -4 0 4 1\n",
        "3 1 2 -2 0 2 -1\n2 1 2 0 0 4 3\n1 1 2 2 0 2 2\n",
        &outline,
    ] {
        let expected = [([[2.0, 0.0, 0.0], [20.0, 0.0, 1.0]], 1.0), ([[2.0, 0.0, 0.0]; 2], 8.0)];
        assert_branches(&format!("{body}9 3 20 0 1 0.5 1"), &expected);
    }
    // A long run of the soma's type is a fibre.
    assert_eq!(branches("1 1 0 0 0 1 -1\n2 1 0 9 0 1 1\n3 1 0 18 0 1 2\n4 3 5 20 0 1 3").len(), 3);
}

#[test]
fn an_unknown_radius_is_the_least_of_the_others() {
    for radius in ["0", "-1", "NA", "nan"] {
        let text = format!("1 3 0 0 0 2 -1\n2 3 0 4 0 0.25 1\n3 3 0 4 3 {radius} 2");
        assert_eq!(branches(&text)[1].1, 0.5);
        assert!(Skeleton::parse(&text).unwrap().tree().1[0].contains("line 3"));
    }
}

#[test]
fn cylinders_stand_upright_with_their_own_starts_and_widths() {
    let expected =
        [([[1.0, 0.0, -2.0], [1.0, 3.0, -2.0]], 0.5), ([[1.0, 2.5, -2.0], [1.0, 6.5, -5.0]], 0.25)];
    let plain = "0.25\t3\t1\t2\t0\t0\t0\t1\t0\t2\n0.125\t5\t1\t2\t2.5\t0\t0.6\t0.8\t1\t0";
    for text in [
        plain,
        &format!("radius (m)\tlength (m)\tstart_point\taxis_direction\tparent\textension\n{plain}"),
        &format!(
            "radius\tlength (m)\tstart.x\tstart.y\tstart.z\taxis.x\taxis.y\taxis.z\tparent\textension\n{plain}"
        ),
        " ID , parentID , startX, startY, startZ, endX, endY, endZ,radius\n0,-1,1,2,0,1,2,3,.25\n1,0,1,2,2.5,1,5,6.5,.125",
        "A beech\n\nradius;id;parent;start_x;start_y;start_z;end_x;end_y;end_z\n0,125;7;4;1;2;2,5;1;5;6,5\n0,25;4;0;1;2;0;1;2;3",
        "radius parent start_x start_y start_z end_x end_y end_z\n\"1\" .25 NA 1 2 0 1 2 3\n\"2\" .125 1 1 2 2.5 1 5 6.5",
    ] {
        assert!(Skeleton::is_in(text), "{text}");
        assert_branches(text, &expected);
    }
}

#[test]
fn notes_names_quotes_and_units_leave_the_cylinders_as_they_are() {
    const HEADINGS: &str = "parent,radius,start_x,start_y,start_z,end_x,end_y,end_z";
    let [bole, limb] = ["0,0.5,0,0,0,0,0,4", "1,0.25,0,0,4,3,0,8"];
    let expected = [([[0.0; 3], [0.0, 4.0, 0.0]], 1.0), ([[0.0, 4.0, 0.0], [3.0, 8.0, 0.0]], 0.5)];
    for text in [
        format!("remark,{HEADINGS}\nsound,{bole}\n\"split, mossy\",{limb}"),
        format!("{HEADINGS},remark\n{bole},\"two\nlines\"\n{limb},split; mossy | low"),
        format!("tag,{HEADINGS}\n#17,{bole}\n# measured in May\nlimb #18,{limb} # by tape"),
        format!("{HEADINGS}\n{bole}\n#{limb}\n{limb}"),
        format!("\" {}\"\n{bole}\n{limb}", HEADINGS.replace(',', "\",\" ")),
        "parent,radius [mm],start_x (m),start_y,start_z,axis_x,axis_y,axis_z,length (cm)\n\
         0,500,0,0,0,0,0,1,400\n1,250,0,0,4,0.6,0,0.8,500"
            .into(),
    ] {
        assert!(Skeleton::is_in(&text), "{text}");
        assert_branches(&text, &expected);
    }
    let unquoted = format!("remark,{HEADINGS}\nsound,{bole}\n\nsplit, mossy,{limb}");
    let message = Skeleton::parse(&unquoted).err().unwrap().to_string();
    assert!(message.starts_with("line 4: the rows and the headings differ"), "{message}");
}

const CELLS: &[&str] = &["0", "1", "1", "2", "3", "-1", "0.5", "1e308", "NA", "", "x", "\n"];

proptest! {
    #![proptest_config(cases(2000, 26))]

    #[test]
    fn any_table_gives_a_tree_or_an_error(
        head in select(&["", "1 1 0 0 0 1 -1\n", "1 1 0 0 0 0 0 1 0\n", "id parent radius startx starty startz endx endy endz\n"][..]),
        rows in vec(vec(select(CELLS), 7..10), 1..4),
    ) {
        let text = rows.iter().fold(head.to_owned(), |text, row| text + &row.join(" ") + "\n");
        match Skeleton::parse(&text) {
            Ok(skeleton) => {
                if let Ok(model) = Scene::of(Family::Listed(skeleton.tree().0)).model() {
                    prop_assert!(model.bounds.size().is_finite());
                }
            }
            Err(error) => prop_assert!(["line ", "it has no", "the table"].iter().any(|s| error.to_string().starts_with(s))),
        }
    }
}
