//! Finds the best level of quality that holds the target frame rate.
//!
//! The time between frames says little by itself. Vsync hides how much a frame had to spare, and a
//! frame can be late for reasons that no quality mends: a slow display that was not reported, a
//! battery limit, a busy CPU. GPU timestamps tell more, but some devices have none, and a GPU that
//! lowers its clock looks busy. So timestamps only spare us experiments, and experiments decide:
//!
//! - Late frames start a *descent*. If some levels down they are no faster, the rate has a *cap*:
//!   the level goes back to where it was, and frames are held to the cap for as long as it shows.
//! - Frames that are on time earn a *trial* of the next level, after a backoff that grows each
//!   time that level is given up.

use super::{
    levels::{self, AdapterKind, STEP_COST},
    sampler::{Batch, Frame, Sampler},
    settings::QualitySettings,
    streaming::{Built, Streaming},
};
use orogen_render::Quality;

/// Times within this factor of each other are the same.
const TOLERANCE: f32 = 1.1;
/// Work that takes less than this share of a frame leaves room for a compositor.
const IDLE_SHARE: f32 = 0.75;
/// Displays and battery limits are faster than this, in frames a second. Below it, timestamps that
/// show little work are not believed.
const SLOWEST_CAP: f32 = 20.0;
/// So many levels more than halve a frame's cost, which shows through any vsync.
const DESCENT_LEVELS: usize = 3;
/// The seconds of good frames before a level is tried: at first, and at most.
const BACKOFF: (f32, f32) = (2.0, 240.0);
/// Finer ground takes a while to arrive, and only then shows its cost.
const TRIAL_SECONDS: f32 = 4.0;
/// A level that has held for this many seconds has its backoff halved.
const BACKOFF_HALF_LIFE: f32 = 120.0;
/// A cap is gone once frames have beaten it for this many seconds.
const CAP_LIFTED_SECONDS: f32 = 5.0;
/// Frames that fill a cap would not show that it has gone, so it is tested again after this many
/// seconds: at first, and at most.
const CAP_LIFETIME: (f32, f32) = (60.0, 480.0);

pub struct Governor {
    settings: QualitySettings,
    refresh_rate: Option<f32>,
    sampler: Sampler,
    streaming: Streaming,
    level: usize,
    ceiling: usize,
    /// For each level, the seconds of good frames that it takes to try it.
    backoff: [f32; levels::COUNT],
    good_seconds: f32,
    was_late: bool,
    is_on_trial: bool,
    /// The GPU's seconds of drawing when the last trial began, unless that succeeded.
    drawing_at_trial: Option<f32>,
    descent: Option<Descent>,
    cap: Option<Cap>,
    cap_lifetime: f32,
}

/// Where frames were last as slow as they still are.
#[derive(Clone, Copy)]
struct Descent {
    level: usize,
    interval: f32,
    /// As it was then: levels that are given up in vain are not to blame.
    backoff: [f32; levels::COUNT],
}

/// A time between frames that no lower quality shortens.
struct Cap {
    /// The level that it was found at.
    level: usize,
    interval: f32,
    age: f32,
    /// For how long frames have been faster.
    beaten_seconds: f32,
}

impl Governor {
    pub fn new(adapter: AdapterKind, settings: QualitySettings) -> Self {
        let (level, ceiling) = adapter.levels();
        Self {
            settings,
            refresh_rate: None,
            sampler: Sampler::default(),
            streaming: Streaming::new(),
            level,
            ceiling,
            backoff: [BACKOFF.0; levels::COUNT],
            good_seconds: 0.0,
            was_late: false,
            is_on_trial: false,
            drawing_at_trial: None,
            descent: None,
            cap: None,
            cap_lifetime: CAP_LIFETIME.0,
        }
    }

    pub fn configure(&mut self, settings: QualitySettings) {
        if std::mem::replace(&mut self.settings, settings) != settings {
            self.forget();
        }
    }

    /// The display's frames a second, which no target can beat.
    pub fn set_refresh_rate(&mut self, rate: Option<f32>) {
        let before = self.target_seconds();
        self.refresh_rate = rate.filter(|&rate| rate >= SLOWEST_CAP);
        if self.target_seconds() != before {
            self.forget();
        }
    }

