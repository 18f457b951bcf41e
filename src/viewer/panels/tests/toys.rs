//! Handles and variants, and the camera that holds on to a changing tree.

use super::*;

impl Window {
    /// Drags the handle of one side to where a branch of this angle and ratio ends.
    fn bend(&mut self, side: &str, theta: f64, ratio: f64) {
        let handle = self.0.get_by_label(&format!("Handle of the {side} branch")).rect().center();
        let end = DVec2::Y + DVec2::from_angle(theta.to_radians()).perp() * ratio;
        let end = self.point(end.x, end.y);
        self.drag(&[handle, handle.lerp(end, 0.5), end]);
    }

    fn number(&mut self, name: &str) -> f64 {
        self.get(name).parse().unwrap()
    }
}

#[test]
fn a_handle_sets_angle_and_ratio_snaps_and_frees_one_side() {
    let mut window = Window::new();
    window.bend("left", 75.0, 0.5);
    assert!(
        (window.number("theta") - 75.0).abs() < 0.2 && (window.number("ratio") - 0.5).abs() < 0.003
    );
    window.bend("right", -89.5, 0.7);
    assert_eq!([window.get("theta"), window.get("ratio")], ["90", "auto"]);
    window.0.event(Event::ModifiersChanged(Modifiers::SHIFT));
    window.bend("right", -45.0, 0.4);
    assert_eq!([window.get("theta-left"), window.get("theta-right")], ["90", "45"]);
    window.click("Undo");
    assert_eq!(window.get("theta"), "90");
}

#[test]
fn a_handle_bends_a_tree_in_space() {
    let mut window = Window::new();
    window.state().set("children", "3").unwrap();
    window.settle();
    let handle = window.0.get_by_label("Handle of the left branch").rect().center();
    window.drag(&[0.0, 20.0, 40.0].map(|down| handle + vec2(0.0, down)));
    assert!(window.number("theta") > 63.0 && window.get("azimuth").is_empty());
}

impl Window {
    /// Clicks the first variant as soon as it has been drawn.
    fn take_a_variant(&mut self) {
        let before = self.state().document.scene.clone();
        let is_taken = (0..1000).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(20));
            self.0.get_by_label("Variant 1").click();
            self.0.run_steps(2);
            self.state().document.scene != before
        });
        assert!(is_taken);
    }
}

#[test]
fn the_grid_of_variants_has_a_way_back() {
    let mut window = Window::new();
    window.press(Modifiers::NONE, Key::V);
    window.take_a_variant();
    window.settle();
    window.click("Back");
    assert_eq!(window.state().document.scene, Scene::default());
}

#[test]
fn a_random_tree_and_a_variant_are_each_one_step_of_undo() {
    let mut window = Window::new();
    window.press(Modifiers::NONE, Key::N);
    let random = window.state().document.scene.clone();
    window.press(Modifiers::NONE, Key::V);
    window.take_a_variant();
    assert_ne!(random, Scene::default());
    window.click("Done");
    for scene in [random, Scene::default()] {
        window.click("Undo");
        assert_eq!(window.state().document.scene, scene);
    }
}

#[test]
fn after_a_zoom_on_a_tip_a_new_angle_follows_it() {
    let mut window = Window::new();
    let tip = window.point(-0.75f64.sqrt(), 1.25f64.sqrt() + 1.0);
    window.0.hover_at(tip);
    window.0.event(Event::Zoom(1e4));
    window.settle();
    window.enter("Angle θ value", "70");
    assert!(window.decades() > 3.5 && window.shows_a_tip());
}

