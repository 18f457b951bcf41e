//! The parameters of a scene. Each one's name, range and help stand once, and flags, file keys,
//! panels and sweeps are all made from them. Values pass as the text that a user would type.

mod access;
mod changes;
mod parameter;
mod picture;
mod shape;
mod text;

pub use access::parameters;
pub use parameter::{Group, Parameter, Setting};
pub use text::{number_in, to_text};
