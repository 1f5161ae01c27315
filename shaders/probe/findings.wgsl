// Finds where runs first meet the ground, and what it is like there. Each owner (a leg of a ray, or a
// query) has a run of its own at the start of `runs`. That first splits the step in which the ground
// was met, and then becomes a stencil round the place. It follows `runs.wgsl`.
// Reads `spots`. Writes `first_solids`, the owners' runs, `findings`, and the answers to queries.

struct Finding {
    voxel: vec3i,
    is_hit: u32,
    offset: vec3f,
    density: f32,
    normal: vec3f,
    material: u32,
    color: vec3f,
    mark: u32,
}

/// A query that has edits over or under it.
struct EditedQuery {
    index: u32,
    /// The query for the ground under all its edits, or 0 if the ground is not searched for.
    below: u32,
    /// The heights between which its runs lie, measured as in `heights`.
    low: f32,
    high: f32,
}

/// For each owner, the complement of the number of its first solid point, or 0.
@group(0) @binding(27) var<storage, read_write> first_solids: array<atomic<u32>>;
@group(0) @binding(28) var<storage, read_write> findings: array<Finding>;
@group(0) @binding(29) var<storage> edited_queries: array<EditedQuery>;

@compute @workgroup_size(64)
fn find_first_solids(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= sweep.runs * RUN_POINTS || spots[id.x].density <= 0.0 { return; }
    if id.x % RUN_POINTS > 0u && spots[id.x - 1u].density > 0.0 { return; }
    atomicMax(&first_solids[runs[sweep.first_run + id.x / RUN_POINTS].owner], ~(sweep.first_run * RUN_POINTS + id.x));
}

/// A run starts at the last point of the one before, so its own first is solid only at the very start.
@compute @workgroup_size(64)
fn split_steps(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= sweep.runs { return; }
    let found = atomicLoad(&first_solids[id.x]);
    if found == 0u { return; }
    let lane = ~found % RUN_POINTS;
    var run = runs[~found / RUN_POINTS];
    run.offset += run.step * f32(max(lane, 1u) - 1u);
    run.step *= f32(lane > 0u) / f32(RUN_POINTS - 1u);
    runs[id.x] = run;
}

fn stencil_step(run: Run) -> vec3f {
    return vec3f(run.spacing / 16.0);
}

@compute @workgroup_size(64)
fn place_hits(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    if id.x >= sweep.runs { return; }
    let run = runs[id.x];
    var finding: Finding;
    if run.weight != 0u {
        var lane = 1u;
        while lane < RUN_POINTS - 1u && spots[id.x * RUN_POINTS + lane].density <= 0.0 { lane++; }
        let air = run.offset + run.step * f32(lane - 1u);
        var along = linear_crossing(vec2f(spots[id.x * RUN_POINTS + lane - 1u].density, spots[id.x * RUN_POINTS + lane].density));
        let blocks = mat2x3f(floor(air / world.voxel), floor((air + run.step) / world.voxel));
        if is_in_blocks(run) && any(blocks[0] != blocks[1]) {
            let axis = vec3f(unit_axis(select(select(2u, 1u, blocks[0].y != blocks[1].y), 0u, blocks[0].x != blocks[1].x)));
            finding.normal = axis * (blocks[0] - blocks[1]);
            along = saturate(dot(max(blocks[0], blocks[1]) * world.voxel - air, axis) / dot(run.step, axis));
        }
        finding.voxel = run.voxel;
        finding.offset = air + run.step * along;
        finding.is_hit = 1u;
        runs[id.x].offset = air + run.step;
        runs[id.x].step = stencil_step(run);
    }
    findings[sweep.first_finding + id.x] = finding;
}

/// Takes the ground from the runs where they cover it, and moves the stencil to the point that is asked about.
@compute @workgroup_size(64)
fn place_edited_queries(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    if id.x >= sweep.runs { return; }
    let index = sweep.first_finding + id.x;
    let edited_query = edited_queries[index];
    let i = edited_query.index;
    let query = queries[i];
    if edited_query.below != 0u && heights[i] <= edited_query.high {
        let finding = findings[index];
        let under = heights[edited_query.below];
        if finding.is_hit != 0u {
            var origin = point_of(query);
            if query.kind != QUERY_BELOW { origin = flattened(origin); }
            heights[i] = f32(finding.voxel.y - origin.voxel.y) * world.voxel + finding.offset.y - origin.offset.y;
        } else if heights[i] >= edited_query.low {
            heights[i] = select(edited_query.low + under, NOWHERE, under == NOWHERE);
        }
    }
    let at = asked_point(i);
    runs[id.x].voxel = at.voxel;
    runs[id.x].offset = at.offset - EDIT_UP * f32(query.kind != QUERY_AT) * at.spacing / 256.0;
    runs[id.x].step = stencil_step(runs[id.x]);
    runs[id.x].weight = 1u;
    findings[index].normal = vec3f(0.0);
}

@compute @workgroup_size(64)
fn describe_findings(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    if id.x >= sweep.runs || runs[id.x].weight == 0u { return; }
    let run = runs[id.x];
    let first = id.x * STENCIL_POINTS;
    let spot = spots[first];
    var finding = findings[sweep.first_finding + id.x];
    if all(finding.normal == vec3f(0.0)) {
        let limit = vec3f(1e4 * run.spacing);
        let ahead = clamp(vec3f(spots[first + 1u].density, spots[first + 2u].density, spots[first + 3u].density), -limit, limit);
        let behind = clamp(vec3f(spots[first + 4u].density, spots[first + 5u].density, spots[first + 6u].density), -limit, limit);
        let is_on_face = (spot.mark & MARK_FACE) != 0u && !is_in_blocks(run);
        finding.normal = select(direction_or(behind - ahead, EDIT_UP), marked_normal(spot.mark), is_on_face);
    }
    var surface = world_surface(run_point(run, 0u), finding.normal, run_columns[first]);
    if is_in_blocks(run) { surface = made_of(spot.natural); }
    if (spot.mark & MARK_MATERIAL) != 0u { surface = made_of((spot.mark >> 24u) - 1u); }
    finding.density = spot.density;
    finding.mark = spot.mark;
    finding.material = surface.material;
    finding.color = surface.color;
    findings[sweep.first_finding + id.x] = finding;
}

/// Where no edit has changed the ground, the answer stays the world's own to the bit.
@compute @workgroup_size(64)
fn amend_replies(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= sweep.runs { return; }
    let finding = findings[id.x];
    let i = edited_queries[id.x].index;
    if (finding.mark & MARK_MOVED) != 0u {
        replies[i].density = finding.density;
        replies[i].normal = finding.normal;
    }
    if (finding.mark & (MARK_MOVED | MARK_MATERIAL)) != 0u {
        replies[i].material = finding.material;
        replies[i].color = finding.color;
    }
}

@compute @workgroup_size(64)
fn amend_densities(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= sweep.runs || (findings[id.x].mark & MARK_MOVED) == 0u { return; }
    numbers[edited_queries[id.x].index] = findings[id.x].density;
}
