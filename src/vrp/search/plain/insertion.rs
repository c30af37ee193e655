//! Finds the cheapest position for one customer in the routes that it tries. These are the
//! innermost loops of the fleet search.
//!
//! An insertion costs its *detour*, which is the two new legs less the one that they replace, plus
//! the penalties for the overload and the lateness that it adds. The totals of the load rule out
//! many routes before any position is priced. Under windows the `screen` prices the positions, and
//! the route's timetable does so where the screen is too coarse or knows too little.
//!
//! As in SISR (Christiaens and Vanden Berghe 2020), the scan sometimes *blinks* and overlooks a
//! route's best position, so that the same ruin need not lead to the same routes. The original
//! draws a random number for every position. We draw one for each customer.

use std::hint::select_unpredictable;

use super::route::PlainRoute;
use super::screen::Screen;
use super::tables::{CostLine, FORBIDDEN, PlainKernel};
use super::times::NodeTimes;
use super::visit::Visit;
use crate::float::{greater, lesser};
use crate::vrp::load::LoadByDimension;
use crate::vrp::search::kernel::{
    BLINK_RATE, Inserted, Move, Request, SCANS_PER_ROUTE, SCANS_PER_TIMETABLE_POSITION,
};
use crate::vrp::search::node::Node;
use crate::vrp::search::penalty::Weights;
use crate::vrp::search::solution::SearchRoute;
use crate::vrp::search::timetable::TimesAround;

/// Under a higher weight for lateness than this many mean legs, as in a repair, the screen's
/// rounding would outweigh the detours.
const MAX_SCREENED_WEIGHT: f64 = 200.0;
/// Updating the slack at one position takes as long as scanning this many visits.
const SCANS_PER_SLACK_POSITION: u64 = 4;
/// Stands for no route, or for no position.
const NOWHERE: usize = usize::MAX;

/// A place for a node, and what putting it there would cost.
#[derive(Clone, Copy)]
pub struct Insertion {
    /// The detour, plus the penalties for the overload and the lateness that the node adds.
    delta_cost: f64,
    /// The index of the route in the solution.
    route: usize,
    /// The node goes just before the visit at this position.
    position: usize,
}

impl Insertion {
    /// Becomes the `other` insertion if that is cheaper, without a branch to mispredict.
    #[inline(always)]
    fn keep_cheaper(&mut self, other: Self) {
        let is_cheaper = other.delta_cost < self.delta_cost;
        self.route = select_unpredictable(is_cheaper, other.route, self.route);
        self.position = select_unpredictable(is_cheaper, other.position, self.position);
        self.delta_cost = lesser(other.delta_cost, self.delta_cost);
    }
}

/// Returns the least detour by which a route can visit a node, and the first position that has it,
/// whatever the load and the times. The lines have the costs from and to that node.
#[inline(always)]
pub fn shortest_detour(from_node: CostLine, to_node: CostLine, visits: &[Visit]) -> (i32, usize) {
    // A detour and its position share one word, so that a minimum without a branch finds both.
    let (mut arriving, mut least) = (to_node.at(0), i64::MAX);
    for (visit, position) in visits.iter().zip(0..) {
        let detour = arriving + from_node.at(visit.node) - visit.leg_cost;
        least = least.min(i64::from(detour) << 16 | position);
        arriving = to_node.at(visit.node);
    }
    ((least >> 16) as i32, least as u16 as usize)
}

/// Finds a node's cheapest insertion, if one is within the request's limit. `TIMED` says whether
/// the subproblem has times.
#[inline(always)]
pub fn cheapest<const K: usize, const TIMED: bool>(
    kernel: &PlainKernel<K>,
    Request { node, candidates, limit, min_detour }: Request,
    Move { solution, penalties, rng, scanned }: &mut Move<PlainRoute<K>>,
) -> Option<Insertion> {
    let (from_node, to_node) = (kernel.leaving(node), kernel.arriving(node));
    let mut search = InsertionSearch {
        node,
        kernel,
        from_node,
        to_node,
        load: kernel.loads[node],
        best: Insertion { delta_cost: limit, route: NOWHERE, position: 0 },
        min_detour,
        is_urgent: limit.is_infinite(),
        routes_until_blink: rng.u32(..(1.0 / BLINK_RATE) as u32),
        scanned: 0,
    };
    let listing = solution.for_each_candidate(
        (kernel.subproblem.neighbours.of(node), kernel.subproblem.tuning.neighbours_tried),
        candidates,
        #[inline(always)]
        |solution, index| {
            search.try_route::<TIMED>(&mut solution.routes[index], index, penalties.weights(index));
        },
    );
    let cost_of_new_route = f64::from(to_node.at(0) + from_node.at(0));
    if cost_of_new_route < search.best.delta_cost
        && let Some(index) = solution.spare_route()
    {
        search.try_route::<TIMED>(&mut solution.routes[index], index, penalties.weights(index));
    }
    **scanned += (search.scanned + listing) as u64;
    (search.best.route != NOWHERE).then_some(search.best)
}

