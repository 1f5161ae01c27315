// Water is drawn twice. The ground dims its own colour by the water over it. Then a surface is
// blended over that, and over whatever of the game's has sunk.
//
// The sea's surface is its bed, pressed flat at sea level. So it knows the depth under it, with no
// prepass, and there is none in a dry cave.

fn water_albedo(body: Body) -> vec3f {
    return mix(WATER_COLOR, FRESH_COLOR, body.fresh);
}

/// Metres of water that a ray crosses for each metre down, once it is refracted.
fn slant(ray: vec3f) -> f32 {
    return inverseSqrt(1.0 - (1.0 - ray.y * ray.y) / (WATER_INDEX * WATER_INDEX));
}

fn submerged(surface: Surface, position: vec3f, floodable: f32) -> Surface {
    let body = body_over(position, floodable, open_sea(select(0.0, frame.sea - position.y, floodable > 0.5)));
    if body.depth <= 0.0 { return surface; }
    let is_eye_under = body.level > 0.0 && position.y < body.level && body.fresh < 0.5;
    let crossed = select(body.depth * slant(normalize(position)), 0.6 * length(position), is_eye_under);
    let clear = exp(-dimming(body) * crossed);
    let albedo = mix(water_albedo(body), 0.8 * surface.albedo * light_on_bed(position, body), clear);
    var s = surface;
    s.albedo = mix(s.albedo, albedo, body.cover * ease(0.0, 0.05, body.depth));
    s.normal = normalize(mix(s.normal, UP, body.cover * (1.0 - clear.g)));
    s.sky = mix(s.sky, 1.0, 1.0 - clear.g);
    // Far off, a stream's surface lies under the coarse mesh, which then has to shine for it.
    let stands_in = body.cover * ease(0.0, 0.3, body.depth) * f32(position.y > body.level);
    s.roughness = mix(mix(s.roughness, 1.0, body.cover), 0.3, stands_in);
    s.albedo = mix(s.albedo, vec3f(0.6), stands_in * max(whitewater(body), body.ice));
    return s;
}

fn light_on_bed(position: vec3f, body: Body) -> vec3f {
    let caustics = wave_train(0, position, vec3f(0.0)).z * ease(0.0, 0.8, body.depth) * ease(25.0, 3.0, body.depth);
    return exp(-dimming(body) * body.depth) * (1.0 + 0.55 * caustics);
}

/// What the water reflects where Bevy has no environment map.
fn plain_sky() -> vec3f {
    @if(ENVIRONMENT_MAP)
    return vec3f(0.0);
    @elif(DISTANCE_FOG)
    return mesh_view_bindings::fog.base_color.rgb;
    @else
    return daylight() * vec3f(0.14, 0.22, 0.34);
}

fn lit_water(pixel: vec4f, point: vec3f, body: Body) -> vec4f {
    let waves = waves_at(point, body);
    let away = length(point);
    let ray = point / away;
    // Waves too small to see still scatter the sun's image, and still show their near sides.
    let unseen = ease(0.0, 5.2, log2(1.0 + away * frame.pixel_angle / (0.02 + 0.2 * abs(ray.y)))) * (1.0 - 0.6 * body.fresh);
    let side = select(1.0, -1.0, point.y > 0.0);
    let leaning = waves.normal * side;
    let normal = normalize(leaning - ray * max(0.06 + 0.1 * unseen + min(dot(leaning, ray), 0.0), 0.0) - ray * max(dot(leaning, ray), 0.0));

    let breaker = fract(body.depth * 1.1 + frame.phase * 80.0 + 0.5 * waves.ragged);
    let surf = ease(0.22, 0.0, body.depth) + 0.62 * ease(1.6, 0.2, body.depth) * ease(0.0, 0.08, breaker) * ease(0.6, 0.08, breaker);
    let foam = ease(0.4, 1.1, surf * (1.0 - body.fresh) * (0.85 + 0.8 * waves.net + 0.5 * waves.ragged)) * (1.0 - 0.65 * unseen);
    let froth = ease(0.12, 0.8, sqrt(whitewater(body)) * (0.9 * ease(0.0, 0.6, body.depth) + 0.75 * waves.churn + 0.3 * waves.net));
    let white = 0.9 * max(max(foam, froth), ease(0.35, 0.65, body.ice));
    // A long way through deep water may end at no bed that is loaded, and must not show the sky.
    let abyss = ease(30.0, 80.0, body.depth / max(abs(ray.y), 0.1));
    let murk = mix(0.7 * ease(0.5, 14.0, body.depth * (1.0 + 3.0 * body.fresh)), 1.0, abyss);
    let opacity = mix(murk, 1.0, white);

    let albedo = mix(water_albedo(body) * murk, vec3f(0.7, 0.74, 0.78), white);
    var pbr = pbr_input_from_surface(pixel, point, UP * side, Surface(albedo, normal, mix(mix(0.14, 0.3, unseen), 0.8, white), 0.0, 1.0, 1.0));
    pbr.material.reflectance = vec3f(0.36);
    pbr.diffuse_occlusion = vec3f(1.0);
    pbr.specular_occlusion = 1.0;
    let mirrored = fresnel(vec3f(0.02), dot(normal, -ray)).x * (1.0 - white);
    let radiance = min(pbr_functions::apply_pbr_lighting(pbr).rgb, vec3f(24.0)) + mirrored * plain_sky();
    // Fog and tone mapping want a whole colour, and a glint hides what is under it.
    let alpha = max(max(mix(opacity, 1.0, mirrored), saturate(luminance(radiance) - 0.3)), 0.02);
    let seen = pbr_functions::main_pass_post_lighting_processing(pbr, vec4f(radiance / alpha, 1.0));
    return vec4f(seen.rgb, alpha * body.cover * ease(0.0, 0.06, body.depth));
}

struct WaterPoint {
    @builtin(position) pixel: vec4f,
    @location(0) position: vec3f,
    /// For the sea: the depth, and 1 where the ground is open to it.
    @location(1) bed: vec2f,
}

fn water_point(position: vec3f, bed: vec2f) -> WaterPoint {
    return WaterPoint(view.clip_from_eye * vec4f(position, 1.0), position, bed);
}

@vertex
fn place_sea(packed: PackedVertex) -> WaterPoint {
    let v = terrain_vertex(packed);
    return water_point(vec3f(v.position.x, view.sea, v.position.z), vec2f(view.sea - v.position.y, is_floodable(v)));
}

@fragment
fn shade_sea(v: WaterPoint, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    // The underside of an overhang would be a second layer.
    if v.bed.x <= 0.0 || v.bed.y < 0.5 || is_front != (frame.sea < 0.0) { discard; }
    return lit_water(v.pixel, v.position, open_sea(v.bed.x));
}

@vertex
fn place_rivers(@builtin(vertex_index) index: u32, @location(0) square: vec4f) -> WaterPoint {
    return water_point(water_vertex(index, square).position, vec2f(0.0));
}

@fragment
fn shade_rivers(v: WaterPoint) -> @location(0) vec4f {
    let water = water_at(v.position);
    let over_sea = water.level - frame.sea;
    if water.cover < 0.01 || water.depth < -0.5 || over_sea < 0.05 { discard; }
    // Running water freezes last.
    let ice = ease(1.0, -1.5, temperature_today(water.mean_temperature) + min(2.0 * length(water.velocity), 7.0));
    // The banks cut the surface off, a little beyond where the map has no depth.
    return lit_water(v.pixel, v.position, Body(water.level, water.depth + 0.3, ease(0.0, 1.5, over_sea), water.velocity, saturate(1.6 * water.cover), ice));
}
