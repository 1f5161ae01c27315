// The ground in its vertex colours, under a fixed sun.

struct GroundVertex { @builtin(position) clip: vec4f, @location(0) color: vec3f }

@vertex
fn ground_vertex(packed: PackedVertex) -> GroundVertex {
    let v = terrain_vertex(packed);
    return GroundVertex(v.clip, v.color * (0.3 + 1.3 * saturate(dot(v.normal, vec3f(-0.6, 0.7, 0.4)))));
}

@fragment
fn ground_fragment(v: GroundVertex) -> @location(0) vec4f {
    return vec4f(v.color, 1.0);
}
