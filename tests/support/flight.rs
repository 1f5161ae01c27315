//! Runs a terrain frame by frame, with the device idle between frames.

use super::{Figures, gpu};
use glam::DVec3;
use orogen::{Gpu, Mesh, Observer, Result, Settings, Terrain, World, wgpu};

/// A sixtieth of a second would only make the morphs take more frames.
const FRAME_SECONDS: f32 = 0.15;

/// How many frames a readback takes, with the device idle between them.
pub fn latency() -> usize {
    1 + std::env::var("OROGEN_LATE_READBACKS").map_or(0, |frames| frames.parse().unwrap())
}

pub fn terrain(world: &World, settings: Settings) -> Terrain {
    Terrain::new(&gpu().device, &gpu().queue, world, settings).unwrap()
}

/// An observer with few chunks to each level, and no collision.
pub fn glance(position: DVec3, view_distance: f64) -> Observer {
    Observer::at(position)
        .with_view_distance(view_distance)
        .with_voxel_pixels(200.0)
        .with_collision_radius(0.0)
}

pub fn frame_on(gpu: &Gpu, terrain: &mut Terrain, observers: &[Observer]) -> Result<()> {
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    let result = terrain.update(&mut encoder, observers, FRAME_SECONDS);
    let index = gpu.queue.submit([encoder.finish()]);
    let (done, wait) = std::sync::mpsc::channel();
    gpu.queue.on_submitted_work_done(move || done.send(()).unwrap());
    while wait.try_recv().is_err() {
        gpu.device
            .poll(wgpu::PollType::Wait { submission_index: Some(index.clone()), timeout: None })
            .unwrap();
    }
    result
}

pub fn frame(terrain: &mut Terrain, observers: &[Observer]) {
    frame_on(gpu(), terrain, observers).unwrap();
}

/// The drawn mesh, once it is asserted to have no open edge but on the outer rim. The rim lies
/// beside the planes between the roots, and no nearer than the view distance.
#[track_caller]
pub fn closed_view(terrain: &Terrain, observer: &Observer) -> Mesh {
    closed_within(terrain, observer, observer.view_distance)
}

/// As [`closed_view`], with the rim allowed from `covered` metres on.
#[track_caller]
pub fn closed_within(terrain: &Terrain, observer: &Observer, covered: f64) -> Mesh {
    let world = terrain.world();
    let root = (observer.view_distance / world.chunk_metres()).max(2.0).log2().ceil().exp2()
        * world.chunk_metres();
    let cell = root / f64::from(world.chunk());
    let on_rim = |at: DVec3| {
        let beside_plane = ((at / root).round() * root - at).abs().min_element() <= 3.0 * cell;
        beside_plane && at.distance(observer.position) >= covered - 4.0 * cell
    };
    let mesh = terrain.snapshot(observer.position, None).unwrap();
    let cracks: Vec<_> = Figures::of(&mesh)
        .open_edges
        .into_iter()
        .filter(|ends| !ends.iter().all(|&at| on_rim(at)))
        .collect();
    assert!(
        cracks.is_empty(),
        "{} open edges, as at {:?}, seen from {}",
        cracks.len(),
        cracks[0],
        observer.position
    );
    mesh
}

/// The drawn mesh of a world that lies wholly in view, once it is asserted to be closed.
#[track_caller]
pub fn closed_solid(terrain: &Terrain, eye: DVec3) -> (Mesh, f64) {
    let mesh = terrain.snapshot(eye, None).unwrap();
    let figures = Figures::of(&mesh);
    assert!(
        figures.open_edges.is_empty(),
        "{} open edges, as at {:?}",
        figures.open_edges.len(),
        figures.open_edges[0]
    );
    (mesh, figures.volume)
}

/// The collision meshes, in an order that does not depend on when they came.
pub fn collision_meshes(terrain: &Terrain) -> Vec<([i32; 3], std::sync::Arc<Mesh>)> {
    let mut meshes: Vec<_> =
        terrain.collision().meshes().map(|(id, mesh)| (id.at().to_array(), mesh.clone())).collect();
    meshes.sort_by_key(|(at, _)| *at);
    meshes
}

/// A mesh's triangles in an order that does not depend on how they were listed.
pub fn sorted_triangles(mesh: &Mesh) -> Vec<[[u64; 3]; 3]> {
    let mut triangles: Vec<_> =
        mesh.corners().map(|corners| corners.map(|at| at.to_array().map(f64::to_bits))).collect();
    triangles.sort_unstable();
    triangles
}
