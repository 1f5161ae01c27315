//! Rays of any length, anywhere.

use super::runs::{Finding, Purpose, RUN_POINTS, Run, Task};
use crate::{Error, Hit, Pending, Probe, Result, World, gpu::Readback};
use glam::DVec3;

/// The most voxels from one point of a ray to the next.
const STEP: f64 = 0.5;
/// A ray is searched in legs of this many runs, side by side.
const LEG_RUNS: u32 = 32;
/// Keeps a blocking call's submits short, and the findings of one readback few.
const LEGS_AT_A_TIME: usize = 4096;

/// A line for a [`Probe`] to follow, in metres. It needs no loaded ground.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ray {
    /// Where it starts.
    pub from: DVec3,
    /// Of any length but zero.
    pub direction: DVec3,
    /// How far it goes.
    pub length: f64,
}

/// A part of a ray, in voxels.
struct Leg {
    ray: usize,
    from: DVec3,
    step: DVec3,
    runs: u32,
}

impl Ray {
    /// The longest ray, in voxels.
    pub const MAX_VOXELS: f64 = 1_048_576.0;

    /// A ray with these values.
    pub fn new(from: DVec3, direction: DVec3, length: f64) -> Self {
        Self { from, direction, length }
    }

    /// A line of sight. The two points may be the same.
    pub fn between(from: DVec3, to: DVec3) -> Self {
        Self::new(from, if from == to { DVec3::Y } else { to - from }, from.distance(to))
    }

    fn legs(&self, ray: usize, world: &World) -> Result<impl Iterator<Item = Leg> + use<>> {
        let (voxel, length) = (world.voxel(), self.length);
        world.require_in_range("the start of a ray", self.from)?;
        let direction = self.direction.try_normalize().ok_or_else(|| {
            Error::Invalid(format!(
                "a ray's direction must be finite and not zero, not {}",
                self.direction
            ))
        })?;
        crate::error::require_within("a ray's length", length, 0.0..=Self::MAX_VOXELS * voxel)?;
        let steps = f64::from(RUN_POINTS - 1);
        let runs = (length / voxel / STEP / steps).ceil().max(1.0);
        let (from, step) = (self.from / voxel, direction * length / voxel / runs / steps);
        Ok((0..runs as u32).step_by(LEG_RUNS as usize).map(move |first| Leg {
            ray,
            from: from + step * steps * f64::from(first),
            step,
            runs: LEG_RUNS.min(runs as u32 - first),
        }))
    }
}

impl Leg {
    fn task(&self, probe: &Probe) -> Task {
        let (mut task, stride) = (Task::default(), self.step * f64::from(RUN_POINTS - 1));
        for from in (0..self.runs).map(|run| self.from + stride * f64::from(run)) {
            // A block's centre and a hit's stencil lie a little to the side.
            let bounds = [from.min(from + stride) - 1.0, from.max(from + stride) + 1.0];
            task.add(
                [Run::new(from, self.step, 1.0, &probe.world)],
                &probe.edits.reaching(bounds, 1.0, &probe.world),
            );
        }
        task
    }
}

impl Probe {
    /// Records the search for the first ground along each of `rays`, and does not block: see
    /// [`Probe::request`]. The answer is `None` for a ray that meets none. One that starts in the
    /// ground hits at once.
    ///
    /// A ray is sampled every half voxel, so it can pass through less ground than that.
    ///
    /// ```
    /// use orogen::{Edit, Gpu, History, Probe, Ray, Shape, World, glam::dvec3};
    /// let (gpu, world) = (Gpu::new()?, World::preset("plains")?);
    /// let mut probe = Probe::new(&gpu.device, &gpu.queue, &world)?;
    /// let mut history = History::default(); // or a terrain's, or a save's
    /// history.push(&[Edit::add(Shape::Sphere { radius: 5.0 }, dvec3(2000.0, 80.0, 0.0))]);
    /// probe.set_history(&history)?;
    /// let hits = probe.ask_rays(&[Ray::new(dvec3(0.0, 80.0, 0.0), dvec3(1.0, 0.0, 0.0), 5000.0)])?;
    /// assert!(hits[0].is_some_and(|hit| (hit.distance - 1995.0).abs() < 0.01));
    /// # Ok::<(), orogen::Error>(())
    /// ```
    pub fn request_rays(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        rays: &[Ray],
    ) -> Result<Pending<Option<Hit>>> {
        let mut legs = Vec::new();
        for (index, ray) in rays.iter().enumerate() {
            legs.extend(ray.legs(index, &self.world)?);
        }
        let mut batches = Vec::new();
        for legs in legs.chunks(LEGS_AT_A_TIME) {
            let bytes = legs.len() * size_of::<Finding>();
            self.make_room("findings", bytes);
            self.in_batches(
                encoder,
                (Purpose::Rays, legs.len()),
                |probe, leg| legs[leg].task(probe),
                |probe, encoder, batch, first| probe.find(encoder, batch, Purpose::Rays, first),
            )?;
            batches.push(Readback::new(
                &self.device,
                encoder,
                &[(&self.resources["findings"], 0..bytes as u64)],
            ));
        }
        let (rays, world) = (rays.to_vec(), self.world.clone());
        Ok(Pending::new(batches, move |batches| {
            let mut hits = vec![None; rays.len()];
            for (batch, legs) in batches.into_iter().zip(legs.chunks(LEGS_AT_A_TIME)) {
                let findings: Vec<Finding> = batch.read(bytemuck::pod_collect_to_vec)?;
                for (leg, found) in legs.iter().zip(findings).filter(|(_, found)| found.is_hit != 0)
                {
                    let point = found.voxel.as_dvec3() * world.voxel() + found.offset.as_dvec3();
                    hits[leg.ray].get_or_insert(Hit {
                        distance: point.distance(rays[leg.ray].from),
                        point,
                        normal: found.normal.as_dvec3(),
                        material: Some(found.material as usize)
                            .filter(|&index| index < world.materials().len())
                            .unwrap_or(0),
                    });
                }
            }
            Ok(hits)
        }))
    }

    /// As [`Probe::request_rays`], but it submits and blocks: not for a frame's path.
    pub fn ask_rays(&mut self, rays: &[Ray]) -> Result<Vec<Option<Hit>>> {
        crate::block_on(self.ask_rays_async(rays))
    }

    /// As [`Probe::ask_rays`], without blocking.
    pub async fn ask_rays_async(&mut self, rays: &[Ray]) -> Result<Vec<Option<Hit>>> {
        self.program.compile_ahead(self.edit_kernels()).await?;
        let longest = rays.iter().map(|ray| ray.length).fold(0.0, f64::max) / self.world.voxel();
        let legs = (longest / (STEP * f64::from(LEG_RUNS * RUN_POINTS))).ceil().max(1.0);
        let count = LEGS_AT_A_TIME.div_ceil(legs as usize);
        self.ask_in_batches(rays, count, Self::request_rays).await
    }
}
