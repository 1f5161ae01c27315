//! Orogen against itself: what rejection saves, and how costs grow.

use crate::race::{Results, milliseconds, note_passes, percentile};
use anyhow::{Result, ensure};
use orogen::{
    Edit, Export, Exporter, Gpu, Observer, Op, Probe, Settings, Shape, Stats, Terrain, World,
    glam::{DVec3, dvec3},
    wgpu,
};

/// `earth` and the view from its start. A quick run has the same levels with fewer chunks in each.
fn earth(gpu: &Gpu, quick: bool) -> Result<(World, Observer)> {
    let world = World::preset("earth")?.with_chunk(if quick { 16 } else { 32 })?;
    let observer = Observer::at(Probe::new(&gpu.device, &gpu.queue, &world)?.start()?.eye);
    Ok((world, observer.with_voxel_pixels(observer.voxel_pixels * if quick { 4.0 } else { 1.0 })))
}

/// Loads a view from nothing. Returns the milliseconds, with compilation left out, and the result.
fn load(gpu: &Gpu, world: &World, settings: &Settings, observer: Observer) -> Result<(f64, Stats)> {
    let mut terrain = Terrain::new(&gpu.device, &gpu.queue, world, settings.clone())?;
    // A driver may compile a kernel only when it first runs.
    terrain.settle(&[Observer::collision_only(observer.position).with_collision_radius(1.0)])?;
    terrain.set_world(world)?;
    Ok((milliseconds(|| Ok(terrain.settle(&[observer])?))?, terrain.stats()))
}

/// Races `earth` against `rival`, the same ground with no rejection and no columns shared between chunks.
fn against_dense(
    gpu: &Gpu,
    quick: bool,
    rival: fn(&World) -> Result<World>,
) -> Result<[(f64, Stats); 2]> {
    let (world, observer) = earth(gpu, quick)?;
    let mut settings = Settings::default();
    (settings.reject, settings.cache_columns) = (false, false);
    // The long run stands between two short ones, so that a change in the machine's load shows in both.
    let (before, tuned) = load(gpu, &world, &Settings::default(), observer)?;
    let dense = load(gpu, &rival(&world)?, &settings, observer)?;
    let (after, _) = load(gpu, &world, &Settings::default(), observer)?;
    Ok([(before.midpoint(after), tuned), dense])
}

pub fn rejection(gpu: &Gpu, results: &mut Results) -> Result<()> {
    let [(time, tuned), (dense_time, dense)] =
        against_dense(gpu, results.quick, |world| Ok(world.clone()))?;
    let [ours, theirs] = [tuned.triangles, dense.triangles];
    ensure!(ours == theirs, "{ours} triangles with rejection, {theirs} without");
    results.compare("earth_vs_dense", time, dense_time);
    note_passes(results, "earth", tuned.work);
    note_passes(results, "earth_dense", dense.work);
    results.note("earth.triangles", tuned.triangles as f64);
    results.note("earth.mesh_mb", tuned.mesh_bytes as f64 / 1e6);
    Ok(())
}

/// Against an engine that knows nothing of columns, and so works out the 2D terms at every sample.
pub fn columns(gpu: &Gpu, results: &mut Results) -> Result<()> {
    const DENSITY: &str = "fn density(p: Point, c: Column) -> f32 {
        let flat = Point(p.voxel * vec3i(1, 0, 1), p.offset * vec3f(1.0, 0.0, 1.0), p.spacing);
        return density_in_column(p, column(flat));
    }";
    let [(time, tuned), (naive_time, naive)] = against_dense(gpu, results.quick, |world| {
        let wgsl = world.wgsl().replace("fn density(", "fn density_in_column(") + DENSITY;
        Ok(World::from_sources(&world.recipe(), &wgsl)?)
    })?;
    // It is another shader, which a driver may round differently.
    let [ours, theirs] = [tuned.triangles, naive.triangles];
    ensure!(
        ours.abs_diff(theirs) <= ours / 10_000,
        "{ours} triangles with columns, {theirs} without"
    );
    results.note("earth_vs_no_columns.ratio", naive_time / time);
    results.note("earth_vs_no_columns.peer_ms", naive_time);
    Ok(())
}

