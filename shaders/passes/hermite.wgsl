// Where the surface crosses a cell's edge, and which way it faces there. Positions are in cells.

/// A cell's densities at y and z (0, 0), (1, 0), (0, 1) and (1, 1), for its low and its high x.
struct Corners { low: vec4f, high: vec4f }

fn load_corners(grid: Grid, cell: vec3u) -> Corners {
    let side = side_of(grid);
    let low = grid.first_sample + sample_offset(grid, cell) + vec4u(0u, 1u, side * side, side * side + 1u);
    let high = low + side;
    return Corners(
        vec4f(densities[low.x], densities[low.y], densities[low.z], densities[low.w]),
        vec4f(densities[high.x], densities[high.y], densities[high.z], densities[high.w]),
    );
}

fn corner_density(corners: Corners, corner: vec3u) -> f32 {
    let face = select(corners.low, corners.high, corner.x != 0u);
    let edge = select(face.xy, face.zw, corner.z != 0u);
    return select(edge.x, edge.y, corner.y != 0u);
}

/// The corners with a structure's voxels as ordinary ground, so that they do not swamp a gradient.
fn unstamped(corners: Corners, spacing: f32) -> Corners {
    let ordinary = vec4f(0.5 * spacing);
    return Corners(select(corners.low, ordinary, corners.low == vec4f(STAMPED)), select(corners.high, ordinary, corners.high == vec4f(STAMPED)));
}

/// The gradient of the trilinear blend of the corners.
fn blended_gradient(corners: Corners, p: vec3f) -> vec3f {
    let rise = corners.high - corners.low;
    let face = corners.low + rise * p.x;
    let along_x = mix(rise.xy, rise.zw, p.z);
    let along_y = face.yw - face.xz;
    let along_z = face.zw - face.xy;
    return vec3f(mix(along_x.x, along_x.y, p.y), mix(along_y.x, along_y.y, p.z), mix(along_z.x, along_z.y, p.y));
}

struct Edge {
    /// Its first corner, and the step to its second.
    start: vec3u,
    step: vec3u,
    /// The densities at its ends: one above zero, and one not.
    ends: vec2f,
}

struct Crossing {
    /// 0 to 1 along the edge.
    along: f32,
    normal: vec3f,
    /// Whether the normal is the surface's own, and no blend of samples.
    exact: bool,
}

/// Along the edge, from its solid end.
fn outward_along(edge: Edge) -> vec3f {
    return vec3f(edge.step) * select(-1.0, 1.0, edge.ends.x > 0.0);
}

fn blended_crossing(corners: Corners, edge: Edge) -> Crossing {
    let along = linear_crossing(edge.ends);
    let gradient = blended_gradient(corners, vec3f(edge.start) + vec3f(edge.step) * along);
    return Crossing(along, direction_or(-gradient, outward_along(edge)), false);
}

/// A root between two places on an edge, closed in on by false position (the Illinois variant).
struct Search { bracket: vec2f, ends: vec2f, last_side: u32 }

fn narrowed(search: Search, along: f32, density: f32, starts_solid: bool) -> Search {
    let side = u32((density > 0.0) != starts_solid);
    let replaced = vec2u(side) == vec2u(0u, 1u);
    let ends = select(search.ends * select(1.0, 0.5, side == search.last_side), vec2f(density), replaced);
    return Search(select(search.bracket, vec2f(along), replaced), ends, side);
}

// What an iteration of `sampled_crossing` samples. 0 to 2 are a nudge along that axis.
const PROBE_BACK = 3u;
const PROBE_ROOT = 4u;

