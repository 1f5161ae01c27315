//! Records the edits of a batch: checkpoints copied in, edits replayed, new checkpoints copied out.

use super::{
    Mesher,
    checkpoints::{Checkpoint, is_kept},
    kernels::Over,
    layout::{GROUP, Grid, GridShape, MAX_GRIDS},
};
use crate::{
    Result, World,
    chunk::GridId,
    edit::{EditIndex, EditRow, LooseRow, ShapeBuffer},
    gpu::{Resources, buffer, upload},
};
use glam::UVec4;

const KERNEL: &str = "sculpt";
pub(super) const SIGNS_KERNEL: &str = "find_signs";

/// Edits in one dispatch. Each takes up to 70 iterations of a loop, and Mesa's software driver ends a
/// thread's loops after 65,535 iterations in all.
const ROUND: usize = 512;

/// Edits replayed on one grid in one batch: a submission that runs for seconds resets the GPU.
const MAX_REPLAY: usize = 8 * ROUND;

/// What applying edits needs in one world.
pub(super) struct Sculptor {
    shapes: ShapeBuffer,
    /// For a batch with no path and no piece. A software adapter runs every branch, so it gets a kernel without those.
    plain_kernel: &'static str,
    has_models: bool,
    has_undiggable: bool,
}

impl Sculptor {
    pub fn new(queue: &wgpu::Queue, resources: &mut Resources, world: &World) -> Self {
        let shapes = ShapeBuffer::new(queue, resources);
        let plain_kernel =
            if crate::is_software(resources.device()) { "sculpt_plain" } else { KERNEL };
        Self {
            shapes,
            plain_kernel,
            has_models: world.has_models(),
            has_undiggable: world.has_undiggable(),
        }
    }

    pub fn kernels(&self) -> impl Iterator<Item = &'static str> {
        let model = self.has_models.then_some("sculpt_model");
        [KERNEL, self.plain_kernel, SIGNS_KERNEL]
            .into_iter()
            .chain(model)
            .chain(self.has_undiggable.then_some("mark_undiggable"))
    }
}

/// What one grid needs of the edit list.
pub(super) struct Replay {
    pub grid: GridId,
    pub start: Option<Checkpoint>,
    /// The edits after `start`, each with its index and serial number in the list.
    edits: Vec<(LooseRow, (u32, u64))>,
    /// Applied after them, and never in a checkpoint.
    cap: Option<LooseRow>,
    /// False if more edits follow than one batch may replay.
    pub complete: bool,
}

impl Replay {
    pub fn len(&self) -> usize {
        self.edits.len() + usize::from(self.cap.is_some())
    }

    pub fn is_edited(&self) -> bool {
        self.start.is_some() || self.len() > 0
    }

    fn restored_count(&self) -> usize {
        self.start.as_ref().map_or(0, |checkpoint| checkpoint.count)
    }

    /// Whether to take a checkpoint after this many of `edits`.
    fn checkpoints_after(&self, count: usize) -> bool {
        (1..=self.edits.len()).contains(&count)
            && is_kept(self.restored_count() + count, self.restored_count() + self.edits.len())
    }

    fn is_model(&self, edit: usize) -> bool {
        self.edits.get(edit).is_some_and(|((row, _), _)| row.is_model())
    }

    /// Where each round stops. A model can only come first in one.
    fn stops(&self) -> Vec<usize> {
        let between = (1..self.len()).filter(|&count| {
            count % ROUND == 0 || self.checkpoints_after(count) || self.is_model(count)
        });
        between.chain((self.len() > 0).then_some(self.len())).collect()
    }
}

impl Mesher {
    pub(super) fn replay(&self, grid: GridId, index: &EditIndex) -> Replay {
        let start = self.checkpoints.latest(grid, index).cloned();
        let mut edits = index.reaching(
            grid,
            start.as_ref().map_or(0, |checkpoint| checkpoint.last.0 + 1),
            MAX_REPLAY + 1,
        );
        let complete = edits.len() <= MAX_REPLAY;
        edits.truncate(MAX_REPLAY);
        Replay { grid, start, edits, cap: index.cap_for(grid), complete }
    }

    /// Fills the edited grids' marks, and the densities of those that start from a checkpoint.
    pub(super) fn restore(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        replays: &[&Replay],
        grids: &[Grid],
    ) {
        for (replay, grid) in replays.iter().zip(grids).filter(|(replay, _)| replay.is_edited()) {
            let [densities, (marks, marks_at, size)] = self.samples_of(grid);
            match &replay.start {
                Some(checkpoint) => {
                    encoder.copy_buffer_to_buffer(
                        &checkpoint.samples,
                        0,
                        densities.0,
                        densities.1,
                        size,
                    );
                    encoder.copy_buffer_to_buffer(&checkpoint.samples, size, marks, marks_at, size);
                }
                None => encoder.clear_buffer(marks, marks_at, Some(size)),
            }
        }
    }

