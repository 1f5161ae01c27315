//! Trees, shrubs, rocks and grass, placed by a compute pass on the ground that is shown.

mod scatter;

use crate::{
    Error, Result, Revision, Terrain, Tree,
    gpu::{Program, Readback, Resources, Source, encode, upload},
    pool::MAX_SLOTS,
};
use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Mat4, Vec3};
use scatter::Scatter;

/// The bytes of `PlantList` before its first plant.
const HEADER_BYTES: u64 = 16;
const PLANT_BYTES: u64 = size_of::<PlantRow>() as u64;
/// `SCATTER_THREADS` of `passes/scatter.wgsl`, in workgroups.
const GROUPS_A_MESH: u32 = 8;

/// `Plant` of `passes/plant.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct PlantRow {
    position: Vec3,
    size: f32,
    reach: f32,
    seed: u32,
    orogen_traits: u32,
    orogen_ground: u32,
}

/// What a [`Plant`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PlantKind {
    /// A tree.
    Tree(Tree),
    /// A bush.
    Shrub,
    /// A boulder.
    Rock,
    /// A tuft of grass.
    Grass,
}

impl PlantKind {
    /// Every kind, in the order of the numbers that WGSL's `plant_kind` gives. New ones go at the end.
    pub const ALL: &[Self] = &[
        Self::Tree(Tree::Broadleaf),
        Self::Tree(Tree::Conifer),
        Self::Tree(Tree::Palm),
        Self::Tree(Tree::Acacia),
        Self::Tree(Tree::Jungle),
        Self::Tree(Tree::Cactus),
        Self::Shrub,
        Self::Rock,
        Self::Grass,
    ];

    /// Its place in [`PlantKind::ALL`].
    pub fn index(self) -> usize {
        Self::ALL.iter().take_while(|kind| **kind != self).count()
    }
}

/// A plant that has been read back.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plant {
    /// Its foot, in metres.
    pub position: DVec3,
    /// What it is.
    pub kind: PlantKind,
    /// As a multiple of what is usual for its kind.
    pub size: f32,
    /// Random bits that belong to its place in the world.
    pub seed: u32,
}

/// The plants about one eye, in an instance buffer on the GPU.
///
/// A plant's x and z depend on the seed and its place alone. Its height is that of the mesh as it
/// is drawn, so none floats at any level of detail, and none is left where the ground was dug.
///
/// | | Where | At most |
/// |---|---|---|
/// | Trees | A biome's `cover` and `patches`, but not sand or snow; a yearly mean above 0 °C | 1 in 16 m² |
/// | Shrubs | The same, at any temperature | 1 in 16 m² |
/// | Rocks | A biome's `cover` and `patches`, but not snow | 1 in 64 m² |
/// | Grass | Materials with the texture `grass`, in the smooth style | 6 a m² |
///
/// None is under the sea or within 0.5 m of its level, underground, or on a slope over 45°.
pub struct Plants {
    device: wgpu::Device,
    program: Program,
    resources: Resources,
    origin: DVec3,
    /// The ground and the distance that they were last placed for.
    placed: Option<(Revision, f32)>,
}

pub(crate) fn source() -> Source {
    use orogen_shaders::{DECODE, PACKING, PLANT, SCATTER, TRIANGLES};
    let mut source = Source::default();
    source.add_files(&[PACKING, DECODE, TRIANGLES, PLANT, SCATTER]);
    source
}

impl Plants {
    /// The largest `distance` of [`Plants::prepare`], in metres.
    pub const MAX_DISTANCE: f32 = 2000.0;

