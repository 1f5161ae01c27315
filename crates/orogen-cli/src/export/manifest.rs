//! The record of all that a set of tiles depends on. Tiles of two exports must never be mixed.

use crate::{args::Loaded, output::Output};
use anyhow::{Context, Result, bail};
use glam::U64Vec2;
use orogen::{Export, Unpacked};
use serde_json::{Value, json};
use std::{hash::Hasher, io::ErrorKind, path::PathBuf};

const FORMAT: u32 = 1;

pub struct Manifest {
    pub path: PathBuf,
    record: Value,
}

impl Manifest {
    pub fn new(path: PathBuf, loaded: &Loaded, whole: &Export, side: f64, counts: U64Vec2) -> Self {
        let record = json!({
            "format": FORMAT,
            "fingerprint": fingerprint(loaded),
            "min": whole.min,
            "max": whole.max,
            "origin": whole.origin,
            "closed": whole.closed,
            "tile": side,
            "tiles": counts,
        });
        Self { path, record }
    }

    /// Another manifest in its place is an error.
    pub fn is_on_disk(&self) -> Result<bool> {
        let path = self.path.display();
        match std::fs::read(&self.path) {
            Ok(old) if serde_json::from_slice(&old).ok().as_ref() == Some(&self.record) => Ok(true),
            Ok(_) => bail!(
                "{path} is from an export of another world or box: remove it and its tiles, or choose another name"
            ),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
            Err(error) => Err(error).with_context(|| format!("cannot read {path}")),
        }
    }

    /// It looks again first, as another job may have written one since.
    pub fn write(&self, output: Output) -> Result<()> {
        if self.is_on_disk()? {
            return Ok(());
        }
        output.write(|file| Ok(serde_json::to_writer_pretty(file, &self.record)?))
    }
}

/// Unpacked, a recipe names its files in the same way wherever they lie.
fn fingerprint(Loaded { world, history, .. }: &Loaded) -> String {
    let Unpacked { recipe, files, .. } = world.unpack("w");
    let edits = json!(history.edits()).to_string();
    let texts = [&recipe, world.wgsl(), &edits].map(str::as_bytes);
    hash(texts.into_iter().chain(files.iter().map(|(_, bytes)| bytes.as_slice())))
}

/// 64-bit FNV-1a, which is the same on every machine and in every release.
fn hash<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> String {
    let mut hasher = fnv::FnvHasher::default();
    for part in parts {
        hasher.write(&(part.len() as u64).to_le_bytes());
        hasher.write(part);
    }
    format!("{:016x}", hasher.finish())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_hash_never_changes() {
        assert_eq!(super::hash(["ab", "c"].map(str::as_bytes)), "7e60470bf599cad6");
    }
}
