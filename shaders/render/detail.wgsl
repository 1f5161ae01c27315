// The ground's fine detail. Three sizes of tile are in use at any distance, so there is detail from
// the feet to the horizon. No size is a multiple of another, and each is warped by the next: none repeats.

/// A point of the ground, with how it changes from one pixel to the next.
struct Footprint { position: vec3f, across: vec3f, down: vec3f, normal: vec3f }

struct Scales {
    /// The smallest size in use, and the weights of it and the next two.
    first: i32,
    weights: vec3f,
    /// For each: the point's warped place in tiles (xyz), and tiles per metre.
    tiles: mat3x4f,
    /// Noise at those sizes, about -1 to 1.
    ragged: f32,
}

/// Relief as a slope in space, and changes of colour about zero.
struct Detail { slope: vec3f, shade: f32, hue: f32 }

/// Which size of tile, counted from the smallest, is a few hundred pixels wide at a position.
fn tile_level(position: vec3f) -> f32 {
    let metres = length(position) * 0.5;
    return clamp(log2(metres * frame.tiles[0].w) / log2(TILE_RATIO), 0.0, f32(TILE_SIZES) - 3.001);
}

/// Space laid flat so that cliffs vary too. A step of a whole tile along any axis stays whole.
fn slanted(p: vec3f) -> vec2f {
    return p.xz + vec2f(p.y, -p.y);
}

/// Noise at a size of tile: how ragged it is (x), and how far it warps the next smaller along x and z.
fn noise_at(at: Footprint, tile: vec4f) -> vec3f {
    let place = tile.xyz + at.position * tile.w;
    // Along the axis that is most nearly the normal's, and blended with the others.
    var ragged = textureSampleGrad(anisotropic_noises, anisotropic, place.xz, at.across.xz * tile.w, at.down.xz * tile.w).r;
    let steep = ease(0.8, 0.55, abs(at.normal.y));
    if steep > 0.0 {
        ragged = mix(ragged, textureSampleGrad(anisotropic_noises, anisotropic, slanted(place), slanted(at.across) * tile.w, slanted(at.down) * tile.w).r, 0.5 * steep);
    }
    return vec3f(ragged, 0.22 * textureSampleLevel(noises, repeating, place.xz, 0.0).gb);
}

fn warped(position: vec3f, tile: vec4f, noise: vec3f) -> vec4f {
    return tile + vec4f(position * tile.w + vec3f(noise.y, 0.0, noise.z), 0.0);
}

/// The sizes are written out: an array with a variable index would leave the registers, and FXC
/// cannot store into one in a struct.
fn scales_at(at: Footprint) -> Scales {
    let level = tile_level(at.position);
    let first = i32(level);
    let weights = sqrt(vec3f(1.0 - fract(level), 1.0, fract(level)));
    let tiles = mat4x4f(frame.tiles[first], frame.tiles[first + 1], frame.tiles[first + 2], frame.tiles[first + 3]);
    let noise = mat3x3f(noise_at(at, tiles[1]), noise_at(at, tiles[2]), noise_at(at, tiles[3]));
    let places = mat3x4f(warped(at.position, tiles[0], noise[0]), warped(at.position, tiles[1], noise[1]), warped(at.position, tiles[2], noise[2]));
    return Scales(first, weights, places, 0.6 * (noise * weights).x);
}

/// Stone looks like stone at any size. Pebbles and blades do not.
fn pattern_at_size(texture: u32, size: i32) -> u32 {
    switch texture {
        case ROCK, CRYSTAL, PLAIN: { return texture; }
        case LAYERS: { return select(ROCK, LAYERS, size < 5); }
        case SNOW: { return SNOW; }
        case SAND: { return select(SNOW, SAND, size < 2); }
        case GRAVEL, SOIL: { return select(LAND, texture, size < 2); }
        case WOOD: { return select(PLAIN, WOOD, size < 1); }
        default: { return select(LAND, texture, size < 1); }
    }
}

fn sample_pattern(layer: u32, uv: vec2f, across: vec2f, down: vec2f) -> vec4f {
    return unpack_pattern(textureSampleGrad(anisotropic_details, anisotropic, uv, layer, across, down));
}

fn sample_on(plane: mat2x3f, layer: u32, at: Footprint, tile: vec4f) -> vec4f {
    // Beds do not show from above.
    let seen = select(layer, ROCK, layer == LAYERS && plane[1].y == 0.0);
    return sample_pattern(seen, tile.xyz * plane, at.across * plane * tile.w, at.down * plane * tile.w);
}

