// The stage: how points in space come to the viewport. src/gpu/records/space.rs says what each
// field means.

struct Stage {
    to_light: mat4x4f,
    sun: vec4f,
    up: vec4f,
    inner: vec4f,
    outer: vec4f,
    twig: vec4f,
    trunk: vec4f,
    eye: vec2f,
    jitter: vec2f,
    depths: vec2f,
    far: f32,
    diameter: f32,
    nearness: f32,
    sun_side: u32,
    gain: f32,
    trunk_width: f32,
}

struct Tube {
    start: vec3f,
    first_width: f32,
    end: vec3f,
    last_width: f32,
    corner: vec3f,
    pen: u32,
}

@group(0) @binding(10) var<uniform> stage: Stage;

fn magnification(z: f32) -> f32 {
    return 1.0 / max(1.0 - z * stage.nearness, 1.0 / MAX_MAGNIFICATION);
}

// A point's pixel, and how much perspective magnifies it.
fn project(point: vec3f) -> vec3f {
    let factor = magnification(point.z);
    return vec3f(stage.eye + (point.xy - stage.eye) * factor + stage.jitter, factor);
}

// Whether the stroke stage draws a tube. Otherwise it is a string of beads.
fn is_thick(tube: Tube) -> bool {
    return max(tube.first_width, tube.last_width) > THIN;
}

// The pixels from the image of a ball's centre within which all its image lies.
fn apparent_radius(center: vec3f, radius: f32) -> f32 {
    let slant = distance(center.xy, stage.eye) * stage.nearness * magnification(center.z);
    return radius * magnification(center.z + radius) * (1.0 + slant);
}
