//! Plants, in two LODs: meshes near by, and impostors far off.

mod culling;
mod meshes;
mod models;
mod pipelines;
pub(crate) mod textures;

pub(crate) use culling::{MAX_MESH_INSTANCES, VisiblePlants};
pub(crate) use meshes::PlantMeshes;
pub(crate) use models::{Part, Species};
pub(crate) use pipelines::PlantPipelines;
