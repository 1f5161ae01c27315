//! An app that a test steps frame by frame.

mod log;
mod picture;

pub use log::take_compiling_threads;
pub use picture::{Picture, is_sky};

use bevy::{
    app::{PluginsState, TerminalCtrlCHandlerPlugin},
    camera::RenderTarget,
    ecs::system::RunSystemOnce,
    light::{CascadeShadowConfigBuilder, DirectionalLightShadowMap, PointLightShadowMap},
    log::LogPlugin,
    prelude::*,
    render::{
        Render, RenderApp, RenderSystems,
        render_resource::{PipelineCache, TextureFormat},
        view::screenshot::{Screenshot, ScreenshotCaptured},
    },
    time::TimeUpdateStrategy,
    window::ExitCondition,
    winit::WinitPlugin,
};
use bevy_orogen::{orogen, prelude::*};
use std::{
    path::Path,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, Instant},
};

pub const SIZE: UVec2 = uvec2(192, 128);
/// Level ground at y = 0.
pub const FLAT: &str = "-p.y";
/// Only a test that is stuck waits this long.
const PATIENCE: Duration = Duration::from_secs(300);

/// Any error that is logged, and that the test does not expect, fails it.
#[derive(Deref, DerefMut)]
pub struct Game {
    #[deref]
    pub app: App,
    /// Errors that hold this text are expected, and are gathered in `errors`.
    pub expected: Option<&'static str>,
    pub errors: Vec<String>,
    is_compiling: Arc<AtomicBool>,
    /// The log and Bevy's task pools belong to the process, so apps take turns.
    _turn: MutexGuard<'static, ()>,
}

#[derive(Resource)]
struct Heard<M: Message>(Vec<M>);

/// Pale sand, wherever `density` is over 0.
pub fn field(recipe: &str, density: &str) -> Terrain {
    let wgsl = format!(
        "fn density(p: vec3f) -> f32 {{ return {density}; }}
         fn surface(p: vec3f, normal: vec3f) -> Surface {{ return made_of(MATERIAL_SAND); }}"
    );
    Terrain::world(orogen::World::from_sources(&format!("chunk = 16\n{recipe}"), &wgsl).unwrap())
}

/// No plants, and small textures.
pub fn bare() -> TerrainSettings {
    TerrainSettings { plant_distance: 0.0, pattern_size: 64, morph_seconds: 0.0, ..default() }
}

pub fn observer() -> TerrainObserver {
    TerrainObserver { view_distance: 200.0, voxel_pixels: 4.0, collision_radius: Some(16.0) }
}

pub fn looking(from: Vec3, at: Vec3) -> Transform {
    Transform::from_translation(from).looking_at(at, Dir3::Y)
}

/// Shines from the direction `from`, and casts shadows.
pub fn sun(from: Vec3) -> impl Bundle {
    let cascades =
        CascadeShadowConfigBuilder { num_cascades: 1, maximum_distance: 60.0, ..default() };
    let light = DirectionalLight { shadow_maps_enabled: true, illuminance: 4000.0, ..default() };
    (light, cascades.build(), looking(from, Vec3::ZERO))
}

