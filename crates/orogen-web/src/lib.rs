//! The Orogen viewer in a web page. `./dev web` builds it, and `docs/web.md` is its manual.
//!
//! The scripts in `page` own the document, the address bar and the browser's database. They call
//! `exports`, and ask it what has changed. All else here needs no browser, and is tested natively.

pub mod address;
pub mod editor;
mod examples;
#[cfg(target_family = "wasm")]
mod exports;
pub mod files;
pub mod start;
pub mod storage;
pub mod uploads;
