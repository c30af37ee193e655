//! The instance with its rules, and the check that every answer passes.

mod check;
mod fleet;
mod instance;
pub mod loads;
mod measure;
mod nodes;
pub mod rules;
mod solution;
pub mod times;

pub use instance::Problem;
pub use measure::Measure;
pub use nodes::Nodes;
pub use solution::{Route, Solution};
