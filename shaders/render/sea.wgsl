// The sea has no mesh. Whatever is seen through it shades the water that its ray has crossed, so
// the depth is known exactly, the shore is a clean line, and a dry cave has no plane across it.

/// What a metre of water takes from light, and what deep water gives back.
const WATER_DIMMING = vec3f(0.4, 0.085, 0.052);
const WATER_COLOR = vec3f(0.003, 0.026, 0.052);
/// The same of a river or a lake, which silt makes greener and less clear.
const FRESH_DIMMING = vec3f(0.52, 0.24, 0.27);
const FRESH_COLOR = vec3f(0.006, 0.029, 0.034);
const WATER_INDEX = 1.33;

/// The land's planar reflection. Alpha is 0 where the sky shows.
@group(0) @binding(21) var reflection: texture_2d<f32>;

/// Slope, net and noise of one train of waves at a point of the surface, `carried` some metres along.
fn wave_train(train: i32, point: vec3f, carried: vec3f) -> vec4f {
    let scale = frame.waves[train].w;
    let across = length(point) * frame.pixel_angle * scale;
    // Every other train is flipped, so that the crests cross.
    let flip = vec2f(1.0, select(1.0, -1.0, (train & 1) == 1));
    let uv = (frame.waves[train].xz + (point.xz - carried.xz) * scale) * flip;
    let bearing = normalize(point.xz + 1e-6) * flip;
    let stretch = length(point) / (abs(point.y) + 1e-3);
    var texel: vec4f;
    if FINE {
        texel = textureSampleGrad(anisotropic_details, anisotropic, uv, WAVES, vec2f(-bearing.y, bearing.x) * across, bearing * across * min(stretch, 24.0) * sharpening(stretch));
    } else {
        texel = textureSampleLevel(details, repeating, uv, WAVES, log2(across * sqrt(stretch) * f32(textureDimensions(details).x)));
    }
    return unpack_pattern(texel) * vec4f(flip, 1.0, 1.0);
}

/// `churn` is a noise that the current carries.
struct Waves { normal: vec3f, net: f32, ragged: f32, churn: f32 }

fn waves_at(point: vec3f, body: Body) -> Waves {
    let swell = ease(0.0, 4.0, body.depth) * (1.0 - 0.8 * body.fresh);
    let middle = carried_train(1, point, body.velocity);
    let large = wave_train(2, point, vec3f(0.0));
    var slope = 0.42 * middle.xy + 0.3 * swell * large.xy;
    var net = middle.z;
    var churn = 2.0 * middle.w;
    if FINE {
        let small = carried_train(0, point, body.velocity);
        let largest = wave_train(3, point, vec3f(0.0));
        // Gusts roughen the water in patches.
        slope = (slope + 0.5 * small.xy) * (0.85 + 0.7 * largest.w) + 0.1 * swell * largest.xy;
        net = 0.5 * (net + small.z) + 0.4 * small.w;
        churn = 1.5 * (middle.w + small.w);
        if frame.rain > 0.0 { slope += 0.5 * rain_ripples(point); }
    }
    slope *= 1.0 + 0.6 * frame.rain - 0.5 * frame.fog;
    // A lake is calm. Fast water is rough, and leans downhill.
    let speed = length(body.velocity);
    slope = slope * mix(1.0, min(0.3 + 0.4 * speed, 1.6) * (1.0 - body.ice), body.fresh) - 0.03 * speed * body.velocity;
    return Waves(normalize(vec3f(-slope.x, 1.0, -slope.y)), net, middle.w + large.w, churn);
}

fn dimming(body: Body) -> vec3f {
    return mix(WATER_DIMMING, FRESH_DIMMING, body.fresh);
}

/// What falls on level water.
fn light_on_water(sun: f32) -> vec3f {
    return light.key * (sun * saturate(frame.key.y)) + ambient_light(UP);
}

/// The light that reaches the bed, as a share of that at the surface.
fn light_on_bed(position: vec3f, body: Body) -> vec3f {
    let depth = max(body.level - position.y, 0.0);
    var focus = 0.0;
    if FINE && depth < 25.0 {
        let caustics = wave_train(0, position, vec3f(0.0)).z + 0.6 * wave_train(1, position, vec3f(0.0)).z;
        focus = caustics * ease(0.0, 0.8, depth) * ease(25.0, 3.0, depth) * (1.0 - frame.overcast) * saturate(3.0 * frame.sun.y);
    }
    return exp(-dimming(body) * depth) * (1.0 + 0.55 * focus);
}

