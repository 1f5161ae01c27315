// What a world with `water = true` returns from `water`.

/// The water at an x and a z. The sea needs none of this.
struct Water {
    /// The y of its surface, or `NOWHERE`. It must go on a little way under the banks.
    level: f32,
    /// About the metres down to the bed, and negative on the banks. It draws the water from afar, where
    /// the mesh is too coarse to have a bed.
    depth: f32,
    /// Along x and z, in metres a second.
    velocity: vec2f,
    /// 1 in the water, falling to 0 behind the banks. A hole that is dug there is as wet as this.
    cover: f32,
    /// Over the whole year, in °C. It decides when the water freezes.
    mean_temperature: f32,
    /// What its river carries, in m³ a second.
    flow: f32,
}

fn no_water() -> Water {
    return Water(NOWHERE, 0.0, vec2f(0.0), 0.0, 14.0, 0.0);
}

/// Water that stands at `level` over a bed at `ground`.
fn still_water(level: f32, ground: f32) -> Water {
    return Water(level, level - ground, vec2f(0.0), 1.0, 14.0, 0.0);
}
