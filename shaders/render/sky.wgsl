// What shows where there is no ground: the sky, and the open sea.

fn stars(ray: vec3f) -> f32 {
    let place = ray * 130.0;
    let rand = random(vec3i(floor(place)));
    let apart = length(cross(ray, floor(place) + 0.25 + 0.5 * rand.xyz)) / 130.0;
    let brightness = saturate(rand.w * 14.0 - 13.0) * (0.3 + 0.7 * fract(rand.x * 17.0));
    // A star is drawn at least a pixel wide, and fainter for it.
    let radius = max(frame.pixel_angle, 8e-4);
    return brightness * brightness * brightness * ease(radius, 0.0, apart) * 8e-4 / radius;
}

/// The sun, the moon and the stars.
fn celestial_light(ray: vec3f) -> vec3f {
    let apart = distance(ray, frame.key);
    let disc = ease(0.011 + frame.pixel_angle, 0.009, apart);
    var sum = light.key * (40.0 * disc + 1.2 * exp(-apart * 45.0));
    if frame.sun.y < -0.05 { sum += 1.2 * stars(ray) * ease(-0.05, -0.2, frame.sun.y) * ease(0.0, 0.25, ray.y); }
    return sum * ease(-0.004, 0.01, ray.y) * (1.0 - frame.overcast);
}

/// The sky along the camera's `ray` through `uv`, with its clouds and the fog before it.
fn sky_seen(uv: vec2f, ray: vec3f) -> vec3f {
    let clouds = clouds_seen(uv, ray);
    let color = (sky_light(ray) + celestial_light(ray) * clouds.a) * clouds.a + clouds.rgb;
    return fogged(color, with_local_fog(Fog(vec3f(1.0), vec3f(0.0)), ray * frame.view_distance, 1.0));
}

/// 0 to 1: how far what `floats` has faded. Once it is a few pixels wide, it would look like dirt on the screen.
/// Below the horizon it stays, or it would be a patch of sky on the land.
fn veiled(position: vec3f, floats: f32) -> f32 {
    return floats * ease(1500.0, 6000.0, length(position)) * ease(-0.004, 0.004, position.y / length(position));
}

/// A vertex in clip space. One that is all veiled goes behind the land, which it would hide.
fn unveiled_clip(v: TerrainVertex) -> vec4f {
    return select(v.clip, view.clip_from_eye * vec4f(100.0 * v.position, 1.0), veiled(v.position, v.floats) * view.viewer.w == 1.0);
}

/// Where the view ends, ground gives way to the very sky behind it.
fn into_sky(color: vec3f, position: vec3f, floats: f32, pixel: vec2f) -> vec3f {
    let ray = normalize(position);
    let gone = max(faded(position) * ease(-0.01, 0.01, ray.y), veiled(position, floats));
    if gone == 0.0 || light.underwater > 0.0 { return color; }
    return mix(color, sky_seen(pixel / frame.size, ray), gone);
}

@fragment
fn sky_fragment(at: Fullscreen) -> @location(0) vec4f {
    if frame.debug == DEBUG_NORMALS { return vec4f(0.0, 0.0, 0.0, 1.0); }
    let ray = normalize(ray_through(at.uv));
    var color: vec3f;
    if light.underwater > 0.0 || (frame.sea < 0.0 && frame.sea > ray.y * frame.view_distance) {
        let point = ray * select(frame.sea / ray.y, 1e5, light.underwater > 0.0);
        color = through_water(vec3f(0.0), point, open_sea(1e3), fog_to(point, 1.0), at.pixel.xy);
    } else {
        color = sky_seen(at.uv, ray);
    }
    return to_display(color, at.pixel.xy);
}
