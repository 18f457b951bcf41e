//! An approximate minimum-weight perfect matching of points in the plane.
//!
//! It starts greedily, by pairing the closest two unmatched points. Then a few pairs at a time
//! exchange partners wherever that shortens the total (k-opt). Last, the drawing's connected
//! components are joined by the cheapest exchanges between them (Karp's patching), if that leaves
//! only one.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use kurbo::Point;

use super::sheet::JOIN;
use super::unused::Unused;
use crate::export::sets::Sets;

/// How many nearest neighbours are listed for each point. Most searches need look no further.
const NEIGHBOURS: usize = 6;

/// The most new partners that are tried for a point whose current partner is not a listed
/// neighbour.
const TRIES: usize = 1024;

/// The most pairs in one exchange. It trades time for a smaller sum.
const MAX_EXCHANGED: usize = 3;

/// Pairs off an even number of points. `figures` groups the points that strokes already connect.
pub fn pairs(points: &[Point], mut figures: Sets) -> Vec<[usize; 2]> {
    let mut all = Unused::new(points.iter().copied());
    let original = all.renumber();
    let points: Vec<Point> = original.iter().map(|&index| points[index]).collect();
    let neighbours = (0..points.len()).map(|a| all.nearest(points[a], Some(a))).collect();
    let mut matching = Matching { partners: vec![0; points.len()], points, all, neighbours };
    matching.pair_closest_first();
    matching.improve();
    matching.join_figures(&mut figures, &original);
    let pairs = matching.partners.into_iter().enumerate().filter(|(a, b)| a < b);
    pairs.map(|(a, b)| [original[a], original[b]]).collect()
}

struct Matching {
    points: Vec<Point>,
    /// Every point; none is ever removed.
    all: Unused,
    /// For each point, with the nearest first.
    neighbours: Vec<[Option<u32>; NEIGHBOURS]>,
    partners: Vec<usize>,
}

/// New pairs for the points of some old ones.
struct Exchange {
    /// How much shorter they are.
    saving: f64,
    /// The new pairs, flattened: entries 2i and 2i + 1 are partners.
    ring: Vec<usize>,
}

impl Matching {
    fn gap(&self, a: usize, b: usize) -> f64 {
        self.points[a].distance(self.points[b])
    }

    fn neighbours(&self, a: usize) -> impl Iterator<Item = usize> {
        self.neighbours[a].iter().flatten().map(|&index| index as usize)
    }

    fn pair(&mut self, [a, b]: [usize; 2]) {
        (self.partners[a], self.partners[b]) = (b, a);
    }

    /// Greedy matching by the nearest-neighbour chain algorithm. Mutual nearest neighbours always
    /// pair up, and a chain from each point to its nearest ends in two of them, so no sort is
    /// needed.
    fn pair_closest_first(&mut self) {
        let mut single = self.all.clone();
        let mut chain = Vec::new();
        for start in 0..self.points.len() {
            if single.contains(start) {
                chain.push(start);
            }
            while let Some(&a) = chain.last() {
                let listed = self.neighbours(a).find(|&b| single.contains(b));
                let Some(next) = listed.or_else(|| single.to(self.points[a], Some(a))) else {
                    return;
                };
                match chain[..] {
                    [.., b, _] if self.gap(a, b) <= self.gap(a, next) => {
                        self.pair([a, b]);
                        single.remove(a);
                        single.remove(b);
                        chain.truncate(chain.len() - 2);
                    }
                    _ => chain.push(next),
                }
            }
        }
    }

    /// Looks for an exchange at every point, and again at each that gets a new partner.
    fn improve(&mut self) {
        let mut waiting: VecDeque<usize> = (0..self.points.len()).collect();
        let mut is_waiting = vec![true; self.points.len()];
        while let Some(a) = waiting.pop_front() {
            is_waiting[a] = false;
            let mut best = Exchange { saving: JOIN, ring: Vec::new() };
            self.extend(&mut vec![self.partners[a], a], self.gap(a, self.partners[a]), &mut best);
            for &pair in best.ring.as_chunks::<2>().0 {
                self.pair(pair);
            }
            for point in best.ring {
                if !std::mem::replace(&mut is_waiting[point], true) {
                    waiting.push_back(point);
                }
            }
        }
    }

