//! Builds pipelines from WGSL when they are first asked for, and keeps them for all threads.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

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

    /// The same with each fragment added to the target, or combined with it by another `operation`.
    pub fn blended(self, operation: wgpu::BlendOperation) -> Self {
        let one = wgpu::BlendFactor::One;
        let both = wgpu::BlendComponent { src_factor: one, dst_factor: one, operation };
        Self { blend: Some(wgpu::BlendState { color: both, alpha: both }), ..self }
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

/// The pipelines built so far on one device.
#[derive(Debug)]
pub struct Pipelines {
    device: wgpu::Device,
    /// Each shader's layout, with the names of its bindings in order.
    layouts: Cache<&'static str, (wgpu::BindGroupLayout, Arc<[&'static str]>)>,
    modules: Cache<(&'static str, u32), wgpu::ShaderModule>,
    /// By the names of the shader and the entry point, and by the features.
    compute: Cache<([&'static str; 2], u32), wgpu::ComputePipeline>,
    /// Keyed like `compute`, and also by the text that was generated for one tree's fields.
    generated: Cache<([&'static str; 2], u32, String), wgpu::ComputePipeline>,
    render: Cache<([&'static str; 2], u32, wgpu::TextureFormat), wgpu::RenderPipeline>,
}

/// A map whose values are built once. A thread waits only for the value that it asks for.
#[derive(Debug)]
struct Cache<K, V>(Mutex<HashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Clone> Cache<K, V> {
    fn entries(&self) -> MutexGuard<'_, HashMap<K, Arc<OnceLock<V>>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn get(&self, key: K, build: impl FnOnce() -> V) -> V {
        let cell = self.entries().entry(key).or_default().clone();
        cell.get_or_init(build).clone()
    }
}

impl Pipelines {
    pub fn new(device: &wgpu::Device) -> Self {
        let (layouts, modules, compute, generated, render) = Default::default();
        Self { device: device.clone(), layouts, modules, compute, generated, render }
    }

    /// The name and the features of each pipeline.
    #[cfg(test)]
    pub fn built(&self) -> std::collections::BTreeSet<String> {
        let mut names: Vec<_> =
            self.compute.entries().keys().map(|key| format!("{key:?}")).collect();
        names.extend(self.render.entries().keys().map(|key| format!("{key:?}")));
        names.extend(self.generated.entries().keys().map(|key| format!("{:?} {}", key.0, key.1)));
        names.into_iter().collect()
    }

    /// Binds those of `resources` that the shader declares. A missing one is an error of the device.
    pub fn bind(&self, shader: &Shader, resources: &[Binding]) -> wgpu::BindGroup {
        let (layout, names) = self.layout(shader);
        let entry = |(binding, name): (u32, &&str)| {
            let (_, resource) = resources.iter().find(|(known, _)| known == name)?;
            Some(wgpu::BindGroupEntry { binding, resource: resource.clone() })
        };
        let entries: &Vec<_> = &(0..).zip(names.iter()).filter_map(entry).collect();
        let label = Some(shader.name);
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label,
            layout: &layout,
            entries,
        })
    }

    pub fn compute(
        &self,
        shader: &Shader,
        entry: &'static str,
        features: u32,
    ) -> wgpu::ComputePipeline {
        let build = || self.build_compute(shader, entry, &self.module(shader, features));
        self.compute.get(([shader.name, entry], features), build)
    }

    /// A pipeline whose shader ends with the text that was `generated` for one tree's fields.
    pub fn compute_with(
        &self,
        shader: &Shader,
        entry: &'static str,
        features: u32,
        generated: &str,
    ) -> wgpu::ComputePipeline {
        /// Each edit to an expression makes new pipelines, so the cache is emptied past this many.
        const MAX_KEPT: usize = 64;
        if self.generated.entries().len() > MAX_KEPT {
            self.generated.entries().clear();
        }
        self.generated.get(([shader.name, entry], features, generated.to_owned()), || {
            let module = self.compile(shader, shader.source(features) + generated);
            self.build_compute(shader, entry, &module)
        })
    }

    fn build_compute(
        &self,
        shader: &Shader,
        entry: &str,
        module: &wgpu::ShaderModule,
    ) -> wgpu::ComputePipeline {
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(entry),
            layout: Some(&self.pipeline_layout(shader)),
            module,
            entry_point: Some(entry),
            // No shader reads workgroup memory that it has not written, and on Metal one thread
            // would zero all of it.
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache: None,
        })
    }

    /// A pipeline that draws triangle strips.
    pub fn render(&self, shader: &Shader, raster: Raster, features: u32) -> wgpu::RenderPipeline {
        let key = ([raster.vertex, raster.fragment], features, raster.format);
        self.render.get(key, || self.build_render(shader, raster, features))
    }

    fn build_render(&self, shader: &Shader, raster: Raster, features: u32) -> wgpu::RenderPipeline {
        let (layout, module) = (self.pipeline_layout(shader), self.module(shader, features));
        let target = wgpu::ColorTargetState {
            blend: raster.blend,
            write_mask: raster.writes,
            format: raster.format,
        };
        let buffers: Vec<_> = raster.instances.into_iter().map(Some).collect();
        self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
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
        })
    }

    fn module(&self, shader: &Shader, features: u32) -> wgpu::ShaderModule {
        self.modules.get((shader.name, features), || self.compile(shader, shader.source(features)))
    }

    fn compile(&self, shader: &Shader, source: String) -> wgpu::ShaderModule {
        let (label, source) = (Some(shader.name), wgpu::ShaderSource::Wgsl(source.into()));
        self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source })
    }

    fn pipeline_layout(&self, shader: &Shader) -> wgpu::PipelineLayout {
        self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: Some(shader.name),
            bind_group_layouts: &[Some(&self.layout(shader).0)],
            immediate_size: 0,
        })
    }

    fn layout(&self, shader: &Shader) -> (wgpu::BindGroupLayout, Arc<[&'static str]>) {
        self.layouts.get(shader.name, || {
            let (names, entries): (Vec<_>, Vec<_>) = shader.bindings().unzip();
            let descriptor =
                wgpu::BindGroupLayoutDescriptor { label: Some(shader.name), entries: &entries };
            (self.device.create_bind_group_layout(&descriptor), names.into())
        })
    }
}
