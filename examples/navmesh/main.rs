//! An agent walks across rolling ground. A pit is dug in its way and a boulder put behind
//! that, and it goes round both.
//! A Recast navmesh follows the terrain through its collision events.
//!
//! `cargo run --release -p orogen-examples --bin navmesh`

mod route;
mod tiles;

use anyhow::{Result, bail};
use orogen::{
    Edit, Gpu, Observer, Settings, Shape, Terrain, World,
    glam::{DVec3, Vec3Swizzles, dvec3},
    wgpu,
};
use tiles::Navmesh;

const MEADOW: &str =
    "fn density(p: vec3f) -> f32 { return 4.0 + sin(0.15 * p.x) * cos(0.2 * p.z) - p.y; }";
const PIT: DVec3 = dvec3(0.0, 4.0, 1.0);
const BOULDER: DVec3 = dvec3(14.0, 4.5, 0.3);
const STEP_SECONDS: f32 = 1.0 / 30.0;
/// Metres in each step.
const STRIDE: f64 = 0.1;

fn main() -> Result<()> {
    let Gpu { device, queue, .. } = Gpu::new()?;
    let world = World::from_wgsl(MEADOW)?.with_chunk(16)?;
    let mut terrain = Terrain::new(&device, &queue, &world, Settings::default())?;
    let mut navmesh = Navmesh::new(world.chunk_metres());
    let (mut agent, goal) = (dvec3(-20.0, 4.0, 0.0), dvec3(20.0, 4.0, 0.0));
    let mut corners = Vec::new();

    for frame in 0..2000 {
        if agent.x > -14.0 && terrain.history().done() == 0 {
            let pit = Edit::dig(Shape::Cylinder { radius: 6.0, height: 10.0 }, PIT);
            terrain.apply(&[pit, Edit::plant("rock", 3.0, BOULDER)])?;
        }
        let mut encoder = device.create_command_encoder(&Default::default());
        let observer = Observer::collision_only(PIT).with_collision_radius(32.0);
        terrain.update(&mut encoder, &[observer], STEP_SECONDS)?;
        queue.submit([encoder.finish()]);
        // This stands in for the wait for the display.
        device.poll(wgpu::PollType::wait_indefinitely())?;

        navmesh.follow(terrain.collision_events(), &world);
        // A tile takes milliseconds, so a game builds a few in a frame, or has its task pool do it.
        if navmesh.rebuild(4)? {
            corners = route::find(&navmesh, agent, goal).unwrap_or_default();
        }
        let Some(&corner) = corners.first() else { continue };
        agent = agent.xz().move_towards(corner.xz(), STRIDE).extend(agent.y).xzy();
        if let Some(hit) = terrain.collision().raycast(agent + DVec3::Y, DVec3::NEG_Y, 10.0).hit() {
            agent = hit.point;
        }
        if agent.xz().distance(corner.xz()) < 0.01 {
            corners.remove(0);
        }
        let has_arrived = agent.xz().distance(goal.xz()) < 0.01;
        if frame % 10 == 0 || has_arrived {
            println!("{:.2} {:.2} {:.2}", agent.x, agent.y, agent.z);
        }
        if has_arrived {
            return Ok(());
        }
    }
    bail!("the agent is stuck at {agent}")
}
