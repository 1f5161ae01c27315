//! Where results go: files that appear whole or not at all, standard output, and progress.

use anyhow::{Context, Result, bail};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::{
    fs::File,
    io::{BufWriter, ErrorKind, Write},
    path::{Path, PathBuf},
};
use tempfile::NamedTempFile;

/// A file that takes its name only once it is complete. Make it before the work, so that a path
/// that cannot be written is refused at once.
pub struct Output {
    path: PathBuf,
    draft: NamedTempFile,
}

impl Output {
    pub fn new(path: &Path) -> Result<Self> {
        if path.is_dir() {
            bail!("cannot write {}: it is a folder", path.display());
        }
        let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
        if !folder.is_dir() {
            bail!("cannot write {}: there is no folder {}", path.display(), folder.display());
        }
        // Opened by hand, the draft gets the permissions of any new file and not a secret's.
        let draft = tempfile::Builder::new()
            .prefix(".orogen-")
            .make_in(folder, |draft| File::create_new(draft))
            .with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Self { path: path.to_owned(), draft })
    }

    pub fn write(self, fill: impl FnOnce(&mut BufWriter<&File>) -> Result<()>) -> Result<()> {
        let failed = || format!("cannot write {}", self.path.display());
        let mut writer = BufWriter::with_capacity(1 << 20, self.draft.as_file());
        fill(&mut writer).and_then(|()| Ok(writer.flush()?)).with_context(failed)?;
        drop(writer);
        self.draft.persist(&self.path).map(drop).map_err(|error| error.error).with_context(failed)
    }

    /// For a writer that makes its own file: `create` is given a path at which there is none.
    pub fn write_at(self, create: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
        let draft = self.draft.into_temp_path();
        let written =
            std::fs::remove_file(&draft).map_err(Into::into).and_then(|()| create(&draft));
        let placed =
            written.and_then(|()| Ok(draft.persist(&self.path).map_err(|error| error.error)?));
        placed.with_context(|| format!("cannot write {}", self.path.display()))
    }
}

/// The index of `path`'s extension among `known`, whatever its letter case.
pub fn extension_among(path: &Path, known: &[&str]) -> Result<usize> {
    let extension = path.extension().unwrap_or_default();
    let index = known.iter().position(|known| extension.eq_ignore_ascii_case(known));
    index.with_context(|| format!("{} must end in .{}", path.display(), known.join(" or .")))
}

/// Prints a result. A reader that stops early, such as `head`, is no error.
pub fn print(text: impl std::fmt::Display) -> Result<()> {
    match writeln!(std::io::stdout(), "{}", text.to_string().trim_end()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error).context("cannot print"),
        _ => Ok(()),
    }
}

/// A bar on standard error, shown only on a terminal.
pub fn progress_bar(unit: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} {msg}, {eta} left");
    let bar =
        ProgressBar::new(0).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    bar.with_message(unit.to_owned()).with_finish(ProgressFinish::AndClear)
}