/// Puts a node into its place, and returns what that costs exactly.
#[inline(always)]
pub fn apply<const K: usize>(
    kernel: &PlainKernel<K>,
    node: Node,
    best: Insertion,
    Move { solution, penalties, scanned, .. }: &mut Move<PlainRoute<K>>,
) -> Inserted {
    let (old, load) = (&solution.routes[best.route], kernel.loads[node]);
    let mut new_load = old.load.merged_at_best(load);
    if kernel.dimensions.peak_depends_on_order {
        // The search has computed the loads around the positions if the peak may be too high.
        new_load = old.load_with(load, best.position).unwrap_or(old.load.merged_at_worst(load));
    }
    solution.route_of[node] = best.route as u16;
    let route = solution.touch(best.route);
    let (old_forbidden_legs, old_cost, old_excess) =
        (route.forbidden_legs, route.cost, route.excess());
    route.insert(kernel, node, best.position, new_load);
    let (detour, weights) = ((route.cost - old_cost) as f64, penalties.weights(best.route));
    let delta_cost = detour + weights.delta(old_excess, route.excess());
    debug_assert!(route.is_as_recomputed(kernel));
    if let Some(times) = &kernel.times {
        let per_position = if times.screen.is_some() {
            SCANS_PER_SLACK_POSITION
        } else {
            SCANS_PER_TIMETABLE_POSITION
        };
        **scanned += per_position * route.visits.len() as u64;
    }
    let added_forbidden_legs = route.forbidden_legs - old_forbidden_legs;
    Inserted { delta_cost, detour, added_forbidden_legs }
}

/// The search for one node's cheapest insertion, which is shown one route after another.
struct InsertionSearch<'a, const K: usize> {
    node: Node,
    kernel: &'a PlainKernel<'a, K>,
    /// The costs of the legs that leave the node.
    from_node: CostLine<'a>,
    /// The costs of the legs that arrive at the node.
    to_node: CostLine<'a>,
    /// The load of the node alone.
    load: LoadByDimension<K>,
    /// The cheapest insertion so far. Until there is one, its `delta_cost` is the limit to beat.
    best: Insertion,
    /// This is the request's.
    min_detour: f64,
    /// Whether the node must be placed at any cost. The search is then exact, and never blinks.
    is_urgent: bool,
    /// The scan blinks in the route before which this has been counted down to 0.
    routes_until_blink: u32,
    /// The work so far, in visits scanned.
    scanned: usize,
}

/// A route that a node tries, with what is known before any position is priced.
#[derive(Clone, Copy)]
struct Trial {
    weights: Weights,
    /// What the node adds to the penalties at every position, mainly for the totals of the load.
    min_penalty: f64,
    /// Whether the peak load may add more than that at some positions.
    peak_may_add: bool,
}

