//! Each stage as readable text.

mod ast;
mod formula;
mod obligations;
mod smtlib;
mod syntax;
mod term;
mod typed;
mod value;

pub mod coordination;
mod results;
pub mod story;
mod timeline;
mod wrap;

pub use self::ast::ast;
pub use self::obligations::obligations;
pub use self::results::{counterexamples, solved, tokens};
pub use self::smtlib::smtlib;
pub use self::typed::typed;
pub use self::wrap::{WIDTH, counted, pack};
