//! A population of whole tours that mate until they agree.
//!
//! Each generation every tour may give way to one of its children: the one that gains most for the
//! variety that it costs the population. Overload is allowed at a price that keeps some feasible.

use fastrand::Rng;

use super::budget::Budget;
use super::crossover::{Child, alternating_cycles};
use super::descent::fine;
use super::graph::Graph;
use super::greedy::greedy;
use super::incumbent::{Incumbent, made_feasible};
use super::tour::{Piece, Tour};
use super::walk::{Kicks, Walk, usual_price};
use crate::control::Control;
use crate::error::Result;
use crate::metric::Metric;
use crate::{knob, parallel};

/// Below this many stops in all its tours, a generation is over before a thread has paid off.
const PARALLEL_FROM: usize = 1500;

/// How many tours use each leg.
struct Census {
    /// By stop: the stops that follow it, or under symmetric distances its higher neighbours.
    counts: Vec<Vec<(u32, u32)>>,
    is_directed: bool,
    /// By count: that leg's share of the population's entropy.
    entropy: Vec<f64>,
}

impl Census {
    fn new(members: &[Member], is_directed: bool) -> Self {
        let shares = (0..members.len() + 3).map(|count| count as f64 / members.len() as f64);
        let entropy = shares.map(|share| if share > 0.0 { -share * share.ln() } else { 0.0 }).collect();
        let mut census = Self { counts: vec![vec![]; members[0].tour.size()], is_directed, entropy };
        for leg in members.iter().flat_map(|member| member.tour.order.windows(2)) {
            census.change((leg[0], leg[1]), 1);
        }
        census
    }

    fn key(&self, (from, to): (u32, u32)) -> (usize, u32) {
        if self.is_directed || from < to { (from as usize, to) } else { (to as usize, from) }
    }

    fn change(&mut self, leg: (u32, u32), by: i32) {
        let (from, to) = self.key(leg);
        let counts = &mut self.counts[from];
        match counts.iter().position(|entry| entry.0 == to) {
            Some(k) if counts[k].1 == 1 && by < 0 => drop(counts.swap_remove(k)),
            Some(k) => counts[k].1 = counts[k].1.saturating_add_signed(by),
            None => counts.push((to, 1)),
        }
    }

    /// The entropy that the population loses if one tour changes its legs so.
    fn loss(&self, changes: impl Iterator<Item = ((u32, u32), i32)>) -> f64 {
        let losses = changes.map(|(leg, by)| {
            let (from, to) = self.key(leg);
            let count = self.counts[from].iter().find(|entry| entry.0 == to).map_or(0, |entry| entry.1);
            self.entropy[count as usize] - self.entropy[count.saturating_add_signed(by) as usize]
        });
        losses.sum()
    }
}

/// The legs that a tour loses (-1) and gains (1) when it is rearranged into `pieces`.
fn changes<'a>(tour: &'a Tour, pieces: &'a [Piece]) -> impl Iterator<Item = ((u32, u32), i32)> + 'a {
    let stop = |piece: &Piece, is_exit: bool| {
        tour.order[if is_exit == piece.is_reversed { piece.low } else { piece.high } as usize]
    };
    pieces.iter().zip(pieces.iter().cycle().skip(1)).flat_map(move |(piece, next)| {
        let lost = (tour.order[piece.high as usize], tour.order[piece.high as usize + 1]);
        [(lost, -1), ((stop(piece, true), stop(next, false)), 1)]
    })
}

/// What one mating found, as rearrangements of the mother.
#[derive(Default)]
struct Brood {
    heir: Option<Vec<Piece>>,
    /// A feasible child that is cheaper than any before.
    record: Option<Vec<Piece>>,
    work: u64,
}

struct Population<'a, M> {
    graph: &'a Graph<M>,
    members: Vec<Member>,
    census: Census,
    /// The cost of the cheapest feasible tour seen.
    record: i64,
}

/// The work that each member needs for a population to converge.
pub fn work_per_member(size: usize) -> f64 {
    knob!("WPM", 100) * size as f64 * (size as f64 / 100.0).powf(0.4)
}

/// Breeds `count` new tours until they stop improving or the budget ends.
pub fn evolve<M: Metric>(
    graph: &Graph<M>,
    count: usize,
    best: &mut Incumbent,
    budget: &mut Budget,
    rng: &mut Rng,
) -> Result<()> {
    let (control, before) = (budget.control, budget.spent());
    let threads = if count * graph.size() < PARALLEL_FROM { 1 } else { control.threads };
    let seeds = (0..count).map(|k| (k as f64 / (count - 1) as f64, rng.u64(..))).collect();
    let mut members = vec![];
    for founder in parallel::map(threads, seeds, |(k, seed)| found(graph, k, seed, control)).into_iter().flatten() {
        let Founder { feasible, member, work } = founder;
        best.offer(&graph.metric, &feasible);
        budget.spend(work);
        members.push(member);
    }
    control.proceed()?;
    let census = Census::new(&members, graph.is_directed());
    let mut population = Population { graph, members, census, record: i64::MAX };
    let (mut idle, founded, mut generations) = (0, budget.spent(), 0);
    while idle < knob!("IDLE", 8) as usize && budget.left() > 0 {
        let record = population.record;
        let heirs = population.breed(threads, best, budget, rng);
        generations += 1;
        idle = if population.record < record || heirs as f64 > knob!("CONV", 0.1) * count as f64 { 0 } else { idle + 1 };
    }
    if knob!("V", 0) > 0.0 {
        eprintln!("pop {count} gens {generations} found {:.0} all {:.0} per member-stop, best {:.1} t {:.3}", (founded - before) as f64 / (count * graph.size()) as f64, (budget.spent() - before) as f64 / (count * graph.size()) as f64, control.best_length(), control.seconds());
    }
    Ok(())
}

