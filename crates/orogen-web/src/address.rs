//! The view that a link holds, such as `world=terra&seed=7&at=0,90,0&weather=rain`.

use crate::{examples, files::Files};
use anyhow::{Context, Result, bail, ensure};
use orogen::{Seed, Style, World, glam::DVec3};
use orogen_render::{Conditions, DebugView, Weather};
use orogen_viewer::{Options, Showing};
use std::{cell::RefCell, ops::RangeInclusive, sync::Arc};

pub const DEFAULT_WORLD: &str = "terra";
const STYLES: [(&str, Style); 2] = [("smooth", Style::Smooth), ("blocks", Style::Blocks)];
/// These say how to show a view, and stay in the address as they were given.
const CARRIED: [&str; 4] = ["quality", "debug", "panel", "motion"];

type Pairs = Vec<(&'static str, String)>;

#[derive(Default)]
pub struct Address {
    /// A preset, or a file that this browser keeps.
    pub world: Option<String>,
    pub seed: Option<String>,
    style: Option<Style>,
    numbers: Vec<(String, f64)>,
    pub options: Options,
    carried: Pairs,
    /// Why each part that was left out could not be used.
    pub warnings: Vec<String>,
}

impl Address {
    /// A key that it does not know is passed over, as other sites add their own to links.
    pub fn parse(text: &str) -> Self {
        let mut address = Self::default();
        for (key, value) in form_urlencoded::parse(text.as_bytes()) {
            let name = key.to_lowercase();
            match address.set(&name, &value) {
                Ok(()) => {
                    let carried = CARRIED.into_iter().find(|carried| *carried == name);
                    address.carried.extend(carried.map(|key| (key, value.into())));
                }
                Err(error) => address.warn(&format!("{key}={value}"), &error),
            }
        }
        address
    }

    pub fn warn(&mut self, part: &str, error: &anyhow::Error) {
        self.warnings
            .push(format!("The link's {part:.80} was left out: {:.300}", format!("{error:#}")));
    }

    fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let Options { camera, conditions, .. } = &mut self.options;
        match key {
            "world" => self.world = Some(value.into()),
            "seed" => self.seed = Some(value.into()),
            "style" => self.style = Some(one_of(value, STYLES)?),
            "set" => {
                let (key, value) = value.split_once('=').context("expected KEY=NUMBER")?;
                self.numbers.push((key.into(), numbers::<1>(value)?[0]));
            }
            "at" => camera.position = Some(DVec3::from_array(numbers(value)?)),
            "look" => camera.look = Some(numbers(value)?),
            "fov" => camera.field_of_view = Some(within(value, 1.0..=170.0)?),
            "weather" => {
                conditions.weather = one_of(value, Weather::ALL.iter().map(|&it| (it.name(), it)))?
            }
            "hour" => conditions.hour = within(value, 0.0..=24.0)?,
            "season" => conditions.season = within(value, 0.0..=1.0)?,
            "headlamp" => conditions.headlamp = switch(value)?,
            "walk" => self.options.walk = switch(value)?,
            "panel" => self.options.hide_panel = !switch(value)?,
            "motion" => self.options.is_still = !switch(value)?,
            "quality" => self.options.quality = one_of(value, Options::qualities())?,
            "debug" => {
                self.options.debug =
                    one_of(value, DebugView::ALL.iter().map(|&it| (it.name(), it)))?
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether both name one world and one seed, whatever their sliders.
    pub fn has_world_of(&self, other: &Self) -> bool {
        let identity = |address: &Self| {
            let name = address.world.as_deref().and_then(|path| path.rsplit('/').next());
            (name.map(str::to_owned), address.seed.as_ref().map(Seed::from))
        };
        identity(self) == identity(other)
    }

    /// `world` with the seed, the style and the numbers, as far as it takes them.
    pub fn apply(&mut self, mut world: World) -> World {
        if let Some(seed) = &self.seed {
            world = world.with_seed(seed.as_str());
        }
        match self.style.map(|style| world.with_style(style)) {
            Some(Ok(changed)) => world = changed,
            Some(Err(error)) => self.warn("style", &error.into()),
            None => {}
        }
        for (key, value) in std::mem::take(&mut self.numbers) {
            match world.with_number(&key, value) {
                Ok(changed) => world = changed,
                Err(error) => self.warn(&format!("set={key}"), &error.into()),
            }
        }
        world
    }

    /// The address that gives what is `showing` again.
    pub fn of(&self, showing: &Showing) -> String {
        let mut pairs = match &showing.save {
            Some(save) => vec![("world", save.display().to_string())],
            None => world_pairs(&showing.world, showing.seed_text.as_deref()),
        };
        let (DVec3 { x, y, z }, place) = (showing.place.position, showing.place);
        pairs.push(("at", format!("{x:.1},{y:.1},{z:.1}")));
        pairs.push(("look", format!("{:.1},{:.1}", place.yaw_degrees, place.pitch_degrees)));
        let (Conditions { weather, hour, season, headlamp, .. }, usual) =
            (showing.conditions, Conditions::default());
        pairs.push(("weather", weather.name().into()));
        let fov = showing.field_of_view;
        let unusual = [
            ("hour", hour != usual.hour, format!("{hour:.2}")),
            ("season", season != usual.season, format!("{season:.3}")),
            ("fov", (fov - 60.0).abs() > 0.05, format!("{fov:.1}")),
            ("headlamp", headlamp, "on".into()),
            ("walk", showing.is_walking, "on".into()),
        ];
        pairs.extend(unusual.into_iter().filter_map(|(key, is, text)| is.then_some((key, text))));
        pairs.extend(self.carried.iter().cloned());
        encode(&pairs)
    }
}

/// The part of an address that gives `world`. Edits that were made in it are found again by this.
pub fn of_world(world: &World) -> String {
    encode(&world_pairs(world, None))
}

fn world_pairs(world: &World, seed_text: Option<&str>) -> Pairs {
    let seed_text = seed_text.filter(|text| Seed::from(*text) == world.seed());
    let seed = seed_text.map_or_else(|| world.seed().to_string(), str::to_owned);
    let mut pairs = vec![("world", world.name().into()), ("seed", seed)];
    if let Some(preset) = built_in(world.name()) {
        let style = STYLES.into_iter().find(|(_, style)| *style == world.style());
        let style = style.filter(|(_, style)| *style != preset.style());
        pairs.extend(style.map(|(name, _)| ("style", name.into())));
        let usual = sliders(&preset);
        let changed = sliders(world).into_iter().filter(|slider| !usual.contains(slider));
        pairs.extend(changed.map(|(key, value)| ("set", format!("{key}={value}"))));
    }
    pairs
}

fn sliders(world: &World) -> Vec<(&str, f64)> {
    let params = world.params().iter().map(|param| (param.key.as_str(), param.value));
    let sea = world.sea_level().map(|level| ("sea_level", level));
    params.chain(sea).chain([("time", world.time())]).collect()
}

/// A preset or an example. The last one is kept, as the address is written several times a second.
fn built_in(name: &str) -> Option<World> {
    thread_local!(static LAST: RefCell<Option<World>> = const { RefCell::new(None) });
    World::presets().chain(examples::recipes()).find(|own| *own == name)?;
    LAST.with_borrow_mut(|last| {
        *last = last
            .take()
            .filter(|last| last.name() == name)
            .or_else(|| World::load_in(name, Arc::new(Files::default())).ok());
        last.clone()
    })
}

fn encode(pairs: &Pairs) -> String {
    let encoded = form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish();
    // A value may hold these as they are, and is easier to read so.
    encoded.replace("%2C", ",").replace("%3D", "=")
}

fn numbers<const N: usize>(text: &str) -> Result<[f64; N]> {
    let number = |part: &str| part.trim().parse().ok().filter(|number: &f64| number.is_finite());
    let parts: Option<Vec<f64>> = text.split(',').map(number).collect();
    parts.and_then(|parts| parts.try_into().ok()).with_context(|| match N {
        1 => "expected a number".into(),
        _ => format!("expected {N} numbers with commas between them"),
    })
}

fn within(text: &str, range: RangeInclusive<f32>) -> Result<f32> {
    let number = numbers::<1>(text)?[0] as f32;
    ensure!(range.contains(&number), "expected a number from {} to {}", range.start(), range.end());
    Ok(number)
}

fn switch(text: &str) -> Result<bool> {
    match text.to_lowercase().as_str() {
        "" | "on" | "1" | "true" => Ok(true),
        "off" | "0" | "false" => Ok(false),
        _ => bail!("expected on or off"),
    }
}

fn one_of<T>(text: &str, choices: impl IntoIterator<Item = (&'static str, T)>) -> Result<T> {
    let mut names = Vec::new();
    for (name, value) in choices {
        if name.eq_ignore_ascii_case(text.trim()) {
            return Ok(value);
        }
        names.push(name);
    }
    bail!("expected one of {}", names.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tuned_world_comes_back_from_its_address() {
        let hills = World::preset("hills").unwrap();
        let world = hills.with_seed(-5).with_style(Style::Blocks).unwrap();
        let world = world.with_number("params.amplitude", 0.1 + 0.2).unwrap();
        let text = of_world(&world);
        assert_eq!(
            text,
            "world=hills&seed=-5&style=blocks&set=params.amplitude=0.30000000000000004"
        );
        assert_eq!(Address::parse(&text).apply(hills).recipe(), world.recipe());
    }

    #[test]
    fn any_text_is_a_seed_and_stays_one_value() {
        let seed = "a&at=1,2,3#<b>%2C \"é\"\nvoxel = 2";
        let world = World::preset("hills").unwrap().with_seed(seed);
        let address = Address::parse(&encode(&world_pairs(&world, Some(seed))));
        assert_eq!((address.seed.as_deref(), address.options.camera.position), (Some(seed), None));
    }

    #[test]
    fn a_bad_part_is_named_and_the_rest_is_used() {
        let text =
            "at=1,NaN,3&hour=25&weather=hail&set=params.nope=1&Weather=FOG&walk&utm_source=x";
        let mut address = Address::parse(text);
        address.apply(World::preset("hills").unwrap());
        assert_eq!(
            (address.options.conditions.weather, address.options.walk),
            (Weather::Fog, true)
        );
        let causes = ["3 numbers", "from 0 to 24", "one of clear, rain", "nope"];
        assert_eq!(address.warnings.len(), causes.len(), "{:?}", address.warnings);
        for (warning, cause) in address.warnings.iter().zip(causes) {
            assert!(warning.contains(cause), "{warning}");
        }
    }
}
