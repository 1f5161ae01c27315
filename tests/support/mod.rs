//! What the tests share.

mod flight;
mod shape;

pub use flight::*;
pub use shape::{Figures, folds};

use glam::DVec3;
use orogen::{Edit, Export, Exporter, Gpu, Mesh, World};
use std::sync::OnceLock;

/// One device for all tests: default limits, no optional feature.
pub fn gpu() -> &'static Gpu {
    static GPU: OnceLock<Gpu> = OnceLock::new();
    GPU.get_or_init(|| {
        let mut gpu = Gpu::new().unwrap();
        let request = gpu.adapter.request_device(&Default::default());
        (gpu.device, gpu.queue) = pollster::block_on(request).unwrap();
        gpu
    })
}

/// A bare field whose `density` has this body.
pub fn field(body: &str) -> World {
    World::from_wgsl(&format!("fn density(p: vec3f) -> f32 {{ {body} }}")).unwrap()
}

pub fn cube(centre: DVec3, half: f64) -> Export {
    Export::new(centre - half, centre + half)
}

pub fn small_hills() -> World {
    World::preset("hills").unwrap().with_chunk(16).unwrap()
}

pub fn exporter_of(world: &World, edits: &[Edit]) -> Exporter {
    Exporter::new(&gpu().device, &gpu().queue, world, edits).unwrap()
}

pub fn mesh_of(world: &World, edits: &[Edit], export: &Export) -> Mesh {
    exporter_of(world, edits).mesh(export).unwrap()
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, share: f64) {
    assert!(
        (value - expected).abs() <= share * expected.abs(),
        "{value} is not within {share} of {expected}"
    );
}

/// A seeded source of numbers (SplitMix64).
pub struct Random(pub u64);

impl Random {
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        low + (high - low) * ((bits ^ (bits >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    /// A point within `half` of zero on each axis.
    pub fn point(&mut self, half: f64) -> DVec3 {
        DVec3::from_array([(); 3].map(|()| self.between(-half, half)))
    }
}
