// The ground: finely, with detail and light for each pixel, or coarsely, with light for each vertex.

/// Ground that is dark, as a share of the sky's light, when seen from the open: a pit is not a cave.
const PIT_LIGHT = 0.22;

fn sky_share(sky: f32) -> f32 {
    return mix(mix(PIT_LIGHT, 0.004, light.underground), 1.0, sky * sky);
}

/// Where no shadow map knows better, the sun does not shine underground.
fn sun_share(position: vec3f, normal: vec3f, sky: f32) -> f32 {
    return cloud_shade(position) * select(ease(0.1, 0.7, sky), shadow_at(position, normal), SHADOWS);
}

/// The crowns of a biome's trees, as the colour times the share of the ground that they hide, and
/// that share. It stands in for the trees where they are too far away to draw.
fn canopy_over(v: TerrainVertex, fertile: f32) -> vec4f {
    let forest = palette.biomes[min(v.biome, MAX_BIOMES - 1u)];
    let above_sea = ease(0.5, 2.0, v.position.y - frame.sea);
    let cover = forest.cover * fertile * ease(0.66, 0.8, v.normal.y) * ease(0.0, 3.0, v.mean_temperature) * ease(0.9, 1.0, v.sky) * above_sea;
    // From the side, crowns hide more than they do from above.
    let hidden = 1.0 - exp(-cover / (0.35 + 0.65 * abs(dot(v.normal, normalize(v.position)))));
    return vec4f(0.62 * leaf_color(forest.species, vec4f(0.5), v.mean_temperature), 1.0) * hidden * f32(frame.plant_distance > 0.0);
}

/// 0 where every tree is drawn, to 1 where most are left out.
fn canopy_share(position: vec3f) -> f32 {
    return ease(0.6, 1.9, length(position) / max(frame.plant_distance, 1.0));
}

/// Marks the ground within the brush, and its edge most.
fn brushed(color: vec3f, position: vec3f) -> vec3f {
    if frame.brush_shape == BRUSH_NONE { return color; }
    let p = abs((frame.brush_from_eye * vec4f(position, 1.0)).xyz);
    let size = frame.brush_size;
    var outside = length(vec3f(p.x, max(p.y - size.y + size.x, 0.0), p.z)) - size.x;
    if frame.brush_shape == BRUSH_BOX { outside = max(max(p.x - size.x, p.y - size.y), p.z - size.z); }
    if frame.brush_shape == BRUSH_CYLINDER { outside = max(length(p.xz) - size.x, p.y - size.y); }
    let line = max(1.5 * length(position) * frame.pixel_angle, 0.015 * size.x);
    return mix(color, frame.brush_color, max(0.16 * f32(outside < 0.0), 0.9 * ease(1.5 * line, 0.5 * line, abs(outside))));
}

struct FineGround {
    @builtin(position) pixel: vec4f,
    @location(0) position: vec3f,
    /// w is the width of a voxel at this level of detail.
    @location(1) normal: vec4f,
    /// Stone and what covers it, apart: the root of each colour times its share, and that share.
    @location(2) stone: vec4f,
    @location(3) cover: vec4f,
    /// Roughness, metallic, emission, crease.
    @location(4) pbr: vec4f,
    /// Sky, wetness, temperature, floodable.
    @location(5) climate: vec4f,
    @location(6) canopy: vec4f,
    /// The share of each texture, in the first three. In a world with maps, `TexturesCorners`.
    @location(7) textures0: vec4f,
    @location(8) textures1: vec4f,
    @location(9) textures2: vec4f,
    @location(10) textures3: vec4f,
    /// Of one of the triangle's vertices: a structure's voxels round it, its position, and whether it floats.
    @location(11) @interpolate(flat) voxels: vec2u,
    @location(12) @interpolate(flat) corner: vec4f,
}

// The shares are picked out below by their places.
const_assert LAYERS == 1u && SOIL == 3u && GRASS == 4u && SAND == 5u && PLAIN < 12u;

fn texture_shares(textures: vec2u, blend: f32, first: u32) -> vec4f {
    let these = first + vec4u(0u, 1u, 2u, 3u);
    return vec4f(these == vec4u(textures.x)) * (1.0 - blend) + vec4f(these == vec4u(textures.y)) * blend;
}

