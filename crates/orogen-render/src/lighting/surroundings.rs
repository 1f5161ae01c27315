//! Whether the eye is in air, sea or a cave, and from that the frame's light: `render/surroundings.wgsl`.

use crate::{
    gpu::{Builder, DEPTH, HALF, Output, Pipeline, begin, cleared, render_target, transient},
    ground,
    plants::PlantMeshes,
    view::{Context, View, ViewUniform},
};
use glam::{Mat4, Vec4};
use orogen::Result;
use std::sync::Arc;

/// A view straight down and up through the eye, 0.1 m wide and 40 km long.
const PROBE: Mat4 = Mat4::from_cols(
    Vec4::new(20.0, 0.0, 0.0, 0.0),
    Vec4::new(0.0, 0.0, 1.0 / 40_000.0, 0.0),
    Vec4::new(0.0, 20.0, 0.0, 0.0),
    Vec4::new(0.0, 0.0, 0.5, 1.0),
);

pub(crate) struct Surroundings {
    view: View,
    probe: Pipeline,
    light: Pipeline,
}

impl Surroundings {
    pub fn new(builder: &mut Builder, meshes: &Arc<PlantMeshes>) -> Self {
        builder.provide(&render_target("probe_hits", HALF, [2, 1]));
        builder.provide(&transient("probe_depth", DEPTH, [2, 1]));
        let output = Output::color(HALF).with_depth(DEPTH, true);
        Self {
            view: View::new(builder, meshes),
            probe: builder.draw(
                &["probe_vertex", "probe_fragment"],
                ground::geometry(None),
                &output,
            ),
            light: builder.kernel("light_frame"),
        }
    }

    pub fn record(&mut self, encoder: &mut wgpu::CommandEncoder, context: &Context) -> Result<()> {
        let resources = context.resources;
        let uniform = ViewUniform { clip_from_eye: PROBE, ..context.offscreen_camera() };
        self.view.cull(encoder, &context.without_plants(), uniform, &Default::default())?;
        let hits = cleared(resources.texture("probe_hits"));
        let mut pass = begin(encoder, "probe", Some(hits), Some(resources.texture("probe_depth")));
        self.view.draw_ground(&mut pass, &self.probe, resources);
        drop(pass);
        self.light.begin_compute(encoder, &[resources]).dispatch_workgroups(1, 1, 1);
        context.lap_view(encoder, "surroundings", &self.view, &[]);
        Ok(())
    }
}
