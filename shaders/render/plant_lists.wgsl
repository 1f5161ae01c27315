// Culls plants and props for one view, and sorts them into a list for each mesh and each sort of impostor.
// Reads the engine's `plants` and `orogen_pyramid`. Writes `plant_draws` and `visible_plants`.
//
// The lists share one buffer, so none can be full: a first pass counts them, and a last one fills them.

@group(0) @binding(25) var<storage> plants: PlantList;

/// Indexed draw arguments.
struct PlantDraw { indices: u32, instances: atomic<u32>, first_index: u32, base_vertex: u32, first_instance: u32 }
/// Each is a plant's index, and above that its list.
struct Survivors { count: atomic<u32>, each: array<u32> }

/// One for each list.
@group(0) @binding(26) var<storage, read_write> plant_draws: array<PlantDraw>;
/// Where each of `MAX_LISTS` starts, and then the lists of indices into `plants`.
@group(0) @binding(27) var<storage, read_write> new_visible_plants: array<u32>;
@group(0) @binding(31) var<storage> visible_plants: array<u32>;
@group(0) @binding(32) var<storage, read_write> survivors: Survivors;

fn listed_plant(list: u32, instance: u32) -> Plant {
    return plants.each[visible_plants[visible_plants[list] + instance]];
}

/// Its row of `palette.species`.
fn species_of(plant: Plant) -> u32 {
    let kind = plant_kind(plant);
    return select(kind, kind - PLANT_FIRST_PROP + SPECIES, kind >= PLANT_FIRST_PROP);
}

/// A plant as it is drawn in this frame.
struct PlantInstance { foot: vec3f, species: u32, scale: vec3f, rand: vec4f }

fn plant_instance(plant: Plant) -> PlantInstance {
    let foot = plant.position + frame.plant_origin;
    let rand = unpack4x8unorm(plant.seed);
    let away = length(foot);
    // The trees that remain when others are left out spread to fill in, and each goes by shrinking.
    let spread = select(0.0, ease(0.8, 3.5, away / frame.plant_distance), plant_is_tree(plant));
    let size = plant.size * ease(plant.reach, 0.85 * plant.reach, away);
    let width = select((0.85 + 0.3 * rand.y) * (1.0 + 0.85 * spread), 1.0, plant_leans(plant));
    return PlantInstance(foot, species_of(plant), size * vec3f(width, 1.0 + 0.45 * spread, width), rand);
}

/// The centre of the sphere that holds it.
fn centre_of(plant: Plant, placed: PlantInstance) -> vec3f {
    return placed.foot + palette.species[placed.species].centre * placed.scale.y * select(UP, plant_ground_normal(plant), plant_leans(plant));
}

fn is_in_frustum(centre: vec3f, radius: f32) -> bool {
    let m = transpose(view.clip_from_eye);
    var planes = array(m[3] + m[0], m[3] - m[0], m[3] + m[1], m[3] - m[1]);
    var inside = true;
    for (var i = 0; i < 4; i++) {
        inside = inside && dot(planes[i], vec4f(centre, 1.0)) > -radius * length(planes[i].xyz);
    }
    return inside;
}

fn list_for(plant: PlantInstance, radius: f32) -> u32 {
    let species = &palette.species[plant.species];
    // Each changes at a distance of its own, so that no ring of change sweeps over a forest.
    let away = length(plant.foot) / (0.8 + 0.4 * plant.rand.z);
    let bulk = clamp(radius / 8.0, 0.45, select(1.2, 1e3, plant.species >= SPECIES));
    if (*species).impostor_list != 0u && away >= view.mesh_distance * bulk { return (*species).impostor_list; }
    let allowed = vec4f(1.5 * max(away - radius, 0.0) * frame.pixel_angle / plant.scale.y);
    let coarser = vec4u((*species).errors[0] < allowed) + vec4u((*species).errors[1] < allowed);
    return (*species).first_list + coarser.x + coarser.y + coarser.z + coarser.w;
}

@compute @workgroup_size(256)
fn cull_plants(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= min(plants.count, arrayLength(&plants.each)) || (light.underwater * view.viewer.w > 0.0 && plant_kind(plants.each[id.x]) < PLANT_FIRST_PROP) { return; }
    let plant = plant_instance(plants.each[id.x]);
    let radius = palette.species[plant.species].radius * max(plant.scale.x, plant.scale.y);
    let centre = centre_of(plants.each[id.x], plant);
    if radius <= view.smallest || (plant.species == PLANT_GRASS && view.smallest > 0.0) || !is_in_frustum(centre, radius) { return; }
    // Wind and slopes take it a little out of its sphere.
    if orogen_is_occluded(centre, vec3f(1.2 * radius)) { return; }
    let list = list_for(plant, radius);
    atomicAdd(&plant_draws[list].instances, 1u);
    survivors.each[atomicAdd(&survivors.count, 1u)] = id.x | (list << PLANT_INDEX_BITS);
}

@compute @workgroup_size(1)
fn start_lists() {
    var start = MAX_LISTS;
    for (var list = 0u; list < arrayLength(&plant_draws); list++) {
        new_visible_plants[list] = start;
        start += atomicExchange(&plant_draws[list].instances, 0u);
    }
}

@compute @workgroup_size(256)
fn fill_lists(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let count = atomicLoad(&survivors.count);
    for (var i = id.x; i < count; i += 256u * groups.x) {
        let list = survivors.each[i] >> PLANT_INDEX_BITS;
        let place = new_visible_plants[list] + atomicAdd(&plant_draws[list].instances, 1u);
        new_visible_plants[place] = survivors.each[i] & ((1u << PLANT_INDEX_BITS) - 1u);
    }
}
