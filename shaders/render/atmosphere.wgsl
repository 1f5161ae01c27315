// The air: a table of the sky's light by direction, and the fog between the eye and a point.

const PLANET_RADIUS = 6.36e6;
/// What molecules and haze scatter, and ozone absorbs, in a metre at sea level.
const MOLECULES = vec3f(5.8e-6, 13.5e-6, 33.1e-6);
const HAZE = 1.3e-5;
const OZONE = vec3f(1.9e-6, 4.2e-6, 0.2e-6);
/// Metres over which each thins by a factor of e.
const MOLECULE_HEIGHT = 8000.0;
const HAZE_HEIGHT = 1300.0;
/// Far brighter than it is, as the eye would make it.
const MOONLIGHT = vec3f(0.007, 0.011, 0.02);
const CAVE_FOG = vec3f(0.02, 0.02, 0.03);
const CAVE_FOG_PER_METRE = 0.02;

/// u is the angle from the sun's bearing, and v the root of the height above the horizon.
@group(0) @binding(11) var sky_table: texture_2d<f32>;

/// Metres of sea-level air between a height and space, along a ray that rises by `rise` in a metre.
fn air_mass(height: f32, rise: f32, thinning: f32) -> f32 {
    let level = sqrt(1.57 * PLANET_RADIUS / thinning);
    let outward = thinning * exp(-height / thinning) * level / ((level - 1.0) * abs(rise) + 1.0);
    if rise >= 0.0 { return outward; }
    let lowest = height - 0.5 * PLANET_RADIUS * rise * rise;
    return 2.0 * thinning * level * exp(min(-lowest / thinning, 20.0)) - outward;
}

/// The share of the sun's light that reaches a height.
fn sunlight_at(height: f32, rise: f32) -> vec3f {
    return exp(-(MOLECULES + OZONE) * air_mass(height, rise, MOLECULE_HEIGHT) - 0.6 * HAZE * air_mass(height, rise, HAZE_HEIGHT));
}

/// How much more than evenly a drop scatters at an angle of this cosine.
fn forward_lobe(cosine: f32, bias: f32) -> f32 {
    let spread = 1.0 + bias * bias - 2.0 * bias * cosine;
    return (1.0 - bias * bias) / (spread * sqrt(spread));
}

/// What the air along `ray` scatters of a light of strength 1.
fn scattered(ray: vec3f, source: vec3f) -> vec3f {
    const STEPS = 20;
    let cosine = dot(ray, source);
    let lobes = vec2f(0.75 * (1.0 + cosine * cosine), 0.55 * forward_lobe(cosine, 0.72) + 0.3);
    let span = PLANET_RADIUS * (sqrt(ray.y * ray.y + 0.02) - ray.y);
    var sum = vec3f(0.0);
    var transmittance = vec3f(1.0);
    for (var i = 0; i < STEPS; i++) {
        let t = (f32(i) + 0.5) / f32(STEPS);
        let along = span * t * t;
        let height = 300.0 + along * ray.y + along * along / (2.0 * PLANET_RADIUS);
        let rise = source.y + along * cosine / PLANET_RADIUS;
        let molecules = MOLECULES * exp(-height / MOLECULE_HEIGHT);
        let haze = HAZE * exp(-height / HAZE_HEIGHT);
        let once = sunlight_at(height, rise) * (molecules * lobes.x + haze * lobes.y);
        // Light that has scattered before comes from the blue air higher up.
        let again = sunlight_at(height + 14000.0, rise + 0.03) * vec3f(0.3, 0.45, 0.8) * (0.25 + 0.75 * ease(-0.1, 0.5, rise)) * (molecules + haze);
        let kept = exp(-(molecules + haze) * (2.0 * span * t / f32(STEPS)));
        sum += transmittance * (once + again) * (1.0 - kept) / (molecules + haze);
        transmittance *= kept;
    }
    return 0.36 * sum;
}

