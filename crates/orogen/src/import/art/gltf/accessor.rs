//! Reads the numbers of a glTF's accessors.

use super::{Gltf, item};
use crate::import::{Reason, damaged};

/// The most elements of one accessor.
const MAX_COUNT: usize = 3 * crate::Model::MAX_TRIANGLES;

/// A type of component: its size, how to read it, and what stands for 1 once it is normalised.
type Component = (usize, fn(&[u8]) -> f64, f64);

fn component(code: u32) -> Result<Component, Reason> {
    use bytemuck::pod_read_unaligned as read;
    Ok(match code {
        5120 => (1, |bytes| read::<i8>(bytes).into(), 127.0),
        5121 => (1, |bytes| read::<u8>(bytes).into(), 255.0),
        5122 => (2, |bytes| read::<i16>(bytes).into(), 32767.0),
        5123 => (2, |bytes| read::<u16>(bytes).into(), 65535.0),
        5125 => (4, |bytes| read::<u32>(bytes).into(), 1.0),
        5126 => (4, |bytes| read::<f32>(bytes).into(), 1.0),
        _ => return Err(damaged(format_args!("no component type is {code}"))),
    })
}

impl Gltf {
    /// The first `N` components of each element. Those that it lacks are 1.
    pub(super) fn numbers<const N: usize>(&self, index: usize) -> Result<Vec<[f64; N]>, Reason> {
        let accessor = item(&self.root.accessors, index, "accessor")?;
        let bad = |what: &str| damaged(format_args!("accessor {index} {what}"));
        let width = ["SCALAR", "VEC2", "VEC3", "VEC4"].iter().position(|k| *k == accessor.kind);
        let width = 1 + width.ok_or_else(|| bad("holds no vectors"))?;
        if accessor.count > MAX_COUNT {
            return Err(format!("accessor {index} has over {MAX_COUNT} elements"));
        }
        let elements = |view: usize, offset: usize, count: usize, code: u32, width: usize| {
            let ((bytes, stride), (size, read, _)) = (self.view(view)?, component(code)?);
            let starts = bytes.get(offset..).unwrap_or_default();
            let stride = stride.unwrap_or(0).max(size * width);
            let element = |index: usize| {
                let bytes = starts.get(index.checked_mul(stride)?..)?.get(..size * width)?;
                Some(std::array::from_fn(|i| bytes.chunks(size).nth(i).map_or(f64::NAN, read)))
            };
            let all: Option<Vec<[f64; N]>> = (0..count).map(element).collect();
            all.ok_or_else(|| bad("passes the end of its buffer view"))
        };
        let code = accessor.component_type;
        let mut all = match accessor.buffer_view {
            Some(view) => elements(view, accessor.byte_offset, accessor.count, code, width)?,
            None => vec![[0.0; N]; accessor.count],
        };
        if let Some(sparse) = &accessor.sparse {
            let (at, to, count) = (&sparse.indices, &sparse.values, sparse.count);
            let places = elements(at.buffer_view, at.byte_offset, count, at.component_type, 1)?;
            let values = elements(to.buffer_view, to.byte_offset, count, code, width)?;
            for (place, value) in places.into_iter().zip(values) {
                *all.get_mut(place[0] as usize).ok_or_else(|| bad("has a stray index"))? = value;
            }
        }
        let one = if accessor.normalized { component(code)?.2 } else { 1.0 };
        for (i, number) in all.iter_mut().flat_map(|element| element.iter_mut().enumerate()) {
            *number = if i < width { *number / one } else { 1.0 };
        }
        Ok(all)
    }
}
