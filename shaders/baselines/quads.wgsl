// The benchmark's two baselines. Neither is used to draw a picture.

struct Textbook {
    // Each child's turn and ratio, as a complex factor.
    left: vec2f,
    right: vec2f,
    // From world units to clip space, and half a pixel in world units.
    scale: vec2f,
    offset: vec2f,
    half_pixel: f32,
    // A branch's half width over its length.
    half_width: f32,
    padding: vec2f,
}

@group(0) @binding(SLOT) var<uniform> tree: Textbook;
@group(0) @binding(SLOT) var<uniform> level: PerDispatch;
// Each branch's start and direction. Branch n has children 2n and 2n + 1, and the trunk is 1.
@group(0) @binding(SLOT) var<storage, read_write> branches: array<vec4f>;
@group(0) @binding(SLOT) var<storage, read> channels: array<u32>;

// The textbook method: expand every node, level by level, and draw each as a quad.

@compute @workgroup_size(WORKGROUP)
fn expand(@builtin(global_invocation_id) id: vec3u) {
    let index = (1u << level.x) + id.x;
    if id.x < 1u << level.x {
        let parent = branches[index];
        let end = parent.xy + parent.zw;
        let across = vec2f(-parent.w, parent.z);
        branches[2u * index] = vec4f(end, parent.zw * tree.left.x + across * tree.left.y);
        branches[2u * index + 1u] = vec4f(end, parent.zw * tree.right.x + across * tree.right.y);
    }
}

@vertex
fn quad(@builtin(vertex_index) index: u32, @location(0) branch: vec4f) -> @builtin(position) vec4f {
    let across = vec2f(-branch.w, branch.z) * max(tree.half_width, tree.half_pixel / length(branch.zw));
    let point = branch.xy + branch.zw * f32(index / 2u) + across * (2.0 * f32(index % 2u) - 1.0);
    return vec4f(point * tree.scale + tree.offset, 0.0, 1.0);
}

@fragment
fn plain() -> @location(0) vec4f {
    return vec4f(1.0);
}

// The lower bound on a frame's cost: clear a channel, and tone map it in one full-screen pass.

@vertex
fn cover(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(select(vec2f(-1.0), vec2f(3.0), vec2(index == 1u, index == 2u)), 0.0, 1.0);
}

@fragment
fn tone(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return vec4f(vec3f(log2(1.0 + f32(channels[word_of(0u, vec2u(position.xy))])) / 16.0), 1.0);
}
