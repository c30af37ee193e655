//! Runs the micro-benchmarks that are inside the crate.

use tspdb_rs as _;

fn main() {
    divan::main();
}
