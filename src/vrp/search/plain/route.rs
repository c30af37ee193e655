//! A route as the search holds it: the nodes of a subproblem, with the cached costs, loads and
//! times from which an insertion is judged in constant time.

use std::ops::Range;

use super::screen::RouteSlack;
use super::tables::{FORBIDDEN, PlainKernel};
use super::times::NodeTimes;
use super::visit::Visit;
use crate::segment::{LoadSegment, TimeSegment};
use crate::vrp::load::LoadByDimension;
use crate::vrp::search::loads_around::{LoadsAround, fill_if_outdated};
use crate::vrp::search::node::Node;
use crate::vrp::search::penalty::Excess;
use crate::vrp::search::solution::SearchRoute;
use crate::vrp::search::timetable::Timetable;

/// Returns the visit to a `node` that follows a `previous` one.
#[inline(always)]
fn visit_after<const K: usize>(kernel: &PlainKernel<K>, previous: Node, node: Node) -> Visit {
    let travel = kernel.times.as_ref().map_or(0.0, |times| times.travel.at(previous, node));
    Visit { node, leg_cost: kernel.cost(previous, node), travel }
}

/// One vehicle's route in a subproblem. It may be empty, and it may break rules.
#[derive(Clone)]
pub struct PlainRoute<const K: usize> {
    /// The customers, and then node 0 for the end of the route. To insert at position p is to
    /// insert just before visit p.
    pub visits: Vec<Visit>,
    /// The sum of the legs' costs, in which each forbidden leg counts as `FORBIDDEN`.
    pub cost: i64,
    /// The number of legs that are missing links, or that the problem's `order` rules out.
    pub forbidden_legs: i32,
    /// The load of the whole route. A peak that fits the capacity may be too high, since finding
    /// the true one takes a pass over the route.
    pub load: LoadByDimension<K>,
    /// The load beyond the capacity, in average stops.
    pub overload: f64,
    /// The time warp plus the time beyond the maximum duration, in average stops.
    pub lateness: f64,
    /// Under a screen the timetable is computed on demand, and is emptied whenever it is outdated.
    pub timetable: Timetable,
    /// This is empty unless the subproblem has a screen.
    pub slack: RouteSlack,
    /// The loads around each position. They are computed on demand, and the list is emptied
    /// whenever it is outdated.
    loads_around: Vec<LoadsAround<K>>,
}

impl<const K: usize> PlainRoute<K> {
    /// Builds the route that visits `nodes` in their order.
    pub fn of(kernel: &PlainKernel<K>, nodes: impl Iterator<Item = Node>) -> Self {
        let mut route = Self {
            visits: vec![],
            cost: 0,
            forbidden_legs: 0,
            load: LoadByDimension::EMPTY,
            overload: 0.0,
            lateness: 0.0,
            timetable: Timetable::default(),
            slack: RouteSlack::default(),
            loads_around: vec![],
        };
        route.set_nodes(kernel, nodes);
        route
    }

    /// Returns the visits without the end of the route.
    #[inline(always)]
    pub fn customers(&self) -> &[Visit] {
        &self.visits[..self.visits.len() - 1]
    }

    /// Replaces the route's nodes, and recomputes all that it caches.
    pub fn set_nodes(&mut self, kernel: &PlainKernel<K>, nodes: impl Iterator<Item = Node>) {
        self.visits.clear();
        let mut previous = 0;
        let visit = |node| visit_after(kernel, std::mem::replace(&mut previous, node), node);
        self.visits.extend(nodes.chain([0]).map(visit));
        self.cost = self.visits.iter().map(|visit| i64::from(visit.leg_cost)).sum();
        self.forbidden_legs = self.visits.iter().map(|visit| visit.leg_cost / FORBIDDEN).sum();
        self.update(kernel);
    }

    /// Tests, for debug builds, whether the cached values equal those of a route that is built anew
    /// from the same nodes. Only the peak loads may be higher.
    pub fn is_as_recomputed(&self, kernel: &PlainKernel<K>) -> bool {
        let fresh = Self::of(kernel, self.nodes());
        let load_agrees = |(cached, fresh): (&LoadSegment, LoadSegment)| {
            cached.peak >= fresh.peak && *cached == LoadSegment { peak: cached.peak, ..fresh }
        };
        (&self.visits, self.cost, self.forbidden_legs, self.excess())
            == (&fresh.visits, fresh.cost, fresh.forbidden_legs, fresh.excess())
            && (self.timetable == fresh.timetable || fresh.timetable.positions.is_empty())
            && self.load.0.iter().zip(fresh.load.0).all(load_agrees)
    }

    /// Recomputes the load and the times from the visits.
    #[inline(always)]
    pub fn update(&mut self, kernel: &PlainKernel<K>) {
        let loads = self.customers().iter().map(|visit| kernel.loads[visit.node]);
        self.load = if kernel.dimensions.peak_depends_on_order {
            loads.fold(LoadByDimension::EMPTY, LoadByDimension::join)
        } else {
            loads.fold(LoadByDimension::EMPTY, LoadByDimension::merged_at_best)
        };
        self.overload = kernel.dimensions.overload(self.load);
        self.loads_around.clear();
        if let Some(times) = &kernel.times {
            self.update_times(times);
        }
    }

