// The structs of src/gpu/records/mod.rs that differ between the plane and space.

alias Vector = vec2f;

struct Node {
    origin: vec2f,
    x_axis: vec2f,
    y_axis: vec2f,
    weight: f32,
    width: f32,
    cohort: u32,
    parent: u32,
    edge: u32,
    heading: f32,
}

struct Edge {
    origin: vec2f,
    x_axis: vec2f,
    y_axis: vec2f,
    width: f32,
    share: f32,
    cohort: u32,
    letter: u32,
}

struct Point {
    position: vec2f,
    weight: f32,
    colour: f32,
}

struct Knot {
    position: vec2f,
    velocity: vec2f,
}
