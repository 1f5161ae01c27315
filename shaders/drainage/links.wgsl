// One link of the drainage network as a point sees it, and the channels that wind along the links.

/// The km² of a node's code for an area.
fn valley_km2(code: u32) -> f32 {
    return node_float(code) * NODE_METRES * NODE_METRES * 1e-6;
}

/// Metres, or 0 or less for a stream that holds no water.
fn valley_half_width(km2: f32, rivers: Rivers) -> f32 {
    let grown = 0.5 * rivers.width * sqrt(max(km2 - rivers.spring, 0.0) * 0.001);
    return min(max(grown, 1.3), VALLEY_WIDEST * max(NODE_METRES, 64.0)) * f32(km2 > rivers.spring);
}

struct ValleyProfile {
    /// The share of its fall that a link has made, and how fast that grows with the share of the way.
    fallen: f32,
    rate: f32,
    /// The share of its fall that is a waterfall, and the metres downstream from that.
    ledge: f32,
    past: f32,
}

/// At the share `t` of a link's `length`, and `aside` metres from it.
fn valley_profile(node: Node, t: f32, length: f32, aside: f32, rivers: Rivers) -> ValleyProfile {
    // It leaves a lake level, and ends in a lake or a pool, where other streams can join it at one level.
    let first = select(0.0, 0.6, (node.flags & NODE_LAKE) != 0u);
    let joined = valley_half_width(valley_km2(node.next_flow) / 256.0, rivers);
    let pool = joined * select(1.0, 1.5, node.next_flow > node.flow + 2u) + min(joined, 2.5);
    let span = 1.0 - first - select(min(pool / length, 0.3), 0.6, (node.flags & NODE_INTO_LAKE) != 0u);
    let along = (t - first) / max(span, 0.1);
    let ramp = vec2f(saturate(along), f32(along > 0.0 && along < 1.0) / max(span, 0.1));
    // Some steep streams go over a ledge, which fades into the hillsides.
    let drop = f32(node.drop) / f32(NODE_STEPS);
    let has_ledge = !HAS_HEIGHTMAP && ((node.place.x + node.run.y) & 7) == 0 && node.area >= 32u;
    let ledge = select(0.0, min(0.85, 45.0 / max(drop, 1.0)) * smoothstep(5.0, 14.0, drop), has_ledge);
    let metres = length * max(span, 0.1);
    let width = min((7.0 + 0.8 * aside) / metres, 1.0);
    let over = saturate((along - 0.5) / width + 0.5);
    let stepped = vec2f(over * over * (3.0 - 2.0 * over), 6.0 * over * (1.0 - over) * ramp.y / width);
    let both = mix(ramp, stepped, ledge);
    return ValleyProfile(both.x, both.y, ledge, (along - 0.5) * metres);
}

/// A node's link as a point sees it, in metres.
struct ValleyLink {
    node: Node,
    run: vec2f,
    from_node: vec2f,
    /// The share of the way to its nearest place, and the way from there to the point.
    t: f32,
    aside: vec2f,
    /// 1 on the link, to 0 at the end of its reach.
    near: f32,
}

/// Link `i` of the 5×5 round `at`.
fn valley_link(at: ValleyPlace, i: u32) -> ValleyLink {
    let offset = vec2i(vec2u(i % 5u, i / 5u)) - 2;
    let node = node_at(at.texel + offset);
    let run = vec2f(node.run) * (at.cell / f32(NODE_STEPS));
    let from_node = (at.inside - vec2f(offset) - vec2f(node.place) / f32(NODE_STEPS)) * at.cell;
    let t = saturate(dot(from_node, run) / max(dot(run, run), 1e-3));
    let aside = from_node - t * run;
    return ValleyLink(node, run, from_node, t, aside, saturate(1.0 - length(aside) / (VALLEY_REACH * at.cell)));
}

/// The place of a link's channel that is nearest to the point: the share of the way, the metres from
/// there, and the channel's tangent.
struct ValleyCourse { t: f32, away: f32, tangent: vec2f }

