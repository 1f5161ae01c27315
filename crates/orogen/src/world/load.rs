//! The ways to come by a world, and to write one out again.

use super::{
    Parts, World,
    document::{self, Document, MAX_TEXT_BYTES},
    imports::Imports,
    link::Linked,
    needs,
    params::Params,
    reader::Entry,
    recipe::Recipe,
    shader::Shader,
};
use crate::{
    Error, Result,
    file_system::{FileSystem, Files},
    import::HEIGHTMAP_EXTENSIONS,
    text::{Text, extension},
};
use std::{path::Path, sync::Arc};

/// A world as files that stand on their own. See [`World::unpack`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unpacked {
    /// The recipe, as TOML.
    pub recipe: String,
    /// The name and the contents of each file that must lie beside the recipe.
    pub files: Vec<(String, Vec<u8>)>,
}

impl World {
    /// The names of the built-in worlds.
    pub fn presets() -> impl Iterator<Item = &'static str> {
        orogen_assets::PRESETS.iter().map(|(name, _)| *name)
    }

    /// A built-in world.
    pub fn preset(name: &str) -> Result<Self> {
        Self::assemble(preset(name)?, None, Imports::default(), None)
    }

    /// A preset by its name, or a file: a recipe (`.toml`), a bare field (`.wgsl`) or a heightmap
    /// (any of [`HEIGHTMAP_EXTENSIONS`], or a folder of tiles).
    pub fn load(name_or_path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(name_or_path, &[])
    }

    /// As [`World::load`], with some of the recipe's dotted keys set first. Each value is TOML, or
    /// else taken as text: `("heightmap.size", "[1024, 512]")`, `("heightmap.edge", "mirror")`.
    pub fn load_with(name_or_path: impl AsRef<Path>, keys: &[(&str, &str)]) -> Result<Self> {
        Self::load_from(FileSystem::Disk, name_or_path.as_ref(), keys)
    }

    /// As [`World::load`], for a game that packs its assets: `path` and all that it names are looked
    /// for among `files`, by their paths, and never on disk.
    ///
    /// ```
    /// let world = orogen::World::from_files("worlds/ball.toml", [
    ///     ("worlds/ball.toml", "shader = '../fields/ball.wgsl'"),
    ///     ("fields/ball.wgsl", "fn density(p: vec3f) -> f32 { return 9.0 - length(p); }"),
    /// ])?;
    /// # Ok::<(), orogen::Error>(())
    /// ```
    pub fn from_files(
        path: impl AsRef<Path>,
        files: impl IntoIterator<Item = (impl AsRef<Path>, impl Into<Vec<u8>>)>,
    ) -> Result<Self> {
        let files = files.into_iter().map(|(path, bytes)| (path, bytes.into()));
        Self::load_from(FileSystem::in_memory(files), path.as_ref(), &[])
    }

    /// As [`World::from_files`], where the files are too many to be read beforehand.
    pub fn load_in(path: impl AsRef<Path>, files: Arc<dyn Files>) -> Result<Self> {
        Self::load_from(FileSystem::Given(files), path.as_ref(), &[])
    }

    fn load_from(fs: FileSystem, path: &Path, keys: &[(&str, &str)]) -> Result<Self> {
        let resolve = |source, path| Document::resolve_in(fs.clone(), source, path);
        let name = path.display().to_string();
        let is_folder = fs.is_dir(path) && document::preset(&name).is_err();
        let (mut document, shader) = match extension(path).as_str() {
            kind if is_folder || HEIGHTMAP_EXTENSIONS.contains(&kind) => {
                let is_traced = keys.contains(&("drainage", "true"));
                let base = if is_traced { "\"terra\"" } else { "\"earth\"" };
                let recipe = orogen_assets::HEIGHTMAP.replace("\"earth\"", base);
                let mut document = resolve(Text::new(&name, &recipe), None)?;
                document.set("heightmap.file", name.into())?;
                (document, None)
            }
            "" => (preset(&name)?, None),
            "toml" => (resolve(Text::read(&fs, path, MAX_TEXT_BYTES)?, Some(path))?, None),
            "wgsl" => (resolve(Text::new(name, ""), None)?, Some(Shader::read(&fs, path)?)),
            other => {
                let message = format!(
                    "a .{other} file is no world; give a preset's name, a .toml, a .wgsl or a heightmap (.{})",
                    HEIGHTMAP_EXTENSIONS.join(", .")
                );
                return Err(Error::in_file(name, message));
            }
        };
        if let Some(file) = shader.as_ref().and(path.file_name()) {
            document.set("shader", file.to_string_lossy().as_ref().into())?;
        }
        for (key, value) in keys {
            document.set(key, value.trim().parse().unwrap_or_else(|_| (*value).into()))?;
        }
        Self::assemble(document, shader, Imports::default(), None)
    }

    /// A world from a recipe's text. Paths in it are relative to the current folder.
    pub fn from_recipe(recipe: &str) -> Result<Self> {
        Self::assemble(
            Document::resolve(Text::new("recipe", recipe), None)?,
            None,
            Imports::default(),
            None,
        )
    }

    /// A world from WGSL alone, such as `fn density(p: vec3f) -> f32 { return -p.y; }`.
    pub fn from_wgsl(wgsl: &str) -> Result<Self> {
        Self::from_sources("", wgsl)
    }

    /// A world from a recipe's text, with `wgsl` in place of the shader that the recipe names.
    pub fn from_sources(recipe: &str, wgsl: &str) -> Result<Self> {
        let document = Document::resolve(Text::new("recipe", recipe), None)?;
        Self::assemble(
            document,
            Some(Shader::given(Text::new("wgsl", wgsl))),
            Imports::default(),
            None,
        )
    }

    /// A world from what [`World::stored_recipe`], [`World::wgsl`] and [`World::imports`] once gave.
    #[cfg(feature = "saves")]
    pub(crate) fn from_stored(
        recipe: Text,
        wgsl: Text,
        files: Vec<(String, Vec<u8>)>,
    ) -> Result<Self> {
        let mut document = Document::resolved(recipe)?;
        super::heightmap::default_to_first_reading(&mut document);
        let mut imports = Imports { sealed: true, ..Imports::default() };
        for (key, bytes) in files {
            let entry = key.split('.').try_fold(Entry::root(&document), |entry, part| {
                Ok(match part.parse() {
                    Ok(index) => entry.list()?.into_iter().nth(index).unwrap_or(entry),
                    Err(_) => entry.get(part),
                })
            })?;
            let file = super::imports::Import {
                name: entry.text()?.into(),
                path: None,
                bytes: bytes.into(),
            };
            imports.files.insert(key, Arc::new(file));
        }
        Self::assemble(document, Some(Shader::given(wgsl)), imports, None)
    }

    /// The recipe as a save holds it. Files go by their names alone: their folders are the author's
    /// own business, and a save never looks in them.
    #[cfg(feature = "saves")]
    pub(crate) fn stored_recipe(&self) -> String {
        let mut document = self.0.document.clone();
        if let Ok(path) = Entry::root(&self.0.document).get("shader").text() {
            document.replace("shader", crate::text::file_name(path));
        }
        for (key, file) in &self.0.imports.files {
            document.replace(key, file.short_name());
        }
        self.0.recipe.heightmap.iter().for_each(|map| map.record(&mut document));
        document.text()
    }

    /// The contents of each file that the recipe names, under the dotted key that names it.
    #[cfg(feature = "saves")]
    pub(crate) fn imports(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.0.imports.files.iter().map(|(key, file)| (key.as_str(), file.bytes.as_slice()))
    }

    /// With no `shader`, the recipe names it. `earlier` is this world before a change, whose
    /// decoded files are used again, and its WGSL too if only numbers differ.
    pub(super) fn assemble(
        mut document: Document,
        shader: Option<Shader>,
        mut imports: Imports,
        earlier: Option<&Parts>,
    ) -> Result<Self> {
        super::art::drop_replaced_colors(&mut document);
        let mut recipe = Recipe::read(&document, &mut imports, earlier.map(|old| &old.recipe))?;
        if let Some(map) = &mut recipe.heightmap
            && map.suggest_climate(&mut document)
        {
            recipe.params = Params::read(&Entry::root(&document).get("params"))?;
        }
        recipe.gather_notes();
        let root = Entry::root(&document);
        let shader = shader.map_or_else(|| Shader::named_by(&root.get("shader")), Ok)?;
        let linked = match earlier.filter(|old| old.recipe.declarations() == recipe.declarations())
        {
            Some(old) => old.linked.clone(),
            None => {
                shader.refuse_unread_params(&document, earlier.map(|old| &old.recipe))?;
                if recipe.heightmap.is_some()
                    && !super::scope::mentions(&shader.wgsl.text, "heightmap")
                {
                    return Err(root
                        .get("heightmap")
                        .error("would have no effect: this world's WGSL never calls `heightmap`"));
                }
                needs::check(&root, &recipe, &shader.wgsl.text, shader.built_in)?;
                Arc::new(Linked::new(&recipe, &shader.wgsl)?)
            }
        };
        Ok(Self(Arc::new(Parts { document, recipe, shader, imports, linked })))
    }

    /// A recipe that extends nothing, and the files that it names. Their names start with `stem`.
    pub fn unpack(&self, stem: &str) -> Unpacked {
        let mut document = self.0.document.clone();
        if let Some(map) = self.0.recipe.heightmap.as_ref().filter(|map| !map.is_plain()) {
            map.record(&mut document);
        }
        let mut files = Vec::new();
        let mut add = |key: &str, name: String, bytes: &[u8]| {
            document.replace(key, name.as_str());
            files.push((name, bytes.to_vec()));
        };
        let named = Shader::built_in(&Entry::root(&self.0.document).get("shader"));
        if named.is_none_or(|shader| shader.wgsl.text != self.wgsl()) {
            add("shader", format!("{stem}.wgsl"), self.wgsl().as_bytes());
        }
        for (key, file) in &self.0.imports.files {
            if !orogen_assets::STRUCTURES.contains(&(&file.name, file.bytes.as_slice())) {
                // An SRTM tile's name holds its latitude, so the old name stays at the end.
                let old = file.short_name();
                let name = match key.strip_prefix("structures.") {
                    Some(rest) => format!("{stem}-{}.vox", rest.trim_end_matches(".file")),
                    // A normal map's name may say which way up it is.
                    None if key.starts_with("materials.") || key.starts_with("props.") => {
                        let start = format!("{stem}-{}-", key.replace('.', "-"));
                        format!("{start}{}", old.trim_start_matches(&start))
                    }
                    None if key != "heightmap.file" => {
                        let role = key.trim_start_matches("heightmap.").replace('.', "-");
                        format!("{stem}-{role}.{}", extension(old.as_ref()))
                    }
                    None if old.starts_with(&format!("{stem}-")) => old.to_owned(),
                    None => format!("{stem}-{old}"),
                };
                add(key, name, &file.bytes);
            }
        }
        Unpacked { recipe: document.text(), files }
    }
}

fn preset(name: &str) -> Result<Document> {
    Document::resolve(document::preset(name).map_err(Error::Invalid)?, None)
}