@fragment
fn draw_sky_table(at: Fullscreen) -> @location(0) vec4f {
    let rise = at.uv.y * at.uv.y;
    let bearing = circle(0.5 * at.uv.x) * sqrt(1.0 - rise * rise);
    let ray = vec3f(bearing.x, rise, bearing.y);
    let sun = vec3f(length(frame.sun.xz), frame.sun.y, 0.0);
    let clear = scattered(ray, sun) + MOONLIGHT * (scattered(ray, -sun) + 0.02);
    let daylight = 0.05 * ease(-0.15, 0.1, sun.y) + 0.36 * saturate(sun.y) + 0.004;
    let grey = daylight * vec3f(0.88, 0.95, 1.06) * (0.85 + 0.2 * rise + 0.1 * dot(ray, sun));
    return vec4f(mix(clear, grey, frame.overcast), 1.0);
}

/// Before exposure. Below the horizon it stays as it is there.
fn raw_sky(ray: vec3f) -> vec3f {
    let cosine = dot(ray.xz, frame.sun.xz) * inverseSqrt(dot(ray.xz, ray.xz) * dot(frame.sun.xz, frame.sun.xz) + 1e-12);
    let uv = vec2f(acos(clamp(cosine, -1.0, 1.0)) * (2.0 / TAU), sqrt(saturate(ray.y)));
    return textureSampleLevel(sky_table, clamped, uv, 0.0).rgb;
}

fn sky_light(ray: vec3f) -> vec3f {
    return raw_sky(ray) * light.exposure;
}

/// What lies between the eye and something: the share of its light that gets through, and the light that is added.
struct Fog { transmittance: vec3f, inscatter: vec3f }

fn fogged(radiance: vec3f, fog: Fog) -> vec3f {
    return radiance * fog.transmittance + fog.inscatter;
}

/// `fog`, with a layer of `color` in front of it.
fn with_layer(fog: Fog, color: vec3f, transmittance: f32) -> Fog {
    return Fog(fog.transmittance * transmittance, mix(color, fog.inscatter, transmittance));
}

/// The mean density of a gas that thins with height, between the eye and `rise` metres above it.
fn mean_density(rise: f32, thinning: f32) -> f32 {
    let ends = max(vec2f(frame.altitude, frame.altitude + rise), vec2f(0.0)) / thinning;
    let climb = abs(ends.y - ends.x) + 0.01;
    return exp(-min(ends.x, ends.y)) * (1.0 - exp(-climb)) / climb;
}

/// Adds the weather's fog, and a cave's, on the way to a point that is `sky` open.
fn with_local_fog(fog: Fog, position: vec3f, sky: f32) -> Fog {
    let away = length(position);
    let outside = with_layer(fog, light.fog_color, exp(-light.fog_density * away * mean_density(position.y, HAZE_HEIGHT)));
    // What is in the open is seen through a cave's mouth, which cannot be far.
    let inside = light.underground * mix(away, min(away, 12.0), sky);
    return with_layer(outside, CAVE_FOG * 0.25, exp(-CAVE_FOG_PER_METRE * inside));
}

/// Aerial perspective alone.
fn aerial_perspective(position: vec3f) -> Fog {
    let away = length(position);
    let transmittance = exp(-away * (0.8 * MOLECULES * mean_density(position.y, MOLECULE_HEIGHT) + 1.2 * HAZE * mean_density(position.y, HAZE_HEIGHT)));
    return Fog(transmittance, sky_light(vec3f(position.x, 0.03 * away, position.z) / (away + 1e-6)) * (1.0 - transmittance));
}

/// 0 to 1: how far ground has faded into the sky, where the view ends.
fn faded(position: vec3f) -> f32 {
    return ease(0.75, 1.0, length(position) / frame.view_distance);
}

/// All the air before a point of the ground.
fn fog_to(position: vec3f, sky: f32) -> Fog {
    let away = length(position);
    var fog = aerial_perspective(position);
    let gone = faded(position);
    if gone > 0.0 { fog = with_layer(fog, sky_light(position / away), 1.0 - gone); }
    return with_local_fog(fog, position, sky);
}
