// The relief of bare stone close by: the eye's ray is followed into the two smallest sizes of its
// pattern (parallax occlusion mapping), and so is the sun's.

/// Metres from the eye between which it flattens. The smallest size of tile is gone at the second.
const RELIEF_FADE = vec2f(9.0, 17.0);

struct Relief {
    /// From the mesh to where the ray meets the stone.
    shift: vec3f,
    /// The shares of the sun's and the sky's light that the stone round about leaves it.
    sun: f32,
    sky: f32,
}

/// The stone at one pixel.
struct Stone {
    layer: u32,
    /// For each of the two sizes: its place in tiles, and tiles per metre.
    tiles: mat2x4f,
    /// The metres that a shade of 1 stands out, and the mip level.
    metres: vec2f,
    levels: vec2f,
    planes: vec3f,
}

/// Its height in metres and how open it lies, at `offset` from the pixel.
fn stone_at(stone: Stone, offset: vec3f) -> vec2f {
    let small = stone.tiles[0].xyz + offset * stone.tiles[0].w;
    let large = stone.tiles[1].xyz + offset * stone.tiles[1].w;
    var left = dot(vec3u(stone.planes > vec3f(0.0)), vec3u(1u, 2u, 4u));
    var sum = vec2f(0.0);
    loop {
        let axis = min(firstTrailingBit(left), 2u);
        let plane = plane_along(axis);
        // Beds do not show from above.
        let layer = select(stone.layer, ROCK_RELIEF, axis == 1u);
        let near = 2.0 * textureSampleLevel(details, repeating, small * plane, layer, stone.levels.x).zw - 1.0;
        let far = 2.0 * textureSampleLevel(details, repeating, large * plane, layer, stone.levels.y).zw - 1.0;
        sum += stone.planes[axis] * vec2f(dot(vec2f(near.x, far.x), stone.metres), 0.7 * near.y + far.y);
        left &= left - 1u;
        if left == 0u { break; }
    }
    return sum;
}

/// `shares` are those of massive and of bedded stone.
fn relief_at(at: Footprint, scales: Scales, shares: vec2f) -> Relief {
    const STEPS = 10.0;
    let strength = ease(RELIEF_FADE.y, RELIEF_FADE.x, length(at.position)) * ease(0.5, 0.9, shares.x + shares.y) * saturate(4.0 * abs(shares.x - shares.y));
    if strength == 0.0 || scales.first > 0 { return Relief(vec3f(0.0), 1.0, 1.0); }
    let per_metre = vec2f(scales.tiles[0].w, scales.tiles[1].w);
    let texels = sqrt(length(at.across) * length(at.down)) * per_metre * f32(textureDimensions(details).x);
    let metres = strength * RELIEF_TILES * scales.weights.xy / per_metre;
    let stone = Stone(select(ROCK_RELIEF, LAYERS_RELIEF, shares.y > shares.x), mat2x4f(scales.tiles[0], scales.tiles[1]), metres, log2(texels) + 0.5, plane_weights(at.normal));

    let ray = normalize(at.position);
    let per_depth = ray / max(-dot(ray, at.normal), 0.3);
    let top = 0.7 * (metres.x + metres.y);
    var height = top;
    var found: vec2f;
    var clearance = vec2f(0.0);
    loop {
        found = stone_at(stone, -height * per_depth);
        clearance = vec2f(height - found.x, clearance.x);
        if clearance.x <= 0.0 || height <= -top { break; }
        height -= 2.0 * top / STEPS;
    }
    height += saturate(clearance.x / min(clearance.x - clearance.y, -1e-6)) * 2.0 * top / STEPS;
    let shift = -height * per_depth;
    found = stone_at(stone, shift);

    var sun = 1.0;
    let climb = dot(frame.key, at.normal);
    for (var away = 0.12 * top; ; away *= 2.2) {
        let over = found.x + away * climb - stone_at(stone, shift + away * frame.key).x;
        sun = min(sun, ease(-0.25, 0.05, over / away));
        if away > top || climb <= 0.0 { break; }
    }
    return Relief(shift, mix(1.0, sun, strength), mix(1.0, clamp(1.0 + 0.75 * found.y + 0.45 * found.x / top, 0.2, 1.15), strength));
}
