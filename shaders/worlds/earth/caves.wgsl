// Earth, part 7: tunnels and caverns under a crust.
//
// Each is about the metres of rock to its wall, plus a closure: metres by which the wall is pushed
// in where there should be no cave. A closure depends on depth and the column alone, so it bounds well.

/// Stands for "no cave near".
const FAR = 1e4;
/// This many metres from a wall, nothing depends on how much more rock there is.
const SHUT = 5.0;
/// About how fast a simplex noise changes, per cell.
const USUAL_SLOPE = 2.2;

/// How much of a cave region a column is in (x), and how far its crust may open (y): each 0 to 1.
fn cave_masks(p: Point, height: f32, slope: f32) -> vec2f {
    if !shows_tunnels(p.spacing) { return vec2f(0.0); }
    let t = params.tunnels;
    let region = ease(t.region_above - 0.1, t.region_above + 0.1, wave(p, t.region_frequency, SALT_CAVES).x);
    // Mouths favour hillsides, where one walks in and does not fall in.
    let chance = wave(p, t.entrance_frequency, SALT_CAVES + 1u).x + 0.35 * ease(0.15, 0.7, slope);
    let mouth = ease(t.entrance_above - 0.2, t.entrance_above, chance);
    // No cave opens where the sea could run in.
    return vec2f(region, mouth * ease(6.0, 14.0, height - datum()));
}

fn shows_tunnels(spacing: f32) -> bool {
    return spacing <= params.caves.coarsest;
}

fn shows_caverns(spacing: f32) -> bool {
    return spacing <= max(params.caves.coarsest, world.voxel);
}

fn tunnel_scale() -> f32 {
    return 1.0 / (USUAL_SLOPE * max(params.tunnels.frequencies.x, 1e-6));
}

fn tunnel_radius() -> f32 {
    return params.tunnels.width * tunnel_scale();
}

/// The least closure between two depths. It falls as `region` and `entrance` rise.
fn tunnel_closure(shallowest: f32, deepest: f32, region: f32, entrance: f32) -> f32 {
    let crust = ease(params.caves.crust, 0.0, deepest) * (1.0 - entrance);
    let bottom = max(shallowest - params.tunnels.depth + 2.0 * tunnel_radius(), 0.0) * 0.5;
    return (tunnel_radius() + 4.0) * max(crust, 2.0 * (1.0 - region)) + bottom;
}

/// Of each of the two noises. With one squashed in y, tunnels run more level than steep.
fn tunnel_frequency(noise: u32) -> vec3f {
    let t = params.tunnels;
    return select(t.frequencies.x * vec3f(1.0, t.squash, 1.0), vec3f(t.frequencies.y), noise == 1u);
}

/// Tunnels run where two noises are both near zero.
fn tunnels(p: Point, depth: f32, c: Column) -> f32 {
    if !shows_tunnels(p.spacing) { return FAR; }
    let least = tunnel_closure(depth, depth, c.caves, c.entrance) - tunnel_radius();
    // The noise can only add rock.
    if least > SHUT { return max(least, depth); }
    var away = 0.0;
    for (var i = 0u; ; i++) {
        away += abs(simplex3_at(lattice_stretched(p, tunnel_frequency(i)), SALT_CAVES + 2u + i).x);
        if i == 1u { break; }
    }
    return least + away * tunnel_scale();
}

fn cavern_frequency() -> vec3f {
    return params.caverns.frequency * vec3f(1.0, params.caverns.squash, 1.0);
}

/// Falls as `noise` and `depth` rise.
fn cavern_wall(noise: f32, depth: f32) -> f32 {
    let scale = 1.0 / (USUAL_SLOPE * max(params.caverns.frequency, 1e-6));
    let roof = ease(params.caves.crust + params.caverns.roof, params.caves.crust, depth);
    return (mix(params.caverns.above, max(params.caverns.above, 1.1), roof) - noise) * scale;
}

fn caverns(p: Point, depth: f32) -> f32 {
    if !shows_caverns(p.spacing) || depth < 0.5 * params.caves.crust { return FAR; }
    var wall = 0.0;
    // The second iteration roughens the wall. It only adds rock, so the bounds need not know of it.
    for (var i = 0u; ; i++) {
        let frequency = select(cavern_frequency(), params.caverns.frequency * vec3f(9.0, 4.0, 9.0), i == 1u);
        let noise = simplex3_at(lattice_stretched(p, frequency), SALT_CAVES + 4u + i).x;
        wall += select(cavern_wall(noise, depth), max(params.caverns.roughness, 0.0) * (0.5 + 0.5 * noise), i == 1u);
        if i == 1u || wall >= 8.0 { break; }
    }
    return wall;
}

/// The lowest and the highest that a simplex noise can be in a region.
fn simplex_span(region: Region, frequency: vec3f, salt: u32) -> vec2f {
    let centre = simplex3_at(lattice_stretched(region.centre, frequency), salt);
    let reach = abs(region.reach * frequency);
    let by_bend = dot(abs(centre.yzw), reach) + 0.5 * SIMPLEX_BEND * dot(reach, reach);
    return clamp(centre.x + vec2f(-1.0, 1.0) * min(by_bend, SIMPLEX_SLOPE * length(reach)), vec2f(-1.0), vec2f(1.0));
}

/// The least that `tunnels` can be in a region whose depths span `depth`.
fn least_tunnel(region: Region, depth: vec2f, high: Column) -> f32 {
    if !shows_tunnels(region.centre.spacing) { return FAR; }
    let least = tunnel_closure(depth.x, depth.y, high.caves, high.entrance) - tunnel_radius();
    if least > 0.0 { return min(least, FAR); }
    var away = 0.0;
    for (var i = 0u; ; i++) {
        let noise = simplex_span(region, tunnel_frequency(i), SALT_CAVES + 2u + i);
        away += max(max(noise.x, -noise.y), 0.0);
        if i == 1u { break; }
    }
    return min(least + away * tunnel_scale(), SHUT);
}

/// The least that `caverns` can be there.
fn least_cavern(region: Region, depth: vec2f) -> f32 {
    if !shows_caverns(region.centre.spacing) || depth.y < 0.5 * params.caves.crust { return FAR; }
    return min(cavern_wall(simplex_span(region, cavern_frequency(), SALT_CAVES + 4u).y, depth.y), FAR);
}
