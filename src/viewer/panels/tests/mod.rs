//! The panels, driven through their accessibility tree as a user would drive them.

mod files;
mod films;
mod lsystems;
mod space;
mod touch;
mod toys;

use std::path::Path;

use egui::{Event, Key, Modifiers, Pos2, Role, Ui, ViewportCommand, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use glam::DVec2;

use super::*;
use crate::formats::link::Link;
use crate::formats::open;
use crate::scene::presets::PRESETS;
use crate::scene::{Layer, Scene};
use crate::viewer::state::Document;
use crate::viewer::state::sweep::DEPTH;

/// A window without a picture.
struct Window(Harness<'static, (Panels, State)>);

impl Window {
    fn new() -> Self {
        Self::with(vec2(1280.0, 1800.0), theme::install)
    }

    fn with(size: egui::Vec2, setup: fn(&egui::Context)) -> Self {
        let state = State::new(Scene::default().into(), None);
        let builder =
            Harness::builder().with_size(size).with_step_dt(0.1).with_context_setup(setup);
        let show = |ui: &mut Ui, (panels, state): &mut (Panels, State)| {
            panels.show(ui, state);
            state.preview.catch_up();
        };
        let mut window = Self(builder.build_ui_state(show, (Panels::new(&state), state)));
        window.settle();
        window
    }

    /// Runs for long enough that the camera has come to rest.
    fn settle(&mut self) {
        self.0.run_steps(16);
        self.0.check_accessibility();
    }

    fn state(&mut self) -> &mut State {
        &mut self.0.state_mut().1
    }

    fn get(&self, name: &str) -> String {
        self.0.state().1.document.scene.get(name).unwrap_or_default()
    }

    fn open(&mut self, path: impl AsRef<Path>) {
        self.state().open(path.as_ref(), None).unwrap();
        self.settle();
    }

    fn click(&mut self, label: &str) {
        self.0.get_by_label(label).click();
        self.settle();
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.settle();
    }

    /// Replaces the text of a field, and leaves the keyboard in it.
    fn write(&mut self, label: &str, text: &str) {
        let is_field = |node: &egui_kittest::Node<'_>| node.value().is_some();
        self.0.get_all_by_label(label).rfind(is_field).unwrap().focus();
        self.0.step();
        self.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.0.event(Event::Text(text.into()));
        self.settle();
    }

    fn enter(&mut self, label: &str, text: &str) {
        self.write(label, text);
        self.press(Modifiers::NONE, Key::Enter);
    }

    fn drag(&mut self, points: &[Pos2]) {
        self.0.hover_at(points[0]);
        self.0.drag_at(points[0]);
        points.iter().for_each(|&point| self.0.hover_at(point));
        self.0.drop_at(points[points.len() - 1]);
        self.settle();
    }

    fn says(&self, text: &str) -> bool {
        self.0.query_all_by_label_contains(text).next().is_some()
    }

    /// Runs until the work of another thread shows `text`.
    fn wait_for(&mut self, text: &str) {
        let is_shown = (0..3000).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(10));
            self.0.step();
            self.says(text)
        });
        assert!(is_shown, "`{text}` never appeared");
        self.settle();
    }

    fn has_slider(&self, label: &str) -> bool {
        self.0.query_by_role_and_label(Role::Slider, label).is_some()
    }

    /// The powers of ten in the magnification.
    fn decades(&mut self) -> f64 {
        self.state().preview.snapshot().unwrap().drawing.view.ln_magnification() / 10f64.ln()
    }

    fn shows_a_tip(&mut self) -> bool {
        let snapshot = self.state().preview.snapshot().unwrap();
        let picture = snapshot.drawing.picture();
        snapshot.drawing.tip_near(&snapshot.model, picture.center(), picture.max.y / 2.0).is_some()
    }

    /// Where a point of the world is on screen.
    fn point(&mut self, x: f64, y: f64) -> Pos2 {
        let pixel = self.state().preview.snapshot().unwrap().drawing.view.project(DVec2::new(x, y));
        self.0.state().0.canvas.rect().min + vec2(pixel.x as f32, pixel.y as f32)
    }
}

#[test]
fn space_plays_and_pauses_and_a_paused_window_asks_for_no_frames() {
    let mut window = Window::new();
    window.press(Modifiers::NONE, Key::Space);
    assert!(window.get("theta").parse::<f64>().unwrap() > 65.0);
    window.press(Modifiers::NONE, Key::Space);
    let paused = window.get("theta");
    window.settle();
    assert_eq!(window.get("theta"), paused);
    assert!(!window.0.ctx.has_requested_repaint() && !window.state().history.can_undo());
}

