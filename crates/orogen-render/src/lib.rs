//! A renderer for Orogen terrain: ground, sea, sky, shadows, weather and plants.
//!
//! It is wgpu middleware, and needs no optional feature. [`Renderer`] draws whole frames into a
//! texture. [`PassRenderer`] draws the same picture inside a render pass of yours, beside your
//! own objects, with which it shares its [`Lighting`].
//!
//! ```no_run
//! # use orogen::{Settings, Terrain, World, glam::dvec3, wgpu};
//! # use orogen_render::{Camera, Quality, Renderer, Scene};
//! # fn run(device: &wgpu::Device, queue: &wgpu::Queue, target: &wgpu::Texture) -> orogen::Result<()> {
//! let mut terrain = Terrain::new(device, queue, &World::default(), Settings::default())?;
//! let mut renderer = Renderer::new(device, queue, target.format(), Quality::HIGH)?;
//!
//! // Each frame:
//! let scene = Scene::new(Camera::at(dvec3(0.0, 300.0, 0.0)), [target.width(), target.height()]);
//! let mut encoder = device.create_command_encoder(&Default::default());
//! terrain.update(&mut encoder, &[renderer.quality().observer(&scene)], 1.0 / 60.0)?;
//! renderer.prepare(&mut encoder, &terrain, &scene)?;
//! renderer.render(&mut encoder, &target.create_view(&Default::default()))?;
//! queue.submit([encoder.finish()]);
//! # Ok(()) }
//! ```
#![deny(missing_docs)]

mod art;
mod capture;
mod effects;
mod frame;
mod gpu;
mod ground;
mod host;
mod lighting;
mod pass;
mod plants;
mod prepass;
mod profile;
mod quality;
mod range;
mod renderer;
mod scene;
mod sea;
mod shaders;
mod sky;
mod target;
mod view;

pub use capture::{capture, capture_async};
#[doc(hidden)]
pub use host::lighting_wgsl;
pub use host::{Lighting, ObjectPass, PassKind};
pub use pass::PassRenderer;
pub use profile::PassCost;
pub use quality::Quality;
pub use renderer::Renderer;
pub use scene::{Camera, Conditions, DebugView, Scene, Weather};
#[doc(hidden)]
pub use shaders::wgsl;
pub use target::{DepthOrder, Target};
