//! From a pixel to an address, and from an address to its way from the root.
//!
//! Both walk the drawing's own figure, which is in pixels, so they work at any zoom.

use glam::DVec2;

use super::preview::Snapshot;
use crate::scene::Layer;
use crate::tree::generator::Geometry;
use crate::tree::outline::nearest_on_segment;
use crate::tree::{Address, Affine, Bounds, Child, Disc, Kind, Node, Table};
use crate::view::Subject;
use crate::view::Volume;
use crate::view::drawing::Figure;

/// The radius in pixels below which a subtree counts as one tip.
const TIP_RADIUS: f64 = 1.0;

/// A branch wins over a tip that is nearer by up to so many pixels, because tips are everywhere.
const BRANCH_BIAS: f64 = 2.0;

/// The most nodes in one walk. Only heavy overlap has more under one pixel.
const BUDGET: usize = 20_000;

/// The most branches that one walk integrates one by one.
const REACTIVE_BUDGET: usize = 6000;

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
        let branches = self.drawing.layers.has(Layer::Branches);
        let flat = match &self.drawing.subject {
            Subject::Plane(flat) => flat,
            Subject::Space(volume) => {
                // What lies right under the pointer wins over what is nearer beside it.
                let hit = [1.0, reach]
                    .into_iter()
                    .find_map(|reach| volume.nearest(pixel, reach, branches))?;
                return Some(Pick {
                    address: Address { prefix: hit.letters, cycle: Vec::new() },
                    is_tip: hit.is_tip,
                });
            }
        };
        let half_width = |width: f64| 0.5 * width.min(flat.tree.max_width);
        let mut nearest = reach;
        let mut pick = None;
        let mut offer = |distance: f64, prefix: &[u8], is_tip| {
            if distance.max(0.0) < nearest {
                nearest = distance.max(0.0);
                pick = Some(Pick {
                    address: Address { prefix: prefix.into(), cycle: Vec::new() },
                    is_tip,
                });
            }
        };
        let to_segment =
            |[a, b]: [DVec2; 2]| pixel.distance(a.lerp(b, nearest_on_segment(pixel, a, b)));
        for crossing in flat.tree.crossings.iter().filter(|_| branches) {
            offer(to_segment(crossing.ends) - crossing.half_widths[1], &crossing.address, false);
        }
        // The first walk offers every large branch, even where the second runs out of nodes.
        for least in [32.0, TIP_RADIUS] {
            let near = |node: &Node, disc: Disc| {
                pixel.distance(disc.center) <= disc.radius + half_width(node.width) + reach
            };
            walk(
                &flat.tree,
                |node, disc, _| disc.radius >= least && near(node, disc),
                |node, kind, disc, address| {
                    if disc.radius < TIP_RADIUS
                        || (kind.children.is_empty() && !(branches && kind.is_drawn()))
                    {
                        offer(
                            pixel.distance(disc.center) + BRANCH_BIAS,
                            address,
                            disc.radius < TIP_RADIUS,
                        );
                    } else if branches && kind.is_drawn() {
                        for pair in kind.points().windows(2) {
                            let ends =
                                [pair[0], pair[1]].map(|point| node.map.transform_point2(point));
                            offer(
                                to_segment(ends) - half_width(node.width * kind.taper),
                                address,
                                false,
                            );
                        }
                    }
                },
            );
        }
        pick
    }

    /// The way to `target`, as far as the picture can show it.
    pub fn highlight(&self, target: &Address) -> Highlight {
        let leads_there =
            |address: &[u8]| target.letters().take(address.len()).eq(address.iter().copied());
        let flat = match &self.drawing.subject {
            Subject::Plane(flat) => flat,
            Subject::Space(volume) => return way_in_space(volume, leads_there),
        };
        let mut steps: Vec<(Node, Kind)> = Vec::new();
        let mut end = None;
        walk(
            &flat.tree,
            |_, disc, address| disc.radius >= 0.25 * TIP_RADIUS && leads_there(address),
            |node, kind, disc, address| {
                if leads_there(address) {
                    let own_end = node.map.transform_point2(kind.end());
                    end = Some(if kind.is_drawn() { own_end } else { disc.center });
                    steps.extend(kind.is_drawn().then(|| (*node, kind.clone())));
                }
            },
        );

        let size = DVec2::from(self.drawing.size.map(f64::from));
        let picture = Bounds { min: DVec2::ZERO, max: size };
        let mut way = Highlight::default();
        for crossing in flat.tree.crossings.iter().filter(|c| leads_there(&c.address)) {
            way.trace(&|f| crossing.ends[0].lerp(crossing.ends[1], f), [0.0, 1.0], picture);
            end = end.or((crossing.address == target.prefix).then_some(crossing.ends[1]));
        }
        for (index, (node, kind)) in steps.iter().enumerate() {
            let at = |fraction| node.map.transform_point2(kind.at(fraction));
            // A shifted child leaves its parent before the end.
            let next = steps.get(index + 1).map(|(next, _)| next.map.translation);
            let fork = next.map(|next| (next, nearest_on_segment(next, at(0.0), at(1.0))));
            let last = fork.filter(|&(next, f)| at(f).distance(next) < 0.1).map_or(1.0, |(_, f)| f);
            way.trace(&at, [0.0, last], picture);
        }
        Highlight { end: end.filter(|&end| picture.distance(end) < size.y), ..way }
    }

    /// The world's coordinates of `address`, which lies at `pixel`, with the digits that the picture tells apart.
    pub fn coordinates(&self, address: &Address, pixel: DVec2) -> Vec<String> {
        match (&self.drawing.subject, self.model.point(address)) {
            (Subject::Space(volume), Ok(point)) => {
                let places = (volume.lens.scale.log10().ceil() + 1.0).max(0.0) as usize;
                point.to_array().map(|value| format!("{value:.places$}")).into()
            }
            _ => self.drawing.view.coordinates(pixel).into(),
        }
    }

    /// The depth at which the largest subtree in view ends, or becomes smaller than a pixel.
    pub fn depth_on_screen(&self) -> usize {
        let figure = match &self.drawing.subject {
            Subject::Plane(flat) => &flat.tree,
            Subject::Space(volume) => return depth_below(&volume.model.rules, volume.trunk()),
        };
        let radius = |node: &Node| figure.rules.discs()[node.kind].mapped(&node.map).radius;
        let Some(start) =
            figure.starts.iter().max_by(|a, b| radius(&a.node).total_cmp(&radius(&b.node)))
        else {
            return figure
                .crossings
                .iter()
                .map(|crossing| crossing.address.len())
                .max()
                .unwrap_or(0);
        };
        start.address.len() + depth_below(&figure.rules, start.node)
    }
}

