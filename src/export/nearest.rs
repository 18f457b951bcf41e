//! The nearest of a set of points: a k-d tree, stored in one array with each root in the middle.
//!
//! Each point is in a group, and a search skips one group, such as the points already used.

use std::ops::Range;

use glam::DVec3;

/// A subtree of up to this many points is not sorted, because it is faster to look at them all.
const SCANNED_SITES: usize = 16;

#[derive(Clone)]
pub struct Nearest {
    sites: Vec<Site>,
    /// The index in `sites` of each input point.
    places: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Site {
    point: DVec3,
    /// Its index in the input.
    index: u32,
    group: u32,
    /// Whether all of its subtree is in its group.
    is_uniform: bool,
    /// The axis on which it splits its subtree.
    axis: u8,
}

impl Site {
    /// Calls `visit` on this site if it is outside `group` and its squared distance is under
    /// `reach`.
    #[inline(always)]
    fn visit_if_near(
        &self,
        (center, group): (DVec3, u32),
        reach: &mut f64,
        visit: &mut impl FnMut(usize, f64, &mut f64),
    ) {
        let square = center.distance_squared(self.point);
        if square < *reach && self.group != group {
            visit(self.index as usize, square, reach);
        }
    }
}

/// The root of a subtree, and its two halves.
fn split_range(range: &Range<usize>) -> (usize, [Range<usize>; 2]) {
    let root = range.start.midpoint(range.end);
    (root, [range.start..root, root + 1..range.end])
}

fn arrange(sites: &mut [Site]) {
    if sites.len() > SCANNED_SITES {
        let widen =
            |[min, max]: [DVec3; 2], site: &Site| [min.min(site.point), max.max(site.point)];
        let [min, max] = sites.iter().fold([DVec3::MAX, DVec3::MIN], widen);
        let axis = (max - min).max_position();
        let order = |a: &Site, b: &Site| a.point[axis].total_cmp(&b.point[axis]);
        let (below, root, above) = sites.select_nth_unstable_by(sites.len() / 2, order);
        root.axis = axis as u8;
        arrange(below);
        arrange(above);
    }
}

impl Nearest {
    /// All the points start in group 0.
    pub fn new(points: impl IntoIterator<Item = DVec3>) -> Self {
        let site = |(point, index)| Site { point, index, group: 0, is_uniform: true, axis: 0 };
        let mut sites: Vec<Site> = points.into_iter().zip(0..).map(site).collect();
        arrange(&mut sites);
        let mut places = vec![0; sites.len()];
        sites.iter().enumerate().for_each(|(place, site)| places[site.index as usize] = place);
        Self { sites, places }
    }

    /// Renumbers the points in tree order, so that neighbours mostly have close indices, which
    /// improves cache locality. Returns each point's old index.
    pub fn renumber(&mut self) -> Vec<usize> {
        self.places = (0..self.sites.len()).collect();
        let sites = self.sites.iter_mut().zip(0..);
        sites.map(|(site, place)| std::mem::replace(&mut site.index, place) as usize).collect()
    }

    pub fn group(&self, index: usize) -> u32 {
        self.sites[self.places[index]].group
    }

    pub fn set_group(&mut self, index: usize, group: u32) {
        let place = self.places[index];
        if std::mem::replace(&mut self.sites[place].group, group) != group {
            self.mark_uniform(0..self.sites.len(), place);
        }
    }

    /// Updates `is_uniform` from `place` up to the root of `range`. Returns whether that root's
    /// ancestors need updating too.
    fn mark_uniform(&mut self, range: Range<usize>, place: usize) -> bool {
        let (root, halves) = split_range(&range);
        if root != place && !self.mark_uniform(halves[usize::from(place > root)].clone(), place) {
            return false;
        }
        let group = self.sites[root].group;
        let is_uniform = halves.iter().all(|half| self.is_all(half, group));
        let was_uniform = std::mem::replace(&mut self.sites[root].is_uniform, is_uniform);
        // A subtree that stays mixed leaves all above it mixed.
        was_uniform || is_uniform
    }

    fn is_all(&self, range: &Range<usize>, group: u32) -> bool {
        let root = || &self.sites[split_range(range).0];
        range.is_empty() || root().is_uniform && root().group == group
    }

    /// Calls `visit` with the index and squared distance of each point outside `group` that is
    /// within `reach` of `center`, roughly nearest first. `reach` is a squared distance, and
    /// `visit` may lower it.
    pub fn search(
        &self,
        center: DVec3,
        group: u32,
        reach: &mut f64,
        mut visit: impl FnMut(usize, f64, &mut f64),
    ) {
        search(&self.sites, DVec3::ZERO, (center, group), reach, &mut visit);
    }
}

/// [`Nearest::search`] in a subtree, all of which lies at least `gaps` from the centre along each axis.
fn search(
    sites: &[Site],
    mut gaps: DVec3,
    (center, group): (DVec3, u32),
    reach: &mut f64,
    visit: &mut impl FnMut(usize, f64, &mut f64),
) {
    let (below, rest) = sites.split_at(sites.len() / 2);
    let Some((root, above)) = rest.split_first() else { return };
    if root.is_uniform && root.group == group {
        return;
    }
    if sites.len() <= SCANNED_SITES {
        sites.iter().for_each(|site| site.visit_if_near((center, group), reach, visit));
        return;
    }
    let axis = usize::from(root.axis);
    let offset = center[axis] - root.point[axis];
    let (near, far) = if offset < 0.0 { (below, above) } else { (above, below) };
    search(near, gaps, (center, group), reach, visit);
    gaps[axis] = offset;
    if gaps.length_squared() < *reach {
        root.visit_if_near((center, group), reach, visit);
        search(far, gaps, (center, group), reach, visit);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_a_search_of_every_point_as_they_are_used_up() {
        let point = |n: u32| DVec3::new((n * n % 101).into(), (n * 37 % 53).into(), 0.0);
        let mut tree = Nearest::new((0..200).map(point));
        let mut left: Vec<u32> = (0..200).collect();
        for from in (300..500).map(point) {
            let mut found = usize::MAX;
            tree.search(from, 1, &mut 1e9, |index, square, reach| {
                (found, *reach) = (index, square)
            });
            let least = left.iter().map(|&n| point(n).distance(from)).fold(f64::MAX, f64::min);
            assert_eq!(point(found as u32).distance(from), least);
            left.retain(|&n| n as usize != found);
            tree.set_group(found, 1);
        }
        tree.search(DVec3::ZERO, 1, &mut 1e9, |index, _, _| panic!("{index} is left"));
    }
}
