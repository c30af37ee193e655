//! Tests the solver on vehicles that differ, against enumeration where the problems are small
//! enough. Debug builds also check each insertion's predicted cost against the route that it makes.

use fastrand::Rng;

use super::adjacency::Adjacency;
use super::crowds::grouped;
use super::problem::FleetProblem;
use super::routes::RouteOf;
use super::score::Score;
use super::search::annealing::Annealing;
use super::search::cooling::{Cooling, Stage};
use super::search::general::GeneralKernel;
use super::search::kernel::Kernel;
use super::search::numbering::{Numbering, Vehicles};
use super::search::penalty::LogWeights;
use super::search::solution::SearchRoute;
use super::tests::search_only;
use crate::control::Control;
use crate::effort::options::Options;
use crate::error::{Fault, Result};
use crate::evaluate::{Rule, Violation, evaluate, infeasibility};
use crate::leave_out::search;
use crate::model::{MixedProblem, Problem, RELOAD, Route};
use crate::spatial::near_pairs;
use crate::testing::enumeration::Merit;
use crate::testing::mixed::MixedFleet;

/// What a solve gave.
#[derive(Debug, PartialEq)]
struct Solved {
    merit: Merit,
    bound: f64,
    is_optimal: bool,
    /// The set of the customers that are served, if they are few enough for one.
    served: usize,
}

/// Solves a fleet, and asserts that the routes and their cost pass the tests' own check.
fn solve(fleet: &MixedFleet, options: &Options, threads: usize) -> Result<Solved> {
    let model = fleet.model();
    infeasibility::check(&model)?;
    let found = search(&model, options, &Control::new(Some(threads)))?;
    let routes = &found.solution.plan.routes;
    let listed: Vec<_> =
        routes.iter().map(|route| (route.vehicle_type, route.stops().collect())).collect();
    let merit = fleet.merit(&listed).expect("the routes keep the rules");
    assert_eq!(merit.2, found.solution.cost);
    let served =
        routes.iter().flat_map(Route::customers).fold(0, |set, row| set | 1 << ((row - 1) % 64));
    Ok(Solved { merit, bound: found.bound, is_optimal: found.is_optimal(), served })
}

/// Draws a problem that is small enough for enumeration. Every other one has day rules.
fn tiny_fleet(seed: u64) -> MixedFleet {
    let rng = &mut Rng::with_seed(seed / 2);
    if seed.is_multiple_of(2) {
        return MixedFleet::any(rng.usize(1..6), rng);
    }
    MixedFleet::any(rng.usize(1..5), rng).with_day_rules(rng)
}

/// Draws such a problem with shipments. Three in four have the other day rules too.
fn tiny_fleet_with_shipments(seed: u64) -> MixedFleet {
    let rng = &mut Rng::with_seed(seed);
    if seed.is_multiple_of(4) {
        return MixedFleet::any(rng.usize(2..7), rng).with_shipments(rng);
    }
    MixedFleet::any(rng.usize(2..6), rng).with_day_rules(rng).with_shipments(rng)
}

#[test]
fn the_exact_method_and_the_search_equal_enumeration_and_the_bound_holds() {
    compare_with_enumeration(tiny_fleet, 2400);
}

#[test]
fn so_they_do_with_shipments() {
    compare_with_enumeration(tiny_fleet_with_shipments, 1500);
}

/// Both the exact method and the search are held against one enumeration, which takes longest. The
/// search gets only a few moves for each case, and more where those miss the optimum.
fn compare_with_enumeration(draw: fn(u64) -> MixedFleet, cases: u32) {
    let (mut feasible, mut tight, mut left_out, mut missed_at_first) = (0, 0, 0, 0);
    let mut missed_for_good = vec![];
    for seed in 0..cases.into() {
        let fleet = draw(seed);
        let by_set = fleet.cheapest_by_set();
        let exactly = Options { by_partition: 12, by_dynamic_program: 12, ..search_only(0) };
        let exact = solve(&fleet, &exactly, 1).map(|found| (found.merit, found.is_optimal));
        let expected = fleet.best_of(&by_set).map(|best| (best, true)).ok_or(Fault::Infeasible);
        assert_eq!(exact.map_err(|error| error.fault), expected, "{seed}");
        let Ok((best, _)) = expected else { continue };
        (feasible, left_out) = (feasible + 1, left_out + u32::from(best.1 > 0));
        let merit_after = |iterations| match solve(&fleet, &search_only(iterations), 1) {
            Ok(Solved { merit, bound, is_optimal, served }) => {
                let least = if fleet.has_priorities { by_set[served].unwrap() } else { best.2 };
                assert!(bound <= least && (merit == best || !is_optimal), "{seed}");
                (Some(merit), bound > 0.9 * least)
            }
            Err(error) => {
                assert_eq!(error.fault, Fault::NoTour, "{seed}");
                (None, false)
            }
        };
        let (merit, is_tight) = merit_after(20);
        tight += u32::from(is_tight);
        if merit != Some(best) {
            missed_at_first += 1;
            missed_for_good.extend((merit_after(1000).0 != Some(best)).then_some(seed));
        }
    }
    // The search is a heuristic. It misses about one case in a thousand, in which several customers
    // would have to change their vehicles at once.
    assert!(500 * missed_for_good.len() < feasible as usize, "{missed_for_good:?}");
    // Only a bound that is often close would show that it is a little too high.
    assert!(
        (cases / 2..cases - 100).contains(&feasible) && tight > 50 && left_out > 50,
        "{feasible} {tight} {left_out}"
    );
    assert!(25 * missed_at_first < feasible, "{missed_at_first} of {feasible}");
}

