//! Endless, editable terrain for Bevy, generated and meshed on the GPU by [`orogen`].
//!
//! ```no_run
#![doc = include_str!("../examples/ten_lines.rs")]
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Have a world | [`Terrain`], with a preset or a [`Recipe`], and [`TerrainSettings`] |
//! | Stream it round cameras and players | [`TerrainObserver`] and [`PlaceAtStart`] |
//! | Know when it is there | [`TerrainStatus`], [`TerrainLoaded`], [`TerrainFailed`] and [`Ground::collision`] |
//! | Dig, build and undo | [`Ground`], or the message [`EditTerrain`] |
//! | Learn what a dig gave | [`Ground::apply_with_yield`] and [`TerrainYield`] |
//! | Cast rays | [`TerrainRayCast`], or far off [`Ground::request_ray`] |
//! | Go far from the origin | [`FloatingOrigin`] and [`WorldOrigin`] |
//! | Shade the ground your way | [`TerrainMaterial`] |
//!
//! A `Vec3` is in Bevy's space. A `DVec3` is in the terrain's, as all of the engine's positions are.
//! [`WorldOrigin`] converts.
#![deny(missing_docs)]
#![allow(clippy::type_complexity, reason = "a system's queries are clearest where they are used")]

#[cfg(feature = "avian")]
mod avian;
mod device;
mod engine;
mod ground;
mod job;
mod loading;
mod observer;
mod origin;
#[cfg(feature = "picking")]
mod picking;
mod questions;
mod ray_cast;
mod recipe;
mod render;
#[cfg(feature = "saves")]
mod save;
mod start;
mod terrain;

#[cfg(feature = "avian")]
pub use avian::{HeldByTerrain, NeverHeld, PlantCollider, TerrainColliderOf, TerrainColliders};
pub use ground::{EditAction, EditTerrain, Ground, TerrainCollision};
pub use observer::TerrainObserver;
pub use origin::{FloatingOrigin, IgnoreOrigin, OriginShifted, WorldOrigin};
pub use orogen;
pub use questions::{TerrainRay, TerrainYield, Ticket};
pub use ray_cast::{TerrainHit, TerrainRayCast};
pub use recipe::Recipe;
pub use render::{GroundMaterial, TerrainMaterial, TerrainMaterialPlugin};
#[cfg(feature = "saves")]
pub use save::{SaveTerrain, TerrainSave, TerrainSaved};
pub use start::PlaceAtStart;
pub use terrain::{Terrain, TerrainFailed, TerrainLoaded, TerrainSettings, TerrainStatus};

use bevy::{prelude::*, render::RenderApp};

/// What most games need, with the engine's [`Edit`](orogen::Edit) and [`Shape`](orogen::Shape).
pub mod prelude {
    pub use crate::{
        EditTerrain, FloatingOrigin, Ground, GroundMaterial, OrogenPlugin, PlaceAtStart, Terrain,
        TerrainFailed, TerrainLoaded, TerrainMaterial, TerrainMaterialPlugin, TerrainObserver,
        TerrainRay, TerrainRayCast, TerrainSettings, TerrainStatus, TerrainYield, WorldOrigin,
    };
    #[cfg(feature = "saves")]
    pub use crate::{SaveTerrain, TerrainSave, TerrainSaved};
    pub use orogen::{Edit, Shape};
}

/// Streams and draws every [`Terrain`]. Add it after Bevy's own plugins.
///
/// With Bevy's renderer it runs on Bevy's device. Without, as under `MinimalPlugins`, it opens one.
#[derive(Clone, Copy, Debug, Default)]
pub struct OrogenPlugin;

/// Where the plugin's work is in a frame.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TerrainSystems {
    /// In `First`: the floating origin moves.
    Shift,
    /// In `PreUpdate`: loads, collision and answers arrive, and their messages are written.
    Receive,
    /// In `Last`: the frame's edits, observers and saves are sent off.
    Send,
}

impl Plugin for OrogenPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<WorldOrigin>()
            .init_resource::<device::Spare>()
            .register_type::<TerrainObserver>()
            .register_type::<TerrainSettings>()
            .register_type::<TerrainStatus>()
            .add_message::<EditTerrain>()
            .add_message::<OriginShifted>()
            .add_message::<TerrainCollision>()
            .add_message::<TerrainFailed>()
            .add_message::<TerrainLoaded>()
            .add_message::<TerrainRay>()
            .add_message::<TerrainYield>()
            .add_systems(First, origin::shift.in_set(TerrainSystems::Shift))
            .add_systems(
                PreUpdate,
                (ground::receive, loading::finish, loading::start, start::place)
                    .chain()
                    .in_set(TerrainSystems::Receive),
            )
            .add_systems(Last, (ground::edit, observer::gather).in_set(TerrainSystems::Send));
        if app.world().contains_resource::<AssetServer>() {
            app.init_asset::<Recipe>().init_asset_loader::<recipe::RecipeLoader>();
        }
        if app.get_sub_app(RenderApp).is_some() {
            render::build(app);
        } else {
            app.init_resource::<engine::Engines>()
                .add_systems(Last, engine::run_headless.after(TerrainSystems::Send));
        }
        #[cfg(feature = "avian")]
        avian::build(app);
        #[cfg(feature = "picking")]
        picking::build(app);
        #[cfg(feature = "saves")]
        save::build(app);
    }
}
