//! Plants and props: meshes near by, and impostors far off.

mod culling;
mod meshes;
mod pipelines;
mod props;
pub(crate) mod textures;

pub(crate) use culling::PlantCount;
pub(crate) use culling::{INDEX_BITS, VisiblePlants};
pub(crate) use meshes::{IMPOSTOR_LIST, MAX_LISTS, PROP_IMPOSTOR_LIST, PlantMeshes};
pub(crate) use models::{Part, Species};
use orogen::plant_models as models;
pub(crate) use pipelines::PlantPipelines;
pub(crate) use props::VIEWS as PROP_VIEWS;

#[cfg(test)]
mod tests {
    #[test]
    fn a_model_vertex_matches_its_wgsl_twin() {
        let (members, _) = crate::gpu::wgsl_layout("ModelVertex");
        assert!(
            members
                .iter()
                .map(|(name, _)| name)
                .eq(["position", "openness", "normal", "part", "uv", "species"])
        );
    }
}
