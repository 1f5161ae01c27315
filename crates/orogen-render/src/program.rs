//! Pipelines that find their resources by the WGSL's names for them.

use crate::resources::Resources;
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use orogen::{Error, Result, View};
use wgpu::ShaderStages;

/// A pipeline, with the binding number and name of each resource that it uses.
pub(crate) struct Pipeline<P> {
    device: wgpu::Device,
    inner: P,
    layout: wgpu::BindGroupLayout,
    bindings: Vec<(u32, String)>,
}

pub(crate) type Draw = Pipeline<wgpu::RenderPipeline>;
pub(crate) type Kernel = Pipeline<wgpu::ComputePipeline>;

impl<P> Pipeline<P> {
    /// Each resource comes from the first of `sets` that has it.
    fn bind_group(&self, sets: &[&Resources]) -> wgpu::BindGroup {
        let entry = |(binding, name): &(u32, String)| {
            let found = sets.iter().find_map(|set| set.get(name));
            let resource = found.unwrap_or_else(|| panic!("no resource is named `{name}`"));
            wgpu::BindGroupEntry { binding: *binding, resource }
        };
        let entries: Vec<_> = self.bindings.iter().map(entry).collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.layout,
            entries: &entries,
        })
    }
}

impl Draw {
    pub fn bind(&self, pass: &mut wgpu::RenderPass, sets: &[&Resources]) {
        pass.set_pipeline(&self.inner);
        pass.set_bind_group(0, &self.bind_group(sets), &[]);
    }

    /// Runs the fragment shader over all of `target`, as this instance.
    pub fn fill(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        target: &wgpu::TextureView,
        instance: u32,
        sets: &[&Resources],
    ) {
        let mut pass = crate::gpu::begin(encoder, "fill", Some(crate::gpu::cleared(target)), None);
        self.bind(&mut pass, sets);
        pass.draw(0..3, instance..instance + 1);
    }
}

impl Kernel {
    pub fn run(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        [x, y, z]: [u32; 3],
        sets: &[&Resources],
    ) {
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&self.inner);
        pass.set_bind_group(0, &self.bind_group(sets), &[]);
        pass.dispatch_workgroups(x, y, z);
    }
}

/// What a render pipeline takes in.
#[derive(Clone, Copy)]
pub(crate) struct Geometry<'a> {
    pub buffers: &'a [Option<wgpu::VertexBufferLayout<'a>>],
    pub primitive: wgpu::PrimitiveState,
}

/// What a render pipeline draws to.
#[derive(Clone, Default)]
pub(crate) struct Output {
    pub color: Option<wgpu::ColorTargetState>,
    pub depth: Option<wgpu::DepthStencilState>,
    pub multisample: wgpu::MultisampleState,
}

pub(crate) struct Program {
    device: wgpu::Device,
    module: wgpu::ShaderModule,
    parsed: naga::Module,
    info: ModuleInfo,
    view_layout: wgpu::BindGroupLayout,
}

