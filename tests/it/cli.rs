//! The command line's promises: flags, exit statuses, messages, and files that stay whole.

use std::io::Read;
use std::process::Stdio;

use crate::support::{Lab, Picture};

#[test]
fn flags_take_negative_values_and_override_the_scene() {
    let lab = Lab::new();
    lab.ok("export --theta-left -pi/6 --theta 45 --center -1,-2 --ratio 1/2 -o a.toml");
    let scene = lab.ok("export a.toml --ratio 0.4 --ratio 0.6 --format toml -o -");
    let scene: toml::Table = scene.parse().unwrap();
    let left =
        scene["theta-left"].as_float().or(scene["theta-left"].as_integer().map(|n| n as f64));
    assert!((left.unwrap() + 30.0).abs() < 1e-12);
    assert_eq!(scene["theta-right"].as_integer(), Some(45));
    assert_eq!(scene["center"].as_str(), Some("-1,-2"));
    assert_eq!(scene["ratio"].as_float(), Some(0.6));
}

#[test]
fn bad_input_names_its_cause_and_leaves_an_earlier_file_whole() {
    let lab = Lab::new();
    let earlier = ["a.csv", "a.gif", "a.png"];
    earlier.iter().for_each(|name| lab.write(name, "earlier"));
    lab.write("key.toml", "thetta = 3");
    lab.write("new.toml", "version = 99");
    for (line, status, cause) in [
        ("render --theta nan -o a.png", 2, "theta"),
        ("render --theta --ratio 0.5 -o a.png", 2, "missing"),
        ("render --size 0x100 -o a.png", 2, "size"),
        ("render --size 9999999x9999999 -o a.png", 2, "limit of 262144"),
        ("render --ratio 1 --depth inf -o a.png", 2, "unbounded"),
        ("render --plotter -o a.png", 2, ".svg"),
        ("render -o a.jpg", 2, ".png"),
        ("render key.toml -o a.png", 1, "thetta"),
        ("render new.toml -o a.png", 1, "version 99"),
        ("render a.png -o a.png", 1, "PNG"),
        ("render -o absent/a.png", 1, "absent does not exist"),
        ("render --adapter abacus -o a.png", 1, "abacus"),
        ("export --depth 60 -o a.csv", 2, "rows"),
        ("export -o a.csv", 2, "depth"),
        ("sweep --frames 0 -o a.gif", 2, "--frames"),
        ("sweep --param thetta -o a.gif", 2, "`theta`"),
        ("sweep --param ratio --to 1.2 -o a.gif", 2, "unbounded"),
        ("sweep --param view-height --to 0 -o a.gif", 2, "to: expected a number from 1e-5000"),
        ("sweep --frames 10 --only 10..20 -o a.gif", 2, "last frame is 9"),
        ("sweep --size 9000x9000 -o a.gif", 2, "limit"),
    ] {
        let message = lab.fails(line, status);
        assert!(message.contains(cause), "{line}\n{message}");
    }
    assert!(earlier.iter().all(|name| lab.read(name) == b"earlier"));
    assert_eq!(lab.names(""), ["a.csv", "a.gif", "a.png", "key.toml", "new.toml"]);
}

#[test]
fn every_listed_name_is_a_scene() {
    let lab = Lab::new();
    let list = lab.ok("list");
    let last = list.lines().last().unwrap().split(' ').next().unwrap();
    assert!(lab.ok(&format!("export {last} --format toml -o -")).starts_with("version = "));
    assert!(lab.ok("completions bash").contains("--view-height"));
}

#[test]
fn a_listed_adapter_can_be_chosen() {
    let lab = Lab::new();
    let adapters = lab.ok("adapters");
    let name = adapters.split("  ").next().unwrap();
    assert_eq!(lab.branches(&format!("--adapter '{name}' --depth 2")).len(), 7);
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let lab = Lab::new();
    for line in ["export --depth 14 -o -", "sweep --size 128x128 --frames 100000 -o -"] {
        let mut command = lab.command(line);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 16]).unwrap();
        let output = child.wait_with_output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr).to_lowercase();
        assert!(output.status.success() && !message.contains("pipe"), "{line}\n{message}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_display_the_bare_command_writes_a_sweep_and_overwrites_nothing() {
    let lab = Lab::new();
    assert!(lab.fails("view", 1).contains("ramula render"));
    lab.write("ramula-sweep.png", "earlier");
    assert_eq!(lab.ok("").trim(), "ramula-sweep-2.png");
    assert_eq!(lab.read("ramula-sweep.png"), b"earlier");
    assert!(lab.read("ramula-sweep-2.png").windows(4).any(|name| name == b"acTL"));
    assert_eq!(Picture::read(lab.path("ramula-sweep-2.png")).width, 640);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported() {
    let lab = Lab::new();
    for line in ["render --size 64x64 --format png", "export --depth 3 --format csv"] {
        assert!(lab.fails(&format!("{line} -o /dev/full"), 1).contains("No space left"));
    }
}

/// A script's background job ignores SIGINT, and one under `nohup` ignores SIGHUP.
#[cfg(unix)]
#[test]
fn a_terminated_job_leaves_only_the_earlier_file() {
    for ignored in ["USR1", "INT", "HUP"] {
        let lab = Lab::new();
        lab.write("a.png", "earlier");
        let setup = format!("trap '' {ignored}");
        let mut child =
            lab.command_after(&setup, "render --size 60000x60000 -o a.png").spawn().unwrap();
        while lab.names("").len() == 1 {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        let signal = format!("kill -TERM {}", child.id());
        std::process::Command::new("sh").args(["-c", &signal]).status().unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(130), "{ignored}");
        assert_eq!(lab.read("a.png"), b"earlier");
        assert_eq!(lab.names(""), ["a.png"]);
    }
}

/// Windows gives the main thread 1 MiB.
#[cfg(unix)]
#[test]
fn the_deepest_inputs_fit_in_a_small_stack() {
    let lab = Lab::new();
    let (open, close) = ("<g opacity='.999'>".repeat(190), "</g>".repeat(190));
    let root = "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 9 9'>";
    lab.write("deep.svg", format!("{root}{open}<circle r='3'/>{close}</svg>"));
    let brackets =
        format!("--axiom {}F{} --rules F=F --depth 1", "[+F".repeat(999), "]".repeat(999));
    let nested = format!("--theta {}60{}", "(".repeat(31), ")".repeat(31));
    for scene in [
        "--axiom A --rules A=F+A --depth 400",
        "--depth 5000",
        "deep.svg --depth 3",
        &brackets,
        &nested,
    ] {
        let line = format!("render {scene} --size 32x32 --detail 2 -o a.svg");
        let output = lab.command_after("ulimit -s 1024", &line).output().unwrap();
        assert!(output.status.success(), "{scene}\n{}", String::from_utf8_lossy(&output.stderr));
    }
    let outgrown =
        lab.command_after("ulimit -s 1024", "render dragon --depth 400 -o a.png").output();
    assert_eq!(outgrown.unwrap().status.code(), Some(2));
}

#[test]
fn a_swept_flag_is_warned_of_however_it_is_spelt() {
    for name in ["theta-left", "theta_left", "--theta-left"] {
        let line = format!("sweep --param={name} --theta-left 5 --frames 1 --size 16x16 -o -");
        assert!(Lab::new().notes(&line).contains("theta-left is swept"), "{name}");
    }
}
