//! The time to a full view, and its memory, beside bevy_voxel_world. It reads Linux's `/proc`.
//!
//! Each run is a process of its own, and the two take turns. A run loads one view, which compiles the
//! shaders, and then jumps to another. Its last picture is kept in `target/tmp`.

mod hills;

use bevy::{
    app::PluginsState,
    camera::{RenderTarget, visibility::RenderLayers},
    ecs::system::RunSystemOnce,
    log::{Level, LogPlugin},
    prelude::*,
    render::{
        render_resource::TextureFormat,
        renderer::RenderDevice,
        view::screenshot::{Screenshot, save_to_disk},
    },
    window::ExitCondition,
    winit::WinitPlugin,
};
use bevy_orogen::{orogen, prelude::*};
use bevy_voxel_world::prelude::*;
use hills::Blocks;
use std::{process::Command, time::Instant};

const SIZE: UVec2 = uvec2(320, 180);
const RUNS: usize = 3;
const CONTENDERS: [&str; 2] = ["orogen", "bevy_voxel_world"];
const FIGURES: [&str; 8] = [
    "first view, s",
    "first view, CPU s",
    "after a jump, s",
    "after a jump, CPU s",
    "after a jump, frames",
    "triangles, thousands",
    "GPU memory, MB",
    "resident memory, MB",
];

fn main() {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    if let [name, mode] = &arguments[..]
        && CONTENDERS.contains(&name.as_str())
    {
        let figures = run(name, mode == "drawn").map(|figure| figure.to_string());
        return println!("{}", figures.join(" "));
    }
    // A software adapter spends most of a frame on drawing, so streaming is also measured alone.
    for mode in ["undrawn", "drawn"] {
        let runs = [(); RUNS].map(|()| CONTENDERS.map(|name| run_apart(name, mode)));
        println!("{mode:24}{:>10}{:>18}{:>8}", CONTENDERS[0], CONTENDERS[1], "ratio");
        for (index, figure) in FIGURES.iter().enumerate() {
            let [own, peer] = [0, 1].map(|contender| {
                let mut all = runs.each_ref().map(|run| run[contender][index]);
                all.sort_by(f64::total_cmp);
                all[RUNS / 2]
            });
            println!("{figure:24}{own:10.1}{peer:18.1}{:8.2}", peer / own);
        }
    }
}

