//! Proving a tour optimal.

pub mod subsets;