#[test]
fn the_pictures_flags_have_controls() {
    let mut window = Window::new();
    for label in ["Text", "Camera", "side", "show the legend"] {
        window.click(label);
    }
    let typed = [
        ("Tip size value", "2"),
        ("Iteration value", "3"),
        ("Caption", "{theta}"),
        ("Zoom", "4"),
        ("Rotate value", "10"),
    ];
    typed.into_iter().for_each(|(label, text)| window.enter(label, text));
    window.click("lit");
    window.click("show the ground");
    let sun = window.0.get_by_role_and_label(Role::Slider, "Sun's azimuth").rect();
    window.drag(&[sun.center()]);
    let names = [
        "color-by",
        "legend",
        "tip-size",
        "iteration",
        "caption",
        "zoom",
        "rotate",
        "ground",
        "sun",
    ];
    assert_eq!(
        names.map(|name| window.get(name)),
        ["side", "true", "2", "3", "{theta}", "4", "10", "true", "0,46"]
    );
}

#[test]
fn a_click_on_a_handle_and_a_drag_that_becomes_a_pinch_change_nothing() {
    let mut window = Window::new();
    let ring = window.0.get_by_label("Handle of the left branch").rect().center() + vec2(5.0, 0.0);
    window.drag(&[ring]);
    assert_eq!(window.state().document.scene.tree, Scene::default().tree);

    let finger = |window: &mut Window, id: u64, phase, pos| {
        let (device_id, id) = (egui::TouchDeviceId(0), egui::TouchId(id));
        window.0.event(Event::Touch { device_id, id, phase, pos, force: None });
        window.0.run_steps(2);
    };
    window.0.hover_at(ring);
    window.0.drag_at(ring);
    finger(&mut window, 0, egui::TouchPhase::Start, ring);
    window.0.hover_at(ring + vec2(0.0, 40.0));
    window.0.run_steps(2);
    assert_ne!(window.state().document.scene.tree, Scene::default().tree);
    finger(&mut window, 1, egui::TouchPhase::Start, ring + vec2(100.0, 0.0));
    window.0.hover_at(ring + vec2(0.0, 80.0));
    window.settle();
    assert_eq!(window.state().document.scene.tree, Scene::default().tree);
}

#[test]
fn a_box_keeps_what_is_typed_while_its_number_moves() {
    let mut window = Window::new();
    window.press(Modifiers::NONE, Key::Space);
    window.0.get_by_label("Angle θ value").focus();
    window.0.run_steps(300);
    window.0.event(Event::Text("45".into()));
    window.press(Modifiers::NONE, Key::Enter);
    assert_eq!(window.get("theta"), "45");

    window.enter("Angle θ value", "72,5");
    assert_eq!(window.0.get_by_label("Angle θ value").value().unwrap(), "45°");
}

#[test]
fn a_random_flat_tree_is_seen_from_the_front_with_layers_that_apply() {
    let scene = Scene::from_toml("children = 3\nazimuth = 90\nlayers = 'density'").unwrap();
    let canopy = Scene::open("canopy-45").unwrap();
    for (scene, seed) in
        [scene, canopy].iter().flat_map(|scene| (0..8).map(move |seed| (scene, seed)))
    {
        let new = crate::viewer::state::variants::variant(scene, &[], true, seed).unwrap();
        let drawing = new.drawing().unwrap();
        assert_eq!(drawing.volume().is_some(), new.model().unwrap().is_solid());
        assert!(drawing.notes().is_empty(), "{:?}", drawing.notes());
    }
}

#[test]
fn pasted_text_opens_or_lands_where_it_can_be_mended() {
    let mut window = Window::new();
    let mut paste = |text: &str, says: &str| {
        window.0.event(Event::Paste(text.into()));
        window.settle();
        assert!(window.says(says), "{text}");
        window.0.query_all_by_label("Rules").filter_map(|node| node.value()).next_back()
    };
    paste("thetta = 40", "`theta`");
    let broken = "axiom: F\nF -> F[+F";
    assert_eq!(paste(broken, "[").as_deref(), Some(broken));
    assert!(
        paste("Koch {\n Angle 6\n Axiom F\n F=F+F--F+F\n}", "Rules").unwrap().contains("F+F--F+F")
    );
    paste("half {\n .5 0 0 .5 0 0 .5\n .5 0 0 .5 .5 .5 .5\n}", "IFS");
}
