//! The ground, the bag and the player's place go into one file, in one transaction.

use crate::{
    bag::Bag,
    player::{EYE, Player},
};
use avian3d::prelude::*;
use bevy::{input::common_conditions::input_just_pressed, math::dvec3, prelude::*};
use bevy_orogen::{orogen::Place, prelude::*};

pub fn plugin(app: &mut App) {
    app.add_systems(
        Update,
        (
            save.run_if(input_just_pressed(KeyCode::F5)),
            load.run_if(input_just_pressed(KeyCode::F9)),
            begin.run_if(on_message::<TerrainLoaded>),
            (|| info!("saved")).run_if(on_message::<TerrainSaved>),
        ),
    );
}

fn save(
    terrain: Single<(Entity, &mut TerrainSave), With<Ground>>,
    body: Single<(&Player, &Transform)>,
    (bag, origin): (Res<Bag>, Res<WorldOrigin>),
    mut requests: MessageWriter<SaveTerrain>,
) {
    let ((terrain, mut save), (player, transform)) = (terrain.into_inner(), *body);
    let eye = origin.to_terrain(transform.translation + EYE * Vec3::Y);
    let [yaw, pitch] = [-player.yaw, player.pitch].map(|angle| angle.to_degrees().into());
    save.place = Some(Place::new(eye, yaw, pitch));
    save.data.insert("bag".into(), bag.to_bytes());
    requests.write(SaveTerrain(terrain));
}

fn load(mut commands: Commands, terrain: Single<(Entity, &TerrainSave)>) {
    commands.entity(terrain.0).insert(TerrainSave::new(terrain.1.path()));
}

fn begin(
    terrain: Single<(&mut Ground, &TerrainSave)>,
    body: Single<(&mut Player, &mut Transform, &mut LinearVelocity)>,
    (mut bag, mut origin): (ResMut<Bag>, ResMut<WorldOrigin>),
) -> Result {
    let (mut ground, save) = terrain.into_inner();
    let (mut player, mut transform, mut velocity) = body.into_inner();
    if ground.history().edits().is_empty() {
        ground.apply(&[Edit::plant("conifer", 1.0, dvec3(4.0, 0.0, -6.0))])?;
    }
    *bag = save.data.get("bag").map_or_else(Bag::default, |bytes| Bag::from_bytes(bytes));
    let place = save.place.unwrap_or(Place::new(dvec3(0.0, 1.7, 0.0), 0.0, 0.0));
    origin.0 = place.position.with_y(0.0).round();
    transform.translation = origin.to_bevy(place.position) - EYE * Vec3::Y;
    velocity.0 = Vec3::ZERO;
    [player.yaw, player.pitch] =
        [-place.yaw_degrees, place.pitch_degrees].map(|angle| angle.to_radians() as f32);
    Ok(())
}
