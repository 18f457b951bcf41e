//! L-systems as people type them: in flags, in text files, and in scenes of the first release.

use glam::DVec2;

use crate::support::Lab;

const HERB: &str = include_str!("../data/herb.ls");
const HERB_FLAGS: &str = "--axiom A(1) --angle 25 --depth 4 \
                          --rules 'A(l) : l > 0.1 -> F(l)[+A(l*0.4)][-A(l*0.4)]A(l*0.8)'";

/// The ends of the steps in the turtle's order, in thousandths.
fn steps(lab: &Lab, flags: &str) -> Vec<[[i64; 2]; 2]> {
    let mut rows = lab.branches(flags);
    rows.sort_by(|a, b| a.address.cmp(&b.address));
    let place = |point| (DVec2::from(point) * 1e3 + 0.123).round().as_i64vec2().to_array();
    rows.iter().map(|row| [place(row.start), place(row.end)]).collect()
}

#[test]
fn rules_in_flags_draw_what_was_meant_and_say_what_was_guessed() {
    let lab = Lab::new();
    let plant = "--axiom X --rules 'X -> F[+X]-X; F -> FF'";
    let koch = "--axiom F --rules F=F+F--F+F";
    for (typed, meant, note) in [
        ("--axiom X --rules '(X → F[+X]−X), (F → FF)'", plant, ""),
        ("--axiom 'ω: X' --rules 'X=F[+X]-X, F=FF.'", plant, ""),
        ("--axiom X --rules F=FF --rules X=F[+X]-X", plant, ""),
        ("--rules 'X=F[+X]-X; F=FF'", plant, "starts from `X`"),
        ("--axiom F --rules 'F -> F+F—F+F # Fractal'", koch, "em dash"),
        ("--axiom=--F --rules F=F+F", "--axiom=-+--F --rules F=F+F", ""),
        ("--axiom A --rules A=B-A-B;B=A+B+A", "--axiom F --rules F=G-F-G;G=F+G+F", "--draw"),
        ("--axiom 0 --rules '1 → 11; 0 → 1[+0]0'", "--axiom G --rules F=FF;G=F[+G]G", "--draw"),
        ("--axiom X --rules X=F[3-X][3+X]", "--axiom X --rules X=F[---X][+++X]", "repeats"),
        (
            "--axiom X --rules X=@0.5[-FX]+FX",
            "--axiom X(.5) --rules X(s)=[-F(s)X(s/2)]+F(s)X(s/2)",
            "Fractint",
        ),
        ("--axiom leaf --rules leaf=F+leaf", "--axiom X --rules X=F+X", ""),
        ("--axiom F --rules F=F+gF", "--axiom F --rules F=F+F", "cpfg"),
        ("--axiom A --rules A=A+GB --draw AB --move G", "--axiom F --rules F=F+fG", ""),
    ] {
        let [typed, meant] = [typed, meant].map(|flags| format!("{flags} --depth 3"));
        assert_eq!(steps(&lab, &typed), steps(&lab, &meant), "{typed}");
        let notes = lab.notes(&format!("render {typed} --size 32x32 -o a.png"));
        assert!(
            notes.contains(note) && notes.contains("note:") != note.is_empty(),
            "{typed}: {notes}"
        );
    }
    let level = steps(&lab, &format!("{koch} --angle 60 --depth 2 --heading 0"));
    assert_eq!(level[15][1], [9000, 0]);
    assert!(lab.fails("render --axiom --rules F=FF -o a.png", 2).contains("missing"));
    assert!(lab.fails("render --rules X --rules F=FF -o a.png", 2).contains("no arrow"));
}

#[test]
fn a_text_file_opens_in_the_layouts_of_the_book_the_web_and_cpfg() {
    let lab = Lab::new();
    let rule = "A(l) : l > 0.1 --> F(l)[+A(l*0.4)][-A(l*0.4)]A(l*r)";
    let cpfg = format!(
        "#define N 4\n#define r 0.8\nLsystem: 1\nderivation length: N\ndelta: 25\nAxiom: A(1)\n{rule}\nendlsystem"
    );
    let web = format!(
        "Herb number one\nvariables : A, F\nSTART = A(1)\nr = .8\nrules : ({rule})\n// more\nn=4, angle=25."
    );
    let wrapped = HERB.replace("][−", "]\n    [−").replace("ω : ", "").replace('\n', "\r\n");
    for (name, text, note) in [
        ("book.ls", HERB, ""),
        ("cpfg.l", &cpfg, "no .v file"),
        ("web.TXT", &web, "line 1: `Herb number one`"),
        ("wrapped.lsys", &wrapped, "line 9 is read as the rest of the rule on line 8"),
    ] {
        lab.write(name, text);
        assert_eq!(steps(&lab, name), steps(&lab, HERB_FLAGS), "{name}");
        let notes = lab.notes(&format!("export {name} -o scene.toml"));
        assert!(notes.contains(note) && notes.is_empty() == note.is_empty(), "{name}: {notes}");
        assert_eq!(steps(&lab, "scene.toml"), steps(&lab, HERB_FLAGS), "{name}");
    }
    assert_eq!(steps(&lab, &format!("dragon --rules '{HERB}'")), steps(&lab, HERB_FLAGS));
}

