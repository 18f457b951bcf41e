// The last dispatch of a compute pass, which shows that the pass ran: see src/gpu/submission_check.rs.

@group(0) @binding(SLOT) var<storage, read_write> evidence: Evidence;

@compute @workgroup_size(1)
fn sign_pass() {
    evidence.sum += evidence.number;
}
