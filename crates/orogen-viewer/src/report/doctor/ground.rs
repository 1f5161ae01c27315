//! The checks of the engine. An answer is a formula's, or what the released presets always give.

use anyhow::{Context, Result, ensure};
use glam::{DVec3, Vec3, dvec3};
use orogen::{
    Density, Edit, Export, Exporter, Gpu, Height, Mesh, Observer, Probe, Query, Settings, Shape,
    Style, Terrain, World,
};
use std::{collections::HashMap, f64::consts::PI};

const RADIUS: f64 = 40.3;

fn ball() -> Result<World> {
    let wgsl = format!("fn density(p: vec3f) -> f32 {{ return {RADIUS} - length(p); }}");
    Ok(World::from_wgsl(&wgsl)?.with_chunk(16)?)
}

fn require_near(what: &str, found: f64, right: f64, tolerance: f64) -> Result<()> {
    ensure!((found - right).abs() <= tolerance, "{what} is {found}, not {right}");
    Ok(())
}

/// The volume of a mesh whose every edge is run through as often one way as the other.
fn closed_volume(mesh: &Mesh) -> Result<f64> {
    let mut balance: HashMap<(u32, u32), i32> = HashMap::new();
    for (from, to) in mesh.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
        *balance.entry((from.min(to), from.max(to))).or_default() += to.cmp(&from) as i32;
    }
    let open = balance.values().filter(|&&balance| balance != 0).count();
    ensure!(open == 0, "a closed shape has {open} open edges");
    Ok(volume(mesh))
}

fn volume(mesh: &Mesh) -> f64 {
    mesh.corners().map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
}

fn round_the_ball() -> Export {
    Export::new(DVec3::splat(-48.0), DVec3::splat(48.0))
}

pub async fn noise(gpu: &Gpu) -> Result<String> {
    const PLACES: [DVec3; 2] = [dvec3(12.25, -3.5, 77.0), dvec3(-987_654_321.5, 400.0, 1e9)];
    const BASES: [(&str, [f64; 2]); 4] = [
        ("simplex", [0.21712, 0.00557]),
        ("OpenSimplex", [0.01618, 0.76615]),
        ("Perlin", [0.11851, 0.46131]),
        ("value", [-0.45222, -0.3898]),
    ];
    let wgsl = "fn density(p: Point) -> f32 {
        let octaves = fractal(u32(params.basis), 3, 0.013, 0u);
        return fbm3(p, octaves).x + fbm2(p, octaves).x;
    }";
    let world = World::from_sources("seed = 1\nparams.basis = 0", wgsl)?;
    let mut probe = Probe::new_async(&gpu.device, &gpu.queue, &world).await?;
    for (basis, (name, answers)) in (0..).zip(BASES) {
        probe.set_world(&world.with_number("params.basis", basis.into())?)?;
        let found: Vec<Density> = probe.ask_async(&PLACES.map(Query::at)).await?;
        for ((place, right), Density(found)) in PLACES.iter().zip(answers).zip(found) {
            require_near(&format!("{name} noise at {place}"), found.into(), right, 1e-4)?;
        }
    }
    Ok("four kinds are right, near the origin and a million kilometres out".into())
}

pub async fn earth(gpu: &Gpu) -> Result<String> {
    const HEIGHTS: [DVec3; 5] = [
        dvec3(0.0, 44.39, 0.0),
        dvec3(-52_000.0, -78.84, 31_000.0),
        dvec3(140_000.0, 33.07, -77_000.0),
        dvec3(3_000_000.0, -1062.28, 1_000_000.0),
        dvec3(-900_000_000.0, 95.1, 800_000_000.0),
    ];
    let mut probe = Probe::new_async(&gpu.device, &gpu.queue, &World::preset("earth")?).await?;
    let found: Vec<Height> = probe.ask_async(&HEIGHTS.map(|at| Query::ground(at.x, at.z))).await?;
    for (at, Height(height)) in HEIGHTS.iter().zip(found) {
        let what = format!("the height at {}, {}", at.x, at.z);
        require_near(&what, height.unwrap_or(f64::NAN), at.y, 0.05)?;
    }
    Ok(format!("{} heights are right to 5 cm", HEIGHTS.len()))
}

