//! Where the world on show came from.

use crate::storage::Source;
use anyhow::{Context, Result};
use orogen::{Style, World};
use std::time::Instant;

pub struct Origin {
    source: Option<Box<dyn Source>>,
    /// As the user gave it, which may be a word. Like `style`, it holds across reloads.
    pub seed_text: Option<String>,
    pub style: Option<Style>,
    /// The world as it was loaded, before any slider.
    pub world: World,
    /// Tells one `world` from another.
    pub revision: Instant,
    /// Why the files as they are now give no world.
    pub mistake: Option<String>,
    /// Whether the files have changed since they were read.
    pub is_outdated: bool,
}

impl Origin {
    pub fn new(source: Option<Box<dyn Source>>, seed_text: Option<String>, world: &World) -> Self {
        let (world, revision) = (world.clone(), Instant::now());
        Self { source, seed_text, style: None, world, revision, mistake: None, is_outdated: false }
    }

    /// The world as its files are now.
    pub fn load(&self) -> Result<World> {
        let mut world = self.source.as_ref().context("the world has no files")?.load()?;
        if let Some(seed) = &self.seed_text {
            world = world.with_seed(seed.as_str());
        }
        Ok(self.style.map_or(Ok(world.clone()), |style| world.with_style(style))?)
    }

    pub fn renew(&mut self, world: &World) {
        (self.world, self.revision, self.mistake) = (world.clone(), Instant::now(), None);
    }

    /// A save does not follow the files, so what is new or wrong in them waits until it is closed.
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
}
