//! The page for the hour, the season and the weather.

use crate::{
    action::Action,
    interface::{
        model::Model,
        style::{choice, named, section, slider},
    },
};
use egui::{Slider, Ui};
use orogen_render::{Conditions, Weather};

pub fn show(ui: &mut Ui, model: &mut Model) {
    model.edit(&model.state.conditions(), Action::SetConditions, |conditions| sky(ui, conditions));
}

fn sky(ui: &mut Ui, conditions: &mut Conditions) {
    const SEASONS: [&str; 4] = ["Spring", "Summer", "Autumn", "Winter"];
    let clock = |hour: f64, _| {
        let minutes = (60.0 * hour).round() as u32;
        format!("{:02}:{:02}", minutes / 60, minutes % 60)
    };
    let read_clock = |text: &str| {
        let (hours, minutes) = text.trim().split_once(':').unwrap_or((text.trim(), "0"));
        Some(hours.parse::<f64>().ok()? + minutes.parse::<f64>().ok()? / 60.0)
            .filter(|h| h.is_finite())
    };
    section(ui, "Time");
    let hour = Slider::new(&mut conditions.hour, 0.0..=24.0).smart_aim(false);
    slider(ui, "Hour", hour.custom_formatter(clock).custom_parser(read_clock));
    slider(ui, "Season", Slider::new(&mut conditions.season, 0.0..=1.0).fixed_decimals(2));
    let mut nearest = (4.0 * conditions.season).round() as usize % 4;
    if choice(ui, &mut nearest, 4, SEASONS.into_iter().zip(0..)) {
        conditions.season = nearest as f32 / 4.0;
    }
    section(ui, "Weather");
    choice(ui, &mut conditions.weather, 5, named(Weather::ALL, Weather::name));
    ui.add_space(4.0);
    ui.checkbox(&mut conditions.headlamp, "Headlamp (L)");
}
