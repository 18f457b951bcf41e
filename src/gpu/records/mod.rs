//! The structs and constants that the host and the shaders share.
//!
//! `shaders/records.wgsl` and `plane_records.wgsl` have the same structs, and a test compares their layouts. The constants
//! stand only here, and are written into each shader.

pub mod space;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, UVec2, Vec2};

use crate::scene::Layer;
use crate::tree::{self, Affine, Vector};

macro_rules! constants {
    ($($(#[$doc:meta])* $name:ident: $type:ident = $value:expr;)*) => {
        $($(#[$doc])* pub const $name: $type = $value;)*

        /// The constants, as WGSL.
        pub fn constants() -> String {
            [$(format!("const {}: {} = {:?};\n", stringify!($name), stringify!($type), $name)),*].concat()
        }
    };
}

constants! {
    /// The threads in a workgroup.
    WORKGROUP: u32 = 128;
    /// The finish stage deals its workgroups into this many rows, so that however a device
    /// divides them, the nodes that have point sets are spread evenly.
    FINISH_ROWS: u32 = 16;
    /// The texels in a row of a list that is kept in a texture.
    TEXEL_LIST_WIDTH: u32 = 2048;
    /// What a fully covered pixel sums to, in the planes that hold lines.
    INK_UNIT: f32 = 1024.0;
    /// Up to this width in pixels a branch is inked point by point, which is cheaper than a quad.
    THIN: f32 = 1.0;
    /// From this width it is a quad. In between, the two fade into each other.
    THICK: f32 = 1.5;
    /// The pixels between the points of a thin branch. Above 1 the line would show beads.
    SPACING: f32 = 0.9;
    /// Among tips, a twig fades out as it falls to both this length and this width, in pixels.
    MIN_TWIG_LENGTH: f32 = 2.0;
    MIN_TWIG_WIDTH: f32 = 0.25;
    /// A segment's pen from here up is a mark's; below, it is a branch's colour.
    FIRST_MARK: u32 = 256;
    /// The planes of ink. A tree in colours has no shortest path, so those two share one.
    TIPS: u32 = 0;
    TWIGS: u32 = 1;
    CANOPY: u32 = 2;
    PATH: u32 = 3;
    TINT: u32 = 3;
    /// The bits of `FEATURES`, by which a shader is built with only what a picture needs.
    WITH_DENSITY: u32 = 1;
    WITH_WOOD: u32 = 2;
    WITH_CANOPY: u32 = 4;
    WITH_PATH: u32 = 8;
    WITH_MARKS: u32 = 16;
    WITH_TINT: u32 = 32;
    WITH_HULL: u32 = 64;
    WITH_FLOODED_CANOPY: u32 = 128;
    WITH_ALPHA: u32 = 256;
    WITH_METER: u32 = 512;
    WITH_SAMPLES: u32 = 1024;
    WITH_LIGHT: u32 = 2048;
    WITH_SHADOW: u32 = 4096;
    WITH_LEAVES: u32 = 8192;
    WITH_CURVES: u32 = WITH_CANOPY | WITH_PATH;
    /// A plane is stored in bands of this many rows, column by column, so that pixels that are
    /// near each other share lines and pages of memory.
    BAND: u32 = 16;
    /// A subtree that reaches this many pixels is integrated in all its steps, to 1e-6 of that.
    /// A smaller one takes fewer, and keeps the same error of 0.02 pixels.
    FULL_STEPS_PIXELS: f32 = 20000.0;
    /// The colours of three layers' lines, among the pens.
    CANOPY_PEN: u32 = Layer::Canopy as u32;
    HULL_PEN: u32 = Layer::Hull as u32;
    PATH_PEN: u32 = Layer::Path as u32;
    /// Density is mapped by the logarithm of 1 + TOE · density. A larger toe lifts sparse tips.
    TOE: f32 = 3.0;
    /// The texels in each row of the palette: 256 for each doubling, as a float's bits give them.
    SHADES: u32 = 2048;
    SHADE_SHIFT: u32 = 15;
    /// The pixels in a block. Smaller blocks fit the ink more closely, and make more quads.
    BLOCK_WIDTH: u32 = 8;
    BLOCK_HEIGHT: u32 = 16;
    /// The words of the blocks' bits: enough for the largest viewport, whatever its shape. They come
    /// in pairs: for the tree's ink, and for the curves'.
    BLOCK_WORDS: u32 = 2 * 2688;
    /// The most quads that one word of blocks is drawn as.
    RUNS: u32 = 4;
    /// A sampled picture takes at most 2 to this power passes.
    PASS_BITS: u32 = 6;
    /// The side in texels of the part of a density image that one workgroup fills.
    IMAGE_TILE: u32 = 32;
    /// The shapes of a [`Term`]: a smaller image, a Gaussian, and a straight piece of a branch.
    COPY: u32 = 0;
    BLOB: u32 = 1;
    BRANCH: u32 = 2;
    /// The farthest that a segment may stray from its curve, in pixels.
    FLATNESS: f32 = 0.06;
    /// A histogram spreads a true tip on a square this many times smaller than a pixel.
    TIP_SHARPNESS: f32 = 1e4;
    /// The most segments that one branch is cut into.
    MAX_CUTS: f32 = 1024.0;
    /// In place of a count of knots, this marks a kind that is a triangle.
    TRIANGLE: u32 = u32::MAX;
    /// The bit of a tube's pen that makes it a triangle, and the pen of a bud.
    FLAT: u32 = 512;
    BUD_PEN: u32 = 256;
    /// The ball at a finite tree's tip, over the last width of its branch.
    BUD: f32 = 2.2;
    /// The low bits of a sample that hold its colour, and the greatest depth that the rest hold.
    COLOUR_BITS: u32 = 15;
    DEPTHS: f32 = 131_071.0;
    /// A subtree's tips face away from the point that lies this far from its start to their mean.
    HEART: f32 = 0.75;
    /// The voxels along each side of the stage, in which the sky's light is kept.
    VOXELS: u32 = 32;
    /// The samples that must all be covered for a node to count as hidden.
    PROBES: u32 = 32;
    /// Bounds the quads of tubes that pass close to the eye.
    MAX_MAGNIFICATION: f32 = 10.0;
}

macro_rules! records {
    ($($(#[$doc:meta])* $name:ident { $($(#[$about:meta])* $field:ident: $type:ty,)* })*) => {
        $(
            $(#[$doc])*
            #[repr(C)]
            #[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
            pub struct $name { $($(#[$about])* pub $field: $type,)* }
        )*

        /// Each record's name and size, and its fields' names and offsets.
        #[cfg(test)]
        pub const LAYOUTS: &[(&str, usize, &[(&str, usize)])] = &[$((
            stringify!($name),
            size_of::<$name>(),
            &[$((stringify!($field), std::mem::offset_of!($name, $field))),*],
        )),*];
    };
}

use records;

records! {
    /// One branch, in pixels.
    Node {
        origin: Vec2,
        x_axis: Vec2,
        y_axis: Vec2,
        /// What its tips add up to in their plane.
        weight: f32,
        width: f32,
        cohort: u32,
        /// The node and the edge that it grew from. In a sampled tree, `parent` is a hash of its address.
        parent: u32,
        edge: u32,
        /// In radians, counting whole turns. Only a field that depends on it keeps it.
        heading: f32,
    }

    /// The nodes of one kind and level that are about one size, and what to do with each.
    Cohort {
        /// The kind's disc.
        center: Vec2,
        /// The ends of a straight stroke.
        start: Vec2,
        end: Vec2,
        radius: f32,
        taper: f32,
        first_edge: u32,
        edges: u32,
        /// How many segments its stroke is cut into: 0 if it has none.
        segments: u32,
        colour: u32,
        /// The knots of a curved stroke.
        first_knot: u32,
        knots: u32,
        tips: PointRange,
        twigs: PointRange,
        /// The plane that its tips go to.
        plane: u32,
        /// One over the side in pixels of the square that a tip is spread on.
        sharpness: f32,
        /// How many branches its twigs stand for.
        branches: u32,
        /// Its index in the rule table.
        kind: u32,
        level: u32,
        /// The rest is for a tree in space.
        center_z: f32,
        start_z: f32,
        end_z: f32,
        /// What each unit of distance from its heart adds to the outward vector of its tips.
        bulge: f32,
        /// The width of the ball at the end of its branch over the branch's own, or 0.
        bud: f32,
    }

    /// A kind that has only one node. The GPU keeps these, and decides for itself how to draw each.
    ResidentKind {
        /// From its [`tree::Measure`].
        center: Vec2,
        wood_center: Vec2,
        end: Vec2,
        radius: f32,
        extent: f32,
        wood: f32,
        taper: f32,
        /// Its [`tree::Generator::bend`], or −1 if it has no branch.
        bend: f32,
        first_edge: u32,
        edges: u32,
        first_knot: u32,
        knots: u32,
        colour: u32,
    }

    /// The points that finish a node.
    PointRange {
        first: u32,
        count: u32,
    }

    /// A child of a cohort.
    Edge {
        origin: Vec2,
        x_axis: Vec2,
        y_axis: Vec2,
        width: f32,
        share: f32,
        cohort: u32,
        letter: u32,
    }

    /// A point that stands for a few tips, or a little wood, in its cohort's frame. It is one texel
    /// of a texture, so even its colour's number is a float.
    Point {
        position: Vec2,
        weight: f32,
        colour: f32,
    }

    /// A point of a cubic Hermite curve, with its derivative over the whole branch.
    Knot {
        position: Vec2,
        velocity: Vec2,
    }

    /// What a kind of smooth branch solves: see [`tree::smooth::Equation`].
    Equation {
        field: u32,
        phase: f32,
        gain: f32,
        steps: u32,
    }

    /// A kind whose knots are to be integrated.
    Task {
        equation: Equation,
        first_knot: u32,
        spans: u32,
    }

    /// A kind whose branches all differ.
    ReactiveKind {
        equation: Equation,
        /// The fraction of its parent at which it starts.
        start: f32,
        /// How far from its start all that grows from it can lie.
        reach: f32,
        /// In space, the cosine and sine of the roll that it starts with.
        roll: Vec2,
    }

    /// A straight stroke with round ends, in pixels.
    Segment {
        start: Vec2,
        end: Vec2,
        widths: Vec2,
        pen: u32,
        padding: u32,
    }

    /// What one pass over a viewport of the picture needs to know.
    Frame {
        size: UVec2,
        /// The columns of a plane, which has a border of one pixel, and all its words.
        stride: u32,
        plane: u32,
        last_level: u32,
        /// The segments that the host put at the head of the list.
        given_segments: u32,
        /// The room in that list.
        max_segments: u32,
        /// The pass's number, which says what part of a sampled tree grows.
        pass_number: u32,
        /// The threads that share one node's point set.
        lanes: u32,
        /// The submissions that share the cut stage, and the finish stage.
        slices: u32,
        /// 1 if the work is to be counted in the totals.
        is_counted: u32,
        /// For resident kinds: the extent in pixels up to which a subtree is one point, and one over
        /// the side of the square that a true tip is spread on.
        grain: f32,
        tip_sharpness: f32,
        /// Branches fade out as their width in pixels falls to this.
        min_width: f32,
        /// Makes widths in pixels comparable between pictures of different sizes.
        width_scale: f32,
        /// The words in a row of the flood's bits.
        flood_stride: u32,
        /// The words in a row of the blocks' bits.
        block_stride: u32,
        /// 1 if points land so widely that every block is marked from the start.
        is_dense: u32,
        /// The least part of a short hairline that is drawn: 0 where tips show, and otherwise 1.
        min_visibility: f32,
        /// The first level that has point sets.
        first_finished: u32,
        /// The slabs of depth in which nodes are finished from the front, so that hidden ones can be skipped.
        slabs: u32,
        padding: u32,
    }

    /// The counters that the shaders add to. The first four are the strokes' indirect draw.
    Totals {
        vertices: u32,
        segments: u32,
        first_vertex: u32,
        first_segment: u32,
        nodes: u32,
        branches: u32,
        tips: u32,
        twigs: u32,
        /// The atomic operations on the planes.
        additions: u32,
        /// The threads of the finish stage that had points to splat.
        threads: u32,
        /// The last level's halvings.
        halvings: u32,
        /// In a sampled tree: the nodes that put tips in view, and the pixels that got their first.
        samples: u32,
        lit: u32,
        padding: u32,
    }

    /// Where a level's nodes lie. These follow the totals and the blocks in their buffer.
    Level {
        first: u32,
        count: u32,
        /// The most nodes that it has room for.
        quota: u32,
        /// The most children of any of its nodes, or 0 if they are all sure to have room.
        fanout: u32,
        /// How often the nodes have been halved on the way here. Each stands for 2 to this power.
        halvings: u32,
        padding: u32,
    }

    /// What is added to a density image from one source, which has coordinates of its own.
    Term {
        /// The map from the image's texels to those coordinates.
        origin: Vec2,
        x_axis: Vec2,
        y_axis: Vec2,
        /// The source reaches from 0 to here.
        size: Vec2,
        /// The factors for its tips and for its wood.
        weights: Vec2,
        /// A source that shrinks is read at a grid of taps in each texel, with these steps.
        tap_across: Vec2,
        tap_down: Vec2,
        taps: UVec2,
        shape: u32,
        /// A copy's first word, and the number of its image.
        first: u32,
        image: u32,
        padding: u32,
    }

    /// A square of a density image.
    ImageTile {
        corner: UVec2,
        /// The whole image's size, first word and number, and 1 if it has wood.
        size: UVec2,
        first: u32,
        image: u32,
        has_wood: u32,
        /// Where the indices of its terms lie in the lists.
        first_term: u32,
        terms: u32,
        padding: u32,
    }

    /// Where the view's density image lies in the viewport, and how it becomes ink.
    ViewImage {
        /// The pixel of its first texel.
        corner: UVec2,
        size: UVec2,
        /// The pixels from one texel to the next.
        pitch: u32,
        has_wood: u32,
        /// 1 if the tips' plane is to hold the texels' own floats.
        is_histogram: u32,
        colour: u32,
        /// The logarithm of the tips' units in a texel of 1.
        ln_scale: f32,
        padding: u32,
    }

    /// What the meter compares a density image of the whole picture with.
    Meter {
        texels: u32,
        /// The logarithm of a typical texel, by the host's estimate.
        ln_expected: f32,
        /// So much of the error in that is left alone.
        tolerance: f32,
        /// The logarithm of the density that the mean is shown as, whatever the contrast.
        ln_shown: f32,
    }

    /// The meter's correction: the density is multiplied by a gain, and raised to a power.
    Reading {
        ln_gain: f32,
        contrast: f32,
    }

    /// How ink becomes colour. Colours are linear.
    Shading {
        /// Premultiplied.
        background: [f32; 4],
        /// The background as it is stored: sRGB encoded, with straight alpha.
        cleared: [f32; 4],
        twig: [f32; 4],
        trunk: [f32; 4],
        /// A colour for each layer.
        pens: [[f32; 4]; 8],
        /// From a sum in the tips' plane to a multiple of the typical density.
        tip_scale: f32,
        /// From a sum in another plane to coverage.
        ink_scale: f32,
        /// One over the most that thin branches can cover, or 0.
        twig_damping: f32,
        /// 1 if the reading's gain is still to be applied to the tips, and otherwise 0.
        gain_part: f32,
        /// The meter's [`Reading`].
        ln_gain: f32,
        contrast: f32,
        /// One over the part of the stage's depth in which a tree in light fades out.
        clearing: f32,
        padding: u32,
    }

    /// Where a viewport lies in the wider one that was flooded before it.
    Surround {
        offset: Vec2,
        scale: f32,
        /// 0 if there is none, and the flood starts from the viewport's own border.
        flood_stride: u32,
    }
}

impl Node {
    pub fn seed(node: &tree::Node, cohort: u32, weight: f64) -> Self {
        Self {
            origin: node.map.translation.as_vec2(),
            x_axis: node.map.matrix2.x_axis.as_vec2(),
            y_axis: node.map.matrix2.y_axis.as_vec2(),
            weight: weight as f32,
            width: node.width as f32,
            cohort,
            ..Self::default()
        }
    }
}

impl Edge {
    pub fn new<M: Affine>(child: &tree::Child<M>, cohort: usize) -> Self {
        let flat = |vector: M::Vector| vector.lifted().truncate().as_vec2();
        Self {
            origin: flat(child.map.origin()),
            x_axis: flat(child.map.turn(Vector::lowered(DVec3::X))),
            y_axis: flat(child.map.turn(Vector::UP)),
            width: child.width as f32,
            share: child.share as f32,
            cohort: cohort as u32,
            letter: child.letter.into(),
        }
    }
}

/// A vector's x and y, and its z, as cohorts and resident kinds hold them.
pub fn split(vector: impl Vector) -> (Vec2, f32) {
    let vector = vector.lifted().as_vec3();
    (vector.truncate(), vector.z)
}
