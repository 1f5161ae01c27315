//! Takes screenshots one at a time, and writes them off the frame path.

use crate::{job::Job, picture::Drawn, storage::Storage};
use anyhow::Result;
use orogen::Place;
use std::{path::PathBuf, sync::Arc};

#[derive(Default)]
pub struct Screenshots {
    is_wanted: bool,
    writing: Option<Job<PathBuf>>,
}

impl Screenshots {
    pub fn request(&mut self) {
        self.is_wanted = true;
    }

    /// Whether this frame is to be kept. A request waits until the last picture is written.
    pub fn take_request(&mut self) -> bool {
        self.writing.is_none() && std::mem::take(&mut self.is_wanted)
    }

    pub fn write(&mut self, storage: Arc<dyn Storage>, name: String, picture: Drawn, from: Place) {
        let write = async move { storage.write_screenshot(&name, picture.read().await?, from) };
        self.writing = Some(Job::spawn(write));
    }

    /// Where the last picture went, once that is known.
    pub fn poll(&mut self) -> Option<Result<PathBuf>> {
        self.writing.take_if(|job| job.is_done()).map(Job::wait)
    }
}