#[test]
fn a_field_takes_an_expression_and_explains_a_mistake_in_place() {
    let mut window = Window::new();
    window.enter("Angle θ value", "pi/2");
    assert_eq!(window.get("theta"), "90");
    window.enter("Ratio value", "1/sqr(2)");
    assert!(window.says("sqrt") && window.get("ratio") == "auto");
    window.enter("Ratio value", "1.2");
    assert!(window.says("unbounded"));
    let shown = window.state().model().unwrap().planar().binary.unwrap().ratio[0];
    assert!((shown - 0.5f64.sqrt()).abs() < 1e-12, "the last good tree stays");
    window.enter("Depth value", "4");
    assert!(!window.says("unbounded"));
}

#[test]
fn a_whole_drag_of_a_slider_is_one_step_of_undo() {
    let mut window = Window::new();
    let slider = window.0.get_by_role_and_label(Role::Slider, "Angle θ").rect();
    window.drag(&[0.1, 0.3, 0.5].map(|part| slider.lerp_inside([part, 0.5])));
    assert_eq!(window.get("theta"), "90");
    window.click("ember");
    window.click("Undo");
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.state().document.scene, Scene::default());
    window.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!([window.get("theta"), window.get("palette")], ["90", "prism"]);
}

#[test]
fn the_timeline_snaps_to_critical_angles_and_keys_go_between_them() {
    let mut window = Window::new();
    let track = window.0.get_by_label("Timeline").rect().shrink2(vec2(3.0 * widgets::KNOB, 0.0));
    window.drag(&[track.lerp_inside([0.75, 0.5]) + vec2(4.0, 0.0)]);
    assert_eq!(window.get("theta"), "135");
    window.press(Modifiers::NONE, Key::OpenBracket);
    window.press(Modifiers::SHIFT, Key::ArrowLeft);
    assert_eq!(window.get("theta"), "119.9");
}

#[test]
fn dragging_carries_the_tree_and_the_wheel_zooms_at_the_pointer() {
    let mut window = Window::new();
    let (fork, length) =
        (window.point(0.0, 1.0), window.point(0.0, 0.0).y - window.point(0.0, 1.0).y);
    let moved = fork + vec2(120.0, -50.0);
    window.drag(&[fork, fork.lerp(moved, 0.5), moved]);
    assert!(window.point(0.0, 1.0).distance(moved) < 0.01);
    window.0.hover_at(moved);
    window.0.event(Event::Zoom(3.0));
    window.settle();
    assert!(window.point(0.0, 1.0).distance(moved) < 0.01);
    assert!(window.point(0.0, 0.0).distance(moved + vec2(0.0, 3.0 * length)) < 0.01);
    assert!(window.says("zoom 3×"));
    window.click("Fit the tree");
    assert!(window.point(0.0, 1.0).distance(fork) < 0.01);
}

#[test]
fn the_wheel_settles_on_a_tip_near_the_pointer() {
    let mut window = Window::new();
    // The tip (LR) of the 60° tree is the left end of its flat top.
    let beside = window.point(-0.75f64.sqrt(), 1.25f64.sqrt() + 1.0) - vec2(0.0, 8.0);
    window.0.hover_at(beside);
    for _ in 0..40 {
        window.0.event(Event::Zoom(10.0));
        window.0.run_steps(2);
    }
    assert!((39.0..41.0).contains(&window.decades()) && window.shows_a_tip());
}

#[test]
fn a_dive_finds_the_double_point_is_steered_and_is_one_step_of_undo() {
    let mut window = Window::new();
    window.click("Dive");
    window.0.run_steps(100);
    assert_eq!(window.get("center"), "LR^3(LR)");
    let middle = window.0.state().0.canvas.rect().center();
    for offset in [vec2(0.0, 0.0), vec2(150.0, 150.0)] {
        window.0.hover_at(middle + offset);
        window.0.step();
    }
    window.0.run_steps(300);
    window.press(Modifiers::NONE, Key::D);
    let center = window.get("center");
    let decades = window.decades();
    assert!(center.ends_with(')') && center != "LR^3(LR)", "{center}");
    window.settle();
    assert!(decades > 12.0 && window.decades() == decades && window.shows_a_tip());
    window.press(Modifiers::COMMAND, Key::Z);
    assert!(window.state().document.scene.camera.is_fitted());
}

#[test]
fn a_dive_goes_to_the_marked_branch_and_ends_with_a_finite_tree() {
    let mut window = Window::new();
    window.enter("Depth value", "9");
    window.0.state_mut().0.canvas.marked = "RRL".into();
    window.click("Dive");
    window.0.run_steps(150);
    assert!(!window.state().dive.is_running() && (1.0..2.5).contains(&window.decades()));
    let snapshot = window.state().preview.snapshot().unwrap();
    let pick = snapshot.pick(snapshot.drawing.picture().center(), 30.0).unwrap();
    assert!(pick.address.prefix.starts_with(b"RRL"), "{}", pick.address);
}

