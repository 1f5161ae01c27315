//! What became of work that was recorded into an encoder which someone else submits.

use super::{poll, poll_device};
use crate::{Error, Result};
use std::{
    sync::{Arc, OnceLock},
    time::Duration,
};

/// With the GPU idle, how long another thread may take to submit, or to run the callback.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Clone, Copy)]
enum Status {
    Done,
    Failed,
    Dropped,
}

pub(crate) struct Fence(Arc<OnceLock<Status>>);

/// wgpu drops the callbacks of an encoder that is never submitted, and this with them.
struct Signaller(Arc<OnceLock<Status>>);

impl Signaller {
    fn signal(&self, status: Status) {
        self.0.get_or_init(|| status);
    }
}

impl Drop for Signaller {
    fn drop(&mut self) {
        self.signal(Status::Dropped);
    }
}

impl Fence {
    /// A fence, and the callback that tells it whether the work succeeded.
    pub fn new() -> (Self, impl FnOnce(bool) + Send + 'static) {
        let status = Arc::new(OnceLock::new());
        let signaller = Signaller(status.clone());
        (Self(status), move |succeeded| {
            signaller.signal(if succeeded { Status::Done } else { Status::Failed })
        })
    }

    /// For all that `encoder` holds.
    pub fn of(encoder: &wgpu::CommandEncoder) -> Self {
        let (fence, signal) = Self::new();
        encoder.on_submitted_work_done(|| signal(true));
        fence
    }

    /// `None` while it is not known.
    pub fn outcome(&self) -> Option<Result<()>> {
        self.0.get().map(|status| match status {
            Status::Done => Ok(()),
            Status::Failed => Err(Error::DeviceLost),
            Status::Dropped => Err(Error::NotSubmitted),
        })
    }

    /// Blocks until the outcome is known.
    pub fn wait(&self, device: &wgpu::Device) -> Result<()> {
        const NAP: Duration = Duration::from_micros(200);
        let mut slept = Duration::ZERO;
        while self.outcome().is_none() && slept < PATIENCE {
            poll_device(device, wgpu::PollType::wait_indefinitely())?;
            if self.outcome().is_none() {
                std::thread::sleep(NAP);
                slept += NAP;
            }
        }
        // A lost device drops callbacks too.
        self.outcome()
            .unwrap_or(Err(Error::NotSubmitted))
            .or_else(|error| poll(device).and(Err(error)))
    }
}
