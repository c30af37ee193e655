//! The instance with its rules, and the check that every answer passes.

mod check;
mod instance;
pub mod loads;
mod solution;

pub use instance::Problem;
pub use solution::{Route, Solution};
