//! Keyframes on the timeline, and what else it can play.

use super::*;
use crate::scene::film::Film;

impl Window {
    fn times(&mut self) -> Vec<f64> {
        self.state().document.scene.keyframes.iter().map(|keyframe| keyframe.time).collect()
    }

    fn theta_at(&mut self, time: f64) -> String {
        let film = Film::of(&self.state().document.scene).unwrap();
        film.at(time).unwrap().get("theta").unwrap()
    }
}

#[test]
fn keyframes_are_added_moved_and_removed() {
    let mut window = Window::new();
    for theta in ["20", "100", "40"] {
        window.enter("Angle θ value", theta);
        window.press(Modifiers::NONE, Key::K);
    }
    assert_eq!(window.times(), [0.0, 4.0, 8.0]);
    assert_eq!([0.0, 2.0, 4.0, 8.0].map(|time| window.theta_at(time)), ["20", "60", "100", "40"]);

    let [first, second] =
        ["Keyframe 1", "Keyframe 2"].map(|name| window.0.get_by_label(name).rect().center());
    window.drag(&[0.0, 0.25, 0.5].map(|part| second.lerp(first, part)));
    assert_eq!((window.times(), window.get("theta")), (vec![0.0, 2.0, 8.0], "100".into()));
    window.click("Remove");
    assert_eq!((window.theta_at(4.0), window.get("theta")), ("30".into(), window.theta_at(2.0)));
    window.click("Undo");
    assert_eq!(window.times(), [0.0, 2.0, 8.0]);
}

#[test]
fn a_film_plays_as_it_is_written_and_its_frame_can_be_copied() {
    let mut window = Window::new();
    window.open("lesson");
    let film = Film::of(&window.state().document.scene).unwrap();
    window.state().playback.playing = true;
    for time in [3.0, 11.0, 15.0] {
        window.state().play(|playback, document, model| playback.seek(time, document, model));
        let scene = Scene { keyframes: Vec::new(), ..window.state().document.scene.clone() };
        assert_eq!(scene, film.at(time).unwrap());
        assert!(
            window
                .state()
                .document
                .command_line()
                .unwrap()
                .starts_with("ramula render lesson --theta")
        );
    }
}

#[test]
fn play_changes_every_kind_of_tree() {
    for name in ["vine", "fern", "plant-c", "golden"] {
        let mut window = Window::new();
        window.open(name);
        let before = window.state().document.scene.clone();
        window.press(Modifiers::NONE, Key::Space);
        let (played, _) = window.state().timeline();
        assert!(
            window.state().document.scene != before && !before.ignores(&played),
            "{name}: {played}"
        );
    }
}

#[test]
fn a_zoom_is_swept_on_a_tip() {
    let mut window = Window::new();
    window.click("Animate");
    window.click("Zoom");
    let track = window.0.get_by_label("Timeline").rect();
    window.drag(&[track.center()]);
    assert!((window.decades() - 3.0).abs() < 0.01 && window.shows_a_tip());
}

#[test]
fn a_link_holds_growth_where_it_was_paused() {
    let mut window = Window::new();
    window.open("plant-c");
    window.state().play(|playback, document, model| {
        playback.choose(DEPTH, document);
        playback.seek(2.0, document, model);
    });
    assert_eq!(window.state().shown().link().unwrap(), "preset=plant-c&depth=2");
}
