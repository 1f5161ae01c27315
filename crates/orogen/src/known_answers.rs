//! Finds out whether a driver computes what the shaders say, before any ground depends on it.

use crate::{
    Error, Result, World,
    gpu::{Program, Readback, Resources, Source, catch_gpu_errors_async},
    waiting::{block_on, in_background},
};
use glam::Vec4;
use std::sync::{Mutex, PoisonError};

const RECIPE: &str = "
    seed = 7
    sea_level = 3.5
    materials.proof.color = [0.25, 0.5, 0.75]
    strata = { upper = { top = 0, material = 'dirt' }, lower = { top = 12, material = 'stone' } }
    [params]
    frequency = 0.0371
    divisor = 1.4
    far = { voxel = [-123456792, 77, 987654336], offset = [0.3, -0.6] }
    last = 0.9";

/// What each of `answers` in `probe/known_answers.wgsl` tries, and its value.
const ANSWERS: [(&str, [f32; 4]); 8] = [
    ("a world's parameters", [0.0371, 1.4, -0.6, 0.9]),
    ("a world's tables", [0.5, 12.0, 2.0, 3.5]),
    ("integer arithmetic", [65466.0, 7273.0, 62314.0, 15201.0]),
    ("bit operations", [18.0, 5.0, 118.0, 4.0]),
    ("rounding", [15577.0, 5767.0, 33138.0, 46118.0]),
    ("3D noise", [0.22491, 1.17929, 1.22168, 0.57258]),
    ("2D noise", [0.78945, 2.68286, -1.46202, 0.21999]),
    ("workgroup memory and atomics", [3969.0, 1.0, 2016.0, 0.0]),
];

/// Well above rounding. Whole numbers that differ at all differ by more.
const TOLERANCE: f32 = 1e-3;

/// A list of devices would keep them alive.
static PASSED: Mutex<Vec<wgpu::AdapterInfo>> = Mutex::new(Vec::new());

/// Blocks the first time that it meets an adapter, and gives [`Error::WrongResults`] for a bad one.
pub(crate) fn check(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<()> {
    if has_passed(device) { Ok(()) } else { block_on(check_async(device, queue)) }
}

pub(crate) async fn check_async(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<()> {
    if !has_passed(device) {
        let world = in_background(|| Ok(world())).await?;
        compare(device, queue, &world, source(&world)).await?;
        PASSED.lock().unwrap_or_else(PoisonError::into_inner).push(device.adapter_info());
    }
    Ok(())
}

fn has_passed(device: &wgpu::Device) -> bool {
    PASSED.lock().unwrap_or_else(PoisonError::into_inner).contains(&device.adapter_info())
}

fn world() -> World {
    World::from_sources(RECIPE, "fn density(p: vec3f) -> f32 { return -p.y; }")
        .expect("the recipe is valid")
}

fn source(world: &World) -> Source {
    let mut source = world.source();
    source.add_files(&[orogen_shaders::KNOWN_ANSWERS]);
    source
}

async fn compare(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    world: &World,
    source: Source,
) -> Result<()> {
    let own = device.clone();
    let compile = move || {
        Program::new(&own, source).and_then(|new| new.compile_each(["answer"]).map(|()| new))
    };
    let program = catch_gpu_errors_async(device, compile).await??;
    let bytes = size_of::<[Vec4; ANSWERS.len()]>() as u64;
    let mut resources = Resources::new(device);
    world.bind(queue, &mut resources)?;
    resources.reserve("answers", bytes);
    resources.reserve("tally", 4);
    let mut encoder = device.create_command_encoder(&Default::default());
    let mut pass = encoder.begin_compute_pass(&Default::default());
    program.run(&mut pass, "answer", &resources, [1; 3])?;
    drop(pass);
    let readback = Readback::new(device, &mut encoder, &[(&resources["answers"], 0..bytes)]);
    queue.submit([encoder.finish()]);

    let found: Vec<Vec4> = readback.read_async(bytemuck::pod_collect_to_vec).await?;
    let wrong = std::iter::zip(ANSWERS, found)
        .find(|((_, right), found)| !found.abs_diff_eq((*right).into(), TOLERANCE));
    wrong.map_or(Ok(()), |((what, right), found)| {
        let info = device.adapter_info();
        Err(Error::WrongResults {
            adapter: format!("{} ({}, {})", info.name, info.backend, info.driver_info),
            message: format!("for {what} it gives {found}, not {right:?}"),
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Gpu;

    #[test]
    fn a_driver_that_computes_wrongly_is_named_with_what_it_got_wrong() {
        let (gpu, world) = (Gpu::new().unwrap(), world());
        for (right, wrong, what) in [
            ("params = params_uniform;", "", "parameters"),
            (
                "let high = whole >> vec3u(16u);",
                "let high = vec3i(vec3u(whole) >> vec3u(16u));",
                "integer",
            ),
            (
                "u32(((exponent - 1) << 23u) + whole)",
                "u32(((exponent - 1) << 23u) + whole + 1)",
                "rounding",
            ),
            ("const UNSKEW = 1.0 / 6.0;", "const UNSKEW = 0.16;", "3D noise"),
            ("atomicAdd(&tally", "atomicMax(&tally", "atomics"),
        ] {
            let faulty = source(&world).map_text(|text| text.replace(right, wrong));
            let error = block_on(compare(&gpu.device, &gpu.queue, &world, faulty)).unwrap_err();
            let said = error.to_string();
            assert!(matches!(error, Error::WrongResults { .. }), "{said}");
            assert!(said.contains(what) && said.contains(&gpu.adapter.get_info().name), "{said}");
        }
    }
}
