// The textures, drawn once at start-up. All of them tile.
//
//   details      a layer for each `Texture` and `Pattern` of `ground/textures.rs`:
//                slope along u and v, shade, hue; 0.5 is neutral in each
//   noises       ragged noise, two smooth noises, cloud cover
//   cloud_noise  the inside of a cloud

fn wrapped(cell: vec2f, cells: vec2f, salt: i32) -> vec4f {
    return random(vec3i(vec2i(cell - cells * floor((cell + 0.5) / cells)), salt));
}

/// About -1 to 1, with `cells` to the tile.
fn gradient_noise(uv: vec2f, cells: vec2f, salt: i32) -> f32 {
    let cell = floor(uv * cells);
    let inside = uv * cells - cell;
    let fade = inside * inside * inside * (inside * (inside * 6.0 - 15.0) + 10.0);
    var sum = 0.0;
    for (var i = 0u; i < 4u; i++) {
        let corner = vec2f(vec2u(i & 1u, i >> 1u));
        let near = mix(1.0 - fade, fade, corner);
        sum += near.x * near.y * dot(wrapped(cell + corner, cells, salt).xy - 0.5, inside - corner);
    }
    return 4.0 * sum;
}

fn fractal(uv: vec2f, cells: vec2f, octaves: i32, gain: f32, salt: i32) -> f32 {
    var sum = 0.0;
    var weight = 1.0;
    for (var i = 0; i < octaves; i++) {
        sum += weight * gradient_noise(uv + 0.37 * f32(i), cells * f32(1 << u32(i)), salt + 100 * i);
        weight *= gain;
    }
    return sum;
}

/// The nearest of some scattered points, in cells.
struct Nearest {
    offset: vec2f,
    distance: f32,
    /// How much farther the next is: 0 on the border between two.
    gap: f32,
    rand: vec4f,
}

fn nearest(uv: vec2f, cells: vec2f, salt: i32) -> Nearest {
    let home = floor(uv * cells);
    var best = Nearest(vec2f(0.0), 9.0, 0.0, vec4f(0.0));
    var second = 9.0;
    for (var i = 0; i < 9; i++) {
        let cell = home + vec2f(vec2i(i % 3, i / 3) - 1);
        let rand = wrapped(cell, cells, salt);
        let offset = uv * cells - cell - rand.xy;
        let away = length(offset);
        second = min(second, max(away, best.distance));
        if away < best.distance { best = Nearest(offset, away, 0.0, rand); }
    }
    best.gap = second - best.distance;
    return best;
}

// Each pattern gives its height in tiles, its shade and its hue.

/// A shade of 1 in a pattern of relief is this many tiles high.
const RELIEF_TILES = 0.04;

/// Chiselled faces that each lean their own way, and meet in sharp edges. w is 0 in a joint, to 1.
fn facets(uv: vec2f, cells: vec2f, salt: i32) -> vec4f {
    let block = nearest(uv, cells, salt);
    let face = max(0.04 + 0.24 * block.rand.x + 0.5 * dot(block.offset, block.rand.zw - 0.5), 0.0);
    let inside = saturate(8.0 * block.gap);
    return vec4f(min(face, 0.9 * block.gap) / max(cells.x, cells.y), (block.rand.zw - 0.5) * inside, saturate(5.0 * block.gap));
}

/// Flakes that have come off in sheets, each with a sharp step at its edge: 0 to 1.
fn flakes(level: f32) -> f32 {
    return floor(level) + ease(0.0, 0.14, fract(level)) * 0.8 + 0.2 * fract(level);
}

/// Spots of lichen: 0 to 1.
fn lichen(uv: vec2f) -> f32 {
    return ease(0.45, 0.6, 0.55 * fractal(uv, vec2f(23.0), 4, 0.75, 7) + 0.6 * gradient_noise(uv, vec2f(4.0), 8) - 0.25);
}

// Stone also gives how open it lies: 0, or less in a joint.

