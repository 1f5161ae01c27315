//! Answers that have been asked for and are not here yet.

use crate::{Result, gpu::Readback};

type Decoder<A> = Box<dyn FnOnce(Vec<Readback>) -> Result<Vec<A>> + Send + Sync>;

/// Answers on their way back from the GPU.
#[must_use = "the answers are read from this"]
pub struct Pending<A> {
    batches: Vec<Readback>,
    decode: Decoder<A>,
}

impl<A> Pending<A> {
    pub(crate) fn new(
        batches: Vec<Readback>,
        decode: impl FnOnce(Vec<Readback>) -> Result<Vec<A>> + Send + Sync + 'static,
    ) -> Self {
        Self { batches, decode: Box::new(decode) }
    }

    /// Whether the answers are here, so that [`Pending::wait`] will not block.
    pub fn is_ready(&self) -> bool {
        self.batches.iter().all(Readback::arrived)
    }

    /// An answer for each query, ray or edit, in order. It blocks unless they are ready.
    ///
    /// # Errors
    /// [`Error::NotSubmitted`](crate::Error::NotSubmitted) if the encoder has not been submitted.
    pub fn wait(self) -> Result<Vec<A>> {
        (self.decode)(self.batches)
    }

    /// As [`Pending::wait`], without blocking. The device need not be polled.
    pub async fn wait_async(self) -> Result<Vec<A>> {
        for batch in &self.batches {
            batch.arrival().await?;
        }
        self.wait()
    }
}

impl<A> std::fmt::Debug for Pending<A> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Pending").field("is_ready", &self.is_ready()).finish_non_exhaustive()
    }
}
