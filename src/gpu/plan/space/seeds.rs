//! Seeds in space: the host walks the top of the tree in f64, and keeps what reaches the volume and
//! the viewport.

use glam::{DAffine3, DVec3};

use crate::gpu::batch::Batch;
use crate::gpu::pen::Pen;
use crate::gpu::plan::job::{self, Job};
use crate::gpu::plan::seeds::{self, MAX_SEEDS, MAX_STEPS, SLACK, SMALL, span_within};
use crate::gpu::records::HUE_SHIFT;
use crate::gpu::records::space::Tube;
use crate::gpu::records::{BUD, BUD_COLOUR, FLAT, FLATNESS, HEART, THIN};
use crate::gpu::viewport::Viewport;
use crate::tree::generator::SpacePose;
use crate::tree::{Affine, Bounds, Disc, Kind, Next, Node, Walk};
use crate::view::Volume;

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
    pub fn apparent(&self, volume: &Volume) -> Node<DAffine3> {
        let Disc { center, radius } = volume.ball_of(&self.node);
        let factor = volume.lens.magnification(center.z + radius);
        Node { map: self.node.map.scaled(factor), width: self.node.width * factor, ..self.node }
    }
}

/// Adds the frame of a window tree to `batch`.
pub fn add_frame(volume: &Volume, job: &Job<DAffine3>, viewport: &Viewport, batch: &mut Batch) {
    let mut wood = Wood { volume, viewport, area: viewport.area().grown(2.0), batch, hue: 0.5 };
    let (sides, width) = volume.frame_segments();
    sides.into_iter().filter(|_| job.has_wood).for_each(|ends| wood.add(ends, [width; 2], 0));
}

/// The subtrees in `volume` that reach `viewport`. The branches above them are added to `batch`.
pub fn seeds(
    volume: &Volume,
    job: &Job<DAffine3>,
    viewport: &Viewport,
    batch: &mut Batch,
) -> Vec<Seed> {
    let area = viewport.area();
    let shift = DAffine3::from_translation(-viewport.origin.extend(0.0));
    let trunk = Node { width: volume.trunk().width * f64::from(job.has_wood), ..volume.trunk() };
    batch.integration.add_reactive_kinds(job.rules, shift * trunk.map);
    let mut wood = Wood { volume, viewport, area: area.grown(job.margin()), batch, hue: 0.5 };

    let diagonal = area.size().length();
    let [back, front] = volume.depths();
    let diameter = 2.0 * volume.ball_in_picture().radius;
    let start = |node: Node<DAffine3>| {
        (Node { width: node.width * f64::from(job.has_wood), ..node }, (0.0, DVec3::ZERO))
    };
    let starts = volume.starts().into_iter().map(start);
    let mut seeds = Vec::new();
    let mut steps = 0;
    // With each node go the gradient and the offset of its tips' outward vectors. A branch on which a
    // field fails is left out, with all that would grow from it.
    let _ = Walk::new(job.rules).breadth_first().run(starts, |at| {
        let ball @ Disc { center, radius } = volume.ball_of(at);
        let (gradient, inward) = at.state;
        if !volume.reaches(ball, &wood.area) {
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
        let seen = Bounds::around([volume.lens.project(center)])
            .grown(volume.lens.apparent_radius(center, radius));
        let is_inside =
            area.contains(&seen) && back <= center.z - radius && center.z + radius <= front;
        let [far, near] = [-radius, radius].map(|z| volume.lens.magnification(center.z + z));
        let is_placed = (0.5 * seen.size().x <= SMALL * diagonal || is_inside)
            && near <= MAX_FORESHORTENING * far;
        let width = volume.drawn_width(at.width);
        let most = MAX_SEEDS[usize::from(radius > 0.5 * diagonal)];
        if is_placed && at.width <= width && at.hues.are_settled()
            || steps > MAX_STEPS
            || at.pending + steps / 2 >= most + MAX_SEEDS[0]
        {
            plant(Node { width, ..at.node });
            return Next::Skip;
        }
        let kind = at.branch();
        if at.width > 0.0 {
            wood.add_branch(kind, at, job);
        }
        if job.rules.kinds[at.kind].children.is_empty() && !kind.is_leaf() {
            plant(Node { map: Affine::constant(at.map.place(kind.end())), width: 0.0, ..at.node });
        }
        // A subtree much larger than the volume has no shape that could be seen.
        let measure = &job.measures[at.kind];
        let shown = (2.0 - measure.extent * at.scale() / diameter).clamp(0.0, 1.0);
        let bulge = shown * job::bulge(job.rules, job.measures, at.kind) / at.scale().max(1e-30);
        Next::Enter((
            gradient + bulge,
            inward + bulge * at.map.place(measure.disc.center * f64::from(HEART)),
        ))
    });
    seeds
}

/// Takes the branches that the host draws itself.
struct Wood<'a> {
    volume: &'a Volume,
    viewport: &'a Viewport,
    /// The viewport within the picture.
    area: Bounds,
    batch: &'a mut Batch,
    /// That of the branch in hand.
    hue: f32,
}

