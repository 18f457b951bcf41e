//! Times ramula and npm's `lindenmayer` at rewriting a context-sensitive grammar without branches.
//!
//! Run it with `cargo bench --bench lindenmayer`. It needs `node`, and the package where node finds
//! it: `npm install --prefix target/peer lindenmayer`, then `NODE_PATH=target/peer/node_modules`.
//! ramula is timed as a whole process, and the peer only while it rewrites.
//!
//! A first run draws a step for each `a` and a move for each `b`, to check that both wrote the same
//! string. In the timed runs only the one `F` draws, so ramula's turtle has little to add.

use std::error::Error;
use std::process::Command;
use std::time::Instant;

/// Left context, predecessor, right context and successor.
const RULES: [[&str; 4]; 6] = [
    ["a", "a", "a", "b"],
    ["a", "a", "b", "ba"],
    ["b", "a", "a", "ab"],
    ["b", "a", "b", "aab"],
    ["a", "b", "a", "aa"],
    ["b", "b", "a", "a"],
];
const AXIOM: &str = "Fabaabbaba";
/// The rewrites of the run that is checked, and of those that are timed.
const DEPTHS: [u32; 2] = [12, 27];
/// The programs take turns, so that a busy machine slows both alike.
const RUNS: usize = 5;

fn main() -> Result<(), Box<dyn Error>> {
    let [checked, timed] = DEPTHS;
    let (_, string) = peer(checked)?;
    let places = (0..).zip(string.trim_start_matches('F').chars()).filter(|&(_, c)| c == 'a');
    let table = ramula(checked, &["export", "--draw", "a", "--move", "b", "-o", "-"])?;
    let start = |row: &str| Some(row.split(',').nth(3)?.parse::<f64>().ok()?.round() as u64);
    let mut starts: Vec<u64> = table.lines().filter_map(start).collect();
    starts.sort_unstable();
    if !places.map(|(place, _)| place).eq(starts) {
        return Err("the two programs wrote different strings".into());
    }

    let (mut seconds, mut length) = ([Vec::new(), Vec::new()], 0);
    for _ in 0..RUNS {
        let (theirs, string) = peer(timed)?;
        let start = Instant::now();
        ramula(timed, &["analyze"])?;
        seconds[1].push(start.elapsed().as_secs_f64());
        seconds[0].push(theirs);
        length = string.len();
    }
    let [theirs, ours] = seconds.map(|mut seconds| {
        seconds.sort_by(f64::total_cmp);
        seconds[RUNS / 2]
    });
    println!("{timed} rewrites to {length} symbols, median of {RUNS}");
    println!("lindenmayer {theirs:6.3} s, rewriting alone");
    println!("ramula      {ours:6.3} s, whole process");
    println!("ratio       {:6.1}", theirs / ours);
    Ok(())
}

/// The seconds that the peer takes, and its string.
fn peer(depth: u32) -> Result<(f64, String), Box<dyn Error>> {
    let rule = |[left, own, right, successor]: [&str; 4]| {
        format!("system.setProduction('{left}<{own}>{right}', '{successor}', true);")
    };
    let script = format!(
        "const system = new (require('lindenmayer'))({{ axiom: '{AXIOM}' }});
         {}
         const start = performance.now();
         system.iterate({depth});
         console.log((performance.now() - start) / 1000, system.getString());",
        RULES.map(rule).concat()
    );
    let printed = output(Command::new("node").args(["-e", &script]))?;
    let (seconds, string) = printed.trim().split_once(' ').ok_or("node printed no string")?;
    Ok((seconds.parse()?, string.into()))
}

fn ramula(depth: u32, arguments: &[&str]) -> Result<String, Box<dyn Error>> {
    let rules = RULES
        .map(|[left, own, right, successor]| format!("{left} < {own} > {right} -> {successor}"));
    let scene = ["--axiom", AXIOM, "--rules", &rules.join(";"), "--depth", &depth.to_string()];
    output(Command::new(env!("CARGO_BIN_EXE_ramula")).args(arguments).args(scene))
}

fn output(command: &mut Command) -> Result<String, Box<dyn Error>> {
    let program = command.get_program().display().to_string();
    let output = command.output().map_err(|error| format!("cannot run {program}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}
