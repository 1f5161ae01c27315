//! Keeps a clipmap of the world's water round each observer. See `water/fill.wgsl`.

use crate::{
    Observer, Result, World,
    contour::Mesher,
    drainage::{Area, Recorder},
    gpu::{InFlight, Readback, buffer, upload},
};
use glam::{DVec2, IVec2, IVec4, Vec3Swizzles, ivec2};

pub(super) const MAX_LEVELS: usize = 20;
/// Texels along the side of a level, of a block and of a patch.
pub(super) const SIDE: i32 = 256;
const BLOCK: i32 = 32;
pub(super) const PATCH: i32 = 8;
/// A level is used this many texels from the eye.
pub(super) const REACH: f64 = 100.0;
/// An observer may stray this many texels from a level's middle before it moves.
const SLACK: f64 = 24.0;
/// Further observers share the nearest map.
const MAX_MAPS: usize = 4;
const PATCHES: usize = (SIDE / PATCH).pow(2) as usize;
const KERNEL: &str = "fill_water";

/// A patch with water in it.
#[derive(Clone, Copy)]
pub(super) struct Patch {
    /// Its first texel, among those of its level.
    pub texel: IVec2,
    pub level: u32,
    /// The y of its highest water.
    pub height: f64,
    pub is_covered: bool,
    /// How many of its texels have any depth.
    pub wet: u32,
}

pub(super) struct WaterMap {
    pub texels: wgpu::Buffer,
    summaries: wgpu::Buffer,
    /// Each level's first texel, once it is filled.
    pub corners: Vec<Option<IVec2>>,
    /// For each level, as they were last read back.
    pub patches: Vec<Vec<Patch>>,
    /// In voxels.
    pub centre: DVec2,
    /// Each with its level and that level's corner.
    in_flight: InFlight<(Readback, usize, IVec2)>,
}

#[derive(Default)]
pub(crate) struct WaterMaps {
    pub(super) maps: Vec<WaterMap>,
}

impl WaterMaps {
    pub fn kernels(world: &World) -> &'static [&'static str] {
        if world.has_water() { &[KERNEL] } else { &[] }
    }

    pub fn bytes(&self) -> u64 {
        self.maps.iter().map(|map| map.texels.size() + map.summaries.size()).sum()
    }

    /// Fills about `blocks` blocks, after solving up to `allowance` tiles of the network. Returns whether
    /// nothing is left to fill or to read back.
    pub fn update(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        mesher: &mut Mesher,
        world: &World,
        observers: &[Observer],
        mut blocks: usize,
        allowance: &mut usize,
    ) -> Result<bool> {
        let viewers = observers.iter().filter(|one| one.view_distance > 0.0 && world.has_water());
        let viewers: Vec<&Observer> = viewers.take(MAX_MAPS).collect();
        self.maps.truncate(viewers.len());
        let mut is_done = true;
        for (index, viewer) in viewers.into_iter().enumerate() {
            let halvings = (viewer.view_distance / world.voxel() / REACH).log2().ceil();
            let levels = (halvings as usize + 1).min(MAX_LEVELS);
            if self.maps.get(index).is_none_or(|map| map.corners.len() < levels) {
                let fresh = WaterMap::new(mesher.world_kernels().1.device(), levels);
                self.maps.splice(index..self.maps.len().min(index + 1), [fresh]);
            }
            let map = &mut self.maps[index];
            map.centre = viewer.position.xz() / world.voxel();
            map.collect()?;
            for level in (0..levels).rev() {
                is_done &= map.follow(encoder, mesher, world, level, &mut blocks, allowance)?;
            }
            is_done &= map.in_flight.iter().len() == 0;
        }
        Ok(is_done)
    }
}

