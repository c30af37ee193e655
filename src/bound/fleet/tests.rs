//! The bound for routes against enumeration, and on cases whose answer is plain.

use fastrand::Rng;
use proptest::prelude::*;

use super::forest::{Multipliers, Relaxed, lightest_tree};
use super::{Customers, Effort, FleetBound, Penalties};
use crate::control::Control;
use crate::distance::{Distances, Metric};
use crate::problem::Problem;
use crate::problem::loads::Loads;
use crate::problem::rules::Rules;
use crate::testing::fleet::Fleet;
use crate::testing::{allowed, pick, seeded};

fn bound(problem: &Problem, steps: usize) -> f64 {
    let (order, control): (Vec<u32>, _) = (problem.customers().collect(), Control::new(Some(1)));
    let mut bound = FleetBound::new(problem, &order, &control).unwrap();
    bound.raise(Effort { steps, seconds: f64::INFINITY }, &control).unwrap();
    bound.value()
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn no_routes_are_shorter_than_the_bound(customers in 1..7_usize, seed: u64) {
        let mut rng = Rng::with_seed(seed);
        let fleet = Fleet::any(customers, &mut rng);
        if let Some(shortest) = fleet.shortest() {
            let problem = fleet.problem().unwrap();
            prop_assert!(bound(&problem, pick(&[0, 5, 300], &mut rng)) <= allowed(&problem, shortest));
        }
    }

    #[test]
    fn that_holds_under_any_multipliers(customers in 2..7_usize, seed: u64) {
        let mut rng = Rng::with_seed(seed);
        let fleet = Fleet::any(customers, &mut rng);
        if let Some(shortest) = fleet.shortest() {
            let problem = fleet.problem().unwrap();
            let own = Customers::new(&problem, &problem.customers().collect::<Vec<_>>()).heeding_windows();
            let scale = shortest * pick(&[0.01, 0.2, 1e6], &mut rng);
            let mut any = |least: f64| (0..=customers).map(|_| (least + rng.f64()) * scale).collect();
            let at = Multipliers { penalties: Penalties { leaving: any(-0.5), arriving: any(-0.5) }, heights: any(0.0) };
            let tree = lightest_tree(&own, &at, &Control::new(Some(1))).unwrap();
            prop_assert!(Relaxed::new(&own, &at, &tree).value <= allowed(&problem, shortest));
        }
    }
}

/// Each customer takes 1.
fn deliveries(places: &[[f64; 2]], capacity: i64) -> Problem {
    let distances = Distances::new(places.as_flattened(), 2, Some(Metric::Euclidean)).unwrap();
    let hold = Loads::of((0..places.len()).map(|row| [i64::from(row > 0), 0]), capacity);
    Problem::new(distances, vec![hold], 0, Rules { vehicles: usize::MAX, ..Rules::default() })
        .unwrap()
}

#[test]
fn along_one_road_the_radial_bound_is_the_optimum() {
    // Three to a vehicle: out to 7, 4 and 1, and back.
    let road: Vec<_> = (0..8).map(|x| [f64::from(x), 0.0]).collect();
    assert!((23.999..=24.0).contains(&bound(&deliveries(&road, 3), 0)));
}

#[test]
fn round_a_ring_the_tree_bound_is_the_optimum() {
    // Two routes have four spokes and ten of the twelve sides.
    let corner = |k| (f64::from(k) * std::f64::consts::TAU / 12.0).sin_cos().into();
    let ring: Vec<[f64; 2]> = [[0.0; 2]].into_iter().chain((0..12).map(corner)).collect();
    let optimum = 4.0 + 20.0 * (std::f64::consts::PI / 12.0).sin();
    assert!((optimum - 1e-9..=optimum).contains(&bound(&deliveries(&ring, 6), 0)));
}

#[test]
fn the_ascent_gains_on_both() {
    let mut rng = Rng::with_seed(0);
    let problem = deliveries(&(0..100).map(|_| [rng.f64(), rng.f64()]).collect::<Vec<_>>(), 10);
    assert!(bound(&problem, 500) > 1.1 * bound(&problem, 0));
}
