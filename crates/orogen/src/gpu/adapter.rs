//! What kind of adapter a device is on.

/// Whether `device` is on a software adapter, where a program should ask for less.
pub fn is_software(device: &wgpu::Device) -> bool {
    // The switch lets machines with no GPU test the paths that GPUs take.
    let as_gpu = std::env::var_os("OROGEN_AS_GPU").is_some_and(|value| value == "1");
    device.adapter_info().device_type == wgpu::DeviceType::Cpu && !as_gpu
}
