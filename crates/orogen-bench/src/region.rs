//! Field to mesh over 512×256×512: a height gradient plus four octaves of 3D simplex or Perlin noise.

use crate::race::{Output, Results, chunks, note_passes};
use anyhow::Result;
use fast_surface_nets::{SurfaceNetsBuffer, ndshape::ConstShape3u32, surface_nets};
use fastnoise_lite::{FastNoiseLite, FractalType, NoiseType};
use orogen::{
    Gpu, Rig, World,
    glam::{IVec3, Vec3},
};
use rayon::prelude::*;

const AMPLITUDE: f32 = 32.0;
/// fastnoise-lite's default.
const FREQUENCY: f32 = 0.01;

const FIELD: &str = "
fn noise() -> Fractal { return fractal(BASIS, 4, params.frequency, 0u); }
fn density(p: Point) -> f32 { return params.amplitude * fbm3(p, noise()).x + params.middle - metres(p).y; }
fn bounds(r: Region) -> vec2f {
    let wide = params.amplitude * vec2f(-1.0, 1.0) + params.middle - height_span(r).yx;
    if wide.x > 0.0 || wide.y < 0.0 { return wide; }
    return span_of(combined(estimate_fbm3(r, noise()), params.amplitude, estimate_height(r), -1.0), r) + params.middle;
}
fn surface(p: Point, normal: vec3f) -> Surface { return made_of(MATERIAL_STONE); }";

/// Everyone's chunks are 64³, and one layer of them just holds the band of the amplitude. The peers'
/// have a sample more on each side.
const SIDE: u32 = 66;

/// `basis` names the kind of noise.
pub fn world(basis: &str) -> Result<World> {
    let recipe = format!(
        "chunk = 64\nsharp = false\nparams = {{ amplitude = {AMPLITUDE}, middle = {AMPLITUDE}, frequency = {FREQUENCY} }}"
    );
    Ok(World::from_sources(&recipe, &FIELD.replace("BASIS", basis))?)
}

/// Fills a chunk with noise from a corner, x fastest.
type Noise = fn(Vec3, &mut Vec<f32>);

#[cfg(target_arch = "x86_64")]
fn simd_noise(corner: Vec3, samples: &mut Vec<f32>) {
    let side = SIDE as usize;
    let mut settings =
        simdnoise::NoiseBuilder::fbm_3d_offset(corner.x, side, corner.y, side, corner.z, side);
    *samples = settings
        .with_freq(FREQUENCY)
        .with_octaves(4)
        .with_lacunarity(2.0)
        .with_gain(0.5)
        .generate()
        .0;
}

fn common_noise(corner: Vec3, samples: &mut Vec<f32>) {
    let mut noise = FastNoiseLite::new();
    noise.set_noise_type(Some(NoiseType::OpenSimplex2));
    noise.set_fractal_type(Some(FractalType::FBm));
    noise.set_fractal_octaves(Some(4));
    noise.set_frequency(Some(FREQUENCY));
    samples.clear();
    for (y, z) in
        (0..SIDE).flat_map(|z| (0..SIDE).map(move |y| (corner.y + y as f32, corner.z + z as f32)))
    {
        samples.extend((0..SIDE).map(|x| noise.get_noise_3d(corner.x + x as f32, y, z)));
    }
}

/// It shares the work of a lattice cell among all the samples in it.
fn grid_noise(corner: Vec3, samples: &mut Vec<f32>) {
    let (side, [x, y, z]) = (SIDE as usize, corner.as_dvec3().to_array());
    samples.resize(side.pow(3), 0.0);
    let grid = quick_noise::Grid::<3>::new(side, side, side).sample_position(x, y, z);
    let noise = grid.builder::<quick_noise::Fbm, quick_noise::Perlin>();
    noise.octaves(4).frequency(FREQUENCY).fill(samples);
}

struct Peer {
    noise: Noise,
    /// Brings its noise to the amplitude: each library scales its own differently.
    gain: f32,
    chunks: Vec<(Vec3, Vec<f32>, SurfaceNetsBuffer)>,
}

impl Peer {
    fn new(noise: Noise, gain: f32) -> Self {
        let corner = |at: IVec3| at.as_vec3() * 64.0 - Vec3::new(1.0, 1.0 + AMPLITUDE, 1.0);
        let chunks = chunks([0; 3], [8, 1, 8])
            .into_iter()
            .map(|at| (corner(at), Vec::new(), SurfaceNetsBuffer::default()));
        Self { noise, gain, chunks: chunks.collect() }
    }

    fn run(&mut self) -> Result<()> {
        self.chunks.par_iter_mut().for_each(|(corner, samples, mesh)| {
            (self.noise)(*corner, samples);
            for (row, samples) in samples.chunks_mut(SIDE as usize).enumerate() {
                let height = corner.y + (row as u32 % SIDE) as f32;
                samples.iter_mut().for_each(|sample| *sample = height - self.gain * *sample);
            }
            surface_nets(samples, &ConstShape3u32::<SIDE, SIDE, SIDE>, [0; 3], [SIDE - 1; 3], mesh);
        });
        Ok(())
    }

    fn output(&self) -> Output {
        self.chunks.iter().map(|(_, _, mesh)| Output::of(&mesh.positions, &mesh.indices)).sum()
    }
}

pub fn run(gpu: &Gpu, results: &mut Results) -> Result<()> {
    let simplex = vec![
        ("region_vs_cpu_common", Peer::new(common_noise, AMPLITUDE)),
        // simdnoise leaves out the usual factor of 32, and does not divide by its octaves' sum.
        #[cfg(target_arch = "x86_64")]
        ("region_vs_cpu_simd", Peer::new(simd_noise, AMPLITUDE * 32.0 / 1.875)),
    ];
    race(gpu, results, "SIMPLEX", simplex)?;
    race(gpu, results, "PERLIN", vec![("region_vs_cpu_grid", Peer::new(grid_noise, AMPLITUDE))])
}

fn race(gpu: &Gpu, results: &mut Results, basis: &str, peers: Vec<(&str, Peer)>) -> Result<()> {
    let world = world(basis)?;
    let chunks = chunks([0, -2, 0], [8, 4, 8]);
    let mut rig = Rig::new(gpu, &world)?;
    let ours = Output::ours(gpu, (&world, &[]), &chunks, rig.build(&chunks)?)?;
    note_passes(results, &format!("region_{}", basis.to_lowercase()), rig.build(&chunks)?);
    for (name, mut peer) in peers {
        peer.run()?;
        // Each library has noise of its own, so the ground is of one kind but not the same.
        results.agree(name, ours, peer.output(), [1.25; 2])?;
        let [our_time, peer_time] =
            results.race([&mut || Ok(rig.build(&chunks).map(drop)?), &mut || peer.run()])?;
        results.compare(name, our_time, peer_time);
    }
    Ok(())
}
