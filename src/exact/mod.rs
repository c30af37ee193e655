//! Proving a tour optimal: by dynamic programming, or by cuts for a MIP solver.

pub mod dynamic_program;
mod flow;
pub mod model;
pub mod partition;
mod separation;
#[cfg(test)]
mod tests;

pub const NO_TOUR_EXISTS: &str = "no tour exists: each stop can be reached, but every allowed \
    order of the stops needs a missing link or overloads the vehicle; add links or raise the capacity";
