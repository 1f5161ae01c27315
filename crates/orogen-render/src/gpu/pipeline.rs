//! Pipelines that are described at once, compiled later, and find their resources by name.

use super::{
    commands::{begin, cleared},
    program::Program,
    resources::Resources,
};
use orogen::{Result, catch_gpu_errors};
use std::sync::{Arc, OnceLock};

/// What a render pipeline takes in. By default, triangles that the vertex shader makes up.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Geometry {
    pub buffers: &'static [Option<wgpu::VertexBufferLayout<'static>>],
    pub primitive: wgpu::PrimitiveState,
}

/// What a render pipeline draws to.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Output {
    pub color: Option<wgpu::ColorTargetState>,
    pub depth: Option<wgpu::DepthStencilState>,
    pub multisample: wgpu::MultisampleState,
}

/// All that tells one pipeline from another.
#[derive(PartialEq)]
pub(super) struct Descriptor {
    /// A compute shader, or a vertex shader and, if there is one, a fragment shader.
    pub entries: Vec<&'static str>,
    /// `None` for a compute shader.
    pub raster: Option<(Geometry, Output)>,
    /// The values of the overrides that those shaders use, and of no others.
    pub constants: Vec<(&'static str, f64)>,
}

/// It must be compiled before it is used. Clones are the same pipeline.
#[derive(Clone)]
pub(crate) struct Pipeline(Arc<Shared>);

struct Shared {
    program: Arc<Program>,
    descriptor: Descriptor,
    compiled: OnceLock<Compiled>,
}

struct Compiled {
    raw: Raw,
    layout: wgpu::BindGroupLayout,
    bindings: Vec<(wgpu::BindGroupLayoutEntry, String)>,
}

enum Raw {
    Render(wgpu::RenderPipeline),
    Compute(wgpu::ComputePipeline),
}

impl Pipeline {
    pub(super) fn new(program: Arc<Program>, descriptor: Descriptor) -> Self {
        Self(Arc::new(Shared { program, descriptor, compiled: OnceLock::new() }))
    }

    pub(super) fn descriptor(&self) -> &Descriptor {
        &self.0.descriptor
    }

    pub(super) fn is_compiled(&self) -> bool {
        self.0.compiled.get().is_some()
    }

    /// It blocks. After an error, it can be tried again.
    pub(super) fn compile(&self) -> Result<()> {
        let Shared { program, descriptor, compiled } = &*self.0;
        if !self.is_compiled() {
            let new = catch_gpu_errors(&program.device, || descriptor.compile(program))?;
            compiled.get_or_init(|| new);
        }
        Ok(())
    }

    /// Each resource comes from the first of `sets` that has it.
    fn bound(&self, sets: &[&Resources]) -> (&Raw, wgpu::BindGroup) {
        let Compiled { raw, layout, bindings } = self.0.compiled.get().expect("it is compiled");
        let entry = |(slot, name): &(wgpu::BindGroupLayoutEntry, String)| wgpu::BindGroupEntry {
            binding: slot.binding,
            resource: Resources::find(sets, name),
        };
        let entries: Vec<_> = bindings.iter().map(entry).collect();
        let descriptor = wgpu::BindGroupDescriptor { label: None, layout, entries: &entries };
        (raw, self.0.program.device.create_bind_group(&descriptor))
    }

    pub fn bind(&self, pass: &mut wgpu::RenderPass, sets: &[&Resources]) {
        let (Raw::Render(pipeline), group) = self.bound(sets) else { panic!("it is a kernel") };
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &group, &[]);
    }

    /// Runs the fragment shader over all of `target`, as this instance.
    pub fn fill(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        target: &wgpu::TextureView,
        instance: u32,
        sets: &[&Resources],
    ) {
        let label = self.descriptor().entries[1];
        let mut pass = begin(encoder, label, Some(cleared(target)), None);
        self.bind(&mut pass, sets);
        pass.draw(0..3, instance..instance + 1);
    }

    /// Starts a compute pass, ready for a dispatch.
    pub fn begin_compute<'e>(
        &self,
        encoder: &'e mut wgpu::CommandEncoder,
        sets: &[&Resources],
    ) -> wgpu::ComputePass<'e> {
        let (Raw::Compute(pipeline), group) = self.bound(sets) else { panic!("it is no kernel") };
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass
    }
}

impl Descriptor {
    fn compile(&self, program: &Program) -> Compiled {
        let Program { device, module, view_layout, .. } = program;
        let interface = program.interface(&self.entries);
        let slots: Vec<_> = interface.bindings.iter().map(|(slot, _)| *slot).collect();
        let label = self.entries.last().copied();
        let layout = device
            .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries: &slots });
        let groups = [Some(&layout), Some(view_layout)];
        let whole = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &groups[..1 + usize::from(interface.uses_view)],
            ..Default::default()
        });
        let options =
            wgpu::PipelineCompilationOptions { constants: &self.constants, ..Default::default() };
        let cache = orogen::AttachedCache::of(device);
        let raw = match &self.raster {
            None => {
                Raw::Compute(device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                    label,
                    layout: Some(&whole),
                    module,
                    entry_point: Some(self.entries[0]),
                    compilation_options: options,
                    cache: cache.as_ref(),
                }))
            }
            Some((geometry, output)) => {
                let targets = output.color.clone().map(Some);
                Raw::Render(device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                    label,
                    layout: Some(&whole),
                    vertex: wgpu::VertexState {
                        module,
                        entry_point: Some(self.entries[0]),
                        compilation_options: options.clone(),
                        buffers: geometry.buffers,
                    },
                    primitive: geometry.primitive,
                    depth_stencil: output.depth.clone(),
                    multisample: output.multisample,
                    fragment: self.entries.get(1).map(|name| wgpu::FragmentState {
                        module,
                        entry_point: Some(name),
                        compilation_options: options,
                        targets: targets.as_slice(),
                    }),
                    multiview_mask: None,
                    cache: cache.as_ref(),
                }))
            }
        };
        Compiled { raw, layout, bindings: interface.bindings }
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

    pub fn with_color(mut self, change: impl FnOnce(&mut wgpu::ColorTargetState)) -> Self {
        self.color.as_mut().map(change);
        self
    }

    pub fn with_depth_state(mut self, change: impl FnOnce(&mut wgpu::DepthStencilState)) -> Self {
        self.depth.as_mut().map(change);
        self
    }

    /// It tests depth, and leaves it as it is.
    pub fn without_depth_writes(self) -> Self {
        self.with_depth_state(|depth| depth.depth_write_enabled = Some(false))
    }

    pub fn without_color_writes(self) -> Self {
        self.with_color(|color| color.write_mask = wgpu::ColorWrites::empty())
    }
}
