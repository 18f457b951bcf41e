//! Times ramula and Context Free, each as a whole process, drawing the θ = 80° tree at 7680×4320.
//!
//! Run it with `cargo bench --bench contextfree`. It needs `cfdg`, from Debian's `contextfree`.
//! Context Free stops at its default cut-off; ramula draws its default layers at infinite depth. Both
//! spend much of their time compressing, so the sizes of their PNGs are printed too.

use std::error::Error;
use std::process::{Command, Stdio};
use std::time::Instant;

const THETA: f64 = 80.0;
const SIZE: [u32; 2] = [7680, 4320];
/// The programs take turns, so that a busy machine slows both alike.
const RUNS: usize = 3;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let [width, height] = SIZE;
    std::fs::write(folder.path().join("tree.cfdg"), grammar(contact_ratio()?))?;
    let mut programs = [
        ("cfdg", format!("-q -w {width} -h {height} tree.cfdg cfdg.png"), Vec::new()),
        (
            env!("CARGO_BIN_EXE_ramula"),
            format!("render --theta {THETA} --size {width}x{height} -o ramula.png"),
            Vec::new(),
        ),
    ];
    for _ in 0..RUNS {
        for (program, arguments, seconds) in &mut programs {
            let start = Instant::now();
            let status = (Command::new(&program).args(arguments.split(' ')).current_dir(&folder))
                .stdout(Stdio::null())
                .status()
                .map_err(|error| format!("cannot run {program}: {error}"))?;
            if !status.success() {
                return Err(format!("{program} failed: {status}").into());
            }
            seconds.push(start.elapsed().as_secs_f64());
        }
    }
    let [peer, ours] = programs.map(|(.., mut seconds)| {
        seconds.sort_by(f64::total_cmp);
        seconds[RUNS / 2]
    });
    println!("θ = {THETA}° at {width}×{height}, whole process, median of {RUNS}");
    for (name, seconds, file) in
        [("Context Free", peer, "cfdg.png"), ("ramula", ours, "ramula.png")]
    {
        let megabytes = std::fs::metadata(folder.path().join(file))?.len() as f64 / 1e6;
        println!("{name:13} {seconds:6.2} s, a PNG of {megabytes:.1} MB");
    }
    println!("ratio         {:6.1}", peer / ours);
    Ok(())
}

fn contact_ratio() -> Result<f64, Box<dyn Error>> {
    let mut analyze = Command::new(env!("CARGO_BIN_EXE_ramula"));
    let report = analyze.args(["analyze", "--json", "--theta", &THETA.to_string()]).output()?;
    let report: serde_json::Value = serde_json::from_slice(&report.stdout)?;
    Ok(report["contact_ratio"].as_f64().ok_or("`analyze` gave no contact ratio")?)
}

/// The plain way to write the tree: a rectangle for the branch, and two smaller copies on its end.
fn grammar(ratio: f64) -> String {
    format!(
        "startshape Tree
         shape Tree {{
             SQUARE [y 0.5 s 0.06 1]
             Tree [y 1 r {THETA} s {ratio}]
             Tree [y 1 r -{THETA} s {ratio}]
         }}"
    )
}