fn fine_ground(packed: PackedVertex, v: TerrainVertex) -> FineGround {
    let main = palette.materials[v.material];
    let other = palette.materials[v.second];
    let textures = vec2u(main.texture, other.texture);
    var out: FineGround;
    out.pixel = unveiled_clip(v);
    out.position = v.position;
    out.normal = vec4f(v.normal, orogen_view.voxel * f32(1u << v.level));

    // A vertex has one blended colour. Taking the lesser material out of it gives back the greater,
    // so that the border between stone and cover can be drawn sharper than the mesh is.
    let is_stone = textures <= vec2u(LAYERS);
    let lesser = select(0.0, v.blend, is_stone.x != is_stone.y);
    let minor = vec4f(sqrt(other.color), 1.0) * lesser;
    let major = max(vec4f(sqrt(v.color), 1.0) - minor, vec4f(0.0));
    out.stone = select(minor, major, is_stone.x);
    out.cover = select(major, minor, is_stone.x);

    out.pbr = vec4f(mix(vec3f(main.roughness, main.metallic, main.emission), vec3f(other.roughness, other.metallic, other.emission), v.blend), v.crease);
    out.climate = vec4f(v.sky, v.wetness, v.mean_temperature, is_floodable(v));
    out.textures0 = texture_shares(textures, v.blend, 0u);
    out.textures1 = texture_shares(textures, v.blend, 4u);
    out.textures2 = texture_shares(textures, v.blend, 8u);
    out.voxels = orogen_voxel_materials(packed);
    out.corner = vec4f(v.position, v.floats);
    out.canopy = canopy_over(v, out.textures0.w + out.textures1.x);
    return out;
}

@vertex
fn fine_ground_vertex(packed: PackedVertex) -> FineGround {
    return fine_ground(packed, terrain_vertex(packed));
}

/// 1 + the material of the structure's voxel behind a pixel, or 0 on any other ground. `corner` has those `voxels`.
fn voxel_behind(position: vec3f, corner: vec3f, voxels: vec2u) -> u32 {
    let facet = normalize(cross(normalize(dpdy(position)), normalize(dpdx(position))) + 1e-6 * UP);
    let way = position - corner;
    return orogen_voxel_material(voxels, way - facet * f32(any(abs(facet) > vec3f(0.85))) * 0.4 * (length(way) + 1e-3 * length(position)));
}

/// `v`, all of one material and with no woods on it.
fn made_of(v: FineGround, index: u32) -> FineGround {
    let material = palette.materials[index];
    let whole = vec4f(sqrt(material.color), 1.0);
    var out = v;
    out.stone = whole * f32(material.texture <= LAYERS);
    out.cover = whole - out.stone;
    out.pbr = vec4f(material.roughness, material.metallic, material.emission, 1.0);
    out.canopy = vec4f(0.0);
    out.textures0 = texture_shares(vec2u(material.texture), 0.0, 0u);
    out.textures1 = texture_shares(vec2u(material.texture), 0.0, 4u);
    out.textures2 = texture_shares(vec2u(material.texture), 0.0, 8u);
    return out;
}

/// The mesh's normal, or the triangle's own beside a sharp edge.
fn creased(normal: vec3f, crease: f32, across: vec3f, down: vec3f) -> vec3f {
    let facet = normalize(cross(normalize(down), normalize(across)) + 1e-6 * normal);
    return normalize(mix(normalize(normal), facet, ease(0.02, 0.25, crease)));
}

fn pattern_from_above(layer: u32, at: Footprint, size: i32) -> vec4f {
    let scale = frame.tiles[size].w;
    return sample_pattern(layer, in_tiles(at.position, size).xz, at.across.xz * scale, at.down.xz * scale);
}

/// Drifts of fallen leaves, under trees whose crowns hide `canopy` of the ground.
fn littered(surface: Surface, at: Footprint, canopy: f32, ragged: f32) -> Surface {
    var s = surface;
    let drift = (canopy - 0.55 + 0.55 * ragged) * ease(0.15, 0.4, canopy) - ease(0.4, 0.15, canopy);
    if drift < -0.3 || canopy_share(at.position) == 1.0 { return s; }
    let leaves = pattern_from_above(LITTER, at, 0);
    let share = ease(-0.1, 0.1, drift + 0.25 * leaves.z) * (1.0 - canopy_share(at.position));
    s.albedo = mix(s.albedo, vec3f(0.2, 0.13, 0.062) * tint(1.3 * leaves.z + 0.3 * ragged, 1.2 * leaves.w), share);
    s.normal = normalize(mix(s.normal, bumped(at.normal, vec3f(leaves.x, 0.0, leaves.y)), share));
    return s;
}

