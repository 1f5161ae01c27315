//! The same hills, at the same detail, for Orogen and for bevy_voxel_world.

use bevy::prelude::*;
use bevy_orogen::{orogen, prelude::*};
use bevy_voxel_world::prelude::*;

pub const VIEW_METRES: u32 = 1024;
/// Voxels may be 2 m from twice this many metres on, 4 m from four times, and so on.
const VOXELS_AWAY: f32 = 64.0;
/// For each wave: radians per metre along x and z, and its height.
const WAVES: [[f32; 3]; 4] =
    [[0.013, 0.007, 14.0], [-0.019, 0.027, 8.0], [0.061, 0.033, 3.0], [-0.05, 0.13, 1.5]];
const HIGHEST: i32 = 27;

pub fn terrain() -> impl Bundle {
    let waves = WAVES.map(|[x, z, height]| format!("{height:?} * sin({x} * at.x + {z} * at.z)"));
    let wgsl = format!(
        "struct Column {{ height: f32 }}
         fn column(p: Point) -> Column {{ let at = metres(p); return Column({}); }}
         fn density(p: Point, c: Column) -> f32 {{ return c.height - metres(p).y; }}
         fn bounds(region: Region, low: Column, high: Column) -> vec2f {{
             return vec2f(low.height, high.height) - height_span(region).yx;
         }}",
        waves.join(" + ")
    );
    let world = orogen::World::from_sources("sharp = false", &wgsl).unwrap();
    let settings = TerrainSettings { plant_distance: 0.0, morph_seconds: 0.0, ..default() };
    (Terrain::world(world), settings)
}

pub fn observer(screen_height: u32) -> TerrainObserver {
    let focal_pixels =
        screen_height as f32 / 2.0 / (PerspectiveProjection::default().fov / 2.0).tan();
    TerrainObserver {
        view_distance: VIEW_METRES.into(),
        voxel_pixels: (focal_pixels / VOXELS_AWAY).into(),
        ..default()
    }
}

/// It streams all round the camera, as Orogen does, and has every help that its interface takes.
#[derive(Resource, Clone, Default)]
pub struct Blocks;

impl VoxelWorldConfig for Blocks {
    type MaterialIndex = u8;
    type ChunkUserBundle = ();

    fn spawning_distance(&self) -> u32 {
        VIEW_METRES / 32
    }

    fn chunk_spawn_strategy(&self) -> ChunkSpawnStrategy {
        ChunkSpawnStrategy::Close
    }

    fn chunk_despawn_strategy(&self) -> ChunkDespawnStrategy {
        ChunkDespawnStrategy::FarAway
    }

    fn attach_chunks_to_root(&self) -> bool {
        false
    }

    fn chunk_lod(&self, chunk: IVec3, _: Option<LodLevel>, camera: Vec3) -> LodLevel {
        let away = (32.0 * chunk.as_vec3() + 16.0).distance(camera);
        (away / VOXELS_AWAY).log2() as LodLevel
    }

    fn chunk_fill_hint(&self, key: ChunkKey) -> FillHint {
        let bottom = key.min_voxel().y;
        if bottom > HIGHEST {
            FillHint::Uniform(WorldVoxel::Air)
        } else if bottom + key.voxel_extent() < -HIGHEST {
            FillHint::Uniform(WorldVoxel::Solid(0))
        } else {
            FillHint::Unknown
        }
    }

    fn voxel_lookup_delegate(&self) -> VoxelLookupDelegate {
        Box::new(|_, level, _| {
            // A chunk is under 64 samples wide, so each of its columns has a place of its own.
            let mut heights = vec![f32::NAN; 64 * 64];
            Box::new(move |voxel, _| {
                let column = (voxel >> i32::from(level)) & 63;
                let (height, at) =
                    (&mut heights[(64 * column.z + column.x) as usize], voxel.as_vec3());
                if height.is_nan() {
                    *height = WAVES.iter().map(|[x, z, y]| y * (x * at.x + z * at.z).sin()).sum();
                }
                if at.y < *height { WorldVoxel::Solid(0) } else { WorldVoxel::Air }
            })
        })
    }
}
