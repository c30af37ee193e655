//! Solves a problem whose stops may be left out.
//!
//! Under prizes that is one search. Under priorities, which stops are served comes before any cost,
//! and the two are sought apart:
//!
//! 1. A brief try at serving every stop that some vehicle can serve. Most days end here.
//! 2. Routes for the stops that must be served, and from those a search for the best ranked plan.
//! 3. If that lacks only a few stops, a longer try at serving them all.
//! 4. A search for the cheapest routes through the chosen stops. As these must all be served, it
//!    gets the quickest solver for their rules, and gives the bound.
//!
//! Either way, any stop for which there is still room is added at the end, as far as a tenth of a
//! second allows.

use std::ops::Range;

use crate::control::Control;
use crate::effort::options::{Options, Proof, SolveResult};
use crate::error::{Error, Fault, Result};
use crate::evaluate::infeasibility::each_stop::Obstacles;
use crate::evaluate::room::{Fit, Room};
use crate::evaluate::{accept, infeasibility};
use crate::model::{Activity, Feature, MixedProblem, Plan, Problem, Restricted, Route, scopes};
use crate::solve;

/// The shares of the whole at which each step under priorities starts and ends. Time that a step
/// does not need goes to the later ones.
const BRIEF_TRY: Range<f64> = 0.0..0.05;
const RANKING: Range<f64> = 0.05..0.75;
const LONGER_TRY: Range<f64> = 0.75..0.85;
/// By default, the whole gets this many times the iterations of one vehicle with as many rows.
const DEFAULT_EFFORT_FACTOR: u64 = 6;
/// The longer try is made if no more than one stop in this many is left out, or only one at all.
const FEW_LEFT_OUT: usize = 30;
/// Adding stops at the end looks at no more positions than these, which takes a tenth of a second.
const FILLING_WORK: usize = 5_000_000;
/// One more vehicle's search gets this many iterations.
const ONE_MORE_ITERATIONS: u64 = 200;

/// Finds the best plan that it can, for any problem.
pub fn search(model: &Problem, options: &Options, control: &Control) -> Result<SolveResult> {
    if model.features().has(Feature::Priorities) {
        return ByPriority { model, options, control }.search();
    }
    let found = solve::search(model, options, control)?;
    if found.is_optimal() || !model.features().has(Feature::Prizes) {
        return Ok(found);
    }
    let solution = accept(model, filled(model, &found.solution.plan), 1)?;
    Ok(SolveResult::new(solution, found.bound, false))
}

/// The rows among those that a `plan` leaves out that one more vehicle, like those of the type in
/// this position, could serve. A brief search finds them, so another might serve more.
pub fn served_by_one_more(
    model: &Problem,
    plan: &Plan,
    position: usize,
    control: &Control,
) -> Result<Vec<u32>> {
    let is_left_out = |row: usize| plan.unserved.binary_search(&(row as u32)).is_ok();
    let part = Restricted::for_one_more(model, position, is_left_out);
    let options = Options {
        time_limit: None,
        iterations: Some(ONE_MORE_ITERATIONS),
        seed: 0,
        initial: None,
        by_dynamic_program: 0,
        by_partition: 0,
        proof: Proof::None,
        ends_at_rank: None,
    };
    let routes = part.restored(&search(&part.problem, &options, control)?.solution.plan.routes);
    Ok(routes.iter().flat_map(Route::customers).collect())
}

/// A plan's routes with the further stops for which they have room, the most important first. Under
/// prizes a stop must also be worth its cost.
pub fn filled(model: &Problem, plan: &Plan) -> Vec<Route> {
    let problem = MixedProblem::new(model).expect("the search takes no shared places");
    let mut room = Room::new(&problem, &plan.routes, FILLING_WORK);
    let loss = |row: u32| model.loss_of_job(row).expect("the plan may leave it out");
    let mut unserved = plan.unserved.clone();
    unserved.retain(|&row| !model.stops.is_drop(row));
    unserved.sort_by(|&a, &b| {
        loss(b).rank.cmp(&loss(a).rank).then(loss(b).prize.total_cmp(&loss(a).prize))
    });
    // A stop that is added may bring another within reach.
    let mut count = usize::MAX;
    while unserved.len() < std::mem::replace(&mut count, unserved.len()) {
        unserved.retain(|&row| match room.fit(row) {
            Fit::Fits { position, route, added_cost }
                if loss(row).rank > 0 || added_cost < loss(row).prize =>
            {
                room.change(position, &route);
                false
            }
            _ => true,
        });
    }
    let mut routes = room.routes();
    routes.sort_by_key(|route| route.vehicle_type);
    routes
}

