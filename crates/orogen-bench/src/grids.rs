//! Meshing alone: 64³ grids of noise that are already in memory.

use crate::race::{Output, Results, chunks};
use anyhow::Result;
use fast_surface_nets::{SurfaceNetsBuffer, ndshape::ConstShape3u32, surface_nets};
use isomesh::{
    ConstShape3, MeshBuffer, construct::SampledField,
    manifold_dual_contouring::ManifoldDualContouring,
};
use isomesh_gpu::{FieldBuffer, GridParams, MarchingCubesGpu, read_buffer};
use orogen::{Gpu, Rig, World, wgpu};
use rayon::prelude::*;

/// About 17,000 triangles a grid.
const FIELD: &str = "fn density(p: Point) -> f32 {
    return 32.0 * fbm3(p, fractal(SIMPLEX, 4, 1.0 / 100.0, 0u)).x + 32.0 - metres(p).y;
}";

/// The samples from -1 to 64, which the dual meshers need to join a grid to its neighbours.
const PADDED: u32 = 66;
/// Marching cubes needs only those from 0 to 64.
const PLAIN: u32 = 65;
const OURS: u32 = 68;

/// Some of our samples as the peers take them: x fastest, and negative inside.
fn for_peers(ours: &[f32], side: u32) -> Vec<f32> {
    let skip = OURS - 1 - side;
    let sample = |i: u32| [i % side, i / side % side, i / side / side].map(|at| at + skip);
    (0..side.pow(3))
        .map(sample)
        .map(|[x, y, z]| -ours[((z * OURS + x) * OURS + y) as usize])
        .collect()
}

pub fn run(gpu: &Gpu, results: &mut Results) -> Result<()> {
    let Gpu { device, queue, .. } = gpu;
    let world = World::from_sources("chunk = 64\nsharp = false", FIELD)?;
    let chunks = chunks([0, 0, 0], [4, 1, 4]);
    let mut rig = Rig::new(gpu, &world)?;
    rig.build(&chunks)?;
    let samples = rig.samples()?;
    let grids = |side: u32| -> Vec<Vec<f32>> {
        samples.chunks(OURS.pow(3) as usize).map(|grid| for_peers(grid, side)).collect()
    };
    let padded = grids(PADDED);
    let ours = Output::ours(gpu, (&world, &[]), &chunks, rig.remesh()?)?;

    let mut nets: Vec<SurfaceNetsBuffer> =
        padded.iter().map(|_| SurfaceNetsBuffer::default()).collect();
    let run_nets = |nets: &mut [SurfaceNetsBuffer]| {
        let shape = ConstShape3u32::<PADDED, PADDED, PADDED>;
        padded
            .par_iter()
            .zip(nets)
            .for_each(|(grid, out)| surface_nets(grid, &shape, [0; 3], [PADDED - 1; 3], out));
    };
    run_nets(&mut nets);
    results.agree(
        "mesh_vs_surface_nets",
        ours,
        nets.iter().map(|net| Output::of(&net.positions, &net.indices)).sum(),
        [1.1; 2],
    )?;

    let mut duals: Vec<_> = padded
        .iter()
        .map(|_| (ManifoldDualContouring::<f32>::new(), MeshBuffer::<f32>::new()))
        .collect();
    let run_duals = |duals: &mut [(ManifoldDualContouring<f32>, MeshBuffer<f32>)]| -> Result<()> {
        let shape = ConstShape3::<PADDED, PADDED, PADDED>;
        Ok(padded.par_iter().zip(duals).try_for_each(|(grid, (mesher, out))| {
            out.reset();
            mesher.extract(
                &SampledField::new(grid, &shape, [0.0; 3], 1.0)?,
                &shape,
                [0.0; 3],
                1.0,
                out,
            )
        })?)
    };
    run_duals(&mut duals)?;
    results.agree(
        "mesh_vs_isomesh_mdc",
        ours,
        duals.iter().map(|(_, mesh)| Output::of(&mesh.positions, &mesh.indices)).sum(),
        [1.1; 2],
    )?;

    let cubes = MarchingCubesGpu::new(device, queue)?;
    let params = GridParams::new([PLAIN; 3], [0.0; 3], 1.0)?;
    let mut fields = Vec::new();
    let mut soups = Vec::new();
    for grid in grids(PLAIN) {
        let field = FieldBuffer::uploaded(device, queue, params, &grid)?;
        let soup = cubes.extract_buffers(device, queue, &field)?;
        let floats = read_buffer(device, queue, &soup.positions, u64::from(soup.triangles) * 36)?;
        soups.push(Output::of(floats.as_chunks().0, &(0..3 * soup.triangles).collect::<Vec<_>>()));
        fields.push((field, soup.triangles));
    }
    results.agree("mesh_vs_isomesh_gpu", ours, soups.into_iter().sum(), [1.1; 2])?;
    // Its fastest form: told the exact size beforehand, and never waiting in between.
    let mut run_cubes = || -> Result<()> {
        let soups = fields
            .iter()
            .map(|(field, triangles)| cubes.extract_indirect(device, queue, field, *triangles));
        let _kept = soups.collect::<Result<Vec<_>, _>>()?;
        device.poll(wgpu::PollType::wait_indefinitely())?;
        Ok(())
    };

    let [our_time, nets, duals, cubes] = results.race([
        &mut || Ok(rig.remesh().map(drop)?),
        &mut || {
            run_nets(&mut nets);
            Ok(())
        },
        &mut || run_duals(&mut duals),
        &mut run_cubes,
    ])?;
    results.compare("mesh_vs_surface_nets", our_time, nets);
    results.compare("mesh_vs_isomesh_mdc", our_time, duals);
    results.compare("mesh_vs_isomesh_gpu", our_time, cubes);
    Ok(())
}
