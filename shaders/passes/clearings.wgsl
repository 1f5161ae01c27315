// What edits do to plants: they clear some, and place others. It follows `scatter.wgsl`.
// Reads `clearings`, `bins` and `placements`. Writes `plants`.

// A sphere is a capsule.
const CLEAR_CAPSULE = 0u;
const CLEAR_BOX = 1u;
const CLEAR_CYLINDER = 2u;
const CLEAR_ONE = 3u;
/// How near a plant must stand to be the one that is meant, in metres.
const SAME_PLACE = 0.01;
/// Squares along a plot's side.
const BINS = 8;

struct Clearing {
    centre: vec3f,
    shape: u32,
    /// A quaternion.
    unturn: vec4f,
    half_size: vec3f,
    /// The only kind that it takes, or `NONE`.
    kind: u32,
    /// It spares what was placed later.
    order: u32,
}

struct Placement { plant: Plant, plot: u32, order: u32, padding: vec2u }

@group(0) @binding(8) var<storage> clearings: array<Clearing>;
@group(0) @binding(10) var<storage> placements: array<Placement>;

/// A plant at `offset` from its centre may really be `leeway` higher or lower.
fn holds(clearing: Clearing, offset: vec3f, leeway: f32) -> bool {
    let nearest = offset - vec3f(0.0, clamp(offset.y, -leeway, leeway), 0.0);
    let q = clearing.unturn;
    let p = abs(nearest + 2.0 * cross(q.xyz, cross(q.xyz, nearest) + q.w * nearest));
    let size = clearing.half_size;
    switch clearing.shape {
        case CLEAR_CAPSULE: { return length(vec3f(p.x, max(p.y - size.y + size.x, 0.0), p.z)) <= size.x; }
        case CLEAR_BOX: { return all(p <= size); }
        case CLEAR_CYLINDER: { return length(p.xz) <= size.x && p.y <= size.y; }
        default: { return length(p) <= SAME_PLACE; }
    }
}

/// Whether a clearing from `order` on takes a plant of `plot`.
fn is_cleared(plant: Plant, order: u32) -> bool {
    if plot.first_bin == NONE { return false; }
    let square = vec2u(clamp(vec2i((plant.position.xz - plot.corner.xz) / plot.side * f32(BINS)), vec2i(0), vec2i(BINS - 1)));
    let bin = plot.first_bin + square.y * u32(BINS) + square.x;
    let is_placed = (plant.orogen_traits & PLANT_PLACED) != 0u;
    var cleared = false;
    for (var i = bins[bin]; i < bins[bin + 1u] && !cleared; i++) {
        let clearing = clearings[bins[i]];
        // The one that is meant is gone for good, however its ground is dug or raised.
        let leeway = select(select(plot.leeway, 1e9, clearing.shape == CLEAR_ONE), 0.0, is_placed);
        let is_meant = clearing.order >= order && (clearing.kind == NONE || clearing.kind == plant_kind(plant));
        cleared = is_meant && holds(clearing, plant.position - clearing.centre, leeway);
    }
    return cleared;
}

/// `plant`, with the climate and the colour of the ground nearby.
fn acclimatised(plant: Plant) -> Plant {
    const TRIES = 64u;
    var out = plant;
    if plot.slot == NONE { return out; }
    let range = ranges.slots[plot.slot];
    var least = 3e38;
    for (var i = 0u; i < range.vertices - 4u * range.seam_quads; i += range.vertices / TRIES + 1u) {
        let away = distance(built_position(range.base + i), plant.position);
        if away < least {
            let look = pool[2u * (range.base + i) + 1u];
            least = away;
            out.orogen_traits = (plant.orogen_traits & ~0xff00u) | ((look.w >> 8u) & 0xff00u);
            out.orogen_ground = (look.z & 0xffffffu) | ((look.w & 0xff00u) << 16u);
        }
    }
    return out;
}

@compute @workgroup_size(64)
fn place_plants(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= arrayLength(&placements) { return; }
    let placement = placements[id.x];
    enter_plot(placement.plot);
    if length(placement.plant.position) <= placement.plant.reach + rules.slack {
        add_plant(acclimatised(placement.plant), placement.order);
    }
}
