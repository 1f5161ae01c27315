//! The queries that have edits over or under them.
//!
//! The world's own search cannot see edits. So the heights that they span are sampled by runs, and one
//! more search starts from below them all.

use super::{
    super::query::{Kind, QueryRow},
    runs::{Finding, Purpose, RUN_POINTS, Run, Sweep, Task},
};
use crate::{Probe, Result};
use bytemuck::{Pod, Zeroable};
use glam::DVec3;

/// The most runs in one stretch of a column, and about the most in all of it.
const STRETCH_RUNS: usize = 32;
const COLUMN_RUNS: usize = 1024;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(in crate::probe) struct EditedQuery {
    pub(super) index: u32,
    pub(super) below: u32,
    pub(super) low: f32,
    pub(super) high: f32,
}

/// A query's column, in voxels.
struct Column {
    at: DVec3,
    spacing: f64,
    stamps: Vec<u32>,
    /// From the top down, the heights at which the stretches with edits and those between them end.
    ends: Vec<f64>,
}

impl Probe {
    fn column(&self, row: &QueryRow, searches: bool) -> Column {
        let voxel = self.world.voxel();
        let (at, spacing) =
            (row.voxel.as_dvec3() + row.offset.as_dvec3() / voxel, f64::from(row.spacing) / voxel);
        let top = if searches && row.kind != Kind::Below as u32 { f64::INFINITY } else { at.y };
        let bottom = if searches { f64::NEG_INFINITY } else { at.y };
        let stamps = self.edits.reaching(
            [at.with_y(bottom) - 0.5, at.with_y(top) + 0.5],
            spacing,
            &self.world,
        );

        let span = |&stamp: &u32| {
            let stamp = &self.edits.stamps[stamp as usize];
            let reach = stamp.reach(spacing).y + 1.0;
            [(stamp.centre.y + reach).ceil().min(top), (stamp.centre.y - reach).floor()]
        };
        let mut spans: Vec<[f64; 2]> = stamps.iter().filter(|_| searches).map(span).collect();
        spans.sort_by(|a, b| b[0].total_cmp(&a[0]));
        let mut ends: Vec<f64> = Vec::new();
        for [high, low] in spans {
            match ends.last_mut().filter(|last| **last <= high + f64::from(RUN_POINTS) * spacing) {
                Some(last) => *last = last.min(low),
                None => ends.extend([high, low]),
            }
        }
        Column { at, spacing, stamps, ends }
    }

    /// The queries that edits reach. If the ground is searched for, each adds one to `rows`.
    pub(in crate::probe) fn edited_queries(
        &self,
        rows: &mut Vec<QueryRow>,
        searches: bool,
    ) -> Vec<EditedQuery> {
        let mut edited = Vec::new();
        for index in (0..rows.len()).take_while(|_| !self.edits.stamps.is_empty()) {
            let (row, Column { at, stamps, ends, .. }) =
                (rows[index], self.column(&rows[index], searches));
            let mut query = EditedQuery { index: index as u32, ..Zeroable::zeroed() };
            if let [high, .., low] = ends[..] {
                let origin = if row.kind == Kind::Below as u32 { at.y } else { 0.0 };
                [query.low, query.high] =
                    [low, high].map(|y| ((y - origin) * self.world.voxel()) as f32);
                query.below = rows.len() as u32;
                let (voxel, offset) = (row.voxel.with_y(low as i32), row.offset.with_y(0.0));
                rows.push(QueryRow { voxel, offset, kind: Kind::Below as u32, ..row });
            }
            edited.extend((!stamps.is_empty()).then_some(query));
        }
        edited
    }

    /// Corrects their heights after the world's own search, and finds what is at their points.
    pub(in crate::probe) fn find_edited(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        rows: &[QueryRow],
        edited: &[EditedQuery],
    ) -> Result<()> {
        let task = |probe: &Self, query: usize| {
            let EditedQuery { index, below, .. } = edited[query];
            let Column { at, spacing, stamps, ends } =
                probe.column(&rows[index as usize], below != 0);
            let (steps, most) = (
                f64::from(RUN_POINTS - 1),
                (COLUMN_RUNS / ends.len().max(1)).clamp(1, STRETCH_RUNS),
            );
            let run =
                |from: DVec3, step: f64| Run::new(from, DVec3::NEG_Y * step, spacing, &probe.world);
            let stretch = |ends: &[f64]| {
                let (high, length) = (ends[0], ends[0] - ends[1]);
                let runs = (length / ((spacing - 0.5) * steps)).ceil().clamp(1.0, most as f64);
                (0..runs as u32).map(move |index| {
                    run(at.with_y(high - length * f64::from(index) / runs), length / runs / steps)
                })
            };
            let mut task = Task::default();
            task.add([run(at, 0.0)].into_iter().chain(ends.windows(2).flat_map(stretch)), &stamps);
            task
        };
        if !edited.is_empty() {
            self.send(encoder, "edited_queries", edited)?;
            self.make_room("findings", edited.len() * size_of::<Finding>());
        }
        self.in_batches(
            encoder,
            (Purpose::Queries, edited.len()),
            task,
            |probe, encoder, batch, first| probe.find(encoder, batch, Purpose::Queries, first),
        )
    }

    /// Lays the findings over what `kernels` have answered.
    pub(in crate::probe) fn amend(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        edited: &[EditedQuery],
        kernels: &[&str],
    ) -> Result<()> {
        for (own, amending) in
            [("probe_surfaces", "amend_replies"), ("probe_densities", "amend_densities")]
        {
            if !edited.is_empty() && kernels.contains(&own) {
                self.sweep(
                    encoder,
                    Sweep { runs: edited.len() as u32, ..Sweep::default() },
                    &[(amending, 1, 1)],
                )?;
            }
        }
        Ok(())
    }
}
