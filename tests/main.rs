//! The end-to-end tests. They are one binary, so that the workspace is linked once.

// Each module uses its own part of the harness.
mod html;
mod plugins;
#[allow(dead_code)]
mod run;
mod sarif;
