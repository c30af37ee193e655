//! What the reordering of some routes knows of their rules. A rule that the sketch lacks is checked
//! by the kernel afterwards.

use crate::float::lesser;
use crate::model::{MAX_LATENESS, Tariff};
use crate::segment::TimeSegment;
use crate::vrp::load::{BindingDimensions, LoadByDimension};
use crate::vrp::search::node::{ByNode, Node};
use crate::vrp::search::penalty::Excess;

/// This node stands between two routes, and before the first and after the last. A leg to it leads
/// to the vehicle's end, and a leg from it leaves the vehicle's start.
pub const TERMINAL: Node = 0;

/// The legs as the routes' vehicles drive them.
pub trait Legs {
    /// This includes the wage for the leg's travel time, and is huge for a forbidden leg.
    fn cost(&self, from: Node, to: Node) -> f64;

    fn travel(&self, from: Node, to: Node) -> f64;
}

pub struct Sketch<'a, L, const K: usize> {
    pub legs: L,
    /// The time segments of a route's start and of its end.
    pub start: TimeSegment,
    pub end: TimeSegment,
    pub segments: &'a ByNode<TimeSegment>,
    pub max_duration: f64,
    pub stops_per_time: f64,
    /// This is None for a vehicle that costs its length.
    pub tariff: Option<&'a Tariff>,
    pub loads: &'a ByNode<LoadByDimension<K>>,
    pub dimensions: &'a BindingDimensions<'a, K>,
}

/// The sums of all nodes up to some position, or of all from one on.
#[derive(Clone, Copy)]
pub struct Summary<const K: usize> {
    /// The cost of their legs, and that of the waiting on the routes that are whole among them.
    pub cost: f64,
    /// The excess of those whole routes.
    pub excess: Excess,
    /// These two are of the route that is not whole.
    pub times: TimeSegment,
    pub load: LoadByDimension<K>,
}

impl<const K: usize> Summary<K> {
    /// The summary of one node.
    #[inline(always)]
    pub fn of(times: TimeSegment, load: LoadByDimension<K>) -> Self {
        Self { cost: 0.0, excess: Excess::NONE, times, load }
    }
}

impl<L: Legs, const K: usize> Sketch<'_, L, K> {
    /// Extends a summary by a `leg` from its last node, and by the node at the end of that.
    #[inline(always)]
    pub fn append(&self, so_far: Summary<K>, leg @ [_, node]: [Node; 2]) -> Summary<K> {
        if node == TERMINAL {
            let whole = self.whole(so_far, leg, Summary::of(self.end, LoadByDimension::EMPTY));
            return Summary { times: self.start, ..whole };
        }
        let (cost, times, load) = self.join(so_far, leg, self.segments[node], self.loads[node]);
        Summary { cost, times, load, ..so_far }
    }

    /// Extends a summary by a `leg` to its first node, and by the node at the start of that.
    #[inline(always)]
    pub fn prepend(&self, leg @ [node, _]: [Node; 2], rest: Summary<K>) -> Summary<K> {
        if node == TERMINAL {
            let whole = self.whole(Summary::of(self.start, LoadByDimension::EMPTY), leg, rest);
            return Summary { times: self.end, ..whole };
        }
        let first = Summary::of(self.segments[node], self.loads[node]);
        let (cost, times, load) = self.join(first, leg, rest.times, rest.load);
        Summary { cost: cost + rest.cost, times, load, ..rest }
    }

    #[inline(always)]
    fn join(
        &self,
        first: Summary<K>,
        [from, to]: [Node; 2],
        times: TimeSegment,
        load: LoadByDimension<K>,
    ) -> (f64, TimeSegment, LoadByDimension<K>) {
        let times = first.times.join(self.legs.travel(from, to), times);
        (first.cost + self.legs.cost(from, to), times, first.load.join(load))
    }

    /// Joins two summaries by a `leg`, which makes the route between them whole. Its cost lacks
    /// what no order changes.
    #[inline(always)]
    pub fn whole(&self, first: Summary<K>, leg: [Node; 2], second: Summary<K>) -> Summary<K> {
        let (cost, times, load) = self.join(first, leg, second.times, second.load);
        let for_waiting = self.tariff.map_or(0.0, |tariff| {
            tariff.cost_of_duration(times.duration())
                - tariff.per_duration * (times.busy + times.time_warp)
        });
        let lateness =
            lesser(times.lateness(self.max_duration) * self.stops_per_time, MAX_LATENESS);
        let excess = Excess {
            overload: first.excess.overload
                + self.dimensions.overload(load)
                + second.excess.overload,
            lateness: first.excess.lateness + lateness + second.excess.lateness,
        };
        let cost = cost + for_waiting + second.cost;
        Summary { cost, excess, times, load: LoadByDimension::EMPTY }
    }
}
