//! Meshes: coloured tubes as glTF, to look at, and one closed solid as STL, to print.
//!
//! Both begin with the same [`Parts`]. The tubes simply overlap where they meet. The solid is
//! their union, which [`solid`] finds.

mod foliage;
mod limit;
#[cfg(test)]
mod limit_tests;
mod parts;
mod solid;
mod tubes;

use std::path::{Path, PathBuf};

use parts::{Dissector, Parts};
#[cfg(feature = "app")]
pub use solid::Foot;
pub use solid::Print;
use solid::Solid;
use tubes::Tubes;

use self::limit::MAX_TRIANGLES;
use super::progress::Progress;
use crate::formats::atomic::AtomicFile;
use crate::formats::{glb, stl};
use crate::scene::Scene;
use crate::{Error, Result};

/// The node budgets for glTF and for STL when the user gives no detail. They trade fineness for a
/// file that opens quickly. A twig of a solid takes several times the triangles of a tube.
const USUAL_TUBES: usize = 20_000;
const USUAL_STRUTS: usize = 5_000;
/// The most triangles in the glTF of a tree that repeats, unless the user asks for more: 22 MB.
const USUAL_TRIANGLES: f64 = 8e5;
/// The factor by which the detail size grows each time a mesh has too many triangles.
const COARSER: f64 = 1.15;
/// The largest detail size that is chosen automatically, as a fraction of the tree's size. Past it
/// little of the tree is left.
const MAX_CHOSEN_DETAIL: f64 = 0.25;

/// The kinds of mesh, named by their files' endings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Glb,
    Stl,
}

impl Format {
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "glb" => Some(Self::Glb),
            "stl" => Some(Self::Stl),
            _ => None,
        }
    }
}

/// How a mesh is made. Each format takes what applies to it.
#[derive(Clone, Copy, Default)]
pub struct Options {
    /// A subtree smaller than this becomes one tip. It is in the file's units: world units for
    /// glTF, mm for STL. At 0 a finite tree keeps every branch, however many.
    pub detail: Option<f64>,
    pub print: Print,
}

/// Writes the tree of `scene` into `file`, and returns the name that the file took.
pub fn write(
    scene: &Scene,
    format: Format,
    options: Options,
    mut file: AtomicFile,
    progress: &Progress,
) -> Result<PathBuf> {
    let model = scene.model()?;
    progress.note(&model.notes);
    let tree = Dissector::new(scene, &model, progress)?;
    // A twig and a ball approximate a subtree well only in a self-similar tree.
    let repeats = model.has_limit() || model.zoom_limit.is_some();
    let written = match format {
        Format::Glb => {
            let details = Details { given: options.detail, usual: (0.0, USUAL_TUBES), unit: 1.0 };
            let most =
                if repeats && options.detail.is_none() { USUAL_TRIANGLES } else { MAX_TRIANGLES };
            let tubes = details.plan(&tree, |parts| {
    let tubes = Tubes::new(parts, &scene.style)?;
    if tubes.triangles <= most {
                    Ok(tubes)
                } else {
                    Err(Error::invalid(
                        "the mesh is too large at any detail that is chosen unasked; give a --detail",
                    ))
                }
})?;
            glb::write(&mut file, &tubes.meshes(progress)?, tubes.origin)
        }
        Format::Stl => {
            let Options { detail: given, print } = options;
            print.check()?;
            let unit = tree.height().max(1e-3 * tree.size) / print.height;
            let usual = (print.usual_detail(tree.shows_wood), USUAL_STRUTS);
            let details = Details { given, usual, unit };
            let solid = details.plan(&tree, |parts| Solid::new(&parts, &print))?;
            let (points, triangles) = solid.surface(progress)?;
            stl::write(&mut file, &points, &triangles)
        }
    };
    written.map_err(Error::writing(file.path()))?;
    file.commit()
}

/// What decides how much of a tree goes into its mesh. Lengths are in the file's units.
struct Details {
    given: Option<f64>,
    /// The finest detail that is chosen automatically, and the node budget for that choice.
    usual: (f64, usize),
    /// World units per unit of the file.
    unit: f64,
}

