//! A host for tests, which keeps its files in memory and has no window.

use crate::{
    options::Options,
    picture::Picture,
    state::State,
    storage::{Entry, EntryKind, Folder, Opened, SaveFile, Source, Storage, unused_path},
};
use anyhow::{Result, anyhow, ensure};
use glam::dvec3;
use orogen::{Gpu, History, Place, Saved, World, block_on};
use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard},
};

#[derive(Clone, Default)]
pub struct Memory(Arc<Mutex<Files>>);

#[derive(Default)]
pub struct Files {
    pub saves: BTreeMap<PathBuf, Saved>,
    /// The one recipe, whatever it is opened as: its world, or its mistake.
    pub recipe: Option<Result<World, &'static str>>,
    pub has_recipe_changed: bool,
    pub is_full: bool,
    caches: BTreeMap<String, Vec<u8>>,
}

struct MemorySave(Memory, PathBuf);

/// Level ground at y = 10, in chunks that are quick to build.
pub fn plain() -> World {
    let hills = World::preset("hills").unwrap().with_chunk(16).unwrap();
    hills.with_number("params.amplitude", 0.0).unwrap()
}

impl Memory {
    pub fn files(&self) -> MutexGuard<'_, Files> {
        self.0.lock().unwrap()
    }

    pub fn change_recipe(&self, recipe: Result<World, &'static str>) {
        let mut files = self.files();
        (files.recipe, files.has_recipe_changed) = (Some(recipe), true);
    }

    /// The viewer's state in the recipe of `world`, looking down from y = 22.
    pub fn start(&self, gpu: &Gpu, world: World, mut options: Options) -> State {
        self.files().recipe = Some(Ok(world));
        options.camera.position = Some(dvec3(0.0, 22.0, 0.0));
        options.camera.look = Some([0.0, -55.0]);
        let opened = self.open("world.toml".as_ref()).unwrap();
        let mut state =
            block_on(State::new(gpu, Arc::new(self.clone()), opened, &options)).unwrap();
        block_on(state.start(&options)).unwrap();
        state
    }
}

impl Storage for Memory {
    fn open(&self, path: &Path) -> Result<Opened> {
        let saved = self.files().saves.get(path).cloned();
        if let Some(contents) = saved {
            let save = Box::new(MemorySave(self.clone(), path.into()));
            return Ok(Opened { save: Some(save), ..Opened::new(contents) });
        }
        ensure!(path.extension() == Some("toml".as_ref()), "there is no {}", path.display());
        let contents = Saved::new(self.load()?);
        Ok(Opened { source: Some(Box::new(self.clone())), ..Opened::new(contents) })
    }

    fn read_cache(&self, name: &str) -> Option<Vec<u8>> {
        self.files().caches.get(name).cloned()
    }

    fn write_cache(&self, name: &str, bytes: &[u8]) {
        self.files().caches.insert(name.into(), bytes.into());
    }

    fn create_save(&self, path: &Path, contents: &Saved) -> Result<Box<dyn SaveFile>> {
        ensure!(!self.files().is_full, "the storage is full");
        self.files().saves.insert(path.into(), contents.clone());
        Ok(Box::new(MemorySave(self.clone(), path.into())))
    }

    fn create_draft(&self, name: &str, contents: &Saved) -> Result<Box<dyn SaveFile>> {
        self.create_save(&unused_path(self, "drafts".as_ref(), name, "orogen"), contents)
    }

    fn drafts(&self) -> Vec<PathBuf> {
        self.files().saves.keys().filter(|path| path.starts_with("drafts")).cloned().collect()
    }

    fn write_recipe(&self, _: &Path, world: &World) -> Result<()> {
        self.files().recipe = Some(Ok(world.clone()));
        Ok(())
    }

    fn write_screenshot(&self, name: &str, _: Picture, _: Place) -> Result<PathBuf> {
        Ok(name.into())
    }

    fn look_up(&self, path: &Path) -> Entry {
        let exists = self.files().saves.contains_key(path);
        Entry { path: path.into(), kind: if exists { EntryKind::File } else { EntryKind::Missing } }
    }

    fn list(&self, _: &Path) -> Folder {
        Folder::default()
    }
}

impl Source for Memory {
    fn load(&self) -> Result<World> {
        self.files().recipe.clone().unwrap().map_err(|mistake| anyhow!(mistake))
    }

    fn watch(&mut self, _: &World) -> Result<()> {
        Ok(())
    }

    fn has_changed(&mut self, _: bool) -> bool {
        std::mem::take(&mut self.files().has_recipe_changed)
    }
}

impl SaveFile for MemorySave {
    fn path(&self) -> &Path {
        &self.1
    }

    fn is_at(&self, path: &Path) -> bool {
        self.1 == path
    }

    fn store(&mut self, history: &History, place: Place) -> orogen::Result<()> {
        let mut files = self.0.files();
        let contents = files.saves.get_mut(&self.1).unwrap();
        (contents.history, contents.place) = (history.clone(), Some(place));
        Ok(())
    }

    fn flush(&mut self) -> orogen::Result<()> {
        Ok(())
    }

    fn delete(self: Box<Self>) {
        self.0.files().saves.remove(&self.1);
    }
}
