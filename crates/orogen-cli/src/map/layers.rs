//! What each layer of a map shows: a colour for every pixel, and the legend for those colours.

use super::{frame::Frame, legend::Legend};
use glam::{Vec2, Vec3};
use orogen::{Climate, Sample, Water, World};
use orogen_viewer::map_shading::{Ramp, SEA, Shading, VOID, rgb};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Layer {
    /// Shaded relief, tinted by height
    Relief,
    /// Shaded relief in the ground's own colours, as from orbit
    Color,
    /// The heaviest biome; also spelt `biomes`
    #[value(alias = "biomes")]
    Biome,
    Continentalness,
    Erosion,
    /// Peaks and valleys
    Peaks,
    Temperature,
    Humidity,
    Weirdness,
    /// Heights as data, with nothing drawn on them: 16 bits in .png and .r16, metres in .exr and .tif
    Height,
    /// As `height`, of the land or the water on it, whichever is higher, and without what floats
    Surface,
    /// Rivers by their flow, and lakes, over relief
    Water,
    /// Materials as data: a channel for each, and a file for each four
    Splat,
    /// A vertical cut along x, with strata and caves
    Slice,
}

const LAND: &[u32] = &[0x5b8a52, 0x94ab68, 0xcbc287, 0xbb9868, 0x987860, 0xa49c98, 0xffffff];
const OCEAN_TO_LAND: &[u32] = &[0x0b2247, 0x2a6f9e, 0xf0ead0, 0x6f9a55, 0x5a3c24];
const COLD_TO_HOT: &[u32] = &[0x27307a, 0x4f8fc4, 0xe6f0f0, 0xf0b060, 0xa81c24];
const DRY_TO_WET: &[u32] = &[0x9a5a1c, 0xe0c080, 0xd8e8c0, 0x48a088, 0x0c4060];
const DARK_TO_BRIGHT: &[u32] = &[0x140c30, 0x5c2078, 0xb83c68, 0xf08c48, 0xfcf4b0];

/// The least flow of each class of river, its colour and its name.
const RIVERS: [(f32, u32, &str); 4] = [
    (0.0, 0x62b4dc, "under 0.3 m³/s"),
    (0.3, 0x2f8cd0, "to 3"),
    (3.0, 0x1558b8, "to 30"),
    (30.0, 0x0a2488, "more"),
];
const LAKE: u32 = 0x1fa6b0;

fn river_class(flow: f32) -> (f32, u32, &'static str) {
    RIVERS.into_iter().rfind(|(least, ..)| flow >= *least).unwrap_or(RIVERS[0])
}

/// The lowest and highest of `heights`, apart by at least a metre.
pub fn extent(heights: impl Iterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], [y, _]: [f64; 2]| [low.min(y), high.max(y)];
    let [low, high] = heights.map(|y| [y, y]).reduce(widen).unwrap_or_default();
    [low.floor(), high.ceil().max(low.floor() + 1.0)]
}

/// Hues a golden angle apart: neighbours in a table differ, which a biome's own colours need not.
fn distinct(index: usize, own: [f32; 3]) -> Vec3 {
    let hue = index as f32 * 2.4;
    let tint = Vec3::from([0.0, 2.1, 4.2].map(|phase: f32| (hue + phase).cos()));
    (Vec3::from(own) * 1.1 + 0.09 * tint).clamp(Vec3::ZERO, Vec3::ONE)
}

impl Layer {
    /// Whether it is written as heights, and not as a picture.
    pub fn is_heights(self) -> bool {
        matches!(self, Self::Height | Self::Surface)
    }