/// How far the wash has lifted the water's edge, in metres.
fn wash_at(position: vec3f) -> f32 {
    let place = in_tiles(position, 3).xz;
    return 0.07 * sin(TAU * (frame.phase * 80.0 + 0.3 * sin(TAU * 3.0 * place.x) + 0.3 * sin(TAU * 2.0 * (place.y + place.x))));
}

/// `unseen` is 1 where the waves are too small to see, and blur all that they reflect.
fn reflected_light(point: vec3f, normal: vec3f, body: Body, unseen: f32, pixel: vec2f) -> vec3f {
    let ray = normalize(point);
    var back = reflect(ray, normal);
    // At a grazing angle, the faces of waves that lean away are hidden.
    back = normalize(vec3f(back.x, abs(back.y) + 0.05 + 0.08 * unseen, back.z));
    var color = sky_light(back);
    if FINE {
        let clouds = flat_clouds(back);
        color = mix(color, color * clouds.a + clouds.rgb, 0.7 * (1.0 - unseen) * (1.0 - unseen));
    }
    color = mix(color, light.fog_color, saturate(light.fog_density * 600.0));
    // The reflection is right only near its plane. Other inland water is taken to lie between low hills.
    let tolerance = 2.0 + 0.012 * length(point);
    let in_plane = f32(REFLECTIONS) * ease(2.0 * tolerance, tolerance, abs(body.level - frame.mirror));
    let hills = body.fresh * (1.0 - in_plane) * ease(0.3, 0.05, back.y);
    color = mix(color, vec3f(0.05, 0.07, 0.04) * light_on_water(0.5), 0.55 * hills);
    if REFLECTIONS {
        let lean = vec2f(dot(normal.xz, normalize(frame.right).xz), dot(normal.xz, ray.xz));
        let land = textureSampleLevel(reflection, clamped, pixel / frame.size + lean * vec2f(0.05, 0.16) * (0.25 - ray.y), 0.0);
        color = mix(color, color * (1.0 - land.a) + land.rgb, (0.9 - 0.35 * unseen) * in_plane);
    }
    return color;
}

/// The light that leaves a `point` of the surface, over a bed that sends `radiance`.
fn sea_from_above(radiance: vec3f, point: vec3f, waves: Waves, body: Body, pixel: vec2f) -> vec3f {
    let depth = body.depth;
    let away = length(point);
    let ray = point / away;
    var sun = 1.0;
    if FINE { sun = shadow_at(point + UP * (0.01 * away * whitewater(body)), UP) * cloud_shade(point); }

    let descent = sqrt(1.0 - (1.0 - ray.y * ray.y) / (WATER_INDEX * WATER_INDEX));
    // Foul weather stirs up the bed.
    let transmittance = exp(-(dimming(body) + 0.3 * frame.overcast) * depth / descent);
    let glow = (mix(WATER_COLOR, FRESH_COLOR, body.fresh) + vec3f(0.012, 0.014, 0.0) * frame.overcast) * (light_on_water(0.4 + 0.6 * sun) + lamp_light(point));
    var color = mix(glow, radiance, transmittance);

    // Waves too small to see still scatter the sun's image, and still show their near sides.
    let unseen = ease(0.0, 5.2, log2(1.0 + away * frame.pixel_angle / (0.02 + 0.2 * abs(ray.y)))) * (1.0 - 0.6 * body.fresh);
    let reflectance = fresnel(vec3f(0.02), max(dot(waves.normal, -ray), 0.0) + 0.04 + 0.1 * unseen) * ease(0.0, 0.08, depth);
    color = mix(color, reflected_light(point, waves.normal, body, unseen, pixel), reflectance);
    color += min(light.key * sun * specular(waves.normal, -ray, frame.key, mix(0.16, 0.36, unseen), vec3f(0.02)), vec3f(12.0)) * (1.0 - frame.overcast);

    // Lines of foam run up the shallows and gather at the edge.
    let breaker = fract(depth * 1.1 + frame.phase * 80.0 + 0.5 * waves.ragged);
    let surf = ease(0.22, 0.0, depth) + 0.62 * ease(1.6, 0.2, depth) * ease(0.0, 0.08, breaker) * ease(0.6, 0.08, breaker);
    let foam = ease(0.4, 1.1, surf * (1.0 - body.fresh) * (0.85 + 0.8 * waves.net + 0.5 * waves.ragged)) * ease(0.0, 0.02, depth) * (1.0 - 0.65 * unseen);
    color = mix(color, 0.75 * light_on_water(sun), 0.85 * foam);
    return frozen(foaming(color, body, waves, sun), body, waves, sun);
}

