//! The search: a driver that shares out the budget, and the search of one tour.

mod budget;
mod candidates;
mod driver;
mod incumbent;
#[cfg(test)]
mod tests;
mod tour;
mod visits;

pub use budget::default_iterations;
pub use driver::{Options, search, with_joined_visits};
