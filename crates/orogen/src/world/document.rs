//! A recipe as TOML: the chain of files that `extends` names, merged into one document that keeps
//! its comments and knows which line each key came from.

use crate::{Error, Result, error::suggest, file_system::FileSystem, text::Text};
use std::{
    path::{Path, PathBuf},
    sync::Arc,
};
use toml_edit::{DocumentMut, InlineTable, Item, Key, Table, TableLike, Value};

/// The largest recipe or WGSL file.
pub(super) const MAX_TEXT_BYTES: u64 = 4 << 20;
/// The longest chain of `extends`.
const MAX_NESTING: usize = 16;

/// One file of the chain.
#[derive(Debug)]
struct Layer {
    source: Text,
    /// Where it is. Paths in it are relative to that; with none, to the current folder.
    path: Option<PathBuf>,
    parsed: toml_edit::Document<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Document {
    /// Where the files that it names are.
    pub fs: FileSystem,
    /// The base first.
    layers: Vec<Arc<Layer>>,
    merged: DocumentMut,
    /// Keys set by a caller, whose mistakes are on no line.
    overridden: Vec<Vec<String>>,
}

impl Document {
    /// `source` on top of what it extends, on top of the defaults.
    pub fn resolve(source: Text, path: Option<&Path>) -> Result<Self> {
        Self::resolve_in(FileSystem::Disk, source, path)
    }

    pub fn resolve_in(fs: FileSystem, source: Text, path: Option<&Path>) -> Result<Self> {
        let mut layers = vec![Layer::parse(source, path)?];
        while let Some(base) = layers[0].base(&fs, &layers)? {
            layers.insert(0, base);
        }
        layers.insert(0, Layer::parse(Text::new("defaults", orogen_assets::DEFAULTS), None)?);
        Self::merge(fs, layers)
    }

    /// A recipe that was resolved before: today's defaults and presets must not reach into it.
    #[cfg(feature = "saves")]
    pub fn resolved(source: Text) -> Result<Self> {
        Self::merge(FileSystem::Disk, vec![Layer::parse(source, None)?])
    }

    fn merge(fs: FileSystem, layers: Vec<Layer>) -> Result<Self> {
        let mut merged = DocumentMut::new();
        for layer in &layers {
            merge_into(merged.as_table_mut(), layer.parsed.clone().into_mut().as_table(), false)
                .map_err(|key| {
                    let message = format!("`{key}` is given twice, in different letter cases");
                    Error::in_file(&layer.source.name, message)
                })?;
        }
        merged.remove("extends");
        Ok(Self {
            fs,
            layers: layers.into_iter().map(Arc::new).collect(),
            merged,
            overridden: vec![],
        })
    }

    pub fn root(&self) -> &Item {
        self.merged.as_item()
    }

    pub fn name(&self) -> &str {
        self.layers.last().map_or("", |layer| &layer.source.name)
    }

    pub fn text(&self) -> String {
        self.merged.to_string()
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.layers.iter().filter_map(|layer| layer.path.as_deref())
    }

    /// Sets the value at a dotted key, making tables on the way as needed.
    pub fn set(&mut self, dotted: &str, mut value: Value) -> Result<()> {
        let key: &[String] =
            &dotted.split('.').map(|part| part.trim().to_ascii_lowercase()).collect::<Vec<_>>();
        if key[0] == "extends" {
            return Err(Error::Invalid("`extends` can only be written in a recipe".into()));
        }
        let mut item = self.merged.as_item_mut();
        for part in key {
            let inner = match part.parse::<usize>() {
                Ok(index) if !item.is_table_like() => item.get_mut(index),
                _ => item.get_mut(part.as_str()),
            };
            item = inner.ok_or_else(|| Error::Invalid(format!("no key `{dotted}`")))?;
        }
        if let Some(old) = item.as_value() {
            *value.decor_mut() = old.decor().clone();
        }
        *item = Item::Value(value);
        self.overridden.retain(|other| other != key);
        self.overridden.push(key.to_vec());
        Ok(())
    }

    /// Sets a key whose table is known to be there.
    pub fn replace(&mut self, dotted: &str, value: impl Into<Value>) {
        self.set(dotted, value.into()).expect("the key's table is in the recipe");
    }

    /// Takes a key out, if it is there.
    pub fn remove(&mut self, key: &[String]) {
        let Some((last, tables)) = key.split_last() else { return };
        let table =
            (tables.iter()).try_fold(self.merged.as_item_mut(), |item, part| item.get_mut(part));
        table.and_then(Item::as_table_like_mut).map(|table| table.remove(last));
    }

