//! Decides when to draw, and tells frames that were slow from those that came after a pause.

use web_time::{Duration, Instant};

/// With nothing going on for this long, a window that may idle draws only this often, and leaves
/// the machine to other work.
const IDLE_AFTER: Duration = Duration::from_secs(2);
const IDLE_FRAME: Duration = Duration::from_millis(500);
/// How often a window that draws nothing looks after its files.
pub const POLL_INTERVAL: Duration = Duration::from_millis(100);

pub struct Pacer {
    /// When the last frame began and ended.
    begun: Instant,
    ended: Instant,
    last_frame: Duration,
    work: Duration,
    last_activity: Instant,
    /// Whether the time since `begun` was spent on more than one frame.
    has_paused: bool,
    was_presented: bool,
}

impl Pacer {
    pub fn new() -> Self {
        let now = Instant::now();
        Self {
            begun: now,
            ended: now,
            last_frame: Duration::ZERO,
            work: Duration::ZERO,
            last_activity: now,
            has_paused: true,
            was_presented: true,
        }
    }

    /// The seconds since the last frame began, and whether there was a pause in them.
    pub fn begin_frame(&mut self) -> (f32, bool) {
        let now = Instant::now();
        self.last_frame = now - std::mem::replace(&mut self.begun, now);
        (self.last_frame.as_secs_f32(), std::mem::take(&mut self.has_paused))
    }

    /// From the start of the last frame but one to the start of the last.
    pub fn last_frame(&self) -> Duration {
        self.last_frame
    }

    /// The host's seconds for the last frame, without its waits for the display.
    pub fn work_seconds(&self) -> f32 {
        self.work.as_secs_f32()
    }

    pub fn notice_work(&mut self, work: Duration) {
        self.work = work;
    }

    pub fn end_frame(&mut self, was_presented: bool) {
        (self.ended, self.was_presented) = (Instant::now(), was_presented);
    }

    /// The time of this frame says nothing of what frames cost.
    pub fn notice_pause(&mut self) {
        self.has_paused = true;
    }

    pub fn notice_activity(&mut self) {
        self.last_activity = Instant::now();
    }

    /// Whether a frame is due.
    pub fn poll(&mut self, is_hidden: bool, may_idle: bool) -> bool {
        let idles = may_idle && self.last_activity.elapsed() > IDLE_AFTER;
        let pause = match (idles, self.was_presented) {
            (true, _) => IDLE_FRAME,
            (false, false) => POLL_INTERVAL,
            (false, true) => Duration::ZERO,
        };
        self.has_paused |= is_hidden || !pause.is_zero();
        !is_hidden && self.ended.elapsed() >= pause
    }
}
