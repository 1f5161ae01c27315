// From light to the target's pixels: tone mapping, encoding and scaling.

/// A filmic curve. Channels leak into each other first, so that bright colours bleach to white.
fn tone_map(radiance: vec3f) -> vec3f {
    let leaked = mix(max(radiance, vec3f(0.0)), vec3f(dot(radiance, vec3f(0.3, 0.5, 0.2))), 0.07);
    let steep = leaked * (leaked + 0.055) / (leaked + 0.095) * (0.88 + 1.0 * leaked);
    return saturate(1.03 * steep / (steep + 0.72));
}

fn to_srgb(color: vec3f) -> vec3f {
    return select(1.055 * pow(color, vec3f(1.0 / 2.4)) - 0.055, 12.92 * color, color <= vec3f(0.0031308));
}

/// A colour of the screen, in the target's encoding.
fn encoded(color: vec3f) -> vec4f {
    if ENCODE_SRGB { return vec4f(to_srgb(color), 1.0); }
    return vec4f(color, 1.0);
}

fn to_display(radiance: vec3f, pixel: vec2f) -> vec4f {
    if !TONE_MAP { return vec4f(radiance, 1.0); }
    let color = tone_map(radiance);
    // About one step of an 8-bit sRGB target, which hides the bands in a sky.
    let grain = (dither(pixel) - 0.5) * 0.009 * sqrt(color);
    return encoded(saturate(color + grain));
}

@group(0) @binding(9) var picture: texture_2d<f32>;

/// Scales a picture over a target of at least half its size: also the next level of a mip chain.
@fragment
fn upsample(at: Fullscreen) -> @location(0) vec4f {
    return textureSampleLevel(picture, clamped, at.uv, 0.0);
}

@group(0) @binding(30) var layers: texture_2d_array<f32>;

/// The next level of an array's mip chain. The instance is the layer: OpenGL has no view of just one.
@fragment
fn halve_layer(at: Fullscreen) -> @location(0) vec4f {
    return textureSampleLevel(layers, clamped, at.uv, at.instance, 0.0);
}

/// Shrinks a picture that was drawn larger than its target, by any factor up to 2.
@fragment
fn downsample(at: Fullscreen) -> @location(0) vec4f {
    let reach = 0.22 * vec2f(dpdx(at.uv.x), dpdy(at.uv.y));
    var sum = vec4f(0.0);
    for (var i = 0u; i < 4u; i++) {
        sum += textureSampleLevel(picture, clamped, at.uv + reach * (vec2f(vec2u(i & 1u, i >> 1u)) * 2.0 - 1.0), 0.0);
    }
    return sum / 4.0;
}
