//! Finds the cheapest place for one customer under day rules, with or without a further reload.
//!
//! A position is judged in constant time under the choices that its route has: the customer tries
//! each of its windows, and the breaks of that leg go before it or after it. Where that is late but
//! other choices might not be, the position is a candidate for one of the trials of
//! `placement`.

use std::ops::Range;

use fastrand::Rng;

use super::day::{Day, Trip};
use super::other_vehicles::{SCANS_PER_UPGRADE, cheapest_upgrade, may_upgrade_day};
use super::placement::{Placement, Reload, Shortlist, Spot};
use super::route::{FORBIDDEN, GeneralRoute};
use super::sieve::Sieve;
use super::tables::GeneralKernel;
use super::vehicle::SearchVehicle;
use crate::float::{greater, lesser};
use crate::model::{FIRST_STOP, RouteTotals};
use crate::segment::TimeSegment;
use crate::vrp::search::kernel::{BLINK_RATE, Inserted, Move, Request, SCANS_PER_ROUTE};
use crate::vrp::search::loads_around::LoadsAround;
use crate::vrp::search::node::Node;
use crate::vrp::search::penalty::{Excess, Weights};
use crate::vrp::search::solution::{SearchRoute, Solution};
use crate::vrp::search::timetable::TimesAround;

/// Judging a position by its times takes as long as scanning this many visits.
const SCANS_PER_JUDGEMENT: usize = 20;

/// Puts a node where it adds least to the penalised cost, unless that is beyond the request's
/// limit.
pub fn insert_cheapest<const K: usize>(
    kernel: &GeneralKernel<K>,
    request: Request,
    state: &mut Move<GeneralRoute<K>>,
) -> Option<Inserted> {
    let Move { solution, penalties, rng, .. } = state;
    let Request { node, candidates, limit, min_detour } = request;
    let mut search =
        DaySearch { node, kernel, shortlist: Shortlist::below(limit), min_detour, scanned: 0 };
    let listing = solution.for_each_candidate(
        (kernel.subproblem.neighbours.of(node), kernel.subproblem.tuning.neighbours_tried),
        candidates,
        |solution, index| {
            search.try_route(solution, index, penalties.weights(index), rng);
        },
    );
    *state.scanned += (search.scanned + listing) as u64;
    search.shortlist.place(kernel, &[node], state)
}

/// The search for one node's cheapest insertion, which is shown one route after another.
struct DaySearch<'a, const K: usize> {
    node: Node,
    kernel: &'a GeneralKernel<'a, K>,
    shortlist: Shortlist,
    /// This is the request's.
    min_detour: f64,
    /// The work so far, in visits scanned.
    scanned: usize,
}

/// One trip of a route with one vehicle, before any position is looked at.
#[derive(Clone, Copy)]
struct Offer<'r, const K: usize> {
    route: &'r GeneralRoute<K>,
    day: &'r Day<K>,
    trip: &'r Trip<K>,
    index: usize,
    vehicle_type: usize,
    vehicle: &'r SearchVehicle<'r, K>,
    weights: Weights,
    /// What the vehicle adds to the cost of the route as it is.
    surcharge: f64,
    /// The overload of the other trips, and that of the stops with the node among them.
    other_overload: f64,
    /// Whether the overload may depend on the node's position within a trip.
    may_peak: bool,
}

/// The legs to the node and from it, each of which may lead by way of a reload.
struct Detour {
    /// The travel times to the node, and those on from it. The second of each follows the reload.
    travels: [[f64; 2]; 2],
    /// What the detour adds to the route's totals, apart from their times.
    added: RouteTotals,
    /// The cost of the forbidden legs that it adds or replaces.
    for_forbidden_legs: f64,
    needs_setup: bool,
    /// What it adds to the set-up of the next stop.
    next_setup: f64,
}

