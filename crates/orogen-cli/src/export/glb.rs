//! Binary glTF: one mesh with normals and colours.

use super::vectors::write_vectors;
use anyhow::{Context, Result};
use glam::Vec3;
use orogen::Mesh;
use serde_json::{Value, json};
use std::io::Write;

const FLOAT: u32 = 5126;
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

pub fn write(mesh: &Mesh, file: &mut impl Write) -> Result<()> {
    let vertices = mesh.positions.len();
    let lengths = [12 * vertices, 12 * vertices, 8 * vertices, 12 * mesh.triangles.len()];
    let data: usize = lengths.iter().sum();
    let mut text = document(mesh, lengths).to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let total = 20 + text.len() + if data > 0 { 8 + data } else { 0 };
    let total =
        u32::try_from(total).ok().context("a .glb file holds at most 4 GiB: use tiles, or .ply")?;

    file.write_all([*b"glTF", 2u32.to_le_bytes(), total.to_le_bytes()].as_flattened())?;
    file.write_all([(text.len() as u32).to_le_bytes(), *b"JSON"].as_flattened())?;
    file.write_all(&text)?;
    if data > 0 {
        file.write_all([(data as u32).to_le_bytes(), *b"BIN\0"].as_flattened())?;
    }
    write_vectors(&mesh.positions, file)?;
    write_vectors(&mesh.normals, file)?;
    let linear: Vec<u16> = (0..=255).map(linear).collect();
    for color in &mesh.colors {
        let [r, g, b] = color.map(|byte| linear[usize::from(byte)]);
        file.write_all([r, g, b, u16::MAX].map(u16::to_le_bytes).as_flattened())?;
    }
    for triangle in &mesh.triangles {
        file.write_all(triangle.map(u32::to_le_bytes).as_flattened())?;
    }
    Ok(())
}

/// glTF's vertex colours are linear, and 8 bits of that would band in the dark.
fn linear(srgb: u8) -> u16 {
    let value = f32::from(srgb) / 255.0;
    let linear = if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
    (linear * 65535.0).round() as u16
}

/// `lengths` are the bytes of the positions, normals, colours and indices.
fn document(mesh: &Mesh, lengths: [usize; 4]) -> Value {
    let asset = json!({ "version": "2.0", "generator": "Orogen" });
    // glTF allows no empty accessor or buffer.
    if mesh.triangles.is_empty() {
        return json!({ "asset": asset, "scene": 0, "scenes": [{}] });
    }
    let positions = || mesh.positions.iter().map(|&position| Vec3::from(position));
    let (min, max) =
        (positions().fold(Vec3::MAX, Vec3::min), positions().fold(Vec3::MIN, Vec3::max));
    let view = |index: usize| {
        let target = if index == 3 { ELEMENT_ARRAY_BUFFER } else { ARRAY_BUFFER };
        let offset: usize = lengths[..index].iter().sum();
        json!({ "buffer": 0, "byteOffset": offset, "byteLength": lengths[index], "target": target })
    };
    let count = mesh.positions.len();
    json!({
        "asset": asset,
        "scene": 0,
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "name": "terrain", "mesh": 0, "extras": { "origin": mesh.origin } }],
        "meshes": [{ "primitives": [{
            "attributes": { "POSITION": 0, "NORMAL": 1, "COLOR_0": 2 }, "indices": 3, "material": 0,
        }] }],
        "materials": [{ "name": "ground", "pbrMetallicRoughness": { "metallicFactor": 0, "roughnessFactor": 0.9 } }],
        "accessors": [
            { "bufferView": 0, "componentType": FLOAT, "type": "VEC3", "count": count, "min": min, "max": max },
            { "bufferView": 1, "componentType": FLOAT, "type": "VEC3", "count": count },
            { "bufferView": 2, "componentType": UNSIGNED_SHORT, "normalized": true, "type": "VEC4", "count": count },
            { "bufferView": 3, "componentType": UNSIGNED_INT, "type": "SCALAR", "count": 3 * mesh.triangles.len() },
        ],
        "bufferViews": (0..4).map(view).collect::<Vec<_>>(),
        "buffers": [{ "byteLength": lengths.iter().sum::<usize>() }],
    })
}
