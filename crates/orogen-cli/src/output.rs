//! Where results go: files that appear whole or not at all, standard output, and progress.

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::{
    fs::File,
    io::{BufWriter, ErrorKind, Write},
    path::{Path, PathBuf},
};
use tempfile::NamedTempFile;

/// A file that takes its name only once it is complete. Make it before the work, so that a path
/// that cannot be written is refused at once. Nothing is on disk until it is written.
pub struct Output {
    path: PathBuf,
}

impl Output {
    pub fn new(path: &Path) -> Result<Self> {
        let output = Self { path: path.to_owned() };
        output.naming_path(|| {
            ensure!(!path.is_dir(), "it is a folder");
            output.draft().map(drop)
        })?;
        Ok(output)
    }

    pub fn write(self, fill: impl FnOnce(&mut BufWriter<&File>) -> Result<()>) -> Result<()> {
        self.naming_path(|| {
            let draft = self.draft()?;
            let mut writer = BufWriter::with_capacity(1 << 20, draft.as_file());
            fill(&mut writer)?;
            writer.flush()?;
            drop(writer);
            // Or a power cut could leave the name on a file whose bytes never reached the disk.
            draft.as_file().sync_all()?;
            Ok(draft.persist(&self.path).map(drop).map_err(|error| error.error)?)
        })
    }

    /// For a writer that makes and syncs its own file: `create` is given a path at which there is none.
    pub fn write_at(self, create: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
        self.naming_path(|| {
            let draft = self.draft()?.into_temp_path();
            std::fs::remove_file(&draft)?;
            create(&draft)?;
            Ok(draft.persist(&self.path).map_err(|error| error.error)?)
        })
    }

    fn draft(&self) -> Result<NamedTempFile> {
        let folder = self.path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
        ensure!(folder.is_dir(), "there is no folder {}", folder.display());
        // Opened by hand, the draft gets the permissions of any new file and not a secret's.
        Ok(tempfile::Builder::new()
            .prefix(".orogen-")
            .make_in(folder, |draft| File::create_new(draft))?)
    }

    fn naming_path(&self, work: impl FnOnce() -> Result<()>) -> Result<()> {
        work().with_context(|| format!("cannot write {}", self.path.display()))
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

/// Writes a line to standard error. With no one to read it, the work goes on.
pub fn tell(text: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

/// A bar on standard error, shown only on a terminal.
pub fn progress_bar(unit: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} {msg}, {eta} left");
    let bar =
        ProgressBar::new(0).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    bar.with_message(unit.to_owned()).with_finish(ProgressFinish::AndClear)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_on_disk_while_the_work_goes_on_or_after_it_fails() {
        let folder = tempfile::tempdir().unwrap();
        let (path, files) =
            (folder.path().join("a.png"), || folder.path().read_dir().unwrap().count());
        let output = Output::new(&path).unwrap();
        assert_eq!(files(), 0);
        output.write(|_| anyhow::bail!("no picture")).unwrap_err();
        assert_eq!(files(), 0);
        Output::new(&path).unwrap().write(|file| Ok(file.write_all(b"whole")?)).unwrap();
        assert_eq!((files(), std::fs::read(path).unwrap()), (1, b"whole".to_vec()));
    }
}
