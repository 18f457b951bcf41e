//! The turtle's position and frame, relative to the start of a rule: the [`Pose`] trait, and its
//! implementation in f64.

use std::marker::PhantomData;

use glam::{DAffine3, DMat3, DVec2, DVec3};

use crate::families::lsystem::command::{Angle, Axis, Heading, Number, Steer, Turn};
use crate::families::lsystem::rewriting::chance;
use crate::families::lsystem::system::{LSystem, Stop};
use crate::tree::affine::{Affine, Vector, pitch_down, roll_left, turn_left};
use crate::tree::generator::Geometry;

/// No move, scale or count of steps may pass 2 to this power, about 10⁹⁰.
pub const MAX_MAGNITUDE: i32 = 300;

pub fn outgrown() -> Stop {
    Stop::Limit("the L-system outgrows 1e90 steps".into())
}

/// The state on entry to a rule that changes its effect by more than a similarity. Only Fractint's
/// notation has any.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Entry {
    pub reversed: bool,
    /// The second heading minus the main one.
    pub offset: Angle,
}

pub trait Pose: Clone {
    type Map: Geometry;
    /// What all the poses of one turtle share.
    type Kit;
    /// The heading at the start of a rule, in degrees anticlockwise from +x.
    const HEADING: f64;

    /// A kit that is good for up to `order` rewrites.
    fn kit(system: &LSystem, order: u32) -> Self::Kit;
    /// What the kit has cost so far, in commands.
    fn work(kit: &Self::Kit) -> usize;
    /// At the origin, with a step of 1.
    fn start(kit: &Self::Kit, entry: Entry) -> Self;
    /// How a rule would be entered from here.
    fn entry(&self) -> Entry;
    fn position(&self) -> <Self::Map as Affine>::Vector;
    fn turn(&mut self, turn: &Turn, degrees: Option<f64>) -> Result<(), Stop>;
    fn scale(&mut self, kit: &Self::Kit, factor: Number) -> Result<(), Stop>;
    /// Moves forward by `length` steps, and returns the frame of the branch along that move.
    fn step(&mut self, kit: &mut Self::Kit, along: Heading, length: f64)
    -> Result<Self::Map, Stop>;
    /// Repeats the motion of a rule whose turtle finished at `end`. Returns the map from the rule's
    /// frame to this pose's.
    fn follow(
        &mut self,
        kit: &mut Self::Kit,
        along: Heading,
        end: &Self,
    ) -> Result<Self::Map, Stop>;
    /// Swaps left and right, which only Fractint's notation asks for.
    fn reverse(&mut self) {}
    /// Rolls until its left vector is horizontal. Only written strings need this and the methods
    /// below.
    fn level(&mut self, _kit: &Self::Kit) {}
    /// Turns towards the tropism, after a step that counts as `weight` of a whole one.
    fn bend(&mut self, _kit: &Self::Kit, _weight: f64) {}
    /// Obeys a steering module, given its arguments and its random variant.
    fn steer(
        &mut self,
        _kit: &Self::Kit,
        _steer: Steer,
        _module: (&[f64], u32),
    ) -> Result<(), Stop> {
        Ok(())
    }
    /// The turtle's frame, scaled to its step.
    fn frame(&self) -> DAffine3 {
        DAffine3::IDENTITY
    }
}

/// The book's turtle in space. With planar maps it may turn over, but stops if it leaves the plane.
#[derive(Clone)]
pub struct Free<M> {
    position: DVec3,
    /// Its columns are the turtle's right, its heading and its up.
    frame: DMat3,
    step: f64,
    tropism: DVec3,
    /// Whether each step turns by the tropism's length in radians, whatever its angle to the
    /// heading.
    is_steady: bool,
    maps: PhantomData<M>,
}

/// The world's directions, in the frame where the turtle starts.
pub struct World {
    axes: DMat3,
    tropism: DVec3,
}

impl<M: Geometry> Free<M> {
    fn map(&self, scale: f64) -> M {
        // A step backwards is a half turn, so that no map is a mirror image.
        let scales = DMat3::from_diagonal(DVec3::new(scale, scale, scale.abs()));
        M::lowered(DAffine3::new(self.frame * scales, self.position))
    }

    fn check(&self) -> Result<(), Stop> {
        let size = self.position.abs().element_sum() + self.step.abs();
        if size < 2f64.powi(MAX_MAGNITUDE) { Ok(()) } else { Err(outgrown()) }
    }
}

impl<M: Geometry> Pose for Free<M> {
    type Map = M;
    type Kit = World;
    const HEADING: f64 = 90.0;

    fn kit(system: &LSystem, _order: u32) -> World {
        let back = turn_left(Self::HEADING - system.heading);
        World { axes: back, tropism: back * system.tropism }
    }

    fn work(_world: &World) -> usize {
        0
    }

    fn start(world: &World, _entry: Entry) -> Self {
        Self {
            position: DVec3::ZERO,
            frame: DMat3::IDENTITY,
            step: 1.0,
            tropism: world.tropism,
            is_steady: false,
            maps: PhantomData,
        }
    }

