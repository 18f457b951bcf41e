//! Builds pipelines from WGSL when they are first needed, and keeps them.

use std::collections::HashMap;

use super::records;

/// A shader: its files, and what it binds in group 0, in order.
#[derive(Debug)]
pub struct Shader {
    pub name: &'static str,
    pub files: &'static [&'static str],
    pub slots: &'static [Slot],
}

/// What one binding holds.
#[derive(Clone, Copy, Debug)]
pub enum Slot {
    Uniform,
    /// A uniform whose offset is given at each dispatch.
    MovingUniform,
    Read,
    Write,
    /// A buffer that a fragment shader writes.
    Drawn,
    Texture,
    /// A 3D texture that can be filtered, and what filters it.
    Volume,
    Sampler,
    /// Nothing. It keeps the later bindings at the numbers that they have in other shaders.
    Unused,
}

/// How a render pipeline takes its vertices and writes its target.
#[derive(Clone)]
pub struct Raster {
    pub vertex: &'static str,
    pub fragment: &'static str,
    pub instances: Option<wgpu::VertexBufferLayout<'static>>,
    pub format: wgpu::TextureFormat,
    pub blend: Option<wgpu::BlendState>,
    pub writes: wgpu::ColorWrites,
    /// Whether a depth buffer keeps the nearest fragments.
    pub has_depth: bool,
}

impl Raster {
    pub const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

    /// With these two entry points, no vertex buffer and no blending.
    pub fn new([vertex, fragment]: [&'static str; 2], format: wgpu::TextureFormat) -> Self {
        let writes = wgpu::ColorWrites::ALL;
        Self { vertex, fragment, instances: None, format, blend: None, writes, has_depth: false }
    }

    /// The same with a `T` for each instance.
    pub fn of_instances<T>(self, attributes: &'static [wgpu::VertexAttribute]) -> Self {
        let (array_stride, step_mode) = (size_of::<T>() as u64, wgpu::VertexStepMode::Instance);
        Self {
            instances: Some(wgpu::VertexBufferLayout { array_stride, step_mode, attributes }),
            ..self
        }
    }
}

impl Shader {
    /// The slots that are used, with their numbers.
    fn bindings(&self) -> impl Iterator<Item = (u32, &Slot)> {
        (0..).zip(self.slots).filter(|(_, slot)| !matches!(slot, Slot::Unused))
    }

    /// The whole text, built with the `WITH_` bits of `features`.
    pub fn source(&self, features: u32) -> String {
        let records = include_str!("../../shaders/records.wgsl");
        let constants = records::constants();
        format!("const FEATURES = {features}u;\n{constants}{records}{}", self.files.concat())
    }
}

/// The pipelines built so far.
#[derive(Debug)]
pub struct Pipelines {
    device: wgpu::Device,
    layouts: HashMap<&'static str, wgpu::BindGroupLayout>,
    modules: HashMap<(&'static str, u32), wgpu::ShaderModule>,
    compute: HashMap<([&'static str; 2], u32), wgpu::ComputePipeline>,
    /// By entry point, and by the text that was written for them.
    written: HashMap<([&'static str; 2], u32, String), wgpu::ComputePipeline>,
    render: HashMap<(&'static str, u32, wgpu::TextureFormat), wgpu::RenderPipeline>,
}

impl Pipelines {
    pub fn new(device: &wgpu::Device) -> Self {
        let (layouts, modules, compute, written, render) = Default::default();
        Self { device: device.clone(), layouts, modules, compute, written, render }
    }

    /// Binds `resources` to the shader's slots, in order.
    pub fn bind(
        &mut self,
        shader: &Shader,
        resources: &[wgpu::BindingResource],
    ) -> wgpu::BindGroup {
        let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
        let entries: Vec<_> = shader
            .bindings()
            .map(|(binding, _)| binding)
            .zip(resources.iter().cloned())
            .map(entry)
            .collect();
        let (label, layout) = (Some(shader.name), &self.layout(shader));
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label,
            layout,
            entries: &entries,
        })
    }

    pub fn compute(
        &mut self,
        shader: &Shader,
        entry: &'static str,
        features: u32,
    ) -> wgpu::ComputePipeline {
        if let Some(known) = self.compute.get(&([shader.name, entry], features)) {
            return known.clone();
        }
        let (layout, module) = self.parts(shader, features);
        let pipeline = self.build(entry, &layout, &module);
        self.compute.entry(([shader.name, entry], features)).or_insert(pipeline).clone()
    }

    /// A pipeline whose shader ends with the text `written` for one tree.
    pub fn compute_with(
        &mut self,
        shader: &Shader,
        entry: &'static str,
        features: u32,
        written: &str,
    ) -> wgpu::ComputePipeline {
        /// Typing an expression leaves a trail of pipelines, which must not grow without end.
        const MAX_KEPT: usize = 64;
        let key = ([shader.name, entry], features, written.to_owned());
        if let Some(known) = self.written.get(&key) {
            return known.clone();
        }
        if self.written.len() >= MAX_KEPT {
            self.written.clear();
        }
        let (label, source) = (
            Some(shader.name),
            wgpu::ShaderSource::Wgsl((shader.source(features) + written).into()),
        );
        let module =
            self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source });
        let layout = self.pipeline_layout(shader);
        let pipeline = self.build(entry, &layout, &module);
        self.written.entry(key).or_insert(pipeline).clone()
    }

    fn build(
        &self,
        entry: &str,
        layout: &wgpu::PipelineLayout,
        module: &wgpu::ShaderModule,
    ) -> wgpu::ComputePipeline {
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(entry),
            layout: Some(layout),
            module,
            entry_point: Some(entry),
            compilation_options: Default::default(),
            cache: None,
        })
    }

