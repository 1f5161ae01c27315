// Earth, part 2: continents, the age of the land, warmth and rain.

/// What is known of a place at the scale of tens of kilometres.
struct Plate {
    /// The first octaves of the continents' noise, before the spline.
    inland: vec3f,
    erosion: f32,
    /// 0 lowland to 1 the heart of a range.
    uplift: vec3f,
}

const BROAD_OCTAVES = 3u;
/// Brings a sum of octaves to about [-1, 1].
const SUM_SCALE = 0.7;

fn plate_at(p: Point) -> Plate {
    let continents = params.continents;
    let inland = SUM_SCALE * waves(p, continents.frequency, 0u, BROAD_OCTAVES, continents.persistence, SALT_CONTINENTS) + level(continents.bias);
    let erosion = 0.9 * waves(p, params.erosion.frequency, 0u, BROAD_OCTAVES, 0.4, SALT_EROSION) + level(params.erosion.bias);
    let young = eased(params.mountains.erosion.x, params.mountains.erosion.y, erosion);
    return Plate(inland, clamp(erosion.x, -1.0, 1.0), times(young, eased(params.mountains.inland.x, params.mountains.inland.y, inland)));
}

/// The coast takes many more octaves than the plate.
fn continentalness(p: Point, plate: Plate) -> f32 {
    let continents = params.continents;
    let coast = waves(p, continents.frequency, BROAD_OCTAVES, u32(continents.octaves), continents.persistence, SALT_CONTINENTS);
    return spline(SPLINE_CONTINENTALNESS, plate.inland.x + SUM_SCALE * coast.x).x;
}

/// cos(π · latitude): 1 at an equator, -1 at a pole. As on a globe, where sin(latitude) is even
/// in area, the cold belts are the narrow ones.
fn warmth_at(p: Point) -> f32 {
    let t = params.temperature;
    let turn = fract(lattice2(p, quotient(0.5, max(t.equator_to_pole, 1.0))).frac.y - 0.5 * t.origin + 0.5);
    let sine = 2.0 * turn - 1.0;
    let wander = waves(p, t.frequency, 0u, 3u, 0.45, SALT_WEATHER).x;
    return clamp(1.0 - 2.0 * sine * sine + t.variation * wander, -1.0, 1.0);
}

/// °C at `y` metres. The sea is as warm as its surface.
fn celsius(warmth: f32, y: f32) -> f32 {
    let t = params.temperature;
    return mix(t.range.x, t.range.y, 0.5 + 0.5 * warmth) - t.lapse * max(y - datum(), 0.0);
}

/// 0 to 1: how much more mountain the wind has crossed than there is here.
fn mountains_upwind(p: Point, plate: Plate) -> f32 {
    let angle = radians(params.humidity.wind);
    let stride = vec3f(cos(angle), 0.0, sin(angle)) * (-params.humidity.shadow_length / 3.0);
    var highest = 0.0;
    for (var i = 1; ; i++) {
        highest = max(highest, plate_at(moved(p, stride * f32(i))).uplift.x);
        if i == 3 { break; }
    }
    return saturate(1.4 * (highest - plate.uplift.x));
}

fn humidity_at(p: Point, plate: Plate) -> f32 {
    let h = params.humidity;
    let noise = h.mean + h.variation * waves(p, h.frequency, 0u, 4u, 0.5, SALT_WEATHER + 8u).x;
    let near_ocean = ease(0.4, -0.1, plate.inland.x);
    return saturate(noise * (1.0 + h.ocean * near_ocean) * max(0.2, 1.0 - h.shadow * mountains_upwind(p, plate)));
}

/// 1 in hot, dry country, where rock is red and weathers into mesas and dunes.
fn aridity(warmth: f32, humidity: f32) -> f32 {
    return ease(0.31, 0.19, humidity) * ease(6.0, 14.0, celsius(warmth, datum()));
}

fn climate(p: Point, season: f32, c: Column) -> Climate {
    let t = params.temperature;
    let flat = Point(p.voxel * vec3i(1, 0, 1), p.offset * vec3f(1.0, 0.0, 1.0), p.spacing);
    let plate = plate_at(flat);
    let swing = t.season * sin(TAU * season);
    let y = metres(p).y;
    var here = mild(p);
    here.continentalness = continentalness(flat, plate);
    here.erosion = plate.erosion;
    here.peaks = ridges(flat).x;
    here.temperature = celsius(c.warmth + swing, y);
    here.mean_temperature = celsius(c.warmth, y);
    here.humidity = c.humidity;
    here.weirdness = c.weirdness;
    here.snowline = datum() + params.snowline.height + params.snowline.warmth * c.warmth + params.snowline.season * swing;
    return here;
}
