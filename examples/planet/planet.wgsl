// A planet of any size. It has no columns, as nothing about it depends on x and z alone.

/// Metres above the mean radius.
fn altitude(p: Point) -> f32 {
    return sphere_distance(p, params.centre, params.radius);
}

/// The altitude of the ground over or under `p`.
fn ground(p: Point) -> f32 {
    let at = sphere_point(p, params.centre, params.radius);
    return params.relief * fbm3(at, fractal(SIMPLEX, i32(params.octaves), params.frequency, 0u)).x;
}

fn density(p: Point) -> f32 {
    return ground(p) - altitude(p);
}

/// The noise is within ±1, and no point of the box is farther from its centre than a corner.
fn bounds(region: Region) -> vec2f {
    let slack = abs(params.relief) + length(region.reach);
    return vec2f(-slack, slack) - altitude(region.centre);
}

fn climate(p: Point, season: f32) -> Climate {
    let north = dot(sphere_normal(p, params.centre), normalize(params.axis));
    var here = mild(p);
    here.altitude = altitude(p);
    here.mean_temperature = mix(params.temperatures.y, params.temperatures.x, north * north) - params.lapse_rate * here.altitude;
    here.temperature = here.mean_temperature + 8.0 * north * sin(6.2832 * season);
    return here;
}

fn surface(p: Point, normal: vec3f) -> Surface {
    let here = climate(p, 0.0);
    let biomes = biome_mix(habitat_of(here));
    var cover = made_of(tables.biomes[biomes.first].cover);
    cover.color = biomes.color;

    // A coarse mesh strays from the true surface by a share of its spacing: that is not depth.
    let depth = density(p) - 0.5 * p.spacing;
    let steep = 1.0 - smoothstep(0.65, 0.8, dot(normal, sphere_normal(p, params.centre)));
    let rock = strata(depth + 10.0 * steep, 2.0, 0.0);
    var result = covered(rock, cover, (1.0 - steep) * (1.0 - smoothstep(0.5, 1.5, depth)));
    result.biome = biomes.first;
    result.mean_temperature = here.mean_temperature;
    result.sky = 1.0 - smoothstep(2.0, 15.0, depth);
    return result;
}

/// Asked about x and z, with y = 0: high ground on the upper half.
fn landmark(p: Point) -> u32 {
    let flat = metres(p).xz - params.centre.xz;
    let rise = sqrt(max(params.radius * params.radius - dot(flat, flat), 0.0));
    let is_high = rise > 0.0 && ground(moved(p, vec3f(0.0, params.centre.y + rise, 0.0))) > 0.4 * params.relief;
    return select(NO_LANDMARK, LANDMARK_SUMMIT, is_high);
}
