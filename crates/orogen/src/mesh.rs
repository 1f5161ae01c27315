//! Meshes on the host.

use crate::pool::Extent;
use glam::{DVec3, IVec3, Vec2, Vec3};

/// An indexed triangle mesh, with front faces counter-clockwise.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// The place in the world that positions are measured from.
    pub origin: DVec3,
    /// For each vertex, metres from the origin.
    pub positions: Vec<[f32; 3]>,
    /// For each vertex, the unit normal.
    pub normals: Vec<[f32; 3]>,
    /// For each vertex, its sRGB colour.
    pub colors: Vec<[u8; 3]>,
    /// For each vertex, an index into [`World::materials`](crate::World::materials).
    pub materials: Vec<u8>,
    /// Three vertex indices for each triangle.
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// Each triangle's corners, as places in the world.
    pub fn corners(&self) -> impl ExactSizeIterator<Item = [DVec3; 3]> {
        let place =
            |index: u32| self.origin + Vec3::from(self.positions[index as usize]).as_dvec3();
        self.triangles.iter().map(move |triangle| triangle.map(place))
    }

    /// A mesh of some of this one's triangles, with only the vertices that they use.
    pub(crate) fn part(&self, triangles: &[[u32; 3]]) -> Self {
        let mut part = Self { origin: self.origin, ..Self::default() };
        let mut numbers = vec![None; self.positions.len()];
        for triangle in triangles {
            let corners = triangle.map(|index| index as usize).map(|index| {
                *numbers[index].get_or_insert_with(|| {
                    part.positions.push(self.positions[index]);
                    part.normals.push(self.normals[index]);
                    part.colors.push(self.colors[index]);
                    part.materials.push(self.materials[index]);
                    part.positions.len() as u32 - 1
                })
            });
            part.triangles.push(corners);
        }
        part
    }

    /// Adds a vertex with the look of `packed`, and returns its index.
    pub(crate) fn push(&mut self, position: Vec3, packed: PackedVertex) -> u32 {
        self.positions.push(position.into());
        self.normals.push(packed.normal().into());
        self.colors.push(packed.color());
        self.materials.push(packed.material());
        self.positions.len() as u32 - 1
    }
}

/// A vertex as `passes/packing.wgsl` lays it out.
#[repr(transparent)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub(crate) struct PackedVertex([u32; 8]);

impl PackedVertex {
    fn fields(word: u32, bits: i32) -> IVec3 {
        (IVec3::splat(word as i32) >> IVec3::new(0, bits, 2 * bits)) & ((1 << bits) - 1)
    }

    /// In its chunk: from -1 on.
    pub fn cell(self) -> IVec3 {
        Self::fields(self.0[0], 7) - 1
    }

    /// Which of its cell's vertices it is.
    pub fn sheet(self) -> u8 {
        (self.0[0] >> 21 & 3) as u8
    }

    /// What two vertices at one place must share to be the same: nothing, unless they are blocks'.
    pub fn facet(self) -> Option<[u32; 2]> {
        (self.0[0] >> 27 & 1 == 1).then_some([self.0[4], self.0[6]])
    }

    /// In cells from its chunk's origin.
    pub fn position(self) -> Vec3 {
        (self.cell() * 256 + Self::fields(self.0[1], 10) - 384).as_vec3() / 256.0
    }

    fn color(self) -> [u8; 3] {
        let [red, green, blue, _] = self.0[6].to_le_bytes();
        [red, green, blue]
    }

    fn material(self) -> u8 {
        (self.0[5] >> 16) as u8
    }

    fn normal(self) -> Vec3 {
        let [x, z, ..] = self.0[4].to_le_bytes();
        let flat = Vec2::new((x as i8).into(), (z as i8).into()) / 127.0;
        let y = 1.0 - flat.abs().element_sum();
        let xz =
            if y < 0.0 { (1.0 - Vec2::new(flat.y, flat.x).abs()).copysign(flat) } else { flat };
        Vec3::new(xz.x, y, xz.y).normalize()
    }
}

/// One chunk's mesh as it was read from the pool, without its seams.
#[derive(Clone, Copy)]
pub(crate) struct PackedMesh<'a> {
    pub vertices: &'a [PackedVertex],
    indices: &'a [u8],
    is_narrow: bool,
}

/// The triangles in `indices`, which have 16 bits each or 32.
pub(crate) fn triangles_in(indices: &[u8], is_narrow: bool) -> Vec<[u32; 3]> {
    match is_narrow {
        true => {
            bytemuck::cast_slice::<_, [u16; 3]>(indices).iter().map(|t| t.map(u32::from)).collect()
        }
        false => bytemuck::cast_slice(indices).to_vec(),
    }
}

impl<'a> PackedMesh<'a> {
    /// The whole of it, with its chunk's corner at `origin` and cells of `voxel` metres.
    pub fn unpack(self, origin: DVec3, voxel: f32) -> Mesh {
        let vertices = || self.vertices.iter();
        Mesh {
            origin,
            positions: vertices().map(|vertex| (vertex.position() * voxel).into()).collect(),
            normals: vertices().map(|vertex| vertex.normal().into()).collect(),
            colors: vertices().map(|vertex| vertex.color()).collect(),
            materials: vertices().map(|vertex| vertex.material()).collect(),
            triangles: self.triangles(),
        }
    }

    pub fn triangles(self) -> Vec<[u32; 3]> {
        triangles_in(self.indices, self.is_narrow)
    }

    /// `bytes` start at the mesh's first unit.
    pub fn new(bytes: &'a [u8], extent: Extent) -> Self {
        let (vertices, indices) =
            bytes.split_at(extent.vertices as usize * size_of::<PackedVertex>());
        let vertices: &[PackedVertex] = bytemuck::cast_slice(vertices);
        let words = (extent.quads - extent.seam_quads) * 6 / extent.indices_a_word();
        Self {
            vertices: &vertices[..vertices.len() - 4 * extent.seam_quads as usize],
            indices: &indices[..4 * words as usize],
            is_narrow: extent.is_narrow,
        }
    }
}
