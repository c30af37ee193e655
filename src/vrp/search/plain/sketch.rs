//! Describes routes of the plain kernel for their reordering.

use super::tables::PlainKernel;
use crate::segment::TimeSegment;
use crate::vrp::search::long_route::{Burst, Legs, Sketch};
use crate::vrp::search::node::{ByNode, Node};

impl<const K: usize> Legs for &PlainKernel<'_, K> {
    #[inline(always)]
    fn cost(&self, from: Node, to: Node) -> f64 {
        PlainKernel::cost(self, from, to).into()
    }

    #[inline(always)]
    fn travel(&self, from: Node, to: Node) -> f64 {
        self.times.as_ref().map_or(0.0, |times| times.travel.at(from, to))
    }
}

pub fn reorder<const K: usize>(kernel: &PlainKernel<K>, burst: Burst) {
    let times = kernel.times.as_ref();
    let segments = match times {
        Some(times) => &times.segments,
        None => &ByNode::filled(TimeSegment::ANY_TIME),
    };
    burst.run(&Sketch {
        legs: kernel,
        start: segments[0],
        end: times.map_or(TimeSegment::ANY_TIME, |times| times.problem.end),
        segments,
        max_duration: times.map_or(f64::INFINITY, |times| times.problem.max_duration),
        stops_per_time: times.map_or(1.0, |times| times.stops_per_time),
        tariff: None,
        loads: &kernel.loads,
        dimensions: &kernel.dimensions,
    });
}
