//! Runs a fleet solve from the first routes to nearly optimal ones with a lower bound, and shares
//! the time and the work out among its steps:
//!
//! 1. Build first routes, or take the caller's if they are better, and compute a quick bound.
//! 2. If customers crowd at some addresses, solve the problem of their groups. Repair the routes
//!    until they are feasible, with an annealing if that takes long. If one vehicle can carry
//!    everything, also try a single tour of all customers.
//! 3. Raise the bound.
//! 4. Improve the routes with a population or by decomposition. Long routes are polished by the
//!    one-vehicle solver before and after.
//!
//! A problem with few customers goes to the dynamic program instead. Work is in the units of
//! `effort::budget`, which do not depend on the machine.

use fastrand::Rng;

use super::adjacency::Adjacency;
use super::answer::accept_routes;
use super::bound::{CheapestVehicles, FleetBound};
use super::decompose::sweeps::Decomposition;
use super::incumbent::Incumbent;
use super::polish::{self, polish, solve_as_one_tour};
use super::population::memetic;
use super::problem::FleetProblem;
use super::routes::{RouteOf, unserved, visit_order};
use super::search::for_kernel;
use super::{construct, crowds, exact};
use crate::control::Control;
use crate::effort::budget::{Budget, Effort, WORK_PER_ITERATION, default_iterations};
use crate::effort::options::{Options, Proof, SolveResult};
use crate::error::{Error, Fault, Result};
use crate::evaluate::infeasibility::capacity::fewest_routes;
use crate::evaluate::infeasibility::times::check_total;
use crate::evaluate::{accept, infeasibility};
use crate::model::{Problem, Route, UniformProblem, scopes};
use crate::spatial::near_pairs;

/// By default a fleet gets this many times the iterations of one vehicle with as many customers.
/// More would give shorter routes and a longer wait.
const DEFAULT_EFFORT_FACTOR: u64 = 2;
/// Infeasible first routes get this much repair work per customer whatever the limits, so that even
/// a tiny limit has a chance of an answer.
const FIRST_REPAIR_WORK: u64 = 1000;
/// That first repair may take this many seconds even if it then overruns the time limit.
const FIRST_REPAIR_GRACE_SECONDS: f64 = 0.25;
/// Routes that the first repair leaves infeasible are annealed with this share of the budget.
/// Without limits, the budget is then that many times the default effort.
const INFEASIBLE_ANNEALING_SHARE: f64 = 0.6;
const HARD_DAY_FACTOR: u64 = 4;
/// Without limits, routes that are infeasible even then get this many times the default effort for
/// a repair. More would only delay the error where no feasible routes exist.
const UNLIMITED_REPAIR_FACTOR: u64 = 8;
/// A repair gives up after this share of the time, which leaves the caller the rest for a plan that
/// lacks some stops.
const REPAIR_SHARE_OF_TIME: f64 = 0.9;
/// The lower bound may take this share of the remaining time, which the search then lacks.
const BOUND_SHARE_OF_TIME: f64 = 0.04;
/// The lower bound gets this many ascent steps for each unit of the search's work per customer.
const BOUND_STEPS_PER_WORK: f64 = 0.03;
/// More ascent steps than these raise the bound by next to nothing.
const MAX_BOUND_STEPS: f64 = 2000.0;
/// A group of customers gets this many times a customer's share of the budget, but all groups
/// together no more than that share of it.
const GROUP_EFFORT_FACTOR: f64 = 4.0;
const MAX_GROUPS_SHARE: f64 = 0.5;
/// Where one vehicle can carry everything, this share of the budget goes to a single tour of all
/// customers.
const ONE_TOUR_SHARE: f64 = 0.3;
/// Times often rule that tour out. With times it first gets only this share, and the full one only
/// if it then gives the best routes so far.
const ONE_TOUR_TRIAL_SHARE: f64 = 0.02;
/// These shares of the budget go to polishing before and after the annealing, if all routes are
/// very long. Shorter routes get less.
const POLISH_SHARE_BEFORE: f64 = 0.1;
const POLISH_SHARE_AFTER: f64 = 0.25;
/// A route with at least this many customers counts in full towards the shares for polishing.
const VERY_LONG_ROUTE_FROM: f64 = 150.0;
/// A mixed fleet's search gets this much work before a dynamic program that is not instant.
const WORK_BEFORE_PROOF: u64 = 50_000;
/// Checking and returning the answer takes about this share of the time that the first routes took,
/// so the search ends that much before the time limit.
const FINISHING_SHARE: f64 = 0.15;

