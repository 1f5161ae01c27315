// Earth, part 11: what the ground is made of. Rock in strata, soil where it can lie, and a biome's
// cover on that.

/// Three unrelated noises in about [-1, 1] for the price of one: its value and its gradient.
fn speckle(p: Point, frequency: f32, salt: u32) -> vec3f {
    let noise = simplex3_at(lattice3(p, frequency), SALT_SURFACE + salt);
    return noise.xyw * vec3f(1.0, 0.3, 0.3) * resolvable(p, frequency);
}

/// Mottling at every scale from a valley's to a few voxels', so that no level of detail is plain.
fn mottle(p: Point) -> vec3f {
    var sum = vec3f(0.0);
    var frequency = 0.0007;
    var weight = vec3f(0.6, 0.7, 0.35);
    for (var i = 0u; ; i++) {
        let noise = simplex2_at(lattice2(p, frequency), SALT_SURFACE + 4u + i);
        // One part of a gradient is streaky, so each octave's streaks are turned another way.
        let turn = circle(0.13 + 0.31 * f32(i));
        let turned = 0.3 * vec2f(dot(noise.yz, turn), dot(noise.yz, vec2f(-turn.y, turn.x)));
        sum += vec3f(turned.x, noise.x, turned.y) * (weight * resolvable(p, frequency));
        weight *= vec3f(0.7, 0.6, 1.0);
        frequency *= 3.1;
        if i == 4u || resolvable(p, frequency) == 0.0 { break; }
    }
    return sum;
}

/// Metres by which the strata are bent up or down.
fn folding(p: Point) -> f32 {
    var sum = 0.0;
    for (var i = 0u; ; i++) {
        let all = params.strata.fold_frequencies;
        let frequency = select(select(all.x, all.y, i == 1u), all.z, i == 2u);
        sum += simplex2_at(lattice2(p, frequency), SALT_SURFACE + 8u + i).x * resolvable(p, frequency);
        if i == 2u { break; }
    }
    return sum * params.strata.fold * 0.5;
}

fn soil_depth() -> f32 {
    return tables.strata[min(1u, max(tables.stratum_count, 1u) - 1u)].top;
}

/// Bare rock, `depth` metres under the envelope. The first stratum is soil, which is laid apart.
fn rock(p: Point, depth: f32, fold: f32, dry: f32) -> Surface {
    let s = params.strata;
    var stone = strata(max(depth + fold, soil_depth() + s.blend), s.blend, dry);

    // Thin beds, paler and darker, follow the folds.
    let across = metres(p).y - fold;
    var beds = 0.0;
    for (var i = 0u; ; i++) {
        let frequency = s.bed_frequency * select(1.0, 0.27, i == 1u);
        beds += value2_at(Lattice2(vec2i(0), vec2f(across * frequency, 0.0)), SALT_SURFACE + 12u + i).x * resolvable(p, 0.7 * frequency);
        if i == 1u { break; }
    }
    stone.color *= 1.0 + beds * s.bed_contrast * mix(vec3f(0.6), vec3f(0.8, 1.2, 1.4), dry);
    return stone;
}

/// A biome's cover and what lies under it, `depth` metres down.
fn living(p: Point, biomes: BiomeMix, depth: f32, variety: vec3f, dither: f32) -> Surface {
    let first = biomes.first;
    var top = made_of(tables.biomes[first].cover);
    top.color = biomes.color * (1.0 + 0.13 * variety.z + vec3f(0.1, 0.03, -0.02) * variety.x);
    top.second = tables.biomes[biomes.second].cover;
    top.blend = biomes.blend;

    // Patches fade towards a border, where the next biome's take over, and into their mean far off.
    let frequency = quotient(0.5, tables.biomes[first].patch_size);
    let share = tables.biomes[first].patch_share;
    let noise = simplex2_at(lattice2(p, frequency), SALT_SURFACE + 14u).x + 0.9 * variety.z + 0.3 * dither;
    let patches = mix(share, ease(-0.45, 0.45, noise - 1.0 + 2.0 * share), resolvable(p, frequency));
    top = covered(top, made_of(tables.biomes[first].patches), 0.8 * patches * (1.0 - 2.0 * biomes.blend));
    return covered(top, made_of(tables.biomes[first].under), ease(0.3, 0.7, depth));
}

