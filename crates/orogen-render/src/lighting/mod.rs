//! What the picture's shaders need to light it: the eye's surroundings, shadow maps and SSAO.

mod cascades;
mod occlusion;
mod shadows;
mod surroundings;

pub(crate) use occlusion::AmbientOcclusion;
pub(crate) use shadows::Shadows;
pub(crate) use surroundings::Surroundings;
