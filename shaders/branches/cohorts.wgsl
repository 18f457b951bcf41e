// Cohorts that the host has counted for this frame. For a tree with a kind for each branch,
// resident.wgsl stands in for this file and for finish.wgsl.

@group(0) @binding(SLOT) var<storage, read> cohorts: array<Cohort>;

fn cohort_of(node: Node) -> Cohort {
    return cohorts[node.cohort];
}
