//! Improving one long tour in sweeps, each of which visits every stop once.
//!
//! The load is one condition on the order of the whole, and a long tour can meet it at the cost of
//! a few legs. So the early sweeps ignore it, the tour is then reordered at its landmarks until the
//! load fits, and the remaining sweeps keep it feasible.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use fastrand::Rng;

use super::budget::Budget;
use super::graph::Graph;
use super::incumbent::{Incumbent, made_feasible};
use super::landmarks;
use super::part::Frame;
use super::stretch::{Shared, Stretch, Treatment};
use crate::metric::Metric;
use crate::parallel;

/// The budget is spread over this many sweeps, or over more if that leaves this much per stop.
const SWEEPS: f64 = 8.0;
const MOST_WORK_PER_STOP: f64 = 2000.0;
/// The share of the budget after which the load counts.
const UNLOADED: f64 = 0.55;
/// The landmarks' share of a sweep's work, and their share of the budget in each round of loading.
const LANDMARK_SHARE: f64 = 0.05;
const LOADING_SHARE: f64 = 0.04;
const LOADING_ROUNDS: usize = 6;
/// Smaller parts have too much rim, and in larger ones moves shift too many stops.
const SMALLEST_PART: usize = 1000;
/// The fewest stops in a stretch; in shorter ones most stops have neighbours in another.
const SHORTEST_STRETCH: usize = 1500;
/// Without a time limit the tour must not depend on the threads, so stretches have about this size.
const USUAL_STRETCH: usize = 25_000;
const MOST_STRETCHES: usize = 32;

struct Sweeps<'a, 'b, M> {
    shared: Shared<'a, M>,
    stops: Vec<u32>,
    /// None while the load is ignored.
    slack: Option<i64>,
    budget: &'a mut Budget<'b>,
    rng: &'a mut Rng,
}

/// Spends the rest of the budget on the tour `stops`.
pub fn improve<M: Metric>(
    graph: &Graph<M>,
    stops: Vec<u32>,
    is_feasible: bool,
    best: &mut Incumbent,
    budget: &mut Budget,
    rng: &mut Rng,
) {
    let (size, control) = (graph.size(), budget.control);
    let position = (0..size).map(|_| AtomicU32::new(0)).collect();
    let is_pending = (0..size).map(|_| AtomicBool::new(false)).collect();
    let shared = Shared { graph, control, position, is_pending };
    let mut sweeps =
        Sweeps { shared, stops, slack: graph.slack.filter(|_| is_feasible), budget, rng };
    sweeps.sweep(0, best);
    let from = sweeps.budget.share();
    while sweeps.budget.left() > 0 {
        let done = (sweeps.budget.share() - from) / (1.0 - from);
        if sweeps.slack != graph.slack && done >= UNLOADED {
            sweeps.take_on_load(best);
        }
        let share = (1.0 / SWEEPS / (1.0 - done)).min(1.0);
        let work =
            (share * sweeps.budget.left() as f64 / size as f64).clamp(1.0, MOST_WORK_PER_STOP);
        sweeps.treat_landmarks(LANDMARK_SHARE * work * size as f64);
        sweeps.sweep(work.ceil() as u64, best);
    }
}

impl<M: Metric> Sweeps<'_, '_, M> {
    fn note_positions(&self) {
        for (&stop, position) in self.stops.iter().zip(0..) {
            self.shared.position[stop as usize].store(position, Relaxed);
        }
    }

    fn stretches(&self) -> usize {
        let (size, threads) = (self.stops.len(), self.shared.control.threads);
        let usual = (size / USUAL_STRETCH).next_power_of_two().clamp(2, MOST_STRETCHES);
        let wanted = if self.budget.is_timed() { threads } else { usual };
        wanted.min(size / SHORTEST_STRETCH)
    }

    /// Stretches run side by side. The stops at their seams are left for the whole tour.
    fn sweep(&mut self, work: u64, best: &mut Incumbent) {
        let (shared, size, graph) = (&self.shared, self.stops.len(), self.shared.graph);
        // Rewriting the tour after each part must stay cheap beside the part itself.
        let part_size = SMALLEST_PART.max(size.isqrt() * if work == 0 { 8 } else { 3 });
        let treatment = Treatment { part_size, work, may_overload: false };
        self.note_positions();
        shared.is_pending.iter().for_each(|is_pending| is_pending.store(true, Relaxed));
        let count = self.stretches();
        if count > 1 {
            let (length, mut level) = (size.div_ceil(count), 0);
            let stretches = self.stops.chunks_mut(length).enumerate().map(|(k, stops)| {
                let net = |stop: &u32| graph.net[*stop as usize];
                let slack = self.slack.map(|slack| slack - level - net(&stops[0]));
                level += stops.iter().map(net).sum::<i64>();
                Stretch::new(
                    shared,
                    stops,
                    k * length,
                    Frame { slack, is_closed: false },
                    self.rng.u64(..),
                )
            });
            let works = parallel::map(shared.control.threads, stretches.collect(), |s| {
                s.improve(treatment)
            });
            self.budget.spend(works.iter().sum());
        }
        self.treat_pending(treatment);
        if self.shared.control.check_wanted().is_err() {
            return;
        }
        if self.slack == graph.slack {
            best.offer(&graph.metric, &self.stops);
        } else {
            best.offer(&graph.metric, &made_feasible(graph, &self.stops));
        }
    }

    fn treat_pending(&mut self, treatment: Treatment) {
        let frame = Frame { slack: self.slack, is_closed: true };
        let whole = Stretch::new(&self.shared, &mut self.stops, 0, frame, self.rng.u64(..));
        self.budget.spend(whole.improve(treatment));
    }

    /// Treats all landmarks as one part.
    fn treat_landmarks(&mut self, work: f64) {
        if self.shared.control.proceed().is_ok() {
            self.note_positions();
            let marked = landmarks::mark(&self.shared, &self.stops, self.slack.is_some(), self.rng);
            let work = (work / marked as f64).clamp(1.0, MOST_WORK_PER_STOP) as u64;
            self.treat_pending(Treatment { part_size: usize::MAX, work, may_overload: true });
        }
    }

    /// Reorders the tour until its load fits, or else moves the depot.
    fn take_on_load(&mut self, best: &mut Incumbent) {
        let (graph, work) = (self.shared.graph, LOADING_SHARE * self.budget.left() as f64);
        self.slack = graph.slack;
        for _ in 0..LOADING_ROUNDS {
            self.treat_landmarks(work);
            if self.shared.control.proceed().is_err() {
                break;
            }
            let feasible = made_feasible(graph, &self.stops);
            best.offer(&graph.metric, &feasible);
            // Only an overloaded tour loses by putting the depot in its best place.
            if graph.metric.tour_cost(&feasible) <= graph.metric.tour_cost(&self.stops) {
                break;
            }
        }
        self.stops.clone_from(&best.stops);
    }
}
