//! The Orogen viewer: a window on a world, to fly, walk and sculpt in.
//!
//! The host owns the event loop, reads its own flags or address into [`Options`], and decides
//! where files are kept by its [`Storage`]. What a terminal should show goes to the `log` crate.
//!
//! ```no_run
//! use orogen_viewer::{App, Options, Storage, winit::event_loop::EventLoop};
//!
//! # fn run(storage: std::sync::Arc<dyn Storage>) -> anyhow::Result<()> {
//! let opened = storage.open("hills".as_ref())?;
//! let mut app = App::new(storage, opened, Options::default());
//! EventLoop::new()?.run_app(&mut app)?;
//! app.finish()
//! # }
//! ```
#![deny(missing_docs)]

mod action;
mod app;
mod brush;
pub mod camera;
mod character;
mod events;
mod frame;
mod input;
mod job;
mod keeper;
pub mod map_shading;
mod notices;
mod options;
mod overlay;
mod panel;
mod perform;
mod picture;
mod player;
mod quality;
mod readback;
mod recovery;
mod screen;
mod source;
mod stage;
mod stopwatch;
mod storage;
mod survey;
mod switch;
mod timing;
mod viewer;

pub use app::App;
pub use options::Options;
pub use picture::Picture;
pub use storage::{
    Contents, Entry, EntryKind, Folder, Opened, SaveFile, Source, Storage, unused_path,
};
pub use winit;