/// What an eye under water sees on the ray to `position`, which sends `radiance`.
fn sea_from_below(radiance: vec3f, position: vec3f, waves: Waves) -> vec3f {
    var away = length(position);
    let ray = position / away;
    let daylight = light_on_water(1.0) * exp(-WATER_DIMMING * light.surface * 0.6);
    let body = WATER_COLOR * vec3f(3.0, 3.6, 2.6) * daylight;
    var color = radiance;
    if position.y > light.surface {
        away = light.surface / ray.y;
        let normal = -waves.normal;
        // The sky fits in a window overhead. Outside it, the surface reflects the deep.
        let out = refract(ray, normal, WATER_INDEX);
        let escaping = ease(0.0, 0.75, dot(out, -normal));
        let sky = 1.5 * sky_light(out + 1e-4) + 0.5 * ambient_light(UP) + light.key * 6.0 * pow(saturate(dot(out, frame.key)), 60.0);
        color = mix(body * (0.9 + 3.0 * dot(normal.xz, ray.xz)), sky, escaping);
    }
    return mix(body * exp(1.1 * ray.y), color, exp(-(0.5 * WATER_DIMMING + 0.012) * away));
}

/// Where the air ends on the ray to a point: there, or at the sea's surface.
fn end_of_air(position: vec3f, floodable: f32) -> vec3f {
    let is_bed = floodable > 0.5 && frame.sea < 0.0 && position.y < frame.sea;
    return position * select(1.0, frame.sea / position.y, is_bed);
}

/// What the eye sees of a point that sends `radiance`, on a ray that runs through water.
fn through_water(radiance: vec3f, position: vec3f, body: Body, fog: Fog, pixel: vec2f) -> vec3f {
    let is_underwater = light.underwater > 0.0;
    var seen = body;
    if is_underwater { seen = Body(light.surface, 1e3, body.fresh, vec2f(0.0), 1.0, 0.0); }
    // A ray meets falling water, and water that is above the eye, just over its bed.
    let is_level = is_underwater || (seen.level < 0.0 && position.y < seen.level);
    let point = position * mix(select(1.0, seen.level / position.y, is_level), 1.0, ease(1.0, 2.0, length(seen.velocity)));
    var waves: Waves;
    if !is_underwater || position.y > seen.level { waves = waves_at(point, seen); }
    if is_underwater { return sea_from_below(radiance, position, waves); }
    return fogged(sea_from_above(radiance, point, waves, body, pixel), fog);
}

/// What the eye sees of ground that sends `radiance`, through any water and through `fog`.
fn through_sea(radiance: vec3f, position: vec3f, floodable: f32, fog: Fog, pixel: vec2f) -> vec3f {
    var depth = 0.0;
    if floodable > 0.5 && frame.sea < 0.0 && position.y < min(frame.sea + 0.07, 0.5 * frame.sea) {
        depth = frame.sea + wash_at(position) - position.y;
    }
    let body = body_over(position, floodable, open_sea(depth));
    let dry = fogged(radiance, fog);
    if body.depth <= 0.0 && light.underwater == 0.0 { return dry; }
    return mix(dry, through_water(radiance * light_on_bed(position, body), position, body, fog, pixel), max(body.cover, light.underwater));
}

/// Depth for culling the reflection: far where its plane may show past the prepass's ground, else near.
@fragment
fn mask_sea(at: Fullscreen) -> @location(0) vec4f {
    let ray = ray_through(at.uv);
    let texel = length(dpdx(ray)) + length(dpdy(ray));
    // The lowest ray of the texel meets the sea soonest, and the wash lifts it.
    let fall = ray.y - texel;
    let along = min(frame.mirror + 0.1, 0.0) / min(fall, -1e-9);
    return vec4f(f32(fall >= 0.0 || orogen_is_occluded(ray * along, vec3f(0.5 * texel * along))));
}

struct Waterline { @builtin(frag_depth) depth: f32 }

/// The depth of the surface, so that it hides the sunken parts of what the host draws afterwards.
@fragment
fn waterline(at: Fullscreen) -> Waterline {
    let ray = ray_through(at.uv);
    if ray.y * frame.sea <= 0.0 || light.underground > 0.5 || (frame.sea > 0.0 && light.underwater == 0.0) { discard; }
    let clip = view.clip_from_eye * vec4f(ray * (frame.sea / ray.y), 1.0);
    if clip.z < 0.0 || clip.z > clip.w { discard; }
    return Waterline(clip.z / clip.w);
}
