//! What the unit tests share: fixed seeds, awkward random problems, and their exact answers.
//!
//! This file draws distances and one-vehicle problems, and enumerates their tours. `fleet` does the
//! same for like vehicles under every rule, with the times of `day`, and `mixed` for vehicles that
//! differ. None of the checking here shares code with the evaluator or the solvers.

pub mod day;
pub mod enumeration;
pub mod fleet;
pub mod mixed;
mod shapes;

use fastrand::Rng;
use proptest::test_runner::{Config, RngSeed};

use crate::distance::{Distances, Metric};
use crate::effort::optimality::ROUNDING;
use crate::float::accurate_sum;
use crate::model::{
    Amounts, Capacity, End, Order, Problem, Profile, Stops, UniformProblem, VehicleType,
};
use crate::tsp::nodes::Nodes;

/// Returns the settings for a property test that draws the same `cases` in every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1994), failure_persistence: None, ..Config::default() }
}

/// Draws one of the choices.
pub fn pick<T: Copy>(choices: &[T], rng: &mut Rng) -> T {
    choices[rng.usize(..choices.len())]
}

/// Draws, for each row, the number of its address. In half of all calls, many rows share addresses.
fn addresses(size: usize, rng: &mut Rng) -> Vec<usize> {
    let is_shared = rng.bool();
    (0..size).map(|row| if is_shared { rng.usize(..size * 2 / 3) } else { row }).collect()
}

/// Draws `size` points under any metric. They are scattered, on a small grid or on a line, at any
/// scale, and the depot may be far from the rest.
pub fn points(size: usize, rng: &mut Rng) -> Distances {
    use Metric::{
        Att, Ceiling, Dimacs, Euclidean, Floor, Geo, GreatCircle, Manhattan, Maximum, Rounded,
        Thousandths,
    };
    let metrics = [
        Euclidean,
        Euclidean,
        GreatCircle,
        Rounded,
        Ceiling,
        Floor,
        Att,
        Manhattan,
        Maximum,
        Geo,
        Dimacs,
        Thousandths,
    ];
    let metric = pick(&metrics, rng);
    let grid_width = pick(&[4, 12, 1000], rng);
    let is_line = rng.u32(..4) == 0;
    // Coordinates on the earth must stay below 90 degrees.
    let (scale, depot_offset) = if matches!(metric, GreatCircle | Geo) {
        (pick(&[1e-6, 0.01, 0.09], rng), 0.0)
    } else {
        (pick(&[1.0, 1.0, 0.1, 0.7, 1e-15, 1e15], rng), pick(&[0.0, 0.0, 0.0, 1e9, 1e15], rng))
    };
    let mut coordinate = || f64::from(rng.u32(..grid_width)) * scale;
    let mut places: Vec<_> =
        (0..size).map(|_| [coordinate(), if is_line { 0.0 } else { coordinate() }]).collect();
    places[0][0] += depot_offset;
    let cells: Vec<f64> = addresses(size, rng).into_iter().flat_map(|row| places[row]).collect();
    Distances::new(&cells, 2, Some(metric)).unwrap()
}

/// Draws a matrix of `size` rows. It is symmetric or not, shifted and scaled by up to 1e15, and may
/// have missing links or huge cells.
pub fn matrix(size: usize, rng: &mut Rng) -> Distances {
    let (is_symmetric, longest) = (rng.bool(), pick(&[3, 100, 1_000_000], rng));
    let scale = pick(&[1.0, 1.0, 1.0, 0.37, 1e-15, 1e15], rng);
    let shift = pick(&[0.0, 0.0, 0.0, 1e6, 1e12, 1e15], rng);
    let huge = pick(&[f64::INFINITY, f64::INFINITY, 9e18, 1e30], rng);
    let huge_share = pick(&[0.0, 0.0, 0.2, 0.5], rng);
    let mut cell = || {
        if rng.f64() < huge_share { huge } else { f64::from(rng.u32(..longest)) * scale + shift }
    };
    let random: Vec<f64> = (0..size * size).map(|_| cell()).collect();
    let between = |a: usize, b: usize| match (a == b, is_symmetric) {
        (true, _) => 0.0,
        (_, true) => random[a.min(b) * size + a.max(b)],
        (_, false) => random[a * size + b],
    };
    let address = addresses(size, rng);
    let cells: Vec<f64> =
        (0..size * size).map(|k| between(address[k / size], address[k % size])).collect();
    Distances::new(&cells, size, None).unwrap()
}

/// The amounts of a one-vehicle problem, and the vehicle's capacity.
pub struct Loads {
    /// The backhaul less the delivery of each row. No row has both.
    pub net: Vec<i64>,
    pub capacity: i64,
}

/// Draws amounts under a tight or a slack capacity, such that `0, 1, 2, ...` is a feasible order.
pub fn loads(size: usize, rng: &mut Rng) -> Loads {
    let max_amount = pick(&[0, 1, 9, 9, 50], rng);
    let mut net: Vec<i64> =
        (0..size).map(|row| rng.i64(-max_amount..=max_amount) * i64::from(row > 0)).collect();
    // Equal totals of deliveries and backhauls make a tight capacity bind the most.
    if rng.bool() {
        net[size - 1] -= net.iter().sum::<i64>();
    }
    net[1..].sort_unstable();
    let needed = total(&net, -1).max(total(&net, 1));
    Loads { net, capacity: needed + pick(&[0, 0, 1, max_amount, 100 * max_amount], rng) }
}

