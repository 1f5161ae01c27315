//! A decoded heightmap: voids filled, coarse steps smoothed, and smaller copies for far views.

use super::{Reason, grid::Facts};
use glam::{DVec2, UVec2};

/// Rows from north to south, each from west to east.
pub(crate) enum Samples {
    Words(Vec<u16>),
    /// NaN marks a void.
    Floats(Vec<f32>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    /// A share of a range of heights that the file does not give.
    Share,
    Metres,
}

pub(crate) struct Raster {
    /// The size of each mip level.
    pub sizes: Vec<UVec2>,
    /// All the levels, end to end.
    pub samples: Samples,
    pub unit: Unit,
    /// The least and the greatest sample, with words as shares of 65,535.
    pub extent: [f64; 2],
    pub facts: Facts,
}

impl Samples {
    /// Words have none.
    pub(super) fn floats(&self) -> &[f32] {
        match self {
            Self::Words(_) => &[],
            Self::Floats(floats) => floats,
        }
    }

    /// Words become shares.
    pub(super) fn into_floats(self) -> Vec<f32> {
        match self {
            Self::Words(words) => words.iter().map(|&word| f32::from(word) / 65535.0).collect(),
            Self::Floats(floats) => floats,
        }
    }

    pub(super) fn map(self, change: impl Fn(f32) -> f32) -> Self {
        let mut floats = self.into_floats();
        floats.iter_mut().for_each(|float| *float = change(*float));
        Self::Floats(floats)
    }

    /// For shares that were whole numbers.
    pub(super) fn into_words_unless_void(self) -> Self {
        match self {
            Self::Floats(shares) if !shares.iter().any(|share| share.is_nan()) => {
                Self::Words(shares.iter().map(|share| (share * 65535.0).round() as u16).collect())
            }
            _ => self,
        }
    }
}

impl Raster {
    pub(super) fn new(size: UVec2, samples: Samples, unit: Unit, facts: Facts) -> Self {
        Self { sizes: level_sizes(size), samples, unit, extent: [0.0; 2], facts }
    }

