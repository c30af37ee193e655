//! The search: from the 2MST tour to a nearly optimal one, with a bound.
//!
//! The bound comes first, since its penalties choose the legs worth trying. A [`population`] of
//! whole tours then does best if the budget lets it converge; otherwise [`sweeps`] improve one
//! tour part by part.

mod budget;
mod crossover;
mod descent;
mod graph;
mod greedy;
mod incumbent;
mod part;
mod path;
mod population;
mod sites;
mod stretch;
mod sweeps;
mod tour;
mod walk;

use budget::{Budget, WORK_PER_ITERATION};
use graph::Graph;
use incumbent::{Incumbent, is_proven};
use sites::Sites;

use crate::bound::{Effort, Ends, Relaxation};
use crate::construct::{attach::attach_depot, two_mst::two_mst};
use crate::control::Control;
use crate::error::{Fault, Result};
use crate::exact::subsets;
use crate::metric::Metric;
use crate::problem::Problem;
use crate::{knob, with_metric};

/// The share of the time or the work that the bound may take.
const BOUND_SHARE: f64 = 0.12;

pub struct Options {
    pub time_limit: Option<f64>,
    pub iterations: Option<u64>,
    pub seed: u64,
    /// A tour of all rows, perhaps overloaded.
    pub initial: Option<Vec<u32>>,
    /// Up to this many customers, dynamic programming takes the place of the search.
    pub by_subsets: usize,
}

pub struct Found {
    pub tour: Vec<u32>,
    pub length: f64,
    pub bound: f64,
}

pub fn search(problem: &Problem, options: &Options, control: &Control) -> Result<Found> {
    with_metric!(&problem.geometry, metric => {
        let (tour, bound) = two_mst(metric, &problem.loads.net, problem.depot, control)?;
        let length = metric.tour_length(&tour);
        control.report(length);
        let found = Found { tour, length, bound };
        Search { problem, metric, options, control, found }.run()
    })
}

struct Search<'a, M> {
    problem: &'a Problem,
    metric: &'a M,
    options: &'a Options,
    control: &'a Control,
    found: Found,
}

impl<M: Metric> Search<'_, M> {
    fn run(mut self) -> Result<Found> {
        let (problem, control) = (self.problem, self.control);
        // The 2MST's time tells how long passes over this instance take on this machine.
        let pass = control.seconds();
        let by_tree = self.found.tour.clone();
        if let Some(initial) = &self.options.initial {
            if problem.check_legs(initial, false).is_ok() {
                self.offer(initial.clone());
            }
            let loads = &problem.loads;
            self.offer(attach_depot(self.metric, &loads.net, loads.slack(), problem.depot, &initial[1..]));
        }
        let limit = self.options.time_limit.unwrap_or(f64::INFINITY);
        let is_tiny = problem.size() <= subsets::INSTANT_UP_TO + 1;
        let deadline = if is_tiny { f64::INFINITY } else { limit - 0.7 * pass };
        control.end_by(deadline);
        if deadline > 3.0 * pass && !self.is_proven() {
            match self.improve(&by_tree, deadline) {
                Err(error) if error.fault != Fault::Aborted => return Err(error),
                _ => control.check_wanted()?,
            }
        }
        let length = problem.accept(&self.found.tour, control.threads)?;
        let bound = if self.is_proven() { length } else { self.found.bound };
        Ok(Found { length, bound, ..self.found })
    }

    fn is_proven(&self) -> bool {
        is_proven(self.found.length, self.found.bound, self.metric.is_whole())
    }

    /// Keeps a feasible tour of the rows unless it is longer.
    fn offer(&mut self, tour: Vec<u32>) {
        let length = self.metric.tour_length(&tour);
        if length < self.found.length || self.found.length.is_infinite() {
            (self.found.tour, self.found.length) = (tour, length);
            self.control.report(length);
        }
    }

    /// Takes a tour that is the shortest of the stops that it orders, or the proof that none exists.
    fn settle(&mut self, tour: Option<Vec<u32>>, is_proof: bool) -> Result<()> {
        self.offer(tour.ok_or_else(|| {
            Fault::Infeasible.because(
                "no tour exists: each stop has a way there and back, but every order of the stops \
                 needs a missing link or overloads the vehicle; add links or raise the capacity",
            )
        })?);
        if is_proof {
            self.found.bound = self.found.length;
        }
        Ok(())
    }

    fn improve(&mut self, by_tree: &[u32], deadline: f64) -> Result<()> {
        let (control, loads) = (self.control, &self.problem.loads);
        let by_subsets = self.options.by_subsets.min(subsets::MOST_CUSTOMERS) + 1;
        let net_by_tree = || by_tree.iter().map(|&row| loads.net[row as usize]).collect::<Vec<_>>();
        if by_tree.len() <= by_subsets {
            let tour = subsets::shortest_tour(&self.metric.subset(by_tree), &net_by_tree(), loads.slack(), control)?;
            return self.settle(tour.map(|tour| tour.iter().map(|&k| by_tree[k as usize]).collect()), true);
        }
        let sites = Sites::new(self.metric, &loads.net, by_tree, control)?;
        let metric = self.metric.subset(&sites.rows);
        // A bound for the sites holds for the rows once this is taken off.
        let loss = if sites.merged() == 0 { Some(0.0) } else { metric.shortcut_loss() };
        let loss = loss.map(|each| each * sites.merged() as f64);
        if metric.size() <= by_subsets.max(4) {
            let tour = subsets::shortest_tour(&metric, &sites.net, loads.slack(), control)?;
            let length = tour.as_ref().map_or(0.0, |tour| metric.tour_length(tour));
            self.found.bound = self.found.bound.max(loss.map_or(0.0, |loss| length - loss));
            return self.settle(tour.map(|tour| sites.rows_of(&tour)), false);
        }

        let work = self.work(metric.size());
        let mut effort = bound_effort(metric.size(), work, deadline - control.seconds());
        if loss.is_none() {
            effort = Effort { steps: effort.steps / 2, seconds: effort.seconds / 2.0 };
            let (rows, net) = (self.metric.subset(by_tree), net_by_tree());
            let bound = Relaxation::new(&rows, Ends::new(&net, loads.slack()), effort, control)?.bound;
            self.found.bound = self.found.bound.max(bound);
        }
        let ends = if sites.merged() == 0 { Ends::new(&sites.net, loads.slack()) } else { Ends::any(&sites.net) };
        let relaxation = Relaxation::new(&metric, ends, effort, control)?;
        self.found.bound = self.found.bound.max(loss.map_or(0.0, |loss| relaxation.bound - loss));
        if knob!("V", 0) > 0.0 { eprintln!("bound {:.4}", control.seconds()); }

        if knob!("BONLY", 0) > 0.0 { return Ok(()); }
        let length = usual_length(&metric, relaxation.bound);
        let graph = Graph::new(metric, sites.net.clone(), loads.slack(), length, &relaxation, control)?;
        drop(relaxation);
        let start = sites.sites_of(&self.found.tour);
        let mut best = Incumbent::new(&graph.metric, &start, self.found.bound, control);
        let mut budget = Budget::new(work, deadline, control);
        let mut rng = fastrand::Rng::with_seed(self.options.seed);
        let result = plan(&graph, &mut best, &mut budget, &mut rng);
        if knob!("V", 0) > 0.0 { eprintln!("work {} {:.3}", budget.spent(), control.seconds()); }
        control.check_wanted()?;
        self.offer(sites.rows_of(&best.stops));
        result
    }

    /// The work that the options allow.
    fn work(&self, size: usize) -> u64 {
        match (self.options.iterations, self.options.time_limit) {
            (Some(iterations), _) => iterations.saturating_mul(WORK_PER_ITERATION),
            (None, Some(_)) => u64::MAX,
            (None, None) => default_iterations(size) * WORK_PER_ITERATION,
        }
    }
}

