//! The end-to-end tests. They are one binary, so that the workspace is linked once.

// Each module uses its own part of the harness.
#[allow(dead_code)]
mod run;
