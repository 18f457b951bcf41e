//! What cannot be drawn rightly is refused with its cause, and what is normal gets no note.

use crate::support::Lab;

#[test]
fn a_file_that_is_not_read_is_refused_with_its_true_cause() {
    let lab = Lab::new();
    let plant = |line: &str| format!("axiom: F\n{line}\nF -> F[+F]F");
    for (name, text, cause) in [
        ("a.ls", plant("theta = 60"), "may decide the shape"),
        ("a.ls", plant("θ = 60°"), "may decide the shape"),
        ("a.ls", plant("theta 60"), "may decide the shape"),
        ("a.ls", plant("angel = 60"), "did you mean `angle`"),
        ("a.ls", plant("step scale: 0.7"), "may decide the shape"),
        ("a.ls", "Angle 20\nAxiom F\nF=F+F".into(), "360°/20"),
        ("a.txt", "#define NEXT l*0.7\naxiom: B(1)\nB(l) -> F(l)B(NEXT)".into(), "not pasted text"),
        ("a.txt", "axiom=X\nrule1=X>F+X".into(), "`>` is used as the arrow"),
        (
            "a.l",
            "Lsystem: 1\nderivation length: 1\nAxiom: F_(0.1)F\nendlsystem".into(),
            "elasticity",
        ),
        ("a.txt", "0.5 0 0 0.5\n0.5 0 0 0.5\n1 2 3 4".into(), "a table of numbers"),
    ] {
        lab.write(name, &text);
        let message = lab.fails(&format!("export {name} -o -"), 1);
        assert!(message.contains(cause), "{text}\n{message}");
    }
}

#[test]
fn what_can_mean_only_one_thing_is_read_so() {
    let lab = Lab::new();
    let steps = |text: &str| {
        lab.write("plant.txt", text);
        lab.branches("plant.txt --depth 1")
    };
    let square = steps("Angle 4 ; a quarter turn\nAxiom F\nF=F+F");
    assert!((square[1].headings[0] - square[0].headings[0] - 90.0).abs() < 1e-4);
    assert_eq!(steps("axiom: ;(2)F\nF -> F;;[+F];[-F]").len(), 3);
    assert_eq!(steps("#define maxgen 1\nSTART : F\np1 : F -> F+(rand(9))F").len(), 2);

    lab.write("room.l", "Lsystem: 1\nderivation length: 1\nAxiom: F\nendlsystem");
    lab.write("room.v", "background scene: walls");
    assert!(lab.notes("export room.l -o -").contains("background scene"));
    lab.write("rows.csv", "x0,y0,x1,y1,width,address\n0,0,0,1,0.4,\n0,1,1,2,0,A\n0,1,0,2,0.2,B");
    let widths: Vec<f64> = lab.branches("rows.csv").iter().map(|row| row.width).collect();
    assert_eq!(widths, [0.4, 0.2, 0.2]);
}

#[test]
fn a_picture_in_which_no_layer_applies_is_refused() {
    let lab = Lab::new();
    for command in ["render -o a.png", "render -o a.svg", "sweep --from 60 --to 70 -o a.gif"] {
        let message = lab.fails(&format!("{command} --ratio 0.55 --layers path --size 32x32"), 2);
        assert!(message.contains("equal angles at contact"), "{message}");
    }
    assert!(lab.names("").is_empty());
}

#[test]
fn a_normal_method_gets_no_note() {
    let lab = Lab::new();
    for flags in [
        "--twist 30 --depth 3",
        "--theta-left 40",
        "--ratio-left 0.4",
        "--bend -0.3*cos(heading) --depth 3",
    ] {
        assert_eq!(lab.notes(&format!("render {flags} --size 32x32 -o a.svg")), "", "{flags}");
    }
    assert!(lab.fails("analyze --bend -0.3*cos(heading) --ratio contact", 2).contains("`auto`"));
}

#[test]
fn the_angles_of_contact_of_a_smooth_tree_are_values_of_theta() {
    let lab = Lab::new();
    let tree = "--kappa '2*theta + cos(7*s)' --ratio 0.6";
    let angles = &lab.json(&format!("analyze {tree} --theta 30 --json"))["contact_angles"];
    assert_eq!(angles.as_array().unwrap().len(), 2);
    for theta in angles.as_array().unwrap() {
        let ratio = &lab.json(&format!("analyze {tree} --theta {theta} --json"))["contact_ratio"];
        assert!((ratio.as_f64().unwrap() - 0.6).abs() < 1e-7, "{theta}: {ratio}");
    }
}
