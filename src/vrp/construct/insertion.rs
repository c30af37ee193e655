//! Builds or completes the routes of a mixed fleet by cheapest insertion, with the general kernel
//! of the search, which also chooses the vehicles.
//!
//! Customers are inserted along a curve that fills the plane, so that a route is full before the
//! curve has gone far. A kernel has a matrix, so a long curve is cut into clusters. Each cluster
//! may use the vehicles that are left, and the routes that pass near it.

use std::cmp::Reverse;

use fastrand::Rng;

use super::curve::{GROUP_SIZE, sort_along_curve};
use super::shedding::shed;
use crate::control::Control;
use crate::error::Result;
use crate::model::{Problem, RELOAD};
use crate::vrp::adjacency::Adjacency;
use crate::vrp::problem::FleetProblem;
use crate::vrp::routes::{RouteOf, Routes, unused_vehicles};
use crate::vrp::search::annealing::Annealing;
use crate::vrp::search::for_kernel;
use crate::vrp::search::kernel::Kernel;
use crate::vrp::search::numbering::{Numbering, Vehicles, promising_types};
use crate::vrp::search::penalty::LogWeights;
use crate::vrp::search::selection::Lenience;

/// A problem with up to this many rows is one cluster, and all its routes are near.
const ONE_CLUSTER_UP_TO: usize = 1000;
/// A cluster of a larger problem has no more jobs than these, and may go beside no more than
/// `MAX_NEAR` customers of earlier routes. With their segments and terminals they fit a subproblem.
const MAX_CLUSTER_SIZE: usize = 200;
const MAX_NEAR: usize = 150;
/// Optional customers are inserted in about this many passes along the curve, by their priorities.
const MAX_TIERS: usize = 5;

/// Returns routes that serve every customer with a vehicle that may serve it, and that are no more
/// than the vehicles. An optional customer is served only where it breaks no rule. They keep as
/// much of the given `routes` as that allows.
pub fn completed(
    problem: &FleetProblem,
    adjacency: &Adjacency,
    mut routes: Routes,
    control: &Control,
) -> Result<Routes> {
    keep_possible(problem, &mut routes);
    let mut route_of = vec![None; problem.size()];
    note_routes(&routes, 0..routes.len(), &mut route_of);
    let (stops, mut absent) = (&problem.model().stops, problem.customers());
    absent.retain(|&row| route_of[row as usize].is_none() && !stops.is_drop(row));
    let is_small = problem.size() <= ONE_CLUSTER_UP_TO;
    let max_size = if is_small { ONE_CLUSTER_UP_TO } else { MAX_CLUSTER_SIZE };
    let mut last = absent.first().copied().unwrap_or(0);
    for tier in tiers(problem.model(), &mut absent) {
        sort_along_curve(problem.distances(), tier, &mut last);
    }
    let whole_jobs =
        |rows: &[u32]| rows.iter().flat_map(|row| stops.job(row)).copied().collect::<Vec<_>>();
    for cluster in absent.chunks(max_size).map(whole_jobs) {
        let mut near = if is_small {
            problem.customers()
        } else {
            cluster.iter().flat_map(|&row| adjacency.neighbours(row)).copied().collect()
        };
        near.retain(|&row| route_of[row as usize].is_some());
        near.sort_unstable();
        near.dedup();
        near.truncate(if is_small { usize::MAX } else { MAX_NEAR });
        near = whole_jobs(&near);
        near.sort_unstable();
        let mut taken: Vec<usize> = near.iter().filter_map(|&row| route_of[row as usize]).collect();
        taken.sort_unstable();
        taken.dedup();
        let spare = vehicles_for(problem, &cluster, &routes, &mut taken);
        let given: Vec<_> = taken.iter().map(|&index| &routes[index]).collect();
        if spare.is_empty() && given.is_empty() {
            continue;
        }
        let is_near = |row| near.binary_search(&row).is_ok();
        let mut nodes = Numbering::new(problem, &given, is_near, &cluster, spare);
        nodes.is_being_built = true;
        let new_routes = for_kernel!(problem, self::insert_absent)(problem, nodes, control)?;
        // No route loses all its customers, so the new routes can take the old ones' indexes.
        taken.extend(routes.len()..routes.len() + new_routes.len() - taken.len());
        for (&index, route) in taken.iter().zip(new_routes) {
            routes.resize_with(routes.len().max(index + 1), RouteOf::default);
            routes[index] = route;
        }
        note_routes(&routes, taken.into_iter(), &mut route_of);
    }
    Ok(routes)
}

