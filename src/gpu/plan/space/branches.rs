//! The branches in space that the host draws itself: those above the seeds, and a window tree's frame.

use glam::{DAffine3, DVec3};

use crate::gpu::batch::Batch;
use crate::gpu::pen::Pen;
use crate::gpu::plan::job::Job;
use crate::gpu::plan::segments::{CLIP_MARGIN, clipped, span_within};
use crate::gpu::records::space::Tube;
use crate::gpu::records::{BUD, BUD_COLOUR, FLAT, FLATNESS, HUE_SHIFT, THIN};
use crate::gpu::viewport::Viewport;
use crate::tree::{Affine, Bounds, Kind, Node};
use crate::view::{Figure, Volume};

/// Adds branches of `figure` to the given segments of `batch`, as tubes in light and as strokes in an X-ray.
pub struct HostBranches<'a> {
    figure: &'a Figure<DAffine3>,
    viewport: &'a Viewport,
    /// The viewport within the picture, with a margin.
    area: Bounds,
    batch: &'a mut Batch,
    /// The hue of the branch that is being added.
    hue: f32,
}

impl<'a> HostBranches<'a> {
    pub fn new(
        figure: &'a Figure<DAffine3>,
        job: &Job<DAffine3>,
        viewport: &'a Viewport,
        batch: &'a mut Batch,
    ) -> Self {
        Self { figure, viewport, area: viewport.area().grown(job.margin()), batch, hue: 0.5 }
    }

    pub fn add_frame(&mut self, volume: &Volume) {
        let (sides, width) = volume.frame_segments();
        sides.into_iter().for_each(|ends| self.add(ends, [width; 2], 0));
    }

    /// Halves a branch until each part is straight enough, and keeps the parts that can show.
    pub fn add_branch(
        &mut self,
        kind: &Kind<DAffine3>,
        node: &Node<DAffine3>,
        job: &Job<DAffine3>,
    ) {
        let figure = self.figure;
        let colour = job.colour(node.kind);
        self.hue = node.hues.middle();
        if kind.is_leaf() {
            return self.add_leaf(
                [DVec3::ZERO, DVec3::X, DVec3::Y].map(|corner| node.map.place(corner)),
                colour,
            );
        }
        if !kind.is_drawn() {
            return;
        }
        kind.flatten(node, |piece| {
            let is_straight = piece.stray <= FLATNESS.into();
            if is_straight {
                self.add(piece.ends, piece.widths.map(|width| figure.drawn_width(width)), colour);
            }
            !is_straight && figure.shows(&piece, &self.area)
        });
        if job.has_buds() && kind.children.is_empty() {
            let width = figure.drawn_width(node.width * kind.taper) * f64::from(BUD);
            self.add([node.map.place(kind.end()); 2], [width; 2], BUD_COLOUR);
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

    /// Adds a straight piece, if any of it shows, clipped to [`CLIP_MARGIN`] around the frustum.
    fn add(&mut self, ends: [DVec3; 2], widths: [f64; 2], colour: u32) {
        let lens = &self.figure.frustum.lens;
        let margin = widths[0].max(widths[1]);
        let [back, front] = self.figure.frustum.depths;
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
        let Some(span) = within(shown).and(within(shown.grown(CLIP_MARGIN))) else { return };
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
                self.batch.given_segments.extend(clipped(
                    ends,
                    widths,
                    (colour, self.hue),
                    self.viewport,
                ));
            }
        }
    }
}
