// What every world's WGSL can use, beside the noise library and its recipe's `params`.

struct World {
    seed: vec4u,
    /// Metres between samples at full detail.
    voxel: f32,
    /// In metres; `NOWHERE` where the world has none.
    sea_level: f32,
    bedrock: f32,
    /// Geological time, in thousands of years.
    time: f32,
}

const NOWHERE = -3e38;

var<private> world: World;
@group(0) @binding(2) var<uniform> tables: Tables;

/// The samples that `bounds` is asked about: those within `reach` metres of `centre` on each axis.
struct Region { centre: Point, reach: vec3f }

/// The lowest and highest y of a region, in metres.
fn height_span(region: Region) -> vec2f {
    return metres(region.centre).y + vec2f(-region.reach.y, region.reach.y);
}

/// What `bounds` returns when it can promise nothing.
const UNBOUNDED = vec2f(-3e38, 3e38);

/// The sea's height, or 0 where there is no sea: what altitudes are measured from.
fn datum() -> f32 {
    return select(world.sea_level, 0.0, world.sea_level == NOWHERE);
}

/// What `climate` returns.
struct Climate {
    /// -1 the deep ocean, 0 the shore, 1 far inland.
    continentalness: f32,
    /// -1 young and sharp to 1 worn flat.
    erosion: f32,
    /// 0 a valley to 1 a ridge.
    peaks: f32,
    /// °C in the season that was asked about, and over the whole year.
    temperature: f32,
    mean_temperature: f32,
    /// 0 arid to 1 lush.
    humidity: f32,
    /// 0 to 1: the share of the world that is less weird than here.
    weirdness: f32,
    /// The height above which snow lies in that season, in metres.
    snowline: f32,
    /// Metres above the sea.
    altitude: f32,
}

/// The climate of a world that has none, and a start for one that has.
fn mild(p: Point) -> Climate {
    return Climate(0.0, 0.0, 0.0, 14.0, 14.0, 0.4, 0.0, datum() + 2600.0, metres(p).y - datum());
}

/// What biomes are chosen by.
fn habitat_of(climate: Climate) -> vec3f {
    return vec3f(climate.mean_temperature, climate.humidity, climate.altitude);
}

/// What `landmark` returns for an ordinary place.
const NO_LANDMARK = 0xffffffffu;

/// What the ground is made of at a point on its surface or inside it.
struct Surface {
    /// sRGB.
    color: vec3f,
    material: u32,
    /// The material that `material` is blending into, and how far: 0 to 0.5.
    second: u32,
    blend: f32,
    /// 0 arid to 1 soaked. Below the sea's level, ground with a `wetness` or a `sky` of 1 is flooded.
    wetness: f32,
    /// 0 deep underground to 1 under the open sky.
    sky: f32,
    /// Over the whole year, in °C.
    mean_temperature: f32,
    biome: u32,
    /// Metres to the edge of the nearest river or lake, and negative in it. Plants and props go by it.
    shore: f32,
    /// Whether it is of something small that floats in the sky, which a renderer may veil from afar.
    floats: bool,
}

/// One material in its own colour, in the open, in a mild climate.
fn made_of(material: u32) -> Surface {
    return Surface(tables.materials[material].color, material, material, 0.0, 0.4, 1.0, 14.0, 0u, 1e6, false);
}

/// `under`, covered by `share` (0 to 1) of `over`'s material and colour. The climate is `under`'s.
fn covered(under: Surface, over: Surface, share: f32) -> Surface {
    var both = under;
    both.color = mix(under.color, over.color, share);
    if share > 0.5 {
        both.material = over.material;
        both.second = under.material;
        both.blend = 1.0 - share;
    } else if share > under.blend {
        both.second = over.material;
        both.blend = share;
    }
    return both;
}

/// Grass 0.4 m deep on gentle slopes, dirt to 2 m, then stone. `depth` is metres below the surface.
fn meadow(normal: vec3f, depth: f32) -> Surface {
    let soil = (1.0 - smoothstep(1.8, 2.2, depth)) * smoothstep(0.4, 0.55, normal.y);
    let turf = (1.0 - smoothstep(0.3, 0.5, depth)) * smoothstep(0.55, 0.72, normal.y);
    return covered(covered(made_of(MATERIAL_STONE), made_of(MATERIAL_DIRT), soil), made_of(MATERIAL_GRASS), turf);
}
