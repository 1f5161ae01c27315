// A heightmap's colour map and splat map, laid over the surface that a world gives. They change
// what the ground looks like, and never where it is.

struct DrapeLayout {
    /// For the colours and then the splats, each mip level's width, height and first texel.
    levels: array<vec4u, 34>,
    /// The share of the map in a metre of x and of z. GPUs do not all divide alike.
    per_metre: vec2f,
}

@group(0) @binding(50) var<uniform> drape_layout: DrapeLayout;
/// sRGB and alpha.
@group(0) @binding(51) var drape_colors: texture_2d_array<u32>;
/// Two materials, and then their weights.
@group(0) @binding(52) var drape_splats: texture_2d_array<u32>;

/// Metres of ground that a drape colours.
const DRAPE_DEPTH = 1.0;

struct DrapeTexels {
    bits: vec4u,
    /// Bilinear.
    weights: vec4f,
}

/// The four texels round `at`, which is 0 to 1 over the map. `reach` is a sample's share of the map.
fn drape_texels(texels: texture_2d_array<u32>, first_level: u32, at: vec2f, reach: vec2f) -> DrapeTexels {
    let finest = vec2f(drape_layout.levels[first_level].xy);
    let index = min(u32(log2(max(max(reach.x * finest.x, reach.y * finest.y), 1.0)) + 0.01), 16u);
    let level = drape_layout.levels[first_level + index];
    let texel = ldexp(at * finest, vec2i(-i32(index))) - 0.5;
    let t = fract(texel);
    var found = DrapeTexels(vec4u(0u), vec4f(1.0 - t.x, t.x, 1.0 - t.x, t.x) * vec4f(1.0 - t.yy, t.yy));
    for (var i = 0; i < 4; i++) {
        let corner = vec2u(clamp(vec2i(floor(texel)) + vec2i(i & 1, i >> 1u), vec2i(0), vec2i(level.xy) - 1));
        let n = level.z + corner.y * level.x + corner.x;
        let bits = textureLoad(texels, vec2u(n & 4095u, (n >> 12u) & 4095u), n >> 24u, 0).x;
        found.bits = select(found.bits, vec4u(bits), vec4i(i) == vec4i(0, 1, 2, 3));
    }
    return found;
}

fn with_color_map(ground: Surface, texels: DrapeTexels, share: f32) -> Surface {
    let colors = mat4x4f(
        unpack4x8unorm(texels.bits.x), unpack4x8unorm(texels.bits.y), unpack4x8unorm(texels.bits.z), unpack4x8unorm(texels.bits.w),
    );
    let weights = share * texels.weights * transpose(colors)[3];
    var painted = ground;
    painted.color = ground.color * (1.0 - dot(weights, vec4f(1.0))) + (colors * weights).rgb;
    return painted;
}

fn with_splat_map(ground: Surface, texels: DrapeTexels, share: f32) -> Surface {
    let firsts = texels.bits & vec4u(255u);
    let seconds = (texels.bits >> vec4u(8u)) & vec4u(255u);
    let first_weights = texels.weights * vec4f((texels.bits >> vec4u(16u)) & vec4u(255u));
    let second_weights = texels.weights * vec4f(texels.bits >> vec4u(24u));
    var heaviest = vec2u(firsts.x);
    var weights = vec2f(0.0);
    for (var i = 0u; i < 8u; i++) {
        let material = select(firsts, seconds, i >= 4u)[i & 3u];
        let weight = dot(first_weights, vec4f(firsts == vec4u(material))) + dot(second_weights, vec4f(seconds == vec4u(material)));
        let beats = (vec2f(weight) > weights) & vec2(material != heaviest.x || weights.x == 0.0);
        heaviest = select(heaviest, vec2u(material, select(material, heaviest.x, beats.x)), beats);
        weights = select(weights, vec2f(weight, min(weight, weights.x)), beats);
    }
    let layers = covered(made_of(heaviest.x), made_of(heaviest.y), weights.y / max(weights.x + weights.y, 1e-6));
    let coverage = saturate(share * dot(first_weights + second_weights, vec4f(1.0)) * (1.0 / 255.0));
    var painted = covered(ground, layers, coverage);
    if 1.0 - coverage < layers.blend {
        painted.second = layers.second;
        painted.blend = layers.blend;
    }
    return painted;
}

/// `land` is the world's `land_height` here, or `NOWHERE`.
fn draped(ground: Surface, p: Point, normal: vec3f, land: f32) -> Surface {
    let voxels = 2.0 * vec2f((p.voxel.xz >> vec2u(1u)) - (heightmap_layout.centre_voxel >> vec2u(1u)))
        + vec2f((p.voxel.xz & vec2i(1)) - (heightmap_layout.centre_voxel & vec2i(1)));
    var at = (voxels * world.voxel + p.offset.xz - heightmap_layout.centre_offset) * drape_layout.per_metre + 0.5;
    if heightmap_layout.edge == EDGE_REPEAT { at = fract(at); }
    if heightmap_layout.edge == EDGE_MIRROR { at = 1.0 - abs(2.0 * fract(0.5 * at) - 1.0); }
    let past = length(at - saturate(at));

    var top = land;
    if top == NOWHERE { top = heightmap(p).x; }
    // A mesh strays from the true surface by a share of its spacing, the more on a slope: that is not depth.
    let depth = (top - metres(p).y) * max(normal.y, 0.25) - 0.5 * max(p.spacing, world.voxel);
    let share = (1.0 - smoothstep(0.5 * DRAPE_DEPTH, DRAPE_DEPTH, depth)) * (1.0 - smoothstep(0.0, 0.01, past));
    var surface = ground;
    if HAS_SPLAT_MAP {
        surface = with_splat_map(surface, drape_texels(drape_splats, 17u, saturate(at), p.spacing * drape_layout.per_metre), share);
    }
    if HAS_COLOR_MAP {
        surface = with_color_map(surface, drape_texels(drape_colors, 0u, saturate(at), p.spacing * drape_layout.per_metre), share);
    }
    return surface;
}
