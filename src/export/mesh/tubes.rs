//! A tree's parts as coloured surfaces, for glTF.
//!
//! A limb is a closed tube with round ends, so limbs that share an end meet in a ball, with no gap
//! at any angle. A ball is a tube of no length. Thin ones have fewer sides.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DQuat, DVec3};

use super::limit::check_triangles;
use super::parts::{Bead, Limb, Parts, REMEDY, Start};
use crate::Result;
use crate::export::progress::Progress;
use crate::formats::glb::{Mesh, Vertex};
use crate::scene::Style;
use crate::scene::palette::{Rgb, mix};

/// The fewest sides of a limb and of a ball, and the most of either.
const LIMB_SIDES: u32 = 5;
const BALL_SIDES: u32 = 6;
const MAX_SIDES: u32 = 32;
/// The radius at which a limb's colour has fully blended from the twigs' to the trunk's, as a
/// fraction of the tree's size.
const STOUT: f64 = 6e-4;

/// Parts whose mesh is within the limit on triangles.
pub struct Tubes<'a> {
    parts: Parts,
    style: &'a Style,
    /// The origin of the vertices' coordinates. Without it f32 could not resolve a small tree that
    /// is far from the world's origin.
    pub origin: DVec3,
    pub triangles: f64,
}

/// A circle of vertices about a centre line. With no radius it is one vertex.
#[derive(Clone, Copy)]
struct Ring {
    bead: Bead,
    heading: DVec3,
    /// The angle by which its normals lean towards the heading.
    lean: f64,
    /// Whether a band of triangles joins it to the ring before.
    is_joined: bool,
    colour: Rgb,
}

impl<'a> Tubes<'a> {
    pub fn new(parts: Parts, style: &'a Style) -> Result<Self> {
        let is_far = parts.middle.length() > 10.0 * parts.size;
        let tubes = Self {
            origin: if is_far { parts.middle } else { DVec3::ZERO },
            parts,
            style,
            triangles: 0.0,
        };
        // Each ring but the two poles adds a band of triangles.
        let count = |sides: u32, rings: usize| 2.0 * f64::from(sides) * (rings - 2) as f64;
        let limb = |limb: &Limb| {
            let sides = tubes.limb_sides(limb);
            if limb.is_disc {
                return count(sides, limb.beads.len() + 2);
            }
            let first = if limb.start == Start::Free { cap_rings(sides) } else { 1 };
            count(sides, limb.beads.len() + (first + cap_rings(sides)) as usize)
        };
        let balls = tubes.parts.balls.iter().map(|ball| tubes.sides(ball.bead.radius, BALL_SIDES));
        let triangles = tubes.parts.limbs.iter().map(limb).sum::<f64>()
            + balls.map(|sides| count(sides, sides as usize / 2 + 1)).sum::<f64>()
            + tubes.parts.leaves.len() as f64;
        check_triangles(triangles, REMEDY).map(|()| Self { triangles, ..tubes })
    }

    /// The branches, the tips and the leaves.
    pub fn meshes(&self, progress: &Progress) -> Result<[Mesh; 3]> {
        let Parts { limbs, balls, leaves, shows_tips, .. } = &self.parts;
        let [mut wood, mut tips, mut foliage] =
            ["branches", "tips", "leaves"].map(|name| Mesh { name, ..Mesh::default() });
        progress.start((limbs.len() + balls.len()) as u64);
        for limb in limbs {
            let sides = self.limb_sides(limb);
            self.add_rings(&mut wood, &self.limb_rings(limb, sides), sides);
            progress.advance(1)?;
        }
        for ball in balls {
            let (mesh, colour) = match ball.colour {
                None if *shows_tips => (&mut tips, self.tip_colour(ball.bead.at, ball.hue)),
                number if *shows_tips => (&mut tips, self.wood_colour(number, 0.0, ball.hue)),
                number => (&mut wood, self.wood_colour(number, 0.0, ball.hue)),
            };
            let equator =
                Ring { bead: ball.bead, heading: DVec3::Y, lean: 0.0, is_joined: true, colour };
            let sides = self.sides(ball.bead.radius, BALL_SIDES);
            let ring = |i| equator.on_ball(PI * f64::from(i) / f64::from(sides / 2) - FRAC_PI_2);
            self.add_rings(mesh, &Vec::from_iter((0..=sides / 2).map(ring)), sides);
            progress.advance(1)?;
        }
        foliage.is_two_sided = true;
        for leaf in leaves {
            let [a, b, c] = leaf.corners;
            let Some(normal) = (b - a).cross(c - a).try_normalize() else { continue };
            let colour = self.wood_colour(leaf.colour, self.parts.size, 0.5);
            let first = foliage.vertices.len() as u32;
            foliage.vertices.extend(leaf.corners.map(|at| self.vertex(at, normal, linear(colour))));
            foliage.triangles.push([first, first + 1, first + 2]);
        }
        Ok([wood, tips, foliage])
    }

    /// The number of sides that keeps a polygon within the tolerance of its circle.
    fn sides(&self, radius: f64, fewest: u32) -> u32 {
        ((PI * (0.5 * radius / self.parts.tolerance).sqrt()) as u32).clamp(fewest, MAX_SIDES)
    }

    fn limb_sides(&self, limb: &Limb) -> u32 {
        self.sides(limb.beads.iter().map(|bead| bead.radius).fold(0.0, f64::max), LIMB_SIDES)
    }

    /// Tips grow lighter towards the outside, so that a crown has depth under any light.
    fn tip_colour(&self, at: DVec3, hue: f32) -> Rgb {
        let outwards = (2.0 * at.distance(self.parts.middle) / self.parts.size).min(1.0) as f32;
        let [buried, open, ..] = self.style.solid(true);
        if self.style.has_hues() {
            mix([0; 3], self.style.of_hue(hue), 0.7 + 0.3 * outwards)
        } else {
            mix(buried, open, outwards)
        }
    }

