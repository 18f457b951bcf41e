//! Files, exports and quitting.

use std::sync::mpsc;

use super::*;
use crate::viewer::state::LastScene;

impl Window {
    fn finish_exports(&mut self) {
        while !self.state().exports.is_idle() {
            std::thread::sleep(std::time::Duration::from_millis(20));
            self.0.step();
        }
    }

    /// Whether the panels are now telling the window to close.
    fn is_closing(&mut self) -> bool {
        self.0.step();
        let commands = &self.0.output().viewport_output[&egui::ViewportId::ROOT].commands;
        commands.contains(&ViewportCommand::Close)
    }

    /// Closes the window as its title bar would, and tells whether that is allowed.
    fn may_quit(&mut self) -> bool {
        let (panels, state) = self.0.state_mut();
        let is_allowed = panels.may_quit(state);
        self.settle();
        is_allowed
    }

    /// Stands in for the system's dialogs, which all give `answer` at once.
    pub(super) fn answer_dialogs(&mut self, answer: Option<PathBuf>) {
        self.0.state_mut().0.chooser = Some(Box::new(move |_, _| {
            let (sender, receiver) = mpsc::channel();
            sender.send(answer.clone()).unwrap();
            receiver
        }));
    }
}

#[test]
fn a_scene_is_saved_and_opened_again_and_no_file_is_replaced_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.toml");
    std::fs::write(&path, "theta = 33").unwrap();
    let mut window = Window::new();
    window.click("Save");
    window.enter("File name", &folder.path().join("mine").to_string_lossy());
    assert!(window.says("already there") && std::fs::read(&path).unwrap() == b"theta = 33");
    window.click("Save this file");
    window.enter("Angle θ value", "10");
    window.click("Open");
    window.enter("File name", "no such file.toml");
    assert!(window.says("annot read"));
    window.enter("File name", &path.to_string_lossy());
    assert_eq!(window.state().document.scene, Scene::default());
}

#[test]
fn an_export_runs_in_the_background_and_a_cancelled_one_leaves_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::new();
    for (size, name) in [("60000x60000", "huge.png"), ("96x64", "small.png")] {
        window.click("Export");
        window.write("Size", size);
        window.enter("File name", &folder.path().join(name).to_string_lossy());
        if name == "huge.png" {
            window.click("Cancel");
        }
        window.finish_exports();
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    assert_eq!(open::scene(&folder.path().join("small.png"), None).unwrap().size, [96, 64]);
}

#[test]
fn the_systems_dialog_is_asked_first_and_a_field_serves_where_none_appears() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::new();
    window.answer_dialogs(Some(folder.path().join("mine")));
    window.click("Save");
    assert!(folder.path().join("mine.toml").exists() && !window.says("File name"));
    // The system has not asked about this name, as it lacks the ending.
    window.click("Save");
    assert!(window.says("already there"));
    window.click("Close");
    window.answer_dialogs(None);
    window.click("Open");
    assert!(window.says("File name"));
}

#[test]
fn the_tree_is_exported_as_a_print_of_the_chosen_height() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("print.stl");
    let mut window = Window::new();
    window.click("Export");
    window.click("STL");
    window.write("Height", "2cm");
    window.enter("File name", &path.to_string_lossy());
    window.finish_exports();
    let bytes = std::fs::read(path).unwrap();
    let heights =
        bytes[84..].chunks(50).map(|row| f32::from_le_bytes(row[20..24].try_into().unwrap()));
    assert!((heights.fold(0.0, f32::max) - 20.0).abs() < 0.1);
}

#[test]
fn the_timeline_is_exported_as_an_animation() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sweep.gif");
    let mut window = Window::new();
    window.answer_dialogs(Some(path.clone()));
    window.click("Export");
    window.click("GIF");
    assert!(window.says("from 0° to 180°"));
    for (label, text) in [("Size", "48x32"), ("Length", "0.5"), ("Rate", "10")] {
        window.write(label, text);
    }
    window.click("and back again");
    window.click("Export…");
    window.finish_exports();
    let gif = gif::DecodeOptions::new().read_info(std::fs::File::open(path).unwrap()).unwrap();
    assert_eq!((gif.width(), gif.height()), (48, 32));
    let delays: Vec<u16> = gif.into_iter().map(|frame| frame.unwrap().delay).collect();
    assert_eq!(delays, [10; 5 + 3]);
}

