// A world's own models: a mesh at one of several LODs near by, and an impostor far off.
//
//   prop_impostors  two layers for each prop, with `PROP_VIEWS` views across and down:
//                   the root of its colour, and cover; then its normal, and how much of it is leaf
//
// All their channels are multiplied by cover, so that they filter well.

/// The engine's `Maps`.
@group(0) @binding(33) var prop_colors: texture_2d_array<f32>;
@group(0) @binding(34) var prop_surfaces: texture_2d_array<f32>;
@group(0) @binding(35) var prop_impostors: texture_2d_array<f32>;

/// In revolutions, from one row of views to the next.
const PROP_VIEW_RISE = 1.0 / 12.0;

struct PropVertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) color: vec3f,
    /// Its list, and above that 1 + its layer of the maps or 0; then its roughness, metalness and cutoff.
    @location(4) material: vec2u,
}

struct DrawnProp {
    @builtin(position) @invariant pixel: vec4f,
    @location(0) uv: vec2f,
    @location(1) position: vec3f,
    /// For an impostor, the direction to the viewer, and then to its right in place of the colour.
    @location(2) normal: vec3f,
    @location(3) color: vec3f,
    /// The sky's share, wetness and temperature, and the share of the key light that clouds let through.
    @location(4) climate: vec4f,
    @location(5) transmittance: vec3f,
    @location(6) inscatter: vec3f,
    /// A mesh's, or an impostor's first layer.
    @location(7) @interpolate(flat) material: vec2u,
}

fn with_air(shape: DrawnProp, plant: Plant) -> DrawnProp {
    // What stands in a cave takes the light of the eye's own.
    let sky = 1.0 - light.underground;
    let fog = fog_to(shape.position, sky);
    var out = shape;
    out.climate = vec4f(sky, plant_wetness(plant), plant_mean_temperature(plant), cloud_shade(shape.position) * max(sky, f32(SHADOWS)));
    out.transmittance = fog.transmittance;
    out.inscatter = fog.inscatter;
    return out;
}

fn is_leaf(v: PropVertex) -> f32 {
    return f32(unpack4x8unorm(v.material.y).z > 0.0);
}

/// Leaves are darker towards the stem and the foot of a crown, where little light gets in.
fn shaded_color(v: PropVertex, species: u32) -> vec3f {
    let place = (v.position - palette.species[species].centre * UP) / palette.species[species].radius;
    return v.color * mix(1.0, 0.4 + 0.6 * ease(0.05, 0.6, length(place.xz) + 0.4 * place.y), is_leaf(v));
}

fn prop_shape(v: PropVertex, plant: Plant) -> DrawnProp {
    let placed = plant_instance(plant);
    let turned = plant_rotation(plant);
    var out: DrawnProp;
    out.position = placed.foot + turned * (v.position * placed.scale) + swayed(v.position, placed);
    out.pixel = view.clip_from_eye * vec4f(out.position, 1.0);
    out.uv = v.uv;
    out.normal = turned * v.normal;
    // No two are quite alike.
    out.color = shaded_color(v, placed.species) * tint(0.5 * placed.rand.w - 0.25, (placed.rand.x - 0.5) * is_leaf(v));
    out.material = v.material;
    return out;
}

/// From where one of an impostor's views was taken, in the model's space.
fn prop_view(cell: vec2u) -> vec3f {
    let bearing = circle(f32(cell.x) / f32(PROP_VIEWS.x));
    let rise = circle(f32(cell.y) * PROP_VIEW_RISE);
    return vec3f(bearing.x * rise.x, rise.y, bearing.y * rise.x);
}

fn prop_impostor_shape(corner: u32, plant: Plant) -> DrawnProp {
    let placed = plant_instance(plant);
    let radius = palette.species[placed.species].radius * placed.scale.y;
    let centre = centre_of(plant, placed);
    let turned = plant_rotation(plant);
    let toward = normalize(view.viewer.xyz - centre * view.viewer.w) * turned;
    let views = vec2f(atan2(toward.z, toward.x + 1e-9) * f32(PROP_VIEWS.x), asin(saturate(toward.y)) / PROP_VIEW_RISE) / TAU;
    let nearest = vec2u(views + vec2f(f32(PROP_VIEWS.x), 0.0) + 0.5);
    let cell = vec2u(nearest.x % PROP_VIEWS.x, min(nearest.y, PROP_VIEWS.y - 1u));
    let axes = turned * impostor_axes(toward);
    let place = vec2f(vec2u(corner & 1u, corner >> 1u)) * 2.0 - 1.0;

    var out: DrawnProp;
    out.position = centre + axes * vec3f(place, 0.0) * radius;
    let slide = impostor_slide(out.position, radius);
    out.pixel = view.clip_from_eye * vec4f(out.position + slide, 1.0);
    out.uv = (vec2f(cell) + 0.5 + place * vec2f(0.5, -0.5)) / vec2f(PROP_VIEWS);
    out.normal = axes[2];
    out.color = axes[0];
    // Its own shadow is that of a card through its centre, so it looks for others' from before that.
    out.position += slide + frame.key * radius * 0.7;
    out.material = vec2u(2u * (placed.species - SPECIES), 0u);
    return out;
}

