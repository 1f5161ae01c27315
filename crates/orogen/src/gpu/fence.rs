//! What became of work that was recorded into an encoder which someone else submits.

use super::{poll, poll_device};
use crate::{
    Error, Result,
    waiting::{IS_WEB, SetOnDrop, Signal, in_background, refuse_on_the_web},
};
use std::time::Duration;

/// With the GPU idle, how long another thread may take to submit, or to run the callback.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Clone, Copy)]
enum Status {
    Done,
    Failed,
    Dropped,
}

#[derive(Clone)]
pub(crate) struct Fence(Signal<Status>);

impl Fence {
    /// A fence, and the callback that tells it whether the work succeeded.
    pub fn new() -> (Self, impl FnOnce(bool) + Send + 'static) {
        let status = Signal::new();
        // wgpu drops the callbacks of an encoder that is never submitted, and this with them.
        let signaller = SetOnDrop(status.clone(), Status::Dropped);
        (Self(status), move |succeeded| {
            let whole = signaller;
            whole.0.set(if succeeded { Status::Done } else { Status::Failed })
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
            refuse_on_the_web()?;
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

    pub async fn wait_async(&self, device: &wgpu::Device) -> Result<()> {
        if IS_WEB {
            self.0.wait().await;
        }
        if self.outcome().is_some() {
            return self.wait(device);
        }
        let (fence, device) = (self.clone(), device.clone());
        in_background(move || fence.wait(&device)).await
    }
}

/// Waits until all that has been submitted to `queue` has run, and its readbacks have arrived. It is
/// the async form of waiting with [`poll_device`].
pub async fn wait_for_queue(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<()> {
    if IS_WEB {
        let (fence, signal) = Fence::new();
        queue.on_submitted_work_done(|| signal(true));
        return fence.wait_async(device).await;
    }
    let device = device.clone();
    in_background(move || poll_device(&device, wgpu::PollType::wait_indefinitely())).await
}
