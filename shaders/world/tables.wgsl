// A recipe's tables. Each material's index is also a constant: `MATERIAL_` and its name in capitals.

struct Material {
    /// sRGB.
    color: vec3f,
    roughness: f32,
    metallic: f32,
    emission: f32,
    texture: u32,
}

struct Tables {
    materials: array<Material, MAX_MATERIALS>,
}
