use crate::scene::{Model, Scene};
use crate::theory::contact;

fn model(text: &str) -> crate::Result<Model> {
    Scene::from_toml(text)?.tree.model()
}

#[test]
fn contact_allows_for_the_fields_own_turn_and_shrinkage() {
    let binary =
        model("rho = '0.9^t'\nkappa = 'pi/4'\ninterval = 2").unwrap().planar().binary.unwrap();
    assert_eq!(binary.theta, [90.0; 2]);
    assert!((binary.ratio[0] - 0.5f64.sqrt()).abs() < 1e-15 && contact::holds(&binary));
}

#[test]
fn a_tree_without_a_contact_ratio_has_an_estimate_and_refuses_contact() {
    let field = "bend = '-0.3*cos(heading)'";
    assert!(model(field).unwrap().planar().binary.is_none());
    crate::testing::assert_refused(model(&format!("{field}\nratio = 'contact'")), "`auto`");
}

#[test]
fn each_side_has_its_own_theta_and_ratio() {
    let text =
        "kappa = 'theta'\ntheta-left = 20\ntheta-right = 70\nratio-left = 0.7\nratio-right = 0.4";
    let binary = model(text).unwrap().planar().binary.unwrap();
    assert_eq!(binary.theta, [20.0, 70.0]);
    assert!((binary.ratio[0] - 0.7).abs() + (binary.ratio[1] - 0.4).abs() < 1e-15);
}

#[test]
fn named_parameters_merge_and_can_be_set_like_any_other() {
    let mut scene =
        Scene::from_toml("let = 'a=1, b=min(2, 3); unused=4'\nkappa = 'a*s + b'").unwrap();
    scene.set("let", "a=pi").unwrap();
    scene.set("b", "1/4").unwrap();
    assert_eq!(scene.get("let").unwrap(), "a=pi, b=0.25");

    let before = scene.clone();
    for (name, text) in [("let", "sin=1"), ("let", "a"), ("rho", "c"), ("interval", "0")] {
        assert!(scene.set(name, text).is_err(), "{name} {text}");
        assert_eq!(scene, before);
    }
}

#[test]
fn children_are_lettered_by_their_signs_where_that_tells_them_apart() {
    for (children, expected) in [
        ("{sign = 1}, {sign = 0}, {sign = -0.5}", "LMR"),
        ("{sign = 1}, {sign = 2, letter = 'A'}, {sign = 3}", "BAC"),
    ] {
        let rules = model(&format!("ratio = 0.4\n[generator]\nchildren = [{children}]"))
            .unwrap()
            .planar()
            .rules
            .clone();
        assert!(rules.kinds[0].children.iter().map(|child| child.letter).eq(expected.bytes()));
    }
}

#[test]
fn a_mistake_in_a_child_names_the_child() {
    for (child, expected) in [
        ("at = 1.5", "child 2: at: must be from 0 to 1, not 1.5"),
        ("ratio = 's'", "child 2: ratio cannot depend on s"),
        ("kappa = 'thetta'", "child 2: kappa: at position 1: unknown name `thetta`; did you mean"),
        ("every = 0", "child 2: `from` and `every` must be from 1 to 64"),
        ("from = 3, until = 2", "child 2: `until` must be from 3 to 64"),
        ("letter = 'é'", "different capitals"),
        ("ratoi = 1", "line 2: unknown field `ratoi`"),
        ("sign = true", "a number, or an expression in quotes"),
    ] {
        let error = model(&format!("[generator]\nchildren = [{{}}, {{{child}}}]")).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn a_self_similar_tree_in_space_has_the_true_contact_of_its_straight_form() {
    // An arc that turns by 45° carries its frame as a straight child does.
    let model = model("kappa = 'theta'\ntheta = 45\ntwist = 45\nratio = 'contact'").unwrap();
    let ratio = model.spatial().unwrap().rules.kinds[0].children[0].ratio();
    assert!((ratio - 0.728504).abs() < 1e-6 && model.notes.is_empty(), "{ratio}");
}