    /// The buffer, offset and size of a grid's densities and of its marks.
    fn samples_of(&self, grid: &Grid) -> [(&wgpu::Buffer, u64, u64); 2] {
        let size = u64::from(GridShape { cells: grid.cells, ..self.shape }.samples()) * 4;
        [("densities", grid.first_sample), ("marks", grid.first_mark)]
            .map(|(name, first)| (&self.resources[name], u64::from(first) * 4, size))
    }

    /// Returns the number of dispatches.
    pub(super) fn sculpt(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        replays: &[&Replay],
        grids: &[Grid],
    ) -> Result<u32> {
        if !replays.iter().any(|replay| replay.is_edited()) {
            return Ok(0);
        }
        let stops: Vec<Vec<usize>> = replays.iter().map(|replay| replay.stops()).collect();
        let rounds = stops.iter().map(Vec::len).max().unwrap_or(0);
        let mut rows = Vec::new();
        let mut firsts = Vec::new();
        for replay in replays {
            firsts.push(rows.len());
            rows.extend(replay.edits.iter().map(|(row, _)| row).chain(&replay.cap).cloned());
        }
        let rows = self.sculptor.shapes.place(&mut self.resources, &rows)?;
        self.resources.reserve(
            "edits",
            (rows.len().max(256).next_power_of_two() * size_of::<EditRow>()) as u64,
        );
        upload(&self.device, encoder, &self.resources["edits"], 0, bytemuck::cast_slice(&rows))?;

        let is_plain = rows.iter().all(EditRow::is_plain);
        let kernel = if is_plain { self.sculptor.plain_kernel } else { KERNEL };
        let mut dispatches = 0;
        let over = |threads: u32| [threads.div_ceil(GROUP), replays.len() as u32, 1];
        let mut saved: Vec<Vec<Checkpoint>> = vec![Vec::new(); replays.len()];
        for round in 0..rounds {
            let mut spans = [UVec4::ZERO; MAX_GRIDS];
            for (g, stops) in stops.iter().enumerate().filter(|(_, stops)| round < stops.len()) {
                let from = round.checked_sub(1).map_or(0, |before| stops[before]);
                let [first, end] = [from, stops[round]].map(|edit| (firsts[g] + edit) as u32);
                spans[g] = UVec4::new(first, end, replays[g].is_model(from).into(), 0);
            }
            upload(
                &self.device,
                encoder,
                &self.resources["spans"],
                0,
                bytemuck::cast_slice(&spans),
            )?;
            let kernels = [
                (
                    "mark_undiggable",
                    self.shape.samples(),
                    round == 0 && self.sculptor.has_undiggable,
                ),
                ("sculpt_model", self.shape.samples(), spans.iter().any(|span| span.z != 0)),
                (kernel, self.shape.columns(), true),
            ];
            let mut pass = encoder.begin_compute_pass(&Default::default());
            for (kernel, threads, _) in kernels.into_iter().filter(|(.., runs)| *runs) {
                self.program.run(&mut pass, kernel, &self.resources, over(threads))?;
                dispatches += 1;
            }
            drop(pass);
            for (g, replay) in replays.iter().enumerate() {
                if let Some(&count) =
                    stops[g].get(round).filter(|&&count| replay.checkpoints_after(count))
                {
                    let samples = self.copy_out(encoder, &grids[g]);
                    saved[g].push(Checkpoint {
                        count: replay.restored_count() + count,
                        last: replay.edits[count - 1].1,
                        samples,
                    });
                }
            }
        }
        for (replay, new) in replays.iter().zip(saved) {
            let total = replay.restored_count() + replay.edits.len();
            self.checkpoints.advance(
                replay.grid,
                replay.restored_count(),
                total,
                new,
                self.batches,
            );
        }
        self.checkpoints.trim(u64::from(self.shape.samples()) * 8);
        let columns = Over::Each(self.shape.columns(), replays.len() as u32);
        Ok(dispatches + self.run(encoder, None, &[(SIGNS_KERNEL, columns)])?)
    }

    fn copy_out(&self, encoder: &mut wgpu::CommandEncoder, grid: &Grid) -> wgpu::Buffer {
        let parts = self.samples_of(grid);
        let usage = wgpu::BufferUsages::COPY_SRC | wgpu::BufferUsages::COPY_DST;
        let checkpoint = buffer(&self.device, "checkpoint", 2 * parts[0].2, usage);
        for (half, (source, offset, size)) in (0..).zip(parts) {
            encoder.copy_buffer_to_buffer(source, offset, &checkpoint, half * size, size);
        }
        checkpoint
    }
}
