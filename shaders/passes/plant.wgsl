// A plant, a boulder or a prop, as the engine's instance buffer holds it.

// What `plant_kind` gives. Later kinds get higher numbers.
const PLANT_BROADLEAF = 0u;
const PLANT_CONIFER = 1u;
const PLANT_PALM = 2u;
const PLANT_ACACIA = 3u;
const PLANT_JUNGLE = 4u;
const PLANT_CACTUS = 5u;
const PLANT_SHRUB = 6u;
const PLANT_ROCK = 7u;
const PLANT_GRASS = 8u;
const PLANT_LOG = 9u;
const PLANT_STONE = 10u;
const PLANT_FERN = 11u;
/// The world's props count on from here.
const PLANT_FIRST_PROP = 64u;
/// Internal: the bit that marks one that an edit has placed.
const PLANT_PLACED = 128u;

struct Plant {
    /// Its foot, in metres from `Plants::origin`.
    position: vec3f,
    /// As a multiple of what is usual for its kind.
    size: f32,
    /// Metres from the eye at which it should have faded out.
    reach: f32,
    /// Random bits that belong to its place in the world.
    seed: u32,
    /// Read these with the functions below.
    orogen_traits: u32,
    orogen_ground: u32,
}

/// `count` can pass the length of `each`: those plants found no room.
struct PlantList { count: u32, each: array<Plant> }

fn plant_kind(plant: Plant) -> u32 {
    return plant.orogen_traits & (PLANT_PLACED - 1u);
}

fn plant_is_tree(plant: Plant) -> bool {
    return plant_kind(plant) < PLANT_SHRUB;
}

/// Over the whole year, in °C.
fn plant_mean_temperature(plant: Plant) -> f32 {
    return f32((plant.orogen_traits >> 8u) & 255u) * 0.5 - 64.0;
}

/// For a prop, only as far as it is aligned to the ground.
fn plant_ground_normal(plant: Plant) -> vec3f {
    let lean = unpack4x8snorm(plant.orogen_traits).zw;
    return vec3f(lean.x, sqrt(max(1.0 - dot(lean, lean), 0.01)), lean.y);
}

/// Whether it tilts with the ground. The others grow straight up.
fn plant_leans(plant: Plant) -> bool {
    let kind = plant_kind(plant);
    return kind == PLANT_ROCK || kind == PLANT_LOG || kind == PLANT_STONE || kind >= PLANT_FIRST_PROP;
}

/// Turns its model about its foot. Its collider is turned the same.
fn plant_rotation(plant: Plant) -> mat3x3f {
    let angle = f32(plant.seed & 0xffffu) * (6.2831853 / 65536.0);
    let turn = mat3x3f(cos(angle), 0.0, -sin(angle), 0.0, 1.0, 0.0, sin(angle), 0.0, cos(angle));
    let up = select(vec3f(0.0, 1.0, 0.0), normalize(plant_ground_normal(plant)), plant_leans(plant));
    let slide = vec3f(up.x, 1.0 + up.y, up.z) / (1.0 + up.y);
    return mat3x3f(vec3f(1.0, 0.0, 0.0) - up.x * slide, up, vec3f(0.0, 0.0, 1.0) - up.z * slide) * turn;
}

/// Linear RGB.
fn plant_ground_color(plant: Plant) -> vec3f {
    // This file stands alone, so it cannot call the decoder's conversion.
    let srgb = unpack4x8unorm(plant.orogen_ground).rgb;
    return select(pow((srgb + 0.055) / 1.055, vec3f(2.4)), srgb / 12.92, srgb <= vec3f(0.04045));
}

/// 0 arid to 1 soaked.
fn plant_wetness(plant: Plant) -> f32 {
    return unpack4x8unorm(plant.orogen_ground).a;
}
