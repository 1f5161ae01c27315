//! Water and drainage in users' worlds, and as embedders get them.

use super::*;
use crate::support::{glance, terrain};
use glam::{Mat4, Vec2, Vec3, dvec3};
use orogen::{Sample, Settings, Water, WaterSurface, wgpu};

/// A bowl 20 m wide at y = 100, with a pond that is 16 m wide and turns.
const POND: &str = "
    struct Column { height: f32 }
    fn column(p: Point) -> Column { return Column(90.0 + min(length(metres(p).xz), 20.0) * 0.625); }
    fn density(p: Point, c: Column) -> f32 { return c.height - metres(p).y; }
    fn water(p: Point, c: Column) -> Water {
        if c.height > 102.0 { return no_water(); }
        var pond = still_water(100.0, c.height);
        pond.velocity = vec2f(0.5, -2.0);
        return pond;
    }";

const ISLAND: &str = "
    struct Column { height: f32 }
    fn guide(place: vec2i) -> Guide { return lowland(ONE * (40 - abs(place.x) - abs(place.y))); }
    fn network(p: Point) -> Drainage { return drainage(p, Rivers(90.0, 4.0, 1.0)); }
    fn column(p: Point) -> Column { let d = network(p); return Column(banked(p, d, d.height)); }
    fn water(p: Point) -> Water { return water_of(p, network(p)); }
    fn density(p: Point, c: Column) -> f32 { return c.height - metres(p).y; }";
const DRAINED: &str = "water = true\ndrainage = true\nsea_level = 0";

fn probe_of(world: &World) -> Probe {
    Probe::new(&gpu().device, &gpu().queue, world).unwrap()
}

#[test]
fn a_worlds_wgsl_gives_water_only_if_its_recipe_asks() {
    let mut probe = probe_of(&World::from_sources("water = true", POND).unwrap());
    let found: Vec<Option<Water>> = ask(&mut probe, [0.0, 8.0, 17.0, 30.0].map(|x| dvec2(x, 0.0)));
    let depths: Vec<_> = found.iter().map(|water| water.map(|water| water.depth.round())).collect();
    assert_eq!(depths, [Some(10.0), Some(5.0), None, None]);
    assert_eq!(
        found[0].map(|water| (water.level, water.velocity)),
        Some((100.0, Vec2::new(0.5, -2.0)))
    );
    let error = probe.ask::<Reach>(&[ground(DVec2::ZERO)]).unwrap_err().to_string();
    assert!(error.contains("has no drainage network"), "{error}");

    // A world of the first release may have a helper of that name.
    let mut probe = probe_of(&World::from_sources("sea_level = 95", POND).unwrap());
    let sea = ask::<Option<Water>>(&mut probe, [DVec2::ZERO])[0].unwrap();
    assert_eq!((sea.level, sea.depth.round(), sea.velocity), (95.0, 5.0, Vec2::ZERO));
}

#[test]
fn a_worlds_wgsl_can_guide_a_network_of_its_own() {
    let mut probe = probe_of(&World::from_sources(DRAINED, ISLAND).unwrap());
    let courses = courses(&mut probe, around(DVec2::ZERO, 4e3, 100));
    courses.iter().for_each(|course| assert_drains(course));
    assert!(courses.iter().all(|course| course[course.len() - 1].position.y < 0.0));
    let rivers =
        courses.iter().flatten().filter(|reach| reach.flow > 0.1 && reach.position.y > 0.0);
    let waters: Vec<Option<Water>> = ask(&mut probe, rivers.map(|reach| flat(reach.position)));
    assert!(waters.len() > 100 && waters.iter().all(Option::is_some));
}

