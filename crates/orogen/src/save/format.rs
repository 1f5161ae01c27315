//! The tables of a save, and the SQL that reads and writes them. `docs/saves.md` describes them.

use super::{Place, Save, Saved, fault::Fault, version};
use crate::{Edit, Error, History, Result, SaveFault, World, text::Text, world::fnv1a};
use rusqlite::{Connection, MAIN_DB, OpenFlags, OptionalExtension, params};
use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    time::Duration,
};

/// "OROG".
const APPLICATION_ID: i32 = 0x4f52_4f47;
/// Goes up if the noise library or an edit ever gives other values. The old ones must then be kept
/// for the saves that name them.
const NOISE_VERSION: u32 = 1;

/// An imported file is stored in pieces of this size: SQLite takes no value past 10⁹ bytes.
const PIECE_BYTES: usize = 64 << 20;

/// How long to wait for another program's reading or writing to end.
const PATIENCE: Duration = Duration::from_secs(10);

// SQLite checks its own structure but not what is in it, so each value has a checksum.
const SCHEMA: &str = "
    CREATE TABLE parts (name TEXT PRIMARY KEY, value BLOB NOT NULL, checksum INTEGER NOT NULL) STRICT;
    CREATE TABLE edits (
        position INTEGER PRIMARY KEY, step INTEGER NOT NULL, edit TEXT NOT NULL, checksum INTEGER NOT NULL
    ) STRICT;";
/// What format 2 adds.
const DATA_SCHEMA: &str = "CREATE TABLE data (key TEXT PRIMARY KEY, value BLOB NOT NULL, checksum INTEGER NOT NULL) STRICT;";

/// The part `state`.
#[derive(Default, serde::Serialize, serde::Deserialize)]
struct State {
    edits: usize,
    done: usize,
    place: Option<Place>,
    /// The rows of the table `data`, where there is one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    data: Option<u32>,
}

/// What one store changes.
pub(super) struct Change {
    /// The edits from this position on are replaced by `edits`, each with the number of its step.
    pub from: usize,
    pub edits: Vec<(usize, Edit)>,
    pub done: usize,
    pub place: Option<Place>,
    /// `None` removes a key.
    pub data: BTreeMap<String, Option<Vec<u8>>>,
}

impl Change {
    /// For the edits of `history` from the position `from` on. What does not suit `world` is refused.
    pub fn checked(
        world: &World,
        history: &History,
        from: usize,
        place: Option<Place>,
        data: &[(&str, Option<&[u8]>)],
    ) -> Result<Self> {
        for (key, value) in data {
            let (bytes, limit) = (key.len() + value.map_or(0, <[u8]>::len), Save::MAX_DATA_BYTES);
            if bytes > limit {
                return Err(Error::Invalid(format!(
                    "the data `{key:.64}` is {bytes} bytes, and the limit for one key is {limit}"
                )));
            }
        }
        if let Some(Place { position, yaw_degrees: yaw, pitch_degrees: pitch }) = place {
            world.require_in_range("the place", position)?;
            if !(yaw.is_finite() && pitch.is_finite()) {
                return Err(Error::Invalid(format!(
                    "the place's angles are not finite: {yaw}, {pitch}"
                )));
            }
        }
        let edits: Vec<_> =
            history.numbered_from(from).map(|(step, edit)| (step, edit.clone())).collect();
        edits.iter().try_for_each(|(_, edit)| edit.check(world))?;
        let data = data.iter().map(|(key, value)| ((*key).into(), value.map(Vec::from))).collect();
        Ok(Self { from, edits, done: history.done(), place, data })
    }

    /// Becomes the change that this one and then `later` make.
    pub fn absorb(&mut self, later: Self) {
        self.edits.truncate(later.from.saturating_sub(self.from));
        self.edits.extend(later.edits);
        self.data.extend(later.data);
        (self.from, self.done, self.place) =
            (self.from.min(later.from), later.done, later.place.or(self.place));
    }
}

fn require(holds: bool, damage: impl FnOnce() -> String) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::damaged(damage())) }
}

fn edit_checksum(position: usize, step: usize, json: &str) -> i64 {
    fnv1a(format!("{position} {step} {json}").as_bytes()) as i64
}

