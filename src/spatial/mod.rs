//! Which locations are near each other, or at one address.

mod cheapest;
mod duplicates;
mod kd_tree;
mod nearest;
mod neighbours;
mod quadrants;

pub use cheapest::{Cheapest, Listed, keep_lowest};
pub use duplicates::{addresses, duplicates};
pub use kd_tree::{Bounds, KdTree, LEAF, Point, scramble};
pub use nearest::{Ranked, coarse, from_coarse};
pub use neighbours::near_pairs;
