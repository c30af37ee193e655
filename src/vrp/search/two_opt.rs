//! Two changes that removing strings cannot make: 2-opt (Croes 1958), which reverses a route or a
//! part of it, and 2-opt* (Potvin and Rousseau 1995), which exchanges the tails of two routes.
//!
//! Unlike in a local search, the change is drawn at random and need not gain anything by itself. It
//! is the first part of a move. The ruin that follows at the same place lets the recreate step mend
//! the new legs and the loads, and the move is then accepted or undone as a whole.

use std::ops::Range;

use fastrand::Rng;

use super::kernel::{Cut, Kernel, Reconnection};
use super::node::Node;
use super::solution::{ABSENT, SearchRoute, Solution};

/// How often a change is a reversal, at the expense of exchanges of tails.
struct ReversalRates {
    /// The share of changes that reverse the whole route, which alters its peak load and the cost
    /// of its one-way legs.
    whole_route: f64,
    /// The chance that a neighbour on the same route is taken, and the part between is reversed.
    within_route: f64,
}

const RATES_WITHOUT_WINDOWS: ReversalRates = ReversalRates { whole_route: 0.1, within_route: 0.3 };
/// A reversal seldom keeps time windows, so it is tried less often among them.
const RATES_WITH_WINDOWS: ReversalRates = ReversalRates { whole_route: 0.02, within_route: 0.05 };
/// The neighbours are drawn from the nearest so many. Farther ones would give longer new legs.
const NEIGHBOURS_DRAWN_FROM: usize = 12;

/// Makes 2-opt and 2-opt* changes. It holds only buffers, so that a change need not allocate.
#[derive(Default)]
pub struct TwoOptMoves {
    /// The nodes of the one or two routes that a change makes.
    new_routes: [Vec<Node>; 2],
}

impl TwoOptMoves {
    /// Reverses the route of `seed`, or cuts next to `seed` and next to one of its neighbours and
    /// reconnects the pieces. It changes nothing if none of the neighbours that it draws will do.
    pub fn apply_random<'a, Kn: Kernel<'a>>(
        &mut self,
        kernel: &Kn,
        solution: &mut Solution<Kn::Route>,
        seed: Node,
        rng: &mut Rng,
    ) {
        let subproblem = kernel.subproblem();
        let neighbours = subproblem.neighbours.of(seed);
        let seed_route = solution.route_of[seed] as usize;
        let size = solution.routes[seed_route].len();
        let seed_position = solution.routes[seed_route].position(seed);
        let rates = if subproblem.has_windows { RATES_WITH_WINDOWS } else { RATES_WITHOUT_WINDOWS };
        if neighbours.is_empty() || rng.f64() < rates.whole_route {
            return self.two_opt(kernel, solution, seed_route, 0..size);
        }
        for _ in 0..subproblem.tuning.two_opt_tries {
            let neighbour = neighbours[rng.usize(..neighbours.len().min(NEIGHBOURS_DRAWN_FROM))];
            if Kn::MAY_LEAVE_OUT && solution.route_of[neighbour] == ABSENT {
                continue;
            }
            let other_route = solution.route_of[neighbour] as usize;
            let other_position = solution.routes[other_route].position(neighbour);
            // An offset of 0 cuts just before a customer, and one of 1 just after it.
            let offset = usize::from(rng.bool());
            if other_route != seed_route {
                let other_offset = usize::from(rng.bool());
                let cuts = [
                    Cut { route: seed_route, position: seed_position + offset },
                    Cut { route: other_route, position: other_position + other_offset },
                ];
                if self.try_two_opt_star(kernel, solution, cuts, rng) {
                    return;
                }
            } else if seed_position.abs_diff(other_position) > 2 && rng.f64() < rates.within_route {
                let start = seed_position.min(other_position) + offset;
                let end = seed_position.max(other_position) + offset;
                return self.two_opt(kernel, solution, seed_route, start..end);
            }
        }
    }

    /// Reverses the visits at some positions of the route with this index, unless the problem has
    /// shipments.
    fn two_opt<'a, Kn: Kernel<'a>>(
        &mut self,
        kernel: &Kn,
        solution: &mut Solution<Kn::Route>,
        index: usize,
        positions: Range<usize>,
    ) {
        if kernel.subproblem().nodes.has_shipments() {
            return;
        }
        let nodes = &mut self.new_routes[0];
        nodes.clear();
        nodes.extend(solution.routes[index].nodes());
        nodes[positions].reverse();
        set_nodes(kernel, solution, index, nodes);
    }

    /// Cuts two routes, and reconnects the pieces as the kernel chooses. Returns false, and changes
    /// nothing, if it finds no way worth trying.
    fn try_two_opt_star<'a, Kn: Kernel<'a>>(
        &mut self,
        kernel: &Kn,
        solution: &mut Solution<Kn::Route>,
        cuts: [Cut; 2],
        rng: &mut Rng,
    ) -> bool {
        let Some(reconnection) = kernel.reconnection(solution, cuts, rng) else { return false };
        self.reconnect(kernel, solution, cuts, reconnection);
        true
    }

    /// Cuts two routes, and puts the pieces together in this way.
    pub fn reconnect<'a, Kn: Kernel<'a>>(
        &mut self,
        kernel: &Kn,
        solution: &mut Solution<Kn::Route>,
        cuts: [Cut; 2],
        reconnection: Reconnection,
    ) {
        let head = |cut: Cut| solution.routes[cut.route].nodes().take(cut.position);
        let tail = |cut: Cut| solution.routes[cut.route].nodes().skip(cut.position);
        let ([first, second], [one, other]) = (&mut self.new_routes, cuts);
        first.clear();
        second.clear();
        first.extend(head(one));
        if reconnection == Reconnection::HeadToHead {
            first.extend(head(other).rev());
            second.extend(tail(one).rev());
            second.extend(tail(other));
        } else {
            first.extend(tail(other));
            second.extend(head(other));
            second.extend(tail(one));
        }
        set_nodes(kernel, solution, one.route, first);
        set_nodes(kernel, solution, other.route, second);
    }
}

/// Gives the route with this index other nodes, and leaves it its vehicle.
pub fn set_nodes<'a, Kn: Kernel<'a>>(
    kernel: &Kn,
    solution: &mut Solution<Kn::Route>,
    index: usize,
    nodes: &[Node],
) {
    let route = solution.touch(index);
    kernel.set_route(route, route.vehicle_type(), nodes);
    solution.note_nodes_of(index);
}
