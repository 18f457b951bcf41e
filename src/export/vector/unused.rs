//! Points of the page, each of which can be used once.

use glam::DVec3;
use kurbo::Point;

use crate::export::nearest::Nearest;

const USED: u32 = 1;

/// Finds the points that are still unused near a place. Each is named by its index.
#[derive(Clone)]
pub struct Unused(Nearest);

fn lifted(point: Point) -> DVec3 {
    DVec3::new(point.x, point.y, 0.0)
}

impl Unused {
    pub fn new(points: impl IntoIterator<Item = Point>) -> Self {
        Self(Nearest::new(points.into_iter().map(lifted)))
    }

    /// See [`Nearest::renumber`].
    pub fn renumber(&mut self) -> Vec<usize> {
        self.0.renumber()
    }

    pub fn contains(&self, index: usize) -> bool {
        self.0.group(index) != USED
    }

    pub fn remove(&mut self, index: usize) {
        self.0.set_group(index, USED);
    }

    /// The `N` unused points nearest to `point`, other than `except`, with the nearest first.
    pub fn nearest<const N: usize>(&self, point: Point, except: Option<usize>) -> [Option<u32>; N] {
        let (mut found, mut squares) = ([None; N], [f64::INFINITY; N]);
        let mut reach = f64::INFINITY;
        self.0.search(lifted(point), USED, &mut reach, |index, square, reach| {
            if Some(index) != except {
                let mut rank = N - 1;
                while rank > 0 && squares[rank - 1] > square {
                    (found[rank], squares[rank]) = (found[rank - 1], squares[rank - 1]);
                    rank -= 1;
                }
                (found[rank], squares[rank]) = (Some(index as u32), square);
                *reach = squares[N - 1];
            }
        });
        found
    }

    /// The unused point nearest to `point`, other than `except`.
    pub fn to(&self, point: Point, except: Option<usize>) -> Option<usize> {
        let [nearest] = self.nearest(point, except);
        nearest.map(|index| index as usize)
    }

    /// Up to `most` unused points within `radius` of `point`, roughly nearest first.
    pub fn within(&self, point: Point, radius: f64, most: usize) -> Vec<usize> {
        let mut found = Vec::new();
        self.0.search(lifted(point), USED, &mut radius.powi(2), |index, _, reach| {
            found.push(index);
            if found.len() == most {
                *reach = 0.0;
            }
        });
        found
    }
}
