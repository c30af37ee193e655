//! The ways in which an insertion may bring in a vehicle that has no route: as an upgrade for a
//! route whose own vehicle lacks the room or a skill, or for a round trip.

use super::route::GeneralRoute;
use super::tables::GeneralKernel;
use crate::vrp::load::LoadByDimension;
use crate::vrp::search::node::Node;
use crate::vrp::search::penalty::{Excess, PenaltyManager, Weights};
use crate::vrp::search::solution::{SearchRoute, Solution};

/// Pricing one upgrade takes as long as scanning this many visits.
pub const SCANS_PER_UPGRADE: usize = 5;

/// Whether a route under day rules may change to one of its vehicle's upgrades for a further job.
/// It must have one trip, and the first routes must have been built.
#[inline(always)]
pub fn may_upgrade_day<const K: usize>(kernel: &GeneralKernel<K>, route: &GeneralRoute<K>) -> bool {
    !kernel.vehicles[route.vehicle_type].upgrades.is_empty()
        && !kernel.is_building
        && route.day.as_ref().is_some_and(|day| day.trips.len() == 1)
}

/// The unused upgrade with the lowest floor for the route with this index and one more job, and
/// that floor if it is below a `limit`. The job is its first node, its load and its number of
/// stops. The floor is the least that the change of the vehicle and that load add to the penalised
/// cost.
#[inline(always)]
pub fn cheapest_upgrade<const K: usize>(
    kernel: &GeneralKernel<K>,
    solution: &Solution<GeneralRoute<K>>,
    index: usize,
    (node, load, stops): (Node, LoadByDimension<K>, u32),
    weights: Weights,
    limit: f64,
) -> Option<(usize, f64)> {
    let route = &solution.routes[index];
    let load = route.load.merged_at_best(load);
    let (mut lowest_floor, mut chosen) = (limit, None);
    for &vehicle_type in &kernel.vehicles[route.vehicle_type].upgrades {
        // Where stops ask for certain vehicles, this is what rules most upgrades out.
        if !(kernel.may_serve(vehicle_type, node)
            && kernel.may_serve_all(vehicle_type, route.nodes()))
        {
            continue;
        }
        let vehicle = &kernel.vehicles[vehicle_type];
        let overload = vehicle.least_overload(load, route.totals.stops + stops);
        let floor = vehicle.rules.tariff.cost(&route.totals) - route.charge
            + weights.overload * (overload - route.excess.overload);
        if floor < lowest_floor && solution.has_unused(vehicle_type) {
            (lowest_floor, chosen) = (floor, Some((vehicle_type, floor)));
        }
    }
    chosen
}

/// Tries a node's job on a route of its own, with each type that has a vehicle left. Returns what
/// the cheapest adds to the penalised cost if that is below a `limit`, its route's index and its
/// type.
#[inline(always)]
pub fn cheapest_round_trip<const K: usize>(
    kernel: &GeneralKernel<K>,
    solution: &mut Solution<GeneralRoute<K>>,
    node: Node,
    penalties: &PenaltyManager,
    mut limit: f64,
) -> Option<(f64, usize, usize)> {
    let mut best = None;
    for trip in &kernel.round_trips[node as usize] {
        if trip.cost >= limit && !kernel.is_building {
            break;
        }
        if solution.has_unused(trip.vehicle_type)
            && let Some(route) = solution.emptied_or_spare_route()
        {
            let delta_cost = trip.cost + penalties.weights(route).delta(Excess::NONE, trip.excess);
            if delta_cost < limit {
                (limit, best) = (delta_cost, Some((delta_cost, route, trip.vehicle_type)));
            }
            if kernel.is_building && trip.excess == Excess::NONE {
                break;
            }
        }
    }
    best
}
