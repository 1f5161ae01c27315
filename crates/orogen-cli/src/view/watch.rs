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

/// What a world can name, beside heightmaps.
const SOURCES: &[&str] = &[
    "toml", "wgsl", "png", "jpg", "jpeg", "webp", "tif", "tiff", "exr", "ktx2", "zip", "glb",
    "gltf", "bin", "obj", "stl", "vox",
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
        let is_source = |path: &PathBuf| {
            [SOURCES, orogen::HEIGHTMAP_EXTENSIONS]
                .iter()
                .any(|all| extension_among(path, all).is_ok())
        };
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_broken_world_is_tried_again_when_any_kind_of_file_that_it_could_name_turns_up() {
        let folder = tempfile::tempdir().unwrap();
        let recipe = folder.path().join("a.toml");
        std::fs::write(&recipe, "").unwrap();
        let mut watch = Watch::new().unwrap();
        watch.add(&recipe).unwrap();
        for name in ["arch.obj", "gear.STL", "crater.r16", "hut.vox", "oak.glb"] {
            std::fs::write(folder.path().join(name), "").unwrap();
            let start = Instant::now();
            while !watch.poll(true) {
                assert!(start.elapsed() < Duration::from_secs(180), "{name}");
                std::thread::sleep(Duration::from_millis(10));
            }
        }
    }
}
