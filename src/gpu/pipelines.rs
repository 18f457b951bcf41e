//! Builds pipelines from WGSL when they are first needed, and keeps them.

use std::collections::HashMap;

use super::shader::Shader;

/// A resource, with the name of the variable that shaders know it by.
pub type Binding<'a> = (&'static str, wgpu::BindingResource<'a>);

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
        let array_stride = size_of::<T>() as u64;
        let step_mode = wgpu::VertexStepMode::Instance;
        Self {
            instances: Some(wgpu::VertexBufferLayout { array_stride, step_mode, attributes }),
            ..self
        }
    }
}

/// The pipelines built so far.
#[derive(Debug)]
pub struct Pipelines {
    device: wgpu::Device,
    /// With each layout go the names of its bindings, in order.
    layouts: HashMap<&'static str, (wgpu::BindGroupLayout, Vec<&'static str>)>,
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

    /// Binds those of `resources` that the shader declares. A missing one is an error of the device.
    pub fn bind(&mut self, shader: &Shader, resources: &[Binding]) -> wgpu::BindGroup {
        let device = self.device.clone();
        let (layout, names) = self.layout(shader);
        let entry = |(binding, name): (u32, &&str)| {
            let (_, resource) = resources.iter().find(|(known, _)| known == name)?;
            Some(wgpu::BindGroupEntry { binding, resource: resource.clone() })
        };
        let entries: &Vec<_> = &(0..).zip(names).filter_map(entry).collect();
        device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(shader.name),
            layout,
            entries,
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
        let label = Some(shader.name);
        let source = wgpu::ShaderSource::Wgsl((shader.source(features) + written).into());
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
        let label = Some(shader.name);
        let layout = self.pipeline_layout(shader);
        let module = self.modules.entry((shader.name, features)).or_insert_with(|| {
            let source = wgpu::ShaderSource::Wgsl(shader.source(features).into());
            self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source })
        });
        (layout, module.clone())
    }

    fn pipeline_layout(&mut self, shader: &Shader) -> wgpu::PipelineLayout {
        let group = self.layout(shader).0.clone();
        self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: Some(shader.name),
            bind_group_layouts: &[Some(&group)],
            immediate_size: 0,
        })
    }

    fn layout(&mut self, shader: &Shader) -> &(wgpu::BindGroupLayout, Vec<&'static str>) {
        self.layouts.entry(shader.name).or_insert_with(|| {
            let (names, entries): (_, Vec<_>) = shader.bindings().unzip();
            let descriptor =
                wgpu::BindGroupLayoutDescriptor { label: Some(shader.name), entries: &entries };
            (self.device.create_bind_group_layout(&descriptor), names)
        })
    }
}
