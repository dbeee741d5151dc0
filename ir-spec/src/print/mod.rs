//! Each stage as readable text.

mod value;