    /// The colour with this `number`, or else that of wood of this `radius`, as in a lit picture.
    fn wood_colour(&self, number: Option<u8>, radius: f64, hue: f32) -> Rgb {
        let [.., twig, trunk] = self.style.solid(self.parts.shows_tips);
        let twig = if self.style.has_hues() && self.style.wood.is_none() {
            self.style.of_hue(hue)
        } else {
            twig
        };
        let thickness = (radius / (STOUT * self.parts.size)).min(1.0) as f32;
        number.map_or(mix(twig, trunk, thickness), |number| self.style.numbered(number))
    }

    fn limb_rings(&self, limb: &Limb, sides: u32) -> Vec<Ring> {
        let beads = &limb.beads;
        let last = limb.beads.len() - 1;
        let ring = |index: usize| {
            let [before, bead, after] =
                [index.saturating_sub(1), index, last.min(index + 1)].map(|i| beads[i]);
            let chords = [bead.at - before.at, after.at - bead.at];
            let heading = chords.map(DVec3::normalize_or_zero).iter().sum::<DVec3>();
            // A cone touches the balls at its ends a little off their equators.
            let slope = (before.radius - after.radius) / (chords[0].length() + chords[1].length());
            let lean = if slope.is_nan() { 0.0 } else { slope.clamp(-0.9, 0.9).asin() };
            let colour = self.wood_colour(limb.colour, bead.radius, limb.hue);
            Ring { bead, heading: heading.normalize_or(DVec3::Y), lean, is_joined: true, colour }
        };
        let (first, end) = (ring(0), ring(last));
        let cap = |ring: Ring, pole: f64, count: u32| {
            let lean = move |i| ring.lean + (pole - ring.lean) * f64::from(i) / f64::from(count);
            (1..=count).map(move |i| ring.on_ball(lean(i)))
        };
        // The centre and the rim of a flat end.
        let flat = |ring: Ring, lean: f64| {
            [0.0, ring.bead.radius].map(|radius| Ring {
                bead: Bead { radius, ..ring.bead },
                lean,
                ..ring
            })
        };
        let flat_start =
            || [&flat(first, -FRAC_PI_2)[..], &[Ring { is_joined: false, ..first }]].concat();
        if limb.is_disc {
            let [center, rim] = flat(end, FRAC_PI_2);
            return [flat_start(), vec![end, Ring { is_joined: false, ..rim }, center]].concat();
        }
        let mut rings: Vec<Ring> = match limb.start {
            Start::Root => flat_start(),
            Start::Joined => cap(first, -FRAC_PI_2, 1).collect(),
            Start::Free => cap(first, -FRAC_PI_2, cap_rings(sides)).rev().collect(),
        };
        let sleeve = (usize::from(limb.start == Start::Root)..=last).map(ring);
        rings.extend(sleeve.map(|ring| ring.on_ball(ring.lean)));
        rings.extend(cap(end, FRAC_PI_2, cap_rings(sides)));
        rings
    }

    /// Adds the surface through `rings`, of which the first and the last are poles.
    fn add_rings(&self, mesh: &mut Mesh, rings: &[Ring], sides: u32) {
        let mut heading = rings[0].heading;
        let mut across = heading.any_orthonormal_vector();
        // The first vertex of the ring before, and how many it has.
        let mut before = (0, 0);
        for (index, ring) in rings.iter().enumerate() {
            // Parallel transport of the seam keeps the tube from twisting.
            across = DQuat::from_rotation_arc(heading, ring.heading) * across;
            heading = ring.heading;
            let is_pole = index == 0 || index + 1 == rings.len();
            let own = (mesh.vertices.len() as u32, if is_pole { 1 } else { sides });
            let colour = linear(ring.colour);
            let (along, outwards) = ring.lean.sin_cos();
            mesh.vertices.extend((0..own.1).map(|side| {
                let (sin, cos) = (TAU * f64::from(side) / f64::from(sides)).sin_cos();
                let radial = across * cos + heading.cross(across) * sin;
                let normal = (radial * outwards + heading * along).normalize();
                self.vertex(ring.bead.at + radial * ring.bead.radius, normal, colour)
            }));
            for side in (0..sides).filter(|_| index > 0 && ring.is_joined) {
                let [[a, b], [d, c]] =
                    [before, own].map(|(first, count)| [side, side + 1].map(|i| first + i % count));
                if a != b {
                    mesh.triangles.push([a, b, c]);
                }
                if c != d {
                    mesh.triangles.push([a, c, d]);
                }
            }
            before = own;
        }
    }

    fn vertex(&self, at: DVec3, normal: DVec3, colour: [u16; 4]) -> Vertex {
        Vertex { position: (at - self.origin).as_vec3(), normal: normal.as_vec3(), colour }
    }
}

impl Ring {
    /// The circle of latitude `lean` on the ball of which this ring is the equator.
    fn on_ball(self, lean: f64) -> Self {
        let Bead { at, radius } = self.bead;
        let (sin, cos) = lean.sin_cos();
        let bead = Bead { at: at + self.heading * (radius * sin), radius: radius * cos };
        Self { bead, lean, ..self }
    }
}

/// The number of rings in a tube's round cap, including the pole.
fn cap_rings(sides: u32) -> u32 {
    (sides + 2) / 4
}

fn linear(colour: Rgb) -> [u16; 4] {
    let [r, g, b] = colour.map(|channel| f32::from(channel) / 255.0);
    let linear = csscolorparser::Color::new(r, g, b, 1.0).to_linear_rgba();
    linear.map(|channel| (channel * f32::from(u16::MAX)).round() as u16)
}