/// Finds cheap feasible routes and a lower bound, within the limits of `options`. The problem must
/// have a customer.
///
/// It fails with `Fault::Infeasible` if it proves that there are no such routes, and with
/// `Fault::NoTour` and its best attempt if it merely finds none.
pub fn search(model: &Problem, options: &Options, control: &Control) -> Result<SolveResult> {
    let problem = &FleetProblem::new(model)?;
    let customers = problem.customers().len();
    let (is_small, is_instant) =
        (exact::suits(problem, customers, options), exact::is_instant(problem, customers, options));
    if is_small
        && is_instant
        && let Some(found) = solve_exactly(problem, options, true, control)?
    {
        return Ok(found);
    }
    let pairs = near_pairs(problem.distances(), control)?;
    let adjacency = Adjacency::new(model, &pairs);
    let mut best = Incumbent::none(problem, options, control);
    best.offer(&construct::first_routes(problem, &pairs, &adjacency, options.time_limit, control)?);
    drop(pairs);

    let order = [visit_order(&best.routes), unserved(model, &best.routes)].concat();
    let relaxed = match problem.mixed() {
        Some(problem) => CheapestVehicles::new(problem, &order, options.time_limit, control)?,
        None => None,
    };
    let relaxed_legs = relaxed.as_ref().and_then(|each| UniformProblem::new(each.legs.as_ref()?));
    let length = match (problem.alike(), &relaxed_legs) {
        (Some(problem), _) => length_bound_unless_too_long(problem, &order, control)?,
        (_, Some(legs)) => {
            FleetBound::new(legs, legs.vehicles, &legs.customers().collect::<Vec<_>>(), control)?
        }
        _ => None,
    };
    let mut bound = Bound { length, relaxed: relaxed.as_ref() };
    best.bound = bound.value();
    drop(order);

    let mut is_warm_start = false;
    if let Some(routes) = &options.initial {
        is_warm_start = best.offer(&construct::from_initial(problem, routes, &adjacency, control)?);
        // Completing the routes adds stops that may not pay, so they also count as they are.
        if model.stops.losses.is_some() && accept(model, routes.clone(), 1).is_ok() {
            is_warm_start |= best.offer(&routes.iter().map(RouteOf::from_model).collect());
        }
    }
    let mut search = Search {
        problem,
        options,
        control,
        adjacency,
        best,
        customers,
        is_warm_start,
        awaits_proof: is_small && (!is_instant || exact::has_day_rules(problem)),
        deadline: options.time_limit.unwrap_or(f64::INFINITY) - FINISHING_SHARE * control.seconds(),
        work_left: options.work(DEFAULT_EFFORT_FACTOR * default_iterations(customers)),
        rng: Rng::with_seed(options.seed),
    };
    match search.improve(&mut bound) {
        Ok(Some(found)) => return Ok(found),
        Err(error) if error.fault != Fault::Aborted => return Err(error),
        // A search that was only cut short still answers with its best routes.
        _ => control.check_not_aborted()?,
    }

    let Incumbent { routes, score, bound: recorded_bound, .. } = search.best;
    if !score.is_feasible() {
        let attempt = routes.into_iter().map(|route| (route.vehicle_type, route.stops)).collect();
        return Err(Error { attempt, ..Fault::NoTour.error("no_routes_found") });
    }
    let bound = recorded_bound.max(bound.value());
    let found =
        SolveResult::new(accept_routes(problem, &routes)?, bound, problem.has_whole_costs());
    Ok(SolveResult { is_rank_proven: score.lost_rank == 0, ..found })
}

/// The lower bound on the cost.
struct Bound<'a> {
    /// The bound on the length of the routes. For a mixed fleet they are those of its relaxation.
    length: Option<FleetBound<'a>>,
    relaxed: Option<&'a CheapestVehicles>,
}

impl Bound<'_> {
    fn value(&self) -> f64 {
        let length = self.length.as_ref().map_or(0.0, FleetBound::value);
        self.relaxed.map_or(length, |relaxed| relaxed.bound(length))
    }
}

/// Returns the quick bound for vehicles that are alike. Refuses a problem whose travel and service
/// then take more time than the vehicles have.
fn length_bound_unless_too_long<'a>(
    problem: &'a UniformProblem<'a>,
    order: &[u32],
    control: &Control,
) -> Result<Option<FleetBound<'a>>> {
    let bound = FleetBound::new(problem, problem.vehicles, order, control)?;
    // A bound that is cut short proves nothing, which only makes the error claim less.
    check_total(problem, bound.as_ref().map_or(0.0, FleetBound::value), |vehicles| {
        let bound = FleetBound::new(problem, vehicles, order, control).ok().flatten();
        bound.as_ref().map_or(0.0, FleetBound::value)
    })?;
    Ok(bound)
}