/// Sorts some rows so that the most important come first, and parts them into a few tiers. Those
/// that must be served are a tier of their own, as are all that have prizes.
fn tiers<'r>(problem: &Problem, rows: &'r mut [u32]) -> Vec<&'r mut [u32]> {
    let rank = |row: u32| problem.loss_of_job(row).map_or(i128::MAX, |loss| loss.rank);
    rows.sort_by_key(|&row| Reverse(rank(row)));
    let (least_size, mut size) = (rows.len() / MAX_TIERS, 0);
    let is_same_tier = |&a: &u32, &b: &u32| {
        size += 1;
        let ends = rank(a) != rank(b) && (rank(a) == i128::MAX || size > least_size);
        size *= usize::from(!ends);
        !ends
    };
    rows.chunk_by_mut(is_same_tier).collect()
}

/// Takes each customer off a vehicle that may not serve it or that has only part of its job, and
/// drops the reloads beyond a vehicle's limit. Where a type has more routes than vehicles, those
/// with the fewest customers are dropped.
fn keep_possible(fleet_problem: &FleetProblem, routes: &mut Routes) {
    let problem = fleet_problem.model();
    for route in routes.iter_mut() {
        let (vehicle_type, mut reloads) = (route.vehicle_type, 0);
        route.stops.retain(|&stop| {
            reloads += usize::from(stop == RELOAD);
            match stop {
                RELOAD => reloads <= problem.vehicle_types[vehicle_type].reloads,
                row => problem.can_take(vehicle_type, row as usize),
            }
        });
        route.drop_broken_shipments(&problem.stops);
        shed(fleet_problem, route);
    }
    routes.sort_by_key(|route| Reverse(route.stops.len()));
    let mut unused = unused_vehicles(problem, &vec![]);
    routes.retain(|route| {
        let is_kept = !route.stops.is_empty() && unused[route.vehicle_type] > 0;
        unused[route.vehicle_type] -= usize::from(is_kept);
        is_kept
    });
}

/// Records, for the customers of the routes with these `indexes`, which route they are on.
fn note_routes(
    routes: &Routes,
    indexes: impl Iterator<Item = usize>,
    route_of: &mut [Option<usize>],
) {
    for index in indexes {
        routes[index].customers().for_each(|row| route_of[row as usize] = Some(index));
    }
}

/// Returns the unused vehicles that a cluster gets. If neither they nor the `taken` routes may
/// serve one of its customers, the cluster gets another vehicle or route that may.
fn vehicles_for(
    problem: &FleetProblem,
    cluster: &[u32],
    routes: &Routes,
    taken: &mut Vec<usize>,
) -> Vec<Vehicles> {
    let (model, unused) = (problem.model(), unused_vehicles(problem.model(), routes));
    let all = (0..).zip(&unused).map(|(vehicle_type, &count)| Vehicles { vehicle_type, count });
    let mut spare = promising_types(
        problem,
        all.clone().collect(),
        cluster[0],
        &mut Rng::with_seed(cluster[0].into()),
    );
    for &row in cluster {
        let may_serve = |vehicle_type: usize| model.can_take(vehicle_type, row as usize);
        if spare.iter().any(|vehicles| may_serve(vehicles.vehicle_type))
            || taken.iter().any(|&index| may_serve(routes[index].vehicle_type))
        {
            continue;
        }
        let is_free = |vehicles: &Vehicles| vehicles.count > 0 && may_serve(vehicles.vehicle_type);
        if let Some(vehicles) = all.clone().find(is_free) {
            spare.push(vehicles);
        } else {
            let able = (0..routes.len()).filter(|&index| may_serve(routes[index].vehicle_type));
            let emptiest = able.min_by_key(|&index| routes[index].stops.len());
            // There is none only for an optional stop, since any other was refused before.
            taken.extend(emptiest);
        }
    }
    spare
}

/// Returns the routes of some `nodes` with the absent ones inserted.
fn insert_absent<'a, Kn: Kernel<'a>>(
    problem: &'a FleetProblem<'a>,
    nodes: Numbering,
    control: &Control,
) -> Result<Routes> {
    let kernel = Kn::new(problem, nodes, control)?;
    let nodes = &kernel.subproblem().nodes;
    let mut annealing = Annealing::new(&kernel, &nodes.initial_routes, |_| LogWeights::INITIAL, 0);
    annealing.forbid_excess();
    for group in nodes.absent.chunks(GROUP_SIZE) {
        control.check_not_aborted()?;
        annealing.insert_absent(group.to_vec(), Lenience::WHEREVER_IT_FITS);
    }
    Ok(nodes.rows_of(annealing.best_routes()))
}
