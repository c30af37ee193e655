//! Finds the cheapest place for one customer among the routes that it tries, and the vehicles that
//! have none. These are the innermost loops of the general kernel.
//!
//! A route is tried with its own vehicle. If that lacks the room or a skill, it is tried with the
//! cheapest unused upgrade too. Lower bounds on the cost rule out most routes and positions before
//! any segments are joined. As in the plain kernel, the scan sometimes blinks.

use fastrand::Rng;

use super::other_vehicles::{SCANS_PER_UPGRADE, cheapest_round_trip, cheapest_upgrade};
use super::route::{FORBIDDEN, GeneralRoute, capped};
use super::tables::GeneralKernel;
use super::visit::Visit;
use crate::float::{greater, lesser};
use crate::model::RouteTotals;
use crate::vrp::load::LoadByDimension;
use crate::vrp::search::kernel::{
    BLINK_RATE, Inserted, Move, Request, SCANS_PER_ROUTE, SCANS_PER_TIMETABLE_POSITION,
};
use crate::vrp::search::loads_around::LoadsAround;
use crate::vrp::search::node::Node;
use crate::vrp::search::penalty::Weights;
use crate::vrp::search::solution::{SearchRoute, Solution};
use crate::vrp::search::timetable::TimesAround;

/// Keeping a route's totals takes this kernel as long as scanning so many visits more than the
/// plain one takes.
const SCANS_PER_INSERTION: u64 = 25;

/// A place for a node, and what putting it there would do.
#[derive(Clone, Copy)]
pub struct Insertion {
    /// The rise in the cost, plus that in the penalties.
    delta_cost: f64,
    /// The index of the route in the solution. The route may be empty.
    route: usize,
    /// The node goes just before the visit at this position.
    position: usize,
    /// The vehicle type that the route then has.
    vehicle_type: usize,
}

/// Finds a node's cheapest insertion, if one is within the request's limit. `TIMED` says whether
/// the subproblem has times.
#[inline(always)]
pub fn cheapest<const K: usize, const TIMED: bool>(
    kernel: &GeneralKernel<K>,
    Request { node, candidates, limit, min_detour }: Request,
    Move { solution, penalties, rng, scanned }: &mut Move<GeneralRoute<K>>,
) -> Option<Insertion> {
    let none_yet = Insertion { delta_cost: limit, route: usize::MAX, position: 0, vehicle_type: 0 };
    let load = kernel.loads[node];
    let mut search = InsertionSearch { node, kernel, load, best: none_yet, min_detour, scanned: 0 };
    let listing = solution.for_each_candidate(
        (kernel.subproblem.neighbours.of(node), kernel.subproblem.tuning.neighbours_tried),
        candidates,
        #[inline(always)]
        |solution, index| search.try_route::<TIMED>(solution, index, penalties.weights(index), rng),
    );
    if let Some((delta_cost, route, vehicle_type)) =
        cheapest_round_trip(kernel, solution, node, penalties, search.best.delta_cost)
    {
        search.best = Insertion { delta_cost, route, position: 0, vehicle_type };
    }
    **scanned += (search.scanned + listing) as u64;
    (search.best.route != usize::MAX).then_some(search.best)
}

/// Puts a node into its place. Debug builds check that this costs what was predicted.
#[inline(always)]
pub fn apply<const K: usize>(
    kernel: &GeneralKernel<K>,
    node: Node,
    best: Insertion,
    Move { solution, penalties, scanned, .. }: &mut Move<GeneralRoute<K>>,
) -> Inserted {
    solution.route_of[node] = best.route as u16;
    let route = solution.touch(best.route);
    let (old_forbidden_legs, old_charge) = (route.forbidden_legs(), route.charge);
    let old = cfg!(debug_assertions).then(|| route.clone());
    let keeps_vehicle = route.len() > 0 && route.vehicle_type == best.vehicle_type;
    if route.len() == 0 {
        route.set_nodes(kernel, best.vehicle_type, &[node]);
    } else {
        route.vehicle_type = best.vehicle_type;
        route.insert(kernel, node, best.position);
    }
    debug_assert!(old.is_some_and(|old| {
        is_as_predicted(kernel, &old, route, penalties.weights(best.route), best.delta_cost)
    }));
    **scanned +=
        SCANS_PER_INSERTION + SCANS_PER_TIMETABLE_POSITION * route.timetable.positions.len() as u64;
    Inserted {
        delta_cost: best.delta_cost,
        detour: if keeps_vehicle { route.charge - old_charge } else { 0.0 },
        added_forbidden_legs: route.forbidden_legs() - old_forbidden_legs,
    }
}

