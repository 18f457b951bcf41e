// The view volume: the perspective projection from space to the viewport.

@group(0) @binding(SLOT) var<uniform> volume: Volume;

fn magnification(z: f32) -> f32 {
    return 1.0 / max(1.0 - z * volume.nearness, 1.0 / MAX_MAGNIFICATION);
}

// A point's pixel, and how much perspective magnifies it.
fn project(point: vec3f) -> vec3f {
    let factor = magnification(point.z);
    return vec3f(volume.eye + (point.xy - volume.eye) * factor + volume.jitter, factor);
}

// Whether the stroke stage draws a tube. Otherwise it is a string of beads.
fn is_thick(tube: Tube) -> bool {
    return max(tube.first_width, tube.last_width) > THIN;
}

// An upper bound on the radius in pixels of a ball's projection, about its projected centre.
fn apparent_radius(center: vec3f, radius: f32) -> f32 {
    let slant = distance(center.xy, volume.eye) * volume.nearness * magnification(center.z);
    return radius * magnification(center.z + radius) * (1.0 + slant);
}
