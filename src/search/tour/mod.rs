//! The search for one vehicle without times.

#[cfg(feature = "benches")]
mod benches;
mod decompose;
mod directed;
mod double_bridge;
pub mod driver;
mod genetic;
mod greedy;
mod iterated_local_search;
mod junction;
mod lin_kernighan;
mod path;
mod penalty;
pub mod problem_data;
mod proof;
mod relief;
mod representation;
pub mod skeleton;
pub mod strategy;
#[cfg(test)]
mod tests;
mod visits;
