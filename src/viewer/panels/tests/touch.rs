//! The panels on a phone, under a finger.

use egui::{PointerButton, TouchDeviceId, TouchId, TouchPhase};

use super::*;

impl Window {
    fn phone(width: f32, height: f32) -> Self {
        let mut window = Self::with(vec2(width, height), |context| {
            theme::install(context);
            theme::suit_fingers(context);
        });
        window.touch(TouchPhase::Cancel, Pos2::ZERO);
        window
    }

    /// One frame with the events that the page sends for a finger.
    fn touch(&mut self, phase: TouchPhase, pos: Pos2) {
        let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
        let events = &mut self.0.input_mut().events;
        events.push(Event::Touch {
            device_id: TouchDeviceId(0),
            id: TouchId(0),
            phase,
            pos,
            force: None,
        });
        events.push(Event::PointerMoved(pos));
        if matches!(phase, TouchPhase::Start | TouchPhase::End) {
            events.push(Event::PointerButton {
                pos,
                button,
                pressed: phase == TouchPhase::Start,
                modifiers,
            });
        }
        if matches!(phase, TouchPhase::End | TouchPhase::Cancel) {
            events.push(Event::PointerGone);
        }
        self.0.step();
    }

    fn swipe(&mut self, from: Pos2, by: egui::Vec2) {
        self.touch(TouchPhase::Start, from);
        (1..=3).for_each(|step| self.touch(TouchPhase::Move, from + by * step as f32 / 3.0));
        self.touch(TouchPhase::End, from + by);
        self.settle();
    }

    fn tap(&mut self, label: &str) {
        let middle = self.0.get_by_label(label).rect().center();
        self.swipe(middle, egui::Vec2::ZERO);
    }

    fn slider(&self) -> egui::Rect {
        self.0.get_by_role_and_label(Role::Slider, "Angle θ").rect()
    }
}

#[test]
fn a_swipe_along_a_slider_sets_it_and_one_across_it_scrolls() {
    let mut window = Window::phone(390.0, 780.0);
    let slider = window.slider();
    assert!(slider.height() >= 32.0 && window.0.get_by_label("symmetric").rect().height() >= 32.0);
    window.swipe(slider.center(), egui::Vec2::ZERO);
    assert_eq!(window.get("theta"), "60");
    window.swipe(slider.center() - vec2(90.0, 0.0), vec2(90.0, 0.0));
    assert_eq!((window.get("theta"), window.slider()), ("90".into(), slider));
    window.swipe(slider.left_center() + vec2(40.0, 0.0), vec2(5.0, -60.0));
    assert!(window.get("theta") == "90" && window.slider().top() < slider.top() - 39.0);
}

#[test]
fn a_tap_that_closes_the_menu_does_nothing_else_and_escape_closes_it_too() {
    let mut window = Window::phone(390.0, 780.0);
    window.tap("Menu");
    assert!(window.says("Copy link"));
    window.tap("Play");
    assert!(!window.says("Copy link") && !window.state().playback.playing);
    window.tap("Menu");
    window.press(Modifiers::NONE, Key::Escape);
    assert!(!window.says("Copy link"));
}

#[test]
fn a_finger_marks_a_branch_steers_a_dive_and_comes_back_from_full_screen() {
    let mut window = Window::phone(390.0, 780.0);
    let on_branch = window.point(-0.5352, 1.6);
    window.swipe(on_branch, egui::Vec2::ZERO);
    assert!(window.0.state().0.canvas.marked == "LR" && window.says("Depth 2"));

    window.tap("Dive");
    window.0.run_steps(80);
    let center = window.get("center");
    let middle = window.0.state().0.canvas.rect().center();
    window.swipe(middle, vec2(60.0, 60.0));
    assert!(window.state().dive.is_running() && window.get("center") != center);
    window.tap("Stop");

    window.tap("Menu");
    window.tap("Full screen");
    window.press(Modifiers::NONE, Key::D);
    window.swipe(middle, vec2(30.0, 0.0));
    window.tap("Stop the dive");
    assert!(!window.state().dive.is_running());
    window.0.run_steps(50);
    assert!(!window.says("Controls") && !window.says("Gallery"));
    window.swipe(middle, vec2(30.0, 0.0));
    window.tap("Fit the tree");
    window.tap("Controls");
    assert!(window.says("Gallery") && window.state().document.scene.camera.is_fitted());
}

#[test]
fn a_phone_on_its_side_has_a_long_timeline_and_the_keyboard_leaves_the_field_in_view() {
    let mut window = Window::phone(780.0, 390.0);
    window.press(Modifiers::NONE, Key::M);
    assert!(window.0.get_by_label("Timeline").rect().width() > 500.0);

    let mut window = Window::phone(390.0, 780.0);
    window.tap("Ratio value");
    window.0.set_size(vec2(390.0, 440.0));
    window.settle();
    let field = window.0.get_by_label("Ratio value");
    assert!(
        field.is_focused()
            && (300.0..440.0).contains(&field.rect().top())
            && field.rect().bottom() < 440.0
    );
}

#[test]
fn a_phone_on_its_side_keeps_a_whole_field_above_its_keyboard() {
    let is_usable = |window: &Window, role, label| {
        let field = window.0.get_by_role_and_label(role, label);
        field.is_focused() && field.rect().top() >= 0.0 && field.rect().bottom() <= 130.0
    };
    let mut window = Window::phone(780.0, 340.0);
    window.tap("Angle θ value");
    window.0.set_size(vec2(780.0, 130.0));
    window.settle();
    assert!(is_usable(&window, Role::TextInput, "Angle θ value") && !window.says("Timeline"));

    let mut window = Window::phone(780.0, 340.0);
    window.tap("Animate");
    let to = window.0.get_by_role_and_label(Role::SpinButton, "to").rect().center();
    window.swipe(to, egui::Vec2::ZERO);
    window.0.set_size(vec2(780.0, 130.0));
    window.settle();
    assert!(is_usable(&window, Role::SpinButton, "to"));
}

#[test]
fn measure_has_a_way_back_where_it_hides_the_controls() {
    let mut window = Window::phone(390.0, 780.0);
    window.press(Modifiers::NONE, Key::M);
    assert!(!window.has_slider("Angle θ"));
    window.tap("Close");
    assert!(window.has_slider("Angle θ"));
}

#[test]
fn a_dialog_that_scrolls_keeps_its_button_in_view() {
    let mut window = Window::phone(780.0, 340.0);
    window.answer_dialogs(None);
    window.press(Modifiers::COMMAND, Key::E);
    assert!(window.0.get_by_label("Export…").rect().bottom() < 325.0);
}
