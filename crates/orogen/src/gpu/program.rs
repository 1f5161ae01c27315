//! Compute kernels that find their buffers by the names that the WGSL gives them.

use super::{Source, buffer, filled_buffer};
use crate::{Error, Result};
use rustc_hash::FxHashMap;
use std::sync::{
    Arc, Mutex, OnceLock, PoisonError,
    atomic::{AtomicUsize, Ordering},
};

/// What a texture was made from.
type Origin = Arc<dyn Send + Sync>;

/// The buffers that a program's kernels may bind, all in group 0.
pub(crate) struct Resources {
    device: wgpu::Device,
    buffers: FxHashMap<&'static str, wgpu::Buffer>,
    textures: FxHashMap<&'static str, (wgpu::TextureView, Origin)>,
    groups: Mutex<FxHashMap<wgpu::ComputePipeline, wgpu::BindGroup>>,
}

impl Resources {
    const USAGE: wgpu::BufferUsages = wgpu::BufferUsages::STORAGE
        .union(wgpu::BufferUsages::UNIFORM)
        .union(wgpu::BufferUsages::COPY_SRC)
        .union(wgpu::BufferUsages::COPY_DST);

    pub fn new(device: &wgpu::Device) -> Self {
        Self {
            device: device.clone(),
            buffers: FxHashMap::default(),
            textures: FxHashMap::default(),
            groups: Mutex::default(),
        }
    }

    pub fn set(&mut self, name: &'static str, buffer: &wgpu::Buffer) {
        if self.buffers.insert(name, buffer.clone()).as_ref() != Some(buffer) {
            self.groups = Mutex::default();
        }
    }

    pub fn device(&self) -> &wgpu::Device {
        &self.device
    }

    /// Makes sure of a texture made from `origin`. One that is there already is not made again.
    pub fn provide_texture(
        &mut self,
        name: &'static str,
        origin: Origin,
        create: impl FnOnce() -> wgpu::TextureView,
    ) {
        if self.textures.get(name).is_none_or(|(_, old)| !Arc::ptr_eq(old, &origin)) {
            self.textures.insert(name, (create(), origin));
            self.groups = Mutex::default();
        }
    }

    /// `other` must be on the same device.
    pub fn share_textures(&mut self, other: &Self) {
        self.textures = other.textures.clone();
    }

    /// Adds a buffer that holds `bytes`.
    pub fn fill(&mut self, name: &'static str, bytes: &[u8]) -> Result<()> {
        self.set(name, &filled_buffer(&self.device, name, bytes, Self::USAGE)?);
        Ok(())
    }

    /// Makes sure of a buffer of at least `size` bytes. One that had to grow is all zeros.
    pub fn reserve(&mut self, name: &'static str, size: u64) {
        if self.buffers.get(name).is_none_or(|buffer| buffer.size() < size) {
            self.set(name, &buffer(&self.device, name, size, Self::USAGE));
        }
    }

    /// The size of all the buffers but `except`.
    pub fn bytes(&self, except: &str) -> u64 {
        self.buffers
            .iter()
            .filter(|(name, _)| **name != except)
            .map(|(_, buffer)| buffer.size())
            .sum()
    }
}

impl std::ops::Index<&str> for Resources {
    type Output = wgpu::Buffer;

    fn index(&self, name: &str) -> &wgpu::Buffer {
        self.buffers.get(name).unwrap_or_else(|| panic!("no buffer is named `{name}`"))
    }
}

/// A WGSL module on a device. Each kernel is compiled when it is first used.
pub(crate) struct Program {
    device: wgpu::Device,
    source: Source,
    module: wgpu::ShaderModule,
    kernels: FxHashMap<String, Kernel>,
}

struct Kernel {
    /// The binding number and name of each buffer that it uses.
    bindings: Vec<(u32, String)>,
    pipeline: OnceLock<Result<wgpu::ComputePipeline, String>>,
}

