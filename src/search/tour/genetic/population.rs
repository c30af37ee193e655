//! Independent walks, whose feasible tours then mate until they agree.
//!
//! Each walk gets some regions right and others wrong, and mating collects the right ones. In each
//! generation a tour gives way to the feasible child that gains most for the variety that it costs.

use fastrand::Rng;

use super::eax::{Child, ab_cycles};
use super::edge_frequency::EdgeFrequencies;
use crate::control::Control;
use crate::error::Result;
use crate::parallel;
use crate::search::budget::Budget;
use crate::search::incumbent::Incumbent;
use crate::search::tour::greedy::greedy;
use crate::search::tour::iterated_local_search::{Tolerance, search_from};
use crate::search::tour::problem_data::ProblemData;
use crate::search::tour::representation::{Segment, Tour};

/// The work of a founder's walk, per stop. Less leaves the load rule badly met; more, few founders.
const ILS_WORK_PER_STOP: f64 = 400.0;
/// By how many average legs a founder's first tour blurs the costs, for variety.
const NOISE: f64 = 1.5;
/// A larger budget goes into longer walks, and then into further populations.
const MAX_MEMBERS: usize = 60;
/// Founders made side by side when the clock has no say.
const WAVE: usize = 12;
/// Children per mating that take one cycle of the father's legs, and that take a few.
const SINGLE_CYCLES: usize = 20;
const MULTI_CYCLES: usize = 5;
/// A population ends after this many generations in a row in which few tours change.
const MAX_IDLE: usize = 8;
/// Below this many stops in all its tours, a generation is over before a thread has paid off.
const PARALLEL_FROM: usize = 2500;

/// The work that goes into each member: in its walk, and in its matings.
fn work_per_member(data: &ProblemData) -> [f64; 2] {
    let stops = data.size() as f64;
    let crossing = 1.2 * stops.sqrt() * if data.is_directed() { 3.0 } else { 1.0 };
    [ILS_WORK_PER_STOP * stops, crossing * stops]
}

/// How many members the rest of the budget can take from birth to agreement.
pub fn affordable(data: &ProblemData, budget: &Budget) -> usize {
    (budget.left() as f64 / work_per_member(data).iter().sum::<f64>()) as usize
}

/// Breeds one population. The best tour so far is a member if it `is_warm`.
pub fn evolve(
    data: &ProblemData,
    is_warm: bool,
    best: &mut Incumbent,
    budget: &mut Budget,
    rng: &mut Rng,
) {
    let control = budget.control;
    let [searching, crossing] = work_per_member(data);
    let searching =
        searching * (affordable(data, budget) as f64 / MAX_MEMBERS as f64).clamp(1.0, 2.0);
    let mut members = Vec::from_iter(is_warm.then(|| Tour::new(data, &best.stops)));
    let mut tolerances =
        [Tolerance::Plain, Tolerance::Strict, Tolerance::Plain, Tolerance::Repairing]
            .into_iter()
            .cycle();
    let widest = if budget.is_timed() { control.threads } else { WAVE };
    let wave_of = |room: usize, members: usize| {
        // Even waves keep both of two threads busy.
        (room & !usize::from(widest > 1)).min(widest).min(MAX_MEMBERS - members)
    };
    // The first wave is never empty, so that every population uses up some of the budget.
    let mut wave = wave_of(affordable(data, budget), members.len()).max(1);
    while wave > 0 {
        let seeds =
            tolerances.by_ref().take(wave).map(|tolerance| (tolerance, rng.u64(..))).collect();
        let found = parallel::map(control.threads, seeds, |(tolerance, seed)| {
            initial_member(data, searching as u64, tolerance, seed, control)
        });
        for (stops, work) in found.into_iter().flatten() {
            budget.spend(work);
            if let Some(stops) = stops {
                best.offer(&stops);
                members.push(Tour::new(data, &stops));
            }
        }
        let room =
            (budget.left() as f64 - crossing * members.len() as f64) / (searching + crossing);
        wave = wave_of(room as usize, members.len());
    }
    if members.len() < 2 || budget.left() == 0 {
        return;
    }
    let frequencies = EdgeFrequencies::new(&members, data.is_directed());
    let mut population = Population { data, members, frequencies };
    let mut idle = 0;
    while idle < MAX_IDLE && budget.left() > 0 {
        let replaced = population.next_generation(best, budget, rng);
        idle = if replaced * 10 > population.members.len() { 0 } else { idle + 1 };
    }
}

