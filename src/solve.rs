//! The ways to solve a problem, each of which first holds the problem against its scope.

use crate::control::Control;
use crate::effort::options::{Options, SolveResult};
use crate::error::{Error, Result};
use crate::evaluate::{Evaluation, accept, infeasibility, listed};
use crate::model::{Problem, Route, Simplified, UniformProblem, scopes};
use crate::tree::{Algorithm, minimum_spanning_tree};
use crate::tsp::construct::{attach::attach_depot_to_rows, insertion::cheapest_insertion, two_mst};
use crate::tsp::driver::accept_tour;
use crate::{tsp, vrp};

/// Whether the one-vehicle solver takes the problem as it is. Without customers there is only one
/// route, whatever the rules.
pub fn is_one_tour(problem: &Problem) -> bool {
    scopes::TOUR_SOLVER.covers(problem)
        || (scopes::NO_CUSTOMERS.covers(problem)
            && problem.terminals().count() == problem.stops.size())
}

/// Whether the one-vehicle solver takes the problem once it is simplified.
pub fn becomes_one_tour(problem: &Problem) -> bool {
    is_one_tour(problem)
        || Simplified::new(problem).is_some_and(|simpler| is_one_tour(&simpler.problem))
}

/// Finds cheap routes and a lower bound, with the quickest solver that can take the problem. Where
/// stops may be left out, this is one step of `leave_out::search`.
pub fn search(model: &Problem, options: &Options, control: &Control) -> Result<SolveResult> {
    if !is_one_tour(model) && !model.customer_flags().contains(&true) {
        // A vehicle without customers stays at home.
        return Ok(SolveResult::with_bound(0.0, accept(model, vec![], 1)?));
    }
    let Some(simpler) = Simplified::new(model) else {
        return search_as_given(model, options, control);
    };
    if simpler.problem.vehicle_types.len() == 1 {
        infeasibility::check(&simpler.problem)?;
    }
    control.convert_reports(simpler.offset, simpler.factor);
    let merged = |route: &Route| Route {
        vehicle_type: simpler.merged_type(route.vehicle_type),
        ..route.clone()
    };
    let initial = options.initial.as_ref().map(|routes| routes.iter().map(merged).collect());
    let with_given_types = |error: Error| {
        let restored = simpler.restored(model, Route::attempted(&error)).into_iter();
        Error {
            attempt: restored.map(|route| (route.vehicle_type, route.stops().collect())).collect(),
            ..error
        }
    };
    let found = search_as_given(&simpler.problem, &Options { initial, ..*options }, control)
        .map_err(with_given_types)?;
    let is_optimal = found.is_optimal();
    let solution =
        accept(model, simpler.restored(model, found.solution.plan.routes), control.threads)?;
    let bound = if is_optimal { solution.cost } else { simpler.bound(found.bound) };
    Ok(SolveResult { solution, bound, is_rank_proven: found.is_rank_proven })
}

fn search_as_given(model: &Problem, options: &Options, control: &Control) -> Result<SolveResult> {
    if is_one_tour(model) {
        let problem = UniformProblem::new(model).expect("one tour has one vehicle type");
        return tsp::driver::search(&problem, options, control);
    }
    vrp::driver::search(model, options, control)
}

/// The paper's 2MST tour. Its bound is the length of its tree.
pub fn two_mst(model: &Problem, control: &Control) -> Result<SolveResult> {
    let problem = UniformProblem::within(model, &scopes::CONSTRUCTIONS, "2mst")?;
    let (tour, _, bound) = two_mst::two_mst(&problem, control)?;
    Ok(SolveResult::with_bound(bound, accept_tour(&problem, &tour, control.threads)?))
}

/// Cheapest insertion of the customers, and then of the depot.
pub fn cidb(model: &Problem, control: &Control) -> Result<Evaluation> {
    let problem = UniformProblem::within(model, &scopes::CONSTRUCTIONS, "cidb")?;
    accept_tour(
        &problem,
        &attach_depot_to_rows(&problem, &cheapest_insertion(&problem, control)?),
        1,
    )
}

/// Puts the depot into a caller's cycle of the customers.
pub fn attach_depot(model: &Problem, cycle: &[i64]) -> Result<Evaluation> {
    let problem = UniformProblem::within(model, &scopes::CONSTRUCTIONS, "attach_depot")?;
    accept_tour(&problem, &attach_depot_to_rows(&problem, &listed::cycle(&problem, cycle)?), 1)
}

/// The length of the lightest spanning tree, which no plan undercuts. It is 0 beyond its scope.
pub fn tree_bound(model: &Problem, control: &Control) -> Result<f64> {
    match UniformProblem::new(model).filter(|_| scopes::TREE_BOUND.covers(model)) {
        Some(problem) => {
            Ok(minimum_spanning_tree(problem.distances, problem.depot, Algorithm::Auto, control)?.1)
        }
        None => Ok(0.0),
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::error::Field;
    use crate::evaluate::infeasibility;
    use crate::model::{Capacity, Costs, End, Order, VehicleType};
    use crate::testing::{self, Loads};

    /// One vehicle with this capacity and two deliveries of 5, after a change to the model's parts.
    fn changed(capacity: i64, change: impl FnOnce(&mut Problem)) -> Problem {
        let distances = testing::points(3, &mut Rng::with_seed(2));
        let loads = Loads { net: vec![0, -5, -5], capacity };
        let mut problem = testing::one_vehicle(distances, loads, End::Start, Order::Mixed);
        change(&mut problem);
        Problem::new(problem.profiles, problem.stops, problem.vehicle_types, problem.order).unwrap()
    }

    fn add_a_lorry(problem: &mut Problem) {
        problem.vehicle_types.push(VehicleType::new(0, vec![Capacity::of(10)]));
    }

    #[test]
    fn no_method_claims_anything_of_a_feature_beyond_its_scope() {
        let costs = Costs { per_distance: 0.5, ..Costs::LENGTH };
        let control = Control::new(Some(1));
        assert!(tree_bound(&changed(10, |_| ()), &control).unwrap() > 0.0);
        for (feature, problem) in [
            ("unlike_vehicles", changed(10, add_a_lorry)),
            ("shared_places", changed(10, |problem| problem.stops.places = Some(vec![0, 0, 0]))),
            ("costs", changed(10, |problem| problem.vehicle_types[0].costs = costs)),
        ] {
            let refusals = [
                two_mst(&problem, &control).err(),
                cidb(&problem, &control).err(),
                attach_depot(&problem, &[1, 2]).err(),
            ];
            for refusal in refusals {
                assert!(refusal.unwrap().fields.contains(&("feature", Field::Name(feature))));
            }
            assert_eq!(tree_bound(&problem, &control), Ok(0.0));
        }
    }

    #[test]
    fn a_proof_for_one_vehicle_type_says_nothing_of_two() {
        let error = infeasibility::check(&changed(4, |_| ())).unwrap_err();
        assert_eq!(error.code, "total_exceeds_capacity");
        assert_eq!(infeasibility::check(&changed(4, add_a_lorry)), Ok(()));
    }
}
