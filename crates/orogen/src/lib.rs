//! Endless, editable, crack-free terrain, generated and meshed on the GPU.
#![deny(missing_docs)]

mod error;
mod gpu;
mod text;
mod world;

pub use error::{Error, Result};
pub use gpu::Gpu;
pub use world::{Material, Param, Seed, Texture, World};
pub use {glam, wgpu};

/// Property tests run the same cases every time.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
