//! Draws with no window, and succeeds once its picture is of grass. `.ci/release bevy` builds it
//! outside the checkout.

use bevy::{
    app::ScheduleRunnerPlugin,
    camera::RenderTarget,
    prelude::*,
    render::{
        render_resource::TextureFormat,
        view::screenshot::{Screenshot, ScreenshotCaptured},
    },
    window::ExitCondition,
    winit::WinitPlugin,
};
use bevy_orogen::prelude::*;
use std::time::Duration;

fn main() -> AppExit {
    let exit_condition = ExitCondition::DontExit;
    let window = WindowPlugin { primary_window: None, exit_condition, ..default() };
    App::new()
        .add_plugins((DefaultPlugins.set(window).disable::<WinitPlugin>(), OrogenPlugin))
        .add_plugins(ScheduleRunnerPlugin::run_loop(Duration::from_millis(100)))
        .add_systems(Startup, setup)
        .add_systems(Update, shoot)
        .add_observer(judge)
        .run()
}

fn setup(mut commands: Commands, mut images: ResMut<Assets<Image>>) {
    let image = Image::new_target_texture(96, 64, TextureFormat::Rgba8UnormSrgb, None);
    let observer = TerrainObserver { view_distance: 200.0, ..default() };
    let down = Transform::from_xyz(0.0, 60.0, 0.0).looking_to(Dir3::NEG_Y, Dir3::Z);
    let settings = TerrainSettings { pattern_size: 64, plant_distance: 0.0, ..default() };
    commands.spawn((Terrain::preset("hills"), settings));
    commands.spawn((Camera3d::default(), RenderTarget::from(images.add(image)), observer, down));
    commands.spawn((DirectionalLight::default(), down));
}

fn shoot(
    mut commands: Commands,
    status: Single<&TerrainStatus, Changed<TerrainStatus>>,
    target: Single<&RenderTarget>,
) {
    assert_ne!(**status, TerrainStatus::Failed);
    if **status == TerrainStatus::Ready {
        commands.spawn(Screenshot(target.clone()));
    }
}

fn judge(shot: On<ScreenshotCaptured>, mut exits: MessageWriter<AppExit>) {
    let pixels = shot.image.data.as_deref().unwrap_or_default().chunks(4);
    let all = pixels.len();
    let green = pixels.filter(|pixel| pixel[1] > pixel[0].max(pixel[2])).count();
    println!("{green} of {all} pixels are grass");
    exits.write(if 2 * green > all { AppExit::Success } else { AppExit::error() });
}
