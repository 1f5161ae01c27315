// Rivers and lakes. Like the sea, they are shaded with the ground that lies under them, so they never
// hang in the air, and a stream shows from afar where the mesh is too coarse to have its bed.

/// The water over a point of the ground, be it the sea's or not.
struct Body {
    /// From the eye up to its surface, and from there down to the ground: 0 or less where it is dry.
    level: f32,
    depth: f32,
    /// 0 the sea to 1 a river or a lake.
    fresh: f32,
    velocity: vec2f,
    /// Each 0 to 1: how much of it shows, and how far it is frozen.
    cover: f32,
    ice: f32,
}

fn open_sea(depth: f32) -> Body {
    return Body(frame.sea, depth, 0.0, vec2f(0.0), 1.0, 0.0);
}

/// `sea`, or the river or lake over the ground at `position` if there is one.
fn body_over(position: vec3f, floodable: f32, sea: Body) -> Body {
    let water = water_at(position);
    let level = max(water.level, frame.sea);
    let over = level - position.y;
    // The map's own depth stands in where the mesh is too coarse to have the bed, or too steep to follow it.
    let steep = ease(4.0, 6.5, length(water.velocity));
    let coarse = max(ease(1.2, 4.0, water.spacing / orogen_water_view.voxel), steep);
    let near = (2.0 + 6.0 * steep) * water.spacing;
    let mapped = mix(over, water.depth, coarse * ease(2.0 * near, near, abs(over)));
    // Behind the banks, the water in a dug hole shelves away to nothing.
    let depth = max(over * water.cover * water.cover, mapped * step(0.0, water.depth));
    let fresh = ease(0.0, 1.5, level - frame.sea);
    if floodable < 0.5 || water.cover < 0.01 || depth <= max(sea.depth, 0.0) + 0.1 * f32(sea.depth > 0.0) { return sea; }
    // Running water freezes last.
    let ice = ease(1.0, -1.5, temperature_today(water.mean_temperature) + min(2.0 * length(water.velocity), 7.0) * ease(0.0, 0.7, depth));
    return Body(level, depth, fresh, water.velocity, saturate(1.6 * water.cover), ice * fresh);
}

/// How much of running water is white: none on a calm river, and all on a fall.
fn whitewater(body: Body) -> f32 {
    return ease(1.1, 5.5, length(body.velocity)) * (1.0 - body.ice) * body.fresh;
}

/// `color` under the foam of rapids, which a fall draws out into streaks. It thins towards the banks.
fn foaming(color: vec3f, body: Body, waves: Waves, sun: f32) -> vec3f {
    let white = sqrt(whitewater(body));
    let froth = white * (0.9 * ease(0.0, 0.6, body.depth) + 0.75 * waves.churn + 0.3 * waves.net);
    let shade = mix(vec3f(0.36, 0.47, 0.52), vec3f(1.0), saturate(0.7 * froth - 0.15));
    return mix(color, shade * light_on_water(sun), 0.92 * ease(0.12, 0.8, froth) * ease(0.0, 0.05, body.depth));
}

/// One train of waves, carried along by a current. It is sampled twice, and each copy is put back
/// while the other shows, so that no bend in the current stretches it for long.
fn carried_train(train: i32, point: vec3f, velocity: vec2f) -> vec4f {
    const CYCLES = 480.0;
    let ages = fract(frame.phase * CYCLES + vec2f(0.0, 0.5)) - 0.5;
    let carried = vec3f(velocity.x, 0.0, velocity.y) * (LOOP_SECONDS / CYCLES);
    var waves = wave_train(train, point, carried * ages.x);
    if any(velocity != vec2f(0.0)) { waves = mix(waves, wave_train(train, point, carried * ages.y), 2.0 * abs(ages.x)); }
    return waves;
}

/// Ice, with drifts of snow on it, over the `color` that the water would have had.
fn frozen(color: vec3f, body: Body, waves: Waves, sun: f32) -> vec3f {
    let drifts = ease(-0.8, 0.7, waves.ragged + 0.6 * frame.snow + ease(1.5, 0.0, body.depth) * 0.3);
    let albedo = mix(vec3f(0.22, 0.32, 0.43) * (1.0 + 0.9 * saturate(waves.net)), 0.92 * SNOW_COLOR, 0.8 * drifts);
    return mix(color, albedo * light_on_water(sun), mix(0.8, 0.97, drifts) * ease(0.35, 0.65, body.ice + 0.25 * waves.ragged * (1.0 - body.ice) * body.ice * 4.0));
}

/// The depth of their surface, as `waterline` gives the sea's.
@vertex
fn river_waterline(@builtin(vertex_index) index: u32, @location(0) square: vec4f) -> @builtin(position) vec4f {
    return view.clip_from_eye * vec4f(water_vertex(index, square).position, 1.0) * f32(light.underground < 0.5);
}

/// A pass with a colour target needs a fragment shader, even where it writes none.
@fragment
fn no_color() -> @location(0) vec4f {
    return vec4f(0.0);
}
