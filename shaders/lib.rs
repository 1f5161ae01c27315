//! The WGSL of the Orogen terrain engine, as strings. Use it through the `orogen` crate: the files
//! here change with the engine and are no stable interface.

/// A WGSL file.
#[derive(Clone, Copy, Debug)]
pub struct File {
    /// Its path within this crate, for error messages.
    pub path: &'static str,
    /// Its text.
    pub text: &'static str,
}

macro_rules! file {
    ($path:literal) => {
        File { path: $path, text: include_str!($path) }
    };
}

macro_rules! files {
    ($($path:literal),* $(,)?) => { &[$(file!($path)),*] };
}

/// The noise library. It needs a `world` with a `seed: vec4u` and a `voxel: f32`.
pub const NOISE: &[File] = files![
    "noise/exact.wgsl",
    "noise/lattice.wgsl",
    "noise/simplex.wgsl",
    "noise/cubic.wgsl",
    "noise/fractal.wgsl"
];

/// What a world's WGSL is written against, beside [`NOISE`].
pub const INTERFACE: &[File] = files![
    "world/interface.wgsl",
    "world/tables.wgsl",
    "world/estimate.wgsl",
    "world/sphere.wgsl",
    "world/heightmap.wgsl",
    "world/structures.wgsl",
    "world/water.wgsl"
];

/// Fills a map of a world's water. It follows a world.
pub const WATER_FILL: File = file!("water/fill.wgsl");

/// Reads a map of water in a vertex or fragment shader.
pub const WATER_SURFACE: File = file!("water/surface.wgsl");

/// What a world with `drainage = true` has beside [`INTERFACE`].
pub const DRAINAGE: &[File] = files![
    "drainage/guide.wgsl",
    "drainage/nodes.wgsl",
    "drainage/links.wgsl",
    "drainage/valleys.wgsl"
];

/// The kernels that solve a tile of the drainage network. They follow a world.
pub const SOLVE: &[File] = files!["drainage/solve.wgsl", "drainage/shape.wgsl"];

/// Wraps a world whose recipe places structures by rules.
pub const SITES: File = file!("world/sites.wgsl");

/// Follows any other world.
pub const NO_SITES: File = file!("world/no_sites.wgsl");

/// Lays a heightmap's colour map and splat maps over a world's surface.
pub const DRAPE: File = file!("world/drape.wgsl");

/// Follows a world and its `world_*` functions.
pub const ENGINE: File = file!("world/engine.wgsl");

/// The built-in worlds, by the name that a recipe's `shader` gives.
pub const WORLDS: &[(&str, &[File])] = &[
    (
        "earth",
        files![
            "worlds/earth/fields.wgsl",
            "worlds/earth/climate.wgsl",
            "worlds/earth/gullies.wgsl",
            "worlds/earth/landforms.wgsl",
            "worlds/earth/waters.wgsl",
            "worlds/earth/land.wgsl",
            "worlds/earth/caves.wgsl",
            "worlds/earth/weird.wgsl",
            "worlds/earth/column.wgsl",
            "worlds/earth/shape.wgsl",
            "worlds/earth/surface.wgsl",
        ],
    ),
    (
        "terra",
        files![
            "worlds/earth/fields.wgsl",
            "worlds/earth/climate.wgsl",
            "worlds/earth/gullies.wgsl",
            "worlds/earth/landforms.wgsl",
            "worlds/earth/caves.wgsl",
            "worlds/earth/weird.wgsl",
            "worlds/earth/shape.wgsl",
            "worlds/earth/surface.wgsl",
            "worlds/terra/guide.wgsl",
            "worlds/terra/land.wgsl",
            "worlds/terra/column.wgsl",
        ],
    ),
    ("relief", files!["worlds/relief.wgsl"]),
    ("overhangs", files!["worlds/overhangs.wgsl"]),
    ("bands", files!["worlds/bands.wgsl"]),
    ("blocks", files!["worlds/blocks.wgsl"]),
];

/// The kernels that answer questions about points. They follow [`EDITS`].
pub const PROBE: &[File] =
    files!["probe/queries.wgsl", "probe/bounds.wgsl", "probe/runs.wgsl", "probe/findings.wgsl"];

/// The kernel that follows a drainage network. It follows [`PROBE`].
pub const REACHES: File = file!("probe/reaches.wgsl");

/// The check of a driver's arithmetic. It follows a world.
pub const KNOWN_ANSWERS: File = file!("probe/known_answers.wgsl");

/// The layout of vertices and meshes in the pool.
pub const PACKING: File = file!("passes/packing.wgsl");

