// Plants: culled for one view, sorted by LOD into meshes and impostors, then drawn instanced.
// Reads the engine's `plants` and `orogen_pyramid`. Writes `plant_draws` and `visible_plants`.

@group(0) @binding(25) var<storage> plants: PlantList;

/// Indexed draw arguments: one for each species' mesh, and the last for all impostors.
struct PlantDraw { indices: u32, instances: atomic<u32>, first_index: u32, base_vertex: u32, first_instance: u32 }

@group(0) @binding(26) var<storage, read_write> plant_draws: array<PlantDraw, SPECIES + 1>;
/// The instances of each draw, as indices into `plants`: `MAX_MESH_INSTANCES` for each mesh, then the rest.
@group(0) @binding(27) var<storage, read_write> visible_plants: array<u32>;

/// A plant as it is drawn in this frame.
struct PlantInstance { foot: vec3f, species: u32, scale: vec3f, rand: vec4f }

fn plant_instance(plant: Plant) -> PlantInstance {
    let foot = plant.position + frame.plant_origin;
    let rand = unpack4x8unorm(plant.seed);
    let away = length(foot);
    // The trees that remain when others are left out spread to fill in, and each goes by shrinking.
    let spread = select(0.0, ease(0.8, 3.5, away / frame.plant_distance), plant_is_tree(plant));
    let size = plant.size * ease(plant.reach, 0.85 * plant.reach, away);
    let width = (0.85 + 0.3 * rand.y) * (1.0 + 0.85 * spread);
    return PlantInstance(foot, plant_kind(plant), size * vec3f(width, 1.0 + 0.45 * spread, width), rand);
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

@compute @workgroup_size(256)
fn cull_plants(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= min(plants.count, arrayLength(&plants.each)) || light.underwater * view.viewer.w > 0.0 { return; }
    let plant = plant_instance(plants.each[id.x]);
    let species = palette.species[plant.species];
    let radius = species.radius * max(plant.scale.x, plant.scale.y);
    let is_grass = plant.species == PLANT_GRASS;
    let centre = plant.foot + species.centre * plant.scale.y * UP;
    if radius <= view.smallest || (is_grass && view.smallest > 0.0) || !is_in_frustum(centre, radius) { return; }
    // Wind and slopes take it a little out of its sphere.
    if orogen_is_occluded(centre, vec3f(1.2 * radius)) { return; }

    // Each changes at a distance of its own, so that no ring of change sweeps over a forest.
    if is_grass || length(plant.foot) < view.mesh_distance * (0.8 + 0.4 * plant.rand.z) * clamp(radius / 8.0, 0.45, 1.2) {
        let place = atomicAdd(&plant_draws[plant.species].instances, 1u);
        if place < MAX_MESH_INSTANCES {
            visible_plants[plant.species * MAX_MESH_INSTANCES + place] = id.x;
            return;
        }
        atomicSub(&plant_draws[plant.species].instances, 1u);
    }
    if !is_grass { visible_plants[SPECIES * MAX_MESH_INSTANCES + atomicAdd(&plant_draws[SPECIES].instances, 1u)] = id.x; }
}

/// 0 in leaf to 1 bare.
fn bareness(species: u32, temperature: f32) -> f32 {
    return palette.species[species].deciduous * seasonality(temperature) * ease(0.17, 0.08, abs(frame.season - 0.76));
}

fn leaf_color(species: u32, rand: vec4f, temperature: f32) -> vec3f {
    let kind = palette.species[species];
    let green = kind.leaf * exp2((rand.x - 0.5) * vec3f(0.9, 0.45, 0.1) + 0.6 * (rand.w - 0.5));
    // Each tree turns to a colour of its own, and some are late.
    let turned = mix(vec3f(0.36, 0.07, 0.015), vec3f(0.5, 0.3, 0.03), rand.x);
    let autumn = kind.deciduous * seasonality(temperature) * ease(0.0, 0.9, during(0.53) * (0.25 + 1.2 * rand.z));
    let color = mix(in_season(green, temperature, 0.3 + 0.7 * kind.deciduous), turned, 0.85 * autumn);
    return mix(color, kind.bark * 0.85, bareness(species, temperature));
}

fn stand_tint(position: vec3f) -> vec3f {
    let noise = textureSampleLevel(noises, repeating, in_tiles(position, 4).xz, 3.0);
    return tint(0.3 * noise.r - 0.1, 0.5 * noise.r + 0.6 * noise.g);
}

struct DrawnPlant {
    @builtin(position) @invariant pixel: vec4f,
    @location(0) uv: vec2f,
    @location(1) position: vec3f,
    /// For an impostor, the direction to the viewer. w is the openness, or ±1 for an impostor's flip.
    @location(2) normal: vec4f,
    /// w is the bareness.
    @location(3) leaf: vec4f,
    /// w is how much snow lies on what faces up.
    @location(4) bark: vec4f,
    /// w is the share of the key light that reaches it, as far as its vertex knows.
    @location(5) transmittance: vec4f,
    @location(6) inscatter: vec3f,
    /// A mesh's part, or an impostor's layer.
    @location(7) @interpolate(flat) part: u32,
}

/// Fills in the colours and the air.
fn with_shading(shape: DrawnPlant, plant: Plant) -> DrawnPlant {
    let species = plant_kind(plant);
    let rand = unpack4x8unorm(plant.seed);
    let temperature = plant_mean_temperature(plant);
    let ground = plant_ground_color(plant);
    var leaf = leaf_color(species, rand, temperature);
    // Stands of trees differ as a whole, too.
    leaf *= stand_tint(plant.position + frame.plant_origin);
    var bark = palette.species[species].bark * (0.75 + 0.5 * rand.y);
    if species == PLANT_GRASS { leaf = in_season(ground * tint(0.4 * (rand.x - 0.5) - 0.05, 1.3 * rand.w * rand.w - 0.6), temperature, 1.0); }
    if species == PLANT_SHRUB { leaf = mix(leaf, 0.55 * ground, 0.4); }
    if species == PLANT_ROCK { bark = mix(bark, 0.7 * ground, 0.35); }
    var weathering = weathering_of(vec3f(1.0, plant_wetness(plant), temperature), 1.0, 0.0);
    let snow = weathering.snow;
    weathering.snow = 0.0;
    weathering.dust *= 0.4;

    var out = shape;
    let fog = fog_to(shape.position, 1.0);
    out.leaf = vec4f(weathered_color(leaf, weathering, 0.5), shape.leaf.w);
    out.bark = vec4f(weathered_color(bark, weathering, 0.5), snow);
    out.transmittance = vec4f(fog.transmittance, cloud_shade(shape.position));
    out.inscatter = fog.inscatter;
    return out;
}

fn mesh_shape(v: ModelVertex, plant: Plant) -> DrawnPlant {
    let placed = plant_instance(plant);
    let species = palette.species[placed.species];
    let turn = circle(placed.rand.x * 7.0 + placed.rand.w);
    let turned = mat3x3f(vec3f(turn.x, 0.0, turn.y), UP, vec3f(-turn.y, 0.0, turn.x));
    var local = turned * v.position * placed.scale;
    var normal = turned * v.normal;
    let ground = plant_ground_normal(plant);
    if !plant_is_tree(plant) { local.y -= dot(local.xz, ground.xz) / ground.y; }
    if placed.species == PLANT_GRASS {
        normal = normalize(ground + 0.35 * normal);
        // Snow buries it.
        local *= 1.0 - ease(0.0, 0.3, weathering_of(vec3f(1.0, plant_wetness(plant), plant_mean_temperature(plant)), 1.0, -0.5).snow);
    }
    let height = v.position.y / (species.centre + species.radius);
    let gust = sin(TAU * (frame.phase * 130.0 + placed.rand.y)) + 0.4 * sin(TAU * (frame.phase * 410.0 + placed.rand.z) + dot(v.position, vec3f(1.3)));
    local += vec3f(0.9, 0.0, 0.4) * (species.sway * placed.scale.y * height * height * gust * (1.0 + frame.rain));

    var out: DrawnPlant;
    out.position = placed.foot + local;
    out.pixel = view.clip_from_eye * vec4f(out.position, 1.0);
    out.uv = v.uv;
    out.normal = vec4f(normal, v.openness);
    out.leaf.w = bareness(placed.species, plant_mean_temperature(plant));
    out.part = v.part;
    return out;
}

fn impostor_shape(corner: u32, plant: Plant) -> DrawnPlant {
    let placed = plant_instance(plant);
    let species = palette.species[placed.species];
    let centre = placed.foot + species.centre * placed.scale.y * UP;
    let toward = normalize(view.viewer.xyz - centre * view.viewer.w);
    let elevation = asin(saturate(toward.y)) * (4.0 / TAU) * f32(ELEVATIONS) + 0.3 + 0.4 * placed.rand.y;
    let flip = select(1.0, -1.0, placed.rand.w > 0.5);
    let place = vec2f(vec2u(corner & 1u, corner >> 1u)) * 2.0 - 1.0;

    var out: DrawnPlant;
    out.position = centre + impostor_axes(toward) * vec3f(place, 0.0) * species.radius * placed.scale;
    // It slides along the ray to where the near side of the crown would be, clear of a slope.
    let slide = normalize(view.viewer.xyz - out.position * view.viewer.w) * (0.3 * species.radius * placed.scale.x * view.viewer.w);
    out.pixel = view.clip_from_eye * vec4f(out.position + slide, 1.0);
    out.uv = 0.5 + place * vec2f(0.5 * flip, -0.5);
    out.normal = vec4f(toward, flip);
    // Its own shadow is that of a card through its centre, so it looks for others' from before that.
    out.position += slide + frame.key * (0.55 * species.radius * placed.scale.x);
    out.leaf.w = bareness(placed.species, plant_mean_temperature(plant));
    out.part = 2u * (placed.species * ELEVATIONS + min(u32(elevation), ELEVATIONS - 1u));
    return out;
}

@vertex
fn mesh_vertex(v: ModelVertex, @location(5) index: u32) -> DrawnPlant {
    return with_shading(mesh_shape(v, plants.each[index]), plants.each[index]);
}

@vertex
fn mesh_depth_vertex(v: ModelVertex, @location(5) index: u32) -> DrawnPlant {
    return mesh_shape(v, plants.each[index]);
}

@vertex
fn impostor_vertex(@builtin(vertex_index) corner: u32, @location(5) index: u32) -> DrawnPlant {
    return with_shading(impostor_shape(corner, plants.each[index]), plants.each[index]);
}

@vertex
fn impostor_depth_vertex(@builtin(vertex_index) corner: u32, @location(5) index: u32) -> DrawnPlant {
    return impostor_shape(corner, plants.each[index]);
}

/// A pixel of a plant, before it is lit.
struct Foliage {
    /// Over 0.5 where it is there.
    cover: f32,
    /// How much of the leaf's colour and of the bark's it has.
    shades: vec2f,
    normal: vec3f,
    /// 1 for a leaf, which light goes round and through.
    thin: f32,
    /// 1 where no shadow map has its own leaves.
    unmapped: f32,
}

fn mesh_foliage(v: DrawnPlant) -> Foliage {
    let card = textureSample(leaves, clamped, v.uv, min(v.part, FROND));
    // Leaves fall one by one, and leave the twigs.
    let kept = max(card.a * f32(card.b >= 0.85 * v.leaf.w * card.a), card.g);
    let cover = select(1.0, leaf_cover(kept, v.uv, textureDimensions(leaves).x), v.part <= FROND);
    let normal = normalize(v.normal.xyz);
    if v.part <= FROND { return Foliage(cover, vec2f(v.normal.w * card.r / max(card.a, 1e-3), 0.0), normal, 1.0, f32(!SHADOWS)); }
    return Foliage(cover, 0.75 * v.normal.w * select(vec2f(0.0, 1.0), vec2f(1.0, 0.0), v.part == FLESH), normal, 0.15 * f32(v.part == FLESH), 0.0);
}

fn impostor_foliage(v: DrawnPlant) -> Foliage {
    let texel = textureSample(impostors, clamped, v.uv, v.part);
    let whole = max(texel.a, 1e-3);
    let leafy = (texel.a - texel.b) * (1.0 - 0.75 * v.leaf.w * ease(0.8, 0.35, texel.r / whole));
    return Foliage(leaf_cover(leafy + texel.b, v.uv, textureDimensions(impostors).x), texel.rg / whole, UP, 1.0 - texel.b / whole, 1.0);
}

fn impostor_normal(v: DrawnPlant) -> vec3f {
    var local = vec3f((v.uv - 0.5) * vec2f(2.4, -2.4), 0.6);
    if FINE {
        let texel = textureSample(impostors, clamped, v.uv, v.part + 1u);
        local = 2.0 * texel.xyz - texel.a + vec3f(0.0, 1e-3, 0.0);
    }
    return normalize(impostor_axes(v.normal.xyz) * (local * vec3f(v.normal.w, 1.0, 1.0)));
}

/// `open` is the share of the sky's light that its neighbours leave it.
fn plant_radiance(v: DrawnPlant, foliage: Foliage, open: f32) -> vec3f {
    let snow = v.bark.w * ease(0.25, 0.75, foliage.normal.y) * (1.0 - 0.93 * v.leaf.w);
    let shade = foliage.shades * (0.75 + 1.0 * foliage.shades);
    let albedo = mix(v.leaf.rgb * shade.x + v.bark.rgb * shade.y, SNOW_COLOR * min(0.3 + shade.x + shade.y, 1.0), 0.75 * snow);
    let facing = dot(foliage.normal, frame.key);
    let own_shade = mix(1.0, ease(-0.55, 0.75, facing + 1.2 * (foliage.shades.x + foliage.shades.y - 0.6)), foliage.unmapped);
    // Light bounces from leaf to leaf into the shade.
    let sun = v.transmittance.w * mix(0.07 + 0.08 * foliage.thin, 1.0, own_shade * shadow_at(v.position + 0.3 * foliage.thin * frame.key, 0.5 * foliage.normal + frame.key));
    let ray = normalize(v.position);
    let against = saturate(dot(ray, frame.key));
    let shining_through = foliage.thin * (0.1 + 0.7 * against * against * against) * vec3f(1.1, 1.1, 0.45) * (1.0 - snow);
    let direct = saturate(mix(facing, 0.3 + 0.65 * facing, foliage.thin)) + shining_through;
    var sum = light.key * (sun * direct + 0.04 * foliage.thin) + ambient_light(foliage.normal) * open;
    if frame.headlamp > 0.0 { sum += 0.6 * lamp_light(v.position); }
    return fogged(albedo * sum, Fog(v.transmittance.rgb, v.inscatter));
}

// Leaves lie many deep, so plants are drawn twice: cut out into the depth buffer, and then shaded
// where that kept them.

/// The samples of a pixel that a cover takes: up to `solidity` of them. Its edge is about a pixel wide.
/// Alpha becomes coverage: naga 30 writes invalid SPIR-V for a sample mask.
fn cut_out(cover: f32, solidity: f32) -> vec4f {
    let samples = u32(saturate((cover - 0.5) / clamp(fwidth(cover), 1e-3, 0.6) + 0.5) * solidity * f32(SAMPLES) + 0.5);
    if samples == 0u { discard; }
    return vec4f(0.0, 0.0, 0.0, f32(samples) / f32(SAMPLES));
}

@fragment
fn mesh_cutout(v: DrawnPlant) -> @location(0) vec4f {
    return cut_out(mesh_foliage(v).cover, 1.0);
}

@fragment
fn impostor_cutout(v: DrawnPlant) -> @location(0) vec4f {
    let foliage = impostor_foliage(v);
    // A bare crown is a haze of twigs.
    return cut_out(foliage.cover, 1.0 - 0.48 * v.leaf.w * foliage.thin);
}

fn plant_color(v: DrawnPlant, foliage: Foliage) -> vec4f {
    return to_display(plant_radiance(v, foliage, mix(0.5, 1.0, occlusion_at(v.pixel.xy, v.position))), v.pixel.xy);
}

@fragment
fn mesh_fragment(v: DrawnPlant) -> @location(0) vec4f {
    var foliage = mesh_foliage(v);
    let across = dpdx(v.uv);
    let down = dpdy(v.uv);
    if v.part > FROND {
        let texel = sample_pattern(select(WOOD, ROCK, v.part == BOULDER), v.uv, across, down);
        foliage.shades *= exp2(1.6 * texel.z);
        let axes = impostor_axes(foliage.normal);
        foliage.normal = bumped(foliage.normal, 0.7 * (axes[0] * texel.x + axes[1] * texel.y));
    }
    return plant_color(v, foliage);
}

@fragment
fn impostor_fragment(v: DrawnPlant) -> @location(0) vec4f {
    var foliage = impostor_foliage(v);
    foliage.normal = impostor_normal(v);
    return plant_color(v, foliage);
}

@fragment
fn reflected_impostor_fragment(v: DrawnPlant) -> @location(0) vec4f {
    var foliage = impostor_foliage(v);
    foliage.normal = impostor_normal(v);
    if foliage.cover < 0.5 { discard; }
    return vec4f(plant_radiance(v, foliage, 0.7), 1.0);
}

@fragment
fn mesh_depth_fragment(v: DrawnPlant) {
    if mesh_foliage(v).cover < 0.5 { discard; }
}

@fragment
fn impostor_depth_fragment(v: DrawnPlant) {
    if impostor_foliage(v).cover < 0.5 { discard; }
}
