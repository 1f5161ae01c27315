//! Notices when a world's files are saved.

use crate::{args::WorldArgs, output::extension_among};
use anyhow::{Context, Result};
use notify::{RecommendedWatcher, RecursiveMode, Watcher};
use orogen::World;
use orogen_viewer::Source;
use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
    sync::mpsc::{Receiver, channel},
    time::{Duration, Instant},
};

/// Editors write a file in several steps: it is read once it has been left alone for this long.
const QUIET: Duration = Duration::from_millis(120);

const SOURCES: &[&str] = &[
    "toml", "wgsl", "png", "jpg", "jpeg", "webp", "tif", "tiff", "exr", "ktx2", "zip", "glb",
    "gltf", "bin",
];

pub struct WatchedFiles {
    args: WorldArgs,
    /// `None` until there is a file: a preset has none.
    watch: Option<Watch>,
}

impl WatchedFiles {
    pub fn new(args: WorldArgs) -> Self {
        Self { args, watch: None }
    }
}

impl Source for WatchedFiles {
    fn load(&self) -> Result<World> {
        Ok(self.args.load()?.world)
    }

    fn watch(&mut self, world: &World) -> Result<()> {
        for file in world.files() {
            match &mut self.watch {
                Some(watch) => watch.add(file)?,
                none => none.insert(Watch::new()?).add(file)?,
            }
        }
        Ok(())
    }

    fn has_changed(&mut self, is_broken: bool) -> bool {
        self.watch.as_mut().is_some_and(|watch| watch.poll(is_broken))
    }
}

struct Watch {
    watcher: RecommendedWatcher,
    events: Receiver<notify::Result<notify::Event>>,
    files: BTreeSet<PathBuf>,
    changed: Option<Instant>,
}

impl Watch {
    fn new() -> Result<Self> {
        let (sender, events) = channel();
        let watcher = notify::recommended_watcher(sender).context("cannot watch for changes")?;
        Ok(Self { watcher, events, files: BTreeSet::new(), changed: None })
    }

    /// Watches the file's folder, because many editors save by replacing the file. A folder that
    /// the world names is watched for files that come and go.
    fn add(&mut self, file: &Path) -> Result<()> {
        let failed = || format!("cannot watch {} for changes", file.display());
        let file = file.canonicalize().with_context(failed)?;
        if !self.files.contains(&file) {
            for folder in file.ancestors().take(2).filter(|path| path.is_dir()) {
                self.watcher.watch(folder, RecursiveMode::NonRecursive).with_context(failed)?;
            }
            self.files.insert(file);
        }
        Ok(())
    }

    /// True once after each burst of changes to the files or, with `any_source`, to any file beside
    /// them that a world could name.
    fn poll(&mut self, any_source: bool) -> bool {
        let is_source = |path: &PathBuf| extension_among(path, SOURCES).is_ok();
        let matters = |path: &PathBuf| {
            let is_in_folder = path.parent().is_some_and(|folder| self.files.contains(folder));
            self.files.contains(path) || (any_source || is_in_folder) && is_source(path)
        };
        for event in self.events.try_iter().flatten() {
            if event.need_rescan() || !event.kind.is_access() && event.paths.iter().any(matters) {
                self.changed = Some(Instant::now());
            }
        }
        self.changed.take_if(|changed| changed.elapsed() >= QUIET).is_some()
    }
}
