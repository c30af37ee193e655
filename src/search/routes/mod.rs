//! The search for several routes, or for one with several holds: slack induction by string removals
//! (Christiaens and Vanden Berghe 2020) on subproblems that are small enough for a matrix.

mod annealing;
mod crossover;
mod decompose;
mod driver;
mod fleet_size;
mod incumbent;
mod load;
mod packing;
mod parts;
mod penalty;
mod plan;
mod polish;
mod population;
mod reconnect;
mod recreate;
mod room;
mod route;
mod ruin;
mod savings;
mod solution;
mod subproblem;
#[cfg(test)]
mod tests;

pub use driver::search;
