//! Solves simpler problems whose routes may suit the given one: that of the groups at crowded
//! addresses, that with bridges for missing links, and that of a single tour. Each trial takes a
//! share of the budget, and offers what it finds.

use super::steps::Search;
use crate::control::Control;
use crate::effort::options::{Options, SolveResult};
use crate::error::Result;
use crate::evaluate::infeasibility;
use crate::evaluate::infeasibility::capacity::fewest_routes;
use crate::model::{Bridges, Problem, Route, scopes};
use crate::vrp::polish::solve_as_one_tour;
use crate::vrp::routes::{RouteOf, visit_order};
use crate::vrp::score::Score;
use crate::vrp::{crowds, exact};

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
/// A bridge pays these tolls in turn, in usual links, until the routes use none. The lower a toll
/// is, the more freely the annealing moves. Each gets that share of the budget that is left.
const BRIDGE_TOLLS: [f64; 3] = [1.5, 3.0, 8.0];
const BRIDGES_SHARE: f64 = 0.5;

/// The fleet solver, for the simpler problems.
pub type Solver = fn(&Problem, &Options, &Control) -> Result<SolveResult>;

impl Search<'_> {
    /// Returns the routes that a solver finds for a simpler problem, feasible or not. There may be
    /// none.
    fn solve_simpler(
        &self,
        solve: Solver,
        simpler: &Problem,
        options: Options,
    ) -> Result<Vec<Route>> {
        let by_partition = options.by_partition.min(exact::SURELY_INSTANT_UP_TO);
        let (options, control) =
            (Options { by_partition, ..options }, self.control.inner(self.control.threads));
        let found = infeasibility::check(simpler).and_then(|()| solve(simpler, &options, &control));
        self.control.check_not_aborted()?;
        Ok(found.map_or_else(|error| Route::attempted(&error), |found| found.solution.plan.routes))
    }

    /// If customers crowd at some addresses, spends a share of the budget on the problem of their
    /// groups.
    pub fn try_groups(&mut self, solve: Solver) -> Result<()> {
        let (problem, control) = (self.problem, self.control);
        if self.awaits_proof || self.should_stop() {
            return Ok(());
        }
        let Some(grouped) = crowds::grouped(problem, &self.adjacency, &self.best.routes, control)?
        else {
            return Ok(());
        };
        let share_of_rows = grouped.problem().stops.size() as f64 / problem.size() as f64;
        let options = self.take_budget((GROUP_EFFORT_FACTOR * share_of_rows).min(MAX_GROUPS_SHARE));
        let routes = self.solve_simpler(solve, grouped.problem(), options)?;
        if !routes.is_empty() {
            let routes = grouped.restored(&routes);
            self.is_warm_start |=
                self.best.offer(&routes.iter().map(RouteOf::from_model).collect());
        }
        Ok(())
    }

    /// Spends shares of the budget on the problem with `bridges` for its missing links. Without
    /// them, a customer that a ruin removes seldom finds another place.
    pub fn try_bridges(&mut self, solve: Solver) -> Result<()> {
        let bridges = Bridges::new(self.problem.model(), self.control)?;
        let worth_keeping = || self.best.routes.iter().map(RouteOf::to_model).collect();
        let mut initial = self.is_warm_start.then(worth_keeping);
        for toll in BRIDGE_TOLLS {
            if self.should_stop() {
                break;
            }
            let simpler = bridges.at_toll(toll)?;
            let options = Options { initial, ..self.take_budget(BRIDGES_SHARE) };
            let found = self.solve_simpler(solve, &simpler, options)?;
            if found.is_empty() {
                break;
            }
            let routes: Vec<_> = found.iter().map(RouteOf::from_model).collect();
            self.is_warm_start |= self.best.offer(&routes);
            if Score::of(self.problem, &routes).forbidden_legs == 0 {
                break;
            }
            initial = Some(found);
        }
        Ok(())
    }

    /// If one vehicle can carry everything, tries a single tour of all customers.
    pub fn try_one_tour(&mut self) -> Result<()> {
        if let Some(alike) = self.problem.alike()
            && scopes::ONE_TOUR_TRIAL.covers(alike.model)
            && fewest_routes(alike) == 1
            && (alike.binding_times().is_none() || self.spend_on_one_tour(ONE_TOUR_TRIAL_SHARE)?)
        {
            self.spend_on_one_tour(ONE_TOUR_SHARE)?;
        }
        Ok(())
    }

    /// Spends a share of the budget on a single tour of all customers, and returns whether that was
    /// the best so far. The tour heeds only one load dimension and no times, but it may still keep
    /// every rule. If there is only one vehicle, the tour's bound holds for the whole problem.
    fn spend_on_one_tour(&mut self, share: f64) -> Result<bool> {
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
}
