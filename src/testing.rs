//! What the unit tests share: seeds, awkward instances, and enumeration.

use fastrand::Rng;
use proptest::test_runner::{Config, RngSeed};

use crate::bound::ROUNDING;
use crate::distance::{Distances, Metric};
use crate::float::accurate_sum;
use crate::problem::Problem;
use crate::problem::loads::{Amounts, Capacity, Loads};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1994), failure_persistence: None, ..Config::default() }
}

pub fn pick<T: Copy>(choices: &[T], rng: &mut Rng) -> T {
    choices[rng.usize(..choices.len())]
}

/// The row whose address each row has; in half of all calls, many are shared.
fn addresses(size: usize, rng: &mut Rng) -> Vec<usize> {
    let is_shared = rng.bool();
    (0..size).map(|row| if is_shared { rng.usize(..size * 2 / 3) } else { row }).collect()
}

/// Under any metric: scattered, on a grid or on a line, at any scale, perhaps with a far depot.
pub fn points(size: usize, rng: &mut Rng) -> Distances {
    use Metric::{Att, Ceiling, Euclidean, Floor, Geo, GreatCircle, Manhattan, Maximum, Rounded};
    let metrics =
        [Euclidean, Euclidean, GreatCircle, Rounded, Ceiling, Floor, Att, Manhattan, Maximum, Geo];
    let (metric, width, is_line) =
        (pick(&metrics, rng), pick(&[4, 12, 1000], rng), rng.u32(..4) == 0);
    let (scale, far) = if matches!(metric, GreatCircle | Geo) {
        (pick(&[1e-6, 0.01, 0.09], rng), 0.0)
    } else {
        (pick(&[1.0, 1.0, 0.1, 0.7, 1e-15, 1e15], rng), pick(&[0.0, 0.0, 0.0, 1e9, 1e15], rng))
    };
    let mut coordinate = || f64::from(rng.u32(..width)) * scale;
    let mut places: Vec<_> =
        (0..size).map(|_| [coordinate(), if is_line { 0.0 } else { coordinate() }]).collect();
    places[0][0] += far;
    let cells: Vec<f64> = addresses(size, rng).into_iter().flat_map(|row| places[row]).collect();
    Distances::new(&cells, 2, Some(metric)).unwrap()
}

/// Symmetric or not, shifted and scaled by up to 1e15, perhaps with missing links or huge cells.
pub fn matrix(size: usize, rng: &mut Rng) -> Distances {
    let (is_symmetric, longest) = (rng.bool(), pick(&[3, 100, 1_000_000], rng));
    let scale = pick(&[1.0, 1.0, 1.0, 0.37, 1e-15, 1e15], rng);
    let shift = pick(&[0.0, 0.0, 0.0, 1e6, 1e12, 1e15], rng);
    let (barred, share) =
        (pick(&[f64::INFINITY, f64::INFINITY, 9e18, 1e30], rng), pick(&[0.0, 0.0, 0.2, 0.5], rng));
    let mut cell = || {
        if rng.f64() < share { barred } else { f64::from(rng.u32(..longest)) * scale + shift }
    };
    let random: Vec<f64> = (0..size * size).map(|_| cell()).collect();
    let between = |a: usize, b: usize| match (a == b, is_symmetric) {
        (true, _) => 0.0,
        (_, true) => random[a.min(b) * size + a.max(b)],
        (_, false) => random[a * size + b],
    };
    let at = addresses(size, rng);
    let cells: Vec<f64> = (0..size * size).map(|k| between(at[k / size], at[k % size])).collect();
    Distances::new(&cells, size, None).unwrap()
}

/// Amounts under a tight or a slack capacity, such that `0, 1, 2, ...` is a feasible order.
pub fn loads(size: usize, rng: &mut Rng) -> Loads {
    let most = pick(&[0, 1, 9, 9, 50], rng);
    let mut net: Vec<i64> =
        (0..size).map(|row| rng.i64(-most..=most) * i64::from(row > 0)).collect();
    if rng.bool() {
        net[size - 1] -= net.iter().sum::<i64>();
    }
    net[1..].sort_unstable();
    let [out, back] =
        [-1, 1].map(|sign| net.iter().map(|net| (sign * net).max(0)).collect::<Vec<_>>());
    let needed = out.iter().sum::<i64>().max(back.iter().sum());
    let capacity = Capacity::Whole(needed + pick(&[0, 0, 1, most, 100 * most], rng));
    Loads::new(Amounts::Whole([&out, &back]), 1, capacity, 0).unwrap()
}

/// Any of the above, with the depot at row 0. It may have no tour.
pub fn problem(size: usize, rng: &mut Rng) -> Problem {
    let distances = if rng.bool() { points(size, rng) } else { matrix(size, rng) };
    Problem { distances, loads: loads(size, rng), depot: 0 }
}

/// Every order of the rows that starts at row 0.
pub fn orders(size: usize) -> Vec<Vec<u32>> {
    (1..size).fold(vec![vec![0]], |shorter, row| {
        let with = |order: &[u32], k: usize| [&order[..k], &[row as u32], &order[k..]].concat();
        shorter.iter().flat_map(|order| (1..=row).map(move |k| with(order, k))).collect()
    })
}

pub fn fits(loads: &Loads, order: &[u32]) -> bool {
    let mut level = 0;
    order.iter().all(|&row| {
        level += loads.net[row as usize];
        level <= loads.slack()
    })
}

/// Every feasible tour with its length, the shortest first.
pub fn tours(problem: &Problem) -> Vec<(f64, Vec<u32>)> {
    let length = |order: &[u32]| {
        let leg = |k: usize| (order[k] as usize, order[(k + 1) % order.len()] as usize);
        accurate_sum((0..order.len()).map(leg).map(|(a, b)| problem.distances.distance(a, b)))
    };
    let feasible = orders(problem.size()).into_iter().filter(|order| fits(&problem.loads, order));
    let mut tours: Vec<_> = feasible.map(|order| (length(&order), order)).collect();
    tours.retain(|tour| tour.0.is_finite());
    tours.sort_by(|a, b| a.0.total_cmp(&b.0));
    tours
}

/// The most that may be claimed as a bound where a tour has this length.
pub fn allowed(problem: &Problem, length: f64) -> f64 {
    let is_exact = length < 2e18 && problem.distances.is_whole();
    if is_exact { length } else { length * (1.0 + ROUNDING) }
}