fn initial_member(
    data: &ProblemData,
    work: u64,
    tolerance: Tolerance,
    seed: u64,
    control: &Control,
) -> Result<(Option<Vec<u32>>, u64)> {
    let mut rng = Rng::with_seed(seed);
    let start = greedy(data, NOISE, &mut rng, control)?;
    // Coming from the feasible side and from the overloaded side leads to different tours.
    let start = rng.bool().then(|| data.repair(&start)).flatten().unwrap_or(start);
    Ok(search_from(data, &start, work, tolerance, rng.u64(..), control))
}

struct Population<'a> {
    data: &'a ProblemData,
    members: Vec<Tour>,
    frequencies: EdgeFrequencies,
}

impl Population<'_> {
    /// One generation; returns how many tours gave way to a child.
    fn next_generation(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
        rng: &mut Rng,
    ) -> usize {
        let (data, count, control) = (self.data, self.members.len(), budget.control);
        let threads = if count * data.size() < PARALLEL_FROM { 1 } else { control.threads };
        rng.shuffle(&mut self.members);
        let pairs = (0..count).map(|k| (k, rng.u64(..))).collect();
        let outcomes = parallel::map(threads, pairs, |(k, seed)| {
            control
                .proceed()
                .map(|()| self.crossover(&self.members[k], &self.members[(k + 1) % count], seed))
        });
        let mut replaced = 0;
        for (parent_a, outcome) in self.members.iter_mut().zip(outcomes) {
            let (best_child, work) = outcome.unwrap_or_default();
            budget.spend(work);
            if let Some(segments) = best_child {
                self.frequencies.update(parent_a, &segments);
                parent_a.apply(data, &segments);
                replaced += 1;
            }
        }
        let cheapest = self.members.iter().min_by_key(|tour| tour.cost).expect("there are members");
        best.offer(&cheapest.driven(data));
        replaced
    }

    /// The best child as a rearrangement of its mother, if one is better, and the work done.
    fn crossover(
        &self,
        parent_a: &Tour,
        parent_b: &Tour,
        seed: u64,
    ) -> (Option<Vec<Segment>>, u64) {
        let (data, mut rng) = (self.data, Rng::with_seed(seed));
        let mut cycles = ab_cycles(parent_a, parent_b, data.is_directed(), &mut rng);
        let (count, work) = (cycles.len(), 1 + data.size() as u64 / 5);
        if count < 2 {
            return (None, work);
        }
        rng.shuffle(&mut cycles);
        let mut child = Child::new(data, parent_a);
        let (mut best_child, mut best_merit) = (None, 0.0);
        let singles = count.min(SINGLE_CYCLES);
        for k in 0..singles + if count > 2 { MULTI_CYCLES } else { 0 } {
            if k < singles {
                child.assemble(&cycles[k..=k]);
            } else {
                rng.shuffle(&mut cycles);
                child.assemble(&cycles[..rng.usize(2..count.min(6))]);
            }
            if child.change >= 0 || parent_a.cost + child.change == parent_b.cost {
                continue;
            }
            parent_a.arrange(&mut child.segments);
            if parent_a.overload_of(data, &child.segments, 0).is_some() {
                debug_assert_eq!(parent_a.cost + child.change, {
                    let mut tour = parent_a.clone();
                    tour.apply(data, &child.segments);
                    tour.cost
                });
                let merit = -child.change as f64
                    / self.frequencies.loss(parent_a, &child.segments).max(1e-9);
                if merit > best_merit {
                    (best_merit, best_child) = (merit, Some(child.segments.clone()));
                }
            }
        }
        (best_child, work + child.work)
    }
}
