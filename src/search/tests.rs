//! The whole search: what it claims and reports, and when it stops.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fastrand::Rng;
use proptest::prelude::*;

use super::*;
use crate::distance::{Pair, Penalties, Points, Rule};
use crate::problem::Geometry;
use crate::testing::{self, allowed, pick, seeded, tours};
use crate::tree::Algorithm;

const UNLIMITED: Options =
    Options { time_limit: None, iterations: None, seed: 0, initial: None, by_dynamic_program: 0 };

proptest! {
    #![proptest_config(seeded(3000))]

    /// With few enough nodes for the dynamic program or too many, merged or not.
    #[test]
    fn claims_and_reports_hold_for_the_rows(size in 5..9_usize, seed: u64) {
        let mut rng = Rng::with_seed(seed);
        let (problem, control) = (testing::problem(size, &mut rng), Control::new(Some(1)));
        let iterations = Some(pick(&[0, 3, 40], &mut rng));
        let options = Options { iterations, by_dynamic_program: pick(&[0, size - 2], &mut rng), ..UNLIMITED };
        let tours = tours(&problem);
        match search(&problem, &options, &control) {
            Ok(found) => {
                prop_assert!(tours.contains(&(found.length, found.tour)));
                prop_assert!(found.bound <= allowed(&problem, tours[0].0));
                prop_assert_eq!(control.best_length(), found.length);
            }
            Err(error) if error.fault == Fault::Infeasible => prop_assert!(tours.is_empty()),
            Err(error) => prop_assert_eq!(error.fault, Fault::NoTour),
        }
    }
}

fn scattered(size: usize) -> (Points<2>, Problem) {
    let mut rng = Rng::with_seed(1);
    let points =
        Points { at: (0..size).map(|_| [rng.f64(), rng.f64()]).collect(), rule: Rule::Euclidean };
    let loads = std::iter::repeat_with(|| testing::loads(size, &mut rng))
        .find(|loads| loads.slack() == 0 && loads.needed > 0);
    (points.clone(), Problem { geometry: Geometry::Plane(points), loads: loads.unwrap(), depot: 0 })
}

#[test]
fn every_budget_is_used_up_and_hardly_exceeded() {
    for (size, budgets) in [(21, (0..150).step_by(1)), (3000, (400..3000).step_by(1200))] {
        let ((points, problem), control) = (scattered(size), Control::new(Some(1)));
        let (net, slack) = (problem.loads.net, 0);
        let effort = Effort { steps: 10, seconds: f64::INFINITY };
        let relaxation = Relaxation::new(&points, Ends::any(&net), effort, &control).unwrap();
        let data =
            ProblemData::new(points, net, slack, relaxation.bound, &relaxation, &control).unwrap();
        for work in budgets.map(|iterations| iterations * WORK_PER_ITERATION) {
            let mut best =
                Incumbent::new(&data.metric, (0..size as u32).collect(), false, None, &control);
            let mut budget = Budget::new(work, f64::INFINITY, &control);
            strategy::improve(&data, &mut best, &mut budget, &mut Rng::with_seed(0)).unwrap();
            // The first local search is always made, and the last generation or round is finished.
            let most = work + work / 10 + 100 * size as u64;
            assert!((work..=most).contains(&budget.spent()), "{} of {work}", budget.spent());
        }
    }
}

/// Points that count how often they are measured, which stands in for time.
struct Counted(Points<2>, Arc<AtomicU64>);

impl Metric for Counted {
    const PENALTIES_CHANGE_NEARNESS: bool = false;

    fn size(&self) -> usize {
        self.0.size()
    }

    fn distance(&self, from: usize, to: usize) -> f64 {
        assert!(self.1.fetch_add(1, Relaxed) < 10 * TICKS_PER_SECOND, "the search does not stop");
        self.0.distance(from, to)
    }

    fn is_symmetric(&self) -> bool {
        true
    }

    fn is_whole(&self) -> bool {
        false
    }

    fn is_triangular(&self) -> bool {
        true
    }

    fn duplicates(&self, control: &Control) -> Result<Vec<(u32, u32)>> {
        self.0.duplicates(control)
    }

    fn near_pairs(&self, penalties: &Penalties, control: &Control) -> Result<Vec<Pair>> {
        self.0.near_pairs(penalties, control)
    }

    fn penalised_tree(
        &self,
        at: &Penalties,
        likely: &[Pair],
        control: &Control,
    ) -> Result<Vec<Pair>> {
        self.0.penalised_tree(at, likely, control)
    }

    fn subset(&self, rows: &[u32]) -> Self {
        Self(self.0.subset(rows), Arc::clone(&self.1))
    }

    fn spanning_tree(&self, root: usize, by: Algorithm, control: &Control) -> Result<(Tree, f64)> {
        self.0.spanning_tree(root, by, control)
    }
}

const TICKS_PER_SECOND: u64 = 5_000_000;

#[test]
fn the_search_runs_until_its_time_limit_and_no_longer() {
    // One walk, a population, and rounds over parts.
    for (size, limit) in [(300, 0.02), (60, 0.3), (3000, 0.5)] {
        for iterations in [None, Some(u64::MAX)] {
            let ((points, problem), ticks) = (scattered(size), Arc::new(AtomicU64::new(0)));
            let metric = Counted(points, Arc::clone(&ticks));
            let clock = move || ticks.fetch_add(1, Relaxed) as f64 / TICKS_PER_SECOND as f64;
            let control = Control::with_clock(Some(1), Box::new(clock));
            let options = Options { time_limit: Some(limit), iterations, ..UNLIMITED };
            let found = search_by(&metric, &problem, &options, &control).unwrap();
            assert!(found.bound < found.length, "a proof would have ended it early");
            // A look at the clock is due every few thousand distances, and the tour is then measured.
            let late = (control.seconds() - limit) * TICKS_PER_SECOND as f64;
            assert!((0.0..10_000.0 + 20.0 * size as f64).contains(&late), "{size}: {late}");
        }
    }
}