/// Far woods, as crowns painted on the ground. Near ones leave it dark.
fn wooded(surface: Surface, at: Footprint, canopy: vec4f, ragged: f32, snow: f32) -> Surface {
    var s = surface;
    let far = canopy_share(at.position);
    s.albedo *= mix(vec3f(1.0), vec3f(0.85, 0.7, 0.6), canopy.a * (1.0 - snow));
    if far * canopy.a < 0.01 { return s; }
    let crowns = 0.7 * (pattern_from_above(CANOPY, at, 3) + pattern_from_above(CANOPY, at, 4));
    let hidden = far * ease(0.05, 0.75, canopy.a * (1.0 + 0.8 * crowns.z + 0.35 * ragged));
    let color = mix(canopy.rgb / canopy.a * stand_tint(at.position) * tint(crowns.z, crowns.w + 0.5 * ragged), SNOW_COLOR, 0.16 * snow);
    s.albedo = mix(s.albedo, color, hidden);
    s.normal = normalize(mix(s.normal, bumped(at.normal, vec3f(crowns.x, 0.0, crowns.y)), hidden));
    s.roughness = mix(s.roughness, 1.0, hidden);
    return s;
}

/// Puddles and ripples in rain, and cracks in drought, on level ground close by.
fn marked_by_weather(surface: Surface, at: Footprint, weathering: Weathering, earthen: f32, ragged: f32) -> Surface {
    var s = surface;
    let level = ease(0.9, 0.98, at.normal.y) * (1.0 - weathering.snow);
    if weathering.rain * level > 0.0 {
        let puddle = weathering.rain * ease(0.985, 0.998, at.normal.y) * ease(-0.3, -0.5, ragged) * ease(60.0, 20.0, length(at.position));
        let ripples = rain_ripples(at.position) * weathering.rain * level;
        s.normal = bumped(normalize(mix(s.normal, UP, puddle)), 0.3 * vec3f(ripples.x, 0.0, ripples.y));
        s.roughness = mix(s.roughness, 0.1, puddle);
        s.albedo *= 1.0 - 0.4 * puddle;
    }
    if weathering.dust * level * earthen > 0.0 {
        let scale = frame.tiles[1].w * 2.0;
        let net = sample_pattern(WAVES, 2.0 * in_tiles(at.position, 1).xz, at.across.xz * scale, at.down.xz * scale).z;
        s.albedo *= 1.0 - 0.6 * ease(0.45, 0.75, net) * weathering.dust * level * earthen * ease(0.4, -0.2, ragged);
    }
    return s;
}

/// The ground at a pixel, before seasons, weather and light.
struct BareGround {
    /// Its `sun` and `sky` are the shares of light that its own relief lets in.
    surface: Surface,
    detail: Detail,
    ragged: f32,
    /// Shares, each 0 to 1: of stone, of grass, and of what cracks in a drought.
    stone: f32,
    grass: f32,
    earthen: f32,
}

fn footprint_of(v: FineGround) -> Footprint {
    var at = Footprint(v.position, dpdx(v.position), dpdy(v.position), vec3f(0.0));
    at.normal = creased(v.normal.xyz, v.pbr.w, at.across, at.down);
    let lengths = vec2f(length(at.across), length(at.down));
    let sharper = sharpening(max(lengths.x, lengths.y) / min(lengths.x, lengths.y));
    at.across *= sharper;
    at.down *= sharper;
    return at;
}

