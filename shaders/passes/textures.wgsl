// Lays the materials' own textures on the ground: from three sides (triplanar), in patches that are
// shifted at random so that nothing repeats (hex tiling), and blended by height. It follows `decode.wgsl`.

struct TexturesMaterial {
    /// The eye's place in tiles, wrapped.
    eye: vec3f,
    tiles_a_metre: f32,
    /// Linear RGB: the mean of its texels, once they are tinted.
    color: vec3f,
    layer: u32,
    tint: vec3f,
    /// Metres from its lowest height to its highest.
    relief: f32,
    roughness: f32,
    /// Rows of its images in a tile.
    aspect: f32,
    shuffle: u32,
    has_maps: u32,
}

@group(0) @binding(0) var<uniform> textures_materials: array<TexturesMaterial, 255>;
/// Colour and height; and the normal's x and y, roughness and occlusion.
@group(0) @binding(1) var textures_colors: texture_2d_array<f32>;
@group(0) @binding(2) var textures_surfaces: texture_2d_array<f32>;
@group(0) @binding(3) var textures_sampler: sampler;

/// A triangle's materials, in a form that can be interpolated. Each of its vertices has a channel
/// of its own, in which it puts 1, its two materials and their blend.
struct TexturesCorners { weights: vec4f, materials: vec4f, seconds: vec4f, blends: vec4f }

/// The two heaviest materials at a point, and the share of the second: 0 to 0.5.
struct TexturesPair { materials: vec2u, share: f32 }

/// A point in metres from the eye, how it changes from one pixel to the next, and its unit normal.
struct TexturesPoint { position: vec3f, across: vec3f, down: vec3f, normal: vec3f }

struct TexturesSurface {
    /// Linear RGB.
    color: vec3f,
    /// 0 to 1.
    height: f32,
    /// Which way the relief rises, and how steeply. See `textures_normal`.
    slope: vec3f,
    roughness: f32,
    /// The share of ambient light that arrives.
    occlusion: f32,
}

/// For the vertex shader. `index` is its `@builtin(vertex_index)`.
fn textures_corners(packed: PackedVertex, index: u32, v: TerrainVertex) -> TexturesCorners {
    let own = vec4f(vec4u(orogen_corner(packed, index)) == vec4u(0u, 1u, 2u, 3u));
    return TexturesCorners(own, own * f32(v.material), own * f32(v.second), own * v.blend);
}

/// The whole share of each of four materials, as numbers that sort as those do and end in the material.
fn textures_ranked(these: vec4f, materials: mat2x4f, shares: mat2x4f) -> vec4u {
    let same = mat4x4f(vec4f(these == materials[0].xxxx), vec4f(these == materials[0].yyyy), vec4f(these == materials[0].zzzz), vec4f(these == materials[0].wwww));
    let same_second = mat4x4f(vec4f(these == materials[1].xxxx), vec4f(these == materials[1].yyyy), vec4f(these == materials[1].zzzz), vec4f(these == materials[1].wwww));
    return (vec4u(saturate(same * shares[0] + same_second * shares[1]) * 65536.0) << vec4u(8u)) | vec4u(these);
}

fn textures_largest_below(firsts: vec4u, seconds: vec4u, limit: u32) -> u32 {
    let four = max(select(vec4u(0u), firsts, firsts < vec4u(limit)), select(vec4u(0u), seconds, seconds < vec4u(limit)));
    return max(max(four.x, four.y), max(four.z, four.w));
}

fn textures_heaviest(c: TexturesCorners) -> TexturesPair {
    // Multisampling can ask for a point just outside the triangle, where a weight is negative.
    let weights = select(vec4f(0.0), c.weights, c.weights > vec4f(1e-3));
    let each = 1.0 / max(weights, vec4f(1e-3));
    let materials = mat2x4f(clamp(round(c.materials * each), vec4f(0.0), vec4f(254.0)), clamp(round(c.seconds * each), vec4f(0.0), vec4f(254.0)));
    let blends = clamp(c.blends, vec4f(0.0), weights);
    let shares = mat2x4f(weights - blends, blends);
    let firsts = textures_ranked(materials[0], materials, shares);
    let seconds = textures_ranked(materials[1], materials, shares);
    let most = textures_largest_below(firsts, seconds, ~0u);
    let next = textures_largest_below(firsts, seconds, most);
    // The second fades out as a third is about to take its place, so that no border shows.
    let lead = vec2f((vec2u(most, next) >> vec2u(8u)) - (textures_largest_below(firsts, seconds, next) >> 8u));
    return TexturesPair(vec2u(most, next) & vec2u(255u), lead.y / max(lead.x + lead.y, 1.0));
}

/// The shifts of the three patches that meet near a place, and their weights.
struct TexturesPatches { shifts: mat3x2f, weights: vec3f }

