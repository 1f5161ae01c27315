// Stamps structures into a world by their rules. It wraps the world's `base_*` functions.
//
// The land is cut into squares with one site each, which a hash places, turns and assigns to a
// structure. A structure never reaches out of its square, so each column can work out its own, and
// comes to the same answer in any chunk and any order.

struct Column {
    base: BaseColumn,
    /// In voxels: the lowest of its foundation, its highest, and its floor. Then which structure.
    site: vec4f,
}

const NO_SITE = vec4f(1e9, -1e9, 0.0, 0.0);
/// In voxels: the widest spacing that shows structures, and the room that it needs round them.
const SITE_SPACING = 4.0;
const SITE_MARGIN = 10;

struct Site { centre: vec2i, turns: u32, pick: f32 }

/// The voxel whose sample is nearest to `p`.
fn voxel_at(p: Point) -> vec3i {
    if !BLOCKS { return p.voxel + vec3i(floor(p.offset / world.voxel + 0.5)); }
    // The centre of a coarse block lies just on a voxel's border.
    let voxels = vec3f(quotient(p.offset.x, world.voxel), quotient(p.offset.y, world.voxel), quotient(p.offset.z, world.voxel));
    return p.voxel + vec3i(floor(voxels));
}

fn site_near(voxel: vec2i) -> Site {
    let side = i32(structures.site_square);
    let corner = voxel - floor_remainder(voxel, vec2i(side));
    let bits = vec3u(hash2(corner, 4100u), hash2(corner, 4101u), hash2(corner, 4102u));
    let inset = structures.site_reach + u32(SITE_MARGIN) + 2u;
    return Site(corner + vec2i(inset + bits.xy % (u32(side) - 2u * inset)), bits.z & 3u, unit(bits.z));
}

fn picked_structure(site: Site) -> u32 {
    var picked = 0u;
    var left = site.pick;
    for (var i = 0u; i < structures.count && left >= 0.0; i++) {
        picked = select(picked, i, structures.each[i].chance > 0.0);
        left -= structures.each[i].chance;
    }
    return picked;
}

fn allows(index: u32, p: Point, c: BaseColumn) -> bool {
    let here = base_climate(p, 0.0, c);
    let biome = biome_mix(vec3f(here.mean_temperature, here.humidity, here.altitude)).first;
    let biomes = structures.each[index].biomes;
    // Not over a cave's mouth.
    let is_solid = base_density(moved(p, vec3f(0.0, -1.5 * world.voxel, 0.0)), c) > 0.0;
    return is_solid && ((select(biomes.x, biomes.y, biome >= 32u) >> (biome & 31u)) & 1u) != 0u;
}

fn world_column(p: Point) -> Column {
    let voxel = voxel_at(p).xz;
    let site = site_near(voxel);
    let index = picked_structure(site);
    let size = vec3i(structures.each[index].size);
    let half = max(size.x, size.z) / 2 + 1;
    let is_near = all(abs(voxel - site.centre) <= vec2i(half + SITE_MARGIN)) && p.spacing <= 1.01 * SITE_SPACING * world.voxel;

    // The column itself, the site's four corners and its centre: one loop, as a column is much code.
    var column = Column(BaseColumn(), NO_SITE);
    var heights = vec2f(3e38, -3e38);
    var at = p;
    var there = BaseColumn();
    for (var i = 0; ; i++) {
        if i > 0 {
            let corner = site.centre + select(vec2i(i & 1, (i >> 1u) & 1) * 2 - 1, vec2i(0), i == 5) * half;
            at = Point(vec3i(corner.x, 0, corner.y), vec3f(0.0), world.voxel);
        }
        there = base_column(at);
        let height = base_land_height(there);
        if i == 0 { column.base = there; } else { heights = vec2f(min(heights.x, height), max(heights.y, height)); }
        if i == 5 || !is_near { break; }
    }
    let is_level = heights.y - heights.x <= structures.each[index].slope * 2.0 * f32(half) * world.voxel;
    if is_near && is_level && heights.x > world.sea_level + world.voxel {
        let ground = base_land_height(there);
        if allows(index, moved(at, vec3f(0.0, ground, 0.0)), there) {
            let floor = round(max(ground, 0.5 * (heights.x + heights.y)) / world.voxel);
            column.site = vec4f(round(heights.x / world.voxel) - 3.0, floor + f32(size.y - 1), floor, f32(index));
        }
    }
    return column;
}

