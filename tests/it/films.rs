//! Films whose camera turns or zooms, and the files of numbered frames.

use crate::support::{Lab, Picture};

const CLEAR: &str = "--layers branches --background transparent";

/// The mean column of the lowest row that holds ink.
fn foot(frame: &Picture) -> f64 {
    let inked = frame.inked();
    let lowest: Vec<_> =
        inked.iter().filter(|pixel| pixel[1] == inked[inked.len() - 1][1]).collect();
    lowest.iter().map(|pixel| pixel[0] as f64).sum::<f64>() / lowest.len() as f64
}

#[test]
fn on_a_turntable_the_trunk_stands_still_and_a_whole_turn_loops_evenly() {
    let lab = Lab::new();
    let frames = lab.frames(
        &format!("--children 3 --depth 4 {CLEAR} --param azimuth --from 0 --to 360 --frames 6"),
        [160, 120],
    );
    assert_eq!(frames.len(), 6);
    assert!(frames.iter().all(|frame| (foot(frame) - 79.5).abs() < 1.0));
    let height = |picture: &Picture| {
        let inked = picture.inked();
        (inked[inked.len() - 1][1] - inked[0][1]) as f64
    };
    let still = lab.picture(&format!("--children 3 --depth 4 {CLEAR} --size 160x120"));
    assert!(frames.iter().all(|frame| height(frame) > 0.8 * height(&still)));
    // The frames are 60° apart, and the tree repeats after 120°.
    let apart = |a: usize, b: usize| {
        frames[a]
            .pixels
            .iter()
            .zip(&frames[b].pixels)
            .filter(|(a, b)| a[3].abs_diff(b[3]) > 128)
            .count()
    };
    assert!(apart(0, 4) < 10 && apart(0, 5) > 100, "{} and {}", apart(0, 4), apart(0, 5));
}

#[test]
fn a_spinning_tree_keeps_its_size_and_stays_in_view() {
    let lab = Lab::new();
    lab.write("spin.toml", "depth = 5\n[[keyframe]]\ntime = 1\nrotate = 360\neasing = 'linear'");
    let frames = lab.frames(&format!("spin.toml {CLEAR} --fps 8"), [160, 120]);
    assert_eq!(frames.len(), 8);
    for frame in &frames {
        assert!((frame.ink() / frames[0].ink() - 1.0).abs() < 0.05);
        assert!(frame.inked().iter().all(|[_, y]| (1..119).contains(y)));
    }
}

#[test]
fn a_zoomed_sweep_has_the_widths_of_a_still() {
    let (lab, view) = (Lab::new(), format!("--center contact --zoom 20 {CLEAR}"));
    let frames = lab.frames(&format!("{view} --from 100 --to 110 --frames 2"), [160, 120]);
    let still = lab.picture(&format!("{view} --theta 100 --size 160x120"));
    assert!(
        (frames[0].ink() / still.ink() - 1.0).abs() < 0.2,
        "{} and {}",
        frames[0].ink(),
        still.ink()
    );
}

#[test]
fn a_film_that_turns_transparent_is_no_mp4() {
    let lab = Lab::new();
    lab.write("fade.toml", "[[keyframe]]\ntime = 1\nbackground = 'transparent'");
    assert!(lab.fails("sweep fade.toml --size 32x32 -o fade.mp4", 2).contains("no transparency"));
}

#[test]
fn resuming_draws_a_broken_frame_again_and_frames_of_a_longer_film_are_named() {
    let lab = Lab::new();
    let sweep = |flags: &str| lab.notes(&format!("sweep --size 64x48 {flags} -o f/%02d.png"));
    assert_eq!(sweep("--frames 5"), "");
    let whole = lab.read("f/02.png");
    lab.write("f/02.png", &whole[..whole.len() - 20]);
    sweep("--frames 5 --resume");
    assert!(lab.read("f/02.png") == whole);
    let note = sweep("--frames 3");
    assert!(note.contains("03.png to") && note.contains("04.png"), "{note}");
    assert_eq!(lab.names("f").len(), 5);
}