fn data_checksum(key: &str, value: &[u8]) -> i64 {
    (fnv1a(key.as_bytes()) ^ fnv1a(value).rotate_left(1)) as i64
}

pub(super) struct Database {
    connection: Connection,
    path: PathBuf,
    /// SQLite's count of other programs' writes, when the file was claimed.
    claimed_at: Option<i64>,
}

impl Database {
    pub fn create(path: &Path, world: &World) -> Result<()> {
        std::fs::File::create_new(path).map_err(|cause| Error::io(path, cause))?;
        let filled = Self::connect(path).and_then(|database| database.fill(world));
        filled.map_err(|fault| {
            let _ = std::fs::remove_file(path);
            fault.at(path)
        })
    }

    /// The file of `world` after `change`.
    pub fn to_bytes(world: &World, change: &Change) -> Result<Vec<u8>> {
        let path = Path::new(world.name());
        let write = || {
            let mut database = Self::on(Connection::open_in_memory()?, path)?;
            database.fill(world)?;
            database.claimed_at = Some(database.pragma("data_version")?);
            database.try_write(change)?;
            Ok(database.connection.serialize(MAIN_DB)?.to_vec())
        };
        write().map_err(|fault: Fault| fault.at(path))
    }

    /// For reading only.
    pub fn from_bytes(path: &Path, bytes: &[u8]) -> Result<Self> {
        let open = || {
            if !bytes.starts_with(b"SQLite format 3\0") {
                return Err(Fault::not_a_save());
            }
            let mut connection = Connection::open_in_memory()?;
            connection.deserialize_read_exact(MAIN_DB, bytes, bytes.len(), true)?;
            let database = Self::on(connection, path)?;
            database.identify().map(|()| database)
        };
        open().map_err(|fault| fault.at(path))
    }

    fn fill(&self, world: &World) -> Result<(), Fault> {
        self.connection.execute_batch(&format!(
            "BEGIN; PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {}; {SCHEMA}",
            version::FIRST
        ))?;
        let recipe = world.stored_recipe();
        if version::of_recipe(&recipe) > version::FIRST {
            self.upgrade()?;
        }
        self.put("noise", NOISE_VERSION.to_string().as_bytes())?;
        self.put("recipe", recipe.as_bytes())?;
        self.put("wgsl", world.wgsl().as_bytes())?;
        let mut imports = Vec::new();
        for (key, bytes) in world.imports() {
            imports.push((key, bytes.chunks(PIECE_BYTES).len()));
            bytes
                .chunks(PIECE_BYTES)
                .enumerate()
                .try_for_each(|(index, piece)| self.put(&format!("{key} {index}"), piece))?;
        }
        self.put("imports", &serde_json::to_vec(&imports)?)?;
        self.put("state", &serde_json::to_vec(&State::default())?)?;
        Ok(self.connection.execute_batch("COMMIT")?)
    }

    /// Turns format 1 into format 2, within the transaction that needs it.
    fn upgrade(&self) -> Result<(), Fault> {
        if !self.is_upgraded()? {
            let sql = format!("PRAGMA user_version = {}; {DATA_SCHEMA}", version::LATEST);
            self.connection.execute_batch(&sql)?;
        }
        Ok(())
    }

    fn is_upgraded(&self) -> Result<bool, Fault> {
        Ok(self.pragma::<i32>("user_version")? > version::FIRST)
    }

    fn connect(path: &Path) -> Result<Self, Fault> {
        // Even a reader may have to write: it rolls back what a killed writer left half done.
        // The leading `./` keeps SQLite from taking a name such as `file:x` for an address.
        let connection = Connection::open_with_flags(
            Path::new(".").join(path),
            OpenFlags::SQLITE_OPEN_READ_WRITE,
        )?;
        Self::on(connection, path)
    }

    fn on(connection: Connection, path: &Path) -> Result<Self, Fault> {
        connection.busy_timeout(PATIENCE)?;
        connection.execute_batch(
            "PRAGMA trusted_schema = OFF; PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON",
        )?;
        Ok(Self { connection, path: path.to_owned(), claimed_at: None })
    }