    /// The time of a frame at the target, or at the display's rate if that is lower.
    pub fn target_seconds(&self) -> f32 {
        1.0 / self.settings.target.min(self.refresh_rate.unwrap_or(f32::INFINITY))
    }

    pub fn quality(&self) -> Quality {
        let quality = self.settings.fixed.unwrap_or(levels::quality(self.level));
        quality.with_view_distance(self.settings.view_distance.unwrap_or(quality.view_distance))
    }

    pub fn chunks_per_frame(&self, is_loading: bool) -> u32 {
        self.streaming.chunks(self.target_seconds(), is_loading) as u32
    }

    pub fn observe_built(&mut self, built: Built) {
        self.streaming.observe_built(built);
    }

    /// The chunks to come may cost quite another time than those so far.
    pub fn expect_new_land(&mut self) {
        self.streaming.forget_cost();
    }

    /// The quality is not judged by frames in which a world loads.
    pub fn observe_loading(&mut self, frame: Frame) {
        self.streaming.observe_loading(frame.interval, self.target_seconds());
        self.skip();
    }

    /// After a level that the device has refused. False if there is none lower.
    pub fn lower_ceiling(&mut self) -> bool {
        let Some(lower) = self.level.checked_sub(1) else { return false };
        (self.ceiling, self.descent) = (lower, None);
        self.set_level(lower);
        true
    }

    /// Takes note of a frame that says nothing of what [`Governor::quality`] costs, as when it was
    /// drawn at the quality before.
    pub fn skip(&mut self) {
        self.sampler.restart();
    }

    pub fn observe(&mut self, frame: Frame) {
        let target = self.target_seconds();
        let Some(batch) = self.sampler.push(frame) else { return };
        let Batch { frame, seconds } = batch;
        self.streaming.set_interval(frame.interval);
        self.follow_cap(&batch);
        if self.follow_descent(frame) {
            return;
        }
        let allowed = self.cap.as_ref().map_or(0.0, |cap| cap.interval).max(target);
        let is_slow = frame.interval > TOLERANCE * allowed && !self.is_idle(frame);
        let is_late = is_slow || self.is_spending_cap(frame);
        let was_late = std::mem::replace(&mut self.was_late, is_late);
        let is_automatic = self.settings.fixed.is_none();
        if is_late {
            let has_given_way = is_slow && frame.is_streaming && self.streaming.give_way(target);
            if is_automatic && !has_given_way && (was_late || self.is_on_trial) {
                self.step_down(frame.interval, allowed);
            }
        } else {
            let load = if self.is_idle(frame) { 1.0 } else { frame.interval / allowed };
            self.streaming.observe(load, target);
            if is_automatic && !(frame.is_streaming && self.streaming.is_starved()) {
                self.hold(frame, seconds);
            }
        }
    }

    /// What was learnt was for another target or another view.
    fn forget(&mut self) {
        (self.backoff, self.cap_lifetime) = ([BACKOFF.0; levels::COUNT], CAP_LIFETIME.0);
        (self.descent, self.cap) = (None, None);
        self.set_level(self.level);
    }

    fn set_level(&mut self, level: usize) {
        self.is_on_trial = false;
        (self.level, self.good_seconds) = (level, 0.0);
        self.streaming.forget_lateness();
        self.sampler.restart();
    }

    /// Whether the host and the GPU are known to spend much of a frame waiting.
    fn is_idle(&self, frame: Frame) -> bool {
        frame.interval < TOLERANCE / SLOWEST_CAP
            && frame
                .gpu
                .is_some_and(|gpu| frame.host + gpu.total < IDLE_SHARE * self.target_seconds())
    }

    /// Whether frames would be on time as soon as a cap went, or the host caught up. Only
    /// timestamps can tell.
    fn would_show_end_of_cap(&self, frame: Frame) -> Option<bool> {
        let (host, drawing, target) = (frame.host, frame.gpu?.drawing, self.target_seconds());
        Some(if host > target { drawing < target } else { TOLERANCE * (host + drawing) < target })
    }

    /// A cap is often there to save power, and is no room to spend on a trial.
    fn is_spending_cap(&self, frame: Frame) -> bool {
        let is_above = self.cap.as_ref().is_some_and(|cap| self.level > cap.level);
        self.is_on_trial && is_above && self.would_show_end_of_cap(frame) == Some(false)
    }

