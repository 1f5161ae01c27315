//! Zip files. A folder, or a file with sidecars, is bundled into one, so that a save holds it as it
//! holds any other file.

use crate::{
    Error,
    file_system::FileSystem,
    import::{Bytes, HEIGHTMAP_EXTENSIONS, MAX_FILE_BYTES, Reason, damaged, extension},
    text::file_name,
};
use std::{
    collections::BTreeMap,
    io::{Cursor, Read, Write},
    path::{Path, PathBuf},
};
use zip::{CompressionMethod, ZipArchive, ZipWriter, result::ZipError, write::SimpleFileOptions};

const MAX_FILES: usize = 1 << 16;
/// Enough for `tiles/z/x/y.png`. A link that leads round in a circle ends here too.
const MAX_DEPTH: usize = 4;
pub(super) const WORLD_FILES: [&str; 4] = ["tfw", "tifw", "tiffw", "wld"];

/// The extensions of the files that may describe the one called `name`.
fn sidecar_kinds(name: &str) -> Vec<&'static str> {
    match extension(name).as_str() {
        "tif" | "tiff" | "geotiff" => [&WORLD_FILES[..], &["prj", "msk"]].concat(),
        "asc" | "xyz" => vec!["prj"],
        "r16" => vec!["json"],
        _ => Vec::new(),
    }
}

fn sidecar_name(name: &str, kind: &str) -> String {
    match kind {
        "msk" | "json" => format!("{name}.{kind}"),
        _ => format!("{}.{kind}", name.rsplit_once('.').map_or(name, |(stem, _)| stem)),
    }
}

fn is_hidden(name: &str) -> bool {
    file_name(name).starts_with('.') || name.contains("__MACOSX")
}

fn check_limits(count: usize, bytes: u64) -> Result<(), Reason> {
    match count <= MAX_FILES && bytes <= MAX_FILE_BYTES {
        true => Ok(()),
        false => Err(format!(
            "its files are past the limit of {MAX_FILES}, with {} MiB in all",
            MAX_FILE_BYTES >> 20
        )),
    }
}

#[derive(Clone)]
pub(in crate::import) struct Member {
    pub name: String,
    /// Unpacked.
    pub length: u64,
    index: usize,
}

impl Member {
    pub fn blame(&self, reason: Reason) -> Reason {
        format!("{}: {reason}", self.name)
    }
}

pub(in crate::import) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// In the order of their names in lower case.
    members: Vec<Member>,
}

fn fault(error: ZipError) -> Reason {
    match error {
        ZipError::Io(_) | ZipError::InvalidArchive(_) => damaged(error),
        _ => format!("it cannot be unpacked here ({error}); unpack it, and open the folder"),
    }
}

impl<'a> Archive<'a> {
    #[cfg(feature = "art")]
    pub fn is_one(bytes: &[u8]) -> bool {
        bytes.starts_with(b"PK")
    }

    /// Goes by the lengths that the archive states, and holds it to them.
    pub fn open(bytes: &'a [u8]) -> Result<Self, Reason> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(fault)?;
        let (mut members, mut total) = (Vec::new(), 0u64);
        for index in 0..zip.len() {
            let file = zip.by_index_raw(index).map_err(fault)?;
            let name = file.name().map_err(fault)?.replace('\\', "/");
            if !file.is_dir() && !is_hidden(&name) {
                total = total.saturating_add(file.size());
                members.push(Member { name, length: file.size(), index });
                check_limits(members.len(), total)?;
            }
        }
        members.sort_by_cached_key(|member| member.name.to_lowercase());
        Ok(Self { zip, members })
    }

    pub fn members(&self) -> &[Member] {
        &self.members
    }

    pub fn unpack(&mut self, member: &Member) -> Result<Bytes, Reason> {
        let file = self.zip.by_index(member.index).map_err(fault)?;
        let mut bytes = Vec::new();
        // The checksum is tested at the end, which is a byte further on.
        file.take(member.length + 1).read_to_end(&mut bytes).map_err(damaged)?;
        match bytes.len() as u64 == member.length {
            true => Ok(bytes.into()),
            false => Err(damaged("a file is not of the length that it states")),
        }
    }

