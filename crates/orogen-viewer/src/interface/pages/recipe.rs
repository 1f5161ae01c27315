//! A slider for each number of the recipe.

use crate::{
    action::Action,
    interface::{
        model::Model,
        style::{self, slider},
    },
};
use egui::{CollapsingHeader, Slider, SliderClamping, Ui};
use orogen::World;
use std::ops::RangeInclusive;
use toml_edit::{DocumentMut, TableLike};
use web_time::Instant;

#[derive(Default)]
pub struct Recipe {
    /// The revision of the origin that `parameters` were read from.
    revision: Option<Instant>,
    parameters: Vec<Parameter>,
}

struct Parameter {
    key: String,
    /// The table of `[params]` that it is in, or nothing.
    group: String,
    label: String,
    /// The recipe's comment on it.
    hint: String,
    /// As it was loaded.
    original: f64,
    is_whole: bool,
}

impl Recipe {
    pub fn show(&mut self, ui: &mut Ui, model: &mut Model) {
        let origin = model.document().origin();
        if self.revision.replace(origin.revision()) != Some(origin.revision()) {
            self.parameters = parameters(origin.world());
        }
        let world = model.world();
        let mut changes = Vec::new();
        for group in self.parameters.chunk_by(|a, b| a.group == b.group) {
            let mut show = |ui: &mut Ui| {
                changes.extend(
                    group
                        .iter()
                        .filter_map(|parameter| Some((parameter, parameter.show(ui, world)?))),
                )
            };
            match group[0].group.as_str() {
                "" => show(ui),
                name => drop(
                    CollapsingHeader::new(style::words(name))
                        .id_salt(&group[0].key)
                        .show_unindented(ui, show),
                ),
            }
        }
        let moved = || {
            self.parameters
                .iter()
                .filter(|parameter| value(world, &parameter.key) != Some(parameter.original))
        };
        if moved().next().is_some() && ui.button("Reset the sliders").clicked() {
            changes.extend(moved().map(|parameter| (parameter, parameter.original)));
        }
        if !changes.is_empty() {
            let numbers =
                changes.into_iter().map(|(parameter, value)| (parameter.key.clone(), value));
            model.request(Action::Tune(numbers.collect()));
        }
    }
}

impl Parameter {
    /// The value that it has been given, if it is another.
    fn show(&self, ui: &mut Ui, world: &World) -> Option<f64> {
        let before = value(world, &self.key)?;
        let mut after = before;
        let widget = Slider::new(&mut after, self.range()).clamping(SliderClamping::Never);
        let widget = if self.is_whole { widget.step_by(1.0) } else { widget };
        let response = slider(ui, &self.label, widget.custom_formatter(|value, _| short(value)));
        let response = response.on_hover_text(format!("{}\n{}", self.key, self.hint).trim_end());
        (response.changed() && after != before && after.is_finite()).then_some(after)
    }

    /// A recipe gives no ranges, so they come from its values. Any other number can be typed.
    fn range(&self) -> RangeInclusive<f64> {
        let reach = 2.0 * self.original.abs();
        match self.key.as_str() {
            "time" => self.original - 5e3..=self.original + 5e3,
            "sea_level" => self.original - 200.0..=self.original + 200.0,
            _ if self.original > 0.0 => 0.0..=reach,
            _ if self.original < 0.0 => -reach..=reach,
            _ if self.is_whole => 0.0..=4.0,
            _ => -1.0..=1.0,
        }
    }
}

fn value(world: &World, key: &str) -> Option<f64> {
    match key {
        "time" => Some(world.time()),
        "sea_level" => world.sea_level(),
        _ => world.params().iter().find(|param| param.key == key).map(|param| param.value),
    }
}

/// Three significant digits, or all of a number's whole ones.
fn short(value: f64) -> String {
    let decimals = if value == 0.0 { 0.0 } else { (2.0 - value.abs().log10().floor()).max(0.0) };
    let text = format!("{value:.*}", decimals as usize);
    match text.contains('.') {
        true if decimals > 6.0 => format!("{value:.1e}"),
        true => text.trim_end_matches('0').trim_end_matches('.').into(),
        false => text,
    }
}

fn parameters(world: &World) -> Vec<Parameter> {
    let document: DocumentMut = world.recipe().parse().unwrap_or_default();
    let parameter = |key: &str, group: &str, label: String, is_whole: bool| {
        let hint = comment(document.as_table(), key).unwrap_or_default();
        Some(Parameter {
            key: key.into(),
            group: group.into(),
            label,
            hint,
            original: value(world, key)?,
            is_whole,
        })
    };
    let own = [("time", "Geological time"), ("sea_level", "Sea level")].into_iter();
    let own = own.filter(|(key, _)| document.contains_key(key));
    let own = own.filter_map(|(key, label)| parameter(key, "", label.into(), false));
    let params = world.params().iter().filter_map(|param| {
        let mut parts: Vec<&str> = param.key.split('.').skip(1).collect();
        let index = parts
            .pop_if(|last| last.parse::<usize>().is_ok())
            .and_then(|last| last.parse::<usize>().ok());
        let name = style::words(parts.pop()?);
        let label = index.map_or(name.clone(), |index| format!("{name} {}", index + 1));
        parameter(&param.key, &parts.join(": "), label, param.whole)
    });
    own.chain(params).collect()
}

/// The comment above a dotted key.
fn comment(table: &dyn TableLike, key: &str) -> Option<String> {
    let (first, rest) = key.split_once('.').unwrap_or((key, ""));
    let (key, item) = table.get_key_value(first)?;
    if let Some(inner) = item.as_table_like() {
        return comment(inner, rest);
    }
    let lines = key.leaf_decor().prefix()?.as_str()?.lines();
    let lines: Vec<&str> =
        lines.filter_map(|line| Some(line.trim().strip_prefix('#')?.trim())).collect();
    Some(lines.join(" "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_number_of_every_preset_has_a_slider_that_sets_it() {
        for world in World::presets().map(|name| World::preset(name).unwrap()) {
            let parameters = parameters(&world);
            assert!(parameters.len() >= world.params().len());
            for parameter in &parameters {
                assert!(parameter.range().contains(&parameter.original), "{}", parameter.key);
                let end = *parameter.range().end();
                let tuned = world.with_number(&parameter.key, end).unwrap();
                assert_eq!(value(&tuned, &parameter.key), Some(end));
            }
        }
        let hills = parameters(&World::preset("hills").unwrap());
        assert!(
            hills.iter().any(
                |parameter| parameter.label == "Frequency" && parameter.hint.contains("cycles")
            )
        );
    }

    #[test]
    fn numbers_are_short() {
        let shown = [0.0, 2900.0, 0.52, -0.00024, 0.000009, 1.23456].map(short);
        assert_eq!(shown, ["0", "2900", "0.52", "-0.00024", "9.0e-6", "1.23"]);
    }
}
