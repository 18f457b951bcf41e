//! Orbiting, pointing at and zooming into a tree in space.

use egui::{Event, Pos2, vec2};
use egui_kittest::kittest::Queryable;
use glam::DVec3;

use super::Window;

impl Window {
    fn in_space(settings: &[(&str, &str)]) -> Self {
        let mut window = Self::new();
        settings.iter().for_each(|(name, text)| window.state().set(name, text).unwrap());
        window.settle();
        window
    }

    /// Where a point in space is on screen.
    fn point_in_space(&mut self, point: DVec3) -> Pos2 {
        let lens = self.state().preview.snapshot().unwrap().drawing.view.lens();
        let pixel = lens.project(lens.map().transform_point3(point));
        self.0.state().0.canvas.rect().min + vec2(pixel.x as f32, pixel.y as f32)
    }
}

#[test]
fn dragging_orbits_and_with_shift_pans_and_fitting_keeps_the_side() {
    let mut window = Window::in_space(&[("children", "3")]);
    let fork = window.point_in_space(DVec3::Y);
    window.drag(&[fork, fork + vec2(-50.0, 20.0), fork + vec2(-100.0, 40.0)]);
    assert_eq!(
        [window.get("azimuth"), window.get("elevation"), window.get("center")],
        ["65", "29", ""]
    );

    let fork = window.point_in_space(DVec3::Y);
    let step = vec2(60.0, -30.0);
    window.0.event(Event::ModifiersChanged(egui::Modifiers::SHIFT));
    window.drag(&[fork, fork + step / 2.0, fork + step]);
    assert!(window.point_in_space(DVec3::Y).distance(fork + step) < 0.01);
    window.click("Fit the tree");
    assert_eq!([window.get("azimuth"), window.get("center")], ["65", ""]);
}

#[test]
fn hovering_names_the_branch_in_front() {
    // From the side, L and R lie on each other, and from +x it is R that is in front.
    let settings =
        [("theta", "90"), ("twist", "90"), ("ratio", "0.5"), ("depth", "2"), ("elevation", "0")];
    for (azimuth, name) in [("90", "RL"), ("270", "LL")] {
        let mut window = Window::in_space(&[&settings[..], &[("azimuth", azimuth)]].concat());
        // After the twist, the left of both children is +z.
        let on_both = window.point_in_space(DVec3::new(0.0, 1.0, 0.15));
        window.0.hover_at(on_both);
        window.settle();
        assert!(window.0.query_by_label(name).is_some(), "from {azimuth}°");
    }
}

#[test]
fn the_wheel_holds_on_to_a_tip_as_far_as_a_tree_in_space_zooms() {
    let mut window = Window::in_space(&[("children", "3"), ("fov", "30")]);
    let tip = window.state().model().unwrap().point(&crate::tree::Address::new("B", "AB")).unwrap();
    let pointer = window.point_in_space(tip);
    window.0.hover_at(pointer);
    for _ in 0..13 {
        window.0.event(Event::Zoom(10.0));
        window.0.run_steps(2);
    }
    assert!((10.9..11.1).contains(&window.decades()) && window.shows_a_tip());
}
