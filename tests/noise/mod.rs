//! Each noise against its CPU twin, near the origin and at the end of the range.

mod twin;

use crate::support::*;
use orogen::wgpu::{self, util::DeviceExt};

const POINTS: usize = 4096;
const SALT: u32 = 5;
/// Exact in fixed point, so that the twin can compute the same lattice position.
const FREQUENCY: f64 = 37.0 / 1024.0;

/// A voxel, and metres from it. The fourth offset is the 4D noise's w.
type Point = ([i32; 4], [f32; 4]);

/// `body` sets `value` and `gradient` (per cell) from `p`, `w` and `F`.
fn on_gpu(body: &str, points: &[Point]) -> Vec<[f32; 8]> {
    let library: String = orogen_shaders::NOISE.iter().map(|file| file.text).collect();
    let [a, b, c, d] = twin::SEED;
    let source = format!(
        "{library}
        struct World {{ seed: vec4u, voxel: f32 }}
        var<private> world = World(vec4u({a}u, {b}u, {c}u, {d}u), 1.0);
        struct Row {{ first: vec4u, second: vec4f }}
        @group(0) @binding(0) var<storage, read_write> rows: array<Row>;
        const F = {FREQUENCY:?};
        const SALT = {SALT}u;
        const THREE = Fractal(SIMPLEX, 3, F, 2.5, 0.6, vec4f(1.0, 0.5, 0.25, 0.0), SALT);
        @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {{
            let row = rows[id.x];
            let p = Point(vec3i(row.first.xyz), row.second.xyz, 0.0);
            let w = row.second.w;
            {body}
            rows[id.x] = Row(vec4u(bitcast<u32>(value)), gradient);
        }}"
    );
    let orogen::Gpu { device, queue, .. } = gpu();
    let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(source.into()),
    });
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &module,
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });
    let rows: Vec<[[u32; 4]; 2]> = points
        .iter()
        .map(|&(voxel, offset)| [bytemuck::cast(voxel), bytemuck::cast(offset)])
        .collect();
    let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC;
    let buffer = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: None,
        contents: bytemuck::cast_slice(&rows),
        usage,
    });
    let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &[wgpu::BindGroupEntry { binding: 0, resource: buffer.as_entire_binding() }],
    });
    let mut encoder = device.create_command_encoder(&Default::default());
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &group, &[]);
    pass.dispatch_workgroups(points.len() as u32 / 64, 1, 1);
    drop(pass);
    queue.submit([encoder.finish()]);
    let (sender, result) = std::sync::mpsc::channel();
    wgpu::util::DownloadBuffer::read_buffer(device, queue, &buffer.slice(..), move |bytes| {
        sender.send(bytemuck::pod_collect_to_vec(&bytes.unwrap())).unwrap();
    });
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    result.recv().unwrap()
}

