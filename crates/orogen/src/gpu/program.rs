//! Compute kernels that find their buffers by the names that the WGSL gives them.

use super::{AttachedCache, Resources, Source, catch_gpu_errors, catch_gpu_errors_async};
use crate::{Error, Result};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::{Arc, OnceLock};

/// A WGSL module on a device. Each kernel is compiled when it is first used.
pub(crate) struct Program {
    device: wgpu::Device,
    source: Source,
    module: wgpu::ShaderModule,
    cache: Option<wgpu::PipelineCache>,
    kernels: FxHashMap<String, Kernel>,
}

struct Kernel {
    /// The binding number and name of each buffer that it uses.
    bindings: Vec<(u32, String)>,
    pipeline: OnceLock<Result<wgpu::ComputePipeline>>,
}

impl Program {
    pub fn new(device: &wgpu::Device, source: Source) -> Result<Self> {
        let (module, kernels) = source.with_stack(|| Self::parse(device, &source))?;
        Ok(Self {
            device: device.clone(),
            source,
            module,
            cache: AttachedCache::of(device),
            kernels,
        })
    }

    fn parse(
        device: &wgpu::Device,
        source: &Source,
    ) -> Result<(wgpu::ShaderModule, FxHashMap<String, Kernel>)> {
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
        let module = catch_gpu_errors(device, || device.create_shader_module(descriptor))?;
        if source.is_deep() {
            // Its blocks would be dropped by recursion, on whichever thread held it last.
            std::mem::forget(module.clone());
        }
        Ok((module, kernels))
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
            cache: self.cache.as_ref(),
        };
        let create = || {
            self.source.with_stack(|| {
                catch_gpu_errors(&self.device, || self.device.create_compute_pipeline(&descriptor))
            })
        };
        self.kernels[name].pipeline.get_or_init(create).as_ref().map_err(|error| match error {
            Error::Gpu(why) => Error::Gpu(why.clone()),
            other => Error::Gpu(other.to_string()),
        })
    }

    pub fn compile_all(&self) -> Result<()> {
        self.compile_each(self.kernels.keys().map(String::as_str))
    }

    /// Compiles kernels side by side, on as many threads as there are cores.
    pub fn compile_each<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
        // A thread that took a name for the second time would only wait for the first.
        let mut seen = FxHashSet::default();
        let mut names: Vec<&str> = names.into_iter().filter(|name| seen.insert(*name)).collect();
        names.retain(|name| self.kernels[*name].pipeline.get().is_none_or(Result::is_err));
        crate::threads::map(&names, usize::MAX, |name| _ = self.compile(name));
        names.iter().try_for_each(|name| self.compile(name).map(drop))
    }

    /// Compiles kernels that a future is about to run, away from its executor. A blocking call
    /// leaves each until it is needed.
    pub async fn compile_ahead(self: &Arc<Self>, mut names: Vec<&'static str>) -> Result<()> {
        names.retain(|name| self.kernels[*name].pipeline.get().is_none());
        if names.is_empty() || crate::waiting::is_blocking() {
            return Ok(());
        }
        let program = self.clone();
        catch_gpu_errors_async(&self.device, move || program.compile_each(names)).await?
    }

    /// Sets a kernel and its buffers on `pass`, ready for a dispatch.
    pub fn bind(
        &self,
        pass: &mut wgpu::ComputePass,
        name: &str,
        resources: &Resources,
    ) -> Result<()> {
        let pipeline = self.compile(name)?;
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &resources.group(pipeline, &self.kernels[name].bindings), &[]);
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
