//! Judges the exchange of two routes' tails, which is 2-opt* (Potvin and Rousseau 1995), in
//! constant time. It is either the start of a move or a move of its own.

use fastrand::Rng;

use super::route::PlainRoute;
use super::tables::PlainKernel;
use crate::vrp::load::LoadByDimension;
use crate::vrp::search::cooling::threshold;
use crate::vrp::search::kernel::{Cut, MENDABLE, Move, Reconnection, lighter_reconnection};
use crate::vrp::search::node::Node;
use crate::vrp::search::penalty::Excess;
use crate::vrp::search::solution::{SearchRoute, Solution};

/// At the start of a move, the new legs must pass the annealing's test at this temperature. The
/// recreate step seldom makes up for dearer ones.
const TEMPERATURE_OF_NEW_LEGS: f64 = 2.0;
/// A look for a cheap exchange tries this many neighbours.
const NEIGHBOURS_TRIED: usize = 12;
/// Pricing an exchange's legs takes as long as scanning this many visits, and its excess that many.
const SCANS_FOR_LEGS: u64 = 20;
const SCANS_FOR_EXCESS: u64 = 60;

/// Does what `Kernel::reconnection` describes.
pub fn reconnection<const K: usize>(
    kernel: &PlainKernel<K>,
    solution: &mut Solution<PlainRoute<K>>,
    cuts @ [one, other]: [Cut; 2],
    rng: &mut Rng,
) -> Option<Reconnection> {
    let [loads, other_loads] = cuts.map(|cut| {
        let (_, loads_around) = solution.routes[cut.route].update_loads_around(kernel);
        loads_around[cut.position]
    });
    let overload =
        |a: LoadByDimension<K>, b| kernel.dimensions.overload_of_totals(a.merged_at_best(b));
    let overloads = [
        overload(loads.before, other_loads.after) + overload(other_loads.before, loads.after),
        overload(loads.before, other_loads.before) + overload(loads.after, other_loads.after),
    ];
    let reconnection = lighter_reconnection(overloads, kernel.subproblem.is_reversible, rng)?;
    let temperature = TEMPERATURE_OF_NEW_LEGS * kernel.subproblem.temperature_unit();
    if added_cost(kernel, solution, cuts, reconnection) > threshold(temperature, rng) {
        return None;
    }
    // A timetable has no reversed segments, so the lateness of joined heads is not checked.
    let added_lateness = |head: Cut, tail: Cut| {
        lateness(kernel, solution, head, tail) - solution.routes[head.route].lateness
    };
    let is_mendable = reconnection == Reconnection::HeadToHead
        || added_lateness(one, other) + added_lateness(other, one) <= MENDABLE.lateness;
    is_mendable.then_some(reconnection)
}

/// Does what `Kernel::cheap_exchange_of_tails` describes. One new leg links the seed and a
/// neighbour.
pub fn cheap_exchange<const K: usize>(
    kernel: &PlainKernel<K>,
    seed: Node,
    max_rise: f64,
    Move { solution, penalties, rng, scanned }: &mut Move<PlainRoute<K>>,
) -> Option<[Cut; 2]> {
    let cut_at = |solution: &Solution<PlainRoute<K>>, node: Node, is_in_head: bool| {
        let route = solution.route_of[node] as usize;
        Cut { route, position: solution.routes[route].position(node) + usize::from(is_in_head) }
    };
    let is_seed_in_head = rng.bool();
    let one = cut_at(solution, seed, is_seed_in_head);
    **scanned += SCANS_FOR_LEGS;
    for &near in kernel.subproblem.neighbours.of(seed).iter().take(NEIGHBOURS_TRIED) {
        if solution.route_of[near] as usize == one.route {
            continue;
        }
        **scanned += SCANS_FOR_LEGS;
        let other = cut_at(solution, near, !is_seed_in_head);
        let of_legs = added_cost(kernel, solution, [one, other], Reconnection::HeadToTail);
        if of_legs >= max_rise {
            continue;
        }
        **scanned += SCANS_FOR_EXCESS;
        let [loads, other_loads] = [one, other]
            .map(|cut| solution.routes[cut.route].update_loads_around(kernel).1[cut.position]);
        let added_penalty = |head: Cut, tail: Cut, load: LoadByDimension<K>| {
            let overload = kernel.dimensions.overload(load);
            let new = Excess { overload, lateness: lateness(kernel, solution, head, tail) };
            penalties.weights(head.route).delta(solution.routes[head.route].excess(), new)
        };
        let rise = of_legs
            + added_penalty(one, other, loads.before.join(other_loads.after))
            + added_penalty(other, one, other_loads.before.join(loads.after));
        if rise < max_rise {
            return Some([one, other]);
        }
    }
    None
}

/// What the two new legs cost more than those that are cut.
#[inline(always)]
fn added_cost<const K: usize>(
    kernel: &PlainKernel<K>,
    solution: &Solution<PlainRoute<K>>,
    cuts: [Cut; 2],
    reconnection: Reconnection,
) -> f64 {
    let [(head, tail), (other_head, other_tail)] = cuts.map(|Cut { route, position }| {
        (solution.routes[route].node_before(position), solution.routes[route].visits[position])
    });
    let new = match reconnection {
        Reconnection::HeadToTail => {
            kernel.cost(head, other_tail.node) + kernel.cost(other_head, tail.node)
        }
        Reconnection::HeadToHead => {
            kernel.cost(head, other_head) + kernel.cost(tail.node, other_tail.node)
        }
    };
    f64::from(new - tail.leg_cost - other_tail.leg_cost)
}

/// The lateness of the route that has the head before one cut, and the tail after another.
#[inline(always)]
fn lateness<const K: usize>(
    kernel: &PlainKernel<K>,
    solution: &Solution<PlainRoute<K>>,
    head_cut: Cut,
    tail_cut: Cut,
) -> f64 {
    let Some(times) = &kernel.times else { return 0.0 };
    let [head, tail] = [head_cut, tail_cut].map(|cut| &solution.routes[cut.route]);
    let first_of_tail = tail.visits[tail_cut.position].node;
    let travel = times.travel.at(head.node_before(head_cut.position), first_of_tail);
    if times.screen.is_some() {
        let tail = (&tail.slack, tail_cut.position);
        return times.in_average_stops(head.slack.warp_when_joined(
            head_cut.position,
            travel,
            tail,
        ));
    }
    let before = head.timetable.positions[head_cut.position].before;
    times.lateness(before.join(travel, tail.timetable.positions[tail_cut.position].after))
}
