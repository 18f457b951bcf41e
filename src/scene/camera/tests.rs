use glam::{DAffine2, DMat2, DVec2};

use super::view::View;
use super::*;
use crate::families::Binary;
use crate::theory::contact::contact_ratio;
use crate::tree::precise::{Anchors, Exact};
use crate::tree::{Child, Generator, Kind, Rules};

const SIZE: [u32; 2] = [800, 600];
const MIDDLE: DVec2 = DVec2::new(400.0, 300.0);
const NO_WIDTH: f64 = f64::NEG_INFINITY;

struct Tree(Rules, Exact);

impl Tree {
    fn binary(theta: f64, ratio: Option<f64>) -> Self {
        let tree = Binary::symmetric(theta, ratio.unwrap_or(contact_ratio(theta)));
        let text = ratio.map(|ratio| ratio.to_string());
        Self(tree.rules(2.0), Exact::binary(tree.theta, tree.ratio, [text.as_deref(); 2]))
    }

    fn view(&self, camera: &Camera) -> View {
        camera.view(&self.0, &self.1, self.0.bounds(1e-3), SIZE).unwrap()
    }

    fn anchors(&self, center: &str, height: &str, ln_half_width: f64) -> Result<Anchors> {
        self.view(&camera(center, height)).anchors(&self.0, ln_half_width)
    }

    fn pixel(&self, camera: &Camera, address: &str) -> DVec2 {
        self.view(camera).locate(&self.0, &Address::parse(address, "ABCDLR").unwrap()).unwrap()
    }
}

fn camera(center: &str, height: &str) -> Camera {
    let mut camera = Camera::default();
    camera.set_center(center).unwrap();
    camera.set_height(height).unwrap();
    camera
}

#[test]
fn the_default_camera_frames_the_box_with_y_up() {
    let tree = Tree::binary(90.0, None);
    let view = tree.view(&Camera::default());
    let half_width = 2f64.sqrt();
    assert!(view.project(DVec2::new(-half_width, 1.0)).distance(DVec2::new(0.0, 300.0)) < 2.0);
    assert!(view.project(DVec2::ZERO).y > 550.0);
    let anchors = view.anchors(&tree.0, 0.0).unwrap();
    let top = anchors.subtrees[0].map.transform_point2(DVec2::Y);
    assert!(top.distance(view.project(DVec2::Y)) < 1e-9);
}

#[test]
fn the_halves_touch_at_a_height_of_1e_minus_1000() {
    for (theta, left, right) in [
        (60.0, "LR^3(LR)", "RL^3(RL)"),
        (20.5, "LR^6(LR)", "RL^6(RL)"),
        (105.0, "L^3(RL)", "R^3(LR)"),
        (160.0, "L^2(RL)", "R^2(LR)"),
    ] {
        let tree = Tree::binary(theta, None);
        assert!(tree.pixel(&camera(left, "1e-1000"), right).distance(MIDDLE) < 1e-6, "θ = {theta}");
    }
    let anchors = Tree::binary(60.0, None).anchors("LR^3(LR)", "1e-1000", NO_WIDTH).unwrap();
    for side in *b"LR" {
        assert!(anchors.subtrees.iter().any(|anchor| anchor.address[0] == side));
    }
}

#[test]
fn anchors_repeat_with_the_period_of_the_address() {
    let tree = Tree::binary(60.0, None);
    let at = |k: usize| {
        let mut camera = camera("(LR)", "fit");
        camera.set_ln_height(-30.0 + 2.0 * k as f64 * contact_ratio(60.0).ln());
        tree.view(&camera).anchors(&tree.0, NO_WIDTH).unwrap().subtrees
    };
    let first = at(0);
    for k in [1, 17, 1000] {
        let later = at(k);
        assert_eq!(later.len(), first.len());
        for (a, b) in first.iter().zip(later) {
            assert_eq!(b.address, [b"LR".repeat(k), a.address.clone()].concat());
            assert!(a.map.abs_diff_eq(b.map, 1e-3), "k = {k}");
            assert!((a.ln_share - b.ln_share - k as f64 * 4f64.ln()).abs() < 1e-8);
        }
    }
}

#[test]
fn a_frame_does_not_depend_on_those_before_it() {
    let frame = |tree: &Tree| tree.anchors("LR^3(LR)", "1e-60", 0.0).unwrap();
    let fresh = std::thread::spawn(move || frame(&Tree::binary(80.0, None))).join().unwrap();
    let tree = Tree::binary(80.0, None);
    for (center, height) in [("(LR)", "1e-70"), ("LR^3(LR)", "1e-65"), ("LR^3LRLR(L)", "1e-58")] {
        tree.anchors(center, height, 0.0).unwrap();
        assert_eq!(frame(&tree), fresh);
    }
}

#[test]
fn dragging_and_zooming_are_exact_and_reversible_at_depth() {
    let tree = Tree::binary(60.0, None);
    let drag = DVec2::new(123.25, -77.0);
    let dragged = tree.view(&camera("(LR)", "1e-500")).panned(drag);
    assert!(tree.pixel(&dragged, "(LR)").distance(MIDDLE + drag) < 1e-5);
    let there_and_back = tree.view(&tree.view(&dragged).panned(drag)).panned(-drag);
    assert_eq!(there_and_back.center_text(), dragged.center_text());
    let zoomed = tree.view(&dragged).zoomed(10.0, MIDDLE);
    assert!(tree.pixel(&zoomed, "(LR)").distance(MIDDLE + 10.0 * drag) < 1e-4);
    let out = (0..250).fold(dragged, |c, _| tree.view(&c).zoomed(0.01, MIDDLE + drag));
    assert!(out.ln_height().unwrap().abs() < 1e-8);
    assert!(tree.pixel(&out, "(LR)").distance(MIDDLE + drag) < 1e-4);
    assert_eq!(
        camera(&zoomed.center_text().unwrap(), "1e-501").center_text(),
        zoomed.center_text()
    );
}

