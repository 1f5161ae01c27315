// Solves one tile of the drainage network, in whole numbers.
// Reads `net_job`, the world's guide and the parent tile. Works in `net_work`, which `shape.wgsl` takes on from.
//
// The rivers of the parent tile are fixed, and the free nodes between them find their way to those.
// Each pass reads only its nodes' neighbours, and so is right on a window that is one node smaller on
// each side than that of the pass before. What is left at the end does not depend on where the window
// lay. A dispatch has one row of workgroups for each row of its window, which tells a pass its number.

struct NetJob {
    /// The cell at the window's corner.
    corner: vec2i,
    /// Added to a cell of the parent tier, it gives its texel.
    parent: vec2i,
    tier: u32,
    side: u32,
    /// How many steps from a fixed node a free one can be.
    reach: u32,
    /// The passes before the first that settles.
    routed: u32,
}

@group(0) @binding(42) var<uniform> net_job: NetJob;
/// A copy: see `load_world`.
var<private> net: NetJob;
/// Four planes: links, ground, and the states after even and after odd passes.
@group(0) @binding(43) var<storage, read_write> net_work: array<vec4u>;
@group(0) @binding(44) var<storage, read_write> net_tile: array<vec4u>;

/// The tier that has no parent. Above it there are no rivers, and only the guide.
const NET_TOP = 5u;
const NET_GROUP = 32u;
const NET_SALT = 5000u;
const NET_UNREACHED = 0x3fffffff;
/// In the place of one of the eight ways.
const NET_NO_WAY = 8u;
/// The passes that a node waits for its chosen neighbour, beyond what the shortest way would take.
const NET_PATIENCE = 2u;
/// The flow from 0.7 km² of rainy land.
const NET_BROOK = 2816u;

const NET_FIXED = 1u;
const NET_SETTLED = 2u;
/// On a node that is not settled, it means that a lake beside it would flood it.
const NET_LAKE = 4u;
/// A fixed node by which rivers enter their parent's cell.
const NET_ENTRY = 8u;
const NET_KEPT = 16u;

struct NetState {
    height: i32,
    area: u32,
    flow: u32,
    way: u32,
    flags: u32,
    /// Steps to the nearest fixed node.
    steps: u32,
    /// Metres of flood plain that are left beyond it.
    plain: i32,
}

/// The guide, with heights in steps.
struct NetGround { steepness: i32, hillslope: i32, base: i32, plateau: i32, plain: i32, rain: u32 }

struct NetThread { index: u32, cell: vec2i, number: u32, is_idle: bool }

fn net_thread(id: vec3u, groups: vec3u) -> NetThread {
    net = net_job;
    let inset = (net.side - groups.y) / 2u;
    let at = min(id.xy, vec2u(groups.y - 1u)) + inset;
    return NetThread(at.y * net.side + at.x, net.corner + vec2i(at), inset, id.x >= groups.y);
}

fn net_plane(plane: u32) -> u32 {
    return plane * net.side * net.side;
}

/// The ways go round from +x, so the odd ones are diagonal and `way ^ 4` leads back.
fn net_step(way: u32) -> vec2i {
    return vec2i((vec2u(0x1901au, 0x101a9u) >> vec2u(2u * way)) & vec2u(3u)) - 1;
}

fn net_way(step: vec2i) -> u32 {
    return select((0x12304765u >> u32(4 * (step.x + 1 + 3 * (step.y + 1) - i32(step.x + 3 * step.y > 0)))) & 7u, NET_NO_WAY, all(step == vec2i(0)));
}

fn net_beside(index: u32, step: vec2i) -> u32 {
    return u32(i32(index) + step.y * i32(net.side) + step.x);
}

/// A node as the pass before this thread's left it.
fn net_state(t: NetThread, step: vec2i) -> NetState {
    return net_load(t.number + 1u, net_beside(t.index, step));
}

fn net_load(parity: u32, index: u32) -> NetState {
    let words = net_work[net_plane(2u + (parity & 1u)) + index];
    return NetState(i32(words.x), words.y, words.z, words.w & 15u, (words.w >> 4u) & 31u, (words.w >> 9u) & 63u, i32(words.w >> 16u));
}

fn net_store(parity: u32, index: u32, s: NetState) {
    let bits = s.way | (s.flags << 4u) | (min(s.steps, 63u) << 9u) | (u32(clamp(s.plain, 0, 0xffff)) << 16u);
    net_work[net_plane(2u + (parity & 1u)) + index] = vec4u(u32(s.height), s.area, s.flow, bits);
}

