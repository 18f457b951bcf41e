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
    window.settle();
    let link = Link::parse(&format!("#{}", window.state().link(true, "").unwrap())).unwrap();
    assert_eq!(link.scene.get("depth").unwrap(), "2");
    let shown = window.state().preview.snapshot().unwrap().drawing.view.ln_height();
    assert!((link.scene.drawing().unwrap().view.ln_height() - shown).abs() < 1e-9);
}

/// A film as its user thinks of it: each keyframe is a whole scene, here as the values of `EDITED`.
#[derive(Clone, Debug, PartialEq)]
struct PlainFilm(Vec<(f64, [String; 4])>);

const EDITED: [&str; 4] = ["theta", "shift", "depth", "caption"];

impl PlainFilm {
    fn values(scene: &Scene) -> [String; 4] {
        EDITED.map(|name| scene.get(name).unwrap_or_default())
    }

    fn of(scene: &Scene) -> Self {
        let film = Film::of(scene).unwrap();
        Self(
            film.stops()
                .iter()
                .map(|(keyframe, scene)| (keyframe.time, Self::values(scene)))
                .collect(),
        )
    }
}

#[test]
fn random_edits_undos_and_round_trips_agree_with_a_film_of_whole_scenes() {
    for mut seed in 0..3 {
        let mut random =
            |count: usize| (crate::tree::random::split_mix(&mut seed) >> 33) as usize % count;
        let mut window = Window::new();
        window.state().set("depth", "3").unwrap();
        window.press(Modifiers::NONE, Key::K);
        let mut plain = PlainFilm::of(&window.state().document.scene);
        for step in 0..14 {
            let (index, before) = (random(plain.0.len()), plain.clone());
            let time = plain.0[index].0;
            window.click(&format!("Keyframe {}", index + 1));
            match random(6) {
                0 | 1 => {
                    // The place after the last keyframe, or else the one that was clicked, takes a change.
                    let mut index = index;
                    if index + 1 == plain.0.len() {
                        window.press(Modifiers::NONE, Key::K);
                        plain.0.push((time + 4.0, plain.0[index].1.clone()));
                        index += 1;
                    }
                    let (which, label, text) = match random(3) {
                        0 => (0, "Angle θ value", (20 + step).to_string()),
                        1 => (1, "Shift value", format!("0.{}5", 60 + step)),
                        _ => (2, "Depth value", (4 + step).to_string()),
                    };
                    window.enter(label, &text);
                    plain.0[index].1[which] = text;
                }
                2 => {
                    window.enter("Angle θ value", "171");
                    window.click("Undo");
                }
                3 if plain.0.len() > 1 => {
                    window.click("Remove");
                    plain.0.remove(index);
                    let start = plain.0[0].0;
                    plain.0.iter_mut().for_each(|stop| stop.0 -= start);
                }
                4 => {
                    let link = window.state().link(true, "").unwrap();
                    window.0.state_mut().0.arrival = Some(Arrival::Link(format!("#{link}")));
                    window.settle();
                    assert_eq!(window.state().document.playhead, time);
                }
                _ => {
                    let text = window.state().document.scene.to_toml().unwrap();
                    window.0.state_mut().0.arrival = Some(Arrival::Text(text));
                    window.settle();
                }
            }
            let Document { scene, playhead, .. } = window.state().document.clone();
            assert_eq!(PlainFilm::of(&scene), plain, "step {step}, from {before:?}");
            let frame = Film::of(&scene).unwrap().at(playhead).unwrap();
            assert_eq!(PlainFilm::values(&scene), PlainFilm::values(&frame), "step {step}");
        }
    }
}

#[test]
fn an_orbit_past_zero_plays_the_way_that_it_was_dragged() {
    let mut window = Window::new();
    window.state().set("children", "3").unwrap();
    window.press(Modifiers::NONE, Key::K);
    let start = window.0.state().0.canvas.rect().min + vec2(40.0, 40.0);
    window.drag(&[0.0, 100.0, 200.0, 300.0].map(|x| start + vec2(x, 0.0)));
    let film = Film::of(&window.state().document.scene).unwrap();
    let [first, last] = [0.0, 4.0].map(|time| film.at(time).unwrap().camera.angles(true)[0]);
    assert!((last - first + 105.0).abs() < 1.0, "from {first}° to {last}°");
}
