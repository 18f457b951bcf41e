//! What a film shows between its keyframes, and how the window edits it there.

mod edit;
mod frames;
mod glide;
mod steady;