struct ByPriority<'a> {
    model: &'a Problem,
    options: &'a Options,
    control: &'a Control,
}

/// Routes of the whole problem, whether they keep the rules or not.
enum Attempt {
    Feasible(Vec<Route>),
    Failed(Vec<Route>),
}

impl ByPriority<'_> {
    fn search(&self) -> Result<SolveResult> {
        let (model, is_servable) = (self.model, servable(self.model));
        let everyone = Restricted::requiring(model, |row| is_servable[row]);
        let beyond_reach = (0..).zip(&is_servable).filter_map(|(row, &is)| (!is).then_some(row));
        let least_rank = model.loss_of(beyond_reach).rank;
        let given = self.options.initial.as_deref();
        let brief = Options { iterations: Some(0), ..self.share(&BRIEF_TRY) };
        let attempt = match try_to_serve(&everyone, given, brief, &self.control.phase(BRIEF_TRY))? {
            Attempt::Feasible(routes) => return self.cheapened(&routes, least_rank, BRIEF_TRY.end),
            Attempt::Failed(routes) => routes,
        };

        let options = Options {
            initial: self.first_routes(given.unwrap_or(&attempt))?,
            ends_at_rank: Some(least_rank),
            ..self.share(&RANKING)
        };
        let ranked = solve::search(model, &options, &self.control.phase(RANKING))?;
        if ranked.is_optimal() {
            return Ok(ranked);
        }
        let Plan { routes, unserved } = &ranked.solution.plan;
        let is_missed = |&&row: &&u32| is_servable[row as usize] && !model.stops.is_drop(row);
        let left_out = unserved.iter().filter(is_missed).count();
        if (1..=(is_servable.len() / FEW_LEFT_OUT).max(1)).contains(&left_out) {
            let (options, control) = (self.share(&LONGER_TRY), self.control.phase(LONGER_TRY));
            if let Attempt::Feasible(all) =
                try_to_serve(&everyone, Some(routes), options, &control)?
            {
                return self.cheapened(&all, least_rank, LONGER_TRY.end);
            }
        }
        self.cheapened(&filled(model, &ranked.solution.plan), least_rank, RANKING.end)
    }

    /// The options of a step. Its time limit is on a clock that starts now.
    fn share(&self, step: &Range<f64>) -> Options {
        let rows = self.model.stops.size();
        Options {
            time_limit: (self.options.time_limit)
                .map(|limit| (step.end * limit - self.control.seconds()).max(0.0)),
            ..self.options.share(step.end - step.start, DEFAULT_EFFORT_FACTOR, rows)
        }
    }

    /// The routes from which the ranking starts. They are the `given` ones unless some stops must
    /// be served, since the ranking is poor at mending routes that break a rule.
    fn first_routes(&self, given: &[Route]) -> Result<Option<Vec<Route>>> {
        let model = self.model;
        let required = Restricted::requiring(model, |row| model.stops.loss(row).is_none());
        let is_any_required = required.problem.customer_flags().contains(&true);
        if !is_any_required || accept(model, given.to_vec(), 1).is_ok() {
            return Ok(Some(given.to_vec()).filter(|routes| !routes.is_empty()));
        }
        let control = self.control.inner(self.control.threads);
        let options = Options { iterations: self.options.iterations, ..self.share(&RANKING) };
        let (Attempt::Feasible(routes) | Attempt::Failed(routes)) =
            try_to_serve(&required, None, options, &control)?;
        Ok(Some(routes))
    }

    /// Spends what is left after the share `done` on the cheapest routes through the stops of some
    /// feasible `routes`. No plan loses less than `least_rank`.
    fn cheapened(&self, routes: &[Route], least_rank: i128, done: f64) -> Result<SolveResult> {
        let (model, control) = (self.model, self.control.phase(done..1.0));
        let mut solution = accept(model, routes.to_vec(), 1)?;
        control.report_anew(solution.cost);
        let mut bound = 0.0;
        if !routes.is_empty() {
            let chosen = serving_the_same(model, &solution.plan);
            let mut options = self.share(&(done..1.0));
            options.initial = Some(chosen.routes_within(routes));
            if done == BRIEF_TRY.end {
                // A day on which all stops fit gets the effort that it would get without
                // priorities.
                options.iterations = self.options.iterations;
            }
            let found = solve::search(&chosen.problem, &options, &control)?;
            solution = accept(model, chosen.restored(&found.solution.plan.routes), 1)?;
            bound = if found.is_optimal() { solution.cost } else { found.bound };
            let fuller = filled(model, &solution.plan);
            if count(&fuller) > count(routes) {
                let spent = Options { iterations: Some(0), initial: None, ..*self.options };
                return ByPriority { options: &spent, ..*self }.cheapened(&fuller, least_rank, 1.0);
            }
        }
        let is_rank_proven =
            model.loss_of(solution.plan.unserved.iter().copied()).rank == least_rank;
        Ok(SolveResult { solution, bound, is_rank_proven })
    }
}