    fn follow_cap(&mut self, &Batch { frame, seconds }: &Batch) {
        let would_show_end = self.would_show_end_of_cap(frame) == Some(true);
        let Some(cap) = &mut self.cap else { return };
        let is_beaten = TOLERANCE * frame.interval < cap.interval;
        cap.beaten_seconds = if is_beaten { cap.beaten_seconds + seconds } else { 0.0 };
        cap.age += if would_show_end { 0.0 } else { seconds };
        if cap.beaten_seconds >= CAP_LIFTED_SECONDS {
            (self.cap, self.cap_lifetime) = (None, CAP_LIFETIME.0);
        } else if cap.age >= self.cap_lifetime {
            (self.cap, self.cap_lifetime) = (None, (2.0 * self.cap_lifetime).min(CAP_LIFETIME.1));
        }
    }

    /// Returns whether it has found a cap.
    fn follow_descent(&mut self, frame: Frame) -> bool {
        let (now, is_idle) = (frame.interval, self.is_idle(frame));
        // Faster, and it has helped. Slower, and the view has changed under it. A small gain that
        // leaves frames late may be noise.
        let is_on_time = now <= TOLERANCE * self.target_seconds();
        let least = if is_on_time { TOLERANCE } else { TOLERANCE * TOLERANCE };
        self.descent.take_if(|from| now.max(from.interval) > least * now.min(from.interval));
        let is_spent =
            |from: &mut Descent| is_idle || self.level <= from.level.saturating_sub(DESCENT_LEVELS);
        let Some(from) = self.descent.take_if(is_spent) else { return false };
        self.cap = Some(Cap {
            level: from.level,
            interval: now.max(from.interval),
            age: 0.0,
            beaten_seconds: 0.0,
        });
        self.backoff = from.backoff;
        self.set_level(from.level);
        true
    }

    fn step_down(&mut self, interval: f32, allowed: f32) {
        let mut levels = 1;
        if !self.is_on_trial {
            // Vsync makes a frame that is barely late look twice as slow.
            levels = levels.max((interval / allowed).log2().round() as usize);
            self.descent.get_or_insert(Descent {
                level: self.level,
                interval,
                backoff: self.backoff,
            });
        }
        self.backoff[self.level] = (4.0 * self.backoff[self.level]).min(BACKOFF.1);
        self.set_level(self.level.saturating_sub(levels));
    }

    /// After `seconds` of frames that were on time.
    fn hold(&mut self, frame: Frame, seconds: f32) {
        self.good_seconds += seconds;
        if self.is_on_trial && self.good_seconds >= TRIAL_SECONDS {
            (self.is_on_trial, self.drawing_at_trial) = (false, None);
        }
        for backoff in &mut self.backoff[..=self.level] {
            *backoff = (*backoff * (-seconds / BACKOFF_HALF_LIFE).exp2()).max(BACKOFF.0);
        }
        let may_try = !self.is_on_trial && self.level < self.ceiling;
        if may_try && self.wait_for_trial(frame).is_some_and(|wait| self.good_seconds >= wait) {
            self.set_level(self.level + 1);
            (self.is_on_trial, self.descent) = (true, None);
            self.drawing_at_trial = frame.gpu.map(|gpu| gpu.drawing);
        }
    }

    /// The seconds of good frames that the next level needs, if it may be tried.
    fn wait_for_trial(&self, frame: Frame) -> Option<f32> {
        // A level that fell back to the rate of a cap that is going would pass for on time.
        if self.cap.as_ref().is_some_and(|cap| cap.beaten_seconds > 0.0) {
            return None;
        }
        let backoff = self.backoff[self.level + 1];
        let Some(drawing) = frame.gpu.map(|gpu| gpu.drawing) else { return Some(backoff) };
        let has_room = TOLERANCE * STEP_COST * drawing < self.target_seconds();
        Some(match self.drawing_at_trial {
            None if has_room => backoff,
            // The view is lighter than when the trial failed.
            Some(then) if has_room && TOLERANCE * TOLERANCE * drawing < then => BACKOFF.0,
            _ => (8.0 * backoff).min(2.0 * BACKOFF.1),
        })
    }
}