impl<const K: usize> InsertionSearch<'_, K> {
    /// Makes a route's cheapest position the best insertion if it beats that. `index` and `weights`
    /// are the route's, and `TIMED` says whether the subproblem has times.
    #[inline(always)]
    fn try_route<const TIMED: bool>(
        &mut self,
        route: &mut PlainRoute<K>,
        index: usize,
        weights: Weights,
    ) {
        let dimensions = &self.kernel.dimensions;
        let (totals, mut min_penalty) = (route.load.merged_at_best(self.load), 0.0);
        // The processor cannot predict which routes are full. It recovers sooner if whole numbers
        // decide that than if the penalty does.
        if !dimensions.fits(totals) {
            let added = dimensions.overload_of_totals(totals) - route.overload;
            min_penalty = weights.overload * greater(added, 0.0);
            if (min_penalty + self.min_detour >= self.best.delta_cost) & (route.forbidden_legs == 0)
            {
                return;
            }
        }
        let peak_may_add = dimensions.peak_depends_on_order
            && !dimensions.fits(route.load.merged_at_worst(self.load));
        let trial = Trial { weights, min_penalty, peak_may_add };
        let blinks = (self.routes_until_blink == 0) & !self.is_urgent;
        self.routes_until_blink = self.routes_until_blink.wrapping_sub(1);
        let (mut price, mut position) = self.price::<TIMED>(route, trial, NOWHERE);
        if blinks {
            (price, position) = self.price_after_blink::<TIMED>(route, trial, position);
        }
        self.best.keep_cheaper(Insertion { delta_cost: price, route: index, position });
    }

    /// This is a function of its own, so that the usual scan need not test for a skipped position.
    #[cold]
    #[inline(never)]
    fn price_after_blink<const TIMED: bool>(
        &mut self,
        route: &mut PlainRoute<K>,
        trial: Trial,
        skipped: usize,
    ) -> (f64, usize) {
        self.price::<TIMED>(route, trial, skipped)
    }

    /// Returns the least price of a route's positions but `skipped`, and the position that has it.
    /// If that cannot beat the best insertion, it may return any price that cannot.
    #[inline(always)]
    fn price<const TIMED: bool>(
        &mut self,
        route: &mut PlainRoute<K>,
        trial: Trial,
        skipped: usize,
    ) -> (f64, usize) {
        let Some(times) = self.kernel.times.as_ref().filter(|_| TIMED) else {
            return self.price_without_times(route, trial, skipped);
        };
        let max_weight = MAX_SCREENED_WEIGHT * self.kernel.subproblem.mean_leg;
        match &times.screen {
            Some(screen) if (trial.weights.lateness < max_weight) & !self.is_urgent => {
                self.price_by_screen((times, screen), route, trial, skipped)
            }
            _ => self.price_by_timetable(times, route, trial, skipped),
        }
    }

    /// Returns what the peak load adds to a trial's least penalty at a position. The loads around
    /// the positions must be up to date. Beyond the route's end it is 0.
    #[inline(always)]
    fn peak_penalty(&self, route: &PlainRoute<K>, trial: Trial, position: usize) -> f64 {
        route.load_with(self.load, position).map_or(0.0, |load| {
            let dimensions = &self.kernel.dimensions;
            let least = greater(dimensions.overload_of_totals(load), route.overload);
            trial.weights.overload * (dimensions.overload(load) - least)
        })
    }

    /// Looks for the shortest detour first, and checks the peak load only there. The other
    /// positions are judged only if that adds a penalty.
    #[inline(always)]
    fn price_without_times(
        &mut self,
        route: &mut PlainRoute<K>,
        trial: Trial,
        skipped: usize,
    ) -> (f64, usize) {
        self.scanned += route.visits.len() + SCANS_PER_ROUTE;
        let (detour, position) = shortest_detour(self.from_node, self.to_node, &route.visits);
        let price = f64::from(detour) + trial.min_penalty;
        if (trial.peak_may_add | (skipped != NOWHERE)) && price < self.best.delta_cost {
            route.update_loads_around(self.kernel);
            if skipped != NOWHERE || self.peak_penalty(route, trial, position) > 0.0 {
                return self.price_each_position(route, trial, skipped);
            }
        }
        (price, position)
    }

    /// Judges every position but `skipped` by its detour and its exact load, in a subproblem
    /// without times.
    fn price_each_position(
        &mut self,
        route: &PlainRoute<K>,
        trial: Trial,
        skipped: usize,
    ) -> (f64, usize) {
        let (mut arriving, mut best) = (self.to_node.at(0), (self.best.delta_cost, 0));
        self.scanned += 2 * route.visits.len();
        for (position, visit) in route.visits.iter().enumerate() {
            let detour = f64::from(arriving + self.from_node.at(visit.node) - visit.leg_cost);
            arriving = self.to_node.at(visit.node);
            let mut price = detour + trial.min_penalty;
            if price < best.0 && position != skipped {
                price += if trial.peak_may_add {
                    self.peak_penalty(route, trial, position)
                } else {
                    0.0
                };
                best = if price < best.0 { (price, position) } else { best };
            }
        }
        best
    }

    /// Has the screen price all positions, first without their peak loads.
    #[inline(always)]
    fn price_by_screen(
        &mut self,
        (times, screen): (&NodeTimes, &Screen),
        route: &mut PlainRoute<K>,
        trial: Trial,
        skipped: usize,
    ) -> (f64, usize) {
        let terms = [
            (trial.weights.lateness * times.stops_per_time) as f32,
            (route.lateness * times.problem.per_stop) as f32,
        ];
        self.scanned += route.visits.len() + SCANS_PER_ROUTE;
        // Adding a negative zero changes no float, so it costs no instruction.
        let (mut price, mut position) = screen.cheapest(self.node, &route.slack, terms, |_| -0.0);
        if (trial.peak_may_add | (skipped != NOWHERE))
            && price + trial.min_penalty < self.best.delta_cost
        {
            route.update_loads_around(self.kernel);
            if skipped != NOWHERE || self.peak_penalty(route, trial, position) > 0.0 {
                (price, position) =
                    self.screen_each_position(screen, route, (trial, terms), skipped);
            }
        }
        (price + trial.min_penalty, position)
    }

    /// Has the screen price every position but `skipped` with its peak load.
    #[inline(never)]
    fn screen_each_position(
        &mut self,
        screen: &Screen,
        route: &PlainRoute<K>,
        (trial, terms): (Trial, [f32; 2]),
        skipped: usize,
    ) -> (f64, usize) {
        self.scanned += 4 * route.visits.len();
        screen.cheapest(self.node, &route.slack, terms, |position| match trial.peak_may_add {
            _ if position == skipped => f32::INFINITY,
            true => self.peak_penalty(route, trial, position) as f32,
            false => 0.0,
        })
    }

    /// Scans the positions that the node's window leaves. Each is judged by its detour, then by its
    /// lateness and then by its load, and is dropped as soon as it cannot beat the best.
    #[inline(never)]
    fn price_by_timetable(
        &mut self,
        times: &NodeTimes,
        route: &mut PlainRoute<K>,
        trial @ Trial { weights, min_penalty, .. }: Trial,
        skipped: usize,
    ) -> (f64, usize) {
        if route.timetable.positions.is_empty() {
            route.rebuild_timetable(times);
            self.scanned += SCANS_PER_TIMETABLE_POSITION as usize * route.visits.len();
        }
        if trial.peak_may_add {
            route.update_loads_around(self.kernel);
        }

        // With more time warp than `max_warp`, the lateness alone costs more than the best. Where
        // the node's window causes that much even without travel, the travel need not be looked up.
        let (segment, positions) = (times.segments[self.node], &route.timetable.positions[..]);
        let max_time_penalty = self.best.delta_cost - min_penalty - self.min_detour
            + f64::from(route.forbidden_legs) * f64::from(FORBIDDEN);
        let max_warp =
            (max_time_penalty / weights.lateness + route.lateness) * times.problem.per_stop;
        let is_too_early =
            |around: &&TimesAround| segment.earliest_end - around.after.latest_start > max_warp;
        let first = positions.iter().take_while(is_too_early).count();

        let travel_to_node = times.travel.arriving(self.node);
        let travel_from_node = times.travel.leaving(self.node);
        let (mut last_node, mut scanned) = (route.node_before(first), SCANS_PER_ROUTE + first / 2);
        let mut best = (self.best.delta_cost, 0);
        let remaining = positions[first..].iter().zip(&route.visits[first..]);
        for (position, (around, visit)) in (first..).zip(remaining) {
            // This position is too late for the node's window, and the later ones are not tried.
            if around.before.earliest_end - segment.latest_start > max_warp {
                break;
            }
            let previous = std::mem::replace(&mut last_node, visit.node);
            let detour = self.to_node.at(previous) + self.from_node.at(visit.node) - visit.leg_cost;
            let mut price = f64::from(detour) + min_penalty;
            scanned += 2;
            if price >= best.0 || position == skipped {
                continue;
            }
            scanned += 8;
            let through_node = around.before.join(travel_to_node.at(previous), segment);
            let whole_route = through_node.join(travel_from_node.at(visit.node), around.after);
            price += weights.lateness * (times.lateness(whole_route) - route.lateness);
            if trial.peak_may_add && price < best.0 {
                price += self.peak_penalty(route, trial, position);
            }
            best = if price < best.0 { (price, position) } else { best };
        }
        self.scanned += scanned;
        best
    }
}
