//! Iterated local search: double bridge the tour, descend, and keep the result if it is good enough.

use fastrand::Rng;

use super::double_bridge::double_bridge;
use super::lin_kernighan::LinKernighan;
use super::penalty::Penalty;
use super::problem_data::ProblemData;
use super::representation::{Segment, Tour};
use crate::control::Control;

/// The temperature of a whole tour. A higher one leaves deeper local optima, and settles later.
const TEMPERATURE: f64 = 0.2;
/// Work between two looks at the clock: about a third of a millisecond.
const WORK_PER_LOOK: u64 = 2000;
/// What choosing and pricing a double bridge counts as.
const WORK_PER_DOUBLE_BRIDGE: u64 = 8;
/// The factor on the price in a strict local search, and the average legs that a mending chain may add.
const STRICTNESS: f64 = 1000.0;
const CREDIT: f64 = 1.5;
/// Of this many random double bridges, an overloaded tour takes the one that leaves the least overload.
const DOUBLE_BRIDGES_TO_CHOOSE_FROM: usize = 3;

/// How a walk deals with overload. Each way reaches some tours that the others hardly ever do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tolerance {
    /// Only double bridges lengthen the tour to lower its load. This is the fastest.
    Plain,
    /// Some local searches hardly accept overload, and so stop at tours that a cheap price leads past.
    Strict,
    /// Chains may lengthen the tour a little to lower its load.
    Repairing,
}

#[derive(Clone, Copy)]
pub struct Schedule {
    pub work: u64,
    /// At first, a result that is worse by this many average legs is kept about one time in three.
    /// The temperature falls evenly to nothing.
    pub temperature: f64,
    pub tolerance: Tolerance,
}

pub struct IteratedLocalSearch<'a> {
    pub local_search: LinKernighan<'a>,
    /// The cheapest feasible tour so far, in the direction in which it is driven, and its cost.
    /// It is no `Incumbent`: it belongs to one thread, may be of a subproblem, and is updated far too
    /// often to be measured each time.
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

    /// Descends from the woken stops, or until the tour is back to a `known` cost and overload.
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

    /// Double bridges near `stops`, which rise.
    pub fn iterate(&mut self, stops: &[u32], Schedule { work, temperature, tolerance }: Schedule) {
        let (start, data) = (self.local_search.work, self.local_search.data);
        if tolerance == Tolerance::Repairing {
            self.local_search.max_credit = (CREDIT * data.spacing) as i64;
        }
        while self.local_search.work - start < work && !self.is_stopped {
            if let Some(segments) = self.choose_double_bridge(stops) {
                self.local_search.apply(&segments);
            }
            let weight = self.local_search.penalty.weight;
            if tolerance == Tolerance::Strict && self.rng.bool() {
                self.local_search.penalty.weight *= STRICTNESS;
            }
            self.settle(Some((self.kept.cost, self.kept.overload)));
            self.local_search.penalty.weight = weight;
            let left = 1.0 - ((self.local_search.work - start) as f64 / work as f64).min(1.0);
            let threshold = temperature * left * data.spacing * -self.rng.f64().max(1e-9).ln();
            let value = |tour: &Tour| tour.cost + self.local_search.penalty.on(tour.overload);
            if value(&self.local_search.tour) <= value(&self.kept) + threshold as i64 {
                self.kept.copy_changes(&mut self.local_search.tour);
            } else {
                self.local_search.tour.copy_changes(&mut self.kept);
            }
            self.local_search.penalty.update(self.kept.overload > 0);
        }
    }

    fn choose_double_bridge(&mut self, stops: &[u32]) -> Option<Vec<Segment>> {
        let (data, tour) = (self.local_search.data, &self.kept);
        let most = if self.local_search.penalty.allows_overload() { i64::MAX } else { 0 };
        let tries = if tour.overload > 0 { DOUBLE_BRIDGES_TO_CHOOSE_FROM } else { 1 };
        self.local_search.work += WORK_PER_DOUBLE_BRIDGE * tries as u64;
        let bridges = (0..tries).filter_map(|_| double_bridge(data, tour, stops, &mut self.rng));
        let priced = bridges
            .filter_map(|segments| Some((tour.overload_of(data, &segments, most)?, segments)));
        priced.min_by_key(|bridge| bridge.0).map(|bridge| bridge.1)
    }
}

/// Searches the whole tour from `start`. Returns the best feasible tour, if any, and the work done.
pub fn search_from(
    data: &ProblemData,
    start: &[u32],
    work: u64,
    tolerance: Tolerance,
    seed: u64,
    control: &Control,
) -> (Option<Vec<u32>>, u64) {
    let all: Vec<u32> = (0..data.size() as u32).collect();
    let mut ils = IteratedLocalSearch::new(data, start, Penalty::new(data, 1.0), seed, control);
    ils.optimise_from(&all);
    ils.iterate(&all, Schedule { work, temperature: TEMPERATURE, tolerance });
    let found = [ils.best.map(|best| best.1), data.repair(ils.local_search.tour.stops())];
    let cost = |stops: &Vec<u32>| data.distances.tour_cost(stops);
    let shortest = found.into_iter().flatten().min_by(|a, b| cost(a).total_cmp(&cost(b)));
    (shortest, ils.local_search.work + 4 * all.len() as u64)
}
