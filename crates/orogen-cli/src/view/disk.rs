//! The viewer's storage on this machine's file system.

use super::watch::WatchedFiles;
use crate::{
    args::{Loaded, WorldArgs, camera::flags_for},
    output::{self, Output, extension_among},
    picture, saves,
};
use anyhow::{Context, Result};
use orogen::{History, Place, Save, Saved, World};
use orogen_viewer::{Entry, EntryKind, Folder, Opened, Picture, SaveFile, Storage, unused_path};
use std::{
    cmp::Reverse,
    io::Write,
    path::{Path, PathBuf},
};

const MOST_LISTED: usize = 500;

pub struct Disk;

/// A save is claimed for writing, unless flags make another world of it.
pub fn open(args: WorldArgs) -> Result<Opened> {
    let (contents, save) = match args.save() {
        Some(path) => take_up(&args, path, Save::open(path)?)?,
        None => (args.load()?, None),
    };
    let mut opened = Opened::new(contents);
    (opened.save, opened.seed_text) = (save, args.seed.clone());
    opened.source = Some(Box::new(WatchedFiles::new(args)));
    Ok(opened)
}

/// Uses what `save` read when it was opened: a large one is slow to decode.
fn take_up(
    args: &WorldArgs,
    path: &Path,
    save: Save,
) -> Result<(Loaded, Option<Box<dyn SaveFile>>)> {
    let mut saved = Loaded::new(save.world().clone());
    (saved.history, saved.place) = (save.history().clone(), save.place());
    saved.data = save.data().clone();
    let loaded = args.apply_to_save(path, saved)?;
    let is_claimed = is_same_ground(&loaded.world, save.world())?;
    Ok((loaded, is_claimed.then(|| OpenSave::boxed(path, save))))
}

/// Whether two worlds differ at most in how finely they are meshed.
fn is_same_ground(a: &World, b: &World) -> Result<bool> {
    let recipe = |world: &World| {
        anyhow::Ok(world.with_seed(world.seed()).with_voxel(1.0)?.with_chunk(32)?.recipe())
    };
    Ok(a.recipe() == b.recipe() || recipe(a)? == recipe(b)?)
}

impl Storage for Disk {
    fn open(&self, path: &Path) -> Result<Opened> {
        open(WorldArgs { world: Some(path.to_owned()), ..WorldArgs::default() })
    }

    fn create_save(&self, path: &Path, contents: &Saved) -> Result<Box<dyn SaveFile>> {
        saves::replace(path, contents)?;
        Ok(OpenSave::boxed(path, Save::open(path)?))
    }

    fn create_draft(&self, name: &str, contents: &Saved) -> Result<Box<dyn SaveFile>> {
        let folder = drafts_folder().context("there is no home folder to keep a draft in")?;
        std::fs::create_dir_all(&folder)
            .with_context(|| format!("cannot make {}", folder.display()))?;
        let path = unused_path(self, &folder, name, "orogen");
        let save = saves::create(&path, contents)?;
        Ok(OpenSave::boxed(&path, save))
    }

    fn drafts(&self) -> Vec<PathBuf> {
        let entries = drafts_folder().and_then(|folder| folder.read_dir().ok());
        let mut paths: Vec<PathBuf> =
            entries.into_iter().flatten().flatten().map(|entry| entry.path()).collect();
        paths.retain(|path| extension_among(path, &["orogen"]).is_ok());
        let modified = |path: &PathBuf| path.metadata().and_then(|file| file.modified()).ok();
        paths.sort_by_cached_key(|path| Reverse(modified(path)));
        paths
    }

    fn read_cache(&self, name: &str) -> Option<Vec<u8>> {
        std::fs::read(cache_folder()?.join(name)).ok()
    }

    fn write_cache(&self, name: &str, bytes: &[u8]) {
        let Some(folder) = cache_folder() else { return };
        let written = std::fs::create_dir_all(&folder).map_err(Into::into).and_then(|()| {
            Output::new(&folder.join(name))?.write(|file| Ok(file.write_all(bytes)?))
        });
        written.unwrap_or_else(|error| log::debug!("{error:#}"));
    }

    fn write_recipe(&self, path: &Path, world: &World) -> Result<()> {
        crate::new::write_recipe(world, path, false)
    }