impl Program {
    pub fn new(device: &wgpu::Device, source: Source) -> Result<Self> {
        let (parsed, info) = source.validate()?;
        let kernel = |(index, entry): (usize, &naga::EntryPoint)| {
            let used = parsed
                .global_variables
                .iter()
                .filter(|(handle, _)| !info.get_entry_point(index)[*handle].is_empty());
            let bindings = used.filter_map(|(_, global)| {
                Some((global.binding.as_ref()?.binding, global.name.clone()?))
            });
            (entry.name.clone(), Kernel { bindings: bindings.collect(), pipeline: OnceLock::new() })
        };
        let kernels = parsed.entry_points.iter().enumerate().map(kernel).collect();
        let descriptor = wgpu::ShaderModuleDescriptor {
            label: Some("orogen"),
            source: wgpu::ShaderSource::Wgsl(source.text().into()),
        };
        let module =
            catch(device, || device.create_shader_module(descriptor)).map_err(Error::Gpu)?;
        Ok(Self { device: device.clone(), source, module, kernels })
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    /// Compiles a kernel now, so that no frame has to wait for it.
    pub fn compile(&self, name: &str) -> Result<&wgpu::ComputePipeline> {
        let descriptor = wgpu::ComputePipelineDescriptor {
            label: Some(name),
            layout: None,
            module: &self.module,
            entry_point: Some(name),
            compilation_options: Default::default(),
            cache: None,
        };
        let create = || catch(&self.device, || self.device.create_compute_pipeline(&descriptor));
        self.kernels[name]
            .pipeline
            .get_or_init(create)
            .as_ref()
            .map_err(|why| Error::Gpu(why.clone()))
    }

    pub fn compile_all(&self) -> Result<()> {
        self.compile_each(self.kernels.keys().map(String::as_str))
    }

    /// Compiles kernels side by side, on as many threads as there are cores.
    pub fn compile_each<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
        let mut names: Vec<&str> = names.into_iter().collect();
        names.retain(|name| self.kernels[*name].pipeline.get().is_none_or(Result::is_err));
        let next = AtomicUsize::new(0);
        let work = || {
            while let Some(name) = names.get(next.fetch_add(1, Ordering::Relaxed)) {
                let _kept_for_below = self.compile(name);
            }
        };
        std::thread::scope(|scope| {
            let cores = std::thread::available_parallelism().map_or(1, usize::from);
            for _ in 1..cores.min(names.len()) {
                // With no thread to be had, this one does all the work.
                let _ = std::thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, work);
            }
            work();
        });
        names.iter().try_for_each(|name| self.compile(name).map(drop))
    }

    /// Sets a kernel and its buffers on `pass`, ready for a dispatch.
    pub fn bind(
        &self,
        pass: &mut wgpu::ComputePass,
        name: &str,
        resources: &Resources,
    ) -> Result<()> {
        let pipeline = self.compile(name)?;
        let mut groups = resources.groups.lock().unwrap_or_else(PoisonError::into_inner);
        let group = groups.entry(pipeline.clone()).or_insert_with(|| {
            let entry = |(binding, name): &(u32, String)| wgpu::BindGroupEntry {
                binding: *binding,
                resource: resources.textures.get(name.as_str()).map_or_else(
                    || resources[name].as_entire_binding(),
                    |(view, _)| wgpu::BindingResource::TextureView(view),
                ),
            };
            let entries: Vec<_> = self.kernels[name].bindings.iter().map(entry).collect();
            self.device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: Some(name),
                layout: &pipeline.get_bind_group_layout(0),
                entries: &entries,
            })
        });
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &*group, &[]);
        Ok(())
    }

    /// Dispatches a kernel over `groups` workgroups.
    pub fn run(
        &self,
        pass: &mut wgpu::ComputePass,
        name: &str,
        resources: &Resources,
        groups: [u32; 3],
    ) -> Result<()> {
        if !groups.contains(&0) {
            self.bind(pass, name, resources)?;
            pass.dispatch_workgroups(groups[0], groups[1], groups[2]);
        }
        Ok(())
    }
}

/// Turns a refusal into a value: a user's WGSL must not reach the device's error handler.
fn catch<T>(device: &wgpu::Device, create: impl FnOnce() -> T) -> Result<T, String> {
    let internal = device.push_error_scope(wgpu::ErrorFilter::Internal);
    let validation = device.push_error_scope(wgpu::ErrorFilter::Validation);
    let created = create();
    let errors = [pollster::block_on(validation.pop()), pollster::block_on(internal.pop())];
    errors.into_iter().flatten().next().map_or(Ok(created), |error| Err(error.to_string()))
}