fn textures_shift(corner: vec2i) -> vec2f {
    let wrapped = vec2u(corner & vec2i(127));
    var bits = (wrapped.x + 128u * wrapped.y + 1u) * 0x9e3779b1u;
    bits = (bits ^ (bits >> 15u)) * 0x846ca68bu;
    return unpack2x16unorm((bits ^ (bits >> 13u)) * 0x7feb352du);
}

/// Each patch lies round a corner of a grid of triangles, about a tile wide.
fn textures_patches(material: TexturesMaterial, place: vec2f) -> TexturesPatches {
    if material.shuffle == 0u { return TexturesPatches(mat3x2f(), vec3f(1.0, 0.0, 0.0)); }
    let sheared = vec2f(place.x - 0.5 * place.y, place.y);
    let cell = vec2i(floor(sheared));
    let inside = fract(sheared);
    let is_upper = inside.x + inside.y > 1.0;
    let near = vec3f(abs(1.0 - inside.x - inside.y), select(inside, 1.0 - inside.yx, is_upper));
    let shifts = mat3x2f(textures_shift(cell + i32(is_upper)), textures_shift(cell + vec2i(1, 0)), textures_shift(cell + vec2i(0, 1)));
    let sharp = near * near * near;
    return TexturesPatches(shifts, max(sharp / (sharp.x + sharp.y + sharp.z) - 0.02, vec3f(0.0)));
}

/// The directions of an image's rows and columns, seen along `axis`. It is upright, and never mirrored.
fn textures_plane(axis: u32, normal: vec3f) -> mat2x3f {
    let side = select(-1.0, 1.0, normal[axis] >= 0.0);
    let right = select(vec3f(side, 0.0, 0.0), vec3f(0.0, 0.0, -side), axis == 0u);
    return mat2x3f(right, select(vec3f(0.0, -1.0, 0.0), vec3f(0.0, 0.0, 1.0), axis == 1u));
}

fn textures_plane_weights(normal: vec3f) -> vec3f {
    let fourth = normal * normal * normal * normal;
    return max(fourth / (fourth.x + fourth.y + fourth.z) - 0.1, vec3f(0.0));
}

/// Where patches or planes overlap, the higher shows: a stone stays whole, and nothing is blurred.
fn textures_prominence(height: f32) -> f32 {
    return exp2(7.0 * height);
}

/// One material that has maps.
fn textures_sample(index: u32, at: TexturesPoint) -> TexturesSurface {
    let material = textures_materials[index];
    let planes = textures_plane_weights(at.normal);
    let stretch = vec2f(1.0, material.aspect);
    var color = vec4f(0.0);
    var rest = vec2f(0.0);
    var slope = vec3f(0.0);
    var total = 1e-9;
    var axes = dot(vec3u(planes > vec3f(0.0)), vec3u(1u, 2u, 4u));
    loop {
        let axis = min(firstTrailingBit(axes), 2u);
        let plane = textures_plane(axis, at.normal);
        let place = (material.eye + at.position * material.tiles_a_metre) * plane;
        let across = at.across * plane * material.tiles_a_metre * stretch;
        let down = at.down * plane * material.tiles_a_metre * stretch;
        let patches = textures_patches(material, place);
        var left = dot(vec3u(patches.weights > vec3f(0.0)), vec3u(1u, 2u, 4u));
        loop {
            let corner = min(firstTrailingBit(left), 2u);
            let uv = place * stretch + patches.shifts[corner];
            let texel = textureSampleGrad(textures_colors, textures_sampler, uv, material.layer, across, down);
            let surface = textureSampleGrad(textures_surfaces, textures_sampler, uv, material.layer, across, down);
            let weight = planes[axis] * patches.weights[corner] * textures_prominence(texel.a);
            let lean = surface.xy * vec2f(-2.0, 2.0) + vec2f(1.004, -1.004);
            color += weight * texel;
            rest += weight * surface.zw;
            slope += plane * lean * (weight * inverseSqrt(max(1.0 - dot(lean, lean), 0.1)));
            total += weight;
            left &= left - 1u;
            if left == 0u { break; }
        }
        axes &= axes - 1u;
        if axes == 0u { break; }
    }
    return TexturesSurface(color.rgb * material.tint / total, color.a / total, slope / total, rest.x / total, rest.y / total);
}

