//! A recipe's `[params]`: the numbers that its WGSL reads from `params`.

use super::reader::{ANY, Entry};
use crate::Result;
use std::fmt::Write;

/// Keeps the uniform far below the smallest binding limit.
const MAX_PARAMS: usize = 1024;

/// A number of a recipe's `[params]` that can be tuned with [`World::with_number`].
///
/// [`World::with_number`]: crate::World::with_number
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Param {
    /// Its dotted key, such as `params.caves.depth` or, in a list, `params.weights.2`.
    pub key: String,
    /// Its value.
    pub value: f64,
    /// Whether the recipe writes it as a whole number.
    pub whole: bool,
}

/// The parameters as a list, as WGSL structs, and as the words of those structs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Params {
    pub list: Vec<Param>,
    pub wgsl: String,
    pub words: Vec<f32>,
}

impl Params {
    pub fn read(table: &Entry) -> Result<Self> {
        let mut params = Self::default();
        let root = params.add_struct(table)?;
        let _ = writeln!(params.wgsl, "@group(0) @binding(1) var<uniform> params_uniform: {root};");
        let _ = writeln!(params.wgsl, "var<private> params: {root};");
        Ok(params)
    }

    /// Returns the type's name. A struct in a uniform starts and ends on 16 bytes. The padding is
    /// spelt out, as naga's GLSL drops `@align` and `@size`.
    fn add_struct(&mut self, table: &Entry) -> Result<String> {
        let mut members = String::new();
        for entry in table.entries()? {
            let name = entry.identifier()?;
            if naga::keywords::wgsl::RESERVED.contains(&name) {
                return Err(entry.error("is a reserved word in WGSL; give it another name"));
            }
            let kind = match entry.item {
                Some(item) if item.is_table_like() => {
                    self.pad(&mut members);
                    self.add_struct(&entry)?
                }
                Some(item) if item.is_array() => self.add_vector(&entry)?,
                _ => self.add_numbers(std::slice::from_ref(&entry)).map(|()| "f32".to_owned())?,
            };
            let _ = write!(members, " {name}: {kind},");
        }
        if members.is_empty() {
            members.push_str(" Empty: vec4f,");
            self.words.extend([0.0; 4]);
        }
        self.pad(&mut members);
        let name = format!("Params{}_", self.wgsl.lines().count());
        let _ = writeln!(self.wgsl, "struct {name} {{{members} }}");
        Ok(name)
    }

    /// No parameter starts with a capital, so these names are free.
    fn pad(&mut self, members: &mut String) {
        while !self.words.len().is_multiple_of(4) {
            let _ = write!(members, " Pad{}: f32,", self.words.len());
            self.words.push(0.0);
        }
    }

    fn add_vector(&mut self, entry: &Entry) -> Result<String> {
        let elements = entry.list()?;
        if !(2..=4).contains(&elements.len()) {
            return Err(entry.error("must be a number or a list of 2 to 4 numbers"));
        }
        self.add_numbers(&elements)?;
        Ok(format!("vec{}f", elements.len()))
    }

    fn add_numbers(&mut self, entries: &[Entry]) -> Result<()> {
        let alignment = entries.len().next_power_of_two();
        self.words.resize(self.words.len().next_multiple_of(alignment), 0.0);
        for entry in entries {
            if self.list.len() == MAX_PARAMS {
                return Err(entry.error(format!("is past the limit of {MAX_PARAMS} parameters")));
            }
            let flag = entry.item.and_then(toml_edit::Item::as_bool);
            let value =
                flag.map_or_else(|| entry.number(ANY), |flag| Ok(f64::from(u8::from(flag))))?;
            let whole = entry.item.is_some_and(|item| !item.is_float());
            self.list.push(Param { key: entry.key.join("."), value, whole });
            self.words.push(value as f32);
        }
        Ok(())
    }
}

/// Refuses a parameter that the WGSL never reads, unless `excused`: it is a slip of the pen.
/// `read` holds the chains of members that follow `params` in the WGSL.
pub(super) fn refuse_unread(
    table: &Entry,
    read: &[&[&str]],
    excused: &dyn Fn(&Entry) -> bool,
) -> Result<()> {
    // The WGSL takes this table whole, so there is no telling which members it uses.
    if read.iter().any(|chain| chain.is_empty()) {
        return Ok(());
    }
    for entry in table.entries()? {
        let below: Vec<&[&str]> =
            read.iter().filter(|chain| chain[0] == entry.name()).map(|chain| &chain[1..]).collect();
        if below.is_empty() && !excused(&entry) {
            let known: std::collections::BTreeSet<&str> =
                read.iter().map(|chain| chain[0]).collect();
            return Err(entry.unknown(known));
        }
        if entry.item.is_some_and(toml_edit::Item::is_table_like) {
            refuse_unread(&entry, &below, excused)?;
        }
    }
    Ok(())
}
