//! The Rust twins of the structs in `passes/batch.wgsl`, and the sizes of its buffers.

use crate::{Style, World, chunk::APRON, gpu::Source, pool::Extent, stream::Detail};
use bytemuck::{Pod, Zeroable};
use encase::ShaderType;
use glam::{IVec3, IVec4};

/// The most chunks in one batch.
pub(crate) const MAX_JOBS: usize = 64;
pub(super) const MAX_GRIDS: usize = 2 * MAX_JOBS;
/// Threads in a workgroup.
pub(super) const GROUP: u32 = 64;
/// `SURVEY_THREADS` of `passes/survey.wgsl`.
pub(super) const SURVEY_THREADS: u32 = 256;
pub(super) const BRICK: u32 = 4;
pub(super) const UNEDITED: u32 = u32::MAX;
/// As many as one dispatch can have.
const MAX_VERTEX_GROUPS: u64 = 65535;
/// The bytes of `Workspace` before its grids.
pub(super) const WORKSPACE_HEAD: u64 = MAX_VERTEX_GROUPS * 16 + MAX_JOBS as u64 * 4;

#[derive(Clone, Copy, Default, ShaderType)]
pub(super) struct Grid {
    pub origin: IVec3,
    pub level: u32,
    pub cells: u32,
    pub first_column: u32,
    pub first_range: u32,
    pub first_sample: u32,
    pub first_mark: u32,
    pub restored: u32,
    pub slot: u32,
}

#[derive(ShaderType)]
pub(super) struct Batch {
    pub jobs: u32,
    pub grid_count: u32,
    pub staging: u32,
    pub room: u32,
    pub epoch: u32,
    pub reject: u32,
    pub edited: u32,
    pub padding: u32,
    pub grids: [Grid; MAX_GRIDS],
    pub tiles: [IVec4; MAX_GRIDS],
}

/// What became of one job.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub(crate) struct Outcome {
    saw: u32,
    /// How many times the world's density was sampled.
    pub samples: u32,
    solid: u32,
    pub vertices: u32,
    pub quads: u32,
    pub seam_quads: u32,
    pub demand: u32,
    pub base: u32,
    octants: u32,
    error: u32,
    open: u32,
    buried: [u32; 2],
}

impl Outcome {
    /// Rejection sees solid or air in every job.
    pub fn ran(&self) -> bool {
        self.saw != 0
    }

    pub fn fitted(&self) -> bool {
        self.base != u32::MAX
    }

    pub fn extent(&self) -> Extent {
        let Self { base, vertices, quads, seam_quads, .. } = *self;
        Extent { base, vertices, quads, seam_quads, is_narrow: false }
    }

    /// With `has_error` false, any ground in the open counts as rough.
    pub fn detail(&self, has_error: bool) -> Detail {
        const IN_THE_OPEN: u32 = 64;
        let [solid_octants, air_octants, ..] = self.octants.to_le_bytes();
        let blank = Detail { solid_octants, air_octants, ..Detail::SKY };
        match (self.quads, self.is_solid()) {
            (0, true) => Detail { buried: u64::MAX, ..blank },
            (0, false) if solid_octants == 0 => blank,
            // It may hold what is too thin for its samples.
            (0, false) => Detail { error: Some(f32::INFINITY), ..blank },
            _ => Detail {
                error: (self.open & IN_THE_OPEN != 0)
                    .then(|| if has_error { self.error as f32 / 256.0 } else { f32::INFINITY }),
                open_faces: (self.open % IN_THE_OPEN) as u8,
                buried: u64::from(self.buried[0]) | u64::from(self.buried[1]) << 32,
                ..blank
            },
        }
    }

    /// Whether the sample at the chunk's origin is solid.
    pub fn is_solid(&self) -> bool {
        self.solid != 0
    }
}

/// The dimensions of a grid of `cells` a side.
#[derive(Clone, Copy)]
pub(super) struct GridShape {
    pub cells: u32,
    pub blocks: bool,
    pub sharp: bool,
}

impl GridShape {
    pub fn of(world: &World) -> Self {
        Self { cells: world.chunk(), blocks: world.style() == Style::Blocks, sharp: world.sharp() }
    }

    pub fn side(self) -> u32 {
        self.cells + 2 * APRON as u32
    }

    pub fn columns(self) -> u32 {
        self.side().pow(2)
    }

    pub fn brick_columns(self) -> u32 {
        self.columns() / BRICK.pow(2)
    }

    pub fn samples(self) -> u32 {
        self.side().pow(3)
    }

    /// The entries of `columns` in one tile.
    pub fn tile(self) -> u32 {
        self.columns() + 2 * self.brick_columns()
    }

    fn words(self) -> u32 {
        (self.cells + 1).div_ceil(28)
    }

    pub fn slices(self) -> u32 {
        6 + if self.blocks { 3 * self.cells } else { self.cells + 1 }
    }

    pub fn seam_lines(self) -> u32 {
        6 * self.cells / 2
    }

    pub fn scratch_bytes(self) -> u64 {
        let rows =
            self.slices() * if self.blocks { self.cells } else { (self.cells + 1) * self.words() };
        u64::from(1 + self.columns() + rows + self.brick_columns() + self.slices().div_ceil(2)) * 16
    }
}

/// The whole module that meshes `world`.
pub(crate) fn source(world: &World) -> Source {
    let mut source = world.source();
    let (cells, sharp) = (world.chunk(), world.sharp());
    let constants = format!(
        "const CHUNK = {cells}u; const SHARP = {sharp}; const MAX_JOBS = {MAX_JOBS}u;
        const MAX_VERTEX_GROUPS = {MAX_VERTEX_GROUPS}u;"
    );
    source.add("constants", &constants);
    source.add_files(&[orogen_shaders::PACKING]);
    crate::edit::add_wgsl(&mut source, world);
    source.add_files(orogen_shaders::MESHING);
    source
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        edit::EditRow,
        gpu::{assert_layout, wgsl_layout},
    };

    #[test]
    fn structs_match_their_wgsl_twins() {
        let source = source(&World::preset("hills").unwrap());
        assert_layout!(
            source,
            "Grid",
            Grid {
                origin,
                level,
                cells,
                first_column,
                first_range,
                first_sample,
                first_mark,
                restored,
                slot
            }
        );
        assert_layout!(
            source,
            "Batch",
            Batch { jobs, grid_count, staging, room, epoch, reject, edited, padding, grids, tiles }
        );
        assert_layout!(source, "Outcome", pod Outcome { saw, samples, solid, vertices, quads, seam_quads, demand, base, octants, error, open, buried });
        assert_layout!(
            source,
            "Edit",
            pod EditRow { voxel, op, offset, shape, rotation, half_size, blend, plane, strength, paint, first, last, measures, data }
        );
    }

    #[test]
    fn the_workspace_has_its_wgsl_size_for_every_chunk() {
        for (cells, preset) in
            [16, 32, 64].into_iter().flat_map(|cells| [(cells, "hills"), (cells, "blocks")])
        {
            let world = World::preset(preset).unwrap().with_chunk(cells).unwrap();
            let source = source(&world);
            assert_eq!(wgsl_layout(&source, "Scratch").1, GridShape::of(&world).scratch_bytes());
            assert_eq!(wgsl_layout(&source, "Workspace").0[2].1, WORKSPACE_HEAD);
        }
    }
}
