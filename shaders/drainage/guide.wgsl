// What a world's `guide` is written with. All of it is in whole numbers: one comparison that came out
// differently on another GPU would move a river.

/// 1 in the fixed point of a guide.
const ONE = 4096;

/// What shapes the network at one place. Each member is in 4096ths.
struct Guide {
    /// Metres above the sea. Below 0 is sea, and the trunk rivers inland are no lower than this.
    base: i32,
    /// The slope of a stream that drains 1 km². It is what uplift and hard rock raise.
    steepness: i32,
    /// The steepest that a hillside stands.
    hillslope: i32,
    /// Metres above the sea at which hillsides level off into a plateau.
    plateau: i32,
    /// The water that runs off, where 1 is usual in a wet, temperate land.
    rain: i32,
    /// Metres of flood plain on each side of a river that drains 1 km². It grows with the area's root.
    plain: i32,
    /// The chance that a reach holds a lake.
    lakes: i32,
}

/// Rolling, rainy land `base` above the sea: a start for a guide.
fn lowland(base: i32) -> Guide {
    return Guide(base, ONE / 25, ONE / 5, 100000 * ONE, ONE, 20 * ONE, ONE / 64);
}

/// A number of the recipe in 4096ths. The scaling is exact, so every GPU gets the same.
fn fixed(number: f32) -> i32 {
    return i32(floor(clamp(number, -5e5, 5e5) * f32(ONE)));
}

/// The product of `a`, of any size, and a `share` between -64 and 64.
fn fixed_product(a: i32, share: i32) -> i32 {
    return (a >> 12u) * share + (((a & (ONE - 1)) * share) >> 12u);
}

/// A smoothstep from `low` to `high`, which may be the lower of the two. They are under 128 apart.
fn fixed_ease(low: i32, high: i32, value: i32) -> i32 {
    let width = max(abs(high - low), 1);
    let t = i32(u32(clamp(select(value - low, low - value, high < low), 0, width) * ONE) / u32(width));
    return fixed_product(fixed_product(t, t), 3 * ONE - 2 * t);
}

/// One corner's term of a simplex noise, in 19 bits. `d` has 15.
fn fixed_kernel(bits: u32, d: vec2i) -> i32 {
    let x = i32(bits << 1u) >> 16u;
    let y = 32768 - abs(x);
    let slant = (abs(x) * y) >> 15u;
    let to_unit = 32768 + ((slant * (29491 + 3 * slant)) >> 15u);
    let along = ((((x * d.x) >> 15u) + ((select(y, -y, i32(bits) < 0) * d.y) >> 15u)) * to_unit) >> 15u;
    let t = max(16384 - ((d.x * d.x) >> 15u) - ((d.y * d.y) >> 15u), 0);
    let square = (t * t) >> 13u;
    return (((square * square) >> 15u) * along) >> 15u;
}

/// `simplex2_at` to within 0.01, at a guide's place and moved by `shift` 4096ths of a cell.
fn fixed_simplex2(place: vec2i, frequency: f32, shift: vec2i, salt: u32) -> i32 {
    const SKEW = 11994;
    const UNSKEW = 6925;
    let at = scale_exactly(vec3i(place, 0), vec3f(abs(frequency) * GUIDE_METRES));
    let cell = at.cell.xy + (shift >> vec2u(12u));
    let frac = vec2i(at.frac.xy * 32768.0) + (shift & vec2i(ONE - 1)) * 8;
    let slide = scale_exactly(vec3i(cell.x + cell.y), vec3f(0.36602540378));
    let skewed = frac + i32(slide.frac.x * 32768.0) + (((frac.x + frac.y) * SKEW) >> 15u);
    let inside = skewed & vec2i(32767);
    let d = inside - (((inside.x + inside.y) * UNSKEW) >> 15u);
    let stepped = vec2(inside.x > inside.y, inside.x <= inside.y);
    let low = hash_shares(vec4i(cell + slide.cell.x + (skewed >> vec2u(15u)), 0, 0), salt).xy;
    let high = low + HASH_STEP.xy;
    let middle = select(low, high, stepped);
    let sum = fixed_kernel(scramble(low.x ^ low.y), d)
        + fixed_kernel(scramble(middle.x ^ middle.y), d - vec2i(stepped) * 32768 + UNSKEW)
        + fixed_kernel(scramble(high.x ^ high.y), d - 32768 + 2 * UNSKEW);
    return (sum * 794) >> 10u;
}