@vertex
fn prop_vertex(v: PropVertex, @builtin(instance_index) instance: u32) -> DrawnProp {
    let plant = listed_plant(v.material.x & 0xffffu, instance);
    return with_air(prop_shape(v, plant), plant);
}

@vertex
fn prop_depth_vertex(v: PropVertex, @builtin(instance_index) instance: u32) -> DrawnProp {
    return prop_shape(v, listed_plant(v.material.x & 0xffffu, instance));
}

@vertex
fn prop_impostor_vertex(@builtin(vertex_index) corner: u32, @builtin(instance_index) instance: u32) -> DrawnProp {
    let plant = listed_plant(PROP_IMPOSTOR_LIST, instance);
    return with_air(prop_impostor_shape(corner, plant), plant);
}

@vertex
fn prop_impostor_depth_vertex(@builtin(vertex_index) corner: u32, @builtin(instance_index) instance: u32) -> DrawnProp {
    return prop_impostor_shape(corner, listed_plant(PROP_IMPOSTOR_LIST, instance));
}

/// A pixel of a prop, before it is lit. Its `sky` is the share that its own maps let in.
struct PropPixel { surface: Surface, foliage: Foliage }

/// The colour map, with over 0.5 in alpha where there is anything.
fn prop_texel(v: DrawnProp) -> vec4f {
    let layer = v.material.x >> 16u;
    let cutoff = unpack4x8unorm(v.material.y).z;
    let texel = select(textureSample(prop_colors, anisotropic, v.uv, max(layer, 1u) - 1u), vec4f(1.0), layer == 0u);
    let cover = leaf_cover(texel.a, v.uv, textureDimensions(prop_colors).x);
    return vec4f(texel.rgb, select(cover - cutoff + 0.5, 1.0, cutoff == 0.0));
}

fn mesh_pixel(v: DrawnProp, is_front: bool) -> PropPixel {
    let layer = v.material.x >> 16u;
    let look = unpack4x8unorm(v.material.y);
    let texel = prop_texel(v);
    let maps = select(textureSample(prop_surfaces, anisotropic, v.uv, max(layer, 1u) - 1u), vec4f(0.502, 0.502, 1.0, 1.0), layer == 0u);
    let thin = f32(look.z > 0.0);
    // A leaf is lit alike from both sides, and its normal may be that of the whole crown.
    let flat = normalize(v.normal) * select(-1.0, 1.0, is_front || thin > 0.0);
    // The directions in which u and v grow, from how the position and those change across the screen.
    let duals = mat2x3f(cross(dpdy(v.position), flat), cross(flat, dpdx(v.position)));
    let axes = duals * transpose(mat2x2f(dpdx(v.uv), dpdy(v.uv))) * sign(dot(duals[0], dpdx(v.position)));
    let lean = maps.xy * vec2f(2.0, -2.0) - vec2f(1.004, -1.004);
    let tilt = axes * (lean * inverseSqrt(max(vec2f(dot(axes[0], axes[0]), dot(axes[1], axes[1])), vec2f(1e-36))));
    let normal = normalize(flat * sqrt(max(1.0 - dot(lean, lean), 0.05)) + tilt);
    let surface = Surface(v.color * texel.rgb, normal, look.x * maps.z, look.y, 1.0, maps.w);
    return PropPixel(surface, Foliage(texel.a, vec2f(0.3), normal, thin, thin * f32(!SHADOWS)));
}

fn impostor_texel(v: DrawnProp) -> vec4f {
    return textureSample(prop_impostors, clamped, v.uv, v.material.x);
}

fn impostor_cover(v: DrawnProp) -> f32 {
    let size = vec2f(textureDimensions(prop_impostors));
    return leaf_cover(impostor_texel(v).a, v.uv * size / size.x, u32(size.x));
}

fn impostor_pixel(v: DrawnProp) -> PropPixel {
    let texel = impostor_texel(v);
    let whole = max(texel.a, 1e-3);
    let shape = textureSample(prop_impostors, clamped, v.uv, v.material.x + 1u) / whole;
    let normal = normalize(mat3x3f(v.color, cross(v.normal, v.color), v.normal) * (2.0 * shape.xyz - 1.0) + 1e-3 * UP);
    let root = texel.rgb / whole;
    return PropPixel(Surface(root * root, normal, 0.9, 0.0, 1.0, 1.0), Foliage(impostor_cover(v), vec2f(0.3), normal, saturate(shape.a), saturate(shape.a)));
}