    /// The first of these kinds of file that lies beside the one called `name`.
    pub fn sidecar(&mut self, name: &str, kinds: &[&str]) -> Result<Option<Bytes>, Reason> {
        let find = |kind: &&str| {
            let wanted = sidecar_name(name, kind).to_lowercase();
            self.members.binary_search_by_key(&wanted, |member| member.name.to_lowercase()).ok()
        };
        let member = kinds.iter().find_map(find).map(|index| self.members[index].clone());
        member.map(|member| self.unpack(&member)).transpose()
    }
}

/// An archive of the heightmaps at `path` and their sidecars, unless that is one file alone.
pub(crate) fn bundle(fs: &FileSystem, path: &Path) -> crate::Result<Option<Vec<u8>>> {
    let own_name = path.file_name().unwrap_or_default().to_string_lossy();
    let mut files = BTreeMap::new();
    if fs.is_dir(path) {
        // The folder of one zoom level is part of its tiles' numbers.
        let prefix = own_name.parse::<u8>().map_or(String::new(), |zoom| format!("{zoom}/"));
        find_heightmaps(fs, path, &prefix, MAX_DEPTH, &mut files)?;
    } else {
        add_with_sidecars(fs, path, &own_name, &mut files);
        if files.len() == 1 {
            return Ok(None);
        }
    }
    archive_of(fs, path, &files, MAX_FILE_BYTES).map(Some)
}

/// An archive of `files` under their names, each of at most `max_bytes`. `path` stands for them all.
pub(crate) fn archive_of(
    fs: &FileSystem,
    path: &Path,
    files: &BTreeMap<String, PathBuf>,
    max_bytes: u64,
) -> crate::Result<Vec<u8>> {
    let lengths = files.values().map(|file| fs.size(file));
    let total = lengths.fold(0, u64::saturating_add);
    check_limits(files.len(), total).map_err(|reason| Error::in_file(path.display(), reason))?;

    let mut zip =
        ZipWriter::new(Cursor::new(Vec::with_capacity(total as usize + 256 * files.len())));
    let options = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored);
    for (name, file) in files {
        let bytes = fs.read(file, max_bytes)?;
        let mut add = || {
            zip.start_file(name.as_str(), options)?;
            zip.write_all(&bytes)
        };
        add().map_err(|cause| Error::io(file, cause))?;
    }
    Ok(zip.finish().map_err(|cause| Error::io(path, cause.into()))?.into_inner())
}

fn add_with_sidecars(
    fs: &FileSystem,
    path: &Path,
    name: &str,
    files: &mut BTreeMap<String, PathBuf>,
) {
    files.insert(name.to_owned(), path.to_owned());
    for kind in sidecar_kinds(name) {
        let sidecar = sidecar_name(name, kind);
        let stem = &file_name(&sidecar)[..file_name(&sidecar).len() - kind.len()];
        let spellings = [kind.to_owned(), kind.to_uppercase()];
        let mut beside = spellings.iter().map(|kind| path.with_file_name(format!("{stem}{kind}")));
        files.extend(beside.find(|path| fs.is_file(path)).map(|path| (sidecar.clone(), path)));
    }
}

fn find_heightmaps(
    fs: &FileSystem,
    folder: &Path,
    prefix: &str,
    depth: usize,
    files: &mut BTreeMap<String, PathBuf>,
) -> crate::Result<()> {
    for path in fs.list(folder)? {
        let name = format!("{prefix}{}", path.file_name().unwrap_or_default().display());
        if is_hidden(&name) || files.len() > MAX_FILES {
            continue;
        } else if fs.is_dir(&path) && depth > 0 {
            find_heightmaps(fs, &path, &format!("{name}/"), depth - 1, files)?;
        } else if fs.is_file(&path) && HEIGHTMAP_EXTENSIONS.contains(&extension(&name).as_str()) {
            add_with_sidecars(fs, &path, &name, files);
        }
    }
    Ok(())
}