fn run_apart(name: &str, mode: &str) -> Vec<f64> {
    let output =
        Command::new(std::env::current_exe().unwrap()).args([name, mode]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    text.split_whitespace().map(|figure| figure.parse().unwrap()).collect()
}

fn run(name: &str, is_drawn: bool) -> [f64; FIGURES.len()] {
    let is_orogen = name == CONTENDERS[0];
    let (mut app, camera) = start(is_orogen, is_drawn);
    let empty = memory(&app);
    if is_orogen {
        app.world_mut().spawn(hills::terrain());
        app.world_mut().entity_mut(camera).insert(hills::observer(SIZE.y));
    } else {
        app.world_mut().entity_mut(camera).insert(VoxelWorldCamera::<Blocks>::default());
    }
    let first = until_full(&mut app, is_orogen);
    let (full, triangles) = (memory(&app), triangles(app.world_mut()));

    app.world_mut().get_mut::<Transform>(camera).unwrap().translation.x += 8192.0;
    let jump = until_full(&mut app, is_orogen);
    if is_drawn {
        let target = app.world().get::<RenderTarget>(camera).unwrap().clone();
        let path = format!("{}/full_view_{name}.png", env!("CARGO_TARGET_TMPDIR"));
        let shot = app.world_mut().spawn(Screenshot(target)).observe(save_to_disk(path)).id();
        while app.world().get_entity(shot).is_ok() {
            app.update();
        }
    }
    let [gpu, resident] = [0, 1].map(|index| (full[index] - empty[index]) / 1e6);
    [first[0], first[1], jump[0], jump[1], jump[2], triangles as f64 / 1e3, gpu, resident]
}

/// An app that has drawn its empty scene for a while, and its camera.
fn start(is_orogen: bool, is_drawn: bool) -> (App, Entity) {
    let exit_condition = ExitCondition::DontExit;
    let window = WindowPlugin { primary_window: None, exit_condition, ..default() };
    let log = LogPlugin { level: Level::WARN, ..default() };
    let mut app = App::new();
    app.add_plugins(DefaultPlugins.set(window).set(log).disable::<WinitPlugin>());
    match is_orogen {
        true => app.add_plugins(OrogenPlugin),
        false => app.add_plugins(VoxelWorldPlugin::with_config(Blocks)),
    };
    while app.plugins_state() == PluginsState::Adding {
        bevy::tasks::tick_global_task_pools_on_main_thread();
    }
    app.finish();
    app.cleanup();

    let world = app.world_mut();
    world
        .spawn((DirectionalLight::default(), Transform::default().looking_to(-Vec3::ONE, Dir3::Y)));
    let image = Image::new_target_texture(SIZE.x, SIZE.y, TextureFormat::Rgba8UnormSrgb, None);
    let target = RenderTarget::from(world.add_asset(image));
    let view = Transform::from_xyz(0.0, 40.0, 0.0).looking_to(vec3(0.0, -0.2, -1.0), Dir3::Y);
    let layers = RenderLayers::layer(usize::from(!is_drawn));
    let camera = world.spawn((Camera3d::default(), Msaa::Off, target, view, layers)).id();
    (0..30).for_each(|_| app.update());
    (app, camera)
}

/// The seconds, CPU seconds and frames until the last frame that had work left.
fn until_full(app: &mut App, is_orogen: bool) -> [f64; 3] {
    const CALM_FRAMES: u32 = 8;
    let (start, cpu, mut frames) = (Instant::now(), cpu_seconds(), 0);
    let (mut taken, mut calm) = ([0.0; 3], 0);
    while calm < CALM_FRAMES {
        // With no window to pace them, empty frames would take the cores from the compilers.
        let due = Instant::now() + std::time::Duration::from_secs(1) / 60;
        app.update();
        std::thread::sleep(due.saturating_duration_since(Instant::now()));
        frames += 1;
        let is_full = match is_orogen {
            true => app
                .world_mut()
                .run_system_once(|status: Single<&TerrainStatus>| **status == TerrainStatus::Ready),
            false => app.world_mut().run_system_once(
                |chunks: Query<&Chunk<Blocks>>, blocks: VoxelWorld<Blocks>| {
                    let state = |chunk: &Chunk<Blocks>| blocks.chunk_state(chunk.key());
                    !chunks.is_empty()
                        && chunks.iter().all(|it| state(it) == Some(ChunkStatus::Ready))
                },
            ),
        };
        calm = if is_full.unwrap() { calm + 1 } else { 0 };
        if calm <= 1 {
            taken = [start.elapsed().as_secs_f64(), cpu_seconds() - cpu, frames.into()];
        }
    }
    taken
}

fn triangles(world: &mut World) -> u64 {
    let count = |grounds: Query<&Ground>, chunks: Query<&Mesh3d>, meshes: Res<Assets<Mesh>>| {
        let indices = chunks.iter().filter_map(|chunk| meshes.get(chunk)?.indices());
        indices.map(|indices| indices.len() as u64 / 3).sum::<u64>()
            + grounds.iter().map(|ground| ground.stats().triangles).sum::<u64>()
    };
    world.run_system_once(count).unwrap()
}

/// The bytes that are allocated on Bevy's device, and those that are resident in the process.
fn memory(app: &App) -> [f64; 2] {
    let device = app.world().resource::<RenderDevice>().wgpu_device();
    orogen::poll_device(device, orogen::wgpu::PollType::wait_indefinitely()).unwrap();
    let report = device.generate_allocator_report().expect("Vulkan reports its memory");
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let resident = status.split_whitespace().skip_while(|word| *word != "VmRSS:").nth(1);
    [report.total_allocated_bytes as f64, 1024.0 * resident.unwrap().parse::<f64>().unwrap()]
}

/// Of all threads, in the program and in the kernel.
fn cpu_seconds() -> f64 {
    let stat = std::fs::read_to_string("/proc/self/stat").unwrap();
    let ticks = stat.rsplit_once(") ").unwrap().1.split(' ').skip(11).take(2);
    ticks.map(|ticks| ticks.parse::<f64>().unwrap()).sum::<f64>() / 100.0
}
