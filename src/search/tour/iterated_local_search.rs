//! Iterated local search: double bridge the tour, descend, and keep the result if it is good enough.

use fastrand::Rng;

use super::double_bridge::double_bridge;
use super::lin_kernighan::LinKernighan;
use super::problem_data::ProblemData;
use super::representation::{Segment, Tour};
use crate::control::Control;

/// Work between two looks at the clock: about a third of a millisecond.
const WORK_PER_LOOK: u64 = 2000;
/// What choosing and pricing a double bridge counts as.
const WORK_PER_DOUBLE_BRIDGE: u64 = 8;
/// The factor by which a double bridge changes the price of overload, once that has settled.
const WEIGHT_STEP: f64 = 1.02;
/// The factor on the price in a strict local search, and the average legs that a mending chain may add.
const STRICTNESS: f64 = 1000.0;
const CREDIT: f64 = 1.5;
/// Of this many random double bridges, an overloaded tour takes the one that leaves the least overload.
const DOUBLE_BRIDGES_TO_CHOOSE_FROM: usize = 3;

/// The price of overload at which one average amount too many costs one average leg.
pub fn usual_weight(data: &ProblemData) -> f64 {
    let amounts = data.net[..data.node_penalties.len()].iter().filter(|&&net| net != 0);
    let (count, sum) =
        amounts.fold((1.0, 1.0), |(count, sum), net| (count + 1.0, sum + net.abs() as f64));
    data.spacing * count / sum
}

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
    pub best: Option<(i64, Vec<u32>)>,
    /// The tour before the present double bridge.
    kept: Tour,
    iterations: u64,
    rng: Rng,
    control: &'a Control,
    next_look: u64,
    is_stopped: bool,
}

impl<'a> IteratedLocalSearch<'a> {
    /// A finite `price` lets the walk pass through overloaded tours, and is adjusted to keep about
    /// half of them feasible. An infinite one keeps a feasible tour feasible.
    pub fn new(
        data: &'a ProblemData,
        stops: &[u32],
        weight: f64,
        seed: u64,
        control: &'a Control,
    ) -> Self {
        let local_search = LinKernighan::new(data, stops, weight);
        let (rng, kept) = (Rng::with_seed(seed), local_search.tour.clone());
        let mut ils = Self {
            local_search,
            best: None,
            kept,
            iterations: 0,
            rng,
            control,
            next_look: 0,
            is_stopped: false,
        };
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
        // Long tours meet the load at a low price, since they have many cheap ways to reorder.
        let usual = usual_weight(data);
        let (lowest, highest) = (usual * (12.0 / data.size() as f64).min(0.05), usual * 1e9);
        if tolerance == Tolerance::Repairing {
            self.local_search.max_credit = (CREDIT * data.spacing) as i64;
        }
        while self.local_search.work - start < work && !self.is_stopped {
            if let Some(segments) = self.choose_double_bridge(stops) {
                self.local_search.apply(&segments);
            }
            let weight = self.local_search.weight;
            if tolerance == Tolerance::Strict && self.rng.bool() {
                self.local_search.weight *= STRICTNESS;
            }
            self.settle(Some((self.kept.cost, self.kept.overload)));
            self.local_search.weight = weight;
            let left = 1.0 - ((self.local_search.work - start) as f64 / work as f64).min(1.0);
            let threshold = temperature * left * data.spacing * -self.rng.f64().max(1e-9).ln();
            let value = |tour: &Tour| tour.cost + self.local_search.penalty(tour.overload);
            if value(&self.local_search.tour) <= value(&self.kept) + threshold as i64 {
                self.kept.copy_changes(&mut self.local_search.tour);
            } else {
                self.local_search.tour.copy_changes(&mut self.kept);
            }
            self.iterations += 1;
            if self.local_search.weight.is_finite() {
                let step = WEIGHT_STEP + 4.0 / (self.iterations + 20) as f64;
                let factor = if self.kept.overload > 0 { step } else { step.recip() };
                self.local_search.weight =
                    (self.local_search.weight * factor).clamp(lowest, highest);
            }
        }
    }

    fn choose_double_bridge(&mut self, stops: &[u32]) -> Option<Vec<Segment>> {
        let (data, tour) = (self.local_search.data, &self.kept);
        let most = if self.local_search.weight.is_finite() { i64::MAX } else { 0 };
        let tries = if tour.overload > 0 { DOUBLE_BRIDGES_TO_CHOOSE_FROM } else { 1 };
        self.local_search.work += WORK_PER_DOUBLE_BRIDGE * tries as u64;
        let bridges = (0..tries).filter_map(|_| double_bridge(data, tour, stops, &mut self.rng));
        let priced = bridges
            .filter_map(|segments| Some((tour.overload_of(data, &segments, most)?, segments)));
        priced.min_by_key(|bridge| bridge.0).map(|bridge| bridge.1)
    }
}
