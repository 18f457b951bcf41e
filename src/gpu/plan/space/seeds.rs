//! Seeds in space: the host walks the top of the tree in f64, and keeps what reaches the stage and
//! the viewport.

use glam::{DAffine3, DVec3};

use crate::gpu::batch::Batch;
use crate::gpu::plan::seeds::{self, MAX_SEEDS, MAX_STEPS, SLACK, SMALL, span_within};
use crate::gpu::plan::source::{self, Source};
use crate::gpu::records::space::Tube;
use crate::gpu::records::{BUD, BUD_PEN, FLAT, FLATNESS, HEART, THIN};
use crate::gpu::viewport::Viewport;
use crate::scene::space::Stage;
use crate::tree::smooth::SpacePose;
use crate::tree::{Affine, Bounds, Disc, Kind, Next, Node, Walk};

/// The most by which perspective may magnify a seed's front over its back. All its nodes are cut as
/// finely as the nearest needs.
const MAX_FORESHORTENING: f64 = 1.25;

/// A subtree for the GPU to grow, in the viewport's picture space.
pub struct Seed {
    pub node: Node<DAffine3>,
    pub pose: Option<SpacePose>,
    /// See [`crate::gpu::records::space::Node`].
    pub outward: DVec3,
    pub gradient: f64,
}

impl Seed {
    /// Its node, as large as perspective makes its nearest part.
    pub fn apparent(&self, stage: &Stage) -> Node<DAffine3> {
        let Disc { center, radius } = stage.ball_of(&self.node);
        let factor = stage.lens.magnification(center.z + radius);
        Node { map: self.node.map.scaled(factor), width: self.node.width * factor, ..self.node }
    }
}

/// The subtrees on `stage` that reach `viewport`. The branches above them are added to `batch`.
pub fn seeds(
    stage: &Stage,
    source: &Source<DAffine3>,
    viewport: &Viewport,
    batch: &mut Batch,
) -> Vec<Seed> {
    let area = Bounds { min: viewport.origin, max: viewport.origin + viewport.size.as_dvec2() };
    let shift = DAffine3::from_translation(-viewport.origin.extend(0.0));
    let trunk = Node { width: stage.trunk().width * f64::from(source.has_wood), ..stage.trunk() };
    batch.integration.add_reactive_kinds(source.rules, shift * trunk.map);
    let mut wood = Wood { stage, viewport, area: area.grown(2.0), batch };
    let (sides, width) = stage.frame_segments();
    sides.into_iter().filter(|_| source.has_wood).for_each(|ends| wood.add(ends, [width; 2], 0));

    let (diagonal, [back, front]) = (area.size().length(), stage.depths());
    let diameter = 2.0 * stage.ball_in_picture().radius;
    let (mut seeds, mut steps) = (Vec::new(), 0);
    // With each node go the gradient and the offset of its tips' outward vectors. A branch on which a
    // field fails is left out, with all that would grow from it.
    let _ = Walk::new(source.rules).breadth_first().run([(trunk, (0.0, DVec3::ZERO))], |at| {
        let (ball @ Disc { center, radius }, (gradient, inward)) = (stage.ball_of(at), at.state);
        if !stage.reaches(ball, &wood.area) {
            return Next::Skip;
        }
        let mut plant = |node: Node<DAffine3>| {
            let outward = gradient * node.map.translation - inward;
            seeds.push(Seed {
                node: Node { map: shift * node.map, ..node },
                pose: at.pose(),
                outward,
                gradient,
            });
        };
        steps += 1;
        let seen = Bounds::around([stage.lens.project(center)])
            .grown(stage.lens.apparent_radius(center, radius));
        let is_inside =
            area.contains(&seen) && back <= center.z - radius && center.z + radius <= front;
        let [far, near] = [-radius, radius].map(|z| stage.lens.magnification(center.z + z));
        let is_placed = (0.5 * seen.size().x <= SMALL * diagonal || is_inside)
            && near <= MAX_FORESHORTENING * far;
        let width = stage.drawn_width(at.width);
        let most = MAX_SEEDS[usize::from(radius > 0.5 * diagonal)];
        if is_placed && at.width <= width
            || steps > MAX_STEPS
            || at.pending + steps / 2 >= most + MAX_SEEDS[0]
        {
            plant(Node { width, ..at.node });
            return Next::Skip;
        }
        let kind = at.branch();
        if at.width > 0.0 {
            wood.add_branch(kind, at, source);
        }
        if source.rules.kinds[at.kind].children.is_empty() && !kind.is_leaf() {
            plant(Node { map: Affine::constant(at.map.place(kind.end())), width: 0.0, ..at.node });
        }
        // A subtree much larger than the stage has no shape that could be seen.
        let measure = &source.measures[at.kind];
        let shown = (2.0 - measure.extent * at.scale() / diameter).clamp(0.0, 1.0);
        let bulge =
            shown * source::bulge(source.rules, source.measures, at.kind) / at.scale().max(1e-30);
        Next::Enter((
            gradient + bulge,
            inward + bulge * at.map.place(measure.disc.center * f64::from(HEART)),
        ))
    });
    seeds
}

