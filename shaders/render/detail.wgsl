// The ground's fine detail. Three sizes of tile are in use at any distance, so there is detail from
// the feet to the horizon. No size is a multiple of another, and each is warped by the next: none repeats.

/// A point of the ground, with how it changes from one pixel to the next.
struct Footprint { position: vec3f, across: vec3f, down: vec3f, normal: vec3f }

struct Scales {
    /// The smallest size in use, and the weights of it and the next two.
    first: i32,
    weights: vec3f,
    /// How far each is warped along x and z, in tiles.
    warps: array<vec2f, 3>,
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

fn scales_at(at: Footprint) -> Scales {
    let level = tile_level(at.position);
    let late = fract(level);
    var scales: Scales;
    scales.first = i32(level);
    scales.weights = sqrt(vec3f(1.0 - late, 1.0, late));
    // FXC cannot store by a variable index into an array that is in a struct.
    var warps: array<vec2f, 3>;
    for (var i = 0; ; i++) {
        let size = scales.first + i + 1;
        let scale = frame.tiles[size].w;
        let place = in_tiles(at.position, size);
        warps[i] = 0.22 * textureSampleLevel(noises, repeating, place.xz, 0.0).gb;
        // Along the axis that is most nearly the normal's, and blended with the others.
        let lying = textureSampleGrad(anisotropic_noises, anisotropic, place.xz, at.across.xz * scale, at.down.xz * scale).r;
        var ragged = lying;
        let steep = ease(0.8, 0.55, abs(at.normal.y));
        if steep > 0.0 {
            ragged = mix(lying, textureSampleGrad(anisotropic_noises, anisotropic, slanted(place), slanted(at.across) * scale, slanted(at.down) * scale).r, 0.5 * steep);
        }
        scales.ragged += 0.6 * scales.weights[i] * ragged;
        if i == 2 { break; }
    }
    scales.warps = warps;
    return scales;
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

/// One texture at the three sizes, projected along `axis`.
fn detail_along(axis: u32, texture: u32, at: Footprint, scales: Scales) -> Detail {
    let right = select(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 0.0, 1.0), axis == 0u);
    let plane = mat2x3f(right, select(UP, vec3f(0.0, 0.0, 1.0), axis == 1u));
    var warps = scales.warps;
    var sum = vec4f(0.0);
    for (var i = 0; ; i++) {
        let size = scales.first + i;
        let layer = pattern_at_size(texture, size);
        let p = in_tiles(at.position, size) + vec3f(warps[i].x, 0.0, warps[i].y);
        let scale = frame.tiles[size].w;
        // Beds do not show from above.
        sum += scales.weights[i] * sample_pattern(select(layer, ROCK, layer == LAYERS && axis == 1u), p * plane, at.across * plane * scale, at.down * plane * scale);
        if i == 2 { break; }
    }
    return Detail(plane * sum.xy, sum.z, sum.w);
}

fn with_share(sum: Detail, share: f32, one: Detail) -> Detail {
    return Detail(sum.slope + share * one.slope, sum.shade + share * one.shade, sum.hue + share * one.hue);
}

/// One texture, projected along each axis that the ground faces (triplanar).
fn detail_of(texture: u32, at: Footprint, scales: Scales) -> Detail {
    let square = at.normal * at.normal;
    let planes = normalize(max(square * square / dot(square, square) - 0.08, vec3f(0.0)));
    var left = dot(vec3u(planes > vec3f(0.0)), vec3u(1u, 2u, 4u));
    var sum = Detail();
    loop {
        let axis = min(firstTrailingBit(left), 2u);
        sum = with_share(sum, planes[axis], detail_along(axis, texture, at, scales));
        left &= left - 1u;
        if left == 0u { break; }
    }
    return sum;
}

/// The two heaviest of the ten textures, blended. A third fades both in, so no border shows.
fn detail_at(at: Footprint, scales: Scales, shares: array<vec4f, 3>) -> Detail {
    var weights = shares;
    var textures = vec2u(PLAIN);
    var heaviest = vec3f(0.0);
    for (var i = 0u; i <= PLAIN; i++) {
        let weight = weights[i / 4u][i % 4u];
        let beats = vec3f(weight) > heaviest;
        textures = select(textures, vec2u(i, select(i, textures.x, beats.x)), beats.xy);
        heaviest = select(heaviest, min(vec3f(weight), vec3f(weight, heaviest.xy)), beats);
    }
    let second = ease(0.15, 0.85, (heaviest.y - heaviest.z) / (heaviest.x + heaviest.y - 2.0 * heaviest.z + 1e-5));
    var sum = Detail();
    for (var i = 0; ; i++) {
        sum = with_share(sum, select(1.0 - second, second, i == 1), detail_of(textures[i], at, scales));
        if i == i32(second > 0.0) { break; }
    }
    return sum;
}

fn bumped(normal: vec3f, slope: vec3f) -> vec3f {
    return normalize(normal - slope + normal * dot(normal, slope));
}

/// What a pattern's shade and hue multiply a colour by.
fn tint(shade: f32, hue: f32) -> vec3f {
    return exp2(1.25 * shade + hue * vec3f(0.36, 0.05, -0.2));
}
