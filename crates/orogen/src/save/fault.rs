//! Why a save could not be used, before its path is known.

use crate::{Error, SaveFault};
use rusqlite::ErrorCode;
use std::{fmt::Display, path::Path};

pub(super) struct Fault(pub SaveFault, pub String);

impl Fault {
    pub fn damaged(what: impl Display) -> Self {
        Self(SaveFault::Damaged, format!("the save is damaged: {what}"))
    }

    pub fn not_a_save() -> Self {
        Self(SaveFault::NotASave, "this is not an Orogen save".into())
    }

    pub fn too_new(what: &str, found: impl Display, known: impl Display) -> Self {
        let message = format!(
            "it needs a newer Orogen: its {what} version is {found}, and this one reads up to {known}"
        );
        Self(SaveFault::TooNew, message)
    }

    pub fn at(self, path: &Path) -> Error {
        Error::Save { path: path.to_owned(), fault: self.0, message: self.1 }
    }
}

impl From<rusqlite::Error> for Fault {
    fn from(error: rusqlite::Error) -> Self {
        const INTACT: &str = "what was saved before is intact";
        match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseBusy) => Self(
                SaveFault::InUse,
                "another program has this save open for writing; close that first".into(),
            ),
            Some(ErrorCode::NotADatabase) => Self::not_a_save(),
            Some(ErrorCode::DiskFull) => {
                Self(SaveFault::Storage, format!("the disk is full; {INTACT}"))
            }
            Some(ErrorCode::SystemIoFailure) => {
                Self(SaveFault::Storage, format!("{error} (is the disk full?); {INTACT}"))
            }
            Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly | ErrorCode::PermissionDenied) => {
                Self(SaveFault::Storage, error.to_string())
            }
            _ => Self::damaged(error),
        }
    }
}

impl From<serde_json::Error> for Fault {
    fn from(error: serde_json::Error) -> Self {
        Self::damaged(error)
    }
}