    /// Higher for a key that was given later: by a later layer, or by a caller.
    pub fn rank(&self, key: &[String]) -> Option<usize> {
        match self.overridden.iter().any(|set| key.starts_with(set) || set.starts_with(key)) {
            true => Some(usize::MAX),
            false => self.place(key).map(|(layer, _)| layer),
        }
    }

    /// Changes a number that comes from a preset, and says whether it did. One that the user has
    /// written or set stays.
    pub fn suggest(&mut self, dotted: &str, value: f64) -> bool {
        let key: Vec<String> = dotted.split('.').map(str::to_owned).collect();
        let is_preset =
            |layer: usize| layer + 1 < self.layers.len() && self.layers[layer].path.is_none();
        let is_free = self.place(&key).is_some_and(|(layer, _)| is_preset(layer))
            && !self.overridden.iter().any(|set| key.starts_with(set));
        let is_changed = is_free && self.set(dotted, value.into()).is_ok();
        self.overridden.retain(|set| !is_changed || *set != key);
        is_changed
    }

    /// A mistake at `key`, placed in the last file that gives it (or as much of it as any does).
    pub fn error(&self, key: &[String], message: String) -> Error {
        if self
            .overridden
            .iter()
            .any(|set| key.starts_with(set) || set.starts_with(key) && !key.is_empty())
        {
            return Error::Invalid(message);
        }
        let place = (1..=key.len()).rev().find_map(|length| self.place(&key[..length]));
        match place {
            Some((layer, offset)) => self.layers[layer].source.error_at(offset, message),
            None => Error::in_file(self.name(), message),
        }
    }

    /// The last layer that gives `key`, and the byte at which it does.
    pub fn place(&self, key: &[String]) -> Option<(usize, usize)> {
        self.layers.iter().enumerate().rev().find_map(|(i, layer)| Some((i, layer.offset(key)?)))
    }

    /// Whether the last layer that gives `key` gives a table with nothing in it.
    pub fn written_empty(&self, key: &[String]) -> bool {
        let item = self.layers.iter().rev().find_map(|layer| Some(layer.item(key)?.1));
        item.and_then(Item::as_table_like).is_some_and(TableLike::is_empty)
    }

    /// Whether a layer up to `layer` gives `key`.
    pub fn given_by(&self, layer: usize, key: &[String]) -> bool {
        self.layers[..=layer].iter().any(|layer| layer.offset(key).is_some())
    }

    /// The file that `written`, the value at `key`, means.
    pub fn path_at(&self, key: &[String], written: &str) -> PathBuf {
        let layer = self.place(key).filter(|_| !self.overridden.iter().any(|set| set == key));
        layer.map_or(written.into(), |(layer, _)| self.layers[layer].beside(written))
    }
}

impl Layer {
    fn parse(source: Text, path: Option<&Path>) -> Result<Self> {
        let parsed = toml_edit::Document::parse(source.text.clone()).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            let line = source.text[..source.text.floor_char_boundary(offset)].rsplit('\n').next();
            let from_there = &source.text[source.text.floor_char_boundary(offset)..];
            let is_odd_space = |c: char| c.is_whitespace() && !c.is_ascii();
            let hint = match line.unwrap_or_default() {
                line if line.contains('"') && line.contains('\\') => {
                    " (write a path with backslashes in 'single quotes')"
                }
                line if line
                    .chars()
                    .chain(from_there.chars().take_while(|c| *c != '\n'))
                    .any(is_odd_space) =>
                {
                    " (this line has a space that is not a plain one, such as a no-break space)"
                }
                _ => "",
            };
            source.error_at(offset, format!("{}{hint}", error.message().replace('\n', ": ")))
        })?;
        Ok(Self { source, path: path.map(Path::to_owned), parsed })
    }

    fn beside(&self, written: &str) -> PathBuf {
        let folder = self.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        folder.join(written.replace('\\', "/"))
    }

    /// The layer that this one extends. `chain` holds those found so far.
    fn base(&self, fs: &FileSystem, chain: &[Layer]) -> Result<Option<Layer>> {
        let Some((key, item)) = find(self.parsed.as_table(), "extends") else { return Ok(None) };
        let mistake = |message: String| {
            self.source.error_at(key.span().map_or(0, |span| span.start), message)
        };
        let name = item.as_str().ok_or_else(|| mistake("`extends` must be text".into()))?;
        if chain.len() >= MAX_NESTING {
            return Err(mistake(format!("`extends` nests more than {MAX_NESTING} recipes")));
        }
        if crate::text::extension(Path::new(name)) != "toml" {
            return Layer::parse(preset(name).map_err(mistake)?, None).map(Some);
        }
        let path = self.beside(name);
        let real = |path: &Path| fs.canonical(path);
        let target = real(&path);
        if chain
            .iter()
            .any(|layer| target.is_some() && layer.path.as_deref().and_then(real) == target)
        {
            return Err(mistake(format!("`extends` goes round in a cycle through {name}")));
        }
        let source =
            Text::read(fs, &path, MAX_TEXT_BYTES).map_err(|error| mistake(error.to_string()))?;
        Layer::parse(source, Some(&path)).map(Some)
    }

    fn offset(&self, key: &[String]) -> Option<usize> {
        self.item(key)?.0
    }

    /// What this layer gives at `key`, and the byte at which it does.
    fn item(&self, key: &[String]) -> Option<(Option<usize>, &Item)> {
        let mut item = self.parsed.as_item();
        let mut span = None;
        for part in key {
            (span, item) = match item.as_table_like() {
                Some(table) => find(table, part).map(|(key, item)| (key.span(), item))?,
                None => item.get(part.parse::<usize>().ok()?).map(|item| (item.span(), item))?,
            };
        }
        Some((span.map(|span| span.start), item))
    }
}

