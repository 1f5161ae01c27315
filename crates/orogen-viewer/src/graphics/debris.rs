//! Draws the falling pieces, as any host draws objects of its own.

use crate::{job::Job, tools::Debris};
use glam::{DVec3, Vec3, Vec4};
use orogen::{Mesh, wgpu, wgpu::util::DeviceExt};
use orogen_render::{Lighting, ObjectPass, PassKind, Renderer};
use std::sync::Arc;

struct Pipelines {
    /// For 1 sample a pixel, and for 4.
    picture: [wgpu::RenderPipeline; 2],
    depth: wgpu::RenderPipeline,
}

struct Buffers {
    mesh: Arc<Mesh>,
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
}

#[derive(Default)]
pub struct DebrisPainter {
    compiling: Option<Job<Pipelines>>,
    pipelines: Option<Pipelines>,
    pieces: Vec<Buffers>,
    places: Option<wgpu::Buffer>,
}

fn filled(device: &wgpu::Device, contents: &[u8], usage: wgpu::BufferUsages) -> wgpu::Buffer {
    device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: Some("debris"),
        contents,
        usage,
    })
}

/// For each vertex, whether a triangle at it leans over 25° from its normal.
fn creases(mesh: &Mesh) -> Vec<bool> {
    let mut creases = vec![false; mesh.positions.len()];
    for (triangle, [a, b, c]) in mesh.triangles.iter().zip(mesh.corners()) {
        let Some(facet) = (b - a).cross(c - a).try_normalize() else { continue };
        for index in triangle.map(|index| index as usize) {
            creases[index] |= facet.as_vec3().dot(Vec3::from(mesh.normals[index])) < 0.9;
        }
    }
    creases
}

impl Buffers {
    fn new(device: &wgpu::Device, mesh: &Arc<Mesh>) -> Self {
        let creases = creases(mesh);
        let vertex = |index: usize| {
            let [red, green, blue] = mesh.colors[index];
            let floats = [mesh.positions[index], mesh.normals[index]];
            [bytemuck::bytes_of(&floats), &[red, green, blue, 255 * u8::from(creases[index])]]
                .concat()
        };
        let vertices: Vec<u8> = (0..mesh.positions.len()).flat_map(vertex).collect();
        Self {
            mesh: mesh.clone(),
            vertices: filled(device, &vertices, wgpu::BufferUsages::VERTEX),
            indices: filled(
                device,
                bytemuck::cast_slice(&mesh.triangles),
                wgpu::BufferUsages::INDEX,
            ),
        }
    }
}

impl Pipelines {
    fn new(
        device: &wgpu::Device,
        wgsl: String,
        layout: &wgpu::BindGroupLayout,
        format: wgpu::TextureFormat,
    ) -> Self {
        let source = wgpu::ShaderSource::Wgsl((wgsl + orogen_shaders::DEBRIS.text).into());
        let module = device
            .create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("debris"), source });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(layout)],
            ..Default::default()
        });
        let buffers = [
            wgpu::VertexBufferLayout {
                array_stride: 28,
                step_mode: wgpu::VertexStepMode::Vertex,
                attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Unorm8x4],
            },
            wgpu::VertexBufferLayout {
                array_stride: 32,
                step_mode: wgpu::VertexStepMode::Instance,
                attributes: &wgpu::vertex_attr_array![3 => Float32x4, 4 => Float32x4],
            },
        ];
        let (buffers, targets) = (buffers.map(Some), [Some(format.into())]);
        let pipeline = |has_color: bool, count: u32| {
            device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some("debris"),
                layout: Some(&layout),
                vertex: wgpu::VertexState {
                    module: &module,
                    entry_point: Some("debris_vertex"),
                    compilation_options: Default::default(),
                    buffers: &buffers,
                },
                fragment: has_color.then(|| wgpu::FragmentState {
                    module: &module,
                    entry_point: Some("debris_fragment"),
                    compilation_options: Default::default(),
                    targets: &targets,
                }),
                primitive: Default::default(),
                depth_stencil: Some(wgpu::DepthStencilState {
                    format: Lighting::DEPTH_FORMAT,
                    depth_write_enabled: Some(true),
                    depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
                multisample: wgpu::MultisampleState { count, ..Default::default() },
                multiview_mask: None,
                cache: None,
            })
        };
        Self { picture: [1, 4].map(|samples| pipeline(true, samples)), depth: pipeline(false, 1) }
    }
}

