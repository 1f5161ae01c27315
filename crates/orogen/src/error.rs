//! Everything that can go wrong.

use crate::waiting::IS_WEB;
use std::{
    ops::RangeInclusive,
    path::{Path, PathBuf},
};

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong. The message is written for the user and names the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// A mistake in a recipe, a world's WGSL or another file that a user wrote.
    #[error("{file}{}: {message}", line.map(|line| format!(":{line}")).unwrap_or_default())]
    #[non_exhaustive]
    Source {
        /// The file's path, or the name that the text was given under.
        file: String,
        /// Counted from 1, where the mistake has a place.
        line: Option<u32>,
        /// The cause.
        message: String,
    },
    /// A save could not be opened or written. The file is as it was.
    #[error("{}: {message}", path.display())]
    #[non_exhaustive]
    Save {
        /// The file.
        path: PathBuf,
        /// What kind of thing is wrong.
        fault: SaveFault,
        /// The cause.
        message: String,
    },
    /// An edit was refused, and so none of its list was applied.
    #[error("edit {}: {message}", index + 1)]
    #[non_exhaustive]
    Edit {
        /// Its place among them, counted from 0.
        index: usize,
        /// The cause.
        message: String,
    },
    /// An argument that is not finite, out of range or past a limit. Nothing was changed.
    #[error("{0}")]
    Invalid(String),
    /// The caller's own callback has asked to stop.
    #[error("cancelled")]
    Cancelled,
    /// No GPU, and no software driver either.
    #[error("no graphics adapter with compute shaders was found. {NO_ADAPTER_ADVICE}")]
    NoAdapter,
    /// The device refused a request.
    #[error("the graphics device refused: {0}")]
    Gpu(String),
    /// The adapter's driver fails a check against known answers, so its ground would be wrong.
    #[error("{adapter} computes wrongly: {message}. Update its driver, or {OTHER_ADAPTER_ADVICE}")]
    #[non_exhaustive]
    WrongResults {
        /// Its name, backend and driver.
        adapter: String,
        /// What it got wrong.
        message: String,
    },
    /// The device is gone. The world and its edits are not: go on with a new device.
    #[error("the graphics device was lost")]
    DeviceLost,
    /// A command encoder that was passed in was dropped, was refused by wgpu, or is still held.
    #[error(
        "a command encoder that the terrain engine recorded into was not submitted, or was refused"
    )]
    NotSubmitted,
    /// Meshes that cannot be done without do not fit the memory budget.
    #[error("the meshes need at least {needed} bytes of GPU memory, and the budget is {budget}")]
    #[non_exhaustive]
    OutOfMemory {
        /// The least that would have let this step go on, in bytes.
        needed: u64,
        /// The budget, or the device's limit where that is lower, in bytes.
        budget: u64,
    },
    /// A call that waits was made in a browser. Nothing was changed.
    #[error("this call would block, which a browser forbids; await its `_async` form")]
    WouldBlock,
}

const NO_ADAPTER_ADVICE: &str = if IS_WEB {
    "Use a browser that has WebGPU, with graphics acceleration on"
} else {
    "Install your GPU's Vulkan driver or, with no GPU, the software one (Debian and Ubuntu: \
     `apt install mesa-vulkan-drivers`; Fedora: `dnf install mesa-vulkan-drivers`; Arch: \
     `pacman -S vulkan-swrast`)"
};
const OTHER_ADAPTER_ADVICE: &str = if IS_WEB {
    "try another browser"
} else {
    "choose another adapter with WGPU_BACKEND or WGPU_ADAPTER_NAME"
};

/// What is wrong with a save.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SaveFault {
    /// Another program has it open for writing, or has written to it meanwhile.
    InUse,
    /// It needs a later release.
    TooNew,
    /// The file is of another kind.
    NotASave,
    /// It is cut short or changed.
    Damaged,
    /// Its world cannot be made here, as when that needs a cargo feature which is off.
    World,
    /// The disk is full or has failed, or the file may not be opened.
    Storage,
}

impl Error {
    pub(crate) fn io(path: &Path, cause: std::io::Error) -> Self {
        Self::Io { path: path.to_owned(), cause }
    }

    /// A mistake in `file` as a whole.
    pub(crate) fn in_file(file: impl std::fmt::Display, message: impl Into<String>) -> Self {
        Self::Source { file: file.to_string(), line: None, message: message.into() }
    }
}

/// Refuses a number that is outside `range`, or not a number.
pub(crate) fn require_within(what: &str, value: f64, range: RangeInclusive<f64>) -> Result<()> {
    let (low, high) = (range.start(), range.end());
    match range.contains(&value) {
        true => Ok(()),
        false => Err(Error::Invalid(format!("{what} must be from {low} to {high}, not {value}"))),
    }
}

/// The end of a message about a name that is not among `known`: the nearest, or else all of them.
pub(crate) fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let similarity = |other: &str| strsim::normalized_damerau_levenshtein(name, other);
    match known.iter().max_by(|a, b| similarity(a).total_cmp(&similarity(b))) {
        Some(nearest) if similarity(nearest) >= 0.5 => format!("; did you mean `{nearest}`?"),
        Some(_) => format!("; the choices are {}", known.join(", ")),
        None => String::new(),
    }
}
