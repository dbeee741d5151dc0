//! Tests that the tool never says "safe" when it is not. `docs/soundness.md` says how to run them at length.

mod differential;
mod executions;
mod explanations;
mod generate;
mod model;
mod mutations;
mod numbers;
mod oracle;
mod pipeline;
mod semantics;
mod smtlib;
mod warnings;
