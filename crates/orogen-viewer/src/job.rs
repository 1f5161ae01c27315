//! Slow work, kept off the frame path.

use anyhow::{Result, anyhow};
use std::thread::JoinHandle;

/// Work on a thread of its own. Dropping it waits, because a process that exits while a thread is
/// in the graphics driver may crash, and one that is writing a file would leave it unfinished.
pub struct Job<T>(Option<JoinHandle<Result<T>>>);

impl<T: Send + 'static> Job<T> {
    pub fn start(work: impl FnOnce() -> Result<T> + Send + 'static) -> Self {
        Self(Some(std::thread::spawn(work)))
    }

    pub fn is_done(&self) -> bool {
        self.0.as_ref().is_none_or(JoinHandle::is_finished)
    }

    pub fn wait(mut self) -> Result<T> {
        let outcome = self.0.take().and_then(|thread| thread.join().ok());
        outcome.unwrap_or_else(|| Err(anyhow!("a background task failed")))
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.0.take().map(JoinHandle::join);
    }
}
