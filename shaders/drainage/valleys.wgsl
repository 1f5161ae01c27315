// Makes land and water of the drainage network's nodes. Nothing here decides anything, so floats will do.

/// What the network makes of a place. Lengths are in metres.
struct Drainage {
    /// The y of the valleys and the ridges between them, with no channel yet, and its smoothed gradient.
    height: f32,
    gradient: vec2f,
    /// How far that is above the valley's floor, and the slope of the hillsides round here.
    rise: f32,
    hillslope: f32,
    /// Each 0 to 1: how far this is a flood plain, and how far a delta, which silt has raised from the sea.
    plain: f32,
    delta: f32,
    /// The distance to the edge of the nearest river or lake: negative in it.
    shore: f32,
    /// That water's y, its depth here and its velocity.
    level: f32,
    depth: f32,
    velocity: vec2f,
    /// What the nearest river carries, in m³ a second.
    flow: f32,
    /// Half the width of the nearest river, and the share of the water that is a lake's: 0 to 1.
    half_width: f32,
    lake: f32,
    /// The distance to the edge of the nearest channel that drains enough land for a river, wet or dry.
    wash: f32,
    /// The distance to the pool under the nearest waterfall, as far as `shore` reaches.
    fall: f32,
    /// The y of this cell's node. It costs far less than `height`, where that is not needed.
    node_height: f32,
    /// The side of the cells that all this was made from.
    cell: f32,
}

/// The size of rivers: the width and depth of one that drains 1,000 km² of rainy land, and the km² that
/// feed a spring.
struct Rivers { width: f32, depth: f32, spring: f32 }

/// In cells: a link that comes this near to a point belongs to one of the 5×5 nodes round it.
const VALLEY_REACH = 1.2;
/// In cells: no river is wider on each side, and beyond the second none shapes the ground.
const VALLEY_WIDEST = 0.28;
const VALLEY_NO_SHORE = 0.9;
/// The m³ a second from a km² of rainy land: 630 mm a year.
const VALLEY_RUNOFF = 0.02;
/// Metres above the sea of a delta's top.
const VALLEY_DELTA = 3.4;

/// A place on a tier's lattice. `texel` is negative where its tile is not there.
struct ValleyPlace { texel: vec2i, inside: vec2f, tier: u32, cell: f32 }

/// Cells are twice as wide as samples are apart, or else the finest.
fn valley_place(p: Point) -> ValleyPlace {
    let per_metre = 1.0 / NODE_METRES;
    let tier = u32(max(i32(bitcast<u32>(p.spacing * per_metre) >> 23u) - 126, 0));
    let at = lattice2(p, per_metre);
    let finest = at.cell + vec2i(floor(at.frac)) + NODE_SHIFT;
    let cell = finest >> vec2u(tier);
    let inside = (vec2f(finest - (cell << vec2u(tier))) + fract(at.frac)) / f32(1i << tier);
    let page = node_page(cell >> vec2u(6u), tier);
    return ValleyPlace(select(page + (cell & vec2i(NODE_TILE - 1)), page, page.x < 0), inside, tier, NODE_METRES * f32(1i << tier));
}

/// Metres by which a point is pushed before it is looked up, and how that changes along x and z.
/// It bends the straight links, and makes streams wind. `ragged` is its finer noise, within about ±1.
struct ValleyWarp { push: vec2f, along_x: vec2f, along_z: vec2f, ragged: f32 }

/// 0 on a hillside to 1 on a plain, some metres `aside` from a place on the lattice.
fn valley_gentleness(at: ValleyPlace, aside: vec2f) -> f32 {
    let between = at.inside + aside / at.cell - 0.5;
    var sum = 0.0;
    for (var i = 0; ; i++) {
        let corner = vec2i(i & 1, i >> 1u);
        let near = smoothstep(vec2f(0.0), vec2f(1.0), 1.0 - abs(vec2f(corner) - fract(between)));
        sum += near.x * near.y * saturate(1.2 - f32(node_at(at.texel + vec2i(floor(between)) + corner).drop) / (15.0 * at.cell));
        if i == 3 { break; }
    }
    return sum;
}

