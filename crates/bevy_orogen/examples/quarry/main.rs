//! A small first-person game: walk, dig for ore, fell trees and save.
//!
//! ```sh
//! cargo run --release --example quarry --features avian [-- SAVE]
//! ```
//!
//! | Keys | Do |
//! |---|---|
//! | W A S D, Space | Walk, jump |
//! | The mouse, or the arrows | Look. A click takes the mouse, and Esc frees it |
//! | A click | Digs the ground, or fells a tree |
//! | F5, F9 | Save, load |
//!
//! The title bar shows what you carry.

mod bag;
mod pickaxe;
mod player;
mod saving;

use avian3d::prelude::*;
use bevy::{light::CascadeShadowConfigBuilder, prelude::*};
use bevy_orogen::prelude::*;

const SKY: Color = Color::srgb(0.62, 0.76, 0.92);

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, PhysicsPlugins::default(), OrogenPlugin))
        .add_plugins((bag::plugin, pickaxe::plugin, player::plugin, saving::plugin))
        .insert_resource(ClearColor(SKY))
        .insert_resource(GlobalAmbientLight { color: SKY, brightness: 1200.0, ..default() })
        .add_systems(Startup, spawn_world)
        .run();
}

fn spawn_world(mut commands: Commands, assets: Res<AssetServer>) {
    let path = std::env::args_os().nth(1).unwrap_or("quarry.orogen".into());
    commands.spawn((
        Terrain::recipe(assets.load("quarry.toml")),
        TerrainSettings { plant_distance: 300.0, ..default() },
        TerrainSave::new(path),
    ));
    commands.spawn((
        DirectionalLight { shadow_maps_enabled: true, ..default() },
        CascadeShadowConfigBuilder { num_cascades: 2, first_cascade_far_bound: 25.0, ..default() }
            .build(),
        Transform::default().looking_to(vec3(-1.0, -1.2, -0.5), Dir3::Y),
    ));
}