fn net_ground(index: u32) -> NetGround {
    let words = net_work[net_plane(1u) + index];
    return NetGround(i32(words.x & 0xffffu), i32(words.x >> 16u), i32(words.y), i32(words.z), i32(words.w & 0xffffu), words.w >> 16u);
}

fn net_hash(cell: vec2i, tier: u32, purpose: u32) -> u32 {
    return hash2(cell, NET_SALT + 32u * purpose + tier);
}

/// A node's place in its cell. Within a quarter of the middle, no two links of the lattice cross.
fn net_place(cell: vec2i) -> vec2i {
    return 16 + vec2i((vec2u(net_hash(cell, net.tier, 0u)) >> vec2u(8u, 16u)) & vec2u(31u));
}

/// The length of `run` to within 2%, with no root.
fn net_distance(run: vec2i) -> i32 {
    let sides = vec2i(max(abs(run.x), abs(run.y)), min(abs(run.x), abs(run.y)));
    return max(32 * sides.x + 5 * sides.y, 27 * sides.x + 18 * sides.y) >> 5u;
}

/// The base 2 logarithm in 256ths, straight between powers of two, and its inverse.
fn net_log(number: u32) -> i32 {
    let zeros = countLeadingZeros(max(number, 1u));
    return i32((31u - zeros) * 256u + (((max(number, 1u) << zeros) >> 23u) & 255u));
}

fn net_exp(logarithm: i32) -> i32 {
    return ((256 + (logarithm & 255)) << u32(logarithm >> 8u)) >> 8u;
}

/// The logarithm of an area in km².
fn net_log_km2(area: u32) -> i32 {
    return net_log(area) - 1000;
}

/// The stream-power law: a river's slope falls with the 0.55th power of the area that it drains.
fn net_graded(ground: NetGround, area: u32) -> i32 {
    return (ground.steepness * net_exp(max(12 * 256 - ((net_log_km2(area) * 141) >> 8u), 0))) >> 12u;
}

/// A channel is less steep than the hillsides, which is what cuts it into them.
fn net_slope(ground: NetGround, area: u32) -> i32 {
    return min(net_graded(ground, area), (ground.hillslope * (15 - min(net_log(area) >> 8u, 2))) >> 4u);
}

fn net_plain(ground: NetGround, area: u32) -> i32 {
    // Small streams have none.
    return min(max((ground.plain * net_exp(max(4 * 256 + (net_log_km2(area) >> 1u), 0))) >> 4u, 40) - 40, 3000);
}

fn net_cell_area() -> u32 {
    return 1u << (2u * min(net.tier, NET_TOP + 1u));
}

fn net_metres(length: i32) -> i32 {
    return (length * 4) << net.tier;
}

/// Steps of height over some metres.
fn net_rise(metres: i32, slope: i32) -> i32 {
    return (metres * slope) >> 6u;
}

/// A lake's shore lies about half way to the next node.
fn net_lake_plain() -> i32 {
    return net_metres(28);
}

/// The child of `cell` by which a river that takes `step` leaves it. Rivers in a cell meet there.
fn net_exit(cell: vec2i, step: vec2i) -> vec2i {
    let lane = vec2i((vec2u(net_hash(cell, net.tier, 1u)) >> vec2u(9u, 17u)) & vec2u(1u));
    return 2 * cell + select((step + 1) >> vec2u(1u), lane, step == vec2i(0));
}

/// A share of `whole`, from `least` 256ths to 63 more.
fn net_share(whole: i32, least: i32, bits: u32) -> i32 {
    return fixed_product(whole, (least + i32(bits >> 26u)) * 16);
}