/// For the point `aside` metres from `p`, which is `at`.
fn valley_warp(p: Point, at: ValleyPlace, aside: vec2f) -> ValleyWarp {
    var warp = ValleyWarp(vec2f(0.0), vec2f(1.0, 0.0), vec2f(0.0, 1.0), 0.0);
    if HAS_HEIGHTMAP { return warp; }
    var gentle = 0.0;
    for (var i = 0u; ; i++) {
        // Only on gentle ground do streams wind. A hillside would crumple.
        if i == 4u { gentle = valley_gentleness(at, aside + warp.push); }
        let octave = vec4f(vec4u(i >> 1u) == vec4u(0u, 1u, 2u, 3u));
        let frequency = dot(octave, vec4f(0.00013, 0.00055, 0.0022, 0.009));
        let metres = dot(octave, vec4f(420.0, 115.0, 11.0 + 17.0 * gentle, 1.4 + 3.4 * gentle));
        // Each push comes on top of the last, so that together they cannot fold the ground over.
        let pushed = aside + warp.push;
        let noise = simplex2_at(lattice2(moved(p, vec3f(pushed.x, 0.0, pushed.y)), frequency), 4900u + i) * resolvable(p, frequency);
        warp.ragged += noise.x * dot(octave.zw, vec2f(0.55, 0.3));
        let axis = vec2f(vec2u(i & 1u) == vec2u(0u, 1u)) * metres;
        warp.push += axis * noise.x;
        warp.along_x += axis * (dot(noise.yz, warp.along_x) * frequency);
        warp.along_z += axis * (dot(noise.yz, warp.along_z) * frequency);
        if i == 7u || resolvable(p, frequency) == 0.0 { break; }
    }
    return warp;
}

/// The direction on the ground that is `way` on the lattice.
fn valley_unwarped(warp: ValleyWarp, way: vec2f) -> vec2f {
    return vec2f(warp.along_z.y * way.x - warp.along_z.x * way.y, warp.along_x.x * way.y - warp.along_x.y * way.x);
}

