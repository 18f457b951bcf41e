// The structs of src/gpu/records.rs, which says what each field means.

struct PointRange {
    first: u32,
    count: u32,
}

struct Cohort {
    center: vec2f,
    start: vec2f,
    end: vec2f,
    radius: f32,
    taper: f32,
    first_edge: u32,
    edges: u32,
    segments: u32,
    colour: u32,
    first_knot: u32,
    knots: u32,
    tips: PointRange,
    twigs: PointRange,
    plane: u32,
    sharpness: f32,
    branches: u32,
    kind: u32,
    level: u32,
    center_z: f32,
    start_z: f32,
    end_z: f32,
    bulge: f32,
    bud: f32,
}

struct ResidentKind {
    center: vec2f,
    wood_center: vec2f,
    end: vec2f,
    radius: f32,
    extent: f32,
    wood: f32,
    taper: f32,
    bend: f32,
    first_edge: u32,
    edges: u32,
    first_knot: u32,
    knots: u32,
    colour: u32,
}

struct Equation {
    field: u32,
    phase: f32,
    gain: f32,
    steps: u32,
}

struct Task {
    equation: Equation,
    first_knot: u32,
    spans: u32,
}

struct ReactiveKind {
    equation: Equation,
    start: f32,
    reach: f32,
    roll: vec2f,
}

struct Segment {
    start: vec2f,
    end: vec2f,
    widths: vec2f,
    pen: u32,
    padding: u32,
}

struct Frame {
    size: vec2u,
    stride: u32,
    plane: u32,
    last_level: u32,
    given_segments: u32,
    max_segments: u32,
    pass_number: u32,
    lanes: u32,
    slices: u32,
    is_counted: u32,
    grain: f32,
    tip_sharpness: f32,
    min_width: f32,
    width_scale: f32,
    flood_stride: u32,
    block_stride: u32,
    is_dense: u32,
    min_visibility: f32,
    first_finished: u32,
    slabs: u32,
    padding: u32,
}

struct Totals {
    vertices: u32,
    segments: atomic<u32>,
    first_vertex: u32,
    first_segment: u32,
    nodes: u32,
    branches: atomic<u32>,
    tips: atomic<u32>,
    twigs: atomic<u32>,
    additions: atomic<u32>,
    threads: atomic<u32>,
    halvings: u32,
    samples: atomic<u32>,
    lit: atomic<u32>,
    padding: u32,
}

struct Level {
    first: u32,
    count: atomic<u32>,
    quota: u32,
    fanout: u32,
    halvings: u32,
    padding: u32,
}

struct Counters {
    totals: Totals,
    blocks: array<atomic<u32>, BLOCK_WORDS>,
    levels: array<Level>,
}

struct Term {
    origin: vec2f,
    x_axis: vec2f,
    y_axis: vec2f,
    size: vec2f,
    weights: vec2f,
    tap_across: vec2f,
    tap_down: vec2f,
    taps: vec2u,
    shape: u32,
    first: u32,
    image: u32,
    padding: u32,
}

struct ImageTile {
    corner: vec2u,
    size: vec2u,
    first: u32,
    image: u32,
    has_wood: u32,
    first_term: u32,
    terms: u32,
    padding: u32,
}

struct ViewImage {
    corner: vec2u,
    size: vec2u,
    pitch: u32,
    has_wood: u32,
    is_histogram: u32,
    colour: u32,
    ln_scale: f32,
    padding: u32,
}

struct Meter {
    texels: u32,
    ln_expected: f32,
    tolerance: f32,
    ln_shown: f32,
}

struct Reading {
    ln_gain: f32,
    contrast: f32,
}

struct Shading {
    background: vec4f,
    cleared: vec4f,
    twig: vec4f,
    trunk: vec4f,
    pens: array<vec4f, 8>,
    tip_scale: f32,
    ink_scale: f32,
    twig_damping: f32,
    gain_part: f32,
    ln_gain: f32,
    contrast: f32,
    clearing: f32,
    padding: u32,
}

struct Surround {
    offset: vec2f,
    scale: f32,
    flood_stride: u32,
}

@group(0) @binding(0) var<uniform> frame: Frame;

fn has(feature: u32) -> bool {
    return (FEATURES & feature) != 0u;
}

// The word of a plane that holds a pixel.
fn word_of(plane: u32, pixel: vec2u) -> u32 {
    return plane * frame.plane + place_of(pixel + 1u);
}

// The same within one plane, for a cell that is counted from the corner of the border.
fn place_of(cell: vec2u) -> u32 {
    return (cell.y / BAND * frame.stride + cell.x) * BAND + cell.y % BAND;
}

// How much of a branch this wide is drawn as a quad. The rest is inked point by point.
fn thickness(width: f32) -> f32 {
    return saturate((width - THIN) / (THICK - THIN));
}