impl DebrisPainter {
    /// Starts to compile in the background, unless it has.
    pub fn warm_up(
        &mut self,
        device: &wgpu::Device,
        lighting: &Lighting,
        format: wgpu::TextureFormat,
    ) {
        if self.pipelines.is_none() && self.compiling.is_none() {
            let (device, wgsl, layout) =
                (device.clone(), lighting.wgsl(0), lighting.layout().clone());
            self.compiling =
                Some(Job::start(move || Ok(Pipelines::new(&device, wgsl, &layout, format))));
        }
    }

    /// Returns whether there is anything to draw.
    pub fn prepare(&mut self, device: &wgpu::Device, debris: &Debris, eye: DVec3) -> bool {
        if let Some(job) = self.compiling.take_if(|job| job.is_done()) {
            self.pipelines = job.wait().ok();
        }
        let (mut old, mut places) = (std::mem::take(&mut self.pieces), Vec::new());
        for placed in debris.placed().filter(|_| self.pipelines.is_some()) {
            let known =
                old.extract_if(.., |buffers| Arc::ptr_eq(&buffers.mesh, placed.mesh)).next();
            self.pieces.push(known.unwrap_or_else(|| Buffers::new(device, placed.mesh)));
            places.extend([
                (placed.position - eye).as_vec3().extend(placed.scale),
                Vec4::from(placed.rotation),
            ]);
        }
        let upload = || filled(device, bytemuck::cast_slice(&places), wgpu::BufferUsages::VERTEX);
        self.places = (!places.is_empty()).then(upload);
        self.places.is_some()
    }

    pub fn draw_depth(&self, pass: &mut wgpu::RenderPass, object: &ObjectPass) {
        if matches!(object.kind, PassKind::Shadow | PassKind::Depth) {
            self.draw(pass, |pipelines| &pipelines.depth, &object.bind_group);
        }
    }

    pub fn draw_picture(
        &self,
        pass: &mut wgpu::RenderPass,
        renderer: &Renderer,
        lighting: &wgpu::BindGroup,
    ) {
        self.draw(
            pass,
            |pipelines| &pipelines.picture[usize::from(renderer.quality().antialias)],
            lighting,
        );
    }

    fn draw(
        &self,
        pass: &mut wgpu::RenderPass,
        choose: impl FnOnce(&Pipelines) -> &wgpu::RenderPipeline,
        lighting: &wgpu::BindGroup,
    ) {
        let (Some(pipelines), Some(places)) = (&self.pipelines, &self.places) else { return };
        pass.set_pipeline(choose(pipelines));
        pass.set_bind_group(0, lighting, &[]);
        for (first, Buffers { mesh, vertices, indices }) in (0..).step_by(32).zip(&self.pieces) {
            pass.set_vertex_buffer(0, vertices.slice(..));
            pass.set_vertex_buffer(1, places.slice(first..));
            pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed(0..3 * mesh.triangles.len() as u32, 0, 0..1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_vertex_whose_normal_rounds_an_edge_off_is_on_a_crease() {
        let mut mesh = Mesh::default();
        mesh.positions = vec![[0.0; 3], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]];
        mesh.normals = vec![[0.0, 1.0, 0.0], [0.28, 0.96, 0.0], [0.8, 0.6, 0.0]];
        mesh.triangles = vec![[0, 1, 2]];
        assert_eq!(creases(&mesh), [false, false, true]);
    }
}
