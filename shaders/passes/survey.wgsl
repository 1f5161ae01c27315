// Measures each finished mesh for the choice of levels: how far it may be from the true ground, and
// which parts of it can be seen from the open. Reads `pool`. Writes `outcomes`.

const SURVEY_THREADS = 256u;
/// Ground with no more sky than this is buried.
const BURIED_SKY = 0.01;
/// A step of colour from black to white counts as an error of this many cells.
const CELLS_A_CONTRAST = 0.75;

/// In cells.
fn place_of(placed: vec2u) -> vec3f {
    return vec3f(orogen_cell(placed.x)) + vec3f(orogen_offset(placed.y)) / f32(OROGEN_CELL_STEPS);
}

/// In cells. What the next level will add is taken as half of what this one added to its parent's.
/// The vertex `before` tells how the colour changes, and how the ground bends where it has no parent.
fn error_at(at: u32, before: u32, placed: vec2u, color: u32) -> f32 {
    let normals = unpack4x8snorm(pool[at + 2u].x);
    let parent = vec3f(orogen_cell(placed.x) >> vec3u(1u)) + vec3f(orogen_offset(pool[at + 1u].x)) / f32(OROGEN_CELL_STEPS);
    let added = abs(dot(place_of(placed) - 2.0 * parent, orogen_unflatten(normals.zw)));

    let other = pool[before];
    let turn = orogen_unflatten(normals.xy) - orogen_unflatten(unpack4x8snorm(pool[before + 2u].x).xy);
    let sag = abs(dot(place_of(placed) - place_of(other), turn)) / 8.0;
    let contrast = abs(unpack4x8unorm(color).rgb - unpack4x8unorm(pool[before + 3u].x).rgb);
    let blur = CELLS_A_CONTRAST * max(contrast.r, max(contrast.g, contrast.b));
    let is_beside = all(abs(orogen_cell(placed.x) - orogen_cell(other.x)) <= vec3i(1));
    return max(0.5 * added, select(0.0, max(sag, blur), is_beside));
}

@compute @workgroup_size(GROUP)
fn survey(@builtin(global_invocation_id) id: vec3u) {
    let mesh = mesh_place(id.y);
    if id.x >= mesh.vertices { return; }
    var error = 0.0;
    var open = 0u;
    var buried = vec2u(0u);
    for (var vertex = id.x; ; vertex += SURVEY_THREADS) {
        let at = vertex_at(mesh, vertex);
        let placed = pool[at];
        let cell = orogen_cell(placed.x);
        let look = pool[at + 3u];
        let sky = unpack4x8unorm(look.y).x;
        if sky <= BURIED_SKY {
            let part = vec3u(max(cell, vec3i(0))) / (CHUNK / 4u);
            let bit = 1u << (part.y + 4u * part.x + 16u * (part.z % 2u));
            buried |= select(vec2u(0u), vec2u(bit), vec2u(part.z / 2u) == vec2u(0u, 1u));
        } else {
            let faces = vec3u(cell == vec3i(-1)) + 2u * vec3u(cell == vec3i(i32(CHUNK) - 1));
            open |= IN_THE_OPEN | dot(faces, vec3u(1u, 4u, 16u));
            // The walls of caves are rough, and count for little well before they are buried.
            let weight = select(0.0, sky * sky * sky * sky, orogen_seam(placed.x) == 0u);
            error = max(error, weight * error_at(at, vertex_at(mesh, max(vertex, 1u) - 1u), placed, look.x));
        }
        if vertex + SURVEY_THREADS >= mesh.vertices { break; }
    }
    let outcome = &outcomes[id.y];
    atomicMax(&outcome.error, u32(error * f32(OROGEN_CELL_STEPS)));
    atomicOr(&outcome.open, open);
    if buried.x != 0u { atomicOr(&outcome.buried[0], buried.x); }
    if buried.y != 0u { atomicOr(&outcome.buried[1], buried.y); }
}