    /// WGSL that declares `Plant`, `PlantList` and the functions that read them. It has no bindings,
    /// and all its names, now and later, start with `plant` in some letter case.
    pub fn wgsl() -> &'static str {
        orogen_shaders::PLANT.text
    }

    /// Compiles the pass, which blocks. There are no plants until they are prepared.
    pub fn new(device: &wgpu::Device) -> Result<Self> {
        let program = Program::new(device, source())?;
        program.compile_all()?;
        let mut resources = Resources::new(device);
        resources.reserve("plants", HEADER_BYTES + PLANT_BYTES);
        resources.reserve("slots", u64::from(MAX_SLOTS) * 4);
        Ok(Self { device: device.clone(), program, resources, origin: DVec3::ZERO, placed: None })
    }

    /// Places them, after this frame's [`Terrain::update`], if the ground has changed or the eye has
    /// moved some metres.
    ///
    /// Every tree within `distance` metres is placed, one in four to twice as far, and one in sixteen
    /// to four times as far. Shrubs and rocks do the same from a sixth of it, and grass from a fortieth.
    pub fn prepare(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &Terrain,
        eye: DVec3,
        distance: f32,
    ) -> Result<()> {
        if !(0.0..=Self::MAX_DISTANCE).contains(&distance) {
            let most = Self::MAX_DISTANCE;
            return Err(Error::Invalid(format!(
                "the plant distance must be from 0 to {most} m, not {distance}"
            )));
        }
        let placed = Some((terrain.revision(), distance));
        if placed == self.placed && eye.distance(self.origin) < scatter::slack(distance).into() {
            return Ok(());
        }
        let row = terrain.view_row(&self.device, eye, Mat4::IDENTITY)?;
        terrain.bind_shown(encoder, &mut self.resources, &row)?;
        let scatter = Scatter::new(terrain.world(), eye, distance);
        let bytes = encode(&scatter);
        self.resources.reserve("scatter", bytes.len() as u64);
        upload(&self.device, encoder, &self.resources["scatter"], 0, &bytes)?;
        let slots = terrain.shown_within(eye, scatter.farthest().into());
        upload(&self.device, encoder, &self.resources["slots"], 0, bytemuck::cast_slice(&slots))?;

        let limits = self.device.limits();
        let most = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size) & !15;
        self.resources
            .reserve("plants", (HEADER_BYTES + scatter.capacity() * PLANT_BYTES).min(most));
        encoder.clear_buffer(self.buffer(), 0, Some(HEADER_BYTES));
        let mut pass = encoder.begin_compute_pass(&Default::default());
        self.program.run(
            &mut pass,
            "scatter_plants",
            &self.resources,
            [GROUPS_A_MESH, slots.len() as u32, 1],
        )?;
        (self.origin, self.placed) = (eye, placed);
        Ok(())
    }

    /// A storage buffer that holds a `PlantList`, in no order. Preparing may replace it by a larger one.
    pub fn buffer(&self) -> &wgpu::Buffer {
        &self.resources["plants"]
    }

    /// The most plants that the buffer holds: the densest biome's, with half as many to spare.
    pub fn capacity(&self) -> u32 {
        ((self.buffer().size() - HEADER_BYTES) / PLANT_BYTES) as u32
    }

    /// The point that the positions in the buffer are measured from.
    pub fn origin(&self) -> DVec3 {
        self.origin
    }

    /// The plants as last prepared and submitted, ordered by seed. It blocks.
    pub fn read(&self, queue: &wgpu::Queue) -> Result<Vec<Plant>> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let readback =
            Readback::new(&self.device, &mut encoder, &[(self.buffer(), 0..self.buffer().size())]);
        queue.submit([encoder.finish()]);
        let mut plants: Vec<Plant> = readback.read(|bytes| {
            let count: u32 = bytemuck::pod_read_unaligned(&bytes[..4]);
            let rows = bytes[HEADER_BYTES as usize..].chunks_exact(PLANT_BYTES as usize);
            let plant = |row: PlantRow| Plant {
                position: self.origin + row.position.as_dvec3(),
                kind: PlantKind::ALL[row.orogen_traits as usize & 255],
                size: row.size,
                seed: row.seed,
            };
            rows.take(count as usize).map(bytemuck::pod_read_unaligned).map(plant).collect()
        })?;
        plants.sort_by(|a, b| a.seed.cmp(&b.seed).then(a.position.y.total_cmp(&b.position.y)));
        Ok(plants)
    }
}

impl std::fmt::Debug for Plants {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Plants").field("origin", &self.origin).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::{assert_layout, wgsl_layout};

    #[test]
    fn a_plant_matches_its_wgsl_twin() {
        assert_layout!(source(), "Plant", pod PlantRow { position, size, reach, seed, orogen_traits, orogen_ground });
        for list in ["PlantList", "NewPlants"] {
            assert_eq!(
                wgsl_layout(&source(), list).0,
                [("count".into(), 0), ("each".into(), HEADER_BYTES)]
            );
        }
    }
}