fn land_surface(p: Point, normal: vec3f, c: Column) -> Surface {
    let y = metres(p).y;
    let on_island = c.island_half - abs(y - c.island_middle) > c.height - y && y > c.height + 0.5 * params.islands.clearance;
    let top = select(c.height, c.island_middle + c.island_half, on_island);
    let slope = select(c.slope, 0.0, on_island);
    // A mesh strays from the true surface by a share of its spacing, and crags more: that is not depth.
    let depth = max(top - y - crag_height(slope, p.spacing) - 0.35 * p.spacing * (1.0 + slope * slope), 0.0);

    let variety = mottle(p);
    let dither = speckle(p, params.cover.dither_frequency, 2u);
    let temperature = celsius(c.warmth, top);
    // Gullies gather water, and the cold air that lets snow lie.
    let scatter = params.cover.dither * dither.xy + params.cover.mottling * variety.xy * vec2f(0.4, 1.0);
    let half_range = 0.5 * (params.temperature.range.y - params.temperature.range.x);
    let habitat = vec3f(
        temperature + half_range * scatter.x + 0.8 * c.crest,
        saturate(c.humidity + (scatter.y - params.cover.gully_damp * c.crest) * min(2.0 * c.humidity, 1.0)),
        top - datum() + 0.5 * variety.z,
    );
    let biomes = biome_mix(habitat);

    // Coarse levels are smoother than the ground is, and would hide its cliffs under grass.
    let tilt = length(normal.xz) / max(normal.y, 0.05) * (1.0 + 0.05 * log2(max(p.spacing, 1.0)));
    let dry = aridity(c.warmth, c.humidity) * (1.0 - 0.6 * ease(700.0, 2200.0, top - datum()));
    // Turf lets go early above the trees, and snow clings.
    let grip = (1.0 - 0.5 * dry) * (1.0 - 0.2 * ease(4.0, 0.0, habitat.x) + 0.45 * ease(-2.0, -4.5, habitat.x));
    let holds = params.cover.steepest * grip * (1.0 + 0.2 * variety.z + 0.1 * dither.z - 0.15 * c.crest);
    // The walls of a hole are steep too, but show the soil that lies on the ground above. On a
    // coarse level, a cliff under a ledge would pass for such a wall.
    let gentle = ease(1.2 * holds, 0.8 * holds, mix(tilt, slope, ease(0.0, 0.6, depth) * ease(4.0, 2.0, p.spacing)));

    let fold = folding(p) * (1.0 - 0.7 * dry);
    var ground = rock(p, select(c.envelope, top, on_island) - y + params.strata.dither * dither.z, fold, dry);
    // Soil lies deep on level ground only.
    let soil = max(soil_depth() + 0.4 * fold, 0.0) * select(0.12 + 0.88 * ease(0.22, 0.03, slope), 0.2, on_island);
    ground = covered(ground, stratum(0u, dry), gentle * ease(1.2 * soil + 0.01, 0.8 * soil, depth * (1.0 + 0.2 * dither.x)));
    ground.color *= 1.0 + 0.1 * variety.x;
    let cover_depth = tables.biomes[biomes.first].depth;
    ground = covered(ground, living(p, biomes, depth, variety, dither.z), gentle * ease(1.2 * cover_depth + 0.01, 0.8 * cover_depth, depth));

    ground = covered(ground, made_of(MATERIAL_VOIDSTONE), ease(15.0, 70.0, c.rift + 10.0 * dither.x) * ease(40.0, 20.0, depth));
    let glow = ease(0.7, 1.0, c.rift / max(params.rifts.depth, 1.0)) * ease(0.1, 0.5, dither.y + variety.y) * ease(6.0, 3.0, depth);
    ground = covered(ground, made_of(MATERIAL_VOIDLIGHT), glow);
    if has_crystals(c.weirdness, c.weirdness) && !on_island {
        let inside = crystals(p, y - c.height, crystal_share(c.weirdness));
        ground = covered(ground, made_of(MATERIAL_CRYSTAL), f32(inside > min(c.height - y, 0.0)));
    }
    ground = covered(ground, made_of(MATERIAL_BEDROCK), ease(1.5, 0.5, y - max(world.bedrock, -1e18)));

    ground.color = saturate(ground.color);
    ground.sky = select(ease(params.caves.crust, 1.0, depth), 0.6 + 0.4 * ease(8.0, 0.0, depth), on_island) * (1.0 - 0.7 * ease(10.0, 150.0, c.rift));
    ground.wetness = max(min(habitat.y, 0.99), ease(1.0, 0.0, top - datum()));
    ground.mean_temperature = temperature;
    ground.biome = biomes.first;
    ground.floats = on_island;
    return ground;
}