#[test]
fn the_trunk_crosses_a_view_deep_inside_it() {
    let tree = Tree::binary(60.0, None);
    let beside = format!("0.{}1,0.5", "0".repeat(300));
    let thin = tree.anchors(&beside, "1e-300", 1.0).unwrap();
    assert!(thin.subtrees.is_empty() && !thin.crossings.is_empty());
    let ends: Vec<DVec2> = thin.crossings.iter().flat_map(|crossing| crossing.ends).collect();
    assert!(ends.iter().all(|end| (end.x - 340.0).abs() < 1e-6));
    assert!(ends.iter().any(|end| end.y < 0.0) && ends.iter().any(|end| end.y > 600.0));
    let ln_pixels = 600f64.ln() + 300.0 * LN_10;
    let covers = |width: f64| tree.anchors("0.01,0.1", "1e-300", ln_pixels + width.ln()).unwrap();
    assert!(covers(0.011).crossings[0].half_widths[0] >= 500.0);
    assert!(covers(0.009).crossings.is_empty());
}

#[test]
fn the_pieces_of_the_koch_curve_meet_at_any_depth() {
    let rise = 3f64.sqrt() / 6.0;
    let corners = [(0.0, 0.0), (1.0 / 3.0, 0.0), (0.5, rise), (2.0 / 3.0, 0.0)];
    let steps = [(1.0 / 3.0, 0.0), (1.0 / 6.0, rise), (1.0 / 6.0, -rise), (1.0 / 3.0, 0.0)];
    let piece = |index: usize| {
        let step = DVec2::from(steps[index]);
        let linear = DMat2::from_cols(step, step.perp());
        let map = DAffine2::from_mat2_translation(linear, corners[index].into());
        Child::sharing(0, map, 0.25, 2.0).named(b"ABCD"[index])
    };
    let kinds = vec![Kind::new(Generator::None, (0..4).map(piece).collect())];
    let tree = Tree(Rules { kinds, root: DAffine2::IDENTITY }, Exact::default());
    assert!(tree.pixel(&camera("B(D)", "1e-400"), "C(A)").distance(MIDDLE) < 1e-6);
}

#[test]
fn a_tree_that_fills_the_plane_has_few_anchors_and_heavy_overlap_a_bounded_number() {
    let filled = Tree::binary(90.0, None).anchors("0.3,1.4", "1e-100", NO_WIDTH).unwrap();
    assert!((1..100).contains(&filled.subtrees.len()));
    let crowded = Tree::binary(60.0, Some(0.9)).anchors("0,2", "1e-30", NO_WIDTH).unwrap();
    assert!((100..5000).contains(&crowded.subtrees.len()));
}

#[test]
fn bad_text_is_refused_and_changes_nothing() {
    let mut camera = Camera::default();
    for center in ["1", "1,", "1,2,3,4", "L(R", "1e200,0", "-1e200,0", ""] {
        assert!(camera.set_center(center).is_err(), "{center}");
    }
    for height in ["0", "-1", "nan", "1e-5001", "1e101", "1e-99999999999999999999"] {
        assert!(camera.set_height(height).is_err(), "{height}");
    }
    assert!(camera.is_fitted());
    camera.set_center("LXR").unwrap();
    let Tree(rules, exact) = Tree::binary(60.0, None);
    let error = camera.view(&rules, &exact, rules.bounds(1e-3), SIZE).unwrap_err();
    assert!(error.to_string().contains("has X where the tree has only LR"));
}

#[test]
fn with_two_angles_a_tip_of_each_half_lies_at_the_centre_of_a_zoom_to_1e_100() {
    for [left, right] in [[40, 70], [53, 106], [45, 135], [150, 20]] {
        let text = format!(
            "theta-left = {left}\ntheta-right = {right}\ncenter = 'contact'\nview-height = '1e-100'"
        );
        let scene = crate::Scene::from_toml(&text).unwrap();
        let model = scene.model().unwrap();
        let view = scene.view_of(&model, model.bounds).unwrap();
        let rules = &model.planar().rules;
        // The walk to the anchors knows nothing of the search, and places both halves by the ratio alone.
        let anchors = view.anchors(rules, f64::NEG_INFINITY).unwrap();
        let centre = 0.5 * DVec2::from(scene.size.map(f64::from));
        for half in *b"LR" {
            let of_half = anchors.subtrees.iter().filter(|anchor| anchor.address[0] == half);
            let mut open: Vec<_> = of_half.map(|anchor| anchor.map).collect();
            let disc = rules.discs()[0];
            let is_met = std::iter::from_fn(|| {
                let map = open.pop()?;
                let placed = disc.mapped(&map);
                let holds_centre = placed.center.distance(centre) <= placed.radius;
                if holds_centre {
                    open.extend(rules.kinds[0].children.iter().map(|child| map * child.map));
                }
                Some(holds_centre && placed.radius < 0.1)
            })
            .any(|is_met| is_met);
            assert!(is_met, "{left}° and {right}°: no tip of {}", char::from(half));
        }
    }
}
