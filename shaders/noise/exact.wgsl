// Arithmetic that gives the same bits on every GPU.

/// `a / b`, correctly rounded. WGSL's `/` may be 2.5 units off in the last place, which as a frequency
/// moves the ground by 0.3 m in 1,000 km.
fn quotient(a: f32, b: f32) -> f32 {
    let bits = bitcast<vec2u>(vec2f(a, b));
    let exponents = vec2i((bits >> vec2u(23u)) & vec2u(255u));
    let digits = vec2i((bits & vec2u(0x7fffffu)) | vec2u(0x800000u));
    let shift = u32(digits.x < digits.y);
    let dividend = digits.x << shift;
    // The GPU's own result is near enough for the remainder to fit an i32, whatever overflows on the way.
    var whole = i32(f32(dividend) / f32(digits.y) * 0x1p23f);
    whole += i32(round(f32((dividend << 23u) - whole * digits.y) / f32(digits.y)));
    let twice_left = 2 * ((dividend << 23u) - whole * digits.y);
    whole += i32(twice_left > digits.y) - i32(twice_left < -digits.y);

    let exponent = exponents.x - exponents.y + 127 - i32(shift);
    let exact = ((bits.x ^ bits.y) & 0x80000000u) | u32(((exponent - 1) << 23u) + whole);
    let all_three = vec3i(exponents, exponent);
    return select(a / b, bitcast<f32>(exact), all((all_three > vec3i(0)) & (all_three < vec3i(255))));
}