/// Solves the problem by a dynamic program, unless that gives up. The routes are optimal, so their
/// cost is the bound.
fn solve_exactly(
    problem: &FleetProblem,
    options: &Options,
    is_instant: bool,
    control: &Control,
) -> Result<Option<SolveResult>> {
    let Some(routes) = exact::cheapest_routes(problem, options, is_instant, control)? else {
        return Ok(None);
    };
    let solution = accept_routes(problem, &routes)?;
    Ok(Some(SolveResult::with_bound(solution.cost, solution)))
}

/// The state of a solve once it has first routes.
struct Search<'a> {
    problem: &'a FleetProblem<'a>,
    options: &'a Options,
    control: &'a Control,
    adjacency: Adjacency,
    best: Incumbent<'a>,
    /// The number of customers.
    customers: usize,
    /// Whether the caller's routes or a single tour beat the construction. Such routes are worth
    /// keeping, so the annealing takes care not to lose them.
    is_warm_start: bool,
    /// Whether a dynamic program is to be tried once there are routes to fall back on.
    awaits_proof: bool,
    /// When the search must end, in seconds on the control's clock. It may be infinite.
    deadline: f64,
    /// The work that has not been handed out yet, or `u64::MAX` if only the time is limited.
    work_left: u64,
    rng: Rng,
}

