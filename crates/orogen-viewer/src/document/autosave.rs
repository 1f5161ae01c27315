//! Keeps the edits in storage: in the open save or, in a world that is none, in a draft.

use super::loaded::LoadedWorld;
use crate::{
    job::Job,
    storage::{SaveFile, Storage, short_name},
};
use anyhow::Result;
use orogen::{Error, Place};
use std::{
    path::{Path, PathBuf},
    sync::Arc,
};
use web_time::{Duration, Instant};

/// The longest that an edit, and a change of place, wait to be written.
const EDIT_DELAY: Duration = Duration::from_millis(500);
const PLACE_DELAY: Duration = Duration::from_secs(5);

pub struct Autosave {
    storage: Arc<dyn Storage>,
    file: Option<File>,
    /// A draft that is being written, to take the place of `file`.
    drafting: Option<Job<File>>,
    /// Whether the world has been tuned since the draft was made.
    is_draft_outdated: bool,
    has_new_edits: bool,
    stored_place: Option<Place>,
    stored_at: Instant,
    failure: Option<String>,
}

struct File {
    save: Box<dyn SaveFile>,
    is_draft: bool,
}

impl Autosave {
    pub fn new(storage: Arc<dyn Storage>, save: Option<Box<dyn SaveFile>>, is_draft: bool) -> Self {
        Self {
            storage,
            file: save.map(|save| File { save, is_draft }),
            drafting: None,
            is_draft_outdated: false,
            // A copy of a save starts with edits that are in no file of its own.
            has_new_edits: true,
            stored_place: None,
            stored_at: Instant::now(),
            failure: None,
        }
    }

    fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.storage.clone(), None, false))
    }

    pub fn save_path(&self) -> Option<&Path> {
        self.file.as_ref().filter(|file| !file.is_draft).map(|file| file.save.path())
    }

    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    pub fn draft_path(&self) -> Option<&Path> {
        self.file.as_ref().filter(|file| file.is_draft).map(|file| file.save.path())
    }

    pub fn is_in(&self, path: &Path) -> bool {
        self.file.as_ref().is_some_and(|file| file.save.is_at(path))
    }

    pub fn notice_edit(&mut self) {
        self.has_new_edits = true;
    }

    /// A file holds the world that it was made with, so the edits need a new draft.
    pub fn notice_tuning(&mut self) {
        (self.is_draft_outdated, self.has_new_edits) = (true, true);
        self.stored_at = Instant::now();
    }

    /// Writes what is due, and never waits for the disk.
    pub fn poll(&mut self, loaded: &LoadedWorld, place: Place) {
        let mut outcome = Ok(());
        if self.drafting.as_ref().is_some_and(Job::is_done) {
            outcome = self.finish_drafting();
        }
        let is_urgent = self.has_new_edits && self.failure.is_none();
        let is_due = self.stored_at.elapsed() >= if is_urgent { EDIT_DELAY } else { PLACE_DELAY };
        let has_news =
            self.has_new_edits || self.needs_new_draft(loaded) || self.stored_place != Some(place);
        if outcome.is_ok() && self.drafting.is_none() && is_due && has_news {
            // A store reports the failure of the one before, so one with edits gets a successor.
            self.stored_place = Some(place).filter(|_| !self.has_new_edits);
            outcome = self.store(loaded, place).map_err(Into::into);
            self.failure.take_if(|_| self.drafting.is_none());
        }
        if let Err(error) = outcome {
            (self.failure, self.has_new_edits) = (Some(format!("{error:#}")), true);
        }
    }

    /// Waits until everything is on disk.
    pub fn flush(&mut self, loaded: &LoadedWorld, place: Place) -> Result<()> {
        // Whatever failed to be written earlier is tried again here, and only that attempt counts.
        let _ = self.finish_drafting();
        if let Err(refusal @ Error::Invalid(_)) = self.store(loaded, place) {
            return Err(refusal.into());
        }
        self.finish_drafting()?;
        self.file.iter_mut().try_for_each(|file| file.save.flush())?;
        self.failure = None;
        Ok(())
    }

    /// Flushes, and lets go of the file. Returns its path if it is a draft with edits.
    pub fn close(&mut self, loaded: &LoadedWorld, place: Place) -> Result<Option<PathBuf>> {
        if !loaded.has_edits() && self.save_path().is_none() {
            self.discard();
        } else {
            self.flush(loaded, place)?;
        }
        Ok(self.take().draft_path().map(Path::to_owned))
    }

    /// Lets go of the file, and deletes it if it is a draft.
    pub fn discard(&mut self) {
        let _ = self.finish_drafting();
        if let Some(file) = self.take().file {
            file.retire();
        }
    }

    /// Goes on in a new save at `path`, which takes the place of any file there.
    pub fn save_as(&mut self, path: &Path, loaded: &LoadedWorld, place: Place) -> Result<()> {
        if self.is_in(path) {
            self.flush(loaded, place)?;
            self.file.iter_mut().for_each(|file| file.is_draft = false);
            return Ok(());
        }
        let save = self.storage.create_save(path, &loaded.contents(place))?;
        // A draft from an earlier day has served its purpose too.
        let was_draft = self.storage.drafts().iter().any(|draft| self.is_in(draft));
        self.file.iter_mut().for_each(|file| file.is_draft |= was_draft);
        self.discard();
        *self = Self::new(self.storage.clone(), Some(save), false);
        Ok(())
    }

    /// A draft is not given up for one whose world might hang the GPU whenever it is opened.
    fn needs_new_draft(&self, loaded: &LoadedWorld) -> bool {
        self.is_draft_outdated && self.draft_path().is_some() && !loaded.is_untried()
    }

    fn store(&mut self, loaded: &LoadedWorld, place: Place) -> orogen::Result<()> {
        (self.has_new_edits, self.stored_at) = (false, Instant::now());
        let needs_new_draft = self.needs_new_draft(loaded);
        match &mut self.file {
            Some(file) if !needs_new_draft => file.save.store(loaded.terrain().history(), place)?,
            None if !loaded.has_edits() => {}
            _ => {
                let (storage, contents) = (self.storage.clone(), loaded.contents(place));
                self.drafting = Some(Job::start(move || {
                    let save = storage.create_draft(&short_name(&contents.world), &contents)?;
                    Ok(File { save, is_draft: true })
                }));
                self.is_draft_outdated = false;
            }
        }
        Ok(())
    }

    fn finish_drafting(&mut self) -> Result<()> {
        let Some(job) = self.drafting.take() else { return Ok(()) };
        let draft = job.wait().inspect_err(|_| self.is_draft_outdated = true)?;
        self.failure = None;
        if let Some(old) = self.file.replace(draft) {
            old.retire();
        }
        Ok(())
    }
}

impl File {
    /// For a file whose edits are elsewhere now, or not wanted.
    fn retire(self) {
        if self.is_draft {
            self.save.delete();
        }
    }
}
