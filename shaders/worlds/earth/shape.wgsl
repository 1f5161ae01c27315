// Earth, part 10: a density and its bounds, from the column.

fn land_height(c: Column) -> f32 {
    return c.height;
}

/// The most metres by which crags stand out of ground of this slope, or cut into it.
fn crag_height(slope: f32, spacing: f32) -> f32 {
    let shown = saturate(2.0 - 4.0 * params.crags.frequency * spacing);
    return abs(params.crags.height) * ease(0.7, 1.8, slope) * shown;
}

/// Ledges and overhangs, in [-1, 1]: flattened, as bedded rock breaks.
fn crags(p: Point) -> f32 {
    var sum = 0.0;
    var octave = vec2f(params.crags.frequency, 0.72);
    for (var i = 0u; ; i++) {
        let noise = simplex3_at(lattice_stretched(p, octave.x * vec3f(1.0, 1.6, 1.0)), SALT_SURFACE + i).x;
        sum += noise * octave.y * select(1.0, resolvable(p, octave.x), i > 0u);
        octave *= vec2f(2.7, 0.38);
        if i == 1u { break; }
    }
    return sum;
}

fn has_crystals(low: f32, high: f32) -> bool {
    return high > params.crystals.above && low < params.rifts.above;
}

fn density(p: Point, c: Column) -> f32 {
    let y = metres(p).y;
    var depth = c.height - y;
    let crag = crag_height(c.slope, p.spacing);
    // Crags fade out well clear of the surface, where the noise would be wasted.
    let near = ease(2.0 * crag + 8.0 + 2.0 * p.spacing, crag + 4.0 + p.spacing, abs(depth));
    if crag * near > 0.0 { depth += crag * near * crags(p); }

    var solid = min(depth, min(tunnels(p, depth, c), caverns(p, depth)));
    solid = max(solid, c.island_half - abs(y - c.island_middle));
    if has_crystals(c.weirdness, c.weirdness) {
        solid = max(solid, crystals(p, y - c.height, crystal_share(c.weirdness)));
    }
    return max(solid, world.bedrock - y);
}

fn bounds(region: Region, low: Column, high: Column) -> vec2f {
    let y = height_span(region);
    let crag = crag_height(high.slope, region.centre.spacing);
    let below = vec2f(low.height, high.height) - y.yx;
    let depth = below + vec2f(-crag, crag);

    let from_island = max(max(y.x - high.island_middle, low.island_middle - y.y), 0.0);
    var most = max(depth.y, high.island_half - from_island);
    if has_crystals(low.weirdness, high.weirdness) { most = max(most, most_crystal(-below.yx)); }
    let least = min(depth.x, min(least_tunnel(region, depth, high), least_cavern(region, depth)));
    return max(vec2f(least, most), world.bedrock - y.yx);
}

/// The caves and the weird forms that `orogen locate` finds.
fn hollow_or_weird(p: Point, c: Column) -> u32 {
    if c.island_half > 0.15 * params.islands.thickness { return LANDMARK_ISLAND; }
    if c.rift > 0.3 * params.rifts.depth { return LANDMARK_RIFT; }
    if crystal_share(c.weirdness) > 0.9 && crystals(p, 0.2 * params.crystals.height, 1.0) > 0.0 { return LANDMARK_CRYSTAL; }
    // A mouth that one can walk into, not a mere dent: open at the surface, and well below it.
    var rock = -FAR;
    for (var depth = 0.0; depth <= 6.0 && c.entrance > 0.5; depth += 3.0) {
        rock = max(rock, tunnels(moved(p, vec3f(0.0, c.height - depth, 0.0)), depth, c));
    }
    if c.entrance > 0.5 && rock < -1.0 { return LANDMARK_CAVE; }
    return NO_LANDMARK;
}
