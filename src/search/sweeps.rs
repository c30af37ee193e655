//! Improving one long tour in sweeps, each of which visits every stop once.
//!
//! The load is one condition on the order of the whole, and on a long tour it can be met at the
//! cost of a few legs. So the early sweeps ignore it. Then the depot moves to where the load
//! allows, its two long legs are drawn in, and the remaining sweeps keep the tour feasible.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use fastrand::Rng;

use super::budget::Budget;
use super::graph::Graph;
use super::greedy::greedy;
use super::incumbent::{Incumbent, made_feasible};
use super::part::Frame;
use super::stretch::{Shared, Stretch, Treatment};
use super::walk::Kicks;
use crate::error::Result;
use crate::metric::Metric;
use crate::{knob, parallel};

/// The fewest stops in a stretch; shorter ones have mostly stops whose neighbours are in another.
const SHORTEST_STRETCH: usize = 1500;
/// Without a time limit the tour must not depend on the threads, so stretches have about this size.
const USUAL_STRETCH: usize = 25_000;
const MOST_STRETCHES: usize = 32;

struct Sweeps<'a, 'b, M> {
    shared: Shared<'a, M>,
    stops: Vec<u32>,
    is_loaded: bool,
    budget: &'a mut Budget<'b>,
    rng: &'a mut Rng,
}

/// Spends up to `share` of the budget. It goes on from the best tour if `resumes`.
pub fn improve<M: Metric>(
    graph: &Graph<M>,
    resumes: bool,
    best: &mut Incumbent,
    budget: &mut Budget,
    rng: &mut Rng,
) -> Result<()> {
    let (size, control) = (graph.size(), budget.control);
    let stops = if resumes { best.stops.clone() } else { greedy(graph, 0.0, rng, control)? };
    let position = (0..size).map(|_| AtomicU32::new(0)).collect();
    let is_pending = (0..size).map(|_| AtomicBool::new(false)).collect();
    let shared = Shared { graph, control, position, is_pending };
    let mut sweeps = Sweeps { shared, stops, is_loaded: resumes, budget, rng };
    if knob!("V", 0) > 0.0 { eprintln!("greedy {:.1} t {:.3}", graph.metric.tour_length(&sweeps.stops), control.seconds()); }
    sweeps.sweep(0, 0.0);
    sweeps.offer(best);
    let from = sweeps.budget.share();
    while sweeps.budget.left() > 0 {
        let done = (sweeps.budget.share() - from) / (1.0 - from);
        if !sweeps.is_loaded && graph.slack.is_some() && done >= knob!("UNLOADED", 0.45) {
            sweeps.take_on_load(best);
        }
        let share = (1.0 / knob!("SWEEPS", 8) / (1.0 - done)).min(1.0);
        let work = (share * sweeps.budget.left() as f64 / size as f64).clamp(1.0, knob!("WMAX", 2000));
        sweeps.treat_landmarks(work * size as f64 * knob!("LW", 0.08));
        sweeps.sweep(work.ceil() as u64, knob!("HEAT", 0.1));
        sweeps.offer(best);
    }
    Ok(())
}

impl<M: Metric> Sweeps<'_, '_, M> {
    fn offer(&self, best: &mut Incumbent) {
        let graph = self.shared.graph;
        if self.is_loaded || graph.slack.is_none() {
            best.offer(&graph.metric, &self.stops);
        } else if self.shared.control.check_wanted().is_ok() {
            best.offer(&graph.metric, &made_feasible(graph, &self.stops));
        }
        if knob!("V", 0) > 0.0 { eprintln!("loaded {} {:.1} best {:.1} t {:.3} work {}", self.is_loaded, graph.metric.tour_length(&self.stops), self.shared.control.best_length(), self.shared.control.seconds(), self.budget.spent()); }
    }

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
    fn sweep(&mut self, work: u64, heat: f64) {
        let (shared, size) = (&self.shared, self.stops.len());
        // Rewriting the tour after each part must stay cheap beside the part itself.
        let part_size = (knob!("PART", 1000) as usize).max(size.isqrt() * if work == 0 { 8 } else { 3 });
        let treatment = Treatment { part_size, kicks: Kicks { work, heat: [heat, 0.0], may_overload: false } };
        self.note_positions();
        shared.is_pending.iter().for_each(|is_pending| is_pending.store(true, Relaxed));
        let count = self.stretches();
        if count > 1 {
            let (length, mut level) = (size.div_ceil(count), 0);
            let slack = shared.graph.slack.filter(|_| self.is_loaded);
            let stretches = self.stops.chunks_mut(length).enumerate().map(|(k, stops)| {
                let net = |stop: &u32| shared.graph.net[*stop as usize];
                let frame = Frame { slack: slack.map(|slack| slack - level - net(&stops[0])), is_closed: false };
                level += stops.iter().map(net).sum::<i64>();
                Stretch::new(shared, stops, k * length, frame, self.rng.u64(..))
            });
            let works = parallel::map(shared.control.threads, stretches.collect(), |s| s.improve(treatment));
            self.budget.spend(works.iter().sum());
            if knob!("V", 0) > 0.0 { eprintln!("  seams {} t {:.3}", shared.is_pending.iter().filter(|p| p.load(Relaxed)).count(), shared.control.seconds()); }
        }
        self.treat_pending(treatment);
    }

