// What the renderer's passes share. Positions are metres from the eye. Light is linear, and already
// exposed: about 1 is white on the screen. The constants that Rust shares come from `shaders.rs`.

const TAU = 6.2831853;
const UP = vec3f(0.0, 1.0, 0.0);

struct Frame {
    shadow_from_eye: array<mat4x4f, 4>,
    brush_from_eye: mat4x4f,
    /// For each size of tile, from the smallest: the eye's place in its tile (xyz), and tiles per metre.
    tiles: array<vec4f, TILE_SIZES>,
    /// The same for each train of waves, as it drifts.
    waves: array<vec4f, 4>,
    /// The width of a texel of each shadow map, in metres.
    shadow_texels: vec4f,
    /// The ray through a point of clip space is `forward + x * right + y * up`.
    forward: vec3f,
    /// Radians from one pixel to the next.
    pixel_angle: f32,
    right: vec3f,
    /// Of the eye, above the sea or else above zero.
    altitude: f32,
    up: vec3f,
    /// The height of the sea. With none, it is below everything.
    sea: f32,
    sun: vec3f,
    season: f32,
    /// Towards what casts the shadows: the sun, or the moon.
    key: vec3f,
    /// 0 to 1 in `LOOP_SECONDS`. What moves does so a whole number of times in that loop.
    phase: f32,
    /// Half the brush's extent.
    brush_size: vec3f,
    /// A `BRUSH_` constant.
    brush_shape: u32,
    brush_color: vec3f,
    debug: u32,
    /// What the plants' positions are measured from.
    plant_origin: vec3f,
    plant_distance: f32,
    /// The eye's place in its chunk, from 0 to 1.
    in_chunk: vec3f,
    chunk_metres: f32,
    /// The eye's place in the clouds, which repeat after `CLOUD_PERIOD` metres.
    in_clouds: vec2f,
    /// Of the picture, in pixels.
    size: vec2f,
    /// Each 0 to 1.
    rain: f32,
    snow: f32,
    dry: f32,
    fog: f32,
    cloudiness: f32,
    overcast: f32,
    headlamp: f32,
    /// How far `light` moves in this frame from the eye's last surroundings to its present ones.
    adaptation: f32,
    view_distance: f32,
    cascades: u32,
    cloud_steps: u32,
    /// Whether the sampler `anisotropic` really is.
    is_anisotropic: u32,
    /// The height of the plane of the reflection: the sea's, or that of the river or lake that shows most.
    mirror: f32,
}

/// The point of view of one pass: the camera, its reflection, or the sun.
struct View {
    clip_from_eye: mat4x4f,
    /// Homogeneous: w is 0 for the sun.
    viewer: vec4f,
    /// Plants of a smaller radius than this are left out.
    smallest: f32,
    /// How far a tree is drawn as a mesh.
    mesh_distance: f32,
}

/// The light of this frame, and what surrounds the eye.
struct Light {
    /// What white reflects when it faces `frame.key`.
    key: vec3f,
    exposure: f32,
    /// What white reflects of sky and ground is `ambient + ambient_slope * normal`.
    ambient_slope: mat3x3f,
    ambient: vec3f,
    /// Fog, dust and falling rain: how much of the light they stop in a metre, and their colour.
    fog_density: f32,
    fog_color: vec3f,
    /// Each 0 to 1.
    underground: f32,
    underwater: f32,
    roofed: f32,
    /// Of the ground below.
    wetness: f32,
    temperature: f32,
    /// The height of the surface of the water that the eye is in.
    surface: f32,
}

struct Material {
    /// Linear RGB.
    color: vec3f,
    texture: u32,
    roughness: f32,
    metallic: f32,
    emission: f32,
}

/// A biome's trees: their species, and the share of the ground that their crowns hide.
struct Forest { species: u32, cover: f32 }

struct Species {
    leaf: vec3f,
    /// The height of the centre of the sphere that holds the model, and its radius.
    centre: f32,
    bark: vec3f,
    radius: f32,
    /// 1 if its leaves turn and fall.
    deciduous: f32,
    /// Metres that the wind moves its top.
    sway: f32,
    /// The list of its first LOD, and that of its impostors or 0.
    first_list: u32,
    impostor_list: u32,
    /// How far each further LOD strays.
    errors: array<vec4f, 2>,
}

