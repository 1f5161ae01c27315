// Shadow maps, the prepass, and the cutting out of leaves before they are shaded.

struct Prepassed {
    /// With no normal prepass, only its alpha counts: how much of the pixel is covered.
    @location(0) normal: vec4f,
    @location(1) motion: vec2f,
}

/// What is before a directional light's near plane still casts its shadow.
fn unclipped(clip: vec4f) -> vec4f {
    @if(CLAMP_DEPTH)
    return vec4f(clip.xy, min(clip.z, 1.0), clip.w);
    @else
    return clip;
}

fn prepassed(position: vec3f, normal: vec3f, alpha: f32) -> Prepassed {
    let now = frame.steady_clip_from_eye * vec4f(position, 1.0);
    let before = frame.previous_clip_from_eye * vec4f(position, 1.0);
    return Prepassed(vec4f(0.5 + 0.5 * normalize(normal), alpha), (now.xy / now.w - before.xy / before.w) * vec2f(0.5, -0.5));
}

/// `cover` is over 0.5 where there is anything.
fn kept(cover: f32) -> f32 {
    @if(ALPHA_TO_COVERAGE)
    let alpha = saturate((cover - 0.5) / clamp(fwidth(cover), 1e-3, 0.6) + 0.5);
    @else
    let alpha = step(0.5, cover);
    if alpha == 0.0 { discard; }
    return alpha;
}

struct GroundShape {
    @builtin(position) @invariant pixel: vec4f,
    @location(0) position: vec3f,
    /// w is the crease.
    @location(1) normal: vec4f,
}

@vertex
fn place_ground(packed: PackedVertex) -> GroundShape {
    let v = terrain_vertex(packed);
    return GroundShape(unclipped(unveiled_clip(v)), v.position, vec4f(v.normal, v.crease));
}

@fragment
fn shade_ground(v: GroundShape) -> Prepassed {
    return prepassed(v.position, creased(v.normal.xyz, v.normal.w, dpdx(v.position), dpdy(v.position)), 1.0);
}

@vertex
fn place_plants(v: ModelVertex, @builtin(instance_index) instance: u32) -> DrawnPlant {
    var out = mesh_shape(v, listed_plant(v.species, instance));
    out.pixel = unclipped(out.pixel);
    return out;
}

@fragment
fn shade_plants(v: DrawnPlant) -> Prepassed {
    let foliage = mesh_foliage(v);
    return prepassed(v.position, foliage.normal, kept(foliage.cover));
}

@vertex
fn place_impostors(@builtin(vertex_index) corner: u32, @builtin(instance_index) instance: u32) -> DrawnPlant {
    var out = impostor_shape(corner, listed_plant(IMPOSTOR_LIST, instance));
    out.pixel = unclipped(out.pixel);
    return out;
}

@fragment
fn shade_impostors(v: DrawnPlant) -> Prepassed {
    return prepassed(v.position, v.normal.xyz, kept(impostor_foliage(v).cover));
}

@vertex
fn place_props(v: PropVertex, @builtin(instance_index) instance: u32) -> DrawnProp {
    var out = prop_shape(v, listed_plant(v.material.x & 0xffffu, instance));
    out.pixel = unclipped(out.pixel);
    return out;
}

@fragment
fn shade_props(v: DrawnProp) -> Prepassed {
    return prepassed(v.position, faceForward(v.normal, v.position, v.normal), kept(prop_texel(v).a));
}

@vertex
fn place_prop_impostors(@builtin(vertex_index) corner: u32, @builtin(instance_index) instance: u32) -> DrawnProp {
    var out = prop_impostor_shape(corner, listed_plant(PROP_IMPOSTOR_LIST, instance));
    out.pixel = unclipped(out.pixel);
    return out;
}

@fragment
fn shade_prop_impostors(v: DrawnProp) -> Prepassed {
    return prepassed(v.position, v.normal, kept(impostor_cover(v)));
}
