//! Builds the first routes for a fleet.
//!
//! For vehicles that are alike, `savings` joins customers into routes by the method of Clarke and
//! Wright (1964). Under windows `timed_insertion` competes with it. Both heed the capacity and the
//! times. The first may end with more routes than vehicles. `fleet_size` then cuts those routes, or
//! the ones that the caller gave, down to the fleet. A mixed fleet gets its routes by cheapest
//! `insertion`, which also completes the caller's after `shedding` what they may leave out and have
//! no room for. Both insertions follow a `curve`. The routes may break rules, which the search
//! repairs.

mod curve;
mod fleet_size;
mod insertion;
mod savings;
mod shedding;
mod timed_insertion;

use super::adjacency::Adjacency;
use super::problem::FleetProblem;
use super::routes::{RouteOf, Routes};
use super::score::Score;
use crate::control::Control;
use crate::distance::Pair;
use crate::error::Result;
use crate::model::Route;
use crate::parallel;

/// Builds routes from nothing. `pairs` has the near pairs of all rows. The `time_limit` only
/// decides whether a slow method is given up for a quick one.
pub fn first_routes(
    problem: &FleetProblem,
    pairs: &[Pair],
    adjacency: &Adjacency,
    time_limit: Option<f64>,
    control: &Control,
) -> Result<Routes> {
    let Some(alike) = problem.alike() else {
        return insertion::completed(problem, adjacency, vec![], control);
    };
    let fitted = |lists| fleet_size::fit_to_fleet(alike, adjacency, lists);
    let by_savings = || savings::savings(alike, pairs, control).map(fitted);
    let Some(times) = alike.binding_times().filter(|_| alike.has_windows()) else {
        return by_savings();
    };
    let by_insertion = || timed_insertion::routes(alike, times, adjacency, time_limit, control);
    let threads = parallel::for_passes(control.threads, alike.size());
    let (inserted, joined) = parallel::join(threads, by_insertion, by_savings);
    let (inserted, joined) = (inserted?.map(fitted), joined?);
    let is_better = |routes: &Routes| Score::of(problem, routes) < Score::of(problem, &joined);
    Ok(inserted.filter(is_better).unwrap_or(joined))
}

/// Makes the caller's routes, which serve no customer twice, fit to start a search from.
pub fn from_initial(
    problem: &FleetProblem,
    initial: &[Route],
    adjacency: &Adjacency,
    control: &Control,
) -> Result<Routes> {
    let routes = initial.iter().map(RouteOf::from_model);
    match problem.alike() {
        Some(problem) => {
            let lists = routes.map(|route| route.stops).collect();
            Ok(fleet_size::fit_to_fleet(problem, adjacency, lists))
        }
        None => insertion::completed(problem, adjacency, routes.collect(), control),
    }
}
