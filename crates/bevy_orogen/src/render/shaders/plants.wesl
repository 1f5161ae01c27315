// Plants and props. `depth.wesl` has cut them out, and only the pixels that it kept are shaded.

/// Light goes round a leaf, and bounces from one to the next into the shade.
fn lit_foliage(pixel: vec4f, position: vec3f, surface: Surface, foliage: Foliage) -> vec4f {
    var s = surface;
    let facing = dot(foliage.normal, frame.key);
    s.normal = normalize(s.normal + 0.7 * foliage.thin * frame.key);
    s.sun = mix(1.0, ease(-0.55, 0.75, facing + 1.2 * (foliage.shades.x + foliage.shades.y - 0.6)), foliage.unmapped);
    var pbr = pbr_input_from_surface(pixel, position + 0.3 * foliage.thin * frame.key, normalize(foliage.normal + 1.1 * foliage.thin * frame.key), s);
    pbr.material.emissive = vec4f(s.albedo * daylight() * 0.14 * foliage.thin, 0.0);
    return lit_color(pbr);
}

fn lit_plant(v: DrawnPlant, foliage: Foliage) -> vec4f {
    let lying = v.bark.w * ease(0.25, 0.75, foliage.normal.y) * (1.0 - 0.93 * v.leaf.w);
    let shade = foliage.shades * (0.75 + foliage.shades);
    let albedo = mix(v.leaf.rgb * shade.x + v.bark.rgb * shade.y, SNOW_COLOR * min(0.3 + shade.x + shade.y, 1.0), 0.75 * lying);
    return lit_foliage(v.pixel, v.position, Surface(albedo, foliage.normal, 1.0, 0.0, 1.0, 1.0), foliage);
}

@vertex
fn place_plants(v: ModelVertex, @builtin(instance_index) instance: u32) -> DrawnPlant {
    let plant = listed_plant(v.species, instance);
    return with_shading(mesh_shape(v, plant), plant);
}

@fragment
fn shade_plants(v: DrawnPlant) -> @location(0) vec4f {
    var foliage = mesh_foliage(v);
    let texel = sample_pattern(select(WOOD, ROCK, v.part == BOULDER), v.uv, dpdx(v.uv), dpdy(v.uv)) * f32(v.part > FROND);
    let axes = impostor_axes(foliage.normal);
    foliage.shades *= exp2(1.6 * texel.z);
    foliage.normal = bumped(foliage.normal, 0.7 * (axes[0] * texel.x + axes[1] * texel.y));
    return lit_plant(v, foliage);
}

@vertex
fn place_impostors(@builtin(vertex_index) corner: u32, @builtin(instance_index) instance: u32) -> DrawnPlant {
    let plant = listed_plant(IMPOSTOR_LIST, instance);
    return with_shading(impostor_shape(corner, plant), plant);
}

@fragment
fn shade_impostors(v: DrawnPlant) -> @location(0) vec4f {
    var foliage = impostor_foliage(v);
    foliage.normal = impostor_normal(v);
    return lit_plant(v, foliage);
}

fn in_climate(shape: DrawnProp, plant: Plant) -> DrawnProp {
    var out = shape;
    out.climate = vec4f(1.0, plant_wetness(plant), plant_mean_temperature(plant), 1.0);
    return out;
}

fn lit_prop(v: DrawnProp, own: PropPixel) -> vec4f {
    var s = weathered(own.surface, weathering_of(v.climate.xyz, own.surface.normal.y, 0.0), own.surface.normal);
    s.roughness = max(s.roughness, own.foliage.thin);
    return lit_foliage(v.pixel, v.position, s, own.foliage);
}

@vertex
fn place_props(v: PropVertex, @builtin(instance_index) instance: u32) -> DrawnProp {
    let plant = listed_plant(v.material.x & 0xffffu, instance);
    return in_climate(prop_shape(v, plant), plant);
}

@fragment
fn shade_props(v: DrawnProp, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return lit_prop(v, mesh_pixel(v, is_front));
}

@vertex
fn place_prop_impostors(@builtin(vertex_index) corner: u32, @builtin(instance_index) instance: u32) -> DrawnProp {
    let plant = listed_plant(PROP_IMPOSTOR_LIST, instance);
    return in_climate(prop_impostor_shape(corner, plant), plant);
}

@fragment
fn shade_prop_impostors(v: DrawnProp) -> @location(0) vec4f {
    return lit_prop(v, impostor_pixel(v));
}