/// The land and the water at `p`'s x and z. Only `column` and `water` may call it, for points within
/// 200 m of their own and with its spacing.
fn drainage(p: Point, rivers: Rivers) -> Drainage {
    var at = valley_place(p);
    let cell = at.cell;
    var d: Drainage;
    d.cell = cell;
    d.height = datum();
    d.level = datum();
    d.node_height = datum();
    d.shore = VALLEY_NO_SHORE * max(cell, 64.0);
    d.wash = d.shore;
    d.fall = d.shore;
    if at.texel.x < 0 { return d; }
    let warp = valley_warp(p, at, vec2f(0.0));
    let pushed = at.inside + warp.push / cell;
    at.texel += vec2i(floor(pushed));
    at.inside = fract(pushed);
    d.node_height = datum() + f32(node_at(at.texel).height) / f32(NODE_STEPS);

    // The lowest of the links' valleys, as height and rise.
    var land = vec2f(1e6, 0.0);
    var fan = -1e6;
    // Sums of what the nearest links have, each with its weight last.
    var slopes = vec4f(0.0, 0.0, 0.0, 1e-12);
    var lakes = vec2f(0.0, 1e-12);
    var plains = 0.0;
    var nearest_lake = vec2f(0.0, 1e9);
    var channels = 0u;
    let bluffs = 0.26 * smoothstep(-0.5, 0.6, warp.ragged) * f32(at.tier == 0u);
    for (var i = 0u; ; i++) {
        let link = valley_link(at, i);
        let node = link.node;
        let near = link.near;
        if near > 0.0 {
            let away = length(link.aside);
            let square = max(dot(link.run, link.run), 1e-3);
            let drop = f32(node.drop) / f32(NODE_STEPS);
            let level = f32(node.height) / f32(NODE_STEPS) - drop * valley_profile(node, link.t, sqrt(square), away, rivers).fallen;
            let half_width = valley_half_width(valley_km2(node.flow) / 256.0, rivers);
            let lift = 0.25 * (node_float(node.lift) - 1.0);

            let slope = node_float(node.hillslope) / 4096.0;
            // Where a plain is wider than a cell, its other nodes make the rest of it.
            let plain = node_float(node.plain);
            let floor = max(select(plain, 0.0, plain >= 0.75 * cell), half_width);
            let grade = drop * inverseSqrt(square);
            let rounding = 0.05 * cell;
            let beyond = max(away - floor, 0.0);
            let side = sqrt(beyond * beyond + rounding * rounding);
            // Towards the end of its reach, a valley rises out of the way of the others. A flat one does so
            // in a bluff, which would be an arc without the noise.
            let rim = max(0.3 + bluffs * saturate(2.0 - 6.0 * slope) - near, 0.0);
            let rise = slope * (side - rounding) + min(away, floor) * (0.03 * slope + grade) + cell * (0.1 + slope) * rim * rim * 2.0 / near;
            let own = vec2f(level + rise + select(lift, 0.0, at.tier == 0u), rise);
            // Ridges are rounded, the low ones most, and floors are left as they are.
            let radius = mix(0.6, 0.15, smoothstep(700.0, 2000.0, level)) * min(own.y, land.y) + 1e-3;
            let share = saturate(0.5 + 0.5 * (land.x - own.x) / radius);
            land = select(mix(land, own, share), own, share == 1.0) - radius * share * (1.0 - share);

            let from_end = length(link.from_node - 0.8 * link.run) / cell;
            fan = max(fan, select(-1e6, valley_fan(node, lift, from_end), at.tier == 0u && lift > 0.0));

            let broad = near * near * near * near;
            slopes += broad * vec4f(link.aside * (slope * beyond / ((beyond + 0.25 * cell) * max(away, 1e-3))) - link.run * (drop / square), slope, 1.0);
            let flooded = mix(f32(node.flags & NODE_LAKE), f32((node.flags & NODE_INTO_LAKE) >> 1u), link.t);
            plains += broad * (plain - 1.0) * f32((node.flags & NODE_LAKE) == 0u);
            lakes += near * near / (away * away + 1e-4 * cell * cell) * vec2f(flooded, 1.0);
            let lake_level = f32(node.height - select(node.drop, 0, (node.flags & NODE_LAKE) != 0u)) / f32(NODE_STEPS);
            if flooded > 0.0 && away < nearest_lake.y { nearest_lake = vec2f(lake_level, away); }
            channels |= u32((node.flags & NODE_OUTLET) == 0u && max(half_width, valley_km2(node.area) - rivers.spring) > 0.0) << i;
        }
        if i == 24u { break; }
    }
    let plain = plains / slopes.w;
    d.plain = smoothstep(15.0, 110.0, plain);
    // The more silt a river brings, the deeper the water that it fills.
    let filled = smoothstep(-18.0, 0.0, land.x + 0.02 * min(plain, 1100.0) * (1.0 + 0.2 * warp.ragged) - 5.0);
    let silt = max(VALLEY_DELTA - land.x, 0.0) * filled * smoothstep(30.0, 160.0, plain);
    d.delta = smoothstep(0.0, 3.0, silt);
    d.height = datum() + max(land.x + silt, fan);
    d.gradient = vec2f(dot(slopes.xy, warp.along_x), dot(slopes.xy, warp.along_z)) / slopes.w;
    d.rise = max(land.y, 0.0);
    d.hillslope = slopes.z / slopes.w;

    d = valley_channels(p, at, channels, rivers, d);
    let inward = saturate(-d.shore / max(d.half_width, 1e-3));
    let channel = (0.45 + rivers.depth * pow(max(2.0 * d.half_width / max(rivers.width, 1e-3), 1e-6), 0.8)) * inward * (2.0 - inward);
    // A lake's shore lies where its links and the others weigh the same, or within that, in spits and coves.
    let brim = 0.5 + 0.42 * smoothstep(-0.5, 0.9, warp.ragged) * f32(!HAS_HEIGHTMAP);
    let flooded = lakes.x / lakes.y;
    let lake_shore = 0.3 * max(cell, 64.0) * (brim - flooded) * (0.5 / brim) / (flooded + 0.15);
    let basin = saturate((flooded - brim) / (1.0 - brim));
    let gaps = max(vec2f(d.shore, lake_shore), vec2f(0.0)) + vec2f(2.0, 0.0);
    d.lake = gaps.x * gaps.x / dot(gaps, gaps) * smoothstep(0.0, 0.1, flooded);
    d.level = datum() + select(mix(d.level, nearest_lake.x, d.lake), nearest_lake.x, lake_shore <= 0.0);
    d.depth = max(channel, basin * (3.0 + 22.0 * basin * basin));
    let unwarped = valley_unwarped(warp, d.velocity);
    // A current dies away in a lake.
    let stirred = (1.0 - d.lake * smoothstep(0.0, 0.3, basin)) * (1.0 - smoothstep(0.0, 1.0, (d.shore - 2.0 * p.spacing) / 30.0 - 0.5));
    d.velocity = unwarped * (length(d.velocity) / max(length(unwarped), 1e-6) * stirred);
    d.shore = min(d.shore, lake_shore);
    return d;
}

