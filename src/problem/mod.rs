//! The instance with its rules, and the check that every answer passes.

pub mod amounts;
mod check;
mod fleet;
mod instance;
mod links;
mod listed;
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
