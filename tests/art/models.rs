//! glTF files for the tests.

use super::files::Files;
use serde_json::{Value, json};

pub const BIRCH: &[u8] = include_bytes!("../../examples/art/birch.glb");
pub const MENHIR: &[u8] = include_bytes!("../../examples/art/menhir.glb");

/// A red cube from 0 to 1 with no normals, whose numbers are in `cube data.bin`.
pub fn cube() -> (Value, Vec<u8>) {
    let corners: Vec<f32> =
        (0..8).flat_map(|i| [i & 1, i >> 1 & 1, i >> 2].map(|bit| bit as f32)).collect();
    let faces =
        [[0u8, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let indices = faces.into_iter().flat_map(|[a, b, c, d]| [a, b, c, a, c, d]);
    let json = json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0, "name": "Cube"}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1, "material": 0}]}],
        "materials": [{"pbrMetallicRoughness": {"baseColorFactor": [0.8, 0, 0, 1], "metallicFactor": 0}}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 8, "type": "VEC3"},
            {"bufferView": 0, "byteOffset": 96, "componentType": 5121, "count": 36, "type": "SCALAR"},
        ],
        "bufferViews": [{"buffer": 0, "byteLength": 132}],
        "buffers": [{"uri": "cube%20data.bin", "byteLength": 132}],
    });
    (json, bytemuck::cast_slice(&corners).iter().copied().chain(indices).collect())
}

/// The cube as `models/cube.gltf`, after `change`, and the example's two models.
pub fn models(change: impl FnOnce(&mut Value)) -> Files {
    let (mut json, data) = cube();
    change(&mut json);
    let files = [
        ("models/cube.gltf", json.to_string().into_bytes()),
        ("models/cube data.bin", data),
        ("birch.glb", BIRCH.to_vec()),
        ("menhir.glb", MENHIR.to_vec()),
    ];
    files.map(|(name, bytes)| (name.to_owned(), bytes)).into()
}
