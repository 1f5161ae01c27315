//! A folder of the test's own, and the program run in it.

use std::{
    collections::BTreeSet,
    path::PathBuf,
    process::{Command, Output},
};

pub const OROGEN: &str = env!("CARGO_BIN_EXE_orogen");

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| std::fs::write(folder.path(name), text).unwrap());
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(OROGEN);
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        let Output { status, stdout, stderr } = self.command(line).output().unwrap();
        assert!(status.success(), "{line}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    /// The command fails with `status`, says `cause`, and leaves the folder as it was.
    #[track_caller]
    pub fn refuses(&self, line: &str, status: i32, cause: &str) {
        let before = self.names();
        let output = self.command(line).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(status)
                && said.contains(cause)
                && output.stdout.is_empty(),
            "{line}: {said}"
        );
        assert_eq!(self.names(), before);
    }

    pub fn names(&self) -> BTreeSet<String> {
        self.0
            .path()
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect()
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }
}
