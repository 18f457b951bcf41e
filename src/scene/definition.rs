//! The scene itself.

use glam::DAffine3;

use super::film::Keyframe;
use super::marked::Marked;
use super::{Camera, Family, Layers, Model, ModelCache, Style, Tree};
use crate::error::Result;
use crate::theory::scaffold::Form;
use crate::tree::Rules;

/// The most pixels along either side of a picture.
pub const MAX_SIDE: u32 = 262_144;

/// Everything that defines a picture. The default is the self-contacting tree at 60°.
#[derive(Clone, Debug, PartialEq)]
pub struct Scene {
    pub(crate) tree: Tree,
    pub(crate) camera: Camera,
    /// Width and height, in pixels.
    pub(crate) size: [u32; 2],
    /// `None` leaves the choice to the tree's family.
    pub(crate) layers: Option<Layers>,
    pub(crate) scaffold: Form,
    /// The iteration of their construction at which the canopy and the path stop.
    pub(crate) iteration: Option<f64>,
    pub(crate) marked: Vec<Marked>,
    pub(crate) caption: String,
    pub(crate) has_legend: bool,
    pub(crate) style: Style,
    pub(crate) keyframes: Vec<Keyframe>,
    pub(crate) models: ModelCache,
}

impl Default for Scene {
    fn default() -> Self {
        Self {
            tree: Tree::default(),
            camera: Camera::default(),
            size: [1920, 1080],
            layers: None,
            scaffold: Form::default(),
            iteration: None,
            marked: Vec::new(),
            caption: String::new(),
            has_legend: false,
            style: Style::default(),
            keyframes: Vec::new(),
            models: ModelCache::default(),
        }
    }
}

impl Scene {
    /// The default scene with a tree of the caller's own making. It cannot be saved as a file.
    pub fn from_rules(rules: Rules) -> Result<Self> {
        Family::of_rules(rules).map(Self::of)
    }

    /// The same for a tree in space.
    pub fn from_rules_in_space(rules: Rules<DAffine3>) -> Result<Self> {
        Family::of_rules_in_space(&rules).map(Self::of)
    }

    /// The compiled tree. The scene and its clones keep it while their tree stays the same.
    pub(crate) fn model(&self) -> Result<Model> {
        self.models.get(&self.tree)
    }

    /// The default scene, with a tree of another family.
    pub(crate) fn of(family: Family) -> Self {
        Self { tree: Tree { family, ..Tree::default() }, ..Self::default() }
    }
}