/// Asks the world itself for the root, then for a difference on each axis. One more sample, behind
/// the root, shows whether those straddled a crease; if so they are taken again, closer. A small
/// nudge from the start would drown in rounding wherever the world's numbers are large.
/// It is all one loop, so that the world's density is inlined once.
fn sampled_crossing(grid: Grid, cell: vec3u, edge: Edge, blended: Crossing) -> Crossing {
    const MAX_SEARCHES = 14u;
    const FIRST_NUDGE = 1.0 / 128.0;
    let swing = abs(edge.ends.x - edge.ends.y);
    var search = Search(vec2f(0.0, 1.0), edge.ends, 2u);
    var found = Crossing(blended.along, blended.normal, false);
    var at_root = 0.0;
    var rises = vec3f(0.0);
    var least_bend = 1e30;
    var nudge = FIRST_NUDGE;
    var probe = PROBE_ROOT;
    for (var iteration = 1u; ; iteration++) {
        let aside = vec3f(unit_axis(probe)) - f32(probe == PROBE_BACK);
        let inside = vec3f(edge.start) + vec3f(edge.step) * found.along + aside * nudge;
        let density = finite_density(point_in(grid, cell, inside), column_between(grid, cell.xz, inside.xz));
        if probe < PROBE_BACK {
            rises = select(rises, vec3f(density - at_root), aside != vec3f(0.0));
            probe++;
        } else if probe == PROBE_BACK {
            let bend = abs(density - at_root + dot(rises, vec3f(1.0))) / max(dot(abs(rises), vec3f(1.0)), 1e-18);
            if bend < least_bend && any(rises != vec3f(0.0)) {
                found = Crossing(found.along, direction_or(-rises, blended.normal), true);
                least_bend = bend;
            }
            if bend < 0.02 || nudge < FIRST_NUDGE { break; }
            nudge /= 32.0;
            probe = 0u;
        } else if abs(density) > 1e-4 * swing && iteration < MAX_SEARCHES {
            search = narrowed(search, found.along, density, edge.ends.x > 0.0);
            found.along = mix(search.bracket.x, search.bracket.y, linear_crossing(search.ends));
        } else {
            // A field that jumps has no normal at its root.
            if abs(density) > 0.05 * swing { break; }
            at_root = density;
            probe = 0u;
        }
        if iteration == MAX_SEARCHES + 8u { break; }
    }
    return found;
}

/// Where the plane of a sample that is marked with an edit's face cuts the edge. `end` is 0 or 1.
fn face_crossing(edge: Edge, end: f32, cells_inside: f32, mark: u32) -> Crossing {
    const SLACK = 0.01;
    let normal = marked_normal(mark);
    let leaving = dot(normal, vec3f(edge.step));
    let faces_out = select(-leaving, leaving, edge.ends.x > 0.0) > 1e-3;
    let along = end + cells_inside / select(1.0, leaving, faces_out);
    return Crossing(saturate(along), normal, (mark & MARK_FACE) != 0u && faces_out && abs(along - 0.5) <= 0.5 + SLACK);
}

fn edited_crossing(edge: Edge, end_marks: vec2u, spacing: f32, blended: Crossing) -> Crossing {
    let cells_inside = edge.ends / spacing;
    let first = face_crossing(edge, 0.0, cells_inside.x, end_marks.x);
    let second = face_crossing(edge, 1.0, cells_inside.y, end_marks.y);
    if first.exact && second.exact {
        // Two faces meet on this edge. Round a ridge the solid ends at the first, round a groove at the last.
        let is_ridge = cells_inside.y < cells_inside.x - dot(first.normal, vec3f(edge.step));
        let takes_lower = is_ridge == (edge.ends.x > 0.0);
        if takes_lower == (first.along <= second.along) { return first; }
        return second;
    }
    if first.exact { return first; }
    if second.exact { return second; }
    return blended;
}

fn find_crossing(grid: Grid, cell: vec3u, corners: Corners, edge: Edge, plain: bool) -> Crossing {
    if max(edge.ends.x, edge.ends.y) == STAMPED { return Crossing(0.5, outward_along(edge), true); }
    let blended = blended_crossing(corners, edge);
    if plain { return blended; }
    if grid.first_mark != UNEDITED {
        let start = grid.first_mark + sample_offset(grid, cell + edge.start);
        let end_marks = vec2u(marks[start], marks[start + sample_offset(grid, edge.step)]);
        if ((end_marks.x | end_marks.y) & MARK_MOVED) != 0u {
            return edited_crossing(edge, end_marks, level_spacing(grid.level), blended);
        }
    }
    if SHARP { return sampled_crossing(grid, cell, edge, blended); }
    return blended;
}