    pub fn open(path: &Path) -> Result<Self> {
        std::fs::metadata(path).map_err(|cause| Error::io(path, cause))?;
        let identified =
            Self::connect(path).and_then(|database| database.identify().map(|()| database));
        identified.map_err(|fault| fault.at(path))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    fn pragma<T: rusqlite::types::FromSql>(&self, name: &str) -> Result<T, Fault> {
        Ok(self.connection.pragma_query_value(None, name, |row| row.get(0))?)
    }

    fn identify(&self) -> Result<(), Fault> {
        match (self.pragma("application_id")?, self.pragma("user_version")?) {
            (APPLICATION_ID, version::FIRST..=version::LATEST) => Ok(()),
            (APPLICATION_ID, newer) if newer > version::LATEST => {
                Err(Fault::too_new("format", newer, version::LATEST))
            }
            _ => Err(Fault::not_a_save()),
        }
    }

    /// Keeps other writers out, by always having a write transaction open. That lets readers in,
    /// and the lock ends with the process however that ends.
    pub fn claim(&mut self) -> Result<()> {
        self.try_claim().map_err(|fault| fault.at(&self.path))
    }

    fn try_claim(&mut self) -> Result<(), Fault> {
        self.connection.busy_timeout(Duration::ZERO)?;
        // A writer is without its lock for an instant after each commit. Had we slipped in then, it
        // would take the lock back during this pause.
        self.connection.execute_batch("BEGIN IMMEDIATE; ROLLBACK")?;
        std::thread::sleep(Duration::from_millis(20));
        self.connection.execute_batch("BEGIN IMMEDIATE")?;
        self.connection.busy_timeout(PATIENCE)?;
        self.claimed_at = Some(self.pragma("data_version")?);
        Ok(())
    }

    pub fn read(&self) -> Result<Saved> {
        self.try_read().map_err(|fault| fault.at(&self.path))
    }

    fn try_read(&self) -> Result<Saved, Fault> {
        if self.connection.is_autocommit() {
            self.connection.execute_batch("BEGIN")?;
        }
        let verdict: String = self.pragma("quick_check")?;
        require(verdict == "ok", || verdict.replace('\n', " "))?;
        let noise: u32 = serde_json::from_slice(&self.part("noise")?)?;
        if noise > NOISE_VERSION {
            return Err(Fault::too_new("noise", noise, NOISE_VERSION));
        }
        let text = |name: &str| {
            self.part(name)
                .map(|bytes| Text::new(format!("its {name}"), &String::from_utf8_lossy(&bytes)))
        };
        let mut files = Vec::new();
        for (key, pieces) in serde_json::from_slice::<Vec<(String, usize)>>(&self.part("imports")?)?
        {
            // Or a short list could ask for one large file without end.
            let is_new = files.iter().all(|(earlier, _)| *earlier != key);
            require(is_new, || format!("it lists {key} twice"))?;
            let mut bytes = Vec::new();
            (0..pieces).try_for_each(|index| {
                self.part(&format!("{key} {index}")).map(|piece| bytes.extend(piece))
            })?;
            files.push((key, bytes));
        }
        let recipe = Text { name: self.path.display().to_string(), ..text("recipe")? };
        let world = World::from_stored(recipe, text("wgsl")?, files);
        let world = world.map_err(|error| Fault(SaveFault::World, error.to_string()))?;
        let state: State = serde_json::from_slice(&self.part("state")?)?;
        let (history, data) = (self.history(&state)?, self.data(state.data.unwrap_or(0))?);
        Ok(Saved { world, history, place: state.place, data })
    }

    fn data(&self, count: u32) -> Result<BTreeMap<String, Vec<u8>>, Fault> {
        let mut data = BTreeMap::new();
        if self.is_upgraded()? {
            let mut statement = self.connection.prepare("SELECT key, value, checksum FROM data")?;
            for row in statement.query_map([], |row| <(String, Vec<u8>, i64)>::try_from(row))? {
                let (key, value, checksum) = row?;
                require(checksum == data_checksum(&key, &value), || {
                    format!("its data {key:?} does not match its checksum")
                })?;
                data.insert(key, value);
            }
        }
        let found = data.len();
        require(found == count as usize, || format!("it has {found} of its {count} keys of data"))?;
        Ok(data)
    }

    /// Returns the number of keys that there are then.
    fn write_data(&self, data: &BTreeMap<String, Option<Vec<u8>>>) -> Result<Option<u32>, Fault> {
        if data.values().any(Option::is_some) {
            self.upgrade()?;
        } else if !self.is_upgraded()? {
            return Ok(None);
        }
        for (key, value) in data {
            match value {
                Some(value) => self.connection.execute(
                    "REPLACE INTO data VALUES (?, ?, ?)",
                    params![key, value, data_checksum(key, value)],
                )?,
                None => self.connection.execute("DELETE FROM data WHERE key = ?", [key])?,
            };
        }
        Ok(self.connection.query_row("SELECT count(*) FROM data", [], |row| row.get(0))?)
    }

    fn history(&self, state: &State) -> Result<History, Fault> {
        let mut statement =
            self.connection.prepare("SELECT step, edit, checksum FROM edits ORDER BY position")?;
        let rows = statement.query_map([], |row| {
            Ok((row.get::<_, u32>(0)? as usize, row.get::<_, String>(1)?, row.get::<_, i64>(2)?))
        })?;
        let mut history = History::default();
        for (position, row) in rows.enumerate() {
            let (step, json, checksum) = row?;
            require(checksum == edit_checksum(position, step, &json), || {
                format!("edit {} does not match its checksum", position + 1)
            })?;
            let edit: Edit = serde_json::from_str(&json)?;
            if step == history.done() {
                history.push(&[edit])
            } else {
                history.continue_stroke(&[edit])
            }
        }
        let found = history.edits().len();
        require(found == state.edits, || format!("it has {found} of its {} edits", state.edits))?;
        while history.done() > state.done && history.undo() {}
        Ok(history)
    }

    fn part(&self, name: &str) -> Result<Vec<u8>, Fault> {
        let sql = "SELECT value, checksum FROM parts WHERE name = ?";
        let row: Option<(Vec<u8>, i64)> = self
            .connection
            .query_row(sql, [name], |row| Ok((row.get(0)?, row.get(1)?)))
            .optional()?;
        let (value, checksum) =
            row.ok_or_else(|| Fault::damaged(format!("its {name} is missing")))?;
        require(checksum == fnv1a(&value) as i64, || {
            format!("its {name} does not match its checksum")
        })?;
        Ok(value)
    }

    fn put(&self, name: &str, value: &[u8]) -> Result<(), Fault> {
        self.connection.execute(
            "REPLACE INTO parts VALUES (?, ?, ?)",
            params![name, value, fnv1a(value) as i64],
        )?;
        Ok(())
    }

    /// One transaction: on an error, the file is as it was.
    pub fn write(&mut self, change: &Change) -> Result<()> {
        let written = self.try_write(change);
        if !self.connection.is_autocommit() {
            let _ = self.connection.execute_batch("ROLLBACK");
        }
        // If this fails, the next write tries again, and finds out whether anyone came between.
        let _ = self.connection.execute_batch("BEGIN IMMEDIATE");
        written.map_err(|fault| fault.at(&self.path))
    }

    fn try_write(&self, change: &Change) -> Result<(), Fault> {
        if self.connection.is_autocommit() {
            self.connection.execute_batch("BEGIN IMMEDIATE")?;
        }
        if Some(self.pragma("data_version")?) != self.claimed_at {
            return Err(Fault(
                SaveFault::InUse,
                "another program has changed it since it was opened".into(),
            ));
        }
        self.connection.execute("DELETE FROM edits WHERE position >= ?", [change.from as i64])?;
        let mut is_upgraded = self.is_upgraded()?;
        let mut insert = self.connection.prepare("INSERT INTO edits VALUES (?, ?, ?, ?)")?;
        for (position, (step, edit)) in (change.from..).zip(&change.edits) {
            let json = serde_json::to_string(edit)?;
            if !is_upgraded && version::of_edit(&json) > version::FIRST {
                self.upgrade()?;
                is_upgraded = true;
            }
            insert.execute(params![
                position as i64,
                *step as i64,
                json,
                edit_checksum(position, *step, &json)
            ])?;
        }
        let old: State = serde_json::from_slice(&self.part("state")?)?;
        let state = State {
            edits: change.from + change.edits.len(),
            done: change.done,
            place: change.place.or(old.place),
            data: self.write_data(&change.data)?,
        };
        self.put("state", &serde_json::to_vec(&state)?)?;
        Ok(self.connection.execute_batch("COMMIT")?)
    }
}
