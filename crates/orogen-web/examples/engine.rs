//! The engine alone in a page, with no viewer. `tests/engine.test.mjs` calls these.
#![cfg(target_family = "wasm")]

use orogen::{
    Export, Exporter, Gpu, Observer, Probe, Query, Settings, Terrain, World, glam::DVec3, wgpu,
};
use wasm_bindgen::prelude::*;

/// The vertices of the ground in a box, three numbers each.
#[wasm_bindgen]
pub async fn vertices(
    preset: String,
    seed: String,
    corners: Vec<f64>,
) -> Result<Vec<f32>, JsError> {
    let (gpu, world) = (Gpu::new_async().await?, World::preset(&preset)?.with_seed(&seed));
    let mut exporter = Exporter::new_async(&gpu.device, &gpu.queue, &world, &[]).await?;
    let export = Export::new(DVec3::from_slice(&corners[..3]), DVec3::from_slice(&corners[3..]));
    Ok(exporter.mesh_async(&export, |_, _| ()).await?.positions.concat())
}

/// The error of `wgsl` as a world, if it has one.
#[wasm_bindgen]
pub async fn mistake(wgsl: String) -> Option<String> {
    let compile = async {
        let (gpu, world) = (Gpu::new_async().await?, World::from_wgsl(&wgsl)?);
        Probe::new_async(&gpu.device, &gpu.queue, &world).await
    };
    compile.await.err().map(|error| error.to_string())
}

/// What each kind of blocking call says, and then whether the terrain still settles.
#[wasm_bindgen]
pub async fn blocking_calls() -> Result<Vec<String>, JsError> {
    let (Gpu { device, queue, .. }, world) = (Gpu::new_async().await?, World::preset("plains")?);
    let mut terrain = Terrain::new_async(&device, &queue, &world, Settings::default()).await?;
    let mut probe = Probe::new_async(&device, &queue, &world).await?;
    let mut exporter = Exporter::new_async(&device, &queue, &world, &[]).await?;
    let (player, here) = ([Observer::collision_only(DVec3::ZERO)], [Query::ground(0.0, 0.0)]);
    let mut encoder = device.create_command_encoder(&Default::default());
    let pending = probe.request::<orogen::Height>(&mut encoder, &here)?;
    queue.submit([encoder.finish()]);
    let errors = [
        Gpu::new().err(),
        Terrain::new(&device, &queue, &world, Settings::default()).err(),
        Probe::new(&device, &queue, &world).err(),
        Exporter::new(&device, &queue, &world, &[]).err(),
        terrain.settle(&player).err(),
        terrain.snapshot(DVec3::ZERO, None).err(),
        terrain.set_device(&device, &queue).err(),
        probe.ask::<orogen::Height>(&here).err(),
        probe.start().err(),
        probe.locate("peak", Default::default()).err(),
        pending.wait().err(),
        exporter.mesh(&Export::new(DVec3::ZERO, DVec3::ONE)).err(),
        orogen::poll_device(&device, wgpu::PollType::wait_indefinitely()).err(),
        orogen::Save::create("plains.orogen", &world).err(),
    ];
    terrain.settle_async(&player, |_| ()).await?;
    let said = errors.map(|error| error.map_or("it succeeded".into(), |error| error.to_string()));
    Ok([&said[..], &[format!("{} meshes", terrain.collision().meshes().count())]].concat())
}
