//! Tests the fleet solver on random problems, against enumeration where they are small enough.
//! Debug builds also check what a route caches against one that is built anew, after each change.

use fastrand::Rng;
use proptest::prelude::*;

use super::driver::search;
use super::population::crossover::exchange_routes;
use super::problem::FleetProblem;
use super::routes::{of_only_type, visit_order};
use super::score::Score;
use super::search::annealing::Annealing;
use super::search::cooling::{Cooling, Stage};
use super::search::kernel::{Kernel, Move, Request};
use super::search::node::Node;
use super::search::numbering::{NodeRoute, Numbering, Vehicles};
use super::search::penalty::{LogWeights, PenaltyManager};
use super::search::plain::PlainKernel;
use super::search::solution::{CandidateRoutes, SearchRoute, Solution};
use crate::control::Control;
use crate::distance::{Distances, Metric};
use crate::effort::options::{Options, Proof, SolveResult};
use crate::error::{Fault, Result};
use crate::model::{End, Order, Route};
use crate::testing::fleet::{Fleet, Rules};
use crate::testing::{max_valid_bound, pick, seeded, uniform};

/// Returns the options of a search of so many iterations, with the dynamic programs turned off.
pub(super) fn search_only(iterations: u64) -> Options {
    Options {
        time_limit: None,
        iterations: Some(iterations),
        seed: 0,
        initial: None,
        by_dynamic_program: 0,
        by_partition: 0,
        proof: Proof::None,
        ends_at_rank: None,
    }
}

/// What a solve gave.
#[derive(Debug, PartialEq)]
struct Solved {
    routes: Vec<Vec<u32>>,
    length: f64,
    bound: f64,
}

/// Solves a fleet, and asserts that the routes and their length pass the tests' own check.
fn solve(fleet: &Fleet, options: &Options, threads: usize) -> Result<Solved> {
    let (problem, control) = (fleet.problem()?, Control::new(Some(threads)));
    let SolveResult { solution, bound, .. } = search(&problem, options, &control)?;
    let routes: Vec<Vec<u32>> =
        solution.plan.routes.iter().map(|route| route.customers().collect()).collect();
    assert_eq!(fleet.length(&routes), Some(solution.length));
    Ok(Solved { routes, length: solution.length, bound })
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn the_dynamic_program_equals_enumeration(customers in 1..8_usize, seed: u64) {
        let fleet = Fleet::any(customers, &mut Rng::with_seed(seed));
        let options = Options { by_partition: 12, ..search_only(0) };
        match (solve(&fleet, &options, 1), fleet.shortest()) {
            (Ok(Solved { length, bound, .. }), Some(shortest)) => {
                prop_assert!(bound == length);
                prop_assert!(length <= max_valid_bound(&fleet.problem().unwrap(), shortest));
            }
            (result, shortest) => {
                prop_assert_eq!((result.unwrap_err().fault, shortest), (Fault::Infeasible, None));
            }
        }
    }
}

#[test]
fn the_search_equals_enumeration() {
    let (mut feasible, mut missed_seeds) = (0, vec![]);
    for seed in 0..600 {
        let mut rng = Rng::with_seed(seed);
        let fleet = Fleet::any(rng.usize(1..8), &mut rng);
        match (solve(&fleet, &search_only(20), 1), fleet.shortest()) {
            (Ok(Solved { length, bound, .. }), Some(shortest)) => {
                feasible += 1;
                assert!(bound <= max_valid_bound(&fleet.problem().unwrap(), shortest), "{seed}");
                // The search rounds costs to about 24 bits, so it may just miss the optimum.
                missed_seeds.extend((length > shortest * (1.0 + 1e-6)).then_some(seed));
            }
            (result, shortest) => {
                assert!(matches!(result.unwrap_err().fault, Fault::Infeasible | Fault::NoTour));
                missed_seeds.extend(shortest.map(|_| seed));
            }
        }
    }
    assert!(feasible > 400 && missed_seeds.is_empty(), "{feasible} {missed_seeds:?}");
}

/// Draws `size` rows in the unit square, with amounts in so many load `dimensions` that take about
/// so many `routes`.
fn scattered(size: usize, rules: Rules, dimensions: usize, routes: usize) -> Fleet {
    let mut rng = Rng::with_seed(size as u64);
    let coordinates: Vec<f64> = (0..2 * size).map(|_| rng.f64()).collect();
    let distances = Distances::new(&coordinates, 2, Some(Metric::Euclidean)).unwrap();
    Fleet::new(distances, rules, dimensions, routes, &mut rng)
}

