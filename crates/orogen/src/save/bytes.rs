//! A save as the bytes of its file, for where there is no file system.

use super::{
    Saved,
    format::{Change, Database},
};
use crate::{History, Result, World};
use std::{collections::BTreeMap, path::Path};

impl Saved {
    /// A world with no edits, place or data.
    pub fn new(world: World) -> Self {
        Self { world, history: History::default(), place: None, data: BTreeMap::new() }
    }

    /// Reads the contents of an `.orogen` file. `name` stands for its path in errors and in
    /// [`World::name`].
    pub fn from_bytes(name: impl AsRef<Path>, bytes: &[u8]) -> Result<Self> {
        Database::from_bytes(name.as_ref(), bytes)?.read()
    }

    /// The contents of an `.orogen` file that holds all this.
    ///
    /// # Errors
    /// As [`Save::store_with`](super::Save::store_with).
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let data: Vec<_> = self.data.iter().map(|(key, all)| (&key[..], Some(&all[..]))).collect();
        let change = Change::checked(&self.world, &self.history, 0, self.place, &data)?;
        Database::to_bytes(&self.world, &change)
    }
}
