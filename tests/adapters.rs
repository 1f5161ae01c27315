//! What differs between adapters and backends.

use crate::support::*;
use glam::{DVec3, dvec3};
use orogen::{Export, Exporter, Gpu, Probe, Query, Sample, World, wgpu};

#[test]
fn a_device_of_our_own_has_its_adapters_limits_and_the_tests_have_the_defaults() {
    let own = Gpu::new().unwrap();
    assert_eq!(own.device.limits(), own.adapter.limits());
    assert_eq!(gpu().device.limits(), wgpu::Limits::default());
}

#[test]
fn parameters_of_every_shape_reach_the_shader() {
    let recipe = "params = { a = 1, b = [2, 3], c = 4, d = [5, 6, 7], e = 8, f = 9, none = {}, \
        g = { h = 10, i = { j = [11, 12] }, k = 13 }, l = [14, 15, 16, 17], m = 18 }";
    let wgsl = "fn density(p: vec3f) -> f32 {
        let q = params;
        var all = array(q.a, q.b.x, q.b.y, q.c, q.d.x, q.d.y, q.d.z, q.e, q.f, q.g.h, q.g.i.j.x, q.g.i.j.y, q.g.k, q.l.x, q.l.y, q.l.z, q.l.w, q.m);
        return all[i32(p.x) - 1];
    }";
    let world = World::from_sources(recipe, wgsl).unwrap();
    let queries: Vec<Query> = (1..=18).map(|x| Query::at(DVec3::X * f64::from(x))).collect();
    let found: Vec<orogen::Density> =
        Probe::new(&gpu().device, &gpu().queue, &world).unwrap().ask(&queries).unwrap();
    assert!(found.iter().map(|density| density.0).eq((1..=18).map(|x| x as f32)), "{found:?}");
}

/// macOS has no GL for wgpu, and Windows may have none.
#[cfg(target_os = "linux")]
#[test]
fn gl_gives_the_same_ground() {
    let descriptor = wgpu::InstanceDescriptor {
        backends: wgpu::Backends::GL,
        ..wgpu::InstanceDescriptor::new_without_display_handle()
    };
    let gl = Gpu::open(&wgpu::Instance::new(descriptor), None, wgpu::Features::empty()).unwrap();
    let export = Export::new(DVec3::splat(-16.0), dvec3(16.0, 48.0, 16.0)).with_closed(true);
    let [usual, on_gl] = [gpu(), &gl].map(|gpu| {
        let mut exporter =
            Exporter::new(&gpu.device, &gpu.queue, &World::preset("hills").unwrap(), &[]).unwrap();
        let places: Vec<Query> =
            (0..64).map(|i| Query::at(dvec3(9000.0, -8.0, 5000.0) * f64::from(i))).collect();
        let samples: Vec<Sample> =
            Probe::new(&gpu.device, &gpu.queue, &World::default()).unwrap().ask(&places).unwrap();
        (exporter.mesh(&export).unwrap(), samples)
    });
    assert_eq!(on_gl.0.positions.len(), 5962);
    assert_near(Figures::of_solid(&on_gl.0).volume, Figures::of_solid(&usual.0).volume, 1e-5);
    for (a, b) in usual.1.iter().zip(&on_gl.1) {
        assert!(
            (a.height.unwrap() - b.height.unwrap()).abs() < 0.02 && a.material == b.material,
            "{a:?} {b:?}"
        );
    }
}

/// `.ci/run` runs this both ways, so that the switch cannot stop working unnoticed.
#[test]
fn the_switch_gives_a_software_adapter_a_gpus_paths() {
    let is_cpu = gpu().adapter.get_info().device_type == wgpu::DeviceType::Cpu;
    let is_software = is_cpu && std::env::var_os("OROGEN_AS_GPU").is_none();
    assert_eq!(orogen::is_software(&gpu().device), is_software);
    let cache = terrain(&World::default(), Default::default()).stats().scratch_bytes;
    assert_eq!(cache > 48 << 20, is_software, "{cache}");
}