/// The same stops with each shipment's pickup in place of its first row, and its drop at the end.
fn with_whole_jobs(model: &Problem, stops: &[u32]) -> Vec<u32> {
    let mut rows = vec![];
    for end in [<[u32]>::first, <[u32]>::last] {
        for row in stops.iter().filter_map(|row| end(model.stops.job(row))) {
            rows.extend((!rows.contains(row)).then_some(row));
        }
    }
    rows
}

/// The evaluator tries all choices with labels, and the solvers sweep over the starts.
#[test]
fn the_evaluator_and_the_scheduler_price_any_route_as_enumeration_does() {
    let (mut feasible, mut with_breaks) = (0, 0);
    for seed in 0..5000 {
        let rng = &mut Rng::with_seed(seed);
        let mut fleet = MixedFleet::any(6, rng).with_day_rules(rng);
        if seed >= 3000 {
            fleet = fleet.with_shipments(rng);
        }
        let model = fleet.model();
        let mixed = FleetProblem::Mixed(MixedProblem::new(&model).unwrap());
        for _ in 0..6 {
            let mut stops: Vec<u32> = (1..=6).collect();
            rng.shuffle(&mut stops);
            stops.truncate(rng.usize(1..5));
            if rng.u32(..4) > 0 {
                stops = with_whole_jobs(&model, &stops);
            }
            let vehicle_type = rng.usize(..fleet.vehicles.len());
            if fleet.vehicles[vehicle_type].reloads > 0 && stops.len() > 1 && rng.bool() {
                stops.insert(rng.usize(1..stops.len()), RELOAD);
            }
            let route = RouteOf { vehicle_type, stops };
            let expected = fleet.route_cost(vehicle_type, &route.stops);
            let evaluation = evaluate(&model, vec![route.to_model()], 1);
            let is_feasible = evaluation.violations.iter().all(|each| each.route.is_none());
            assert_eq!(is_feasible.then_some(evaluation.routes[0].cost), expected, "{seed}");
            let is_scored = |each: &Violation| {
                !matches!(each.rule, Rule::Skills | Rule::Allowed | Rule::Shipment)
            };
            if evaluation.violations.iter().all(is_scored) {
                let score = Score::of_route(&mixed, &route);
                // The score has the allowance for rounding in it.
                let cost = score.is_feasible().then_some((score.cost * 1e6).round() / 1e6);
                assert_eq!(cost, expected, "{seed}");
            }
            feasible += u32::from(is_feasible);
            with_breaks += u32::from(is_feasible && !evaluation.routes[0].times.breaks.is_empty());
        }
    }
    assert!(feasible > 3000 && with_breaks > 200, "{feasible} {with_breaks}");
}

/// Draws a problem that has routes. Every other one has day rules, and every third has shipments.
fn servable_fleet(customers: usize, seed: u64) -> MixedFleet {
    let rng = &mut Rng::with_seed(seed);
    let fleet = MixedFleet::servable(customers, rng);
    let fleet = if seed.is_multiple_of(2) { fleet } else { fleet.with_day_rules(rng) };
    if seed.is_multiple_of(3) { fleet.with_shipments(rng).with_easy_drops() } else { fleet }
}

