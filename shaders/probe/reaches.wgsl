// Finds the node of the drainage network at each query. Reads `queries`, and writes `reaches`.

struct Reach {
    /// Metres from the query to the node, and to the one that it drains to.
    here: vec2f,
    next: vec2f,
    level: f32,
    next_level: f32,
    /// In km², and in m³ a second.
    area: f32,
    flow: f32,
    flags: u32,
}

@group(0) @binding(49) var<storage, read_write> reaches: array<Reach>;

/// The metres from `p` to the point that the warp pushes to `aim`: Newton's method from `first`, with
/// steps that are halved until they help.
fn pushed_onto(p: Point, at: ValleyPlace, aim: vec2f, first: vec2f) -> vec2f {
    var best = first;
    var least = 3e38;
    var step = vec2f(0.0);
    for (var i = 0; ; i++) {
        let warp = valley_warp(p, at, best + step);
        let miss = aim - best - step - warp.push;
        if length(miss) < least || length(step) < 0.02 * least {
            least = length(miss);
            best += step;
            step = valley_unwarped(warp, miss) / (warp.along_x.x * warp.along_z.y - warp.along_x.y * warp.along_z.x);
            step *= min(120.0 / max(length(step), 1e-9), 1.0);
        } else {
            step *= 0.5;
        }
        if least < 0.004 || i == 60 { break; }
    }
    return best;
}

@compute @workgroup_size(64)
fn probe_reaches(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    if id.x >= asked.length { return; }
    let i = queries[asked.first + id.x].listed;
    let p = flattened(point_of(queries[i]));
    let at = valley_place(p);
    let cell = floor(at.inside + valley_warp(p, at, vec2f(0.0)).push / at.cell);
    let node = node_at(at.texel + vec2i(cell));
    let start = (cell + vec2f(node.place) / f32(NODE_STEPS) - at.inside) * at.cell;
    var reach: Reach;
    for (var end = 0; ; end++) {
        reach.here = reach.next;
        reach.next = pushed_onto(p, at, start + f32(end) * vec2f(node.run) * at.cell / f32(NODE_STEPS), reach.here);
        if end == 1 { break; }
    }
    reach.level = datum() + f32(node.height) / f32(NODE_STEPS);
    reach.next_level = datum() + f32(node.height - node.drop) / f32(NODE_STEPS);
    reach.area = valley_km2(node.area);
    reach.flow = valley_km2(node.flow) / 256.0 * VALLEY_RUNOFF;
    reach.flags = node.flags;
    reaches[i] = reach;
}
