//! Where a world's files are read from: the disk, or a game's own pack.

use crate::{Error, Result};
use std::{
    collections::BTreeMap,
    fs::File,
    io::{Cursor, ErrorKind, Read},
    panic::RefUnwindSafe,
    path::{Component, Path, PathBuf},
    sync::Arc,
};

/// A game's own store of files, from which [`World::load_in`](crate::World::load_in) takes only those
/// that a recipe needs. Paths have no root, `.` or `..`.
pub trait Files: Send + Sync + RefUnwindSafe {
    /// A whole file. One may be asked for several times, and so may one that does not exist.
    fn read(&self, path: &Path) -> std::io::Result<Arc<[u8]>>;

    /// The names of the files and folders in `folder`, or `None` if that is no folder.
    fn list(&self, folder: &Path) -> Option<Vec<PathBuf>>;
}

#[derive(Clone, Default)]
pub(crate) enum FileSystem {
    #[default]
    Disk,
    /// By their normalised paths.
    Memory(Arc<BTreeMap<PathBuf, Vec<u8>>>),
    Given(Arc<dyn Files>),
}

/// With no root, `.` or `..`, and with either kind of slash.
fn normalised(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for part in Path::new(&path.to_string_lossy().replace('\\', "/")).components() {
        match part {
            Component::Normal(name) => normal.push(name),
            Component::ParentDir => _ = normal.pop(),
            _ => {}
        }
    }
    normal
}

/// The paths in `folder` at any depth, from there on.
fn below<'a>(
    files: &'a BTreeMap<PathBuf, Vec<u8>>,
    folder: &Path,
) -> impl Iterator<Item = &'a Path> {
    let folder = normalised(folder);
    let inside = files.range(folder.clone()..);
    let inside = inside.map_while(move |(path, _)| path.strip_prefix(&folder).ok());
    inside.filter(|rest| !rest.as_os_str().is_empty())
}

impl FileSystem {
    pub fn in_memory(files: impl Iterator<Item = (impl AsRef<Path>, Vec<u8>)>) -> Self {
        let files = files.map(|(path, bytes)| (normalised(path.as_ref()), bytes));
        Self::Memory(Arc::new(files.collect()))
    }

    /// Reads a whole file. One past `max_bytes` is refused unread.
    pub fn read(&self, path: &Path, max_bytes: u64) -> Result<Vec<u8>> {
        let failed = |cause| Error::io(path, cause);
        let source: Box<dyn Read> = match self {
            Self::Disk => Box::new(File::open(path).map_err(failed)?),
            Self::Memory(files) => {
                let missing = || std::io::Error::new(ErrorKind::NotFound, "no such file was given");
                Box::new(files.get(&normalised(path)).ok_or_else(|| failed(missing()))?.as_slice())
            }
            Self::Given(files) => {
                Box::new(Cursor::new(files.read(&normalised(path)).map_err(failed)?))
            }
        };
        let (stated, mut bytes) = (self.size(path), Vec::new());
        if stated <= max_bytes {
            bytes.reserve_exact(stated as usize);
            // A pipe states no length, so the read is bounded too.
            source.take(max_bytes + 1).read_to_end(&mut bytes).map_err(failed)?;
        }
        if stated.max(bytes.len() as u64) > max_bytes {
            let message = format!("the file is larger than the limit of {} MiB", max_bytes >> 20);
            return Err(Error::in_file(path.display(), message));
        }
        Ok(bytes)
    }

    /// In bytes; 0 if there is no such file.
    pub fn size(&self, path: &Path) -> u64 {
        match self {
            Self::Disk => path.metadata().map_or(0, |facts| facts.len()),
            Self::Memory(files) => files.get(&normalised(path)).map_or(0, Vec::len) as u64,
            Self::Given(files) => files.read(&normalised(path)).map_or(0, |all| all.len() as u64),
        }
    }

    pub fn is_dir(&self, path: &Path) -> bool {
        match self {
            Self::Disk => path.is_dir(),
            Self::Memory(files) => below(files, path).next().is_some(),
            Self::Given(files) => files.list(&normalised(path)).is_some(),
        }
    }

    /// The same for all the ways to spell the path of one file.
    pub fn canonical(&self, path: &Path) -> Option<PathBuf> {
        match self {
            Self::Disk => path.canonicalize().ok(),
            Self::Memory(_) | Self::Given(_) => Some(normalised(path)),
        }
    }
}

/// For bundling several files into one.
#[cfg_attr(not(feature = "heightmaps"), allow(dead_code))]
impl FileSystem {
    pub fn is_file(&self, path: &Path) -> bool {
        match self {
            Self::Disk => path.is_file(),
            Self::Memory(files) => files.contains_key(&normalised(path)),
            Self::Given(files) => files.read(&normalised(path)).is_ok(),
        }
    }

    /// The paths of the files and folders in `folder`, in no order.
    pub fn list(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        match self {
            Self::Disk => (folder.read_dir())
                .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
                .map_err(|cause| Error::io(folder, cause)),
            Self::Memory(files) => {
                let names = below(files, folder).filter_map(|rest| rest.iter().next());
                let mut paths: Vec<PathBuf> = names.map(|name| folder.join(name)).collect();
                paths.dedup();
                Ok(paths)
            }
            Self::Given(files) => (files.list(&normalised(folder)))
                .map(|names| names.iter().map(|name| folder.join(name)).collect())
                .ok_or_else(|| Error::io(folder, ErrorKind::NotFound.into())),
        }
    }
}

impl std::fmt::Debug for FileSystem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if matches!(self, Self::Disk) { "Disk" } else { "Memory" })
    }
}
