//! Images as squares of a power of two, and their mip levels.

use super::{Maps, array_layers, to_linear, to_srgb};
use crate::import::art::Image;
use glam::{UVec2, Vec4};
use std::sync::{Arc, LazyLock};

const MAX_SIDE: u32 = 4096;
/// Steps of the tables between sRGB and linear light. A multiple of 255 is exact for bytes.
const STEPS: usize = 255 * 64;

static LINEAR: LazyLock<Vec<f32>> = LazyLock::new(|| table(to_linear));
static SRGB: LazyLock<Vec<f32>> = LazyLock::new(|| table(to_srgb));

fn table(convert: fn(f32) -> f32) -> Vec<f32> {
    (0..=STEPS).map(|step| convert(step as f32 / STEPS as f32)).collect()
}

/// Alpha stays as it is.
fn converted(color: Vec4, table: &[f32]) -> Vec4 {
    let at = |value: f32| table[((value * STEPS as f32 + 0.5) as usize).min(STEPS)];
    Vec4::new(at(color.x), at(color.y), at(color.z), color.w)
}

/// The largest side at which `sets` of maps fit in `budget` bytes of GPU memory.
pub(crate) fn largest_side(sets: usize, budget: f64) -> u32 {
    // Two images of four bytes a texel, and a third more for their mip levels.
    let texels = budget / f64::from(array_layers(sets)) / (8.0 * 4.0 / 3.0);
    1 << (texels.sqrt() as u32).clamp(1, MAX_SIDE).ilog2()
}

/// The side for an image: the nearest power of two, up to `largest`.
pub(crate) fn side_for(size: UVec2, largest: u32) -> u32 {
    (1 << (size.max_element() * 3 / 2).ilog2()).min(largest)
}

/// For each of `to` texels, those of `from` that it covers, with their weights. The image repeats.
fn taps(from: u32, to: u32) -> Vec<Vec<(usize, f32)>> {
    let ratio = f64::from(from) / f64::from(to);
    // A box one texel wide interpolates linearly.
    let width = ratio.max(1.0);
    let covered = |texel: u32| {
        let start = (f64::from(texel) + 0.5) * ratio - width / 2.0;
        let tap = |at: i64| {
            let overlap = (at as f64 + 1.0).min(start + width) - (at as f64).max(start);
            (at.rem_euclid(from.into()) as usize, (overlap / width) as f32)
        };
        (start.floor() as i64..(start + width).ceil() as i64).map(tap).collect()
    };
    (0..to).map(covered).collect()
}

/// Four numbers for each texel of a square, row by row from the top.
pub(crate) struct Square {
    pub side: u32,
    pub texels: Vec<Vec4>,
}

impl Square {
    pub fn filled(side: u32, texel: Vec4) -> Self {
        Self { side, texels: vec![texel; (side * side) as usize] }
    }

    fn resampled(size: UVec2, side: u32, texel: impl Fn(usize) -> Vec4) -> Self {
        if size == UVec2::splat(side) {
            return Self { side, texels: (0..(side * side) as usize).map(texel).collect() };
        }
        let (columns, mut texels) = (taps(size.x, side), Vec::new());
        for rows in taps(size.y, side) {
            texels.extend(columns.iter().map(|columns| {
                let mut sum = Vec4::ZERO;
                for &(y, down) in &rows {
                    for &(x, across) in columns {
                        sum += texel(y * size.x as usize + x) * (down * across);
                    }
                }
                sum
            }));
        }
        Self { side, texels }
    }

    /// An image's numbers as they are.
    pub fn of_data(image: &Image, side: u32) -> Self {
        Self::resampled(image.size, side, |index| image.texel(index))
    }

    /// A normal map, with x and y from 0 to 1 in its first two channels.
    pub fn of_normals(image: &Image, side: u32) -> Self {
        let mut map = Self::of_data(image, side);
        let is_grey = |texel: &Vec4| (texel.x - texel.y).abs() + (texel.x - texel.z).abs() < 0.05;
        if image.is_linear() && map.texels.iter().any(|texel| texel.x.min(texel.y) < -0.1) {
            map.texels.iter_mut().for_each(|texel| *texel = 0.5 + 0.5 * *texel);
        } else if map.texels.iter().all(is_grey) && map.mean().w < 0.9 {
            // KTX's tools put x in the colour and y in alpha, which compress apart.
            map.texels.iter_mut().for_each(|texel| texel.y = texel.w);
        }
        map
    }

    /// An image's colours, in linear light.
    pub fn of_colors(image: &Image, side: u32) -> Self {
        let table = &*LINEAR;
        Self::resampled(image.size, side, |index| match image.is_linear() {
            true => image.texel(index).clamp(Vec4::ZERO, Vec4::ONE),
            false => converted(image.texel(index), table),
        })
    }