fn plan<M: Metric>(graph: &Graph<M>, best: &mut Incumbent, budget: &mut Budget, rng: &mut fastrand::Rng) -> Result<()> {
    let control = budget.control;
    let mut resumes = false;
    loop {
        let affordable = knob!("AFFORD", 0.8) * budget.left() as f64 / population::work_per_member(graph.size());
        if affordable < knob!("MINPOP", 10) { break; }
        population::evolve(graph, affordable.min(knob!("MAXPOP", 300)) as usize, best, budget, rng)?;
        resumes = true;
    }
    if graph.size() > knob!("WHOLE", 2500) as usize {
        return sweeps::improve(graph, resumes, best, budget, rng);
    }
    let all: Vec<u32> = (0..graph.size() as u32).collect();
    let start = if resumes { best.stops.clone() } else { greedy::greedy(graph, 0.0, rng, control)? };
    let mut walk = walk::Walk::new(graph, &start, walk::usual_price(graph) * if resumes { 1.0 } else { 0.01 }, rng.u64(..), control);
    walk.descend_from(all.iter().copied());
    best.offer(&graph.metric, &incumbent::made_feasible(graph, walk.descent.tour.stops()));
    while budget.left() > 0 {
        let before = walk.descent.work;
        let heat = knob!("HEAT", 0.1) * (1.0 - budget.share());
        walk.kick(&all, walk::Kicks { work: 10000, heat: [heat; 2], may_overload: true });
        budget.spend(walk.descent.work - before);
        if let Some((_, stops)) = &walk.best { best.offer(&graph.metric, stops); }
    }
    if knob!("V", 0) > 0.0 { eprintln!("kicks {} price {}", walk.kicks, walk.descent.price / walk::usual_price(graph)); }
    Ok(())
}

/// Grows with the square of a small size, in step with a middling one, and slower beyond.
fn default_iterations(size: usize) -> u64 {
    let hundreds = size as f64 / 100.0;
    (3000.0 * hundreds.powi(2).min(hundreds).min(10.0 * (hundreds / 10.0).powf(0.67))) as u64
}

fn bound_effort(size: usize, work: u64, seconds: f64) -> Effort {
    /// More steps than this gain next to nothing.
    const MOST_STEPS: f64 = 1000.0;
    let steps = (BOUND_SHARE * work as f64 / size as f64).min(knob!("STEPS", MOST_STEPS));
    Effort { steps: steps as usize, seconds: knob!("BS", BOUND_SHARE) * seconds }
}

/// About the length of a good tour, or of a few missing links if the first tour needs them.
fn usual_length(metric: &impl Metric, bound: f64) -> f64 {
    let first: Vec<u32> = (0..metric.size() as u32).collect();
    let (length, cost) = (metric.tour_length(&first), metric.tour_cost(&first));
    // A huge cell that stands for a missing link must not squeeze all the others to nothing.
    let usual = if length.is_finite() && bound > 0.0 { length.min(bound * 1e6) } else { cost };
    usual.max(f64::MIN_POSITIVE)
}
