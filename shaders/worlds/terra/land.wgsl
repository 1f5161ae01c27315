// Terra, part 2: the land. The network gives its valleys and ridges, and earth's forms go on top.

fn rivers() -> Rivers {
    return Rivers(params.rivers.width, params.rivers.depth, params.rivers.spring);
}

/// The network's ground, cut by gullies and roughened. All of that fades towards a valley's floor, where
/// it would dam the water.
fn hillsides(p: Point, d: Drainage, here: Plate, habitat: vec3f) -> Land {
    // Frost and ice make the heights rugged.
    let alpine = ease(700.0, 2000.0, d.height - datum());
    let off_floor = mix(0.6, 1.1, alpine) * ease(0.0, 6.0 + 45.0 * d.hillslope, d.rise + 40.0 * max(length(d.gradient) - 0.2, 0.0));
    let steepness = min(d.hillslope, 0.4 * d.hillslope + length(d.gradient));
    let usual = 2.0 + 130.0 * steepness;
    let cut = gullies(p, Hillside(vec3f(d.rise, d.gradient), usual, min(steepness, 0.9) + 0.01, 0u));
    let rolling = hills(p, biome_relief(habitat, vec3f(5.0, 0.12, 150.0)));
    let roughness = params.erosion.sediment * 0.15 + params.mountains.roughness * usual * (0.15 + 0.85 * off_floor);
    let height = d.height + off_floor * cut.field.x + roughness * (rolling.broad.x + rolling.fine);
    let crest = clamp(off_floor * cut.crest + 0.8 * (ease(0.0, usual, d.rise) - 0.5) * ease(0.05, 0.3, d.hillslope), -1.0, 1.0);
    let ceiling = max(d.height, datum()) + 0.3 * params.mountains.height * here.uplift.x + params.hills.height;
    return Land(height, d.height + 0.6 * (usual - d.rise) + 0.25 * usual, ceiling, length(1.15 * d.gradient + off_floor * cut.field.yz), crest);
}

fn land_at(p: Point, d: Drainage, plate: Plate, warmth: f32, humidity: f32) -> Land {
    if HAS_HEIGHTMAP { return imported_land(p); }
    let inland = continentalness(p, plate);
    let ashore = ease(-0.02, 0.14, inland);
    let bent = warped(p, params.warp.broad, params.warp.fine, SALT_WARP);
    var land = hillsides(p, d, plate, vec3f(celsius(warmth, d.height), humidity, d.height - datum()));

    // In dry country, the walls of canyons weather into steps.
    let dry = aridity(warmth, humidity) * ashore;
    let terracing = 0.9 * ease(0.1, 0.6, tableland_share(plate, dry)) * ease(0.0, 12.0, d.rise) * resolvable(p, 16.0 * params.mesas.frequency);
    let stepped = terraced(land.height - datum(), land.slope * p.spacing);
    land.height = mix(land.height, datum() + stepped.x, terracing);
    land.slope *= mix(1.0, stepped.y, terracing);

    let sand_sea = dry * ease(0.3, 0.55, plate.erosion) * ease(10.0, 150.0, min(d.wash, d.shore));
    if sand_sea > 0.0 { land.height += params.dunes.height * sand_sea * dunes(bent); }
    // A wash is a channel that only floods fill.
    land.height -= 1.2 * ease(3.0 + p.spacing, -1.0, d.wash) * ease(8.0, 30.0, d.shore) * resolvable(p, 0.02);

    // The network ends on the shelf.
    let deep = min(spline(SPLINE_ELEVATION, inland).x + 60.0, 0.0) * ease(-20.0, -55.0, d.height - datum());
    let shore = shoreline(p, land.height - datum(), land.slope, plate.erosion, ashore);
    // Waves build no beach across a river's mouth, and cut no cliff there.
    let exposed = ease(0.0, 0.8 * d.cell, d.shore) * ease(0.0, 4.0, d.rise + max(datum() - d.height, 0.0));
    land.height += deep + shore.x * exposed;
    land.envelope += deep + shore.x + shore.z;
    land.slope = mix(land.slope, shore.y, exposed);
    return land;
}