/// `textures` has the share of each.
fn bare_ground(v: FineGround, at: Footprint, textures: array<vec4f, 3>, has_relief: bool) -> BareGround {
    var scales: Scales;
    if FINE { scales = scales_at(at); }

    // Multisampling can ask for a point just outside the triangle, so shares are clamped.
    let blended = clamp(v.stone.a, 1e-3, 1.0 - 1e-3);
    let stone = ease(0.36, 0.64, blended + (2.2 * scales.ragged + 4.0 * ease(0.5, 0.25, at.normal.y)) * blended * (1.0 - blended));
    let root = mix(saturate(v.cover.rgb / (1.0 - blended)), saturate(v.stone.rgb / blended), stone);
    let gains = vec2f(stone / blended, (1.0 - stone) / (1.0 - blended));
    let shares = array(textures[0] * gains.xxyy, textures[1] * gains.y, textures[2] * gains.y);
    var relief = Relief(vec3f(0.0), 1.0, 1.0);
    if FINE && PARALLAX {
        relief = relief_at(at, scales, shares[0].xy * f32(has_relief));
        let per_metre = vec3f(scales.tiles[0].w, scales.tiles[1].w, scales.tiles[2].w);
        let shift = vec4f(relief.shift, 0.0);
        scales.tiles += mat3x4f(shift * per_metre.x, shift * per_metre.y, shift * per_metre.z);
    }
    var detail: Detail;
    if FINE { detail = detail_at(at, scales, shares); } else { detail.shade = 1.6 * grain_at(at.position, at.normal); }
    // Far away, the mesh has lost its crags, and the texture makes up for them.
    let bolder = 1.0 + 0.6 * ease(60.0, 600.0, length(v.position)) * stone;
    detail = Detail(detail.slope * bolder, detail.shade * bolder, detail.hue);
    var surface = Surface(root * root * tint(detail.shade, detail.hue), bumped(at.normal, detail.slope), v.pbr.x, saturate(v.pbr.y), relief.sun, relief.sky);
    if FINE { surface = littered(surface, at, saturate(v.canopy.a) * (1.0 - stone), scales.ragged); }
    return BareGround(surface, detail, scales.ragged, stone, saturate(shares[1].x), saturate(shares[0].w + 0.6 * shares[1].x + 0.5 * shares[1].y));
}

fn ground_color(v: FineGround, at: Footprint, bare: BareGround) -> vec4f {
    let climate = vec3f(saturate(v.climate.xy), v.climate.z);
    let over_sea = v.position.y - frame.sea;
    let ashore = max(ease(0.0, 0.3, over_sea), f32(v.climate.w < 0.5));
    var s = bare.surface;
    let glow = s.albedo * max(v.pbr.z, 0.0);
    s.albedo = in_season(s.albedo, climate.z, bare.grass);
    // The wash leaves a dark, shining band.
    let soaked = f32(v.climate.w > 0.5) * ease(0.45, 0.15, over_sea + 0.12 * bare.ragged);
    s.albedo *= 1.0 - 0.35 * soaked * ease(-1.5, 0.0, over_sea);
    s.roughness -= 0.4 * soaked * ease(-0.1, 0.0, over_sea) + 0.12 * ease(0.7, 1.0, climate.y) * ashore;

    // The snow's edge shifts through the year.
    let drift = bare.ragged + bare.detail.hue * cos(TAU * frame.season) + 0.5 * bare.detail.shade;
    let weathering = weathering_of(climate * vec3f(ashore, 1.0, 1.0), mix(at.normal.y, s.normal.y, 0.45), drift);
    s = marked_by_weather(weathered(s, weathering, at.normal), at, weathering, bare.earthen, bare.ragged);
    s = wooded(s, at, max(v.canopy, vec4f(0.0)) * (1.0 - bare.stone), bare.ragged, weathering.snow);

    // A smooth normal on a coarse mesh needs its shadow looked up clear of the facets.
    let clearance = 0.12 * v.normal.w * (1.0 - saturate(v.pbr.w)) * ease(0.5, 0.1, dot(at.normal, frame.key));
    let open = occlusion_at(v.pixel.xy, v.position) * mix(bare.surface.sky, 1.0, weathering.snow);
    s.sun = mix(bare.surface.sun, 1.0, weathering.snow) * sun_share(v.position + at.normal * clearance, at.normal, climate.x) * ease(-0.08, 0.1, dot(at.normal, frame.key)) * mix(0.7, 1.0, open);
    // Under trees, light also comes green through the leaves.
    s.sky = sky_share(climate.x) * open;
    s.sun = max(s.sun, 0.09 * saturate(v.canopy.a));
    s.albedo *= mix(1.0, open, 0.6 * light.underground);

    let fog = fog_to(end_of_air(v.position, v.climate.w), climate.x);
    let seen = through_sea(outgoing_light(s, v.position) + glow, v.position, v.climate.w, fog, v.pixel.xy);
    return to_display(brushed(into_sky(seen, v.position, v.corner.w, v.pixel.xy), v.position), v.pixel.xy);
}

@fragment
fn fine_ground_fragment(blended: FineGround) -> @location(0) vec4f {
    var v = blended;
    let voxel = voxel_behind(v.position, v.corner.xyz, v.voxels);
    if voxel != 0u { v = made_of(v, voxel - 1u); }
    let at = footprint_of(v);
    return ground_color(v, at, bare_ground(v, at, array(v.textures0, v.textures1, v.textures2), voxel == 0u));
}

