//! The sky: the table of its light, its clouds, and the rain and snow that fall from it.

use crate::{
    Conditions, Quality, Weather,
    gpu::{BYTES, Builder, Geometry, HALF, Output, Pipeline, Resources, render_target, texture},
};
use wgpu::TextureUsages;

pub(crate) const CLOUD_NOISE_SIDE: u32 = 48;

pub(crate) struct Sky {
    table: Pipeline,
    /// With none, clouds are flat.
    clouds: Option<Pipeline>,
    background: Pipeline,
    precipitation: Pipeline,
    drops: u32,
}

impl Sky {
    pub fn cloud_target(size: [u32; 2]) -> wgpu::TextureDescriptor<'static> {
        render_target("cloud_picture", HALF, size)
    }

    pub fn new(builder: &mut Builder, quality: &Quality, picture: &Output) -> Self {
        builder.provide(&render_target("sky_table", HALF, [96, 64]));
        let behind = picture.clone().without_depth_writes();
        let blended =
            behind.clone().with_color(|color| color.blend = Some(wgpu::BlendState::ALPHA_BLENDING));
        let mut strips = Geometry::default();
        strips.primitive.topology = wgpu::PrimitiveTopology::TriangleStrip;
        Self {
            table: builder.fullscreen("draw_sky_table", &Output::color(HALF)),
            clouds: (quality.cloud_steps > 0).then(|| {
                provide_cloud_noise(builder);
                builder.fullscreen("march_clouds", &Output::color(HALF))
            }),
            background: builder.fullscreen("sky_fragment", &behind),
            precipitation: builder.draw(&["drop_vertex", "drop_fragment"], strips, &blended),
            drops: if quality.fine_shading { 40_000 } else { 4000 },
        }
    }

    /// Draws the table, unless it is still right from the frame `before`.
    pub fn record_table(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        resources: &Resources,
        now: Conditions,
        before: Option<Conditions>,
    ) {
        let inputs = |of: Conditions| (of.hour, of.season, of.weather);
        if before.map(inputs) != Some(inputs(now)) {
            self.table.fill(encoder, resources.texture("sky_table"), 0, &[resources]);
        }
    }

    pub fn record_clouds(&self, encoder: &mut wgpu::CommandEncoder, resources: &Resources) {
        if let Some(clouds) = &self.clouds {
            clouds.fill(encoder, resources.texture("cloud_picture"), 0, &[resources]);
        }
    }

    /// Fills what nothing else has covered.
    pub fn draw(&self, pass: &mut wgpu::RenderPass, resources: &Resources) {
        self.background.bind(pass, &[resources]);
        pass.draw(0..3, 0..1);
    }

    pub fn draw_weather(&self, pass: &mut wgpu::RenderPass, weather: Weather, sets: &[&Resources]) {
        if matches!(weather, Weather::Rain | Weather::Snow) {
            self.precipitation.bind(pass, sets);
            pass.draw(0..4, 0..self.drops);
        }
    }
}

fn provide_cloud_noise(builder: &mut Builder) {
    let mut descriptor = render_target("cloud_noise", BYTES, [CLOUD_NOISE_SIDE; 2]);
    descriptor.size.depth_or_array_layers = CLOUD_NOISE_SIDE;
    descriptor.dimension = wgpu::TextureDimension::D3;
    descriptor.usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
    let Some(noise) = builder.provide(&descriptor) else { return };
    // Each slice is drawn apart and copied. A compute pass would write only the first on OpenGL, and
    // wgpu does not tell a browser which slice a pass draws to.
    let mut flat = render_target("cloud noise", BYTES, [CLOUD_NOISE_SIDE; 2]);
    flat.usage |= TextureUsages::COPY_SRC;
    let flat = texture(builder.device(), &flat);
    let draw = builder.fullscreen("draw_cloud_noise", &Output::color(BYTES));
    builder.bake(move |encoder, _| {
        for z in 0..CLOUD_NOISE_SIDE {
            draw.fill(encoder, &flat, z, &[]);
            let origin = wgpu::Origin3d { x: 0, y: 0, z };
            let slice = wgpu::TexelCopyTextureInfo { origin, ..noise.as_image_copy() };
            encoder.copy_texture_to_texture(
                flat.texture().as_image_copy(),
                slice,
                flat.texture().size(),
            );
        }
    });
}
