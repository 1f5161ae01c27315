//! How long frames take.

use std::collections::VecDeque;

/// The times of the latest frames, in seconds.
pub struct FrameTimes {
    times: VecDeque<f32>,
    capacity: usize,
}

impl FrameTimes {
    pub fn keeping(capacity: usize) -> Self {
        Self { times: VecDeque::new(), capacity }
    }

    pub fn push(&mut self, seconds: f32) {
        if self.times.len() == self.capacity {
            self.times.pop_front();
        }
        self.times.push_back(seconds);
    }

    /// Oldest first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = f32> {
        self.times.iter().copied()
    }

    /// The time that `share` of the frames do not exceed; 0 if there are none.
    pub fn quantile(&self, share: f32) -> f32 {
        let mut sorted: Vec<f32> = self.iter().collect();
        sorted.sort_by(f32::total_cmp);
        let rank = (share * sorted.len() as f32).ceil() as usize;
        sorted.get(rank.saturating_sub(1)).copied().unwrap_or(0.0)
    }
}

impl std::fmt::Display for FrameTimes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (count, total) = (self.times.len(), self.iter().sum::<f32>());
        write!(f, "{count} frames")?;
        if count > 0 {
            let [median, high, worst] = [0.5, 0.95, 1.0].map(|share| 1e3 * self.quantile(share));
            write!(f, ", {:.1} a second; median {median:.1} ms, ", count as f32 / total)?;
            write!(f, "95th percentile {high:.1} ms, worst {worst:.1} ms")?;
        }
        Ok(())
    }
}
