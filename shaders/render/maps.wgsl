// The ground of a world whose materials have maps of their own, which the engine's `textures.wgsl` samples.

@vertex
fn mapped_ground_vertex(packed: PackedVertex, @builtin(vertex_index) index: u32) -> FineGround {
    let v = terrain_vertex(packed);
    let corners = textures_corners(packed, index, v);
    var out = fine_ground(packed, v);
    out.textures0 = corners.weights;
    out.textures1 = corners.materials;
    out.textures2 = corners.seconds;
    out.textures3 = corners.blends;
    return out;
}

/// `bare`, with maps for those of `pair` that have them.
fn with_maps(bare: BareGround, pair: TexturesPair, v: FineGround, at: Footprint) -> BareGround {
    let has_maps = vec2u(textures_materials[pair.materials.x].has_maps, textures_materials[pair.materials.y].has_maps);
    let mapped = ease(0.0, 0.04, dot(vec2f(has_maps), vec2f(1.0 - pair.share, pair.share)));
    if mapped == 0.0 { return bare; }
    var point = TexturesPoint(at.position, at.across, at.down, at.normal);
    if PARALLAX { point = textures_parallax(pair, point); }
    let root = saturate(v.stone.rgb + v.cover.rgb);
    let detail = TexturesSurface(tint(bare.detail.shade, bare.detail.hue), 0.5 + 0.5 * bare.detail.shade, bare.detail.slope, 0.0, bare.surface.sky);
    let maps = textures_surface(pair, point, root * root, detail);

    var out = bare;
    out.surface.albedo = mix(bare.surface.albedo, maps.color, mapped);
    out.surface.normal = normalize(mix(bare.surface.normal, textures_normal(maps, point), mapped));
    out.surface.roughness = mix(bare.surface.roughness, maps.roughness, mapped);
    out.surface.sky = mix(bare.surface.sky, maps.occlusion, mapped);
    out.surface.sun = mix(bare.surface.sun, 1.0, mapped);
    // Snow settles in the hollows first.
    out.detail.shade = mix(bare.detail.shade, 2.0 * maps.height - 1.0, mapped);
    return out;
}

@fragment
fn mapped_ground_fragment(blended: FineGround) -> @location(0) vec4f {
    var v = blended;
    var pair = textures_heaviest(TexturesCorners(v.textures0, v.textures1, v.textures2, v.textures3));
    let voxel = voxel_behind(v.position, v.corner.xyz, v.voxels);
    if voxel != 0u {
        v = made_of(v, voxel - 1u);
        pair = TexturesPair(vec2u(voxel - 1u), 0.0);
    }
    let at = footprint_of(v);
    let textures = vec2u(palette.materials[pair.materials.x].texture, palette.materials[pair.materials.y].texture);
    let shares = array(texture_shares(textures, pair.share, 0u), texture_shares(textures, pair.share, 4u), texture_shares(textures, pair.share, 8u));
    return ground_color(v, at, with_maps(bare_ground(v, at, shares, voxel == 0u && textures_materials[pair.materials.x].has_maps == 0u), pair, v, at));
}
