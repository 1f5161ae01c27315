//! A navmesh with one tile for each stack of chunks. Only the tiles that an event touches are built again.

use anyhow::Result;
use orogen::{
    ChunkId, Collider, CollisionEvent, Mesh, World,
    glam::{DMat3, DVec3, IVec2, UVec3, Vec2, Vec3, Vec3Swizzles},
};
use rerecast::{Aabb3d, AreaType, ConfigBuilder, ConvexVolume, HeightfieldBuilder, TriMesh};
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
    /// Trunks, rocks and props.
    obstacles: BTreeMap<ChunkId, Vec<Collider>>,
    stale: BTreeSet<Tile>,
    pub tiles: BTreeMap<Tile, Vec<Polygon>>,
}

/// It and the eight beside it.
pub fn around([x, z]: Tile) -> impl Iterator<Item = Tile> {
    (0..9).map(move |index| [x + index % 3 - 1, z + index / 3 - 1])
}

impl Navmesh {
    pub fn new(side: f64) -> Self {
        let (meshes, obstacles, stale, tiles) = Default::default();
        Self { side, meshes, obstacles, stale, tiles }
    }

    pub fn tile_at(&self, place: DVec3) -> Tile {
        (place.xz() / self.side).floor().as_ivec2().into()
    }

    pub fn follow(&mut self, events: &[CollisionEvent], world: &World) {
        for event in events {
            let chunk = match event {
                CollisionEvent::Added(chunk, mesh) | CollisionEvent::Changed(chunk, mesh) => {
                    self.meshes.insert(*chunk, mesh.clone());
                    chunk
                }
                CollisionEvent::Removed(chunk) => {
                    self.meshes.remove(chunk);
                    chunk
                }
                CollisionEvent::Plants(chunk, plants) => {
                    let colliders = plants.iter().filter_map(|plant| plant.collider(world));
                    self.obstacles.insert(*chunk, colliders.collect());
                    self.obstacles.retain(|_, colliders| !colliders.is_empty());
                    chunk
                }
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
        let is_near = |chunk: &ChunkId| around(tile).any(|near| near == chunk.at().xz().to_array());
        for (chunk, mesh) in &self.meshes {
            if is_near(chunk) {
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
        let (agent_height, config) = (agent.agent_height, agent.build());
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
        for (_, colliders) in self.obstacles.iter().filter(|(chunk, _)| is_near(chunk)) {
            for collider in colliders {
                floors.mark_convex_poly_area(&footprint(collider, origin, agent_height));
            }
        }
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

/// The floor that a collider keeps an agent off: that in the box round it, and under that box.
fn footprint(collider: &Collider, origin: DVec3, agent_height: f32) -> ConvexVolume {
    let half = (DMat3::from_quat(collider.rotation).abs() * collider.shape.half_size()).as_vec3();
    let centre = (collider.centre - origin).as_vec3();
    let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];
    ConvexVolume {
        vertices: corners.map(|corner| centre.xz() + half.xz() * Vec2::from(corner)).into(),
        min_y: centre.y - half.y - agent_height,
        max_y: centre.y + half.y,
        area: AreaType::NOT_WALKABLE,
    }
}
