//! The travelling salesman problem with delivery and backhauls.
//!
//! Only the `python` module knows of Python. `docs/architecture.md` is the map.

mod bound;
pub mod construct;
pub mod control;
mod disjoint_sets;
pub mod error;
pub mod exact;
pub mod loads;
pub mod metric;
mod parallel;
pub mod problem;
#[cfg(feature = "python")]
mod python;
pub mod search;
mod spatial;
#[cfg(test)]
mod testing;
pub mod tree;

#[macro_export]
macro_rules! knob {
    ($name:literal, $default:expr) => {{
        static V: std::sync::OnceLock<f64> = std::sync::OnceLock::new();
        *V.get_or_init(|| std::env::var($name).map_or($default as f64, |s| s.parse().unwrap()))
    }};
}