/// The moves keep what each route caches, so its cost and whether it is feasible are the
/// evaluator's.
#[test]
fn the_kernel_prices_routes_as_the_evaluator_does() {
    for seed in 0..300 {
        let control = Control::new(Some(1));
        let model = servable_fleet(6 + seed as usize % 19, seed).model();
        let first = search(&model, &search_only(0), &Control::new(Some(1))).unwrap();
        let problem = FleetProblem::new(&model).unwrap();
        let routes: Vec<_> = first.solution.plan.routes.iter().map(RouteOf::from_model).collect();
        let unused = (0..).zip(super::routes::unused_vehicles(&model, &routes));
        let spare = unused.map(|(vehicle_type, count)| Vehicles { vehicle_type, count }).collect();
        let nodes = Numbering::new(
            &problem,
            &routes.iter().collect::<Vec<_>>(),
            |_| true,
            &first.solution.plan.unserved,
            spare,
        );
        let kernel = GeneralKernel::<3>::new(&problem, nodes, &control).unwrap();
        let nodes = &kernel.subproblem().nodes;
        let mut annealing =
            Annealing::new(&kernel, &nodes.initial_routes, |_| LogWeights::INITIAL, seed);
        let initial_cost = annealing.best_score().cost as f64;
        annealing.run(3000, Cooling { start: 3.0, end: 0.1 }, Stage::WHOLE, &control);

        // The kernel has a unit of cost of its own, which the first routes give away.
        let found = nodes.rows_of(annealing.best_routes());
        let evaluation = evaluate(&model, found.iter().map(RouteOf::to_model).collect(), 1);
        let predicted =
            annealing.best_score().cost as f64 * first.solution.cost / initial_cost.max(1.0);
        assert!(
            evaluation.violations.is_empty() && Score::of(&problem, &found).is_feasible(),
            "{seed}"
        );
        assert!((predicted - evaluation.cost).abs() <= 1e-6 * first.solution.cost, "{seed}");
        for route in annealing.pause().iter().filter(|route| !route.stops.is_empty()) {
            let mut priced = kernel.empty_route();
            kernel.set_route(&mut priced, route.vehicle_type, &route.stops);
            let rows = nodes.rows_of(std::slice::from_ref(route));
            let violations = evaluate(&model, vec![rows[0].to_model()], 1).violations;
            let is_feasible = violations.iter().all(|violation| violation.route.is_none());
            assert_eq!(
                priced.total_excess() == 0.0 && priced.forbidden_legs() == 0,
                is_feasible,
                "{seed}"
            );
        }
    }
}

#[test]
fn each_strategy_keeps_the_rules_and_gives_the_same_on_any_threads() {
    // The smaller cases get a population, and the larger ones a decomposition.
    let mut improved = 0;
    for (customers, seeds) in [(40, 0..16), (500, 16..24)] {
        for seed in seeds {
            let fleet = servable_fleet(customers, seed);
            let [unimproved, one_thread, three_threads] =
                [(0, 1), (100, 1), (100, 3)].map(|(iterations, threads)| {
                    solve(&fleet, &search_only(iterations), threads).unwrap()
                });
            assert_eq!(one_thread, three_threads, "{seed}");
            assert!(one_thread.merit <= unimproved.merit, "{seed}");
            improved += u32::from(one_thread.merit < unimproved.merit);
        }
    }
    // Threads could make no difference to a search that changed nothing.
    assert!(improved > 5, "{improved}");
}

/// Debug builds hold each burst's sums against fresh ones, and all routes that are offered against
/// the evaluator.
#[test]
fn long_routes_and_crowds_keep_the_rules() {
    let (mut long_routes, mut crowded) = (0, 0);
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let fleet = servable_fleet(130, seed).with_long_days(rng);
        let fleet = if seed % 4 < 2 { fleet } else { fleet.with_crowds(rng) };
        let [one_thread, three_threads] =
            [1, 3].map(|threads| solve(&fleet, &search_only(60), threads).unwrap());
        assert_eq!(one_thread, three_threads, "{seed}");
        let (model, control) = (fleet.model(), Control::new(Some(1)));
        let found = search(&model, &search_only(0), &Control::new(Some(1))).unwrap();
        let routes: Vec<_> = found.solution.plan.routes.iter().map(RouteOf::from_model).collect();
        long_routes += u32::from(routes.iter().any(|route| route.stops.len() > 60));
        let problem = FleetProblem::new(&model).unwrap();
        let adjacency = Adjacency::new(&model, &near_pairs(problem.distances(), &control).unwrap());
        crowded += u32::from(grouped(&problem, &adjacency, &routes, &control).unwrap().is_some());
    }
    assert!(long_routes > 15 && crowded > 15, "{long_routes} {crowded}");
}
