//! Makes an engine for a terrain's world, off the frame, and hands it to the terrain's `Ground`.

#[cfg(feature = "saves")]
use crate::save::{SaveFile, TerrainSave};
use crate::{
    Ground, Recipe, Terrain, TerrainFailed, TerrainLoaded, TerrainSettings, TerrainStatus,
    device::{Devices, Renderer},
    engine::Engine,
    job::Job,
    terrain::Source,
};
use bevy::{asset::LoadState, ecs::query::QueryData, prelude::*};
use orogen::{Error, History, Result, Seed};
use std::sync::Arc;

#[derive(Component, Default)]
pub(crate) struct Loading {
    /// Whether what is loaded, or being loaded, is out of date.
    is_stale: bool,
    /// The recipe as it was last seen.
    recipe: Option<Recipe>,
    job: Option<Job<Loaded>>,
}

impl Loading {
    pub fn is_busy(&self) -> bool {
        self.is_stale || self.job.is_some()
    }
}

/// All that a job is told.
struct Request {
    source: Source,
    seed: Option<Seed>,
    history: History,
    settings: TerrainSettings,
    devices: Devices,
    /// A save to open, or else to create.
    #[cfg(feature = "saves")]
    save: Option<std::path::PathBuf>,
}

struct Loaded {
    engine: Engine,
    /// Whether the engine's edits are a save's, and replace those so far.
    is_restored: bool,
    #[cfg(feature = "saves")]
    save: Option<orogen::Save>,
}