/// Shows `visit` each start of `figure`, and the children of each node that it would `enter`.
fn walk(
    figure: &Figure,
    enter: impl Fn(&Node, Disc, &[u8]) -> bool,
    mut visit: impl FnMut(&Node, &Kind, Disc, &[u8]),
) {
    let mut left = if figure.rules.is_reactive() { REACTIVE_BUDGET } else { BUDGET };
    for start in &figure.starts {
        let mut whole = start.address.clone();
        // A branch on which a field fails is not drawn, and so cannot be pointed at.
        let _ = figure.rules.walk(start.node, |node, address| {
            whole.truncate(start.address.len());
            whole.extend(address);
            let disc = figure.rules.discs()[node.kind].mapped(&node.map);
            visit(node, node.branch(), disc, &whole);
            left = left.saturating_sub(1);
            left > 0 && enter(node, disc, &whole)
        });
    }
}

/// The levels below `node`, along its largest children, until they end or are smaller than a pixel.
fn depth_below<M: Geometry>(rules: &Table<M>, node: Node<M>) -> usize {
    let radius = |node: &Node<M>| rules.discs()[node.kind].radius * node.scale();
    let largest_child = |(node, _): &(Node<M>, u8)| {
        let children = rules.kinds[node.kind].children.iter().map(|c| (node.child(c), c.letter));
        children
            .max_by(|a, b| radius(&a.0).total_cmp(&radius(&b.0)))
            .filter(|_| radius(node) >= 0.5)
    };
    let line = std::iter::successors(Some((node, Child::SAME_BRANCH)), largest_child).take(BUDGET);
    line.filter(|(_, letter)| *letter != Child::SAME_BRANCH).count()
}

/// The branches in `volume` whose addresses pass `leads_there`.
fn way_in_space(volume: &Volume, leads_there: impl Fn(&[u8]) -> bool) -> Highlight {
    let picture = Bounds { min: DVec2::ZERO, max: volume.lens.size };
    let mut way = Highlight::default();
    let mut left = REACTIVE_BUDGET;
    // A branch on which a field fails is not drawn, and the way ends before it.
    let _ = volume.model.rules.walk(volume.trunk(), |node, address| {
        left = left.saturating_sub(1);
        if left == 0 || !leads_there(address) {
            return false;
        }
        let at = |fraction| volume.lens.project(node.map.place(node.branch().at(fraction)));
        if node.branch().is_drawn() {
            way.trace(&at, [0.0, 1.0], picture);
        }
        way.end = Some(at(1.0)).filter(|&end| picture.distance(end) < picture.max.y);
        volume.ball_of(node).radius >= 0.25 * TIP_RADIUS
    });
    way
}

impl Highlight {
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
