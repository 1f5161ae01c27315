// The drainage network as it is stored: one node in each cell of a lattice, which drains to one of its
// eight neighbours. Each tier's cells are twice as wide as those of the one below, and are kept in tiles.
// The finest are `NODE_METRES` wide.

/// The unit of the places that a guide is asked about.
const GUIDE_METRES = 256.0;
/// Heights are in 64ths of a metre, and places in 64ths of a cell.
const NODE_STEPS = 64;
/// A 32nd of a turn, from +x towards +z.
const NODE_BEND = 0.19634954;

/// Cells along a tile's side, and those of its neighbours' that it holds too, on each side.
const NODE_TILE = 64;
const NODE_APRON = 24;
const NODE_PAGE = NODE_TILE + 2 * NODE_APRON;
/// The lattice is moved by this many of its finest cells, so that the origin is inside a tile of every tier.
const NODE_SHIFT = 0x555555;
const NODE_PAGE_ROWS = 256u;

/// A hash table with linear probing. Each row is a tile's x, z and tier + 1, and then where it is in
/// `node_atlas`, in two halves.
@group(0) @binding(40) var<uniform> node_pages: array<vec4i, NODE_PAGE_ROWS>;
@group(0) @binding(41) var node_atlas: texture_2d<u32>;

const NODE_LAKE = 1u;
const NODE_INTO_LAKE = 2u;
/// It is a river that the next finer tier must keep.
const NODE_KEPT = 4u;
/// Water ends here: in the sea, or in a lake with no way out.
const NODE_OUTLET = 8u;

struct Node {
    /// Above the sea, and the fall from there to the node that it drains to.
    height: i32,
    drop: i32,
    /// Its place in its cell, and the way from there to the node that it drains to.
    place: vec2i,
    run: vec2i,
    /// The angles by which its river leaves that way, at its start and at its end: -7 to 7 `NODE_BEND`s.
    bends: vec2i,
    flags: u32,
    // The rest are codes: see `node_code`.
    /// Of the valley's sides, in 4096ths.
    hillslope: u32,
    /// In quarters of a metre: what finer tiers add to the ground on average or, in the finest, the
    /// height of the fan at its end.
    lift: u32,
    /// The area that it drains, in the finest cells.
    area: u32,
    /// The same area with each cell weighted by its rain, in 256ths, for it and the node that it drains to.
    flow: u32,
    next_flow: u32,
    /// Metres of flood plain on each side.
    plain: u32,
}

fn pack_node(node: Node) -> vec4u {
    let run = vec2u(node.run + 128);
    return vec4u(
        (u32(clamp(node.height, -0x7fffff, 0x7fffff)) << 8u) | u32(node.bends.x & 15) | (u32(node.bends.y & 15) << 4u),
        u32(min(node.drop, 0x3ffff)) | (min(node.hillslope, 127u) << 18u) | (min(node.lift, 127u) << 25u),
        u32(node.place.x) | (u32(node.place.y) << 6u) | (run.x << 12u) | (run.y << 20u) | (node.flags << 28u),
        node.area | (node.flow << 8u) | (node.next_flow << 16u) | (node.plain << 24u),
    );
}

fn node_at(texel: vec2i) -> Node {
    let words = textureLoad(node_atlas, texel, 0);
    let way = vec4i((vec4u(words.z) >> vec4u(0u, 6u, 12u, 20u)) & vec4u(63u, 63u, 255u, 255u));
    let sizes = (vec4u(words.w) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(255u);
    let bends = vec2i(vec2u(words.x) << vec2u(28u, 24u)) >> vec2u(28u);
    return Node(i32(words.x) >> 8u, i32(words.y & 0x3ffffu), way.xy, way.zw - 128, bends, words.z >> 28u,
        (words.y >> 18u) & 127u, words.y >> 25u, sizes.x, sizes.y, sizes.z, sizes.w);
}

/// The step to the cell that a node drains to.
fn node_way(node: Node) -> vec2i {
    return (node.place + node.run) >> vec2u(6u);
}

/// A number as a float of 8 bits, rounded down. It keeps the order of any two numbers.
fn node_code(number: u32) -> u32 {
    let zeros = countLeadingZeros(max(number, 1u));
    return (31u - zeros) * 8u + (((max(number, 1u) << zeros) >> 28u) & 7u);
}

fn node_number(code: u32) -> u32 {
    return ((8u + (code & 7u)) << 28u) >> (31u - (code >> 3u));
}

fn node_float(code: u32) -> f32 {
    return bitcast<f32>((code << 20u) + 0x3f800000u);
}

/// The texel of a tile's first cell, or -1 if the tile is not there.
fn node_page(tile: vec2i, tier: u32) -> vec2i {
    let key = vec3i(tile, i32(tier) + 1);
    var index = (u32(tile.x) * 0x9e3779b1u + u32(tile.y) * 0x85ebca77u + tier * 0xc2b2ae3du) >> 24u;
    var row: vec4i;
    loop {
        row = node_pages[index % NODE_PAGE_ROWS];
        index++;
        if row.z == 0 || all(row.xyz == key) { break; }
    }
    return select(vec2i(row.w & 0xffff, row.w >> 16u) + NODE_APRON, vec2i(-1), row.z == 0);
}
