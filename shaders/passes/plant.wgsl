// A plant or a boulder, as the engine's instance buffer holds it.

// Kinds 0 to 5 are trees: broadleaf, conifer, palm, acacia, jungle, cactus.
const PLANT_SHRUB = 6u;
const PLANT_ROCK = 7u;
const PLANT_GRASS = 8u;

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
    traits: u32,
    ground: u32,
}

/// `count` can pass the length of `each`: those plants found no room.
struct PlantList { count: u32, each: array<Plant> }

fn plant_kind(plant: Plant) -> u32 {
    return plant.traits & 255u;
}

/// The yearly mean, in °C.
fn plant_temperature(plant: Plant) -> f32 {
    return f32((plant.traits >> 8u) & 255u) * 0.5 - 64.0;
}

fn plant_ground_normal(plant: Plant) -> vec3f {
    let lean = unpack4x8snorm(plant.traits).zw;
    return vec3f(lean.x, sqrt(max(1.0 - dot(lean, lean), 0.01)), lean.y);
}

/// sRGB.
fn plant_ground_color(plant: Plant) -> vec3f {
    return unpack4x8unorm(plant.ground).rgb;
}

/// 0 arid to 1 soaked.
fn plant_wetness(plant: Plant) -> f32 {
    return unpack4x8unorm(plant.ground).a;
}
