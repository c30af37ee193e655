//! The search for several routes, or for one with several holds or with times: slack induction by string removals
//! (Christiaens and Vanden Berghe 2020) on subproblems that are small enough for a matrix.

mod annealing;
mod crossover;
mod decompose;
mod driver;
mod fleet_size;
mod incumbent;
mod insertion;
mod load;
mod misfits;
mod node;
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
mod table;
#[cfg(test)]
mod tests;
mod timetable;

pub use driver::search;
