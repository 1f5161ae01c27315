//! The time and the weather.

use crate::range::require_within;
use orogen::Result;

/// What the sky is doing. Each place takes it as its climate allows: rain falls as snow in frost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Weather {
    /// Sun and a few clouds.
    #[default]
    Clear,
    /// Overcast, with dark and glossy ground.
    Rain,
    /// Overcast, with snow on all but warm ground.
    Snow,
    /// No cloud; dust on the ground and in the air.
    Dry,
    /// A short view and pale colours.
    Fog,
}

impl Weather {
    /// Every weather.
    pub const ALL: &[Self] = &[Self::Clear, Self::Rain, Self::Snow, Self::Dry, Self::Fog];

    /// Its name, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Clear => "clear",
            Self::Rain => "rain",
            Self::Snow => "snow",
            Self::Dry => "dry",
            Self::Fog => "fog",
        }
    }
}

/// The time and the weather. They change light and materials, and never a mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conditions {
    /// 0 to 24. The sun rises towards +x at about 6, and is towards +z at 12. Default: 15.5.
    pub hour: f32,
    /// 0 spring, 0.25 summer, 0.5 autumn, 0.75 winter, 1 spring again. Default: 0.25.
    pub season: f32,
    /// Default: clear.
    pub weather: Weather,
    /// A clock that moves waves, clouds, leaves and rain: add each frame's time to it.
    pub seconds: f64,
    /// A lamp at the camera, for caves and nights.
    pub headlamp: bool,
}

impl Default for Conditions {
    fn default() -> Self {
        Self { hour: 15.5, season: 0.25, weather: Weather::Clear, seconds: 0.0, headlamp: false }
    }
}

impl Conditions {
    /// Sets [`Conditions::hour`].
    #[must_use]
    pub fn with_hour(self, hour: f32) -> Self {
        Self { hour, ..self }
    }

    /// Sets [`Conditions::season`].
    #[must_use]
    pub fn with_season(self, season: f32) -> Self {
        Self { season, ..self }
    }

    /// Sets [`Conditions::weather`].
    #[must_use]
    pub fn with_weather(self, weather: Weather) -> Self {
        Self { weather, ..self }
    }

    /// Sets [`Conditions::seconds`].
    #[must_use]
    pub fn with_seconds(self, seconds: f64) -> Self {
        Self { seconds, ..self }
    }

    /// Sets [`Conditions::headlamp`].
    #[must_use]
    pub fn with_headlamp(self, headlamp: bool) -> Self {
        Self { headlamp, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        require_within("the hour", self.hour.into(), 0.0..=24.0)?;
        require_within("the season", self.season.into(), 0.0..=1.0)?;
        require_within("the time in seconds", self.seconds, -1e12..=1e12)
    }
}