/// What edits do to a sample. They follow a world and [`PACKING`].
pub const EDITS: &[File] =
    files!["edits/shapes.wgsl", "edits/apply.wgsl", "edits/paths.wgsl", "edits/models.wgsl"];

/// The passes from columns to materials, in the order in which they run. They follow [`EDITS`].
pub const MESHING: &[File] = files![
    "passes/batch.wgsl",
    "passes/tasks.wgsl",
    "passes/columns.wgsl",
    "passes/reject.wgsl",
    "passes/density.wgsl",
    "passes/sculpt.wgsl",
    "passes/cells.wgsl",
    "passes/seams.wgsl",
    "passes/count.wgsl",
    "passes/hermite.wgsl",
    "passes/qef.wgsl",
    "passes/vertices.wgsl",
    "passes/connect.wgsl",
    "passes/parents.wgsl",
    "passes/blocks/faces.wgsl",
    "passes/blocks/merge.wgsl",
    "passes/materials.wgsl",
    "passes/survey.wgsl",
    "passes/lanes.wgsl",
];

/// Decodes vertices in a vertex shader. It follows [`PACKING`].
pub const DECODE: File = file!("passes/decode.wgsl");

/// The viewer's picture of distances, for aiming brushes. It follows [`DECODE`].
pub const SIGHT: File = file!("viewer/picking.wgsl");

/// The viewer's falling pieces. It follows the renderer's lighting for hosts.
pub const DEBRIS: File = file!("viewer/debris.wgsl");

/// Divides the parts of a frame for the viewer's GPU timer.
pub const MARKER: File = file!("viewer/marker.wgsl");

/// Reads meshes' triangles from the pool. It follows [`PACKING`].
pub const TRIANGLES: File = file!("passes/triangles.wgsl");

/// Moves and snapshots meshes. It follows [`DECODE`].
pub const DRAWS: File = file!("passes/draws.wgsl");

/// A depth pyramid, and the test of a box against it.
pub const PYRAMID: File = file!("passes/pyramid.wgsl");

/// Builds a depth pyramid. It follows [`PYRAMID`].
pub const REDUCE: File = file!("passes/reduce.wgsl");

/// Culls meshes for a view. It follows [`DRAWS`], [`TRIANGLES`] and [`PYRAMID`].
pub const CULL: File = file!("passes/cull.wgsl");

/// Samples the materials' own textures. It follows [`DECODE`].
pub const TEXTURES: File = file!("passes/textures.wgsl");

/// A plant in the instance buffer.
pub const PLANT: File = file!("passes/plant.wgsl");

/// Places plants on meshes. They follow [`DECODE`], [`TRIANGLES`] and [`PLANT`].
pub const SCATTER: &[File] = files!["passes/scatter.wgsl", "passes/clearings.wgsl"];

/// All of the renderer. It follows [`DECODE`], [`PYRAMID`], [`TEXTURES`] and [`PLANT`].
pub const RENDER: &[File] = files![
    "render/frame.wgsl",
    "render/tonemap.wgsl",
    "render/patterns.wgsl",
    "render/foliage.wgsl",
    "render/atmosphere.wgsl",
    "render/clouds.wgsl",
    "render/surroundings.wgsl",
    "render/lighting.wgsl",
    "render/occlusion.wgsl",
    "render/weather.wgsl",
    "render/sea.wgsl",
    "render/rivers.wgsl",
    "render/sky.wgsl",
    "render/detail.wgsl",
    "render/relief.wgsl",
    "render/ground.wgsl",
    "render/maps.wgsl",
    "render/plant_lists.wgsl",
    "render/plants.wgsl",
    "render/props.wgsl",
    "render/precipitation.wgsl",
    "render/debug.wgsl",
    "render/host.wgsl",
];

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeMap;

    /// A clash would show only in a world that has both parts, such as rivers under a colour map.
    #[test]
    fn no_two_parts_of_a_module_share_a_binding() {
        let world = [NOISE, INTERFACE, DRAINAGE, EDITS, &[SITES, DRAPE, ENGINE, PACKING]].concat();
        let probe = [PROBE, &[REACHES]].concat();
        for kernels in [MESHING, &probe, SOLVE, &[WATER_FILL], &[KNOWN_ANSWERS]] {
            let mut owners = BTreeMap::new();
            for file in world.iter().chain(kernels) {
                for rest in file.text.split("@binding(").skip(1) {
                    let number = rest.split(')').next().unwrap();
                    let other = owners.insert(number, file.path);
                    assert_eq!(other, None, "binding {number} of {}", file.path);
                }
            }
            assert!(owners.len() > 10);
        }
    }
}
