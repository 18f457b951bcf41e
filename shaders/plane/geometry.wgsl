// The geometry of a planar tree.

alias Vector = vec2f;

fn vector(xy: vec2f, z: f32) -> Vector {
    return xy;
}

// Applies the linear part of a node's map.
fn turn(node: Node, direction: Vector) -> Vector {
    return node.x_axis * direction.x + node.y_axis * direction.y;
}

// The most that a node's map stretches any length.
fn stretch(node: Node) -> f32 {
    let other = vec2f(node.y_axis.y, -node.y_axis.x);
    return 0.5 * (length(node.x_axis + other) + length(node.x_axis - other));
}

// The child that `edge` leads to. The caller sets its `parent` and `edge` fields.
fn child_at(node: Node, edge: Edge) -> Node {
    return Node(
        place(node, edge.origin),
        turn(node, edge.x_axis),
        turn(node, edge.y_axis),
        node.weight * edge.share,
        node.width * edge.width,
        edge.cohort,
        0u,
        0u,
        node.heading,
        within(node.hues, edge.hues),
    );
}

fn load_point(index: u32) -> Point {
    let texel = load_texel(index);
    return Point(texel.xy, texel.z, texel.w);
}

fn lifted(point: Vector) -> vec3f {
    return vec3f(point, 0.0);
}

fn lowered(point: vec3f) -> Vector {
    return point.xy;
}

// The node whose frame has this origin and these axes in that of `node`.
fn with_axes(node: Node, origin: vec3f, axes: mat3x3f) -> Node {
    return child_at(node, Edge(origin.xy, axes[0].xy, axes[1].xy, 1.0, 1.0, 0u, 0u, vec2f(0.0, 1.0)));
}

// A point's pixel, and how much perspective magnifies it.
fn project(point: Vector) -> vec3f {
    return vec3f(point, 1.0);
}

// Whether a disc, which holds branches up to `width` wide, may overlap the viewport.
fn reaches(center: Vector, radius: f32, width: f32) -> bool {
    return distance(center, clamp(center, vec2f(0.0), vec2f(frame.size))) <= radius + 0.5 * width + 2.0 + frame.tip_reach;
}
