//! Reports on an adapter, which can go into a bug: whether it computes rightly, and how fast.

mod bench;
mod doctor;

pub use bench::bench;
pub use doctor::doctor;

use orogen::wgpu;
use serde_json::{Value, json};

/// What `doctor` or `bench` has found.
#[derive(Clone, Debug)]
pub struct Report {
    /// As `--json` prints it. A host may fill in what it knows better, such as the adapter's name.
    pub json: Value,
    write: fn(&Value, &mut String) -> std::fmt::Result,
}

impl std::fmt::Display for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut text = String::new();
        (self.write)(&self.json, &mut text)?;
        f.write_str(&text)
    }
}

fn kind(info: &wgpu::AdapterInfo) -> &'static str {
    match info.device_type {
        wgpu::DeviceType::DiscreteGpu => "discrete",
        wgpu::DeviceType::IntegratedGpu => "integrated",
        wgpu::DeviceType::VirtualGpu => "virtual",
        wgpu::DeviceType::Cpu => "software",
        wgpu::DeviceType::Other => "other",
    }
}

/// An adapter, as every report in JSON has it.
pub fn describe_adapter(info: &wgpu::AdapterInfo) -> Value {
    json!({
        "name": info.name,
        "backend": info.backend.to_str(),
        "type": kind(info),
        "driver": format!("{} {}", info.driver, info.driver_info).trim(),
    })
}
