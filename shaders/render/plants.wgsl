// The built-in plants: meshes near by, and impostors far off. `plant_lists.wgsl` says which.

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
    if species == PLANT_ROCK || species == PLANT_STONE { bark = mix(bark, 0.7 * ground, 0.3); }
    if species == PLANT_LOG { leaf = in_season(palette.species[species].leaf, temperature, 0.5); }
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

/// How far the wind moves a point of a model.
fn swayed(point: vec3f, placed: PlantInstance) -> vec3f {
    let species = &palette.species[placed.species];
    let height = max(point.y, 0.0) / ((*species).centre + (*species).radius);
    let gust = sin(TAU * (frame.phase * 130.0 + placed.rand.y)) + 0.4 * sin(TAU * (frame.phase * 410.0 + placed.rand.z) + dot(point * placed.scale.y, vec3f(1.3)));
    return vec3f(0.9, 0.0, 0.4) * ((*species).sway * placed.scale.y * height * height * gust * (1.0 + frame.rain));
}

/// From a corner of an impostor along the ray, to where the near side of its model would be, clear of a slope.
fn impostor_slide(corner: vec3f, radius: f32) -> vec3f {
    return normalize(view.viewer.xyz - corner * view.viewer.w) * (0.3 * radius * view.viewer.w);
}

fn mesh_shape(v: ModelVertex, plant: Plant) -> DrawnPlant {
    let placed = plant_instance(plant);
    let turned = plant_rotation(plant);
    var local = turned * (v.position * placed.scale);
    var normal = turned * v.normal;
    let ground = plant_ground_normal(plant);
    if !plant_is_tree(plant) && !plant_leans(plant) { local.y -= dot(local.xz, ground.xz) / ground.y; }
    if placed.species == PLANT_GRASS {
        normal = normalize(ground + 0.35 * normal);
        // Snow buries it.
        local *= 1.0 - ease(0.0, 0.3, weathering_of(vec3f(1.0, plant_wetness(plant), plant_mean_temperature(plant)), 1.0, -0.5).snow);
    }
    local += swayed(v.position, placed);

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
    let centre = centre_of(plant, placed);
    let toward = normalize(view.viewer.xyz - centre * view.viewer.w);
    let elevation = asin(saturate(toward.y)) * (4.0 / TAU) * f32(ELEVATIONS) + 0.3 + 0.4 * placed.rand.y;
    let flip = select(1.0, -1.0, placed.rand.w > 0.5);
    let place = vec2f(vec2u(corner & 1u, corner >> 1u)) * 2.0 - 1.0;

    var out: DrawnPlant;
    out.position = centre + impostor_axes(toward) * vec3f(place, 0.0) * species.radius * placed.scale;
    let slide = impostor_slide(out.position, species.radius * placed.scale.x);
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
fn mesh_vertex(v: ModelVertex, @builtin(instance_index) instance: u32) -> DrawnPlant {
    let plant = listed_plant(v.species, instance);
    return with_shading(mesh_shape(v, plant), plant);
}

@vertex
fn mesh_depth_vertex(v: ModelVertex, @builtin(instance_index) instance: u32) -> DrawnPlant {
    return mesh_shape(v, listed_plant(v.species, instance));
}

@vertex
fn impostor_vertex(@builtin(vertex_index) corner: u32, @builtin(instance_index) instance: u32) -> DrawnPlant {
    let plant = listed_plant(IMPOSTOR_LIST, instance);
    return with_shading(impostor_shape(corner, plant), plant);
}

@vertex
fn impostor_depth_vertex(@builtin(vertex_index) corner: u32, @builtin(instance_index) instance: u32) -> DrawnPlant {
    return impostor_shape(corner, listed_plant(IMPOSTOR_LIST, instance));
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

/// The light on a pixel of a plant. `sun` and `open` are the shares of the key light that clouds leave
/// it, and of the sky's light that its neighbours do.
fn foliage_light(position: vec3f, foliage: Foliage, sun: f32, open: f32, snow: f32) -> vec3f {
    let facing = dot(foliage.normal, frame.key);
    let own_shade = mix(1.0, ease(-0.55, 0.75, facing + 1.2 * (foliage.shades.x + foliage.shades.y - 0.6)), foliage.unmapped);
    // Light bounces from leaf to leaf into the shade.
    let lit = sun * mix(0.07 + 0.08 * foliage.thin, 1.0, own_shade * shadow_at(position + 0.3 * foliage.thin * frame.key, 0.5 * foliage.normal + frame.key));
    let against = saturate(dot(normalize(position), frame.key));
    let shining_through = foliage.thin * (0.1 + 0.7 * against * against * against) * vec3f(1.1, 1.1, 0.45) * (1.0 - snow);
    let direct = saturate(mix(facing, 0.3 + 0.65 * facing, foliage.thin)) + shining_through;
    var sum = light.key * (lit * direct + 0.04 * foliage.thin) + ambient_light(foliage.normal) * open;
    if frame.headlamp > 0.0 { sum += 0.6 * lamp_light(position); }
    return sum;
}

fn plant_radiance(v: DrawnPlant, foliage: Foliage, open: f32) -> vec3f {
    let snow = v.bark.w * ease(0.25, 0.75, foliage.normal.y) * (1.0 - 0.93 * v.leaf.w);
    let shade = foliage.shades * (0.75 + 1.0 * foliage.shades);
    let albedo = mix(v.leaf.rgb * shade.x + v.bark.rgb * shade.y, SNOW_COLOR * min(0.3 + shade.x + shade.y, 1.0), 0.75 * snow);
    return fogged(albedo * foliage_light(v.position, foliage, v.transmittance.w, open, snow), Fog(v.transmittance.rgb, v.inscatter));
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
        // Moss grows on top.
        let moss = f32(v.part == DEADWOOD) * ease(0.75, 1.15, foliage.normal.y + 1.6 * texel.w - 0.3 * texel.z);
        foliage.shades = mix(foliage.shades, foliage.shades.yx, moss);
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
