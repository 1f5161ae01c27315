//! Joins chunks' meshes into one.

use crate::{ChunkId, Mesh, Style, World, chunk::Span, mesh::PackedMesh};
use glam::{DVec3, IVec3};
use rustc_hash::FxHashMap;

/// Two chunks' vertices are the same if they stand for the same sheet of the same cell. Joining by
/// distance would also join sheets that merely touch, and the mesh would not be manifold.
pub(crate) struct Welder {
    pub mesh: Mesh,
    voxel: f64,
    cells: i32,
    style: Style,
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
            style: world.style(),
            kept,
            walls,
            on_borders: FxHashMap::default(),
            numbers: Vec::new(),
        }
    }

    pub fn add(&mut self, chunk: ChunkId, packed: PackedMesh) {
        let first = chunk.origin(self.cells as u32);
        if self.style == Style::Blocks {
            return self.add_rectangles(first, packed);
        }
        let is_whole =
            [first, first + self.cells - 1].iter().all(|&at| self.kept.contains(at.into()));
        self.numbers.clear();
        self.numbers.resize(packed.vertices.len(), u32::MAX);
        let triangles = packed.triangles();
        self.mesh.triangles.reserve(triangles.len());
        for quad in triangles.as_chunks::<2>().0 {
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

    /// Faces of blocks differ in normal or shade, so they share no vertices. Each is cut to the box.
    fn add_rectangles(&mut self, first: IVec3, packed: PackedMesh) {
        let triangles = packed.triangles();
        let (low, high) = (self.kept.first.as_ivec3(), self.kept.last.as_ivec3() + 1);
        let rectangles =
            packed.vertices.as_chunks::<4>().0.iter().zip(triangles.as_chunks::<2>().0);
        for (vertices, triangles) in rectangles {
            let corners = vertices.map(|vertex| first + vertex.cell() + 1);
            let cut = corners.map(|corner| corner.clamp(low, high));
            // The plane of a face is the far side of the block that owns it.
            let in_plane = corners[0].cmpeq(corners[3]);
            let outside = in_plane & (corners[0].cmple(low) | corners[0].cmpgt(high));
            if !outside.any() && cut[0].cmpeq(cut[3]) == in_plane {
                let numbers: [u32; 4] = std::array::from_fn(|i| {
                    self.mesh.push(
                        (cut[i].as_dvec3() * self.voxel - self.mesh.origin).as_vec3(),
                        vertices[i],
                    )
                });
                self.mesh.triangles.extend(
                    triangles.map(|triangle| triangle.map(|index| numbers[index as usize % 4])),
                );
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
