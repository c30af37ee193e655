//! Finds the cheapest places for a shipment's pickup and drop on one route, with or without a
//! reload before the pickup and one after the drop.
//!
//! The scan takes each position of the pickup in turn, and goes on along the route from there to
//! each position of the drop. It stops as soon as the lateness, the overload or the shortest detour
//! that is left rule the rest out. As in `day_insertion`, places are judged under the choices that
//! their route has, and the most promising of those that this cannot settle get a trial.

use fastrand::Rng;

use super::other_vehicles::{SCANS_PER_UPGRADE, cheapest_upgrade, may_upgrade_day};
use super::pair_path::{Offer, Path};
use super::placement::{Placement, Reload, Shortlist, Spot};
use super::route::{FORBIDDEN, GeneralRoute};
use super::tables::GeneralKernel;
use crate::float::{greater, lesser};
use crate::model::{FIRST_STOP, RouteTotals};
use crate::segment::TimeSegment;
use crate::vrp::search::kernel::{BLINK_RATE, Inserted, Move, Request, SCANS_PER_ROUTE};
use crate::vrp::search::node::Node;
use crate::vrp::search::penalty::{Excess, Weights};
use crate::vrp::search::solution::{CandidateRoutes, SearchRoute, Solution};

/// A shipment tries the routes of this many neighbours of each of its two nodes.
const NEIGHBOURS_TRIED: usize = 12;
/// Extending a path by one visit takes as long as scanning this many visits, and judging a whole
/// route as long as that many.
const SCANS_PER_EXTENSION: usize = 8;
const SCANS_PER_JUDGEMENT: usize = 30;

/// Puts a shipment's two nodes where they add least to the penalised cost, unless that is beyond
/// the request's limit.
pub fn insert_cheapest<const K: usize>(
    kernel: &GeneralKernel<K>,
    pair: [Node; 2],
    Request { candidates, limit, min_detour, .. }: Request,
    state: &mut Move<GeneralRoute<K>>,
) -> Option<Inserted> {
    let Move { solution, penalties, rng, .. } = state;
    let mut search = PairSearch {
        pair,
        kernel,
        shortlist: Shortlist::below(limit),
        min_detour,
        drop_detours: Vec::with_capacity(64),
        scanned: 0,
    };
    let most = if candidates == CandidateRoutes::Near { NEIGHBOURS_TRIED } else { usize::MAX };
    let near =
        pair.iter().flat_map(|&node| kernel.subproblem.neighbours.of(node).iter().take(most));
    let candidates =
        if candidates == CandidateRoutes::Near { CandidateRoutes::Wider } else { candidates };
    let listing = solution.for_each_candidate(
        (&near.copied().collect::<Vec<_>>(), kernel.subproblem.tuning.neighbours_tried),
        candidates,
        |solution, index| search.try_route(solution, index, penalties.weights(index), rng),
    );
    *state.scanned += (search.scanned + listing) as u64;
    search.shortlist.place(kernel, &pair, state)
}

/// The search for one shipment's cheapest places, which is shown one route after another.
struct PairSearch<'a, const K: usize> {
    pair: [Node; 2],
    kernel: &'a GeneralKernel<'a, K>,
    shortlist: Shortlist,
    /// This is the request's.
    min_detour: f64,
    /// For each position of the current route, the cost of the detour to the drop alone, and the
    /// least such cost from there on. Both are infinite where the drop's window rules it out.
    drop_detours: Vec<[f64; 2]>,
    /// The work so far, in visits scanned.
    scanned: usize,
}

