//! Which numeric parameters affect a scene. The timeline offers only these, and variants vary them.

use std::cell::RefCell;

use super::sweep::{DEPTH, ZOOM};
use crate::scene::parameters::{Group, parameters};
use crate::scene::{Family, Model, Scene};

/// A cache of the parameters that affect a family's tree, which are slow to find.
#[derive(Default)]
pub struct Numbers(RefCell<Option<(Family, Vec<String>)>>);

impl Numbers {
    /// The parameters that affect the tree of `scene`, its family's own first. While `is_moving`,
    /// the family changes in every frame, so the cached list is kept.
    pub fn of_tree(&self, scene: &Scene, is_moving: bool) -> Vec<String> {
        let family = &scene.tree.family;
        let mut kept = self.0.borrow_mut();
        kept.take_if(|(known, _)| known != family && !is_moving);
        let (_, names) = kept.get_or_insert_with(|| {
            let of = |group| parameters().filter(move |p| p.group == group && p.range.is_some());
            let listed = of(Group::Family).chain(of(Group::Tree)).map(|parameter| parameter.name);
            let listed = listed
                .filter(|&name| scene.accepts(name) && name != "children" && !scene.ignores(name));
            let named = family.get().named().into_iter().map(|(name, _)| name);
            (family.clone(), named.chain(listed.map(String::from)).collect())
        });
        names.iter().filter(|name| *name == DEPTH || scene.get(name).is_some()).cloned().collect()
    }
}

/// The numbers that change how the tree of `scene` is seen.
pub fn of_picture(scene: &Scene, model: Option<&Model>) -> Vec<String> {
    let applies = |&name: &&str| match name {
        _ if scene.named(name).is_some() => false,
        "fov" => model.is_some_and(|model| scene.is_in_space(model)),
        "iteration" => scene.iteration.is_some(),
        _ => true,
    };
    let all = [ZOOM, "azimuth", "elevation", "rotate", "fov", "iteration", "exposure"];
    all.into_iter().filter(applies).map(String::from).collect()
}
