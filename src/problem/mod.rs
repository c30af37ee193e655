//! The instance with its rules, and the check that every answer passes.

mod check;
mod instance;
pub mod loads;

pub use instance::Problem;