    pub fn resized(&self, side: u32) -> Self {
        Self::resampled(UVec2::splat(self.side), side, |index| self.texels[index])
    }

    pub fn mean(&self) -> Vec4 {
        let sum: glam::DVec4 = self.texels.iter().map(|texel| texel.as_dvec4()).sum();
        (sum / self.texels.len() as f64).as_vec4()
    }

    /// How a texel differs from the one before it to the one after, along the row and down the
    /// column, as a change over the whole side.
    pub fn gradient(&self, index: usize) -> [Vec4; 2] {
        let side = self.side as usize;
        let at =
            |x: usize, y: usize| self.texels[(index / side + y) % side * side + (index + x) % side];
        [at(1, 0) - at(side - 1, 0), at(0, 1) - at(0, side - 1)]
            .map(|step| step * side as f32 / 2.0)
    }

    /// Sets some channels of each texel from the texel of `other`, which has the same side.
    pub fn merge(&mut self, other: &Self, merge: impl Fn(&mut Vec4, Vec4)) {
        self.texels.iter_mut().zip(&other.texels).for_each(|(own, other)| merge(own, *other));
    }

    /// Gives clear texels the colour of the nearest opaque ones, so that filtering leaves no fringe.
    pub fn bleed(&mut self) {
        if self.side == 1 {
            return;
        }
        let weighted = |index: usize| self.texels[index].with_w(1.0) * self.texels[index].w;
        let mut half = Self::resampled(UVec2::splat(self.side), self.side / 2, weighted);
        half.texels.iter_mut().for_each(|sum| *sum = (*sum / sum.w.max(1e-9)).with_w(sum.w));
        half.bleed();
        let around = half.resized(self.side);
        self.merge(&around, |own, near| {
            *own = near.lerp(*own, (16.0 * own.w).min(1.0)).with_w(own.w)
        });
    }

    fn mip_levels(mut self, encode: impl Fn(Vec4) -> Vec4) -> Vec<Vec<[u8; 4]>> {
        let bytes =
            |texel: &Vec4| encode(*texel).to_array().map(|value| (value * 255.0 + 0.5) as u8);
        let mut levels = vec![self.texels.iter().map(bytes).collect()];
        while self.side > 1 {
            self = self.resized(self.side / 2);
            levels.push(self.texels.iter().map(bytes).collect());
        }
        levels
    }
}

impl Maps {
    /// `color` is linear.
    pub(crate) fn new(color: Square, surface: Square) -> Self {
        let (side, table) = (color.side, &*SRGB);
        let color = color.mip_levels(|texel| converted(texel, table));
        Self { side, images: [color, surface.mip_levels(|texel| texel)] }
    }

    /// Enlarges all to the largest, since they share an array. Those that were one stay one.
    pub(crate) fn match_sides(all: Vec<&mut Arc<Self>>) {
        let side = all.iter().map(|maps| maps.side).max().unwrap_or(1);
        let mut done: Vec<[Arc<Self>; 2]> = Vec::new();
        for maps in all.into_iter().filter(|maps| maps.side < side) {
            let known = done.iter().find(|[small, _]| Arc::ptr_eq(small, maps));
            let large =
                known.map_or_else(|| maps.enlarged(side).into(), |[_, large]| large.clone());
            done.push([std::mem::replace(maps, large.clone()), large]);
        }
    }

    fn enlarged(&self, side: u32) -> Self {
        let square = |image: usize, decode: &dyn Fn(Vec4) -> Vec4| {
            let texel = |index: usize| Vec4::from(self.images[image][0][index].map(f32::from));
            Square::resampled(UVec2::splat(self.side), side, |index| decode(texel(index) / 255.0))
        };
        Self::new(square(0, &|texel| converted(texel, &LINEAR)), square(1, &|texel| texel))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded(64))]

        #[test]
        fn resampling_keeps_the_mean(width in 1..40u32, height in 1..40u32, level in 0..6u32) {
            let size = UVec2::new(width, height);
            let texel = |index: usize| Vec4::splat((index * 37 % 11) as f32 / 10.0);
            let count = size.element_product() as usize;
            let mean = (0..count).map(texel).sum::<Vec4>() / count as f32;
            prop_assert!(Square::resampled(size, 1 << level, texel).mean().abs_diff_eq(mean, 0.02));
        }
    }

    #[test]
    fn the_default_budget_holds_32_sets_of_1024() {
        let sides = [1, 9, 10, 32, 35, 36].map(|sets| largest_side(sets, f64::from(384 << 20)));
        assert_eq!(sides, [4096, 2048, 1024, 1024, 1024, 512]);
    }
}
