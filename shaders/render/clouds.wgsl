// Clouds: a map of their cover, which shades the ground, and a slab that rays march through.

const CLOUD_BASE = 2300.0;
const CLOUD_DEPTH = 1500.0;
const CLOUD_PER_METRE = 0.012;

@group(0) @binding(12) var cloud_noise: texture_3d<f32>;
/// What `march_clouds` drew: their light, and what they let through.
@group(0) @binding(13) var cloud_picture: texture_2d<f32>;

/// Positive under a cloud, and about 1 under the tallest. `blur` is a mip level.
fn cloud_cover(place: vec2f, blur: f32) -> f32 {
    let uv = (place + frame.in_clouds) / CLOUD_PERIOD;
    var heaps = textureSampleLevel(noises, repeating, uv * 5.0, blur).a;
    if FINE { heaps += 0.45 * textureSampleLevel(noises, repeating, uv.yx, 0.0).a; }
    return 1.5 * (heaps + 1.7 * frame.cloudiness - 0.85);
}

/// The share of the key light that the clouds let through to a point.
fn cloud_shade(position: vec3f) -> f32 {
    let climb = (CLOUD_BASE - frame.altitude - position.y) / max(frame.key.y, 0.15);
    return 1.0 - 0.72 * ease(0.05, 0.4, cloud_cover(position.xz + frame.key.xz * climb, 0.5));
}

/// Metres from the eye up to the clouds. They are drawn behind everything, so they stay overhead.
fn cloud_ceiling() -> f32 {
    return max(CLOUD_BASE - frame.altitude, 900.0);
}

/// The light of a cloud at a point with this optical depth towards the sun, `height` (0 to 1) up it.
fn cloud_light(depth: f32, height: f32, cosine: f32) -> vec3f {
    let direct = exp(-depth) * (0.55 + 0.3 * forward_lobe(cosine, 0.6)) + 0.55 * exp(-0.2 * depth);
    let around = light.ambient + light.ambient_slope[1] * (0.3 + 0.7 * height);
    return light.key * direct + around * mix(vec3f(0.85, 0.95, 1.1) * (0.8 + 0.7 * height), vec3f(0.5 + 0.9 * exp(-0.12 * depth)), frame.overcast);
}

/// Clouds of this light and opacity, with the air before them. Alpha is what they let through.
fn distant_clouds(radiance: vec3f, opacity: f32, position: vec3f) -> vec4f {
    let away = length(position);
    let haze = exp(-away * (0.5 * MOLECULES + 1.2e-5));
    let shown = opacity * ease(75000.0, 30000.0, away);
    return vec4f(mix(sky_light(position / away), radiance, haze) * shown, 1.0 - shown);
}

fn flat_clouds(ray: vec3f) -> vec4f {
    if ray.y < 0.02 { return vec4f(0.0, 0.0, 0.0, 1.0); }
    let position = ray * (cloud_ceiling() + 300.0) / ray.y;
    let cover = cloud_cover(position.xz, max(log2(0.1 / ray.y), 0.0));
    return distant_clouds(cloud_light(7.0 * max(cover, 0.0), 0.4, dot(ray, frame.key)), ease(0.05, 0.4, cover), position);
}

/// 0 to about 1. `rough` adds the smallest billows.
fn cloud_density(position: vec3f, rough: bool) -> f32 {
    let height = (position.y - cloud_ceiling()) / CLOUD_DEPTH;
    var body = min(cloud_cover(position.xz, 0.0), 1.3) - 0.95 * height * height - 0.2 * height - 0.6 * ease(0.13, 0.0, height) + 0.31;
    if body <= 0.0 || height > 1.0 { return 0.0; }
    let place = (position + vec3f(frame.in_clouds.x, -cloud_ceiling(), frame.in_clouds.y)) / CLOUD_PERIOD;
    body -= 0.66 * textureSampleLevel(cloud_noise, repeating, place * 60.0, 0.0).r;
    if rough { body -= 0.3 * (textureSampleLevel(cloud_noise, repeating, place * 230.0, 0.0).r - 0.5); }
    return (0.55 * saturate(7.0 * body) + 0.6 * saturate(1.3 * body)) * ease(1.0, 0.85, height);
}

@fragment
fn march_clouds(at: Fullscreen) -> @location(0) vec4f {
    let ray = normalize(ray_through(at.uv));
    if ray.y < 0.012 { return vec4f(0.0, 0.0, 0.0, 1.0); }
    let stride = min(CLOUD_DEPTH / ray.y, 9000.0) / f32(frame.cloud_steps);
    // Every 3×3 block starts at all nine offsets, so the blur leaves no grain.
    let texel = vec2u(at.pixel.xy) % 3u;
    var along = cloud_ceiling() / ray.y + stride * f32((texel.x + texel.y) % 3u * 3u + texel.y) / 9.0;
    var transmittance = 1.0;
    // Light, and the distance at which it arose.
    var sum = vec4f(0.0);
    for (var i = 0u; i < frame.cloud_steps && transmittance > 0.01; i++) {
        let position = ray * along;
        let density = cloud_density(position, true);
        if density > 0.0 {
            let sunward = 30.0 * density + 110.0 * cloud_density(position + 80.0 * frame.key, true)
                + 260.0 * cloud_density(position + 270.0 * frame.key, false) + 500.0 * cloud_density(position + 650.0 * frame.key, false);
            let stopped = transmittance * (1.0 - exp(-CLOUD_PER_METRE * density * stride));
            let height = (position.y - cloud_ceiling()) / CLOUD_DEPTH;
            sum += stopped * vec4f(cloud_light(1.2 * CLOUD_PER_METRE * sunward, height, dot(ray, frame.key)), along);
            transmittance -= stopped;
        }
        along += stride;
    }
    if transmittance > 0.999 { return vec4f(0.0, 0.0, 0.0, 1.0); }
    let mean = sum / (1.0 - transmittance);
    return distant_clouds(mean.rgb, saturate((1.0 - transmittance) / 0.99), ray * mean.a);
}

/// The clouds that the camera sees at `uv`, along `ray`.
fn clouds_seen(uv: vec2f, ray: vec3f) -> vec4f {
    if !MARCH_CLOUDS { return flat_clouds(ray); }
    // Four filtered taps make a 3×3 blur.
    let reach = 0.943 / vec2f(textureDimensions(cloud_picture));
    var sum = vec4f(0.0);
    for (var i = 0; i < 4; i++) {
        sum += textureSampleLevel(cloud_picture, clamped, uv + reach * circle(0.25 * f32(i) + 0.125), 0.0);
    }
    return sum / 4.0;
}
