//! Describes routes of the general kernel for their reordering.
//!
//! Under day rules each customer keeps the window and the set-up that it has now, and any break on
//! the way to it.

use std::borrow::Cow;

use super::roads::Roads;
use super::route::{FORBIDDEN, GeneralRoute};
use super::tables::GeneralKernel;
use crate::model::FIRST_STOP;
use crate::segment::TimeSegment;
use crate::vrp::search::long_route::{Burst, Legs, Sketch, TERMINAL};
use crate::vrp::search::node::Node;
use crate::vrp::search::solution::SearchRoute;

struct PricedRoads<'a> {
    roads: &'a Roads,
    /// The rates for a unit of distance and for one of the time table.
    rates: [f64; 2],
    pace: f64,
    /// The nodes of the vehicle's start and end.
    terminals: [Node; 2],
}

impl PricedRoads<'_> {
    /// The nodes at the ends of a leg of the sketch.
    #[inline(always)]
    fn nodes(&self, leg: [Node; 2]) -> [Node; 2] {
        [0, 1].map(|side| if leg[side] == TERMINAL { self.terminals[side] } else { leg[side] })
    }
}

impl Legs for PricedRoads<'_> {
    #[inline(always)]
    fn cost(&self, from: Node, to: Node) -> f64 {
        let (Self { roads, rates, .. }, [from, to]) = (self, self.nodes([from, to]));
        let cost = rates[0] * roads.distance.at(from, to) + rates[1] * roads.time().at(from, to);
        if roads.forbids(from, to) { FORBIDDEN as f64 } else { cost }
    }

    #[inline(always)]
    fn travel(&self, from: Node, to: Node) -> f64 {
        let [from, to] = self.nodes([from, to]);
        self.pace * self.roads.time().at(from, to)
    }
}

/// The routes have one vehicle type, and no reloads.
pub fn reorder<const K: usize>(
    kernel: &GeneralKernel<K>,
    routes: &[&GeneralRoute<K>],
    burst: Burst,
) {
    let (route, vehicle) = (routes[0], &kernel.vehicles[routes[0].vehicle_type]);
    let (rules, mut segments) = (&vehicle.rules, Cow::Borrowed(&kernel.segments));
    let mut start = rules.at_start.times;
    for (route, day) in routes.iter().rev().filter_map(|route| Some((route, route.day.as_ref()?))) {
        start = route.timetable.positions[0].before;
        for (node, step) in route.nodes().zip(&day.steps[FIRST_STOP..]) {
            segments.to_mut()[node] =
                step.rest.unwrap_or(TimeSegment::ANY_TIME).join(0.0, step.times);
        }
    }
    let roads = &kernel.roads[vehicle.roads];
    burst.run(&Sketch {
        legs: PricedRoads {
            roads,
            rates: rules.leg_rates(),
            pace: rules.pace,
            terminals: [vehicle.start, vehicle.end],
        },
        start,
        end: route.timetable.positions.last().map_or(TimeSegment::ANY_TIME, |last| last.after),
        segments: &segments,
        max_duration: rules.limits.duration,
        stops_per_time: kernel.problem.stops_per_time,
        tariff: Some(&rules.tariff),
        loads: &kernel.loads,
        dimensions: &vehicle.dimensions,
    });
}
