//! Art that is several files. They are bundled into one archive, which a save holds as it does any file.

use super::{
    imports::{Import, Imports},
    reader::Entry,
};
use crate::{
    Result,
    file_system::FileSystem,
    import::{Reason, archive_of, art::Gltf},
    text::extension,
};
use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    sync::Arc,
};

/// Of one image or model, and of all the files of one set or one model.
pub(super) const MAX_ART_BYTES: u64 = 1 << 30;
/// Enough for `NAME/textures/FILE`.
const MAX_DEPTH: usize = 2;

/// Adds the files in `folder`, under their paths from there with `prefix` before.
fn find_files(
    fs: &FileSystem,
    (folder, prefix): (&Path, &str),
    depth: usize,
    files: &mut BTreeMap<String, PathBuf>,
) -> Result<()> {
    for path in fs.list(folder)? {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        if name.starts_with('.') || name == "__MACOSX" {
            continue;
        } else if !fs.is_dir(&path) {
            files.insert(format!("{prefix}{name}"), path);
        } else if depth > 0 {
            find_files(fs, (&path, &format!("{prefix}{name}/")), depth - 1, files)?;
        }
    }
    Ok(())
}

impl Imports {
    /// The file that `entry` names. Of a folder, it bundles the files whose indices `choose` gives.
    pub(super) fn file_or_folder(
        &mut self,
        entry: &Entry,
        choose: impl FnOnce(&[String]) -> Result<Vec<usize>, Reason>,
    ) -> Result<Arc<Import>> {
        let (fs, path) = (&entry.document.fs, entry.document.path_at(&entry.key, entry.text()?));
        if self.sealed || self.files.contains_key(&entry.key.join(".")) || !fs.is_dir(&path) {
            return self.file(entry, &[], MAX_ART_BYTES);
        }
        let mut files = BTreeMap::new();
        find_files(fs, (&path, ""), MAX_DEPTH, &mut files)
            .map_err(|error| entry.error(format!("cannot be read: {error}")))?;
        let names: Vec<String> = files.keys().cloned().collect();
        let chosen = choose(&names).map_err(|reason| {
            entry.error(format!("cannot be used: {}: {reason}", path.display()))
        })?;
        files.retain(|name, _| chosen.iter().any(|index| names[*index] == *name));
        self.add_bundle(entry, path, files)
    }

    /// The model that `entry` names. A glTF is bundled with its buffers and images.
    pub(super) fn model(&mut self, entry: &Entry, max_bytes: u64) -> Result<Arc<Import>> {
        let is_known = self.files.contains_key(&entry.key.join("."));
        let file = self.file(entry, &[], max_bytes)?;
        let is_gltf = |path: &PathBuf| matches!(extension(path).as_str(), "gltf" | "glb");
        let Some(path) = file.path.clone().filter(|path| !is_known && is_gltf(path)) else {
            return Ok(file);
        };
        let names = Gltf::files_named_by(&file.bytes).map_err(|why| file.blame(entry, why))?;
        if names.is_empty() {
            return Ok(file);
        }
        let names = names.into_iter().chain([file.short_name().to_owned()]);
        let files = names.map(|name| (name.clone(), path.with_file_name(name))).collect();
        self.add_bundle(entry, path, files)
    }

    fn add_bundle(
        &mut self,
        entry: &Entry,
        path: PathBuf,
        files: BTreeMap<String, PathBuf>,
    ) -> Result<Arc<Import>> {
        let bytes = archive_of(&entry.document.fs, &path, &files, MAX_ART_BYTES)
            .map_err(|error| entry.error(format!("cannot be read: {error}")))?;
        let name = format!("{}.zip", path.file_name().unwrap_or("art".as_ref()).display());
        let file = Arc::new(Import { name, path: Some(path), bytes: bytes.into() });
        self.bundled.extend(files.into_values());
        self.files.insert(entry.key.join("."), file.clone());
        Ok(file)
    }
}
