//! The state of a fleet solve once it has first routes, and the steps that spend its budget on
//! them.

use fastrand::Rng;

use crate::control::Control;
use crate::effort::budget::{Budget, WORK_PER_ITERATION};
use crate::effort::options::{Options, Proof};
use crate::error::Result;
use crate::vrp::adjacency::Adjacency;
use crate::vrp::decompose::sweeps::Decomposition;
use crate::vrp::incumbent::Incumbent;
use crate::vrp::polish::{self, polish};
use crate::vrp::population::memetic;
use crate::vrp::problem::FleetProblem;
use crate::vrp::search::for_kernel;

/// These shares of the budget go to polishing before and after the annealing, if all routes are
/// very long. Shorter routes get less.
const POLISH_SHARE_BEFORE: f64 = 0.1;
const POLISH_SHARE_AFTER: f64 = 0.25;
/// A route with at least this many customers counts in full towards the shares for polishing.
const VERY_LONG_ROUTE_FROM: f64 = 150.0;

/// The state of a solve once it has first routes.
pub struct Search<'a> {
    pub problem: &'a FleetProblem<'a>,
    pub options: &'a Options,
    pub control: &'a Control,
    pub adjacency: Adjacency,
    pub best: Incumbent<'a>,
    /// The number of customers.
    pub customers: usize,
    /// Whether the caller's routes or those of a trial beat the construction. Such routes are worth
    /// keeping, so the annealing takes care not to lose them.
    pub is_warm_start: bool,
    /// Whether a dynamic program is to be tried once there are routes to fall back on.
    pub awaits_proof: bool,
    /// When the search must end, in seconds on the control's clock. It may be infinite.
    pub deadline: f64,
    /// The work that has not been handed out yet, or `u64::MAX` if only the time is limited.
    pub work_left: u64,
    pub rng: Rng,
}

impl Search<'_> {
    /// Tests whether the work or the time is spent, the routes are final, or the job is to end.
    pub fn should_stop(&self) -> bool {
        let is_late = self.control.is_finishing() || self.control.seconds() >= self.deadline;
        is_late || self.work_left == 0 || self.best.is_final()
    }

    /// Searches until the best routes are feasible or the budget is spent.
    pub fn repair(&mut self, budget: &mut Budget) -> Result<()> {
        if self.best.score.is_feasible() {
            return Ok(());
        }
        let (routes, rng_seed) = (self.best.routes.clone(), self.rng.u64(..));
        let mut decomposition = Decomposition::new(self.problem, &self.adjacency, routes, rng_seed);
        decomposition.repair(u32::MAX, &mut self.best, budget)
    }

    /// Takes a share of the work and of the time that are left, and returns it as the options of
    /// one step, with a fresh seed.
    pub fn take_budget(&mut self, share: f64) -> Options {
        let work = (self.work_left != u64::MAX)
            .then_some((share * self.work_left as f64) as u64)
            .map(|work| work.min(self.work_left));
        self.work_left -= work.unwrap_or(0);
        let seconds = share * (self.deadline - self.control.seconds());
        Options {
            time_limit: self.deadline.is_finite().then_some(seconds.max(0.0)),
            iterations: work.map(|work| work / WORK_PER_ITERATION),
            seed: self.rng.u64(..),
            initial: None,
            proof: Proof::None,
            ..*self.options
        }
    }

    /// Spends the rest of the budget on lowering the cost of the best routes, which are feasible.
    pub fn cheapen(&mut self) -> Result<()> {
        let polish_weight = self.polish_weight();
        self.polish(polish_weight * POLISH_SHARE_BEFORE)?;
        self.anneal(1.0 - polish_weight * POLISH_SHARE_AFTER)?;
        self.polish(if polish_weight > 0.0 { 1.0 } else { 0.0 })
    }

    /// Spends a share of the remaining budget on a population or on a decomposition.
    pub fn anneal(&mut self, share: f64) -> Result<()> {
        let (problem, control, options) = (self.problem, self.control, self.take_budget(share));
        let deadline =
            options.time_limit.map_or(f64::INFINITY, |seconds| control.seconds() + seconds);
        let mut budget = Budget::new(options.work(0), deadline, control);
        if memetic::is_worthwhile(problem, self.customers, &budget) {
            let improve = for_kernel!(problem, memetic::improve);
            return improve(problem, self.is_warm_start, &mut self.best, &mut budget, options.seed);
        }
        let routes = self.best.routes.clone();
        let mut decomposition = Decomposition::new(problem, &self.adjacency, routes, options.seed);
        decomposition.improve(self.is_warm_start, &mut self.best, &mut budget)
    }

    /// Returns how much the best routes stand to gain from polishing: from 0 without long routes,
    /// or where the rules do not allow it, to 1 if all routes are very long.
    fn polish_weight(&self) -> f64 {
        let long = self.best.routes.iter().filter(|route| polish::suits(self.problem, route));
        let weighted = |size: usize| size as f64 * (size as f64 / VERY_LONG_ROUTE_FROM).min(1.0);
        long.map(|route| weighted(route.stops.len())).sum::<f64>() / self.customers as f64
    }

    /// Spends a share of the remaining budget on polishing the long routes.
    fn polish(&mut self, share: f64) -> Result<()> {
        if share > 0.0 && !self.should_stop() {
            let (mut routes, options) = (self.best.routes.clone(), self.take_budget(share));
            polish(self.problem, &mut routes, &options, self.control)?;
            self.best.offer(&routes);
        }
        Ok(())
    }
}
