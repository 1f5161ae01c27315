// The ground, with the renderer's own patterns, maps, seasons and far woods.

/// The input of a `TerrainMaterial`'s fragment shader.
alias GroundVertex = FineGround;

/// The share of the sky's light that a cave still gets.
const CAVE_LIGHT = 0.03;

@vertex
fn place_ground(packed: PackedVertex, @builtin(vertex_index) index: u32) -> FineGround {
    let v = terrain_vertex(packed);
    let corners = textures_corners(packed, index, v);
    var out = fine_ground(packed, v);
    out.textures0 = corners.weights;
    out.textures1 = corners.materials;
    out.textures2 = corners.seconds;
    out.textures3 = corners.blends;
    return out;
}

/// The materials at a pixel, and 1 + that of a structure's voxel there, or 0.
struct GroundMatter { pair: TexturesPair, voxel: u32 }

fn ground_matter(v: FineGround) -> GroundMatter {
    let voxel = voxel_behind(v.position, v.corner.xyz, v.voxels);
    if voxel != 0u { return GroundMatter(TexturesPair(vec2u(voxel - 1u), 0.0), voxel); }
    return GroundMatter(textures_heaviest(TexturesCorners(v.textures0, v.textures1, v.textures2, v.textures3)), 0u);
}

/// The index of the world's material that shows most at a pixel.
fn ground_material(v: FineGround) -> u32 {
    return ground_matter(v).pair.materials.x;
}

/// Beyond its last shadow map, the sun does not shine underground.
fn unmapped_sun(position: vec3f, sky: f32) -> f32 {
    let source = &mesh_view_bindings::lights.directional_lights[0];
    let reach = (*source).cascades[max((*source).num_cascades, 1u) - 1u].far_bound;
    return mix(1.0, ease(0.1, 0.7, sky), step(0.9 * reach, length(position)));
}

/// The ground at a pixel, ready for `apply_pbr_lighting`.
fn pbr_input_from_ground(blended: FineGround) -> PbrInput {
    var v = blended;
    let matter = ground_matter(v);
    let pair = matter.pair;
    if matter.voxel != 0u { v = made_of(v, matter.voxel - 1u); }
    let at = footprint_of(v);
    let patterns = vec2u(palette.materials[pair.materials.x].texture, palette.materials[pair.materials.y].texture);
    let shares = array(texture_shares(patterns, pair.share, 0u), texture_shares(patterns, pair.share, 4u), texture_shares(patterns, pair.share, 8u));
    var bare = bare_ground(v, at, shares, false);
    @if(MAPS) {
        bare = with_maps(bare, pair, v, at);
    }

    let climate = vec3f(saturate(v.climate.xy), v.climate.z);
    let ashore = max(ease(0.0, 0.3, v.position.y - frame.sea), f32(v.climate.w < 0.5));
    var s = bare.surface;
    let glow = s.albedo * max(v.pbr.z, 0.0);
    s.albedo = in_season(s.albedo, climate.z, bare.grass);
    let drift = bare.ragged + bare.detail.hue * cos(TAU * frame.season) + 0.5 * bare.detail.shade;
    let weathering = weathering_of(climate * vec3f(ashore, 1.0, 1.0), mix(at.normal.y, s.normal.y, 0.45), drift);
    s = wooded(weathered(s, weathering, at.normal), at, max(v.canopy, vec4f(0.0)) * (1.0 - bare.stone), bare.ragged, weathering.snow);
    s.sun = unmapped_sun(v.position, climate.x);
    s.sky *= mix(CAVE_LIGHT, 1.0, climate.x * climate.x);
    @if(WATER) {
        s = submerged(s, v.position, v.climate.w);
    }

    // A smooth normal on a coarse mesh needs its shadow looked up clear of the facets.
    let clearance = 0.12 * v.normal.w * (1.0 - saturate(v.pbr.w)) * ease(0.5, 0.1, dot(at.normal, frame.key));
    var pbr = pbr_input_from_surface(v.pixel, v.position, at.normal, s);
    pbr.world_normal *= 1.0 + min(clearance / (length(v.position) * frame.pixel_angle + 0.05), 2.0);
    pbr.material.emissive = vec4f(glow, 0.0);
    return pbr;
}

@fragment
fn shade_ground(v: FineGround) -> @location(0) vec4f {
    return lit_color(pbr_input_from_ground(v));
}
