// What takes the place of the renderer's own declarations of the same names. Bevy brings the light,
// the shadows and the air, so those are left out. Positions are metres from the eye.

/// The numbers of one view in one frame. Most are as in `render/frame.wgsl`.
struct Frame {
    clip_from_eye: mat4x4f,
    /// With no jitter, now and in the frame before.
    steady_clip_from_eye: mat4x4f,
    previous_clip_from_eye: mat4x4f,
    tiles: array<vec4f, TILE_SIZES>,
    waves: array<vec4f, 4>,
    viewer: vec4f,
    /// In Bevy's space.
    eye: vec3f,
    sea: f32,
    /// Towards the brightest directional light.
    key: vec3f,
    season: f32,
    plant_origin: vec3f,
    plant_distance: f32,
    pixel_angle: f32,
    phase: f32,
    smallest: f32,
    mesh_distance: f32,
    is_anisotropic: u32,
    rain: f32,
    snow: f32,
    dry: f32,
    fog: f32,
    overcast: f32,
}

struct Material { color: vec3f, texture: u32, roughness: f32, metallic: f32, emission: f32 }

struct Forest { species: u32, cover: f32 }

struct Palette {
    materials: array<Material, MAX_MATERIALS>,
    biomes: array<Forest, MAX_BIOMES>,
    species: array<Species, SPECIES + MAX_PROPS>,
}

@group(0) @binding(70) var<uniform> frame: Frame;
@group(0) @binding(71) var<uniform> view: Frame;

struct Light { underwater: f32 }

const light = Light(0.0);

const FINE = true;
const PARALLAX = false;
const SHADOWS = true;
const FAR_DEPTH = 0.0;

fn fog_to(position: vec3f, sky: f32) -> Fog {
    return Fog(vec3f(1.0), vec3f(0.0));
}

fn cloud_shade(position: vec3f) -> f32 {
    return 1.0;
}

fn orogen_is_occluded(centre: vec3f, half: vec3f) -> bool {
    return false;
}

/// The engine's view has a matrix only to cull by.
fn unveiled_clip(v: TerrainVertex) -> vec4f {
    return view.clip_from_eye * vec4f(v.position, 1.0);
}

/// Draws the next mip level of `picture`.
@fragment
fn halve(at: Fullscreen) -> @location(0) vec4f {
    return textureSampleLevel(picture, clamped, at.uv, 0.0);
}
