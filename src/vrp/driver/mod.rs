//! Runs a fleet solve from the first routes to nearly optimal ones with a lower bound, and shares
//! the time and the work out among its steps:
//!
//! 1. Build first routes, or take the caller's if they are better, and compute a quick bound.
//! 2. Repair the routes until they are feasible, with an annealing if that takes long. The `trials`
//!    solve simpler problems on the way, where addresses are crowded, links are few, or one vehicle
//!    can carry everything.
//! 3. Raise the bound.
//! 4. Improve the routes with a population or by decomposition. Long routes are polished by the
//!    one-vehicle solver before and after.
//!
//! `steps` has the state that these share, and hands out the budget. A problem with few customers
//! goes to the dynamic program instead. Work is in the units of `effort::budget`, which do not
//! depend on the machine.

mod steps;
mod trials;

use fastrand::Rng;
use steps::Search;

use super::adjacency::Adjacency;
use super::answer::accept_routes;
use super::bound::{CheapestVehicles, FleetBound};
use super::incumbent::Incumbent;
use super::problem::FleetProblem;
use super::routes::{RouteOf, unserved, visit_order};
use super::{construct, exact};
use crate::control::Control;
use crate::effort::budget::{Budget, Effort, default_iterations};
use crate::effort::options::{Options, SolveResult};
use crate::error::{Error, Fault, Result};
use crate::evaluate::accept;
use crate::evaluate::infeasibility::times::check_total;
use crate::model::{Bridges, Problem, UniformProblem};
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
const INFEASIBLE_ANNEALING_SHARE: f64 = 0.6;
/// Without limits, a hard day gets this many times the default effort. A day is hard if it has few
/// links, or if the first repair fails or multiplies the cost by more than that.
const HARD_DAY_FACTOR: u64 = 4;
const HARD_REPAIR_FACTOR: f64 = 1.15;
/// Windows on routes of this many customers also make a day hard. With more customers than that in
/// all, the longer wait would not be worth the gain.
const HARD_ROUTE_SIZE: usize = 150;
const HARD_UP_TO_CUSTOMERS: usize = 1500;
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

impl Search<'_> {
    /// Repairs the routes, raises the bound and improves the routes. The results are left in
    /// `self.best`. An answer is returned only if the dynamic program has proven it optimal.
    fn improve(&mut self, bound: &mut Bound) -> Result<Option<SolveResult>> {
        let (problem, control) = (self.problem, self.control);
        self.try_groups(search)?;
        // The first repair has a control of its own, so that it does not count as progress. That
        // control's clock starts at 0.
        let first_cost = self.best.score.cost;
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
        self.try_one_tour()?;

        let is_unlimited = self.options.iterations.is_none() && self.options.time_limit.is_none();
        let by_default =
            |work: u64, factor| work.saturating_mul(if is_unlimited { factor } else { 1 });
        let (usual_work, is_sparse) = (self.work_left, Bridges::suit(problem.model()));
        if is_sparse || self.is_hard_day(first_cost) {
            self.work_left = by_default(usual_work, HARD_DAY_FACTOR);
        }
        if is_sparse && !self.should_stop() {
            self.try_bridges(search)?;
        }
        if !self.best.score.is_feasible() && !self.should_stop() {
            // Shorter routes leave more room and time, so an annealing often succeeds where a
            // repair has failed.
            self.anneal(INFEASIBLE_ANNEALING_SHARE)?;
            self.is_warm_start = true;
        }
        let repair_work = by_default(usual_work, UNLIMITED_REPAIR_FACTOR);
        self.repair(&mut Budget::new(repair_work, repair_deadline, control))?;
        if self.best.score.is_feasible() && !self.should_stop() {
            self.raise_bound_and_cheapen(bound)?;
        }
        Ok(None)
    }

    /// Whether the search will be slow to settle, judging by the routes after the first repair.
    /// Before it they had the `first_cost`.
    fn is_hard_day(&self, first_cost: f64) -> bool {
        let (score, customers) = (self.best.score, self.customers);
        let has_long_routes = customers >= HARD_ROUTE_SIZE * self.best.routes.len();
        !score.is_feasible()
            || score.cost > HARD_REPAIR_FACTOR * first_cost
            || (self.problem.has_windows() && has_long_routes && customers <= HARD_UP_TO_CUSTOMERS)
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
}
