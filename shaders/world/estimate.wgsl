// Bounds on 3D noise over a region, for a world's `bounds`.

/// Something that is within `error` of a plane over a region. Planes add exactly, so add these up,
/// the height too, and take `span_of` last: slopes that cancel then cost nothing.
struct Estimate {
    /// The value at the region's centre (x) and the gradient, per metre.
    plane: vec4f,
    error: f32,
}

// The largest second derivatives, per cell², over all positions, directions and gradients, rounded up.
const SIMPLEX_BEND = 48.5;
const CUBIC_BEND = 14.2;

/// `fbm3` over a region. A slow octave is its tangent plane, give or take how far it can bend away
/// from that. One that could bend further than its whole amplitude is not even sampled.
fn estimate_fbm3(region: Region, f: Fractal) -> Estimate {
    let bend = 0.5 * select(CUBIC_BEND, SIMPLEX_BEND, f.basis <= OPEN_SIMPLEX) * dot(region.reach, region.reach);
    var sum = Estimate(vec4f(0.0), 0.0);
    var total = 0.0;
    var amplitude = 1.0;
    var frequency = abs(f.frequency);
    for (var i = 0; ; i++) {
        let weight = amplitude * octave_weight(f.weights, i) * resolvable(region.centre, frequency);
        let error = bend * frequency * frequency;
        // A plane widens the span too, so it pays only while its error is well below the amplitude.
        if error < 0.7 {
            let noise = noise3(f.basis, lattice3(region.centre, frequency), f.salt * 32u + u32(i));
            sum.plane += weight * noise * vec4f(1.0, vec3f(frequency));
        }
        sum.error += abs(weight) * select(1.0, error + 1e-4, error < 0.7);
        total += amplitude;
        amplitude *= abs(f.persistence);
        frequency *= abs(f.lacunarity);
        if i + 1 >= min(f.octaves, MAX_OCTAVES) { break; }
    }
    return Estimate(sum.plane / total, sum.error / total);
}

/// The height y over a region.
fn estimate_height(region: Region) -> Estimate {
    return Estimate(vec4f(metres(region.centre).y, 0.0, 1.0, 0.0), 0.0);
}

/// `a * scale_a + b * scale_b`.
fn combined(a: Estimate, scale_a: f32, b: Estimate, scale_b: f32) -> Estimate {
    return Estimate(a.plane * scale_a + b.plane * scale_b, a.error * abs(scale_a) + b.error * abs(scale_b));
}

/// The least and the most that it can be in the region.
fn span_of(estimate: Estimate, region: Region) -> vec2f {
    return estimate.plane.x + vec2f(-1.0, 1.0) * (dot(abs(estimate.plane.yzw), region.reach) + estimate.error);
}