    /// In the current folder. It prints the flags that give the view again.
    fn write_screenshot(&self, name: &str, picture: Picture, from: Place) -> Result<PathBuf> {
        let path = unused_path(self, Path::new(""), name, "png");
        picture::write(Output::new(&path)?, picture, true)?;
        let path = std::path::absolute(path)?;
        output::print(format!("{}: {}", path.display(), flags_for(from)))?;
        Ok(path)
    }

    fn look_up(&self, path: &Path) -> Entry {
        let below_home = path.to_str().and_then(|text| text.strip_prefix("~/"));
        let at_home = below_home.and_then(|rest| Some(dirs::home_dir()?.join(rest)));
        entry(at_home.unwrap_or_else(|| path.to_owned()))
    }

    fn list(&self, folder: &Path) -> Folder {
        let worlds = [&["orogen", "toml", "wgsl"][..], orogen::HEIGHTMAP_EXTENSIONS].concat();
        let is_listed = |entry: &Entry| {
            entry.kind == EntryKind::Folder || extension_among(&entry.path, &worlds).is_ok()
        };
        let files = std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
        let mut entries: Vec<Entry> = (files.map(|file| file.file_name()))
            .filter(|name| !name.to_string_lossy().starts_with('.'))
            .map(|name| entry(folder.join(name)))
            .filter(is_listed)
            .take(MOST_LISTED)
            .collect();
        entries.sort_by(|a, b| (a.kind, &a.path).cmp(&(b.kind, &b.path)));
        Folder::new(std::path::absolute(folder.join(".")).unwrap_or_default(), entries)
    }
}

fn cache_folder() -> Option<PathBuf> {
    Some(dirs::cache_dir()?.join("orogen"))
}

fn drafts_folder() -> Option<PathBuf> {
    Some(dirs::data_local_dir()?.join("orogen").join("drafts"))
}

fn entry(path: PathBuf) -> Entry {
    let kind = match path.metadata() {
        Ok(file) if file.is_dir() => EntryKind::Folder,
        Ok(_) => EntryKind::File,
        Err(_) => EntryKind::Missing,
    };
    Entry::new(path, kind)
}

struct OpenSave {
    path: PathBuf,
    save: Save,
}

impl OpenSave {
    fn boxed(path: &Path, save: Save) -> Box<dyn SaveFile> {
        Box::new(Self { path: path.to_owned(), save })
    }
}

impl SaveFile for OpenSave {
    fn path(&self) -> &Path {
        &self.path
    }

    fn is_at(&self, path: &Path) -> bool {
        self.path.canonicalize().is_ok_and(|own| path.canonicalize().is_ok_and(|path| path == own))
    }

    fn store(&mut self, history: &History, place: Place) -> orogen::Result<()> {
        self.save.store(history, place)
    }

    fn flush(&mut self) -> orogen::Result<()> {
        self.save.flush()
    }

    fn delete(self: Box<Self>) {
        drop(self.save);
        // One that stays behind does no harm.
        let _ = std::fs::remove_file(self.path);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_open_save_is_not_read_again_and_another_seed_makes_a_copy() {
        let folder = tempfile::tempdir().unwrap();
        let (hills, unreadable) =
            (World::preset("hills").unwrap(), folder.path().join("none.orogen"));
        for (seed, is_claimed) in [("0", true), ("7", false)] {
            let save = Save::create(folder.path().join(seed), &hills).unwrap();
            let world = Some(unreadable.clone());
            let args = WorldArgs { world, seed: Some(seed.into()), ..WorldArgs::default() };
            let (loaded, save) = take_up(&args, &unreadable, save).unwrap();
            assert_eq!((loaded.world.seed(), save.is_some()), (seed.into(), is_claimed));
        }
    }

    #[test]
    fn heightmaps_are_listed_with_the_other_worlds_after_the_folders() {
        let folder = tempfile::tempdir().unwrap();
        let names = ["z", "a.PNG", "b.hgt", "c.toml", "d.txt", ".e.toml"];
        let paths = names.map(|name| folder.path().join(name));
        std::fs::create_dir(&paths[0]).unwrap();
        paths[1..].iter().for_each(|path| std::fs::write(path, "").unwrap());
        let listed = Disk.list(folder.path()).entries.into_iter().map(|entry| entry.path);
        assert_eq!(Vec::from_iter(listed), paths[..4]);
    }
}
