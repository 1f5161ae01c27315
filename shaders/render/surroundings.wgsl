// What the eye is in (air, sea or cave), and from that the light of the frame. Nothing is read back.
// Reads the ground straight below and above the eye, and `sky_table`. Writes `light`.

/// Whether the sea reaches this ground where it is low enough: it is in the open, or soaked through.
fn is_floodable(v: TerrainVertex) -> f32 {
    return f32(v.sky > 0.98 || v.wetness > 0.998);
}

struct ProbeVertex {
    @builtin(position) pixel: vec4f,
    @location(0) height: f32,
    @location(1) climate: vec4f,
}

@vertex
fn probe_vertex(packed: PackedVertex) -> ProbeVertex {
    let v = terrain_vertex(packed);
    return ProbeVertex(v.clip, v.position.y, vec4f(v.sky, v.wetness, v.mean_temperature, 1.0 + is_floodable(v)));
}

struct ProbeHit { @location(0) climate: vec4f, @builtin(frag_depth) nearness: f32 }

/// Of two pixels, the left keeps the nearest floor and the right the nearest roof.
@fragment
fn probe_fragment(v: ProbeVertex) -> ProbeHit {
    if (v.height > 0.0) != (v.pixel.x > 1.0) { discard; }
    return ProbeHit(v.climate, 1.0 / (2.0 + abs(v.height)));
}

/// Sky, wetness, temperature, and 0 for no ground, 1 for dry ground or 2 for floodable.
@group(0) @binding(14) var probe_hits: texture_2d<f32>;
@group(0) @binding(15) var<storage, read_write> new_light: Light;

fn sense_surroundings(before: Light) -> Light {
    var below = textureLoad(probe_hits, vec2i(0, 0), 0);
    let above = textureLoad(probe_hits, vec2i(1, 0), 0);
    if below.w == 0.0 { below = vec4f(1.0, 0.4, 14.0, 2.0); }
    var now: Light;
    let water = water_at(vec3f(0.0));
    now.surface = select(frame.sea, max(water.level, frame.sea), water.cover > 0.7);
    now.underwater = f32(now.surface > 0.0 && below.w > 1.5);
    now.roofed = mix(before.roofed, f32(above.w > 0.0), frame.adaptation);
    now.underground = mix(before.underground, f32(above.w > 0.0) * (1.0 - max(below.x, above.x)), frame.adaptation);
    now.wetness = mix(before.wetness, below.y, frame.adaptation);
    now.temperature = mix(before.temperature, below.z, frame.adaptation);
    return now;
}

@compute @workgroup_size(1)
fn light_frame() {
    const RAYS = 48;
    var now = sense_surroundings(new_light);
    let source = select(MOONLIGHT * ease(-0.06, -0.2, frame.sun.y), vec3f(1.12, 1.08, 1.0) * ease(-0.06, -0.01, frame.sun.y), frame.sun.y > -0.06);
    let key = source * sunlight_at(1000.0, frame.key.y) * (1.0 - 0.93 * frame.overcast);

    // The upper half of the sphere, as a constant and a slope along each axis.
    var mean = vec3f(0.0);
    var slope = mat3x3f();
    for (var i = 0; i < RAYS; i++) {
        let rise = (f32(i) + 0.5) / f32(RAYS);
        let bearing = circle(0.618034 * f32(i)) * sqrt(1.0 - rise * rise);
        let sky = raw_sky(vec3f(bearing.x, rise, bearing.y));
        // Clouds whiten the light of the sky.
        let share = (mix(sky, vec3f(luminance(sky)), 0.2) * mix(1.25, 1.0, frame.overcast) + 0.12 * frame.cloudiness * key) / f32(RAYS);
        mean += 0.5 * share;
        slope += mat3x3f(share * bearing.x, share * rise, share * bearing.y);
    }
    let level = key * max(frame.key.y, 0.0) + mean + slope[1];
    let bounce = level * vec3f(0.18, 0.17, 0.11);
    slope[1] -= 0.5 * bounce;

    now.exposure = 1.85 * pow(luminance(level + 0.6 * key) + 0.012, -0.52);
    now.key = key * now.exposure;
    now.ambient = (mean + 0.5 * bounce) * now.exposure;
    now.ambient_slope = slope * now.exposure;

    let damp = ease(0.1, 0.6, now.wetness);
    let dust = frame.dry * mix(1.6e-4, 0.5e-4, damp);
    let mist = frame.fog * mix(0.0015, 0.006, damp) + (3e-4 * frame.rain + 6e-4 * frame.snow) * (0.3 + 0.7 * damp) + 1.2e-5 * ease(0.7, 1.0, now.wetness);
    now.fog_density = dust + mist;
    let glow = mix(0.3 * now.key * saturate(frame.key.y + 0.3), vec3f(0.0), frame.overcast) + mix(1.6, 1.8, frame.overcast) * mean * now.exposure;
    now.fog_color = mix(glow, luminance(glow) * vec3f(1.25, 0.98, 0.66), dust / (now.fog_density + 1e-9));
    new_light = now;
}