/// The problem in which the stops of a plan must be served, and no others exist.
pub fn serving_the_same(model: &Problem, plan: &Plan) -> Restricted {
    Restricted::requiring(model, |row| plan.unserved.binary_search(&(row as u32)).is_err())
}

fn count(routes: &[Route]) -> usize {
    routes.iter().flat_map(Route::customers).count()
}

/// For each row, false only if it is proven that no vehicle can serve it.
fn servable(model: &Problem) -> Vec<bool> {
    let mut is_servable = vec![true; model.stops.size()];
    if let Some(problem) = MixedProblem::new(model).filter(|_| scopes::STOP_PROOF.covers(model)) {
        let mut obstacles = Obstacles::new(&problem);
        for row in problem.customers.iter().map(|&row| row as usize) {
            is_servable[row] = obstacles.of(row).is_none();
        }
    }
    is_servable
}

/// Looks for any routes that serve all customers of a `part`. It starts from the `given` routes of
/// the whole problem, the first of which gets the customers that they lack.
fn try_to_serve(
    part: &Restricted,
    given: Option<&[Route]>,
    options: Options,
    control: &Control,
) -> Result<Attempt> {
    let mut is_absent = part.problem.customer_flags();
    if !is_absent.contains(&true) {
        return Ok(Attempt::Feasible(vec![]));
    }
    let mut initial =
        given.map(|routes| part.routes_within(routes)).filter(|routes| !routes.is_empty());
    if let Some(routes) = &mut initial {
        routes.iter().flat_map(Route::customers).for_each(|row| is_absent[row as usize] = false);
        let absent = (0..).zip(is_absent).filter_map(|(row, is)| is.then_some(Activity::Stop(row)));
        routes[0].activities.extend(absent);
    }
    // The one-vehicle solver has routes at once, but would go on to use all that it is given.
    let iterations =
        if solve::becomes_one_tour(&part.problem) { Some(0) } else { options.iterations };
    let by_partition = options.by_partition.min(crate::vrp::exact::SURELY_INSTANT_UP_TO);
    let options = Options {
        iterations,
        initial,
        by_partition,
        proof: Proof::None,
        ends_at_rank: Some(0),
        ..options
    };
    let found = infeasibility::check(&part.problem)
        .and_then(|()| solve::search(&part.problem, &options, control));
    match found {
        Ok(found) => Ok(Attempt::Feasible(part.restored(&found.solution.plan.routes))),
        Err(error @ Error { fault: Fault::Infeasible | Fault::NoTour, .. }) => {
            Ok(Attempt::Failed(part.restored(&Route::attempted(&error))))
        }
        Err(error) => Err(error),
    }
}
