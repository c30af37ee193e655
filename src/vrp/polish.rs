//! Hands long routes to the one-vehicle solver, which orders their customers far better than ruin
//! and recreate does.
//!
//! That solver knows neither times nor several load dimensions. It gets a relaxed problem, and its
//! tour replaces the route only if it scores better under all rules.

use super::problem::FleetProblem;
use super::routes::{RouteOf, Routes};
use super::score::Score;
use super::slots::Slots;
use crate::control::Control;
use crate::effort::options::Options;
use crate::error::Result;
use crate::evaluate::infeasibility;
use crate::model::{
    Amounts, Capacity, End, Order, Problem, Profile, Route, Stops, UniformProblem, VehicleType,
    scopes,
};
use crate::parallel;
use crate::tsp;

/// A route is polished if it has at least this many customers. Shorter ones gain next to nothing.
const LONG_ROUTE_FROM: usize = 50;

/// Whether a route is long, and has no windows but slots.
pub fn suits(problem: &FleetProblem, route: &RouteOf<u32>) -> bool {
    route.stops.len() >= LONG_ROUTE_FROM
        && scopes::POLISH.covers(problem.model())
        && Slots::of(problem.model(), &route.stops).is_some()
}

/// Has the one-vehicle solver reorder a route, with the limits and the seed of `options`.
///
/// Returns the new route and a lower bound on the cost of its legs, or None if the solver finds no
/// tour. The tour ignores the times, the limits, and all load dimensions but the fullest. With
/// `slots`, the bound includes their tolls.
pub fn solve_as_one_tour(
    problem: &FleetProblem,
    route: &RouteOf<u32>,
    slots: Option<&Slots>,
    options: Options,
    control: &Control,
) -> Result<Option<(RouteOf<u32>, f64)>> {
    let customers = &route.stops;
    let initial = Some(vec![Route::serving(0, &(1..=customers.len() as u32).collect::<Vec<_>>())]);
    let found = problem_of_route(problem, route, slots).and_then(|model| {
        infeasibility::check(&model).ok()?;
        let tour_problem = UniformProblem::within(&model, &scopes::TOUR_SOLVER, "search").ok()?;
        tsp::driver::search(&tour_problem, &Options { initial, ..options }, control).ok()
    });
    control.check_not_aborted()?;
    Ok(found.map(|found| {
        let tour = &found.solution.routes[0].rows[1..=customers.len()];
        let stops = tour.iter().map(|&row| customers[row as usize - 1]).collect();
        (RouteOf { vehicle_type: route.vehicle_type, stops }, found.bound)
    }))
}

/// Builds one vehicle's problem for a route, unless that has no start or its legs are free. Row 0
/// is the start, the customers follow, and an end row comes last. It has no times, and of several
/// load dimensions only the one that these customers fill most.
fn problem_of_route(
    problem: &FleetProblem,
    route: &RouteOf<u32>,
    slots: Option<&Slots>,
) -> Option<Problem> {
    let (model, order) = (problem.model(), problem.model().order);
    let given = &model.vehicle_types[route.vehicle_type];
    let end_row = given.end.row().map(|row| row as u32);
    let rows = [&[given.start? as u32], route.stops.as_slice(), end_row.as_slice()].concat();
    let each_row = || rows.iter().map(|&row| row as usize);
    let (amounts, capacity) = if order == Order::Mixed {
        let dimensions =
            model.stops.amounts.iter().zip(&given.capacity).map(|(amounts, capacity)| {
                (Amounts::of(each_row().map(|row| amounts.sides(row))), capacity.units)
            });
        // The order of the visits can overload a vehicle only with deliveries and backhauls on
        // board together, so both count.
        let fill = |(amounts, capacity): &(Amounts, i64)| {
            (amounts.totals[0] + amounts.totals[1]) as f64 / (*capacity).max(1) as f64
        };
        dimensions.max_by(|a, b| fill(a).total_cmp(&fill(b))).expect("there is a load dimension")
    } else {
        // With deliveries first every tour has the same peak, so the amounts need only mark which
        // customers are backhauls.
        let marks = each_row().map(|row| [0, i64::from(order.is_backhaul(model.stops.net(row)))]);
        (Amounts::of(marks), rows.len() as i64)
    };
    let end = end_row.map_or(given.end, |_| End::Row(rows.len() - 1));
    let vehicle = VehicleType { end, ..VehicleType::new(0, vec![Capacity::of(capacity)]) };
    let leg_costs = match problem {
        FleetProblem::Alike(problem) => problem.distances.subset(&rows),
        FleetProblem::Mixed(problem) => {
            problem.vehicles[route.vehicle_type].leg_costs_among(Some(&rows))?.0
        }
    };
    let leg_costs = match slots {
        Some(slots) => slots.with_tolls(leg_costs)?,
        None => leg_costs,
    };
    Problem::new(vec![Profile::of(leg_costs)], Stops::of(vec![amounts]), vec![vehicle], order).ok()
}

/// Reorders each long route in place, several at a time. The routes share the time limit and the
/// iterations of `options` in proportion to their numbers of customers.
pub fn polish(
    problem: &FleetProblem,
    routes: &mut Routes,
    options: &Options,
    control: &Control,
) -> Result<()> {
    let long_routes: Vec<_> = routes.iter_mut().filter(|route| suits(problem, route)).collect();
    let customers = long_routes.iter().map(|route| route.stops.len()).sum::<usize>() as f64;
    let in_parallel = control.threads.min(long_routes.len()).max(1);
    let deadline = options.time_limit.map(|seconds| control.seconds() + seconds);
    let results = parallel::map(in_parallel, long_routes, |route| {
        let share = route.stops.len() as f64 / customers;
        let time_limit = options.time_limit.zip(deadline).map(|(seconds, deadline)| {
            (seconds * share * in_parallel as f64).min(deadline - control.seconds())
        });
        if control.proceed().is_err() || time_limit.is_some_and(|seconds| seconds <= 0.0) {
            return control.check_not_aborted();
        }
        let iterations = options.iterations.map(|iterations| (iterations as f64 * share) as u64);
        let route_options = Options { time_limit, iterations, initial: None, ..*options };
        let route_control = control.inner(control.threads / in_parallel);
        let slots = Slots::of(problem.model(), &route.stops);
        let found =
            solve_as_one_tour(problem, route, slots.as_ref(), route_options, &route_control)?;
        let Some((mut tour, _)) = found else { return Ok(()) };
        // The tolls are the same in both directions.
        for _ in 0..=usize::from(slots.is_some_and(|slots| slots.are_several())) {
            if Score::of_route(problem, &tour) < Score::of_route(problem, route) {
                route.clone_from(&tour);
            }
            tour.stops.reverse();
        }
        Ok(())
    });
    results.into_iter().collect()
}
