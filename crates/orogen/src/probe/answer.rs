//! What a probe can tell, and the kernels that each answer takes.

use super::{
    query::{Kind, Query, QueryRow},
    water::{Water, WaterRow},
};
use crate::World;
use bytemuck::{Pod, Zeroable, pod_read_unaligned};
use glam::{DVec3, Vec3};

/// What a [`Probe`](crate::Probe) can answer with: [`Height`], [`Density`], [`Sample`],
/// [`BiomeWeights`], an `Option` of [`Water`], or [`Reach`](crate::Reach).
pub trait Answer: Decode {}

/// Not exported, which keeps [`Answer`] to this crate's types.
pub trait Decode: Sized + 'static {
    #[doc(hidden)]
    const PLAN: Plan;

    #[doc(hidden)]
    fn decode(bytes: &[u8], query: &Query, world: &World) -> Self;
}

pub struct Plan {
    /// For each query: 1, or 3 for a normal.
    pub columns: u32,
    /// Whether the ground has to be searched for.
    pub searches: fn(&[QueryRow]) -> bool,
    /// The kernels that read the drainage network, and those that come after the search.
    pub drained: &'static [&'static str],
    pub kernels: &'static [&'static str],
    /// The buffer with the answers, and the bytes that each takes.
    pub output: &'static str,
    pub stride: fn(&World) -> usize,
}

fn any_on_the_ground(rows: &[QueryRow]) -> bool {
    rows.iter().any(|row| row.kind != Kind::At as u32)
}

/// The y of the ground in metres, or `None` where there is none: the first ground under a
/// [`Query::below`], and otherwise the highest at the query's x and z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Height(pub Option<f64>);

impl Answer for Height {}

impl Decode for Height {
    const PLAN: Plan = Plan {
        columns: 1,
        searches: |_| true,
        drained: &[],
        kernels: &[],
        output: "heights",
        stride: |_| 4,
    };

    fn decode(bytes: &[u8], query: &Query, _: &World) -> Self {
        Self(query.height(pod_read_unaligned(bytes)))
    }
}

/// Positive in solid and negative in air: about the metres to the surface, when near it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Density(pub f32);

impl Answer for Density {}

impl Decode for Density {
    const PLAN: Plan = Plan {
        columns: 1,
        searches: any_on_the_ground,
        drained: &[],
        kernels: &["probe_densities"],
        output: "numbers",
        stride: |_| 4,
    };

    fn decode(bytes: &[u8], _: &Query, _: &World) -> Self {
        Self(pod_read_unaligned(bytes))
    }
}

/// The weight of each of [`World::biomes`] in the climate of a place. They sum to 1 and change
/// smoothly: the dither that frays the borders on the ground is left out.
#[derive(Clone, Debug, PartialEq)]
pub struct BiomeWeights(pub Vec<f32>);

impl Answer for BiomeWeights {}

impl Decode for BiomeWeights {
    const PLAN: Plan = Plan {
        columns: 1,
        searches: any_on_the_ground,
        drained: &[],
        kernels: &["probe_climates", "probe_weights"],
        output: "numbers",
        stride: |world| 4 * world.biomes().len(),
    };

    fn decode(bytes: &[u8], _: &Query, _: &World) -> Self {
        Self(bytemuck::pod_collect_to_vec(bytes))
    }
}

/// The climate of a place. A world with none of its own is mild everywhere.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Climate {
    /// -1 the deep ocean, 0 the shore, 1 far inland.
    pub continentalness: f32,
    /// -1 young and sharp to 1 worn flat.
    pub erosion: f32,
    /// 0 a valley to 1 a ridge.
    pub peaks: f32,
    /// In °C, at the place's height and in the query's season.
    pub temperature: f32,
    /// In °C, over the whole year.
    pub mean_temperature: f32,
    /// 0 arid to 1 lush.
    pub humidity: f32,
    /// 0 to 1: the share of the world that is less weird than here.
    pub weirdness: f32,
    /// The y above which snow lies in the query's season, in metres.
    pub snowline: f32,
    /// Metres above the sea.
    pub altitude: f32,
}

impl Climate {
    fn from_words(words: [f32; 9]) -> Self {
        let [
            continentalness,
            erosion,
            peaks,
            temperature,
            mean_temperature,
            humidity,
            weirdness,
            snowline,
            altitude,
        ] = words;
        Self {
            continentalness,
            erosion,
            peaks,
            temperature,
            mean_temperature,
            humidity,
            weirdness,
            snowline,
            altitude,
        }
    }
}

