//! The times of a subproblem's nodes, for vehicles that are all alike.
//!
//! Lateness is the time warp plus any time beyond the maximum duration. It is counted in average
//! stops, where 1 is about the time that one more stop takes, so that it can be set beside
//! overload.

use super::screen::Screen;
use crate::float::lesser;
use crate::model::{MAX_LATENESS, Times};
use crate::segment::TimeSegment;
use crate::vrp::search::neighbours::window_mismatch;
use crate::vrp::search::node::{ByNode, Node};
use crate::vrp::search::table::LegTable;

/// The windows, service times and travel times of a subproblem, by node.
pub struct NodeTimes<'a> {
    /// The times of the whole problem, which have the end of a route and the maximum duration.
    pub problem: &'a Times<'a>,
    /// The time segment of each node. That of node 0 is the start of a route.
    pub segments: ByNode<TimeSegment>,
    /// The travel time of each leg.
    pub travel: LegTable<f64>,
    /// The average stops in one unit of time, which is 1 over `Times::per_stop`.
    pub stops_per_time: f64,
    /// With a screen, a route keeps its slack, and has a timetable only on demand.
    pub screen: Option<Screen>,
}

impl NodeTimes<'_> {
    /// Returns the lateness of a whole route, from its start to its end, in average stops.
    #[inline(always)]
    pub fn lateness(&self, route: TimeSegment) -> f64 {
        self.in_average_stops(route.lateness(self.problem.max_duration))
    }

    /// Measures how badly the windows of two nodes suit a leg between them, in average stops.
    pub fn window_mismatch(&self, from: Node, to: Node) -> f64 {
        let travel = self.travel.at(from, to);
        self.in_average_stops(window_mismatch(self.segments[from], travel, self.segments[to]))
    }

    /// Converts a time from the problem's units into average stops.
    #[inline(always)]
    pub fn in_average_stops(&self, time: f64) -> f64 {
        lesser(time * self.stops_per_time, MAX_LATENESS)
    }
}
