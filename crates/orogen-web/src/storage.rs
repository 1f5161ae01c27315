//! The viewer's storage on the files that a browser keeps.

use crate::{
    address::{self, Address},
    files::{Contents, Files, extension, is_world},
};
use anyhow::{Result, ensure};
use orogen::{Files as _, History, Place, Saved, World};
use orogen_viewer::{Entry, EntryKind, Folder, Opened, Picture, SaveFile, Storage};
use std::{
    path::{Component, Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

/// Clones are the same storage.
#[derive(Clone, Default)]
pub struct BrowserStorage {
    files: Arc<Mutex<Files>>,
    /// Files for the user, which are not kept.
    downloads: Arc<Mutex<Vec<Download>>>,
}

pub type Download = (PathBuf, Vec<u8>);

impl BrowserStorage {
    pub fn files(&self) -> MutexGuard<'_, Files> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn take_download(&self) -> Option<Download> {
        self.downloads.lock().unwrap_or_else(PoisonError::into_inner).pop()
    }

    fn open_save(&self, path: &Path) -> Result<Opened> {
        let mut files = self.files();
        let draft_of =
            files.get(path).and_then(|file| file.draft_of.as_deref()).map(Address::parse);
        let saved = match files.get(path).map(|file| &file.contents) {
            Some(Contents::Save(saved)) => Saved::clone(saved),
            _ => {
                let bytes =
                    files.read(path).map_err(|why| anyhow::anyhow!("{}: {why}", path.display()))?;
                // A draft goes on under the name of its world.
                let world = draft_of.as_ref().and_then(|address| address.world.as_ref());
                Saved::from_bytes(world.map_or(path, Path::new), &bytes)?
            }
        };
        files.hold(path, saved.clone());
        let mut opened = Opened::new(saved);
        (opened.save, opened.is_draft) = (Some(self.save_file(path)), draft_of.is_some());
        Ok(opened)
    }

    fn save_file(&self, path: &Path) -> Box<dyn SaveFile> {
        Box::new(KeptSave { storage: self.clone(), path: path.into() })
    }
}

impl Storage for BrowserStorage {
    fn open(&self, path: &Path) -> Result<Opened> {
        if extension(path) == "orogen" {
            return self.open_save(path);
        }
        let files = Arc::new(self.files().clone());
        Ok(Opened::new(Saved::new(World::load_in(path, files)?)))
    }

    fn create_save(&self, path: &Path, contents: &Saved) -> Result<Box<dyn SaveFile>> {
        self.files().write(path, Contents::Save(contents.clone().into()), None);
        Ok(self.save_file(path))
    }

    fn create_draft(&self, name: &str, contents: &Saved) -> Result<Box<dyn SaveFile>> {
        let mut files = self.files();
        let path = files.unused(&Path::new("drafts").join(format!("{name}.orogen")), &["orogen"]);
        let draft_of = address::of_world(&contents.world);
        files.write(&path, Contents::Save(contents.clone().into()), Some(draft_of));
        Ok(self.save_file(&path))
    }

    fn drafts(&self) -> Vec<PathBuf> {
        let files = self.files();
        let drafts = files.newest_first().into_iter().filter(|(_, file)| file.draft_of.is_some());
        drafts.map(|(path, _)| path.into()).collect()
    }

    fn write_recipe(&self, path: &Path, world: &World) -> Result<()> {
        let unpacked = world.unpack(&path.file_stem().unwrap_or_default().to_string_lossy());
        let mut files = self.files().clone();
        for (name, bytes) in unpacked.files {
            let companion = path.with_file_name(name);
            let is_free = files.read(&companion).ok().is_none_or(|old| *old == *bytes);
            ensure!(is_free, "the recipe needs {}, which is another file", companion.display());
            files.write_bytes(&companion, bytes);
        }
        files.write_bytes(path, unpacked.recipe.into_bytes());
        *self.files() = files;
        Ok(())
    }

    fn write_screenshot(&self, name: &str, picture: Picture, _: Place) -> Result<PathBuf> {
        let (path, mut bytes) = (PathBuf::from(format!("{name}.png")), Vec::new());
        let mut encoder = png::Encoder::new(&mut bytes, picture.size[0], picture.size[1]);
        encoder.set_color(png::ColorType::Rgb);
        let rgb: Vec<u8> = picture.rgba.chunks(4).flat_map(|pixel| &pixel[..3]).copied().collect();
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&rgb).and_then(|()| writer.finish())?;
        self.downloads.lock().unwrap_or_else(PoisonError::into_inner).push((path.clone(), bytes));
        Ok(path)
    }

    fn look_up(&self, path: &Path) -> Entry {
        let (files, path) = (self.files(), relative(path));
        let kind = match files.get(&path) {
            Some(_) => EntryKind::File,
            None if files.list(&path).is_some() => EntryKind::Folder,
            None => EntryKind::Missing,
        };
        Entry::new(path, kind)
    }

    fn list(&self, folder: &Path) -> Folder {
        let names = self.files().list(folder).unwrap_or_default();
        let entries = names.into_iter().map(|name| self.look_up(&folder.join(name)));
        let mut entries: Vec<_> = entries
            .filter(|entry| entry.kind == EntryKind::Folder || is_world(&entry.path))
            .collect();
        entries.sort_by_key(|entry| entry.kind);
        Folder::new(Path::new("/").join(folder), entries)
    }

    fn read_cache(&self, _: &str) -> Option<Vec<u8>> {
        None
    }

    /// A browser keeps compiled shaders itself.
    fn write_cache(&self, _: &str, _: &[u8]) {}
}

/// With no root, `.` or `..`.
pub fn relative(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for part in path.components() {
        match part {
            Component::Normal(name) => normal.push(name),
            Component::ParentDir => _ = normal.pop(),
            _ => {}
        }
    }
    normal
}

struct KeptSave {
    storage: BrowserStorage,
    path: PathBuf,
}

impl SaveFile for KeptSave {
    fn path(&self) -> &Path {
        &self.path
    }

    fn is_at(&self, path: &Path) -> bool {
        self.path == relative(path)
    }

    fn store(&mut self, history: &History, place: Place) -> orogen::Result<()> {
        self.storage.files().store(&self.path, history, place);
        Ok(())
    }

    /// A page cannot wait. It tells the user if the database refuses.
    fn flush(&mut self) -> orogen::Result<()> {
        Ok(())
    }

    fn delete(self: Box<Self>) {
        self.storage.files().remove(&self.path);
    }
}
