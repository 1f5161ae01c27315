// Looks up the rivers and lakes round an eye, and makes the vertices of their surface.

struct OrogenWaterView {
    /// The y of the eye.
    eye: f32,
    voxel: f32,
    /// 0 in a world with no water.
    level_count: u32,
    /// For each level of the map, in its texels: from its corner to the eye, and where that corner is stored.
    levels: array<vec4f, 20>,
}

@group(0) @binding(60) var<uniform> orogen_water_view: OrogenWaterView;
@group(0) @binding(61) var<storage> orogen_water_texels: array<vec4u>;

struct WaterSample {
    /// Metres from the eye up to the surface. It means nothing where `cover` is 0.
    level: f32,
    /// About the metres down to the bed, and negative on the banks.
    depth: f32,
    /// Along x and z, in metres a second.
    velocity: vec2f,
    /// 1 in the water, falling to 0 behind the banks, and for streams that are too far away to see.
    cover: f32,
    /// Over the whole year, in °C.
    mean_temperature: f32,
    /// Metres between the samples that it was blended from.
    spacing: f32,
}

/// `surface` is the level, the velocity and the temperature, each times the cover.
struct OrogenWaterSum { surface: vec4f, cover: f32, depth: f32 }

/// `at` is in texels from the level's corner.
fn orogen_water_level(level: u32, at: vec2f) -> OrogenWaterSum {
    let first = vec2u(at) + vec2u(orogen_water_view.levels[level].zw);
    var sum = OrogenWaterSum();
    for (var i = 0u; ; i++) {
        let corner = vec2u(i & 1u, i >> 1u);
        let texel = (first + corner) & vec2u(255u);
        let words = orogen_water_texels[(level << 16u) + (texel.y << 8u) + texel.x];
        let near = 1.0 - abs(vec2f(corner) - fract(at));
        let wet = unpack2x16snorm(words.y) * vec2f(128.0, 1.0) * (near.x * near.y);
        sum.surface += wet.y * vec4f(bitcast<f32>(words.x) - orogen_water_view.eye, 64.0 * unpack2x16snorm(words.z), bitcast<f32>(words.w));
        sum.depth += wet.x;
        sum.cover += wet.y;
        if i == 3u || orogen_water_view.level_count == 0u { break; }
    }
    return sum;
}

/// The water at the x and z of `position`, which is in metres from the eye. The sea is not part of it.
fn water_at(position: vec3f) -> WaterSample {
    // A level serves out to 100 texels from the eye, and gives way to the next over the last quarter.
    let voxels = position.xz / orogen_water_view.voxel;
    let coarseness = max(log2(length(voxels) / 50.0 + 1e-6), 0.0);
    var fading = saturate(4.0 * fract(coarseness) - 3.0);
    var left = 1.0;
    var sum = OrogenWaterSum();
    var spacing = 0.0;
    for (var level = min(u32(coarseness), 19u); ; level++) {
        let at = orogen_water_view.levels[level].xy + voxels / f32(1u << level);
        if all(at >= vec2f(0.0)) && all(at < vec2f(255.0)) {
            let share = left * (1.0 - fading);
            let found = orogen_water_level(level, at);
            sum = OrogenWaterSum(sum.surface + share * found.surface, sum.cover + share * found.cover, sum.depth + share * found.depth);
            spacing += share * f32(1u << level);
            left -= share;
        }
        fading = 0.0;
        if level + 1u >= orogen_water_view.level_count || left <= 0.0 { break; }
    }
    let surface = sum.surface / max(sum.cover, 1e-20);
    return WaterSample(surface.x, sum.depth, surface.yz, sum.cover, surface.w, spacing * orogen_water_view.voxel);
}

struct WaterVertex {
    /// Metres from the eye.
    position: vec3f,
    water: WaterSample,
}

/// The vertex with this index of a `square`, which is the instance's input. A quad that is not all
/// covered shrinks to a point.
fn water_vertex(index: u32, square: vec4f) -> WaterVertex {
    let quad = vec2u(index / 6u % 8u, index / 48u);
    let corner = (vec2u(0x34u, 0x16u) >> vec2u(index % 6u)) & vec2u(1u);
    let stored = u32(square.w);
    var is_covered = true;
    for (var i = 0u; i < 4u; i++) {
        let texel = (vec2u(stored, stored >> 8u) + quad + vec2u(i & 1u, i >> 1u)) & vec2u(255u);
        is_covered = is_covered && orogen_water_texels[(stored & 0xff0000u) + (texel.y << 8u) + texel.x].y >= 0x10000u;
    }
    let place = square.xy + square.z * vec2f(quad + corner * u32(is_covered));
    let water = water_at(vec3f(place.x, 0.0, place.y));
    return WaterVertex(vec3f(place.x, water.level, place.y), water);
}
