//! Joins chunks' meshes into one.

use crate::{ChunkId, Mesh, World, chunk::Span, mesh::PackedMesh};
use glam::{DVec3, IVec3};
use rustc_hash::FxHashMap;

/// Two chunks' vertices are the same if they stand for the same sheet of the same cell. Joining by
/// distance would also join sheets that merely touch, and the mesh would not be manifold.
pub(super) struct Welder {
    pub mesh: Mesh,
    voxel: f64,
    cells: i32,
    /// Only the quads of the edges that start at these samples are kept.
    kept: Span,
    /// Vertices are held within this box, if there is one.
    walls: Option<(DVec3, DVec3)>,
    on_borders: FxHashMap<(IVec3, u8), u32>,
    numbers: Vec<u32>,
}

impl Welder {
    pub fn new(world: &World, origin: DVec3, kept: Span, walls: Option<(DVec3, DVec3)>) -> Self {
        Self {
            mesh: Mesh { origin, ..Mesh::default() },
            voxel: world.voxel(),
            cells: world.chunk() as i32,
            kept,
            walls,
            on_borders: FxHashMap::default(),
            numbers: Vec::new(),
        }
    }

    pub fn add(&mut self, chunk: ChunkId, packed: PackedMesh) {
        let first = chunk.origin(self.cells as u32);
        let is_whole =
            [first, first + self.cells - 1].iter().all(|&at| self.kept.contains(at.into()));
        self.numbers.clear();
        self.numbers.resize(packed.vertices.len(), u32::MAX);
        self.mesh.triangles.reserve(packed.triangles.len());
        for quad in packed.triangles.as_chunks::<2>().0 {
            // A quad's third corner is the cell whose lowest corner is the start of its edge.
            if is_whole
                || self.kept.contains((first + packed.vertices[quad[0][2] as usize].cell()).into())
            {
                for triangle in quad {
                    let corners = triangle.map(|index| self.number(first, packed, index as usize));
                    self.mesh.triangles.push(corners);
                }
            }
        }
    }

    fn number(&mut self, first: IVec3, packed: PackedMesh, index: usize) -> u32 {
        if self.numbers[index] == u32::MAX {
            let vertex = packed.vertices[index];
            let mut push = || {
                let place = (first.as_dvec3() + vertex.position().as_dvec3()) * self.voxel;
                let place = self.walls.map_or(place, |(min, max)| place.clamp(min, max));
                self.mesh.push((place - self.mesh.origin).as_vec3(), vertex)
            };
            let cell = vertex.cell();
            self.numbers[index] = match cell.min_element() == -1
                || cell.max_element() == self.cells - 1
            {
                true => *self.on_borders.entry((first + cell, vertex.sheet())).or_insert_with(push),
                false => push(),
            };
        }
        self.numbers[index]
    }
}
