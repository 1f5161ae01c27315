//! Balls roll down a valley, over the borders of chunks, and drop into a hole dug in their way.
//! rapier3d follows the terrain through its collision events.
//!
//! `cargo run --release -p orogen-examples --bin physics`

use anyhow::Result;
use orogen::{
    ChunkId, CollisionEvent, Edit, Gpu, Observer, Settings, Shape, Terrain, World,
    glam::{Vec3, dvec3},
    wgpu,
};
use rapier3d::prelude::*;
use std::collections::HashMap;

const VALLEY: &str = "fn density(p: vec3f) -> f32 { return 0.03 * p.z * p.z - 0.2 * p.x - p.y; }";
const STEP_SECONDS: f32 = 1.0 / 60.0;

fn main() -> Result<()> {
    let Gpu { device, queue, .. } = Gpu::new()?;
    let world = World::from_wgsl(VALLEY)?.with_chunk(16)?;
    let mut terrain = Terrain::new(&device, &queue, &world, Settings::default())?;
    let mut physics = PhysicsWorld::new();
    let mut ground = HashMap::new();
    let balls = [-3.0, 0.0, 3.0].map(|z| {
        let body = RigidBodyBuilder::dynamic()
            .translation(Vec3::new(-20.0, 6.0, z))
            .angular_damping(0.5)
            .ccd_enabled(true);
        physics.insert(body, ColliderBuilder::ball(0.5)).0
    });

    for frame in 0..1200 {
        if frame == 120 {
            terrain.apply(&[Edit::dig(
                Shape::Box { size: dvec3(16.0, 20.0, 14.0) },
                dvec3(30.0, -6.0, 0.0),
            )])?;
        }
        let places = balls.map(|ball| physics.bodies[ball].translation().as_dvec3());
        let mut encoder = device.create_command_encoder(&Default::default());
        terrain.update(&mut encoder, &places.map(Observer::collision_only), STEP_SECONDS)?;
        queue.submit([encoder.finish()]);
        // This stands in for the wait for the display.
        device.poll(wgpu::PollType::wait_indefinitely())?;

        terrain
            .collision_events()
            .iter()
            .for_each(|event| follow(event, &mut ground, &mut physics));
        // Time stands still while any ball's ground is unknown, so none can fall through it.
        if places.iter().all(|place| terrain.collision().is_ready(place - 2.0, place + 2.0)) {
            physics.step();
        }
    }
    for ball in balls {
        let Vec3 { x, y, z } = physics.bodies[ball].translation();
        println!("{x:.2} {y:.2} {z:.2}");
    }
    Ok(())
}

/// Keeps one fixed collider for each chunk's mesh.
fn follow(
    event: &CollisionEvent,
    ground: &mut HashMap<ChunkId, ColliderHandle>,
    physics: &mut PhysicsWorld,
) {
    let old = match event {
        CollisionEvent::Added(chunk, mesh) | CollisionEvent::Changed(chunk, mesh) => {
            let points = mesh.positions.iter().map(|&position| position.into()).collect();
            let shape = ColliderBuilder::trimesh_with_flags(
                points,
                mesh.triangles.clone(),
                TriMeshFlags::FIX_INTERNAL_EDGES,
            );
            match shape {
                Ok(shape) => ground.insert(
                    *chunk,
                    physics.insert_collider(shape.translation(mesh.origin.as_vec3()), None),
                ),
                // All its triangles were of no area.
                Err(_) => ground.remove(chunk),
            }
        }
        CollisionEvent::Removed(chunk) => ground.remove(chunk),
        _ => None,
    };
    if let Some(collider) = old {
        physics.remove_collider(collider);
    }
}