fn rock_pattern(uv: vec2f, bent: vec2f) -> vec4f {
    let rough = fractal(uv, vec2f(6.0), 7, 0.6, 1);
    // Joints wander, and many are closed.
    let leaning = bent + 0.02 * gradient_noise(uv, vec2f(3.0), 9);
    let large = facets(leaning, vec2f(6.0, 3.0), 2);
    let middle = facets(leaning, vec2f(14.0, 9.0), 4);
    let broken = ease(-0.5, 0.5, gradient_noise(uv, vec2f(5.0), 3));
    let blocks = large + middle * (0.25 + 0.75 * broken) + 0.6 * facets(bent, vec2f(41.0, 31.0), 5) * (1.0 - broken);
    let joint = ease(0.3, 0.0, large.w) * (0.25 + 0.75 * broken) + 0.5 * ease(0.25, 0.0, middle.w) * broken;
    let sheets = 2.2 * fractal(bent, vec2f(7.0, 5.0), 5, 0.55, 15);
    let stain = fractal(uv, vec2f(13.0, 2.0), 4, 0.7, 6);
    let spots = lichen(uv);
    let height = 0.75 * blocks.x + 0.004 * rough + 0.0022 * flakes(sheets);
    let shade = 0.2 * blocks.y + 0.13 * rough + 0.1 * stain - 0.4 * joint + 0.14 * (flakes(sheets) - sheets) + 0.3 * spots;
    return vec4f(height, shade, 0.2 * blocks.z + 0.3 * stain - 0.25 * spots, -joint - 0.35 * (1.0 - large.w));
}

fn layers_pattern(uv: vec2f, bent: vec2f) -> vec4f {
    let level = vec2f(uv.x, mix(uv.y, bent.y, 0.4));
    let beds = fractal(level, vec2f(2.0, 13.0), 4, 0.65, 10);
    let ledges = ease(-0.12, 0.12, beds) + 0.25 * flakes(2.5 * beds);
    let large = facets(bent, vec2f(9.0, 5.0), 11);
    let blocks = 0.6 * large + 0.7 * facets(level, vec2f(15.0, 29.0), 14);
    let rough = fractal(uv, vec2f(12.0), 6, 0.62, 12);
    let joint = 0.5 * ease(0.25, 0.0, large.w) * ease(-0.3, 0.5, gradient_noise(uv, vec2f(6.0), 16));
    let shade = 0.14 * blocks.y + 0.2 * beds + 0.1 * ledges + 0.11 * rough - 0.5 * joint + 0.15 * lichen(uv);
    return vec4f(0.7 * blocks.x + 0.005 * ledges + 0.0025 * rough, shade, 0.1 * blocks.z + 0.35 * gradient_noise(level, vec2f(1.0, 19.0), 13), -joint - 0.5 * ease(0.1, -0.7, beds));
}

/// Round stones in `share` of the cells.
fn pebbles(uv: vec2f, cells: f32, share: f32, salt: i32) -> vec3f {
    let stone = nearest(uv, vec2f(cells), salt);
    let dome = sqrt(saturate(min(1.0 - stone.distance * stone.distance * (2.5 + 5.0 * stone.rand.x), 4.0 * stone.gap))) * f32(stone.rand.y < share);
    return dome * vec3f(0.3 / cells, 0.1 + 0.6 * stone.rand.z, stone.rand.w - 0.6);
}

/// Leaves lie in layers, each over the last, with a few twigs among them.
fn litter_pattern(uv: vec2f, bent: vec2f) -> vec3f {
    var top = vec3f(0.0, -0.75, -0.2);
    for (var i = 0; i < 7; i++) {
        let is_twig = i == 3 || i == 6;
        let cells = select(17.0 + 2.0 * f32(i), 5.0 + f32(i), is_twig);
        let piece = nearest(select(uv, bent, is_twig) + 0.31 * f32(i), vec2f(cells), 32 + i);
        let axis = circle(piece.rand.z);
        let local = vec2f(dot(piece.offset, axis), dot(piece.offset, vec2f(-axis.y, axis.x))) / select(0.3 + 0.2 * piece.rand.w, 0.7, is_twig);
        let inside = select(0.58 * (1.0 - local.x * local.x), 0.03 * f32(abs(local.x) < 1.0), is_twig) - abs(local.y);
        // It shades what lies just beside it.
        top.y -= 0.3 * ease(select(-0.3, -0.05, is_twig), 0.0, inside);
        if inside > 0.0 {
            let curl = dot(local, piece.rand.xy - 0.5) + 0.6 * abs(local.y);
            let own = random(vec3i(vec2i(piece.rand.xy * 255.0), i));
            top = vec3f(0.0004 * f32(i) + select(0.006 * curl, 0.1 * inside, is_twig), select(0.9 * own.x - 0.25 - 0.25 * ease(0.06, 0.0, abs(local.y)), 0.3 * own.x - 0.1, is_twig), select(1.5 * own.y - 0.6, -0.7, is_twig));
        }
    }
    return top;
}