impl Game {
    fn new(build: impl FnOnce(&mut App)) -> Self {
        static TURN: Mutex<()> = Mutex::new(());
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        log::take_errors();
        let mut app = App::new();
        build(&mut app);
        app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 32));
        let is_compiling = Arc::new(AtomicBool::new(false));
        if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
            let flag = is_compiling.clone();
            let watch = move |cache: Res<PipelineCache>| {
                flag.store(cache.waiting_pipelines().next().is_some(), Ordering::Relaxed);
            };
            render_app.add_systems(Render, watch.in_set(RenderSystems::Cleanup));
        }
        while app.plugins_state() == PluginsState::Adding {
            bevy::tasks::tick_global_task_pools_on_main_thread();
        }
        app.finish();
        app.cleanup();
        Self { app, expected: None, errors: Vec::new(), is_compiling, _turn }
    }

    /// Bevy's default plugins, with pipelined rendering, and then `more`.
    pub fn drawn(more: impl FnOnce(&mut App)) -> Self {
        let window = WindowPlugin {
            primary_window: None,
            exit_condition: ExitCondition::DontExit,
            ..default()
        };
        let plugins = DefaultPlugins
            .set(window)
            .set(assets_in(Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."), false))
            .disable::<WinitPlugin>()
            .disable::<LogPlugin>()
            .disable::<TerminalCtrlCHandlerPlugin>();
        Self::new(|app| {
            app.add_plugins((plugins, OrogenPlugin))
                .insert_resource(ClearColor(Color::srgb(1.0, 0.0, 1.0)))
                .insert_resource(DirectionalLightShadowMap { size: 512 })
                .insert_resource(PointLightShadowMap { size: 256 });
            more(app);
        })
    }

    /// No renderer: `MinimalPlugins`, and then `before` and the terrain's plugin.
    pub fn server(before: impl FnOnce(&mut App)) -> Self {
        Self::new(|app| {
            before(app.add_plugins(MinimalPlugins));
            app.add_plugins(OrogenPlugin);
        })
    }

    pub fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.world_mut().spawn(bundle).id()
    }

    pub fn insert(&mut self, entity: Entity, bundle: impl Bundle) {
        self.world_mut().entity_mut(entity).insert(bundle);
    }

    pub fn despawn(&mut self, entity: Entity) {
        self.world_mut().despawn(entity);
    }

    pub fn get<C: Component>(&self, entity: Entity) -> &C {
        self.world().get(entity).unwrap()
    }

    pub fn ground(&mut self, terrain: Entity) -> Mut<'_, Ground> {
        self.world_mut().get_mut(terrain).unwrap()
    }

    /// An observer that draws into an image of its own, with no MSAA.
    pub fn camera(&mut self, transform: Transform) -> Entity {
        let image = Image::new_target_texture(SIZE.x, SIZE.y, TextureFormat::Rgba8UnormSrgb, None);
        let target = RenderTarget::from(self.world_mut().add_asset(image));
        self.spawn((Camera3d::default(), target, Msaa::Off, observer(), transform))
    }

    pub fn cube(&mut self, centre: Vec3, side: f32, color: Color) -> Entity {
        let mesh = self.world_mut().add_asset(Cuboid::from_length(side));
        let material = self.world_mut().add_asset::<StandardMaterial>(color);
        self.spawn((Mesh3d(mesh), MeshMaterial3d(material), Transform::from_translation(centre)))
    }

    /// The y of the ground below a point, by the collision.
    pub fn ground_below(&mut self, from: Vec3) -> Option<f32> {
        let cast = move |rays: TerrainRayCast| rays.cast_ray(Ray3d::new(from, Dir3::NEG_Y), 100.0);
        self.world_mut().run_system_once(cast).unwrap().map(|hit| hit.point.y)
    }

    #[track_caller]
    pub fn assert_ground_below(&mut self, from: Vec3, height: f32) {
        let found = self.ground_below(from);
        assert!(found.is_some_and(|y| (y - height).abs() < 0.2), "{found:?}, and not {height}");
    }

    pub fn frames(&mut self, count: usize) {
        for _ in 0..count {
            self.app.update();
            for error in log::take_errors() {
                assert!(self.expected.is_some_and(|text| error.contains(text)), "logged: {error}");
                self.errors.push(error);
            }
            assert_eq!(self.app.should_exit(), None);
        }
    }

    pub fn until(&mut self, what: &str, mut is_done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            assert!(start.elapsed() < PATIENCE, "never {what}");
            self.frames(1);
            // Frames would take the processor from the compilers.
            let is_loading = self.statuses().contains(&TerrainStatus::Loading);
            let is_waiting = is_loading || self.is_compiling.load(Ordering::Relaxed);
            std::thread::sleep(Duration::from_millis(if is_waiting { 250 } else { 5 }));
        }
    }

    fn statuses(&mut self) -> Vec<TerrainStatus> {
        let mut statuses = self.world_mut().query::<&TerrainStatus>();
        statuses.iter(self.world()).copied().collect()
    }

    /// Until every terrain is ready and Bevy has compiled all, for longer than news of that takes.
    pub fn settle(&mut self) {
        let mut calm = 0;
        self.until("ready", |game| {
            let is_ready = game.statuses().iter().all(|status| *status == TerrainStatus::Ready);
            calm =
                if is_ready && !game.is_compiling.load(Ordering::Relaxed) { calm + 1 } else { 0 };
            calm > 4
        });
    }

    /// Starts keeping the messages of a type.
    pub fn listen<M: Message + Clone>(&mut self) {
        let keep = |mut messages: MessageReader<M>, mut heard: ResMut<Heard<M>>| {
            heard.0.extend(messages.read().cloned());
        };
        self.insert_resource(Heard::<M>(Vec::new())).add_systems(Update, keep);
    }

    /// Those that were kept, and that `next` has not given.
    pub fn heard<M: Message>(&self) -> &[M] {
        &self.world().resource::<Heard<M>>().0
    }

    pub fn next<M: Message>(&mut self) -> M {
        self.until(std::any::type_name::<M>(), |game| !game.heard::<M>().is_empty());
        self.world_mut().resource_mut::<Heard<M>>().0.remove(0)
    }

    /// Once all has settled.
    pub fn picture(&mut self, camera: Entity, name: &str) -> Picture {
        self.settle();
        self.next_picture(camera, name, |_| {})
    }

    /// Of the very next frame. `then` runs before each of those that it takes to arrive.
    pub fn next_picture(
        &mut self,
        camera: Entity,
        name: &str,
        mut then: impl FnMut(&mut Self),
    ) -> Picture {
        let target = self.get::<RenderTarget>(camera).clone();
        let taken = Arc::new(Mutex::new(None));
        let slot = taken.clone();
        let keep =
            move |shot: On<ScreenshotCaptured>| *slot.lock().unwrap() = Some(shot.image.clone());
        self.world_mut().spawn(Screenshot(target)).observe(keep);
        self.frames(1);
        let view_from_world = self.get::<GlobalTransform>(camera).to_matrix().inverse();
        let clip_from_world = self.get::<Camera>(camera).clip_from_view() * view_from_world;
        self.until("a screenshot", |game| {
            then(game);
            taken.lock().unwrap().is_some()
        });
        let image: Image = taken.lock().unwrap().take().unwrap();
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.png"));
        image.clone().try_into_dynamic().unwrap().to_rgb8().save(path).unwrap();
        Picture::new(&image, clip_from_world)
    }
}

pub fn assets_in(folder: impl AsRef<Path>, watch: bool) -> AssetPlugin {
    let file_path = folder.as_ref().display().to_string();
    AssetPlugin { file_path, watch_for_changes_override: Some(watch), ..default() }
}
