// The last passes over a tile of the drainage network: they place its nodes, shape its valleys and bends,
// and pack it into `net_tile`.

/// The angle of `way` from +x towards +z, in 256ths of a turn.
fn net_angle(way: vec2i) -> i32 {
    let sides = vec2u(abs(way));
    let ratio = i32(64u * min(sides.x, sides.y) / max(max(sides.x, sides.y), 1u));
    var angle = (ratio * 256 + ((ratio * (64 - ratio) * 11) >> 3u) + 256) >> 9u;
    if sides.y > sides.x { angle = 64 - angle; }
    if way.x < 0 { angle = 128 - angle; }
    return select(angle, -angle, way.y < 0);
}

/// The angle at which a river runs through a node, from the cell that is `main` away. Where it `meanders`
/// a straight run swings left and right by turns, and away from a bend ahead.
fn net_heading(t: NetThread, s: NetState, main: vec2i, meanders: bool) -> i32 {
    let step = net_step(s.way);
    let ahead = net_step(net_load(t.number, net_beside(t.index, step)).way);
    let bend = sign(step.x * ahead.y - step.y * ahead.x);
    let side = select(-bend, 2 * (select(t.cell.x, t.cell.y, step.x == 0) & 1) - 1, bend == 0);
    let swing = side * (24 + i32(net_hash(t.cell, net.tier, 7u) >> 27u));
    return net_angle(step - main) + select(0, swing, meanders && all(step == -main));
}

/// Drains the parts of lakes that their shores would not hold, and eases the bends of rivers, or on a plain
/// widens them into meanders. It reads two nodes out, so its number is two more than that of the pass before.
@compute @workgroup_size(NET_GROUP)
fn net_shape(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    load_world();
    let t = net_thread(id, groups);
    if t.is_idle { return; }
    var s = net_load(t.number, t.index);
    var spills = false;
    var main = vec2i(0);
    var most = 0u;
    var has_room = true;
    for (var i = 0; i < 25; i++) {
        let step = vec2i(i % 5, i / 5) - 2;
        let other = net_load(t.number, net_beside(t.index, step));
        let is_next = all(abs(step) <= vec2i(1));
        spills = spills || (other.height < s.height && (is_next || (other.flags & NET_LAKE) != 0u));
        // A meander must not run into a lake or another stream. What is about as large is this river.
        let is_stream = other.flow >= NET_BROOK && (other.area < s.area / 2u || other.area / 2u > s.area);
        has_room = has_room && !(is_next && other.way != NET_NO_WAY && (is_stream || (other.flags & NET_LAKE) != 0u));
        if other.way != NET_NO_WAY && all(net_step(other.way) == -step) && other.area > most {
            most = other.area;
            main = step;
        }
    }
    if spills && s.way != NET_NO_WAY { s.flags &= ~NET_LAKE; }
    if most > 0u || s.way == NET_NO_WAY || (s.flags & (NET_FIXED | NET_LAKE)) != 0u { s.flags |= NET_KEPT; }
    var place = net_place(t.cell);
    let meanders = has_room && most > 0u && net.tier == 0u && max(s.plain, net_plain(net_ground(t.index), s.area)) > 90;
    let eased = 16 + (place >> vec2u(1u)) + select(13, -9, meanders) * (main + net_step(s.way));
    if most > 0u && s.way != NET_NO_WAY { place = clamp(eased, vec2i(13), vec2i(51)); }
    net_work[t.index] = vec4u(vec2u(place), u32(net_heading(t, s, main, meanders)), net_way(-main));
    net_store(t.number + 1u, t.index, s);
}

/// The mean height that the finer tiers will add round a node, in steps.
fn net_lift(s: NetState, ground: NetGround) -> i32 {
    var lift = 0;
    for (var tier = 0u; tier < min(net.tier, NET_TOP + 1u); tier++) {
        // Measured: a tier adds what its first streams fall over this many 256ths of a cell. The finer
        // ones add no more on steep ground, where they take as much from the ridges.
        let share = select(select(select(180, 125, tier == 2u), 138, tier == 1u), 60, tier == 0u);
        lift += net_rise(share << tier, min(net_slope(ground, 1u << (2u * tier)), (ONE / 5) << tier));
    }
    let bare = net_metres(NODE_STEPS) >> (max(net.tier, NET_TOP) - NET_TOP);
    lift = fixed_product(lift, ONE - i32(u32(min(s.plain, bare) * ONE) / u32(max(bare, 1))));
    return select(clamp(ground.plateau - s.height, lift >> 5u, lift), 0, ground.base < 0 || (s.flags & NET_LAKE) != 0u);
}

