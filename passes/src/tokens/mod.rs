//! Token synthesis.

mod graph;
mod plan;
mod shape;

pub use self::shape::{Disequality, FailingPair, Proposal, Shape};