fn waves_pattern(uv: vec2f, bent: vec2f) -> vec3f {
    var height = 0.0;
    for (var i = 0; i < 40; i++) {
        let rand = random(vec3i(i, 0, 50));
        let cycles = round(circle(0.1 + 0.42 * (rand.x - 0.5)) * 3.0 * exp2(f32(i) / 13.0));
        let swell = 0.5 + 0.5 * sin(TAU * (dot(cycles, mix(uv, bent, 0.4)) + rand.y));
        height += swell * (0.5 + 0.5 * swell) * 0.02 / length(cycles);
    }
    return vec3f(height, ease(0.22, 0.0, nearest(bent, vec2f(13.0), 51).gap), 0.6 * fractal(uv, vec2f(6.0), 5, 0.7, 52));
}

fn pattern(layer: u32, uv: vec2f) -> vec3f {
    let bent = uv + 0.016 * vec2f(fractal(uv, vec2f(7.0), 3, 0.5, 90), fractal(uv, vec2f(7.0), 3, 0.5, 91));
    let grain = wrapped(floor(uv * 512.0), vec2f(512.0), 92).x - 0.5;
    let lumps = fractal(uv, vec2f(5.0), 6, 0.72, 93 + i32(layer));
    let tint = fractal(uv, vec2f(4.0), 4, 0.7, 94);
    let jagged = uv + 0.0022 * vec2f(fractal(uv, vec2f(17.0), 3, 0.8, 95), fractal(uv, vec2f(17.0), 3, 0.8, 96));
    switch layer {
        case ROCK, LAYERS, ROCK_RELIEF, LAYERS_RELIEF: {
            var stone: vec4f;
            if layer == ROCK || layer == ROCK_RELIEF { stone = rock_pattern(uv, jagged); } else { stone = layers_pattern(uv, jagged); }
            return select(vec3f(0.0, stone.x / RELIEF_TILES, stone.w), stone.xyz + vec3f(0.00012, 0.2, 0.0) * grain, layer <= LAYERS);
        }
        case LITTER: { return litter_pattern(uv, bent) + vec3f(0.003 * lumps, 0.15 * lumps + 0.15 * grain, 0.2 * tint); }
        case GRAVEL: { return max(pebbles(bent, 19.0, 0.5, 20), pebbles(bent, 47.0, 1.0, 21)) + vec3f(0.002 * lumps, 0.15 * grain, 0.2 * tint); }
        case SOIL: { return 0.6 * pebbles(bent, 37.0, 0.15, 22) + vec3f(0.005 * lumps, 0.2 * lumps + 0.25 * grain, 0.2 * tint); }
        case GRASS: {
            let blades = gradient_noise(bent * 2.0, vec2f(70.0, 22.0), 23) + gradient_noise(bent * 2.0, vec2f(22.0, 70.0), 24);
            return vec3f(0.003 * lumps + 0.0008 * blades, 0.18 * lumps + 0.3 * blades + 0.2 * grain, 0.4 * tint + 0.3 * blades);
        }
        case SAND: {
            let ripple = sin(TAU * (dot(mix(uv, bent, 0.7), vec2f(4.0, 11.0)) + 0.8 * gradient_noise(uv, vec2f(4.0), 25))) * ease(-0.7, 0.5, tint);
            return vec3f(0.002 * ripple + 0.0006 * lumps, 0.03 * ripple + 0.04 * lumps + 0.16 * grain, 0.1 * tint);
        }
        case SNOW: { return vec3f(0.008 * fractal(bent, vec2f(3.0, 6.0), 5, 0.45, 26), 0.03 * grain, 0.0); }
        case CRYSTAL: { return facets(uv, vec2f(6.0, 3.0), 27).xyz * vec3f(1.2, 0.45, 0.5); }
        case WOOD: {
            let furrow = abs(fractal(mix(uv, bent, 0.4), vec2f(14.0, 2.0), 3, 0.55, 28));
            return vec3f(0.014 * furrow, 0.8 * furrow + 0.15 * lumps, 0.3 * tint);
        }
        case LAND: { return vec3f(0.0065 * fractal(bent, vec2f(6.0), 6, 0.6, 29), 0.2 * lumps + 0.12 * fractal(uv, vec2f(40.0), 3, 0.8, 31), 0.42 * tint); }
        case CANOPY: { return pebbles(bent, 34.0, 1.0, 30) * vec3f(1.2, 1.1, 0.9) + vec3f(0.004 * lumps, 0.15 * lumps, 0.3 * tint); }
        case WAVES: { return waves_pattern(uv, bent); }
        default: { return vec3f(0.0); }
    }
}

