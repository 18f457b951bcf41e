// The last draw of a render pass, which shows that the pass ran: see src/gpu/submission_check.rs.
// Its viewport is one pixel, and it writes no colour.

@group(0) @binding(SLOT) var<storage, read_write> evidence: Evidence;

@vertex
fn cover(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(4.0 * vec2f(vec2u(index / 2u, index % 2u)) - 1.0, 0.0, 1.0);
}

@fragment
fn sign_pass() {
    evidence.sum += evidence.number;
}
