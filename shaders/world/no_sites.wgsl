// Stands in for `sites.wgsl` in a world that places no structure by a rule.

fn world_stamped(p: Point, c: Column) -> u32 { return 0u; }
fn world_ground(p: Point, normal: vec3f, c: Column) -> Surface { return world_surface(p, normal, c); }