/// Tests, for debug builds, whether a route with one more node is as if it were built anew, and has
/// become dearer by the `predicted` amount, both but for rounding.
fn is_as_predicted<const K: usize>(
    kernel: &GeneralKernel<K>,
    old: &GeneralRoute<K>,
    new: &GeneralRoute<K>,
    weights: Weights,
    predicted: f64,
) -> bool {
    let fresh = GeneralRoute::of(kernel, new.vehicle_type, &new.nodes().collect::<Vec<_>>());
    let forbidden = f64::from(fresh.forbidden_legs() - old.forbidden_legs()) * FORBIDDEN as f64;
    let charge = if old.len() == 0 { capped(fresh.charge) } else { fresh.charge - old.charge };
    let actual = charge + forbidden + weights.delta(old.excess, fresh.excess);
    let excess = 1.0 + old.total_excess() + fresh.total_excess();
    let scale = old.charge
        + fresh.charge
        + forbidden.abs()
        + (weights.overload + weights.lateness) * excess;
    (&new.visits, new.load, new.forbidden_legs())
        == (&fresh.visits, fresh.load, fresh.forbidden_legs())
        && (new.charge - fresh.charge).abs() <= 1e-9 * fresh.charge
        && (predicted - actual).abs() <= 1.0 + 1e-9 * scale
}

/// The search for one node's cheapest insertion, which is shown one route after another.
struct InsertionSearch<'a, const K: usize> {
    node: Node,
    kernel: &'a GeneralKernel<'a, K>,
    /// The load of the node alone.
    load: LoadByDimension<K>,
    /// The cheapest insertion so far. Until there is one, its `delta_cost` is the limit to beat.
    best: Insertion,
    /// This is the request's.
    min_detour: f64,
    /// The work so far, in visits scanned.
    scanned: usize,
}

/// A route with one vehicle type, before any position is looked at.
#[derive(Clone, Copy)]
struct Offer {
    /// The index of the route.
    index: usize,
    vehicle_type: usize,
    weights: Weights,
    /// The least that the node adds to the penalty for overload, plus any surcharge for the
    /// vehicle.
    floor: f64,
}