/// What the column's structure has at `p`. Its lowest layer goes on down into the ground.
fn world_stamped(p: Point, c: Column) -> u32 {
    let voxel = voxel_at(p);
    if f32(voxel.y) < c.site.x - 0.5 || f32(voxel.y) > c.site.y + 0.5 { return 0u; }
    let site = site_near(voxel.xz);
    var way = voxel.xz - site.centre;
    way = select(way, vec2i(-way.y, way.x), (site.turns & 1u) != 0u) * select(1, -1, site.turns >= 2u);
    let above = voxel.y - i32(round(c.site.z));
    let found = structure_voxel(u32(round(c.site.w)), vec3i(way.x, max(above, 0), way.y));
    return select(found, 0u, above < 0 && found == STRUCTURE_CLEAR);
}

fn world_density(p: Point, c: Column) -> f32 {
    return stamped_density(base_density(p, c.base), world_stamped(p, c), p.spacing);
}

fn world_bounds(r: Region, low: Column, high: Column) -> vec2f {
    let y = height_span(r) / world.voxel;
    let meets_a_site = y.y >= low.site.x - 1.0 && y.x <= high.site.y + 1.0;
    return select(base_bounds(r, low.base, high.base), UNBOUNDED, meets_a_site);
}

fn world_ground(p: Point, normal: vec3f, c: Column) -> Surface { return base_surface(p, normal, c.base); }

fn world_surface(p: Point, normal: vec3f, c: Column) -> Surface {
    var surface = world_ground(p, normal, c);
    // A block is asked about at its centre. A smooth vertex is where eight voxels meet, and takes
    // the one that is most nearly behind it.
    let y = metres(p).y / world.voxel;
    let corners = select(0u, select(8u, 1u, BLOCKS), y >= c.site.x - SITE_SPACING && y <= c.site.y + SITE_SPACING);
    var found = 0u;
    var least = 3e38;
    for (var i = 0u; i < corners; i++) {
        let way = vec3f((vec3u(i) >> vec3u(0u, 1u, 2u)) & vec3u(1u)) - 0.5;
        let voxel = world_stamped(moved(p, way * select(0.9 * max(p.spacing, world.voxel), 0.0, BLOCKS)), c);
        if voxel != 0u && voxel != STRUCTURE_CLEAR && dot(way, normal) < least {
            found = voxel;
            least = dot(way, normal);
        }
    }
    if found != 0u {
        surface = covered(surface, made_of(found - 1u), 1.0);
        surface.second = surface.material;
    }
    return surface;
}

fn world_climate(p: Point, season: f32, c: Column) -> Climate { return base_climate(p, season, c.base); }
fn world_land_height(c: Column) -> f32 { return base_land_height(c.base); }

fn world_landmark(p: Point, c: Column) -> u32 {
    let index = u32(round(c.site.w));
    return select(base_landmark(p, c.base), FIRST_STRUCTURE_LANDMARK + index, c.site.x < c.site.y);
}

fn column_min(a: Column, b: Column) -> Column { return Column(base_column_min(a.base, b.base), min(a.site, b.site)); }
fn column_max(a: Column, b: Column) -> Column { return Column(base_column_max(a.base, b.base), max(a.site, b.site)); }

/// Sites do not blend. Where two columns differ, both are far from the structure.
fn column_mix(a: Column, b: Column, t: f32) -> Column { return Column(base_column_mix(a.base, b.base, t), a.site); }