/// The directions of a texture's u and v, seen along `axis`.
fn plane_along(axis: u32) -> mat2x3f {
    let right = select(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 0.0, 1.0), axis == 0u);
    return mat2x3f(right, select(UP, vec3f(0.0, 0.0, 1.0), axis == 1u));
}

fn plane_weights(normal: vec3f) -> vec3f {
    let square = normal * normal;
    return normalize(max(square * square / dot(square, square) - 0.08, vec3f(0.0)));
}

/// A layer of `details` at each of the three sizes, projected along `axis`.
fn detail_along(axis: u32, layers: vec3u, at: Footprint, scales: Scales) -> Detail {
    let plane = plane_along(axis);
    let texels = mat3x4f(sample_on(plane, layers.x, at, scales.tiles[0]), sample_on(plane, layers.y, at, scales.tiles[1]), sample_on(plane, layers.z, at, scales.tiles[2]));
    let sum = texels * scales.weights;
    return Detail(plane * sum.xy, sum.z, sum.w);
}

fn with_share(sum: Detail, share: f32, one: Detail) -> Detail {
    return Detail(sum.slope + share * one.slope, sum.shade + share * one.shade, sum.hue + share * one.hue);
}

/// One texture, projected along each axis that the ground faces (triplanar).
fn detail_of(texture: u32, at: Footprint, scales: Scales) -> Detail {
    let planes = plane_weights(at.normal);
    let layers = vec3u(pattern_at_size(texture, scales.first), pattern_at_size(texture, scales.first + 1), pattern_at_size(texture, scales.first + 2));
    var left = dot(vec3u(planes > vec3f(0.0)), vec3u(1u, 2u, 4u));
    var sum = Detail();
    loop {
        let axis = min(firstTrailingBit(left), 2u);
        sum = with_share(sum, planes[axis], detail_along(axis, layers, at, scales));
        left &= left - 1u;
        if left == 0u { break; }
    }
    return sum;
}

/// Four shares from texture `first` on, as whole numbers that sort as they do. The last four bits are the texture.
fn sortable(shares: vec4f, first: u32) -> vec4u {
    return (vec4u(clamp(shares, vec4f(0.0), vec4f(255.0)) * 65536.0) << vec4u(4u)) | (first + vec4u(0u, 1u, 2u, 3u));
}

fn largest_below(keys: array<vec4u, 3>, limit: u32) -> u32 {
    let bound = vec4u(limit);
    let none = vec4u(0u);
    let four = max(select(none, keys[0], keys[0] < bound), max(select(none, keys[1], keys[1] < bound), select(none, keys[2], keys[2] < bound)));
    return max(max(four.x, four.y), max(four.z, four.w));
}

/// The two heaviest of the ten textures, blended. A third fades both in, so no border shows.
fn detail_at(at: Footprint, scales: Scales, shares: array<vec4f, 3>) -> Detail {
    let keys = array(sortable(shares[0], 0u), sortable(shares[1], 4u), sortable(shares[2], 8u));
    let most = largest_below(keys, ~0u);
    let next = largest_below(keys, most);
    let textures = min(vec2u(most, next) & vec2u(15u), vec2u(PLAIN));
    let heaviest = vec3f(vec3u(most, next, largest_below(keys, next)) >> vec3u(4u)) / 65536.0;
    let second = ease(0.15, 0.85, (heaviest.y - heaviest.z) / (heaviest.x + heaviest.y - 2.0 * heaviest.z + 1e-5));
    var sum = Detail();
    for (var i = 0; ; i++) {
        sum = with_share(sum, select(1.0 - second, second, i == 1), detail_of(textures[i], at, scales));
        if i == i32(second > 0.0) { break; }
    }
    return sum;
}

/// Shade about zero from a single sample, where there is no time for more.
fn grain_at(position: vec3f, normal: vec3f) -> f32 {
    let place = in_tiles(position, 1);
    let upright = vec2f(select(place.x, place.z, abs(normal.x) > abs(normal.z)), place.y);
    return textureSample(details, repeating, select(upright, place.xz, abs(normal.y) > 0.6), LAND).z - 0.5;
}

fn bumped(normal: vec3f, slope: vec3f) -> vec3f {
    return normalize(normal - slope + normal * dot(normal, slope));
}

/// What a pattern's shade and hue multiply a colour by.
fn tint(shade: f32, hue: f32) -> vec3f {
    return exp2(1.25 * shade + hue * vec3f(0.36, 0.05, -0.2));
}
