//! The dynamic program, and the legs and cuts of the integer program, against enumeration.

use fastrand::Rng;
use proptest::prelude::*;

use super::dynamic_program::shortest_tour;
use super::model::{Cut, Model};
use crate::control::Control;
use crate::problem::Problem;
use crate::testing::{self, fits, orders, pick, seeded, tours};

fn model(problem: &Problem, longest: f64) -> Model {
    let control = Control::new(Some(1));
    Model::new(problem, longest, f64::INFINITY, &control).unwrap()
}

/// The mean of some sets of legs.
fn blend(model: &Model, sets: &[Vec<usize>]) -> Vec<f64> {
    let share =
        |leg| sets.iter().filter(|set| set.contains(&leg)).count() as f64 / sets.len() as f64;
    (0..model.legs.len()).map(share).collect()
}

fn keeps(cut: &Cut, legs: &[usize]) -> bool {
    let used = legs.iter().filter(|leg| cut.legs.contains(leg)).count();
    (cut.least.unwrap_or(0)..=cut.most.unwrap_or(usize::MAX)).contains(&used)
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn the_dynamic_program_finds_the_optimum(size in 2..9_usize, seed: u64) {
        let (problem, control) = (testing::problem(size, &mut Rng::with_seed(seed)), Control::new(Some(1)));
        let found = shortest_tour(&testing::nodes(&problem), &control);
        let (found, tours) = (found.unwrap(), tours(&problem));
        prop_assert_eq!(found.is_some(), !tours.is_empty());
        if let Some(found) = found {
            let (length, _) = tours.iter().find(|tour| tour.1 == found).expect("it is feasible");
            let is_exact = *length < 2e18 && problem.distances.is_whole();
            let longest = if is_exact { tours[0].0 } else { tours[0].0.next_up() };
            prop_assert!(*length <= longest);
        }
    }

    #[test]
    fn the_model_holds_every_tour_up_to_its_length(size in 3..8_usize, seed: u64) {
        let mut rng = Rng::with_seed(seed);
        let problem = testing::problem(size, &mut rng);
        let tours = tours(&problem);
        let longest = tours.get(pick(&[0, 0, 5, 50], &mut rng)).map_or(f64::INFINITY, |tour| tour.0);
        let model = model(&problem, longest);
        prop_assert!(model.legs.iter().all(|leg| leg.length.is_finite() && leg.length <= longest));
        for (length, tour) in tours.into_iter().take_while(|tour| tour.0 <= longest).take(60) {
            let legs = model.legs_of(&tour).expect("no leg of it is left out");
            prop_assert!(model.bound <= length);
            prop_assert_eq!(model.tour(&blend(&model, &[legs])), tour);
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_path_is_cut_off_exactly_if_it_breaks_a_rule(size in 3..7_usize, seed: u64) {
        let problem = testing::problem(size, &mut Rng::with_seed(seed));
        let model = model(&problem, f64::INFINITY);
        for order in orders(size) {
            let Some(legs) = model.legs_of(&order) else { continue };
            let cuts = model.violated(&blend(&model, std::slice::from_ref(&legs)));
            prop_assert_eq!(cuts.is_empty(), fits(&problem, &order));
            prop_assert!(cuts.iter().all(|cut| !keeps(cut, &legs)));
        }
    }

    #[test]
    fn no_values_lead_to_a_cut_that_a_feasible_tour_breaks(size in 4..8_usize, seed: u64) {
        let mut rng = Rng::with_seed(seed);
        let problem = testing::problem(size, &mut rng);
        let model = model(&problem, f64::INFINITY);
        let paths: Vec<_> = orders(size).iter().filter_map(|order| model.legs_of(order)).collect();
        let mut cuts = vec![];
        for _ in 0..paths.len().min(8) {
            let mixed = [(); 3].map(|()| paths[rng.usize(..paths.len())].clone());
            cuts.extend(model.violated(&blend(&model, &mixed)));
            cuts.extend(model.violated(&model.legs.iter().map(|_| rng.f64().powi(4)).collect::<Vec<_>>()));
        }
        for (_, tour) in tours(&problem) {
            let legs = model.legs_of(&tour).expect("no leg of it is left out");
            prop_assert!(cuts.iter().all(|cut| keeps(cut, &legs)));
        }
    }
}

#[test]
fn the_model_leaves_most_legs_out() {
    let mut rng = Rng::with_seed(1);
    let angles = (0..30).map(|k| (f64::from(k) + rng.f64()) * std::f64::consts::TAU / 30.0);
    let cells: Vec<f64> = angles.flat_map(|angle| [angle.cos(), angle.sin()]).collect();
    let distances =
        crate::distance::Distances::new(&cells, 2, Some(crate::distance::Metric::Euclidean));
    let problem = Problem { distances: distances.unwrap(), ..testing::closed(30, &mut rng) };
    let (circle, mut crossing) = ((0..30).collect::<Vec<_>>(), (0..30).collect::<Vec<_>>());
    crossing.swap(5, 20);
    let model = model(&problem, problem.evaluate(vec![circle.clone()]).unwrap().length);
    assert!(model.legs.len() < 2 * 30);
    assert_eq!(model.legs_of(&circle).map(|legs| legs.len()), Some(30));
    assert_eq!(model.legs_of(&crossing), None);
}