impl<const K: usize> DaySearch<'_, K> {
    /// Tries a route with its own vehicle and, if it has one trip, with the cheapest upgrade.
    fn try_route(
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
        let (vehicle_type, load) =
            (route.vehicle_type, route.load.merged_at_best(kernel.loads[self.node]));
        let (vehicle, may_serve) =
            (&kernel.vehicles[vehicle_type], kernel.may_serve(vehicle_type, self.node));
        let wants_upgrade = may_upgrade_day(kernel, route)
            && (!may_serve || vehicle.least_overload(load, route.totals.stops + 1) > 0.0);
        if may_serve {
            self.scan(route, index, vehicle_type, weights, rng);
        }
        if wants_upgrade {
            self.scanned += SCANS_PER_UPGRADE * vehicle.upgrades.len();
            let upgrade = cheapest_upgrade(
                kernel,
                solution,
                index,
                (self.node, kernel.loads[self.node], 1),
                weights,
                self.shortlist.limit(),
            );
            if let Some((vehicle_type, _)) = upgrade {
                self.scan(&mut solution.routes[index], index, vehicle_type, weights, rng);
            }
        }
    }

    /// Looks at the positions of each trip, as far as its load and the node's window leave any.
    fn scan(
        &mut self,
        route: &mut GeneralRoute<K>,
        index: usize,
        vehicle_type: usize,
        weights: Weights,
        rng: &mut Rng,
    ) {
        let (kernel, node) = (self.kernel, self.node);
        let (vehicle, segment) = (&kernel.vehicles[vehicle_type], kernel.segments[node]);
        let may_peak = self.prepare_loads(route, vehicle);
        let (route, day) = (&*route, route.day.as_deref().expect("there are day rules"));
        let surcharge = if vehicle_type == route.vehicle_type {
            0.0
        } else {
            vehicle.rules.tariff.cost(&route.totals) - route.charge
        };
        let overload = if route.excess.overload > 0.0 && day.trips.len() > 1 {
            day.overload(vehicle)
        } else {
            0.0
        };
        let excess_stops = vehicle.rules.excess_stops(route.totals.stops + 1);
        let for_forbidden_legs = f64::from(route.totals.forbidden_legs) * FORBIDDEN as f64;
        let (may_reload, slack) =
            (day.reloads < vehicle.rules.given.reloads, for_forbidden_legs - self.min_detour);
        let release = vehicle.node_steps[node as usize].release;
        let earliest_end = greater(segment.earliest_end, release + segment.busy);
        self.scanned += SCANS_PER_ROUTE;
        let sieve = Sieve::new(kernel, vehicle, node, &route.totals);
        for trip in &day.trips {
            let other_overload =
                greater(overload - vehicle.dimensions.overload(trip.load), 0.0) + excess_stops;
            let offer = Offer {
                route,
                day,
                trip,
                index,
                vehicle_type,
                vehicle,
                weights,
                surcharge,
                other_overload,
                may_peak,
            };
            let floor_with = |overload: f64| {
                surcharge + weights.overload * (other_overload + overload - route.excess.overload)
            };
            let load = trip.load.merged_at_best(kernel.loads[node]);
            let (floor, floor_apart) =
                (floor_with(vehicle.dimensions.overload_of_totals(load)), floor_with(0.0));
            // With more time warp than this, the lateness alone costs more than the best.
            let max_penalty = self.shortlist.limit() - floor_apart + slack;
            let max_warp = (max_penalty / weights.lateness + route.excess.lateness)
                / kernel.problem.stops_per_time;
            let Range { start, end } = trip.positions;
            let is_in_time = release + sieve.loading + day.steps[FIRST_STOP + start].travel
                - day.gaps[start].latest
                <= max_warp;
            let may_join = floor - slack < self.shortlist.limit()
                && (is_in_time || !kernel.is_reload_a_detour);
            // A reload next to the node pays only if it spares overload, or the wait for a release.
            let may_part = may_reload
                && max_penalty > 0.0
                && (kernel.has_releases
                    || !kernel.is_reload_a_detour
                    || !vehicle.dimensions.fits(trip.load.merged_at_worst(kernel.loads[node])));
            self.scanned += 3;
            if !(may_join || may_part) {
                continue;
            }
            let mut try_position =
                |search: &mut Self, position: usize, previous: Node, reload: Reload, floor: f64| {
                    let (visit, travel) =
                        (route.visits[position], route.timetable.positions[position].travel);
                    search.scanned += 2;
                    if floor + sieve.least_cost(previous, visit, travel, reload)
                        - for_forbidden_legs
                        < search.shortlist.limit()
                    {
                        search.judge(&offer, position, reload, floor, rng);
                    }
                };
            // Before a later trip, one of the node's own is the same as after the trip before that.
            if may_part && start == 0 {
                try_position(self, 0, vehicle.start, Reload::After, floor_apart);
            }
            let mut last_node = vehicle.start;
            for (position, gap) in (start..).zip(&day.gaps[start..=end]) {
                if gap.earliest - segment.latest_start > max_warp {
                    return;
                }
                let previous = std::mem::replace(&mut last_node, route.visits[position].node);
                self.scanned += 1;
                if earliest_end - gap.latest > max_warp {
                    continue;
                }
                if may_join {
                    try_position(self, position, previous, Reload::None, floor);
                }
                if may_part && position > start {
                    try_position(self, position, previous, Reload::Before, floor_apart);
                    if position < end {
                        try_position(self, position, previous, Reload::After, floor_apart);
                    }
                }
            }
        }
    }

    /// Returns whether the overload may depend on the node's position within a trip, and computes
    /// the loads around the positions if the scan needs them.
    #[inline(always)]
    fn prepare_loads(&self, route: &mut GeneralRoute<K>, vehicle: &SearchVehicle<K>) -> bool {
        let at_worst = route.load.merged_at_worst(self.kernel.loads[self.node]);
        let may_peak =
            vehicle.dimensions.peak_depends_on_order && !vehicle.dimensions.fits(at_worst);
        if may_peak || vehicle.rules.given.reloads > 0 {
            route.update_loads_around(self.kernel);
        }
        may_peak
    }

    /// Judges one position by its legs and a `floor`, and only then by its whole cost.
    #[inline(never)]
    fn judge(
        &mut self,
        offer: &Offer<K>,
        position: usize,
        reload: Reload,
        floor: f64,
        rng: &mut Rng,
    ) {
        let (kernel, Offer { route, vehicle, weights, .. }) = (self.kernel, *offer);
        let (tariff, old) = (&vehicle.rules.tariff, &route.totals);
        let detour = self.detour(offer, position, reload);
        let added = &detour.added;
        let (busy, waiting) =
            (added.driving + added.service, old.times.duration() - old.times.busy);
        let of_detour = tariff.cost_of_legs(added)
            + tariff.per_service * added.service
            + detour.for_forbidden_legs
            + tariff.per_duration * greater(busy - waiting, lesser(busy, 0.0));
        self.scanned += 4;
        if floor + of_detour >= self.shortlist.limit() {
            return;
        }
        let overload = offer.other_overload + self.overload(offer, position, reload);
        let least =
            offer.surcharge + of_detour + weights.overload * (overload - route.excess.overload);
        if least >= self.shortlist.limit() {
            return;
        }
        self.scanned += SCANS_PER_JUDGEMENT;
        let totals = RouteTotals {
            distance: old.distance + added.distance,
            driving: old.driving + added.driving,
            service: old.service + added.service,
            ..*old
        };
        let (mut delta_cost, mut lateness) = (f64::INFINITY, f64::INFINITY);
        self.for_each_choice(offer, position, reload, &detour, |times| {
            let totals = RouteTotals { times, ..totals };
            let excess =
                Excess { overload, lateness: kernel.problem.lateness(&vehicle.rules, &totals) };
            let rise = tariff.cost(&totals) - route.charge
                + detour.for_forbidden_legs
                + weights.delta(route.excess, excess);
            (delta_cost, lateness) = (lesser(rise, delta_cost), lesser(excess.lateness, lateness));
        });
        if self.shortlist.limit().is_finite() && rng.f32() < BLINK_RATE {
            return;
        }
        let (route, vehicle_type) = (offer.index, offer.vehicle_type);
        let placement =
            Placement { delta_cost, route, vehicle_type, spots: [Spot { position, reload }; 2] };
        // Loads on other legs may rule out a break, and a reload may find the start closed.
        let is_unsure = !vehicle.laden_breaks.is_empty()
            || (reload != Reload::None && vehicle.rules.loading.chooses_for.is_some());
        let may_do_better = lateness > 0.0
            && kernel.has_choices
            && self.may_be_in_time(offer, position, &detour, &totals);
        self.shortlist.consider(placement, is_unsure, may_do_better.then_some(least));
    }

    #[inline(always)]
    fn detour(&self, offer: &Offer<K>, position: usize, reload: Reload) -> Detour {
        let (kernel, node, vehicle) = (self.kernel, self.node, offer.vehicle);
        let (roads, pace) = (&kernel.roads[vehicle.roads], vehicle.rules.pace);
        let (previous, replaced) =
            (offer.route.node_before(kernel, position), offer.route.visits[position]);
        let mut added = RouteTotals::of_stop(TimeSegment::ANY_TIME, 1);
        let mut forbidden_legs = -i64::from(replaced.is_forbidden);
        let mut way = |from: Node, to: Node, reloads: bool| {
            let mut leg = |from, to| {
                added.distance += roads.distance.at(from, to);
                forbidden_legs += i64::from(roads.forbids(from, to));
                pace * roads.time().at(from, to)
            };
            if reloads {
                [leg(from, vehicle.start), leg(vehicle.start, to)]
            } else {
                [leg(from, to), 0.0]
            }
        };
        let travels = [
            way(previous, node, reload == Reload::Before),
            way(node, replaced.node, reload == Reload::After),
        ];
        added.distance -= replaced.distance;
        added.driving = travels.as_flattened().iter().sum::<f64>()
            - offer.route.timetable.positions[position].travel;
        added.service = kernel.work[node].service
            + if reload == Reload::None { 0.0 } else { vehicle.rules.loading.times.busy };
        let (mut needs_setup, mut next_setup) = (false, 0.0);
        if kernel.changes_address.is_some() {
            let setup = |from: Node, to: Node| kernel.setup(vehicle, from, to);
            let own_setup =
                setup(if reload == Reload::Before { vehicle.start } else { previous }, node);
            let last = if reload == Reload::After { vehicle.start } else { node };
            (needs_setup, next_setup) =
                (own_setup > 0.0, setup(last, replaced.node) - setup(previous, replaced.node));
            added.service +=
                own_setup + next_setup + vehicle.node_steps[node as usize].extra_service;
        }
        Detour {
            travels,
            added,
            for_forbidden_legs: (forbidden_legs * FORBIDDEN) as f64,
            needs_setup,
            next_setup,
        }
    }

    /// The overload of the trip with the node, or of the two trips that it becomes.
    #[inline(always)]
    fn overload(&self, offer: &Offer<K>, position: usize, reload: Reload) -> f64 {
        let (dimensions, load) = (&offer.vehicle.dimensions, self.kernel.loads[self.node]);
        if reload == Reload::None && !offer.may_peak {
            return dimensions.overload(offer.trip.load.merged_at_best(load));
        }
        let LoadsAround { before, after } = offer.route.loads_around[position];
        let later_trip = |load| dimensions.overload(offer.day.carried(position).join(load));
        match reload {
            Reload::None => dimensions.overload(before.join(load).join(after)),
            Reload::Before => dimensions.overload(before) + later_trip(load.join(after)),
            Reload::After => dimensions.overload(before.join(load)) + later_trip(after),
        }
    }

    /// Shows `judge` the times of the whole route for each window of the node, and for each side of
    /// it on which the breaks of its leg can be taken.
    #[inline(always)]
    fn for_each_choice(
        &self,
        offer: &Offer<K>,
        position: usize,
        reload: Reload,
        detour: &Detour,
        mut judge: impl FnMut(TimeSegment),
    ) {
        let (kernel, Offer { day, trip, vehicle, .. }) = (self.kernel, *offer);
        let (its, gap, steps) = (
            &vehicle.node_steps[self.node as usize],
            &day.gaps[position],
            &day.steps[FIRST_STOP + position..],
        );
        let TimesAround { mut before, mut after, .. } = offer.route.timetable.positions[position];
        // These are the releases for which the first and any second part of the trip wait.
        let releases = match reload {
            Reload::None => {
                [greater(its.release, greater(gap.released_before, gap.released_after)); 2]
            }
            Reload::Before => [gap.released_before, greater(its.release, gap.released_after)],
            Reload::After => [greater(its.release, gap.released_before), gap.released_after],
        };
        if kernel.has_releases
            && releases[0] != day.steps[FIRST_STOP + trip.positions.start - 1].release
        {
            before = trip.lead.join(0.0, gap.trip_so_far.not_before(releases[0]));
        }
        if detour.next_setup != 0.0 {
            let TimeSegment { earliest_end, busy, .. } = steps[0].times;
            let visit = TimeSegment {
                earliest_end: earliest_end + detour.next_setup,
                busy: busy + detour.next_setup,
                ..steps[0].times
            };
            after = steps[1]
                .reached(visit)
                .join(0.0, offer.route.timetable.positions[position + 1].after);
        }
        let (step, loading) =
            (&its.steps[usize::from(detour.needs_setup)], vehicle.rules.loading.times);
        let way = |so_far: TimeSegment, [first, second]: [f64; 2], rest, reloads: bool| {
            let reached = so_far.travelling(first, rest);
            if reloads {
                reached.join(0.0, loading.not_before(releases[1])).travelling(second, None)
            } else {
                reached
            }
        };
        let rest = steps[0].rest;
        for [rest_before, rest_after] in
            [[rest, None], [None, rest]].into_iter().take(1 + usize::from(rest.is_some()))
        {
            let reached = way(before, detour.travels[0], rest_before, reload == Reload::Before);
            let mut judge_visit = |visit: TimeSegment| {
                judge(
                    way(
                        reached.join(0.0, visit),
                        detour.travels[1],
                        rest_after,
                        reload == Reload::After,
                    )
                    .join(0.0, after),
                );
            };
            match step.chooses_for {
                None => judge_visit(step.times),
                Some(row) => {
                    for &window in kernel.problem.windows_of(row as usize) {
                        judge_visit(TimeSegment::stop(window, step.times.busy));
                    }
                }
            }
        }
    }

    /// Whether other choices might keep the times and limits of a route that has these `totals`
    /// with the node at a position.
    #[inline(always)]
    fn may_be_in_time(
        &self,
        offer: &Offer<K>,
        position: usize,
        detour: &Detour,
        totals: &RouteTotals,
    ) -> bool {
        let (rules, gap, segment) =
            (&offer.vehicle.rules, &offer.day.gaps[position], self.kernel.segments[self.node]);
        let [there, onward] = detour.travels.map(|[first, second]| first + second);
        let (arrival, busy) = (
            gap.earliest + there,
            offer.route.totals.times.busy + detour.added.driving + detour.added.service,
        );
        let longest = lesser(
            rules.limits.duration,
            rules.at_end.times.latest_start + rules.at_end.service
                - (rules.at_start.times.earliest_end - rules.at_start.service),
        );
        arrival <= segment.latest_start
            && segment.end_after(arrival) + onward <= gap.latest
            && busy <= longest
            && totals.driving <= rules.limits.driving
            && totals.distance <= rules.limits.distance
    }
}
