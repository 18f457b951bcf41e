//! Seeds: the host walks the top of the tree in f64, and hands over subtrees that f32 can place.

use glam::DVec3;

use super::job::{self, Job};
use crate::gpu::batch::Batch;
use crate::gpu::records::{HEART, Recorded};
use crate::gpu::viewport::Viewport;
use crate::tree::generator::PoseOf;
use crate::tree::{Affine, Bounds, Disc, Geometry, Kind, Next, Node, Vector, Walk};
use crate::view::{Cull, Figure, Viewed};

/// A subtree that crosses the viewport's edge is split until its radius is this fraction of the
/// viewport's diagonal. A smaller one costs the host more, and makes the census's counts tighter.
const MAX_RADIUS_AT_EDGE: f64 = 1.0 / 8.0;

/// The most by which perspective may magnify a seed's front over its back. All its nodes are cut as
/// finely as the nearest needs.
const MAX_FORESHORTENING: f64 = 1.25;

/// The most seeds, and the most while their radius is over two of the viewport's diagonals. Only heavy
/// overlap comes near either.
const MAX_SEEDS: usize = 1024;
const MAX_LARGE_SEEDS: usize = 16_384;
/// The most nodes that are visited, which bounds a long chain of single children.
const MAX_STEPS: usize = 200_000;

/// A subtree for the GPU to grow.
pub struct Seed<M: Geometry> {
    /// In the viewport's pixels.
    pub node: Node<M>,
    /// What its branch inherits, if its field is reactive.
    pub pose: Option<PoseOf<M>>,
    /// In light, a tip at p from the seed's origin faces along `outward` + `gradient`·p.
    pub outward: DVec3,
    pub gradient: f64,
}

/// The subtrees of `figure` that reach `viewport`. Each branch above them is handed to `draw`, in the
/// picture's pixels. In light, a subtree's share in its tips' normals fades out as it grows from
/// `lit_size` pixels to twice that. A lit viewport always has the picture's own scale.
pub fn seeds<M: Recorded + Viewed>(
    figure: &Figure<M>,
    job: &Job<M>,
    (viewport, lit_size): (&Viewport, f64),
    batch: &mut Batch,
    mut draw: impl FnMut(&Node<M>, &Kind<M>, &mut Batch),
) -> Vec<Seed<M>> {
    let to_viewport = M::lowered(viewport.map().lifted());
    if let Some(trunk) = figure.starts.first() {
        batch.integration.add_reactive_kinds(job.rules, to_viewport * trunk.node.map);
    }
    let area = viewport.area();
    let cull = Cull { area, margin: job.margin() / viewport.scale, tests_hulls: job.overlaps };
    let mut seeds = Vec::new();
    let mut steps = 0;
    // Each node inherits the gradient of its tips' outward vectors, and that vector at the picture's origin.
    // A branch on which a field fails is left out, with all that would grow from it.
    let _ =
        figure.walk(Walk::new(job.rules).breadth_first(), cull, (0.0, DVec3::ZERO), |at, ball| {
            if !job.has_wood {
                at.node.width = 0.0;
            }
            let (gradient, outward_at_origin) = at.state;
            let seed = |node: Node<M>| Seed {
                node: Node {
                    map: to_viewport * node.map,
                    width: node.width * viewport.scale,
                    ..node
                },
                pose: at.pose(),
                outward: outward_at_origin + gradient * node.map.origin().lifted(),
                gradient,
            };
            steps += 1;
            let is_large = ball.radius > 2.0 * area.size().length();
            let is_full = seeds.len() + at.pending
                >= if is_large { MAX_LARGE_SEEDS } else { MAX_SEEDS }
                || steps > MAX_STEPS;
            // The GPU neither caps widths nor spreads a zoom's hues, so the host keeps the nodes that need either.
            let is_plain = at.width <= figure.max_width && at.hues.are_settled();
            if is_full || is_plain && needs_no_split(figure, ball, &area) {
                seeds.push(seed(Node { width: figure.drawn_width(at.width), ..at.node }));
                return Next::Skip;
            }

            let kind = at.branch();
            if at.width > 0.0 {
                draw(at, kind, batch);
                batch.given_branches += u32::from(kind.is_drawn());
            }
            if job.rules.kinds[at.kind].children.is_empty() && !kind.is_leaf() {
                let tip =
                    Node { map: M::constant(at.map.place(kind.end())), width: 0.0, ..at.node };
                if !figure.is_culled(&tip, figure.ball(&tip), Cull { tests_hulls: false, ..cull }) {
                    seeds.push(seed(tip));
                }
            }
            let measure = &job.measures[at.kind];
            let shown = (2.0 - measure.extent * at.scale() / lit_size).clamp(0.0, 1.0);
            let bulge =
                shown * job::bulge(job.rules, job.measures, at.kind) / at.scale().max(1e-30);
            let heart = at.map.place(measure.disc.center * f64::from(HEART)).lifted();
            Next::Enter((gradient + bulge, outward_at_origin - bulge * heart))
        });
    seeds
}

/// Whether a subtree with this bounding `ball` is small or wholly within `area`, and shallow in perspective.
fn needs_no_split<M: Viewed>(
    figure: &Figure<M>,
    Disc { center, radius }: Disc<DVec3>,
    area: &Bounds,
) -> bool {
    let (frustum, lens) = (&figure.frustum, &figure.frustum.lens);
    let apparent_radius = lens.apparent_radius(center, radius);
    let depths = [center.z - radius, center.z + radius];
    let is_inside = area.contains(&Bounds::around([lens.project(center)]).grown(apparent_radius))
        && depths.iter().all(|&z| frustum.holds_depth(z));
    let [far, near] = depths.map(|z| lens.magnification(z));
    (is_inside || apparent_radius <= MAX_RADIUS_AT_EDGE * area.size().length())
        && near <= MAX_FORESHORTENING * far
}

/// An estimate, on the high side, of the share of the tips of `seeds` that lies in `viewport`. Integer
/// sums are scaled by it, to use their range without overflowing.
pub fn share_in_view<M: Geometry>(job: &Job<M>, seeds: &[Node<M>], viewport: &Viewport) -> f64 {
    /// The factor of safety. A sum overflows only if one pixel gets twice the whole estimate.
    const HEADROOM: f64 = 256.0;
    let diagonal_squared = viewport.size.as_dvec2().length_squared().max(1e6);
    let part = |seed: &Node<M>| {
        let spread = job.measures[seed.kind].spread * seed.scale();
        // A seed much larger than the view arises only in heavy overlap, and spreads its tips over its area.
        seed.share * (HEADROOM * diagonal_squared / (spread * spread)).min(1.0)
    };
    seeds.iter().map(part).sum()
}
