//! Writes new saves.

use crate::output::Output;
use anyhow::Result;
use orogen::{Error, Save, SaveFault, Saved};
use std::path::Path;

/// A save where there is no file yet, with all of it on disk. A failure leaves none.
pub fn create(path: &Path, contents: &Saved) -> Result<Save> {
    let Saved { world, history, place, data, .. } = contents;
    let data: Vec<_> = data.iter().map(|(key, value)| (key.as_str(), Some(&value[..]))).collect();
    let mut save = Save::create(path, world)?;
    if let Err(error) = save.store_with(history, *place, &data).and_then(|()| save.flush()) {
        drop(save);
        let _ = std::fs::remove_file(path);
        return Err(error.into());
    }
    Ok(save)
}

/// A save that takes the place of any file at `path`, but for a save that is in use.
pub fn replace(path: &Path, contents: &Saved) -> Result<()> {
    if let Err(in_use @ Error::Save { fault: SaveFault::InUse, .. }) = Save::open(path) {
        return Err(in_use.into());
    }
    Output::new(path)?.write_at(|draft| create(draft, contents).map(drop))
}
