//! Gathers the pipelines and textures that a quality needs. Nothing slow is done until they are all known.

use super::{
    commands::{render_target, slice},
    compiler::Compiler,
    pipeline::{Geometry, Output, Pipeline},
    resources::Resources,
};
use orogen::{Result, catch_gpu_errors};
use std::collections::VecDeque;

/// Draws a part of a texture that never changes, small enough to pass unnoticed in a frame.
type Bake = Box<dyn FnOnce(&mut wgpu::CommandEncoder, &Resources) + Send + Sync>;

/// The slow work that must be done before what a [`Builder`] gave can be used.
#[derive(Default)]
pub(crate) struct Backlog {
    pipelines: Vec<Pipeline>,
    bakes: VecDeque<Bake>,
}

pub(crate) struct Builder<'a> {
    pub compiler: &'a mut Compiler,
    /// The values of the WGSL's overrides.
    overrides: Vec<(&'static str, f64)>,
    /// It starts with those of the last quality, and keeps all that still fit.
    pub resources: Resources,
    pub backlog: Backlog,
}

impl<'a> Builder<'a> {
    pub fn new(
        compiler: &'a mut Compiler,
        overrides: Vec<(&'static str, f64)>,
        resources: Resources,
    ) -> Self {
        Self { compiler, overrides, resources, backlog: Backlog::default() }
    }

    pub fn device(&self) -> &wgpu::Device {
        self.compiler.device()
    }

    pub fn kernel(&mut self, name: &'static str) -> Pipeline {
        self.pipeline(&[name], None)
    }

    /// `entries` are the vertex shader and, if there is one, the fragment shader.
    pub fn draw(&mut self, entries: &[&'static str], input: Geometry, output: &Output) -> Pipeline {
        self.pipeline(entries, Some((input, output.clone())))
    }

    /// A pipeline that draws one triangle over all of its target.
    pub fn fullscreen(&mut self, fragment: &'static str, output: &Output) -> Pipeline {
        self.draw(&["fullscreen_vertex", fragment], Geometry::default(), output)
    }

    fn pipeline(
        &mut self,
        entries: &[&'static str],
        raster: Option<(Geometry, Output)>,
    ) -> Pipeline {
        let pipeline = self.compiler.pipeline(entries, raster, &self.overrides);
        self.backlog.pipelines.push(pipeline.clone());
        pipeline
    }

    /// As [`Resources::provide`].
    pub fn provide(
        &mut self,
        descriptor: &wgpu::TextureDescriptor<'static>,
    ) -> Option<wgpu::Texture> {
        self.resources.provide(self.compiler.device(), descriptor)
    }

    /// Makes sure of a square texture, whose mip levels go down to `smallest` texels a side.
    /// Returns it if it is new, and so has to be baked.
    pub fn provide_mipmapped(
        &mut self,
        name: &'static str,
        format: wgpu::TextureFormat,
        [side, smallest]: [u32; 2],
        layers: u32,
    ) -> Option<wgpu::Texture> {
        let mut descriptor = render_target(name, format, [side; 2]);
        descriptor.size.depth_or_array_layers = layers;
        descriptor.mip_level_count = (side / smallest).ilog2() + 1;
        self.provide(&descriptor)
    }

    pub fn bake(
        &mut self,
        bake: impl FnOnce(&mut wgpu::CommandEncoder, &Resources) + Send + Sync + 'static,
    ) {
        self.backlog.bakes.push_back(Box::new(bake));
    }

    /// Bakes each layer of `texture`, `at_once` in a step: `draw` is given its first mip level and
    /// its number, and the other levels follow from that one.
    pub fn bake_layers<F>(&mut self, texture: &wgpu::Texture, at_once: u32, draw: F)
    where
        F: Fn(&mut wgpu::CommandEncoder, &Resources, &wgpu::TextureView, u32),
        F: Clone + Send + Sync + 'static,
    {
        let layers = texture.depth_or_array_layers();
        let (entry, source) =
            if layers > 1 { ("halve_layer", "layers") } else { ("upsample", "picture") };
        let halve = self.fullscreen(entry, &Output::color(texture.format()));
        for first in (0..layers).step_by(at_once as usize) {
            let (texture, draw, halve) = (texture.clone(), draw.clone(), halve.clone());
            self.bake(move |encoder, resources| {
                for layer in first..layers.min(first + at_once) {
                    draw(encoder, resources, &slice(&texture, layer, 0), layer);
                    for level in 1..texture.mip_level_count() {
                        let larger = texture.create_view(&wgpu::TextureViewDescriptor {
                            base_mip_level: level - 1,
                            mip_level_count: Some(1),
                            ..Default::default()
                        });
                        let sets = [&Resources::of(source, larger), resources];
                        halve.fill(encoder, &slice(&texture, layer, level), layer, &sets);
                    }
                }
            });
        }
    }
}

impl Backlog {
    /// Does all of it, which blocks.
    pub fn finish(
        &mut self,
        compiler: &mut Compiler,
        queue: &wgpu::Queue,
        resources: &Resources,
    ) -> Result<()> {
        compiler.compile(&self.pipelines)?;
        self.bake(self.bakes.len(), compiler.device(), queue, resources)
    }

    /// Does a frame's share of it, and returns whether all is done.
    pub fn advance(
        &mut self,
        compiler: &mut Compiler,
        queue: &wgpu::Queue,
        resources: &Resources,
    ) -> Result<bool> {
        if !compiler.poll(&self.pipelines)? {
            return Ok(false);
        }
        self.bake(self.bakes.len().min(1), compiler.device(), queue, resources)?;
        Ok(self.bakes.is_empty())
    }

    /// It has an encoder of its own, as the caller may drop a frame's.
    fn bake(
        &mut self,
        steps: usize,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        resources: &Resources,
    ) -> Result<()> {
        if steps == 0 {
            return Ok(());
        }
        catch_gpu_errors(device, || {
            let mut encoder = device.create_command_encoder(&Default::default());
            self.bakes.drain(..steps).for_each(|bake| bake(&mut encoder, resources));
            queue.submit([encoder.finish()]);
        })
    }

    /// The pipelines that are still to compile, and the steps to bake.
    #[cfg(test)]
    pub fn remaining(&self) -> (usize, usize) {
        (self.pipelines.iter().filter(|p| !p.is_compiled()).count(), self.bakes.len())
    }
}
