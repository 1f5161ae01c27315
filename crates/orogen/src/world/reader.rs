//! Typed access to a recipe's values, with mistakes that name the file, the line and the key.

use super::document::Document;
use crate::{Error, Result, error::suggest};
use std::ops::RangeInclusive;
use toml_edit::{Item, TableLike};

/// Any number that is still finite as an f32.
pub(crate) const ANY: RangeInclusive<f64> = -1e30..=1e30;

/// A place in a recipe, which may hold nothing.
#[derive(Clone)]
pub(crate) struct Entry<'a> {
    pub document: &'a Document,
    pub key: Vec<String>,
    pub item: Option<&'a Item>,
}

impl<'a> Entry<'a> {
    pub fn root(document: &'a Document) -> Self {
        Self { document, key: Vec::new(), item: Some(document.root()) }
    }

    /// The last part of the key.
    pub fn name(&self) -> &str {
        self.key.last().map_or("", String::as_str)
    }

    /// A mistake here. `what` follows the key: "must be ...".
    pub fn error(&self, what: impl std::fmt::Display) -> Error {
        self.document.error(&self.key, format!("`{}` {what}", self.key.join(".")))
    }

    fn child(&self, name: &str, item: Option<&'a Item>) -> Self {
        let key = self.key.iter().cloned().chain([name.to_ascii_lowercase()]).collect();
        Self { document: self.document, key, item }
    }

    pub fn get(&self, name: &str) -> Self {
        let table = self.item.and_then(Item::as_table_like);
        let found =
            table.and_then(|table| table.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)));
        self.child(name, found.map(|(_, item)| item))
    }

    /// `read`'s result, or `None` where the key is absent.
    pub fn optional<T>(&self, read: impl FnOnce(&Self) -> Result<T>) -> Result<Option<T>> {
        self.item.map(|_| read(self)).transpose()
    }

    fn expect<T>(&self, kind: &str, read: impl FnOnce(&'a Item) -> Option<T>) -> Result<T> {
        let item = self.item.ok_or_else(|| self.error(format!("is missing; it must be {kind}")))?;
        read(item).ok_or_else(|| match item.as_value() {
            Some(value) => {
                self.error(format!("must be {kind}, not {}", value.clone().decorated("", "")))
            }
            None => self.error(format!("must be {kind}, not a table")),
        })
    }

    /// The entries of a table, in order. An absent table is empty.
    pub fn entries(&self) -> Result<Vec<Self>> {
        let table: Option<&dyn TableLike> =
            self.optional(|entry| entry.expect("a table", Item::as_table_like))?;
        Ok(table
            .iter()
            .flat_map(|t| t.iter())
            .map(|(name, item)| self.child(name, Some(item)))
            .collect())
    }

    /// The rows of a table that may be absent but not empty, at most `limit` of them.
    /// `name = false` takes away a row that an extended recipe has.
    pub fn rows(&self, limit: usize) -> Result<Vec<Self>> {
        let mut rows = self.entries()?;
        rows.retain(|row| row.item.and_then(Item::as_bool) != Some(false));
        if self.item.is_some() && (rows.is_empty() || self.document.written_empty(&self.key)) {
            return Err(self.error("is empty; give it at least one entry, or leave it out"));
        }
        match rows.get(limit) {
            Some(extra) => Err(extra.error(format!("is one too many: the limit is {limit}"))),
            None => Ok(rows),
        }
    }

    /// Refuses any key of this table that is not among `known`.
    pub fn only(&self, known: &[&str]) -> Result<()> {
        match self.entries()?.iter().find(|entry| !known.contains(&entry.name())) {
            Some(stray) => Err(stray.unknown(known.iter().copied())),
            None => Ok(()),
        }
    }

    pub fn unknown<'k>(&self, known: impl IntoIterator<Item = &'k str>) -> Error {
        self.error(format!("is not a known key{}", suggest(self.name(), known)))
    }

    /// The elements of an array, or of an array of tables.
    pub fn list(&self) -> Result<Vec<Self>> {
        let item = self.expect("a list", |item| {
            Some(item).filter(|item| item.is_array() || item.is_array_of_tables())
        })?;
        Ok((0..)
            .map_while(|i: usize| Some(self.child(&i.to_string(), Some(item.get(i)?))))
            .collect())
    }

    /// A number, written with or without a decimal point.
    pub fn number(&self, range: RangeInclusive<f64>) -> Result<f64> {
        let kind = match range == ANY {
            true => "a finite number".to_owned(),
            false => format!("a number from {} to {}", range.start(), range.end()),
        };
        self.expect(&kind, |item| {
            let number = item.as_float().or(item.as_integer().map(|whole| whole as f64));
            number.filter(|number| range.contains(number))
        })
    }

    pub fn number_or(&self, default: f64, range: RangeInclusive<f64>) -> Result<f64> {
        Ok(self.optional(|entry| entry.number(range))?.unwrap_or(default))
    }

    pub fn numbers<const N: usize>(&self, range: RangeInclusive<f64>) -> Result<[f32; N]> {
        let kind = format!("a list of {N} numbers");
        self.expect(&kind, |item| item.as_array().filter(|array| array.len() == N))?;
        let mut numbers = [0.0; N];
        for (number, entry) in numbers.iter_mut().zip(self.list()?) {
            *number = entry.number(range.clone())? as f32;
        }
        Ok(numbers)
    }

    pub fn flag(&self) -> Result<bool> {
        self.expect("true or false", Item::as_bool)
    }

    pub fn text(&self) -> Result<&'a str> {
        self.expect("text in quotes", Item::as_str)
    }

    /// The index of this text among `choices`, whatever its letter case.
    pub fn choice<'c>(&self, choices: impl IntoIterator<Item = &'c str> + Clone) -> Result<usize> {
        let text = self.text()?.trim();
        let index =
            choices.clone().into_iter().position(|choice| choice.eq_ignore_ascii_case(text));
        index.ok_or_else(|| self.error(format!("cannot be `{text}`{}", suggest(text, choices))))
    }

    /// This key's name, if it can stand in WGSL as it is: no other text of a recipe gets there.
    pub fn identifier(&self) -> Result<&str> {
        self.require_identifier(self.name()).map(|()| self.name())
    }

    pub fn require_identifier(&self, name: &str) -> Result<()> {
        let plain = name.starts_with(|c: char| c.is_ascii_lowercase())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        match plain {
            true => Ok(()),
            false => Err(self.error("must be named with letters, digits and _, a letter first")),
        }
    }
}
