// A recipe's tables. The index of each material, biome, spline and landmark is also a constant:
// `MATERIAL_`, `BIOME_`, `SPLINE_` or `LANDMARK_`, and its name in capitals.

struct Material {
    /// sRGB.
    color: vec3f,
    roughness: f32,
    metallic: f32,
    emission: f32,
}

/// `low`, `high` and `blend` are habitats: mean °C, humidity, and metres above the sea.
struct Biome {
    low: vec3f,
    cover: u32,
    high: vec3f,
    patches: u32,
    blend: vec3f,
    under: u32,
    /// sRGB.
    color: vec3f,
    depth: f32,
    relief: vec4f,
    patch_size: f32,
    patch_share: f32,
    roughness: f32,
    metallic: f32,
    /// Each per m².
    tree_density: f32,
    shrub_density: f32,
    rock_density: f32,
}

struct Stratum { top: f32, material: u32, arid: u32, padding: u32 }

struct Spline {
    count: u32,
    /// x, y and the slope there.
    knots: array<vec3f, MAX_KNOTS>,
}

@group(0) @binding(6) var<uniform> splines: array<Spline, MAX_SPLINES>;

struct Tables {
    materials: array<Material, MAX_MATERIALS>,
    biome_count: u32,
    stratum_count: u32,
    biomes: array<Biome, MAX_BIOMES>,
    /// From the top down.
    strata: array<Stratum, MAX_STRATA>,
}

/// A monotone cubic through a spline's points, level beyond its ends: its value and slope at `x`.
fn spline(index: u32, x: f32) -> vec2f {
    var left = splines[index].knots[0];
    var right = splines[index].knots[1];
    for (var i = 2u; i < splines[index].count; i++) {
        let next = splines[index].knots[i];
        let past = x > right.x;
        left = select(left, right, past);
        right = select(right, next, past);
    }
    let width = right.x - left.x;
    let t = saturate((x - left.x) / width);
    let mean = (right.y - left.y) / width;
    let square = 3.0 * mean - 2.0 * left.z - right.z;
    let cube = left.z + right.z - 2.0 * mean;
    let slope = left.z + t * (2.0 * square + 3.0 * t * cube);
    return vec2f(left.y + width * t * (left.z + t * (square + t * cube)), select(0.0, slope, x >= left.x && x <= right.x));
}

/// 1 inside a biome's ranges and falling outside them, but never to 0, so that weights can always
/// be normalised. No blend is taken as narrower than `softness`.
fn biome_weight(index: u32, habitat: vec3f, softness: vec3f) -> f32 {
    let outside = max(max(tables.biomes[index].low - habitat, habitat - tables.biomes[index].high), vec3f(0.0));
    let widths = min(outside / max(tables.biomes[index].blend, softness), vec3f(1e4));
    let near = 1.0 / (1.0 + dot(widths, widths));
    return near * near * near * near;
}

/// The biomes of a habitat, blended.
struct BiomeMix {
    color: vec3f,
    /// The two heaviest, and the second's share of the pair: 0 to 0.5.
    first: u32,
    second: u32,
    blend: f32,
}

fn biome_mix(habitat: vec3f) -> BiomeMix {
    var sum = vec4f(0.0, 0.0, 0.0, 1e-37);
    var heaviest = vec2u(0u);
    var weights = vec2f(1e-37, 0.0);
    for (var i = 0u; i < tables.biome_count; i++) {
        let weight = biome_weight(i, habitat, vec3f(0.0));
        sum += weight * vec4f(tables.biomes[i].color, 1.0);
        let beats = vec2f(weight) > weights;
        heaviest = select(heaviest, vec2u(i, select(i, heaviest.x, beats.x)), beats);
        weights = select(weights, vec2f(weight, min(weight, weights.x)), beats);
    }
    return BiomeMix(sum.rgb / sum.a, heaviest.x, heaviest.y, weights.y / (weights.x + weights.y));
}

/// The biomes' weights for octaves of relief, blended. Ground needs wider blends than colour does.
fn biome_relief(habitat: vec3f, softness: vec3f) -> vec4f {
    var sum = vec4f(1e-37);
    var total = 1e-37;
    for (var i = 0u; i < tables.biome_count; i++) {
        let weight = biome_weight(i, habitat, softness);
        sum += weight * tables.biomes[i].relief;
        total += weight;
    }
    return sum / total;
}

/// The rock at `depth` metres, blended over `blend` metres on each side of a border.
/// `aridity` (0 to 1) chooses between each stratum's two materials.
fn strata(depth: f32, blend: f32, aridity: f32) -> Surface {
    var lower = 0u;
    var nearest = 3e38;
    for (var i = 1u; i < tables.stratum_count; i++) {
        let away = abs(depth - tables.strata[i].top);
        lower = select(lower, i, away < nearest);
        nearest = min(nearest, away);
    }
    let width = max(blend, 1e-3);
    let share = smoothstep(-width, width, depth - tables.strata[lower].top);
    return covered(stratum(max(lower, 1u) - 1u, aridity), stratum(lower, aridity), share);
}

fn stratum(index: u32, aridity: f32) -> Surface {
    return covered(made_of(tables.strata[index].material), made_of(tables.strata[index].arid), aridity);
}
