//! Token synthesis.

mod shape;

pub use self::shape::{Disequality, FailingPair, Proposal, Shape};