/// Draws amounts whose deliveries fill the vehicle.
pub fn full_loads(size: usize, rng: &mut Rng) -> Loads {
    let is_full = |loads: &Loads| loads.capacity > 0 && loads.capacity == total(&loads.net, -1);
    std::iter::repeat_with(|| loads(size, rng)).find(is_full).unwrap()
}

/// Returns the total of the deliveries if `sign` is -1, and that of the backhauls if it is 1.
fn total(net: &[i64], sign: i64) -> i64 {
    net.iter().map(|net| (sign * net).max(0)).sum()
}

/// Returns stops with these amounts, each at a place of its own, and without any other rule.
pub fn stops(amounts: Vec<Amounts>) -> Stops {
    Stops::of(amounts)
}

/// Builds the problem of one vehicle that starts at row 0. Rows beyond the `loads` have no amounts.
pub fn one_vehicle(distances: Distances, mut loads: Loads, end: End, order: Order) -> Problem {
    loads.net.resize(distances.size(), 0);
    let amounts = Amounts::of(loads.net.iter().map(|&net| [(-net).max(0), net.max(0)]));
    let stops = stops(vec![amounts]);
    let vehicle = VehicleType { end, ..VehicleType::new(0, vec![Capacity::of(loads.capacity)]) };
    Problem::new(vec![Profile::of(distances)], stops, vec![vehicle], order).unwrap()
}

/// Draws a problem of `size` rows whose one vehicle returns to the depot and may serve them in any
/// order. Missing links may leave it without a tour.
pub fn closed(size: usize, rng: &mut Rng) -> Problem {
    let distances = if rng.bool() { points(size, rng) } else { matrix(size, rng) };
    one_vehicle(distances, loads(size, rng), End::Start, Order::Mixed)
}

/// Draws one vehicle's problem with any end and order. An end row comes after the `size` others.
pub fn problem(size: usize, rng: &mut Rng) -> Problem {
    let end = pick(&[End::Start, End::Start, End::Row(size), End::Anywhere], rng);
    let order = pick(&[Order::Mixed, Order::Mixed, Order::DeliveriesFirst], rng);
    let distances = distances(&closed(size + usize::from(end.row().is_some()), rng)).clone();
    one_vehicle(distances, loads(size, rng), end, order)
}

/// Returns a problem whose vehicles are all alike in the form that the solvers take.
pub fn uniform(problem: &Problem) -> UniformProblem<'_> {
    UniformProblem::new(problem).unwrap()
}

/// Returns the distances of a problem that has one profile.
pub fn distances(problem: &Problem) -> &Distances {
    &problem.profiles[0].distances
}

/// Makes a node of each row of a drawn problem, whose rows are in a feasible order as they are.
pub fn nodes(problem: &Problem) -> Nodes {
    let problem = uniform(problem);
    Nodes::along(&problem, &(0..=problem.customers().count() as u32).collect::<Vec<_>>())
}

/// Lists every order of `size` rows that starts at row 0.
pub fn orders(size: usize) -> Vec<Vec<u32>> {
    (1..size).fold(vec![vec![0]], |shorter, row| {
        let inserted = |order: &[u32], k: usize| [&order[..k], &[row as u32], &order[k..]].concat();
        shorter.iter().flat_map(|order| (1..=row).map(move |k| inserted(order, k))).collect()
    })
}

/// Whether one vehicle that serves the rows in this order keeps the capacity and the order.
pub fn fits(problem: &Problem, order: &[u32]) -> bool {
    let (mut load_change, mut has_collected) = (0, false);
    let net = &problem.stops.amounts[0].net;
    let slack = problem.vehicle_types[0].capacity[0].units - total(net, -1);
    order.iter().map(|&row| net[row as usize]).all(|net| {
        load_change += net;
        has_collected |= net > 0;
        let is_in_order = problem.order == Order::Mixed || net > 0 || !has_collected;
        is_in_order && load_change <= slack
    })
}

/// Returns an order of the rows followed by the row at which the vehicle ends, if there is one.
pub fn route(problem: &Problem, order: &[u32]) -> Vec<u32> {
    match problem.vehicle_types[0].end {
        End::Start => [order, &[0]].concat(),
        End::Row(row) => [order, &[row as u32]].concat(),
        End::Anywhere => order.to_vec(),
    }
}

/// Lists every feasible tour as (length, rows), the shortest first. The rows leave out the end.
pub fn tours(problem: &Problem) -> Vec<(f64, Vec<u32>)> {
    let leg = |leg: &[u32]| distances(problem).distance(leg[0] as usize, leg[1] as usize);
    let length = |order: &[u32]| accurate_sum(route(problem, order).windows(2).map(leg));
    let all = orders(uniform(problem).customers().count() + 1);
    let feasible = all.into_iter().filter(|order| fits(problem, order));
    let mut tours: Vec<_> = feasible.map(|order| (length(&order), order)).collect();
    tours.retain(|(length, _)| length.is_finite());
    tours.sort_by(|(length, _), (other, _)| length.total_cmp(other));
    tours
}

/// Returns the highest lower bound that may be claimed if some solution has this `length`. It
/// allows for rounding unless the distances are whole and their sum is small enough to be exact.
pub fn max_valid_bound(problem: &Problem, length: f64) -> f64 {
    let is_exact = length < 2e18 && distances(problem).is_whole();
    if is_exact { length } else { length * (1.0 + ROUNDING) }
}
