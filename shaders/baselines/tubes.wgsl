// The benchmark's baseline for a tree in space: expand every node, level by level, and draw each as
// an instance of one tube, with a depth buffer. It has no shadows and no anti-aliasing.

struct Tree {
    to_clip: mat4x4f,
    // Each child's turn, as a quaternion.
    turns: array<vec4f, 3>,
    // A child's length over its parent's, a radius over a length, and half a pixel.
    ratio: f32,
    stoutness: f32,
    half_pixel: f32,
    padding: f32,
}

// Its start and length, and the quaternion of its frame.
struct Branch {
    start: vec4f,
    turn: vec4f,
}

@group(0) @binding(SLOT) var<uniform> tree: Tree;
// The first branch of the level that grows. Branch n has the children 3n + 1 to 3n + 3.
@group(0) @binding(SLOT) var<uniform> first: PerDispatch;
@group(0) @binding(SLOT) var<storage, read_write> branches: array<Branch>;

fn rotated(q: vec4f, v: vec3f) -> vec3f {
    return v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v);
}

@compute @workgroup_size(WORKGROUP)
fn expand_tubes(@builtin(global_invocation_id) id: vec3u) {
    let index = first.x + id.x;
    if index <= 3u * first.x {
        let parent = branches[index];
        let q = parent.turn;
        let start = vec4f(parent.start.xyz + rotated(q, vec3f(0.0, parent.start.w, 0.0)), parent.start.w * tree.ratio);
        for (var child = 0u; child < 3u; child++) {
            let t = tree.turns[child];
            let turn = vec4f(q.w * t.xyz + t.w * q.xyz + cross(q.xyz, t.xyz), q.w * t.w - dot(q.xyz, t.xyz));
            branches[3u * index + 1u + child] = Branch(start, turn);
        }
    }
}

struct Vertex {
    @builtin(position) clip: vec4f,
    @location(0) light: f32,
}

// A strip of eight vertices makes an open tube with three sides, which is the fewest.
@vertex
fn tube_vertex(@builtin(vertex_index) index: u32, @location(0) start: vec4f, @location(1) turn: vec4f) -> Vertex {
    let side = index / 2u % 3u;
    let around = select(vec3f(-0.5, 0.0, select(-0.866, 0.866, side == 1u)), vec3f(1.0, 0.0, 0.0), side == 0u);
    let normal = rotated(turn, around);
    let along = rotated(turn, vec3f(0.0, start.w * f32(index % 2u), 0.0));
    let point = start.xyz + along + normal * max(tree.stoutness * start.w, tree.half_pixel);
    return Vertex(tree.to_clip * vec4f(point, 1.0), 0.65 + 0.35 * normal.y);
}

@fragment
fn tube_fragment(in: Vertex) -> @location(0) vec4f {
    return vec4f(vec3f(in.light), 1.0);
}