pub async fn meshes(gpu: &Gpu) -> Result<String> {
    let exporter =
        async |world: &World| Exporter::new_async(&gpu.device, &gpu.queue, world, &[]).await;
    let right = 4.0 / 3.0 * PI * RADIUS.powi(3);
    let mut smooth = exporter(&ball()?).await?;
    let mesh = smooth.mesh_async(&round_the_ball(), |_, _| ()).await?;
    require_near("a ball's volume", closed_volume(&mesh)?, right, 0.002 * right)?;
    let faces_out = |(at, normal): (&[f32; 3], &[f32; 3])| {
        Vec3::from(*at).normalize().dot((*normal).into()) > 0.999
    };
    ensure!(mesh.positions.iter().zip(&mesh.normals).all(faces_out), "a ball's normals are wrong");
    let again = smooth.mesh_async(&round_the_ball().with_reject(false), |_, _| ()).await?;
    ensure!(again == mesh, "the same ball differs when it is meshed again");

    let blocks = exporter(&ball()?.with_style(Style::Blocks)?)
        .await?
        .mesh_async(&round_the_ball(), |_, _| ())
        .await?;
    require_near("the volume of a ball of blocks", volume(&blocks), right, 0.002 * right)?;
    let cut = Export::new(DVec3::splat(-16.0), dvec3(16.0, 48.0, 16.0)).with_closed(true);
    let hills = exporter(&World::preset("hills")?).await?.mesh_async(&cut, |_, _| ()).await?;
    closed_volume(&hills)?;
    require_near("the number of vertices in `hills`", hills.positions.len() as f64, 5962.0, 4.0)?;
    Ok("a ball, blocks and `hills` are closed, of the right size, and repeat to the bit".into())
}

pub async fn seams(gpu: &Gpu) -> Result<String> {
    let eye = dvec3(3.0, RADIUS + 2.0, 1.0);
    let mut terrain =
        Terrain::new_async(&gpu.device, &gpu.queue, &ball()?, Settings::default()).await?;
    let observer = Observer::at(eye).with_view_distance(200.0).with_voxel_pixels(200.0);
    terrain.settle_async(&[observer.with_collision_radius(0.0)], |_| ()).await?;
    let levels = terrain.stats().meshes_by_level.iter().filter(|&&meshes| meshes > 0).count();
    ensure!(levels >= 2, "a ball has {levels} levels of detail, and no seam");
    let right = 4.0 / 3.0 * PI * RADIUS.powi(3);
    require_near(
        "a ball's volume",
        closed_volume(&terrain.snapshot_async(eye, None).await?)?,
        right,
        0.02 * right,
    )?;
    Ok(format!("a ball is closed across {levels} levels of detail"))
}

pub async fn edits(gpu: &Gpu) -> Result<String> {
    let size = dvec3(12.0, 9.0, 15.0);
    let cave = Edit::dig(Shape::Box { size }, dvec3(0.3, 0.4, 0.2)).with_material("granite");
    let cave = cave.with_rotation(glam::DQuat::from_scaled_axis(dvec3(0.4, 0.9, -0.3)));
    let world = ball()?;
    let mut exporter = Exporter::new_async(&gpu.device, &gpu.queue, &world, &[]).await?;
    let mut after = async |edits: &[Edit]| {
        exporter.set_edits(edits)?;
        exporter.mesh_async(&round_the_ball(), |_, _| ()).await
    };
    let (whole, dug, undone) = (after(&[]).await?, after(&[cave]).await?, after(&[]).await?);
    let (removed, right) = (closed_volume(&whole)? - closed_volume(&dug)?, size.element_product());
    require_near("a dug box's volume", removed, right, 0.01 * right)?;
    let is_granite = |&index: &u8| world.materials()[usize::from(index)].name == "granite";
    ensure!(dug.materials.iter().any(is_granite), "a dug box is not lined with its material");
    ensure!(undone == whole, "undoing a dig does not give the same ground back");
    Ok(format!("a dig removes {removed:.0} of {right} m³, and is undone to the bit"))
}

/// As a game does it: frame by frame, and with nothing waited for.
pub async fn readback(gpu: &Gpu) -> Result<String> {
    const PATIENCE: std::time::Duration = std::time::Duration::from_secs(20);
    let top = DVec3::Y * RADIUS;
    let mut terrain =
        Terrain::new_async(&gpu.device, &gpu.queue, &ball()?, Settings::default()).await?;
    terrain.apply(&[Edit::dig(Shape::Sphere { radius: 6.0 }, top)])?;
    let start = web_time::Instant::now();
    while !terrain.is_settled() {
        ensure!(start.elapsed() < PATIENCE, "no collision came back in {PATIENCE:?}");
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        terrain.update(&mut encoder, &[Observer::collision_only(top)], 0.01)?;
        gpu.queue.submit([encoder.finish()]);
        pause(gpu).await?;
    }
    let hit = terrain.collision().raycast(top, DVec3::NEG_Y, 10.0).hit();
    require_near("a hole's depth", hit.context("a ray misses the ground")?.distance, 6.0, 0.1)?;
    Ok("a ray finds the floor of a hole".into())
}

/// Between two frames. It polls no device, as `Terrain::update` must see to that.
async fn pause(gpu: &Gpu) -> Result<()> {
    match crate::IS_WEB {
        true => orogen::wait_for_queue(&gpu.device, &gpu.queue).await?,
        false => std::thread::sleep(std::time::Duration::from_millis(10)),
    }
    Ok(())
}
