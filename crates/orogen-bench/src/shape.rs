//! Shapes with sharp edges in 256³ cells, beside fidget: a gyroid cut by a sphere, and a heap of solids.

use crate::{
    race::{Output, Results, chunks, note_passes},
    scaling::scattered,
};
use anyhow::{Context, Result, anyhow};
use fidget::{
    context::Tree,
    jit::JitShape,
    mesh::{Octree, Settings},
};
use orogen::{Edit, Gpu, Op, Rig, Shape, World, glam::DVec3};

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

const NOTHING: &str = "
fn density(p: vec3f) -> f32 { return -1000.0; }
fn bounds(low: vec3f, high: vec3f) -> vec2f { return vec2f(-1000.0); }
fn surface(p: vec3f, normal: vec3f) -> Surface { return made_of(MATERIAL_STONE); }";

/// fidget meshes the cube from -1 to 1, and takes negative as inside.
fn axes() -> [Tree; 3] {
    [Tree::x(), Tree::y(), Tree::z()].map(|axis| axis * HALF)
}

fn length([x, y, z]: [Tree; 3]) -> Tree {
    (x.square() + y.square() + z.square()).sqrt()
}

pub fn gyroid(gpu: &Gpu, results: &mut Results) -> Result<()> {
    let recipe =
        format!("chunk = 64\nparams = {{ radius = {RADIUS}, wave = {WAVE}, wall = {WALL} }}");
    let [x, y, z] = axes().map(|axis| axis * WAVE);
    let gyroid = x.sin() * y.cos() + y.sin() * z.cos() + z.sin() * x.cos();
    let tree = ((gyroid.abs() - WALL) / WAVE).max(length(axes()) - RADIUS);
    race(gpu, results, "shape", (&World::from_sources(&recipe, FIELD)?, &[]), tree)
}

/// 240 spheres and boxes are joined, and 60 cut out. Orogen takes them as edits, which it finds by an
/// index as fidget does by pruning.
pub fn solids(gpu: &Gpu, results: &mut Results) -> Result<()> {
    let solid = |index: usize| {
        let half = 11.0 + 5.0 * scattered(7 * index + 1000);
        let shape = [Shape::Sphere { radius: half.x }, Shape::Box { size: 2.0 * half }][index % 2];
        Edit::new(if index < 240 { Op::Add } else { Op::Dig }, shape, 105.0 * scattered(index + 1))
    };
    let edits: Vec<Edit> = (0..300).map(solid).collect();
    let distance = |edit: &Edit| {
        let per_axis = |trees: [Tree; 3], by: DVec3| -> [Tree; 3] {
            std::array::from_fn(|axis| trees[axis].clone() - by[axis] as f32)
        };
        let from_centre = per_axis(axes(), edit.at);
        if let Shape::Sphere { radius } = edit.shape {
            return length(from_centre) - radius as f32;
        }
        let [x, y, z] = per_axis(from_centre.map(|axis| axis.abs()), edit.shape.half_size());
        x.max(y).max(z)
    };
    let combine = |all: Tree, edit: &Edit| match edit.op {
        Op::Add => all.min(distance(edit)),
        _ => all.max(-distance(edit)),
    };
    let tree = edits[1..].iter().fold(distance(&edits[0]), combine);
    race(gpu, results, "csg", (&World::from_sources("sharp = false", NOTHING)?, &edits), tree)
}

fn race(
    gpu: &Gpu,
    results: &mut Results,
    name: &str,
    (world, edits): (&World, &[Edit]),
    tree: Tree,
) -> Result<()> {
    // A quick run has 128³ cells.
    let (depth, voxel) = if results.quick { (7, 2.0) } else { (8, 1.0) };
    let world = world.with_voxel(voxel)?;
    let half = (f64::from(HALF) / world.chunk_metres()) as i32;
    let chunks = chunks([-half; 3], [2 * half; 3]);
    let mut rig = Rig::with_edits(gpu, &world, edits)?;
    let ours = Output::ours(gpu, (&world, edits), &chunks, rig.build(&chunks)?)?;
    note_passes(results, name, rig.build(&chunks)?);

    let shape =
        JitShape::from(tree).try_into().map_err(|_| anyhow!("the shape has free variables"))?;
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
    // fidget merges flat cells, so it may need fewer triangles for the same surface. Its gyroid's area is 6%
    // above the true one, which marching cubes on finer grids puts within 0.3% of ours.
    let name = format!("{name}_vs_fidget");
    results.agree(&name, ours, Output::of(&positions, &indices), [1.15, 3.0])?;
    results.compare(&name, our_time, peer_time);
    Ok(())
}
