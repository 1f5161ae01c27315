// Holds a world's bounds against its density, in boxes like those that rejection asks about.
// A box is BOX² queries in a row, one for each of its columns, at its lowest samples.
// Reads `queries` and `columns`. Writes `trials`, one for each column.

const BOX = 4u;

struct Trial {
    /// What the world promised for the whole box.
    promised: vec2f,
    /// The column's lowest and highest density, and the samples at which it has them.
    found: vec2f,
    at: vec2u,
}

@group(0) @binding(14) var<storage, read_write> trials: array<Trial>;

@compute @workgroup_size(64)
fn try_bounds(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    if id.x >= asked.count { return; }
    let first = id.x - id.x % (BOX * BOX);
    var low = columns[first];
    var high = low;
    for (var i = 1u; i < BOX * BOX; i++) {
        low = column_min(low, columns[first + i]);
        high = column_max(high, columns[first + i]);
    }
    let corner = queries[first];
    // A box's `kind` is its height in samples, which is even.
    let samples = vec3u(BOX, corner.kind, BOX);
    let step = i32(round(corner.spacing / world.voxel));
    let centre = Point(corner.voxel + vec3i(samples / 2u) * step, vec3f(-0.5 * corner.spacing), corner.spacing);
    let reach = (vec3f(samples) * 0.5 - 0.5 + 1.0 / 64.0) * corner.spacing;

    var trial = Trial(world_bounds(Region(centre, reach), low, high), vec2f(3e38, -3e38), vec2u(0u));
    let c = columns[id.x];
    for (var y = 0u; y < samples.y; y++) {
        let p = Point(queries[id.x].voxel + vec3i(0, i32(y) * step, 0), vec3f(0.0), corner.spacing);
        let density = finite_density(p, c);
        let beyond = vec2((density < trial.found.x), (density > trial.found.y));
        trial.found = select(trial.found, vec2f(density), beyond);
        trial.at = select(trial.at, vec2u(y), beyond);
    }
    trials[id.x] = trial;
}
