//! The uniforms of `shaders/host.wgsl`. All that depends on where or when it is, is wrapped here in f64.

use super::patterns::TEXTURES;
use bevy::{
    color::{ColorToComponents, LinearRgba, Srgba},
    math::{DVec3, Mat4, Vec3, Vec4, dvec3},
};
use encase::ShaderType;
use orogen::{
    Biome, MAX_BIOMES, MAX_MATERIALS, MAX_PROPS, Material, PlantKind, World, plant_models::Species,
};

/// Textures tile at this many sizes, each this many times the last.
pub(super) const TILE_SIZES: usize = 8;
pub(super) const TILE_RATIO: f64 = 4.3;
const SMALLEST_TILE: f64 = 2.0;
/// For each train of waves: the size of its tile in metres, and its drift in metres a second.
const WAVES: [(f64, DVec3); 4] = [
    (3.1, dvec3(0.3, 0.0, 0.2)),
    (11.7, dvec3(0.7, 0.0, -0.4)),
    (53.0, dvec3(1.6, 0.0, 1.1)),
    (331.0, dvec3(3.5, 0.0, -2.0)),
];
/// What moves does so a whole number of times in this long.
pub(super) const LOOP_SECONDS: f64 = 600.0;
/// The sea's height in a world that has none: below everything.
const NO_SEA: f32 = -1e30;

#[derive(Clone, Default, ShaderType)]
pub(super) struct Frame {
    pub clip_from_eye: Mat4,
    pub steady_clip_from_eye: Mat4,
    pub previous_clip_from_eye: Mat4,
    pub tiles: [Vec4; TILE_SIZES],
    pub waves: [Vec4; 4],
    pub viewer: Vec4,
    pub eye: Vec3,
    pub sea: f32,
    pub key: Vec3,
    pub season: f32,
    pub plant_origin: Vec3,
    pub plant_distance: f32,
    pub pixel_angle: f32,
    pub phase: f32,
    pub smallest: f32,
    pub mesh_distance: f32,
    pub is_anisotropic: u32,
    pub rain: f32,
    pub snow: f32,
    pub dry: f32,
    pub fog: f32,
    pub overcast: f32,
}

impl Frame {
    /// With what follows from the eye's place in `world`, and from the game's clock.
    pub fn at(world: &World, eye: DVec3, clock: f64) -> Self {
        let in_tile =
            |point: DVec3, side: f64| (point / side).fract_gl().extend(side.recip()).as_vec4();
        let sea = world.sea_level().map_or(NO_SEA, |level| (level - eye.y) as f32);
        Self {
            tiles: std::array::from_fn(|i| in_tile(eye, SMALLEST_TILE * TILE_RATIO.powi(i as i32))),
            waves: WAVES.map(|(side, drift)| in_tile(eye - drift * clock, side)),
            // An eye exactly in the surface would see it edge on, at no distance.
            sea: sea.abs().max(0.01).copysign(sea),
            phase: (clock / LOOP_SECONDS).rem_euclid(1.0) as f32,
            ..Self::default()
        }
    }
}

#[derive(Clone, Copy, Default, ShaderType)]
struct MaterialRow {
    color: Vec3,
    texture: u32,
    roughness: f32,
    metallic: f32,
    emission: f32,
}

#[derive(Clone, Copy, Default, ShaderType)]
struct Forest {
    species: u32,
    cover: f32,
}

#[derive(ShaderType)]
pub(super) struct Palette {
    materials: [MaterialRow; MAX_MATERIALS],
    biomes: [Forest; MAX_BIOMES],
    species: [Species; PlantKind::ALL.len() + MAX_PROPS],
}

impl Palette {
    /// `species` comes with the ground that each one's crown hides, in m².
    pub fn new(world: &World, species: &[(Species, f32)]) -> Self {
        let material = |material: &Material| MaterialRow {
            color: LinearRgba::from(Srgba::from_f32_array_no_alpha(material.color)).to_vec3(),
            // The last is plain.
            texture: (TEXTURES.iter().position(|known| *known == material.texture))
                .unwrap_or(TEXTURES.len() - 1) as u32,
            roughness: material.roughness,
            metallic: material.metallic,
            emission: material.emission,
        };
        let forest = |biome: &Biome| {
            let index = PlantKind::Tree(biome.tree?).index();
            Some(Forest { species: index as u32, cover: biome.tree_density * species[index].1 })
        };
        let (materials, biomes) = (world.materials(), world.biomes());
        Self {
            materials: std::array::from_fn(|i| materials.get(i).map(material).unwrap_or_default()),
            biomes: std::array::from_fn(|i| biomes.get(i).and_then(forest).unwrap_or_default()),
            species: std::array::from_fn(|i| species.get(i).map(|own| own.0).unwrap_or_default()),
        }
    }
}
