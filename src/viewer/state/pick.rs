//! From a pixel to an address, and from an address to its way from the root.
//!
//! Both walk the drawing's own figure, which is in pixels, so they work at any zoom.

use glam::DVec2;

use super::preview::Snapshot;
use crate::scene::Layer;
use crate::tree::outline::nearest_on_segment;
use crate::tree::{Address, Bounds, Child, Geometry, Kind, Node, Table, Vector};
use crate::view::nearest::TIP_RADIUS;
use crate::view::{Cull, Figure, Viewed, with_figure};

/// A branch or tip that was found under the pointer.
#[derive(Clone, Debug, PartialEq)]
pub struct Pick {
    /// For a tip, the letters that tell it from its neighbours in this picture.
    pub address: Address,
    pub is_tip: bool,
}

/// The branches that lead to an address, in pixels.
#[derive(Debug, Default)]
pub struct Highlight {
    /// The runs of their centre lines that lie in the picture.
    pub lines: Vec<Vec<DVec2>>,
    /// Where the address ends, unless that is far out of the picture.
    pub end: Option<DVec2>,
}

impl Snapshot {
    /// The nearest branch or tip within `reach` pixels of `pixel`.
    pub fn pick(&self, pixel: DVec2, reach: f64) -> Option<Pick> {
        let has_wood = self.drawing.layers.has(Layer::Branches);
        // In space, what lies right under the pointer wins over what is nearer to the viewer beside it.
        let first_reach = if self.drawing.volume().is_some() { 1.0 } else { reach };
        let hit = with_figure!(self.drawing, figure => {
            figure.nearest(pixel, first_reach, has_wood).or_else(|| figure.nearest(pixel, reach, has_wood))?
        });
        Some(Pick {
            address: Address { prefix: hit.letters, cycle: Vec::new() },
            is_tip: hit.is_tip,
        })
    }

    /// The way to `target`, as far as the picture can show it.
    pub fn highlight(&self, target: &Address) -> Highlight {
        with_figure!(self.drawing, figure => Highlight::new(figure, target, self.drawing.picture()))
    }

    /// The world's coordinates of `address`, which lies at `pixel`, with the digits that the picture tells apart.
    pub fn coordinates(&self, address: &Address, pixel: DVec2) -> Vec<String> {
        match (self.drawing.volume(), self.model.point(address)) {
            (Some(volume), Ok(point)) => {
                let places = (volume.lens.scale.log10().ceil() + 1.0).max(0.0) as usize;
                point.to_array().map(|value| format!("{value:.places$}")).into()
            }
            _ => self.drawing.view.coordinates(pixel).into(),
        }
    }

    /// The depth at which the largest subtree in view ends, or becomes smaller than a pixel.
    pub fn depth_on_screen(&self) -> usize {
        with_figure!(self.drawing, figure => {
            let radius = |node| figure.ball(node).radius;
            match figure.starts.iter().max_by(|a, b| radius(&a.node).total_cmp(&radius(&b.node))) {
                Some(start) => start.address.len() + depth_below(&figure.rules, start.node),
                None => figure.crossings.iter().map(|crossing| crossing.address.len()).max().unwrap_or(0),
            }
        })
    }
}

/// The levels below `node`, along its largest children, until they end or are smaller than a pixel.
fn depth_below<M: Geometry>(rules: &Table<M>, node: Node<M>) -> usize {
    /// A ratio close to 1 could take more levels than are worth counting.
    const MAX_LEVELS: usize = 20_000;
    let radius = |node: &Node<M>| rules.discs()[node.kind].radius * node.scale();
    let largest_child = |(node, _): &(Node<M>, u8)| {
        let children = rules.kinds[node.kind].children.iter().map(|c| (node.child(c), c.letter));
        children
            .max_by(|a, b| radius(&a.0).total_cmp(&radius(&b.0)))
            .filter(|_| radius(node) >= 0.5)
    };
    let line =
        std::iter::successors(Some((node, Child::SAME_BRANCH)), largest_child).take(MAX_LEVELS);
    line.filter(|(_, letter)| *letter != Child::SAME_BRANCH).count()
}

