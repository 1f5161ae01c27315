//! Has the drainage network ready wherever a probe's kernels ask for columns.

use super::{GROUP, Probe, answer::Plan, query::QueryRow};
use crate::{
    Result,
    drainage::{Area, Network, Recorder},
    gpu::{Fence, upload},
};
use glam::Vec3Swizzles;
use std::ops::Range;

type SpareNetwork = (Option<Network>, Vec<Fence>);

impl Probe {
    /// As [`Network::cover`]. With no network, all the areas are covered.
    pub(super) fn cover(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        areas: &[Area],
        first: usize,
    ) -> Result<Range<usize>> {
        let Self { network: Some(network), program, resources, fences, .. } = self else {
            return Ok(first..areas.len());
        };
        let ended = fences.extract_if(.., |fence| fence.outcome().is_some());
        if ended.filter(|fence| !matches!(fence.outcome(), Some(Ok(())))).count() > 0 {
            network.forget();
        }
        fences.push(Fence::of(encoder));
        network.cover(&mut Recorder { encoder, program, resources }, areas, first)
    }

    /// An encoder that the caller still holds may be solving tiles, and would run after work that is
    /// submitted at once. Such work then needs a network of its own, with its own fences.
    pub(super) async fn network_out_of_turn(&mut self) -> Result<Option<SpareNetwork>> {
        let is_open = |fences: &[Fence]| fences.iter().any(|fence| fence.outcome().is_none());
        if is_open(&self.fences) {
            crate::wait_for_queue(&self.device, &self.queue).await?;
        }
        let own = is_open(&self.fences).then(|| Network::new(&self.world, &mut self.resources));
        self.network.iter().for_each(|network| network.bind(&mut self.resources));
        Ok(own.map(|network| (network, Vec::new())))
    }

    pub(super) fn swap_network(&mut self, spare: &mut Option<SpareNetwork>) {
        if let Some((network, fences)) = spare {
            std::mem::swap(&mut self.network, network);
            std::mem::swap(&mut self.fences, fences);
            self.network.iter().for_each(|network| network.bind(&mut self.resources));
        }
    }

    /// Uploads the queries, and runs the kernels that read the network: for as many queries at a time
    /// as its tiles fit the GPU for.
    pub(super) fn record_columns(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        rows: &mut [QueryRow],
        plan: &Plan,
    ) -> Result<()> {
        let area = |row: &QueryRow| Area { corner: row.voxel.xz(), side: 0, spacing: row.spacing };
        let mut list: Vec<(u32, Area)> = (0..).zip(rows.iter().map(area)).collect();
        if let Some(network) = &self.network {
            list.sort_by_cached_key(|(_, area)| network.order(*area));
        }
        rows.iter_mut().zip(&list).for_each(|(row, (index, _))| row.listed = *index);
        upload(&self.device, encoder, &self.resources["queries"], 0, bytemuck::cast_slice(rows))?;
        let areas: Vec<Area> = list.into_iter().map(|(_, area)| area).collect();
        let mut part = 0..0;
        while part.end < rows.len() {
            part = self.cover(encoder, &areas, part.end)?;
            let Self { device, program, resources, .. } = self;
            let asked = [rows.len() as u32, plan.columns, part.start as u32, part.len() as u32];
            upload(device, encoder, &resources["asked"], 0, bytemuck::cast_slice(&asked))?;
            let groups = (part.len() as u32).div_ceil(GROUP);
            let mut pass = encoder.begin_compute_pass(&Default::default());
            program.run(&mut pass, "probe_columns", resources, [groups, plan.columns, 1])?;
            for kernel in plan.drained {
                program.run(&mut pass, kernel, resources, [groups, 1, 1])?;
            }
        }
        Ok(())
    }
}