/// Takes the branches that the host draws itself.
struct Wood<'a> {
    stage: &'a Stage,
    viewport: &'a Viewport,
    /// The viewport within the picture.
    area: Bounds,
    batch: &'a mut Batch,
}

impl Wood<'_> {
    /// Halves a branch until each part is straight enough, and keeps the parts that can show.
    fn add_branch(
        &mut self,
        kind: &Kind<DAffine3>,
        node: &Node<DAffine3>,
        source: &Source<DAffine3>,
    ) {
        let (stage, pen) = (self.stage, source.colour(node.kind));
        if kind.is_leaf() {
            return self.add_leaf(
                [DVec3::ZERO, DVec3::X, DVec3::Y].map(|corner| node.map.place(corner)),
                pen,
            );
        }
        let width = |t: f64| stage.drawn_width(node.width * (1.0 + (kind.taper - 1.0) * t));
        let bend = kind.bend() * node.scale();
        let mut spans = Vec::from_iter(kind.is_drawn().then_some([0.0, 1.0]));
        self.batch.given_branches += spans.len() as u32;
        while let Some(span @ [from, to]) = spans.pop() {
            let ends @ [a, b] = span.map(|t| node.map.place(kind.at(t)));
            let stray = bend * (to - from) * (to - from) / 8.0;
            let ball = Disc {
                center: a.midpoint(b),
                radius: 0.5 * a.distance(b) + stray + width(from).max(width(to)),
            };
            if stray <= FLATNESS.into() || to - from < 1e-12 {
                self.add(ends, span.map(width), pen);
            } else if stage.reaches(ball, &self.area) {
                spans.extend([[from, from.midpoint(to)], [from.midpoint(to), to]]);
            }
        }
        if source.has_buds() && kind.is_drawn() && kind.children.is_empty() {
            self.add([node.map.place(kind.end()); 2], [width(1.0) * f64::from(BUD); 2], BUD_PEN);
        }
    }

    fn add_leaf(&mut self, corners: [DVec3; 3], pen: u32) {
        let [start, end, corner] = corners.map(|corner| corner - self.viewport.origin.extend(0.0));
        match self.batch.space.as_mut().filter(|space| space.is_lit) {
            Some(space) => {
                let tube = Tube::new([start, end], [2.0 * f64::from(THIN); 2], pen | FLAT);
                space.tubes.push(Tube { corner: corner.as_vec3(), ..tube });
            }
            None => self.add([corners[1], corners[2]], [THIN.into(); 2], pen),
        }
    }

    /// Adds the part of a straight piece that is near enough to the viewport for f32.
    fn add(&mut self, ends: [DVec3; 2], widths: [f64; 2], pen: u32) {
        let (lens, margin) = (&self.stage.lens, widths[0].max(widths[1]));
        let [back, front] = self.stage.depths();
        let deepest = back.max(ends[0].z.min(ends[1].z)).min(front);
        let behind = |z: f64| {
            [self.area.min, self.area.max]
                .map(|p| lens.eye() + (p - lens.eye()) / lens.magnification(z))
        };
        let shown = Bounds::around(
            [deepest, front.min(ends[0].z.max(ends[1].z))].into_iter().flat_map(behind),
        )
        .grown(margin);
        let within = |area: Bounds| {
            span_within(
                ends,
                [
                    area.min.extend(back - margin),
                    area.max.extend(front + margin.min(0.1 * front.abs())),
                ],
            )
        };
        let Some(span) = within(shown).and(within(shown.grown(SLACK))) else { return };
        let (ends, widths) = (
            span.map(|t| ends[0].lerp(ends[1], t)),
            span.map(|t| widths[0] + (widths[1] - widths[0]) * t),
        );
        match self.batch.space.as_mut().filter(|space| space.is_lit) {
            Some(space) => space.tubes.push(Tube::new(
                ends.map(|end| end - self.viewport.origin.extend(0.0)),
                widths,
                pen,
            )),
            None => {
                let widths = [0, 1].map(|end| widths[end] * lens.magnification(ends[end].z));
                let ends = ends.map(|end| self.viewport.place(lens.project(end)));
                self.batch.given_segments.extend(seeds::clipped(ends, widths, pen, self.viewport));
            }
        }
    }
}
