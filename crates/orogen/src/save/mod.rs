//! `.orogen` files: a world, its edits, the player's place and a game's data, in one SQLite database.

mod bytes;
mod fault;
mod format;
mod version;
mod writer;

use crate::{History, Result, World};
use format::{Change, Database};
use glam::DVec3;
use std::{collections::BTreeMap, path::Path};
use writer::Writer;

/// Where the player was, and which way they looked.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Place {
    /// The eye, in metres.
    pub position: DVec3,
    /// 0 looks along -z, and it grows turning right.
    #[serde(rename = "yaw")]
    pub yaw_degrees: f64,
    /// Above the horizon.
    #[serde(rename = "pitch")]
    pub pitch_degrees: f64,
}

impl Place {
    /// A place with these values.
    pub const fn new(position: DVec3, yaw_degrees: f64, pitch_degrees: f64) -> Self {
        Self { position, yaw_degrees, pitch_degrees }
    }
}

/// What a save holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Saved {
    /// The world as it was when the save was made, whatever has become of its preset or its files.
    pub world: World,
    /// The edits, undone ones included.
    pub history: History,
    /// `None` until a place has been stored.
    pub place: Option<Place>,
    /// A game's own data, from [`Save::store_with`].
    pub data: BTreeMap<String, Vec<u8>>,
}

/// A save that is open for writing, with the feature `saves`. Others can read it meanwhile, and none can write it.
/// A browser has no files: there, use [`Saved::from_bytes`] and [`Saved::to_bytes`].
///
/// Each store is one transaction, so after a crash or on a full disk the file holds the state of
/// some store, and at least that of the last [`Save::flush`] that succeeded. Dropping it waits for
/// the last store, but cannot report a failure.
///
/// ```no_run
/// # fn demo(terrain: &orogen::Terrain) -> orogen::Result<()> {
/// let mut save = orogen::Save::create("island.orogen", terrain.world())?;
/// save.store(terrain.history(), None)?; // whenever you like: it does not wait
/// save.flush()?; // before exit
/// # Ok(()) }
/// ```
pub struct Save {
    opened: Saved,
    /// The serial numbers of the edits that the writer has been given.
    sent: Vec<u64>,
    writer: Writer,
}

impl Save {
    /// The most bytes of a game's data under one key, the key included.
    pub const MAX_DATA_BYTES: usize = 256 << 20;

    /// Makes a new save with no edits. It never replaces a file.
    pub fn create(path: impl AsRef<Path>, world: &World) -> Result<Self> {
        Database::create(path.as_ref(), world)?;
        Self::open(path)
    }

    /// Opens a save for writing. A newer, damaged or foreign file is refused and left as it is.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let mut database = Database::open(path.as_ref())?;
        database.claim()?;
        let opened = database.read()?;
        Ok(Self {
            sent: opened.history.serials().to_vec(),
            opened,
            writer: Writer::start(database)?,
        })
    }

    /// Reads a save without claiming it.
    pub fn read(path: impl AsRef<Path>) -> Result<Saved> {
        Database::open(path.as_ref())?.read()
    }

    /// The saved world.
    pub fn world(&self) -> &World {
        &self.opened.world
    }

    /// The edits as they were when the save was opened.
    pub fn history(&self) -> &History {
        &self.opened.history
    }

    /// The place as it was when the save was opened.
    pub fn place(&self) -> Option<Place> {
        self.opened.place
    }

    /// A game's own data as it was when the save was opened.
    pub fn data(&self) -> &BTreeMap<String, Vec<u8>> {
        &self.opened.data
    }

    /// Has `history` written on another thread, with `place` if there is one. It costs the caller
    /// only a copy of the edits that are new since the last store.
    ///
    /// # Errors
    /// An edit or a place that does not suit the saved world is refused, and nothing is stored.
    /// Any other error is that of an earlier store; what it held is tried again with this one.
    pub fn store(&mut self, history: &History, place: impl Into<Option<Place>>) -> Result<()> {
        self.store_with(history, place, &[])
    }

    /// As [`Save::store`], with a game's own `data` in the same transaction: after a crash, the ore
    /// is either in the ground or in the bag. `None` removes a key, and keys that are not named stay.
    ///
    /// ```no_run
    /// # fn demo(save: &mut orogen::Save, terrain: &orogen::Terrain) -> orogen::Result<()> {
    /// save.store_with(terrain.history(), None, &[("bag", Some(b"3 ore"))])?;
    /// # Ok(()) }
    /// ```
    pub fn store_with(
        &mut self,
        history: &History,
        place: impl Into<Option<Place>>,
        data: &[(&str, Option<&[u8]>)],
    ) -> Result<()> {
        let from = history.shared_with(&self.sent);
        let change = Change::checked(self.world(), history, from, place.into(), data)?;
        self.sent.truncate(from);
        self.sent.extend(&history.serials()[from..]);
        self.writer.send(change)
    }

    /// Waits until all that was stored is safely on disk.
    pub fn flush(&mut self) -> Result<()> {
        self.writer.flush()
    }
}

impl std::fmt::Debug for Save {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Save").field("world", self.world()).finish_non_exhaustive()
    }
}
