//! Messages that show in the window for a while.

use web_time::{Duration, Instant};

const MOST_SHOWN: usize = 4;

#[derive(Default)]
pub struct Notices(Vec<Notice>);

pub struct Notice {
    pub text: String,
    pub is_error: bool,
    until: Instant,
}

impl Notices {
    pub fn tell(&mut self, text: impl Into<String>) {
        self.add(text.into(), false);
    }

    /// It goes to the log too, once however often it recurs while it shows.
    pub fn report(&mut self, error: &anyhow::Error) {
        let text = format!("{error:#}");
        if !self.current().any(|notice| notice.text == text) {
            log::warn!("{text}");
        }
        self.add(text, true);
    }

    pub fn current(&self) -> impl Iterator<Item = &Notice> {
        self.0.iter().filter(|notice| notice.until > Instant::now())
    }

    fn add(&mut self, text: String, is_error: bool) {
        let reading = Duration::from_millis(2000 + 60 * text.len().min(200) as u64);
        self.0.retain(|notice| notice.text != text);
        self.0.push(Notice { text, is_error, until: Instant::now() + reading });
        self.0.drain(..self.0.len().saturating_sub(MOST_SHOWN));
    }
}