impl WaterMap {
    fn new(device: &wgpu::Device, levels: usize) -> Self {
        let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC;
        Self {
            texels: buffer(device, "water", levels as u64 * SIDE.pow(2) as u64 * 16, usage),
            summaries: buffer(device, "water patches", (levels * PATCHES * 8) as u64, usage),
            corners: vec![None; levels],
            patches: vec![Vec::new(); levels],
            centre: DVec2::ZERO,
            in_flight: InFlight::new(),
        }
    }

    /// Moves a level to the observer, whole or not at all. Returns whether it is there.
    fn follow(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        mesher: &mut Mesher,
        world: &World,
        level: usize,
        budget: &mut usize,
        allowance: &mut usize,
    ) -> Result<bool> {
        let wanted = self.centre / f64::from(1 << level) - f64::from(SIDE / 2);
        let old = self.corners[level];
        if old.is_some_and(|old| (old.as_dvec2() - wanted).abs().max_element() <= SLACK) {
            return Ok(true);
        } else if *budget == 0 {
            return Ok(false);
        }
        let corner = (wanted / f64::from(BLOCK)).round().as_ivec2() * BLOCK;
        let (program, resources, network) = mesher.world_kernels();
        if let Some(network) = network {
            let spacing = world.voxel() as f32 * (1 << level) as f32;
            let area =
                Area { corner: corner << level as u32, side: (SIDE as u32) << level, spacing };
            let recorder = &mut Recorder { encoder, program, resources };
            if !network.approach(recorder, area, allowance)? {
                return Ok(false);
            }
            network.cover(recorder, &[area], 0)?;
        }
        let across = SIDE / BLOCK;
        let all = (0..across * across).map(|i| corner + BLOCK * ivec2(i % across, i / across));
        let is_new = |texel: &IVec2| old.is_none_or(|old| !contains(old, *texel));
        let blocks: Vec<IVec4> = all
            .filter(is_new)
            .map(|texel| (texel / BLOCK).extend(level as i32).extend(0))
            .collect();
        *budget = budget.saturating_sub(blocks.len());
        resources.reserve("water_blocks", (across * across) as u64 * 16);
        resources.set("water_texels", &self.texels);
        resources.set("water_patches", &self.summaries);
        let device = resources.device();
        upload(device, encoder, &resources["water_blocks"], 0, bytemuck::cast_slice(&blocks))?;
        let groups = [(BLOCK / PATCH) as u32, (BLOCK / PATCH) as u32, blocks.len() as u32];
        program.run(
            &mut encoder.begin_compute_pass(&Default::default()),
            KERNEL,
            resources,
            groups,
        )?;
        let bytes = (level * PATCHES * 8) as u64..((level + 1) * PATCHES * 8) as u64;
        let summaries = Readback::new(device, encoder, &[(&self.summaries, bytes)]);
        self.in_flight.push((summaries, level, corner));
        self.corners[level] = Some(corner);
        Ok(true)
    }

    fn collect(&mut self) -> Result<()> {
        self.in_flight.next_frame();
        while let Some((readback, level, corner)) = self.in_flight.pop_if(|sent| sent.0.arrived()) {
            let summaries: Vec<IVec2> = readback.read(bytemuck::pod_collect_to_vec)?;
            let patches = (0..).zip(summaries).filter(|(_, summary)| summary.y != 0);
            let patch = |(index, summary): (i32, IVec2)| {
                let stored = PATCH * ivec2(index % (SIDE / PATCH), index / (SIDE / PATCH));
                Patch {
                    texel: corner + ((stored - corner) & (SIDE - 1)),
                    level: level as u32,
                    height: f64::from(summary.x) / 256.0,
                    is_covered: summary.y & 255 != 0,
                    wet: summary.y as u32 >> 8,
                }
            };
            self.patches[level] = patches.map(patch).collect();
        }
        Ok(())
    }
}

/// Whether the level that begins at `corner` has `texel`.
pub(super) fn contains(corner: IVec2, texel: IVec2) -> bool {
    let inside = texel.as_i64vec2() - corner.as_i64vec2();
    inside.min_element() >= 0 && inside.max_element() < SIDE.into()
}
