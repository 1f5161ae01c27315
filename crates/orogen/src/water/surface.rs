//! The water round one eye, for a shader to look up or to draw.

use super::map::{MAX_LEVELS, PATCH, Patch, SIDE, WaterMap, contains};
use crate::{
    Result, Terrain,
    gpu::{buffer, encode, upload},
};
use encase::ShaderType;
use glam::{DVec3, Mat4, Vec3Swizzles, Vec4};
use rustc_hash::FxHashMap;
use wgpu::BufferUsages;

/// `OrogenWaterView` of `water/surface.wgsl`.
#[derive(ShaderType)]
struct ViewRow {
    eye: f32,
    voxel: f32,
    level_count: u32,
    levels: [Vec4; MAX_LEVELS],
}

/// A world's rivers and lakes as one camera sees them. The sea is a plane, and no part of this.
///
/// The pipeline is the caller's. Its shader has [`WaterSurface::wgsl`], and one of its bind groups is
/// [`WaterSurface::layout`]. It may then look the water up with `water_at(position)` in either stage,
/// or draw its surface, with [`WaterSurface::INSTANCE_LAYOUT`] as its one vertex buffer:
///
/// ```wgsl
/// @vertex
/// fn vertex(@builtin(vertex_index) index: u32, @location(0) square: vec4f) -> @builtin(position) vec4f {
///     return clip_from_eye * vec4f(water_vertex(index, square).position, 1.0);
/// }
/// ```
///
/// The surface goes on a little way under the banks, so draw it with a depth test.
pub struct WaterSurface {
    device: wgpu::Device,
    layout: wgpu::BindGroupLayout,
    view: wgpu::Buffer,
    texels: wgpu::Buffer,
    group: wgpu::BindGroup,
    squares: wgpu::Buffer,
    square_count: u32,
    /// Each wet patch's middle, in metres from the eye, its y, and the m² of water in it.
    pools: Vec<(glam::Vec3, f64, f32)>,
}

