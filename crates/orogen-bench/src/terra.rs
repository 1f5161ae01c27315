//! What drainage costs: `terra` over `earth`, each from its own start.

use crate::{
    race::{Results, milliseconds},
    scaling::frame,
};
use anyhow::Result;
use orogen::{Gpu, Observer, Probe, Settings, Terrain, World, glam::dvec3};

/// The two starts of one seed can look at very different land.
const SEEDS: [u64; 4] = [0, 1, 2, 8812];

fn start(gpu: &Gpu, world: &World) -> Result<Observer> {
    Ok(Observer::at(Probe::new(&gpu.device, &gpu.queue, world)?.start()?.eye))
}

/// It ends with the first triangles, as a driver may compile a kernel only when it runs.
fn cold_start(gpu: &Gpu, world: &World, observer: Observer) -> Result<Terrain> {
    let mut terrain = Terrain::new(&gpu.device, &gpu.queue, world, Settings::default())?;
    while terrain.stats().triangles == 0 {
        frame(gpu, &mut terrain, &[observer])?;
    }
    Ok(terrain)
}

/// A preset's terrain, and the sums of what its views have cost.
struct Rival {
    world: World,
    observer: Observer,
    terrain: Terrain,
    load_ms: f64,
    mesh_bytes: f64,
    all_bytes: f64,
}

impl Rival {
    fn new(gpu: &Gpu, preset: &str) -> Result<Self> {
        let world = World::preset(preset)?;
        let observer = start(gpu, &world)?;
        let terrain = cold_start(gpu, &world, observer)?;
        let [load_ms, mesh_bytes, all_bytes] = [0.0; 3];
        Ok(Self { world, observer, terrain, load_ms, mesh_bytes, all_bytes })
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

    /// Flies 15 km at 3 km/s. Returns the slowest frame that solved a tile of the network over the
    /// slowest that did not, with the GPU's work.
    fn slowest_frame(&mut self, gpu: &Gpu) -> Result<f64> {
        let mut slowest = [0f64; 2];
        for _ in 0..300 {
            self.observer.position += dvec3(40.0, 0.0, 30.0);
            let before = self.terrain.stats().network_tiles;
            let time = milliseconds(|| frame(gpu, &mut self.terrain, &[self.observer]).map(drop))?;
            let solved = usize::from(self.terrain.stats().network_tiles > before);
            slowest[solved] = slowest[solved].max(time);
        }
        Ok(slowest[1] / slowest[0])
    }
}

pub fn run(gpu: &Gpu, results: &mut Results) -> Result<()> {
    let (mut earth, mut terra) = (Rival::new(gpu, "earth")?, Rival::new(gpu, "terra")?);
    let cold = |rival: &Rival| cold_start(gpu, &rival.world, rival.observer).map(drop);
    let [earth_cold, terra_cold] =
        Results::rounds(5, [&mut || cold(&earth), &mut || cold(&terra)])?;
    for seed in SEEDS {
        earth.load(gpu, seed)?;
        terra.load(gpu, seed)?;
    }
    results.note("terra_over_earth.cold_start", terra_cold / earth_cold);
    results.note("terra_over_earth.load", terra.load_ms / earth.load_ms);
    results.note("terra_over_earth.meshes", terra.mesh_bytes / earth.mesh_bytes);
    results.note("terra_over_earth.memory", terra.all_bytes / earth.all_bytes);
    results.note("terra.frame_with_tiles_over_without", terra.slowest_frame(gpu)?);
    Ok(())
}
