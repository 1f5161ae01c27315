//! From a window to a viewer that can draw.

use super::{Viewer, backlog::Backlog, benchmark::Benchmark, pacer::Pacer, surface::WindowSurface};
use crate::{
    IS_WEB,
    graphics::{Graphics, KeptPipelines},
    input::Input,
    interface::Interface,
    options::Options,
    state::State,
    status::Status,
    storage::{Opened, Storage, short_name},
};
use anyhow::{Context, Result};
use orogen::World;
use std::{cell::Cell, sync::Arc};
use winit::{
    dpi::LogicalSize,
    event_loop::{ActiveEventLoop, OwnedDisplayHandle},
    window::Window,
};

#[derive(Clone, Copy, Default)]
pub enum Step {
    #[default]
    Device,
    Ground,
    Picture,
    Start,
}

impl Step {
    pub fn status(self) -> Status<'static> {
        let step = match self {
            Self::Device => "Checking the GPU",
            Self::Ground => "Compiling the world",
            Self::Picture => "Compiling the sky and the plants",
            Self::Start => "Looking for a view",
        };
        Status::Starting { step, done: f32::from(self as u8) / 4.0 }
    }
}

impl Viewer {
    pub fn create_window(
        events: &ActiveEventLoop,
        world: &World,
        options: &Options,
    ) -> Result<Arc<Window>> {
        let title = format!("{}, loading - Orogen", short_name(world));
        let mut attributes = options.window.clone().with_title(title);
        // A page lays its canvas out itself.
        if !IS_WEB {
            attributes.inner_size.get_or_insert(LogicalSize::new(1280, 720).into());
        }
        Ok(Arc::new(events.create_window(attributes).context("cannot open a window")?))
    }

    pub async fn open(
        window: Arc<Window>,
        display: OwnedDisplayHandle,
        storage: Arc<dyn Storage>,
        opened: Opened,
        options: &Options,
        step: &Cell<Step>,
    ) -> Result<Self> {
        let mut surface = WindowSurface::open(&window, display).await?;
        if !IS_WEB && surface.is_software() && options.window.inner_size.is_none() {
            // Every pixel of the window is expensive on a software adapter, at any render scale.
            let _ = window.request_inner_size(LogicalSize::new(1024, 600));
        }
        let mut interface = Interface::new(&window, surface.gpu(), surface.format());
        let text = format!("Preparing {}", short_name(&opened.contents.world));
        splash(&window, &mut surface, &mut interface, &text)?;

        step.set(Step::Ground);
        let pipelines = KeptPipelines::open(surface.gpu(), storage.clone());
        let mut state = State::new(surface.gpu(), storage, opened, options).await?;
        step.set(Step::Picture);
        let graphics = Graphics::new(surface.gpu(), surface.format(), &state).await?;
        step.set(Step::Start);
        state.start(options).await?;
        Ok(Self {
            input: Input::default(),
            state,
            graphics,
            pipelines,
            interface,
            surface,
            window,
            pacer: Pacer::new(),
            backlog: Backlog::default(),
            benchmark: options.frames.map(Benchmark::new),
            title: String::new(),
            losses: 0,
            is_occluded: false,
            is_paused: false,
            is_closing: false,
        })
    }
}

/// Shows one line on an empty window, before work that blocks.
pub fn splash(
    window: &Window,
    surface: &mut WindowSurface,
    interface: &mut Interface,
    text: &str,
) -> Result<()> {
    interface.splash(window, text);
    if let Some(frame) = surface.acquire()? {
        interface.draw_alone(&frame.texture.create_view(&Default::default()));
        surface.present(frame);
    }
    Ok(())
}
