//! Iterated Lin-Kernighan (Martin, Otto and Felten 1991): make a double bridge, search locally, and
//! keep the result by a falling temperature. Unlike theirs it may pass through overloaded tours.

use fastrand::Rng;

use super::double_bridge::double_bridge;
use super::lin_kernighan::LinKernighan;
use super::penalty::Penalty;
use super::problem_data::ProblemData;
use super::representation::Tour;
use crate::control::Control;

/// At first, a result that is worse by this many average legs is kept about one time in three, and
/// at the end never. A higher temperature leaves deeper local optima, and settles later.
const TEMPERATURE: f64 = 0.2;
/// Work between two looks at the clock: about a third of a millisecond.
const WORK_PER_LOOK: u64 = 2000;
/// What choosing a double bridge and finding its overload count as.
const WORK_PER_DOUBLE_BRIDGE: u64 = 8;

pub struct IteratedLocalSearch<'a> {
    pub local_search: LinKernighan<'a>,
    /// The cheapest feasible tour so far, in the direction in which it is driven, and its cost.
    /// It is no `Incumbent`: it belongs to one thread, may be of a subproblem, and is updated far
    /// too often to be measured each time.
    pub best: Option<(i64, Vec<u32>)>,
    /// The tour before the present double bridge.
    kept: Tour,
    rng: Rng,
    control: &'a Control,
    next_look: u64,
    is_stopped: bool,
}

impl<'a> IteratedLocalSearch<'a> {
    pub fn new(
        data: &'a ProblemData,
        stops: &[u32],
        penalty: Penalty,
        seed: u64,
        control: &'a Control,
    ) -> Self {
        let local_search = LinKernighan::new(data, stops, penalty);
        let (rng, kept) = (Rng::with_seed(seed), local_search.tour.clone());
        let mut ils =
            Self { local_search, best: None, kept, rng, control, next_look: 0, is_stopped: false };
        ils.note_best();
        ils
    }

    fn note_best(&mut self) {
        let tour = &self.local_search.tour;
        if tour.overload == 0 && self.best.as_ref().is_none_or(|best| tour.cost < best.0) {
            self.best = Some((tour.cost, tour.driven(self.local_search.data)));
        }
    }

    /// Searches from the woken stops, or until the tour is back to a `known` cost and overload.
    fn settle(&mut self, known: Option<(i64, i64)>) {
        self.local_search.run(|local_search| {
            if local_search.work >= self.next_look {
                self.next_look = local_search.work + WORK_PER_LOOK;
                self.is_stopped = self.control.proceed().is_err();
            }
            self.is_stopped || known == Some((local_search.tour.cost, local_search.tour.overload))
        });
        self.note_best();
    }

    pub fn optimise_from(&mut self, stops: &[u32]) {
        for &stop in stops {
            self.local_search.wake(stop);
        }
        self.settle(None);
        self.kept.copy_changes(&mut self.local_search.tour);
    }

    /// Spends so much work on double bridges near `stops`.
    pub fn iterate(&mut self, stops: &[u32], work: u64) {
        let (start, data) = (self.local_search.work, self.local_search.data);
        while self.local_search.work - start < work && !self.is_stopped {
            self.perturb(stops);
            self.settle(Some((self.kept.cost, self.kept.overload)));
            let left = 1.0 - ((self.local_search.work - start) as f64 / work as f64).min(1.0);
            let threshold = TEMPERATURE * left * data.spacing * -self.rng.f64().max(1e-9).ln();
            let value = |tour: &Tour| tour.cost + self.local_search.penalty.on(tour.overload);
            if value(&self.local_search.tour) <= value(&self.kept) + threshold as i64 {
                self.kept.copy_changes(&mut self.local_search.tour);
            } else {
                self.local_search.tour.copy_changes(&mut self.kept);
            }
            self.local_search.penalty.update(self.kept.overload > 0);
        }
    }

    fn perturb(&mut self, stops: &[u32]) {
        let (data, tour) = (self.local_search.data, &self.kept);
        let may_overload = self.local_search.penalty.allows_overload();
        self.local_search.work += WORK_PER_DOUBLE_BRIDGE;
        if let Some(segments) = double_bridge(data, tour, stops, &mut self.rng)
            && (may_overload || tour.overload_of(data, &segments, 0).is_some())
        {
            self.local_search.apply(&segments);
        }
    }
}

/// Searches the whole tour from `start`. Returns the best feasible tour, if any, and the work done.
pub fn search_from(
    data: &ProblemData,
    start: &[u32],
    work: u64,
    seed: u64,
    control: &Control,
) -> (Option<Vec<u32>>, u64) {
    let all: Vec<u32> = (0..data.size() as u32).collect();
    let mut ils = IteratedLocalSearch::new(data, start, Penalty::new(data, 1.0), seed, control);
    ils.optimise_from(&all);
    ils.iterate(&all, work);
    let found = ils.best.map(|best| best.1).or_else(|| data.repair(ils.local_search.tour.stops()));
    (found, ils.local_search.work + 4 * all.len() as u64)
}
