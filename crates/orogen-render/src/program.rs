//! The renderer's one WGSL module, and pipelines that find their resources by its names for them.

use crate::{DepthOrder, Quality, Target, bake, flora, frame};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use orogen::{Error, PlantKind, Plants, Result, View};
use std::collections::HashMap;
use wgpu::ShaderStages;

/// The bind group of the terrain's [`View`]. Everything else is in group 0.
pub(crate) const VIEW_GROUP: u32 = 1;

/// The shaders for a target and a quality, for tools that check them. No stable interface.
pub fn wgsl(target: Target, quality: Quality) -> String {
    use wgpu::TextureFormat::{Rg11b10Ufloat, Rgba16Float, Rgba32Float};
    let is_linear =
        target.color.is_srgb() || matches!(target.color, Rgba16Float | Rgba32Float | Rg11b10Ufloat);
    let constants = [
        ("FINE", quality.fine_shading.to_string()),
        ("SHADOWS", (quality.shadow_cascades > 0).to_string()),
        ("OCCLUSION", quality.ambient_occlusion.to_string()),
        ("REFLECTIONS", quality.reflections.to_string()),
        ("MARCH_CLOUDS", (quality.cloud_steps > 0).to_string()),
        ("TONE_MAP", target.tone_map.to_string()),
        ("ENCODE_SRGB", (!is_linear).to_string()),
        ("SAMPLES", format!("{}u", target.samples)),
        ("FAR_DEPTH", format!("{:?}", f32::from(target.depth_order == DepthOrder::Forward))),
        ("DEPTH_NEAR", format!("{:?}", frame::DEPTH_NEAR)),
        ("TILE_SIZES", frame::TILE_SIZES.to_string()),
        ("TILE_RATIO", format!("{:?}", frame::TILE_RATIO)),
        ("CLOUD_PERIOD", format!("{:?}", frame::CLOUD_PERIOD)),
        ("SPECIES", format!("{}u", PlantKind::ALL.len())),
        ("MESH_ROOM", format!("{}u", flora::MESH_ROOM)),
        ("ELEVATIONS", format!("{}u", bake::ELEVATIONS)),
    ];
    let mut text: String =
        constants.map(|(name, value)| format!("const {name} = {value};\n")).concat();
    text.extend([&View::wgsl(VIEW_GROUP), Plants::wgsl()]);
    text.extend(orogen_shaders::RENDER.iter().map(|file| file.text));
    text
}

#[derive(Clone)]
pub(crate) enum Resource {
    Buffer(wgpu::Buffer),
    Texture(wgpu::TextureView),
    Sampler(wgpu::Sampler),
}

/// Buffers, textures and samplers, by their names in the WGSL.
#[derive(Clone, Default)]
pub(crate) struct Resources(HashMap<&'static str, Resource>);

impl Resources {
    pub fn set_buffer(&mut self, name: &'static str, buffer: &wgpu::Buffer) {
        self.0.insert(name, Resource::Buffer(buffer.clone()));
    }

    pub fn set_texture(&mut self, name: &'static str, view: &wgpu::TextureView) {
        self.0.insert(name, Resource::Texture(view.clone()));
    }

    pub fn set_sampler(&mut self, name: &'static str, sampler: wgpu::Sampler) {
        self.0.insert(name, Resource::Sampler(sampler));
    }

    /// The one texture that `stretch`, `shrink` and `pack_pattern` read.
    pub fn picture(view: &wgpu::TextureView) -> Self {
        Self([("picture", Resource::Texture(view.clone()))].into())
    }
}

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
            let resource = match sets.iter().find_map(|set| set.0.get(name.as_str())) {
                Some(Resource::Buffer(buffer)) => buffer.as_entire_binding(),
                Some(Resource::Texture(view)) => wgpu::BindingResource::TextureView(view),
                Some(Resource::Sampler(sampler)) => wgpu::BindingResource::Sampler(sampler),
                None => panic!("no resource is named `{name}`"),
            };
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

/// For tests: checks an encase struct, with its fields in order, against its WGSL twin.
#[cfg(test)]
macro_rules! assert_layout {
    ($wgsl:literal, $rust:ident { $($field:ident),* $(,)? }) => {{
        let _every_field_is_listed = |$rust { $($field: _),* }: $rust| ();
        let names = [$(stringify!($field).to_owned()),*].into_iter().enumerate();
        let fields = names.map(|(i, name)| (name, <$rust as encase::ShaderType>::METADATA.offset(i)));
        let size = <$rust as encase::ShaderType>::min_size().get();
        assert_eq!((fields.collect(), size), $crate::program::wgsl_layout($wgsl));
    }};
}
#[cfg(test)]
pub(crate) use assert_layout;

/// The name and offset of each member of a WGSL struct, and its size.
#[cfg(test)]
pub(crate) fn wgsl_layout(name: &str) -> (Vec<(String, u64)>, u64) {
    let text = wgsl(Target::new(crate::gpu::BYTES, crate::gpu::DEPTH), Quality::HIGH);
    let module = naga::front::wgsl::parse_str(&text).unwrap();
    let found = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name));
    let Some(naga::TypeInner::Struct { members, span }) = found.map(|(_, ty)| &ty.inner) else {
        panic!("no struct {name} in the WGSL");
    };
    let members = members.iter().map(|m| (m.name.clone().unwrap(), u64::from(m.offset)));
    (members.collect(), u64::from(*span))
}
