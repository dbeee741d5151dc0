//! A plain evaluator of the typed IR. It shares nothing with the encoder, so each is a check on the other.

mod world;

pub use self::world::{Atom, Cells, Key, Owner, World};