/// `open` is the share of the sky's light that its neighbours leave it.
fn prop_radiance(v: DrawnProp, own: PropPixel, open: f32) -> vec3f {
    var weathering = weathering_of(v.climate.xyz, own.surface.normal.y, 0.0);
    weathering.snow *= 1.0 - 0.4 * own.foliage.thin;
    var s = weathered(own.surface, weathering, own.surface.normal);
    s.sky *= open * sky_share(v.climate.x);
    var radiance: vec3f;
    if own.foliage.thin > 0.0 {
        radiance = s.albedo * foliage_light(v.position, own.foliage, v.climate.w, s.sky, weathering.snow);
    } else {
        s.sun = v.climate.w * mix(0.05, 1.0, shadow_at(v.position, s.normal));
        radiance = outgoing_light(s, v.position);
    }
    return radiance;
}

/// Unlike plants, props may stand in water.
fn prop_color(v: DrawnProp, own: PropPixel) -> vec4f {
    let radiance = prop_radiance(v, own, mix(0.5, 1.0, occlusion_at(v.pixel.xy, v.position)));
    return to_display(through_sea(radiance, v.position, v.climate.x, Fog(v.transmittance, v.inscatter), v.pixel.xy), v.pixel.xy);
}

@fragment
fn prop_cutout(v: DrawnProp) -> @location(0) vec4f {
    return cut_out(prop_texel(v).a, 1.0);
}

@fragment
fn prop_impostor_cutout(v: DrawnProp) -> @location(0) vec4f {
    return cut_out(impostor_cover(v), 1.0);
}

@fragment
fn prop_fragment(v: DrawnProp, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return prop_color(v, mesh_pixel(v, is_front));
}

@fragment
fn prop_impostor_fragment(v: DrawnProp) -> @location(0) vec4f {
    return prop_color(v, impostor_pixel(v));
}

@fragment
fn reflected_prop_fragment(v: DrawnProp) -> @location(0) vec4f {
    let own = impostor_pixel(v);
    if own.foliage.cover < 0.5 || v.position.y < frame.mirror { discard; }
    return vec4f(fogged(prop_radiance(v, own, 0.7), Fog(v.transmittance, v.inscatter)), 1.0);
}

@fragment
fn prop_depth_fragment(v: DrawnProp) {
    if prop_texel(v).a < 0.5 { discard; }
}

@fragment
fn prop_impostor_depth_fragment(v: DrawnProp) {
    if impostor_cover(v) < 0.5 { discard; }
}

/// The instance counts through the views of each layer. What is drawn is in the view's own axes, and
/// in units of the model's radius.
@vertex
fn bake_prop_vertex(v: PropVertex, @builtin(instance_index) instance: u32) -> DrawnProp {
    let layer = instance / (PROP_VIEWS.x * PROP_VIEWS.y);
    let cell = vec2u(instance, instance / PROP_VIEWS.x) % PROP_VIEWS;
    let species = &palette.species[SPECIES + layer / 2u];
    let axes = impostor_axes(prop_view(cell));
    var out: DrawnProp;
    out.position = (v.position - (*species).centre * UP) * axes / (*species).radius;
    let uv = (vec2f(cell) + 0.5 + out.position.xy * vec2f(0.5, -0.5)) / vec2f(PROP_VIEWS);
    out.pixel = vec4f(uv * vec2f(2.0, -2.0) - vec2f(1.0, -1.0), 0.5 + 0.49 * out.position.z, 1.0);
    out.uv = v.uv;
    out.normal = v.normal * axes;
    out.color = shaded_color(v, SPECIES + layer / 2u);
    out.climate.x = f32(layer % 2u);
    out.material = v.material;
    return out;
}

@fragment
fn bake_prop_fragment(v: DrawnProp, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let own = mesh_pixel(v, is_front);
    if own.foliage.cover < 0.5 { discard; }
    // No shadow map will know its own leaves, so a crown is lit as a ball.
    let normal = normalize(mix(own.surface.normal, normalize(v.position + vec3f(0.0, 0.0, 0.2)), 0.6 * own.foliage.thin));
    let shade = mix(1.0, 0.75, own.foliage.thin) * own.surface.sky;
    return select(vec4f(sqrt(own.surface.albedo * shade), 1.0), vec4f(0.5 + 0.5 * normal, own.foliage.thin), v.climate.x > 0.5);
}
