//! The bulk of reading a table: splitting it into cells, and reading cells as numbers.
//!
//! What the cells mean is for the Python package to say.

mod cells;
pub mod number;

pub use cells::{Cells, MAX_BYTES};