impl Details {
    /// Chooses a detail, and returns the result of `plan` on the tree's parts at that detail.
    /// `plan` must fail if the parts give too many triangles.
    fn plan<T>(&self, tree: &Dissector, plan: impl Fn(Parts) -> Result<T>) -> Result<T> {
        let at = |detail: f64| {
            // Integrating every branch of a reactive field is slow, so check the unintegrated tree
            // against the limits first.
            if tree.space.rules.is_reactive() {
                plan(tree.nominal_parts(detail)?)?;
            }
            plan(tree.parts(detail)?)
        };
        if let Some(detail) = self.given {
            return at(detail * self.unit);
        }
        let is_finite = tree.space.rules.is_finite();
        if is_finite && let Ok(whole) = at(0.0) {
            return Ok(whole);
        }
        let (finest, most) = self.usual;
        let mut detail = tree.affordable_detail(finest * self.unit, most)?;
        let planned = at(detail).or_else(|refusal| {
            while detail < MAX_CHOSEN_DETAIL * tree.size && !tree.progress.is_cancelled() {
                detail *= COARSER;
                if let Ok(planned) = at(detail) {
                    return Ok(planned);
                }
            }
            Err(refusal)
        })?;
        let rounded: f64 = format!("{:.1e}", detail / self.unit).parse().unwrap_or(detail);
        let whole = if is_finite { "; with --depth it has every branch" } else { "" };
        tree.progress.note(&[format!("the mesh is made to a --detail of about {rounded}{whole}")]);
        Ok(planned)
    }
}

#[cfg(test)]
mod tests {
    use glam::{DAffine3, DVec3};

    use super::*;
    use crate::tree::{Child, Generator, Kind, Rules};

    /// A stalk of length 1 with one leaf, whose sides are 1 and 2 and lie along z and y.
    fn sprig() -> Scene {
        let blade = DAffine3::from_cols(DVec3::Z, DVec3::Y * 2.0, DVec3::X, DVec3::Y);
        let stalk = Kind::new(Generator::Straight, vec![Child::sharing(1, blade, 1.0, 2.0)]);
        let kinds = vec![stalk, Kind::new(Generator::Triangle, Vec::new())];
        let mut scene =
            Scene::from_rules_in_space(Rules { kinds, root: DAffine3::IDENTITY }).unwrap();
        scene.style.width = Some(1e-6);
        scene
    }

    #[test]
    fn a_leaf_is_a_triangle_among_tubes_and_a_plate_in_a_print() {
        let scene = sprig();
        let progress = Progress::default();
        let model = scene.model().unwrap();
        let parts = Dissector::new(&scene, &model, &progress).unwrap().parts(0.0).unwrap();

        let solid = Solid::new(&parts, &Print { height: 30.54, ..Print::default() }).unwrap();
        let (points, triangles) = solid.surface(&progress).unwrap();
        let corners =
            triangles.iter().map(|corners| corners.map(|i| points[i as usize].as_dvec3()));
        let volume: f64 = corners.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum();
        // Steiner's formula for the leaf at 10 mm to the unit, and a cylinder for the stalk.
        let radius = 0.54;
        let rim = 30.0 + 500f64.sqrt();
        let expected = 200.0 * radius + std::f64::consts::PI * radius * radius * (0.5 * rim + 10.0);
        assert!((volume / expected - 1.0).abs() < 0.03, "{volume} {expected}");

        let [.., leaves] = Tubes::new(parts, &scene.style).unwrap().meshes(&progress).unwrap();
        let corners: Vec<_> = leaves.vertices.iter().map(|v| v.position.to_array()).collect();
        assert_eq!(corners, [[0.0, 1.0, 0.0], [0.0, 1.0, 1.0], [0.0, 3.0, 0.0]]);
    }

    #[test]
    fn a_cancelled_mesh_leaves_no_file() {
        let folder = tempfile::tempdir().unwrap();
        let progress = Progress::default();
        progress.cancel();
        for format in [Format::Glb, Format::Stl] {
            let file = AtomicFile::create(&folder.path().join("tree")).unwrap();
            assert!(write(&Scene::default(), format, Options::default(), file, &progress).is_err());
        }
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}
