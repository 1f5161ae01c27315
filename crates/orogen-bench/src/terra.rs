//! What drainage costs: `terra` over `earth`, each from its own start.

use crate::{
    race::{Results, milliseconds, percentile},
    scaling::frame,
};
use anyhow::Result;
use orogen::{Gpu, Observer, Probe, Settings, Terrain, World, glam::dvec3};

const PRESETS: [&str; 2] = ["earth", "terra"];
/// The two starts of one seed can look at very different land.
const SEEDS: [u64; 4] = [0, 1, 2, 8812];

/// A preset's terrain, and what it has cost so far.
struct Rival {
    world: World,
    terrain: Terrain,
    observer: Observer,
    cold_ms: f64,
    load_ms: f64,
    mesh_bytes: f64,
    all_bytes: f64,
}

fn start(gpu: &Gpu, world: &World) -> Result<Observer> {
    Ok(Observer::at(Probe::new(&gpu.device, &gpu.queue, world)?.start()?.eye))
}

impl Rival {
    /// The cold start ends with the first triangles, as a driver may compile a kernel only when it runs.
    fn new(gpu: &Gpu, preset: &str) -> Result<Self> {
        let world = World::preset(preset)?;
        let observer = start(gpu, &world)?;
        let began = std::time::Instant::now();
        let mut terrain = Terrain::new(&gpu.device, &gpu.queue, &world, Settings::default())?;
        while terrain.stats().triangles == 0 {
            frame(gpu, &mut terrain, &[observer])?;
        }
        let cold_ms = began.elapsed().as_secs_f64() * 1e3;
        Ok(Self {
            world,
            terrain,
            observer,
            cold_ms,
            load_ms: 0.0,
            mesh_bytes: 0.0,
            all_bytes: 0.0,
        })
    }

    fn load(&mut self, gpu: &Gpu, seed: u64) -> Result<()> {
        let world = self.world.with_seed(seed);
        self.observer = start(gpu, &world)?;
        self.terrain.set_world(&world)?;
        self.load_ms += milliseconds(|| Ok(self.terrain.settle(&[self.observer])?))?;
        let stats = self.terrain.stats();
        self.mesh_bytes += stats.mesh_bytes as f64;
        self.all_bytes += (stats.mesh_bytes + stats.scratch_bytes) as f64;
        Ok(())
    }

    /// The slowest frame of 15 km at 3 km/s, which crosses tiles of the network, with the GPU's work.
    fn slowest_frame(&mut self, gpu: &Gpu) -> Result<f64> {
        self.terrain.set_chunks_per_frame(16);
        let mut times = Vec::new();
        for _ in 0..300 {
            self.observer.position += dvec3(40.0, 0.0, 30.0);
            times.push(milliseconds(|| frame(gpu, &mut self.terrain, &[self.observer]).map(drop))?);
        }
        Ok(percentile(times, 1.0))
    }
}

pub fn run(gpu: &Gpu, results: &mut Results) -> Result<()> {
    let [earth, terra] = PRESETS.map(|preset| Rival::new(gpu, preset));
    let (mut earth, mut terra) = (earth?, terra?);
    for seed in SEEDS {
        earth.load(gpu, seed)?;
        terra.load(gpu, seed)?;
    }
    for (name, ratio) in [
        ("cold_start", terra.cold_ms / earth.cold_ms),
        ("load", terra.load_ms / earth.load_ms),
        ("meshes", terra.mesh_bytes / earth.mesh_bytes),
        ("memory", terra.all_bytes / earth.all_bytes),
        ("slowest_frame", terra.slowest_frame(gpu)? / earth.slowest_frame(gpu)?),
    ] {
        results.note(format!("terra_over_earth.{name}"), ratio);
    }
    Ok(())
}
