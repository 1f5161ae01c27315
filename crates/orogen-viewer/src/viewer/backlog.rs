//! The frames that the GPU has not finished. A swap chain makes a program wait for those. A browser
//! does not, and would let a slow GPU fall seconds behind the keys.

use orogen::wgpu;
use std::{
    collections::VecDeque,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};
use web_time::{Duration, Instant};

/// Some browsers tell of finished work only ten times a second, so a count alone would cap the rate.
const LONGEST_LAG: Duration = Duration::from_millis(150);

#[derive(Default)]
pub struct Backlog(VecDeque<(Instant, Arc<AtomicBool>)>);

impl Backlog {
    pub fn push(&mut self, queue: &wgpu::Queue) {
        let is_done = Arc::new(AtomicBool::new(false));
        self.0.push_back((Instant::now(), is_done.clone()));
        queue.on_submitted_work_done(move || is_done.store(true, Ordering::Relaxed));
    }

    pub fn is_empty(&mut self) -> bool {
        self.0.retain(|(_, is_done)| !is_done.load(Ordering::Relaxed));
        self.0.is_empty()
    }

    /// Whether the next frame should wait. Where frames take longer than the lag, that leaves the
    /// GPU idle only while one is recorded.
    pub fn is_long(&mut self, last_frame: Duration) -> bool {
        !self.is_empty() && (self.0[0].0.elapsed() > LONGEST_LAG || last_frame > LONGEST_LAG)
    }
}