/// A preset's recipe, or the reason why there is none.
pub(super) fn preset(name: &str) -> Result<Text, String> {
    let presets = orogen_assets::PRESETS;
    match presets.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim())) {
        Some((name, text)) => Ok(Text::new(*name, text)),
        None => Err(format!("no preset `{name}`{}", suggest(name, presets.iter().map(|p| p.0)))),
    }
}

fn find<'a>(table: &'a dyn TableLike, name: &str) -> Option<(&'a Key, &'a Item)> {
    table.get_key_value(table.iter().find(|(key, _)| key.eq_ignore_ascii_case(name))?.0)
}

/// Tables merge key by key, with keys in lower case; any other value replaces the base's.
/// The error is a key that `over` has twice.
fn merge_into(base: &mut dyn TableLike, over: &dyn TableLike, inline: bool) -> Result<(), String> {
    let mut seen = rustc_hash::FxHashSet::default();
    for (key, item) in over.iter().filter_map(|(name, _)| over.get_key_value(name)) {
        let name = key.get().to_ascii_lowercase();
        if !seen.insert(name.clone()) {
            return Err(name);
        }
        // Values are written before tables, so a row that follows a table must be one too, or
        // the rows of the written recipe would be in another order.
        let follows_table = item.is_inline_table() && base.iter().any(|(_, row)| row.is_table());
        let fresh = Key::new(name);
        let fresh = match item.is_value() && !inline && !follows_table {
            true => fresh.with_leaf_decor(key.leaf_decor().clone()),
            false => fresh,
        };
        let slot = base.entry_format(&fresh).or_insert(Item::None);
        match item.as_table_like() {
            Some(inner) => {
                if !slot.is_table_like() {
                    *slot =
                        if follows_table { toml_edit::table() } else { empty_like(item, inline) };
                }
                let inline = slot.is_inline_table();
                if let Some(base) = slot.as_table_like_mut() {
                    merge_into(base, inner, inline)?;
                }
            }
            None => *slot = without_positions(item, inline)?,
        }
    }
    Ok(())
}

/// A table in `item`'s style, with its comment. It takes its place in the text from its parent.
fn empty_like(item: &Item, inline: bool) -> Item {
    match item.as_table().filter(|_| !inline) {
        Some(model) => {
            let mut table = Table::new();
            table.set_implicit(model.is_implicit());
            *table.decor_mut() = model.decor().clone();
            Item::Table(table)
        }
        None => toml_edit::value(InlineTable::new()),
    }
}

fn without_positions(item: &Item, inline: bool) -> Result<Item, String> {
    let mut copy = item.clone();
    if let Some(tables) = copy.as_array_of_tables_mut() {
        for table in tables.iter_mut() {
            let mut fresh = Table::new();
            *fresh.decor_mut() = table.decor().clone();
            merge_into(&mut fresh, table, false)?;
            *table = fresh;
        }
    }
    if inline {
        copy.make_value();
        copy.as_value_mut().into_iter().for_each(|value| value.decor_mut().clear());
    }
    Ok(copy)
}
