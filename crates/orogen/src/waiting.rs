//! One body for a call that blocks and for its async form.
//!
//! Whatever waits is written as a future, and hands each wait to [`in_background`]. Under [`block_on`]
//! that waits on the spot, so a blocking call starts no thread. A browser has no threads and may
//! not wait: there futures are woken by its callbacks, and [`block_on`] is an error.

use crate::{Error, Result};
use std::{
    cell::Cell,
    sync::{Arc, Mutex, PoisonError},
    task::{Poll, Waker},
    thread::JoinHandle,
};

pub(crate) const IS_WEB: bool = cfg!(target_family = "wasm");

thread_local! {
    static IS_BLOCKING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` to its end on this thread. For this project's crates: no stable interface.
#[doc(hidden)]
pub fn block_on<T, E: From<Error>>(work: impl Future<Output = Result<T, E>>) -> Result<T, E> {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            IS_BLOCKING.set(self.0);
        }
    }
    refuse_on_the_web()?;
    let _restore = Restore(IS_BLOCKING.replace(true));
    pollster::block_on(work)
}

pub(crate) fn refuse_on_the_web() -> Result<()> {
    if IS_WEB { Err(Error::WouldBlock) } else { Ok(()) }
}

pub(crate) fn is_blocking() -> bool {
    IS_BLOCKING.get()
}

/// A value that is set once, from anywhere, and can be awaited by one task at a time.
pub(crate) struct Signal<T>(Arc<Mutex<(Option<T>, Option<Waker>)>>);

impl<T: Copy> Signal<T> {
    pub fn new() -> Self {
        Self(Arc::new(Mutex::new((None, None))))
    }

    /// Only the first value counts.
    pub fn set(&self, value: T) {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        state.0.get_or_insert(value);
        let waiting = state.1.take();
        drop(state);
        waiting.into_iter().for_each(Waker::wake);
    }

    pub fn get(&self) -> Option<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).0
    }

    pub async fn wait(&self) -> T {
        std::future::poll_fn(|context| {
            let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            state.1 = Some(context.waker().clone());
            state.0.map_or(Poll::Pending, Poll::Ready)
        })
        .await
    }
}

impl<T> Clone for Signal<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// Sets a signal when it is dropped, unless that has been set.
pub(crate) struct SetOnDrop<T: Copy>(pub Signal<T>, pub T);

impl<T: Copy> Drop for SetOnDrop<T> {
    fn drop(&mut self) {
        self.0.set(self.1);
    }
}

/// A thread that is still inside the driver when the process ends can crash it.
struct JoinOnDrop<T>(Option<JoinHandle<T>>);

impl<T> Drop for JoinOnDrop<T> {
    fn drop(&mut self) {
        self.0.take().map(JoinHandle::join);
    }
}

/// Runs `work`, which may block, where that holds up no executor.
pub(crate) async fn in_background<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    if IS_WEB || is_blocking() {
        return work();
    }
    let ended = Signal::new();
    let ending = SetOnDrop(ended.clone(), ());
    let builder = std::thread::Builder::new().name("orogen".into()).stack_size(8 << 20);
    let thread = builder.spawn(move || {
        let _ending = ending;
        work()
    });
    let thread =
        thread.map_err(|error| Error::Invalid(format!("no thread could be started: {error}")))?;
    let mut thread = JoinOnDrop(Some(thread));
    ended.wait().await;
    let joined = thread.0.take().expect("it is joined only once").join();
    joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::{task::Context, thread::current};

    #[test]
    fn work_holds_up_no_executor_and_a_blocking_call_starts_no_thread() {
        let (go, wait) = std::sync::mpsc::channel();
        let mut work = Box::pin(in_background(move || Ok(wait.recv().unwrap())));
        assert!(work.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
        go.send(7).unwrap();
        assert_eq!(pollster::block_on(work).unwrap(), 7);
        assert_eq!(block_on(in_background(|| Ok(current().id()))).unwrap(), current().id());
        assert!(!is_blocking());
    }
}
