//! The kept files, between the viewer's storage and the page.

use super::{Page, Result};
use crate::{
    files::{Change, Contents, is_world},
    uploads,
};
use anyhow::{Context, anyhow};
use orogen_viewer::short_name;
use serde_json::{Value, json};
use std::path::Path;
use wasm_bindgen::prelude::*;

/// A file on its way to the database or to the user. With no bytes, it has been removed.
#[wasm_bindgen(getter_with_clone)]
pub struct Outgoing {
    pub path: String,
    pub bytes: Option<Vec<u8>>,
    pub draft_of: Option<String>,
}

impl Outgoing {
    fn new(path: &Path, bytes: Vec<u8>) -> Self {
        Self { path: path.display().to_string(), bytes: Some(bytes), draft_of: None }
    }
}

#[wasm_bindgen]
impl Page {
    /// For each file of the database, from the oldest to the newest, before the start.
    pub fn restore(&self, path: &str, bytes: Vec<u8>, draft_of: Option<String>) {
        self.storage.files().restore(path.as_ref(), Contents::Bytes(bytes.into()), draft_of);
    }

    pub fn take_change(&self) -> Result<Option<Outgoing>> {
        Ok(self.storage.files().take_change()?.map(|Change { path, bytes, draft_of }| Outgoing {
            path: path.display().to_string(),
            bytes: bytes.map(|bytes| bytes.to_vec()),
            draft_of,
        }))
    }

    pub fn take_download(&self) -> Option<Outgoing> {
        self.storage.take_download().map(|(path, bytes)| Outgoing::new(&path, bytes))
    }

    /// The world on show with its edits, as a save.
    pub fn export_world(&self) -> Result<Outgoing> {
        let saved = self.app()?.contents().context("no world is on show")?;
        let named = format!("{}.orogen", short_name(&saved.world)).into();
        Ok(Outgoing::new(&self.showing()?.save.unwrap_or(named), saved.to_bytes()?))
    }

    pub fn export_file(&self, path: &str) -> Result<Outgoing> {
        self.flush();
        let file = self.storage.files().get(path.as_ref()).cloned().context("the file is gone")?;
        Ok(Outgoing::new(path.as_ref(), file.contents.bytes()?.to_vec()))
    }

    pub fn list_files(&self) -> String {
        let files = self.storage.files();
        let describe = |(path, _)| json!({ "path": path, "isWorld": is_world(path) });
        files.newest_first().into_iter().map(describe).collect::<Value>().to_string()
    }

    pub fn remove_file(&self, path: &str) -> Result<()> {
        let open = self.showing().ok().and_then(|showing| showing.save.or(showing.draft));
        if open.is_some_and(|open| open == *path) {
            return Err(anyhow!(
                "{path} holds the edits that are on show; open another world first"
            )
            .into());
        }
        self.storage.files().remove(path.as_ref());
        Ok(())
    }

    pub fn add_upload(&mut self, path: &str, bytes: Vec<u8>) {
        self.uploads.push((path.into(), bytes.into()));
    }

    /// Keeps the uploads, if they give a world.
    pub fn open_uploads(&mut self) -> Result<()> {
        let (before, added) = (self.storage.files().clone(), std::mem::take(&mut self.uploads));
        let world = uploads::add(&mut self.storage.files(), added);
        let opened = world.and_then(|world| self.app()?.open(&world));
        Ok(opened.inspect_err(|_| *self.storage.files() = before)?)
    }
}