    fn entry(&self) -> Entry {
        Entry::default()
    }

    fn position(&self) -> M::Vector {
        Vector::lowered(self.position)
    }

    fn turn(&mut self, turn: &Turn, degrees: Option<f64>) -> Result<(), Stop> {
        if !M::Vector::IN_SPACE && turn.leaves_plane(degrees) {
            return Err(Stop::LeavesPlane);
        }
        let DVec2 { x: cos, y: sin } = turn.cos_sin(degrees);
        let DMat3 { x_axis: right, y_axis: heading, z_axis: up } = &mut self.frame;
        // Rotate `a` towards `b`.
        let (a, b) = match turn.axis {
            Axis::Yaw(_) | Axis::Back => (right, heading),
            Axis::Pitch => (up, heading),
            Axis::Roll => (up, right),
        };
        (*a, *b) = (*a * cos + *b * sin, *b * cos - *a * sin);
        Ok(())
    }

    fn scale(&mut self, _world: &World, factor: Number) -> Result<(), Stop> {
        self.step *= factor.value();
        self.check()
    }

    fn step(&mut self, _world: &mut World, _along: Heading, length: f64) -> Result<M, Stop> {
        let map = self.map(self.step * length);
        self.position += self.frame.y_axis * (self.step * length);
        self.check().map(|()| map)
    }

    fn follow(&mut self, _world: &mut World, _along: Heading, end: &Self) -> Result<M, Stop> {
        let map = self.map(self.step);
        self.position += self.frame * end.position * self.step;
        self.step *= end.step;
        // Orthonormalise the frame, as each rewrite would multiply its rounding error.
        let heading = (self.frame * end.frame.y_axis).normalize();
        let up = (self.frame * end.frame.x_axis).cross(heading).normalize();
        self.frame = DMat3::from_cols(heading.cross(up), heading, up);
        self.check().map(|()| map)
    }

    fn level(&mut self, world: &World) {
        let heading = self.frame.y_axis;
        let right = heading.cross(world.axes.y_axis);
        if right.length() > 1e-9 {
            let right = right.normalize();
            self.frame = DMat3::from_cols(right, heading, right.cross(heading));
        }
    }

    fn bend(&mut self, _world: &World, weight: f64) {
        let torque = self.frame.y_axis.cross(self.tropism);
        let strength = torque.length();
        // A steady tropism would turn by its whole angle on a rounding error.
        if strength > 1e-12 * self.tropism.abs().max_element() {
            let angle = if self.is_steady { self.tropism.length() } else { strength };
            self.frame = DMat3::from_axis_angle(torque / strength, weight * angle) * self.frame;
        }
    }

    fn steer(
        &mut self,
        world: &World,
        steer: Steer,
        (arguments, variant): (&[f64], u32),
    ) -> Result<(), Stop> {
        let heading = self.frame.y_axis;
        match (steer, arguments) {
            (Steer::Place, &[x, y, z]) => self.position = DVec3::new(x, y, z),
            (Steer::Aim, &[x, y, z, ref up @ ..]) => {
                let aim = DVec3::new(x, y, z).normalize_or(heading);
                let up = up.try_into().map_or(self.frame.z_axis, DVec3::from_array);
                let right = aim.cross(up).normalize_or(self.frame.x_axis);
                self.frame = DMat3::from_cols(right, aim, right.cross(aim));
            }
            (Steer::Unit, &[step, ..]) => self.step = step,
            (Steer::Pull, &[angle]) => {
                (self.tropism, self.is_steady) = (-angle * world.axes.y_axis, true)
            }
            (Steer::Pull, &[x, y, z, angle, ..]) => {
                let direction = world.axes * DVec3::new(x, y, z).normalize_or_zero();
                (self.tropism, self.is_steady) = (angle * direction, true);
            }
            (Steer::Elasticity(direction), &[1.0, elasticity]) => {
                self.tropism = world.axes * direction * elasticity;
            }
            (Steer::Dip, _) => {
                let level = heading.cross(world.axes.y_axis).length();
                self.frame *= pitch_down((arguments.first().unwrap_or(&0.2) * level).to_degrees());
            }
            (Steer::Wobble, _) => {
                let most = arguments.first().copied().unwrap_or(180.0);
                let angle =
                    |lot| most * (2.0 * chance::fraction(chance::below(variant, lot)) - 1.0);
                self.frame *= turn_left(angle(0)) * pitch_down(angle(1)) * roll_left(angle(2));
            }
            (Steer::Flip, _) => self.frame *= roll_left(180.0),
            _ => {}
        }
        let heights = [self.position.z, self.tropism.z, self.frame.x_axis.z, self.frame.y_axis.z];
        if !M::Vector::IN_SPACE && heights != [0.0; 4] {
            return Err(Stop::LeavesPlane);
        }
        self.check()
    }

    fn frame(&self) -> DAffine3 {
        DAffine3::new(self.frame * self.step, self.position)
    }
}
