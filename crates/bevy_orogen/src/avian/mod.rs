//! avian3d: static colliders that follow the collision, and bodies that wait for theirs.

mod colliders;
mod hold;

pub use colliders::{PlantCollider, TerrainColliderOf, TerrainColliders};
pub use hold::{HeldByTerrain, NeverHeld};

use crate::{IgnoreOrigin, OriginShifted, Terrain, TerrainSystems};
use avian3d::prelude::*;
use bevy::prelude::*;

pub(crate) fn build(app: &mut App) {
    let has_physics = resource_exists::<Gravity>;
    app.register_required_components::<Terrain, colliders::Chunks>()
        .add_systems(First, shift_bodies.in_set(TerrainSystems::Shift).after(crate::origin::shift))
        .add_systems(
            PreUpdate,
            (colliders::follow, colliders::finish, colliders::keep_anchored, hold::hold)
                .chain()
                .in_set(TerrainSystems::Receive)
                .after(crate::start::place)
                .run_if(has_physics),
        )
        // A slow frame has many steps, and a fast body could leave the ground between two frames.
        .add_systems(FixedPostUpdate, hold::hold.before(PhysicsSystems::First).run_if(has_physics));
}

fn shift_bodies(
    mut shifts: MessageReader<OriginShifted>,
    mut positions: Query<(Entity, &mut Position)>,
    parents: Query<&ChildOf>,
    ignoring: Query<(), With<IgnoreOrigin>>,
) {
    for shift in shifts.read() {
        for (entity, mut position) in &mut positions {
            let root = parents.root_ancestor::<ChildOf>(entity);
            if *position != Position::PLACEHOLDER && !ignoring.contains(root) {
                position.0 -= shift.by;
            }
        }
    }
}