/// The channel is a Hermite curve, which leaves the link by its node's bends.
fn valley_course(link: ValleyLink, cell: f32) -> ValleyCourse {
    let angles = vec2f(link.node.bends) * NODE_BEND;
    let run = link.run;
    let sizes = mix(vec2f(1.0), vec2f(1.75 * min(cell / max(length(run), 1e-3), 1.0)), abs(angles) / (7.0 * NODE_BEND));
    // From Taylor's series, which is the same on every GPU.
    let squares = angles * angles;
    let along = sizes * (1.0 - squares * (0.5 - squares * 0.039)) - 1.0;
    let across = sizes * angles * (1.0 - squares * (0.1667 - squares * 0.008));
    let first = run * along.x + vec2f(-run.y, run.x) * across.x;
    let last = run * along.y + vec2f(-run.y, run.x) * across.y;
    let terms = mat3x2f(run + first, -2.0 * first - last, first + last);
    var t = link.t;
    var course: ValleyCourse;
    for (var i = 0; ; i++) {
        let miss = link.from_node - terms * vec3f(t, t * t, t * t * t);
        let tangent = terms * vec3f(1.0, 2.0 * t, 3.0 * t * t);
        course = ValleyCourse(t, length(miss), tangent);
        // Newton's step, which is never lengthened: inside a loop it would leap.
        let damping = max(-dot(miss, terms * vec3f(0.0, 2.0, 6.0 * t)), 0.0);
        t = saturate(t + dot(miss, tangent) / (dot(tangent, tangent) + damping + 1e-3));
        if i == 3 || all(link.node.bends == vec2i(0)) { break; }
    }
    // At the end of its reach it counts as straight, or it would come into view with a step.
    course.away = mix(length(link.aside), course.away, smoothstep(0.0, 0.45, link.near));
    return course;
}

/// `d` with the rivers and washes of those `links` round `at` whose bits are set. Its `level` is above the
/// sea, and its `velocity` on the lattice.
fn valley_channels(p: Point, at: ValleyPlace, links: u32, rivers: Rivers, land: Drainage) -> Drainage {
    var d = land;
    // Sums of what the nearest have, the first with its weight last.
    var river = vec3f(0.0, 0.0, 1e-30);
    var current = vec3f(0.0);
    var left = links;
    loop {
        let link = valley_link(at, min(firstTrailingBit(left), 24u));
        let node = link.node;
        let course = valley_course(link, at.cell);
        let metres = max(length(course.tangent), 0.03);
        let profile = valley_profile(node, course.t, max(length(link.run), 0.03), course.away, rivers);
        let km2 = valley_km2(node.flow) / 256.0;
        let usual = valley_half_width(km2, rivers);
        let wash = valley_half_width(valley_km2(node.area), rivers);
        if left != 0u && wash > 0.0 { d.wash = min(d.wash, course.away - wash); }
        if left != 0u && usual > 0.0 {
            // A fall spreads, and scours a pool.
            let plunge = profile.ledge * saturate(1.0 - abs(profile.past - 9.0) / 20.0);
            let half_width = usual + 4.0 * smoothstep(0.0, 0.7, plunge);
            d.shore = min(d.shore, course.away - half_width);
            let gap = max(course.away - 0.7 * half_width, 0.0) + 0.3 * half_width + 0.5 * p.spacing;
            let pull = link.near * link.near * half_width * half_width / (gap * gap * gap * gap);
            let drop = f32(node.drop) / f32(NODE_STEPS);
            if profile.ledge * drop > 12.0 { d.fall = min(d.fall, length(vec2f(profile.past - 20.0, course.away))); }
            river += pull * vec3f(f32(node.height) / f32(NODE_STEPS) - drop * profile.fallen, half_width, 1.0);
            let speed = min(0.35 + 0.01 * half_width + 4.5 * sqrt(drop * profile.rate / metres) + 2.0 * plunge * plunge, 8.0);
            current += pull * vec3f(course.tangent * (speed / metres), km2);
        }
        left &= left - 1u;
        if left == 0u { break; }
    }
    d.level = river.x / river.z;
    d.half_width = river.y / river.z;
    d.velocity = current.xy / river.z;
    d.flow = current.z / river.z * VALLEY_RUNOFF;
    return d;
}