fn check(name: &str, axes: usize, lowest: f32, twin: impl Fn(&[f64], u32) -> f64) {
    let call = if name.ends_with("_at") {
        format!("{name}(lattice{axes}(p, F), SALT)")
    } else {
        format!("{name}(p, THREE)")
    };
    let per_cell = if name.ends_with("_at") { "1.0" } else { "F" };
    let body = match axes {
        2 => format!(
            "let n = {call}; let value = n.x; let gradient = vec4f(n.yz, 0.0, 0.0) / {per_cell};"
        ),
        3 => format!(
            "let n = {call}; let value = n.x; let gradient = vec4f(n.yzw, 0.0) / {per_cell};"
        ),
        _ => format!(
            "let n = {name}(lattice4(p, F, w), SALT); let value = n.value; let gradient = n.gradient;"
        ),
    };
    let mut random = Random(1);
    let mut scattered = |half: f64| {
        (
            [(); 4].map(|()| random.between(-half, half) as i32),
            [(); 4].map(|()| random.between(-9.0, 9.0) as f32),
        )
    };
    let mut points: Vec<Point> =
        (0..POINTS).map(|i| scattered([100.0, f64::from(1 << 30)][i % 2])).collect();
    // A line of points 1/500 of a cell apart, through several cells and the origin.
    let step = 0.002 / FREQUENCY as f32;
    points
        .extend((0..POINTS).map(|i| {
            ([0; 4], [0.8, 0.36, 0.48, 0.01].map(|way| way * step * (i as f32 - 2048.0)))
        }));
    let results = on_gpu(&body, &points);

    for (&(voxel, offset), result) in points.iter().zip(&results) {
        let cells = |axis: usize| (f64::from(voxel[axis]) + f64::from(offset[axis])) * FREQUENCY;
        let at = [
            vec![cells(0), cells(2)],
            vec![cells(0), cells(1), cells(2)],
            vec![cells(0), cells(1), cells(2), offset[3].into()],
        ];
        let at = &at[axes - 2];
        assert!((lowest..=1.0).contains(&result[0]), "{name} is {} at {at:?}", result[0]);
        assert!((f64::from(result[0]) - twin(at, SALT)).abs() < 2e-4, "{name} at {at:?}");
        for axis in 0..axes {
            let moved = |by: f64| {
                twin(
                    &(0..axes)
                        .map(|i| at[i] + if i == axis { by } else { 0.0 })
                        .collect::<Vec<_>>(),
                    SALT,
                )
            };
            let (ahead, behind) =
                ((moved(1e-4) - moved(0.0)) / 1e-4, (moved(0.0) - moved(-1e-4)) / 1e-4);
            // At the crest of a ridge the two sides differ, and the gradient is either.
            let found = f64::from(result[4 + axis]);
            let margin = 0.01 + (ahead - behind).abs();
            assert!(
                (found - ahead.midpoint(behind)).abs() < margin,
                "{name}'s gradient at {at:?}: {found} for {ahead}"
            );
        }
    }
    let values = || results[..POINTS].iter().map(|result| result[0]);
    assert!(
        values().fold(f32::MIN, f32::max) - values().fold(f32::MAX, f32::min)
            > 0.45 * (1.0 - lowest),
        "{name} is flat"
    );
    let largest_step = results[POINTS..]
        .windows(2)
        .map(|pair| (pair[0][0] - pair[1][0]).abs())
        .fold(0.0, f32::max);
    assert!(
        largest_step < 0.002 * if lowest < 0.0 { 9.0 } else { 18.0 },
        "{name} jumps by {largest_step}"
    );
}

#[test]
fn simplex_in_two_three_and_four_dimensions() {
    (2..=4).for_each(|axes| check(&format!("simplex{axes}_at"), axes, -1.0, twin::simplex));
}

#[test]
fn open_simplex_perlin_and_value_noise() {
    for axes in [2, 3] {
        check(&format!("open_simplex{axes}_at"), axes, -1.0, twin::open_simplex);
        check(&format!("perlin{axes}_at"), axes, -1.0, twin::perlin);
        check(&format!("value{axes}_at"), axes, -1.0, twin::value);
    }
}

#[test]
fn sums_of_octaves() {
    for axes in [2, 3] {
        check(&format!("fbm{axes}"), axes, -1.0, |p, salt| twin::octaves(p, salt, |noise| noise));
        check(&format!("ridged{axes}"), axes, 0.0, |p, salt| {
            twin::octaves(p, salt, |noise| (1.0 - noise.abs()).powi(2))
        });
    }
}

#[test]
fn a_quotient_is_correctly_rounded() {
    let mut random = Random(2);
    let mut number = || (random.between(-1.0, 1.0) * random.between(-30.0, 30.0).exp2()) as f32;
    let mut pairs: Vec<[f32; 2]> = (0..65_536).map(|_| [number(), number()]).collect();
    let below_two = 2f32.next_down();
    let edges = [
        [1.0, below_two],
        [below_two, 1.0],
        [below_two, below_two],
        [0.0, 3.0],
        [0.9, 0.3],
        [6.0, -0.75],
    ];
    pairs[..edges.len()].copy_from_slice(&edges);
    let points: Vec<Point> = pairs.iter().map(|&[a, b]| ([0; 4], [a, b, 0.0, 0.0])).collect();
    let found =
        on_gpu("let value = quotient(p.offset.x, p.offset.y); let gradient = vec4f();", &points);
    for ([a, b], found) in pairs.into_iter().zip(found) {
        assert_eq!(found[0], a / b, "{a} / {b}");
    }
}