#[test]
fn a_film_is_exported_at_its_speed_with_time_to_read_its_last_caption() {
    let folder = tempfile::tempdir().unwrap();
    let [scene, path] = ["film.toml", "film.gif"].map(|name| folder.path().join(name));
    let film =
        "caption = 'a'\n[[keyframe]]\ntime = 0\n[[keyframe]]\ntime = 4\ntheta = 90\ncaption = 'b'";
    std::fs::write(&scene, film).unwrap();
    let mut window = Window::new();
    window.open(scene);
    window.state().playback.speed = 3.0;
    window.answer_dialogs(Some(path.clone()));
    window.click("Export");
    window.click("GIF");
    window.write("Size", "48x32");
    window.write("Rate", "10");
    window.click("Export…");
    window.finish_exports();
    let gif = gif::DecodeOptions::new().read_info(std::fs::File::open(path).unwrap()).unwrap();
    let hundredths: u16 = gif.into_iter().map(|frame| frame.unwrap().delay).sum();
    // Four seconds and two for the caption, at three times the speed, and a frame at each end.
    assert_eq!(hundredths, 210);
}

#[test]
fn only_the_users_own_unsaved_changes_hold_up_quitting() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::new();
    window.press(Modifiers::NONE, Key::Space);
    window.press(Modifiers::NONE, Key::Space);
    assert!(window.may_quit());
    window.enter("Angle θ value", "33");
    window.click("Undo");
    assert!(window.may_quit());
    window.click("Redo");
    assert!(!window.may_quit() && !window.is_closing());
    window.click("Save first");
    window.enter("File name", &folder.path().join("kept").to_string_lossy());
    assert!(window.is_closing());
    assert_eq!(
        open::scene(&folder.path().join("kept.toml"), None).unwrap().get("theta").unwrap(),
        "33"
    );
}

#[test]
fn quitting_asks_about_an_export_and_stopping_it_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::new();
    window.enter("Angle θ value", "33");
    window.click("Export");
    window.write("Size", "60000x60000");
    window.enter("File name", &folder.path().join("huge.png").to_string_lossy());
    window.press(Modifiers::COMMAND, Key::Q);
    window.click("Quit without saving");
    window.click("Quit when done");
    assert!(window.says("huge.png is still being written") && !window.is_closing());
    window.click("Stop and quit");
    assert!(window.is_closing());
    window.state().exports.stop();
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn the_last_scene_outlives_an_untouched_session_and_is_restored() {
    let folder = tempfile::tempdir().unwrap();
    let session = || {
        let mut window = Window::new();
        window.state().last = LastScene::at(folder.path().join("state").join("last.toml"));
        window.settle();
        window
    };
    let mut first = session();
    assert!(!first.says("Last scene"));
    first.enter("Angle θ value", "33");
    first.state().keep().unwrap();
    session().state().keep().unwrap();
    let mut third = session();
    third.click("Last scene");
    assert_eq!(third.get("theta"), "33");
    assert!(!third.may_quit());
}

#[test]
fn every_arrival_is_one_step_of_undo_and_clears_the_panels() {
    let arrivals = [
        (Arrival::File("golden".into()), "children", "3"),
        (Arrival::Link("#theta=20".into()), "theta", "20"),
        (Arrival::Text("theta = 21".into()), "theta", "21"),
        (Arrival::Text("axiom: X\nX -> F[+X]F[-X]".into()), "axiom", "X"),
    ];
    let mut window = Window::new();
    window.enter("Angle θ value", "33");
    for (arrival, name, value) in arrivals {
        window.0.event(Event::Paste("no scene at all".into()));
        window.settle();
        window.enter("Ratio value", "sqr(2)");
        assert!(window.says("sqrt") && window.says("What was pasted"));
        window.0.state_mut().0.arrival = Some(arrival);
        window.settle();
        assert_eq!(window.get(name), value);
        assert!(!window.says("sqrt") && !window.says("What was pasted"));
        window.click("Undo");
        assert_eq!(window.get("theta"), "33");
    }
}

#[test]
fn an_export_remembers_its_settings() {
    let mut window = Window::new();
    window.click("Export");
    window.click("GIF");
    window.write("Size", "48x32");
    window.click("Close");
    window.click("Export");
    assert!(window.says("frames a second"));
    assert!(window.0.query_all_by_value("48x32").next().is_some());
}
