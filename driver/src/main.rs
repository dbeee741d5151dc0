//! The command line of the cec verifier.

fn main() {}
