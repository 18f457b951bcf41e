//! How a record is declared once for Rust and for WGSL. A test compares the two layouts.

/// WGSL aliases, so that a record's Rust type names are valid there too.
pub const ALIASES: &str = "alias Vec2 = vec2f; alias Vec3 = vec3f; alias UVec2 = vec2u;
alias Atomic = atomic<u32>; alias Float4 = vec4f; alias Matrix4 = mat4x4f;
alias Colours = array<vec4f, 8>; alias Variables = mat2x4f;
alias PerDispatch = vec4u; alias FilteredTexture = texture_2d<f32>;\n";

pub type Atomic = u32;
pub type Float4 = [f32; 4];
pub type Matrix4 = [f32; 16];
pub type Colours = [Float4; 8];
pub type Variables = [f32; 8];

/// A record's name and size, and its fields' names and offsets.
#[cfg(test)]
pub type Layout = (&'static str, usize, &'static [(&'static str, usize)]);

macro_rules! records {
    ($($(#[$doc:meta])* $name:ident { $($(#[$about:meta])* $field:ident: $type:ty,)* })*) => {
        $(
            $(#[$doc])*
            #[repr(C)]
            #[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
            pub struct $name { $($(#[$about])* pub $field: $type,)* }
        )*

        /// The same structs in WGSL.
        pub const WGSL: &str = concat!($(
            "struct ", stringify!($name), " { ", $(stringify!($field), ": ", stringify!($type), ", ",)* "}\n",
        )*);

        #[cfg(test)]
        pub const LAYOUTS: &[super::layout::Layout] = &[$((
            stringify!($name),
            size_of::<$name>(),
            &[$((stringify!($field), std::mem::offset_of!($name, $field))),*],
        )),*];
    };
}
pub(super) use records;