#[test]
fn each_strategy_keeps_the_rules_and_gives_the_same_on_any_threads() {
    // The cases get a population, a decomposition, and a decomposition of routes so long that a
    // part frees only some of their customers.
    for (size, routes, iterations) in [(60, 6, 200), (700, 60, 500), (900, 3, 500)] {
        for (end, order, dimensions) in [
            (End::Start, Order::Mixed, 2),
            (End::Row(size - 1), Order::DeliveriesFirst, 1),
            (End::Anywhere, Order::Vrpb, 5),
        ] {
            let rules = Rules { end, order, vehicles: routes + routes / 8 + 1 };
            let fleet = scattered(size, rules, dimensions, routes);
            let [unimproved, one_thread, three_threads] =
                [(0, 1), (iterations, 1), (iterations, 3)].map(|(iterations, threads)| {
                    solve(&fleet, &search_only(iterations), threads).unwrap()
                });
            assert!(one_thread == three_threads, "{size} {order:?}");
            assert!(one_thread.bound <= one_thread.length, "{size} {order:?}");
            assert!(one_thread.length < unimproved.length, "{size} {order:?}");
        }
    }
}

#[test]
fn a_warm_start_is_never_made_longer() {
    let fleet =
        scattered(200, Rules { end: End::Start, order: Order::Mixed, vehicles: usize::MAX }, 1, 15);
    let Solved { routes, length, .. } = solve(&fleet, &search_only(400), 1).unwrap();
    let initial = routes.iter().map(|customers| Route::serving(0, customers)).collect();
    let warm_start = Options { initial: Some(initial), ..search_only(5) };
    assert!(solve(&fleet, &warm_start, 1).unwrap().length <= length);
    // So short a search would not have reached that length by itself.
    assert!(solve(&fleet, &search_only(5), 1).unwrap().length > length);
}

proptest! {
    #![proptest_config(seeded(150))]

    /// The first routes are arbitrary, so they may have missing links and overload. In some cases
    /// only every third customer is free.
    #[test]
    fn moves_keep_each_customer_and_know_what_is_broken(customers in 8..40_usize, seed: u64) {
        let (mut rng, control) = (Rng::with_seed(seed), Control::new(Some(1)));
        let Ok(model) = Fleet::any(customers, &mut rng).problem() else { return Ok(()) };
        let (problem, vehicles) = (FleetProblem::new(&model).unwrap(), uniform(&model).vehicles);
        let rows: Vec<u32> = (1..=customers as u32).collect();
        let route_size = customers.div_ceil(vehicles.min(5));
        let first_routes = of_only_type(rows.chunks(route_size).map(<[u32]>::to_vec).collect());
        let free_every = pick(&[1, 3], &mut rng);
        let spare = vec![Vehicles { vehicle_type: 0, count: vehicles - first_routes.len() }];
        let first_routes: Vec<_> = first_routes.iter().collect();
        let is_free = |row| row % free_every == 0;
        let nodes = Numbering::new(&problem, &first_routes, is_free, &[], spare);
        let kernel = PlainKernel::<4>::new(&problem, nodes, &control).unwrap();
        let nodes = &kernel.subproblem().nodes;

        let mut annealing =
            Annealing::new(&kernel, &nodes.initial_routes, |_| LogWeights::INITIAL, seed);
        annealing.run(2000, Cooling { start: 3.0, end: 0.1 }, Stage::WHOLE, &control);
        let routes = nodes.rows_of(&annealing.repair(2000, &control));

        let mut served = visit_order(&routes);
        served.sort_unstable();
        prop_assert!(served == rows && routes.len() <= vehicles);
        // The search cannot see a forbidden leg within a fixed segment.
        if free_every == 1 {
            let is_feasible = Score::of(&problem, &routes).is_feasible();
            prop_assert_eq!(annealing.best_score().is_feasible(), is_feasible);
        }
    }

    #[test]
    fn a_child_has_each_customer_once_and_no_more_routes_than_vehicles(
        nodes in 1..40_u16,
        vehicles in 1..8_usize,
        seed: u64,
    ) {
        let mut rng = Rng::with_seed(seed);
        let [base, donor] = [0, 1].map(|_| {
            let mut routes = vec![NodeRoute::default(); vehicles];
            (1..=nodes).for_each(|node| routes[rng.usize(..vehicles)].stops.push(node));
            routes.retain(|route| !route.stops.is_empty());
            routes
        });
        let (seed_node, exchanged) = (rng.u16(1..=nodes), rng.usize(1..6));
        let model = Fleet::any(1, &mut rng).model();
        let rows: Vec<u32> = (1..=nodes.into()).collect();
        let spare = vec![Vehicles { vehicle_type: 0, count: vehicles }];
        let problem = FleetProblem::new(&model).unwrap();
        let numbering = Numbering::new(&problem, &[], |_| true, &rows, spare);
        let child = exchange_routes(&base, &donor, seed_node, exchanged, &numbering, &mut rng);
        let on_routes = child.routes.iter().flat_map(|route| &route.stops);
        let mut all: Vec<Node> = on_routes.copied().chain(child.absent).collect();
        all.sort_unstable();
        prop_assert!(all.into_iter().eq(1..=nodes) && child.routes.len() <= vehicles);
    }
}