/// Where the eye's ray meets the relief of the heavier material (parallax occlusion mapping).
/// The mesh lies half way up the relief.
fn textures_parallax(pair: TexturesPair, at: TexturesPoint) -> TexturesPoint {
    const STEPS = 12.0;
    let material = textures_materials[pair.materials.x];
    let planes = textures_plane_weights(at.normal);
    let heaviest = max(planes.x, max(planes.y, planes.z));
    let pixel = sqrt(length(at.across) * length(at.down));
    // It flattens where it is too small to see, and where another plane or material takes over.
    let relief = material.relief * smoothstep(1.0, 3.0, material.relief / pixel) * smoothstep(0.4, 0.6, heaviest) * (1.0 - smoothstep(0.2, 0.5, pair.share));
    if !(relief > 0.0) { return at; }

    let plane = textures_plane(select(select(2u, 0u, planes.x == heaviest), 1u, planes.y == heaviest), at.normal);
    let ray = normalize(at.position);
    let descent = ray * (relief / max(-dot(ray, at.normal), 0.3));
    let place = (material.eye + at.position * material.tiles_a_metre) * plane;
    let stretch = vec2f(1.0, material.aspect);
    let way = descent * plane * material.tiles_a_metre;
    let patches = textures_patches(material, place);
    let level = log2(pixel * material.tiles_a_metre * f32(textureDimensions(textures_colors).x));
    var height = 1.0;
    var clearance = vec2f(0.0);
    loop {
        let uv = (place + way * (0.5 - height)) * stretch;
        let heights = vec3f(
            textureSampleLevel(textures_colors, textures_sampler, uv + patches.shifts[0], material.layer, level).a,
            textureSampleLevel(textures_colors, textures_sampler, uv + patches.shifts[1], material.layer, level).a,
            textureSampleLevel(textures_colors, textures_sampler, uv + patches.shifts[2], material.layer, level).a,
        );
        let weights = patches.weights * vec3f(textures_prominence(heights.x), textures_prominence(heights.y), textures_prominence(heights.z));
        clearance = vec2f(height - dot(heights, weights) / (weights.x + weights.y + weights.z), clearance.x);
        if clearance.x <= 0.0 || height <= 0.0 { break; }
        height -= 1.0 / STEPS;
    }
    height += saturate(clearance.x / min(clearance.x - clearance.y, -1e-6)) / STEPS;
    return TexturesPoint(at.position + descent * (0.5 - height), at.across, at.down, at.normal);
}

/// No detail. See `textures_surface`.
fn textures_plain() -> TexturesSurface {
    return TexturesSurface(vec3f(1.0), 0.5, vec3f(0.0), 0.0, 1.0);
}

fn textures_mix(a: TexturesSurface, b: TexturesSurface, share: f32) -> TexturesSurface {
    return TexturesSurface(mix(a.color, b.color, share), mix(a.height, b.height, share), mix(a.slope, b.slope, share), mix(a.roughness, b.roughness, share), mix(a.occlusion, b.occlusion, share));
}

/// Any material. Far off, its maps give way to its mean colour under `detail`.
fn textures_material(index: u32, at: TexturesPoint, detail: TexturesSurface) -> TexturesSurface {
    let material = textures_materials[index];
    var plain = detail;
    plain.color *= material.color;
    plain.roughness += material.roughness;
    let gone = smoothstep(0.1, 0.3, min(length(at.across), length(at.down)) * material.tiles_a_metre);
    if material.has_maps == 0u || gone == 1.0 { return plain; }
    var surface = textures_sample(index, at);
    let far = 0.8 * smoothstep(4.0, 30.0, length(at.position) * material.tiles_a_metre);
    surface.color *= mix(vec3f(1.0), detail.color, far);
    surface.slope += far * detail.slope;
    return textures_mix(surface, plain, gone);
}

/// The ground at a point whose vertices have this `color`. `detail` is your own, for materials with
/// no maps and for far ground: its colour multiplies theirs, and its roughness is added.
fn textures_surface(pair: TexturesPair, at: TexturesPoint, color: vec3f, detail: TexturesSurface) -> TexturesSurface {
    let first = textures_materials[pair.materials.x];
    let second = textures_materials[pair.materials.y];
    // The one with more relief has the higher peaks and the deeper gaps.
    let reliefs = vec2f(first.relief, second.relief) + 0.01;
    let ranges = reliefs / max(reliefs.x, reliefs.y);
    // The world's own variations of colour tint the materials. Vertices blend in sRGB, which is near the root.
    let expected = mix(sqrt(first.color), sqrt(second.color), pair.share);
    let variation = clamp((sqrt(max(color, vec3f(0.0))) + 0.02) / (expected + 0.02), vec3f(0.25), vec3f(4.0));
    // At a border, much of that can be a third material's colour.
    let slight = mix(variation, clamp(variation, vec3f(0.9), vec3f(1.1)), smoothstep(0.0, 0.08, pair.share));
    var surface = TexturesSurface();
    for (var i = 0u; ; i++) {
        var next = textures_material(pair.materials[i], at, detail);
        let tint = select(variation, slight, textures_materials[pair.materials[i]].has_maps != 0u);
        next.color *= tint * tint;
        let rise = (next.height - 0.5) * ranges.y - (surface.height - 0.5) * ranges.x;
        let shown = smoothstep(-0.13, 0.13, 2.2 * rise + 2.0 * pair.share - 1.0) * smoothstep(0.04, 0.12, pair.share);
        surface = textures_mix(surface, next, select(1.0, shown, i == 1u));
        if i == u32(pair.share > 0.04) { break; }
    }
    return surface;
}

/// The normal to light a surface by.
fn textures_normal(surface: TexturesSurface, at: TexturesPoint) -> vec3f {
    return normalize(at.normal - surface.slope + at.normal * dot(at.normal, surface.slope));
}
