//! Chooses the sizes of the ruins and the temperatures for the general kernel.

use crate::model::{Feature, MixedProblem};
use crate::vrp::search::kernel::Tuning;
use crate::vrp::search::numbering::Numbering;

/// Where vehicles differ, fewer of the routes near a customer can take it. So a ruin reaches more
/// routes than in the plain kernel, and a cooling starts hotter.
const USUAL: Tuning = Tuning {
    max_string_length: 6.0,
    mean_removed: 12.0,
    neighbours_tried: 16,
    two_opt_tries: 4,
    tail_looks: 0,
    heat: [2.0, 1.0],
    population_heat: [1.0; 2],
};
/// Under day rules each insertion schedules its route anew, so more moves that are smaller pay.
const MEAN_REMOVED_UNDER_DAY_RULES: f64 = 7.2;
/// Reloads make the mean leg far longer than the detours that matter, and a population that hot
/// would take too long to settle.
const POPULATION_HEAT_WITH_RELOADS: [f64; 2] = [0.35, 0.5];
/// Under prizes, a route with more customers than these changes its selection only through longer
/// strings at a higher temperature. Both grow with its length, up to this factor on the strings.
const SHORT_ROUTE_UP_TO: f64 = 18.0;
const MAX_LENGTH_FACTOR: f64 = 2.5;

pub fn tuning(problem: &MixedProblem, nodes: &Numbering) -> Tuning {
    let (features, mut tuning) = (problem.model.features(), USUAL);
    if problem.has_day_rules {
        tuning.mean_removed = MEAN_REMOVED_UNDER_DAY_RULES;
    }
    if features.has(Feature::Reloads) && !features.has(Feature::Priorities) {
        tuning.population_heat = POPULATION_HEAT_WITH_RELOADS;
    }
    if features.has(Feature::Prizes) {
        let served = (nodes.free.len() - nodes.absent.len()) as f64;
        let route_size = served / nodes.initial_routes.len().max(1) as f64;
        let factor = (route_size / SHORT_ROUTE_UP_TO).clamp(1.0, MAX_LENGTH_FACTOR);
        tuning.max_string_length *= factor;
        tuning.heat = [USUAL.heat[0] * factor.powf(1.5), factor.powf(0.75)];
    }
    tuning
}