struct Member {
    tour: Tour,
    price: f64,
}

struct Founder {
    member: Member,
    /// The best feasible tour on the way.
    feasible: Vec<u32>,
    work: u64,
}

fn found<M: Metric>(graph: &Graph<M>, strictness: f64, seed: u64, control: &Control) -> Result<Founder> {
    let mut rng = Rng::with_seed(seed);
    let all: Vec<u32> = (0..graph.size() as u32).collect();
    let mut start = greedy(graph, knob!("NOISE", 2.0), &mut rng, control)?;
    if knob!("ATTACH", 1) > 0.0 { start = made_feasible(graph, &start); }
    let price = usual_price(graph) * knob!("PLO", 0.3) * (knob!("PHI", 100) / knob!("PLO", 0.3)).powf(strictness);
    let mut walk = Walk::new(graph, &start, price, rng.u64(..), control);
    walk.descent.depth = knob!("FDEPTH", 1) as usize;
    walk.descend_from(all.iter().copied());
    walk.kick(&all, Kicks { work: (knob!("FK", 0) * all.len() as f64) as u64, heat: [0.0; 2], may_overload: true });
    let feasible = walk.best.map_or_else(|| made_feasible(graph, walk.descent.tour.stops()), |best| best.1);
    let work = walk.descent.work + 4 * all.len() as u64;
    let tour = if strictness > knob!("FF", 0.5) { Tour::new(graph, &feasible) } else { walk.descent.tour };
    Ok(Founder { member: Member { tour, price }, feasible, work })
}

impl<M: Metric> Population<'_, M> {
    /// One generation; returns how many tours gave way to a child.
    fn breed(&mut self, threads: usize, best: &mut Incumbent, budget: &mut Budget, rng: &mut Rng) -> usize {
        let (graph, count, control) = (self.graph, self.members.len(), budget.control);
        rng.shuffle(&mut self.members);
        let matings = (0..count).map(|k| (k, rng.u64(..))).collect();
        let broods = parallel::map(threads, matings, |(k, seed)| {
            let (mother, father) = (&self.members[k], &self.members[(k + 1) % count].tour);
            control.proceed().map_or_else(|_| Brood::default(), |()| self.mate(mother, father, seed))
        });
        let mut heirs = 0;
        for (Member { tour: mother, .. }, brood) in self.members.iter_mut().zip(broods) {
            if let Some(pieces) = brood.record {
                let mut child = mother.clone();
                child.apply(graph, &pieces);
                if child.cost < self.record {
                    self.record = child.cost;
                    best.offer(&graph.metric, &child.driven(graph));
                }
            }
            if let Some(pieces) = brood.heir {
                changes(mother, &pieces).for_each(|(leg, by)| self.census.change(leg, by));
                mother.apply(graph, &pieces);
                heirs += 1;
            }
            budget.spend(brood.work);
        }
        heirs
    }

    fn mate(&self, Member { tour: mother, price }: &Member, father: &Tour, seed: u64) -> Brood {
        let (graph, mut rng) = (self.graph, Rng::with_seed(seed));
        let mut brood = Brood { work: 1 + graph.size() as u64 / 5, ..Brood::default() };
        let mut cycles = alternating_cycles(mother, father, graph.is_directed(), &mut rng);
        if cycles.len() < 2 {
            return brood;
        }
        rng.shuffle(&mut cycles);
        let mut child = Child::new(graph, mother);
        let (mut best_merit, mut record) = (0.0, self.record);
        let (children, mixed) = (knob!("KIDS", 20) as usize, knob!("MIXED", 5) as usize);
        let singles = cycles.len().min(children);
        let blends = mixed.min(children + mixed / 2 - singles).min((1 << cycles.len().min(8)) - 2 - cycles.len().min(8));
        for k in 0..singles + blends {
            if k < singles {
                child.assemble(cycles[k..=k].iter());
            } else {
                let count = rng.usize(2..cycles.len().min(knob!("BLEND", 6) as usize));
                rng.shuffle(&mut cycles);
                child.assemble(cycles[..count].iter());
            }
            let cost = mother.cost + child.change;
            let allowed = fine(*price, mother.overload) - child.change;
            if (allowed <= 0 && cost >= record) || cost == father.cost {
                continue;
            }
            child.work += 3;
            mother.arrange(&mut child.pieces);
            let most = (allowed.max(0) as f64 / price) as i64;
            let Some(overload) = mother.overload_of(graph, &child.pieces, most) else { continue };
            if overload == 0 && cost < record {
                (record, brood.record) = (cost, Some(child.pieces.clone()));
            }
            let gain = (allowed - fine(*price, overload)) as f64;
            let merit = gain / self.census.loss(changes(mother, &child.pieces)).max(1e-9);
            if merit > best_merit {
                (best_merit, brood.heir) = (merit, Some(child.pieces.clone()));
            }
        }
        brood.work += child.work;
        brood
    }
}
