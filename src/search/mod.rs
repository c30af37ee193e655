//! The search: from the 2MST tour to a nearly optimal one, with a bound.
//!
//! The bound comes first, since its penalties choose the legs worth trying. `plan` does the rest.

mod budget;
mod census;
mod crossover;
mod descent;
mod graph;
mod greedy;
mod incumbent;
mod kick;
mod landmarks;
mod part;
mod path;
mod plan;
mod population;
mod sites;
mod stretch;
mod sweeps;
#[cfg(test)]
mod tests;
mod tour;
mod walk;

pub use budget::default_iterations;
use budget::{Budget, WORK_PER_ITERATION, bound_effort};
use graph::Graph;
use incumbent::{Incumbent, is_proven};
use sites::Sites;

use crate::bound::{self, Ends, Relaxation};
use crate::construct::{attach::attach_depot, two_mst::two_mst};
use crate::control::Control;
use crate::error::{Fault, Result};
use crate::exact::{NO_TOUR_EXISTS, subsets};
use crate::metric::Metric;
use crate::problem::Problem;
use crate::with_metric;

/// In 2MST times: the least that gets to a better tour, and what checking and returning it takes.
const PASSES_TO_START: f64 = 3.0;
const PASSES_TO_FINISH: f64 = 0.7;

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
            self.offer(attach_depot(
                self.metric,
                &loads.net,
                loads.slack(),
                problem.depot,
                &initial[1..],
            ));
        }
        let limit = self.options.time_limit.unwrap_or(f64::INFINITY);
        let is_tiny = problem.size() <= subsets::INSTANT_UP_TO + 1;
        let deadline = if is_tiny { f64::INFINITY } else { limit - PASSES_TO_FINISH * pass };
        control.end_by(deadline);
        if deadline > PASSES_TO_START * pass && !self.is_proven() {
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

    fn raise_bound(&mut self, bound: f64) {
        self.found.bound = self.found.bound.max(bound);
    }

    fn improve(&mut self, by_tree: &[u32], deadline: f64) -> Result<()> {
        let (control, net, slack) =
            (self.control, &self.problem.loads.net, self.problem.loads.slack());
        let by_subsets = self.options.by_subsets.clamp(3, subsets::MOST_CUSTOMERS) + 1;
        let sites = if by_tree.len() <= by_subsets {
            Sites::unmerged(net, by_tree)
        } else {
            Sites::merged(self.metric, net, by_tree, control)?
        };
        let metric = self.metric.subset(&sites.rows);
        // Only the triangle inequality makes a bound for merged sites one for their rows.
        let is_binding = sites.twins() == 0 || metric.is_triangular();
        let work = self.work(metric.size());
        if metric.size() <= by_subsets {
            let tour = subsets::shortest_tour(&metric, &sites.net, slack, control)?;
            let tour = tour.ok_or_else(|| Fault::Infeasible.because(NO_TOUR_EXISTS))?;
            self.offer(sites.rows_of(&tour));
            if is_binding {
                self.raise_bound(metric.tour_length(&tour));
                return Ok(());
            }
        }
        if metric.size() < 3 {
            return Ok(());
        }
        // A tour may begin or end with a part of a site, whatever the load of the whole site.
        let ends =
            if sites.twins() == 0 { Ends::new(&sites.net, slack) } else { Ends::any(&sites.net) };
        let effort = bound_effort(&metric, work, deadline - control.seconds());
        let relaxation = Relaxation::new(&metric, ends, effort, control)?;
        if is_binding {
            self.raise_bound(relaxation.bound);
        } else {
            let (rows, all) = (self.metric.subset(by_tree), Sites::unmerged(net, by_tree));
            let penalties = sites.spread(&relaxation.penalties, by_tree);
            self.raise_bound(bound::under(&rows, Ends::new(&all.net, slack), &penalties, control)?);
        }
        if metric.size() <= by_subsets {
            return Ok(());
        }
        let bound = self.found.bound;
        let graph = Graph::new(
            metric,
            sites.net.clone(),
            slack,
            bound.max(relaxation.bound),
            &relaxation,
            control,
        )?;
        drop(relaxation);

        let mut best =
            Incumbent::new(&graph.metric, &sites.sites_of(&self.found.tour), bound, control);
        let mut rng = fastrand::Rng::with_seed(self.options.seed);
        let result =
            plan::follow(&graph, &mut best, &mut Budget::new(work, deadline, control), &mut rng);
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
