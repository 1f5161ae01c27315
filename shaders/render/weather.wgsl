// Seasons and weather, as each place's climate takes them. They change materials and nothing else.

/// Linear RGB.
const SNOW_COLOR = vec3f(0.86, 0.9, 0.96);
const DUST_COLOR = vec3f(0.54, 0.45, 0.32);
const AUTUMN_COLOR = vec3f(1.0, 0.45, 0.07);
/// 200 m of altitude, in °C.
const SNOW_BAND = 1.3;

/// How strong the seasons are at a yearly mean: the tropics have none.
fn seasonality(temperature: f32) -> f32 {
    return ease(25.0, 17.0, temperature);
}

/// 1 at the height of a season, and 0 from a quarter of a year before and after.
fn during(season: f32) -> f32 {
    return ease(0.24, 0.03, abs(fract(frame.season - season + 0.5) - 0.5));
}

/// Today's °C at a yearly mean. Snow comes with a frost that spares only hot places.
fn temperature_today(mean: f32) -> f32 {
    let swing = sin(TAU * frame.season);
    return mean + 1.0 + select(8.0, 13.0, swing < 0.0) * swing * seasonality(mean) - 3.0 * frame.rain - 25.0 * frame.snow;
}

/// How hard it rains or snows in a climate.
fn downfall(wetness: f32) -> f32 {
    return (frame.rain + frame.snow) * (0.25 + 0.75 * ease(0.08, 0.3, wetness));
}

/// Green things through the year. `turning` is how far they follow it: 0 evergreen to 1.
fn in_season(color: vec3f, temperature: f32, turning: f32) -> vec3f {
    let share = turning * seasonality(temperature);
    let brightness = luminance(color);
    var now = color * mix(vec3f(1.0), vec3f(1.15, 1.25, 0.95), share * during(0.0));
    now = mix(now, AUTUMN_COLOR * brightness * 2.0, 0.4 * share * during(0.5));
    return mix(now, brightness * vec3f(1.15, 0.98, 0.75), 0.5 * share * during(0.75));
}

/// What the weather does at a place, each 0 to 1.
struct Exposure { snow: f32, frost: f32, rain: f32, dust: f32 }

/// `climate` is sky, wetness and temperature; `rise` is the normal's y; `ragged` is about -1 to 1.
fn exposure_of(climate: vec3f, rise: f32, ragged: f32) -> Exposure {
    let open = ease(0.5, 0.95, climate.x);
    let today = temperature_today(climate.z);
    let cold = ease(SNOW_BAND, -SNOW_BAND, today + 1.5 * ragged + 3.0 * ease(0.25, 0.05, climate.y));
    let lying = cold * open * ease(0.42, 0.76, rise + 0.12 * ragged);
    return Exposure(
        ease(0.3, 0.7, lying),
        open * ease(2.0, -6.0, today),
        open * downfall(climate.y) * ease(-1.0, 1.0, today),
        open * frame.dry * mix(1.0, 0.35, ease(0.3, 0.8, climate.y)),
    );
}

fn weathered_color(color: vec3f, exposure: Exposure, rise: f32) -> vec3f {
    var now = mix(color * (1.0 + 0.1 * exposure.dust), DUST_COLOR * 0.6, 0.3 * exposure.dust * saturate(rise));
    // A fifth darker to the eye.
    now *= 1.0 - 0.36 * exposure.rain;
    now = mix(now, vec3f(luminance(now)), 0.3 * frame.fog);
    now = mix(now, SNOW_COLOR, 0.06 * exposure.frost);
    return mix(now, SNOW_COLOR, exposure.snow);
}

/// `bare` is the normal with no detail, which snow smooths towards.
fn weathered(surface: Surface, exposure: Exposure, bare: vec3f) -> Surface {
    var s = surface;
    s.albedo = weathered_color(s.albedo, exposure, bare.y);
    s.roughness = mix(saturate(s.roughness - 0.3 * exposure.rain + 0.1 * exposure.dust), 0.8, exposure.snow);
    s.metallic *= 1.0 - exposure.snow;
    s.normal = normalize(mix(s.normal, bare, max(0.65 * exposure.snow, 0.4 * frame.fog)));
    return s;
}

/// The slope of the rings that raindrops make on level water, near enough to be seen.
fn rain_ripples(position: vec3f) -> vec2f {
    const CELLS = 8;
    let place = in_tiles(position, 0).xz * f32(CELLS);
    let luck = random(vec3i(vec2i(floor(place)) & vec2i(CELLS - 1), 7));
    let offset = fract(place) - 0.35 - 0.3 * luck.xy;
    let age = fract(frame.beat * 900.0 + luck.z);
    let behind = (length(offset) - 0.33 * age) * 14.0;
    return offset / (length(offset) + 1e-3) * sin(5.0 * behind) * ease(1.0, 0.0, abs(behind)) * (1.0 - age) * ease(16.0, 4.0, length(position));
}

struct Drop {
    @builtin(position) pixel: vec4f,
    @location(0) corner: vec2f,
    @location(1) color: vec4f,
}

/// Rain or snow in a box about the eye. The drops belong to the world, and wrap round as it moves.
@vertex
fn drop_vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) drop: u32) -> Drop {
    let luck = random(vec3i(i32(drop), 1, 9));
    let start = random(vec3i(i32(drop), 0, 9)).xyz + luck.xyz / 255.0;
    let size = 1 + i32(drop % 4u != 0u);
    let side = 1.0 / frame.tiles[size].w;
    let frozen = temperature_today(light.temperature) < 4.0 * luck.w - 2.0;
    let velocity = select(vec3f(1.2, -8.0, 0.5), vec3f(0.5, -1.1, 0.2), frozen) * (0.8 + 0.4 * luck.x);
    let flutter = f32(frozen) * 0.25 * circle(frame.beat * 170.0 + luck.y);
    let centre = (fract(start + round(velocity * 600.0 / side) * frame.beat - frame.tiles[size].xyz) - 0.5) * side + vec3f(flutter.x, 0.0, flutter.y);

    // A drop narrower than a pixel is drawn that wide, and fainter.
    let away = length(centre);
    let radius = select(0.002, 0.011, frozen);
    let drawn = max(radius, 0.8 * away * frame.pixel_angle);
    let corner = vec2f(vec2u(index & 1u, index >> 1u)) * 2.0 - 1.0;
    let across = normalize(cross(velocity, centre));
    let along = select(velocity * 0.022, normalize(cross(centre, across)) * drawn, frozen);
    let falling = f32(luck.z < downfall(light.wetness)) * (1.0 - light.roofed) * (1.0 - light.underwater);
    let opacity = falling * select(0.45, 0.95, frozen) * radius / drawn * ease(0.5 * side, 0.35 * side, away) * ease(0.3, 0.8, away);
    let color = select(1.1, 1.7, frozen) * ambient_light(UP) + 0.3 * lamp_light(centre);
    return Drop(lens.clip_from_eye * vec4f(centre + across * drawn * corner.x + along * corner.y, 1.0), corner, vec4f(color, opacity));
}

@fragment
fn drop_fragment(drop: Drop) -> @location(0) vec4f {
    return vec4f(develop(drop.color.rgb, drop.pixel.xy).rgb, drop.color.a * ease(1.0, 0.4, length(drop.corner)));
}
