//! Each stage as readable text.

mod value;

pub mod coordination;
mod results;
pub mod story;
mod timeline;
mod wrap;

pub use self::results::{counterexamples, solved, tokens};
pub use self::wrap::{WIDTH, pack};
