//! The files that a browser keeps, in memory. The page copies each change to its database.

use crate::examples;
use orogen::{History, Place, Saved};
use std::{
    collections::{BTreeMap, BTreeSet},
    io::ErrorKind,
    path::{Path, PathBuf},
    sync::Arc,
};

#[derive(Clone, Default)]
pub struct Files {
    files: BTreeMap<PathBuf, File>,
    changed: BTreeSet<PathBuf>,
    writes: u64,
}

#[derive(Clone)]
pub struct File {
    pub contents: Contents,
    /// For a draft, the address of its world.
    pub draft_of: Option<String>,
    /// Larger for a later write.
    written: u64,
}

#[derive(Clone)]
pub enum Contents {
    Bytes(Arc<[u8]>),
    /// A save that has been open. Its bytes are made only when they are asked for.
    Save(Arc<Saved>),
}

pub struct Change {
    pub path: PathBuf,
    pub bytes: Option<Arc<[u8]>>,
    pub draft_of: Option<String>,
}

impl Contents {
    pub fn bytes(&self) -> orogen::Result<Arc<[u8]>> {
        match self {
            Self::Bytes(bytes) => Ok(bytes.clone()),
            Self::Save(saved) => saved.to_bytes().map(Into::into),
        }
    }
}

impl Files {
    /// Takes a file that the database has already. Give them from the oldest to the newest.
    pub fn restore(&mut self, path: &Path, contents: Contents, draft_of: Option<String>) {
        self.writes += 1;
        self.files.insert(path.into(), File { contents, draft_of, written: self.writes });
    }

    pub fn write(&mut self, path: &Path, contents: Contents, draft_of: Option<String>) {
        self.restore(path, contents, draft_of);
        self.changed.insert(path.into());
    }

    pub fn write_bytes(&mut self, path: &Path, bytes: impl Into<Arc<[u8]>>) {
        self.write(path, Contents::Bytes(bytes.into()), None);
    }

    /// Keeps a save as it was read, so that its edits can be changed.
    pub fn hold(&mut self, path: &Path, saved: Saved) {
        if let Some(file) = self.files.get_mut(path) {
            file.contents = Contents::Save(saved.into());
        }
    }

    /// A new place alone is not worth writing a whole save for: the address holds it.
    pub fn store(&mut self, path: &Path, history: &History, place: Place) {
        let Some(File { contents: Contents::Save(saved), written, .. }) = self.files.get_mut(path)
        else {
            return;
        };
        let saved = Arc::make_mut(saved);
        saved.place = Some(place);
        if history.done() != saved.history.done() || !history.steps().eq(saved.history.steps()) {
            self.writes += 1;
            (saved.history, *written) = (history.clone(), self.writes);
            self.changed.insert(path.into());
        }
    }

    pub fn remove(&mut self, path: &Path) {
        self.files.remove(path);
        self.changed.insert(path.into());
    }

    pub fn get(&self, path: &Path) -> Option<&File> {
        self.files.get(path)
    }

    /// Whether it is a file, a folder or an example.
    pub fn has(&self, path: &Path) -> bool {
        self.files.keys().any(|own| own.starts_with(path)) || examples::read(path).is_some()
    }

    /// The first of `STEM-1`, `STEM-2` and so on beside `path` that is free with each of `extensions`.
    pub fn unused(&self, path: &Path, extensions: &[&str]) -> PathBuf {
        let stem = path.file_stem().unwrap_or_default().display();
        let is_free = |path: &PathBuf| {
            extensions.iter().all(|extension| !self.has(&path.with_added_extension(extension)))
        };
        let mut paths = (1u64..).map(|number| path.with_file_name(format!("{stem}-{number}")));
        let free = paths.find(is_free).expect("the numbers outlast any folder");
        free.with_added_extension(extensions[0])
    }

    pub fn newest_first(&self) -> Vec<(&Path, &File)> {
        let mut all: Vec<_> =
            self.files.iter().map(|(path, file)| (path.as_path(), file)).collect();
        all.sort_by_key(|(_, file)| std::cmp::Reverse(file.written));
        all
    }

    /// A file that has changed since it was last taken, with its bytes unless it is gone. After an
    /// error it still counts as changed.
    pub fn take_change(&mut self) -> orogen::Result<Option<Change>> {
        let Some(path) = self.changed.first().cloned() else { return Ok(None) };
        let file = self.files.get(&path);
        let bytes = file.map(|file| file.contents.bytes()).transpose()?;
        self.changed.remove(&path);
        Ok(Some(Change { path, bytes, draft_of: file.and_then(|file| file.draft_of.clone()) }))
    }

    /// Gives the file at `path` another name, unless it holds `expected`.
    pub fn move_aside(&mut self, path: &Path, expected: &[u8]) {
        let differs = |old: &&File| !old.contents.bytes().is_ok_and(|old| *old == *expected);
        if let Some(old) = self.get(path).filter(differs).cloned() {
            self.write(&self.unused(path, &[&extension(path)]), old.contents, None);
        }
    }
}

/// With the examples, where no file has their names.
impl orogen::Files for Files {
    fn read(&self, path: &Path) -> std::io::Result<Arc<[u8]>> {
        match (self.get(path), examples::read(path)) {
            (Some(file), _) => file.contents.bytes().map_err(std::io::Error::other),
            (None, Some(text)) => Ok(text.as_bytes().into()),
            (None, None) => Err(std::io::Error::new(
                ErrorKind::NotFound,
                "this browser has no such file; drop it on the page, with any that it belongs to",
            )),
        }
    }

    fn list(&self, folder: &Path) -> Option<Vec<PathBuf>> {
        let names =
            self.files.keys().filter_map(|path| path.strip_prefix(folder).ok()?.iter().next());
        let mut names: Vec<PathBuf> = names.map(Into::into).collect();
        names.dedup();
        (!names.is_empty() || folder.as_os_str().is_empty()).then_some(names)
    }
}

/// In lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Whether the viewer can open a file of this name.
pub fn is_world(path: &Path) -> bool {
    ["orogen", "toml", "wgsl"]
        .iter()
        .chain(orogen::HEIGHTMAP_EXTENSIONS)
        .any(|kind| *kind == extension(path))
}
