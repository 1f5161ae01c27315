//! The built-in worlds on a GPU whose division is as far off as WGSL allows.

use super::{Parts, World, link::Linked};
use crate::{Gpu, Probe, Query, Sample, gpu::Source};
use naga::{BinaryOperator, Expression, ScalarKind};
use std::sync::Arc;

/// `source` with every division of floats two units too large in the last place.
fn with_sloppy_division(source: Source) -> Source {
    let (module, info) = source.with_stack(|| source.validate()).unwrap();
    let mut insertions = Vec::new();
    for (function, body) in module.functions.iter() {
        for (handle, expression) in body.expressions.iter() {
            let kind = info[function][handle].ty.inner_with(&module.types).scalar_kind();
            if let (
                Expression::Binary { op: BinaryOperator::Divide, .. },
                Some(ScalarKind::Float),
            ) = (expression, kind)
            {
                let span = body.expressions.get_span(handle).to_range().unwrap();
                insertions.extend([(span.start, "("), (span.end, " * 1.00000024)")]);
            }
        }
    }
    assert!(insertions.len() > 20);
    insertions.sort_unstable();
    source.map_text(|text| {
        let mut text = text.to_owned();
        insertions.iter().rev().for_each(|&(at, more)| text.insert_str(at, more));
        text
    })
}

#[test]
fn far_ground_does_not_depend_on_how_a_gpu_divides() {
    let folder = tempfile::tempdir().unwrap();
    let map = folder.path().join("map.r16");
    let pixels = (0..32 * 32u32).map(|i| ((i % 32 * 7 + i / 32 * 3) % 16 * 4000) as u16);
    std::fs::write(&map, pixels.flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    let tiled = format!(
        "extends = 'hills'
         heightmap = {{ file = '{}', metres_per_pixel = 7.3, edge = 'repeat', detail = 1, byte_order = 'little' }}",
        map.display()
    );
    let gpu = Gpu::new().unwrap();
    let queries: Vec<Query> = (0..4096)
        .map(|i| Query::ground(2e8 + 613.0 * f64::from(i), -3e8 + 389.0 * f64::from(i)))
        .collect();
    for recipe in ["extends = 'weird'", "extends = 'blocks'\nvoxel = 0.3", &tiled] {
        let right = World::from_recipe(recipe).unwrap();
        let mut linked = Linked::clone(&right.0.linked);
        linked.source = with_sloppy_division(linked.source);
        let sloppy = World(Arc::new(Parts { linked: Arc::new(linked), ..Parts::clone(&right.0) }));
        let [right, sloppy] = [right, sloppy].map(|world| {
            Probe::new(&gpu.device, &gpu.queue, &world).unwrap().ask::<Sample>(&queries).unwrap()
        });
        let differs = |(a, b): &(&Sample, &Sample)| {
            (a.position.y - b.position.y).abs() > 0.05
                || a.material != b.material
                || (a.climate.mean_temperature - b.climate.mean_temperature).abs() > 1e-3
        };
        // Rounding alone may move a place across the border of a block or of a material.
        let moved: Vec<_> = right.iter().zip(&sloppy).filter(differs).collect();
        assert!(moved.len() <= 4, "{recipe}: {} places differ, as {:#?}", moved.len(), moved[0]);
    }
}
