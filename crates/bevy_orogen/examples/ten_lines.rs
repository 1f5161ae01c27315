use bevy::prelude::*;
use bevy_orogen::prelude::*;

fn main() {
    App::new().add_plugins((DefaultPlugins, OrogenPlugin)).add_systems(Startup, setup).run();
}

fn setup(mut commands: Commands) {
    commands.spawn(Terrain::preset("terra"));
    commands.spawn((Camera3d::default(), TerrainObserver::default(), PlaceAtStart));
    commands.spawn((
        DirectionalLight::default(),
        Transform::from_rotation(Quat::from_rotation_x(-1.0)),
    ));
}
