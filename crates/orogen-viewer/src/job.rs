//! Slow work, kept off the frame path: on a thread or, in a browser, between frames.

pub use platform::{Job, run_here};

#[cfg(not(target_family = "wasm"))]
mod platform {
    use anyhow::{Result, anyhow};
    use std::thread::JoinHandle;

    /// Work on a thread of its own. Dropping it waits, because a process that exits while a thread is
    /// in the graphics driver may crash, and one that is writing a file would leave it unfinished.
    pub struct Job<T>(Option<JoinHandle<Result<T>>>);

    impl<T: Send + 'static> Job<T> {
        pub fn start(work: impl FnOnce() -> Result<T> + Send + 'static) -> Self {
            Self(Some(std::thread::spawn(work)))
        }

        pub fn spawn(work: impl Future<Output = Result<T>> + Send + 'static) -> Self {
            Self::start(|| orogen::block_on(work))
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

    /// For work that uses the window. It has ended when this returns.
    pub fn run_here(work: impl Future<Output = ()> + 'static) {
        let _never_fails: Result<()> = orogen::block_on(async {
            work.await;
            Ok(())
        });
    }
}

#[cfg(target_family = "wasm")]
mod platform {
    use anyhow::Result;
    use std::{cell::RefCell, rc::Rc};
    pub use wasm_bindgen_futures::spawn_local as run_here;

    pub struct Job<T>(Rc<RefCell<Option<Result<T>>>>);

    impl<T: 'static> Job<T> {
        /// There is no other thread, so it is done at once.
        pub fn start(work: impl FnOnce() -> Result<T>) -> Self {
            Self(Rc::new(RefCell::new(Some(work()))))
        }

        pub fn spawn(work: impl Future<Output = Result<T>> + 'static) -> Self {
            let outcome = Rc::new(RefCell::new(None));
            let shared = outcome.clone();
            run_here(async move { drop(shared.replace(Some(work.await))) });
            Self(outcome)
        }

        pub fn is_done(&self) -> bool {
            self.0.borrow().is_some()
        }

        pub fn wait(self) -> Result<T> {
            self.0.take().unwrap_or_else(|| Err(orogen::Error::WouldBlock.into()))
        }
    }
}
