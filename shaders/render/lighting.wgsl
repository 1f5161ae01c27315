// How a surface is lit: by the sun through shadow maps, by the sky, and by the headlamp.

@group(0) @binding(16) var shadow_maps: texture_depth_2d_array;
@group(0) @binding(17) var comparing: sampler_comparison;

/// A point of some surface, ready to be lit.
struct Surface {
    albedo: vec3f,
    normal: vec3f,
    roughness: f32,
    metallic: f32,
    /// The shares of the key light and of the sky's light that reach it.
    sun: f32,
    sky: f32,
}

fn shadow_in(cascade: u32, place: vec3f) -> f32 {
    let uv = place.xy * vec2f(0.5, -0.5) + 0.5;
    if !FINE { return textureSampleCompareLevel(shadow_maps, comparing, uv, cascade, place.z); }
    // A box filter three texels wide reaches four along each axis, and a bilinear tap weighs two.
    let side = f32(textureDimensions(shadow_maps).x);
    let texel = floor(uv * side - 0.5);
    let past = uv * side - 0.5 - texel;
    let weights = vec4f(2.0 - past, 1.0 + past);
    let taps = (texel.xyxy + vec4f(-0.5, -0.5, 1.5, 1.5) + vec4f(1.0, 1.0, past) / weights) / side;
    let lit = vec4f(
        textureSampleCompareLevel(shadow_maps, comparing, taps.xy, cascade, place.z),
        textureSampleCompareLevel(shadow_maps, comparing, taps.zy, cascade, place.z),
        textureSampleCompareLevel(shadow_maps, comparing, taps.xw, cascade, place.z),
        textureSampleCompareLevel(shadow_maps, comparing, taps.zw, cascade, place.z),
    );
    return dot(lit, weights.xzxz * weights.yyww) / 9.0;
}

/// The share of the key light that ground and plants let through to a point. The lookup stands off
/// along `normal` by the filter's width, so that no surface shades itself.
fn shadow_at(position: vec3f, normal: vec3f) -> f32 {
    if !SHADOWS { return 1.0; }
    var lit = 0.0;
    var unknown = 1.0;
    var next = 0u;
    loop {
        // Each pixel finds its map first, so that those in different maps filter at the same time.
        var place: vec3f;
        var share: f32;
        loop {
            let lifted = position + (1.7 * normal + 0.6 * frame.key) * frame.shadow_texels[next];
            place = (frame.shadow_from_eye[next] * vec4f(lifted, 1.0)).xyz;
            // Each map hands over to the next along its rim.
            share = unknown * ease(0.99, 0.85, max(max(abs(place.x), abs(place.y)), abs(2.0 * place.z - 1.0)));
            next++;
            if share > 0.0 || next >= frame.cascades { break; }
        }
        if share > 0.0 { lit += share * shadow_in(next - 1u, place); }
        unknown -= share;
        if unknown <= 0.0 || next >= frame.cascades { break; }
    }
    return lit + unknown;
}

fn ambient_light(normal: vec3f) -> vec3f {
    return max(light.ambient + light.ambient_slope * normal, vec3f(0.0));
}

/// What the headlamp throws on a point that faces it.
fn lamp_light(position: vec3f) -> vec3f {
    let square = dot(position, position) + 1e-6;
    let cone = 0.2 + 0.8 * ease(0.6, 0.97, dot(position, frame.forward) * inverseSqrt(square));
    return vec3f(1.0, 0.92, 0.8) * (frame.headlamp * cone * 2.1 / (1.0 + square / 1300.0));
}

fn fresnel(head_on: vec3f, cosine: f32) -> vec3f {
    let edge = 1.0 - saturate(cosine);
    return head_on + (1.0 - head_on) * (edge * edge * edge * edge * edge);
}

/// A GGX highlight, times the cosine at the light, in units of what white would reflect.
fn specular(normal: vec3f, to_eye: vec3f, source: vec3f, roughness: f32, head_on: vec3f) -> vec3f {
    let between = normalize(to_eye + source + 1e-6 * normal);
    let width = roughness * roughness;
    let facing = saturate(vec3f(dot(normal, source), dot(normal, to_eye), dot(normal, between)));
    let peak = width / (facing.z * facing.z * (width * width - 1.0) + 1.0);
    let unmasked = 0.5 / (mix(2.0 * facing.x * facing.y, facing.x + facing.y, width) + 1e-3);
    return fresnel(head_on, dot(to_eye, between)) * (peak * peak * unmasked * facing.x);
}

/// The light that a surface sends to the eye.
fn outgoing_light(s: Surface, position: vec3f) -> vec3f {
    let to_eye = -normalize(position);
    let diffuse = s.albedo * (1.0 - s.metallic);
    let head_on = mix(vec3f(0.035), s.albedo, s.metallic);
    // Ground that is rough at every scale hides its own highlights.
    let gloss = mix(ease(1.0, 0.45, s.roughness), 1.0, s.metallic);
    let roughness = max(s.roughness, 0.08);
    var sum = light.key * s.sun * (diffuse * saturate(dot(s.normal, frame.key)) + gloss * specular(s.normal, to_eye, frame.key, roughness, head_on));
    let reflected = mix(head_on, fresnel(head_on, dot(s.normal, to_eye)), (1.0 - roughness) * (1.0 - roughness));
    sum += s.sky * (diffuse * ambient_light(s.normal) + gloss * reflected * ambient_light(reflect(-to_eye, s.normal)));
    if frame.headlamp > 0.0 {
        // Worn a little above the eye, the lamp shows relief. Some of its light bounces into the hollows.
        let source = normalize(to_eye + 0.35 * normalize(frame.up) + 0.2 * normalize(frame.right));
        sum += lamp_light(position) * (diffuse * (0.25 + 0.8 * saturate(dot(s.normal, source))) + gloss * specular(s.normal, to_eye, source, roughness, head_on));
    }
    return sum;
}
