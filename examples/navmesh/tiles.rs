//! A navmesh with one tile for each stack of chunks. Only the tiles that an event touches are built again.

use anyhow::Result;
use orogen::{
    ChunkId, CollisionEvent, Mesh,
    glam::{DVec3, IVec2, UVec3, Vec3, Vec3Swizzles},
};
use rerecast::{Aabb3d, AreaType, ConfigBuilder, HeightfieldBuilder, TriMesh};
use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

/// A tile's x and z.
pub type Tile = [i32; 2];
/// Convex, as places in the world.
pub type Polygon = Vec<DVec3>;

pub struct Navmesh {
    /// The side of a chunk, in metres.
    side: f64,
    meshes: BTreeMap<ChunkId, Arc<Mesh>>,
    stale: BTreeSet<Tile>,
    pub tiles: BTreeMap<Tile, Vec<Polygon>>,
}

/// It and the eight beside it.
pub fn around([x, z]: Tile) -> impl Iterator<Item = Tile> {
    (0..9).map(move |index| [x + index % 3 - 1, z + index / 3 - 1])
}

impl Navmesh {
    pub fn new(side: f64) -> Self {
        let (meshes, stale, tiles) = Default::default();
        Self { side, meshes, stale, tiles }
    }

    pub fn tile_at(&self, place: DVec3) -> Tile {
        (place.xz() / self.side).floor().as_ivec2().into()
    }

    pub fn follow(&mut self, events: &[CollisionEvent]) {
        for event in events {
            let (chunk, _) = match event {
                CollisionEvent::Added(chunk, mesh) | CollisionEvent::Changed(chunk, mesh) => {
                    (chunk, self.meshes.insert(*chunk, mesh.clone()))
                }
                CollisionEvent::Removed(chunk) => (chunk, self.meshes.remove(chunk)),
                _ => continue,
            };
            // A tile looks a little way into its neighbours, so that their borders match.
            self.stale.extend(around(chunk.at().xz().into()));
        }
    }

    /// Builds up to `count` tiles. Returns whether those were the last that were stale.
    pub fn rebuild(&mut self, count: usize) -> Result<bool> {
        let tiles: Vec<Tile> = std::iter::from_fn(|| self.stale.pop_first()).take(count).collect();
        for &tile in &tiles {
            match self.build(tile)? {
                polygons if polygons.is_empty() => self.tiles.remove(&tile),
                polygons => self.tiles.insert(tile, polygons),
            };
        }
        Ok(!tiles.is_empty() && self.stale.is_empty())
    }

    fn build(&self, tile: Tile) -> Result<Vec<Polygon>> {
        // Recast works in f32, so each tile is built about its own corner.
        let origin = (IVec2::from(tile).as_dvec2() * self.side).extend(0.0).xzy();
        let mut ground = TriMesh::default();
        for (chunk, mesh) in &self.meshes {
            if around(tile).any(|near| IVec2::from(near) == chunk.at().xz()) {
                let offset = (mesh.origin - origin).as_vec3();
                ground.extend(TriMesh {
                    vertices: mesh
                        .positions
                        .iter()
                        .map(|&at| (offset + Vec3::from(at)).into())
                        .collect(),
                    indices: mesh.triangles.iter().copied().map(UVec3::from).collect(),
                    area_types: vec![AreaType::NOT_WALKABLE; mesh.triangles.len()],
                });
            }
        }
        let Some(Aabb3d { min, max }) = ground.compute_aabb() else { return Ok(Vec::new()) };

        // Cells of a quarter of a metre, a whole number of which make a tile.
        let agent =
            ConfigBuilder { agent_radius: 0.5, cell_size_fraction: 2.0, ..Default::default() };
        let config = agent.build();
        let border = f32::from(config.border_size) * config.cell_size;
        let aabb = Aabb3d {
            min: Vec3::splat(-border).with_y(min.y.floor()),
            max: Vec3::splat(self.side as f32 + border).with_y(max.y + 1.0),
        };
        let (height, climb) = (config.walkable_height, config.walkable_climb);
        let mut spans = HeightfieldBuilder {
            aabb,
            cell_size: config.cell_size,
            cell_height: config.cell_height,
        }
        .build()?;
        ground.mark_walkable_triangles(config.walkable_slope_angle);
        spans.rasterize_triangles(&ground, climb)?;
        spans.filter_low_hanging_walkable_obstacles(climb);
        spans.filter_ledge_spans(height, climb);
        spans.filter_walkable_low_height_spans(height);
        let mut floors = spans.into_compact(height, climb)?;
        floors.erode_walkable_area(config.walkable_radius);
        floors.build_distance_field();
        floors.build_regions(
            config.border_size,
            config.min_region_area,
            config.merge_region_area,
        )?;
        let contours = floors.build_contours(
            config.max_simplification_error,
            config.max_edge_len,
            config.contour_flags,
        );
        let mesh = contours.into_polygon_mesh(config.max_vertices_per_polygon)?;

        let cell = Vec3::splat(mesh.cell_size).with_y(mesh.cell_height);
        let place = |index: u16| {
            origin + (mesh.aabb.min + mesh.vertices[usize::from(index)].as_vec3() * cell).as_dvec3()
        };
        Ok(mesh.polygons().map(|corners| corners.map(place).collect()).collect())
    }
}