impl<const K: usize> InsertionSearch<'_, K> {
    /// Makes a route's cheapest position the best insertion if it beats that.
    #[inline(always)]
    fn try_route<const TIMED: bool>(
        &mut self,
        solution: &mut Solution<GeneralRoute<K>>,
        index: usize,
        weights: Weights,
        rng: &mut Rng,
    ) {
        let (kernel, route) = (self.kernel, &mut solution.routes[index]);
        if route.len() == 0 {
            return;
        }
        let (vehicle_type, load) = (route.vehicle_type, route.load.merged_at_best(self.load));
        let vehicle = &kernel.vehicles[vehicle_type];
        let overload = vehicle.least_overload(load, route.totals.stops + 1);
        let may_serve = kernel.may_serve(vehicle_type, self.node);
        if may_serve {
            let floor = weights.overload * (overload - route.excess.overload);
            self.scan::<TIMED>(route, Offer { index, vehicle_type, weights, floor }, rng);
        }
        if (overload > 0.0 || !may_serve) && !vehicle.upgrades.is_empty() && !kernel.is_building {
            let relief = weights.overload * route.excess.overload;
            if vehicle.least_surcharge.cost(&route.totals) - relief < self.best.delta_cost {
                self.try_upgrade::<TIMED>(solution, index, weights, rng);
            }
        }
    }

    /// Tries a route with the unused upgrade of its vehicle that has the lowest floor.
    fn try_upgrade<const TIMED: bool>(
        &mut self,
        solution: &mut Solution<GeneralRoute<K>>,
        index: usize,
        weights: Weights,
        rng: &mut Rng,
    ) {
        let route = &solution.routes[index];
        self.scanned += SCANS_PER_UPGRADE * self.kernel.vehicles[route.vehicle_type].upgrades.len();
        let upgrade = cheapest_upgrade(
            self.kernel,
            solution,
            index,
            (self.node, self.load, 1),
            weights,
            self.best.delta_cost,
        );
        if let Some((vehicle_type, floor)) = upgrade {
            let offer = Offer { index, vehicle_type, weights, floor };
            self.scan::<TIMED>(&mut solution.routes[index], offer, rng);
        }
    }

    /// Looks at the positions of a route, unless the offer's floor rules them all out. If the cost
    /// follows from the distance, only the shortest detour is looked for.
    #[inline(always)]
    fn scan<const TIMED: bool>(
        &mut self,
        route: &mut GeneralRoute<K>,
        offer: Offer,
        rng: &mut Rng,
    ) {
        if offer.floor + self.min_detour >= self.best.delta_cost && route.totals.forbidden_legs == 0
        {
            return;
        }
        let (kernel, Offer { index, vehicle_type, floor, .. }) = (self.kernel, offer);
        let vehicle = &kernel.vehicles[vehicle_type];
        let needs_exact_peak = vehicle.dimensions.peak_depends_on_order
            && !vehicle.dimensions.fits(route.load.merged_at_worst(self.load));
        if !TIMED && kernel.is_by_distance {
            let table = &kernel.roads[vehicle.roads].distance;
            let (from_node, to_node) = (table.leaving(self.node), table.arriving(self.node));
            let (mut arriving, mut least, mut position) =
                (to_node.at(vehicle.start), f64::INFINITY, 0);
            for (at, visit) in route.visits.iter().enumerate() {
                let detour = arriving + from_node.at(visit.node) - visit.distance;
                position = std::hint::select_unpredictable(detour < least, at, position);
                least = lesser(detour, least);
                arriving = to_node.at(visit.node);
            }
            self.scanned += route.visits.len() + SCANS_PER_ROUTE;
            let delta_cost = floor + vehicle.rules.tariff.per_distance * least;
            if delta_cost >= self.best.delta_cost {
                return;
            }
            if !needs_exact_peak && !self.blinks(rng) {
                self.best = Insertion { delta_cost, route: index, position, vehicle_type };
                return;
            }
            if !needs_exact_peak {
                return self.scan_each_position::<false>(route, offer, false, position, rng);
            }
        }
        if needs_exact_peak {
            route.update_loads_around(kernel);
        }
        self.scan_each_position::<TIMED>(route, offer, needs_exact_peak, usize::MAX, rng);
    }

    /// A node that must be placed at any cost does not blink until it has some place.
    #[inline(always)]
    fn blinks(&self, rng: &mut Rng) -> bool {
        self.best.delta_cost.is_finite() && rng.f32() < BLINK_RATE
    }

    /// Scans the positions that the node's window leaves, except the `skipped` one. Each is judged
    /// by its legs and the wage that no waiting absorbs, and only then by its whole cost.
    #[inline(always)]
    fn scan_each_position<const TIMED: bool>(
        &mut self,
        route: &GeneralRoute<K>,
        Offer { index, vehicle_type, weights, floor }: Offer,
        needs_exact_peak: bool,
        skipped: usize,
        rng: &mut Rng,
    ) {
        let (kernel, node, old) = (self.kernel, self.node, &route.totals);
        let vehicle = &kernel.vehicles[vehicle_type];
        let (roads, tariff, pace) =
            (&kernel.roads[vehicle.roads], &vehicle.rules.tariff, vehicle.rules.pace);
        let (from_node, to_node) = (roads.distance.leaving(node), roads.distance.arriving(node));
        let (time_from_node, time_to_node) =
            (roads.time().leaving(node), roads.time().arriving(node));
        let (segment, service) = (kernel.segments[node], kernel.work[node].service);
        let waiting = old.paid_duration() - old.driving - old.service;

        // Time that no waiting absorbs is paid for, and is lateness beyond the longest duration.
        let spare_time = greater(vehicle.rules.limits.duration - old.paid_duration(), 0.0);
        let per_time_over = weights.lateness * kernel.problem.stops_per_time;
        let cost_of_time = |busy: f64| {
            let added = greater(busy - waiting, lesser(busy, 0.0));
            tariff.per_duration * added + per_time_over * greater(added - spare_time, 0.0)
        };
        if TIMED
            && floor + self.min_detour + cost_of_time(service) >= self.best.delta_cost
            && old.forbidden_legs == 0
        {
            self.scanned += 3;
            return;
        }

        // With more time warp than `max_warp`, the lateness alone costs more than the best. Where
        // the node's window causes that much even without travel, the travel need not be looked up.
        let max_time_penalty = self.best.delta_cost - floor - self.min_detour
            + f64::from(old.forbidden_legs) * FORBIDDEN as f64;
        let max_warp = (max_time_penalty / weights.lateness + route.excess.lateness)
            / kernel.problem.stops_per_time;
        let is_too_early =
            |around: &&TimesAround| segment.earliest_end - around.after.latest_start > max_warp;
        let positions = &route.timetable.positions[..];
        let first = if TIMED { positions.iter().take_while(is_too_early).count() } else { 0 };

        let (mut last_node, mut scanned) =
            (route.node_before(kernel, first), SCANS_PER_ROUTE + first / 2);
        for (position, &Visit { node: next, is_forbidden, distance }) in
            route.visits.iter().enumerate().skip(first)
        {
            // This position is too late for the node's window, and the later ones are not tried.
            if TIMED && positions[position].before.earliest_end - segment.latest_start > max_warp {
                break;
            }
            scanned += 3;
            let previous = std::mem::replace(&mut last_node, next);
            let added_distance = to_node.at(previous) + from_node.at(next) - distance;
            let mut least = floor + tariff.per_distance * added_distance;
            let (mut travels, mut added_driving) = ([0.0; 2], 0.0);
            if TIMED {
                travels = [pace * time_to_node.at(previous), pace * time_from_node.at(next)];
                added_driving = travels[0] + travels[1] - positions[position].travel;
                least += tariff.per_driving * added_driving + cost_of_time(added_driving + service);
            }
            let mut for_forbidden_legs = 0.0;
            if let Some(table) = &roads.is_forbidden {
                let added = i64::from(table.arriving(node).at(previous))
                    + i64::from(table.leaving(node).at(next));
                for_forbidden_legs = ((added - i64::from(is_forbidden)) * FORBIDDEN) as f64;
            }
            if least + for_forbidden_legs >= self.best.delta_cost || position == skipped {
                continue;
            }
            scanned += 12;
            let mut totals = RouteTotals {
                distance: old.distance + added_distance,
                stops: old.stops + 1,
                ..*old
            };
            if TIMED {
                let TimesAround { before, after, .. } = positions[position];
                totals.times = before.join(travels[0], segment).join(travels[1], after);
                (totals.driving, totals.service) =
                    (old.driving + added_driving, old.service + service);
            }
            let load = if needs_exact_peak {
                let LoadsAround { before, after } = route.loads_around[position];
                before.join(self.load).join(after)
            } else {
                route.load.merged_at_best(self.load)
            };
            let delta_cost = (tariff.cost(&totals) - route.charge + for_forbidden_legs)
                + weights.delta(route.excess, vehicle.excess(kernel.problem, &totals, load));
            if delta_cost < self.best.delta_cost && !self.blinks(rng) {
                self.best = Insertion { delta_cost, route: index, position, vehicle_type };
            }
        }
        self.scanned += scanned;
    }
}
