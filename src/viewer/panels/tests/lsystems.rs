//! The rows of an L-system, and the others that are not plain sliders.

use egui::Role;
use egui_kittest::kittest::Queryable;

use super::Window;

impl Window {
    fn slide(&mut self, label: &str, part: f32) {
        let slider = self.0.get_by_role_and_label(Role::Slider, label).rect();
        self.drag(&[slider.lerp_inside([part, 0.5])]);
    }
}

#[test]
fn the_editor_takes_a_whole_block_and_its_numbers_get_sliders_that_hold_them() {
    let mut window = Window::new();
    window.open("stochastic-weed");
    window.click("another plant");
    assert_eq!(window.get("seed"), "2");
    window.write("Rules", "#define a 35\nn = 3 # rewrites\nω : A\np1 : A → F[+(a)A]A");
    assert_eq!(["axiom", "depth", "a", "seed"].map(|name| window.get(name)), ["A", "3", "35", "0"]);
    assert!(!window.says("another plant") && !window.has_slider("Angle"));
    window.slide("a", 0.75);
    assert!((50.0..56.0).contains(&window.get("a").parse::<f64>().unwrap()), "{}", window.get("a"));
}

#[test]
fn children_come_whole_and_the_look_has_chips() {
    let mut window = Window::new();
    window.enter("Depth value", "2");
    window.slide("Children", 0.23);
    window.click("x-ray");
    assert_eq!([window.get("children"), window.get("look")], ["4", "x-ray"]);
}
