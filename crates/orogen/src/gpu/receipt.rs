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
enum Fate {
    Done,
    Failed,
    Dropped,
}

pub(crate) struct Receipt(Arc<OnceLock<Fate>>);

/// wgpu drops the callbacks of an encoder that is never submitted, and this with them.
struct Signer(Arc<OnceLock<Fate>>);

impl Signer {
    fn sign(&self, fate: Fate) {
        self.0.get_or_init(|| fate);
    }
}

impl Drop for Signer {
    fn drop(&mut self) {
        self.sign(Fate::Dropped);
    }
}

impl Receipt {
    /// A receipt, and the callback that tells it whether the work succeeded.
    pub fn new() -> (Self, impl FnOnce(bool) + Send + 'static) {
        let fate = Arc::new(OnceLock::new());
        let signer = Signer(fate.clone());
        (Self(fate), move |succeeded| {
            signer.sign(if succeeded { Fate::Done } else { Fate::Failed })
        })
    }

    /// For all that `encoder` holds.
    pub fn of(encoder: &wgpu::CommandEncoder) -> Self {
        let (receipt, sign) = Self::new();
        encoder.on_submitted_work_done(|| sign(true));
        receipt
    }

    /// `None` while it is not known.
    pub fn outcome(&self) -> Option<Result<()>> {
        self.0.get().map(|fate| match fate {
            Fate::Done => Ok(()),
            Fate::Failed => Err(Error::DeviceLost),
            Fate::Dropped => Err(Error::NotSubmitted),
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