    fn update_times(&mut self, times: &NodeTimes) {
        let lateness = match &times.screen {
            Some(screen) => {
                self.timetable.positions.clear();
                let segments = (&times.segments, times.problem.end);
                times.in_average_stops(screen.update(&mut self.slack, &self.visits, segments))
            }
            None => times.lateness(self.rebuild_timetable(times)),
        };
        // A vehicle without customers does not leave, so it cannot be late.
        self.lateness = if self.len() == 0 { 0.0 } else { lateness };
    }

    /// Computes the timetable, and returns the segment of the whole route.
    pub fn rebuild_timetable(&mut self, times: &NodeTimes) -> TimeSegment {
        let (ends, visits) = ([times.segments[0], times.problem.end], &self.visits);
        self.timetable.rebuild(&times.segments, ends, visits, visits.iter().map(|each| each.travel))
    }

    /// Removes the visits at some positions. The cost stays right, but the load and the times are
    /// outdated until [`Self::update`] is called.
    #[inline(always)]
    pub fn remove(&mut self, kernel: &PlainKernel<K>, positions: Range<usize>) {
        let previous = self.node_before(positions.start);
        for visit in &self.visits[positions.start..=positions.end] {
            self.cost -= i64::from(visit.leg_cost);
            self.forbidden_legs -= i32::from(visit.leg_cost == FORBIDDEN);
        }
        let next = &mut self.visits[positions.end];
        *next = visit_after(kernel, previous, next.node);
        self.cost += i64::from(next.leg_cost);
        self.forbidden_legs += i32::from(next.leg_cost == FORBIDDEN);
        self.visits.drain(positions);
    }

    /// Returns the node just before a position, which is the depot for position 0.
    #[inline(always)]
    pub fn node_before(&self, position: usize) -> Node {
        self.visits.get(position.wrapping_sub(1)).map_or(0, |visit| visit.node)
    }

    /// Inserts a node at a position. `new_load` is the route's load with the node in it, which the
    /// caller knows from judging the insertion.
    #[inline(always)]
    pub fn insert(
        &mut self,
        kernel: &PlainKernel<K>,
        node: Node,
        position: usize,
        new_load: LoadByDimension<K>,
    ) {
        let (previous, next) = (self.node_before(position), self.visits[position].node);
        let arriving = kernel.arriving(node).at(previous);
        let leaving = kernel.leaving(node).at(next);
        let travels = kernel.times.as_ref().map_or([0.0; 2], |times| {
            [times.travel.arriving(node).at(previous), times.travel.leaving(node).at(next)]
        });
        let replaced = self.visits[position].leg_cost;
        self.visits[position] = Visit { node: next, leg_cost: leaving, travel: travels[1] };
        self.visits.insert(position, Visit { node, leg_cost: arriving, travel: travels[0] });
        self.cost += i64::from(arriving + leaving - replaced);
        self.forbidden_legs += i32::from(arriving == FORBIDDEN) + i32::from(leaving == FORBIDDEN)
            - i32::from(replaced == FORBIDDEN);
        (self.load, self.overload) = (new_load, kernel.dimensions.overload(new_load));
        self.loads_around.clear();
        match &kernel.times {
            Some(times) if times.screen.is_some() => self.update_times(times),
            Some(times) => {
                let whole_route =
                    self.timetable.insert(&times.segments, &self.visits, position, travels);
                self.lateness = times.lateness(whole_route);
            }
            None => {}
        }
    }

    /// Returns the route's load with a further `load` at a position, or None if the loads around
    /// the positions are outdated.
    #[inline(always)]
    pub fn load_with(
        &self,
        load: LoadByDimension<K>,
        position: usize,
    ) -> Option<LoadByDimension<K>> {
        let LoadsAround { before, after } = self.loads_around.get(position)?;
        Some(before.join(load).join(*after))
    }

    /// Computes the loads around each position if they are outdated. Returns the visits along with
    /// them, since the caller cannot borrow those separately.
    #[inline(always)]
    pub fn update_loads_around(
        &mut self,
        kernel: &PlainKernel<K>,
    ) -> (&[Visit], &[LoadsAround<K>]) {
        fill_if_outdated(&mut self.loads_around, &self.visits, &kernel.loads);
        (&self.visits, &self.loads_around)
    }
}

impl<const K: usize> SearchRoute for PlainRoute<K> {
    #[inline(always)]
    fn vehicle_type(&self) -> usize {
        0
    }

    #[inline(always)]
    fn nodes(&self) -> impl DoubleEndedIterator<Item = Node> + ExactSizeIterator {
        self.customers().iter().map(|visit| visit.node)
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.visits.len() - 1
    }

    #[inline(always)]
    fn node(&self, position: usize) -> Node {
        self.visits[position].node
    }

    #[inline(always)]
    fn cost(&self) -> i64 {
        self.cost
    }

    #[inline(always)]
    fn forbidden_legs(&self) -> i32 {
        self.forbidden_legs
    }

    #[inline(always)]
    fn excess(&self) -> Excess {
        Excess { overload: self.overload, lateness: self.lateness }
    }

    #[inline(always)]
    fn copy_from(&mut self, other: &Self) {
        self.visits.clone_from(&other.visits);
        self.loads_around.clear();
        (self.cost, self.forbidden_legs) = (other.cost, other.forbidden_legs);
        (self.load, self.overload) = (other.load, other.overload);
        self.timetable.positions.clone_from(&other.timetable.positions);
        self.lateness = other.lateness;
        // A route is copied only to be changed, and every change computes the slack anew.
        self.slack.clear();
    }

    fn is_forbidden_before(&self, position: usize) -> bool {
        self.visits[position].leg_cost == FORBIDDEN
    }
}
