//! The passes of the cec verifier. Each is a function from one IR to the next; none reads a file or prints.

pub mod evaluate;
pub mod tokens;
