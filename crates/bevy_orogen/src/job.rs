//! Work that blocks for seconds.

use orogen::{Error, Result};
use std::thread::JoinHandle;

/// It has a thread of its own: in Bevy's task pools, which may have one thread each, a compiler
/// would hold up the game's other tasks.
pub(crate) struct Job<T>(Option<std::io::Result<JoinHandle<Result<T>>>>);

impl<T: Send + 'static> Job<T> {
    pub fn start(work: impl FnOnce() -> Result<T> + Send + 'static) -> Self {
        Self(Some(std::thread::Builder::new().name("orogen".into()).spawn(work)))
    }

    /// Gives the result once, when it is there.
    pub fn take(&mut self) -> Option<Result<T>> {
        let ended = self.0.take_if(|thread| !thread.as_ref().is_ok_and(|it| !it.is_finished()))?;
        let failed = |cause: &str| Err(Error::Invalid(format!("the terrain's thread {cause}")));
        Some(match ended {
            Ok(thread) => thread.join().unwrap_or_else(|_| failed("panicked")),
            Err(cause) => failed(&format!("could not start: {cause}")),
        })
    }
}
