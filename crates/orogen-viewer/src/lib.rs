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
//!
//! # Inside
//!
//! Everything flows one way, and only `viewer` has a window:
//!
//! | Step | Module | Does |
//! |---|---|---|
//! | Input | `input`, `interface` | Turns keys, the mouse and widgets into `Action`s and `Controls` |
//! | State | `state` | Carries them out on the `document`, the `player` and the `tools` |
//! | Frame | `graphics`, `interface` | Streams and draws the state, at the `quality` that holds the frame rate |
//!
//! No frame waits for a disk, a search or a world's shaders: those are `job`s.
#![deny(missing_docs)]

mod action;
mod app;
pub mod camera;
mod controls;
mod document;
mod frame_times;
mod graphics;
mod input;
mod interface;
mod job;
mod layout;
#[doc(hidden)]
pub mod map_shading;
mod notices;
mod options;
mod picture;
mod player;
mod probe;
mod quality;
mod readback;
#[doc(hidden)]
pub mod report;
mod screenshots;
mod state;
mod status;
mod storage;
#[cfg(test)]
mod test_host;
mod tools;
mod viewer;

pub use app::App;
pub use options::Options;
pub use picture::Picture;
pub use status::{Showing, Status};
pub use storage::{
    Entry, EntryKind, Folder, Opened, SaveFile, Source, Storage, short_name, unused_path,
};
pub use winit;

const IS_WEB: bool = cfg!(target_family = "wasm");
