//! The passes of the cec verifier. Each is a function from one IR to the next; none reads a file or prints.
//!
//! | pass | gives |
//! |---|---|
//! | [`parse::parse`] | `ast` |
//! | [`typecheck::typecheck`] | `typed` |
//! | [`obligations::obligations`] | `obligations` |
//! | [`solve::solve`] | `solved` |
//! | [`counterexample::explain`] | `counterexamples` |
//! | [`tokens::synthesise`] | `tokens` |

pub mod counterexample;
mod encode;
// Public for the differential tests alone.
#[doc(hidden)]
pub mod evaluate;
mod limits;
pub mod obligations;
pub mod parse;
pub mod solve;
pub mod solver;
mod spelling;
pub mod tokens;
pub mod typecheck;

/// The stack that a thread needs to run the passes on the deepest input that they accept. It is address space:
/// only the pages that a spec needs are ever touched.
pub const STACK_BYTES: usize = 512 << 20;