    fn treat_pending(&mut self, treatment: Treatment) {
        let frame = Frame { slack: self.shared.graph.slack.filter(|_| self.is_loaded), is_closed: true };
        let whole = Stretch::new(&self.shared, &mut self.stops, 0, frame, self.rng.u64(..));
        self.budget.spend(whole.improve(treatment));
    }

    /// Reorders the tour until its load fits, or else moves the depot.
    fn take_on_load(&mut self, best: &mut Incumbent) {
        let graph = self.shared.graph;
        let work = self.budget.left() as f64 * knob!("DW", 0.04);
        self.is_loaded = true;
        for _ in 0..knob!("ROUNDS", 6) as usize {
            self.treat_landmarks(work);
            let feasible = made_feasible(graph, &self.stops);
            let [own, moved] = [&self.stops, &feasible].map(|stops| graph.metric.tour_cost(stops));
            best.offer(&graph.metric, &feasible);
            if knob!("V", 0) > 0.0 { eprintln!("  landing {own:.1} {moved:.1} t {:.3}", self.shared.control.seconds()); }
            if moved <= own { break; }
        }
        self.stops.clone_from(&best.stops);
    }

    /// Treats as one part the places that decide the order of the whole: the depot, the ends of
    /// the longest legs, and places where the tour passes close to a far stretch of itself.
    fn treat_landmarks(&mut self, work: f64) {
        let (graph, size) = (self.shared.graph, self.stops.len());
        self.note_positions();
        let mut marked = 0;
        if self.is_loaded && graph.slack.is_some() {
            for centre in [0, self.stops[1], self.stops[size - 1]] {
                marked += self.mark_around(centre, knob!("NEAR", 100) as usize);
            }
            let position = |stop: u32| self.shared.position[stop as usize].load(Relaxed);
            let jump = |&stop: &u32| graph.legs(stop, false).iter().map(|leg| position(leg.stop).abs_diff(position(stop))).max();
            for _ in 0..knob!("SEAMS", 40) as usize {
                let tries = 1 << self.rng.u32(3..9);
                let centre = (0..tries).map(|_| self.rng.u32(..size as u32)).max_by_key(jump);
                marked += self.mark_around(centre.unwrap_or(0), 10);
            }
        }
        let length = |k: usize| graph.metric.cost(self.stops[k - 1] as usize, self.stops[k] as usize) as f32;
        let mut legs: Vec<(f32, u32)> = (1..size).map(|k| (-length(k), k as u32)).collect();
        let count = (knob!("LEGS", 40) as usize).min(size / 4);
        legs.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0));
        for &(_, k) in &legs[..count] {
            for end in [k - 1, k] {
                marked += self.mark_around(self.stops[end as usize], 4);
            }
        }
        let work = (work / marked as f64).clamp(1.0, knob!("LMAX", 3000)) as u64;
        let kicks = Kicks { work, heat: [knob!("HEAT", 0.1), 0.0], may_overload: self.is_loaded };
        self.treat_pending(Treatment { part_size: usize::MAX, kicks });
    }

    fn mark_around(&self, centre: u32, count: usize) -> usize {
        let mark = |&stop: &u32| !self.shared.is_pending[stop as usize].swap(true, Relaxed);
        let (mut marked, mut spread) = (vec![centre], 0);
        mark(&centre);
        while spread < marked.len() && marked.len() < count {
            let near = self.shared.graph.legs(marked[spread], false).iter().map(|leg| leg.stop);
            marked.extend(near.filter(mark));
            spread += 1;
        }
        marked.len()
    }
}