/// Inserts one customer into arbitrary routes under penalties of this `log_weight`. Returns what
/// that adds, the least that any position adds, and the scale of the rounding in those.
fn insertion_and_cheapest(fleet: &Fleet, log_weight: f32, rng: &mut Rng) -> Option<[f64; 3]> {
    let model = fleet.problem().ok()?;
    let problem = FleetProblem::new(&model).unwrap();
    let rows: Vec<u32> = (1..=fleet.customers).collect();
    let route_size = rows.len().div_ceil(uniform(&model).vehicles.min(rng.usize(1..5)));
    let routes = of_only_type(rows.chunks(route_size).map(<[u32]>::to_vec).collect());
    let nodes = Numbering::new(&problem, &routes.iter().collect::<Vec<_>>(), |_| true, &[], vec![]);
    let kernel = PlainKernel::<4>::new(&problem, nodes, &Control::new(Some(1))).unwrap();
    let (nodes, unit) = (&kernel.subproblem().nodes, kernel.subproblem().mean_leg);
    let mut lists: Vec<Vec<Node>> =
        nodes.initial_routes.iter().map(|each| each.stops.clone()).collect();
    let node = lists[0].remove(rng.usize(..route_size));
    let route_of = |stops: &[Node]| {
        let mut route = kernel.empty_route();
        kernel.set_route(&mut route, 0, stops);
        route
    };
    let log_weights = LogWeights { overload: log_weight, lateness: log_weight };
    let penalties = &PenaltyManager::new([unit; 2], lists.len(), lists.iter().map(|_| log_weights));
    let (weights, mut cheapest, mut scale) = (penalties.weights(0), f64::INFINITY, unit);
    for stops in &lists {
        let old = route_of(stops);
        scale += weights.lateness * (1.0 + old.excess().lateness);
        for position in 0..=stops.len() {
            let new = route_of(&[&stops[..position], &[node], &stops[position..]].concat());
            if new.excess().lateness < old.excess().lateness {
                // A scan does not look for a stop that is a shortcut in time.
                return None;
            }
            let penalty = weights.delta(old.excess(), new.excess());
            cheapest = cheapest.min((new.cost() - old.cost()) as f64 + penalty);
        }
    }
    let candidates = CandidateRoutes::All;
    let request = Request { node, candidates, limit: 1e30, min_detour: -1e10 };
    // A scan seldom blinks, so one of a few does not.
    let added = (0..4).filter_map(|_| {
        let routes = lists.iter().map(|stops| route_of(stops));
        let solution = &mut Solution::new(nodes, kernel.empty_route(), routes);
        kernel.insert_cheapest(request, &mut Move { solution, penalties, rng, scanned: &mut 0 })
    });
    Some([added.map(|inserted| inserted.delta_cost).fold(f64::INFINITY, f64::min), cheapest, scale])
}

#[test]
fn an_insertion_takes_the_cheapest_position() {
    let mut with_times = 0;
    for seed in 0..3000 {
        let mut rng = Rng::with_seed(seed);
        let fleet = Fleet::any(rng.usize(8..40), &mut rng);
        // Under the first weights the screen prices the windows, and under the last the timetable.
        let (log_weight, precision) = pick(&[(-4.0, 3e-4), (0.0, 3e-4), (6.0, 1e-9)], &mut rng);
        if let Some([added, cheapest, scale]) = insertion_and_cheapest(&fleet, log_weight, &mut rng)
        {
            with_times += usize::from(fleet.times.is_some());
            let tolerance = precision * (cheapest.abs() + 0.1 * scale);
            assert!((added - cheapest).abs() <= tolerance, "{seed}: {added} {cheapest}");
        }
    }
    assert!(with_times > 300, "{with_times}");
}
