//! The bindings: convert, release the GIL, call once, map the error.
//!
//! The Python package hands over arrays of the right type, shape and memory order.

mod convert;
mod problem;
mod steps;
mod watch;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::problem::{PyProblem, check_coordinates};
    #[pymodule_export]
    use super::steps::{distance_matrix, minimum_spanning_tree, net_effects, traverse};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyo3::pyfunction]
    fn cores() -> usize {
        crate::control::cores()
    }
}
