// Earth, part 3: erosion by running water, with no simulation.
//
// Water cuts grooves that run downhill. Each octave lays such grooves along the slope that the
// octaves before it left, so small gullies run down the sides of large ones, and they branch.

/// Parallel grooves: the cosine and sine of a phase that grows along `across`, in cycles per cell.
/// Each cell starts the phase afresh at a point of its own, so that `across` can turn from place to
/// place without tearing the pattern. Where cells disagree, grooves fork.
fn grooves(at: Lattice2, across: vec2f, salt: u32) -> vec2f {
    let corner = floor(at.frac);
    let inside = at.frac - corner - 0.5;
    let shares = hash_shares(vec4i(at.cell + vec2i(corner), 0, 0), salt).xy;
    let groove = Groove(shares, inside, across);
    var sum = vec3f(0.0);
    for (var z = -1; ; z++) {
        sum += groove_from(groove, vec2i(-1, z));
        sum += groove_from(groove, vec2i(0, z));
        sum += groove_from(groove, vec2i(1, z));
        if z == 1 { break; }
    }
    return sum.xy / max(length(sum.xy), 0.45 * sum.z);
}

/// A cell's shares of a hash, a place from that cell's centre, and the way that the phase grows.
struct Groove { shares: vec2u, inside: vec2f, across: vec2f }

/// The cosine and sine that a neighbouring cell gives, times its weight, and that weight.
fn groove_from(groove: Groove, neighbour: vec2i) -> vec3f {
    // With points at most a quarter cell off centre, no cell beyond the nine comes this near.
    const REACH = 1.25;
    let own = groove.shares + vec2u(neighbour) * HASH_STEP.xy;
    let bits = scramble(own.x ^ own.y);
    let jitter = vec2f(vec2i(vec2u(bits, bits << 12u))) * (0.25 / 2147483648.0);
    let d = groove.inside - vec2f(neighbour) - jitter;
    let near = max(REACH * REACH - dot(d, d), 0.0);
    return near * near * vec3f(circle(dot(d, groove.across) + 0.25), 1.0);
}

/// Nearly the cosine and sine of `turns`, from parabolas: cheap, and the same on every GPU.
fn circle(turns: f32) -> vec2f {
    let t = 1.0 - 2.0 * fract(vec2f(turns + 0.25, turns));
    let arc = 4.0 * t * (1.0 - abs(t));
    return arc * (0.775 + 0.225 * abs(arc));
}

struct Gullies {
    /// What they add to the ground.
    field: vec3f,
    /// The height that the broad octaves add, and the most that the rest could.
    envelope: f32,
    /// -1 in a gully's bed to 1 on a crest.
    crest: f32,
}

/// Ground for water to work on.
struct Hillside {
    /// Its height, which must be smoother than the first octave of gullies.
    field: vec3f,
    /// The height that is usual around here, and the slope.
    usual: f32,
    steepness: f32,
    /// How many of the broadest octaves to leave out.
    first: u32,
}

fn gullies(p: Point, ground: Hillside) -> Gullies {
    const GROOVES_PER_CELL = 0.75;
    let g = params.gullies;
    var cut = Gullies(vec3f(0.0), 0.0, 0.0);
    // Level ground has no downhill, and at a crest or a bed it flips. There the grooves give way
    // to the value that they had last, which also keeps crests sharp and beds unbroken.
    let slope = ground.field.yz;
    var frequency = max(g.frequency, 1e-9) * f32(1u << ground.first);
    var cells_per_metre = quotient(frequency, GROOVES_PER_CELL);
    var flow = 1.0;
    // Near a summit or along a ridge, downhill swings round too fast for broad grooves to follow.
    var incline = 1.15 * length(slope) / ground.steepness;
    var value = clamp(2.0 * ground.field.x / ground.usual - 1.3, -1.0, 0.8);
    var downhill = slope * mix(1.0, 0.8 * ground.steepness / max(length(slope), 1e-9), 0.8) + vec2f(1e-9, 0.0);
    var depth = g.strength * ground.steepness / frequency;
    let limit = 0.3 * ground.usual;
    let end = min(u32(g.octaves), u32(MAX_OCTAVES));
    if end <= ground.first { return cut; }
    for (var i = ground.first; ; i++) {
        let shown = resolvable(p, frequency);
        let amplitude = depth * limit * inverseSqrt(depth * depth + limit * limit);
        if shown > 0.0 {
            let across = normalize(vec2f(-downhill.y, downhill.x));
            let phase = grooves(lattice2(p, cells_per_metre), across * GROOVES_PER_CELL, SALT_GULLIES + i);
            let flank = across * (-TAU * frequency * amplitude);
            let onset = smoothstep(0.0, 1.0, incline);
            value = mix(value, phase.x, flow * onset);
            cut.field += shown * vec3f(amplitude * value, flank * (phase.y * flow * onset));
            cut.crest += shown * value * select(0.1, 0.2, i >= 3u);
            downhill += flank * (onset * clamp(5.0 * phase.y, -1.0, 1.0));
            let off_crest = opening(1.4 * blunted(abs(phase.y), 0.04 + 0.6 * TAU * frequency * p.spacing));
            flow = (1.0 - pow(max(1.0 - flow, 1e-9), g.branching)) * mix(1.0, off_crest, opening(2.0 * onset));
            incline = 1.6 * incline + 0.3 * onset;
        }
        cut.envelope += amplitude * select(0.5, value * shown, i < ground.first + 2u);
        frequency *= 2.0;
        cells_per_metre *= 2.0;
        depth *= g.persistence;
        if i + 1u == end { break; }
    }
    return cut;
}

/// Rises from 0 with a corner, and levels off at 1.
fn opening(t: f32) -> f32 {
    let rest = 1.0 - saturate(t);
    return 1.0 - rest * rest;
}

/// `t` >= 0, leaving zero with no corner. A crest sharper than the samples would come out serrated.
fn blunted(t: f32, radius: f32) -> f32 {
    return t * t / (t + radius);
}
