//! A world's own WGSL: a built-in one, a file, or a text.

use super::{
    document::{Document, MAX_TEXT_BYTES},
    params,
    reader::Entry,
    recipe::Recipe,
    scope,
};
use crate::{
    Result,
    error::suggest,
    file_system::FileSystem,
    text::{Text, extension},
};
use std::path::{Path, PathBuf};

#[derive(Clone)]
pub(super) struct Shader {
    pub wgsl: Text,
    pub path: Option<PathBuf>,
    pub built_in: bool,
}

impl Shader {
    pub fn given(wgsl: Text) -> Self {
        Self { wgsl, path: None, built_in: false }
    }

    pub fn read(fs: &FileSystem, path: &Path) -> Result<Self> {
        Ok(Self {
            path: Some(path.to_owned()),
            ..Self::given(Text::read(fs, path, MAX_TEXT_BYTES)?)
        })
    }

    pub fn named_by(entry: &Entry) -> Result<Self> {
        let missing = "is missing: name a .wgsl file with it, or a preset with `extends`";
        let name = entry.optional(Entry::text)?.ok_or_else(|| entry.error(missing))?;
        if extension(Path::new(name)) == "wgsl" {
            let shader = Self::read(&entry.document.fs, &entry.document.path_at(&entry.key, name));
            return shader.map_err(|error| entry.error(format!("cannot be read: {error}")));
        }
        Self::built_in(entry).ok_or_else(|| {
            let hint = suggest(name, orogen_shaders::WORLDS.iter().map(|(name, _)| *name));
            entry.error(format!("is neither a .wgsl file nor a built-in shader{hint}"))
        })
    }

    pub fn built_in(entry: &Entry) -> Option<Self> {
        let worlds = orogen_shaders::WORLDS;
        let (name, files) = worlds[entry.choice(worlds.iter().map(|(name, _)| *name)).ok()?];
        let text: Vec<&str> = files.iter().map(|file| file.text).collect();
        let wgsl = Text::new(format!("built-in shader `{name}`"), &text.join("\n"));
        Some(Self { wgsl, path: None, built_in: true })
    }

    /// The author of a shader may keep spare parameters beside it; anyone else has misspelt one.
    pub fn refuse_unread_params(
        &self,
        document: &Document,
        earlier: Option<&Recipe>,
    ) -> Result<()> {
        let author = document.place(&["shader".into()]).map(|(layer, _)| layer);
        let excused = |entry: &Entry| match earlier {
            Some(recipe) => {
                let key = entry.key.join(".") + ".";
                recipe.params.list.iter().any(|param| format!("{}.", param.key).starts_with(&key))
            }
            None => {
                !self.built_in && author.is_none_or(|layer| document.given_by(layer, &entry.key))
            }
        };
        let read = scope::params_read(&self.wgsl.text);
        let read: Vec<&[&str]> = read.iter().map(Vec::as_slice).collect();
        params::refuse_unread(&Entry::root(document).get("params"), &read, &excused)
    }
}