    /// The colour of each of `samples`, and what those colours mean.
    pub fn paint(self, world: &World, frame: &Frame, samples: &[Sample]) -> (Vec<Vec3>, Legend) {
        if self == Self::Slice {
            return slice(world, samples);
        }
        let sea = world.sea_level();
        let [low, high] = extent(samples.iter().filter_map(|sample| sample.height));
        let land = [sea.unwrap_or(low).max(low) as f32, high as f32];
        let land = Ramp { range: land, unit: " m", stops: LAND };
        let shading = Shading::new(sea, low, frame.pixel);
        let each = |color: &dyn Fn(&Sample) -> Vec3| {
            samples.iter().map(|sample| sample.height.map_or(VOID, |_| color(sample))).collect()
        };
        let channel = |range, unit, stops, value: fn(&Climate) -> f32| {
            let ramp = Ramp { range, unit, stops };
            // A trace of relief and coast, to find one's way by.
            let trace = |s: &Sample| if s.in_sea { 0.88 } else { shading.light(s).powf(0.25) };
            (each(&|s| ramp.color(value(&s.climate)) * trace(s)), Legend::Ramps(vec![ramp]))
        };
        match self {
            Self::Color => {
                let seen = samples.iter().filter(|s| s.height.is_some() && !s.in_sea);
                (each(&|s| shading.natural(s)), materials(world, seen))
            }
            Self::Biome => {
                let biomes = world.biomes();
                let color = |index: usize| distinct(index, biomes[index].color);
                let wet = |s: &Sample| if s.in_sea { 0.6 } else { 0.0 };
                let tinted = |s: &Sample| s.biome.map_or(VOID, color).lerp(rgb(0x1878c8), wet(s));
                let keys = biomes.iter().enumerate().filter_map(|(index, biome)| {
                    let mut members = samples.iter().filter(|s| s.biome == Some(index));
                    let under_sea =
                        members.clone().filter(|s| s.in_sea).count() * 2 > members.clone().count();
                    Some((biome.name.clone(), tinted(members.find(|s| s.in_sea == under_sea)?)))
                });
                (each(&|s| tinted(s) * shading.light(s).powf(0.35)), Legend::Keys(keys.collect()))
            }
            Self::Continentalness => channel([-1.0, 1.0], "", OCEAN_TO_LAND, |c| c.continentalness),
            Self::Erosion => channel([-1.0, 1.0], "", DARK_TO_BRIGHT, |c| c.erosion),
            Self::Peaks => channel([0.0, 1.0], "", DARK_TO_BRIGHT, |c| c.peaks),
            Self::Temperature => channel([-35.0, 35.0], " °C", COLD_TO_HOT, |c| c.temperature),
            Self::Humidity => channel([0.0, 1.0], "", DRY_TO_WET, |c| c.humidity),
            Self::Weirdness => channel([0.0, 1.0], "", DARK_TO_BRIGHT, |c| c.weirdness),
            Self::Water => {
                let relief = |s: &Sample| shading.flooded(s, land.color(s.position.y as f32));
                let grey = |s: &Sample| Vec3::splat(0.82 * shading.light(s)).lerp(relief(s), 0.25);
                let color = |s: &Sample| match s.water.filter(|_| !s.in_sea) {
                    Some(water) if water.velocity == Vec2::ZERO => rgb(LAKE),
                    Some(water) => rgb(river_class(water.flow).1),
                    None if s.in_sea => relief(s),
                    None => grey(s),
                };
                let rivers = RIVERS.map(|(_, color, name)| (name.to_owned(), rgb(color)));
                let keys = rivers.into_iter().chain([("lake".to_owned(), rgb(LAKE))]);
                (each(&color), Legend::Keys(keys.collect()))
            }
            Self::Relief | Self::Height | Self::Surface | Self::Splat | Self::Slice => {
                let pixels = each(&|s| shading.flooded(s, land.color(s.position.y as f32)));
                let ramps = shading.depths.into_iter().chain([land]);
                (
                    pixels,
                    Legend::Ramps(ramps.filter(|ramp| ramp.range[0] < ramp.range[1]).collect()),
                )
            }
        }
    }
}

fn materials<'a>(world: &World, samples: impl Iterator<Item = &'a Sample>) -> Legend {
    let mut sums = vec![(Vec3::ZERO, 0.0); world.materials().len()];
    for sample in samples {
        sums[sample.material].0 += Vec3::from(sample.color);
        sums[sample.material].1 += 1.0;
    }
    let seen = world.materials().iter().zip(sums).filter(|(_, (_, count))| *count > 0.0);
    Legend::Keys(
        seen.map(|(material, (sum, count))| (material.name.clone(), sum / count)).collect(),
    )
}

fn slice(world: &World, samples: &[Sample]) -> (Vec<Vec3>, Legend) {
    let [sky, water, cave] = [0xc9e0f2, SEA[4], 0x0a0a0c].map(rgb);
    let is_in_water = |s: &Sample| {
        let depth =
            |water: Water| (0.0..water.depth.into()).contains(&(water.level - s.position.y));
        s.water.is_some_and(depth)
    };
    let color = |s: &Sample| match s.density > 0.0 {
        true => s.color.into(),
        false if s.in_sea || is_in_water(s) => water,
        false if s.sky < 0.95 && s.land_height.is_some_and(|land| land > s.position.y) => cave,
        false => sky,
    };
    let pixels: Vec<Vec3> = samples.iter().map(color).collect();
    let mut legend = materials(world, samples.iter().filter(|sample| sample.density > 0.0));
    if let Legend::Keys(keys) = &mut legend {
        let open =
            [(if world.has_water() { "water" } else { "sea" }, water), ("cave", cave)].into_iter();
        keys.extend(open.filter(|key| pixels.contains(&key.1)).map(|key| (key.0.into(), key.1)));
    }
    (pixels, legend)
}
