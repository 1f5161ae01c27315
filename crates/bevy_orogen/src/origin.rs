//! Keeps Bevy's `f32` space small in a world that is not.

use bevy::{math::DVec3, prelude::*};

/// Where in the terrain Bevy's origin lies. Set it to start far out, or to teleport: all entities
/// keep their transforms, and so stand somewhere else.
#[derive(Resource, Clone, Copy, Debug, Default, PartialEq)]
pub struct WorldOrigin(pub DVec3);

impl WorldOrigin {
    /// A point of Bevy's space in the terrain's, as edits and saves want it.
    pub fn to_terrain(&self, point: Vec3) -> DVec3 {
        self.0 + point.as_dvec3()
    }

    /// A point of the terrain in Bevy's space.
    pub fn to_bevy(&self, point: DVec3) -> Vec3 {
        (point - self.0).as_vec3()
    }
}

/// Has [`WorldOrigin`] follow this entity, of which there may be one. When it is a kilometre out,
/// every root `Transform` is moved back, so that all stays where it was in the terrain.
#[derive(Component, Clone, Copy, Debug, Default)]
#[require(Transform)]
pub struct FloatingOrigin;

/// A root entity that a [`FloatingOrigin`] never moves, such as a 2D camera or its sprites.
#[derive(Component, Clone, Copy, Debug, Default)]
pub struct IgnoreOrigin;

/// The origin has moved. Subtract `by` from any position in Bevy's space that you keep yourself.
#[derive(Message, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OriginShifted {
    /// How far, in metres.
    pub by: Vec3,
}

/// The origin moves by whole steps, which an `f32` subtracts exactly. Upwards it waits longer, as
/// Bevy's atmosphere and many a game take y for the altitude.
const STEP: Vec3 = Vec3::new(1024.0, 16384.0, 1024.0);

pub(crate) fn shift(
    anchor: Single<Entity, With<FloatingOrigin>>,
    mut roots: Query<(Entity, &mut Transform), (Without<ChildOf>, Without<IgnoreOrigin>)>,
    mut globals: Query<&mut GlobalTransform>,
    children: Query<&Children>,
    mut origin: ResMut<WorldOrigin>,
    mut shifts: MessageWriter<OriginShifted>,
) {
    let Ok(position) = globals.get(*anchor).map(GlobalTransform::translation) else { return };
    let by = (position / STEP).trunc() * STEP;
    if by == Vec3::ZERO || !by.is_finite() {
        return;
    }
    origin.0 += by.as_dvec3();
    for (root, mut transform) in &mut roots {
        transform.translation -= by;
        // Motion vectors start from the last frame's global transforms.
        for entity in children.iter_descendants::<Children>(root).chain([root]) {
            if let Ok(mut global) = globals.get_mut(entity) {
                *global = GlobalTransform::from_translation(-by) * *global;
            }
        }
    }
    shifts.write(OriginShifted { by });
}
