//! What every encoder of an animation is given.

/// What every frame of an animation has in common.
#[derive(Clone, Copy, Debug)]
pub struct Film {
    pub width: u32,
    pub height: u32,
    /// How many frames a single file will hold.
    pub frames: u32,
    /// Frames per second.
    pub fps: f64,
    /// Whether the background is transparent.
    pub transparent: bool,
}

/// One picture of an animation.
pub struct Frame {
    /// Its place in the whole animation, from 0.
    pub number: u32,
    /// RGBA8, top row first.
    pub pixels: Vec<u8>,
    /// The scene that it shows, as TOML.
    pub scene: String,
}
