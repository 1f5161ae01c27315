// Hands a point of the terrain to Bevy's lighting. `ground.wesl`, `plants.wesl` and `water.wesl`
// follow this in one module, `bevy_orogen::terrain`.

import bevy_pbr::render::{mesh_types, mesh_view_bindings, pbr_functions, pbr_types, pbr_types::PbrInput};

@if(SCREEN_SPACE_AMBIENT_OCCLUSION)
import bevy_pbr::ssao::utils::ssao_multibounce;

/// `position` is in metres from the eye. Shadows are looked up along `flat`, which has no detail.
fn pbr_input_from_surface(pixel: vec4f, position: vec3f, flat: vec3f, s: Surface) -> PbrInput {
    var pbr = pbr_types::pbr_input_new();
    pbr.flags = mesh_types::MESH_FLAGS_SHADOW_RECEIVER_BIT;
    pbr.material.flags |= pbr_types::STANDARD_MATERIAL_FLAGS_FOG_ENABLED_BIT;
    pbr.material.base_color = vec4f(saturate(s.albedo), 1.0);
    pbr.material.emissive = vec4f(0.0);
    pbr.material.perceptual_roughness = saturate(s.roughness);
    pbr.material.metallic = s.metallic;
    // Ground that is rough at every scale hides its own highlights.
    pbr.material.reflectance = vec3f(0.47 * sqrt(ease(0.95, 0.45, s.roughness)));
    pbr.frag_coord = pixel;
    pbr.world_position = vec4f(frame.eye + position, 1.0);
    pbr.world_normal = flat;
    pbr.N = s.normal;
    pbr.is_orthographic = mesh_view_bindings::view.clip_from_view[3].w == 1.0;
    pbr.V = select(-normalize(position), normalize(mesh_view_bindings::view.world_from_view[2].xyz), pbr.is_orthographic);
    pbr.directional_shadow_factor = s.sun;
    pbr.diffuse_occlusion = vec3f(s.sky);
    pbr.specular_occlusion = s.sky;
    @if(SCREEN_SPACE_AMBIENT_OCCLUSION) {
        let texel = vec2i(pixel.xy - mesh_view_bindings::view.viewport.xy);
        let open = textureLoad(mesh_view_bindings::screen_space_ambient_occlusion_texture, texel, 0).r;
        pbr.diffuse_occlusion *= ssao_multibounce(open, pbr.material.base_color.rgb);
        pbr.specular_occlusion *= open;
    }
    return pbr;
}

/// Lit, fogged and, where the camera does so in this pass, tone mapped.
fn lit_color(pbr: PbrInput) -> vec4f {
    return pbr_functions::main_pass_post_lighting_processing(pbr, pbr_functions::apply_pbr_lighting(pbr));
}

/// About what level white ground reflects of the directional lights, once exposed.
fn daylight() -> vec3f {
    var sum = vec3f(0.0);
    for (var i = 0u; i < mesh_view_bindings::lights.n_directional_lights; i++) {
        let source = &mesh_view_bindings::lights.directional_lights[i];
        sum += (*source).color.rgb * saturate((*source).direction_to_light.y);
    }
    return sum * mesh_view_bindings::view.exposure * (2.0 / TAU);
}
