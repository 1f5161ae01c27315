// Screen-space ambient occlusion (SSAO) from the depth prepass, at half the picture's size. Each sample
// counts what lies about as far away as it reaches, so one pass shades cracks and valleys alike.

/// Reversed, with no far plane: `DEPTH_NEAR` over the distance ahead. It is bound as plain floats,
/// since GLSL cannot load from a depth texture.
@group(0) @binding(18) var prepass_depth: texture_2d<f32>;
/// The share of the sky's light that arrives, and the logarithm of the distance ahead.
@group(0) @binding(19) var raw_occlusion: texture_2d<f32>;
@group(0) @binding(20) var occlusion: texture_2d<f32>;

fn point_seen(texel: vec2i) -> vec3f {
    let size = vec2i(textureDimensions(prepass_depth));
    let depth = textureLoad(prepass_depth, clamp(texel, vec2i(0), size - 1), 0).x;
    return ray_through((vec2f(texel) + 0.5) / vec2f(size)) * (DEPTH_NEAR / max(depth, 1e-9));
}

/// The step to a neighbouring texel's point, on the side that is more likely the same surface.
fn tangent_seen(texel: vec2i, centre: vec3f, axis: vec2i) -> vec3f {
    let after = point_seen(texel + axis) - centre;
    let before = centre - point_seen(texel - axis);
    return select(before, after, dot(after, after) < dot(before, before)) / length(centre);
}

@fragment
fn find_occlusion(at: Fullscreen) -> @location(0) vec4f {
    const TAPS = 14;
    let texel = vec2i(at.pixel.xy);
    let centre = point_seen(texel);
    let ahead = dot(centre, frame.forward);
    if ahead > 1e6 { return vec4f(1.0, log2(ahead), 0.0, 0.0); }
    let normal = normalize(cross(tangent_seen(texel, centre, vec2i(0, 1)), tangent_seen(texel, centre, vec2i(1, 0))));
    let rows = f32(textureDimensions(prepass_depth).y);
    // Every 4×4 block holds all sixteen rotations of the spiral, so the blur leaves no grain.
    let turn = f32(((texel.x & 3) * 4 + (texel.y & 3)) * 7 % 16) / 16.0;
    var hidden = 0.0;
    for (var i = 0; i < TAPS; i++) {
        let t = (f32(i) + fract(5.0 * turn)) / f32(TAPS);
        let texels = 1.5 + 0.11 * rows * t * t;
        let to = point_seen(texel + vec2i(round(texels * circle(0.381966 * f32(i) + turn)))) - centre;
        let reach = texels / rows * 2.0 * length(frame.up) * ahead;
        let away = length(to) + 1e-6;
        hidden += saturate(dot(to, normal) / away - 0.06) * ease(6.0 * reach, 2.0 * reach, away);
    }
    return vec4f(saturate(1.0 - 2.3 * hidden / f32(TAPS)), log2(ahead), 0.0, 0.0);
}

/// A texel's occlusion times its weight, and that weight: small if it lies at another depth.
fn weighed(texel: vec4f, log_ahead: f32) -> vec2f {
    let apart = (texel.y - log_ahead) * 14.0;
    return vec2f(texel.x, 1.0) / (1.0 + apart * apart * apart * apart);
}

@fragment
fn blur_occlusion(at: Fullscreen) -> @location(0) vec4f {
    let last = vec2i(textureDimensions(raw_occlusion)) - 1;
    let log_ahead = textureLoad(raw_occlusion, vec2i(at.pixel.xy), 0).y;
    var sum = vec2f(0.0);
    for (var i = 0; i < 16; i++) {
        sum += weighed(textureLoad(raw_occlusion, clamp(vec2i(at.pixel.xy) + vec2i(i & 3, i >> 2) - 2, vec2i(0), last), 0), log_ahead);
    }
    return vec4f(sum.x / sum.y, log_ahead, 0.0, 0.0);
}

fn occlusion_at(pixel: vec2f, position: vec3f) -> f32 {
    if !OCCLUSION { return 1.0; }
    let size = vec2i(textureDimensions(occlusion));
    let place = pixel / frame.size * vec2f(size) - 0.5;
    let log_ahead = log2(max(dot(position, frame.forward), 1e-4));
    var sum = vec2f(0.8e-4, 1e-4);
    for (var i = 0; ; i++) {
        let texel = vec2i(floor(place)) + vec2i(i & 1, i >> 1);
        let near = 1.01 - abs(place - vec2f(texel));
        sum += near.x * near.y * weighed(textureLoad(occlusion, clamp(texel, vec2i(0), size - 1), 0), log_ahead);
        if i == 3 { break; }
    }
    return sum.x / sum.y;
}
