// One of each kind of thing that the passes rely on, for the host to compare with the right answers.
// Every input comes from a buffer, so that no compiler can work the answers out in the driver's place.

@group(0) @binding(8) var<storage, read_write> answers: array<vec4f, 8>;
@group(0) @binding(9) var<storage, read_write> tally: atomic<u32>;

/// Starts as zeros.
var<workgroup> lanes: array<u32, 64>;

/// Two words as four numbers that an f32 holds exactly.
fn halves(a: u32, b: u32) -> vec4f {
    return vec4f(vec4u(a >> 16u, a & 0xffffu, b >> 16u, b & 0xffffu));
}

@compute @workgroup_size(64)
fn answer(@builtin(local_invocation_index) lane: u32) {
    load_world();
    lanes[lane] += lane * lane;
    atomicAdd(&tally, lane);
    workgroupBarrier();
    storageBarrier();
    if lane != 0u { return; }

    let p = Point(vec3i(params.far.voxel), vec3f(params.far.offset, params.last), 0.0);
    let at = lattice3(p, params.frequency);
    let bits = hash3(at.cell, 1u);
    answers[0] = vec4f(params.frequency, params.divisor, params.far.offset.y, params.last);
    answers[1] = vec4f(tables.materials[MATERIAL_PROOF].color.y, tables.strata[1].top, f32(tables.stratum_count), world.sea_level);
    answers[2] = halves(u32(at.cell.x), bits);
    answers[3] = vec4f(vec4u(countOneBits(bits), firstTrailingBit(bits << 5u), u32(-(p.voxel.x >> 20u)), bits % 7u));
    answers[4] = halves(bitcast<u32>(quotient(params.frequency, params.divisor)), pack4x8snorm(vec4f(p.offset, -params.divisor)));
    answers[5] = simplex3_at(at, 2u);
    answers[6] = vec4f(simplex2_at(lattice2(p, params.frequency), 3u), at.frac.x);
    answers[7] = vec4f(vec4u(lanes[63], lanes[bits & 31u], atomicLoad(&tally), 0u));
}
