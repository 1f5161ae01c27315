// The pictures that plants are made of, drawn once at start-up.
//
//   leaves     a layer for each kind of card: shade, twig, a number for each leaf, cover
//   impostors  each species from `ELEVATIONS` heights, in two layers:
//              leaf shade, bark shade, bark cover, cover; then normal (xyz) and cover
//
// All channels are multiplied by cover, so that they filter well.

@group(0) @binding(23) var leaves: texture_2d_array<f32>;
@group(0) @binding(24) var impostors: texture_2d_array<f32>;

fn distance_to_segment(p: vec2f, start: vec2f, end: vec2f) -> f32 {
    let along = end - start;
    return distance(p, start + along * saturate(dot(p - start, along) / dot(along, along)));
}

/// Twigs that fan out from the bottom of the card, with leaves along each.
fn leaf_cluster(uv: vec2f) -> vec4f {
    const TWIGS = 13;
    var texel = vec4f(0.0);
    for (var twig = 0; twig < TWIGS; twig++) {
        let rand = random(vec3i(twig, 0, 70));
        let start = vec2f(0.5, 0.1 + 0.4 * rand.x);
        let end = 0.5 + circle((f32(twig) + rand.y) / f32(TWIGS)) * (0.28 + 0.12 * rand.z);
        let away = distance_to_segment(uv, start, end);
        if away > 0.11 { continue; }
        if away < 0.005 && texel.a == 0.0 { texel = vec4f(0.5, 1.0, 0.0, 1.0); }
        for (var leaf = 0; leaf < 15; leaf++) {
            let leaf_rand = random(vec3i(twig, leaf, 71));
            let axis = circle(leaf_rand.x);
            let offset = uv - mix(start, end, sqrt(leaf_rand.y)) - 0.055 * axis;
            let local = vec2f(dot(offset, axis), dot(offset, vec2f(-axis.y, axis.x))) / (0.032 + 0.014 * leaf_rand.z);
            if abs(local.y) < 0.55 * (1.0 - local.x * local.x) {
                texel = vec4f(0.5 + 0.4 * leaf_rand.w + 0.1 * sign(local.y), f32(away < 0.005), leaf_rand.z, 1.0);
            }
        }
    }
    return texel;
}

/// Rows of leaflets that slant forward from a stem along v. `fill` is the share of a row that one takes.
fn feather(uv: vec2f, rows: f32, slant: f32, outline: f32, fill: f32, bristle: f32) -> vec4f {
    let out = abs(uv.x - 0.5);
    let row = (uv.y - slant * out) * rows + select(0.0, 0.5, uv.x > 0.5);
    let rand = random(vec3i(i32(floor(row)), i32(uv.x > 0.5), 72));
    let reach = outline * (0.7 + 0.3 * rand.x);
    let off_rib = abs(fract(row) - 0.5);
    let needles = abs(fract((out - 0.03 * off_rib) * 55.0) - 0.5) * 2.0;
    let width = 0.5 * fill * sqrt(saturate(1.0 - out / max(reach, 1e-3))) * (1.0 - bristle * needles);
    let covered = (off_rib < width && row > 0.0) || out < 0.012 * (1.0 - uv.y);
    return f32(covered) * vec4f(0.45 + 0.25 * rand.y + 0.6 * out + 0.15 * uv.y, 0.0, rand.z, 1.0);
}

@fragment
fn draw_leaves(at: Fullscreen) -> @location(0) vec4f {
    let v = at.uv.y;
    switch at.instance {
        case LEAF_CLUSTER: { return leaf_cluster(at.uv); }
        case NEEDLE_SPRAY: { return feather(at.uv, 12.0, 0.7, 0.62 * min(0.4 + 2.0 * v, sqrt(1.0 - v) * 1.1), 1.0, 0.45); }
        default: { return feather(at.uv, 22.0, 0.26, 0.55 * min(0.2 + 4.0 * v, sqrt(1.0 - v) * 1.5), 0.62, 0.0); }
    }
}

struct ModelVertex {
    @location(0) position: vec3f,
    /// 0 deep in the crown to 1 on its outside.
    @location(1) openness: f32,
    @location(2) normal: vec3f,
    @location(3) part: u32,
    @location(4) uv: vec2f,
    @location(5) species: u32,
}

/// Right, up and towards the viewer, for an impostor seen from `toward`.
fn impostor_axes(toward: vec3f) -> mat3x3f {
    let right = normalize(vec3f(toward.z + 1e-5, 0.0, -toward.x));
    return mat3x3f(right, cross(toward, right), toward);
}

/// How much of a pixel a texel covers. Filtering thins leaves, so small ones are thickened.
fn leaf_cover(cover: f32, uv: vec2f, side: u32) -> f32 {
    let texels = max(length(dpdx(uv)), length(dpdy(uv))) * f32(side);
    return cover * (1.0 + 0.2 * clamp(log2(texels + 1e-6), 0.0, 4.0));
}

struct BakedImpostor {
    @builtin(position) pixel: vec4f,
    @location(0) uv: vec2f,
    /// In the impostor's axes; w is the openness.
    @location(1) normal: vec4f,
    @location(2) @interpolate(flat) part: u32,
    @location(3) @interpolate(flat) layer: u32,
    @location(4) height: f32,
}

/// The instance is the layer of `impostors` to draw.
@vertex
fn bake_impostor_vertex(v: ModelVertex, @builtin(instance_index) layer: u32) -> BakedImpostor {
    let species = palette.species[layer / (2u * ELEVATIONS)];
    let angle = circle(0.25 * f32(layer / 2u % ELEVATIONS) / f32(ELEVATIONS));
    let axes = impostor_axes(vec3f(0.0, angle.y, angle.x));
    let place = (v.position - species.centre * UP) * axes / species.radius;
    return BakedImpostor(vec4f(place.xy, 0.5 + 0.49 * place.z, 1.0), v.uv, vec4f(v.normal * axes, v.openness), v.part, layer, v.position.y);
}

@fragment
fn bake_impostor_fragment(v: BakedImpostor) -> @location(0) vec4f {
    let card = textureSample(leaves, clamped, v.uv, min(v.part, FROND));
    let cover = leaf_cover(card.a, v.uv, textureDimensions(leaves).x);
    if (v.part <= FROND && cover < 0.5) || v.height < -0.1 { discard; }
    if v.layer % 2u == 1u { return vec4f(0.5 + 0.5 * normalize(v.normal.xyz), 1.0); }
    let shade = v.normal.w * select(0.75, card.r / max(card.a, 1e-3), v.part <= FROND);
    return select(vec4f(shade, 0.0, 0.0, 1.0), vec4f(0.0, shade, 1.0, 1.0), v.part == BARK || v.part == BOULDER);
}