impl Request {
    fn run(self) -> Result<Loaded> {
        #[cfg(feature = "saves")]
        if let Some(path) = self.save.as_ref().filter(|path| path.exists()) {
            let save = orogen::Save::open(path)?;
            let engine =
                Engine::new(&self.devices, save.world(), save.history().clone(), &self.settings)?;
            return Ok(Loaded { engine, is_restored: true, save: Some(save) });
        }
        let world = match self.source {
            Source::Preset(name) => orogen::World::preset(&name)?,
            Source::World(world) => world,
            Source::Recipe(_) => return Err(Error::Invalid("its save has vanished".into())),
        };
        let world = self.seed.map_or_else(|| world.clone(), |seed| world.with_seed(seed));
        world.notes().iter().for_each(|note| info!("{}: {note}", world.name()));
        Ok(Loaded {
            engine: Engine::new(&self.devices, &world, self.history, &self.settings)?,
            is_restored: false,
            #[cfg(feature = "saves")]
            save: self.save.map(|path| SaveFile::create(&path, &world)).transpose()?,
        })
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct Parts {
    entity: Entity,
    terrain: Ref<'static, Terrain>,
    settings: &'static TerrainSettings,
    status: &'static mut TerrainStatus,
    loading: &'static mut Loading,
    ground: Option<&'static mut Ground>,
    save: SavePart,
}

#[cfg(feature = "saves")]
type SavePart = Option<&'static mut TerrainSave>;
#[cfg(not(feature = "saves"))]
type SavePart = ();

impl PartsItem<'_, '_> {
    fn fail(&mut self, error: impl Into<Arc<Error>>) -> TerrainFailed {
        if self.ground.is_none() {
            self.status.set_if_neq(TerrainStatus::Failed);
        }
        TerrainFailed::logged(self.entity, error)
    }

    /// What to make the world from, once that is known.
    fn source(&self, server: Option<&AssetServer>) -> Option<Result<Source, Arc<Error>>> {
        let own = &self.terrain.source;
        #[cfg(feature = "saves")]
        match (&self.save, &self.ground) {
            (Some(save), Some(ground)) if save.is_open() => {
                return Some(Ok(Source::World(ground.world().clone())));
            }
            (Some(save), _) if save.path().exists() => return Some(Ok(own.clone())),
            _ => {}
        }
        let Source::Recipe(handle) = own else { return Some(Ok(own.clone())) };
        if let Some(recipe) = &self.loading.recipe {
            return Some(recipe.0.as_ref().clone().map(Source::World));
        }
        let LoadState::Failed(cause) = server?.load_state(handle) else { return None };
        Some(Err(Error::Invalid(cause.to_string()).into()))
    }
}

pub(crate) fn start(
    mut commands: Commands,
    mut terrains: Query<Parts>,
    left_over: Query<Entity, (With<Loading>, Without<Terrain>)>,
    renderer: Renderer,
    server: Option<Res<AssetServer>>,
    recipes: Option<Res<Assets<Recipe>>>,
    mut failures: MessageWriter<TerrainFailed>,
) {
    for entity in &left_over {
        commands.entity(entity).remove::<(Loading, Ground, TerrainStatus)>();
    }
    let has_new_device = renderer.is_new();
    for mut parts in &mut terrains {
        let recipe = match (&parts.terrain.source, &recipes) {
            (Source::Recipe(handle), Some(recipes)) => recipes.get(handle),
            _ => None,
        };
        let address = |recipe: &Recipe| Arc::as_ptr(&recipe.0);
        let is_other = recipe.map(address) != parts.loading.recipe.as_ref().map(address);
        parts.loading.recipe = recipe.cloned();
        let (is_changed, seed) = (is_other || parts.terrain.is_changed(), parts.terrain.seed);
        // A save keeps the world that it was made with.
        #[cfg(feature = "saves")]
        let (is_changed, seed) = match parts.save.as_mut().map(Mut::bypass_change_detection) {
            Some(save) if save.is_open() => (false, None),
            Some(save) => (std::mem::take(&mut save.is_new) || is_changed, seed),
            None => (is_changed, seed),
        };
        parts.loading.is_stale |= is_changed || has_new_device;
        if !parts.loading.is_stale || parts.loading.job.is_some() {
            continue;
        }
        let Some(source) = parts.source(server.as_deref()) else { continue };
        parts.loading.is_stale = false;
        let source = match source {
            Ok(source) => source,
            Err(error) => {
                failures.write(parts.fail(error));
                continue;
            }
        };
        let request = Request {
            source,
            seed,
            history: parts.ground.as_ref().map(|it| it.history().clone()).unwrap_or_default(),
            settings: parts.settings.clone(),
            devices: renderer.devices(),
            #[cfg(feature = "saves")]
            save: parts.save.as_ref().filter(|it| !it.is_open()).map(|it| it.path().to_owned()),
        };
        parts.loading.job = Some(Job::start(|| request.run()));
        let has_ground = parts.ground.is_some();
        parts.status.set_if_neq(match has_ground {
            true => TerrainStatus::Streaming,
            false => TerrainStatus::Loading,
        });
    }
}

pub(crate) fn finish(
    mut commands: Commands,
    mut terrains: Query<Parts>,
    mut loads: MessageWriter<TerrainLoaded>,
    mut failures: MessageWriter<TerrainFailed>,
) {
    for mut parts in &mut terrains {
        let Some(result) = parts.loading.job.as_mut().and_then(Job::take) else { continue };
        parts.loading.job = None;
        if parts.loading.is_stale {
            continue;
        }
        let caught_up = result.and_then(|mut loaded| {
            let history = parts.ground.as_ref().map(|ground| ground.history());
            // The game has gone on while the shaders compiled.
            if let Some(history) = history.filter(|_| !loaded.is_restored)
                && history != loaded.engine.terrain.history()
            {
                loaded.engine.terrain.set_history(history.clone())?;
            }
            Ok(loaded)
        });
        let loaded = match caught_up {
            Ok(loaded) => loaded,
            Err(error) => {
                failures.write(parts.fail(error));
                continue;
            }
        };
        #[cfg(feature = "saves")]
        if let (Some(own), Some(save)) = (&mut parts.save, loaded.save)
            && !own.is_new
        {
            own.open(save, loaded.is_restored);
        }
        match &mut parts.ground {
            Some(ground) => ground.replace(loaded.engine),
            None => _ = commands.entity(parts.entity).try_insert(Ground::new(loaded.engine)),
        }
        parts.status.set_if_neq(TerrainStatus::Streaming);
        loads.write(TerrainLoaded { terrain: parts.entity });
    }
}
