//! The WGSL module on a device, and what each of its entry points uses.

use naga::{
    Expression, GlobalVariable, Handle,
    valid::{Capabilities, ModuleInfo, ValidationFlags, Validator},
};
use orogen::{Error, Result};
use std::collections::HashSet;
use wgpu::ShaderStages;

pub(crate) struct Program {
    pub device: wgpu::Device,
    pub module: wgpu::ShaderModule,
    /// Of the one other bind group, which the terrain's view sets.
    pub view_layout: wgpu::BindGroupLayout,
    parsed: naga::Module,
    info: ModuleInfo,
}

/// What some entry points reach between them.
#[derive(Default)]
pub(super) struct Interface {
    /// The resources of group 0, each with its name.
    pub bindings: Vec<(wgpu::BindGroupLayoutEntry, String)>,
    pub uses_view: bool,
    pub overrides: HashSet<String>,
}

impl Program {
    pub fn new(device: &wgpu::Device, text: &str) -> Result<Self> {
        let parsed = naga::front::wgsl::parse_str(text)
            .map_err(|error| Error::Gpu(error.emit_to_string(text)))?;
        // The device validates the module in full. This is for what each entry point uses.
        let info = Validator::new(ValidationFlags::empty(), Capabilities::all())
            .validate(&parsed)
            .map_err(|error| Error::Gpu(error.emit_to_string(text)))?;
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("orogen-render"),
            source: wgpu::ShaderSource::Wgsl(text.into()),
        });
        let view_layout = orogen::View::new(device).layout().clone();
        Ok(Self { device: device.clone(), module, view_layout, parsed, info })
    }

    pub(super) fn interface(&self, entries: &[&str]) -> Interface {
        let module = &self.parsed;
        let entries: Vec<_> = (module.entry_points.iter().enumerate())
            .filter(|(_, entry)| entries.contains(&entry.name.as_str()))
            .collect();
        let mut interface = Interface::default();
        let mut sampled: HashSet<Handle<GlobalVariable>> = HashSet::new();
        for function in self.reached(entries.iter().map(|(_, entry)| &entry.function).collect()) {
            for (_, expression) in function.expressions.iter() {
                if let Expression::Override(handle) = *expression {
                    interface.overrides.extend(module.overrides[handle].name.clone());
                } else if let Expression::ImageSample { image, .. } = *expression
                    && let Expression::GlobalVariable(handle) = function.expressions[image]
                {
                    sampled.insert(handle);
                }
            }
        }
        for (handle, global) in module.global_variables.iter() {
            let users = (entries.iter())
                .filter(|(index, _)| !self.info.get_entry_point(*index)[handle].is_empty());
            let visibility: ShaderStages = users.map(|(_, entry)| stages(entry.stage)).collect();
            match global.binding.filter(|_| !visibility.is_empty()) {
                Some(naga::ResourceBinding { group: 0, binding }) => {
                    let inner = &module.types[global.ty].inner;
                    let ty = binding_type(global.space, inner, sampled.contains(&handle));
                    let entry = wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
                    interface.bindings.push((entry, global.name.clone().unwrap_or_default()));
                }
                Some(_) => interface.uses_view = true,
                None => {}
            }
        }
        interface
    }

    /// `functions`, and all that they call.
    fn reached<'a>(&'a self, mut functions: Vec<&'a naga::Function>) -> Vec<&'a naga::Function> {
        use naga::Statement::{Block, Call, If, Loop, Switch};
        let mut called = HashSet::new();
        let mut blocks: Vec<_> = functions.iter().map(|function| &function.body).collect();
        while let Some(block) = blocks.pop() {
            for statement in block {
                match statement {
                    Block(inner) => blocks.push(inner),
                    If { accept, reject, .. } => blocks.extend([accept, reject]),
                    Loop { body, continuing, .. } => blocks.extend([body, continuing]),
                    Switch { cases, .. } => blocks.extend(cases.iter().map(|case| &case.body)),
                    Call { function, .. } if called.insert(*function) => {
                        functions.push(&self.parsed.functions[*function]);
                        blocks.push(&self.parsed.functions[*function].body);
                    }
                    _ => {}
                }
            }
        }
        functions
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
/// A texture that is only loaded from need not be `filterable`, and so may have a depth format.
fn binding_type(
    space: naga::AddressSpace,
    ty: &naga::TypeInner,
    filterable: bool,
) -> wgpu::BindingType {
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
            let sample_type = match class {
                ImageClass::Depth { .. } => TextureSampleType::Depth,
                _ => TextureSampleType::Float { filterable },
            };
            BindingType::Texture { sample_type, view_dimension, multisampled: false }
        }
        (naga::AddressSpace::Storage { access }, _) => {
            buffer(BufferBindingType::Storage { read_only: access == naga::StorageAccess::LOAD })
        }
        _ => buffer(BufferBindingType::Uniform),
    }
}