pub fn view_distance(gpu: &Gpu, results: &mut Results) -> Result<()> {
    let (world, observer) = earth(gpu, results.quick)?;
    let load =
        |metres: f64| load(gpu, &world, &Settings::default(), observer.with_view_distance(metres));
    let (near, far) = (load(3200.0)?, load(32_000.0)?);
    ensure!(!far.1.short_of_memory, "the far view gave up detail");
    results.note("view_x10.time", far.0 / near.0);
    results.note("view_x10.memory", far.1.mesh_bytes as f64 / near.1.mesh_bytes as f64);
    Ok(())
}

pub fn region_size(gpu: &Gpu, results: &mut Results) -> Result<()> {
    let world = crate::region::world("SIMPLEX")?;
    let exporter = std::cell::RefCell::new(Exporter::new(&gpu.device, &gpu.queue, &world, &[])?);
    let export = |length: f64| -> Result<()> {
        let export = Export::new(dvec3(0.0, -128.0, 0.0), dvec3(length, 128.0, 512.0));
        Ok(exporter.borrow_mut().mesh(&export).map(drop)?)
    };
    export(256.0)?;
    let [small, large] = results.race([&mut || export(256.0), &mut || export(2560.0)])?;
    results.note("region_x10.time", large / small);
    Ok(())
}

/// Runs a frame to its end, and returns the milliseconds that the update itself took.
pub fn frame(gpu: &Gpu, terrain: &mut Terrain, observers: &[Observer]) -> Result<f64> {
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    let time = milliseconds(|| Ok(terrain.update(&mut encoder, observers, 1.0 / 60.0)?))?;
    gpu.queue.submit([encoder.finish()]);
    gpu.device.poll(wgpu::PollType::wait_indefinitely())?;
    Ok(time)
}

/// The `index`th point of a sequence that fills the cube from -1 to 1 evenly.
pub fn scattered(index: usize) -> DVec3 {
    (dvec3(0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9) * index as f64).fract() * 2.0 - 1.0
}

pub fn history(gpu: &Gpu, results: &mut Results) -> Result<()> {
    let world = World::preset("plains")?;
    let centre = dvec3(16.0, 12.0, 16.0);
    let observer = Observer::at(centre).with_view_distance(500.0).with_voxel_pixels(64.0);
    let dab = |index: usize, spread: DVec3| {
        Edit::new(
            [Op::Dig, Op::Add][index % 2],
            Shape::Sphere { radius: 2.0 },
            centre + scattered(index) * spread,
        )
    };
    for (name, spread) in [("one_spot", DVec3::splat(3.0)), ("spread", dvec3(400.0, 3.0, 400.0))] {
        let after = |count: usize| -> Result<Terrain> {
            let mut terrain = Terrain::new(&gpu.device, &gpu.queue, &world, Settings::default())?;
            terrain.apply(&(0..count).map(|index| dab(index, spread)).collect::<Vec<_>>())?;
            terrain.settle(&[observer])?;
            Ok(terrain)
        };
        // A round is as many dabs as lie between two checkpoints, so that it meets every length of replay.
        let stroke = |terrain: &mut Terrain| {
            (0..32).try_for_each(|index| {
                terrain.apply(&[dab(index, DVec3::splat(3.0))])?;
                frame(gpu, terrain, &[observer]).map(drop)
            })
        };
        let (mut few, mut many) = (after(100)?, after(100_000)?);
        let [few, many] = results.race([&mut || stroke(&mut few), &mut || stroke(&mut many)])?;
        results.note(format!("remesh_after_100000_over_100.{name}"), many / few);
    }
    Ok(())
}

pub fn host_time(gpu: &Gpu, results: &mut Results) -> Result<()> {
    let (world, mut observer) = earth(gpu, results.quick)?;
    let mut terrain = Terrain::new(&gpu.device, &gpu.queue, &world, Settings::default())?;
    terrain.settle(&[observer])?;
    let mut times = Vec::new();
    for _ in 0..600 {
        observer.position += dvec3(0.8, 0.0, 0.6) * 200.0 / 60.0;
        times.push(frame(gpu, &mut terrain, &[observer])?);
    }
    results.note("host_at_200_m_s.median_ms", percentile(times.clone(), 0.5));
    results.note("host_at_200_m_s.p99_ms", percentile(times, 0.99));
    Ok(())
}
