//! `.orogen` files.

use crate::{Ground, TerrainFailed, TerrainSystems};
use bevy::prelude::*;
use orogen::{Error, History, Place, Result, Save};
use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    sync::{Mutex, mpsc},
    thread::JoinHandle,
};

pub(crate) fn build(app: &mut App) {
    app.add_message::<SaveTerrain>()
        .add_message::<TerrainSaved>()
        .add_systems(PreUpdate, receive.in_set(TerrainSystems::Receive))
        .add_systems(Last, store.in_set(TerrainSystems::Send).after(crate::ground::edit));
}

/// The file of the terrain on this entity. [`SaveTerrain`] writes it.
///
/// If the file exists, the terrain takes its world and its edits from it, whatever its
/// [`Terrain`](crate::Terrain) says. If not, it is made. Insert a new one to load a game.
#[derive(Component)]
pub struct TerrainSave {
    /// The game's own data. It is written in one transaction with the edits, and is the file's from
    /// [`TerrainLoaded`](crate::TerrainLoaded) on.
    pub data: BTreeMap<String, Vec<u8>>,
    /// Where the player is, likewise.
    pub place: Option<Place>,
    path: PathBuf,
    /// Whether no load has been started for it.
    pub(crate) is_new: bool,
    file: Option<SaveFile>,
}

impl TerrainSave {
    /// `path` is on the disk, and no asset.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { data: BTreeMap::new(), place: None, path: path.into(), is_new: true, file: None }
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether it has been read or made.
    pub fn is_open(&self) -> bool {
        self.file.is_some()
    }

    pub(crate) fn open(&mut self, save: Save, is_restored: bool) {
        if is_restored {
            (self.data, self.place) = (save.data().clone(), save.place());
        }
        self.file = Some(SaveFile::new(save));
    }
}

impl std::fmt::Debug for TerrainSave {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("TerrainSave").field("path", &self.path).finish_non_exhaustive()
    }
}

/// Writes this terrain's [`TerrainSave`], off the frame. A [`TerrainSaved`] or a [`TerrainFailed`]
/// follows. Dropping the component, as at exit, waits for the write.
#[derive(Message, Clone, Copy, Debug, PartialEq, Eq)]
pub struct SaveTerrain(pub Entity);

/// A terrain's save is safely on the disk.
#[derive(Message, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TerrainSaved {
    /// Its entity.
    pub terrain: Entity,
}

type Contents = (History, Option<Place>, BTreeMap<String, Vec<u8>>);

/// An open save, on a thread that waits for the disk.
pub(crate) struct SaveFile {
    writer: Option<(mpsc::Sender<Contents>, JoinHandle<()>)>,
    results: Mutex<mpsc::Receiver<Result<()>>>,
}

impl SaveFile {
    pub fn create(path: &Path, world: &orogen::World) -> Result<Save> {
        // If the folder cannot be made, creating the save says so.
        _ = path.parent().map(std::fs::create_dir_all);
        Save::create(path, world)
    }

    fn new(mut save: Save) -> Self {
        let ((sender, stores), (results, receiver)) =
            (mpsc::channel::<Contents>(), mpsc::channel());
        let thread = std::thread::spawn(move || {
            let mut keys: std::collections::BTreeSet<String> =
                save.data().keys().cloned().collect();
            for (history, place, data) in stores {
                keys.extend(data.keys().cloned());
                let value = |key: &String| data.get(key).map(Vec::as_slice);
                let all: Vec<_> = keys.iter().map(|key| (key.as_str(), value(key))).collect();
                _ = results
                    .send(save.store_with(&history, place, &all).and_then(|()| save.flush()));
            }
        });
        Self { writer: Some((sender, thread)), results: Mutex::new(receiver) }
    }
}

impl Drop for SaveFile {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.writer.take() {
            drop(sender);
            _ = thread.join();
        }
        let results = self.results.get_mut().into_iter().flat_map(|results| results.try_iter());
        results.filter_map(Result::err).for_each(|error| error!("{error}"));
    }
}

fn store(
    mut requests: MessageReader<SaveTerrain>,
    terrains: Query<(&Ground, &TerrainSave)>,
    mut failures: MessageWriter<TerrainFailed>,
) {
    for &SaveTerrain(terrain) in requests.read() {
        let send = || {
            let (ground, save) = terrains.get(terrain).ok()?;
            let (sender, _) = save.file.as_ref()?.writer.as_ref()?;
            sender.send((ground.history().clone(), save.place, save.data.clone())).ok()
        };
        if send().is_none() {
            let error = Error::Invalid("it cannot be saved: it has no open `TerrainSave`".into());
            failures.write(TerrainFailed::logged(terrain, error));
        }
    }
}

fn receive(
    saves: Query<(Entity, &TerrainSave)>,
    mut successes: MessageWriter<TerrainSaved>,
    mut failures: MessageWriter<TerrainFailed>,
) {
    for (terrain, save) in &saves {
        let Some(Ok(results)) = save.file.as_ref().map(|file| file.results.lock()) else {
            continue;
        };
        for result in results.try_iter() {
            match result {
                Ok(()) => _ = successes.write(TerrainSaved { terrain }),
                Err(error) => _ = failures.write(TerrainFailed::logged(terrain, error)),
            }
        }
    }
}
