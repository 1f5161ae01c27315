//! Notices when a world's files are saved.

use anyhow::{Context, Result};
use notify::{RecommendedWatcher, RecursiveMode, Watcher};
use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
    sync::mpsc::{Receiver, channel},
    time::{Duration, Instant},
};

/// Editors write a file in several steps: it is read once it has been left alone for this long.
const QUIET: Duration = Duration::from_millis(120);

pub struct Watch {
    watcher: RecommendedWatcher,
    events: Receiver<notify::Result<notify::Event>>,
    files: BTreeSet<PathBuf>,
    /// While the world has a mistake, the cure may be a file that it has never read.
    pub any_source: bool,
    changed: Option<Instant>,
}

impl Watch {
    pub fn new() -> Result<Self> {
        let (sender, events) = channel();
        let watcher = notify::recommended_watcher(sender).context("cannot watch for changes")?;
        Ok(Self { watcher, events, files: BTreeSet::new(), any_source: false, changed: None })
    }

    /// Watches the file's folder, because many editors save by replacing the file.
    pub fn add(&mut self, file: &Path) -> Result<()> {
        let failed = || format!("cannot watch {} for changes", file.display());
        let file = file.canonicalize().with_context(failed)?;
        if let Some(folder) = file.parent().filter(|_| !self.files.contains(&file)) {
            self.watcher.watch(folder, RecursiveMode::NonRecursive).with_context(failed)?;
            self.files.insert(file);
        }
        Ok(())
    }

    /// True once after each burst of changes.
    pub fn poll(&mut self) -> bool {
        let is_source =
            |path: &PathBuf| crate::output::extension_among(path, &["toml", "wgsl"]).is_ok();
        let matters =
            |path: &PathBuf| self.files.contains(path) || self.any_source && is_source(path);
        for event in self.events.try_iter().flatten() {
            if event.need_rescan() || !event.kind.is_access() && event.paths.iter().any(matters) {
                self.changed = Some(Instant::now());
            }
        }
        self.changed.take_if(|changed| changed.elapsed() >= QUIET).is_some()
    }
}
