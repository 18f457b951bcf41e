//! A mesh that is too large is refused before the costly work is done.

use std::cell::RefCell;

use super::limit::too_large;
use super::parts::{Dissector, Parts};
use super::{Details, Progress, Result, Scene};

/// The parts that are built for a whole tree whose every plan is refused, and the message.
fn built_before_refusal(tree: &Dissector) -> (Vec<Parts>, String) {
    let built = RefCell::new(Vec::new());
    let details = Details { given: Some(0.0), usual: (0.0, 0), unit: 1.0 };
    let planned: Result<()> = details.plan(tree, |parts| {
        built.borrow_mut().push(parts);
        Err(too_large("too many", "give up"))
    });
    (built.into_inner(), planned.unwrap_err().to_string())
}

#[test]
fn too_many_branches_are_refused_by_their_count_before_any_is_built() {
    let scene = Scene::from_toml("depth = 60").unwrap();
    let (model, progress) = (scene.model().unwrap(), Progress::default());
    let (built, message) =
        built_before_refusal(&Dissector::new(&scene, &model, &progress).unwrap());
    assert!(built.is_empty() && message.contains("over 2097152 branches"), "{message}");
}

#[test]
fn too_many_triangles_are_refused_before_any_branch_is_integrated() {
    let scene = Scene::from_toml("depth = 4\nratio = 0.6\nbend = '-0.3 * cos(heading)'").unwrap();
    let (model, progress) = (scene.model().unwrap(), Progress::default());
    let tree = Dissector::new(&scene, &model, &progress).unwrap();
    let starts = |parts: &Parts| -> Vec<_> { parts.limbs.iter().map(|l| l.beads[0].at).collect() };
    let nominal = starts(&tree.nominal_parts(0.0).unwrap());
    assert_ne!(nominal, starts(&tree.parts(0.0).unwrap()));
    let (built, _) = built_before_refusal(&tree);
    assert_eq!(built.iter().map(starts).collect::<Vec<_>>(), [nominal]);
}
