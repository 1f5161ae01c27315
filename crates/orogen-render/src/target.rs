//! The render pass that the picture is drawn in.

/// Which way a depth buffer runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum DepthOrder {
    /// Near is 1 and far is 0, which a long view needs to be precise.
    #[default]
    Reversed,
    /// Near is 0 and far is 1.
    Forward,
}

/// The attachments of the render pass that a [`PassRenderer`](crate::PassRenderer) draws in.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Target {
    /// The one colour attachment.
    pub color: wgpu::TextureFormat,
    /// The depth attachment.
    pub depth: wgpu::TextureFormat,
    /// Which way its values run. Default: reversed.
    pub depth_order: DepthOrder,
    /// Samples a pixel. Default: 1.
    pub samples: u32,
    /// Whether to tone-map. Turn it off to get linear light in a float target. Default: true.
    pub tone_map: bool,
}

impl Target {
    /// A pass with one sample a pixel and reversed depth.
    pub fn new(color: wgpu::TextureFormat, depth: wgpu::TextureFormat) -> Self {
        Self { color, depth, depth_order: DepthOrder::Reversed, samples: 1, tone_map: true }
    }

    /// Sets [`Target::depth_order`].
    #[must_use]
    pub fn with_depth_order(self, depth_order: DepthOrder) -> Self {
        Self { depth_order, ..self }
    }

    /// Sets [`Target::samples`].
    #[must_use]
    pub fn with_samples(self, samples: u32) -> Self {
        Self { samples, ..self }
    }

    /// Sets [`Target::tone_map`].
    #[must_use]
    pub fn with_tone_map(self, tone_map: bool) -> Self {
        Self { tone_map, ..self }
    }
}