struct Palette {
    materials: array<Material, MAX_MATERIALS>,
    biomes: array<Forest, MAX_BIOMES>,
    /// The built-in kinds, and then the props.
    species: array<Species, SPECIES + MAX_PROPS>,
}

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<uniform> view: View;
@group(0) @binding(2) var<uniform> light: Light;
@group(0) @binding(3) var<storage> palette: Palette;
@group(0) @binding(4) var repeating: sampler;
@group(0) @binding(5) var clamped: sampler;
/// Repeating, and anisotropic where the device can afford it.
@group(0) @binding(6) var anisotropic: sampler;
/// See `patterns.wgsl`.
@group(0) @binding(7) var details: texture_2d_array<f32>;
@group(0) @binding(8) var noises: texture_2d<f32>;
/// The same two, for `anisotropic`: GLSL ties each texture to one sampler.
@group(0) @binding(28) var anisotropic_details: texture_2d_array<f32>;
@group(0) @binding(29) var anisotropic_noises: texture_2d<f32>;

/// 0 at `start` to 1 at `end`, whichever is the larger.
fn ease(start: f32, end: f32, x: f32) -> f32 {
    let t = saturate((x - start) / (end - start));
    return t * t * (3.0 - 2.0 * t);
}

fn luminance(color: vec3f) -> f32 {
    return dot(color, vec3f(0.2126, 0.7152, 0.0722));
}

fn circle(revolutions: f32) -> vec2f {
    return vec2f(cos(TAU * revolutions), sin(TAU * revolutions));
}

/// Four unrelated numbers from 0 to 1.
fn random(cell: vec3i) -> vec4f {
    let shares = vec3u(cell) * vec3u(0x9e3779b1u, 0x85ebca77u, 0xc2b2ae3du);
    var bits = (shares.x ^ shares.y ^ shares.z) + 0x632be5abu;
    bits = (bits ^ (bits >> 16u)) * 0x7feb352du;
    bits = (bits ^ (bits >> 15u)) * 0x846ca68bu;
    return unpack4x8unorm(bits ^ (bits >> 16u));
}

/// 0 to 1, and as different as can be between neighbouring pixels.
fn dither(pixel: vec2f) -> f32 {
    return fract(dot(floor(pixel), vec2f(0.7548777, 0.5698403)));
}

/// A position in tiles of the `size`th size. It is as precise at the world's rim as at its origin.
fn in_tiles(position: vec3f, size: i32) -> vec3f {
    return frame.tiles[size].xyz + position * frame.tiles[size].w;
}

/// What to scale the gradients of a footprint by, that is `stretch` times as long as it is wide.
/// Without an anisotropic filter, a little aliasing looks better than a smear.
fn sharpening(stretch: f32) -> f32 {
    return select(inverseSqrt(clamp(stretch, 1.0, 16.0)), 1.0, frame.is_anisotropic != 0u);
}

struct Fullscreen {
    @builtin(position) pixel: vec4f,
    /// 0 to 1 from the top left.
    @location(0) uv: vec2f,
    @location(1) @interpolate(flat) instance: u32,
}

/// A corner of one triangle that covers the target, at the far plane.
fn fullscreen_corner(corner: u32, instance: u32) -> Fullscreen {
    let uv = vec2f(vec2u(corner & 1u, corner >> 1u)) * 2.0;
    return Fullscreen(vec4f(uv.x * 2.0 - 1.0, 1.0 - uv.y * 2.0, FAR_DEPTH, 1.0), uv, instance);
}

@vertex
fn fullscreen_vertex(@builtin(vertex_index) corner: u32, @builtin(instance_index) instance: u32) -> Fullscreen {
    return fullscreen_corner(corner, instance);
}

/// The camera's ray through `uv`, as long as it takes to go one metre forward.
fn ray_through(uv: vec2f) -> vec3f {
    return frame.forward + (2.0 * uv.x - 1.0) * frame.right + (1.0 - 2.0 * uv.y) * frame.up;
}
