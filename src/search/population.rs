//! Independent walks, whose feasible tours then mate until they agree.
//!
//! Each walk gets some regions right and others wrong, and mating collects the right ones. In each
//! generation a tour gives way to the feasible child that gains most for the variety that it costs.

use fastrand::Rng;

use super::budget::Budget;
use super::census::Census;
use super::crossover::{Child, alternating_cycles};
use super::graph::Graph;
use super::greedy::greedy;
use super::incumbent::{Incumbent, made_feasible};
use super::tour::{Piece, Tour};
use super::walk::{Kicks, Temper, Walk, usual_price};
use crate::control::Control;
use crate::error::Result;
use crate::metric::Metric;
use crate::parallel;

/// The work of a founder's walk, per stop. Less leaves the load rule badly met; more, few founders.
const WALK_PER_STOP: f64 = 400.0;
const WALK_HEAT: f64 = 0.2;
/// By how many average legs a founder's first tour blurs the costs, for variety.
const BLUR: f64 = 1.5;
/// A larger budget goes into longer walks, and then into further populations.
const MOST_MEMBERS: usize = 60;
/// Founders made side by side when the clock has no say.
const WAVE: usize = 12;
/// Children per mating that take one cycle of the father's legs, and that take a few.
const SINGLES: usize = 20;
const BLENDS: usize = 5;
/// A population ends after this many generations in a row in which few tours change.
const MOST_IDLE: usize = 8;
/// Below this many stops in all its tours, a generation is over before a thread has paid off.
const PARALLEL_FROM: usize = 2500;

/// The work that goes into each member: in its walk, and in its matings.
fn work_per_member<M: Metric>(graph: &Graph<M>) -> [f64; 2] {
    let stops = graph.size() as f64;
    let mating = 1.2 * stops.sqrt() * if graph.is_directed() { 3.0 } else { 1.0 };
    [WALK_PER_STOP * stops, mating * stops]
}

/// How many members the rest of the budget can take from birth to agreement.
pub fn affordable<M: Metric>(graph: &Graph<M>, budget: &Budget) -> usize {
    (budget.left() as f64 / work_per_member(graph).iter().sum::<f64>()) as usize
}

/// Breeds one population. The best tour so far is a founder if it is any good.
pub fn evolve<M: Metric>(
    graph: &Graph<M>,
    best: &mut Incumbent,
    budget: &mut Budget,
    rng: &mut Rng,
) {
    let control = budget.control;
    let [walking, mating] = work_per_member(graph);
    let walking =
        walking * (affordable(graph, budget) as f64 / MOST_MEMBERS as f64).clamp(1.0, 2.0);
    let mut members = Vec::from_iter(best.is_good.then(|| Tour::new(graph, &best.stops)));
    let mut tempers =
        [Temper::Plain, Temper::Strict, Temper::Plain, Temper::Mending].into_iter().cycle();
    let widest = if budget.is_timed() { control.threads } else { WAVE };
    let wave_of = |room: usize, members: usize| {
        // Even waves keep both of two threads busy.
        (room & !usize::from(widest > 1)).min(widest).min(MOST_MEMBERS - members)
    };
    // The first wave is never empty, so that every population uses up some of the budget.
    let mut wave = wave_of(affordable(graph, budget), members.len()).max(1);
    while wave > 0 {
        let seeds = tempers.by_ref().take(wave).map(|temper| (temper, rng.u64(..))).collect();
        let found = parallel::map(control.threads, seeds, |(temper, seed)| {
            founder(graph, walking as u64, temper, seed, control)
        });
        for (stops, work) in found.into_iter().flatten() {
            best.offer(&graph.metric, &stops);
            budget.spend(work);
            members.push(Tour::new(graph, &stops));
        }
        let room = (budget.left() as f64 - mating * members.len() as f64) / (walking + mating);
        wave = wave_of(room as usize, members.len());
    }
    if members.len() < 2 || budget.left() == 0 {
        return;
    }
    let census = Census::new(&members, graph.is_directed());
    let mut population = Population { graph, members, census };
    let mut idle = 0;
    while idle < MOST_IDLE && budget.left() > 0 {
        let heirs = population.breed(best, budget, rng);
        idle = if heirs * 10 > population.members.len() { 0 } else { idle + 1 };
    }
}

