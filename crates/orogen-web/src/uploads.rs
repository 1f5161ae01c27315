//! Takes in files that the user has dropped or chosen. No file that is kept is lost to one of its name.

use crate::{
    files::{Files, extension},
    storage::relative,
};
use anyhow::{Context, Result};
use orogen::HEIGHTMAP_EXTENSIONS;
use std::{path::PathBuf, sync::Arc};

/// Adds `uploads` to `files`, and returns the one to open: a save, else a recipe, else a field, else
/// a heightmap or a folder of its tiles.
pub fn add(files: &mut Files, mut uploads: Vec<(PathBuf, Arc<[u8]>)>) -> Result<PathBuf> {
    uploads.iter_mut().for_each(|(path, _)| *path = relative(path));
    for (path, _) in uploads.iter_mut().filter(|(path, _)| extension(path) == "orogen") {
        // The save of that name may be open.
        if files.has(path) {
            *path = files.unused(path, &["orogen"]);
        }
    }
    let of_kind = |kinds: &[&str]| -> Vec<PathBuf> {
        let paths = uploads.iter().map(|(path, _)| path.clone());
        paths.filter(|path| kinds.contains(&extension(path).as_str())).collect()
    };
    let world =
        ["orogen", "toml", "wgsl"].iter().find_map(|kind| of_kind(&[kind]).into_iter().next());
    let world = match (world, &of_kind(HEIGHTMAP_EXTENSIONS)[..]) {
        (Some(world), _) => world,
        (None, [heightmap]) => heightmap.clone(),
        (None, [_, _, ..]) => {
            let folder = files.unused("tiles".as_ref(), &[""]);
            uploads.iter_mut().for_each(|(path, _)| *path = folder.join(&path));
            folder
        }
        // Opening it says what is wrong.
        (None, []) => uploads.first().context("no file was given")?.0.clone(),
    };
    for (path, bytes) in uploads {
        files.move_aside(&path, &bytes);
        files.write_bytes(&path, bytes);
    }
    Ok(world)
}

#[cfg(test)]
mod tests {
    use super::*;
    use orogen::Files as _;

    fn drop_on(files: &mut Files, names: &[&str], text: &str) -> PathBuf {
        add(files, names.iter().map(|name| (name.into(), text.as_bytes().into())).collect())
            .unwrap()
    }

    #[test]
    fn the_world_among_the_files_is_opened() {
        let files = &mut Files::default();
        assert_eq!(drop_on(files, &["a.png", "a.wgsl", "a.TOML"], ""), *"a.TOML");
        assert_eq!(drop_on(files, &["b.prj", "/../b.asc"], ""), *"b.asc");
        assert_eq!(drop_on(files, &["N1.hgt", "N2.hgt"], ""), *"tiles-1");
        assert_eq!(files.list("tiles-1".as_ref()).unwrap().len(), 2);
    }

    #[test]
    fn a_file_of_the_same_name_replaces_nothing() {
        let files = &mut Files::default();
        drop_on(files, &["a.orogen", "a.wgsl"], "old");
        assert_eq!(drop_on(files, &["a.orogen", "a.wgsl"], "new"), *"a-1.orogen");
        drop_on(files, &["a.wgsl"], "new");
        let texts = ["a.orogen", "a-1.orogen", "a-1.wgsl", "a.wgsl"]
            .map(|name| files.read(name.as_ref()).unwrap());
        assert_eq!(texts.concat(), b"oldnewoldnew");
        assert_eq!(files.newest_first().len(), 4);
    }
}
