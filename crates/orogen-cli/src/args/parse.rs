//! Reads the values of flags.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use glam::{DVec2, DVec3};
use orogen::wgpu;
use orogen_render::DebugView;

/// `N` finite numbers with commas between them.
pub fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let number = |part: &str| part.trim().parse().ok().filter(|number: &f64| number.is_finite());
    let parts: Option<Vec<f64>> = text.split(',').map(number).collect();
    let numbers = parts.and_then(|parts| parts.try_into().ok());
    numbers.ok_or_else(|| format!("expected {N} finite numbers with commas between them"))
}

/// `X,Y,Z`. Give the argument `allow_hyphen_values`, so that X may be negative.
pub fn position(text: &str) -> Result<DVec3, String> {
    numbers(text).map(DVec3::from_array)
}

/// `X,Z` or `X,Y,Z`, as a place on the map and its height if one is given.
pub fn place(text: &str) -> Result<(DVec2, Option<f64>), String> {
    let flat = numbers(text).map(|[x, z]| (DVec2::new(x, z), None));
    flat.or_else(|_| numbers(text).map(|[x, y, z]| (DVec2::new(x, z), Some(y))))
        .map_err(|_| "expected X,Z or X,Y,Z, each a finite number".into())
}

pub fn within(low: f32, high: f32) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| (low..=high).contains(number));
        number.ok_or_else(|| format!("expected a number from {low} to {high}"))
    }
}

pub fn season(text: &str) -> Result<f32, String> {
    within(0.0, 1.0)(text)
}

/// `WxH` of a picture, each from 1 to what every device can draw.
pub fn size(text: &str) -> Result<[u32; 2], String> {
    size_up_to(wgpu::Limits::default().max_texture_dimension_2d)(text)
}

pub fn size_up_to(most: u32) -> impl Fn(&str) -> Result<[u32; 2], String> + Clone {
    move |text| {
        let side = |part: &str| part.trim().parse().ok().filter(|side| (1..=most).contains(side));
        let sides = text.split_once(['x', 'X', '×']).and_then(|(w, h)| Some([side(w)?, side(h)?]));
        sides.ok_or_else(|| format!("expected WIDTHxHEIGHT, each a whole number from 1 to {most}"))
    }
}

/// One of `choices`, by its name in any letter case.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = (&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    let choices = Vec::from_iter(choices);
    PossibleValuesParser::new(choices.iter().map(|(name, _)| *name)).try_map(move |given| {
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&given));
        found.map(|(_, value)| *value).ok_or("not one of the choices")
    })
}

/// Each of `all` with its name, as choices for a flag.
pub fn named<T: Copy>(
    all: &[T],
    name: fn(T) -> &'static str,
) -> impl Iterator<Item = (&'static str, T)> {
    all.iter().map(move |&value| (name(value), value))
}

/// It takes `biome` too, as a map's `--layer` spells it.
pub fn debug_view() -> impl TypedValueParser<Value = DebugView> {
    one_of(named(DebugView::ALL, DebugView::name).chain([("biome", DebugView::Biomes)]))
}
