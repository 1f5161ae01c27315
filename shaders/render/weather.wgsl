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
struct Weathering { snow: f32, frost: f32, rain: f32, dust: f32 }

/// `climate` is sky, wetness and temperature; `rise` is the normal's y; `ragged` is about -1 to 1.
fn weathering_of(climate: vec3f, rise: f32, ragged: f32) -> Weathering {
    let open = ease(0.5, 0.95, climate.x);
    let today = temperature_today(climate.z);
    let cold = ease(SNOW_BAND, -SNOW_BAND, today + 1.5 * ragged + 3.0 * ease(0.25, 0.05, climate.y));
    let lying = cold * open * ease(0.42, 0.76, rise + 0.12 * ragged);
    return Weathering(
        ease(0.3, 0.7, lying),
        open * ease(2.0, -6.0, today),
        open * downfall(climate.y) * ease(-1.0, 1.0, today),
        open * frame.dry * mix(1.0, 0.35, ease(0.3, 0.8, climate.y)),
    );
}

fn weathered_color(color: vec3f, weathering: Weathering, rise: f32) -> vec3f {
    var now = mix(color * (1.0 + 0.1 * weathering.dust), DUST_COLOR * 0.6, 0.3 * weathering.dust * saturate(rise));
    // A fifth darker to the eye.
    now *= 1.0 - 0.36 * weathering.rain;
    now = mix(now, vec3f(luminance(now)), 0.3 * frame.fog);
    now = mix(now, SNOW_COLOR, 0.06 * weathering.frost);
    return mix(now, SNOW_COLOR, weathering.snow);
}

/// `bare` is the normal with no detail, which snow smooths towards.
fn weathered(surface: Surface, weathering: Weathering, bare: vec3f) -> Surface {
    var s = surface;
    s.albedo = weathered_color(s.albedo, weathering, bare.y);
    s.roughness = mix(saturate(s.roughness - 0.3 * weathering.rain + 0.1 * weathering.dust), 0.8, weathering.snow);
    s.metallic *= 1.0 - weathering.snow;
    s.normal = normalize(mix(s.normal, bare, max(0.65 * weathering.snow, 0.4 * frame.fog)));
    return s;
}

/// The slope of the rings that raindrops make on level water, near enough to be seen.
fn rain_ripples(position: vec3f) -> vec2f {
    const CELLS = 8;
    let place = in_tiles(position, 0).xz * f32(CELLS);
    let rand = random(vec3i(vec2i(floor(place)) & vec2i(CELLS - 1), 7));
    let offset = fract(place) - 0.35 - 0.3 * rand.xy;
    let age = fract(frame.phase * 900.0 + rand.z);
    let behind = (length(offset) - 0.33 * age) * 14.0;
    return offset / (length(offset) + 1e-3) * sin(5.0 * behind) * ease(1.0, 0.0, abs(behind)) * (1.0 - age) * ease(16.0, 4.0, length(position));
}