struct CoarseGround {
    @builtin(position) pixel: vec4f,
    /// w is 1 where it is floodable.
    @location(0) position: vec4f,
    /// Light that does not depend on the normal (rgb), and how strong the texture is.
    @location(1) radiance: vec4f,
    /// The key light as if faced (rgb), and the crease.
    @location(2) sunlit: vec4f,
    /// w is the share that far woods hide.
    @location(3) normal: vec4f,
    @location(4) transmittance: vec3f,
    @location(5) inscatter: vec3f,
    /// As `FineGround` has them, and the colour that the light is on.
    @location(6) @interpolate(flat) voxels: vec2u,
    @location(7) @interpolate(flat) corner: vec4f,
    @location(8) color: vec3f,
}

@vertex
fn coarse_ground_vertex(packed: PackedVertex) -> CoarseGround {
    let v = terrain_vertex(packed);
    let material = palette.materials[v.material];
    let floodable = is_floodable(v);
    let ashore = max(f32(v.position.y > frame.sea), 1.0 - floodable);
    let weathering = weathering_of(vec3f(v.sky * ashore, v.wetness, v.mean_temperature), v.normal.y, 0.0);
    var albedo = weathered_color(in_season(v.color, v.mean_temperature, f32(material.texture == GRASS)), weathering, v.normal.y);
    let woods = canopy_over(v, f32(material.texture == GRASS || material.texture == SOIL));
    let canopy = woods * canopy_share(v.position);
    // With no shadow maps, this is the trees' shade.
    albedo *= 1.0 - select(0.55, 0.2, SHADOWS) * woods.a;
    albedo = albedo * (1.0 - canopy.a) + canopy.rgb + 0.1 * weathering.snow * canopy.a;

    let lamp = lamp_light(v.position) * saturate(0.2 - 0.8 * dot(v.normal, normalize(v.position)));
    let around = albedo * (ambient_light(v.normal) * sky_share(v.sky) + lamp + material.emission);
    let sunlit = albedo * light.key * sun_share(v.position, v.normal, v.sky);
    let is_smooth = material.texture == SAND || material.texture == SNOW || material.texture == PLAIN;
    let fog = fog_to(end_of_air(v.position, floodable), v.sky);
    let texture = select(1.0 - 0.8 * weathering.snow, 0.3, is_smooth);
    return CoarseGround(unveiled_clip(v), vec4f(v.position, floodable), vec4f(around, texture), vec4f(sunlit, v.crease), vec4f(v.normal, canopy.a), fog.transmittance, fog.inscatter,
        orogen_voxel_materials(packed), vec4f(v.position, v.floats), v.color);
}

fn coarse_radiance(v: CoarseGround, normal: vec3f) -> vec3f {
    return max(v.radiance.rgb + v.sunlit.rgb * saturate(dot(normal, frame.key)), vec3f(0.0));
}

@fragment
fn coarse_ground_fragment(v: CoarseGround) -> @location(0) vec4f {
    let position = v.position.xyz;
    let normal = creased(v.normal.xyz, v.sunlit.w, dpdx(position), dpdy(position));
    var radiance = coarse_radiance(v, normal) * (1.0 + 2.4 * grain_at(position, normal) * v.radiance.w);
    let voxel = voxel_behind(position, v.corner.xyz, v.voxels);
    if voxel != 0u { radiance *= (palette.materials[voxel - 1u].color + 0.003) / (v.color + 0.003); }
    if v.normal.w > 0.05 {
        let texels = 2.0 * length(position) * frame.pixel_angle * frame.tiles[4].w * f32(textureDimensions(details).x);
        radiance *= 1.0 + 2.4 * v.normal.w * (textureSampleLevel(details, repeating, in_tiles(position, 4).xz, CANOPY, log2(texels)).z - 0.5);
    }
    let seen = through_sea(radiance, position, v.position.w, Fog(v.transmittance, v.inscatter), v.pixel.xy);
    return to_display(brushed(into_sky(seen, position, v.corner.w, v.pixel.xy), position), v.pixel.xy);
}

@fragment
fn reflected_ground_fragment(v: CoarseGround) -> @location(0) vec4f {
    let gone = max(faded(v.position.xyz), veiled(v.position.xyz, v.corner.w));
    if v.position.y < frame.mirror || gone == 1.0 { discard; }
    return vec4f(fogged(coarse_radiance(v, v.normal.xyz), Fog(v.transmittance, v.inscatter)), 1.0) * (1.0 - gone);
}

@vertex
fn ground_depth(packed: PackedVertex) -> @builtin(position) vec4f {
    return unveiled_clip(terrain_vertex(packed));
}
