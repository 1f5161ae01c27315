//! A gyroid cut by a sphere, in 256³ cells, with sharp edges.

use crate::race::{Output, Results, chunks, note_passes};
use anyhow::{Context, Result, anyhow};
use fidget::{
    context::Tree,
    jit::JitShape,
    mesh::{Octree, Settings},
};
use orogen::{Gpu, Rig, World};

const HALF: f32 = 128.0;
const RADIUS: f32 = 120.0;
/// Radians per cell: a period of about 100 cells.
const WAVE: f32 = 0.0625;
/// Half the thickness of the gyroid's wall, in its own units.
const WALL: f32 = 0.4;

const FIELD: &str = "
fn density(p: vec3f) -> f32 {
    let q = p * params.wave;
    return min((params.wall - abs(dot(sin(q), cos(q.yzx)))) / params.wave, params.radius - length(p));
}
// The gyroid changes by at most √3 a radian.
fn bounds(low: vec3f, high: vec3f) -> vec2f {
    let centre = 0.5 * (low + high);
    let q = centre * params.wave;
    let swing = vec2f(-1.0, 1.0) * distance(centre, high);
    return min((params.wall - abs(dot(sin(q), cos(q.yzx)))) / params.wave + 1.7321 * swing, params.radius - length(centre) + swing);
}
fn surface(p: vec3f, normal: vec3f) -> Surface { return made_of(MATERIAL_STONE); }";

/// fidget meshes the cube from -1 to 1, and takes negative as inside.
fn tree() -> Tree {
    let [x, y, z] = [Tree::x(), Tree::y(), Tree::z()].map(|axis| axis * HALF);
    let sphere = (x.square() + y.square() + z.square()).sqrt() - RADIUS;
    let [x, y, z] = [x, y, z].map(|axis| axis * WAVE);
    let gyroid = x.sin() * y.cos() + y.sin() * z.cos() + z.sin() * x.cos();
    ((gyroid.abs() - WALL) / WAVE).max(sphere)
}

pub fn run(gpu: &Gpu, results: &mut Results) -> Result<()> {
    let recipe =
        format!("chunk = 64\nparams = {{ radius = {RADIUS}, wave = {WAVE}, wall = {WALL} }}");
    // A quick run has 128³ cells.
    let (depth, voxel, half) = if results.quick { (7, 2.0, 1) } else { (8, 1.0, 2) };
    let world = World::from_sources(&recipe, FIELD)?.with_voxel(voxel)?;
    let chunks = chunks([-half; 3], [2 * half; 3]);
    let mut rig = Rig::new(gpu, &world)?;
    let ours = Output::ours(gpu, &world, &chunks, rig.build(&chunks)?)?;
    note_passes(results, "shape", rig.build(&chunks)?);

    let shape =
        JitShape::from(tree()).try_into().map_err(|_| anyhow!("the shape has free variables"))?;
    let mut mesh = fidget::mesh::Mesh::new();
    let mut peer = || -> Result<()> {
        let octree = Octree::build(&shape, &Settings { depth, ..Default::default() });
        mesh = octree.context("fidget gave up")?.walk_dual();
        Ok(())
    };
    let rounds = if results.quick { 1 } else { 3 };
    let [our_time, peer_time] =
        Results::rounds(rounds, [&mut || Ok(rig.build(&chunks).map(drop)?), &mut peer])?;
    let positions: Vec<[f32; 3]> =
        mesh.vertices.iter().map(|at| [at.x, at.y, at.z].map(|x| x * HALF)).collect();
    let indices: Vec<u32> = mesh.triangles.iter().flatten().map(|&index| index as u32).collect();
    // fidget merges flat cells, so it may need fewer triangles for the same surface. Its area is 6%
    // above the true one, which marching cubes on finer grids puts within 0.3% of ours.
    results.agree("shape_vs_fidget", ours, Output::of(&positions, &indices), [1.15, 3.0])?;
    results.compare("shape_vs_fidget", our_time, peer_time);
    Ok(())
}
