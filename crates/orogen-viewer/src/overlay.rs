//! Runs egui, and draws it over the picture.

use super::{panel, screen::Screen};
use egui::{Event, Order};
use orogen::wgpu;
use winit::{event::WindowEvent, window::Window};

/// It belongs to one device, as egui sends each of its textures only once.
pub struct Overlay {
    state: egui_winit::State,
    renderer: egui_wgpu::Renderer,
    shapes: Vec<egui::ClippedPrimitive>,
    unused: Vec<egui::TextureId>,
}

impl Overlay {
    pub fn new(window: &Window, screen: &Screen) -> Self {
        let context = egui::Context::default();
        panel::style::install(&context);
        let (device, scale) = (&screen.gpu.device, Some(window.scale_factor() as f32));
        let side = Some(device.limits().max_texture_dimension_2d as usize);
        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        Self {
            state: egui_winit::State::new(
                context,
                egui::ViewportId::ROOT,
                window,
                scale,
                None,
                side,
            ),
            renderer: egui_wgpu::Renderer::new(device, screen.format(), options),
            shapes: Vec::new(),
            unused: Vec::new(),
        }
    }

    pub fn context(&self) -> &egui::Context {
        self.state.egui_ctx()
    }

    pub fn on_event(&mut self, window: &Window, event: &WindowEvent) {
        let _ = self.state.on_window_event(window, event);
    }

    pub fn wants_keys(&self) -> bool {
        self.context().text_edit_focused() || egui::Popup::is_any_open(self.context())
    }

    /// Whether the interface covers a pixel. egui's own answer is about where the cursor was in the
    /// last frame, which is wrong for a quick click.
    pub fn covers(&self, pixel: glam::Vec2) -> bool {
        let context = self.context();
        let point = egui::pos2(pixel.x, pixel.y) / context.pixels_per_point();
        let layer = context.layer_id_at(point);
        layer.is_some_and(|layer| !matches!(layer.order, Order::Background | Order::Tooltip))
            || egui::Popup::is_any_open(context)
    }

    pub fn run(&mut self, window: &Window, screen: &Screen, mut show: impl FnMut(&egui::Context)) {
        let mut input = self.state.take_egui_input(window);
        // In a slow frame, a slider would follow the mouse to where it went after letting go.
        let is_release =
            |event: &Event| matches!(event, Event::PointerButton { pressed: false, .. });
        if let Some(release) = input.events.iter().position(is_release) {
            self.state.egui_input_mut().events = input.events.split_off(release + 1);
        }
        let mut output = self.context().run_ui(input, |ui| show(ui.ctx()));
        self.state.handle_platform_output(window, output.platform_output);
        self.shapes = self.context().tessellate(output.shapes, output.pixels_per_point);
        self.unused.drain(..).for_each(|texture| self.renderer.free_texture(&texture));
        self.unused.extend(output.textures_delta.free.drain());
        for (texture, changes) in std::mem::take(&mut output.textures_delta.set) {
            for change in changes {
                self.renderer.update_texture(
                    &screen.gpu.device,
                    &screen.gpu.queue,
                    texture,
                    &change,
                );
            }
        }
    }

    /// Draws what was last run.
    pub fn draw(
        &mut self,
        screen: &Screen,
        encoder: &mut wgpu::CommandEncoder,
        target: &wgpu::TextureView,
        load: wgpu::LoadOp<wgpu::Color>,
    ) {
        let layout = egui_wgpu::ScreenDescriptor {
            size_in_pixels: [target.texture().width(), target.texture().height()],
            pixels_per_point: self.context().pixels_per_point(),
        };
        let (device, queue) = (&screen.gpu.device, &screen.gpu.queue);
        self.renderer.update_buffers(device, queue, encoder, &self.shapes, &layout);
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("overlay"),
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: target,
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations { load, store: wgpu::StoreOp::Store },
            })],
            ..Default::default()
        });
        self.renderer.render(&mut pass.forget_lifetime(), &self.shapes, &layout);
    }

    /// Shows one line on an empty window, before work that blocks.
    pub fn splash(
        &mut self,
        window: &Window,
        screen: &mut Screen,
        text: &str,
    ) -> anyhow::Result<()> {
        self.run(window, screen, |context| panel::splash(context, text));
        if let Some(frame) = screen.acquire()? {
            self.present_alone(screen, frame);
        }
        Ok(())
    }

    /// Shows what was last run, on black.
    pub fn present_alone(&mut self, screen: &Screen, frame: wgpu::SurfaceTexture) {
        let mut encoder = screen.gpu.device.create_command_encoder(&Default::default());
        let target = frame.texture.create_view(&Default::default());
        self.draw(screen, &mut encoder, &target, wgpu::LoadOp::Clear(wgpu::Color::BLACK));
        screen.gpu.queue.submit([encoder.finish()]);
        screen.present(frame);
    }
}
