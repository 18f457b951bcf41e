//! Animations: each frame is the still of its value, however the job is split or stored.

use std::collections::HashSet;
use std::io::Cursor;
use std::process::Command;

use crate::support::{Lab, Picture};

const SIZE: &str = "--size 64x48";
const SWEEP: &str = "sweep --from 40 --to 100 --frames 4 --size 64x48";

fn frames(raw: &[u8]) -> Vec<Picture> {
    assert_eq!(raw.len() % (64 * 48 * 4), 0);
    let frame = |pixels: &[[u8; 4]]| Picture { width: 64, height: 48, pixels: pixels.to_vec() };
    raw.as_chunks().0.chunks(64 * 48).map(frame).collect()
}

#[test]
fn frames_are_the_stills_of_evenly_spaced_values() {
    let lab = Lab::new();
    let swept = frames(&lab.bytes(&format!("{SWEEP} --framing follow --ping-pong -o -")));
    assert_eq!(swept.len(), 6);
    assert!(swept[1] == lab.picture(&format!("--theta 60 {SIZE}")));
    assert!(swept[3] == lab.picture(&format!("--theta 100 {SIZE}")));
    assert!(swept[5] == swept[1] && swept[0] != swept[1]);
}

#[test]
fn a_zoom_is_even_in_the_logarithm() {
    let lab = Lab::new();
    let zoom = format!("--param view-height --from 1 --to 1e-40 --frames 3 --center (LR) {SIZE}");
    let swept = frames(&lab.bytes(&format!("sweep {zoom} --only 1 -o -")));
    assert!(swept[0] == lab.picture(&format!("--view-height 1e-20 --center (LR) {SIZE}")));
}

#[test]
fn a_zoom_without_a_centre_finds_a_tip() {
    let lab = Lab::new();
    for source in ["sierpinski", "three-way", "--theta 70"] {
        let zoom = format!("sweep {source} --param zoom --to 1e9 --frames 2 {SIZE} -o -");
        let last = frames(&lab.bytes(&zoom)).pop().unwrap();
        let colours: HashSet<_> = last.pixels.iter().collect();
        assert!(colours.len() > 20, "{source}");
    }
}

#[test]
fn a_plant_grows_from_a_bud_that_draws_nothing() {
    let growth = format!("sweep plant-f --param depth --to 2 --frames 3 {SIZE} -o -");
    let is_blank = |frame: &Picture| frame.pixels.iter().all(|&pixel| pixel == frame.at(0, 0));
    let blanks: Vec<_> = frames(&Lab::new().bytes(&growth)).iter().map(is_blank).collect();
    assert_eq!(blanks, [true, false, false]);
}

#[test]
fn a_growing_tree_stands_still_and_in_view() {
    let growth = format!("--param depth --to 6 --frames 4 --background transparent {SIZE}");
    let swept = frames(&Lab::new().bytes(&format!("sweep {growth} -o -")));
    let ink = |frame: &Picture| frame.pixels.iter().map(|pixel| u32::from(pixel[3])).sum::<u32>();
    assert!(swept.iter().map(ink).is_sorted_by(|a, b| a < b));
    for frame in &swept {
        assert!(frame.pixels[64 * 40..] == swept[0].pixels[64 * 40..], "the trunk's foot moved");
        assert!(frame.pixels[..64].iter().all(|pixel| pixel[3] == 0));
    }
}

#[test]
fn split_and_whole_runs_give_the_same_files() {
    let lab = Lab::new();
    lab.ok(&format!("{SWEEP} -o whole/%02d.png"));
    lab.ok(&format!("{SWEEP} --only 3..9 -o split/%02d.png"));
    lab.ok(&format!("{SWEEP} --only 0..3 -o split/%02d.png"));
    assert_eq!(lab.names("split"), ["00.png", "01.png", "02.png", "03.png"]);
    for name in lab.names("whole") {
        assert!(lab.read(&format!("whole/{name}")) == lab.read(&format!("split/{name}")), "{name}");
    }
    assert!(lab.picture("whole/02.png") == Picture::read(lab.path("whole/02.png")));
}

#[test]
fn a_rerun_draws_only_what_is_missing_or_stale() {
    let lab = Lab::new();
    lab.ok(&format!("{SWEEP} -o %d.png"));
    let before = ["0.png", "1.png", "2.png"].map(|name| lab.read(name));
    let marked = [&before[0][..], b"kept"].concat();
    lab.write("0.png", &marked);
    lab.write("1.png", &before[2]);
    std::fs::remove_file(lab.path("2.png")).unwrap();
    lab.ok(&format!("{SWEEP} --resume -o %d.png"));
    assert!(lab.read("0.png") == marked);
    assert!(lab.read("1.png") == before[1] && lab.read("2.png") == before[2]);
}

#[test]
fn an_apng_holds_the_raw_frames() {
    let lab = Lab::new();
    let raw = lab.bytes(&format!("{SWEEP} -o -"));
    lab.ok(&format!("{SWEEP} --fps 25 -o a.apng"));
    let mut apng = png::Decoder::new(Cursor::new(lab.read("a.apng"))).read_info().unwrap();
    let mut decoded = vec![0; raw.len()];
    for frame in decoded.chunks_mut(64 * 48 * 4) {
        apng.next_frame(frame).unwrap();
        let control = apng.info().frame_control.unwrap();
        assert_eq!(control.delay_den, 25 * control.delay_num);
    }
    assert!(decoded == raw);
}