/// What the parent tier makes of a node.
fn net_inherited(cell: vec2i, ground: NetGround, lakes: i32, free: NetState) -> NetState {
    let home = cell >> vec2u(1u);
    let parent = node_at(net.parent + home);
    var s = free;
    if (parent.flags & NODE_KEPT) == 0u { return s; }
    let exit = net_exit(home, node_way(parent));
    let is_outlet = (parent.flags & NODE_OUTLET) != 0u;
    let dice = net_hash(home, net.tier, 2u);
    // A lake has water enough for a stream to leave it, and most lie in gentle valleys.
    let may_pond = net.tier < 4u && parent.height - parent.drop > 4 * NODE_STEPS && !is_outlet && node_number(parent.flow) >= 2u * NET_BROOK;
    let is_lake = (parent.flags & NODE_LAKE) != 0u || (may_pond && i32(dice & 4095u) < select(lakes >> 2u, lakes, parent.drop < net_rise(net_metres(128), ONE / 12)));

    // A river that would cross the cell from corner to corner mostly goes round by a side, or a
    // diagonal would stay straight through every tier.
    let corner = exit ^ vec2i(1);
    let side = exit ^ select(vec2i(1, 0), vec2i(0, 1), (dice & 0x1000u) != 0u);
    var entering = vec2u(0u);
    var crossing = vec2u(0u);
    var is_side_free = (dice & 0xe000u) < select(0x6000u, 0xc000u, parent.plain > 48u);
    for (var way = 0u; ; way++) {
        let step = -net_step(way);
        let donor = node_at(net.parent + home - step);
        let entry = net_exit(home - step, step) + step;
        if (donor.flags & NODE_KEPT) != 0u && all(node_way(donor) == step) {
            let brought = vec2u(node_number(donor.area), node_number(donor.flow));
            entering += brought * u32(all(entry == cell));
            crossing += brought * u32(all(entry == corner));
            is_side_free = is_side_free && any(entry != side);
        }
        if way == 7u { break; }
    }
    let whole = vec2u(node_number(parent.area), node_number(parent.flow));
    if all(cell == exit) {
        s = NetState(parent.height, whole.x, whole.y, net_way(node_way(parent)), NET_FIXED | NET_SETTLED, 0u, 0);
        // It lies downstream of its parent, and a river that is out at sea has come down to the sea's bed.
        if !is_lake { s.height -= max(net_share(parent.drop, 24, dice), select(0, min(parent.height - ground.base, parent.drop), ground.base < 0)); }
    } else if entering.x > 0u {
        let next = select(exit, side, is_side_free && all(cell == corner));
        s = NetState(parent.height, min(entering.x, whole.x), min(entering.y, whole.y), net_way(next - cell), NET_FIXED | NET_SETTLED | NET_ENTRY, 0u, 0);
    } else if is_side_free && crossing.x > 0u && all(cell == side) {
        s = NetState(parent.height, min(crossing.x, whole.x), min(crossing.y, whole.y), net_way(exit - cell), NET_FIXED | NET_SETTLED, 0u, 0);
    } else {
        if is_lake && (net_hash(cell, net.tier, 3u) >> 24u) < 185u { s.flags |= NET_LAKE; }
        return s;
    }
    s.plain = max(i32(node_number(parent.plain)) * i32((parent.flags & NODE_LAKE) == 0u), net_plain(ground, s.area));
    if is_outlet { s.plain = 0; }
    if is_lake {
        s.flags |= NET_LAKE;
        s.plain = max(s.plain, net_lake_plain());
    }
    return s;
}

/// Asks the guide, and lays down the sea and the parent's rivers.
@compute @workgroup_size(NET_GROUP)
fn net_seed(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    load_world();
    let t = net_thread(id, groups);
    if t.is_idle { return; }
    let tier = net.tier;
    let guide = world_guide((t.cell << vec2u(tier)) + ((1i << tier) >> 1u) - NODE_SHIFT);
    let dice = net_hash(t.cell, tier, 4u);
    // Rock differs from node to node, which makes streams wander and join.
    let steepness = net_share(clamp(guide.steepness, 4, 4 * ONE), 224, dice);
    let hillslope = clamp(guide.hillslope, 16, 3 * ONE);
    let ground = NetGround(steepness, hillslope, guide.base >> 6u, guide.plateau >> 6u, clamp(guide.plain >> 12u, 0, 1000), u32(clamp(guide.rain >> 4u, 0, 1024)));
    net_work[net_plane(1u) + t.index] = vec4u(u32(steepness | (hillslope << 16u)), u32(ground.base), u32(ground.plateau), u32(ground.plain) | (ground.rain << 16u));

    let floods = select(0u, NET_LAKE, (dice & 255u) < 64u);
    var s = NetState(NET_UNREACHED, net_cell_area(), net_cell_area() * ground.rain, NET_NO_WAY, floods, net.reach, 0);
    if tier < NET_TOP { s = net_inherited(t.cell, ground, guide.lakes, s); }
    // A coarse tier trusts only deep water to be open sea.
    let is_sea = ground.base < -48 * ((1i << min(tier, NET_TOP)) - 1);
    if (s.flags & NET_FIXED) == 0u && (is_sea || tier > NET_TOP) { s = NetState(ground.base, 0u, 0u, NET_NO_WAY, NET_FIXED | NET_SETTLED, 0u, 0); }
    if (s.flags & NET_FIXED) != 0u && s.way == NET_NO_WAY {
        s.area = 1u << 30u;
        s.flow = 1u << 30u;
    }
    net_store(t.number, t.index, s);
}

