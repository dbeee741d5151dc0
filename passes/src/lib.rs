//! The passes of the cec verifier. Each is a function from one IR to the next; none reads a file or prints.

pub mod evaluate;
mod limits;
pub mod parse;
mod spelling;
pub mod tokens;
pub mod typecheck;
