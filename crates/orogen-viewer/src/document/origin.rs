//! Where the world on show came from, and whether that has changed since.

use crate::storage::Source;
use anyhow::{Context, Result};
use orogen::{Style, World};
use web_time::Instant;

pub struct Origin {
    source: Option<Box<dyn Source>>,
    /// As the user gave it, which may be a word. Like `style`, it holds across reloads.
    seed_text: Option<String>,
    style: Option<Style>,
    world: World,
    revision: Instant,
    mistake: Option<String>,
    /// Whether the files have changed since they were read.
    is_outdated: bool,
}

impl Origin {
    pub fn new(source: Option<Box<dyn Source>>, seed_text: Option<String>, world: &World) -> Self {
        let (world, revision) = (world.clone(), Instant::now());
        Self { source, seed_text, style: None, world, revision, mistake: None, is_outdated: false }
    }

    /// The world as it was loaded, before any slider.
    pub fn world(&self) -> &World {
        &self.world
    }

    /// Tells one [`Origin::world`] from another.
    pub fn revision(&self) -> Instant {
        self.revision
    }

    pub fn seed_text(&self) -> Option<&str> {
        self.seed_text.as_deref()
    }

    /// Why the files as they are now give no world.
    pub fn mistake(&self) -> Option<&str> {
        self.mistake.as_deref()
    }

    /// `world` is a fresh start, so no change to the files is owed to it.
    pub fn reseed(&mut self, world: &World, seed: String) {
        self.set_world(world);
        (self.seed_text, self.is_outdated) = (Some(seed), false);
    }

    /// For a world from the host, which no files and no earlier choices stand behind.
    pub fn detach(&mut self) {
        (self.source, self.style, self.mistake, self.is_outdated) = (None, None, None, false);
    }

    pub fn set_style(&mut self, style: Style) {
        self.style = Some(style);
    }

    pub fn set_world(&mut self, world: &World) {
        (self.world, self.revision, self.mistake) = (world.clone(), Instant::now(), None);
    }

    pub fn set_mistake(&mut self, error: &anyhow::Error) {
        log::warn!("{error:#}");
        self.mistake = Some(format!("{error:#}"));
    }

    /// Has the files read again at the next chance, and forgets what was wrong with them.
    pub fn put_off_reloading(&mut self) {
        (self.mistake, self.is_outdated) = (None, self.world.files().next().is_some());
    }

    /// Watches the files that the world was read from, beside those that it once was.
    pub fn watch(&mut self) -> Result<()> {
        self.source.iter_mut().try_for_each(|source| source.watch(&self.world))
    }

    /// Whether the files have just been saved.
    pub fn poll(&mut self) -> bool {
        let is_broken = self.mistake.is_some();
        let has_changed = self.source.as_mut().is_some_and(|source| source.has_changed(is_broken));
        self.is_outdated |= has_changed;
        has_changed
    }

    /// The world as its files are now, if they have changed and have no mistake.
    pub fn reload(&mut self) -> Option<World> {
        let loaded = std::mem::take(&mut self.is_outdated).then(|| self.load())?;
        loaded.inspect_err(|error| self.set_mistake(error)).ok()
    }

    fn load(&self) -> Result<World> {
        let mut world = self.source.as_ref().context("the world has no files")?.load()?;
        if let Some(seed) = &self.seed_text {
            world = world.with_seed(seed.as_str());
        }
        if let Some(style) = self.style {
            world = world.with_style(style)?;
        }
        Ok(world)
    }
}
