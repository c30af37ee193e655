//! The kernel for any vehicles and any costs.
//!
//! Its `tables`, which `setup` fills, have each profile's `roads` between the nodes, and each
//! `vehicle` type with its tariff and its limits. A `route` caches its totals, its loads and its
//! timetable, from which an `insertion` is judged at its true cost, with the waiting and the
//! overtime. An insertion may give a route a larger vehicle, or send out another. The other changes
//! of vehicles are in `dispatch`. `reconnection` judges an exchange of tails, and `fleet_fit` finds
//! vehicles for a child's routes. `fleet_mix` proposes other mixes of vehicles, and a `sketch`
//! describes a long route for its reordering.
//!
//! Under day rules, a route's `day` is scheduled anew after each change, from its `node_steps`.
//! `day_insertion` then takes the place of `insertion`, with a `sieve` for its positions and the
//! same `other_vehicles` to choose from. `trips` has the changes to reloads.
//! The two nodes of one of the `shipments` go in by
//! `pair_insertion`, along a `pair_path` that knows what is `on_board`. Either insertion ends with
//! a `placement`.
//!
//! Whether a vehicle may serve a stop, and has room for it alone, is never traded against a
//! penalty.

mod day;
mod day_insertion;
mod dispatch;
mod fleet_fit;
mod fleet_mix;
mod insertion;
mod node_steps;
mod on_board;
mod other_vehicles;
mod pair_insertion;
mod pair_path;
mod placement;
mod reconnection;
mod roads;
mod route;
mod setup;
mod shipments;
mod sieve;
mod sketch;
mod tables;
mod trips;
mod tuning;
mod vehicle;
mod visit;

use std::ops::Range;

use fastrand::Rng;
use route::GeneralRoute;
pub use tables::GeneralKernel;

use super::kernel::{
    Coverage, Cut, Inserted, Kernel, Move, OtherFleet, Reconnection, Request, Subproblem,
};
use super::long_route::Burst;
use super::node::Node;
use super::numbering::{NodeRoute, Numbering};
use super::solution::Solution;
use crate::control::Control;
use crate::error::Result;
use crate::vrp::problem::FleetProblem;

impl<'a, const K: usize> Kernel<'a> for GeneralKernel<'a, K> {
    type Route = GeneralRoute<K>;
    const FORBIDDEN: f64 = route::FORBIDDEN as f64;
    const MAY_LEAVE_OUT: bool = true;
    const DIMENSIONS: usize = K;

    fn new(problem: &'a FleetProblem<'a>, nodes: Numbering, control: &Control) -> Result<Self> {
        Self::of(problem.mixed().expect("this kernel is for a mixed fleet"), nodes, control)
    }

    #[inline(always)]
    fn subproblem(&self) -> &Subproblem {
        &self.subproblem
    }

    #[inline(always)]
    fn demand_key(&self, node: Node) -> u32 {
        self.demand[node].to_bits()
    }

    #[inline(always)]
    fn remoteness_key(&self, node: Node) -> u32 {
        self.remoteness[node].to_bits()
    }

    #[inline(always)]
    fn least_cost_of_service(&self, node: Node) -> f64 {
        self.least_cost_of_service[node]
    }

    #[inline(always)]
    fn crowding(&self, route: &GeneralRoute<K>) -> f64 {
        let vehicle = &self.vehicles[route.vehicle_type];
        if vehicle.rules.excess_stops(route.totals.stops + 1) > 0.0 {
            return 0.0;
        }
        vehicle.dimensions.crowding(route.load)
    }

    fn empty_route(&self) -> GeneralRoute<K> {
        GeneralRoute::of(self, 0, &[])
    }

    fn set_route(&self, route: &mut GeneralRoute<K>, vehicle_type: usize, nodes: &[Node]) {
        route.set_nodes(self, vehicle_type, nodes);
    }

    #[inline(always)]
    fn remove(&self, route: &mut GeneralRoute<K>, positions: Range<usize>) {
        route.remove(self, positions);
    }

    #[inline(always)]
    fn update(&self, route: &mut GeneralRoute<K>) {
        route.update(self);
    }

    #[inline(always)]
    fn end_removal(&self, solution: &mut Solution<GeneralRoute<K>>, index: usize) {
        if self.changes_on_board.is_some() {
            shipments::remove_partners(self, solution, index);
        }
        solution.routes[index].update(self);
    }

    #[inline(always)]
    fn insert_cheapest(&self, request: Request, state: &mut Move<Self::Route>) -> Option<Inserted> {
        if self.problem.has_day_rules {
            if let Some(&pair) = self.subproblem.nodes.shipment(request.node) {
                return pair_insertion::insert_cheapest(self, pair, request, state);
            }
            return day_insertion::insert_cheapest(self, request, state);
        }
        let best = if self.problem.is_timed {
            insertion::cheapest::<K, true>(self, request, state)
        } else {
            insertion::cheapest::<K, false>(self, request, state)
        };
        Some(insertion::apply(self, request.node, best?, state))
    }

    fn reconnection(
        &self,
        solution: &mut Solution<GeneralRoute<K>>,
        cuts: [Cut; 2],
        rng: &mut Rng,
    ) -> Option<Reconnection> {
        reconnection::choose(self, solution, cuts, rng)
    }

    #[inline(always)]
    fn before_ruin(&self, seed: Node, state: &mut Move<Self::Route>) {
        dispatch::before_ruin(self, seed, state);
    }

    #[inline(always)]
    fn after_ruin(&self, state: &mut Move<Self::Route>) {
        dispatch::after_ruin(self, state);
    }

    #[inline(always)]
    fn after_recreate(&self, state: &mut Move<Self::Route>) {
        dispatch::after_recreate(self, state);
    }

    fn reorder(&self, routes: &[&GeneralRoute<K>], burst: Burst) {
        sketch::reorder(self, routes, burst);
    }

    fn fit_to_fleet(&self, routes: &mut [NodeRoute], absent: &mut Vec<Node>) -> Vec<Node> {
        fleet_fit::fit_to_fleet(self, routes, absent)
    }

    fn other_fleet(&self, routes: &[NodeRoute], failed: &[Coverage]) -> Option<OtherFleet> {
        fleet_mix::other_fleet(self, routes, failed)
    }
}
