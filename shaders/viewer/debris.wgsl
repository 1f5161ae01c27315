// A loose piece of ground, in its vertices' colours. It follows the renderer's `Lighting::wgsl`.

struct DebrisVertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    /// sRGB, and 1 on a sharp edge.
    @location(2) color: vec4f,
    /// Of the piece: metres from the eye and its scale, and a unit quaternion.
    @location(3) place: vec4f,
    @location(4) rotation: vec4f,
}

struct DebrisPoint {
    @builtin(position) pixel: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) color: vec3f,
    @location(3) in_piece: vec3f,
    @location(4) crease: f32,
}

fn debris_turned(q: vec4f, v: vec3f) -> vec3f {
    return v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v);
}

@vertex
fn debris_vertex(v: DebrisVertex) -> DebrisPoint {
    let position = v.place.xyz + debris_turned(v.rotation, v.position) * v.place.w;
    return DebrisPoint(lighting_clip(position), position, debris_turned(v.rotation, v.normal), pow(v.color.rgb, vec3f(2.2)), v.position, v.color.a);
}

/// Mottling from -1 to 1 that turns with the piece.
fn debris_mottle(p: vec3f) -> f32 {
    let warped = p + 1.3 * sin(p.yzx * 1.7 + 2.0 * sin(p.zxy * 0.9));
    return dot(sin(warped), cos(warped.zxy * 1.3)) / 1.5;
}

@fragment
fn debris_fragment(v: DebrisPoint) -> @location(0) vec4f {
    // Where the vertices' normals have rounded an edge off, the triangle's own is taken.
    let own = normalize(cross(dpdy(v.position), dpdx(v.position)));
    let normal = mix(normalize(v.normal), own, smoothstep(0.0, 0.1, v.crease));
    let shade = 1.0 + 0.14 * debris_mottle(1.5 * v.in_piece) + 0.1 * debris_mottle(7.0 * v.in_piece);
    return lighting_color(LightingSurface(v.color * shade, normal, 0.9, 0.0, 1.0, vec3f(0.0)), v.position, v.pixel.xy);
}
