// Earth, part 8: the rare places. Round each weird spot lie floating islands, within those crystal
// pillars, and at its heart void rifts.

/// 0 to 1, and spread evenly over area, so that a threshold is also a share of the world.
/// It is the share of a square cell that lies farther from the cell's centre. A warp hides the
/// cells, and as the warp knows nothing of them, it leaves the shares as they are.
fn weirdness_at(p: Point) -> f32 {
    // Its rifts and swells would change a map of real ground.
    if HAS_HEIGHTMAP && !WEIRD_HEIGHTMAP { return 0.0; }
    let frequency = max(params.weird.frequency, 1e-9);
    let bent = warped(p, vec2f(0.3 / frequency, 0.22 * frequency), vec2f(0.022 / frequency, 5.0 * frequency), SALT_WEIRD);
    let start = vec2f(unit(hash2(vec2i(0), SALT_WEIRD)), unit(hash2(vec2i(1), SALT_WEIRD)));
    let radius = length(fract(lattice2(bent, frequency).frac + start) - 0.5);
    let square = radius * radius;
    let overhang = square * acos(min(0.5 / max(radius, 0.5), 1.0)) - 0.5 * sqrt(max(square - 0.25, 0.0));
    return saturate(1.0 - 0.5 * TAU * square + 4.0 * overhang);
}

/// 0 at `low` and `high`, and 1 over the middle of the band between them.
fn band(low: f32, high: f32, weirdness: f32) -> f32 {
    let fade = 0.3 * (high - low);
    return select(0.0, ease(low, low + fade, weirdness) * ease(high, high - fade, weirdness), high > low);
}

fn island_share(weirdness: f32) -> f32 {
    return band(params.islands.above, params.crystals.above, weirdness);
}

fn crystal_share(weirdness: f32) -> f32 {
    return band(params.crystals.above, params.rifts.above, weirdness);
}

fn rift_share(weirdness: f32) -> f32 {
    return ease(params.rifts.above, mix(params.rifts.above, 1.0, 0.4) + 1e-6, weirdness);
}

/// The middle of the island over a column, and half its thickness: negative beside an island.
fn island_at(p: Point, weirdness: f32, land: Land) -> vec2f {
    let i = params.islands;
    let share = island_share(weirdness);
    let lowest = max(soft_max(land.ceiling, land.height, 30.0), datum()) + i.clearance;
    if share == 0.0 { return vec2f(lowest, -FAR); }
    let outline = waves(p, i.frequency, 0u, 4u, 0.4, SALT_WEIRD + 4u).x;
    // Flocks, so that the band does not read as a ring.
    let flock = ease(-0.5, 0.2, wave(p, 0.2 * i.frequency, SALT_WEIRD + 13u).x);
    let inside = min(outline - 1.1 + flock - 2.0 * (1.0 - share), 1.0);
    let spikes = waves(p, 7.0 * i.frequency, 0u, 3u, 0.55, SALT_WEIRD + 8u).x;
    let deck = lowest + i.thickness * (1.3 + 0.3 * wave(p, 0.35 * i.frequency, SALT_WEIRD + 12u).x);
    let top = deck + 0.1 * i.thickness * min(opening(1.5 * inside) + min(inside, 0.0), 1.0);
    let keel = deck - i.thickness * inside * (0.8 + 0.16 * spikes);
    return 0.5 * vec2f(top + keel, top - keel);
}

/// Metres that a rift takes from the ground. On land it stops short of the sea's level, and stays dry.
fn rift_depth(p: Point, weirdness: f32, height: f32) -> f32 {
    let share = rift_share(weirdness);
    if share == 0.0 { return 0.0; }
    let r = params.rifts;
    let crack = abs(waves(p, r.frequency, 0u, 5u, 0.45, SALT_WEIRD + 16u).x);
    let altitude = height - datum();
    let room = max(altitude - 3.0, -10.0 * altitude);
    return clamp(room, 0.0, r.depth) * share * ease(r.width * share, 0.45 * r.width * share, crack);
}

/// The land swells towards a weird spot's heart, which gives its rifts room above the sea.
fn swell(weirdness: f32, height: f32) -> f32 {
    let towards_heart = ease(params.islands.above, 1.0, weirdness);
    return params.rifts.swell * towards_heart * ease(0.0, 40.0, height - datum());
}

/// About the metres into a leaning, pointed, six-sided pillar, for a point `above` the ground.
/// Each cell has one, which keeps inside it.
fn crystals(p: Point, above: f32, share: f32) -> f32 {
    let width = max(params.crystals.spacing, 1.0);
    let at = lattice2(p, quotient(1.0, width));
    let bits = hash2(at.cell + vec2i(floor(at.frac)), SALT_WEIRD + 24u);
    let dice = unpack4x8unorm(bits);
    let size = share * dice.x * dice.x * dice.x;
    let tall = params.crystals.height * size;
    let axis = direction2(scramble(bits));
    let radius = 0.2 * width * sqrt(size);
    // Its foot and its tip each lie anywhere in the cell that leaves it room.
    let room = 0.49 * width - 1.16 * radius;
    let foot = direction2(scramble(~bits)) * sqrt(dice.y);
    let tip = mix(foot, direction2(scramble(bits + 1u)) * dice.z, 0.2 + 0.8 * size);
    let d = (fract(at.frac) - 0.5) * width - room * mix(foot, tip, saturate(above / max(tall, 1.0)));
    let across = abs(vec2f(dot(d, axis), dot(d, vec2f(-axis.y, axis.x))));
    let hexagon = max(across.x, dot(across, vec2f(0.5, 0.8660254)));
    // One that is too thin for the samples would break into specks.
    let thin = 4.0 * max(max(0.7 * p.spacing, 1.5) - radius, 0.0);
    return min(min(radius - hexagon, 0.5 * (tall - above) - 0.8 * hexagon) - thin, above + 6.0);
}

/// The most that `crystals` can be between two heights above the ground.
fn most_crystal(above: vec2f) -> f32 {
    return min(0.5 * (max(params.crystals.height, 0.0) - above.x), above.y + 6.0);
}
