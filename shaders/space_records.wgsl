// The structs of src/gpu/records/space.rs that differ between the plane and space.

alias Vector = vec3f;

struct Node {
    origin: vec3f,
    weight: f32,
    x_axis: vec3f,
    width: f32,
    y_axis: vec3f,
    cohort: u32,
    z_axis: vec3f,
    parent: u32,
    outward: vec3f,
    gradient: f32,
    state: mat2x4f,
    edge: u32,
    heading: f32,
    padding: vec2u,
}

struct Edge {
    origin: vec3f,
    width: f32,
    x_axis: vec3f,
    share: f32,
    y_axis: vec3f,
    cohort: u32,
    z_axis: vec3f,
    letter: u32,
}

struct Point {
    position: vec3f,
    weight: f32,
    outward: vec3f,
    colour: f32,
}

struct Knot {
    position: vec3f,
    gap: f32,
    velocity: vec3f,
    padding: f32,
}
