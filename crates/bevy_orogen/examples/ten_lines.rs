use bevy::prelude::*;
use bevy_orogen::prelude::*;

const SUN: Vec3 = vec3(-0.5, -0.8, -0.6);

fn main() {
    App::new().add_plugins((DefaultPlugins, OrogenPlugin)).add_systems(Startup, setup).run();
}

fn setup(mut commands: Commands) {
    let (color, falloff) = (Color::srgb(0.62, 0.76, 0.92), FogFalloff::from_visibility(40e3));
    let haze = DistanceFog { color, falloff, ..default() };
    commands.spawn(Terrain::preset("terra"));
    commands.spawn((Camera3d::default(), TerrainObserver::default(), PlaceAtStart, haze));
    commands.spawn((DirectionalLight::default(), Transform::IDENTITY.looking_to(SUN, Dir3::Y)));
    commands.insert_resource(GlobalAmbientLight { color, brightness: 1200.0, ..default() });
    commands.insert_resource(ClearColor(color));
}
