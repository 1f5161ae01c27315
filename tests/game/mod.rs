//! What a game needs beyond plain edits.

mod history;
mod hosting;
mod paths;
mod pieces;
mod proof;
mod rays;
mod stamps;
mod yields;

use crate::support::*;
use glam::{DVec3, dvec3};
use orogen::{Edit, Export, Mesh, Op, Shape, World};
use std::f64::consts::PI;

/// Level ground at y = -0.5: dirt down to y = -4.5, then stone, and granite under y = -20.5.
fn layered(recipe: &str) -> World {
    let wgsl = "fn density(p: vec3f) -> f32 { return -0.5 - p.y; }
        fn bounds(low: vec3f, high: vec3f) -> vec2f { return -0.5 - vec2f(high.y, low.y); }
        fn surface(p: vec3f, normal: vec3f) -> Surface {
            return made_of(select(select(MATERIAL_DIRT, MATERIAL_STONE, p.y < -4.5), MATERIAL_GRANITE, p.y < -20.5));
        }";
    World::from_sources(&format!("chunk = 16\nsharp = false\n{recipe}"), wgsl).unwrap()
}

fn ball(radius: f64) -> Shape {
    Shape::Sphere { radius }
}

fn material(world: &World, name: &str) -> usize {
    world.materials().iter().position(|material| material.name == name).unwrap()
}

fn vertices(mesh: &Mesh) -> impl Iterator<Item = DVec3> + Clone {
    mesh.positions.iter().map(|&at| mesh.origin + glam::Vec3::from(at).as_dvec3())
}

/// Of the ground in a box, which must be a manifold.
fn volume(world: &World, edits: &[Edit], export: &Export) -> f64 {
    let export = export.clone().with_origin(export.min).with_closed(true);
    Figures::of_solid(&mesh_of(world, edits, &export)).volume
}

#[track_caller]
fn assert_refused(world: &World, json: &str, cause: &str) {
    let checked =
        Edit::list_from_json(&format!("[{json}]")).and_then(|edits| edits[0].check(world));
    let error = checked.expect_err(json).to_string();
    assert!(error.contains(cause), "{error}");
}
