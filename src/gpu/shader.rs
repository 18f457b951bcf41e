//! How a shader is put together from files.
//!
//! A file declares a resource as `@group(0) @binding(SLOT) var…`. The slots are numbered here, and
//! the host binds each by its variable's name, so no list of them is kept by hand.
//!
//! Two types say what WGSL cannot: a `PerDispatch` uniform is bound with a dynamic offset, and a
//! `FilteredTexture` is read through a sampler.

use wgpu::{BindingType, BufferBindingType, ShaderStages, TextureViewDimension};

use super::records;

/// A shader, as the texts that it is made of.
#[derive(Debug)]
pub struct Shader {
    pub name: &'static str,
    pub files: &'static [&'static str],
}

/// A [`Shader`] of some geometry's records, and of files in `shaders`.
macro_rules! shader {
    ($name:expr $(=> $records:ident)?, $($file:expr),*) => {
        $crate::gpu::shader::Shader {
            name: $name,
            files: &[
                $($crate::gpu::records::$records::WGSL,)?
                $(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $file, ".wgsl"))),*
            ],
        }
    };
}
pub(crate) use shader;

impl Shader {
    /// The whole text, built with the `WITH_` bits of `features`.
    pub fn source(&self, features: u32) -> String {
        let files = self.files.concat();
        let number = |(slot, text): (usize, &str)| text.replace("(SLOT)", &format!("({slot})"));
        let body: String = files.split_inclusive("(SLOT)").enumerate().map(number).collect();
        format!("const FEATURES = {features}u;\n{}{body}", records::shared())
    }

    /// The name and the layout of each resource that it declares.
    pub fn bindings(&self) -> impl Iterator<Item = (&'static str, wgpu::BindGroupLayoutEntry)> {
        // A vertex shader may not write to storage. A fragment shader sees a writable buffer only
        // if the shader has no compute stage to do the writing.
        let computes = self.files.iter().any(|file| file.contains("@compute"));
        let lines = self.files.iter().flat_map(|file| file.lines());
        let declarations =
            lines.filter_map(|line| line.split_once("(SLOT) var")?.1.split_once(": "));
        (0..).zip(declarations).map(move |(binding, (variable, declared))| {
            let (space, name) = variable.rsplit_once(' ').unwrap_or_default();
            let buffer = |ty| BindingType::Buffer {
                ty,
                has_dynamic_offset: declared == "PerDispatch;",
                min_binding_size: None,
            };
            let texture = |filterable, view_dimension| BindingType::Texture {
                sample_type: wgpu::TextureSampleType::Float { filterable },
                view_dimension,
                multisampled: false,
            };
            let ty = match (space, declared) {
                ("<uniform>", _) => buffer(BufferBindingType::Uniform),
                ("", "sampler;") => BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
                ("", "texture_3d<f32>;") => texture(true, TextureViewDimension::D3),
                ("", "FilteredTexture;") => texture(true, TextureViewDimension::D2),
                ("", _) => texture(false, TextureViewDimension::D2),
                _ => buffer(BufferBindingType::Storage { read_only: space == "<storage, read>" }),
            };
            let drawn = match space {
                "<uniform>" => ShaderStages::VERTEX_FRAGMENT,
                "<storage, read_write>" if computes => ShaderStages::NONE,
                _ => ShaderStages::FRAGMENT,
            };
            let visibility = drawn | ShaderStages::COMPUTE;
            (name, wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None })
        })
    }
}
