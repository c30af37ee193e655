//! Routes with deliveries and backhauls, for one vehicle or a fleet.
//!
//! Only the `python` module knows of Python. `docs/architecture.md` is the map.

mod bits;
mod bound;
pub mod construct;
pub mod control;
mod disjoint_sets;
pub mod distance;
pub mod error;
pub mod exact;
mod float;
mod gather;
mod parallel;
mod paths;
pub mod problem;
#[cfg(feature = "python")]
mod python;
pub mod search;
mod segment;
mod simplex;
mod spatial;
pub mod table;
#[cfg(test)]
mod testing;
pub mod tree;