impl Highlight {
    /// The branches of `figure` that lead to `target`, within `picture`.
    fn new<M: Viewed>(figure: &Figure<M>, target: &Address, picture: Bounds) -> Self {
        let leads_there =
            |address: &[u8]| target.letters().take(address.len()).eq(address.iter().copied());
        let mut steps: Vec<(Node<M>, Kind<M>)> = Vec::new();
        let mut end = None;
        // Nothing is culled, or the way would seem to end where it leaves the picture.
        figure.search(Cull::to(picture, f64::INFINITY), &|_| 0.0, |at, ball, address| {
            if !leads_there(address) {
                return false;
            }
            let kind = at.branch();
            if kind.is_drawn() {
                end = Some(figure.pixel(at.map.place(kind.end())));
                steps.push((at.node, kind.clone()));
            } else {
                end = Some(figure.pixel(Vector::lowered(ball.center)));
            }
            ball.radius >= 0.5 * TIP_RADIUS
        });

        let mut way = Self::default();
        for crossing in figure.crossings.iter().filter(|crossing| leads_there(&crossing.address)) {
            way.trace(&|f| crossing.ends[0].lerp(crossing.ends[1], f), [0.0, 1.0], picture);
            if end.is_none() && crossing.address == target.prefix {
                end = Some(crossing.ends[1]);
            }
        }
        for (index, (node, kind)) in steps.iter().enumerate() {
            let at = |fraction| figure.pixel(node.map.place(kind.at(fraction)));
            // A shifted child leaves its parent before the end.
            let next = steps.get(index + 1).map(|(next, _)| figure.pixel(next.map.origin()));
            let fork = next.map(|next| (next, nearest_on_segment(next, at(0.0), at(1.0))));
            let last = fork.filter(|&(next, f)| at(f).distance(next) < 0.1).map_or(1.0, |(_, f)| f);
            way.trace(&at, [0.0, last], picture);
        }
        Self { end: end.filter(|&end| picture.distance(end) < picture.max.y), ..way }
    }

    /// Adds the part of `curve` between two fractions that lies in `picture`, in short pieces.
    fn trace(&mut self, curve: &impl Fn(f64) -> DVec2, [from, to]: [f64; 2], picture: Bounds) {
        /// Pieces of this many pixels show no corner.
        const PIECE: f64 = 6.0;
        let half = from.midpoint(to);
        let [a, middle, b] = [from, half, to].map(curve);
        let length = a.distance(middle) + middle.distance(b);
        if !length.is_finite() || picture.distance(middle) > length + PIECE {
            return;
        }
        if length > PIECE && to - from > 1e-9 {
            self.trace(curve, [from, half], picture);
            return self.trace(curve, [half, to], picture);
        }
        match self.lines.last_mut() {
            Some(line) if line.last().is_some_and(|last| last.distance(a) < 0.1) => line.push(b),
            _ => self.lines.push(vec![a, b]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Scene;
    use crate::viewer::state::preview::Preview;

    fn snapshot(settings: &[(&str, &str)]) -> std::sync::Arc<Snapshot> {
        let (mut preview, mut scene) = (Preview::default(), Scene::default());
        settings.iter().for_each(|(name, text)| scene.set(name, text).unwrap());
        preview.update(&scene, [800, 600], false, 0.0);
        preview.catch_up();
        preview.snapshot().unwrap().clone()
    }

    #[test]
    fn a_branch_is_found_and_lit_from_the_root() {
        // At 90° with r = ½, RL runs from (½, 1) to (½, 1¼).
        let snapshot = snapshot(&[("theta", "90"), ("ratio", "0.5")]);
        let pixel = |x, y| snapshot.drawing.view.project(DVec2::new(x, y));
        let pick = snapshot.pick(pixel(0.5, 1.1), 6.0).unwrap();
        assert_eq!(pick, Pick { address: Address::new("RL", ""), is_tip: false });
        let way = snapshot.highlight(&pick.address);
        let length: f64 = way.lines[0].windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        assert!((length - pixel(0.0, 0.0).distance(pixel(0.0, 1.75))).abs() < 1e-6);
        assert!(way.end.unwrap().distance(pixel(0.5, 1.25)) < 1e-6);
        assert_eq!(snapshot.pick(pixel(0.4, 0.3), 6.0), None);
    }

    #[test]
    fn a_tip_is_found_at_a_zoom_far_past_f64() {
        let snapshot =
            snapshot(&[("center", "(LR)"), ("view-height", "1e-40"), ("layers", "density")]);
        let middle = DVec2::new(400.0, 300.0);
        let tip = Address::new("", "LR");
        let pick = snapshot.pick(middle, 6.0).unwrap();
        // The golden ratio to the power of −190 is 2e-40, which is the whole picture.
        assert!(pick.is_tip && tip.letters().take(190).eq(pick.address.letters().take(190)));
        assert!(snapshot.highlight(&tip).end.unwrap().distance(middle) < 1.0);
    }
}
