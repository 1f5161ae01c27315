//! A recipe's `[meshes]` and `[stamps]`: files that edits take as their shapes.

mod relief;
mod tree;

use super::{World, imports::Imports, reader::Entry};
use crate::{Result, import::read_triangles};
use relief::Relief;
use std::sync::Arc;
use tree::Tree;

const MAX_MODELS: usize = 256;
const MAX_FILE_BYTES: u64 = 128 << 20;
/// Of them all on the GPU. One binding must hold them, with room for loose pieces.
const MAX_GPU_BYTES: usize = 96 << 20;

#[derive(Clone, Default)]
pub(crate) struct Models {
    pub meshes: Vec<ClosedMesh>,
    pub reliefs: Vec<Relief>,
}

#[derive(Clone)]
pub(crate) struct ClosedMesh {
    name: String,
    /// Metres for each of the file's units.
    pub scale: f64,
    is_z_up: bool,
    pub tree: Arc<Tree>,
}

/// `NAME = "file"` is short for `NAME = { file = "file" }`.
fn file_of<'a>(row: &Entry<'a>, keys: &[&str]) -> Result<Entry<'a>> {
    row.identifier()?;
    match row.text() {
        Ok(_) => Ok(row.clone()),
        Err(_) => row.only(keys).map(|()| row.get("file")),
    }
}

impl Models {
    /// `earlier` lends what it has decoded.
    pub(super) fn read(
        root: &Entry,
        imports: &mut Imports,
        earlier: Option<&Self>,
    ) -> Result<Self> {
        let (mut models, mut bytes) = (Self::default(), 0);
        let mut count = |row: &Entry, data: &[[u32; 4]]| {
            bytes += size_of_val(data);
            let limit = MAX_GPU_BYTES >> 20;
            let excess =
                format!("is past the limit of {limit} MiB for all meshes and stamps on the GPU");
            if bytes > MAX_GPU_BYTES { Err(row.error(excess)) } else { Ok(()) }
        };
        for row in root.get("meshes").rows(MAX_MODELS)? {
            let mesh = ClosedMesh::read(&row, imports, earlier.map_or(&[], |old| &old.meshes))?;
            count(&row, &mesh.tree.data)?;
            models.meshes.push(mesh);
        }
        for row in root.get("stamps").rows(MAX_MODELS)? {
            let old = earlier.and_then(|old| old.reliefs.iter().find(|old| old.name == row.name()));
            let read = || Relief::read(row.name(), &file_of(&row, &["file"])?, imports);
            let relief = old.cloned().map_or_else(read, Ok)?;
            count(&row, &relief.data)?;
            models.reliefs.push(relief);
        }
        Ok(models)
    }
}

impl ClosedMesh {
    fn read(row: &Entry, imports: &mut Imports, earlier: &[Self]) -> Result<Self> {
        let entry = file_of(row, &["file", "scale", "up"])?;
        let (name, scale) = (row.name().to_owned(), row.get("scale").number_or(1.0, 1e-6..=1e6)?);
        let is_z_up = row.get("up").optional(|up| up.choice(["y", "z"]))? == Some(1);
        if let Some(old) = earlier.iter().find(|old| old.name == name && old.is_z_up == is_z_up) {
            return Ok(Self { scale, ..old.clone() });
        }
        #[cfg(feature = "art")]
        let file = imports.model(&entry, MAX_FILE_BYTES)?;
        #[cfg(not(feature = "art"))]
        let file = imports.file(&entry, &[], MAX_FILE_BYTES)?;
        let tree =
            read_triangles(&file.name, &file.bytes).and_then(|list| Tree::new(list, is_z_up));
        Ok(Self { name, scale, is_z_up, tree: tree.map_err(|why| file.blame(&entry, why))?.into() })
    }
}

impl World {
    /// The names of the closed meshes that [`Edit::mesh`](crate::Edit::mesh()) can use.
    pub fn meshes(&self) -> impl Iterator<Item = &str> {
        self.models().meshes.iter().map(|mesh| mesh.name.as_str())
    }

    /// The names of the heightmaps that [`Edit::stamp`](crate::Edit::stamp()) can use.
    pub fn stamps(&self) -> impl Iterator<Item = &str> {
        self.models().reliefs.iter().map(|relief| relief.name.as_str())
    }

    pub(crate) fn models(&self) -> &Models {
        &self.0.recipe.models
    }

    pub(crate) fn has_models(&self) -> bool {
        self.meshes().chain(self.stamps()).next().is_some()
    }

    pub(crate) fn has_undiggable(&self) -> bool {
        self.materials().iter().any(|material| !material.diggable)
    }
}
