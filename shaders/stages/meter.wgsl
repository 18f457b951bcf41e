// Meter: reads a small density image of the whole picture, and corrects the host's exposure.

@group(0) @binding(SLOT) var<uniform> meter: Meter;
@group(0) @binding(SLOT) var<storage, read> texels: array<f32>;
@group(0) @binding(SLOT) var<storage, read_write> reading: Reading;

// Contrast is raised, by a factor of at most MAX_CONTRAST, until ln(density) has the standard
// deviation DEVIATION. That is half the deviation of a whole tree in heavy overlap.
const DEVIATION = 0.5;
const MAX_CONTRAST = 4.0;

var<workgroup> sums: array<vec2f, WORKGROUP>;

// The sum over all the threads, in a fixed order.
fn total(thread: u32, own: vec2f) -> vec2f {
    workgroupBarrier();
    sums[thread] = own;
    workgroupBarrier();
    var sum = vec2f(0.0);
    for (var other = 0u; other < WORKGROUP; other++) {
        sum += sums[other];
    }
    return sum;
}

// The sum of the density, and the density-weighted sum of ln(density) − `middle`, or of its square.
fn moments(thread: u32, middle: f32, is_squared: bool) -> vec2f {
    var sum = vec2f(0.0);
    for (var word = thread; word < meter.texels; word += WORKGROUP) {
        let away = log(max(texels[word], 1e-36)) - middle;
        sum += texels[word] * vec2f(1.0, select(away, away * away, is_squared));
    }
    return total(thread, sum);
}

@compute @workgroup_size(WORKGROUP)
fn read_meter(@builtin(local_invocation_index) thread: u32) {
    let first = moments(thread, 0.0, false);
    let mass = max(first.x, 1e-36);
    let mean = first.y / mass;
    let deviation = sqrt(moments(thread, mean, true).y / mass);
    if thread == 0u && first.x > 1e-33 {
        let error = meter.ln_expected - mean;
        let wanted = clamp(DEVIATION / max(deviation, 1e-6), 1.0, MAX_CONTRAST);
        let contrast = mix(1.0, wanted, saturate(1.0 - meter.tolerance));
        // Contrast pivots about the mean, so the mean keeps its brightness.
        let kept = meter.ln_shown * (1.0 / contrast - 1.0);
        reading = Reading(error - clamp(error, -meter.tolerance, meter.tolerance) + kept, contrast);
    }
}
