//! The flags for the season, the weather and the light.

use super::parse::{named, one_of, season, within};
use orogen_render::{Conditions, Weather};

#[derive(clap::Args, Clone)]
pub struct ConditionsArgs {
    /// 0 spring, 0.25 summer, 0.5 autumn, 0.75 winter [default: 0.25]
    #[arg(long, value_name = "0..1", value_parser = season, allow_negative_numbers = true)]
    pub season: Option<f32>,
    /// The weather [default: clear]
    #[arg(long, value_parser = one_of(named(Weather::ALL, Weather::name)), ignore_case = true)]
    pub weather: Option<Weather>,
    /// The time of day, from 0 to 24 [default: 15.5]
    #[arg(long, value_name = "H", value_parser = within(0.0, 24.0), allow_negative_numbers = true)]
    pub hour: Option<f32>,
    /// Light a lamp at the camera
    #[arg(long)]
    pub headlamp: bool,
}

impl ConditionsArgs {
    /// `conditions` with the flags' changes.
    pub fn apply(&self, conditions: Conditions) -> Conditions {
        conditions
            .with_season(self.season.unwrap_or(conditions.season))
            .with_weather(self.weather.unwrap_or(conditions.weather))
            .with_hour(self.hour.unwrap_or(conditions.hour))
            .with_headlamp(self.headlamp || conditions.headlamp)
    }
}
