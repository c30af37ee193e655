//! Decides when the annealing reorders long routes by a burst of `long_route`, picks the routes,
//! and takes the result over.

use fastrand::Rng;

use super::kernel::{Bursts, Kernel};
use super::long_route::{Burst, TERMINAL};
use super::node::Node;
use super::penalty::{PenaltyManager, Weights};
use super::solution::{SearchRoute, Solution};
use super::two_opt::set_nodes;

/// Routes of up to this many nodes get no bursts. For each so many more, bursts get as much work as
/// the moves do, up to `MAX_WORK_OVER_MOVES` times as much.
const SHORT_ROUTE_UP_TO: f64 = 50.0;
const MAX_WORK_OVER_MOVES: f64 = 4.0;
/// The most routes of a burst, and the most legs that an exchange cuts. More would take longer for
/// each exchange. Where links are few, so are the exchanges, and the second pair holds.
const USUAL_REACH: [usize; 2] = [3, 3];
const SPARSE_REACH: [usize; 2] = [10, 5];
/// Setting a burst up takes as long as scanning this many visits, and that many for each node.
const SCANS_PER_BURST: u64 = 500;
const SCANS_PER_NODE: u64 = 10;
/// A burst adapts its routes' penalty weights as much as this many moves do.
const MOVES_PER_BURST: usize = 20;
/// The sketch of the routes may lack some rules, so a burst is undone if it raises the penalised
/// cost by this many times the temperature.
const MAX_RISE: f64 = 10.0;

/// The work that bursts get for each unit of the moves' around a `seed`. It is 0 for one that is
/// unserved.
pub fn work_over_moves(bursts: Bursts, solution: &Solution<impl SearchRoute>, seed: Node) -> f64 {
    match solution.routes.get(solution.route_of[seed] as usize) {
        None => 0.0,
        Some(_) if bursts == Bursts::OfAllRoutes => MAX_WORK_OVER_MOVES,
        Some(route) => {
            (route.len() as f64 / SHORT_ROUTE_UP_TO - 1.0).clamp(0.0, MAX_WORK_OVER_MOVES)
        }
    }
}

/// Reorders the route of a free `seed`, and those of its neighbours that have the same vehicle
/// type. Returns the visits scanned.
pub fn make_burst<'a, Kn: Kernel<'a>>(
    kernel: &Kn,
    solution: &mut Solution<Kn::Route>,
    penalties: &mut PenaltyManager,
    (seed, temperature): (Node, f64),
    rng: &mut Rng,
) -> u64 {
    let subproblem = kernel.subproblem();
    let (neighbours, is_free) = (&subproblem.neighbours, &subproblem.nodes.is_free);
    let [max_routes, max_cuts] =
        if subproblem.bursts == Bursts::OfAllRoutes { SPARSE_REACH } else { USUAL_REACH };
    let mut indexes = vec![solution.route_of[seed] as usize];
    let vehicle_type = solution.routes[indexes[0]].vehicle_type();
    for index in neighbours.of(seed).iter().map(|&near| solution.route_of[near] as usize) {
        let is_alike =
            solution.routes.get(index).is_some_and(|its| its.vehicle_type() == vehicle_type);
        if is_alike && indexes.len() < max_routes && !indexes.contains(&index) {
            indexes.push(index);
        }
    }
    rng.shuffle(&mut indexes);
    let routes: Vec<_> = indexes.iter().map(|&index| &solution.routes[index]).collect();
    let mut nodes: Vec<Node> =
        routes.iter().flat_map(|route| route.nodes().chain([TERMINAL])).collect();
    nodes.pop();
    let weights = (indexes.iter().map(|&index| penalties.weights(index)))
        .reduce(Weights::at_least)
        .expect("the seed has a route");
    let mut scanned = SCANS_PER_BURST + SCANS_PER_NODE * nodes.len() as u64;
    let (old_nodes, nodes) = (nodes.clone(), &mut nodes[..]);
    let burst = Burst {
        nodes,
        seed,
        temperature,
        neighbours,
        is_free,
        weights,
        max_cuts,
        rng,
        scanned: &mut scanned,
    };
    kernel.reorder(&routes, burst);
    if nodes != old_nodes {
        for (&index, nodes) in indexes.iter().zip(nodes.split(|&node| node == TERMINAL)) {
            set_nodes(kernel, solution, index, nodes);
        }
        // The routes may have changed places, so all are judged by the same weights.
        let change = |&index: &usize| {
            let (new, old) = (&solution.routes[index], &solution.saved[index]);
            (new.cost() - old.cost()) as f64 + weights.delta(old.excess(), new.excess())
        };
        if indexes.iter().map(change).sum::<f64>() < MAX_RISE * temperature {
            solution.accept();
        } else {
            solution.undo();
        }
    }
    let updates = if subproblem.is_strict { 0 } else { MOVES_PER_BURST * indexes.len() };
    for &index in indexes.iter().cycle().take(updates) {
        penalties.update(index, solution.routes[index].excess());
    }
    scanned
}