#[test]
fn a_gif_holds_the_raw_frames_as_nearly_as_255_colours_can() {
    // Colours by density lie along one curve. By address, hue and brightness vary apart.
    check_gif("--palette verdant", 0.5);
    check_gif("--color-by address", 1.5);
}

fn check_gif(look: &str, allowed: f64) {
    let lab = Lab::new();
    let raw = lab.bytes(&format!("{SWEEP} {look} -o -"));
    lab.ok(&format!("{SWEEP} {look} --fps 25 -o a.gif"));
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let mut gif = options.read_info(Cursor::new(lab.read("a.gif"))).unwrap();
    let mut screen = vec![0; 64 * 48 * 4];
    for expected in frames(&raw) {
        let frame = gif.read_next_frame().unwrap().unwrap();
        assert!(frame.palette.is_none() && frame.delay == 4);
        assert_eq!(frame.dispose, gif::DisposalMethod::Keep);
        for (row, line) in frame.buffer.chunks(4 * usize::from(frame.width)).enumerate() {
            let start = 4 * (64 * (usize::from(frame.top) + row) + usize::from(frame.left));
            screen[start..start + line.len()].copy_from_slice(line);
        }
        let difference = frames(&screen)[0].mean_difference(&expected);
        assert!(difference < allowed, "{look}: {difference}");
    }
    assert!(gif.read_next_frame().unwrap().is_none());
}

#[test]
fn a_missing_or_failing_ffmpeg_is_reported_and_harms_nothing() {
    let lab = Lab::new();
    lab.write("a.mp4", "earlier");
    // ramula itself stands in for an ffmpeg that rejects its arguments.
    for (program, cause) in [("./absent", "Install"), (env!("CARGO_BIN_EXE_ramula"), "failed")] {
        let mut command = lab.command(&format!("{SWEEP} -o a.mp4"));
        let output = command.env("RAMULA_FFMPEG", program).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains(cause), "{message}");
    }
    assert_eq!((lab.read("a.mp4"), lab.names("").len()), (b"earlier".to_vec(), 1));
}

#[test]
#[ignore = "needs ffmpeg"]
fn video_decodes_to_the_raw_frames() {
    let lab = Lab::new();
    let expected = frames(&lab.bytes(&format!("{SWEEP} -o -")));
    for name in ["-a b:c.mp4", "a.webm"] {
        lab.ok(&format!("{SWEEP} '--output={name}'"));
        let mut ffmpeg = Command::new("ffmpeg");
        ffmpeg.arg("-i").arg(lab.path(name)).args(["-f", "rawvideo", "-pix_fmt", "rgba", "-"]);
        let output = ffmpeg.output().unwrap();
        let report = String::from_utf8_lossy(&output.stderr);
        assert!(report.contains("bt709/bt709/iec61966-2-1"), "{report}");
        let decoded = frames(&output.stdout);
        assert_eq!(decoded.len(), expected.len());
        for (decoded, expected) in decoded.iter().zip(&expected) {
            // Video keeps brightness for each pixel, but colour only for each four.
            let luma =
                |&[r, g, b, _]: &[u8; 4]| 0.21 * r as f32 + 0.72 * g as f32 + 0.07 * b as f32;
            let pairs = decoded.pixels.iter().zip(&expected.pixels);
            let error = pairs.map(|(a, b)| (luma(a) - luma(b)).abs()).sum::<f32>() / (64.0 * 48.0);
            assert!(error < 4.0, "{name}: {error}");
        }
    }
}

#[test]
fn keyframes_play_and_each_frame_carries_its_own_scene() {
    let lab = Lab::new();
    lab.write("film.toml", "size = '64x48'\n[[keyframe]]\ntime = 0\ntheta = 0\n[[keyframe]]\ntime = 1\ntheta = 90\neasing = 'linear'\n[[keyframe]]\ntime = 1.5\n");
    lab.ok("sweep film.toml --fps 4 -o film/%d.png");
    assert_eq!(lab.names("film").len(), 7);
    for (frame, theta) in [(1, "22.5"), (4, "90"), (6, "90")] {
        let scene = lab.ok(&format!("export film/{frame}.png --format toml -o -"));
        assert!(
            scene.contains(&format!("theta = {theta}\n")) && !scene.contains("keyframe"),
            "{scene}"
        );
    }
    assert_eq!(
        crate::support::Picture::read(lab.path("film/1.png"))
            .mean_difference(&lab.picture("--theta 22.5 --size 64x48")),
        0.0
    );
    assert!(
        lab.ok("export film.toml --format toml -o -")
            .contains("[[keyframe]]\ntime = 1\neasing = \"linear\"\ntheta = 90")
    );
    lab.write("film.toml", "[[keyframe]]\ntime = 1\n\n[[keyframe]]\ntime = 2\nratio = 1.5");
    assert!(lab.fails("sweep film.toml -o never/%d.png", 2).contains("line 4"));
}

#[test]
fn several_numbers_are_swept_together_and_an_idle_one_is_named() {
    let lab = Lab::new();
    lab.ok("sweep --param theta --from 20 --to 40 --param shift --from 1 --to 0.5 --frames 3 --size 64x48 -o f/%d.png");
    let middle = lab.ok("export f/1.png --format toml -o -");
    assert!(middle.contains("theta = 30\n") && middle.contains("shift = 0.75\n"), "{middle}");
    assert!(
        lab.notes("sweep vine --frames 1 --size 32x32 -o g/%d.png")
            .contains("theta changes nothing")
    );
    assert!(
        !lab.notes("sweep --kappa theta --frames 1 --size 32x32 -o h/%d.png").contains("nothing")
    );
}