impl Wood<'_> {
    /// Halves a branch until each part is straight enough, and keeps the parts that can show.
    fn add_branch(&mut self, kind: &Kind<DAffine3>, node: &Node<DAffine3>, job: &Job<DAffine3>) {
        let volume = self.volume;
        let colour = job.colour(node.kind);
        self.hue = node.hues.middle();
        if kind.is_leaf() {
            return self.add_leaf(
                [DVec3::ZERO, DVec3::X, DVec3::Y].map(|corner| node.map.place(corner)),
                colour,
            );
        }

        if kind.is_drawn() {
            self.batch.given_branches += 1;
            kind.flatten(node, |piece| {
                let is_straight = piece.stray <= FLATNESS.into();
                if is_straight {
                    self.add(
                        piece.ends,
                        piece.widths.map(|width| volume.drawn_width(width)),
                        colour,
                    );
                }
                !is_straight && volume.reaches(volume.ball_around(&piece), &self.area)
            });
        }
        if job.has_buds() && kind.is_drawn() && kind.children.is_empty() {
            self.add(
                [node.map.place(kind.end()); 2],
                [volume.drawn_width(node.width * kind.taper) * f64::from(BUD); 2],
                BUD_COLOUR,
            );
        }
    }

    fn add_leaf(&mut self, corners: [DVec3; 3], colour: u32) {
        let [start, end, corner] = corners.map(|corner| corner - self.viewport.origin.extend(0.0));
        match self.batch.pen {
            Pen::Lit(_) => {
                let tube = Tube::new([start, end], [2.0 * f64::from(THIN); 2], colour | FLAT);
                self.batch.given_segments.extend([Tube { corner: corner.as_vec3(), ..tube }]);
            }
            _ => self.add([corners[1], corners[2]], [THIN.into(); 2], colour),
        }
    }

    /// Adds the part of a straight piece that is near enough to the viewport for f32.
    fn add(&mut self, ends: [DVec3; 2], widths: [f64; 2], colour: u32) {
        let lens = &self.volume.lens;
        let margin = widths[0].max(widths[1]);
        let [back, front] = self.volume.depths();
        let deepest = back.max(ends[0].z.min(ends[1].z)).min(front);
        let nearest = front.min(ends[0].z.max(ends[1].z));
        let shown = lens
            .section(&self.area, deepest)
            .union(&lens.section(&self.area, nearest))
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
        match self.batch.pen {
            Pen::Lit(_) => {
                let ends = ends.map(|end| end - self.viewport.origin.extend(0.0));
                self.batch.given_segments.extend([Tube::new(
                    ends,
                    widths,
                    colour | ((255.0 * self.hue) as u32) << HUE_SHIFT,
                )]);
            }
            _ => {
                let widths = [0, 1].map(|end| widths[end] * lens.magnification(ends[end].z));
                let ends = ends.map(|end| self.viewport.place(lens.project(end)));
                self.batch.given_segments.extend(seeds::clipped(
                    ends,
                    widths,
                    (colour, self.hue),
                    self.viewport,
                ));
            }
        }
    }
}
