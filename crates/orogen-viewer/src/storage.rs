//! What the viewer needs of its host: a place to keep worlds, edits and pictures.

use crate::picture::Picture;
use anyhow::Result;
use orogen::{History, Place, Saved, World};
use std::path::{Path, PathBuf};

/// Where files are kept. The viewer touches no file system: to it, a path is only a name.
///
/// Drafts and screenshots are written from other threads than the frame's, where there are any.
pub trait Storage: Send + Sync {
    /// Opens a preset by its name, or any file that gives a world.
    fn open(&self, path: &Path) -> Result<Opened>;

    /// Writes a save in the place of any file at `path`, and keeps it open.
    fn create_save(&self, path: &Path, contents: &Saved) -> Result<Box<dyn SaveFile>>;

    /// Writes a save among the drafts, under an unused name like `name`, and keeps it open.
    fn create_draft(&self, name: &str, contents: &Saved) -> Result<Box<dyn SaveFile>>;

    /// The drafts, newest first.
    fn drafts(&self) -> Vec<PathBuf>;

    /// Writes a world's recipe, with the files that it needs.
    fn write_recipe(&self, path: &Path, world: &World) -> Result<()>;

    /// Keeps a screenshot under an unused name like `name`, and says where.
    fn write_screenshot(&self, name: &str, picture: Picture, from: Place) -> Result<PathBuf>;

    /// What a path that the user has typed stands for. A dialog asks in every frame.
    fn look_up(&self, path: &Path) -> Entry;

    /// What a dialog shows of a folder. The empty path is the one to start from.
    fn list(&self, folder: &Path) -> Folder;

    /// What [`Storage::write_cache`] last kept under `name`, if it is still there.
    fn read_cache(&self, name: &str) -> Option<Vec<u8>>;

    /// Keeps what only saves time, if it can.
    fn write_cache(&self, name: &str, bytes: &[u8]);
}

/// A save that is open for writing. Dropping it closes it.
pub trait SaveFile: Send {
    /// The path that it was opened by.
    fn path(&self) -> &Path;

    /// Whether `path` names this file, however it is spelled.
    fn is_at(&self, path: &Path) -> bool;

    /// Has the edits and the place written, without waiting.
    ///
    /// # Errors
    /// [`orogen::Error::Invalid`] if they are refused. Any other error is that of an earlier store.
    fn store(&mut self, history: &History, place: Place) -> orogen::Result<()>;

    /// Waits until all that was stored is safe.
    fn flush(&mut self) -> orogen::Result<()>;

    /// Closes and removes it, if that can be done.
    fn delete(self: Box<Self>);
}

/// The files that a world was read from, so that it can follow them.
pub trait Source {
    /// The world as the files are now.
    fn load(&self) -> Result<World>;

    /// Starts to watch the files of `world`, beside any that are watched already.
    fn watch(&mut self, world: &World) -> Result<()>;

    /// True once after each change. While the files give no world, as `is_broken` says, the cure
    /// may be a file that has never been read.
    fn has_changed(&mut self, is_broken: bool) -> bool;
}

/// A world, and all that comes with it.
#[non_exhaustive]
pub struct Opened {
    /// The world, its edits and the player's place. With no place, they start from the scenic spot.
    pub contents: Saved,
    /// Where further edits go. With none, they go to a draft.
    pub save: Option<Box<dyn SaveFile>>,
    /// Whether `save` is a draft to go on with, so that its world can still be changed.
    pub is_draft: bool,
    /// With none, the world is never reloaded.
    pub source: Option<Box<dyn Source>>,
    /// The seed as the user gave it, which may be a word.
    pub seed_text: Option<String>,
}

impl Opened {
    /// With no file and no source.
    pub fn new(contents: Saved) -> Self {
        Self { contents, save: None, is_draft: false, source: None, seed_text: None }
    }
}

/// A path, and what is there.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// As the [`Storage`] takes it.
    pub path: PathBuf,
    /// What is there.
    pub kind: EntryKind,
}

impl Entry {
    /// An entry with these values.
    pub fn new(path: PathBuf, kind: EntryKind) -> Self {
        Self { path, kind }
    }
}

/// What is at a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum EntryKind {
    /// A folder.
    Folder,
    /// Any other file.
    File,
    /// Nothing.
    Missing,
}

/// The listing of a folder.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Folder {
    /// Its whole path.
    pub path: PathBuf,
    /// The folders and the worlds in it, in the order to show them in.
    pub entries: Vec<Entry>,
}

impl Folder {
    /// A listing with these values.
    pub fn new(path: PathBuf, entries: Vec<Entry>) -> Self {
        Self { path, entries }
    }
}

/// The first of `stem-1.extension`, `stem-2.extension` and so on that `folder` does not hold.
pub fn unused_path(storage: &dyn Storage, folder: &Path, stem: &str, extension: &str) -> PathBuf {
    let path = |number: u64| folder.join(format!("{stem}-{number}.{extension}"));
    let is_free = |path: &PathBuf| storage.look_up(path).kind == EntryKind::Missing;
    (1..).map(path).find(is_free).expect("the numbers outlast any folder")
}

/// A world's name with no folder or extension.
pub fn short_name(world: &World) -> String {
    Path::new(world.name()).file_stem().unwrap_or("world".as_ref()).to_string_lossy().into()
}
