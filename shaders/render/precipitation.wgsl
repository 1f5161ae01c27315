// Falling rain and snow.

struct Drop {
    @builtin(position) pixel: vec4f,
    @location(0) corner: vec2f,
    @location(1) color: vec4f,
}

/// Rain or snow in a box about the eye. The drops belong to the world, and wrap round as it moves.
@vertex
fn drop_vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) drop: u32) -> Drop {
    let rand = random(vec3i(i32(drop), 1, 9));
    let start = random(vec3i(i32(drop), 0, 9)).xyz + rand.xyz / 255.0;
    let size = 1 + i32(drop % 4u != 0u);
    let side = 1.0 / frame.tiles[size].w;
    let frozen = temperature_today(light.temperature) < 4.0 * rand.w - 2.0;
    let velocity = select(vec3f(1.2, -8.0, 0.5), vec3f(0.5, -1.1, 0.2), frozen) * (0.8 + 0.4 * rand.x);
    let flutter = f32(frozen) * 0.25 * circle(frame.phase * 170.0 + rand.y);
    let centre = (fract(start + round(velocity * LOOP_SECONDS / side) * frame.phase - frame.tiles[size].xyz) - 0.5) * side + vec3f(flutter.x, 0.0, flutter.y);

    // A drop narrower than a pixel is drawn that wide, and fainter.
    let away = length(centre);
    let radius = select(0.002, 0.011, frozen);
    let drawn = max(radius, 0.8 * away * frame.pixel_angle);
    let corner = vec2f(vec2u(index & 1u, index >> 1u)) * 2.0 - 1.0;
    let across = normalize(cross(velocity, centre));
    let along = select(velocity * 0.022, normalize(cross(centre, across)) * drawn, frozen);
    let falling = f32(rand.z < downfall(light.wetness)) * (1.0 - light.roofed) * (1.0 - light.underwater);
    let opacity = falling * select(0.45, 0.95, frozen) * radius / drawn * ease(0.5 * side, 0.35 * side, away) * ease(0.3, 0.8, away);
    let color = select(1.1, 1.7, frozen) * ambient_light(UP) + 0.3 * lamp_light(centre);
    return Drop(view.clip_from_eye * vec4f(centre + across * drawn * corner.x + along * corner.y, 1.0), corner, vec4f(color, opacity));
}

@fragment
fn drop_fragment(drop: Drop) -> @location(0) vec4f {
    return vec4f(to_display(drop.color.rgb, drop.pixel.xy).rgb, drop.color.a * ease(1.0, 0.4, length(drop.corner)));
}