@fragment
fn draw_pattern(at: Fullscreen) -> @location(0) vec4f {
    return vec4f(pattern(at.instance, at.uv), 0.0);
}

struct Centred {
    @builtin(position) pixel: vec4f,
    @location(0) @interpolate(flat) mean: vec4f,
}

/// A pattern must not change the mean colour of what it is laid on.
@vertex
fn pattern_mean(@builtin(vertex_index) corner: u32) -> Centred {
    var sum = vec4f(0.0);
    for (var i = 0; i < 1024; i++) {
        sum += textureSampleLevel(picture, repeating, random(vec3i(i, 0, 0)).xy, 0.0);
    }
    return Centred(fullscreen_corner(corner, 0u).pixel, sum / 1024.0);
}

@fragment
fn pack_pattern(at: Centred) -> @location(0) vec4f {
    let side = textureDimensions(picture).x;
    let texel = vec2u(at.pixel.xy);
    let here = textureLoad(picture, texel, 0);
    let next = vec2f(textureLoad(picture, (texel + vec2u(1u, 0u)) % side, 0).x, textureLoad(picture, (texel + vec2u(0u, 1u)) % side, 0).x);
    return 0.5 + vec4f(0.25 * (next - here.x) * f32(side), 0.5 * (here.yz - at.mean.yz));
}

/// A texel of `details` as slope, shade and hue about zero.
fn unpack_pattern(texel: vec4f) -> vec4f {
    return (texel - 0.5) * vec4f(4.0, 4.0, 2.0, 2.0);
}

@fragment
fn draw_noises(at: Fullscreen) -> @location(0) vec4f {
    let heaps = 0.55 - nearest(at.uv, vec2f(11.0), 63).distance + 0.45 * (0.5 - nearest(at.uv, vec2f(27.0), 64).distance);
    return vec4f(
        fractal(at.uv, vec2f(5.0), 6, 0.72, 60),
        gradient_noise(at.uv, vec2f(3.0), 61),
        gradient_noise(at.uv + 0.17, vec2f(3.0), 62),
        0.8 * heaps + 0.42 * fractal(at.uv, vec2f(5.0), 6, 0.68, 65),
    );
}

/// The distance to the nearest of some points scattered in space, in cells.
fn nearest_in_space(at: vec3f, cells: i32) -> f32 {
    let place = at * f32(cells);
    var least = 1.0;
    for (var i = 0; i < 27; i++) {
        let cell = vec3i(place) + vec3i(i % 3, i / 3 % 3, i / 9) - 1;
        least = min(least, distance(place, vec3f(cell) + random((cell + cells) % cells + cells * 64).xyz));
    }
    return least;
}

/// The instance is the slice to draw.
@fragment
fn draw_cloud_noise(slice: Fullscreen) -> @location(0) vec4f {
    let at = vec3f(slice.uv, (f32(slice.instance) + 0.5) / CLOUD_NOISE_SIDE);
    return vec4f(0.68 * nearest_in_space(at, 4) + 0.32 * nearest_in_space(at, 10));
}
