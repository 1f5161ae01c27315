//! What the page's scripts call. Anything with more than one part goes to them as JSON.

mod console;
mod event_loop;
mod files;
mod reports;

use crate::{
    address::{self, Address},
    editor::{Editor, Text},
    start::{self, Resume},
    storage::BrowserStorage,
};
use anyhow::Context;
use orogen::Error;
use orogen_viewer::{App, Showing, Status};
use serde_json::{Value, json};
use std::{
    cell::{RefCell, RefMut},
    path::PathBuf,
    rc::Rc,
    sync::Arc,
};
use wasm_bindgen::prelude::*;

/// An error with all its causes, which is thrown as an `Error`.
pub struct Thrown(anyhow::Error);

impl<E: Into<anyhow::Error>> From<E> for Thrown {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl From<Thrown> for JsValue {
    fn from(Thrown(error): Thrown) -> Self {
        JsError::new(&format!("{error:#}")).into()
    }
}

type Result<T> = std::result::Result<T, Thrown>;

#[wasm_bindgen]
#[derive(Default)]
pub struct Page {
    storage: BrowserStorage,
    address: Address,
    app: Option<Rc<RefCell<App>>>,
    editor: Option<Editor>,
    uploads: Vec<(PathBuf, Arc<[u8]>)>,
}

/// The viewer.
#[wasm_bindgen]
impl Page {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Starts the viewer, and returns the warnings. After a reload, `draft` is the one that this tab had.
    pub fn start(
        &mut self,
        canvas: web_sys::HtmlCanvasElement,
        address: &str,
        is_reload: bool,
        draft: Option<String>,
        is_narrow: bool,
    ) -> Result<Vec<String>> {
        self.address = Address::parse(address);
        let resume = if is_reload { Resume::Tab(draft.map(Into::into)) } else { Resume::Newest };
        let opened = start::open(&self.storage, &mut self.address, resume)?;
        let mut options = self.address.options.clone();
        options.hide_panel |= is_narrow;
        self.app = Some(event_loop::spawn(canvas, self.storage.clone(), opened, options)?);
        Ok(std::mem::take(&mut self.address.warnings))
    }

    pub fn status(&mut self) -> Result<String> {
        let app = self.app.clone().context("the viewer has not been started")?;
        let status = match app.borrow().status() {
            Status::Starting { step, done, .. } => {
                json!({ "state": "starting", "step": step, "done": done })
            }
            Status::Showing(showing) => self.describe(&showing),
            Status::Ended(Some(error)) => {
                let cause = match error.downcast_ref() {
                    Some(Error::DeviceLost) => "lost",
                    Some(Error::NoAdapter) => "adapter",
                    _ => "other",
                };
                json!({ "state": "failed", "cause": cause, "error": format!("{error:#}") })
            }
            _ => json!({ "state": "failed", "cause": "other", "error": "the viewer has ended" }),
        };
        Ok(status.to_string())
    }

    pub fn open(&self, path: &str) -> Result<()> {
        Ok(self.app()?.open(path.as_ref())?)
    }

    pub fn flush(&self) {
        self.app().into_iter().for_each(|mut app| app.flush());
    }

    pub fn toggle_panel(&self) {
        self.app().into_iter().for_each(|mut app| app.toggle_panel());
    }

    pub fn let_go(&self) {
        self.app().into_iter().for_each(|mut app| app.let_go());
    }

    pub fn set_paused(&self, is_paused: bool) {
        self.app().into_iter().for_each(|mut app| app.set_paused(is_paused));
    }
}

/// The editor.
#[wasm_bindgen]
impl Page {
    pub fn examples() -> Vec<String> {
        Editor::examples().map(Into::into).collect()
    }

    /// Starts to edit the world on show, and returns its recipe and its WGSL.
    pub fn edit(&mut self) -> Result<String> {
        let world = self.showing()?.world;
        let editor = self.editor.insert(Editor::open(&self.storage.files(), &world)?);
        let text = |text: &Text| json!({ "path": text.path, "text": text.text });
        Ok(json!({ "recipe": text(&editor.recipe), "wgsl": text(&editor.wgsl) }).to_string())
    }

    /// A mistake that only the browser's compiler finds comes later, in the status.
    pub fn apply(&mut self, recipe: String, wgsl: String) -> Result<()> {
        let shown = self.showing()?.world;
        let editor = self.editor.as_mut().context("no world is being edited")?;
        let world = editor.try_text(&self.storage.files(), &shown, recipe, wgsl)?;
        Ok(self.app()?.change_world(world)?)
    }
}

impl Page {
    fn app(&self) -> anyhow::Result<RefMut<'_, App>> {
        Ok(self.app.as_ref().context("the viewer has not been started")?.try_borrow_mut()?)
    }

    fn showing(&self) -> anyhow::Result<Showing> {
        match self.app()?.status() {
            Status::Showing(showing) => Ok(*showing),
            _ => anyhow::bail!("no world is on show yet"),
        }
    }

    fn describe(&mut self, showing: &Showing) -> Value {
        if let Some(editor) = self.editor.as_mut().filter(|_| !showing.is_switching) {
            let is_shown = showing.mistake.is_none() && editor.recipe.path == *showing.world.name();
            editor.conclude(&mut self.storage.files(), is_shown);
        }
        json!({
            "state": if showing.is_complete { "ready" } else { "loading" },
            "title": showing.title,
            "address": self.address.of(showing),
            "world": showing.world.name(),
            "worldAddress": address::of_world(&showing.world),
            "notes": showing.world.notes(),
            "save": showing.save,
            "draft": showing.draft,
            "isSwitching": showing.is_switching,
            "queuedChunks": showing.queued_chunks,
            "mistake": showing.mistake,
        })
    }
}