impl WaterSurface {
    /// The vertex buffer that [`WaterSurface::draw`] sets: a `vec4f` for each instance, at location 0.
    pub const INSTANCE_LAYOUT: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
        array_stride: 16,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![0 => Float32x4],
    };

    /// WGSL that declares `WaterSample`, `water_at`, `WaterVertex` and `water_vertex`, with its bindings
    /// in `group`. Its other names, now and later, start with `orogen` in some letter case.
    pub fn wgsl(group: u32) -> String {
        orogen_shaders::WATER_SURFACE.text.replace("@group(0)", &format!("@group({group})"))
    }

    /// A surface that has no water until it is prepared.
    pub fn new(device: &wgpu::Device) -> Self {
        let entry = |binding: u32, ty| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::VERTEX_FRAGMENT | wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None },
            count: None,
        };
        let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: Some("water"),
            entries: &[
                entry(60, wgpu::BufferBindingType::Uniform),
                entry(61, wgpu::BufferBindingType::Storage { read_only: true }),
            ],
        });
        let usage = BufferUsages::UNIFORM | BufferUsages::COPY_DST;
        let view = buffer(device, "water view", ViewRow::min_size().get(), usage);
        let texels = buffer(device, "no water", 16, BufferUsages::STORAGE);
        Self {
            device: device.clone(),
            group: bind_group(device, &layout, [&view, &texels]),
            layout,
            view,
            texels,
            squares: squares_buffer(device, 1),
            square_count: 0,
            pools: Vec::new(),
        }
    }

    /// The layout of [`WaterSurface::bind_group`]. All surfaces of a device have equal ones.
    pub fn layout(&self) -> &wgpu::BindGroupLayout {
        &self.layout
    }

    /// What the WGSL reads. It may be another after each [`WaterSurface::prepare`].
    pub fn bind_group(&self) -> &wgpu::BindGroup {
        &self.group
    }

    /// The uniform and the storage buffer in that, at bindings 60 and 61, for a group of your own.
    pub fn buffers(&self) -> [&wgpu::Buffer; 2] {
        [&self.view, &self.texels]
    }

    /// Takes the water round the observer who is nearest to `eye`, after this frame's
    /// [`Terrain::update`]. Positions are then in metres from `eye`.
    pub fn prepare(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &Terrain,
        eye: DVec3,
    ) -> Result<()> {
        terrain.view_row(&self.device, eye, Mat4::IDENTITY)?;
        let voxel = terrain.world().voxel();
        let away = |map: &&WaterMap| map.centre.distance(eye.xz() / voxel);
        let map = terrain.water.maps.iter().min_by(|a, b| away(a).total_cmp(&away(b)));
        let corners = map.map_or(&[][..], |map| &map.corners);
        let level = |level: usize| {
            let Some(&Some(corner)) = corners.get(level) else { return Vec4::splat(-1e9) };
            let to_eye = eye.xz() / voxel / f64::from(1 << level) - corner.as_dvec2();
            (to_eye.as_vec2(), (corner & (SIDE - 1)).as_vec2()).into()
        };
        let row = ViewRow {
            eye: eye.y as f32,
            voxel: voxel as f32,
            level_count: corners.len() as u32,
            levels: std::array::from_fn(level),
        };
        upload(&self.device, encoder, &self.view, 0, &encode(&row))?;
        (self.square_count, self.pools) = (0, Vec::new());
        let Some(map) = map else { return Ok(()) };
        if self.texels != map.texels {
            self.texels = map.texels.clone();
            self.group = bind_group(&self.device, &self.layout, self.buffers());
        }

        let mut squares: Vec<Vec4> = Vec::new();
        for patch in map.patches.iter().flatten().filter(|patch| is_finest(map, patch)) {
            let texel = voxel * f64::from(1 << patch.level);
            let corner = patch.texel.as_dvec2() * texel - eye.xz();
            let middle = (corner + texel * f64::from(PATCH / 2)).extend(patch.height - eye.y).xzy();
            self.pools.push((
                middle.as_vec3(),
                patch.height,
                patch.wet as f32 * texel.powi(2) as f32,
            ));
            let stored = patch.texel & (SIDE - 1);
            let stored = (patch.level as i32) << 16 | stored.y << 8 | stored.x;
            let square = corner.extend(texel).extend(stored.into()).as_vec4();
            squares.extend(patch.is_covered.then_some(square));
        }
        if self.squares.size() < size_of_val(&squares[..]) as u64 {
            self.squares = squares_buffer(&self.device, squares.len().next_power_of_two());
        }
        self.square_count = squares.len() as u32;
        upload(&self.device, encoder, &self.squares, 0, bytemuck::cast_slice(&squares))
    }

    /// Draws the surface as a list of triangles, with the pipeline that `pass` has. It sets vertex
    /// buffer 0, and leaves the bind groups to you.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>) {
        if self.square_count > 0 {
            pass.set_vertex_buffer(0, self.squares.slice(..));
            pass.draw(0..6 * PATCH.pow(2) as u32, 0..self.square_count);
        }
    }

    /// The y of the water that fills the most of a view, if any shows: the plane for a planar
    /// reflection. `clip_from_eye` is as in [`View::prepare`](crate::View::prepare).
    pub fn prominent_level(&self, clip_from_eye: Mat4) -> Option<f64> {
        // For each half metre of height: a solid angle, and the sum of the heights by that.
        let mut bands: FxHashMap<i64, (f64, f64)> = FxHashMap::default();
        for &(middle, height, area) in &self.pools {
            let clip = clip_from_eye * middle.extend(1.0);
            let (distance, side) = (middle.length(), area.sqrt());
            if middle.y < 0.0 && clip.x.abs().max(clip.y.abs()) < 1.1 * clip.w + side {
                let angle = f64::from(-middle.y * area / distance.max(side).powi(3));
                let band = bands.entry((2.0 * height).round() as i64).or_default();
                *band = (band.0 + angle, band.1 + angle * height);
            }
        }
        let largest = bands.into_values().max_by(|a, b| a.0.total_cmp(&b.0));
        largest.filter(|(angle, _)| *angle > 1e-5).map(|(angle, heights)| heights / angle)
    }
}

/// Whether the map still has a patch, and no finer level does.
fn is_finest(map: &WaterMap, patch: &Patch) -> bool {
    let has = |level: u32| {
        let texel = patch.texel << (patch.level - level);
        map.corners[level as usize].is_some_and(|corner| contains(corner, texel))
    };
    has(patch.level) && (patch.level == 0 || !has(patch.level - 1))
}

fn squares_buffer(device: &wgpu::Device, squares: usize) -> wgpu::Buffer {
    let usage = BufferUsages::VERTEX | BufferUsages::COPY_DST;
    buffer(device, "water squares", (squares * size_of::<Vec4>()) as u64, usage)
}

fn bind_group(
    device: &wgpu::Device,
    layout: &wgpu::BindGroupLayout,
    [view, texels]: [&wgpu::Buffer; 2],
) -> wgpu::BindGroup {
    let entries = [(60, view), (61, texels)].map(|(binding, buffer)| wgpu::BindGroupEntry {
        binding,
        resource: buffer.as_entire_binding(),
    });
    let label = Some("water");
    device.create_bind_group(&wgpu::BindGroupDescriptor { label, layout, entries: &entries })
}

impl std::fmt::Debug for WaterSurface {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("WaterSurface").field("squares", &self.square_count).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::{Source, assert_layout};

    #[test]
    fn the_uniform_matches_its_wgsl_twin() {
        let mut source = Source::default();
        source.add_files(&[orogen_shaders::WATER_SURFACE]);
        assert_layout!(source, "OrogenWaterView", ViewRow { eye, voxel, level_count, levels });
    }
}
