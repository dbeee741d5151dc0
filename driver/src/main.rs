//! The command line of the cec verifier.

#[allow(dead_code)]
mod report;

fn main() {}
