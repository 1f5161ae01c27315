// The light, shadows and haze for a host's own objects. `host/extract.rs` gives the host these
// functions and all that they reach. Positions are metres from the eye.

struct LightingSurface {
    /// Linear RGB.
    color: vec3f,
    normal: vec3f,
    roughness: f32,
    metallic: f32,
    /// The share of ambient light that arrives: 1 in the open.
    occlusion: f32,
    /// Light given off: about 1 is white on the screen.
    emission: vec3f,
}

/// A position in the clip space of the pass that is being drawn.
fn lighting_clip(position: vec3f) -> vec4f {
    return view.clip_from_eye * vec4f(position, 1.0);
}

/// Towards the sun, or the moon.
fn lighting_sun_direction() -> vec3f {
    return frame.key;
}

/// The share of its light that clouds, ground, plants and the host's objects let through to a point.
fn lighting_shadow(position: vec3f, normal: vec3f) -> f32 {
    if frame.cascades == 0u { return cloud_shade(position) * (1.0 - light.underground); }
    return cloud_shade(position) * shadow_at(position, normal);
}

/// What white reflects of it when it faces it, in no shadow.
fn lighting_sun() -> vec3f {
    return light.key;
}

/// What white reflects of sky and ground. It is dark while the eye is in a cave.
fn lighting_ambient(normal: vec3f) -> vec3f {
    return ambient_light(normal) * sky_share(1.0 - light.underground);
}

/// The light that a surface sends towards the eye: of the sun, the sky and the headlamp.
fn lighting_radiance(surface: LightingSurface, position: vec3f) -> vec3f {
    let normal = normalize(surface.normal);
    let sky = surface.occlusion * sky_share(1.0 - light.underground);
    let lit = Surface(surface.color, normal, surface.roughness, surface.metallic, lighting_shadow(position, normal), sky);
    return outgoing_light(lit, position) + surface.emission;
}

/// What arrives of that through air, fog and water. `pixel` is the xy of `@builtin(position)`.
fn lighting_haze(radiance: vec3f, position: vec3f, pixel: vec2f) -> vec3f {
    let outside = 1.0 - light.underground;
    return through_sea(radiance, position, outside, fog_to(end_of_air(position, outside), outside), pixel);
}

/// Light as the target takes it: tone-mapped and encoded, if the renderer's own is.
fn lighting_display(radiance: vec3f, pixel: vec2f) -> vec4f {
    return to_display(radiance, pixel);
}

/// All of those: what a fragment shader returns in the picture.
fn lighting_color(surface: LightingSurface, position: vec3f, pixel: vec2f) -> vec4f {
    return lighting_display(lighting_haze(lighting_radiance(surface, position), position, pixel), pixel);
}

/// What it returns in the reflection. It discards what is under the water.
fn lighting_reflected(surface: LightingSurface, position: vec3f) -> vec4f {
    if position.y < frame.mirror { discard; }
    return vec4f(fogged(lighting_radiance(surface, position), fog_to(position, 1.0)), 1.0);
}

/// Never run: it reaches all that the host's bind group must hold.
@fragment
fn host_bindings(at: Fullscreen) -> @location(0) vec4f {
    return lighting_color(LightingSurface(), lighting_clip(at.pixel.xyz).xyz, at.uv);
}