/// The height of a node's fan, which is a cone, `away` cells from its tip.
fn valley_fan(node: Node, height: f32, away: f32) -> f32 {
    let foot = f32(node.height - node.drop) / f32(NODE_STEPS);
    let left = max(1.0 - away / VALLEY_REACH, 1e-3);
    return foot + height * left * left - 1.5 * (1.0 - left) * (1.0 - left) / left;
}

/// `ground`, with the channel or the lake's bed cut into it, and banks that hold the water.
fn banked(p: Point, d: Drainage, ground: f32) -> f32 {
    let shore = max(d.shore, 0.0);
    let far = VALLEY_NO_SHORE * max(d.cell, 64.0);
    // A coarse tier's cells stand for gentler ground than a bank is.
    let metres = shore * min(256.0 / d.cell, 1.0);
    let behind = max(metres - 14.0 - min(2.0 * p.spacing, 60.0), 0.0);
    let lowest = d.level + min(0.4 * metres, 0.5 + 0.02 * d.half_width) - behind * (0.05 + 0.004 * behind);
    let highest = d.level + metres * (0.4 + 0.025 * metres) * max(d.cell / 512.0, 1.0);
    // A river that is far narrower than the samples are apart leaves no mark on them.
    let shown = max(saturate(8.0 * d.half_width / max(p.spacing, 1e-3) - 0.5), d.lake);
    // A heightmap's lake keeps its own bed, where that is the deeper.
    let deeper = max(d.level - d.depth - ground, 0.0) * saturate(0.1 * d.depth) * d.lake * f32(HAS_HEIGHTMAP);
    let bed = clamp(ground, lowest, highest) - d.depth - deeper;
    return mix(ground, bed, shown * smoothstep(0.0, 0.4 * far, far - shore));
}

/// The network's rivers and lakes, for a world's `water`. A river is never narrower than the samples
/// are apart, and is fainter for it.
fn water_of(p: Point, d: Drainage) -> Water {
    var w = no_water();
    let widened = max(0.8 * p.spacing - d.half_width, 0.0) * (1.0 - d.lake);
    let shore = d.shore - widened;
    let margin = 3.0 + 1.5 * p.spacing;
    w.cover = (1.0 - smoothstep(margin, margin + 6.0, shore)) * mix(saturate(2.5 * d.half_width / max(p.spacing, 1e-3) - 0.02), 1.0, d.lake * d.lake);
    w.cover *= f32(d.shore < VALLEY_NO_SHORE * max(d.cell, 64.0));
    w.level = select(NOWHERE, d.level, w.cover > 0.0);
    let shelving = clamp(-2.0 * shore / max(p.spacing, 2.0), -3.0, 1.2);
    w.depth = select(max(d.depth, min(shelving, widened)), shelving, shore > 0.0);
    w.velocity = d.velocity;
    w.flow = d.flow;
    return w;
}
