//! A capsule that walks, with a camera for a head.

use avian3d::prelude::*;
use bevy::{
    input::mouse::AccumulatedMouseMotion,
    light::NotShadowCaster,
    prelude::*,
    window::{CursorGrabMode, CursorOptions},
};
use bevy_orogen::prelude::*;

/// Metres from the body's centre up to the eye, and down to the soles.
pub const EYE: f32 = 0.75;
const LEGS: f32 = 0.9;
const RADIUS: f32 = 0.35;

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, spawn).add_systems(Update, (grab_mouse, look, walk).chain());
}

/// Where the player looks, in radians: to the left of -z, and upwards.
#[derive(Component, Default)]
pub struct Player {
    pub yaw: f32,
    pub pitch: f32,
}

fn spawn(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let crosshair = (
        Mesh3d(meshes.add(Annulus::new(0.0008, 0.0016))),
        MeshMaterial3d(materials.add(StandardMaterial { unlit: true, ..default() })),
        NotShadowCaster,
        Transform::from_xyz(0.0, 0.0, -0.15),
    );
    let falloff = FogFalloff::ExponentialSquared { density: 0.0012 };
    let head = (
        Camera3d::default(),
        Projection::from(PerspectiveProjection { fov: 1.1, ..default() }),
        DistanceFog { color: crate::SKY, falloff, ..default() },
        TerrainObserver { view_distance: 2000.0, ..default() },
        PointLight { intensity: 60_000.0, ..default() },
        Transform::from_xyz(0.0, EYE, 0.0),
        children![crosshair],
    );
    // The plugin holds the body in the air until there is ground under it.
    commands.spawn((
        (Player::default(), FloatingOrigin, Visibility::default()),
        (RigidBody::Dynamic, LockedAxes::ROTATION_LOCKED, TransformInterpolation),
        Collider::capsule(RADIUS, 2.0 * (LEGS - RADIUS)),
        Transform::from_xyz(0.0, LEGS + 0.1, 0.0),
        children![head],
    ));
}

fn grab_mouse(
    mut cursor: Single<&mut CursorOptions>,
    buttons: Res<ButtonInput<MouseButton>>,
    keys: Res<ButtonInput<KeyCode>>,
) {
    if buttons.just_pressed(MouseButton::Left) {
        (cursor.grab_mode, cursor.visible) = (CursorGrabMode::Locked, false);
    } else if keys.just_pressed(KeyCode::Escape) {
        (cursor.grab_mode, cursor.visible) = (CursorGrabMode::None, true);
    }
}

fn axis(keys: &ButtonInput<KeyCode>, less: KeyCode, more: KeyCode) -> f32 {
    f32::from(keys.pressed(more)) - f32::from(keys.pressed(less))
}

fn look(
    mut player: Single<&mut Player>,
    mut head: Single<&mut Transform, With<Camera3d>>,
    (cursor, mouse): (Single<&CursorOptions>, Res<AccumulatedMouseMotion>),
    (keys, time): (Res<ButtonInput<KeyCode>>, Res<Time>),
) {
    use KeyCode::{ArrowDown, ArrowLeft, ArrowRight, ArrowUp};
    let arrows = vec2(axis(&keys, ArrowLeft, ArrowRight), axis(&keys, ArrowUp, ArrowDown));
    let turn = 1.5 * time.delta_secs() * arrows + 0.002 * f32::from(!cursor.visible) * mouse.delta;
    player.yaw -= turn.x;
    player.pitch = (player.pitch - turn.y).clamp(-1.55, 1.55);
    head.rotation = Quat::from_euler(EulerRot::YXZ, player.yaw, player.pitch, 0.0);
}

fn walk(
    body: Single<(&Player, &Transform, &mut LinearVelocity)>,
    keys: Res<ButtonInput<KeyCode>>,
    rays: TerrainRayCast,
    mut is_jumping: Local<bool>,
) {
    use KeyCode::{KeyA, KeyD, KeyS, KeyW, Space};
    let (player, transform, mut velocity) = body.into_inner();
    let wish = vec3(axis(&keys, KeyA, KeyD), 0.0, axis(&keys, KeyW, KeyS)).normalize_or_zero();
    let down = Ray3d::new(transform.translation, Dir3::NEG_Y);
    let can_jump = || rays.cast_sphere(down, 0.3, LEGS - 0.15).is_some();
    *is_jumping &= velocity.y > 0.0;
    if keys.just_pressed(Space) && can_jump() {
        (*is_jumping, velocity.y) = (true, 6.0);
    }
    // Or a slope would be a ramp that throws the player into the air.
    let rise = if *is_jumping { velocity.y } else { velocity.y.min(0.0) };
    velocity.0 = (Quat::from_rotation_y(player.yaw) * 5.0 * wish).with_y(rise);
}
