//! Tries other mixes of vehicles before a population is made.
//!
//! Where routes are long and vehicles dear, no single move gets from one mix to a cheaper one,
//! such as from a lorry to two vans. So the kernel proposes a mix, and an annealing that may use no
//! other vehicle tries to make it work.

use fastrand::Rng;

use crate::effort::budget::Budget;
use crate::model::{Feature, MixedProblem};
use crate::vrp::problem::FleetProblem;
use crate::vrp::routes::Routes;
use crate::vrp::search::annealing::Annealing;
use crate::vrp::search::cooling::{Cooling, Stage};
use crate::vrp::search::kernel::{Kernel, OtherFleet};
use crate::vrp::search::numbering::NodeRoute;
use crate::vrp::search::penalty::LogWeights;
use crate::vrp::search::selection::Lenience;

/// With more routes than these, or with shorter ones, the annealing's own moves find the mix.
const MAX_ROUTES: usize = 30;
const MIN_STOPS_PER_ROUTE: usize = 8;
const MAX_TRIALS: usize = 5;
/// Each trial gets this share of the budget, but no more than so much work for each customer.
const TRIAL_SHARE: f64 = 0.05;
const MAX_WORK_PER_CUSTOMER: u64 = 6000;
/// A trial starts cool, since most of its routes are good already.
const TRIAL_COOLING: Cooling = Cooling { start: 0.5, end: 0.08 };

/// Whether trials may pay on a problem with these feasible `routes`.
pub fn are_worthwhile(problem: &FleetProblem, routes: &Routes) -> bool {
    let stops: usize = routes.iter().map(|route| route.stops.len()).sum();
    let suits = |problem: &MixedProblem| {
        let features = problem.model.features();
        problem.is_timed
            && !(features.has_optional_stops() || features.has(Feature::Reloads))
            && problem.vehicles.iter().any(|vehicle| vehicle.tariff.fixed > 0.0)
    };
    problem.mixed().is_some_and(suits)
        && (2..=MAX_ROUTES).contains(&routes.len())
        && stops >= MIN_STOPS_PER_ROUTE * routes.len()
}

/// Returns feasible routes for the last mix that was made to work, and then for each from the
/// cheapest on. The first that is tried is the mix of the kernel's initial routes.
pub fn promising_mixes<'a, Kn: Kernel<'a>>(
    kernel: &Kn,
    budget: &mut Budget,
    rng: &mut Rng,
) -> Vec<Vec<NodeRoute>> {
    let (control, mut failed) = (budget.control, vec![]);
    let most_work = MAX_WORK_PER_CUSTOMER * kernel.subproblem().nodes.free.len() as u64;
    let work = most_work.min((TRIAL_SHARE * budget.left() as f64) as u64);
    let mut anneal = |routes: &[NodeRoute], absent: Option<Vec<_>>| {
        let mut annealing = Annealing::new(kernel, routes, |_| LogWeights::INITIAL, rng.u64(..));
        if let Some(absent) = absent {
            annealing.keep_to_vehicles_in_use();
            annealing.insert_absent(absent, Lenience::NONE);
        }
        annealing.run(work, TRIAL_COOLING, Stage::WHOLE, control);
        let mut routes = annealing.finish(work, control);
        routes.retain(|route| !route.stops.is_empty());
        budget.spend(annealing.work());
        (routes, annealing.best_score())
    };
    let mut found = vec![anneal(&kernel.subproblem().nodes.initial_routes, None)];
    for _ in (0..MAX_TRIALS).take_while(|_| work > 0 && control.proceed().is_ok()) {
        let latest = &found[found.len() - 1].0;
        let Some(OtherFleet { routes, absent, coverage }) = kernel.other_fleet(latest, &failed)
        else {
            break;
        };
        let (routes, score) = anneal(&routes, Some(absent));
        if score.is_feasible() {
            found.push((routes, score));
        } else {
            failed.push(coverage);
        }
    }
    // A brief annealing flatters the mixes that are easy to fill, so the last gets a further turn.
    let last = found[found.len() - 1].0.clone();
    found.sort_by_key(|(_, score)| score.cost);
    [last].into_iter().chain(found.into_iter().map(|(routes, _)| routes)).collect()
}
