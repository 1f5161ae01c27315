//! Draws terrains in Bevy's own passes, straight from the engine's buffers.

mod bindings;
mod draw;
mod frame;
mod library;
mod lists;
mod material;
mod models;
mod optics;
mod patterns;
mod pipelines;
mod scenery;
mod stale_count;
mod views;

pub use material::{GroundMaterial, TerrainMaterial, TerrainMaterialPlugin};
pub(crate) use scenery::Scenery;

use crate::engine::Engines;
use bevy::{
    core_pipeline::{Core3d, Core3dSystems},
    prelude::*,
    render::{MainWorld, Render, RenderApp, RenderStartup, RenderSystems, view::create_surfaces},
};

pub(crate) fn build(app: &mut App) {
    pipelines::add_shaders(&mut app.world_mut().resource_mut());
    let render_app = app.sub_app_mut(RenderApp);
    render_app
        .init_resource::<Engines>()
        .init_resource::<material::BoundMaterials>()
        .add_systems(RenderStartup, start)
        .add_systems(ExtractSchedule, exchange)
        .add_systems(
            Render,
            // See `device` for why they wait for the surfaces.
            (step, views::prepare)
                .chain()
                .in_set(RenderSystems::PrepareResources)
                .after(create_surfaces),
        )
        .add_systems(Core3d, views::place_maps.before(Core3dSystems::MainPass));
    draw::add_phases(render_app);
}

/// It runs again for each new device, and the terrains are then loaded anew.
fn start(mut commands: Commands, mut engines: ResMut<Engines>) {
    commands.insert_resource(pipelines::Queued::default());
    engines.runners.values_mut().for_each(|runner| runner.stop());
}

fn exchange(mut main: ResMut<MainWorld>, mut engines: ResMut<Engines>) {
    engines.exchange(&mut main);
}

fn step(mut engines: ResMut<Engines>) {
    engines.step();
}
