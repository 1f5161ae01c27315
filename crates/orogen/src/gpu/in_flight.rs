//! Work that is on its way back from the GPU, in the order in which it was sent.

use super::adapter::extra_latency;
use std::collections::VecDeque;

pub(crate) struct InFlight<T> {
    /// Each with the first frame in which it may be taken.
    queue: VecDeque<(T, u64)>,
    frame: u64,
    latency: u64,
}

impl<T> InFlight<T> {
    pub fn new() -> Self {
        Self { queue: VecDeque::new(), frame: 0, latency: extra_latency() }
    }

    pub fn push(&mut self, work: T) {
        self.queue.push_back((work, self.frame + 1 + self.latency));
    }

    pub fn next_frame(&mut self) {
        self.frame += 1;
    }

    /// Takes the oldest, if it has `arrived`.
    pub fn pop_if(&mut self, arrived: impl FnOnce(&T) -> bool) -> Option<T> {
        let oldest = self.queue.pop_front_if(|(work, due)| *due <= self.frame && arrived(work));
        oldest.map(|(work, _)| work)
    }

    /// Oldest first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &T> {
        self.queue.iter().map(|(work, _)| work)
    }
}
