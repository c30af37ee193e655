//! One stop of a route of the plain kernel, with the leg that leads to it.

use crate::vrp::search::node::Node;
use crate::vrp::search::timetable::AtNode;

/// A node on a route.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Visit {
    pub node: Node,
    /// The cost of the leg that arrives at the node.
    pub leg_cost: i32,
    /// The travel time of that leg, or 0 in a subproblem without times.
    pub travel: f64,
}

impl AtNode for Visit {
    #[inline(always)]
    fn node(&self) -> Node {
        self.node
    }
}