#[test]
fn hovering_names_a_branch_and_a_typed_address_is_found() {
    let mut window = Window::new();
    // At 60° the ratio is 0.618, so L ends at (−0.535, 1.309), and LR goes straight up from there.
    let on_branch = window.point(-0.5352, 1.5);
    window.0.hover_at(on_branch);
    window.settle();
    assert!(window.0.query_by_label("LR").is_some() && window.says("Depth 2, ending at (-0.535"));
    window.click("Find an address");
    window.write("Address", "LRX");
    assert!(window.says("position 3"));
    window.write("Address", "LR^3(LR)");
    assert!(window.says("11/24"));
    window.click("Centre on it");
    assert_eq!(window.get("center"), "LR^3(LR)");
    window.click("Label it in the scene");
    assert_eq!(window.get("mark"), "LR^3(LR)");
}

#[test]
fn keys_switch_layers_and_give_the_whole_window_to_the_tree() {
    let mut window = Window::new();
    window.press(Modifiers::NONE, Key::Num2);
    window.click("hull");
    let layers = window.state().preview.snapshot().unwrap().drawing.layers;
    assert!(layers.has(Layer::Branches) && layers.has(Layer::Hull) && !layers.has(Layer::Density));
    let with_panels = window.0.state().0.canvas.rect();
    window.press(Modifiers::NONE, Key::F);
    assert!(
        !window.says("Gallery")
            && window.0.state().0.canvas.rect().width() > with_panels.width() + 300.0
    );
    window.press(Modifiers::NONE, Key::Escape);
    window.click("Keys");
    assert!(window.says("Save a screenshot") && window.0.state().0.canvas.rect() == with_panels);
}

#[test]
fn the_picture_has_a_pixel_for_each_of_a_dense_screens() {
    let mut window = Window::new();
    window.0.set_pixels_per_point(2.0);
    window.settle();
    let points = window.0.state().0.canvas.rect().size();
    assert_eq!(
        window.state().preview.snapshot().unwrap().drawing.size,
        [2.0 * points.x, 2.0 * points.y].map(|side| side as u32)
    );
}

#[test]
fn each_preset_shows_only_the_controls_that_apply_to_it() {
    let mut window = Window::new();
    for group in PRESETS.chunk_by(|a, b| a.group == b.group) {
        window.open(group[0].name);
        let tree = &window.state().document.scene.tree;
        let shifts = tree.family.get().branches_by_angle() && tree.branching.children == 2;
        assert_eq!(window.has_slider("Shift"), shifts, "{}", group[0].name);
        assert_eq!(window.state().preview.error(), None);
    }
    window.click("Gallery");
    window.click("contact-80");
    assert_eq!(window.state().document.scene, Scene::open("contact-80").unwrap());
    assert!(!window.says("Presets"));
}

#[test]
fn an_expression_is_edited_live_and_its_named_numbers_get_sliders() {
    let mut window = Window::new();
    window.click("Curve the branches");
    window.enter("Named numbers", "gravity=0.3");
    assert!(window.has_slider("gravity"));
    window.write("Curvature κ", "theta + gravty");
    assert!(window.says("did you mean `gravity`"));
    window.write("Curvature κ", "theta + gravity");
    assert!(!window.says("did you mean"));
    assert_eq!(
        window.state().preview.snapshot().unwrap().scene.get("kappa").unwrap(),
        "theta + gravity"
    );
}

#[test]
fn a_files_entries_are_picked_and_their_rules_edited() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("two.l");
    std::fs::write(
        &path,
        "Hook {\nangle 4\naxiom F\nF=F+F\n}\nKoch {\nangle 6\naxiom F\nF=F+F--F+F\n}\n",
    )
    .unwrap();
    let mut window = Window::new();
    window.open(&path);
    window.click("Entry");
    window.click("Koch");
    assert_eq!(window.state().document.scene, open::scene(&path, Some("Koch")).unwrap());
    window.write("Rules", "F=F-F++F-F");
    let line = window.state().document.command_line().unwrap();
    assert!(line.contains("--entry=Koch --rules") && line.contains("F-F++F-F"), "{line}");
}

#[test]
fn dragging_the_stem_regrows_a_window_tree_from_there() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("square.toml");
    std::fs::write(&path, "depth = 3\n[window]\npath = 'M0 0H10V10H0Z'").unwrap();
    let mut window = Window::new();
    window.open(&path);
    let points = [(5.0, -10.0), (2.0, -7.0), (0.0, -4.0)].map(|(x, y)| window.point(x, y));
    window.drag(&points);
    let root = window.state().model().unwrap().planar().rules.root.translation;
    assert!(root.distance(DVec2::new(0.0, -4.0)) < 0.05, "{root}");
    assert!(window.state().document.scene.camera.is_fitted());
}

#[test]
fn pressing_a_plot_goes_to_that_angle_and_the_numbers_follow() {
    let mut window = Window::new();
    window.click("Measure");
    window.wait_for("touches itself");
    let title = crate::export::plot::figures::contact().title;
    let plot = window.0.get_by_role_and_label(Role::Canvas, &title).rect();
    window.drag(&[plot.lerp_inside([0.75, 0.5])]);
    assert_eq!(window.get("theta"), "135");
    window.wait_for("0.7071067812");
}
