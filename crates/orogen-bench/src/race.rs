//! Timing in turns, and the check that those timed did the same work.

use anyhow::{Result, ensure};
use orogen::glam::Vec3;
use std::{collections::BTreeMap, time::Instant};

pub struct Results {
    pub quick: bool,
    /// A peer's time over ours.
    pub ratios: BTreeMap<String, f64>,
    pub figures: BTreeMap<String, f64>,
}

pub type Runner<'a> = &'a mut dyn FnMut() -> Result<()>;

impl Results {
    pub fn new(quick: bool) -> Self {
        Self { quick, ratios: BTreeMap::new(), figures: BTreeMap::new() }
    }

    pub fn note(&mut self, name: impl Into<String>, value: f64) {
        self.figures.insert(name.into(), value);
    }

    /// Each runner's median time in milliseconds. They take turns, so that a busy machine slows all
    /// alike. Callers have warmed up whatever needs it.
    pub fn race<const N: usize>(&self, runners: [Runner; N]) -> Result<[f64; N]> {
        Self::rounds(if self.quick { 3 } else { 9 }, runners)
    }

    /// As [`Results::race`], for work that takes many seconds.
    pub fn rounds<const N: usize>(count: usize, mut runners: [Runner; N]) -> Result<[f64; N]> {
        let mut times = [const { Vec::new() }; N];
        for _ in 0..count {
            for (runner, times) in runners.iter_mut().zip(&mut times) {
                times.push(milliseconds(runner)?);
            }
        }
        Ok(times.map(|times| percentile(times, 0.5)))
    }

    pub fn compare(&mut self, name: &str, ours: f64, peer: f64) {
        self.ratios.insert(name.into(), peer / ours);
        self.note(format!("{name}.our_ms"), ours);
        self.note(format!("{name}.peer_ms"), peer);
    }

    /// Notes the peer's area and triangles over ours, and fails if either is off by more than its factor.
    pub fn agree(
        &mut self,
        name: &str,
        ours: Output,
        peer: Output,
        factors: [f64; 2],
    ) -> Result<()> {
        let shares = [
            ("area", peer.area / ours.area),
            ("triangles", peer.triangles as f64 / ours.triangles as f64),
        ];
        for ((what, share), factor) in shares.into_iter().zip(factors) {
            ensure!(
                (1.0 / factor..factor).contains(&share),
                "{name}: the peer's {what} is {share:.3} of ours"
            );
            self.note(format!("{name}.peer_{what}_share"), share);
        }
        self.note(format!("{name}.our_triangles"), ours.triangles as f64);
        self.note(format!("{name}.our_area"), ours.area);
        Ok(())
    }
}

pub fn milliseconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work()?;
    Ok(start.elapsed().as_secs_f64() * 1e3)
}

pub fn percentile(mut values: Vec<f64>, share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

#[derive(Clone, Copy, Default)]
pub struct Output {
    pub area: f64,
    pub triangles: u64,
}

impl Output {
    pub fn of(positions: &[[f32; 3]], indices: &[u32]) -> Self {
        let area = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|index| Vec3::from(positions[index as usize]));
            f64::from((b - a).cross(c - a).length()) / 2.0
        };
        Self {
            area: indices.as_chunks().0.iter().map(area).sum(),
            triangles: indices.len() as u64 / 3,
        }
    }

    /// Our output, by an export of the same box. It must have the triangles that the timed run made.
    pub fn ours(
        gpu: &orogen::Gpu,
        (world, edits): (&orogen::World, &[orogen::Edit]),
        chunks: &[orogen::glam::IVec3],
        timed: orogen::Work,
    ) -> Result<Self> {
        let [first, last] = [chunks[0], chunks[chunks.len() - 1] + 1]
            .map(|at| at.as_dvec3() * world.chunk_metres());
        let mesh = orogen::Exporter::new(&gpu.device, &gpu.queue, world, edits)?
            .mesh(&orogen::Export::new(first, last))?;
        ensure!(
            mesh.triangles.len() as u64 == timed.triangles,
            "the timed run and the export differ"
        );
        Ok(Self::of(&mesh.positions, mesh.triangles.as_flattened()))
    }
}

impl std::iter::Sum for Output {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |a, b| Self {
            area: a.area + b.area,
            triangles: a.triangles + b.triangles,
        })
    }
}

/// The chunks from `first` on, `size` along each axis, upwards first.
pub fn chunks(first: [i32; 3], [wide, high, deep]: [i32; 3]) -> Vec<orogen::glam::IVec3> {
    let at = |i: i32| {
        orogen::glam::IVec3::from(first)
            + orogen::glam::ivec3(i / high % wide, i % high, i / high / wide)
    };
    (0..wide * high * deep).map(at).collect()
}

/// Notes where our time went, where the device can tell.
pub fn note_passes(results: &mut Results, name: &str, work: orogen::Work) {
    for (pass, time) in work.times.iter().flat_map(orogen::PassTimes::iter) {
        results.note(format!("{name}.{pass}_ms"), time.as_secs_f64() * 1e3);
    }
    results.note(format!("{name}.share_sampled"), work.samples as f64 / work.dense_samples as f64);
}
