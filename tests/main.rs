//! The headless GPU tests, on the public API. With no adapter they fail.

mod contour;
mod support;
