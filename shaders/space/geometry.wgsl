// The geometry of a tree in space, in pixels to the right, down, and towards the viewer.

alias Vector = vec3f;

fn vector(xy: vec2f, z: f32) -> Vector {
    return vec3f(xy, z);
}

// Applies the linear part of a node's map.
fn turn(node: Node, direction: Vector) -> Vector {
    return node.x_axis * direction.x + node.y_axis * direction.y + node.z_axis * direction.z;
}

// An upper bound on how much a node's map A stretches any length: Gershgorin's bound on AᵀA. For a
// similarity it is exact.
fn stretch(node: Node) -> f32 {
    let own = vec3f(dot(node.x_axis, node.x_axis), dot(node.y_axis, node.y_axis), dot(node.z_axis, node.z_axis));
    let mixed = abs(vec3f(dot(node.y_axis, node.z_axis), dot(node.z_axis, node.x_axis), dot(node.x_axis, node.y_axis)));
    let rows = own + mixed.yzx + mixed.zxy;
    return sqrt(max(rows.x, max(rows.y, rows.z)));
}

// The child that `edge` leads to. The caller sets its `parent` and `edge` fields. Its outward
// vector, from which tips get their normals, gains a part that points away from this node's heart:
// see HEART.
fn child_at(node: Node, edge: Edge) -> Node {
    let cohort = cohorts[node.cohort];
    let heart = place(node, HEART * vec3f(cohort.center, cohort.center_z));
    let bulge = cohort.bulge / max(stretch(node), 1e-20);
    var child = node;
    child.origin = place(node, edge.origin);
    child.x_axis = turn(node, edge.x_axis);
    child.y_axis = turn(node, edge.y_axis);
    child.z_axis = turn(node, edge.z_axis);
    child.weight *= edge.share;
    child.width *= edge.width;
    child.cohort = edge.cohort;
    child.hues = within(node.hues, edge.hues);
    child.outward += node.gradient * (child.origin - node.origin) + bulge * (child.origin - heart);
    child.gradient += bulge;
    return child;
}

fn load_point(index: u32) -> Point {
    let first = load_texel(2u * index);
    let second = load_texel(2u * index + 1u);
    return Point(first.xyz, first.w, second.xyz, second.w);
}

fn lifted(point: Vector) -> vec3f {
    return point;
}

fn lowered(point: vec3f) -> Vector {
    return point;
}

// The node whose frame has this origin and these axes in that of `node`.
fn with_axes(node: Node, origin: vec3f, axes: mat3x3f) -> Node {
    var own = node;
    own.origin = place(node, origin);
    own.x_axis = turn(node, axes[0]);
    own.y_axis = turn(node, axes[1]);
    own.z_axis = turn(node, axes[2]);
    return own;
}

// Whether a ball, which holds branches up to `width` wide and their buds, may overlap the view
// frustum.
fn reaches(center: Vector, radius: f32, width: f32) -> bool {
    let reach = radius + width + frame.tip_reach;
    // How far the centre lies outside each of the frustum's four sides.
    let sides = vec4f(vec2f(-2.0), vec2f(frame.size) + 2.0);
    let slopes = (sides - volume.eye.xyxy) * volume.nearness;
    let past = (center.xyxy - sides + slopes * center.z) * vec4f(-1.0, -1.0, 1.0, 1.0);
    let is_within = center.z + reach >= volume.depths.x && center.z - reach <= volume.depths.y;
    return is_within && all(past <= reach * sqrt(1.0 + slopes * slopes));
}
