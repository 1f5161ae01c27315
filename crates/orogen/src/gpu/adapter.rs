//! What kind of adapter a device is on, and the switches that let a software one stand in for a GPU.

/// Whether `device` is on a software adapter, where a program should ask for less.
pub fn is_software(device: &wgpu::Device) -> bool {
    device.adapter_info().device_type == wgpu::DeviceType::Cpu && switch("OROGEN_AS_GPU") == 0
}

/// How many frames a terrain leaves each readback waiting, as a GPU with frames queued would.
pub(super) fn extra_latency() -> u64 {
    switch("OROGEN_LATE_READBACKS")
}

fn switch(name: &str) -> u64 {
    std::env::var(name).ok().and_then(|value| value.parse().ok()).unwrap_or(0)
}