#[test]
fn a_mistake_in_a_text_file_is_named_with_its_line() {
    let lab = Lab::new();
    for (old, new, cause) in [
        ("A(l*r)", "A(l*q)", "line 8: at position 50: unknown name `q`"),
        ("[+A", "+A", "line 8: at position 32: this `]` has no `[`"),
        ("r/2", "r/0", "line 4: side: division by zero"),
        ("0.8", "side", "line 3: r: its value goes round in a circle"),
        ("25°", "25,7", "line 6: angle: at position 3"),
        ("n = 4", "n = 4\norder: 5", "line 6: the depth was already given on line 5"),
        ("*/", "", "line 1: this `/*` is never closed"),
        ("p1", "homomorphism\np1", "line 8: `homomorphism`"),
    ] {
        lab.write("bad.ls", HERB.replace(old, new));
        let output = lab.command("export bad.ls -o -").output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && message.contains(cause), "{message}");
    }
}

#[test]
fn named_numbers_are_set_and_swept_and_one_flag_serves_both_families() {
    let lab = Lab::new();
    lab.write("herb.ls", HERB);
    let half = steps(&lab, &HERB_FLAGS.replace("0.4", "0.25").replace("0.8", "0.5"));
    assert_eq!(steps(&lab, "herb.ls --let r=1/2"), half);
    assert_eq!(steps(&lab, "herb.ls --set r=0.5"), half);
    assert_eq!(steps(&lab, "--let a=2 --let b=a+1 --axiom F(b) --depth 0"), [[[0, 0], [0, 3000]]]);
    assert!(lab.ok("export --let a=2 --kappa a --format toml -o -").contains("[generator"));
    let frames =
        lab.bytes("sweep herb.ls --param r --from 0.5 --to 0.9 --frames 2 --size 32x32 -o -");
    assert_ne!(frames[..4096], frames[4096..]);
}

#[test]
fn a_stochastic_plant_is_the_same_in_any_view_and_when_saved() {
    let lab = Lab::new();
    let weed = "stochastic-weed --depth 3 --seed 7";
    lab.ok(&format!("render {weed} --size 90x60 --center 1,5 --view-height 9 -o weed.png"));
    assert_eq!(steps(&lab, "weed.png"), steps(&lab, weed));
    assert_ne!(steps(&lab, "weed.png --seed 8"), steps(&lab, weed));
}

#[test]
fn scenes_of_the_first_release_keep_their_reading() {
    let lab = Lab::new();
    for (depth, rules, draw, meant) in [
        (2.0, r#"'F -> "F[3-F]@2F—F # F'"#, "", "F=F[-F]FFF"),
        (2.0, "'F -> F#+@', '@ -> *-F?'", "draw = 'F#'", "F=FG+X;X=-F"),
        (1.6, "'F -> F+F'", "", "F=F+F"),
    ] {
        let table = format!(
            "[lsystem]\nnotation = 'book'\nangle = 25.0\naxiom = 'F'\nrules = [{rules}]\n{draw}"
        );
        lab.write("old.toml", format!("version = 1\ndepth = {depth}\n{table}"));
        lab.ok("export old.toml -o again.toml");
        let expected = steps(&lab, &format!("--axiom F --rules {meant} --depth 2"));
        assert_eq!(
            [steps(&lab, "old.toml"), steps(&lab, "again.toml")],
            [expected.clone(), expected],
            "{rules}"
        );
    }
    for new in ["--axiom F --rules F=F[3-F]@2F --depth 2", "--axiom F --rules F=F+F --depth 1.6"] {
        lab.ok(&format!("export {new} -o new.toml"));
        assert_eq!(steps(&lab, "new.toml"), steps(&lab, new));
    }
}

#[test]
fn the_books_colours_are_wood_leaf_and_petal() {
    let lab = Lab::new();
    lab.write("parts.ls", "axiom: F'F'F\nn = 0");
    let picture = lab.picture("parts.ls --center 0,1.5 --view-height 3 --size 60x60 --width 0.4");
    let [[r, g, b, _], leaf, petal] = [50, 30, 10].map(|y| picture.at(30, y));
    assert!(r > g && g > b && leaf[1] > leaf[0].max(leaf[2]) && petal[1] < petal[0].min(petal[2]));
}
