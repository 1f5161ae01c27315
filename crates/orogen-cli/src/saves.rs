//! Writes new saves.

use crate::output::Output;
use anyhow::Result;
use orogen::{Error, History, Place, Save, SaveFault, World};
use std::path::Path;

type Data<'a> = &'a [(&'a str, Option<&'a [u8]>)];

/// A save where there is no file yet, with all of it on disk. A failure leaves none.
pub fn create(
    path: &Path,
    world: &World,
    history: &History,
    place: Option<Place>,
    data: Data,
) -> Result<Save> {
    let mut save = Save::create(path, world)?;
    if let Err(error) = save.store_with(history, place, data).and_then(|()| save.flush()) {
        drop(save);
        let _ = std::fs::remove_file(path);
        return Err(error.into());
    }
    Ok(save)
}

/// A save that takes the place of any file at `path`, but for a save that is in use.
pub fn replace(
    path: &Path,
    world: &World,
    history: &History,
    place: Option<Place>,
    data: Data,
) -> Result<()> {
    if let Err(in_use @ Error::Save { fault: SaveFault::InUse, .. }) = Save::open(path) {
        return Err(in_use.into());
    }
    Output::new(path)?.write_at(|draft| create(draft, world, history, place, data).map(drop))
}
