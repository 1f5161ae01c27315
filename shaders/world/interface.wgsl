// What every world's WGSL can use, beside the noise library and its recipe's `params`.

struct World {
    seed: vec4u,
    /// Metres between samples at full detail.
    voxel: f32,
    /// In metres; `NOWHERE` where the world has none.
    sea_level: f32,
    bedrock: f32,
}

const NOWHERE = -3e38;

@group(0) @binding(0) var<uniform> world: World;
@group(0) @binding(2) var<storage> tables: Tables;

/// The samples that `bounds` is asked about: those within `reach` metres of `centre` on each axis.
struct Region { centre: Point, reach: vec3f }

/// The lowest and highest y of a region, in metres.
fn height_span(region: Region) -> vec2f {
    return metres(region.centre).y + vec2f(-region.reach.y, region.reach.y);
}

/// What `bounds` returns when it can promise nothing.
const UNBOUNDED = vec2f(-3e38, 3e38);

/// What the ground is made of at a point on its surface or inside it.
struct Surface {
    /// sRGB.
    color: vec3f,
    material: u32,
    /// The material that `material` is blending into, and how far: 0 to 0.5.
    second: u32,
    blend: f32,
    /// 0 arid to 1 soaked.
    wetness: f32,
    /// 0 deep underground to 1 under the open sky.
    sky: f32,
    /// The yearly mean, in °C.
    temperature: f32,
    biome: u32,
}

/// One material in its own colour, in the open, in a mild climate.
fn made_of(material: u32) -> Surface {
    return Surface(tables.materials[material].color, material, material, 0.0, 0.4, 1.0, 14.0, 0u);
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
