// Samples the ground, edits included, along runs of evenly spaced points: a thread to a point. Rays,
// heights and yields are all made of runs. It follows `queries.wgsl`.
// Reads `runs`, `run_edits` and `run_lists`. Writes `run_columns`, then `spots`.

const RUN_POINTS = 32u;
/// A run of this many points is a stencil: its origin, then a step to either side on each axis.
const STENCIL_POINTS = 8u;

struct Run {
    voxel: vec3i,
    spacing: f32,
    offset: vec3f,
    /// Its part of `run_lists`.
    first_edit: u32,
    step: vec3f,
    end_edit: u32,
    /// The ray, query or yield that it is for.
    owner: u32,
    /// What each point counts for in a yield. A run of no weight is left out.
    weight: u32,
}

/// An edit, and the box that it reaches from its centre: at any spacing, and at most beyond that.
struct BoxedEdit { edit: Edit, low: vec3f, widest_margin: f32, high: vec3f }

/// In a list, it marks where the edit starts whose yield is wanted.
const YIELD_STARTS = 0xffffffffu;

// The points whose natural material is wanted.
const WANTED_IF_LISTED = 1u;
const WANTED_IF_CHANGED = 2u;

/// The runs that a dispatch is over.
struct Sweep {
    first_run: u32,
    runs: u32,
    /// Of each run. They all share a column if the runs are upright.
    points: u32,
    columns: u32,
    wanted: u32,
    /// The part of each run's list that is applied.
    first_edit: u32,
    end_edit: u32,
    /// The finding of owner 0.
    first_finding: u32,
}

struct Spot {
    density: f32,
    mark: u32,
    /// Before the edit of a yield: the material of its mark, and 1 if it was solid.
    was: u32,
    natural: u32,
}

@group(0) @binding(20) var<uniform> sweep: Sweep;
@group(0) @binding(21) var<storage, read_write> runs: array<Run>;
@group(0) @binding(22) var<storage> run_edits: array<BoxedEdit>;
@group(0) @binding(23) var<storage> run_lists: array<u32>;
/// Those of all the runs; then, for natural materials, the same one sample further in x and in z.
@group(0) @binding(24) var<storage, read_write> run_columns: array<Column>;
@group(0) @binding(25) var<storage, read_write> spots: array<Spot>;
/// For each yield, the weight removed of each material, then the weight added.
@group(0) @binding(26) var<storage, read_write> tallies: array<atomic<u32>>;

fn is_in_blocks(run: Run) -> bool {
    return BLOCKS && run.spacing <= world.voxel;
}

/// A block is all as its centre is.
fn run_point(run: Run, lane: u32) -> Point {
    let around = vec3f(unit_axis(lane - 1u)) - vec3f(unit_axis(lane - 4u));
    let offset = run.offset + run.step * select(vec3f(f32(lane)), around, sweep.points == STENCIL_POINTS);
    if !is_in_blocks(run) { return Point(run.voxel, offset, run.spacing); }
    return Point(run.voxel + vec3i(floor(offset / world.voxel)), vec3f(0.5 * world.voxel), run.spacing);
}

/// A thread's point.
struct SpotTask { run: Run, at: Point, column: u32, is_idle: bool }

fn spot_task(thread: u32, per_run: u32) -> SpotTask {
    let index = min(thread / per_run, sweep.runs - 1u);
    let run = runs[sweep.first_run + index];
    let lane = thread % per_run;
    let is_idle = thread >= sweep.runs * per_run || run.weight == 0u;
    return SpotTask(run, run_point(run, lane), index * sweep.columns + lane % sweep.columns, is_idle);
}

fn needs_no_material(run: Run) -> bool {
    return sweep.wanted == WANTED_IF_LISTED && run.first_edit == run.end_edit;
}

@compute @workgroup_size(64)
fn fill_run_columns(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    let task = spot_task(id.x, sweep.columns);
    if task.is_idle || (id.y > 0u && needs_no_material(task.run)) { return; }
    let aside = vec3f(f32(id.y == 1u), 0.0, f32(id.y == 2u)) * task.at.spacing;
    run_columns[id.y * sweep.runs * sweep.columns + task.column] = world_column(moved(flattened(task.at), aside));
}

@compute @workgroup_size(64)
fn sample_spots(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    let task = spot_task(id.x, sweep.points);
    if task.is_idle { return; }
    spots[id.x] = Spot(finite_density(task.at, run_columns[task.column]), 0u, 0u, 0u);
}

/// 1 if the edit of a yield has filled it, -1 if it has emptied it.
fn change_of(spot: Spot) -> i32 {
    return i32(spot.density > 0.0) - i32(spot.was & 1u);
}

/// Before the edits or, for the points that they have changed, after them.
@compute @workgroup_size(64)
fn find_natural_materials(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    let task = spot_task(id.x, sweep.points);
    if task.is_idle || needs_no_material(task.run) { return; }
    if sweep.wanted == WANTED_IF_CHANGED && change_of(spots[id.x]) == 0 { return; }
    var around = vec4f(0.0);
    for (var axis = 0u; ; axis++) {
        let column = run_columns[dot(unit_axis(axis), vec3u(1u, 0u, 2u)) * sweep.runs * sweep.columns + task.column];
        let density = finite_density(moved(task.at, vec3f(unit_axis(axis)) * task.at.spacing), column);
        around = select(around, vec4f(density), vec4u(axis) == vec4u(0u, 1u, 2u, 3u));
        if axis == 3u { break; }
    }
    let material = natural_material(task.at, around, run_columns[task.column], BLOCKS);
    spots[id.x].natural = material;
    spots[id.x].mark |= natural_mark(material);
}

@compute @workgroup_size(64)
fn edit_spots(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    let task = spot_task(id.x, sweep.points);
    let listed = min(task.run.first_edit + vec2u(sweep.first_edit, sweep.end_edit), vec2u(task.run.end_edit));
    if task.is_idle || listed.x == listed.y { return; }
    var sample = Sample(spots[id.x].density, spots[id.x].mark);
    for (var i = listed.x; i < listed.y; i++) {
        let e = run_lists[i];
        if e == YIELD_STARTS {
            spots[id.x].was = (sample.mark & MARK_MATERIAL) | u32(sample.density > 0.0);
            continue;
        }
        let p = vec3f(task.at.voxel - run_edits[e].edit.voxel) * world.voxel + task.at.offset;
        let margin = min(2.0 * task.at.spacing, run_edits[e].widest_margin);
        if any(p < run_edits[e].low - margin) || any(p > run_edits[e].high + margin) { continue; }
        let edit = run_edits[e].edit;
        if HAS_MODELS && is_model(edit) {
            sample = edited_by_model(sample, edit, task.at);
        } else {
            sample = edited(sample, edit, task.at, false);
        }
    }
    spots[id.x].density = sample.density;
    spots[id.x].mark = sample.mark;
}

@compute @workgroup_size(64)
fn tally_spots(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= sweep.runs * RUN_POINTS { return; }
    let spot = spots[id.x];
    let change = change_of(spot);
    if change == 0 { return; }
    let painted = select(spot.was, spot.mark, change > 0) >> 24u;
    let material = select(spot.natural, painted - 1u, painted != 0u);
    let run = runs[sweep.first_run + id.x / RUN_POINTS];
    atomicAdd(&tallies[(2u * run.owner + u32(change > 0)) * 256u + material], run.weight);
}