    /// A pipeline that draws triangle strips.
    pub fn render(
        &mut self,
        shader: &Shader,
        raster: Raster,
        features: u32,
    ) -> wgpu::RenderPipeline {
        let key = (raster.fragment, features, raster.format);
        if let Some(known) = self.render.get(&key) {
            return known.clone();
        }
        let (layout, module) = self.parts(shader, features);
        let target = wgpu::ColorTargetState {
            blend: raster.blend,
            write_mask: raster.writes,
            format: raster.format,
        };
        let buffers: Vec<_> = raster.instances.into_iter().map(Some).collect();
        let pipeline = self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(raster.fragment),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module: &module,
                entry_point: Some(raster.vertex),
                compilation_options: Default::default(),
                buffers: &buffers,
            },
            fragment: Some(wgpu::FragmentState {
                module: &module,
                entry_point: Some(raster.fragment),
                compilation_options: Default::default(),
                targets: &[Some(target)],
            }),
            primitive: wgpu::PrimitiveState {
                topology: wgpu::PrimitiveTopology::TriangleStrip,
                ..Default::default()
            },
            depth_stencil: raster.has_depth.then(|| wgpu::DepthStencilState {
                format: Raster::DEPTH_FORMAT,
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::Less),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        self.render.entry(key).or_insert(pipeline).clone()
    }

    fn parts(
        &mut self,
        shader: &Shader,
        features: u32,
    ) -> (wgpu::PipelineLayout, wgpu::ShaderModule) {
        let (label, layout) = (Some(shader.name), self.pipeline_layout(shader));
        let module = self.modules.entry((shader.name, features)).or_insert_with(|| {
            let source = wgpu::ShaderSource::Wgsl(shader.source(features).into());
            self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source })
        });
        (layout, module.clone())
    }

    fn pipeline_layout(&mut self, shader: &Shader) -> wgpu::PipelineLayout {
        let group = self.layout(shader);
        self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: Some(shader.name),
            bind_group_layouts: &[Some(&group)],
            immediate_size: 0,
        })
    }

    fn layout(&mut self, shader: &Shader) -> wgpu::BindGroupLayout {
        let create = || {
            let entries: Vec<_> =
                shader.bindings().map(|(binding, slot)| slot.entry(binding)).collect();
            let descriptor =
                wgpu::BindGroupLayoutDescriptor { label: Some(shader.name), entries: &entries };
            self.device.create_bind_group_layout(&descriptor)
        };
        self.layouts.entry(shader.name).or_insert_with(create).clone()
    }
}

impl Slot {
    fn entry(self, binding: u32) -> wgpu::BindGroupLayoutEntry {
        use wgpu::BufferBindingType::{Storage, Uniform};
        use wgpu::ShaderStages as Stages;
        let buffer = |ty, has_dynamic_offset| wgpu::BindingType::Buffer {
            ty,
            has_dynamic_offset,
            min_binding_size: None,
        };
        let texture = |filterable, view_dimension| wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable },
            view_dimension,
            multisampled: false,
        };
        let (ty, visibility) = match self {
            Self::Uniform => (buffer(Uniform, false), Stages::VERTEX_FRAGMENT),
            Self::MovingUniform => (buffer(Uniform, true), Stages::NONE),
            Self::Read => (buffer(Storage { read_only: true }, false), Stages::FRAGMENT),
            Self::Write => (buffer(Storage { read_only: false }, false), Stages::NONE),
            Self::Drawn => (buffer(Storage { read_only: false }, false), Stages::FRAGMENT),
            Self::Texture => (texture(false, wgpu::TextureViewDimension::D2), Stages::FRAGMENT),
            Self::Volume => (texture(true, wgpu::TextureViewDimension::D3), Stages::FRAGMENT),
            Self::Sampler | Self::Unused => {
                (wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering), Stages::FRAGMENT)
            }
        };
        wgpu::BindGroupLayoutEntry {
            binding,
            visibility: visibility | Stages::COMPUTE,
            ty,
            count: None,
        }
    }
}
