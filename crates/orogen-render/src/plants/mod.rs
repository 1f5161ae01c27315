//! Plants and props: meshes near by, and impostors far off.

mod culling;
mod meshes;
mod models;
mod pipelines;
mod props;
pub(crate) mod textures;

pub(crate) use culling::{INDEX_BITS, VisiblePlants};
pub(crate) use meshes::{IMPOSTOR_LIST, MAX_LISTS, PROP_IMPOSTOR_LIST, PlantMeshes};
pub(crate) use models::{Part, Species};
pub(crate) use pipelines::PlantPipelines;
pub(crate) use props::VIEWS as PROP_VIEWS;