impl Program {
    pub fn new(device: &wgpu::Device, text: &str, view: &View) -> Result<Self> {
        let parsed = naga::front::wgsl::parse_str(text)
            .map_err(|error| Error::Gpu(error.emit_to_string(text)))?;
        // The device validates the module in full. This is for what each entry point uses.
        let info = Validator::new(ValidationFlags::empty(), Capabilities::all())
            .validate(&parsed)
            .map_err(|error| Error::Gpu(error.emit_to_string(text)))?;
        let source = wgpu::ShaderSource::Wgsl(text.into());
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("orogen-render"),
            source,
        });
        Ok(Self {
            device: device.clone(),
            module,
            parsed,
            info,
            view_layout: view.layout().clone(),
        })
    }

    pub fn kernel(&self, name: &str) -> Kernel {
        self.pipeline(&[name], |layout| {
            self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(name),
                layout: Some(layout),
                module: &self.module,
                entry_point: Some(name),
                compilation_options: Default::default(),
                cache: None,
            })
        })
    }

    /// `entries` are the vertex shader and, if there is one, the fragment shader.
    pub fn draw(&self, entries: &[&str], geometry: Geometry, output: &Output) -> Draw {
        let targets = output.color.clone().map(Some);
        self.pipeline(entries, |layout| {
            self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: entries.last().copied(),
                layout: Some(layout),
                vertex: wgpu::VertexState {
                    module: &self.module,
                    entry_point: Some(entries[0]),
                    compilation_options: Default::default(),
                    buffers: geometry.buffers,
                },
                primitive: geometry.primitive,
                depth_stencil: output.depth.clone(),
                multisample: output.multisample,
                fragment: entries.get(1).map(|name| wgpu::FragmentState {
                    module: &self.module,
                    entry_point: Some(name),
                    compilation_options: Default::default(),
                    targets: targets.as_slice(),
                }),
                multiview_mask: None,
                cache: None,
            })
        })
    }

    /// A pipeline for [`Draw::fill`].
    pub fn filler(&self, fragment: &str, format: wgpu::TextureFormat) -> Draw {
        self.draw(&["screen", fragment], Geometry::none(), &Output::color(format))
    }

    fn pipeline<P>(
        &self,
        entries: &[&str],
        create: impl FnOnce(&wgpu::PipelineLayout) -> P,
    ) -> Pipeline<P> {
        let (mut slots, mut bindings, mut uses_view) = (Vec::new(), Vec::new(), false);
        for (handle, global) in self.parsed.global_variables.iter() {
            let users = self.parsed.entry_points.iter().enumerate().filter(|(index, entry)| {
                entries.contains(&entry.name.as_str())
                    && !self.info.get_entry_point(*index)[handle].is_empty()
            });
            let visibility: ShaderStages = users.map(|(_, entry)| stages(entry.stage)).collect();
            match global.binding.filter(|_| !visibility.is_empty()) {
                Some(naga::ResourceBinding { group: 0, binding }) => {
                    let ty = binding_type(global.space, &self.parsed.types[global.ty].inner);
                    slots.push(wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None });
                    bindings.push((binding, global.name.clone().unwrap_or_default()));
                }
                Some(_) => uses_view = true,
                None => {}
            }
        }
        let layout = self.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: None,
            entries: &slots,
        });
        let groups = [Some(&layout), Some(&self.view_layout)];
        let inner = create(&self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &groups[..1 + usize::from(uses_view)],
            ..Default::default()
        }));
        Pipeline { device: self.device.clone(), inner, layout, bindings }
    }
}

fn stages(stage: naga::ShaderStage) -> ShaderStages {
    match stage {
        naga::ShaderStage::Vertex => ShaderStages::VERTEX,
        naga::ShaderStage::Fragment => ShaderStages::FRAGMENT,
        _ => ShaderStages::COMPUTE,
    }
}

/// wgpu can derive this itself, but then no group of the pipeline may have a layout of its own.
fn binding_type(space: naga::AddressSpace, ty: &naga::TypeInner) -> wgpu::BindingType {
    use naga::{ImageClass, TypeInner};
    use wgpu::{
        BindingType, BufferBindingType, SamplerBindingType, TextureSampleType, TextureViewDimension,
    };
    let buffer = |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
    match (space, ty) {
        (_, TypeInner::Sampler { comparison: true }) => {
            BindingType::Sampler(SamplerBindingType::Comparison)
        }
        (_, TypeInner::Sampler { .. }) => BindingType::Sampler(SamplerBindingType::Filtering),
        (_, TypeInner::Image { dim, arrayed, class }) => {
            let view_dimension = match (dim, arrayed) {
                (naga::ImageDimension::D3, _) => TextureViewDimension::D3,
                (_, true) => TextureViewDimension::D2Array,
                (_, false) => TextureViewDimension::D2,
            };
            let sampled = |sample_type| BindingType::Texture {
                sample_type,
                view_dimension,
                multisampled: false,
            };
            match class {
                ImageClass::Storage { .. } => BindingType::StorageTexture {
                    access: wgpu::StorageTextureAccess::WriteOnly,
                    format: crate::gpu::BYTES,
                    view_dimension,
                },
                ImageClass::Depth { .. } => sampled(TextureSampleType::Depth),
                _ => sampled(TextureSampleType::Float { filterable: true }),
            }
        }
        (naga::AddressSpace::Storage { access }, _) => {
            buffer(BufferBindingType::Storage { read_only: access == naga::StorageAccess::LOAD })
        }
        _ => buffer(BufferBindingType::Uniform),
    }
}

impl Geometry<'static> {
    /// Triangles that the vertex shader makes up.
    pub fn none() -> Self {
        Self { buffers: &[], primitive: Default::default() }
    }
}

impl Output {
    pub fn color(format: wgpu::TextureFormat) -> Self {
        Self { color: Some(format.into()), ..Self::default() }
    }

    /// Adds a depth attachment that keeps what is nearest.
    pub fn with_depth(self, format: wgpu::TextureFormat, reversed: bool) -> Self {
        use wgpu::CompareFunction::{GreaterEqual, LessEqual};
        let depth = wgpu::DepthStencilState {
            format,
            depth_write_enabled: Some(true),
            depth_compare: Some(if reversed { GreaterEqual } else { LessEqual }),
            stencil: Default::default(),
            bias: Default::default(),
        };
        Self { depth: Some(depth), ..self }
    }
}