#[test]
fn mistakes_with_water_are_named() {
    let late = ISLAND.replace("return c.height - m", "return network(p).height - m");
    for (recipe, wgsl, expected) in [
        ("water = true", "fn density(p: vec3f) -> f32 { return -p.y; }", "needs `fn water("),
        ("water = 3", POND, "must be true or false"),
        ("drainage = true", POND, "needs `fn guide(vec2i) -> Guide`"),
        (DRAINED, &late, "`density` calls `drainage`"),
    ] {
        let error = World::from_sources(recipe, wgsl).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_heightmap_has_its_rivers_and_its_lake_traced() {
    // A valley that falls towards +x, with a bowl 30 m deep in it.
    let height = |i: i32| {
        let at = dvec2(f64::from(i % 200), f64::from(i / 200)) * 40.0 - 4000.0 + 20.0;
        let bowl = 80.0 * (1.0 - at.length_squared() / 7e5).max(0.0);
        (300.0 - 0.02 * at.x + 0.05 * at.y.abs() - bowl) as f32
    };
    let bytes: Vec<u8> = (0..200 * 200).map(height).flat_map(f32::to_le_bytes).collect();
    let recipe = "extends = 'terra'
        heightmap = { file = 'map.r32', metres_per_pixel = 40, encoding = 'metres', color = 'red.png' }";
    let (_, red) = crate::art::files::png("red.png", |_| Vec3::X);
    let files = [("w.toml", recipe.into()), ("map.r32", bytes), ("red.png", red)];
    let world = World::from_files("w.toml", files).unwrap();
    let mut probe = probe_of(&world);
    for course in courses(&mut probe, around(DVec2::ZERO, 3.5e3, 100)) {
        assert_drains(&course);
        assert!(course[course.len() - 1].position.x > 3900.0, "{:?}", course.last());
    }
    let lake = ask::<Option<Water>>(&mut probe, [DVec2::ZERO])[0].unwrap();
    assert!((lake.level - 283.0).abs() < 2.0 && (lake.depth - 63.0).abs() < 3.0, "{lake:?}");
    let across: Vec<Sample> = ask(&mut probe, (-60..60).map(|z| dvec2(2500.0, z.into())));
    let river = across.iter().find_map(|sample| sample.water).unwrap();
    assert!(river.velocity.x > 0.3 && (river.level - 250.0).abs() < 3.0, "{river:?}");
    let hillside: Sample = ask(&mut probe, [dvec2(-2000.0, 1500.0)])[0];
    assert!((hillside.height.unwrap() - 415.0).abs() < 0.5, "{hillside:?}");
    assert!(hillside.color[0] > 0.9 && hillside.color[1] < 0.1, "{hillside:?}");
}

#[test]
fn an_embedder_draws_the_surface_with_a_shader_of_their_own() {
    const SIDE: u32 = 64;
    const SHADER: &str = "
        struct Varying { @builtin(position) clip: vec4f, @location(0) position: vec3f }
        @vertex fn vertex(@builtin(vertex_index) index: u32, @location(0) square: vec4f) -> Varying {
            let at = water_vertex(index, square).position;
            return Varying(vec4f(at.x / 32.0, -at.z / 32.0, 0.5, 1.0), at);
        }
        @fragment fn fragment(v: Varying) -> @location(0) vec4f {
            let water = water_at(v.position);
            return vec4f(v.position.y, water.depth, water.velocity);
        }";
    let (device, eye) = (&gpu().device, dvec3(0.0, 130.0, 0.0));
    let mut terrain =
        terrain(&World::from_sources("water = true", POND).unwrap(), Settings::default());
    terrain.settle(&[glance(eye, 300.0)]).unwrap();
    let mut surface = WaterSurface::new(device);
    let mut encoder = device.create_command_encoder(&Default::default());
    surface.prepare(&mut encoder, &terrain, eye).unwrap();
    let down =
        Mat4::from_cols_array(&[1., 0., 0., 0., 0., 0., 0., -1., 0., -1., 0., 0., 0., 0., 0.1, 0.]);
    assert!((surface.prominent_level(down).unwrap() - 100.0).abs() < 0.01);
    assert_eq!(surface.prominent_level(down * Mat4::from_scale(-Vec3::ONE)), None);

    let source = wgpu::ShaderSource::Wgsl((WaterSurface::wgsl(0) + SHADER).into());
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
    let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        bind_group_layouts: &[Some(surface.layout())],
        ..Default::default()
    });
    let format = wgpu::TextureFormat::Rgba32Float;
    let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: Some(&layout),
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[Some(WaterSurface::INSTANCE_LAYOUT)],
        },
        primitive: wgpu::PrimitiveState { cull_mode: Some(wgpu::Face::Back), ..Default::default() },
        depth_stencil: None,
        multisample: Default::default(),
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(format.into())],
        }),
        multiview_mask: None,
        cache: None,
    });
    let size = wgpu::Extent3d { width: SIDE, height: SIDE, depth_or_array_layers: 1 };
    let target = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size,
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
    });
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: &target.create_view(&Default::default()),
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        })],
        ..Default::default()
    });
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, surface.bind_group(), &[]);
    surface.draw(&mut pass);
    drop(pass);
    let buffer = &device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: u64::from(SIDE * SIDE * 16),
        usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    let layout =
        wgpu::TexelCopyBufferLayout { bytes_per_row: Some(SIDE * 16), ..Default::default() };
    encoder.copy_texture_to_buffer(
        target.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer, layout },
        size,
    );
    gpu().queue.submit([encoder.finish()]);
    let (done, mapped) = std::sync::mpsc::channel();
    buffer.map_async(wgpu::MapMode::Read, .., move |result| done.send(result).unwrap());
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    mapped.recv().unwrap().unwrap();

    let bytes = buffer.get_mapped_range(..).unwrap();
    let floats: Vec<f32> =
        bytes.as_chunks().0.iter().map(|word| f32::from_le_bytes(*word)).collect();
    for (i, &[y, depth, along_x, along_z]) in (0..).zip(floats.as_chunks().0) {
        let away = (Vec2::new((i % SIDE) as f32, (i / SIDE) as f32) - 31.5).length();
        if away < 17.0 {
            let errors = [y + 30.0, depth - 10.0 + 0.625 * away, along_x - 0.5, along_z + 2.0];
            assert!(errors.iter().all(|error| error.abs() < 0.15), "{errors:?} at {away} m");
        } else if away > 20.0 {
            assert_eq!(y, 0.0, "at {away} m");
        }
    }
}