impl Search<'_> {
    /// Repairs the routes, raises the bound and improves the routes. The results are left in
    /// `self.best`. An answer is returned only if the dynamic program has proven it optimal.
    fn improve(&mut self, bound: &mut Bound) -> Result<Option<SolveResult>> {
        let (problem, control) = (self.problem, self.control);
        self.try_groups()?;
        // The first repair has a control of its own, so that it does not count as progress. That
        // control's clock starts at 0.
        let repair_control = control.inner(control.threads);
        let first_work = FIRST_REPAIR_WORK * self.customers as u64;
        let repair_deadline = REPAIR_SHARE_OF_TIME * self.deadline;
        let first_seconds = (repair_deadline - control.seconds()).max(FIRST_REPAIR_GRACE_SECONDS);
        self.repair(&mut Budget::new(first_work, first_seconds, &repair_control))?;
        control.end_by(self.deadline);

        if self.awaits_proof {
            if problem.mixed().is_some() && self.best.score.is_feasible() {
                // The dynamic program may be cut short, and then these routes are the answer.
                let work_left = std::mem::replace(&mut self.work_left, WORK_BEFORE_PROOF);
                self.raise_bound_and_cheapen(bound)?;
                self.work_left = work_left;
            }
            if let Some(found) = solve_exactly(problem, self.options, false, control)? {
                return Ok(Some(found));
            }
        }
        if let Some(alike) = problem.alike()
            && scopes::ONE_TOUR_TRIAL.covers(alike.model)
            && fewest_routes(alike) == 1
            && (alike.binding_times().is_none() || self.try_one_tour(ONE_TOUR_TRIAL_SHARE)?)
        {
            self.try_one_tour(ONE_TOUR_SHARE)?;
        }

        let is_unlimited = self.options.iterations.is_none() && self.options.time_limit.is_none();
        let repair_work =
            self.work_left.saturating_mul(if is_unlimited { UNLIMITED_REPAIR_FACTOR } else { 1 });
        if !self.best.score.is_feasible() && !self.should_stop() {
            // Shorter routes leave more room and time, so an annealing often succeeds where a
            // repair has failed.
            self.work_left =
                self.work_left.saturating_mul(if is_unlimited { HARD_DAY_FACTOR } else { 1 });
            self.anneal(INFEASIBLE_ANNEALING_SHARE)?;
            self.is_warm_start = true;
        }
        self.repair(&mut Budget::new(repair_work, repair_deadline, control))?;
        if self.best.score.is_feasible() && !self.should_stop() {
            self.raise_bound_and_cheapen(bound)?;
        }
        Ok(None)
    }

    /// Spends the work that is left on the bound and on the best routes, which are feasible.
    fn raise_bound_and_cheapen(&mut self, bound: &mut Bound) -> Result<()> {
        let control = self.control;
        let steps = (BOUND_STEPS_PER_WORK * self.work_left as f64 / self.customers as f64)
            .min(MAX_BOUND_STEPS);
        let seconds = BOUND_SHARE_OF_TIME * (self.deadline - control.seconds());
        if let Some(length) = &mut bound.length {
            length.raise(Effort { steps: steps as usize, seconds }, control)?;
            self.best.bound = self.best.bound.max(bound.value());
        }
        if !self.should_stop() {
            self.cheapen()?;
        }
        Ok(())
    }

    /// Tests whether the work is spent, the routes are final, or the control ends the job.
    fn should_stop(&self) -> bool {
        self.work_left == 0 || self.best.is_final() || self.control.proceed().is_err()
    }

    /// Searches until the best routes are feasible or the budget is spent.
    fn repair(&mut self, budget: &mut Budget) -> Result<()> {
        if self.best.score.is_feasible() {
            return Ok(());
        }
        let (routes, rng_seed) = (self.best.routes.clone(), self.rng.u64(..));
        let mut decomposition = Decomposition::new(self.problem, &self.adjacency, routes, rng_seed);
        decomposition.repair(u32::MAX, &mut self.best, budget)
    }

    /// Takes a share of the work and of the time that are left, and returns it as the options of
    /// one step, with a fresh seed.
    fn take_budget(&mut self, share: f64) -> Options {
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

    /// If customers crowd at some addresses, spends a share of the budget on the problem of their
    /// groups.
    fn try_groups(&mut self) -> Result<()> {
        let (problem, control) = (self.problem, self.control);
        if self.awaits_proof
            || self.should_stop()
            || control.is_finishing()
            || control.seconds() >= self.deadline
        {
            return Ok(());
        }
        let Some(grouped) = crowds::grouped(problem, &self.adjacency, &self.best.routes, control)?
        else {
            return Ok(());
        };
        let share_of_rows = grouped.problem().stops.size() as f64 / problem.size() as f64;
        let options = Options {
            by_partition: self.options.by_partition.min(exact::SURELY_INSTANT_UP_TO),
            ..self.take_budget((GROUP_EFFORT_FACTOR * share_of_rows).min(MAX_GROUPS_SHARE))
        };
        let found = infeasibility::check(grouped.problem())
            .and_then(|()| search(grouped.problem(), &options, &control.inner(control.threads)));
        let routes = match found {
            Ok(found) => found.solution.plan.routes,
            Err(error) => {
                error.attempt.iter().map(|(k, stops)| Route::serving(*k, stops)).collect()
            }
        };
        control.check_not_aborted()?;
        if !routes.is_empty() {
            let routes = grouped.restored(&routes);
            self.is_warm_start |=
                self.best.offer(&routes.iter().map(RouteOf::from_model).collect());
        }
        Ok(())
    }

    /// Spends a share of the budget on a single tour of all customers, and returns whether that was
    /// the best so far. The tour heeds only one load dimension and no times, but it may still keep
    /// every rule. If there is only one vehicle, the tour's bound holds for the whole problem.
    fn try_one_tour(&mut self, share: f64) -> Result<bool> {
        let (problem, control) = (self.problem, self.control);
        let options = self.take_budget(share);
        let customers = RouteOf { vehicle_type: 0, stops: visit_order(&self.best.routes) };
        let Some((mut tour, bound)) =
            solve_as_one_tour(problem, &customers, None, options, &control.inner(control.threads))?
        else {
            return Ok(false);
        };
        if scopes::ONE_TOUR_BOUND.covers(problem.model()) {
            self.best.bound = self.best.bound.max(bound);
        }
        let mut is_best = self.best.offer(&vec![tour.clone()]);
        if problem.has_windows() {
            // The tour was found without the windows, which may suit its other direction better.
            tour.stops.reverse();
            is_best |= self.best.offer(&vec![tour]);
        }
        self.is_warm_start |= is_best;
        Ok(is_best)
    }

    /// Spends the rest of the budget on lowering the cost of the best routes, which are feasible.
    fn cheapen(&mut self) -> Result<()> {
        let polish_weight = self.polish_weight();
        self.polish(polish_weight * POLISH_SHARE_BEFORE)?;
        self.anneal(1.0 - polish_weight * POLISH_SHARE_AFTER)?;
        self.polish(if polish_weight > 0.0 { 1.0 } else { 0.0 })
    }

    /// Spends a share of the remaining budget on a population or on a decomposition.
    fn anneal(&mut self, share: f64) -> Result<()> {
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