/// Walks from `start` and returns the best feasible tour and the work done.
pub fn walk_from<M: Metric>(
    graph: &Graph<M>,
    start: &[u32],
    work: u64,
    temper: Temper,
    seed: u64,
    control: &Control,
) -> (Vec<u32>, u64) {
    let all: Vec<u32> = (0..graph.size() as u32).collect();
    let mut walk = Walk::new(graph, start, usual_price(graph), seed, control);
    walk.descend_from(&all);
    walk.kick(&all, Kicks { work, heat: WALK_HEAT, temper });
    let last = walk.descent.tour.stops();
    let found =
        [walk.best.map(|best| best.1), Some(made_feasible(graph, last))].into_iter().flatten();
    let cost = |stops: &Vec<u32>| graph.metric.tour_cost(stops);
    let shortest = found.min_by(|a, b| cost(a).total_cmp(&cost(b))).expect("one is always there");
    (shortest, walk.descent.work + 4 * all.len() as u64)
}

fn founder<M: Metric>(
    graph: &Graph<M>,
    work: u64,
    temper: Temper,
    seed: u64,
    control: &Control,
) -> Result<(Vec<u32>, u64)> {
    let mut rng = Rng::with_seed(seed);
    let start = greedy(graph, BLUR, &mut rng, control)?;
    // Coming from the feasible side and from the overloaded side leads to different tours.
    let start = if rng.bool() { made_feasible(graph, &start) } else { start };
    Ok(walk_from(graph, &start, work, temper, rng.u64(..), control))
}

struct Population<'a, M> {
    graph: &'a Graph<M>,
    members: Vec<Tour>,
    census: Census,
}

impl<M: Metric> Population<'_, M> {
    /// One generation; returns how many tours gave way to a child.
    fn breed(&mut self, best: &mut Incumbent, budget: &mut Budget, rng: &mut Rng) -> usize {
        let (graph, count, control) = (self.graph, self.members.len(), budget.control);
        let threads = if count * graph.size() < PARALLEL_FROM { 1 } else { control.threads };
        rng.shuffle(&mut self.members);
        let matings = (0..count).map(|k| (k, rng.u64(..))).collect();
        let outcomes = parallel::map(threads, matings, |(k, seed)| {
            control
                .proceed()
                .map(|()| self.mate(&self.members[k], &self.members[(k + 1) % count], seed))
        });
        let mut heirs = 0;
        for (mother, outcome) in self.members.iter_mut().zip(outcomes) {
            let (heir, work) = outcome.unwrap_or_default();
            budget.spend(work);
            if let Some(pieces) = heir {
                self.census.update(mother, &pieces);
                mother.apply(graph, &pieces);
                heirs += 1;
            }
        }
        let cheapest = self.members.iter().min_by_key(|tour| tour.cost).expect("there are members");
        best.offer(&graph.metric, &cheapest.driven(graph));
        heirs
    }

    /// The best child as a rearrangement of its mother, if one is better, and the work done.
    fn mate(&self, mother: &Tour, father: &Tour, seed: u64) -> (Option<Vec<Piece>>, u64) {
        let (graph, mut rng) = (self.graph, Rng::with_seed(seed));
        let mut cycles = alternating_cycles(mother, father, graph.is_directed(), &mut rng);
        let (count, work) = (cycles.len(), 1 + graph.size() as u64 / 5);
        if count < 2 {
            return (None, work);
        }
        rng.shuffle(&mut cycles);
        let mut child = Child::new(graph, mother);
        let (mut heir, mut best_merit) = (None, 0.0);
        let singles = count.min(SINGLES);
        for k in 0..singles + if count > 2 { BLENDS } else { 0 } {
            if k < singles {
                child.assemble(&cycles[k..=k]);
            } else {
                rng.shuffle(&mut cycles);
                child.assemble(&cycles[..rng.usize(2..count.min(6))]);
            }
            if child.change >= 0 || mother.cost + child.change == father.cost {
                continue;
            }
            mother.arrange(&mut child.pieces);
            if mother.overload_of(graph, &child.pieces, 0).is_some() {
                debug_assert_eq!(mother.cost + child.change, {
                    let mut tour = mother.clone();
                    tour.apply(graph, &child.pieces);
                    tour.cost
                });
                let merit =
                    -child.change as f64 / self.census.loss(mother, &child.pieces).max(1e-9);
                if merit > best_merit {
                    (best_merit, heir) = (merit, Some(child.pieces.clone()));
                }
            }
        }
        (heir, work + child.work)
    }
}