fn net_is_river(s: NetState, step: vec2i) -> bool {
    return (s.flags & NET_FIXED) != 0u && s.way == net_way(step);
}

/// Measures the links to a node's neighbours, and gives the entries their heights.
@compute @workgroup_size(NET_GROUP)
fn net_link(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    load_world();
    let t = net_thread(id, groups);
    if t.is_idle { return; }
    var s = net_state(t, vec2i(0));
    let place = net_place(t.cell);
    var lengths = vec2u(0u);
    var lowest_donor = NET_UNREACHED;
    for (var way = 0u; ; way++) {
        let step = net_step(way);
        let other = net_state(t, step);
        if net_is_river(other, -step) { lowest_donor = min(lowest_donor, other.height); }
        // A square of four nodes has one diagonal: a river's, or else by chance.
        let across = vec2i(-step.x, step.y);
        let is_crossed = net_is_river(net_state(t, vec2i(step.x, 0)), across) || net_is_river(net_state(t, vec2i(0, step.y)), -across);
        let is_chosen = (i32(net_hash(t.cell + min(step, vec2i(0)), net.tier, 5u)) < 0) == (step.x == step.y);
        let is_linked = (way & 1u) == 0u || (is_chosen && !is_crossed);
        // Half the diagonals are missing, so the rest count as shorter, or slopes would face the axes.
        let length = ((u32(net_distance(step * NODE_STEPS + net_place(t.cell + step) - place)) * (8u - (way & 1u))) >> 3u) * u32(is_linked);
        lengths |= select(vec2u(0u), vec2u(length << (8u * (way & 3u))), vec2u(way >> 2u) == vec2u(0u, 1u));
        if way == 7u { break; }
    }
    if (s.flags & (NET_ENTRY | NET_LAKE)) == NET_ENTRY {
        let next = net_state(t, net_step(s.way)).height;
        s.height = next + net_share(lowest_donor - next, 96, net_hash(t.cell, net.tier, 6u));
    }
    net_work[t.index] = vec4u(lengths, 0u, 0u);
    net_store(t.number, t.index, s);
}

fn net_length(lengths: vec2u, way: u32) -> i32 {
    return net_metres(i32((select(lengths.x, lengths.y, way >= 4u) >> (8u * (way & 3u))) & 255u));
}

/// What a free node `s` would be if it drained to `other`, which is `metres` away.
fn net_joined(s: NetState, other: NetState, way: u32, metres: i32, slope: i32, ground: NetGround) -> NetState {
    var joined = s;
    joined.way = way;
    joined.plain = other.plain - metres;
    joined.flags = NET_SETTLED;
    if (other.flags & (NET_LAKE | NET_SETTLED)) == (NET_LAKE | NET_SETTLED) && ((s.flags & NET_LAKE) != 0u || joined.plain > 0) {
        joined.height = other.height;
        joined.plain = max(joined.plain, net_lake_plain());
        joined.flags |= NET_LAKE;
        return joined;
    }
    let level = min(other.plain, metres);
    let foot = max(other.height, select(-NODE_STEPS, other.height, ground.base < 0));
    let rise = net_rise(level, slope >> 3u) + net_rise(metres - level, slope) + 1;
    joined.height = min(foot + rise, max(foot, ground.plateau) + (rise >> 5u));
    // The sea's bed is the guide's own.
    if ground.base < 0 { joined.height = foot + 1; }
    if ground.base < 0 || net.tier == NET_TOP { joined.height = max(joined.height, ground.base); }
    return joined;
}