/// The slope of the sides of a node's valley. They pass over all its neighbours, so as to undercut none.
fn net_hillslope(t: NetThread, s: NetState, ground: NetGround, place: vec2i, plain: i32) -> i32 {
    var slope = min((net_graded(ground, net_cell_area()) * 5) >> 2u, ground.hillslope);
    if s.height >= ground.plateau || s.height < 0 || plain > net_metres(48) || net.tier > NET_TOP { slope >>= 4u; }
    let level = plain * i32(plain <= net_metres(48));
    for (var way = 0u; ; way++) {
        let index = net_beside(t.index, net_step(way));
        let metres = net_metres(net_distance(net_step(way) * NODE_STEPS + vec2i(net_work[index].xy) - place));
        let above = clamp(net_load(t.number, index).height - s.height, 0, 1 << 22u);
        slope = max(slope, i32(u32(above * 70) / u32(max(metres - level, metres >> 1u))));
        if way == 7u { break; }
    }
    return min(slope, 3 * ONE);
}

/// `Node`'s `bends`, as far as a `plain` has room for them.
fn net_bends(t: NetThread, s: NetState, next: NetState, run: vec2i, plain: i32) -> vec2i {
    let below = net_work[net_beside(t.index, net_step(s.way))];
    let off = vec2i(i32(net_work[t.index].z), i32(below.z)) - net_angle(run);
    let is_calm = s.height - next.height < 5 * NODE_STEPS && ((s.flags | next.flags) & NET_LAKE) == 0u;
    let most = min(plain >> 4u, 7) * i32(net.tier == 0u && is_calm && s.way != NET_NO_WAY);
    // A tributary comes in straight.
    let is_main = below.w == s.way && next.way != NET_NO_WAY;
    return clamp((((off + 132) & vec2i(255)) >> vec2u(3u)) - 16, vec2i(-most), vec2i(most)) * vec2i(1, i32(is_main));
}

@compute @workgroup_size(NET_GROUP)
fn net_pack(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let t = net_thread(id, groups);
    if t.is_idle { return; }
    let s = net_load(t.number, t.index);
    let step = net_step(s.way);
    let next = net_load(t.number, net_beside(t.index, step));
    let ground = net_ground(t.index);
    var node: Node;
    node.height = s.height;
    node.drop = s.height - next.height;
    node.place = vec2i(net_work[t.index].xy);
    node.run = step * NODE_STEPS + vec2i(net_work[net_beside(t.index, step)].xy) - node.place;
    node.flags = select(0u, NODE_LAKE, (s.flags & NET_LAKE) != 0u) | select(0u, NODE_INTO_LAKE, (next.flags & NET_LAKE) != 0u)
        | select(0u, NODE_KEPT, (s.flags & NET_KEPT) != 0u) | select(0u, NODE_OUTLET, s.way == NET_NO_WAY);
    let plain = max(s.plain, net_plain(ground, s.area) * i32(s.way != NET_NO_WAY));
    node.plain = node_code(u32(plain));
    node.bends = net_bends(t, s, next, node.run, plain);
    node.hillslope = node_code(u32(net_hillslope(t, s, ground, node.place, plain)));
    // A steep stream drops its load where it comes out on a plain.
    let fan = select(0, min(node.drop >> 2u, 26 * NODE_STEPS), s.plain < 60 && next.plain > 120 && s.area >= 3u && (next.flags & NET_LAKE) == 0u);
    node.lift = node_code(u32(select(net_lift(s, ground), fan, net.tier == 0u) >> 4u));
    node.area = node_code(s.area);
    node.flow = node_code(s.flow);
    node.next_flow = node_code(next.flow);
    let at = id.xy + (u32(NODE_PAGE) - groups.y) / 2u;
    net_tile[at.y * u32(NODE_PAGE) + at.x] = pack_node(node);
}