/// All that a world says of one place.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The place: on the ground if that was asked for and found, and otherwise the query's point.
    pub position: DVec3,
    /// As [`Height`].
    pub height: Option<f64>,
    /// The y of the land or sea bed here, leaving aside caves and whatever floats or stands on it.
    /// It is `height` in a world with no `land_height` function.
    pub land_height: Option<f64>,
    /// As [`Density`].
    pub density: f32,
    /// The unit vector out of the solid.
    pub normal: Vec3,
    /// Whether the place is under water or on the sea bed. Caves are dry, however deep.
    pub in_sea: bool,
    /// The river, lake or sea over the land at this x and z.
    pub water: Option<Water>,
    /// What the ground is, or would be, made of: an index in [`World::materials`].
    pub material: usize,
    /// Its colour: sRGB, each 0 to 1.
    pub color: [f32; 3],
    /// 0 deep underground to 1 under the open sky.
    pub sky: f32,
    /// 0 arid to 1 soaked.
    pub wetness: f32,
    /// An index in [`World::biomes`], if the world has any.
    pub biome: Option<usize>,
    /// An index in [`World::landmarks`], if there is one at this x and z.
    pub landmark: Option<usize>,
    /// The climate.
    pub climate: Climate,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Reply {
    normal: Vec3,
    density: f32,
    color: [f32; 3],
    material: u32,
    /// The members of `Climate`, in order.
    climate: [f32; 9],
    biome: u32,
    landmark: u32,
    sky: f32,
    wetness: f32,
    ground: f32,
    land: f32,
    padding: u32,
    water: WaterRow,
}

impl Reply {
    fn land_height(&self, query: &Query) -> Option<f64> {
        (self.land > -1e38).then_some(self.land.into()).or(query.height(self.ground))
    }

    pub fn water(&self, query: &Query, world: &World) -> Option<Water> {
        self.water.over(self.land_height(query), query.spacing > world.voxel(), world)
    }
}

impl Answer for Sample {}

impl Decode for Sample {
    const PLAN: Plan = Plan {
        columns: 3,
        searches: |_| true,
        drained: &["probe_waters"],
        kernels: &["probe_normals", "probe_surfaces", "probe_depths", "probe_climates"],
        output: "replies",
        stride: |_| size_of::<Reply>(),
    };

    fn decode(bytes: &[u8], query: &Query, world: &World) -> Self {
        /// Metres under the land's height that still count as its surface: crags cut this deep.
        const SEA_BED: f64 = 8.0;
        let reply: Reply = pod_read_unaligned(bytes);
        let height = query.height(reply.ground);
        let settled = height.filter(|_| query.kind != Kind::At);
        let position = query.position.with_y(settled.unwrap_or(query.position.y));
        let land_height = reply.land_height(query);
        let in_sea = world.sea_level().is_some_and(|sea| {
            let over_bed = |land: f64| land < sea && position.y > land - SEA_BED;
            let open = settled.is_some() || reply.density <= 0.0;
            position.y < sea && open && land_height.is_none_or(over_bed)
        });
        let index = |index: u32, count: usize| Some(index as usize).filter(|index| *index < count);
        Self {
            position,
            height,
            land_height,
            density: reply.density,
            normal: reply.normal,
            in_sea,
            water: reply.water(query, world),
            material: index(reply.material, world.materials().len()).unwrap_or(0),
            color: reply.color,
            sky: reply.sky,
            wetness: reply.wetness,
            biome: index(reply.biome, world.biomes().len()),
            landmark: index(reply.landmark, world.landmarks().len()),
            climate: Climate::from_words(reply.climate),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::{assert_layout, wgsl_layout};

    #[test]
    fn rows_match_their_wgsl_twins() {
        let source = crate::probe::source(&World::default());
        assert_layout!(source, "Query", pod QueryRow { voxel, kind, offset, spacing, season, listed });
        let offsets = Climate::from_words(std::array::from_fn(|word| 4.0 * word as f32));
        let members = wgsl_layout(&source, "Climate").0.into_iter();
        let members: Vec<_> = members.map(|(name, offset)| format!("{name}: {offset}.0")).collect();
        assert_eq!(format!("{offsets:?}"), format!("Climate {{ {} }}", members.join(", ")));
        assert_layout!(source, "Reply", pod Reply {
            normal, density, color, material, climate, biome, landmark, sky, wetness, ground, land, water,
        });
    }
}