    pub(super) fn finish(mut self) -> Result<Self, Reason> {
        let size = self.sizes[0];
        let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
        let nothing = [f64::INFINITY, f64::NEG_INFINITY];
        match &mut self.samples {
            Samples::Words(words) => {
                self.extent =
                    words.iter().map(|&word| f64::from(word) / 65535.0).fold(nothing, widen);
                // This also finds 8-bit data that was saved with 16.
                if words.iter().all(|word| word % 257 == 0) {
                    smooth_steps(words, size);
                }
                add_levels(words, &self.sizes, f32::from, |mean| mean.round() as u16);
            }
            Samples::Floats(floats) => {
                self.extent = floats.iter().map(|&float| f64::from(float)).fold(nothing, widen);
                let voids = floats.iter().filter(|float| float.is_nan()).count();
                if voids == floats.len() {
                    return Err("every pixel is void".into());
                }
                add_levels(floats, &self.sizes, |float| float, |mean| mean);
                if voids > 0 {
                    fill_voids(floats, &self.sizes);
                    self.facts
                        .notes
                        .push(format!("{voids} void pixels were filled from their surroundings"));
                }
            }
        }
        Ok(self)
    }
}

/// Of a mip chain: each is half the one before, rounded up, and they end at one pixel.
pub(crate) fn level_sizes(size: UVec2) -> Vec<UVec2> {
    std::iter::successors(Some(size), |&size| (size != UVec2::ONE).then_some((size + 1) / 2))
        .collect()
}

/// Where each level starts among the samples.
pub(crate) fn level_starts(sizes: &[UVec2]) -> Vec<usize> {
    sizes
        .iter()
        .scan(0, |next, size| {
            Some(std::mem::replace(next, *next + size.element_product() as usize))
        })
        .collect()
}

/// Appends the smaller levels. A pixel is the mean of those under it that are not void.
fn add_levels<T: Copy>(
    samples: &mut Vec<T>,
    sizes: &[UVec2],
    read: impl Fn(T) -> f32,
    write: impl Fn(f32) -> T,
) {
    samples.reserve_exact(sizes[1..].iter().map(|size| size.element_product() as usize).sum());
    for (pair, start) in sizes.windows(2).zip(level_starts(sizes)) {
        let (fine, coarse) = (pair[0], pair[1]);
        for (x, y) in (0..coarse.y).flat_map(|y| (0..coarse.x).map(move |x| (x, y))) {
            let under =
                [0, 1, 2, 3].map(|i| (UVec2::new(2 * x + i % 2, 2 * y + i / 2)).min(fine - 1));
            let values = under.map(|at| read(samples[start + (at.y * fine.x + at.x) as usize]));
            let known = values.iter().filter(|value| !value.is_nan());
            samples.push(write(known.clone().sum::<f32>() / known.count() as f32));
        }
    }
}

/// From the coarsest level down, a void takes the blend of the level above.
fn fill_voids(floats: &mut [f32], sizes: &[UVec2]) {
    let starts = level_starts(sizes);
    for level in (1..sizes.len()).rev() {
        let (fine, coarse) =
            floats[starts[level - 1]..].split_at_mut(starts[level] - starts[level - 1]);
        let (width, size) = (sizes[level - 1].x as usize, sizes[level]);
        for (index, void) in fine.iter_mut().enumerate().filter(|(_, float)| float.is_nan()) {
            let at = (DVec2::new((index % width) as f64, (index / width) as f64) / 2.0 - 0.25)
                .max(DVec2::ZERO);
            let corner = |x: u32, y: u32| {
                let at = (at.as_uvec2() + UVec2::new(x, y)).min(size - 1);
                coarse[(at.y * size.x + at.x) as usize]
            };
            let t = at.fract().as_vec2();
            let row = |y: u32| corner(0, y) + (corner(1, y) - corner(0, y)) * t.x;
            *void = row(0) + (row(1) - row(0)) * t.y;
        }
    }
}

/// Takes the stairs out of 8-bit data. On a gentle slope a step is many pixels wide, so no
/// interpolation between neighbours can. This blurs, from wide to narrow, but never moves a pixel by
/// more than half a step: the result still rounds to the file's values, peaks and cliffs included.
fn smooth_steps(words: &mut [u16], size: UVec2) {
    let steps: Vec<u8> = words.iter().map(|word| (word / 257) as u8).collect();
    let (width, height) = (size.x as usize, size.y as usize);
    let mut across = vec![0u16; words.len()];
    for radius in [16, 8, 4, 2, 1] {
        let mean = |sum: u32| ((sum + radius as u32) / (2 * radius as u32 + 1)) as u16;
        // The window at `at` is that before it, with one more pixel ahead and one fewer behind.
        let ends = |at: usize, length: usize| {
            ((at + radius).min(length - 1), at.saturating_sub(radius + 1))
        };
        let before_first = |length: usize| {
            (0..=2 * radius).map(move |i| i.saturating_sub(radius + 1).min(length - 1))
        };
        for (row, out) in words.chunks(width).zip(across.chunks_mut(width)) {
            let mut sum: u32 = before_first(width).map(|x| u32::from(row[x])).sum();
            for (x, out) in out.iter_mut().enumerate() {
                let (ahead, behind) = ends(x, width);
                sum = sum + u32::from(row[ahead]) - u32::from(row[behind]);
                *out = mean(sum);
            }
        }
        let row = |y: usize| &across[y * width..][..width];
        let mut sums = vec![0u32; width];
        before_first(height).for_each(|y| {
            sums.iter_mut().zip(row(y)).for_each(|(sum, &word)| *sum += u32::from(word))
        });
        for (y, (out, steps)) in words.chunks_mut(width).zip(steps.chunks(width)).enumerate() {
            let (ahead, behind) = ends(y, height);
            for (x, sum) in sums.iter_mut().enumerate() {
                *sum = *sum + u32::from(row(ahead)[x]) - u32::from(row(behind)[x]);
                let step = u16::from(steps[x]) * 257;
                out[x] = mean(*sum).clamp(step.saturating_sub(128), step.saturating_add(128));
            }
        }
    }
}
