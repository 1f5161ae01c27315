// A tower with red and white bands and sixteen sides, as one triangle strip. It follows `Lighting::wgsl`.

/// Its middle, in metres from the eye.
@group(0) @binding(0) var<uniform> tower: vec4f;

struct Corner {
    @builtin(position) pixel: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Corner {
    let angle = f32(index / 2u) * radians(22.5);
    let top = f32(index % 2u);
    let out = vec3f(cos(angle), 0.0, sin(angle));
    let position = tower.xyz + out * mix(9.0, 0.0, top) + vec3f(0.0, mix(-45.0, 45.0, top), 0.0);
    return Corner(lighting_clip(position), position, out + vec3f(0.0, 0.1, 0.0));
}

fn paint(corner: Corner) -> LightingSurface {
    let band = abs(fract((corner.position.y - tower.y) / 14.0) - 0.5);
    let color = mix(vec3f(0.55, 0.02, 0.015), vec3f(0.8), smoothstep(0.34, 0.36, band));
    return LightingSurface(color, corner.normal, 0.5, 0.0, 1.0, vec3f(0.0));
}

@fragment
fn in_picture(corner: Corner) -> @location(0) vec4f {
    return lighting_color(paint(corner), corner.position, corner.pixel.xy);
}

@fragment
fn in_reflection(corner: Corner) -> @location(0) vec4f {
    return lighting_reflected(paint(corner), corner.position);
}
