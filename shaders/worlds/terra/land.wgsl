// Terra, part 2: the land. The network gives its valleys and ridges, and earth's forms go on top.

fn rivers() -> Rivers {
    return Rivers(params.rivers.width, params.rivers.depth, params.rivers.spring);
}

/// The network's ground, cut by gullies and roughened. All of that fades towards a valley's floor, where
/// it would dam the water.
fn hillsides(p: Point, d: Drainage, here: Plate, habitat: vec3f) -> Land {
    // Frost and ice make the heights rugged.
    let alpine = ease(700.0, 2000.0, d.height - datum());
    let off_floor = mix(0.5, 1.1, alpine) * ease(0.0, 6.0 + 45.0 * d.hillslope, d.rise + 40.0 * max(length(d.gradient) - 0.2, 0.0));
    let steepness = min(d.hillslope, 0.4 * d.hillslope + length(d.gradient));
    let usual = 2.0 + 130.0 * steepness;
    let cut = gullies(p, Hillside(vec3f(d.rise, d.gradient), usual, min(steepness, 0.9) + 0.01, 0u));
    let rolling = hills(p, biome_relief(habitat, vec3f(5.0, 0.12, 150.0)));
    let roughness = params.erosion.sediment * 0.15 + params.mountains.roughness * usual * (0.15 + 0.85 * off_floor);
    let height = d.height + off_floor * cut.field.x + roughness * (rolling.broad.x + rolling.fine);
    let crest = clamp(off_floor * cut.crest + 0.8 * (ease(0.0, usual, d.rise) - 0.5) * ease(0.05, 0.3, d.hillslope), -1.0, 1.0);
    // Ranges have lost their upper strata.
    let cover = min(0.6 * (usual - d.rise) + mix(0.25, 1.3, here.uplift.x) * usual, 300.0);
    let ceiling = max(d.height, datum()) + 0.3 * params.mountains.height * here.uplift.x + params.hills.height;
    return Land(height, d.height + cover, ceiling, length(1.15 * d.gradient + off_floor * cut.field.yz), crest);
}

/// 1 in the channels that part a delta at the sea's level. They are the zero lines of two noises, which cross
/// and so join up.
fn distributaries(p: Point, delta: f32) -> f32 {
    var outside = 1e6;
    for (var i = 0u; ; i++) {
        let braid = waves(p, 0.00045, 0u, 3u, 0.3, SALT_RIVERS + 8u + 4u * i);
        outside = min(outside, abs(braid.x) / (length(braid.yz) + 0.0003) - delta * select(40.0, 26.0, i == 1u));
        if i == 1u { break; }
    }
    return ease(1.0 + p.spacing, -17.0, outside) * ease(0.0, 0.3, delta) * resolvable(p, 0.004);
}

/// Caprock, 0 to 1, and its slope. Every wash has cut a canyon through it, and in places only buttes are left.
fn caprock(p: Point, d: Drainage, alcoves: f32) -> vec2f {
    let left = waves(p, params.mesas.frequency, 0u, 2u, 0.4, SALT_MESAS).x;
    let from_channel = mix(160.0, min(min(d.wash, d.shore), 230.0), resolvable(p, 0.002));
    let inward = min(from_channel * (1.0 + 0.25 * alcoves) - 25.0, 400.0 * (left + 0.3 - d.plain) + 30.0 * alcoves);
    return eased(0.0, 130.0 + p.spacing, vec3f(inward, 1.0, 0.0)).xy;
}

fn land_at(p: Point, d: Drainage, plate: Plate, warmth: f32, humidity: f32) -> Land {
    if HAS_HEIGHTMAP { return imported_land(p); }
    let inland = continentalness(p, plate);
    let ashore = ease(-0.02, 0.14, inland);
    let bent = warped(p, params.warp.broad, params.warp.fine, SALT_WARP);
    var land = hillsides(p, d, plate, vec3f(celsius(warmth, d.height), humidity, d.height - datum()));

    // In dry country, canyons cut the tablelands, and their walls weather into steps.
    let dry = aridity(warmth, humidity) * ashore;
    let tableland = ease(0.1, 0.6, tableland_share(plate, dry));
    let table = 0.7 * params.mesas.height * tableland;
    if table > 0.0 {
        let alcoves = waves(p, 9.0 * params.mesas.frequency, 0u, 3u, 0.45, SALT_MESAS + 4u).x;
        let cap = table * caprock(p, d, alcoves);
        land.envelope += table;
        land.height += cap.x + tableland * alcoves * min(0.3 * d.rise, 9.0);
        land.slope += cap.y;
    }
    let off_floor = ease(0.0, 12.0, min(land.height - d.height + d.rise, 0.4 * d.wash));
    let terracing = 0.9 * tableland * off_floor * resolvable(p, 16.0 * params.mesas.frequency);
    let stepped = terraced(land.height - datum(), land.slope * p.spacing);
    land.height = mix(land.height, datum() + stepped.x, terracing);
    land.slope *= mix(1.0, stepped.y, terracing);

    let sand_sea = dry * ease(0.3, 0.55, plate.erosion) * ease(10.0, 150.0, min(d.wash, d.shore));
    if sand_sea > 0.0 { land.height += params.dunes.height * sand_sea * dunes(bent); }
    // A wash is a channel that only floods fill.
    land.height -= 1.2 * ease(3.0 + p.spacing, -1.0, d.wash) * ease(8.0, 30.0, d.shore) * resolvable(p, 0.02);

    if d.delta > 0.0 { land.height = mix(land.height, min(land.height, datum() - 3.0), distributaries(p, d.delta)); }

    // The network ends on the shelf.
    let deep = min(spline(SPLINE_ELEVATION, inland).x + 60.0, 0.0) * ease(-20.0, -55.0, d.height - datum());
    let shore = shoreline(p, land.height - datum(), land.slope, plate.erosion, ashore);
    // Waves build no beach across a river's mouth, and cut no cliff there.
    let exposed = ease(0.0, 0.8 * d.cell, d.shore) * ease(0.0, 4.0, d.rise + max(datum() - d.height, 0.0)) * (1.0 - d.plain);
    land.height += deep + shore.x * exposed;
    land.envelope += deep + shore.x + shore.z;
    land.slope = mix(land.slope, shore.y, exposed);
    return land;
}
