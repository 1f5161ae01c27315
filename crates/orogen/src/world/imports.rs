//! The files that a recipe names, kept whole so that a save can hold them.

use super::reader::Entry;
use crate::{
    Result,
    error::suggest,
    import::{Bytes, MAX_FILE_BYTES},
    text::file_name,
};
use std::{collections::BTreeMap, path::PathBuf, sync::Arc};

pub(crate) struct Import {
    /// As the recipe writes it, or that of the archive in which its files are bundled.
    pub name: String,
    /// `None` for a built-in file, or one out of a save.
    pub path: Option<PathBuf>,
    pub bytes: Bytes,
}

/// Whether they decode to the same, wherever they lie.
impl PartialEq for Import {
    fn eq(&self, other: &Self) -> bool {
        self.short_name() == other.short_name() && self.bytes == other.bytes
    }
}

/// Each file under the dotted key that names it.
#[derive(Clone, Default)]
pub(crate) struct Imports {
    pub files: BTreeMap<String, Arc<Import>>,
    /// The files that were bundled into those.
    pub bundled: Vec<PathBuf>,
    /// A save's world must never look outside the save.
    pub sealed: bool,
}

impl Imports {
    /// The heightmap that `entry` names. A folder, or a file with sidecars, becomes one archive.
    pub fn bundle(&mut self, entry: &Entry) -> Result<Arc<Import>> {
        #[cfg(feature = "heightmaps")]
        if !self.sealed && !self.files.contains_key(&entry.key.join(".")) {
            let path = entry.document.path_at(&entry.key, entry.text()?);
            if let Some(bytes) = crate::import::bundle(&entry.document.fs, &path)? {
                let name =
                    format!("{}.zip", path.file_name().unwrap_or("tiles".as_ref()).display());
                let file = Import { name, path: Some(path), bytes: bytes.into() };
                self.files.insert(entry.key.join("."), Arc::new(file));
            }
        }
        self.file(entry, &[], MAX_FILE_BYTES)
    }

    /// The file that `entry` names: one of `built_in` if it has no extension.
    pub fn file(
        &mut self,
        entry: &Entry,
        built_in: &[(&str, &[u8])],
        max_bytes: u64,
    ) -> Result<Arc<Import>> {
        let (key, name) = (entry.key.join("."), entry.text()?);
        if let Some(file) = self.files.get(&key) {
            return Ok(file.clone());
        } else if self.sealed {
            return Err(entry.error("names a file that the save does not hold"));
        }
        let (path, bytes) = if name.contains('.') || built_in.is_empty() {
            let path = entry.document.path_at(&entry.key, name);
            let bytes = entry
                .document
                .fs
                .read(&path, max_bytes)
                .map_err(|error| entry.error(format!("cannot be read: {error}")))?;
            (Some(path), bytes)
        } else {
            let hint = || suggest(name, built_in.iter().map(|(known, _)| *known));
            let found = built_in.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
            (
                None,
                found
                    .ok_or_else(|| {
                        entry.error(format!("is neither a file nor built in{}", hint()))
                    })?
                    .1
                    .to_vec(),
            )
        };
        Ok(self
            .files
            .entry(key)
            .or_insert(Arc::new(Import { name: name.into(), path, bytes: bytes.into() }))
            .clone())
    }
}

impl Import {
    /// With no folder.
    pub fn short_name(&self) -> &str {
        file_name(&self.name)
    }

    /// A fault in this file's contents, at the key that names it.
    pub fn blame(&self, entry: &Entry, reason: String) -> crate::Error {
        entry.error(format!("cannot be used: {}: {reason}", self.name))
    }

    /// The same, at the file itself where there is one. `entry` is the key that names it.
    pub fn error(&self, entry: &Entry, reason: String) -> crate::Error {
        match &self.path {
            Some(path) => crate::Error::in_file(path.display(), reason),
            None => entry.error(format!("cannot be used: {reason}")),
        }
    }
}
