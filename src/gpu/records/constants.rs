//! The constants that the host and the shaders share. They are written into each shader.

use super::frame::{Stripe, Totals};
use crate::scene::Layer;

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
    /// The values of `Frame::counting`: count only the tree's branches and tips, or also the work
    /// done, which costs atomics in every thread.
    COUNTS_TREE: u32 = 1;
    COUNTS_WORK: u32 = 2;
    /// The number of [`super::Stripe`]s.
    STRIPES: u32 = 32;
    /// The threads in a workgroup.
    WORKGROUP: u32 = 128;
    /// The finish stage interleaves its workgroups over this many rows of its dispatch, so that
    /// however a device schedules them, the nodes that have point sets are spread evenly.
    FINISH_ROWS: u32 = 16;
    /// The texels in a row of a list that is kept in a texture.
    TEXEL_LIST_WIDTH: u32 = 8192;
    /// What a fully covered pixel sums to, in the channels that hold lines.
    INK_UNIT: f32 = 1024.0;
    /// Up to this width in pixels a branch is inked point by point, which is cheaper than a quad.
    THIN: f32 = 1.0;
    /// From this width it is a quad. In between, the two fade into each other.
    THICK: f32 = 1.5;
    /// See [`crate::scene::Style::TWIG_WIDTH`].
    TWIG_WIDTH: f32 = crate::scene::Style::TWIG_WIDTH as f32;
    /// The spacing in pixels of a thin branch's points. Above 1 the line would look dotted.
    SPACING: f32 = 0.9;
    /// Where tips are shown, a twig fades out as it falls below both this length and this width, in
    /// pixels.
    MIN_TWIG_LENGTH: f32 = 2.0;
    MIN_TWIG_WIDTH: f32 = 0.25;
    /// A segment's colour from here up is a mark's; below, it is a branch's colour.
    FIRST_MARK: u32 = 256;
    /// The channels of ink. A tree in colours has no shortest path, so those two share one.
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
    WITH_ROULETTE: u32 = 1024;
    WITH_LIGHT: u32 = 2048;
    WITH_SHADOW: u32 = 4096;
    WITH_LEAVES: u32 = 8192;
    WITH_SUMS: u32 = 16384;
    WITH_BENT_PIECES: u32 = 32768;
    WITH_HUES: u32 = 1 << 16;
    WITH_HUED_WOOD: u32 = 1 << 17;
    WITH_WIDE_TIPS: u32 = 1 << 18;
    WITH_GROUND: u32 = 1 << 19;
    WITH_STAMPS: u32 = 1 << 20;
    WITH_CELLS: u32 = 1 << 21;
    WITH_SPRITES: u32 = 1 << 22;
    WITH_CURVES: u32 = WITH_CANOPY | WITH_PATH;
    /// Sprites are small, so one build of the stages inks them for every picture.
    SPRITE_FEATURES: u32 = WITH_SPRITES | WITH_HUES | WITH_HUED_WOOD;
    /// A channel is stored in bands of this many rows, column by column, so that pixels that are
    /// near each other share lines and pages of memory.
    BAND: u32 = 16;
    /// A reactive branch whose subtree reaches this many pixels is integrated with all its steps,
    /// to a relative error of 1e-6. A smaller one takes fewer steps, for the same error of 0.02
    /// pixels.
    FULL_STEPS_PIXELS: f32 = 20000.0;
    /// The indices of three layers' colours in `Shading::lines`.
    CANOPY_LINE: u32 = Layer::Canopy as u32;
    HULL_LINE: u32 = Layer::Hull as u32;
    PATH_LINE: u32 = Layer::Path as u32;
    /// Density is mapped by the logarithm of 1 + TOE · density. A larger toe lifts sparse tips.
    TOE: f32 = 3.0;
    /// The texels in each row of the palette. Shifting a float's bits right by `SHADE_SHIFT` gives
    /// 256 shades per doubling.
    SHADES: u32 = 2048;
    SHADE_SHIFT: u32 = 15;
    /// The pixels in a block. Smaller blocks fit the ink more closely, and make more quads.
    BLOCK_WIDTH: u32 = 8;
    BLOCK_HEIGHT: u32 = 8;
    /// The words in the bitmap of blocks: enough for the largest viewport, whatever its shape. They
    /// come in pairs, one for the tree's ink and one for the curves'.
    BLOCK_WORDS: u32 = 2 * 5376;
    /// The offset in words of that bitmap in the counters' buffer, after the totals and the
    /// stripes.
    FIRST_BLOCK_WORD: u32 = (size_of::<Totals>() + STRIPES as usize * size_of::<Stripe>()) as u32 / 4;
    /// A picture under roulette takes at most 2^`PASS_BITS` passes.
    PASS_BITS: u32 = 6;
    /// The side in texels of the part of a density image that one workgroup fills.
    IMAGE_TILE: u32 = 32;
    /// The texels across one pixel of a sprite.
    SPRITE_TEXELS: f32 = 2.0;
    /// The radius in pixels of the disc that a point leaves in a sprite. The spectrum of such a disc
    /// is nearly zero at one cycle a pixel, so a point keeps its brightness however its stamp is turned.
    /// Read bilinearly it has the variance of the tent filter that points have elsewhere, 1/6.
    SPRITE_POINT_RADIUS: f32 = 0.57;
    /// The texels over which the edge of such a disc fades. A harder edge makes a lattice of points ripple.
    SPRITE_EDGE: f32 = 1.4;
    /// What the tips of one sprite sum to in their channel.
    SPRITE_UNITS: f32 = 1_073_741_824.0;
    /// A sprite's texel holds the share of its tips per pixel, times this gain, which puts the
    /// densest and the faintest within the range of a half float.
    SPRITE_GAIN: f32 = 4096.0;
    /// In a stamped pixel's mean hue, full coverage by twigs weighs as much as this density of tips.
    TWIG_HUE_WEIGHT: f32 = 0.125;
    /// The channel that sums the hues of the sprites.
    SPRITE_HUES: u32 = 2;
    /// The shapes of a [`Term`]: a smaller image, a Gaussian, and a straight piece of a branch.
    COPY: u32 = 0;
    BLOB: u32 = 1;
    BRANCH: u32 = 2;
    /// The shapes of a [`super::Piece`]. A line's `end` is its end point. A clump replaces several
    /// small pieces, and its `end` holds their total length and their extent. A tip's `end` holds
    /// its share of the tips.
    LINE: u32 = 0;
    CLUMP: u32 = 1;
    TIP: u32 = 2;
    /// The `end` of a curve or a leaf is the y axis of its frame. An `AXES` piece follows, whose
    /// `start` and `end` are the x and z axes. For a curve its `width` is the first knot's index,
    /// and its `code` has the number of knots in place of the colour, and the bend in place of the
    /// taper.
    CURVE: u32 = 3;
    LEAF: u32 = 4;
    AXES: u32 = 5;
    /// A piece's code holds a taper or a bend x as log₂(x) · `CODE_STEPS` + `CODE_MIDDLE`.
    CODE_STEPS: f32 = 256.0;
    CODE_MIDDLE: f32 = 4096.0;
    /// The farthest that a segment may stray from its curve, in pixels.
    FLATNESS: f32 = 0.06;
    /// A histogram spreads a true tip on a square this many times smaller than a pixel.
    TIP_SHARPNESS: f32 = 1e4;
    /// The most segments that one branch is cut into.
    MAX_CUTS: f32 = 1024.0;
    /// A shorter segment, over its width, is a ball and not a disc.
    MIN_DISC_LENGTH: f32 = crate::tree::branch::MIN_DISC_LENGTH as f32;
    /// A fork of more children is a table of the words of an IFS, whose shares can differ a millionfold.
    MAX_EVEN_FORK: u32 = 8;
    /// The most independent samples that one thread takes of a seed.
    MAX_SEED_SAMPLES: u32 = 8;
    /// In place of a count of knots, this marks a kind that is a triangle.
    TRIANGLE: u32 = u32::MAX;
    /// A wide tip's radius as a fraction of its width, for the ink pen and for the lit pen. They
    /// give a large print the same coverage as its preview.
    TIP_RADIUS: f32 = 0.72;
    BEAD_RADIUS: f32 = 0.56;
    /// In the stroke texture's alpha, values up to this, out of 255, are hues. Higher ones name a
    /// mark's layer.
    STROKE_HUES: f32 = 240.0;
    /// The side in pixels of a cell of annotations, and the cells in a row of their texture.
    CELL: u32 = 64;
    CELLS_ACROSS: u32 = 64;
    /// A tube's colour holds an 8-bit hue, shifted left by this many bits.
    HUE_SHIFT: u32 = 16;
    /// The bit of a tube's colour that makes it a triangle, and the colour of a bud.
    FLAT: u32 = 512;
    BUD_COLOUR: u32 = 256;
    /// The diameter of a **bud**, the ball at a finite tree's tip, as a multiple of its branch's
    /// last width.
    BUD: f32 = 2.2;
    /// The low bits of a sample that hold its colour, and the greatest depth that the rest hold.
    COLOUR_BITS: u32 = 15;
    DEPTHS: f32 = 131_071.0;
    /// A subtree's **heart** lies this fraction of the way from its start to the mean of its tips.
    /// The tips' normals point away from it.
    HEART: f32 = 0.75;
    /// The voxels along each side of the volume, in which the sky's light is kept.
    VOXELS: u32 = 32;
    /// The samples that must all be covered for a node to count as hidden.
    PROBES: u32 = 32;
    /// The most that perspective magnifies, which bounds the quads of tubes that pass close to the
    /// eye.
    MAX_MAGNIFICATION: f32 = 10.0;
}
