// Branches that are alike throughout a kind, so that a node only places them. For a tree whose
// branches all differ, reactive.wgsl stands in for this file.

@group(0) @binding(SLOT) var<storage, read> knots: array<Knot>;

// Called before a node's points or children are asked for.
fn enter(node: Node) {}

// The point at a fraction of the way along a cohort's branch, in its own frame.
fn point_at(cohort: Cohort, fraction: f32) -> Vector {
    if cohort.knots == 0u {
        return mix(vector(cohort.start, cohort.start_z), vector(cohort.end, cohort.end_z), fraction);
    }
    let spans = f32(cohort.knots - 1u);
    let span = min(floor(fraction * spans), spans - 1.0);
    let t = fraction * spans - span;
    let a = knots[cohort.first_knot + u32(span)];
    let b = knots[cohort.first_knot + u32(span) + 1u];
    let swing = (a.velocity * (1.0 - t) - b.velocity * t) * (t * (1.0 - t) / spans);
    return mix(a.position, b.position, t * t * (3.0 - 2.0 * t)) + swing;
}

fn child_of(node: Node, parent: u32, index: u32) -> Node {
    var child = child_at(node, edges[index]);
    child.parent = parent;
    child.edge = index;
    return child;
}