impl<const K: usize> PairSearch<'_, K> {
    /// Tries a route with its own vehicle and, if it has one trip, with the cheapest upgrade.
    fn try_route(
        &mut self,
        solution: &mut Solution<GeneralRoute<K>>,
        index: usize,
        weights: Weights,
        rng: &mut Rng,
    ) {
        let (kernel, route, [pickup, drop]) = (self.kernel, &mut solution.routes[index], self.pair);
        if route.len() == 0 {
            return;
        }
        let (vehicle_type, load) =
            (route.vehicle_type, kernel.loads[pickup].join(kernel.loads[drop]));
        let (vehicle, may_serve) =
            (&kernel.vehicles[vehicle_type], kernel.may_serve(vehicle_type, pickup));
        let wants_upgrade = may_upgrade_day(kernel, route)
            && (!may_serve
                || !vehicle.dimensions.fits(route.load.merged_at_worst(load))
                || vehicle.rules.excess_stops(route.totals.stops + 2) > 0.0);
        if may_serve {
            self.scan(route, index, vehicle_type, weights, rng);
        }
        if wants_upgrade {
            self.scanned += SCANS_PER_UPGRADE * vehicle.upgrades.len();
            let (job, limit) = ((pickup, load, 2), self.shortlist.limit());
            if let Some((vehicle_type, _)) =
                cheapest_upgrade(kernel, solution, index, job, weights, limit)
            {
                self.scan(&mut solution.routes[index], index, vehicle_type, weights, rng);
            }
        }
    }

    /// Looks at each position of the pickup that its window leaves.
    fn scan(
        &mut self,
        route: &mut GeneralRoute<K>,
        index: usize,
        vehicle_type: usize,
        weights: Weights,
        rng: &mut Rng,
    ) {
        let (kernel, [pickup, drop]) = (self.kernel, self.pair);
        route.update_loads_around(kernel);
        let offer = &self.offer(route, index, vehicle_type, weights);
        let (route, day, segment) = (offer.route, offer.day, kernel.segments[pickup]);
        self.scanned += SCANS_PER_ROUTE + 3 * route.visits.len();
        if offer.max_warp < 0.0 {
            return;
        }
        self.list_drop_detours(offer);
        let between = offer.leg_cost(kernel, pickup, drop);
        let (mut last_node, mut trip) = (offer.vehicle.start, 0);
        for (position, (gap, visit)) in day.gaps.iter().zip(&route.visits).enumerate() {
            if gap.earliest - segment.latest_start > offer.max_warp
                || self.drop_detours[position][1] == f64::INFINITY
            {
                break;
            }
            let previous = std::mem::replace(&mut last_node, visit.node);
            trip += usize::from(position > day.trips[trip].positions.end);
            if segment.earliest_end - gap.latest > offer.max_warp {
                continue;
            }
            self.scanned += 4;
            let there = offer.leg_cost(kernel, previous, pickup) - offer.old_leg_cost(position);
            let together = there + between + offer.leg_cost(kernel, drop, visit.node);
            let apart = there + offer.leg_cost(kernel, pickup, visit.node);
            let least = lesser(together, apart + self.drop_detours[position + 1][1]);
            if offer.floor + least >= self.shortlist.limit()
                && (offer.reloads == 0 || kernel.is_reload_a_detour)
            {
                continue;
            }
            let may_reload = offer.reloads > 0 && position > day.trips[trip].positions.start;
            for reload in
                [Reload::None, Reload::Before].into_iter().take(1 + usize::from(may_reload))
            {
                self.scan_from(offer, Spot { position, reload }, trip, rng);
            }
        }
    }

    fn offer<'r>(
        &self,
        route: &'r GeneralRoute<K>,
        index: usize,
        vehicle_type: usize,
        weights: Weights,
    ) -> Offer<'r, K>
    where
        Self: 'r,
    {
        let (kernel, day) = (self.kernel, route.day.as_deref().expect("shipments are a day rule"));
        let (vehicle, load) = (
            &kernel.vehicles[vehicle_type],
            kernel.loads[self.pair[0]].join(kernel.loads[self.pair[1]]),
        );
        let wants_reload = kernel.has_releases
            || !kernel.is_reload_a_detour
            || !vehicle.dimensions.fits(route.load.merged_at_worst(load));
        let reloads =
            usize::from(wants_reload) * vehicle.rules.given.reloads.saturating_sub(day.reloads);
        let for_stops = vehicle.rules.excess_stops(route.totals.stops + 2);
        let overload = day.overload(vehicle) + for_stops;
        let least_overload = if reloads > 0 { for_stops } else { overload };
        let floor = vehicle.rules.tariff.cost(&route.totals) - route.charge
            + weights.overload * (least_overload - route.excess.overload)
            - f64::from(route.totals.forbidden_legs) * FORBIDDEN as f64;
        let max_penalty = self.shortlist.limit() - floor - 2.0 * self.min_detour;
        let max_warp = (max_penalty / weights.lateness + route.excess.lateness)
            / kernel.problem.stops_per_time;
        Offer {
            route,
            day,
            index,
            vehicle_type,
            vehicle,
            weights,
            overload,
            floor,
            max_warp,
            reloads,
        }
    }

    /// The list has one more entry, after that of the last position.
    fn list_drop_detours(&mut self, offer: &Offer<K>) {
        let (kernel, route, drop) = (self.kernel, offer.route, self.pair[1]);
        let (segment, mut least) = (kernel.segments[drop], f64::INFINITY);
        self.drop_detours.clear();
        self.drop_detours.resize(route.visits.len() + 1, [f64::INFINITY; 2]);
        for (position, gap) in offer.day.gaps.iter().enumerate().rev() {
            let warp =
                greater(gap.earliest - segment.latest_start, segment.earliest_end - gap.latest);
            let mut detour = f64::INFINITY;
            if warp <= offer.max_warp {
                detour = offer.leg_cost(kernel, route.node_before(kernel, position), drop)
                    + offer.leg_cost(kernel, drop, route.visits[position].node)
                    - offer.old_leg_cost(position);
            }
            least = lesser(detour, least);
            self.drop_detours[position] = [detour, least];
        }
    }

    /// Puts the pickup at its spot, which is on this `trip`, and looks at each spot for the drop.
    #[inline(never)]
    fn scan_from(&mut self, offer: &Offer<K>, spot: Spot, trip: usize, rng: &mut Rng) {
        let (kernel, Offer { route, day, vehicle, .. }) = (self.kernel, *offer);
        let (first, rest) = (spot.position, day.steps[FIRST_STOP + spot.position].rest);
        let start = Path {
            last: route.node_before(kernel, first),
            times: route.timetable.positions[first].before,
            earliest: day.gaps[first].earliest,
            distance: 0.0,
            driving: 0.0,
            service: 0.0,
            forbidden_legs: 0,
            load: route.loads_around[first].before,
            other_overload: greater(
                offer.overload - vehicle.dimensions.overload(day.trips[trip].load),
                0.0,
            ),
            trip,
        };
        let shipment = kernel.changes_on_board.as_ref().expect("there are shipments")[self.pair[0]];
        for [rest_before, rest_after] in sides_for(rest) {
            self.scanned += 2 * SCANS_PER_EXTENSION;
            let mut path = match spot.reload {
                Reload::None => offer.visiting(kernel, start, self.pair[0], rest_before),
                _ => offer.visiting(
                    kernel,
                    offer.reloading(kernel, start, first, rest_before),
                    self.pair[0],
                    None,
                ),
            };
            if self.drop_detours[first][0] < f64::INFINITY
                && !self.is_hopeless(
                    offer,
                    &path,
                    2.0 * self.min_detour - offer.old_leg_cost(first),
                )
            {
                self.judge_drop(offer, &path, spot, first, rest_after, rng);
            }
            for position in first..route.len() {
                path = if position == first {
                    let (reached, visit) = offer.rejoining(kernel, path, position, rest_after);
                    offer.passing(kernel, reached, position, visit, shipment)
                } else {
                    let step = &day.steps[FIRST_STOP + position];
                    let reached = Path {
                        times: step.reached(path.times),
                        earliest: path.earliest + step.travel,
                        ..path
                    };
                    offer.passing(kernel, reached, position, step.visit(), shipment)
                };
                self.scanned += SCANS_PER_EXTENSION;
                let [detour, least_detour] = self.drop_detours[position + 1];
                if self.is_hopeless(offer, &path, least_detour) {
                    break;
                }
                if !self.is_hopeless(offer, &path, detour) {
                    let rest = day.steps[FIRST_STOP + position + 1].rest;
                    self.judge_drop(offer, &path, spot, position + 1, rest, rng);
                }
            }
        }
    }

    /// Whether a path that carries the shipment cannot beat the best, if the rest adds a `detour`.
    #[inline(always)]
    fn is_hopeless(&self, offer: &Offer<K>, path: &Path<K>, detour: f64) -> bool {
        let (kernel, Offer { route, vehicle, weights, .. }) = (self.kernel, *offer);
        let tariff = &vehicle.rules.tariff;
        // Other choices may mend a lateness that the relaxed times do not have.
        let may_be_mended = kernel.has_choices && path.earliest < f64::INFINITY;
        let warp = if may_be_mended { 0.0 } else { path.times.time_warp };
        let overload =
            path.other_overload + vehicle.dimensions.overload(path.load) - offer.overload;
        let detour = if offer.reloads == 0 || kernel.is_reload_a_detour || detour == f64::INFINITY {
            detour
        } else {
            f64::NEG_INFINITY
        };
        offer.floor
            + tariff.per_distance * path.distance
            + tariff.per_driving * path.driving
            + detour
            + weights.overload * greater(overload, 0.0)
            + weights.lateness
                * greater(warp * kernel.problem.stops_per_time - route.excess.lateness, 0.0)
            >= self.shortlist.limit()
    }

    /// Judges the routes in which a path goes on to the drop, and then to the visit at a position.
    /// The breaks of `rest` are taken on one side of the drop.
    #[inline(always)]
    fn judge_drop(
        &mut self,
        offer: &Offer<K>,
        path: &Path<K>,
        first: Spot,
        position: usize,
        rest: Option<TimeSegment>,
        rng: &mut Rng,
    ) {
        let may_reload = offer.reloads > usize::from(first.reload != Reload::None)
            && position < offer.day.trips[path.trip].positions.end;
        for [rest_before, rest_after] in sides_for(rest) {
            let path = offer.visiting(self.kernel, *path, self.pair[1], rest_before);
            self.judge(
                offer,
                path,
                [first, Spot { position, reload: Reload::None }],
                rest_after,
                rng,
            );
            if may_reload {
                let path = offer.reloading(self.kernel, path, position, rest_after);
                self.judge(
                    offer,
                    path,
                    [first, Spot { position, reload: Reload::After }],
                    None,
                    rng,
                );
            }
        }
    }

    /// Judges the route in which a path, which has made the drop, goes on unchanged.
    #[inline(always)]
    fn judge(
        &mut self,
        offer: &Offer<K>,
        path: Path<K>,
        spots: [Spot; 2],
        rest: Option<TimeSegment>,
        rng: &mut Rng,
    ) {
        let (kernel, Offer { route, day, vehicle, weights, .. }) = (self.kernel, *offer);
        let (position, old, rules) = (spots[1].position, &route.totals, &vehicle.rules);
        let (path, visit) = offer.rejoining(kernel, path, position, rest);
        let after = match route.timetable.positions.get(position + 1) {
            Some(next) if kernel.changes_address.is_some() => {
                day.steps[FIRST_STOP + position + 1].reached(visit).join(0.0, next.after)
            }
            _ => route.timetable.positions[position].after,
        };
        let totals = RouteTotals {
            distance: old.distance + path.distance,
            driving: old.driving + path.driving,
            service: old.service + path.service,
            times: path.times.join(0.0, after),
            ..*old
        };
        let overload = path.other_overload
            + vehicle.dimensions.overload(path.load.join(route.loads_around[position].after));
        let lateness = kernel.problem.lateness(rules, &totals);
        let rise = |totals: &RouteTotals, lateness: f64| {
            rules.tariff.cost(totals) - route.charge
                + f64::from(path.forbidden_legs) * FORBIDDEN as f64
                + weights.delta(route.excess, Excess { overload, lateness })
        };
        self.scanned += SCANS_PER_JUDGEMENT;
        let delta_cost = rise(&totals, lateness);
        let may_do_better =
            lateness > 0.0 && kernel.has_choices && path.earliest <= day.gaps[position].latest;
        let least = if may_do_better {
            rise(&RouteTotals { times: old.times, ..totals }, 0.0)
        } else {
            delta_cost
        };
        let limit = self.shortlist.limit();
        if lesser(least, delta_cost) >= limit || (limit.is_finite() && rng.f32() < BLINK_RATE) {
            return;
        }
        let placement =
            Placement { delta_cost, route: offer.index, vehicle_type: offer.vehicle_type, spots };
        // The path does not see a new release, a load that rules out a break, or a closed start.
        let reloads = spots.iter().any(|spot| spot.reload != Reload::None);
        let is_unsure = !vehicle.laden_breaks.is_empty()
            || self.pair.iter().any(|&node| vehicle.node_steps[node as usize].release.is_finite())
            || (reloads && (kernel.has_releases || rules.loading.chooses_for.is_some()));
        self.shortlist.consider(placement, is_unsure, may_do_better.then_some(least));
    }
}

/// The ways to take the breaks of a leg before or after a node that is put on it.
#[inline(always)]
fn sides_for(rest: Option<TimeSegment>) -> impl Iterator<Item = [Option<TimeSegment>; 2]> {
    [[rest, None], [None, rest]].into_iter().take(1 + usize::from(rest.is_some()))
}
