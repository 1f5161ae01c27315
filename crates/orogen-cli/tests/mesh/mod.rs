//! Reads the exported formats back.

use serde_json::Value;
use std::path::Path;

/// What a format does not hold is empty.
#[derive(Default)]
pub struct Mesh {
    pub positions: Vec<[f32; 3]>,
    pub normals: Vec<[f32; 3]>,
    /// sRGB.
    pub colors: Vec<[u8; 3]>,
    pub materials: Vec<u8>,
    pub triangles: Vec<[usize; 3]>,
}

impl Mesh {
    pub fn read(path: &Path) -> Self {
        let bytes = std::fs::read(path).unwrap();
        match path.extension().unwrap().to_ascii_lowercase().to_str().unwrap() {
            "stl" => stl(&bytes),
            "obj" => obj(str::from_utf8(&bytes).unwrap()),
            "ply" => ply(&bytes),
            _ => glb(&bytes),
        }
    }
}

fn word(bytes: &[u8]) -> usize {
    u32::from_le_bytes(*bytes.first_chunk().unwrap()) as usize
}

fn indices(bytes: &[u8]) -> [usize; 3] {
    [0, 4, 8].map(|at| word(&bytes[at..]))
}

fn vector(bytes: &[u8]) -> [f32; 3] {
    indices(bytes).map(|bits| f32::from_bits(bits as u32))
}

fn stl(bytes: &[u8]) -> Mesh {
    let corners = |facet: &[u8]| [12, 24, 36].map(|at| vector(&facet[at..]));
    Mesh {
        positions: bytes[84..].chunks(50).flat_map(corners).collect(),
        triangles: (0..word(&bytes[80..]))
            .map(|i| [0, 1, 2].map(|corner| 3 * i + corner))
            .collect(),
        ..Mesh::default()
    }
}

fn obj(text: &str) -> Mesh {
    let rows = |start: &'static str| {
        text.lines()
            .filter_map(move |line| Some(line.strip_prefix(start)?.split(' ').collect::<Vec<_>>()))
    };
    let vector = |words: &[&str]| [0, 1, 2].map(|i| words[i].parse::<f32>().unwrap());
    let byte = |share: f32| (255.0 * share).round() as u8;
    let corner = |word: &str| {
        let (position, normal) = word.split_once("//").unwrap();
        assert_eq!(position, normal);
        position.parse::<usize>().unwrap() - 1
    };
    Mesh {
        positions: rows("v ").map(|words| vector(&words)).collect(),
        normals: rows("vn ").map(|words| vector(&words)).collect(),
        colors: rows("v ").map(|words| vector(&words[3..]).map(byte)).collect(),
        triangles: rows("f ").map(|words| [0, 1, 2].map(|i| corner(words[i]))).collect(),
        ..Mesh::default()
    }
}

fn ply(bytes: &[u8]) -> Mesh {
    let text = String::from_utf8_lossy(bytes);
    let (header, _) = text.split_once("end_header\n").unwrap();
    let count = |key: &str| -> usize {
        header.lines().find_map(|line| line.strip_prefix(key)).unwrap().parse().unwrap()
    };
    let (vertices, faces) = bytes[header.len() + 11..].split_at(28 * count("element vertex "));
    assert_eq!(faces.len(), 13 * count("element face "));
    let vertices = || vertices.chunks(28);
    Mesh {
        positions: vertices().map(vector).collect(),
        normals: vertices().map(|vertex| vector(&vertex[12..])).collect(),
        colors: vertices().map(|vertex| [vertex[24], vertex[25], vertex[26]]).collect(),
        materials: vertices().map(|vertex| vertex[27]).collect(),
        triangles: faces.chunks(13).map(|face| indices(&face[1..])).collect(),
    }
}

fn glb(bytes: &[u8]) -> Mesh {
    let (text, data) = bytes[20..].split_at(word(&bytes[12..]));
    let document: Value = serde_json::from_slice(text).unwrap();
    let number = |value: &Value| value.as_u64().unwrap() as usize;
    let elements = |accessor: &Value, size: usize| {
        let accessor = &document["accessors"][number(accessor)];
        let start = number(&document["bufferViews"][number(&accessor["bufferView"])]["byteOffset"]);
        &data[8 + start..][..size * number(&accessor["count"])]
    };
    let primitive = &document["meshes"][0]["primitives"][0];
    let attribute =
        |name: &str, size: usize| elements(&primitive["attributes"][name], size).chunks(size);
    let srgb = |bytes: &[u8]| {
        let linear = f32::from(u16::from_le_bytes([bytes[0], bytes[1]])) / 65535.0;
        let share = if linear < 0.0031308 {
            12.92 * linear
        } else {
            1.055 * linear.powf(1.0 / 2.4) - 0.055
        };
        (255.0 * share).round() as u8
    };
    Mesh {
        positions: attribute("POSITION", 12).map(vector).collect(),
        normals: attribute("NORMAL", 12).map(vector).collect(),
        colors: attribute("COLOR_0", 8)
            .map(|color| [0, 2, 4].map(|at| srgb(&color[at..])))
            .collect(),
        triangles: elements(&primitive["indices"], 4).chunks(12).map(indices).collect(),
        ..Mesh::default()
    }
}