/// Erodes: each free node turns to the neighbour that leaves it lowest, and sums what turned to it.
/// A stream that gathers more is less steep, and so captures more.
@compute @workgroup_size(NET_GROUP)
fn net_route(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let t = net_thread(id, groups);
    if t.is_idle { return; }
    let s = net_state(t, vec2i(0));
    let ground = net_ground(t.index);
    let lengths = net_work[t.index].xy;
    let slope = net_slope(ground, s.area);
    var best = s;
    best.height = NET_UNREACHED;
    var gathered = net_cell_area() * vec2u(1u, ground.rain);
    var steps = s.steps;
    var silt = 0;
    for (var way = 0u; ; way++) {
        let other = net_state(t, net_step(way));
        let metres = net_length(lengths, way);
        let is_donor = other.way == (way ^ 4u);
        if metres > 0 { steps = min(steps, other.steps + 1u); }
        if metres > 0 && (other.flags & (NET_FIXED | NET_LAKE)) == NET_FIXED && other.height < 2 * NODE_STEPS { silt = max(silt, other.plain - metres); }
        if is_donor { gathered += vec2u(other.area, other.flow); }
        let joined = net_joined(s, other, way, metres, slope, ground);
        if metres > 0 && !is_donor && joined.height < best.height { best = joined; }
        if way == 7u { break; }
    }
    gathered = min(gathered, vec2u(1u << 28u));
    best = NetState(best.height, gathered.x, gathered.y, best.way, s.flags, steps, best.plain);
    if (s.flags & NET_FIXED) != 0u { best = s; }
    // A river's plain spreads out over the sea's bed, where it will be a delta.
    if (s.flags & (NET_FIXED | NET_LAKE)) == NET_FIXED && s.way == NET_NO_WAY { best.plain = silt; }
    net_store(t.number, t.index, best);
}

/// Fixes free nodes, from the rivers outwards. A node joins only one that is settled, which never changes
/// again: so water only falls, and no way leads in a ring. It waits for the neighbour that it chose until
/// its time is up. By then the next node on its shortest way has settled, as that one's time was up before.
@compute @workgroup_size(NET_GROUP)
fn net_settle(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let t = net_thread(id, groups);
    if t.is_idle { return; }
    let s = net_state(t, vec2i(0));
    if (s.flags & NET_SETTLED) != 0u {
        net_store(t.number, t.index, s);
        return;
    }
    let ground = net_ground(t.index);
    let lengths = net_work[t.index].xy;
    let slope = net_slope(ground, s.area);
    let is_late = t.number - net.routed >= s.steps + NET_PATIENCE - 1u;
    var best = s;
    var lowest = NET_UNREACHED;
    var shoulder = -NET_UNREACHED;
    for (var way = 0u; ; way++) {
        let other = net_state(t, net_step(way));
        let metres = net_length(lengths, way);
        let is_open = metres > 0 && (other.flags & NET_SETTLED) != 0u;
        // A river beside it must not be left hanging over it.
        if is_open && (other.flags & NET_FIXED) != 0u { shoulder = max(shoulder, other.height - net_rise(metres, slope >> 1u)); }
        let joined = net_joined(s, other, way, metres, slope, ground);
        if is_open && (is_late || way == s.way) && joined.height < lowest {
            lowest = joined.height;
            best = joined;
            best.area = min(s.area + s.area / 2u, other.area);
            best.flow = min(s.flow + s.flow / 2u, other.flow);
        }
        if way == 7u { break; }
    }
    if lowest != NET_UNREACHED && (best.flags & NET_LAKE) == 0u && shoulder > best.height {
        best.height = shoulder;
        best.plain = 0;
    }
    // Land that is too far from any sea drains to lakes on a lattice of its own.
    if net.tier == NET_TOP && s.steps == net.reach && all((t.cell & vec2i(3)) == vec2i(0)) {
        best = NetState(max(ground.base, NODE_STEPS), 1u << 30u, 1u << 30u, NET_NO_WAY, NET_SETTLED | NET_LAKE, s.steps, net_lake_plain());
    }
    net_store(t.number, t.index, best);
}

/// Lowers each area and flow to what really drains there. They never shrink downstream before this
/// pass, and as none ever rises, they never do after it.
@compute @workgroup_size(NET_GROUP)
fn net_gather(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let t = net_thread(id, groups);
    if t.is_idle { return; }
    var s = net_state(t, vec2i(0));
    var gathered = net_cell_area() * vec2u(1u, net_ground(t.index).rain);
    for (var way = 0u; ; way++) {
        let other = net_state(t, net_step(way));
        if other.way == (way ^ 4u) { gathered = min(gathered + vec2u(other.area, other.flow), vec2u(1u << 30u)); }
        if way == 7u { break; }
    }
    s.area = min(s.area, gathered.x);
    s.flow = min(s.flow, gathered.y);
    net_store(t.number, t.index, s);
}