    /// Tries new partners for the last point of `path`, and keeps the `best` exchange that follows.
    ///
    /// The path alternates between old and new pairs, and `gain` is the old pairs' length minus the
    /// new pairs'. A step back to the start completes an exchange. Any improving exchange has a
    /// starting point from which the gain stays positive (Lin and Kernighan), so only such paths
    /// are followed.
    fn extend(&self, path: &mut Vec<usize>, gain: f64, best: &mut Exchange) {
        let (start, a) = (path[0], path[path.len() - 1]);
        let is_far = path.len() == 2 && self.neighbours(a).all(|c| c != start);
        let try_partner = |c: usize| {
            if path.contains(&c) {
                return;
            }
            let d = self.partners[c];
            let gain = gain - self.gap(a, c) + self.gap(c, d);
            path.extend([c, d]);
            let saving = gain - self.gap(d, start);
            if saving > best.saving {
                *best = Exchange { saving, ring: [&path[1..], &[start]].concat() };
            }
            if path.len() < 2 * MAX_EXCHANGED {
                self.extend(path, gain, best);
            }
            path.truncate(path.len() - 2);
        };
        if is_far {
            self.all.within(self.points[a], gain, TRIES).into_iter().for_each(try_partner);
        } else {
            self.neighbours(a).take_while(|&c| self.gap(a, c) < gain - JOIN).for_each(try_partner);
        }
    }

    /// Joins connected components by exchanging partners between neighbours in different ones.
    /// `members` has each point's index in `figures`.
    ///
    /// All this is undone if some components stay separate, as labels do. The pen would tour each
    /// component and return to where it entered, and it is shorter to cross from one small
    /// component to the next.
    fn join_figures(&mut self, figures: &mut Sets, members: &[usize]) {
        let member = |point: usize| members[point] as u32;
        for (a, &b) in self.partners.iter().enumerate() {
            figures.join(member(a), member(b));
        }
        let unjoined = self.partners.clone();
        let mut offers = BinaryHeap::new();
        for a in 0..self.points.len() {
            let own = figures.find(member(a));
            let apart = self.neighbours(a).filter(|&c| figures.find(member(c)) != own);
            offers.extend(apart.map(|c| Reverse((self.cost(a, c), a, c))));
        }
        while let Some(Reverse((offered, a, c))) = offers.pop() {
            if figures.find(member(a)) == figures.find(member(c)) {
                continue;
            }
            // Either may have had a new partner since the offer was made.
            let cost = self.cost(a, c);
            if cost > offered {
                offers.push(Reverse((cost, a, c)));
            } else {
                figures.join(member(a), member(c));
                self.pair([self.partners[a], self.partners[c]]);
                self.pair([a, c]);
            }
        }
        if (0..members.len() as u32).any(|member| figures.find(member) != 0) {
            self.partners = unjoined;
        }
    }

    /// How much the sum grows if `a` pairs with `c`, and their partners with each other. It is in
    /// whole steps of [`JOIN`], so that it can be sorted.
    fn cost(&self, a: usize, c: usize) -> i64 {
        let (b, d) = (self.partners[a], self.partners[c]);
        ((self.gap(a, c) + self.gap(b, d) - self.gap(a, b) - self.gap(c, d)) / JOIN) as i64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sum of the distances within the pairs, which must hold each point once.
    fn length(points: &[Point]) -> f64 {
        let mut figure = Sets::new(points.len());
        for point in 0..points.len() as u32 {
            figure.join(0, point);
        }
        let pairs = pairs(points, figure);
        let mut paired = pairs.concat();
        paired.sort_unstable();
        assert!(paired.into_iter().eq(0..points.len()));
        pairs.iter().map(|&[a, b]| points[a].distance(points[b])).sum()
    }

    #[test]
    fn points_on_a_line_pair_off_in_order() {
        // The closest two are the middle ones of each four, and pairing those is not best.
        let fours = (0..50).flat_map(|four| [0, 3, 5, 8].map(|x| 100 * four + x));
        let points: Vec<Point> = fours.map(|x| Point::new(x.into(), 0.0)).collect();
        assert_eq!(length(&points), 50.0 * 6.0);
        assert_eq!(length(&[]), 0.0);
    }

    #[test]
    fn two_figures_are_joined_across_the_gap_between_them() {
        // Two strokes of length 1, which lie 2 apart.
        let points = [(0.0, 0.0), (0.0, 1.0), (2.0, 0.0), (2.0, 1.0)].map(Point::from);
        let mut figures = Sets::new(4);
        figures.join(0, 1);
        figures.join(2, 3);
        let mut found = pairs(&points, figures);
        found.iter_mut().for_each(|pair| pair.sort_unstable());
        found.sort_unstable();
        assert_eq!(found, [[0, 2], [1, 3]]);
    }

    #[test]
    fn three_pairs_exchange_partners_where_no_two_would() {
        // A hexagon's sides span 50° and 70° of a circle in turn. From the longer three, an
        // exchange between two pairs needs a diameter, and only loses.
        let corner = |degrees: f64| kurbo::Vec2::from_angle(degrees.to_radians()).to_point();
        let points = [0.0, 50.0, 120.0, 170.0, 240.0, 290.0].map(corner).to_vec();
        let all = Unused::new(points.iter().copied());
        let neighbours = (0..6).map(|a| all.nearest(points[a], Some(a))).collect();
        let mut matching = Matching { points, all, neighbours, partners: vec![5, 2, 1, 4, 3, 0] };
        matching.improve();
        assert_eq!(matching.partners, [1, 0, 3, 2, 5, 4]);
    }
}
