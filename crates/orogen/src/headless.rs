//! A device for programs that have none of their own.

use crate::{
    Error, Result, known_answers,
    waiting::{IS_WEB, block_on},
};

/// A device and its queue, for tools, servers and tests. A renderer passes the engine its own.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Gpu {
    /// The adapter that was chosen.
    pub adapter: wgpu::Adapter,
    /// The device.
    pub device: wgpu::Device,
    /// Its queue.
    pub queue: wgpu::Queue,
}

impl Gpu {
    /// Opens the best adapter that computes rightly, with its own limits and no optional feature.
    /// The engine needs no more than wgpu's default limits. `WGPU_BACKEND` and `WGPU_ADAPTER_NAME` choose another.
    pub fn new() -> Result<Self> {
        Self::with_features(wgpu::Features::empty())
    }

    /// As [`Gpu::new`], without blocking.
    pub async fn new_async() -> Result<Self> {
        Self::with_features_async(wgpu::Features::empty()).await
    }

    /// As [`Gpu::new`], with those of `features` that the adapter has.
    pub fn with_features(features: wgpu::Features) -> Result<Self> {
        block_on(Self::with_features_async(features))
    }

    /// As [`Gpu::with_features`], without blocking.
    pub async fn with_features_async(features: wgpu::Features) -> Result<Self> {
        let descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        if IS_WEB && !wgpu::util::is_browser_webgpu_supported().await {
            return Err(Error::NoAdapter);
        }
        Self::open_async(&wgpu::Instance::new(descriptor), None, features).await
    }

    /// As [`Gpu::with_features`], on an adapter of `instance` that can present to `surface`.
    pub fn open(
        instance: &wgpu::Instance,
        surface: Option<&wgpu::Surface>,
        features: wgpu::Features,
    ) -> Result<Self> {
        block_on(Self::open_async(instance, surface, features))
    }

    /// As [`Gpu::open`], without blocking.
    pub async fn open_async(
        instance: &wgpu::Instance,
        surface: Option<&wgpu::Surface<'_>>,
        features: wgpu::Features,
    ) -> Result<Self> {
        let mut first_refusal = None;
        for adapter in ranked_adapters(instance, surface).await? {
            match Self::on_async(adapter, features).await {
                Ok(gpu) => return Ok(gpu),
                Err(error) => first_refusal = first_refusal.or(Some(error)),
            }
        }
        Err(first_refusal.unwrap_or(Error::NoAdapter))
    }

    /// As [`Gpu::with_features`], on this adapter.
    ///
    /// # Errors
    /// [`Error::WrongResults`] if its driver fails a small check against known answers.
    pub fn on(adapter: wgpu::Adapter, features: wgpu::Features) -> Result<Self> {
        block_on(Self::on_async(adapter, features))
    }

    /// As [`Gpu::on`], without blocking.
    pub async fn on_async(adapter: wgpu::Adapter, features: wgpu::Features) -> Result<Self> {
        let refusal = |cause: String| {
            let info = adapter.get_info();
            Error::Gpu(format!("{} ({}): {cause}", info.name, info.backend))
        };
        let mut short = Vec::new();
        wgpu::Limits::default().check_limits_with_fail_fn(
            &adapter.limits(),
            false,
            |name, least, found| {
                short.push(format!("its {name} is {found}, where {least} is needed"))
            },
        );
        if !short.is_empty() {
            return Err(refusal(short.join("; ")));
        }
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("orogen"),
            required_features: features & adapter.features(),
            required_limits: adapter.limits(),
            ..Default::default()
        };
        let (device, queue) = adapter
            .request_device(&descriptor)
            .await
            .map_err(|error| refusal(error.to_string()))?;
        known_answers::check_async(&device, &queue).await?;
        Ok(Self { adapter, device, queue })
    }
}

/// Those that could run the engine, best first.
async fn ranked_adapters(
    instance: &wgpu::Instance,
    surface: Option<&wgpu::Surface<'_>>,
) -> Result<Vec<wgpu::Adapter>> {
    if IS_WEB {
        // A browser lists none, and left to itself it gives the one that saves power.
        let power_preference = wgpu::PowerPreference::HighPerformance;
        let options = wgpu::RequestAdapterOptions { power_preference, ..Default::default() };
        return Ok(instance.request_adapter(&options).await.into_iter().collect());
    }
    let mut adapters = instance.enumerate_adapters(wgpu::Backends::all()).await;
    adapters.retain(|adapter| {
        let needed =
            wgpu::DownlevelFlags::COMPUTE_SHADERS | wgpu::DownlevelFlags::INDIRECT_EXECUTION;
        adapter.get_downlevel_capabilities().flags.contains(needed)
            && surface.is_none_or(|surface| adapter.is_surface_supported(surface))
    });
    if let (Ok(wanted), false) = (std::env::var("WGPU_ADAPTER_NAME"), adapters.is_empty()) {
        let name = |adapter: &wgpu::Adapter| adapter.get_info().name;
        let names: Vec<String> = adapters.iter().map(name).collect();
        adapters.retain(|adapter| name(adapter).to_lowercase().contains(&wanted.to_lowercase()));
        if adapters.is_empty() {
            let names = names.join("; ");
            return Err(Error::Invalid(format!("WGPU_ADAPTER_NAME={wanted} is none of: {names}")));
        }
    }
    let rank = |adapter: &wgpu::Adapter| {
        let info = adapter.get_info();
        let kind = match info.device_type {
            wgpu::DeviceType::DiscreteGpu => 0,
            wgpu::DeviceType::IntegratedGpu => 1,
            wgpu::DeviceType::VirtualGpu | wgpu::DeviceType::Other => 2,
            wgpu::DeviceType::Cpu => 3,
        };
        (kind, info.backend == wgpu::Backend::Gl)
    };
    adapters.sort_by_key(rank);
    Ok(adapters)
}
